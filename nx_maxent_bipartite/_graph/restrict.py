"""Parts of a graph's arrays, made without building or converting another graph."""

from dataclasses import replace
from itertools import compress

import numpy as np

from .._arrays import Mask
from .build import copy_nodes, mark_sides
from .convert import BipartiteArrays
from .sides import graph_attributes


def with_nodes(arrays: BipartiteArrays, top: Mask, bottom: Mask) -> BipartiteArrays:
    """Keep the marked nodes of each side, and the pairs between them.

    The result has a `G` of its own, with copies of the nodes and the graph's attributes. That `G`
    has no edges, except in a multigraph, whose keys are needed to build a subgraph.
    """
    old = arrays.sides
    if arrays.G.is_multigraph() and arrays.edge_data:
        G = arrays.G.copy()
        G.graph.clear()
        mark_sides(G, old)
    else:
        G = copy_nodes(arrays.G, old)
    G.graph.update(graph_attributes(arrays.G, old))
    if top.all() and bottom.all():
        return replace(arrays, G=G)

    G.remove_nodes_from([*compress(old.top, ~top), *compress(old.bottom, ~bottom)])
    sides = replace(
        old, top=list(compress(old.top, top)), bottom=list(compress(old.bottom, bottom))
    )
    kept = _with_pairs(arrays, top[arrays.rows] & bottom[arrays.columns])
    # The number of kept nodes before a node is its new position.
    rows = (np.cumsum(top) - 1)[kept.rows]
    columns = (np.cumsum(bottom) - 1)[kept.columns]
    return replace(kept, G=G, sides=sides, rows=rows, columns=columns)


def as_binary(arrays: BipartiteArrays) -> BipartiteArrays:
    """Return what `to_binary_arrays` would, for a graph that was read with its weights."""
    if arrays.ignored_weights is not None:
        return arrays
    weights = arrays.links.weights
    vary = bool(weights.size and weights.min() < weights.max())
    ignored = arrays.weights if vary else None
    return replace(arrays, weights=np.sign(arrays.weights), ignored_weights=ignored)


def kept_links(arrays: BipartiteArrays, keep: Mask) -> BipartiteArrays:
    """Return the marked pairs as binary arrays. Their `G` has the nodes and no edges."""
    G = copy_nodes(arrays.G, arrays.sides)
    G.graph.update(graph_attributes(arrays.G, arrays.sides))
    bare = replace(arrays, G=G, edge_data=[], edge_pair=None)
    return as_binary(_with_pairs(bare, keep))


def _with_pairs(arrays: BipartiteArrays, keep: Mask) -> BipartiteArrays:
    kept_edges = keep
    edge_pair = arrays.edge_pair
    if edge_pair is not None:
        kept_edges = keep[edge_pair]
        edge_pair = (np.cumsum(keep) - 1)[edge_pair[kept_edges]]
    ignored = arrays.ignored_weights
    return replace(
        arrays,
        rows=arrays.rows[keep],
        columns=arrays.columns[keep],
        weights=arrays.weights[keep],
        edge_data=list(compress(arrays.edge_data, kept_edges)),
        edge_pair=edge_pair,
        ignored_weights=None if ignored is None else ignored[keep],
    )
