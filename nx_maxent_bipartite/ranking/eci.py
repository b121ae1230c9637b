"""The Economic Complexity Index of the top nodes and the Product Complexity Index of the bottom."""

import networkx as nx
import numpy as np
import pandas as pd

from .._doubts import rankings as doubts
from .._graph import Bipartite, Nodes, attributes, read_binary
from .._graph.labels import node_index
from .._graph.record import write_step
from .._numerics import PerSide
from .._numerics.rankings.fitness import ranks
from .._results.rankings import EciResult
from .._steps.given import Values, bottom_values
from .._steps.indices import UNDETERMINED, scaled, unscaled_indices
from .._support import Cause, InputError, checks, once, option


def eci_pci(G: nx.Graph, *, pci: Values | None = None, nodes: Nodes = None) -> EciResult:
    """ECI and PCI, as in the Atlas of Economic Complexity. `G` is read as binary.

    PCI is the second eigenvector of the random walk from product to product, and ECI the mean PCI
    of a country's products. The sign makes ECI rise with diversity. Both are shifted and scaled by
    ECI's mean and standard deviation. A node with no edges is left unscored.

    Parameters
    ----------
    G : networkx.Graph
        A bipartite graph, usually that of RCA >= 1. It is not changed.
    pci : pandas.Series or dict, optional
        The bottom nodes' values by label. ECI is then their mean over a node's links, on their
        scale and with their sign: the way to set regions against the world, or years side by side.
    nodes : collection, optional
        The top side. By default the nodes whose `bipartite` attribute is 0.

    Returns
    -------
    EciResult

    Raises
    ------
    InputError
        If the graph breaks an input rule, doesn't say which side is on top, or has no single
        second eigenvector.

    Warns
    -----
    DataWarning
        If the graph is disconnected, so that only its largest component is scored; if it seems to
        be raw or is too thin; if a few nodes take ECI over, or diversity doesn't settle its sign;
        or if `pci` lacks some of its nodes.

    Examples
    --------
    >>> G = mb.from_matrix([[1, 1, 1, 1], [1, 1, 0, 0], [1, 0, 0, 0]])
    >>> mb.eci_pci(G).eci.round(3).tolist()
    [1.336, -0.267, -1.069]
    """
    graph = read_binary(G, nodes)
    graph.sides.require_top("ECI")
    doubts.warn_of_ignored_weights(graph, "ECI")
    eci, values = _from_eigenvector(graph) if pci is None else _from_pci(graph, pci)
    return EciResult(
        pd.Series(eci, node_index(graph.sides.top), name="eci"),
        pd.Series(values, node_index(graph.sides.bottom), name="pci"),
    )


def add_eci_pci(
    G: nx.Graph, *, prefix: str = "", pci: Values | None = None, nodes: Nodes = None
) -> EciResult:
    """Run `eci_pci`, and write `eci` on the top nodes of `G` and `pci` on the bottom nodes.

    `G` is read as binary. An unscored node gets no attribute. `prefix` goes before both names.

    Examples
    --------
    >>> G = mb.from_matrix(pd.DataFrame({"x": [1, 1], "y": [1, 0]}, index=["a", "b"]))
    >>> mb.add_eci_pci(G)
    EciResult(eci=<2 of 2 nodes scored>, pci=<2 of 2 nodes scored>)
    top eci bottom pci
      a   1      y   3
      b  -1      x  -1
    >>> round(G.nodes["a"]["eci"], 6), round(G.nodes["y"]["pci"], 6)
    (1.0, 3.0)
    """
    checks.prefix(prefix)
    with once() as warned:
        result = eci_pci(G, pci=pci, nodes=nodes)
    attributes.write_nodes(G, [result.eci, result.pci], prefix)
    method = "eigenvector" if pci is None else "given pci"
    write_step(G, "eci", {"method": method}, warned, prefix)
    return result


def _from_eigenvector(graph: Bipartite) -> PerSide:
    with doubts.unless_thin(graph) as warned:
        found = unscaled_indices(graph.matrix(), graph.sides)
        if found is not None and Cause.LOCALISED_ECI not in warned:
            doubts.warn_of_tiny_leaders(graph, ranks(np.nan_to_num(found[0], nan=-np.inf)), "ECI")
    if found is None:
        raise InputError(
            f"{UNDETERMINED} A raw graph can be too dense, and one of significant edges too "
            "sparse; the usual input is that of RCA >= 1, validated with "
            f"{option('model', 'merca')} and {option('rule', 'mean')}."
        )
    return scaled(*found)


def _from_pci(graph: Bipartite, given: Values) -> PerSide:
    pci, matrix = bottom_values(graph, "pci", given), graph.matrix()
    with np.errstate(invalid="ignore"):
        return matrix @ np.nan_to_num(pci) / (matrix @ np.isfinite(pci).astype(float)), pci
