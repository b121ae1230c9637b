"""From a matrix of links to fitness and complexity by node."""

from collections.abc import Hashable

import networkx as nx
import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from .._graph import attributes
from .._graph.labels import node_index
from .._graph.sides import Sides
from .._numerics import Floats
from .._numerics.rankings import fitness as iterations
from .._numerics.sparse import without_empty_lines
from .._support import checks
from .._support.checks import counted
from .._support.errors import ConvergenceWarning, InputError, warn
from ..results import FitnessResult

# Each with its default limit of steps.
METHODS = {"standard": 1_000, "stable": 20_000}
# In a run of a fixed length, only values that have fallen this far are worth a warning.
_VANISHING = 1e-6


def write_ranking(G: nx.Graph, result: FitnessResult, prefix: str = "") -> None:
    series = [value for value in vars(result).values() if isinstance(value, pd.Series)]
    attributes.write_nodes(G, series, prefix)


def rank(
    matrix: csr_array,
    sides: Sides,
    method: str = "standard",
    n_iter: int | None = None,
    max_iter: int | None = None,
    tol: float = 1e-10,
    delta: float = 0.1,
) -> FitnessResult:
    checks.choice("method", method, METHODS)
    tol, delta = checks.number("tol", tol, high=1), checks.number("delta", delta)
    if n_iter is not None and max_iter is not None:
        raise InputError("Give n_iter (exactly so many steps) or max_iter (at most), not both.")
    steps = METHODS[method] if max_iter is None else checks.count("max_iter", max_iter)
    steps = steps if n_iter is None else checks.count("n_iter", n_iter)

    rows, columns, linked = without_empty_lines(matrix)
    with np.errstate(all="ignore"):
        if not linked.nnz:
            found = iterations.Scores(np.empty(0), np.empty(0), True, 0)
        elif method == "standard":
            found = iterations.standard(linked, steps, tol, stop_early=n_iter is None)
        else:
            found = iterations.stable(linked, steps, tol, stop_early=n_iter is None, delta=delta)
    if not (np.isfinite(found.log_fitness).all() and np.isfinite(found.log_complexity).all()):
        raise InputError(
            "The weights span too many orders of magnitude for the fitness iteration. "
            "Remove the vanishing ones, or pass weight=None."
        )
    log_fitness, log_complexity = (
        np.full(len(sides.top), -np.inf),
        np.full(len(sides.bottom), -np.inf),
    )
    log_fitness[rows], log_complexity[columns] = found.log_fitness, found.log_complexity
    return FitnessResult(
        **_series("fitness", log_fitness, sides.top),
        **_series("complexity", log_complexity, sides.bottom),
        converged=found.converged,
        n_iter=found.n_iter,
        n_decaying=found.n_decaying,
    )


def _series(name: str, logs: Floats, nodes: list[Hashable]) -> dict[str, pd.Series]:
    index = node_index(nodes)
    columns = {
        name: attributes.without_subnormals(np.exp(logs)),
        f"log_{name}": logs,
        f"{name}_rank": iterations.ranks(logs),
    }
    return {key: pd.Series(values, index, name=key) for key, values in columns.items()}


def warn_if_unsettled(result: FitnessResult, method: str, *, fixed_length: bool) -> None:
    vanishing = np.isfinite(result.log_fitness) & (result.fitness < _VANISHING)
    if result.converged or (fixed_length and not (result.n_decaying and vanishing.any())):
        return
    if result.n_decaying:
        message = (
            f"The fitness of {result.n_decaying:,} of {counted(len(result.fitness), 'top node')} "
            f"decays towards 0 (stopped after {result.n_iter:,} steps). The ranks hold, but for "
            'swaps of close neighbours; for usable values, choose method="stable".'
        )
    else:
        message = f"Fitness had not settled after {result.n_iter:,} steps. Raise max_iter"
        if method == "standard":
            message += ', or choose method="stable": on a disconnected graph it may never settle'
        message += "."
    warn(message, ConvergenceWarning)
