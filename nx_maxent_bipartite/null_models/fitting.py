"""Fit a null model to a graph, or to strengths alone."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._arrays import Floats
from .._graph import Nodes
from .._graph.labels import node_index, positions
from .._graph.weights import all_valid, as_floats, weight_error
from .._utils import InputError, format_list, pluralize
from .._utils.docstrings import fill_docstring
from .._utils.limits import MAX_CELLS
from .._utils.typing import ModelName, Solver
from ._fit import SolverOptions, arrays_for_model, as_model, fit_graph, fit_totals, resolve_spec
from ._reference import Reference, match_reference
from .model import NullModel

Strengths: TypeAlias = pd.Series | Mapping[Any, Any] | ArrayLike


@fill_docstring
def fit_null_model(
    G: nx.Graph,
    model: ModelName | NullModel = "biwcm",
    *,
    reference: Reference | None = None,
    solver: Solver = "newton",
    tol: float = 1e-10,
    max_iter: int | None = None,
    max_cells: int = MAX_CELLS,
    nodes: Nodes = None,
    weight: Hashable | None = "weight",
) -> NullModel:
    r"""Fit a null model that keeps every node's strength or degree, or both, on average.

    Parameters
    ----------
    %(G)s
    model : str or NullModel, default "biwcm"
        "biwcm", "merca" and "poisson" keep strengths, and "bicrema" and "biecm" keep degrees too.
        "lognormal" keeps degrees, and fits the spread of the weights. "bicm" keeps degrees, and
        ignores weights. "biwcm", "merca", "bicrema" and "biecm" are discrete if every weight is a
        whole number, and otherwise continuous. Add "_d" or "_c" to choose. Only the name of a
        `NullModel` is used.
    %(reference)s
    %(solver)s
    max_cells : int, optional
        For the BiECM only, the greatest number of pairs of nodes with distinct degrees or
        strengths.
    %(nodes)s
    %(weight)s

    Returns
    -------
    NullModel
        The fitted model, which can be passed wherever a model's name can.

    Raises
    ------
    InputError
        If the graph is invalid, a discrete model meets a fractional weight, or the
        BiECM would exceed `max_cells`.
    ConvergenceError
        If the fit misses `tol`.

    See Also
    --------
    fit_strengths : The same from the totals alone.
    compare_models : Several models side by side.

    Notes
    -----
    Pairs are independent. In the bipartite weighted configuration model (BiWCM) and in
    maximum-entropy RCA (MERCA) [Bruno2023]_, the weight between top node :math:`i` and bottom node
    :math:`j` has

    .. math:: P(W_{ij} \ge w) = e^{-z_{ij} w}.

    The BiWCM sets :math:`z_{ij} = \theta_i + \eta_j`, with one multiplier for each node, found by
    maximum likelihood. MERCA chooses :math:`z_{ij}` so that the mean is Balassa's :math:`s_i s_j /
    W`, where :math:`s` is a node's strength and :math:`W` the total. The Poisson model has that
    mean too.

    In the models that keep degrees, a pair is first linked with some probability, and only a link
    draws a weight. In the log-normal model its logarithm is normal, about a sum of two node
    effects.

    References
    ----------
    %(Bruno2023)s

    Examples
    --------
    >>> G = mb.from_matrix([[9, 1, 0], [2, 3, 5]])
    >>> model = mb.fit_null_model(G)
    >>> model.name, model.n_tests
    ('biwcm_d', 6)
    >>> model.expected_matrix().sum().round(6).tolist()
    [11.0, 4.0, 5.0]
    """
    arrays = arrays_for_model(model, G, nodes, weight)
    options = SolverOptions(solver, tol, max_iter, max_cells)
    return fit_graph(arrays, model, options, match_reference(arrays, reference, weight))


@fill_docstring
def fit_strengths(
    top: Strengths,
    bottom: Strengths,
    model: ModelName | NullModel,
    *,
    top_degrees: Strengths | None = None,
    bottom_degrees: Strengths | None = None,
    solver: Solver = "newton",
    tol: float = 1e-10,
    max_iter: int | None = None,
    max_cells: int = MAX_CELLS,
) -> NullModel:
    """Fit a null model from the strengths of both sides, with no graph.

    Parameters
    ----------
    top, bottom : pandas.Series, dict or array
        Each node's total weight. An array's nodes are its positions 0, 1, ... The two totals
        must agree to `tol`.
    model : str or NullModel
        Any model of `fit_null_model` except "lognormal", which needs the links. Name the form with
        "_c" or "_d", because fractional weights can add up to whole strengths.
    top_degrees, bottom_degrees : pandas.Series, dict or array, optional
        Each node's number of links, for "bicrema", "biecm" and "bicm". They are matched to the
        strengths by label, or by position if they have none.
    %(solver)s
    max_cells : int, optional
        For the BiECM only, the greatest number of pairs of nodes with distinct degrees or
        strengths.

    Returns
    -------
    NullModel
        The fitted model.

    Raises
    ------
    InputError
        If a strength is negative or no finite number, a label repeats, the totals differ, or no
        graph has these degrees.
    ConvergenceError
        If the fit misses `tol`.

    See Also
    --------
    fit_null_model : The same from a graph, with a description of each model.

    Examples
    --------
    >>> model = mb.fit_strengths([6.0, 2.0], [4.0, 4.0], "biwcm_c")
    >>> model.expected_matrix().round(6)
         0    1
    0  3.0  3.0
    1  1.0  1.0
    """
    top_nodes, top_values = _parse_strengths("top", top)
    bottom_nodes, bottom_values = _parse_strengths("bottom", bottom)
    strengths = top_values, bottom_values
    spec = resolve_spec(model, np.concatenate(strengths))
    lacks_degrees = top_degrees is None or bottom_degrees is None
    if spec.keeps_degrees and spec.keeps_strengths and lacks_degrees:
        raise InputError(
            f"{spec.name} keeps degrees, so pass top_degrees= and bottom_degrees=: each node's "
            "number of partners with a positive weight."
        )
    degrees = (
        _parse_degrees("top_degrees", top_degrees, top_nodes, top_values),
        _parse_degrees("bottom_degrees", bottom_degrees, bottom_nodes, bottom_values),
    )
    fit = fit_totals(spec, strengths, degrees, SolverOptions(solver, tol, max_iter, max_cells))
    return as_model(fit, top_nodes, bottom_nodes)


def _parse_degrees(
    name: str, given: Strengths | None, nodes: pd.Index, strengths: Floats
) -> Floats:
    if given is None:
        return np.full(len(nodes), np.nan)
    labels, values = _parse_strengths(name, given, "degree")
    if isinstance(given, Mapping | pd.Series):
        where = positions(nodes, labels)
        unknown = labels[(where < 0) & (values > 0)]
        if unknown.size:
            raise InputError(
                f"{name} has {pluralize(len(unknown), 'node')} that the strengths lack: "
                f"{format_list(unknown, 3)}. Give both for the same nodes."
            )
        # Put the degrees in the order of the strengths. A node that is not named has degree 0.
        values = np.bincount(where[where >= 0], values[where >= 0], len(nodes)).astype(float)
    elif len(values) != len(nodes):
        raise InputError(
            f"{name} must have {len(nodes):,} entries, like the strengths; got {len(values):,}."
        )
    # A degree must be whole, and positive exactly where the strength is.
    bad = np.flatnonzero((values % 1 > 0) | ((values > 0) != (strengths > 0)))
    if bad.size:
        raise InputError(
            f"{name} gives node {format_list([nodes[bad[0]]])} the degree {values[bad[0]]:g}, with "
            f"strength {strengths[bad[0]]:g} ({pluralize(bad.size, 'such node')}). A degree is the "
            "whole number of partners with a positive weight."
        )
    return values


def _parse_strengths(
    side: str, given: Strengths, noun: str = "strength"
) -> tuple[pd.Index, Floats]:
    if isinstance(given, Mapping):
        nodes = node_index(list(given))
        values = np.fromiter(given.values(), np.object_, len(given))
    elif isinstance(given, pd.Series):
        nodes = given.index.to_flat_index()
        values = given.to_numpy()
    else:
        values = np.asarray(given)
        if values.ndim != 1:
            raise InputError(
                f"{side} must be a Series, dict or one-dimensional array of {noun}s; "
                f"got {type(given).__name__} of shape {values.shape}."
            )
        nodes = pd.RangeIndex(len(values))
    if isinstance(nodes, pd.CategoricalIndex):
        nodes = node_index(nodes.tolist())
    if nodes.has_duplicates:
        repeated = nodes[nodes.duplicated()].unique()
        raise InputError(
            f"{side} repeats {pluralize(len(repeated), 'label')}: {format_list(repeated, 3)}. "
            f"Add their {noun}s up, for instance with groupby(level=0).sum()."
        )
    floats = as_floats(values)
    if floats is None or not all_valid(floats):
        bad = [i for i, value in enumerate(values) if weight_error(value)]
        raise InputError(
            f"{side} node {format_list([nodes[bad[0]]])} has a {weight_error(values[bad[0]])} "
            f"{noun}, {format_list([values[bad[0]]])} ({pluralize(len(bad), f'bad {noun}')}). "
            "Give every node a finite number of 0 or more."
        )
    return nodes, floats
