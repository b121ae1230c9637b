"""The graphs that a report is about, and the results that its sections share."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from .._graph import to_binary_arrays
from .._graph.labels import labels_of, node_index, resolve_labels, top_labels_by_id
from .._graph.sides import find_sides
from .._utils import InputError
from .._utils.random_state import Seed
from .._utils.warnings import WarningLog, capture_warnings
from ..complexity._diagnostics import has_many_isolates
from ..complexity._indices import Indices
from ..complexity.eci import add_eci_pci, eci_pci
from ..complexity.fitness import add_fitness_complexity, fitness_complexity
from ..complexity.rank_intervals import rank_intervals
from ..complexity.results import EciResult
from ..null_models.model import recorded_model
from ..validation.changed_edges import changed_edges
from ..validation.persistence import backtest_persistence, persistent_subgraph
from ..validation.significance import validated_subgraph

Graphs = dict[Hashable, nx.Graph]


class Complexity(NamedTuple):
    """The bottom nodes' values by label. They are PCI, unless there is a `doubt` about ECI."""

    values: pd.Series
    doubt: str | None
    # The node of highest ECI, which carries the sign of the whole panel.
    high: Hashable


@dataclass
class Study:
    """Raw and validated graphs by period or site. A single graph has the key None.

    All have the `bipartite` and `weight` attributes. If `ranks` is set, the kept graphs have their
    fitness. `options` are those of `validated_subgraph`, and `persistence` those of
    `persistent_subgraph`.
    """

    raw: Graphs
    kept: Graphs
    model: Any
    options: dict[str, Any]
    is_history: bool
    references: dict[Hashable, Any]
    persistence: dict[str, Any] = field(default_factory=dict)
    # What one key of the graphs is, such as "period" or "site".
    key_name: str = "period"
    ranks: bool = True
    method: Any = "stable"
    high: Hashable = None
    seed: Seed = 0
    structure: pd.DataFrame | None = None
    rarefied_to: int | None = None
    # Whether this study replaces one whose kept edges were too few to rank.
    is_fallback: bool = False
    _cache: dict[Any, Any] = field(default_factory=dict)

    @property
    def last(self) -> Hashable:
        return next(reversed(self.raw))

    @property
    def has_reference(self) -> bool:
        return self.references[self.last] is not None

    @cached_property
    def for_ranking(self) -> "Study":
        """This study, or one of RCA >= 1 if in some period too few edges were kept."""
        if all(map(can_rank, self.kept.values())) or self.is_rca:
            return self
        kept = {
            time: validated_subgraph(G, "merca", rule="mean", reference=self.references[time])
            for time, G in self.raw.items()
        }
        for V in kept.values():
            add_fitness_complexity(V, method=self.method)
        persistence = {name: x for name, x in self.persistence.items() if name != "threshold"}
        return replace(
            self,
            kept=kept,
            model="merca",
            options={"rule": "mean"},
            persistence=persistence,
            is_fallback=True,
            _cache={},
        )

    @property
    def is_rca(self) -> bool:
        V = self.kept[self.last]
        spec, rule = recorded_model(V), (V.graph["rule"], V.graph.get("threshold"))
        return spec is not None and spec.advantage_name == "RCA" and rule == ("mean", 1)

    @cached_property
    def spaces(self) -> Graphs:
        """The validated graphs that give proximity and complexity: the reference's, if any."""
        if not all(isinstance(one, nx.Graph) for one in self.references.values()):
            return self.kept
        model: Any = "merca" if self.options.get("rule") == "mean" else self.model
        return {t: validated_subgraph(G, model, **self.options) for t, G in self.references.items()}

    def complexity(self, time: Hashable) -> Complexity:
        if ("complexity", time) not in self._cache:
            self._cache["complexity", time] = self._find_complexity(time)
        return self._cache["complexity", time]

    def eci_ranks(self, time: Hashable) -> dict[Hashable, int]:
        V = self.kept[time]
        if "eci_method" not in V.graph and time in self._indices:
            with capture_warnings():
                add_eci_pci(V, pci=_by_label(self.spaces[time], self._indices[time].pci))
        return nx.get_node_attributes(V, "eci_rank")

    def intervals(self, time: Hashable) -> pd.DataFrame:
        V = self.kept[time]
        if "intervals" in V.graph:
            names = {"rank": "fitness_rank", "low": "fitness_rank_low", "high": "fitness_rank_high"}
            return pd.DataFrame({key: nx.get_node_attributes(V, x) for key, x in names.items()})
        if ("intervals", time) not in self._cache:
            with capture_warnings():
                self._cache["intervals", time] = rank_intervals(
                    V, method=self.method, seed=self.seed
                )
        return self._cache["intervals", time]

    def changes(self, before: Hashable, after: Hashable) -> pd.DataFrame:
        if ("changes", before, after) not in self._cache:
            pair = (self.references[before], self.references[after]) if self.has_reference else None
            with capture_warnings():
                table = changed_edges(
                    self.raw[before], self.raw[after], self.model, reference=pair, **self.options
                )
            self._cache["changes", before, after] = table
        return self._cache["changes", before, after]

    @property
    def horizon(self) -> int:
        return self.persistence.get("horizon", 1)

    @property
    def alpha(self) -> float:
        return self.persistence.get("alpha", 0.05)

    def candidates(self, time: Hashable) -> nx.Graph | None:
        """Return the period's advantages with their persistence, if it has enough history."""
        if not self.is_history or list(self.raw).index(time) < self.horizon:
            return None
        options: dict[str, Any] = self._persistence_options | {"alpha": 1, "at": time}
        return persistent_subgraph(self.raw, self.model, **options)

    @cached_property
    def record(self) -> pd.DataFrame | None:
        if not self.is_history or len(self.raw) <= 2 * self.horizon:
            return None
        return backtest_persistence(self.raw, self.model, **self._persistence_options)

    @property
    def _persistence_options(self) -> dict[str, Any]:
        return self.persistence | {"reference": self.references if self.has_reference else None}

    @cached_property
    def _indices(self) -> dict[Any, EciResult]:
        """ECI and PCI of the periods in which they are determined, with one sign."""
        determined = {}
        # `complexity` reports what is wrong with them.
        with capture_warnings():
            for time, V in self.spaces.items():
                with suppress(InputError):
                    eci_pci(V)
                    determined[time] = V
            if list(determined) == [None]:
                return {None: eci_pci(determined[None], high=self.high)}
            return eci_pci(determined, high=self.high) if determined else {}

    def _find_complexity(self, time: Hashable) -> Complexity:
        times = list(self.raw)[: list(self.raw).index(time) + 1] if self.is_history else [time]
        arrays = {t: to_binary_arrays(self.spaces[t], None) for t in times}
        found = {t: self._indices[t] for t in times if t in self._indices}
        indices = {t: (x.eci.to_numpy(), x.pci.to_numpy()) for t, x in found.items()}
        V, anchor = self.spaces[time], None
        if self.high is not None:
            labels = top_labels_by_id((G, find_sides(G, None)) for G in self.spaces.values())
            (anchor,) = resolve_labels(labels, "high", [self.high])
        doubt: str | None = "it is not determined in these data"
        if time in indices:
            top = arrays[time].sides.top
            row = top.index(anchor) if anchor in top else None
            doubt = Indices(arrays[time], *indices[time], 0.0, WarningLog(), row).reason_to_doubt()
        if doubt is None:
            return Complexity(_by_label(V, found[time].pci), None, found[time].eci.idxmax())
        with capture_warnings():
            logs = fitness_complexity(V, method="stable").log_complexity.replace(-np.inf, np.nan)
        return Complexity(_by_label(V, (logs - logs.mean()) / (logs.std(ddof=0) or 1)), doubt, None)


def can_rank(V: nx.Graph) -> bool:
    return bool(V.size()) and not has_many_isolates(to_binary_arrays(V, None))


def _by_label(V: nx.Graph, values: pd.Series) -> pd.Series:
    return values.set_axis(node_index(labels_of(V, list(values.index), "bottom")))
