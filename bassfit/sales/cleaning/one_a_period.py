"""Entries in the file's order to one entry a period, oldest first."""

from dataclasses import replace

import numpy as np

from bassfit.errors import Refusal
from bassfit.periods.label import DAYS, MONTHS
from bassfit.periods.spacing import first_day, month_of, regular_days
from bassfit.periods.timescales import PERIODS_PER_YEAR
from bassfit.sales.cleaning.entries import Entries
from bassfit.wording import listed

_MOST_CHANGES = 3  # in the number of rows, over the last 30 dates
_NEGLIGIBLE = 0.04  # of a period's rows; losing the whole period would do more harm


def one_a_period(entries: Entries, every: str | None, running: bool, notes: list[str]) -> Entries:
    if _ascends(entries) and not entries.fiscal and entries.lengths.min() == entries.lengths.max():
        return entries
    if entries.kind == MONTHS:
        entries = _fiscal_months(_without_subtotals(entries, notes), notes)
    if _ascends(entries):
        return entries
    steps = np.diff(entries.starts)
    if (steps <= 0).all() and steps.any():
        entries = entries[np.arange(len(entries.starts))[::-1]]
        notes.append("The file has the newest period first.")
    elif every is None and (steps < 0).any():
        notes.append(f"The {entries.row_word}s are out of order, and were sorted by date.")
    entries = entries[np.argsort(entries.starts, kind="stable")]
    opens = np.flatnonzero(np.diff(entries.starts, prepend=entries.starts[0] - 1))
    if len(opens) == len(entries.starts):
        return entries
    given = ~np.isnan(entries.values)
    counts = np.add.reduceat(given, opens, dtype=int)
    if every is None and (counts > 1).any():
        raise _repeated(entries, opens[counts > 1])
    sums = np.add.reduceat(np.where(given, entries.values, 0), opens)
    if running and _runs_on(entries.values[given]):
        sums = np.fmax.reduceat(entries.values, opens)
    values = np.where(counts > 0, np.round(sums, 10), np.nan)
    if every:
        _leave_out_unfinished(entries, opens, counts, values, every, notes)
    return replace(entries[opens], values=values, drivers=merged_drivers(entries, opens))


def last_of_each_month(entries: Entries, notes: list[str]) -> Entries:
    """Keep each month's last running total.

    Totals announced every so often belong on a calendar of months, not one of days.
    """
    steps = np.diff(entries.starts)
    if not len(steps) or np.median(steps) < 20 or regular_days(entries.starts):
        return entries
    entries = entries[~np.isnan(entries.values)]
    months = month_of(entries.starts)
    last = np.append(np.diff(months) > 0, True)
    if not last.all():
        notes.append("Where a month has several totals, the last was taken.")
    notes.append("Each total stands for the end of the month that it falls in.")
    return replace(entries, kind=MONTHS, starts=months, lengths=np.ones_like(months))[last]


def without_part_month(entries: Entries, notes: list[str]) -> Entries:
    """Drop a last month that is not over.

    After a run of month ends or month starts, a last date off that run is the month so far.
    """
    starts, values = entries.starts, entries.values
    if len(starts) < 4 or np.diff(starts[:-1]).min() < 24 or not (np.diff(starts) % 7).any():
        return entries
    months = month_of(starts)
    into, left = starts - first_day(months), first_day(months + 1) - starts - 1
    short_of_end = left[:-1].max() <= 3 < left[-1]
    past_start = into[-1] > 0 == into[:-1].max() and values[-1] < 0.6 * values[-2]
    if not (short_of_end or past_start):
        return entries
    day = np.datetime64(int(entries.starts[-1]), "D")
    notes.append(f"The figure for {day} covers only part of a period, and was left out.")
    return entries[np.arange(len(starts) - 1)]


def merged_drivers(entries: Entries, opens: np.ndarray) -> np.ndarray:
    """Average each driver's given values in each group of rows. A budget's are summed."""
    counts = np.add.reduceat(~np.isnan(entries.drivers), opens, dtype=float)
    if entries.has_against:
        counts[:, -1] = counts[:, -1] > 0
    return np.add.reduceat(np.nan_to_num(entries.drivers), opens) / np.where(counts, counts, np.nan)


def _ascends(entries: Entries) -> bool:
    return bool((entries.starts[1:] > entries.starts[:-1]).all())


def _runs_on(totals: np.ndarray) -> bool:
    """Whether one total runs through all rows, as beside orders, and not one for each region."""
    return bool((np.diff(totals) < 0).sum() < 0.1 * len(totals))


