"""Checks on the rows of a DataFrame and on the cells of a matrix."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._arrays import Floats, Mask
from .._graph.weights import as_floats, weight_error
from .._utils import InputError, format_list, pluralize, short_repr, warn
from .._utils.formatting import to_builtin

# These are error priorities. Only the error with the lowest number is reported.
_NOT_A_NUMBER = 0
_MISSING = 1
_NEGATIVE = 4


@dataclass(frozen=True)
class RowError:
    """An error's first offending row and its count. Counts from a table's partitions are summed."""

    order: int
    first: str
    count: int
    noun: str
    hint: str


def raise_row_errors(errors: Sequence[RowError]) -> None:
    if errors:
        worst = min(errors, key=lambda error: error.order)
        count = sum(error.count for error in errors if error.order == worst.order)
        raise InputError(f"{worst.first} ({pluralize(count, worst.noun)}). {worst.hint}")


@dataclass(frozen=True)
class ColumnSpec:
    """The columns that the user named, and the options that allow rows to be dropped."""

    top: Hashable
    bottom: Hashable
    weight: Hashable | None
    drop_missing: bool
    drop_negative: bool

    def require_columns(self, table: pd.DataFrame) -> None:
        if self.top == self.bottom:
            raise InputError(
                f"top and bottom both name column {self.top!r}. Name two different columns."
            )
        _require_column(table, self.top)
        _require_column(table, self.bottom)
        if self.weight is not None:
            _require_column(table, self.weight)

    def read(self, table: pd.DataFrame) -> tuple[Floats, Mask, list[RowError]]:
        """Return the weights, a mask of the rows to keep, and any errors."""

        def row_name(position: int) -> str:
            return f"Row {to_builtin(table.index[position])!r}"

        weights = np.ones(len(table))
        errors = list[RowError]()
        if self.weight is not None:
            weights, errors = as_weights(table[self.weight].to_numpy(), row_name)
        missing_masks = {
            f"label in column {self.top!r}": table[self.top].isna().to_numpy(),
            f"label in column {self.bottom!r}": table[self.bottom].isna().to_numpy(),
            f"weight in column {self.weight!r}": np.isnan(weights),
        }
        hint = (
            "Pass drop_missing=True to leave them out. If the label is a code such as NA, read the "
            "file with read_table or keep_default_na=False."
        )
        for order, (name, missing) in enumerate(missing_masks.items(), _MISSING):
            if missing.any() and not self.drop_missing:
                first = f"{row_name(int(missing.argmax()))} has a missing {name}"
                errors.append(RowError(order, first, int(missing.sum()), "such row", hint))
        keep = ~np.logical_or.reduce(list(missing_masks.values()))
        if not self.drop_negative:
            errors += negative_weights(np.where(keep, weights, 0), row_name, "row")
        return weights, keep & (weights >= 0), errors

    def warn_of_blanks(self, n_rows: int) -> None:
        if n_rows and not self.drop_missing:
            warn(f"Dropped {pluralize(n_rows, 'row')} with a blank label.")


def are_blank(labels: Sequence[Hashable]) -> Mask:
    """Flag blank labels. Some formats, such as Stata's, store missing text as an empty string."""
    return np.array([isinstance(label, str) and not label.strip() for label in labels], bool)


def as_weights(values: NDArray[Any], name: Callable[[int], str]) -> tuple[Floats, list[RowError]]:
    """Convert the values to floats, with NaN for missing ones, and return any errors too."""
    if values.dtype.kind in "mM":
        raise InputError(
            "The weights are durations or dates. Convert them to numbers in a unit of your choice, "
            "for instance with .dt.total_seconds()."
        )
    if values.dtype.kind == "O":
        values = np.where(pd.isna(values), np.nan, values)
    weights = as_floats(values)
    if weights is not None and not np.isinf(weights).any():
        return weights, []
    errors = list(map(weight_error, values))
    # Missing and negative weights have options of their own, and are reported elsewhere.
    bad = [i for i, error in enumerate(errors) if error not in (None, "NaN", "negative")]
    first = f"{name(bad[0])} has the {errors[bad[0]]} weight {short_repr(values[bad[0]])}"
    hint = (
        "Convert the weights to finite numbers, for instance with pandas.to_numeric, and keep "
        "labels out of them."
    )
    return np.zeros(len(values)), [RowError(_NOT_A_NUMBER, first, len(bad), "bad weight", hint)]


def negative_weights(weights: Floats, name: Callable[[int], str], noun: str) -> list[RowError]:
    where = np.flatnonzero(weights < 0)
    if not where.size:
        return []
    first = f"{name(where[0])} has the negative weight {weights[where[0]]:g}"
    hint = "Pass drop_negative=True to leave them out."
    return [RowError(_NEGATIVE, first, len(where), f"such {noun}", hint)]


def _require_column(table: pd.DataFrame, name: Hashable) -> None:
    if not isinstance(name, Hashable) or name not in table.columns:
        in_index = name is not None and name in table.index.names
        raise InputError(
            f"The table has no column {short_repr(name)}. Its columns are: "
            f"{format_list(table.columns, 50)}."
            + (" That name is in the index: call reset_index() first." if in_index else "")
        )
    column = table[name]
    if column.ndim != 1:
        raise InputError(f"The table has several columns named {name!r}. Rename all but one.")
