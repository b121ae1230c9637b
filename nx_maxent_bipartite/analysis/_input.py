"""Check and convert the graphs of an analysis, and drop small nodes from them and a reference."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from .._arrays import BOTTOM, TOP, Floats
from .._graph import BipartiteArrays, Nodes, to_weighted_arrays
from .._graph.metadata import drop_node_scores, is_filtered
from .._graph.panels import Panel, iter_periods, prefix_errors_with_period
from .._utils import InputError, WarningCode
from .._utils.warnings import suppress_warnings
from ..complexity._small_nodes import without_small_nodes
from ..null_models._fit import NO_WEIGHT, candidate_specs
from ..null_models._reference import (
    MatchedReference,
    convert_reference,
    match_reference,
    reference_of_period,
    require_reference_model,
)
from ._options import Options
from ._period import Period

_LIMITS = ("min_strength", "min_bottom_strength")


def convert_graphs(
    data: nx.Graph | Panel, options: Options, nodes: Nodes, weight: Hashable | None
) -> dict[Hashable, BipartiteArrays]:
    """Convert each graph. One that is invalid is the caller's mistake, and stops the analysis."""
    converted = {}
    for key, G, top in iter_periods(data, nodes):
        with prefix_errors_with_period(key):
            arrays = to_weighted_arrays(G, top, weight)
            if options.ranking:
                arrays.sides.require_top("A ranking")
            if is_filtered(arrays):
                raise InputError(
                    "The graph is already validated, but an analysis needs all edges. Pass the raw "
                    "graph."
                )
        converted[key] = arrays
    return converted


class PeriodMaker:
    """Pairs each graph with its reference. One that serves several is converted and fitted once."""

    def __init__(self, options: Options, reference: Any, weight: Hashable | None) -> None:
        if reference is not None:
            require_reference_model(candidate_specs(options.model)[0])
        self._options = options
        self._reference = reference
        self._weight = weight
        # By the id of the reference's graph: that graph whole, and without its small bottom nodes.
        self._worlds: dict[int, tuple[BipartiteArrays, Period]] = {}

    def period(self, key: Hashable, arrays: BipartiteArrays) -> Period:
        if not arrays.weights.any():
            raise InputError(NO_WEIGHT)
        reference = reference_of_period(self._reference, key)
        if reference is None:
            return Period(key, self._without_small(arrays, arrays.strengths[BOTTOM]), self._options)

        world = None
        whole: Any = reference
        if isinstance(reference, nx.Graph):
            whole, world = self._world(key, arrays, reference)
        matched = self._match(arrays, whole)
        # A bottom node's size is its total in the reference. If that lacks it, the size is unknown.
        positions = matched.positions[: arrays.shape[BOTTOM]]
        sizes = np.where(positions < 0, np.inf, matched.totals[positions])
        large = self._without_small(arrays, sizes)
        if self._options.min_bottom_strength:
            # The same nodes are now gone from both tables.
            with suppress_warnings(WarningCode.DROPPED_FROM_ONE_TABLE):
                matched = self._match(large, world.arrays if world else self._large_totals(whole))
        return Period(key, large, self._options, matched, world)

    def _match(self, arrays: BipartiteArrays, reference: Any) -> MatchedReference:
        matched = match_reference(arrays, reference, self._weight)
        assert matched is not None
        return matched

    def _world(
        self, key: Hashable, arrays: BipartiteArrays, G: nx.Graph
    ) -> tuple[BipartiteArrays, Period]:
        if id(G) not in self._worlds:
            whole = convert_reference(arrays, G, self._weight)
            limits = None, self._options.min_bottom_strength
            with prefix_errors_with_period("the reference"):
                large = without_small_nodes(whole, limits, whole.strengths, _LIMITS)
            self._worlds[id(G)] = whole, Period(key, large, self._options, is_reference=True)
        return self._worlds[id(G)]

    def _large_totals(self, totals: Any) -> dict[Any, float]:
        limit = self._options.min_bottom_strength
        return {label: total for label, total in totals.items() if total >= limit}

    def _without_small(self, arrays: BipartiteArrays, bottom_sizes: Floats) -> BipartiteArrays:
        """The result has its own copy of the nodes, so the caller's graph is never written on."""
        limits = self._options.min_strength, self._options.min_bottom_strength
        if any(limits):
            arrays.sides.require_top("Dropping small nodes")
        large = without_small_nodes(arrays, limits, (arrays.strengths[TOP], bottom_sizes), _LIMITS)
        # Scores of an earlier run describe other edges. Any that stay get a warning later.
        with suppress_warnings(WarningCode.COPIED_SCORES):
            drop_node_scores(large.G)
        return large


def stored_reading_warnings(source: Any) -> list[str]:
    """Return the warnings that the reader recorded on a graph, or on the graphs of a panel."""
    if isinstance(source, dict):
        graphs = list(source.values())
    else:
        graphs = [source]
    texts = (G.graph.get("reading_warnings", "") for G in graphs if isinstance(G, nx.Graph))
    return list(dict.fromkeys(line for text in texts for line in str(text).splitlines()))
