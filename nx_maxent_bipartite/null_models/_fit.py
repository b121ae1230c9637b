"""Resolve a `model` argument and fit it to a graph's arrays."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from .._arrays import Edges, Floats, PerSide
from .._graph import BipartiteArrays, Nodes, to_binary_arrays, to_weighted_arrays
from .._graph.labels import node_index, positions
from .._utils import (
    InputError,
    api_or_cli,
    format_list,
    format_option,
    pluralize,
    short_repr,
)
from .._utils.checks import check_choice, check_int, check_number, is_collection
from .._utils.limits import MAX_CELLS
from ..exceptions import ConvergenceError
from ._arrays.biwcm import DEFAULT_MAX_ITER
from ._data_mismatch import warn_of_data_mismatch
from ._diagnostics import UNWEIGHTED_HINT, warn_of_new_fit
from ._families import MODEL_ALIASES
from ._families.base import MAX_STRENGTH_RATIO, Ensemble, FitInput, FitResult, ModelSpec
from ._families.merca import Merca
from ._reference import MatchedReference, require_reference_model, warn_of_unscored_nodes
from .model import NullModel, ensemble_of

_ROUND_OFF = 1e-13
NO_WEIGHT = (
    "There is no weight to fit: no edges, or all of weight 0. "
    "A null model needs at least one edge of positive weight."
)


@dataclass(frozen=True)
class SolverOptions:
    """Solver options as the user passed them. `fit_totals` checks them."""

    solver: str = "newton"
    tol: float = 1e-10
    max_iter: int | None = None
    max_cells: int = MAX_CELLS


_DEFAULTS = SolverOptions()


def candidate_specs(model: str | NullModel) -> list[ModelSpec]:
    """Return the model variants that a `model` argument can refer to."""
    if isinstance(model, NullModel):
        return [ensemble_of(model).spec]
    if is_collection(model):
        raise InputError(
            f'model must be a name such as "biwcm"; got a {type(model).__name__}. '
            "If that is the top side, pass it as nodes=."
        )
    if not isinstance(model, str) or model not in MODEL_ALIASES:
        raise InputError(
            f"model must be one of {format_list(MODEL_ALIASES, 20)}; got "
            f"{short_repr(model)}.{_hint(model)}"
        )
    return MODEL_ALIASES[model]


def _hint(model: object) -> str:
    """Suggest an alternative to an unknown model name."""
    name = re.sub(r"[\s-]+", "_", str(model).lower())
    if re.match("rca|balassa|lq|location_quotient", name):
        call = api_or_cli(
            'validated_subgraph(G, "merca", rule="mean")', "--model merca --rule mean"
        )
        return f" For RCA >= 1, use {call}."
    if re.search("swap|curveball|fixed|binary|degree|^cm$|configuration", name):
        return ' To keep the degrees use "bicm", which ensemble_test can do exactly.'
    if re.search("patefield|r2d|multinomial|hypergeometric|^chi", name):
        return ' For independent events with both margins kept, use "poisson".'
    return "".join(f" Did you mean {near!r}?" for near in get_close_matches(name, MODEL_ALIASES, 1))


def arrays_for_model(
    model: str | NullModel, G: nx.Graph, nodes: Nodes, weight: Hashable | None
) -> BipartiteArrays:
    """Convert the graph to binary or weighted arrays, as the model requires."""
    if candidate_specs(model)[0].binary:
        return to_binary_arrays(G, nodes, weight)
    # Parallel edges, each counted as 1, add up to weights that a model can test.
    counts_vary = isinstance(G, nx.Graph) and G.is_multigraph()
    return to_weighted_arrays(G, nodes, weight, "" if counts_vary else UNWEIGHTED_HINT)


def resolve_spec(model: str | NullModel, weights: Floats) -> ModelSpec:
    """Choose the variant. A name without a suffix is discrete if all weights are integers."""
    specs = candidate_specs(model)
    if len(specs) == 1:
        return specs[0]
    return ModelSpec(specs[0].family, bool((weights == np.floor(weights)).all()))


def fit_graph(
    arrays: BipartiteArrays,
    model: str | NullModel,
    options: SolverOptions = _DEFAULTS,
    reference: MatchedReference | None = None,
) -> NullModel:
    spec = resolve_spec(model, arrays.weights)
    sides = arrays.sides
    bottom = sides.bottom
    labels = nx.get_node_attributes(arrays.G, "label")
    if reference is None:
        require_whole_weights(arrays, spec)
        fit = fit_totals(spec, arrays.strengths, arrays.degrees, options, arrays.links)
    else:
        fit = _fit_reference(arrays, spec, reference)
        # The model also covers the bottom nodes that only the reference has.
        bottom = [*bottom, *reference.added]
        labels |= {node: data["label"] for node, data in reference.added.items() if "label" in data}
    if fit.log_likelihood is None:
        links = fit.ensemble.covered(arrays.links)
        fit = replace(fit, log_likelihood=fit.ensemble.log_likelihood(*links))
    warn_of_new_fit(arrays, fit.ensemble)
    return as_model(fit, node_index(sides.top), node_index(bottom), sides.bipartite_values, labels)


def _fit_reference(
    arrays: BipartiteArrays, spec: ModelSpec, reference: MatchedReference
) -> FitResult:
    require_reference_model(spec)
    require_whole_weights(arrays, spec)
    top = arrays.strengths[0]
    shares = reference.shares()
    # The bottom strengths come from the reference, so the graph's own degrees don't go with them.
    degrees = arrays.degrees[0], np.full(len(shares), np.nan)
    # All models that take a reference have the same parameters, and MERCA accepts any totals.
    merca = replace(spec, family=Merca)
    fit = fit_totals(merca, (top, top.sum() * shares), degrees, _DEFAULTS)
    ensemble = spec.family(
        spec.discrete, fit.ensemble.unit, *fit.ensemble.sides, has_reference=True
    )
    warn_of_unscored_nodes(arrays, ensemble)
    return replace(fit, ensemble=ensemble)


def fit_totals(
    spec: ModelSpec,
    strengths: PerSide,
    degrees: PerSide,
    options: SolverOptions,
    links: Edges | None = None,
) -> FitResult:
    solver = options.solver
    max_iter = options.max_iter
    check_choice("solver", solver, DEFAULT_MAX_ITER)
    tol = check_number("tol", options.tol, high=1)
    if max_iter is None:
        max_iter = DEFAULT_MAX_ITER[solver]
    else:
        max_iter = check_int("max_iter", max_iter)
    if spec.binary:
        strengths = degrees
    problem = FitInput(
        strengths, degrees, spec.discrete, solver, tol, max_iter, options.max_cells, links
    )
    _require_fittable(problem)
    fit = spec.family.fit(problem)
    # A NaN residual fails this test too.
    if not fit.residual <= tol:
        raise ConvergenceError(fit.residual, tol, fit.n_iter)
    return fit


def as_model(
    fit: FitResult,
    top: pd.Index,
    bottom: pd.Index,
    bipartite_values: tuple[Any, Any] = (0, 1),
    labels: Mapping[Hashable, Any] | None = None,
) -> NullModel:
    ensemble = fit.ensemble
    return NullModel(
        name=ensemble.spec.name,
        residual=fit.residual,
        n_iter=fit.n_iter,
        n_tests=ensemble.n_pairs,
        log_likelihood=fit.log_likelihood,
        top_nodes=top,
        bottom_nodes=bottom,
        _ensemble=ensemble,
        _marks=bipartite_values,
        _labels=labels or {},
    )


def require_whole_weights(arrays: BipartiteArrays, spec: ModelSpec) -> None:
    if not spec.discrete:
        return
    fractional = np.flatnonzero(arrays.weights != np.floor(arrays.weights))
    if fractional.size:
        first = fractional[0]
        raise_fractional_weights(spec, arrays.pair(first), arrays.weights[first], fractional.size)


def raise_fractional_weights(
    spec: ModelSpec, edge: tuple[Hashable, Hashable], weight: float, n: int
) -> None:
    raise InputError(
        f"{spec.name} is a model of whole numbers, but edge {edge!r} has weight {weight} "
        f"({pluralize(n, 'fractional weight')}). Use "
        f"{format_option('model', spec.continuous_name)}."
    )


def _require_fittable(problem: FitInput) -> None:
    top, bottom = problem.strengths
    if not (top.any() and bottom.any()):
        raise InputError(NO_WEIGHT)
    smallest, largest = problem.strength_range()
    if largest == np.inf:
        raise InputError(
            "A node's weights add up to more than the largest float. Express them in a larger unit."
        )
    if largest / smallest > MAX_STRENGTH_RATIO:
        raise InputError(
            f"The strengths range from {smallest:g} to {largest:g}, a ratio above the limit of "
            f"{MAX_STRENGTH_RATIO:g}. Remove the vanishing weights."
        )
    # Dividing by the largest strength first keeps the totals from overflowing.
    top_total = float((top / largest).sum())
    bottom_total = float((bottom / largest).sum())
    if abs(bottom_total / top_total - 1) > max(problem.tol, _ROUND_OFF):
        raise InputError(
            f"The top strengths add up to {top_total * largest:.15g} and the bottom ones to "
            f"{bottom_total * largest:.15g}, but in a graph the totals are equal. Sum both from "
            "the same rows or, if the gap is rounding, scale one side to the other's total."
        )


def fit_or_align(
    arrays: BipartiteArrays,
    model: str | NullModel,
    reference: MatchedReference | None = None,
    *,
    allow_subgraph: bool = False,
) -> tuple[NullModel, Ensemble]:
    """Fit a named model, or check that a fitted one belongs to this graph."""
    if not isinstance(model, NullModel):
        fitted = fit_graph(arrays, model, reference=reference)
        if reference is None:
            return fitted, ensemble_of(fitted)
        return fitted, _align(arrays, fitted)
    if reference is not None:
        raise InputError(
            "A fitted model can't take a reference. Pass the model's name, or give the reference "
            "to fit_null_model only."
        )
    ensemble = _align(arrays, model)
    require_whole_weights(arrays, ensemble.spec)
    if ensemble.has_reference:
        warn_of_unscored_nodes(arrays, ensemble)
    warn_of_data_mismatch(arrays, ensemble, allow_subgraph=allow_subgraph)
    return model, ensemble


def model_name(model: str | NullModel) -> str:
    """Return the name by which to fit the model again, to each graph of a panel."""
    require_no_reference(model, "Pass the model's name, and the reference as reference=.")
    if isinstance(model, NullModel):
        return model.name
    return model


def has_reference(model: str | NullModel) -> bool:
    return isinstance(model, NullModel) and ensemble_of(model).has_reference


def require_no_reference(model: str | NullModel, remedy: str) -> None:
    """Reject a model whose reference the caller would have to ignore."""
    if has_reference(model):
        raise InputError(
            f"This function can't use a model that was fitted with a reference. {remedy}"
        )


def _align(arrays: BipartiteArrays, model: NullModel) -> Ensemble:
    """Return the model's parameters in the order of the graph's nodes, which must be its own."""
    ensemble = ensemble_of(model)
    model_nodes = [model.top_nodes, model.bottom_nodes]
    sides = [arrays.sides.top, arrays.sides.bottom]
    # The models are symmetric in the two sides, so a fit with the sides swapped is also valid.
    n_matches = [np.count_nonzero(positions(index, sides[0]) >= 0) for index in model_nodes]
    can_swap = not (ensemble.has_reference or model.top_nodes.isin(model.bottom_nodes).any())
    if n_matches[1] > n_matches[0] and can_swap:
        ensemble = ensemble.swapped()
        model_nodes = model_nodes[::-1]

    positions_in_model = []
    extra = []
    absent = []
    for side, (nodes, index) in enumerate(zip(sides, model_nodes, strict=True)):
        where = positions(index, nodes)
        positions_in_model.append(where)
        # A graph and its reference need only have some bottom nodes in common.
        if side in ensemble.fitted_sides or not np.isin(where, ensemble.active[side]).any():
            extra += [nodes[i] for i in np.flatnonzero((where < 0) & (arrays.strengths[side] > 0))]
            absent += index[np.setdiff1d(ensemble.active[side], where)].tolist()
    if extra or absent:
        unmatched = extra or absent
        if extra:
            source = "graph"
            target = "model"
        else:
            source = "model"
            target = "graph"
        raise InputError(
            f"The model was fitted to other nodes: the {source} has "
            f"{pluralize(len(unmatched), 'node')} that the {target} lacks on that side "
            f"({format_list(unmatched, 3)}). Pass the model's name to fit it to this graph, "
            "or score single pairs with its p_value method."
        )
    return ensemble.take(*positions_in_model)
