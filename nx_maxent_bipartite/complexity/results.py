"""The scores by node that `fitness_complexity` and `eci_pci` return."""

import html
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ._arrays.fitness import ranks

_N_SHOWN = 5


class _Leaderboard(ABC):
    """Displays a result, as text or HTML, as a headline and the top-ranked nodes of each side."""

    @abstractmethod
    def _headline(self) -> str: ...

    @abstractmethod
    def _scores(self) -> list[tuple[pd.Series, pd.Series]]:
        """Return each side's score and sort key. A logarithm keeps the order despite underflow."""

    def _top_ranked(self) -> pd.DataFrame:
        columns = {}
        for side, (score, order) in zip(("top", "bottom"), self._scores(), strict=True):
            best = np.argsort(-order.to_numpy(), kind="stable")[:_N_SHOWN]
            top_ranked = score.iloc[best[np.isfinite(order.to_numpy()[best])]]
            columns[side] = pd.Series(list(map(str, top_ranked.index)), dtype=object)
            columns[score.name] = pd.Series([f"{x:.4g}" for x in top_ranked], dtype=object)
        return pd.DataFrame(columns).fillna("")

    def __repr__(self) -> str:
        table = self._top_ranked()
        if table.empty:
            return self._headline()
        return f"{self._headline()}\n{table.to_string(index=False)}"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self._headline())}</p>{self._top_ranked().to_html(index=False)}"


@dataclass(frozen=True, eq=False, repr=False)
class FitnessResult(_Leaderboard):
    """The result of `fitness_complexity`. Each Series is indexed by node.

    Attributes
    ----------
    fitness, complexity : pandas.Series
        0.0 for a node with no edges, and where a decaying value is too small for a float.
    log_fitness, log_complexity : pandas.Series
        Natural logarithms, which never underflow; -inf for a node with no edges.
    fitness_rank, complexity_rank : pandas.Series
        1 is best. Ties share the best of their ranks, and nodes with no edges come last.
    converged : bool
        Whether the last step changed no value by more than `tol`.
    n_iter : int
        The steps taken.
    n_decaying : int
        The top nodes whose fitness lost over a quarter in the second half of an unconverged run.
    """

    fitness: pd.Series
    complexity: pd.Series
    log_fitness: pd.Series
    log_complexity: pd.Series
    fitness_rank: pd.Series
    complexity_rank: pd.Series
    converged: bool
    n_iter: int
    n_decaying: int

    def _headline(self) -> str:
        facts = f"converged={self.converged}, n_iter={self.n_iter}, n_decaying={self.n_decaying}"
        return f"FitnessResult({facts})"

    def _scores(self) -> list[tuple[pd.Series, pd.Series]]:
        return [(self.fitness, self.log_fitness), (self.complexity, self.log_complexity)]


@dataclass(frozen=True, eq=False, repr=False)
class EciResult(_Leaderboard):
    """The result of `eci_pci`.

    Each Series is indexed by node, with NaN for those left unscored.

    Attributes
    ----------
    eci : pandas.Series
        Of the top nodes, with mean 0 and population standard deviation 1.
    pci : pandas.Series
        Of the bottom nodes, on the same scale: a node's ECI is the mean PCI of its neighbours.
    eci_rank, pci_rank : pandas.Series
        1 is best, and ties share the best of their ranks.
    """

    eci: pd.Series
    pci: pd.Series

    @property
    def eci_rank(self) -> pd.Series:
        return _ranks(self.eci)

    @property
    def pci_rank(self) -> pd.Series:
        return _ranks(self.pci)

    def _scores(self) -> list[tuple[pd.Series, pd.Series]]:
        return [(self.eci, self.eci), (self.pci, self.pci)]

    def _headline(self) -> str:
        eci, pci = (f"<{s.count():,} of {len(s):,} nodes scored>" for s in (self.eci, self.pci))
        return f"EciResult(eci={eci}, pci={pci})"


def _ranks(scores: pd.Series) -> pd.Series:
    values = ranks(scores.fillna(-np.inf).to_numpy())
    return pd.Series(values, scores.index, "Int64", f"{scores.name}_rank").mask(scores.isna())
