"""Readable names for nodes that the data know by codes."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import pandas as pd

from .._graph.labels import as_mapping, label_of
from .._graph.panels import Panel, periods
from .._graph.sharing import clear_caches, prepare_to_write
from .._graph.sides import Nodes, find_sides
from .._steps.given import Values
from .._support.checks import counted, listing
from .._support.errors import InputError
from .._support.notices import warn


def add_names(
    G: nx.Graph | Panel,
    top: Values | None = None,
    bottom: Values | None = None,
    *,
    nodes: Nodes = None,
) -> None:
    """Write a `name` on nodes, which tables, figures and Gephi then show. Ids and labels stay.

    Parameters
    ----------
    G : networkx.Graph, or dict of them by period
    top, bottom : dict or pandas.Series, optional
        Names by label. The number 101 matches the text "101", but not "0101".
    nodes : collection, optional
        The top side. By default the nodes whose `bipartite` attribute is 0.

    Warns
    -----
    DataWarning
        If some names match no node while some nodes get no name. A list of codes that is merely
        longer than the graph's is normal.

    Examples
    --------
    >>> G = mb.from_matrix(pd.DataFrame({"0101": [3]}, index=["NA"]))
    >>> mb.add_names(G, top={"NA": "Namibia"}, bottom={"0101": "Horses"})
    >>> dict(G.nodes(data="name"))
    {'NA': 'Namibia', '0101': 'Horses'}
    """
    given = {"top": top, "bottom": bottom}
    names = {side: _by_text(side, values) for side, values in given.items() if values is not None}
    if not names:
        raise InputError('Give the names of a side, like top={"NA": "Namibia"}, or bottom=.')
    graphs = [(graph, find_sides(graph, chosen)) for _, graph, chosen in periods(G, nodes)]
    writes: list[tuple[dict[Any, Any], str]] = []
    for side, known in names.items():
        used = set()
        unnamed: dict[str, None] = {}
        for graph, sides in graphs:
            sides.require_top("Naming")
            for node in getattr(sides, side):
                keys = _text(label_of(graph, node)), _text(node)
                if (key := next((key for key in keys if key in known), None)) is None:
                    unnamed[keys[0]] = None
                else:
                    used.add(key)
                    writes.append((graph.nodes[node], known[key]))
        _report(side, [key for key in known if key not in used], list(unnamed))
    for graph, _ in graphs:
        prepare_to_write(graph, "nodes", list(graph.nodes.values()), [])
    for data, name in writes:
        data["name"] = name
    for graph, _ in graphs:
        clear_caches(graph)


def _text(label: Hashable) -> str:
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def _by_text(side: str, given: Values) -> Mapping[str, str]:
    names = as_mapping(side, given).items()
    return {_text(k): str(name) for k, name in names if pd.isna(name) is not True and name != ""}


def _report(side: str, unused: list[str], unnamed: list[str]) -> None:
    if not (unused and unnamed):
        return
    bare = {key.lstrip("0"): key for key in unused}
    twin = next((label for label in unnamed if label.lstrip("0") in bare), None)
    warn(
        f"Names matched no {side} node: {len(unused):,} of them ({listing(unused, 3)}), while "
        f"{counted(len(unnamed), 'node')} got none ({listing(unnamed, 3)}). "
        + (
            "Check that both use the same codes."
            if twin is None
            else f"{bare[twin.lstrip('0')]!r} and {twin!r} differ in their leading zeros: read "
            "the codes as text, or pad them."
        )
    )