def _repeated(entries: Entries, opens: np.ndarray) -> Refusal:
    rows = entries.rows[entries.starts == entries.starts[opens[0]]]
    more = f", and {len(opens) - 1:,} more are repeated" if len(opens) > 1 else ""
    otherwise = "If they are different products or a mistake, keep one row a date."
    if flags := entries.where_flags():
        otherwise = f"To keep one row a date, choose as with: {flags}"
    return Refusal(
        f"{entries.row_word}s {listed(np.sort(rows).tolist(), 4)} have the same date{more}. To sum "
        f"such rows, give --every month (or day, week, quarter, year). {otherwise}"
    )


def _leave_out_unfinished(
    entries: Entries,
    opens: np.ndarray,
    counts: np.ndarray,
    values: np.ndarray,
    every: str,
    notes: list[str],
) -> None:
    """Blank the last date's sum if some regions, or some hours of a day, are still to come."""
    dated = np.flatnonzero(counts)
    if len(dated) < 4:
        return
    last, before = dated[-1], dated[-8:-1]
    usual = counts[before[-1]]
    # Regions report on every date, but a few days have as many orders only by chance.
    is_steady = (counts[before[-4:]] == usual).all() and not entries.are_orders
    is_steady &= np.count_nonzero(np.diff(counts[dated[-31:-1]])) <= _MOST_CHANGES
    if is_steady and (usual - counts[last]) / usual > _NEGLIGIBLE * _dates_in(entries, every):
        notes.append(
            f"The last date has {counts[last]} of the usual {usual} figures, and was left out so "
            "that it is not taken for a fall. If it is complete, add a row with 0."
        )
        values[last] = np.nan
    elif every == "day" and entries.kind == DAYS:
        bounds = np.append(opens, len(entries.rows))
        latest = [entries.hours(entries.rows[bounds[n] : bounds[n + 1]]).max() for n in dated[-8:]]
        if latest[-1] < min(latest[:-1]) - 2:
            notes.append("The last day stops hours earlier than the others, and was left out.")
            values[last] = np.nan


def _dates_in(entries: Entries, every: str) -> float:
    """Estimate how many of the entries' dates one period of the sums holds."""
    if entries.kind != DAYS:
        return 1.0
    step = np.median(np.diff(np.unique(entries.starts)))
    return max(PERIODS_PER_YEAR["day"] / PERIODS_PER_YEAR[every] / step, 1.0)


def _without_subtotals(entries: Entries, notes: list[str]) -> Entries:
    """Drop a year that stands beside its own quarters, or a quarter beside its months."""
    starts, lengths = entries.starts, entries.lengths
    if lengths.min() == lengths.max():
        return entries
    given = ~np.isnan(entries.values)
    kept = given | (lengths == lengths.min())
    for length in np.unique(lengths)[1:]:
        shorter = np.unique(starts[given & kept & (lengths < length)])
        own = np.flatnonzero(kept & (lengths == length))
        holds = np.searchsorted(shorter, starts[own] + length) > np.searchsorted(
            shorter, starts[own]
        )
        kept[own[holds]] = False
        for start in np.unique(starts[own[~holds]]):  # its blank parts make way for it
            kept &= (lengths >= length) | (starts < start) | (starts >= start + length)
    if dropped := entries.rows[~kept & given].tolist():
        notes.append(
            f"Left out as totals of shorter periods: {entries.row_word}s {listed(dropped)}."
        )
    return entries[kept]


def _fiscal_months(entries: Entries, notes: list[str]) -> Entries:
    """Put the months of fiscal years in order.

    October 2024, November 2024, December 2024, January 2024: the year is a fiscal one.
    """
    steps = np.diff(entries.starts)
    turns = -11 in steps or (entries.fiscal and 13 in steps)
    if (entries.lengths > 1).any() or not turns or not np.isin(steps, (0, 1, -11, 13)).all():
        return entries
    back, forth = np.flatnonzero(steps == -11), np.flatnonzero(steps == 13)
    if (entries.starts[back] % 12 != 11).any() or len(back) > len(forth) + 1:
        return entries
    months = np.concatenate([[0], np.cumsum(steps != 0)])
    january = back[0] + 1 if len(back) else 0  # from here the fiscal year has the calendar's name
    starts = months + entries.starts[january] - months[january]
    if len(back) == len(forth) == 1 and forth[0] - back[0] < 3:  # only a slip of the year
        starts = months + entries.starts[0]
    notes.append(
        "The year does not turn in January, as in a fiscal year. The months were read "
        f"as running on from {np.datetime64(int(starts[0]), 'M')}."
    )
    return replace(entries, starts=starts)
