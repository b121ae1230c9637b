"""What a graph says of where its edges came from."""

import networkx as nx

from .._graph.gate import Bipartite
from .._models import KINDS

_LEAST_ADVANTAGE = 1 - 1e-6


def recorded_rule(graph: Bipartite) -> object:
    """The rule that chose the edges, unless those that it rejected are there too."""
    data = graph.edge_data
    if data and "kept" in data[0] and any(edge.get("kept") == 0 for edge in data):
        return None
    return graph.graph.graph.get("rule")


def all_above_mean(graph: Bipartite, name: str = "advantage") -> bool:
    """This shows a selection where the record is lost, as in GEXF, or was never made."""
    try:
        return bool(graph.edge_data) and all(e[name] >= _LEAST_ADVANTAGE for e in graph.edge_data)
    except (KeyError, TypeError):
        return False


def is_validated(graph: Bipartite) -> bool:
    if recorded_rule(graph) is not None:
        return True
    names = [key for edge in graph.edge_data[:1] for key in edge if str(key).endswith("advantage")]
    # Under a binary model every link is above its mean.
    return any(
        all_above_mean(graph, name) and not _scored_as_binary(graph.graph, name) for name in names
    )


def _scored_as_binary(G: nx.Graph, advantage: str) -> bool:
    kind = KINDS.get(G.graph.get(advantage.removesuffix("advantage") + "null_model"))
    return kind is not None and kind.binary
