"""Tasks that process one partition of a table of pairs. They run on the workers.

After the first pass, nodes are known by their numbers, and a partition is an `Edges`.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._arrays import SIDES, Edges, Floats, Mask
from ..._graph.attributes import without_subnormals
from ..._table_checks.rows import ColumnSpec, RowError, are_blank
from ...null_models._diagnostics import WeightSummary
from ...null_models._families.base import Ensemble
from .._scoring import is_impossible, meets_threshold, uncorrected_scores

Labels = tuple[pd.Series, pd.Series]


class LabelScan(NamedTuple):
    """The row errors, the number of rows with a blank label, and each side's distinct labels."""

    errors: list[RowError]
    n_blank: int
    labels: Labels
    are_numeric: tuple[set[bool], set[bool]]


def scan_labels(partition: pd.DataFrame, spec: ColumnSpec) -> LabelScan:
    weights, keep, errors = spec.read(partition)
    blank = _has_blank(partition, spec)
    top, bottom = (
        x.drop_duplicates() for x in _labels(partition, spec, keep & ~blank & (weights > 0))
    )
    # An empty partition says nothing about whether a column is numeric.
    first, second = ({pd.api.types.is_numeric_dtype(x)} if len(x) else set() for x in (top, bottom))
    return LabelScan(errors, int(np.count_nonzero(keep & blank)), (top, bottom), (first, second))


def merge_scans(*scans: LabelScan) -> LabelScan:
    """Concatenating the labels gives them one dtype, which the partitions may not share."""
    filled = [one for one in scans if len(one.labels[0])] or scans[:1]
    top, bottom = (pd.concat([x.labels[s] for x in filled]).drop_duplicates() for s in SIDES)
    first, second = (set[bool]().union(*(x.are_numeric[s] for x in scans)) for s in SIDES)
    errors = [error for one in scans for error in one.errors]
    return LabelScan(errors, sum(one.n_blank for one in scans), (top, bottom), (first, second))


def numbered_rows(partition: pd.DataFrame, spec: ColumnSpec, labels: Labels) -> pd.DataFrame:
    """Return the valid rows of positive weight, as a `pair` number and a `weight`."""
    weights, keep, _ = spec.read(partition)
    keep &= (weights > 0) & ~_has_blank(partition, spec)
    # Make a new Index each time: it builds its hash table lazily, which is not thread-safe.
    rows, columns = (
        _as_index(known, known.dtype).get_indexer(_as_index(own, known.dtype))
        for known, own in zip(labels, _labels(partition, spec, keep), strict=True)
    )
    return pd.DataFrame({"pair": rows * len(labels[1]) + columns, "weight": weights[keep]})


def sum_duplicates(rows: pd.DataFrame, n_columns: int) -> Edges:
    """Sort as well, so that a partition that is lost and computed again is identical."""
    pairs = rows.pair.to_numpy()
    weights = rows.weight.to_numpy()
    order = np.argsort(pairs)
    starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    if len(starts) < len(pairs):
        # The order of a sum affects its last digits, so the weights of one pair are sorted too.
        order = np.lexsort((weights, pairs))
    top, bottom = np.divmod(pairs[order][starts], n_columns)
    with np.errstate(over="ignore"):
        return Edges(top, bottom, np.add.reduceat(weights[order], starts))


def margins(edges: Edges, side: int, size: int) -> Floats:
    """Return each node's strength and degree within the partition, as two rows."""
    nodes = edges.ends[side]
    return np.array(
        [np.bincount(nodes, edges.weights, size), np.bincount(nodes, None, size)], float
    )


def add_up(*values: Any) -> Any:
    return sum(values)


def weight_summary(edges: Edges, n_sampled: int) -> WeightSummary:
    sample = edges.take(np.arange(0, len(edges.rows), len(edges.rows) // n_sampled + 1))
    return WeightSummary.of(edges)._replace(sample=sample)


def edges_of(edges: Edges, side: int, is_chosen: Mask) -> Edges:
    return edges.take(is_chosen[edges.ends[side]])


def first_fractional(edges: Edges) -> Edges:
    return edges.take(np.flatnonzero(edges.weights % 1)[:1])


def impossible(edges: Edges, ensemble: Ensemble) -> tuple[Edges, int]:
    """Return the first pair that a fitted model rules out, and the number of such pairs."""
    scores = uncorrected_scores(ensemble, *_as_modelled(edges, ensemble))
    found = np.flatnonzero(is_impossible(ensemble, edges.columns, scores))
    return edges.take(found[:1]), len(found)


def p_values(edges: Edges, ensemble: Ensemble) -> Floats:
    return uncorrected_scores(ensemble, *_as_modelled(edges, ensemble)).p_value


def count_below(p: Floats, bound: float) -> int:
    return int(np.count_nonzero(p <= bound))


def p_values_below(p: Floats, bound: float) -> Floats:
    return p[p <= bound]


class Limits(NamedTuple):
    """Only p-values up to `bound` have a q-value below 1. The other two select the pairs."""

    bound: float
    p_value: float
    advantage: float


def kept_pairs(
    edges: Edges, p: Floats, small_q: Floats, ensemble: Ensemble, labels: Labels, limits: Limits
) -> pd.DataFrame:
    q = np.ones(len(p))
    passes = p <= limits.p_value
    q[p <= limits.bound] = small_q
    edges = edges.take(passes)
    scores = replace(
        uncorrected_scores(ensemble, *_as_modelled(edges, ensemble)), q_value=q[passes]
    )
    kept = np.flatnonzero(meets_threshold(scores.advantage, limits.advantage))
    values = {name: without_subnormals(x) for name, x in scores.take(kept).columns().items()}
    return labelled(edges.take(kept), labels).assign(**values)


def labelled(edges: Edges, labels: Labels) -> pd.DataFrame:
    top, bottom = (labels[s].iloc[edges.ends[s]].reset_index(drop=True) for s in SIDES)
    return pd.DataFrame({"top": top, "bottom": bottom, "weight": edges.weights})


def _as_modelled(edges: Edges, ensemble: Ensemble) -> Edges:
    if ensemble.spec.binary:
        return edges._replace(weights=np.sign(edges.weights))
    return edges


def _as_index(labels: pd.Series, dtype: Any) -> pd.Index:
    return pd.Index(labels.astype(dtype).array, dtype=dtype, tupleize_cols=False)


def _labels(partition: pd.DataFrame, spec: ColumnSpec, keep: Mask) -> list[pd.Series]:
    """Drop any categorical dtype, since categories can differ by partition."""
    columns = (partition[name][keep] for name in (spec.top, spec.bottom))
    return [x.astype(x.cat.categories.dtype) if x.dtype == "category" else x for x in columns]


def _has_blank(partition: pd.DataFrame, spec: ColumnSpec) -> Mask:
    blank = np.zeros(len(partition), bool)
    for column in (partition[spec.top], partition[spec.bottom]):
        if not pd.api.types.is_numeric_dtype(column):
            codes, labels = pd.factorize(column)
            # A missing label has the code -1, which picks the False at the end.
            blank |= np.append(are_blank(labels.tolist()), False)[codes]
    return blank
