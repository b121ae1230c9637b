"""Node partitions in both NetworkX forms: a mapping from node to group, or a list of sets."""

from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

import networkx as nx
import pandas as pd

from .._utils.checks import is_collection
from .labels import as_mapping


def parse_partition(G: nx.Graph, partition: Any) -> Mapping[Any, Any] | list[list[Any]] | None:
    """Convert to a mapping by node or to a list of groups. Return None for any other input."""
    if isinstance(partition, Mapping):
        return partition
    if isinstance(partition, pd.Series):
        return as_mapping("The Series", partition)
    if not is_collection(partition):
        return None
    items = list(partition)
    if not all(map(is_collection, items)):
        return None
    # Pairs are (node, value), as from G.degree, unless they hold every node exactly once.
    if items and all(isinstance(item, tuple) and len(item) == 2 for item in items):
        members = [member for item in items for member in item]
        if len(members) != len(G) or len({x for x in members if x in G}) != len(G):
            return dict(items)
    return list(map(list, items))


def as_groups(G: nx.Graph, partition: Any) -> list[list[Any]] | None:
    """Convert to a list of groups, omitting nodes with a missing value. Return None if invalid."""
    parsed = parse_partition(G, partition)
    if not isinstance(parsed, Mapping):
        return parsed
    members: dict[Any, list[Any]] = {}
    for node, group in parsed.items():
        if not isinstance(group, Hashable):
            return None
        if pd.isna(group) is not True:
            members.setdefault(group, []).append(node)
    # Group 10 comes after group 9. Other names are sorted as text, since their types may differ.
    numbered = all(isinstance(group, Real) for group in members)
    return [members[group] for group in sorted(members, key=None if numbered else str)]
