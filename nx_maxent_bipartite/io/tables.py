"""What is on a graph or a panel, as tables with the user's own labels."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from .._graph.labels import given_labels, name_columns, node_index
from .._graph.panels import Panel, is_panel, periods
from .._graph.sides import Nodes, Sides, sides_if_any

# These have columns of their own, or only style a picture.
_NOT_LISTED = ("bipartite", "label", "original_label", "viz")


def node_table(G: nx.Graph | Panel, *, nodes: Nodes = None) -> pd.DataFrame:
    """A row for each node, with all its attributes. Nothing is fitted or computed.

    Parameters
    ----------
    G : networkx.Graph, or dict of them by period
        Bipartite or one-mode.
    nodes : collection, optional
        The top side. By default the `bipartite` node attribute decides.

    Returns
    -------
    pandas.DataFrame
        `node` (its id in the graph), `label` (as in your own table, to join on), `side` ("top" or
        "bottom"), `degree` and the attributes. A panel has `time` in front. An attribute with one
        of those names gets ``original_`` before it.

    Examples
    --------
    >>> mb.node_table(mb.from_matrix([[3, 1]]))
           node  label    side  degree
    0     top:0      0     top       2
    1  bottom:0      0  bottom       1
    2  bottom:1      1  bottom       1
    """
    return _stacked(G, nodes, _nodes_of)


def edge_table(G: nx.Graph | Panel, *, nodes: Nodes = None) -> pd.DataFrame:
    """A row for each edge, with all its attributes. Nothing is fitted or computed.

    On a validated graph, these are the scores that chose the edges.

    Parameters
    ----------
    G, nodes
        As in `node_table`.

    Returns
    -------
    pandas.DataFrame
        The labels `top` and `bottom`, or in a one-mode graph `source` and `target`; their names,
        as `top_name` and so on, if they have any; and the attributes. A panel has `time` in front.

    Examples
    --------
    >>> mb.edge_table({2015: mb.from_matrix([[3, 1]]), 2016: mb.from_matrix([[0, 2]])})
       time  top  bottom  weight
    0  2015    0       0     3.0
    1  2015    0       1     1.0
    2  2016    0       1     2.0
    """
    return _stacked(G, nodes, _edges_of)


Columns = dict[Hashable, list[Any]]
# Some fixed columns, and each row's attributes.
Rows = tuple[Columns, Sequence[Mapping[Any, Any]]]


def _stacked(
    G: nx.Graph | Panel, nodes: Nodes, rows_of: Callable[[nx.Graph, Sides | None], Rows]
) -> pd.DataFrame:
    fixed: list[tuple[int, Columns]] = []
    owners: list[Mapping[Any, Any]] = []
    for time, graph, top in periods(G, nodes):
        columns, data = rows_of(graph, sides_if_any(graph, top))
        fixed.append(
            (len(data), {"time": [time] * len(data), **columns} if is_panel(G) else columns)
        )
        owners += data
    table: Columns = {
        name: [cell for n, columns in fixed for cell in columns.get(name, [None] * n)]
        for name in dict.fromkeys(name for _, columns in fixed for name in columns)
    }
    keys = dict.fromkeys(key for layout in dict.fromkeys(map(tuple, owners)) for key in layout)
    hidden = _NOT_LISTED if rows_of is _nodes_of else ()
    for key in sorted((key for key in keys if key not in hidden), key=lambda key: key != "name"):
        table[_unused(key, table)] = [data.get(key) for data in owners]
    return pd.DataFrame({name: _column(cells) for name, cells in table.items()})


def _unused(name: Hashable, taken: Collection[Hashable]) -> Hashable:
    return _unused(f"original_{name}", taken) if name in taken else name


def _column(cells: list[Any]) -> pd.Series:
    """Whole numbers stay whole beside gaps, and labels of mixed types stay as they are."""
    column = pd.Series(np.fromiter(cells, object, len(cells)), dtype=object)
    if set(map(type, cells)) == {int, type(None)} and column.dropna().abs().max() < 2**63:
        return column.astype("Int64")
    return column.infer_objects()


def _groups(G: nx.Graph, sides: Sides | None) -> list[tuple[Any, list[Hashable]]]:
    """Each side that has nodes, with its name."""
    if sides is None:
        return [(None, list(G))]
    names = ("top", "bottom") if sides.marks[0] == 0 else sides.marks
    return [pair for pair in zip(names, (sides.top, sides.bottom), strict=True) if pair[1]]


def _nodes_of(G: nx.Graph, sides: Sides | None) -> Rows:
    groups = _groups(G, sides)
    nodes = [node for _, group in groups for node in group]
    columns: Columns = {
        "node": nodes,
        "label": [label for side, group in groups for label in given_labels(G, group, side)],
        "side": [side for side, group in groups for _ in group],
        "degree": [degree for _, degree in G.degree(nodes)],
    }
    return columns, [G.nodes[node] for node in nodes]


def _edges_of(G: nx.Graph, sides: Sides | None) -> Rows:
    groups = _groups(G, sides)
    nodes = [node for _, group in groups for node in group]
    labels = node_index([x for side, group in groups for x in given_labels(G, group, side)])
    position, edges = {node: i for i, node in enumerate(nodes)}, list(G.edges(data=True))
    ends = np.array([(position[u], position[v]) for u, v, _ in edges], np.intp).reshape(-1, 2).T
    names = ("source", "target")
    if len(groups) == 2 and np.not_equal(*(ends < len(groups[0][1]))).all():
        names, ends = ("top", "bottom"), np.sort(ends, axis=0)
    columns = {name: labels[end] for name, end in zip(names, ends, strict=True)}
    for name, end, (_, group) in zip(names, ends, (groups * 2)[:2], strict=False):
        if any("name" in G.nodes[node] for node in (group if name in ("top", "bottom") else nodes)):
            columns |= name_columns(G, **{name: (nodes, end)})
    return {name: cells.tolist() for name, cells in columns.items()}, [data for *_, data in edges]
