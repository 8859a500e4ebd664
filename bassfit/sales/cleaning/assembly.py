"""Entries to `Sales`: the steps in their order."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bassfit.errors import Refusal
from bassfit.periods.label import DAYS, MONTHS
from bassfit.periods.spacing import MONTHS_IN, Spacing, month_of, place, single
from bassfit.sales.cleaning.absent_periods import (
    closed_phases,
    is_slow_seller,
    last_period,
    lists_orders,
    why_zeros,
    with_closed_days,
    with_zeros,
)
from bassfit.sales.cleaning.entries import OPENING, Entries
from bassfit.sales.cleaning.future_periods import has_happened
from bassfit.sales.cleaning.longer_periods import with_longer_periods
from bassfit.sales.cleaning.one_a_period import (
    last_of_each_month,
    merged_drivers,
    one_a_period,
    without_part_month,
)
from bassfit.sales.cleaning.running_totals import (
    differenced,
    is_running,
    net_of_returns,
    weigh_rise,
)
from bassfit.sales.cleaning.summing import calendar_for, check_longer, longer, summed
from bassfit.sales.options import Options
from bassfit.sales.series import COVERS, Sales
from bassfit.sales.vocabulary import says_cumulative
from bassfit.tables import limits
from bassfit.wording import counted, listed

_NO_DRIVERS = pd.DataFrame()  # a copy costs a tenth of a new one


def assemble(
    entries: Entries,
    options: Options,
    name: str,
    source: str,
    notes: list[str],
    *,
    header: str = "",
    title: str = "",
    spacing: Spacing | None = None,
) -> Sales:
    """Turn entries into a regular series.

    `spacing` is for entries that are already sorted and on a calendar.
    """
    _check_some_sales(entries.values)
    every = options.every
    running = is_running(entries, options, header or name, title, notes)
    orders = bool(every and not running and not options.missing and lists_orders(entries))
    if spacing is None:
        entries = one_a_period(entries, every, running, notes)
        if (
            entries.kind == DAYS
            and entries.covers is None
            and not (every and running)
            and not orders
        ):
            entries = (last_of_each_month if running else without_part_month)(entries, notes)
        spacing = _calendar(entries, options, running)
    notes += filter(None, [spacing.note])
    if entries.covers is not None:
        spacing = _with_covers(spacing, entries)
    listed_rows = calendar = spacing
    if every:
        check_longer(spacing, every)
        calendar = calendar_for(spacing, every, spacing.ends[np.argmax(entries.values > 0)])
        positions = longer(spacing, spacing.ends, every, calendar.anchor)
        listed_rows = replace(calendar, ends=positions, spans=np.ones(len(positions), int))
    _check_reach(listed_rows, entries, running)

    given = ~np.isnan(entries.values)
    if entries.covers is None and given.any():
        figures = entries.values[given]
        given[given] = has_happened(spacing[given], figures, entries.fiscal, running, notes)
    _check_some_sales(entries.values[given])
    opening = entries.covers is not None and entries.covers[given][0] == OPENING
    as_written = running or entries.covers is not None
    zeros = why_zeros(spacing, entries.values, options, orders, as_written)
    last = last_period(spacing, entries, given, sure=orders or options.missing is not None)
    spacing, values = spacing[given], entries.values[given]
    # Days get their zeros after they are summed, since their pauses show whether the end is whole.
    by_days = spacing.unit == "day" and every not in (None, "day")
    if zeros and not running and not by_days:
        spacing, values = with_zeros(spacing, values, last, zeros, notes)
    elif zeros and not running and last > spacing.ends[-1]:
        spacing, values = single("day", np.append(spacing.ends, last)), np.append(values, 0)
    if not as_written:
        if not every or spacing.unit != "day":
            spacing, values = with_longer_periods(spacing, values, notes)
        if options.missing is None and not by_days:
            spacing, values = with_closed_days(spacing, values, notes)
        if options.cumulative is None:
            weigh_rise(spacing, values, notes)
    if every:
        notes.append(f"The rows were {'taken' if running else 'summed'} by {every}.")
        spacing, values = summed(spacing, values, calendar, running, notes)
        _check_some_sales(values)
    if running:
        spacing, values, opening = differenced(spacing, values, notes)
    if zeros and (running or by_days):
        spacing = replace(spacing, spans=np.ones_like(spacing.spans)) if running else spacing
        spacing, values = with_zeros(spacing, values, spacing.ends[-1], zeros, notes)
    spacing, values = net_of_returns(spacing, values, notes)

    first, dense, spans = _laid_out(spacing, values)
    last = first + len(dense) - 1
    _report_edges_and_gaps(spacing, listed_rows, first, dense, spans, entries, notes)
    drivers, against = _drivers(entries, listed_rows, first, last), None
    if entries.has_against:
        drivers, against = drivers.iloc[:, :-1], _per_period(drivers.iloc[:, -1], running)
    return Sales(
        spacing.periods(first, last),
        dense,
        spans,
        bool(opening),
        name,
        source,
        tuple(dict.fromkeys(notes)),
        drivers if len(drivers.columns) else _NO_DRIVERS.copy(deep=False),
        entries.unit,
        against,
        options.keywords(),
        dated_by_last_day=spacing.unit in MONTHS_IN and _are_month_ends(entries),
    )


def _are_month_ends(entries: Entries) -> bool:
    days = entries.starts
    return entries.kind == DAYS and bool((month_of(days + 1) > month_of(days)).all())


def _calendar(entries: Entries, options: Options, running: bool) -> Spacing:
    kind, starts, lengths, table = (
        entries.kind,
        entries.starts,
        entries.lengths,
        entries.table_starts,
    )
    # A slow seller's few rows can be a week or a quarter apart by chance, which its table shows.
    few = options.missing == "zero" and len(starts) <= 4 and lengths.max() == 1
    if few and kind in (DAYS, MONTHS) and table is not None and 1 in np.diff(table):
        return single("day" if kind == DAYS else "month", starts)
    if len(starts) == 1 and lengths[0] == 1 and kind in (DAYS, MONTHS) and not options.every:
        return _lone_date(entries, running)
    loose = bool(options.every or options.missing) or is_slow_seller(entries)
    return place(kind, starts, lengths, running, loose, entries.closing)


def _lone_date(entries: Entries, running: bool) -> Spacing:
    """Place a series of one date.

    One date cannot show how long its period is, but the other series of its table can.
    """
    kind, table = entries.kind, entries.table_starts
    if table is not None and len(table) > 1:
        whole = place(kind, table, np.ones(len(table), int), running, True, entries.closing)
        return whole[table == entries.starts[0]]
    if kind == MONTHS:
        return single("month", entries.starts)
    note = "The only date was read as one day. If it stands for a month, give --every month."
    return single("day", entries.starts, note=note)


def _check_some_sales(values: np.ndarray) -> None:
    if np.isnan(values).all():
        raise Refusal("there are no figures, so there is nothing to forecast.")
    if not (values > 0).any():
        kind = "zero or negative" if (values < 0).any() else "zero"
        raise Refusal(f"every figure is {kind}, so there is nothing to forecast.")


def _with_covers(spacing: Spacing, entries: Entries) -> Spacing:
    assert entries.covers is not None
    given = np.flatnonzero(~np.isnan(entries.values))
    spans = np.maximum(entries.covers, 1)
    wrong = (spans[given[1:]] > np.diff(spacing.ends[given])) | (entries.covers[given[1:]] < 0)
    if wrong.any():
        raise Refusal(
            f"{COVERS} in {entries.row_word} {entries.rows[given[1:][wrong][0]]} reaches back "
            "over the figure before it. Correct it."
        )
    return replace(spacing, spans=spans)


def _check_reach(rows: Spacing, entries: Entries, running: bool) -> None:
    """Refuse a mistyped year before a period is allocated for each step of the way there."""
    count = int(rows.ends[-1] - (rows.ends - rows.spans).min())
    steps = np.diff(rows.ends, append=rows.ends[-1]) - np.append(rows.spans[1:], 0)
    widest = int(steps.argmax())
    strays = min(widest + 1, len(steps) - widest - 1) <= 2
    others = count - steps[widest]
    far = steps[widest] > max(2 * others, 60 if running else 24) or (
        rows.unit == "year" and steps[widest] > max(others, 15) and not running
    )
    if count > limits.PERIODS or (far and strays and len(steps) > 3):
        limit = f"the dates cover {counted(count, rows.unit)}, and the limit is {limits.PERIODS:,}"
        if not far:
            raise Refusal(f"{limit}. Sum the rows into longer periods with --every.")
        word, (before, after) = entries.row_word, entries.rows[widest : widest + 2]
        raise Refusal(
            f"nothing lies between {rows.label(rows.ends[widest])} ({word} {before}) and "
            f"{rows.label(rows.ends[widest + 1])} ({word} {after}), so one of them seems "
            f"mistyped. Correct or remove it, or add blank {word}s for the periods between."
        )


def _laid_out(spacing: Spacing, values: np.ndarray) -> tuple[int, np.ndarray, np.ndarray]:
    """The first period with sales, and a value and a span for every period from there."""
    launch = int(np.argmax(values > 0))
    first = int(spacing.ends[launch] - spacing.spans[launch] + 1)
    places = spacing.ends[launch:] - first
    dense, spans = np.full(places[-1] + 1, np.nan), np.ones(places[-1] + 1, int)
    dense[places], spans[places] = values[launch:] + 0.0, spacing.spans[launch:]
    return first, dense, spans


def _report_edges_and_gaps(
    spacing: Spacing,
    rows: Spacing,
    first: int,
    values: np.ndarray,
    spans: np.ndarray,
    entries: Entries,
    notes: list[str],
) -> None:
    unit, last = spacing.unit, first + len(values) - 1
    if (before := first - int(rows.ends[0])) > 0:
        notes.append(
            f"Dropped {counted(before, unit)} without sales before the launch in "
            f"{spacing.label(first)}."
        )
    blank = rows.ends[np.isnan(entries.values)]
    if (blank > last).any() and not entries.driver_names:
        notes.append(
            f"There are no figures after {spacing.label(last)}, so the history ends there."
        )
    covered = ~np.isnan(values)
    for end in (joined := np.flatnonzero(spans > 1)):
        covered[end - spans[end] + 1 : end] = True
    if len(joined):
        notes.append(
            f"Sums of several {unit}s, each fitted as one observation: "
            f"{counted(len(joined), 'figure')}."
        )
    if len(gaps := np.flatnonzero(~covered)):
        where = listed([spacing.label(first + gap) for gap in gaps[:4]] + [""] * (len(gaps) - 4), 4)
        notes.append(
            f"No figure for {where}: a missing {unit} is a gap, not a zero. If nothing was sold, "
            "give --missing zero."
        )
    sold = values[values > 0]
    if values[-1] == 0 and sold[-1] >= max(0.3 * sold.max(), 10):
        if unit == "day" and last % 7 in closed_phases(values > 0, np.arange(first, last + 1) % 7):
            return
        notes.append(
            "Sales drop to zero at the end. If those periods are still to come, leave them blank."
        )


def _per_period(against: pd.Series, running: bool) -> pd.Series:
    """Take the rises of a budget that is a running total, as the sales are or its header says."""
    if says_cumulative(str(against.name)) or (running and against.dropna().is_monotonic_increasing):
        return against.diff().where(np.arange(len(against)) > 0, against)
    return against


def _drivers(entries: Entries, rows: Spacing, first: int, last: int) -> pd.DataFrame:
    if not entries.driver_names:
        return _NO_DRIVERS.copy(deep=False)
    opens = np.flatnonzero(np.diff(rows.ends, prepend=rows.ends[0] - 1))
    means, ends, spans = merged_drivers(entries, opens), rows.ends[opens], rows.spans[opens]
    last = int(ends[~np.isnan(means).all(axis=1)].max(initial=last))
    table = np.full((last - first + 1, means.shape[1]), np.nan)
    for end, span, mean in zip(ends - first, spans, means, strict=True):
        table[max(end - span + 1, 0) : max(end + 1, 0)] = mean
    return pd.DataFrame(table, rows.periods(first, last), list(entries.driver_names))
