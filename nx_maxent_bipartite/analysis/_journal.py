"""The warnings and failures of an analysis, each kept with the result that it concerns."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from contextlib import contextmanager
from enum import Enum, auto
from typing import NamedTuple, TypeVar

from .._utils import InputError
from .._utils.limits import fixed_limits
from .._utils.progress import ProgressCallback
from .._utils.warnings import WarningLog, WarningMessage, capture_warnings
from ..exceptions import ConvergenceError

Item = TypeVar("Item")
Result = TypeVar("Result")


class Step(Enum):
    """The results of an analysis, in the order in which their warnings are listed."""

    READING = auto()
    INPUT = auto()
    VALIDATION = auto()
    MODELS = auto()
    RCA = auto()
    BENCHMARK = auto()
    FITNESS = auto()
    ECI = auto()
    MODULES = auto()
    STRUCTURE = auto()
    PERSISTENCE = auto()
    FOCUS = auto()
    GRAPHS = auto()


# A period that fails in one of these has no results at all.
_ESSENTIAL = (Step.INPUT, Step.VALIDATION)


class Failure(NamedTuple):
    """A result that one period or site lacks. `result` names it, as in "The ranking"."""

    step: Step
    key: Hashable
    result: str
    error: Exception

    @property
    def is_total(self) -> bool:
        return self.step in _ESSENTIAL

    def __str__(self) -> str:
        return f"{self.result} is left out. {self.error}"


class Journal:
    """Warnings by step and by period. Those of a step are issued together, when it is done."""

    def __init__(self, *, is_quiet: bool) -> None:
        """A quiet journal issues nothing, for a caller that prints the warnings itself."""
        self._is_quiet = is_quiet
        self._logs: dict[tuple[Step, Hashable], WarningLog] = {}
        self._failures: dict[tuple[Step, Hashable], Failure] = {}
        self._issued: set[Hashable] = set()

    @property
    def failures(self) -> list[Failure]:
        return sorted(self._failures.values(), key=lambda failure: failure.step.value)

    def log(self, step: Step, key: Hashable = None) -> WarningLog:
        """Return one period's warnings in one step. The key None is for all periods together."""
        return self._logs.setdefault((step, key), WarningLog())

    @contextmanager
    def collect(self, step: Step, key: Hashable = None) -> Iterator[None]:
        # The user of an analysis can't raise a size limit, so no message may advise that.
        with capture_warnings() as found, fixed_limits():
            yield
        self.log(step, key).extend(found)

    def fail(self, step: Step, key: Hashable, result: str, error: Exception) -> None:
        self._failures[step, key] = Failure(step, key, result, error)

    def each(
        self,
        step: Step,
        result: str,
        items: Mapping[Hashable, Item],
        work: Callable[[Item], Result],
        advance: ProgressCallback = lambda _: None,
    ) -> dict[Hashable, Result]:
        """Do the work for each period. One that fails is recorded, and the others go on."""
        results = {}
        for key, item in items.items():
            try:
                with self.collect(step, key):
                    results[key] = work(item)
            except (InputError, ConvergenceError) as error:
                self.fail(step, key, result, error)
            advance(1)
        return results

    def warnings(
        self, steps: Collection[Step] = frozenset(Step), *, with_failures: bool = True
    ) -> WarningLog:
        """Merge the warnings of these steps, so that one cause is listed once."""
        merged = WarningLog()
        # The warnings of a period that has no results concern nothing that is shown.
        without_results = {failure.key for failure in self.failures if failure.is_total}
        for step in (one for one in Step if one in steps):
            for failure in self.failures if with_failures else ():
                if failure.step is step:
                    merged.add(WarningMessage(str(failure)), failure.key)
            for (own_step, key), log in self._logs.items():
                if own_step is step is Step.FOCUS:
                    # These are kept by node, and not by period.
                    merged.extend(log)
                elif own_step is step and key not in without_results:
                    merged.extend(log, key)
        return merged

    def issue(self) -> None:
        """Issue the warnings that are new. Those of the reader were issued when it read."""
        if self._is_quiet:
            return
        new = self.warnings(set(Step) - {Step.READING}).without(self._issued)
        self._issued.update(warning.cause for warning in new)
        new.emit()
