"""Fit a null model to a graph, or to strengths alone."""

from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._graph import weights as weight_rules
from ._graph.gate import read_weighted
from ._graph.labels import node_index
from ._graph.sides import Nodes
from ._numerics import Floats
from ._steps.fit import Settings, as_model, fit_graph, fit_totals, kind_for
from ._support.checks import counted, listing
from ._support.errors import InputError
from .null_model import NullModel

Strengths: TypeAlias = pd.Series | Mapping[Any, Any] | ArrayLike


def fit_null_model(
    G: nx.Graph,
    model: str | NullModel = "biwcm",
    *,
    solver: str = "newton",
    tol: float = 1e-10,
    max_iter: int | None = None,
    nodes: Nodes = None,
    weight: Hashable | None = "weight",
) -> NullModel:
    r"""Fit a maximum-entropy model that keeps every node's strength on average.

    Each pair has an independent weight with :math:`P(W \ge w) = e^{-zw}`: exponential in the
    continuous models, geometric in the discrete ones. The BiWCM has :math:`z = \theta_i +
    \eta_\alpha`, found by maximum likelihood. MERCA sets each mean to Balassa's
    :math:`s_i \sigma_\alpha / W`.

    Parameters
    ----------
    G : networkx.Graph
        A weighted bipartite graph. It is not changed.
    model : str or NullModel
        "biwcm_c", "biwcm_d", "merca_c" or "merca_d". Plain "biwcm" and "merca" are discrete if
        every weight is a whole number, else continuous. Of a `NullModel` only the name is used.
    solver : {"newton", "fixed-point", "quasi-newton"}
        For the BiWCM. All reach the same model; the last two are the paper's, and slower.
    tol : float
        The largest relative error allowed in any strength.
    max_iter : int, optional
        By default 200 for "newton" and 20,000 for the others.
    nodes : collection, optional
        The top side. By default the `bipartite` node attribute decides.
    weight : str or None
        The edge attribute to read. None counts each edge 1.

    Returns
    -------
    NullModel

    Raises
    ------
    InputError
        If the graph breaks an input rule, or a discrete model meets a fractional weight.
    ConvergenceError
        If the fit misses `tol`.

    Examples
    --------
    >>> G = mb.from_matrix([[9, 1, 0], [2, 3, 5]])
    >>> model = mb.fit_null_model(G)
    >>> model.name, model.n_tests
    ('biwcm_d', 6)
    >>> model.expected_matrix().sum().round(6).tolist()
    [11.0, 4.0, 5.0]

    References
    ----------
    Bruno, Mazzilli, Patelli, Squartini and Saracco, "Inferring comparative advantage via entropy
    maximization".
    """
    return fit_graph(read_weighted(G, nodes, weight), model, Settings(solver, tol, max_iter))


def fit_strengths(
    top: Strengths,
    bottom: Strengths,
    model: str | NullModel,
    *,
    solver: str = "newton",
    tol: float = 1e-10,
    max_iter: int | None = None,
) -> NullModel:
    """Fit a null model from the strengths of both sides, with no graph.

    Parameters
    ----------
    top, bottom : pandas.Series, dict or array
        Each node's total weight. An array's nodes are its positions 0, 1, ... The two totals
        must agree to `tol`.
    model : str or NullModel
        As in `fit_null_model`. Name the form, "_c" or "_d": a plain name can only go by whether
        the strengths are whole numbers, and fractional weights can add up to those.
    solver, tol, max_iter
        As in `fit_null_model`.

    Returns
    -------
    NullModel

    Raises
    ------
    InputError
        If a strength is negative or no finite number, a label repeats, or the totals differ.
    ConvergenceError
        If the fit misses `tol`.

    Examples
    --------
    >>> model = mb.fit_strengths([6.0, 2.0], [4.0, 4.0], "biwcm_c")
    >>> model.expected_matrix().round(6)
         0    1
    0  3.0  3.0
    1  1.0  1.0
    """
    top_nodes, top_values = _read_strengths("top", top)
    bottom_nodes, bottom_values = _read_strengths("bottom", bottom)
    strengths = top_values, bottom_values
    degrees = np.full(len(top_values), np.nan), np.full(len(bottom_values), np.nan)
    kind = kind_for(model, np.concatenate(strengths))
    fit = fit_totals(kind, strengths, degrees, Settings(solver, tol, max_iter))
    return as_model(fit, top_nodes, bottom_nodes)


def _read_strengths(side: str, given: Strengths) -> tuple[pd.Index, Floats]:
    if isinstance(given, Mapping):
        nodes = node_index(list(given))
        values = np.fromiter(given.values(), np.object_, len(given))
    elif isinstance(given, pd.Series):
        nodes, values = given.index.to_flat_index(), given.to_numpy()
    else:
        values = np.asarray(given)
        if values.ndim != 1:
            raise InputError(
                f"{side} must be a Series, dict or one-dimensional array of strengths; "
                f"got {type(given).__name__} of shape {values.shape}."
            )
        nodes = pd.RangeIndex(len(values))
    if isinstance(nodes, pd.CategoricalIndex):
        nodes = node_index(nodes.tolist())
    if nodes.has_duplicates:
        repeated = nodes[nodes.duplicated()].unique()
        raise InputError(
            f"{side} repeats {counted(len(repeated), 'label')}: {listing(repeated, 3)}. "
            "Add their strengths up, for instance with groupby(level=0).sum()."
        )
    floats = weight_rules.as_floats(values)
    if floats is None or not weight_rules.all_valid(floats):
        bad = [i for i, value in enumerate(values) if weight_rules.fault(value)]
        raise InputError(
            f"{side} node {listing([nodes[bad[0]]])} has a {weight_rules.fault(values[bad[0]])} "
            f"strength, {listing([values[bad[0]]])} ({counted(len(bad), 'bad strength')}). "
            "Give every node a finite number of 0 or more."
        )
    return nodes, floats
