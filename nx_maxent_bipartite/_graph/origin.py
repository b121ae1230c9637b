"""What a graph says of where its edges came from."""

import math

from .gate import Bipartite

_LEAST_ADVANTAGE = 1 - 1e-6


def recorded_rule(graph: Bipartite) -> object:
    """The rule that chose the edges, unless it left none out."""
    data, record = graph.edge_data, graph.graph.graph
    if data and "kept" in data[0] and any(edge.get("kept") == 0 for edge in data):
        return None
    rule = record.get("rule", record.get("filtered_by"))
    return None if rule == "mean" and _scored_as_binary(graph, "") else rule


def all_above_mean(graph: Bipartite, prefix: str = "") -> bool:
    """This shows a selection where the record is lost, as in GEXF, or was never made."""
    try:
        above = all(edge[prefix + "advantage"] >= _LEAST_ADVANTAGE for edge in graph.edge_data)
    except (KeyError, TypeError):
        return False
    return above and bool(graph.edge_data) and not _scored_as_binary(graph, prefix)


def is_validated(graph: Bipartite) -> bool:
    names = (str(key) for edge in graph.edge_data[:1] for key in edge)
    prefixes = [name.removesuffix("advantage") for name in names if name.endswith("advantage")]
    return recorded_rule(graph) is not None or any(all_above_mean(graph, p) for p in prefixes)


def _scored_as_binary(graph: Bipartite, prefix: str) -> bool:
    """Under the BiCM every link is above its mean, which is its p-value."""
    try:
        return bool(graph.edge_data) and all(
            math.isclose(edge[prefix + "expected_weight"], edge[prefix + "p_value"])
            for edge in graph.edge_data
        )
    except (KeyError, TypeError):
        return False
