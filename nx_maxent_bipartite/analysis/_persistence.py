"""The persistence of every period's advantages, from the scores that the analysis already has."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._arrays import Floats, Mask
from .._graph.panels import match_periods
from .._utils import InputError
from ..validation._history import History, PersistenceOptions
from ..validation._record import record_table
from ..validation._scoring import ScoredGraph


class Marks(NamedTuple):
    """An entry for each pair of a period. `chance` is NaN for a pair that is no candidate."""

    chance: Floats
    is_persistent: Mask

    @property
    def n_candidates(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.chance)))


class Persistence:
    """Where two periods have no node of a side in common, the history starts anew."""

    def __init__(
        self,
        scored: Mapping[Hashable, ScoredGraph],
        coordinates: Mapping[Hashable, float],
        options: PersistenceOptions,
    ) -> None:
        self.options = options
        # For the first period after each break, the error that says what it lacks.
        self.breaks: dict[Hashable, InputError] = {}
        self._histories = [
            History({time: coordinates[time] for time in run}, scored.__getitem__, options)
            for run in self._unbroken_runs(scored)
        ]
        # A period needs `horizon` earlier ones, in which to see what lasted.
        self.marks = {
            history.times[index]: self._marks(history, index)
            for history in self._histories
            for index in range(options.horizon, len(history.times))
        }
        for history in self._histories:
            history.warn_of_uneven_periods()

    def record(self, for_nodes: Collection[Hashable] | None = None) -> pd.DataFrame:
        return record_table(self._histories, self.options, for_nodes)

    def _marks(self, history: History, index: int) -> Marks:
        period = history.period(index)
        forecast = history.forecast(index)
        chance = np.full(len(period.scored.arrays.weights), np.nan)
        chance[period.candidates] = forecast.persistence
        is_persistent = np.zeros(len(chance), bool)
        is_persistent[period.candidates] = forecast.q_value <= self.options.alpha
        return Marks(chance, is_persistent)

    def _unbroken_runs(self, scored: Mapping[Hashable, ScoredGraph]) -> Iterator[list[Hashable]]:
        run: list[Hashable] = []
        for time, current in scored.items():
            try:
                # A period is compared with the one before it, and with the one a horizon before it.
                for n_back in {1, self.options.horizon}:
                    if len(run) >= n_back:
                        match_periods(scored[run[-n_back]].arrays, current.arrays)
            except InputError as error:
                self.breaks[time] = error
                yield run
                run = []
            run.append(time)
        yield run
