"""Warnings about a significance test whose model does not suit the graph."""

from .._graph import BipartiteArrays
from .._graph.metadata import is_filtered
from .._utils import WarningCode, api_or_cli, format_option, warn
from ..null_models._data_mismatch import has_fitted_strengths
from ..null_models._diagnostics import (
    UNWEIGHTED_HINT,
    WeightSummary,
    warn_of_dispersion,
    warn_of_model_of_equal_weights,
)
from ..null_models._families.base import Ensemble

# Warn above this ratio of expected to observed links. It is 1.4 for trade and 88 for Last.fm.
_MAX_EXPECTED_LINK_RATIO = 5
_MANY_KEPT = 0.1
_NEARLY_ALL_WHOLE = 0.9


def warn_of_significant_edges(arrays: BipartiteArrays, ensemble: Ensemble, n_kept: int) -> None:
    if not _keeps_many(ensemble, n_kept, len(arrays.links.weights)):
        return
    # In an already filtered graph, the links are few and significant by construction.
    if not is_filtered(arrays) and has_fitted_strengths(arrays, ensemble):
        warn_of_significant_links(WeightSummary.of(arrays.links), ensemble, n_kept)


def _keeps_many(ensemble: Ensemble, n_kept: int, n_links: int) -> bool:
    spec = ensemble.spec
    return not spec.binary and (n_kept >= _MANY_KEPT * n_links or spec.keeps_degrees)


def warn_of_significant_links(links: WeightSummary, ensemble: Ensemble, n_kept: int) -> None:
    """Warn if the model does not suit `links`, which must be all those it was fitted to."""
    spec = ensemble.spec
    keeps_many = _keeps_many(ensemble, n_kept, links.n)
    if not keeps_many or warn_of_model_of_equal_weights(links, ensemble):
        return
    expected = ensemble.expected_edges()
    if expected <= _MAX_EXPECTED_LINK_RATIO * links.n:
        warn_of_dispersion(links.sample, ensemble)
        return
    hint = f"Use {format_option('model', 'bicrema')}, which keeps the number of links too."
    whole = links.n_whole / links.n
    if not spec.discrete and whole >= _NEARLY_ALL_WHOLE:
        discrete = format_option("model", "biwcm_d")
        if whole == 1:
            hint += f" The weights are whole numbers: if they are counts, use {discrete}."
        else:
            hint += f" Most weights are whole: if they count, round the rest and use {discrete}."
    warn(
        f"The graph is too sparse for {spec.name}, which expects {expected:,.0f} links where "
        f"there are {links.n:,}. So {n_kept / links.n:.0%} of them are significant, "
        "many just for being there.",
        hint,
        WarningCode.SPARSE,
    )


def warn_of_binary_validation(n_links: int, ensemble: Ensemble, n_kept: int) -> None:
    if ensemble.spec.binary:
        warn(
            f"The BiCM can hardly validate an edge, and kept {n_kept:,} of "
            f"{n_links:,}: it ignores weights, and one link is too little evidence "
            "among so many tests.",
            f"For weights, use {format_option('model', 'bicrema')}."
            + api_or_cli(f" {UNWEIGHTED_HINT}", ""),
            WarningCode.BINARY_VALIDATION,
        )
