"""Sort the periods of a panel chronologically, and tell periods from sites."""

import re
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import Any

from ..._graph.panels import sorted_periods
from ..._table_checks.mixed_rows import is_time_column
from ..._table_checks.totals import is_total_label
from ..._utils import format_list, warn
from ..._utils.formatting import singular
from ..._utils.times import parse_dates, time_coordinates

_PART_OF_A_YEAR = re.compile(
    "month|mois|monat|season|week|day|half|term|semester|qtr", re.IGNORECASE
)
_COUNTED_PERIOD = re.compile(
    "(month|mois|monat|season|week|day|half|term|semester|qtr|wave|round)s?", re.IGNORECASE
)


def in_time_order(texts: Iterable[str], columns: list[Any]) -> dict[str, Hashable]:
    """Map the texts, in time order, to numbers if all are numeric, and otherwise to themselves."""
    texts = sorted(texts, key=_natural_key)
    if totals := list(filter(is_total_label, texts)):
        warn(f"The period {totals[0]!r} looks like the sum of the others. Leave its graph out.")
    text_of = _as_keys(texts)
    ordered = {text_of[key]: key for key in sorted_periods(text_of)}
    if time_coordinates(list(text_of)) is None:
        _warn_of_alphabetical_order(texts, columns)
    else:
        _warn_of_ambiguous_dates(list(ordered))
        _warn_of_two_centuries(list(ordered), columns)
    return ordered


def name_of_sites(keys: Iterable[Hashable], columns: list[Any]) -> str | None:
    """Return what one key is, such as "plot", if the keys are not periods."""
    texts = [str(key) for key in keys]
    if not all(isinstance(name, str) for name in columns):
        return None
    are_named_as_times = all(
        is_time_column(name, texts) or _COUNTED_PERIOD.fullmatch(name) for name in columns
    )
    # Sites are often numbered, but are not called "2019-Q1".
    are_dates = not all(map(str.isdecimal, texts)) and time_coordinates(texts) is not None
    if are_named_as_times or are_dates:
        return None
    if len(columns) == 1 and columns[0].isalpha():
        return singular(columns[0])
    return "group"


def _as_keys(texts: list[str]) -> dict[Hashable, str]:
    """Map each key to its text. The keys are numbers if all texts are distinct numbers."""
    # A trailing zero, as in 2015.10, shows that the decimals are months and not fractions.
    for pattern, kind in [(r"-?\d+", int), (r"-?\d+(\.\d*[1-9])?", float)]:
        if all(re.fullmatch(pattern, text) for text in texts):
            numbers: dict[Hashable, str] = {kind(text): text for text in texts}
            if len(numbers) == len(texts):
                return numbers
    return {text: text for text in texts}


def _warn_of_ambiguous_dates(ordered: list[str]) -> None:
    if not all(re.fullmatch(r"\d\d?[./-]\d\d?[./-]\d+.*", text) for text in ordered):
        return
    day_first, month_first = (parse_dates(ordered, day_first=first) for first in (True, False))
    if day_first is None or month_first is None:
        return
    if day_first.is_monotonic_increasing == month_first.is_monotonic_increasing:
        return
    if day_first.is_monotonic_increasing:
        first = "day"
        second = "month"
    else:
        first = "month"
        second = "day"
    warn(
        f"Periods such as {ordered[0]!r} were ordered as {first}, {second}, year, though the "
        f"{second} could come first. Write them as year-month-day to be sure."
    )


def _warn_of_two_centuries(ordered: list[str], columns: list[Any]) -> None:
    """Warn of years like 97, 99 and 01, which are too uneven to be sure of their order."""
    if not all(re.fullmatch(r"\d\d?", text) for text in ordered):
        return
    are_years = all(is_time_column(str(name), []) for name in columns)
    numbers = list(map(int, ordered))
    has_long_gap = any(later - earlier > 50 for earlier, later in pairwise(numbers))
    if are_years and has_long_gap:
        warn(
            f"The periods were ordered as numbers, from {ordered[0]} to {ordered[-1]}. If they "
            "are years of two centuries, that order is wrong.",
            "Write the years with four digits.",
        )


def _warn_of_alphabetical_order(texts: list[str], columns: list[Any]) -> None:
    words = {re.sub(r"[\W\d_]", "", text) for text in texts}
    # Beside a column of years, another column may hold sites, which have no order.
    are_times = len(columns) == 1 or all(
        is_time_column(str(x), []) or _PART_OF_A_YEAR.search(str(x)) for x in columns
    )
    if are_times and len(words) > 1 and all(re.search(r"\d{4}", text) for text in texts):
        warn(
            "Within a year, the periods are in the order of the alphabet: "
            f"{format_list(texts, 4)}.",
            "For the order of time, write them like 2019-03 or 2019-Q1.",
        )


def _natural_key(text: str) -> tuple[Any, ...]:
    """Sort by year first and then in natural order, so that Q2 2020 comes before Q1 2021."""
    year = re.search(r"\d{4}", text)
    # Splitting on a group gives text and digits in turn.
    parts = [int(part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", text))]
    first = year[0] if year else ""
    return first, parts
