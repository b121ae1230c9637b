"""Select the rows and labels to read, according to `where=` and `exclude=`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Mask
from ..._utils import InputError, WarningCode, format_list, format_option, short_repr, warn
from ..._utils.checks import as_list
from .header import Table
from .labels import clean, distinct_cells

Where = Mapping[Any, Any] | None
Exclude = Iterable[Any] | Mapping[Any, Any] | None

_SIDES = ("top:", "bottom:")


class _ValueMatcher:
    """Matches labels against the user's values, and tracks the values that haven't matched yet."""

    def __init__(self, given: Any) -> None:
        self.unmatched = as_list(given)
        self._by_text = {strip_decimal_zero(clean(value)): value for value in self.unmatched}
        # The number 4 matches the code 004; the text "4" doesn't.
        self._by_number = {clean(v): v for v in self.unmatched if isinstance(v, Real)}
        self._patterns = [value for value in self.unmatched if isinstance(value, re.Pattern)]
        self.seen: dict[str, bool] = {}

    def __contains__(self, label: str) -> bool:
        if label not in self.seen:
            text = strip_decimal_zero(label)
            if text in self._by_text:
                matched = [self._by_text[text]]
            else:
                matched = []
            matched += [pattern for pattern in self._patterns if pattern.fullmatch(text)]
            if text.isdecimal() and (number := str(int(text))) in self._by_number:
                matched.append(self._by_number[number])
            self.unmatched = [value for value in self.unmatched if value not in matched]
            self.seen[label] = bool(matched)
        return self.seen[label]

    def found(self) -> str:
        return format_list(sorted(filter(None, self.seen)), 30) or "nothing"

    def similar(self, value: object) -> list[str]:
        """Return the labels seen so far that resemble `value`, as spelling suggestions."""
        labels = {x.casefold(): x for x in self.seen}
        wanted = clean(value).casefold()
        same_number = [x for x in labels if x.isdecimal() and x.lstrip("0") == wanted.lstrip("0")]
        prefixed = [x for x in labels if x.startswith(wanted) and not wanted.isdecimal()]
        close = get_close_matches(wanted, labels, 3, 0.75)
        return [labels[x] for x in same_number + close + prefixed]

    def rows(self, column: pd.Series) -> Mask:
        codes, cells = distinct_cells(column)
        return np.array([clean(cell) in self for cell in cells])[codes]


def _for_side(labels: list[Any], side: str) -> list[Any]:
    """Add the unprefixed form of labels like "top:35", which apply to one side only."""
    own = [x for x in labels if isinstance(x, str) and x.startswith(side)]
    return labels + [label.removeprefix(side) for label in own]


def _on_other_side(label: Any) -> Any:
    for side, other in zip(_SIDES, reversed(_SIDES), strict=True):
        if isinstance(label, str) and label.startswith(side):
            return other + label.removeprefix(side)
    return label


def strip_decimal_zero(text: str) -> str:
    """Strip the ".0" that spreadsheets and pandas add to integers, as in the year 2015.0."""
    if whole := re.fullmatch(r"(\d+)[.,]0", text):
        return whole[1]
    return text


@dataclass(frozen=True)
class Filters:
    where: Where
    exclude: Exclude
    drop_negative: bool

    def with_sides_swapped(self) -> "Filters":
        """Return the filters for a transposed matrix, in which "top:35" names a column."""
        if self.exclude is None or isinstance(self.exclude, Mapping):
            return self
        return replace(self, exclude=[_on_other_side(label) for label in as_list(self.exclude)])

    def columns(self) -> list[Any]:
        if self.where is not None and not isinstance(self.where, Mapping):
            raise InputError(
                'where must map columns to values, like {"year": 2015}; '
                f"got {short_repr(self.where)}."
            )
        return [*(self.where or ()), *(self.exclude if isinstance(self.exclude, Mapping) else ())]


class Selection:
    def __init__(self, table: Table, filters: Filters) -> None:
        where = filters.where
        exclude = filters.exclude
        by_column = exclude if isinstance(exclude, Mapping) else {}
        self._names = table.names
        self._wanted = [(table.column(name), _ValueMatcher(v)) for name, v in (where or {}).items()]
        self._unwanted = [(table.column(name), _ValueMatcher(v)) for name, v in by_column.items()]
        self._labels = as_list(() if exclude is None or exclude is by_column else exclude)
        self.excluded = [_ValueMatcher(_for_side(self._labels, side)) for side in _SIDES]
        self.columns = [column for column, _ in self._wanted + self._unwanted]
        self.pooled = [table.names[j] for j, values in self._wanted if len(values.unmatched) > 1]
        self._any_wanted = False

    def rows(self, chunk: pd.DataFrame, label_columns: Iterable[int]) -> Mask:
        keep = np.ones(len(chunk), bool)
        for column, values in self._wanted:
            keep &= values.rows(chunk[column])
        self._any_wanted |= bool(keep.any())
        on_sides = zip(label_columns, self.excluded, strict=False)
        for column, values in [*self._unwanted, *on_sides]:
            if values.unmatched or values.seen:
                keep &= ~values.rows(chunk[column])
        return keep

    def report(self) -> None:
        """Raise if `where` matched no row, and warn about each value that matched none."""
        if self._wanted and not self._any_wanted:
            found = "; ".join(
                f"{self._names[j]!r} holds {values.found()}" for j, values in self._wanted
            )
            raise InputError(
                f"No row meets {format_option('where')}. Choose among the values found: {found}."
            )
        absent = [label for label in self._labels if not any(self._sides_with(label))]
        for name, named, labels in [
            ("where", self._wanted, []),
            ("exclude", self._unwanted, absent),
        ]:
            unmatched = [(label, self.excluded) for label in labels]
            unmatched += [(value, [values]) for _, values in named for value in values.unmatched]
            if unmatched:
                close = dict.fromkeys(
                    x for value, group in unmatched[:3] for v in group for x in v.similar(value)
                )
                if close:
                    hint = f"Did you mean {format_list(close, 5)}?"
                else:
                    hint = "Check the spelling."
                listed = format_list(value for value, _ in unmatched)
                if name == "exclude":
                    code = WarningCode.UNKNOWN_EXCLUSION
                else:
                    code = None
                warn(f"{format_option(name)} names {listed}, which the file lacks.", hint, code)
        # Warn for numeric codes only: "World" is the same on both sides, but code 35 is not.
        for code in (x for x in self._labels if clean(x).isdecimal() and all(self._sides_with(x))):
            warn(
                f"Both sides have the label {code!r}, and it was dropped from both. To name one "
                f"side, pass {format_option('exclude', [f'top:{code}'])} or "
                f"{format_option('exclude', [f'bottom:{code}'])}."
            )

    def _sides_with(self, label: Any) -> list[bool]:
        return [
            any(form not in values.unmatched for form in _for_side([label], side))
            for side, values in zip(_SIDES, self.excluded, strict=True)
        ]
