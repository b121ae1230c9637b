"""Build the graph of proximities on one side of a binary graph."""

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

from .._arrays import Edges
from .._graph.projection import OneSide
from .._graph.sides import order_by_name
from .._utils.limits import check_size_limit
from .._utils.progress import ProgressCallback, progress_bar
from ._arrays import proximity

# The conventional proximity threshold for drawing the product space.
STRONG_LINK = 0.55


def link_by_proximity(
    projected: OneSide, threshold: float, spanning_tree: bool, progress: bool, max_edges: int
) -> nx.Graph:
    # Many proximities are tied. Sorting by name makes the tree independent of node order.
    order = order_by_name(projected.nodes)
    matrix = projected.matrix[order]
    # The spanning tree takes a second pass over the rows.
    n_passes = 2 if spanning_tree else 1
    with progress_bar(progress, n_passes * len(order), "row") as advance:
        strong = _strong_links(matrix, threshold, max_edges, advance)
        if spanning_tree:
            tree = proximity.spanning_forest(matrix, advance)
        else:
            tree = Edges.empty()
    first, second, weight = Edges.concatenate([tree, *strong])
    # Sort and deduplicate the links. Where a strong link is in the tree, the tree's copy is kept.
    _, kept = np.unique(first * len(order) + second, return_index=True)
    values = {"weight": weight[kept]}
    if spanning_tree:
        values["in_tree"] = (kept < len(tree.rows)).astype(int)
    result = projected.graph(order[first[kept]], order[second[kept]], values)
    result.graph["threshold"] = threshold
    return result


def _strong_links(
    matrix: csr_array, threshold: float, max_edges: int, advance: ProgressCallback
) -> list[Edges]:
    blocks = []
    n_edges = 0
    for first, second, weight in proximity.links(matrix, advance):
        strong = weight >= threshold
        blocks.append(Edges(first[strong], second[strong], weight[strong]))
        n_edges += int(strong.sum())
        check_size_limit(
            n_edges,
            "The proximity graph would have at least {} edges",
            "max_edges",
            max_edges,
            "Pass a higher threshold, with spanning_tree=True to keep it connected",
        )
    return blocks
