"""The package's exceptions and warnings."""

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
        self.residual = residual
        self.tol = tol
        self.n_iter = n_iter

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
