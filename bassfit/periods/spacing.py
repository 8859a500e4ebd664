"""From stamps to a frequency: which period each row ends in, and how many periods it covers."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from bassfit.errors import Refusal
from bassfit.periods.label import DAYS, NUMBERS, Frequency

MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_NEAREST_MONTH = {
    closing: f"Dates a few days to either side of a month's {edge} were taken to mark that {edge}. "
    f'If that is wrong, head them "Period {other}".'
    for closing, edge, other in ((True, "end", "start"), (False, "start", "end"))
}
_MONDAY = 4
_WEEK_ENDS = ("WED", "THU", "FRI", "SAT", "SUN", "MON", "TUE")  # 1970 began on a Thursday


@dataclass(frozen=True)
class Spacing:
    """Rows on a calendar. Positions count periods since 1970; week 0 starts on day `anchor`."""

    unit: Frequency
    ends: np.ndarray
    spans: np.ndarray
    anchor: int = 0
    note: str = ""

    def __getitem__(self, chosen: np.ndarray) -> "Spacing":
        return Spacing(self.unit, self.ends[chosen], self.spans[chosen], self.anchor, self.note)

    def periods(self, first: int, last: int) -> pd.Index:
        return _periods(self.unit, self.anchor, first, last).view()

    def label(self, position: int) -> str:
        if self.unit == "week":
            return str(np.datetime64(int(7 * position + self.anchor), "D"))
        if self.unit == "quarter":
            return f"{1970 + position // 4}Q{position % 4 + 1}"
        if self.unit == "period":
            return str(position)
        return str(np.datetime64(int(position), self.unit[0].upper()))  # type: ignore[call-overload]


@lru_cache(maxsize=256)  # the series of one file mostly share their periods
def _periods(unit: Frequency, anchor: int, first: int, last: int) -> pd.Index:
    if unit == "period":
        return pd.RangeIndex(first, last + 1, name="period")
    ordinals, code = np.arange(first, last + 1), unit[0].upper()
    if unit == "week":
        code = f"W-{_WEEK_ENDS[anchor]}"
        ordinals += pd.Period(ordinal=anchor, freq="D").asfreq(code).ordinal
    return pd.PeriodIndex.from_ordinals(ordinals, freq=code, name="period")


def month_of(days: np.ndarray) -> np.ndarray:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def first_day(months: np.ndarray) -> np.ndarray:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def single(unit: Frequency, ends: np.ndarray, anchor: int = 0, note: str = "") -> Spacing:
    return Spacing(unit, ends, np.ones(len(ends), int), anchor, note)


def place(
    kind: int,
    starts: np.ndarray,
    lengths: np.ndarray,
    running: bool,
    loose: bool,
    closing: bool | None = None,
) -> Spacing:
    """The calendar of sorted, different stamps. Uneven days pass if `loose` or `running`.

    `closing` is whether the dates are said to end their periods, or to start them.
    """
    if kind == NUMBERS:
        return single("period", starts)
    if kind != DAYS:
        return _months(starts, lengths)
    if (lengths == 7).all() and not (np.diff(starts) % 7).any():
        return single("week", starts // 7, int(starts[0] % 7))
    steps, spacing = np.diff(starts), regular_days(starts, closing)
    # A few orders can fall like fiscal months by chance, and must stay in their own months.
    if spacing and not (loose and spacing.note in _NEAREST_MONTH.values() and len(steps) < 6):
        return spacing
    if loose or not len(steps) or np.median(steps) <= 3:
        return single("day", starts)
    months = month_of(starts)
    if np.diff(months).all() and (running or 25 <= np.median(steps) <= 35):
        return single("month", months, note="Each date stands for the month that it falls in.")
    if running:
        return single("day", starts)
    raise Refusal(
        "the dates are not evenly spaced in days, weeks, months, quarters or years. To sum the "
        "rows, give --every month (or day, week, quarter, year). For a running total, give "
        "--cumulative."
    )


def regular_days(days: np.ndarray, closing: bool | None = None) -> Spacing | None:
    """Read sorted, different days as weeks, months, quarters or years, if they are spaced so."""
    steps = np.diff(days)
    if not len(steps) or steps.min() < 4:
        return None
    months = month_of(days)
    into, left = days - first_day(months), first_day(months + 1) - days - 1
    four_weekly = len(steps) > 2 and (steps == 28).all()
    if steps.min() >= 24 and not four_weekly:
        # Fiscal months end on a set weekday, and others on a working day, near the month's end.
        edge = (into < 7) | (left < 7)
        in_weeks = len(steps) > 2 and np.isin(steps, (28, 35, 42)).all() and np.median(steps) < 35
        weekday = in_weeks or (not (steps % 7).any() and edge.all())
        if weekday or (into < 7).all() or (left < 7).all() or ((into < 3) | (left < 3)).all():
            guessed = weekday and closing is None
            if not weekday and ((into < 7).all() or (left < 7).all()):
                closing = bool(left[0] < 7)
            elif closing is None:
                closing = not (weekday and _start_weeks(days)) and bool((left < 14).mean() >= 1 / 3)
            nearest = month_of(days + 15) - closing
            if in_weeks:  # the dates may drift by a week or two
                count = np.arange(len(days))
                nearest = int(np.median(nearest - count)) + count
            if np.diff(nearest).all():
                spacing = _months(nearest, np.ones(len(days), int), closing)
                moved = _NEAREST_MONTH[closing]
                return (
                    replace(spacing, note=moved) if guessed or (nearest - months).any() else spacing
                )
        elif np.ptp(into) <= 6 and np.diff(months).all():
            return _months(months, np.ones(len(days), int))
    weeks = np.rint(steps / 7).astype(int)
    if (steps % 7 == 0).mean() < (0.6 if np.median(weeks) == 1 else 1) or np.median(weeks) > 4:
        return None
    anchor = int(np.bincount(days % 7).argmax())
    ends = round((days[0] - anchor) / 7) + np.concatenate([[0], np.cumsum(weeks)])
    moved = "A date that is a few days off stands for the nearest week."
    if np.abs(7 * ends + anchor - days).max() > 6:
        return None
    stride = int(weeks[0]) if len(weeks) > 1 and (weeks == weeks[0]).all() else 1
    if stride > 1:
        note = (
            f"The dates are {stride} weeks apart: each figure covers {stride} weeks from its date."
        )
        return Spacing("week", ends + stride - 1, np.full(len(ends), stride), anchor, note)
    return single("week", ends, anchor, moved if (steps % 7).any() else "")


def _start_weeks(days: np.ndarray) -> bool:
    """Whether these days are the starts of weeks, and not their ends.

    Weeks start on a Monday or a Sunday. Sundays also end them, so those must open a 4-4-5.
    """
    weekday = (days[0] - _MONDAY) % 7
    return weekday == 0 or (weekday == 6 and np.diff(days[:4]).tolist() == [28, 28, 35])


def _months(starts: np.ndarray, lengths: np.ndarray, closing: bool = False) -> Spacing:
    unit: Frequency
    steps = np.diff(starts)
    if (lengths > 1).any():
        common = np.gcd.reduce(np.concatenate([lengths, steps]))
        unit = "year" if common % 12 == 0 else "quarter" if common % 3 == 0 else "month"
        size = MONTHS_IN[unit]
        return Spacing(unit, (starts + lengths - 1) // size, lengths // size)
    stride = int(np.gcd.reduce(steps)) if len(steps) else 1
    unit = "year" if stride % 12 == 0 else "quarter" if stride % 3 == 0 else "month"
    size = MONTHS_IN[unit]
    if stride == 6 and len(steps) > 1:
        ends = starts // 3 + (not closing and starts[0] % 3 == 0)
        note = "The dates are half a year apart, so each figure covers two quarters."
        return Spacing(unit, ends, np.full(len(starts), 2), note=note)
    note = f"The dates are {unit}s apart. Each stands for the calendar {unit} that it falls in."
    aligned = starts[0] % size in (0, size - 1)
    return single(unit, starts // size, note="" if aligned else note)
