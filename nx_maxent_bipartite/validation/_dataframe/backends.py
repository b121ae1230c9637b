"""Run tasks on the partitions of a table: eagerly for pandas, and lazily for Dask."""

import pickle
import threading
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..._utils.checks import import_optional
from ...exceptions import InputError

_FAN_IN = 6
_PIECE_SIZE = 4_000_000
# Dask's configuration is global, and two threads that restore it out of order would leave it set.
_CONFIG_LOCK = threading.Lock()


class PandasBackend:
    """Treats the table as a single partition, and runs every task immediately."""

    def __init__(self, table: Any) -> None:
        self.table = table

    def empty(self) -> pd.DataFrame:
        return self.table.iloc[:0]

    def parts(self, columns: list[Hashable]) -> list[Any]:
        return [self.table[columns]]

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return function(*arguments)

    def share(self, value: Any) -> Any:
        """Send a large value to the workers once, and return a handle to pass to tasks."""
        return value

    def persist(self, parts: list[Any]) -> list[Any]:
        """Compute the partitions once and keep them for later passes."""
        return parts

    def compute(self, results: list[Any]) -> list[Any]:
        return results

    def shuffle(self, parts: list[Any]) -> list[Any]:
        """Move the rows of each `pair` into one partition."""
        return parts

    def join(self, parts: list[Any], empty: pd.DataFrame) -> Any:
        return parts[0]

    def map(self, function: Callable[..., Any], parts: list[Any], *arguments: Any) -> list[Any]:
        return [self.call(function, part, *arguments) for part in parts]

    def reduce(self, combine: Callable[..., Any], parts: list[Any]) -> Any:
        # Combining a few parts at a time keeps any one worker from having to hold them all.
        while len(parts) > 1:
            groups = (parts[i : i + _FAN_IN] for i in range(0, len(parts), _FAN_IN))
            parts = [self.call(combine, *group) for group in groups]
        return parts[0]


class DaskBackend(PandasBackend):
    def __init__(self, table: Any) -> None:
        super().__init__(table)
        self._dask = import_optional("dask", "dask", "A Dask table")
        self._frames = import_optional("dask.dataframe", "dask", "A Dask table")

    def empty(self) -> pd.DataFrame:
        return self._frames.utils.make_meta(self.table)

    def parts(self, columns: list[Hashable]) -> list[Any]:
        return list(self.table[columns].to_delayed())

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._dask.delayed(function, pure=False)(*arguments)

    def share(self, value: Any) -> Any:
        # A scattered value is lost with its worker, whereas the scheduler can run a task again.
        # Dask warns of a large task graph, so the value is submitted in pieces.
        content = pickle.dumps(value)
        pieces = (content[i : i + _PIECE_SIZE] for i in range(0, len(content), _PIECE_SIZE))
        held = [self.persist([self.call(bytes, piece)])[0] for piece in pieces]
        return self.persist([self.call(_unpickle, *held)])[0]

    def persist(self, parts: list[Any]) -> list[Any]:
        return list(self._dask.persist(*parts))

    def compute(self, results: list[Any]) -> list[Any]:
        return list(self._dask.compute(*results))

    def shuffle(self, parts: list[Any]) -> list[Any]:
        empty = pd.DataFrame({"pair": np.empty(0, np.intp), "weight": np.empty(0)})
        return list(self.join(parts, empty).shuffle("pair", ignore_index=True).to_delayed())

    def join(self, parts: list[Any], empty: pd.DataFrame) -> Any:
        # Dask would turn object columns into strings, so that the label 1 became "1".
        with _CONFIG_LOCK, self._dask.config.set({"dataframe.convert-string": False}):
            return self._frames.from_delayed(parts, meta=empty, verify_meta=False)


def get_backend(table: Any) -> PandasBackend:
    if isinstance(table, pd.DataFrame):
        return PandasBackend(table)
    if hasattr(table, "map_partitions") and hasattr(table, "columns"):
        return DaskBackend(table)
    hint = "For a graph, call validated_subgraph."
    if hasattr(table, "to_pandas"):
        hint = "Convert this one with its to_pandas method."
    raise InputError(
        f"table must be a pandas or a Dask DataFrame; got {type(table).__name__}. {hint}"
    )


def _unpickle(*pieces: bytes) -> Any:
    return pickle.loads(b"".join(pieces))
