"""The scores by node that `fitness_complexity` and `eci_pci` return."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False)
class FitnessResult:
    """What `fitness_complexity` found. Each Series is indexed by node.

    Attributes
    ----------
    fitness, complexity : pandas.Series
        0.0 for a node with no edges, and where a decaying value is too small for a float.
    log_fitness, log_complexity : pandas.Series
        Natural logarithms, which never underflow; -inf for a node with no edges.
    fitness_rank, complexity_rank : pandas.Series
        1 is best. Ties share the best of their places, and nodes with no edges come last.
    converged : bool
        Whether the last step changed no value by more than `tol`.
    n_iter : int
        The steps taken.
    n_decaying : int
        The top nodes whose fitness lost over a quarter in the second half of an unconverged run.
    """

    fitness: pd.Series = field(repr=False)
    complexity: pd.Series = field(repr=False)
    log_fitness: pd.Series = field(repr=False)
    log_complexity: pd.Series = field(repr=False)
    fitness_rank: pd.Series = field(repr=False)
    complexity_rank: pd.Series = field(repr=False)
    converged: bool
    n_iter: int
    n_decaying: int


@dataclass(frozen=True, eq=False, repr=False)
class EciResult:
    """What `eci_pci` found. Each Series is indexed by node, with NaN for those left unscored.

    Attributes
    ----------
    eci : pandas.Series
        Of the top nodes, with mean 0 and population standard deviation 1.
    pci : pandas.Series
        Of the bottom nodes, on the same scale: a node's ECI is the mean PCI of its neighbours.
    """

    eci: pd.Series
    pci: pd.Series

    def __repr__(self) -> str:
        eci, pci = (f"<{s.count():,} of {len(s):,} nodes scored>" for s in (self.eci, self.pci))
        return f"EciResult(eci={eci}, pci={pci})"
