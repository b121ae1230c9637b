"""One graph's arrays, its fitted models, and the links that each rule keeps."""

from collections.abc import Hashable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._arrays import Mask
from .._graph import BipartiteArrays
from .._graph.labels import display_names
from .._graph.restrict import as_binary
from .._utils.warnings import append_to_warnings, capture_warnings
from ..complexity._diagnostics import has_many_isolates
from ..null_models._families.balassa import BalassaEnsemble
from ..null_models._fit import candidate_specs, resolve_spec
from ..null_models._reference import ABOUT_THE_REFERENCE, MatchedReference
from ..validation._arrays.pit import ks_statistic
from ..validation._scoring import ScoredGraph, Selection, score_edges
from ..validation.model_selection import pit_cdf
from ._options import Options


@dataclass(frozen=True)
class Links:
    """The pairs that one rule keeps under one model."""

    scored: ScoredGraph
    selection: Selection

    @property
    def keep(self) -> Mask:
        return self.selection.keep

    @property
    def count(self) -> int:
        return int(self.keep.sum())

    @cached_property
    def arrays(self) -> BipartiteArrays:
        return self.scored.kept_links(self.selection)

    @cached_property
    def are_too_few(self) -> bool:
        """Whether so few links are kept that a ranking says little."""
        return not self.count or has_many_isolates(self.arrays)

    @property
    def are_rca(self) -> bool:
        """Whether these are the customary links, of RCA >= 1."""
        is_balassas = isinstance(self.scored.ensemble, BalassaEnsemble)
        return is_balassas and self.selection.record.get("threshold") == 1


@dataclass(frozen=True)
class Significance:
    """The pairs that pass the null model's test, and why that test may mislead here."""

    passes: Mask
    caveats: list[str]


class Period:
    """One period or site, or its reference. Each model is fitted once, when it is first needed."""

    def __init__(
        self,
        key: Hashable,
        arrays: BipartiteArrays,
        options: Options,
        reference: MatchedReference | None = None,
        world: "Period | None" = None,
        *,
        is_reference: bool = False,
    ) -> None:
        """`world` is the reference as a graph of its own, unless it is only a list of totals."""
        self.key = key
        self.arrays = arrays
        self.options = options
        self.reference = reference
        self.world = world
        self.is_reference = is_reference
        self._scored: dict[str, ScoredGraph] = {}

    @cached_property
    def names(self) -> dict[Hashable, str]:
        return display_names(self.arrays.G, self.arrays.sides)

    @cached_property
    def row_of(self) -> dict[Any, int]:
        return {node: row for row, node in enumerate(self.arrays.sides.top)}

    def about_it(self) -> AbstractContextManager[None]:
        """Make the warnings say that they concern the reference, if they do."""
        return append_to_warnings(ABOUT_THE_REFERENCE if self.is_reference else "")

    def scored(self, model: str) -> ScoredGraph:
        # "merca" and "merca_d" may be one model, so the fits are kept by their full names.
        name = resolve_spec(model, self.arrays.weights).name
        if name not in self._scored:
            is_binary = candidate_specs(name)[0].binary
            if is_binary:
                arrays = as_binary(self.arrays)
            else:
                arrays = self.arrays
            self._scored[name] = score_edges(arrays, name, self.reference)
        return self._scored[name]

    @cached_property
    def validated(self) -> Links:
        rule = self.options.selection
        model = self.options.model
        if self.is_reference:
            model = rule.model_for_reference(model)
        with self.about_it():
            scored = self.scored(model)
            return Links(scored, rule.select(scored))

    @cached_property
    def rca(self) -> Links:
        # MERCA and the Poisson model have the same mean, so a fit of either gives the RCA.
        fitted = (x for x in self._scored.values() if isinstance(x.ensemble, BalassaEnsemble))
        with self.about_it():
            scored = next(fitted, None) or self.scored("merca")
        return Links(scored, scored.above_mean())

    def links(self, rank_on: str) -> Links:
        if rank_on == "rca":
            return self.rca
        return self.validated

    @cached_property
    def misfit(self) -> float | None:
        scored = self.validated.scored
        if scored.ensemble.spec.binary:
            return None
        return ks_statistic(*pit_cdf(scored.arrays, scored.ensemble))

    @cached_property
    def significance(self) -> Significance:
        if self.options.rule == "significance":
            return Significance(self.validated.keep, [])
        # Only a page shows this test, and it gives these doubts beside the marks.
        with capture_warnings() as caveats:
            selection = self.options.test.select(self.validated.scored)
        return Significance(selection.keep, [warning.message for warning in caveats])
