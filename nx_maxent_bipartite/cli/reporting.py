"""Errors and warnings on the terminal: each cause once, with flags for Python's keywords."""

import argparse
import sys
import warnings
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from typing import Any, Self

from .._support.errors import ConvergenceError, InputError
from .._support.messages import text_of, worded
from .arguments import as_flags


def wants_progress(args: argparse.Namespace, is_long: bool) -> bool:
    return args.progress or (is_long and sys.stderr.isatty() and find_spec("tqdm") is not None)


class Reporter(ExitStack):
    """Takes over Python's warnings. Those of a panel's periods wait, to be told together."""

    def __enter__(self) -> Self:
        self.failed, self._time = False, None
        self._told: set[str] = set()
        self._waiting: dict[str, tuple[str, list[Hashable]]] = {}
        self.enter_context(warnings.catch_warnings())
        self.callback(self.flush)
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = self._warning
        return self

    @contextmanager
    def period(self, time: Any) -> Iterator[None]:
        """An error within is told, with any period, and the work goes on."""
        outer, self._time = self._time, self._time if time is None else time
        try:
            yield
        except (InputError, ConvergenceError) as error:
            self.error(error)
        finally:
            self._time = outer

    def error(self, problem: BaseException | str) -> None:
        self.failed = True
        text = problem if isinstance(problem, str) else text_of(problem)
        _tell("error", text, [] if self._time is None else [self._time])

    def flush(self) -> None:
        for text, times in self._waiting.values():
            _tell("warning", text, times)
        self._told.update(self._waiting)
        self._waiting.clear()

    def _warning(self, message: Any, *_: Any, **__: Any) -> None:
        text = text_of(message)
        if (cause := getattr(message, "cause", text)) in self._told:
            return
        times = self._waiting.setdefault(cause, (text, []))[1]
        if self._time is None:
            self.flush()
        elif self._time not in times:
            times.append(self._time)


def _tell(kind: str, text: str, times: list[Hashable]) -> None:
    when = f"in {times[0]}: " if times else ""
    others = f" Likewise in {', '.join(map(str, times[1:]))}." if times[1:] else ""
    sys.stdout.flush()
    print(f"{kind}: {when}{worded(text, as_flags)}{others}", file=sys.stderr)
