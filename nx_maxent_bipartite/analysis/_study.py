"""The results of an analysis. Each is computed for all periods when it is first needed."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any, TypeVar

import networkx as nx
import numpy as np
import pandas as pd

from .._arrays import TOP
from .._graph import Nodes
from .._graph.labels import resolve_labels, top_labels_by_id
from .._graph.panels import (
    Panel,
    is_history,
    is_panel,
    prefix_errors_with_period,
    site_name,
    sorted_periods,
)
from .._utils import InputError, WarningCode, pluralize, short_repr, warn
from .._utils.progress import progress_bar
from .._utils.times import time_coordinates
from .._utils.warnings import WarningLog, WarningMessage
from ..complexity._eci_sign import high_option
from ..complexity._small_nodes import core_of
from ..null_models._reference import ABOUT_THE_REFERENCE
from ..validation._history import require_periods
from ..validation._record import warn_of_many_lapses
from ..validation.model_selection import (
    models_for_reference,
    models_table,
    resolve_models,
    score_each,
)
from ._benchmark import Benchmark, EciVerdict, judge_eci
from ._input import PeriodMaker, convert_graphs, stored_reading_warnings
from ._journal import Journal, Step
from ._options import Options
from ._period import Links, Period
from ._persistence import Persistence
from ._ranking import Ranking, Scores
from ._skill import Skill, measure_skill
from ._structure import Modules, Structure, compute_structure

Item = TypeVar("Item")
Result = TypeVar("Result")

# Complexity is learnt from how top nodes differ, and two differ in only one way.
_MIN_REFERENCE_NODES = 3


class Study:
    """Results are dicts by period or site, in which a single graph has the key None."""

    def __init__(
        self,
        data: nx.Graph | Panel,
        options: Options,
        reference: Any = None,
        nodes: Nodes = None,
        weight: Hashable | None = "weight",
        *,
        told: Iterable[WarningMessage] | None = None,
    ) -> None:
        """`told` has the warnings of a caller that read the files, and prints all others too."""
        self.options = options
        self.journal = Journal(is_quiet=told is not None)
        self.has_reference = reference is not None
        converted = convert_graphs(data, options, nodes, weight)
        self.is_panel = is_panel(data)
        self.is_history = is_history(data, options.history)
        self.key_name = "period"
        if self.is_panel and not self.is_history:
            self.key_name = site_name(data) or "site"
        if self.is_history:
            self.keys = sorted_periods(converted)
        else:
            self.keys = list(converted)
        self.top_labels = top_labels_by_id((one.G, one.sides) for one in converted.values())

        self.journal.log(Step.READING).extend(
            _reading_warnings(data, reference) if told is None else told
        )
        maker = PeriodMaker(options, reference, weight)
        keys = {key: key for key in self.keys}
        self._inputs = self.journal.each(
            Step.INPUT, self._whole_period, keys, lambda key: maker.period(key, converted[key])
        )
        self._require_some(self._inputs)
        self._check_what_was_asked_for()
        with self.journal.collect(Step.INPUT):
            options.fitness.warn_of_unused_gamma()
        self.journal.issue()

    @cached_property
    def periods(self) -> dict[Hashable, Period]:
        """The periods that could be validated."""
        n_periods = len(self._inputs)
        progress = n_periods > 1 and self.options.shows_progress(is_long=True)
        with progress_bar(progress, n_periods, self.key_name) as advance:
            validated = self.journal.each(
                Step.VALIDATION, self._whole_period, self._inputs, lambda x: x.validated, advance
            )
        self._require_some(validated)
        self.journal.issue()
        return {key: self._inputs[key] for key in validated}

    @property
    def last(self) -> Hashable:
        return next(reversed(self.periods))

    @cached_property
    def rank_on(self) -> str:
        """The option of that name, unless the validated links are too few and RCA may stand in."""
        options = self.options
        if options.rank_on == "validated" and options.falls_back_on_rca and options.ranking:
            links = [period.validated for period in self.periods.values()]
            if any(one.are_too_few and not one.are_rca for one in links):
                return "rca"
        return options.rank_on

    @property
    def has_fallen_back(self) -> bool:
        return self.rank_on != self.options.rank_on

    @cached_property
    def advantages(self) -> dict[Hashable, Links]:
        """The links that rankings, the product space, changes, persistence and advice use."""
        rank_on = self.rank_on
        return self._each(Step.RCA, "The RCA", self.periods, lambda period: period.links(rank_on))

    @cached_property
    def models(self) -> dict[Hashable, pd.DataFrame]:
        return self._each(Step.MODELS, "The table of models", self.periods, self._compare_models)

    @cached_property
    def benchmarks(self) -> dict[Hashable, Benchmark]:
        rank_on = self.rank_on
        sources = {}
        for key in self.advantages:
            period = self.periods[key]
            if reason := self.why_no_benchmark(key):
                with self.journal.collect(Step.BENCHMARK, key):
                    warn(
                        f"There is no ranking or advice, because {reason}.",
                        "For those, compare with the table of a larger population.",
                        WarningCode.NO_BENCHMARK,
                    )
            else:
                sources[key] = period.world or period
        # A reference that serves several periods has one benchmark.
        by_source: dict[Period, Benchmark] = {}

        def benchmark_of(source: Period) -> Benchmark:
            if source not in by_source:
                by_source[source] = Benchmark(source, rank_on)
            return by_source[source]

        return self._each(Step.BENCHMARK, "The ranking", sources, benchmark_of)

    def why_no_benchmark(self, key: Hashable) -> str | None:
        period = self._inputs[key]
        if period.reference is None:
            return None
        if period.world is None:
            return "the reference has only totals, and not the nodes that make them up"
        n_top = int((period.world.arrays.strengths[TOP] > 0).sum())
        if n_top < _MIN_REFERENCE_NODES:
            return f"the reference has only {pluralize(n_top, 'top node')} to learn complexity from"
        return None

    @cached_property
    def rankings(self) -> dict[Hashable, Ranking]:
        if not self.options.ranking:
            return {}
        parts = {
            key: (self.periods[key], self.advantages[key], benchmark)
            for key, benchmark in self.benchmarks.items()
        }
        return self._each(Step.FITNESS, "The ranking", parts, lambda part: Ranking(*part))

    def why_no_ranking(self, key: Hashable) -> str | None:
        if not self.options.ranking:
            return "none was asked for"
        if key not in self.rankings:
            return self.why_no_benchmark(key) or "it failed, as a warning explains"
        if self.rankings[key].has_too_few_links:
            return "too few links are kept to rank by"
        return None

    @cached_property
    def eci_verdicts(self) -> dict[Hashable, EciVerdict]:
        benchmarks = {key: ranking.benchmark for key, ranking in self.rankings.items()}
        verdicts = judge_eci(benchmarks, self.options, self.journal, is_history=self.is_history)
        # With no benchmark there is no ECI, which is a failure if the user asked for it.
        for key in self.periods if self.options.eci else ():
            if reason := self.why_no_benchmark(key):
                error = InputError(f"ECI and PCI are not determined, because {reason}.")
                self.journal.fail(Step.ECI, key, "ECI", error)
        self.journal.issue()
        return verdicts

    @cached_property
    def eci(self) -> dict[Hashable, Scores]:
        """ECI and PCI in the periods in which they are shown."""
        return {
            key: self.rankings[key].eci_scores(verdict.indices)
            for key, verdict in self.eci_verdicts.items()
            if verdict.indices is not None and verdict.is_shown
        }

    @cached_property
    def modules(self) -> dict[Hashable, Modules]:
        return self._each(Step.MODULES, "The search for modules", self.periods, Modules.of)

    def modules_of(self, key: Hashable) -> Modules | None:
        """Return one site's modules. A page draws a few, and need not search all the others."""
        if self.options.modules:
            return self.modules.get(key)
        if key not in self.structure.tables:
            return None
        return Modules.of(self.periods[key])

    @cached_property
    def structure(self) -> Structure:
        found = compute_structure(self.periods, self.options, self.journal)
        self.journal.issue()
        return found

    @cached_property
    def persistence(self) -> Persistence | None:
        if not self.is_history or self.options.persistent is False:
            return None
        scored = {key: links.scored for key, links in self.advantages.items()}
        coordinates = time_coordinates(self.keys)
        # Keys that were declared to be periods, and are no times, are taken as evenly spaced.
        if coordinates is None:
            coordinates = np.arange(len(self.keys), dtype=float)
        by_key = dict(zip(self.keys, map(float, coordinates), strict=True))
        with self.journal.collect(Step.PERSISTENCE):
            found = Persistence(scored, by_key, self.options.persistence)
            warn_of_many_lapses(found.record(), found.options)
        for key, error in found.breaks.items():
            self._report_break(key, error)
        if self.options.persistent and not found.marks and not found.breaks:
            error = InputError("Too few periods are left for it. Add earlier ones.")
            self.journal.fail(Step.PERSISTENCE, self.last, "Persistence", error)
        self.journal.issue()
        return found

    @cached_property
    def record(self) -> pd.DataFrame | None:
        """The record of persistence, if the history is long enough to have one."""
        if self.persistence is None:
            return None
        record = self.persistence.record()
        if len(record):
            return record
        return None

    @cached_property
    def skill(self) -> Skill | None:
        """How well nearness has predicted new advantages, if there is a history to tell."""
        if not self.is_history:
            return None
        return measure_skill(self.rankings)

    def finish(self) -> None:
        """Compute every result that the options ask for, so that all warnings are known."""
        # Reading a cached property computes it.
        _ = self.eci, self.persistence
        if self.options.compare_models:
            _ = self.models
        if self.options.modules:
            _ = self.modules
        if self.options.structure:
            _ = self.structure

    @property
    def steps_shown(self) -> set[Step]:
        """The steps whose results a summary or a file has. A user may have asked for others too."""
        optional = {
            Step.MODELS: self.options.compare_models,
            Step.MODULES: self.options.modules,
            Step.STRUCTURE: self.options.structure,
            Step.FOCUS: False,
        }
        return {step for step in Step if optional.get(step, True)}

    def warnings_shown(self, focus: Iterable[WarningLog] = ()) -> WarningLog:
        """Return the warnings about what the options ask for, and then those of each focus."""
        self.finish()
        log = self.journal.warnings(self.steps_shown)
        for of_node in focus:
            log.extend(of_node)
        return log

    def find_top_nodes(self, argument: str, wanted: Any) -> dict[Hashable, Any]:
        """Return the labels, by id, of the top nodes that an argument names."""
        return resolve_labels(self.top_labels, argument, wanted)

    @property
    def _whole_period(self) -> str:
        return f"This {self.key_name}"

    def _each(
        self,
        step: Step,
        result: str,
        items: Mapping[Hashable, Item],
        work: Callable[[Item], Result],
    ) -> dict[Hashable, Result]:
        results = self.journal.each(step, result, items, work)
        self.journal.issue()
        return results

    def _require_some(self, results: Mapping[Hashable, Any]) -> None:
        """If no period is left, raise the error of the first."""
        if not results:
            failure = self.journal.failures[0]
            with prefix_errors_with_period(failure.key):
                raise failure.error

    def _check_what_was_asked_for(self) -> None:
        options = self.options
        if options.persistent:
            if not self.is_history:
                raise InputError(
                    "Persistence needs a history. Pass a dict of graphs by period, with "
                    "history=True if its keys are not times."
                )
            require_periods(self.keys, options.horizon + 1, options.horizon, "Persistence")
        if options.ranking:
            self._check_cores()

    def _check_cores(self) -> None:
        """Raise if no period has a core to rank, or none has the node that is to set the sign."""
        sources = [
            period.world or period
            for key, period in self._inputs.items()
            if self.why_no_benchmark(key) is None
        ]
        cores = {}
        errors = []
        for source in sources:
            try:
                cores[source] = core_of(source.arrays, self.options.core_share)[0]
            except InputError as error:
                errors.append(error)
        if errors and not cores:
            raise errors[0]
        if self.options.high is None or not cores:
            return
        labels = self.top_labels
        if self.has_reference:
            labels = top_labels_by_id((one.arrays.G, one.arrays.sides) for one in cores)
        (node,) = resolve_labels(labels, high_option(), [self.options.high])
        if not any(node in one.row_of and core[one.row_of[node]] for one, core in cores.items()):
            raise InputError(
                f"{short_repr(self.options.high)} was dropped or is outside the core, and so can't "
                f"set the sign of ECI. Give {high_option()} a larger node."
            )

    def _compare_models(self, period: Period) -> pd.DataFrame:
        if period.reference is None:
            models = None
        else:
            models = models_for_reference(period.arrays)
        names = resolve_models(models, lambda: period.arrays)
        scored = score_each(names, lambda _: period.arrays, lambda _, name: period.scored(name))
        return models_table(scored, self.options.test.alpha, self.options.test.correction)

    def _report_break(self, key: Hashable, error: InputError) -> None:
        if self.options.persistent:
            self.journal.fail(Step.PERSISTENCE, key, "Persistence", error)
            return
        with self.journal.collect(Step.PERSISTENCE, key):
            warn(
                "The history is broken before this period, so persistence and changes start anew "
                f"from it. {error}",
                code=WarningCode.BROKEN_HISTORY,
            )


def _reading_warnings(data: Any, reference: Any) -> list[WarningMessage]:
    own = stored_reading_warnings(data)
    of_reference = [text + ABOUT_THE_REFERENCE for text in stored_reading_warnings(reference)]
    return [WarningMessage(text) for text in (*own, *of_reference)]
