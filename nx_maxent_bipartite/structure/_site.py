"""One site's indices, each tested against its null model, and at a given sampling effort."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._arrays import Edges
from .._graph import BipartiteArrays
from .._graph.labels import node_index
from .._graph.metadata import is_validated
from .._utils import InputError, WarningCode, api_or_cli, format_option, warn
from .._utils.checks import check_int, check_number
from .._utils.limits import check_size_limit, if_adjustable
from .._utils.progress import ProgressCallback
from .._utils.random_state import Seed, check_random_state
from ..null_models._arrays.fixed_margins import curveball_samples
from ..null_models._diagnostics import is_poisson_like
from ..null_models.ensemble_test import (
    MAX_EVENTS,
    empirical_p_value,
    fixed_strength_samples,
    z_score,
)
from ._arrays.module_search import batch_size, search_each
from ._arrays.nestedness import nodf, weighted_nodf
from ._arrays.specialization import entropy_range, h2_prime
from ._input import require_links
from .rarefaction import check_can_rarefy, rarefied_samples
from .specialization import entropy_bounds, use_integer_bounds

# This limits the running time, since every sample is searched for modules.
MAX_EDGES = 50_000
_INDICES = ["nodf", "wnodf", "specialization", "modularity"]
_COLUMNS = ["observed", "null_model", "null_mean", "null_sd", "z_score", "p_value"]
_DEGREES = "bicm, exact degrees"
_STRENGTHS = "poisson, exact strengths"

Indices = dict[str, Callable[[Edges], float]]
# Measured on two cores, for the search and the samples together.
_SECONDS_PER_LINK = 4e-6
_MINUTE = 60


class Site(NamedTuple):
    """A graph that has passed the checks, and the indices of its weights."""

    arrays: BipartiteArrays
    varies: bool
    as_counts: bool
    weighted: Indices

    @classmethod
    def of(
        cls, arrays: BipartiteArrays, counts: bool | None, max_edges: int, max_cells: int
    ) -> Site:
        whole = use_integer_bounds(arrays, counts)
        require_links(arrays, "The structure")
        if min(map(np.count_nonzero, arrays.strengths)) < 2:
            raise InputError("The structure is undefined: it takes two linked nodes on each side.")
        varies = bool(np.ptp(arrays.links.weights))
        as_counts = varies and whole and (bool(counts) or _treat_as_counts(arrays))
        _check_sample_size(arrays, as_counts, max_edges)
        if varies:
            weighted = _weighted_indices(arrays, whole, max_cells)
        else:
            weighted = {}
        return cls(arrays, varies, as_counts, weighted)

    def check_can_rarefy(self, n_events: int | None) -> None:
        if n_events is None:
            return
        check_can_rarefy(self.arrays, n_events)
        if self.varies and not self.as_counts:
            raise InputError(
                "Only counts of events can be rarefied, and these weights were not taken for "
                f"such. If they are, pass {format_option('counts', True)}."
            )

    def n_graphs(self, n_samples: int, n_events: int | None) -> int:
        """Count the graphs that `test` measures, for a progress bar."""
        n_rarefied = n_samples if n_events else 0
        return (1 + self.as_counts) * (1 + n_samples) + n_rarefied

    def test(
        self,
        n_samples: int,
        n_events: int | None,
        seed: Seed,
        max_cells: int,
        advance: ProgressCallback,
    ) -> pd.DataFrame:
        # A whole-number seed starts anew, so that a site's rows don't depend on the others.
        rng = check_random_state(seed)
        table = _test_site(self, n_samples, rng, max_cells, advance)
        if n_events:
            return table.join(_rarefy_site(self, n_events, n_samples, rng, advance))
        return table


def common_effort(sites: Iterable[Site], rarefy: int | bool | None) -> int | None:
    """Return the number of events to thin the sites to, or None."""
    if rarefy is None or rarefy is False:
        return None
    if rarefy is True:
        return int(min(site.arrays.weights.sum() for site in sites))
    return check_int("rarefy", rarefy, low=2)


def stack_sites(tables: Mapping[Hashable, pd.DataFrame]) -> pd.DataFrame:
    keys = node_index(list(tables))
    index = pd.MultiIndex.from_product([keys, _INDICES], names=["site", "index"])
    return pd.concat(tables.values()).set_axis(index)


def _n_linked(arrays: BipartiteArrays) -> tuple[int, int]:
    """Count each side's nodes that have a link. An empty row is a species that was not seen."""
    n_top, n_bottom = map(np.count_nonzero, arrays.strengths)
    return int(n_top), int(n_bottom)


def warn_if_slow(sites: Iterable[Site], n_samples: int) -> None:
    seconds = (
        n_samples
        * _SECONDS_PER_LINK
        * sum(_links_in_a_sample(x.arrays, x.as_counts) for x in sites)
    )
    if seconds > _MINUTE:
        warn(
            f"The table may take minutes, roughly {seconds / _MINUTE:.0f}, because each of "
            f"{n_samples:,} samples is searched for modules.",
            f"Follow the work with {format_option('progress', True)}"
            + if_adjustable(", or lower n_samples")
            + ".",
            WarningCode.SLOW_TABLE,
        )


