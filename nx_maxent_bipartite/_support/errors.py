"""The package's exceptions and warnings."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import networkx as nx


class InputError(nx.NetworkXError, ValueError):  # type: ignore[misc]
    """A graph, table or argument can't be used. The message gives the cause and the remedy."""


class ConvergenceError(nx.ExceededMaxIterations):  # type: ignore[misc]
    """A fit stopped short of its tolerance.

    Attributes
    ----------
    residual : float
        The largest relative error of a strength or degree when the solver stopped.
    tol : float
        The error that was asked for.
    n_iter : int
        The iterations done.
    """

    def __init__(self, residual: float, tol: float, n_iter: int) -> None:
        # Pickle rebuilds an exception from the arguments given here.
        super().__init__(residual, tol, n_iter)
        self.residual, self.tol, self.n_iter = residual, tol, n_iter

    def __str__(self) -> str:
        return (
            f"The fit stopped after {self.n_iter} iterations with a residual of "
            f"{self.residual:.3g} (largest relative error of a total), above tol={self.tol:g}. "
            'Where the function has them, raise max_iter or tol, and prefer solver="newton".'
        )


class DataWarning(UserWarning):
    """Part of the input was left out, guessed at, or looks like a mistake."""


class ConvergenceWarning(UserWarning):
    """The fitness iteration reached no fixed point."""


# The warnings of the call in progress, by cause.
_HEARD: ContextVar[dict[str, str] | None] = ContextVar("heard", default=None)


def warn(message: str, category: type[Warning] = DataWarning, *, cause: str | None = None) -> None:
    """Warn at the line of the user's code that called into the package."""
    warning, heard = category(message), _HEARD.get()
    vars(warning)["cause"] = cause = cause or str(message)
    if heard is not None:
        if cause in heard:
            return
        heard[cause] = str(message)
    package = Path(__file__).parents[1]
    frame, level = inspect.currentframe(), 1
    while frame is not None and _is_ours(Path(frame.f_code.co_filename), package):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def _is_ours(file: Path, package: Path) -> bool:
    return file.is_relative_to(package) or file.name == "contextlib.py"


@contextmanager
def once(*muted: str) -> Iterator[list[str]]:
    """Within, one cause gives one warning. Afterwards the list holds those that were given."""
    outer = _HEARD.get()
    given: list[str] = []
    known = dict(outer or {}) | dict.fromkeys(muted, "")
    heard = dict(known)
    token = _HEARD.set(heard)
    try:
        yield given
    finally:
        _HEARD.reset(token)
        new = {cause: text for cause, text in heard.items() if cause not in known}
        given += new.values()
        if outer is not None:
            outer.update(new)
