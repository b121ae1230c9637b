"""Check whether a previously fitted model could have generated a graph's strengths."""

import numpy as np
from scipy.special import ndtri, ndtri_exp

from .._arrays import SIDES, Floats, Ints
from .._arrays.chunking import row_blocks
from .._graph import BipartiteArrays
from .._graph.metadata import is_validated
from .._utils import WarningCode, short_repr, warn
from ._families.base import Ensemble

_RTOL = 1e-8
# Upper bound on the probability of a warning about a sample of the model itself.
_FALSE_ALARM_RATE = 1e-6
# Each variance is a direct sum over pairs, so this budget limits how many nodes are checked.
_MAX_CELLS = 1 << 19
_MIN_NODES = 8
_MIN_WEIGHT_SHARE = 0.01
# Beyond this z-score, a normal tail probability rounds to 0 or 1.
_MAX_Z_SCORE = 8.0
_HINT = "Pass the graph that it was fitted to, or the model's name."


def has_fitted_strengths(arrays: BipartiteArrays, ensemble: Ensemble) -> bool:
    return all(
        np.allclose(arrays.strengths[side], ensemble.sides[side]["strength"], rtol=_RTOL, atol=0)
        for side in ensemble.fitted_sides
    )


def warn_of_data_mismatch(
    arrays: BipartiteArrays, ensemble: Ensemble, *, allow_subgraph: bool
) -> None:
    """Warn of a fit to other data. A subgraph is good enough for scoring its own edges."""
    if has_fitted_strengths(arrays, ensemble):
        return
    if allow_subgraph and _is_subgraph(arrays, ensemble):
        return
    is_filtered = allow_subgraph and is_validated(arrays)
    if not ensemble.spec.keeps_strengths:
        if not is_filtered:
            _warn_of_shifted_links(arrays, ensemble)
        return
    # Validation removes weight, so in a validated graph only too much of it is suspect.
    signs = (1,) if is_filtered else (1, -1)
    for side in ensemble.fitted_sides:
        # The test looks at top nodes, so the sides are swapped to test the bottom ones.
        model = ensemble.swapped() if side else ensemble
        found = arrays.strengths[side]
        expected = model.top["strength"]
        node = _outlying_node(model, found, signs)
        if node is not None:
            name = arrays.sides.both[side][node]
            warn(
                "The model was fitted to other data: it could not have produced this graph's "
                f"strengths. Node {name!r} has {found[node]:.4g} where it expects "
                f"{expected[node]:.4g}, and the whole graph {found.sum() / expected.sum():.3g} "
                "times the weight that it expects.",
                _HINT,
                WarningCode.MODEL_DATA_MISMATCH,
            )
            return


def _warn_of_shifted_links(arrays: BipartiteArrays, ensemble: Ensemble) -> None:
    """Test the links' z-scores, whose scaled sums are standard normal under the model."""
    ends = arrays.links.ends
    scores = -ndtri_exp(ensemble.log_conditional_sf(*arrays.links))
    scores = scores.clip(-_MAX_Z_SCORE, _MAX_Z_SCORE)
    sums = np.concatenate([np.bincount(ends[s], scores, arrays.shape[s]) for s in SIDES])
    by_node = sums / np.sqrt(np.concatenate(arrays.degrees).clip(1))
    overall = scores.sum() / np.sqrt(max(len(scores), 1))
    worst = int(np.abs(by_node).argmax())
    # Each node and the whole graph are tested in both directions, and all share the rate.
    critical_z = -ndtri(_FALSE_ALARM_RATE / (2 * len(sums) + 2))
    if max(abs(overall), abs(by_node[worst])) > critical_z:
        warn(
            "The model was fitted to other data: it could not have produced this graph's weights. "
            f"Those of node {short_repr([*arrays.sides.top, *arrays.sides.bottom][worst])} are "
            f"{by_node[worst]:+.1f} standard errors off, and all together {overall:+.1f}.",
            _HINT,
            WarningCode.MODEL_DATA_MISMATCH,
        )


def _is_subgraph(arrays: BipartiteArrays, ensemble: Ensemble) -> bool:
    """Whether the graph could be the fitted one with some edges removed and no weight changed."""
    for side in ensemble.fitted_sides:
        strength = arrays.strengths[side]
        degree = arrays.degrees[side]
        fitted = ensemble.sides[side]
        gained = (strength > fitted["strength"] * (1 + _RTOL)) | (degree > fitted["degree"])
        shrank = (strength < fitted["strength"] * (1 - _RTOL)) & (degree == fitted["degree"])
        if (gained | shrank).any():
            return False
    # Rounding to a larger unit also removes edges, but leaves the other weights far too small.
    rows, columns, weights = arrays.links
    return bool(weights.sum() >= _MIN_WEIGHT_SHARE * ensemble.mean(rows, columns).sum())


def _outlying_node(model: Ensemble, strengths: Floats, signs: tuple[int, ...]) -> int | None:
    """Return the most extreme top node, if it or a sum over nodes exceeds Bernstein's bound."""
    active, partners = model.active
    mean = model.top["strength"] / model.unit
    gap = strengths / model.unit - mean
    max_nodes = max(_MAX_CELLS // len(partners), _MIN_NODES)
    # The nodes in the combined test must be chosen independently of the observed strengths.
    subset = active[:: (len(active) + max_nodes - 1) // max_nodes]
    outliers = active[np.argsort(-np.abs(gap[active]) / mean[active])[:_MIN_NODES]]
    nodes = np.concatenate([subset, outliers])
    variance, scale = _strength_variance(model, nodes)

    # The combined test weights each node by how precisely it measures a common scale factor.
    precision = (mean[nodes] / variance)[: len(subset)]
    # Each array below has an entry for each checked node, and a last one for the combined test.
    gaps = np.append(gap[nodes], precision @ gap[subset])
    variances = np.append(variance, precision**2 @ variance[: len(subset)])
    scales = np.append(scale, (precision * scale[: len(subset)]).max())
    step_sizes = model.distribution.step_size * np.append(np.ones(len(nodes)), precision.max())
    log_inv_alpha = np.log(4 * (len(active) + 1) / _FALSE_ALARM_RATE)
    # Weights are never negative, so the lower tail is the lighter one.
    bounds = {
        1: np.sqrt(2 * variances * log_inv_alpha) + scales * log_inv_alpha,
        -1: np.sqrt(4 * variances * log_inv_alpha) + step_sizes * log_inv_alpha,
    }
    ratio = np.max([sign * gaps / bounds[sign] for sign in signs], axis=0)
    if ratio.max() > 1:
        return int(nodes[ratio[:-1].argmax()])
    return None


def _strength_variance(model: Ensemble, nodes: Ints) -> tuple[Floats, Floats]:
    """Return each node's strength variance, and the scale of its heaviest-tailed pair."""
    variance = np.empty(len(nodes))
    scale = np.empty(len(nodes))
    partners = model.active[1]
    for block in row_blocks(len(nodes), len(partners)):
        rows = nodes[block, None]
        mean = model.scaled_mean(rows, partners)
        pairs = model.scaled_variance(rows, partners)
        variance[block] = pairs.sum(axis=1)
        scale[block] = (pairs / np.where(mean, mean, 1)).max(axis=1)
    round_off = _RTOL * model.top["strength"][nodes] / model.unit
    return np.maximum(variance, round_off**2), scale + model.distribution.step_size