def _test_site(
    site: Site, n_samples: int, rng: np.random.Generator, max_cells: int, advance: ProgressCallback
) -> pd.DataFrame:
    links = site.arrays.canonical_links
    shape = _n_linked(site.arrays)
    rows: dict[str, list[Any]] = {name: [math.nan, "none"] for name in _INDICES}
    # The indices of weights are tested only for counts. Those of the links are always tested.
    if site.as_counts:
        graphs = chain([links], fixed_strength_samples(links, n_samples, rng, max_cells))
        rows |= _compare(_measure(site.weighted, graphs, rng, advance), _STRENGTHS)
    else:
        rows |= {name: [index(links), "none"] for name, index in site.weighted.items()}
    binary: Indices = {"nodf": lambda edges: nodf(*edges.ends, shape, stable=False)}
    observed = links._replace(weights=np.sign(links.weights))
    graphs = chain([observed], curveball_samples(links, n_samples, rng))
    # Modularity is searched for here only if the test of the counts has not done so.
    search_rng = None if site.as_counts else rng
    rows |= _compare(_measure(binary, graphs, search_rng, advance), _DEGREES)
    if site.varies and not site.as_counts:
        rows["modularity"][1] += ", links only"
    table = pd.DataFrame([dict(zip(_COLUMNS, row, strict=False)) for row in rows.values()])
    return table.set_axis(pd.Index(_INDICES, name="index"))[_COLUMNS]


def _rarefy_site(
    site: Site, n_events: int, n_samples: int, rng: np.random.Generator, advance: ProgressCallback
) -> pd.DataFrame:
    """Each draw is measured without the nodes that it leaves empty."""

    def linked(edges: Edges) -> tuple[int, int]:
        n_top, n_bottom = (len(np.unique(end)) for end in edges.ends)
        return n_top, n_bottom

    def specialization(edges: Edges) -> float:
        top, bottom = (np.bincount(end, edges.weights).astype(float) for end in edges.ends)
        return h2_prime(edges.weights, entropy_range(top, bottom, counts=True))

    indices: Indices = {"nodf": lambda edges: nodf(*edges.ends, linked(edges), stable=False)}
    if site.varies:
        indices["wnodf"] = lambda x: weighted_nodf(*x, linked(x)) if len(x.rows) > 1 else math.nan
        indices["specialization"] = specialization
    draws = rarefied_samples(site.arrays.canonical_links, n_events, n_samples, rng)
    values = _measure(indices, draws, rng, advance)
    low, high = (values.quantile(share) for share in (0.025, 0.975))
    return pd.DataFrame({"rarefied": values.mean(), "rarefied_low": low, "rarefied_high": high})


def _measure(
    indices: Indices,
    graphs: Iterator[Edges],
    rng: np.random.Generator | None,
    advance: ProgressCallback,
) -> pd.DataFrame:
    """Return a row for each graph. With `rng`, each also gets one run of the search for modules."""
    tables = []
    for first in graphs:
        # Each turn of the loop takes a whole batch from the iterator.
        batch = [first, *islice(graphs, batch_size(len(first.rows)) - 1)]
        values = {name: list(map(index, batch)) for name, index in indices.items()}
        if rng is not None:
            values["modularity"] = [q for q, _ in search_each(batch, rng)]
        tables.append(pd.DataFrame(values))
        advance(len(batch))
    return pd.concat(tables)


def _compare(values: pd.DataFrame, null: str) -> dict[str, list[Any]]:
    """The first row is the observed graph, which was measured in the same way as the samples."""
    rows = {}
    for name, column in values.items():
        observed = column.iloc[0]
        sampled = column.to_numpy()[1:]
        z = z_score(observed, sampled)
        p = empirical_p_value(observed, sampled, "two-sided")
        rows[name] = [observed, null, sampled.mean(), column.iloc[1:].std(), z, p]
    return rows


def _treat_as_counts(arrays: BipartiteArrays) -> bool:
    # Validation keeps only the large counts, which is enough to differ from any null model.
    if is_validated(arrays) or arrays.weights.sum() > MAX_EVENTS:
        return False
    poisson_like = is_poisson_like(arrays)
    if not poisson_like:
        warn(
            "The weights vary too much for counts of events with no preference, so they were taken "
            "for continuous quantities, and only the links are tested.",
            f"Say which they are, with {format_option('counts', True)} or "
            f"{format_option('counts', False)}.",
            WarningCode.DISPERSED,
        )
    return poisson_like


def _links_in_a_sample(arrays: BipartiteArrays, as_counts: bool) -> float:
    """Return an upper bound. Independent events spread over more pairs than real ones do."""
    n_pairs = math.prod(map(np.count_nonzero, arrays.strengths))
    if as_counts:
        return min(arrays.weights.sum(), n_pairs)
    return len(arrays.links.weights)


def _check_sample_size(arrays: BipartiteArrays, as_counts: bool, max_edges: int) -> None:
    n_links = len(arrays.links.weights)
    hint = "Use drop_small_nodes" + if_adjustable(" or a validated graph")
    if as_counts and n_links <= check_number("max_edges", max_edges):
        hint = f"Pass {format_option('counts', False)} to test only the links"
    check_size_limit(
        _links_in_a_sample(arrays, as_counts),
        "Each sample would be searched for modules, and could have {} links",
        "max_edges",
        max_edges,
        api_or_cli(hint, "Drop nodes with --min-strength or --min-bottom-strength"),
        cost="time",
    )


def _weighted_indices(arrays: BipartiteArrays, counts: bool, max_cells: int) -> Indices:
    shape = _n_linked(arrays)
    indices: Indices = {"wnodf": lambda edges: weighted_nodf(*edges, shape)}
    # The bounds depend on the strengths alone, which all samples share.
    bounds = entropy_bounds(arrays, counts, max_cells)
    if math.isnan(h2_prime(arrays.links.weights, bounds)):
        warn("Specialisation is undefined: with these totals, no table is more even than another.")
    else:
        indices["specialization"] = lambda edges: h2_prime(edges.weights, bounds)
    return indices
