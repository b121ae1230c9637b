"""Validate a pandas or Dask table of pairs without building a graph."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from .._arrays import SIDES, Edges, multitest
from .._graph import Sides
from .._graph.attributes import SCORE_NAMES
from .._graph.convert import arrays_from_margins
from .._graph.labels import match_labels
from .._table_checks.rows import ColumnSpec
from .._utils import InputError, deduplicate_warnings
from .._utils.docstrings import fill_docstring
from .._utils.typing import SIDE_NAMES, Correction, ModelName, RuleName
from ..null_models._data_mismatch import has_fitted_strengths
from ..null_models._diagnostics import warn_of_fitted_weights
from ..null_models._families.base import Ensemble
from ..null_models._fit import (
    SolverOptions,
    candidate_specs,
    fit_or_align,
    fit_totals,
    raise_fractional_weights,
    resolve_spec,
)
from ..null_models.model import NullModel, ensemble_of
from ._dataframe import partition_tasks as tasks
from ._dataframe.backends import PandasBackend, get_backend
from ._dataframe.summary import TableSummary, summarise
from ._diagnostics import warn_of_binary_validation, warn_of_significant_links
from ._scoring import SelectionRule, raise_impossible_edges

_FEW_P_VALUES = 200_000
# Make another pass over the p-values only if the last one left at most this fraction.
_MIN_REDUCTION = 0.8


@fill_docstring
def validated_table(
    table: Any,
    top: Hashable,
    bottom: Hashable,
    weight: Hashable | None = None,
    model: ModelName | NullModel = "biwcm",
    *,
    rule: RuleName = "significance",
    alpha: float = 0.05,
    correction: Correction = "fdr",
    threshold: float = 1.0,
    drop_missing: bool = False,
    drop_negative: bool = False,
) -> Any:
    """Validate the pairs of a pandas or Dask table, without building a graph.

    The pairs and scores are those of `validated_subgraph`. The table is checked for totals, but not
    for mixed years. A Dask table is worked on by the client that you have started, or else by
    Dask's default. Your own process holds a few numbers per node, and per p-value that could pass
    the correction.

    Parameters
    ----------
    table : pandas.DataFrame or dask.dataframe.DataFrame
        A row per observation. Rows of the same pair add up, in whichever partitions they are.
    %(columns)s
    model : str or NullModel, default "biwcm"
        The null model, which may be any of `fit_null_model` except "lognormal".
    %(rule)s
    %(alpha)s
    %(correction)s
    %(threshold)s
    %(drop_missing)s
    %(drop_negative)s

    Returns
    -------
    pandas.DataFrame or dask.dataframe.DataFrame
        Of the kind given: the kept pairs under your columns' names, with `expected_weight`,
        `advantage`, `p_value`, `q_value` and `neg_log10_p`. Dask's rows are in no set order.

    Raises
    ------
    InputError
        For an unknown column, a missing label, or a weight that is missing, negative, infinite or
        text.

    See Also
    --------
    validated_subgraph : The same on a graph.

    Examples
    --------
    >>> rows = pd.DataFrame({"land": list("aabb"), "crop": list("xyxy"), "tons": [9, 1, 1, 9]})
    >>> mb.validated_table(rows, "land", "crop", "tons", "merca", rule="mean").iloc[:, :5].round(1)
      land crop  tons  expected_weight  advantage
    0    a    x   9.0              5.0        1.8
    1    b    y   9.0              5.0        1.8
    """
    selector = SelectionRule(rule, alpha, correction, threshold)
    backend = get_backend(table)
    column_spec = ColumnSpec(top, bottom, weight, drop_missing, drop_negative)
    column_spec.require_columns(backend.empty())
    names = [top, bottom, "weight" if weight is None else weight, *SCORE_NAMES]
    if len(set(names)) < len(names):
        raise InputError(f"The result's columns would be {names}, with a name twice. Rename yours.")
    if not candidate_specs(model)[0].keeps_strengths:
        raise InputError('lognormal needs a graph. Call validated_subgraph, or use "bicrema".')
    with deduplicate_warnings():
        summary = summarise(backend, column_spec)
        kept = _select_pairs(backend, summary, _fit(backend, summary, model), selector)
    # Dask needs an empty table to learn the result's columns and their types.
    empty = tasks.labelled(Edges.empty(), summary.labels).assign(**dict.fromkeys(SCORE_NAMES, 0.0))
    return backend.join(kept, empty).rename(columns=dict(zip(empty, names, strict=True)))


class _Fit(NamedTuple):
    """`ensemble` is in the table's order of nodes, and `shared` is the workers' handle on it."""

    ensemble: Ensemble
    shared: Any
    n_tests: int
    is_of_this_table: bool


def _fit(backend: PandasBackend, summary: TableSummary, model: str | NullModel) -> _Fit:
    n_fractional = summary.links.n - summary.links.n_whole
    # One weight stands in for all, since only their being whole decides the model's form.
    spec = resolve_spec(model, np.array([0.5 if n_fractional else 0.0]))
    if spec.discrete and not spec.binary and n_fractional:
        first = Edges.concatenate(
            backend.compute(backend.map(tasks.first_fractional, summary.pairs))
        )
        raise_fractional_weights(spec, summary.first_pair(first), first.weights[0], n_fractional)
    if isinstance(model, NullModel):
        return _align(backend, summary, model)
    ensemble = fit_totals(spec, summary.strengths, summary.degrees, SolverOptions()).ensemble
    warn_of_fitted_weights(summary.links, ensemble)
    return _Fit(ensemble, backend.share(ensemble), ensemble.n_pairs, True)


def _align(backend: PandasBackend, summary: TableSummary, model: NullModel) -> _Fit:
    """Put a fitted model through the checks that it would meet on the table's graph."""
    top, bottom = (_node_ids(model, summary.nodes(side), side) for side in SIDES)
    strengths = summary.strengths
    sample = summary.links.sample
    if ensemble_of(model).spec.binary:
        strengths = summary.degrees
        sample = sample._replace(weights=np.sign(sample.weights))
    arrays = arrays_from_margins(Sides(top, bottom), strengths, summary.degrees, sample)
    _, ensemble = fit_or_align(arrays, model, allow_subgraph=True)
    shared = backend.share(ensemble)
    found = backend.compute(backend.map(tasks.impossible, summary.pairs, shared))
    if n_impossible := sum(n for _, n in found):
        first = Edges.concatenate(edges for edges, _ in found)
        raise_impossible_edges(summary.first_pair(first), n_impossible)
    return _Fit(ensemble, shared, model.n_tests, has_fitted_strengths(arrays, ensemble))


