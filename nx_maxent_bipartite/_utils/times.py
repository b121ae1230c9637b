"""Read the keys of a panel as points in time."""

import datetime
import re
from collections.abc import Hashable, Sequence
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import NDArray

YEAR = r"(?:1[5-9]|2[01])\d\d"
MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_MONTH_FORMATS = ("%b-%y", "%b %y", "%B-%y", "%Y %b", "%Y-%b", "%Y %B", "%Y-%B")
_WORDS_OF_DATES = re.compile(
    rf"{MONTH}|(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|[ap]m|t|z|utc"
)
# A part of a year is a half, a semester, a quarter or a month.
_PARTS_PER_YEAR = {"h": 2, "s": 2, "q": 4, "m": 12}
_WEEKS_PER_YEAR = 52
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_LONGEST_STEP_OF_YEARS = 10
_PART = r"(?P<unit>[hsqmw]?)(?P<part>\d\d?)"
_YEAR_AND_PART = [rf"(?P<year>{YEAR})[ _:./-]?{_PART}", rf"{_PART}[ _:./-]?(?P<year>{YEAR})"]
_TWO_DIGIT_YEAR = r"(?:[fc]?y ?)?(\d\d?)"
_FINANCIAL_YEAR = rf"(?:fy ?)?({YEAR})[-/](?:\d\d){{1,2}}"
# A bare word or a short number is no date, though pandas would read some as one.
_NO_DATE = r"\D*|\d{1,7}([-.]\d\d?)?"
_NUMBERED = r"(?:[fc]?y|yr|year|t|time|period|wave|round|month|week|day)?[ _]?(-?\d+(?:\.\d+)?)"


def parse_dates(texts: Sequence[str], *, day_first: bool) -> pd.DatetimeIndex | None:
    """Return None unless every text is a date or a month."""
    for form in _MONTH_FORMATS:
        dates = pd.to_datetime(texts, format=form, errors="coerce")
        if not dates.hasnans:
            return dates
    # pandas would take another word for a time zone, and warn of it.
    if not all(map(_WORDS_OF_DATES.fullmatch, re.findall(r"[^\W\d_]+", " ".join(texts).lower()))):
        return None
    # pandas would swap the day and the month of a date that is impossible in the given order.
    numeric = [re.fullmatch(r"(\d\d?)[./-](\d\d?)[./-]\d+", text) for text in texts]
    if any(found and int(found[2 if day_first else 1]) > 12 for found in numeric):
        return None
    dates = pd.to_datetime(texts, format="mixed", dayfirst=day_first, errors="coerce", utc=True)
    if dates.hasnans:
        return None
    return dates


def time_coordinates(keys: Sequence[Hashable]) -> NDArray[np.float64] | None:
    """Place the keys on a time axis of any unit. Return None unless they are distinct times."""
    stamps = [key.start_time if isinstance(key, pd.Period) else key for key in keys]
    if all(isinstance(stamp, datetime.date | np.datetime64) for stamp in stamps):
        readings = [_seconds(pd.to_datetime(stamps, utc=True))]
    elif all(isinstance(key, tuple) for key in keys):
        readings = _read_texts(["-".join(map(str, key)) for key in keys])  # type: ignore[call-overload]
    elif all(isinstance(key, Real) and not isinstance(key, bool) for key in keys):
        readings = _read_numbers(keys)
    else:
        readings = _read_texts([str(key).strip() for key in keys])
    valid = [x for x in readings if np.isfinite(x).all() and len(np.unique(x)) == len(keys)]
    # 2011-12 may be a month or a financial year, and 201912 a month or a number.
    # The reading with the most even steps is taken.
    return min(valid, key=lambda x: round(unevenness(x), 6), default=None)


def unevenness(coordinates: NDArray[np.float64]) -> float:
    """Return the ratio of the longest gap to the shortest."""
    gaps = np.diff(np.sort(coordinates))
    if gaps.size:
        return float(gaps.max() / gaps.min())
    return 1.0


