"""Groups of nodes, in either form in which NetworkX gives them."""

from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

import pandas as pd

from .._support.checks import is_collection


def as_groups(given: Any) -> list[list[Any]] | None:
    """From a collection of collections, or a dict of each node's group. None for anything else."""
    if isinstance(given, Mapping | pd.Series):
        members: dict[Any, list[Any]] = {}
        for node, group in given.items():
            if not isinstance(group, Hashable):
                return None
            members.setdefault(group, []).append(node)
        numbered = all(isinstance(group, Real) for group in members)
        return [members[group] for group in sorted(members, key=None if numbered else str)]
    if is_collection(given) and all(map(is_collection, groups := list(given))):
        return list(map(list, groups))
    return None