def _node_ids(model: NullModel, labels: list[Hashable], side: int) -> list[Hashable]:
    """Name each node as the model does, whose ids may be text or carry the name of their side."""
    by_side = model.top_nodes.tolist(), model.bottom_nodes.tolist()
    # The node's own side comes last, so that it wins where both sides have a label.
    ids = [*by_side[1 - side], *by_side[side]]
    prefix = f"{SIDE_NAMES[side]}:"
    bare = [node.removeprefix(prefix) if isinstance(node, str) else node for node in ids]
    found = match_labels(labels, ids, bare).tolist()
    return [label if i < 0 else ids[i] for label, i in zip(labels, found, strict=True)]


def _select_pairs(
    backend: PandasBackend, summary: TableSummary, fit: _Fit, rule: SelectionRule
) -> list[Any]:
    by_mean = rule.rule == "mean"
    links = summary.links
    p = backend.persist(backend.map(tasks.p_values, summary.pairs, fit.shared))
    # Under a correction, no kept pair has a q-value above alpha.
    if by_mean or rule.correction == "none":
        largest_q = 1.0
    else:
        largest_q = float(rule.alpha)
    # Only the p-values that could pass are fetched from the workers.
    bound = _p_value_bound(backend, p, links.n, largest_q / fit.n_tests)
    small = backend.compute(backend.map(tasks.p_values_below, p, bound))
    ends = np.cumsum(list(map(len, small)))
    all_small = np.concatenate(small)
    limits = tasks.Limits(bound, np.inf, float(rule.threshold))
    if not by_mean:
        level = multitest.threshold(all_small, fit.n_tests, float(rule.alpha), rule.correction)
        n_kept = sum(backend.compute(backend.map(tasks.count_below, p, level)))
        if fit.is_of_this_table:
            warn_of_significant_links(links, fit.ensemble, n_kept)
        warn_of_binary_validation(links.n, fit.ensemble, n_kept)
        limits = tasks.Limits(bound, level, 0.0)
    # Each partition gets back the q-values of its own small p-values.
    q_values = multitest.q_values(all_small, fit.n_tests)
    q = map(backend.share, np.split(q_values, ends[:-1]))
    return [
        backend.call(tasks.kept_pairs, *partition, fit.shared, summary.shared_labels, limits)
        for partition in zip(summary.pairs, p, q, strict=True)
    ]


def _p_value_bound(backend: PandasBackend, p: list[Any], n_left: int, step: float) -> float:
    """Return a bound on the p-values that can pass the correction.

    Of n candidates, only those up to n * `step` can pass. Each pass applies this to the survivors.
    """
    while True:
        bound = n_left * step * (1 + 1e-12)
        before = n_left
        n_left = sum(backend.compute(backend.map(tasks.count_below, p, bound)))
        if n_left <= _FEW_P_VALUES or n_left > _MIN_REDUCTION * before:
            return bound