def _read_numbers(keys: Sequence[Hashable]) -> list[NDArray[np.float64]]:
    """Whole numbers are read as text, since 201912 may be a month and 99 a year."""
    numbers = np.array(keys, float)
    if all(number.is_integer() for number in numbers.tolist()):
        return _read_texts([f"{number:.0f}" for number in numbers])
    return [numbers]


def _read_texts(texts: list[str]) -> list[NDArray[np.float64]]:
    """Return the coordinates under every way of reading that fits all the texts."""

    def matches(pattern: str) -> list[re.Match[str]]:
        """Return each text's match, or nothing unless all of them match."""
        found = [x for text in texts if (x := re.fullmatch(pattern, text, re.IGNORECASE))]
        if len(found) == len(texts):
            return found
        return []

    # Of two readings that are equally even, the earlier in this list is taken.
    readings = []
    if found := matches(_TWO_DIGIT_YEAR):
        readings += _across_a_century(np.array([float(x[1]) for x in found]))
    for found in filter(None, map(matches, _YEAR_AND_PART)):
        years, parts = (np.array([float(x[name]) for x in found]) for name in ("year", "part"))
        units = {x["unit"].lower() for x in found}
        for unit, n_parts in _PARTS_PER_YEAR.items():
            if units in ({unit}, {""}) and 1 <= parts.min() <= parts.max() <= n_parts:
                readings.append(years + (parts - 1) / n_parts)
        if units in ({"w"}, {""}) and 1 <= parts.min() <= parts.max() <= _WEEKS_PER_YEAR + 1:
            readings.append(_count_weeks(years, parts))
    for found in filter(None, map(matches, [_NUMBERED, _FINANCIAL_YEAR])):
        readings.append(np.array([float(x[1]) for x in found]))
    readings += _read_month_names(texts)
    if not any(re.fullmatch(_NO_DATE, text) for text in texts):
        # A text that starts with its year has the month before the day.
        orders = [False] if matches(rf"{YEAR}.*") else [True, False]
        for day_first in orders:
            dates = parse_dates(texts, day_first=day_first)
            if dates is not None:
                readings.append(_seconds(dates))
    return readings


def _count_weeks(years: NDArray[np.float64], weeks: NDArray[np.float64]) -> NDArray[np.float64]:
    """Number the weeks through the years. Calendars differ in which years have a week 53."""
    long_years = np.unique(years[weeks > _WEEKS_PER_YEAR])
    # Each earlier year with a week 53 moves the later weeks on by one.
    n_extra_weeks = np.searchsorted(long_years, years)
    return _WEEKS_PER_YEAR * years + weeks + n_extra_weeks


def _across_a_century(numbers: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    """Read 98, 99, 00, 01 as years. Only even steps tell those from days such as 0, 7 and 90."""
    is_early = numbers < 50
    if is_early.all() or not is_early.any():
        return []
    years = numbers + 100 * is_early
    steps = np.unique(np.diff(np.sort(years)))
    # Any two numbers are evenly spaced, so a pair counts only if it is 99 and 00.
    longest_step = _LONGEST_STEP_OF_YEARS if len(years) > 2 else 1
    if len(steps) > 1 or steps[0] > longest_step:
        return []
    return [years]


def _read_month_names(texts: list[str]) -> list[NDArray[np.float64]]:
    """Read names with no year. Consecutive months may run through December, as a season does."""
    numbers = {
        name[:length]: number
        for number, name in enumerate(_MONTH_NAMES.split())
        for length in (3, 4, len(name))
    }
    names = [text.lower().rstrip(".") for text in texts]
    if not names or not all(name in numbers for name in names):
        return []
    months = np.array([numbers[name] for name in names], float)
    for first in np.sort(months):
        since_first = (months - first) % 12
        if since_first.max() == len(months) - 1:
            return [since_first]
    # Months with gaps between them stay in the order of the calendar.
    return [months]


def _seconds(dates: pd.DatetimeIndex) -> NDArray[np.float64]:
    return (dates - dates.min()).total_seconds().to_numpy()
