"""Assignment of nodes to the top and bottom sides of a bipartite graph."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from .._arrays import Ints
from .._utils import InputError, format_list, pluralize, short_repr
from .._utils.checks import is_collection
from .._utils.formatting import to_builtin

Nodes = Iterable[Hashable] | None

# The graph attributes that describe the top side, each with its twin for the bottom side.
_KEYS_BY_SIDE = [
    ("top_name", "bottom_name"),
    ("top_labels", "bottom_labels"),
    ("min_strength", "min_bottom_strength"),
    ("n_dropped", "n_bottom_dropped"),
]
_SIDE_HINT = (
    "Give every node a 'bipartite' attribute (0 for the top side, 1 for the bottom), "
    "or pass the top side as nodes=."
)


@dataclass(frozen=True)
class Sides:
    """The nodes of each side in the graph's order, and each side's `bipartite` value."""

    top: list[Hashable]
    bottom: list[Hashable]
    bipartite_values: tuple[Any, Any] = (0, 1)

    @property
    def both(self) -> tuple[list[Hashable], list[Hashable]]:
        return self.top, self.bottom

    def require_top(self, purpose: str) -> None:
        """Raise if the sides have labels, like "plant" and "insect", that identify no top side."""
        if self.bipartite_values[0] != 0:
            first, second = self.bipartite_values
            raise InputError(
                f"{purpose} treats the two sides differently, but the 'bipartite' labels "
                f"{first!r} and {second!r} don't say which is the top side (the countries). Pass "
                f'nodes=[n for n, side in G.nodes(data="bipartite") if side == {first!r}], '
                f"or the same with {second!r}."
            )


def is_turned(G: nx.Graph, sides: Sides) -> bool:
    """Whether `nodes=` has put the side on top that the graph itself marks as the bottom."""
    marks = (side_of(G, node) for node in sides.top)
    return bool(sides.top) and all(mark == 1 for mark in marks)


def side_of(G: nx.Graph, node: Hashable) -> Any:
    """Return the node's own `bipartite` value: 0, 1, another label or None."""
    return _normalize_side(G.nodes[node].get("bipartite"))


def graph_attributes(G: nx.Graph, sides: Sides | None) -> dict[Any, Any]:
    """Copy the graph's attributes. Those about one side follow it if the sides are turned."""
    if sides is None or not is_turned(G, sides):
        return dict(G.graph)
    other_key = dict(_KEYS_BY_SIDE) | {bottom: top for top, bottom in _KEYS_BY_SIDE}
    return {other_key.get(key, key): value for key, value in G.graph.items()}


def order_by_name(nodes: list[Hashable]) -> Ints:
    """Return the indices that sort the nodes by repr, which is independent of insertion order."""
    return np.array(sorted(range(len(nodes)), key=lambda i: repr(nodes[i])), np.intp)


def require_graph(G: object) -> None:
    if isinstance(G, nx.Graph):
        return
    hint = "Build one with from_pandas, from_matrix or read_table."
    if isinstance(G, Mapping) and any(isinstance(value, nx.Graph) for value in G.values()):
        hint = "For a panel, call this on each period: {time: f(G) for time, G in panel.items()}."
    elif hasattr(G, "to_networkx"):
        hint = "Convert it with G.to_networkx(), and pass the top side as nodes=."
    package = type(G).__module__.partition(".")[0]
    found = type(G).__name__
    if package != "builtins":
        found = f"{package}'s {found}"
    raise InputError(f"G must be a NetworkX graph; got {found}. {hint}")


def find_sides(G: nx.Graph, nodes: Nodes) -> Sides:
    require_graph(G)
    if nodes is None:
        return _from_attribute(G)
    return _from_argument(G, nodes)


def _from_argument(G: nx.Graph, nodes: Iterable[Hashable]) -> Sides:
    if not is_collection(nodes):
        raise InputError(
            f"nodes must be a collection of the top side's nodes; got {short_repr(nodes)}."
        )
    given = list(nodes)
    if unknown := [node for node in given if node not in G]:
        raise InputError(
            f"nodes= names {pluralize(len(unknown), 'node')} that the graph lacks: "
            f"{format_list(unknown, 3)}. Pass only nodes of the graph's top side."
        )
    top = set(given)
    return Sides([n for n in G if n in top], [n for n in G if n not in top])


def _from_attribute(G: nx.Graph) -> Sides:
    groups: dict[Any, list[Hashable]] = {}
    for node, value in G.nodes(data="bipartite"):
        groups.setdefault(_normalize_side(value), []).append(node)
    if unassigned := groups.get(None):
        raise InputError(
            f"Node {unassigned[0]!r} has no side ({pluralize(len(unassigned), 'such node')}). "
            + _SIDE_HINT
        )
    if len(groups) > 2:
        rarest = min(groups, key=lambda label: len(groups[label]))
        raise InputError(
            f"The 'bipartite' attribute has {len(groups)} values, not two: "
            f"{format_list(groups, 6)}. Node {groups[rarest][0]!r} has {rarest!r} "
            f"({pluralize(len(groups[rarest]), 'such node')}). {_SIDE_HINT}"
        )
    if groups.keys() <= {0, 1}:
        return Sides(groups.get(0, []), groups.get(1, []))
    # Sorting makes the result independent of node order.
    labels = sorted(groups, key=lambda label: (label != 0, str(label)))
    first = labels[0]
    second = labels[1] if len(labels) > 1 else None
    return Sides(groups[first], groups.get(second, []), (first, second))


def _normalize_side(value: Any) -> Any:
    """Map any form of 0 or 1 to that integer and a missing value to None. Keep other labels."""
    if type(value) is int:
        return value
    try:
        # Only NaN differs from itself.
        if value != value:
            return None
        return {0: 0, "0": 0, 1: 1, "1": 1}.get(value, to_builtin(value))
    except (TypeError, ValueError):  # pandas' NA, or a list
        return None


def sides_if_any(G: nx.Graph, nodes: Nodes) -> Sides | None:
    """Return the sides, or None if `G` has none. This package's projections have an empty side."""
    require_graph(G)
    try:
        return find_sides(G, nodes)
    except InputError:
        if nodes is not None:
            raise
        return None
