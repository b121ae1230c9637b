"""How far the neighbours of small nodes are subsets of those of large ones."""

from typing import get_args

import networkx as nx

from .._doubts.samples import note_nestedness
from .._graph import Nodes, read_binary
from .._numerics.overlaps.nodf import nodf
from .._support import checks
from .._support.choices import NestednessMethod


def nestedness(G: nx.Graph, *, method: NestednessMethod = "snodf", nodes: Nodes = None) -> float:
    """The nestedness of `G`, read as binary, from 0 to 1.

    Each pair of nodes on one side scores its shared neighbours divided by the smaller degree. The
    result is the mean score over the pairs of both sides. A node with no edges scores 0 with every
    other, and stays in the count.

    Parameters
    ----------
    G : networkx.Graph
        A bipartite graph, usually a validated one.
    method : {"snodf", "nodf"}
        In NODF, a pair of equal degree scores 0. The stable form, sNODF, has no such exception.
    nodes : collection, optional
        One side. By default the `bipartite` node attribute decides.

    Returns
    -------
    float
        0.0 if there is no pair to compare.

    Raises
    ------
    InputError
        If the graph breaks an input rule.

    Examples
    --------
    >>> G = mb.from_matrix([[1, 1, 1], [1, 1, 0]])
    >>> mb.nestedness(G), mb.nestedness(G, method="nodf")
    (1.0, 0.75)
    """
    checks.choice("method", method, get_args(NestednessMethod))
    note_nestedness(method)
    return nodf(read_binary(G, nodes).matrix(), stable=method == "snodf")
