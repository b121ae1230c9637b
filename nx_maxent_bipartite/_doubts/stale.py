"""Our node scores describe the edges that they came from, and must not pass for those of others."""

import math
from statistics import fmean
from typing import Any

import networkx as nx

from .._graph.attributes import forget_step
from .._graph.gate import Bipartite
from .._numerics import SIDES
from .._support.checks import listing
from .._support.notices import Cause, warn

_RANKING = [
    form.format(score)
    for score in ("fitness", "complexity")
    for form in ("{}", "log_{}", "{}_rank")
]
_INDICES = ["eci", "pci"]
_NODES_TO_TRY = 30


def drop_node_scores(result: nx.Graph, source: Bipartite) -> None:
    """Leave out those that `result` copied. One with a prefix was named to be kept, so it stays."""
    keys = [key for key in set().union(*result.nodes.values()) if isinstance(key, str)]
    # A user's own "fitness" or "eci" has no rank beside it, or doesn't follow from these edges.
    ours = {k.removesuffix("fitness_rank"): [*_RANKING] for k in keys if k.endswith("fitness_rank")}
    for prefix in (key.removesuffix("eci") for key in keys if key.endswith("eci")):
        if _is_mean_of_neighbours(source, prefix + "eci", prefix + "pci"):
            ours.setdefault(prefix, []).extend(_INDICES)

    if plain := ours.pop("", []):
        for data in result.nodes.values():
            for name in plain:
                data.pop(name, None)
        for step in ("fitness", "eci"):
            if step in plain:
                forget_step(result, step)
    if kept := sorted(prefix + names[0] for prefix, names in ours.items()):
        warn(
            f"Node scores of other edges were copied: {listing(kept)} "
            "and their like describe the graph before validation.",
            "Compute them again on the result if that is the one you mean.",
            Cause.COPIED_SCORES,
        )


def _is_mean_of_neighbours(graph: Bipartite, eci: str, pci: str) -> bool:
    """At any of a few nodes, since the graph may have been edited."""
    nodes: Any = graph.graph.nodes
    sides, ends = (graph.sides.top, graph.sides.bottom), graph.links[:2]
    for side in SIDES:
        scored = [
            i for i, node in enumerate(sides[side]) if isinstance(nodes[node].get(eci), float)
        ]
        for i in scored[:: len(scored) // _NODES_TO_TRY + 1]:
            found = (nodes[sides[1 - side][j]].get(pci) for j in ends[1 - side][ends[side] == i])
            values = [x for x in found if isinstance(x, float)]
            if values and math.isclose(fmean(values), nodes[sides[side][i]][eci], abs_tol=1e-9):
                return True
    return False
