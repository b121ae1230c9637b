"""Add readable names to nodes that are labelled with codes."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import networkx as nx
import pandas as pd

from .._graph import Nodes
from .._graph.labels import as_mapping, labels_of, values_by_position
from .._graph.panels import Panel, iter_periods
from .._graph.sides import find_sides
from .._graph.views import clear_caches, prepare_to_write
from .._utils import InputError, format_list, pluralize, short_repr, warn
from .._utils.docstrings import fill_docstring
from ..complexity._external_scores import Values


@fill_docstring
def add_names(
    G: nx.Graph | Panel,
    top: Values | None = None,
    bottom: Values | None = None,
    *,
    nodes: Nodes = None,
) -> None:
    """Write a ``name`` on nodes, which tables, figures and Gephi then show.

    Node ids and labels are not changed.

    Parameters
    ----------
    G : networkx.Graph, or dict of them by period
        A bipartite graph, or a panel of them.
    top, bottom : dict or pandas.Series, optional
        Names by label. The number 101 matches the text "101", but not "0101".
    %(nodes)s

    Raises
    ------
    InputError
        If the graph is invalid, or the names are neither a dict nor a Series.

    Warns
    -----
    DataWarning
        If some names match no node while some nodes get no name. A list of codes that is merely
        longer than the graph's is normal.

    See Also
    --------
    node_table : The nodes with their names.

    Examples
    --------
    >>> G = mb.from_matrix(pd.DataFrame({"0101": [3]}, index=["NA"]))
    >>> mb.add_names(G, top={"NA": "Namibia"}, bottom={"0101": "Horses"})
    >>> dict(G.nodes(data="name"))
    {'NA': 'Namibia', '0101': 'Horses'}
    """
    given = {"top": top, "bottom": bottom}
    names = {
        side: _drop_empty(side, values) for side, values in given.items() if values is not None
    }
    if not names:
        raise InputError('Give the names of a side, like top={"NA": "Namibia"}, or bottom=.')
    graphs = [(graph, find_sides(graph, chosen)) for _, graph, chosen in iter_periods(G, nodes)]
    # The names are written only after all checks, so that an error leaves the graphs as they were.
    writes: list[tuple[dict[Any, Any], str]] = []
    for side, known in names.items():
        used: set[Hashable] = set()
        unnamed = []
        for graph, sides in graphs:
            sides.require_top("Naming")
            ids = getattr(sides, side)
            labels = labels_of(graph, ids, side)
            # Mapping each key to itself tells which of the user's keys names each node.
            found = values_by_position({key: key for key in known}, labels, ids)
            used.update(found.values())
            unnamed += [str(label) for i, label in enumerate(labels) if i not in found]
            writes += [(graph.nodes[ids[i]], known[key]) for i, key in found.items()]
        unused = [str(key) for key in known if key not in used]
        _warn_if_unmatched(side, unused, list(dict.fromkeys(unnamed)))
        _warn_if_zeros_are_lost(known, used)
    for graph, _ in graphs:
        prepare_to_write(graph, "nodes", list(graph.nodes.values()), [])
    for data, name in writes:
        data["name"] = name
    for graph, _ in graphs:
        clear_caches(graph)


def _drop_empty(side: str, given: Values) -> dict[Any, str]:
    names = as_mapping(side, given).items()
    return {key: str(name) for key, name in names if pd.isna(name) is not True and name != ""}


def _warn_if_unmatched(side: str, unused: list[str], unnamed: list[str]) -> None:
    if not (unused and unnamed):
        return
    bare = {key.lstrip("0"): key for key in unused}
    match = next((label for label in unnamed if label.lstrip("0") in bare), None)
    hint = "Check that both use the same codes."
    if match is not None:
        hint = (
            f"{bare[match.lstrip('0')]!r} and {match!r} differ in their leading zeros: read "
            "the codes as text, or pad them."
        )
    warn(
        f"Names matched no {side} node: {len(unused):,} of them ({format_list(unused, 3)}), while "
        f"{pluralize(len(unnamed), 'node')} got none ({format_list(unnamed, 3)}). {hint}"
    )


def _warn_if_zeros_are_lost(names: dict[Any, str], used: set[Hashable]) -> None:
    """Chapters 1 to 12 that have lost their zeros would get the names of sections 1 to 9."""
    codes = {str(key): key for key in used}
    if any(code.startswith("0") for code in codes):
        return
    lengths = set(map(len, codes))
    for key, name in names.items():
        bare = str(key).lstrip("0")
        is_twin = bare != str(key) and bare in codes and len(str(key)) in lengths
        if is_twin and names[codes[bare]] != name:
            warn(
                f"The names have both {bare!r} and {key!r}. Node {bare!r} was named "
                f"{short_repr(names[codes[bare]])}, but if its code has lost a leading zero, it is "
                f"{short_repr(name)}.",
                "Keep one level of codes in the list, or put the zeros back in the data.",
            )
            return
