"""Export the nodes and edges of a graph or panel as tables with the user's own labels."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from .._graph import Nodes
from .._graph.build import take
from .._graph.convert import edge_positions
from .._graph.labels import labels_by_node, node_groups
from .._graph.panels import Panel, is_panel, iter_periods
from .._graph.sides import sides_if_any
from .._utils.docstrings import fill_docstring

# These node attributes have dedicated columns, or only style a figure.
_NOT_LISTED = ("bipartite", "label", "original_label", "viz")
# These come last, so that the other columns keep their positions from earlier releases.
_LAST = ("eci_rank", "pci_rank")
_VERY_LAST = ("core", "fitness_equivalent_rank", "eci_equivalent_rank")


@fill_docstring
def node_table(G: nx.Graph | Panel, *, nodes: Nodes = None) -> pd.DataFrame:
    """Return a table with a row for each node, and all its attributes.

    Nothing is fitted or computed.

    Parameters
    ----------
    %(any_graph)s
    %(nodes)s

    Returns
    -------
    pandas.DataFrame
        `node` (its id in the graph), `label` (as in your own table, to join on), `side` ("top" or
        "bottom"), `degree` and the attributes. A panel has `time` in front. An attribute with one
        of those names gets ``original_`` before it.

    Raises
    ------
    InputError
        If `G` is neither a graph nor a dict of graphs.

    See Also
    --------
    edge_table : The same for edges.
    write_workbook : Both tables in a file.

    Examples
    --------
    >>> mb.node_table(mb.from_matrix([[3, 1]]))
           node  label    side  degree
    0     top:0      0     top       2
    1  bottom:0      0  bottom       1
    2  bottom:1      1  bottom       1
    """
    return _stack_periods(_labelled_periods(G, nodes), _node_rows, dated=is_panel(G))


@fill_docstring
def edge_table(G: nx.Graph | Panel, *, nodes: Nodes = None) -> pd.DataFrame:
    """Return a table with a row for each edge, and all its attributes.

    Nothing is fitted or computed. On a validated graph, the scores are those that chose the edges.

    Parameters
    ----------
    %(any_graph)s
    %(nodes)s

    Returns
    -------
    pandas.DataFrame
        The labels `top` and `bottom`, or in a one-mode graph `source` and `target`; their names,
        as `top_name` and so on, if they have any; and the attributes. A panel has `time` in front.
        Where ids and labels differ, `top_label` and `bottom_label` end every table of pairs.

    Raises
    ------
    InputError
        If `G` is neither a graph nor a dict of graphs.

    See Also
    --------
    node_table : The same for nodes.
    write_workbook : Both tables in a file.

    Examples
    --------
    >>> mb.edge_table({2015: mb.from_matrix([[3, 1]]), 2016: mb.from_matrix([[0, 2]])})
       time  top  bottom  weight  top_label  bottom_label
    0  2015    0       0     3.0          0             0
    1  2015    0       1     1.0          0             1
    2  2016    0       1     2.0          0             1
    """
    periods = _labelled_periods(G, nodes)
    table = _stack_periods(periods, _edge_rows, dated=is_panel(G))
    # Other tables have these columns wherever ids and labels differ, so a join can rely on them.
    if any(list(period.labels) != list(period.labels.values()) for period in periods.values()):
        for end in ("top", "bottom") if "top" in table else ("source", "target"):
            name = f"{end}_label"
            if name in table:
                table = table.rename(columns={name: _unique_name(name, table.columns)})
            table[name] = table[end]
    return table


Columns = dict[Hashable, list[Any]]
# A table's fixed columns, and the attribute dict of each row.
Rows = tuple[Columns, Sequence[Mapping[Any, Any]]]


class _Period(NamedTuple):
    graph: nx.Graph
    groups: dict[Any, list[Hashable]]
    labels: dict[Hashable, Any]


def _labelled_periods(G: nx.Graph | Panel, nodes: Nodes) -> dict[Hashable, _Period]:
    periods = {}
    for time, graph, top in iter_periods(G, nodes):
        sides = sides_if_any(graph, top)
        periods[time] = _Period(graph, node_groups(graph, sides), labels_by_node(graph, sides))
    return periods


def _stack_periods(
    periods: dict[Hashable, _Period], rows_of: Callable[[_Period], Rows], *, dated: bool
) -> pd.DataFrame:
    fixed: list[tuple[int, Columns]] = []
    attributes: list[Mapping[Any, Any]] = []
    for time, period in periods.items():
        columns, data = rows_of(period)
        if dated:
            columns = {"time": [time] * len(data), **columns}
        fixed.append((len(data), columns))
        attributes += data
    # A column that some period lacks is empty in that period's rows.
    table: Columns = {
        name: list(chain.from_iterable(columns.get(name) or [None] * n for n, columns in fixed))
        for name in dict.fromkeys(name for _, columns in fixed for name in columns)
    }
    # Most rows have the same keys, so the distinct sets of keys are found first.
    keys = dict.fromkeys(key for layout in dict.fromkeys(map(tuple, attributes)) for key in layout)
    for key in sorted(keys, key=_column_order):
        table[_unique_name(key, table)] = _values(attributes, key)
    return pd.DataFrame({name: _column(cells) for name, cells in table.items()})


def _column_order(key: Hashable) -> tuple[bool, bool, bool]:
    return key != "name", key in _VERY_LAST, str(key).endswith(_LAST)


def _unique_name(name: Hashable, taken: Collection[Hashable]) -> Hashable:
    if name in taken:
        return _unique_name(f"original_{name}", taken)
    return name


def _values(attributes: list[Mapping[Any, Any]], key: Hashable) -> list[Any]:
    try:
        return list(map(itemgetter(key), attributes))
    except KeyError:
        return [data.get(key) for data in attributes]


def _column(cells: list[Any]) -> pd.Series:
    """Build a Series that keeps integers despite missing values, and mixed types unchanged."""
    types = set(map(type, cells))
    if types == {float}:
        return pd.Series(np.fromiter(cells, float, len(cells)))
    column = pd.Series(np.fromiter(cells, object, len(cells)), dtype=object)
    if types == {int, type(None)} and column.dropna().abs().max() < 2**63:
        return column.astype("Int64")
    return column.infer_objects()


def _node_rows(period: _Period) -> Rows:
    G, groups, labels = period
    columns: Columns = {
        "node": list(labels),
        "label": list(labels.values()),
        "side": [side for side, group in groups.items() for _ in group],
        "degree": [degree for _, degree in G.degree(list(labels))],
    }
    rows = []
    for node, label in labels.items():
        data = G.nodes[node]
        rows.append({key: value for key, value in data.items() if key not in _NOT_LISTED})
        # A `label` that describes the node without identifying it is listed as a plain attribute.
        own = data.get("original_label", data.get("label", label))
        if str(own) != str(label):
            rows[-1]["label"] = own
    return columns, rows


def _edge_rows(period: _Period) -> Rows:
    G, groups, labels = period
    nodes = list(labels)
    pairs, data = edge_positions(G, nodes)
    ends = {"source": (pairs[0], nodes), "target": (pairs[1], nodes)}
    if len(groups) == 2:
        top, bottom = groups.values()
        # Top nodes come first in `nodes`, so an edge between the sides has its top end first.
        first, second = np.sort(pairs, axis=0)
        if ((first < len(top)) & (second >= len(top))).all():
            ends = {"top": (first, top), "bottom": (second, bottom)}
    columns: Columns = {end: take(list(labels.values()), at) for end, (at, _) in ends.items()}
    for end, (at, group) in ends.items():
        if any("name" in G.nodes[node] for node in group):
            columns[f"{end}_name"] = take([G.nodes[node].get("name") for node in nodes], at)
    return columns, data
