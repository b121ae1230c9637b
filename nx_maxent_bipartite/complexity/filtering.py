"""Drop the nodes whose total weight is too small for their RCA to be meaningful."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from .._graph import BipartiteArrays, Nodes, build, to_weighted_arrays
from .._graph.diagnostics import warn_of_rescaled_weights
from .._graph.metadata import drop_node_scores
from .._graph.panels import Panel, is_panel, iter_periods, prefix_errors_with_period
from .._utils import deduplicate_warnings
from .._utils.checks import check_number
from .._utils.docstrings import fill_docstring
from ._small_nodes import check_core, core_of, without_small_nodes


@fill_docstring
def drop_small_nodes(
    G: nx.Graph | Panel,
    *,
    top: float = 0,
    bottom: float = 0,
    core: float = 1,
    nodes: Nodes = None,
    weight: Hashable | None = "weight",
) -> Any:
    """Return a copy without the nodes whose total weight is below a limit.

    Do this before validating. A country with three patents has an enormous RCA in each, and can
    lead a ranking. Both sides are judged once, by their strengths in `G`. A node stays even if it
    loses weight with the nodes that are dropped. Each period is judged on its own.

    Parameters
    ----------
    G : networkx.Graph, or dict of them by period
        Raw graphs, which are not changed.
    top, bottom : float, default 0
        The least strength that a node of this side must have.
    core : float, default 1
        The share of the total weight to keep, such as 0.999, which needs no unit. On each side,
        the weakest nodes that together hold at most the rest are dropped. Nodes of equal strength
        stay together.
    %(nodes)s
    %(weight)s

    Returns
    -------
    networkx.Graph, or dict of them by period
        It records `min_strength` and `n_dropped` for the top side, and `min_bottom_strength` and
        `n_bottom_dropped` for the bottom, and `core` if that is below 1. The limits are then at
        least the strengths of the core's weakest nodes. Fitness and other node scores are left out,
        since they describe the whole graph.

    Raises
    ------
    InputError
        If a graph is invalid, no node of a side would be left, or `core` leaves only one.

    See Also
    --------
    analyze : Rank the core, and score the other nodes on its scale.
    eci_pci : A ranking that tiny nodes distort easily.

    Examples
    --------
    >>> list(mb.drop_small_nodes(mb.from_matrix([[90, 3], [1, 1]]), top=10))
    ['top:0', 'bottom:0', 'bottom:1']
    """
    limits = [check_number(name, x, closed=True) for name, x in [("top", top), ("bottom", bottom)]]
    core = check_core(core)
    results = {}
    with deduplicate_warnings():
        for time, graph, top_nodes in iter_periods(G, nodes):
            with prefix_errors_with_period(time):
                arrays = to_weighted_arrays(graph, top_nodes, weight)
                warn_of_rescaled_weights(arrays)
                results[time] = _without_small(arrays, limits, core)
    if is_panel(G):
        return results
    return results[None]


def _without_small(arrays: BipartiteArrays, limits: list[float], core: float) -> nx.Graph:
    arrays.sides.require_top("Dropping small nodes")
    if core < 1 and arrays.weights.any():
        # The core amounts to a limit on each side: the strength of its weakest node.
        sides = zip(limits, arrays.strengths, core_of(arrays, core), strict=True)
        limits = [max(limit, strengths[kept].min()) for limit, strengths, kept in sides]
    # A limit of 0 drops nothing, and is passed as None so that it is not recorded.
    large = without_small_nodes(arrays, [limit or None for limit in limits], arrays.strengths)
    every_pair = np.ones(len(large.weights), bool)
    result = build.subgraph(large, every_pair)
    drop_node_scores(result)
    if core < 1:
        result.graph["core"] = core
    return result
