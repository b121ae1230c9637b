"""Nodes by the value of an attribute, to colour them."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import networkx as nx

from .._support import InputError, brief, listing


def categories(G: nx.Graph, color_by: Hashable) -> dict[str, list[Hashable]]:
    """The largest first."""
    members: dict[str, list[Hashable]] = {}
    for node, value in G.nodes(data=color_by):
        members.setdefault(str(value), []).append(node)
    return dict(sorted(members.items(), key=lambda item: -len(item[1])))


def fractional_node(G: nx.Graph, color_by: Hashable) -> Hashable | None:
    """One whose value shows that the attribute is a quantity, and no category."""
    require_attribute(G.nodes.values(), "node", "color_by", color_by)
    values = G.nodes(data=color_by)
    return next((node for node, x in values if isinstance(x, float) and x % 1 > 0), None)


def require_attribute(
    owners: Iterable[Mapping[Any, Any]], noun: str, option: str, name: object
) -> None:
    names = list(dict.fromkeys(key for data in owners for key in data))
    if not isinstance(name, Hashable) or name not in names:
        raise InputError(
            f"{option} must be the name of an attribute; got {brief(name)}. Choose among "
            f"the {noun}s' ({listing(names) or 'none'}), or set one with nx.set_{noun}_attributes."
        )
