"""Periods that have no figure: did they sell nothing, or is the figure unknown?"""

from dataclasses import replace

import numpy as np

from bassfit.periods.calendar import WEEKDAYS
from bassfit.periods.label import DAYS
from bassfit.periods.spacing import MONTHS_IN, Spacing, single
from bassfit.sales.cleaning.entries import Entries
from bassfit.sales.options import Options
from bassfit.tables import limits
from bassfit.wording import counted, listed

_FEW = 4  # beside figures this small, periods without a sale are to be expected
_CHANCE = 0.003


def lists_orders(entries: Entries) -> bool:
    """Whether rows come when something sells, and not once a period or once for each region."""
    dates, counts = np.unique(entries.starts, return_counts=True)
    steps, changes = np.diff(dates), np.diff(counts)
    if len(steps) < 2 or entries.lengths.min() < entries.lengths.max():
        return False
    if entries.are_orders or min((changes > 0).mean(), (changes < 0).mean()) > 0.15:
        return True
    if entries.kind != DAYS or np.count_nonzero(entries.values == 0) > 1:
        return False
    regular = (steps % 7 == 0) | ((steps >= 28) & (steps <= 31))
    return bool(regular.mean() <= 0.6 and (steps > 1).mean() > 0.4)


def shows_only_sales(spacing: Spacing, values: np.ndarray) -> bool:
    """Whether small counts have several holes between them and never a zero, as a till's do."""
    holes = np.diff(spacing.ends) - spacing.spans[1:]
    if holes.sum() < 3 or not (values >= 1).all() or (values % 1).any():
        return False
    at = np.flatnonzero(holes)
    lumpy = spacing.unit == "day" and holes.sum() > len(values) and values.min() == 1
    return len(at) > 1 and bool(np.median([values[at], values[at + 1]]) <= _FEW * (1 + 2 * lumpy))


def with_zeros(
    spacing: Spacing, values: np.ndarray, last: int, why: str, notes: list[str]
) -> tuple[Spacing, np.ndarray]:
    """A zero for each period up to `last` that no figure covers."""
    first = spacing.ends[0]
    absent = np.ones(max(last, spacing.ends[-1]) - first + 1, bool)
    absent[spacing.ends - first] = False
    for end, span in zip(
        *(a[spacing.spans > 1] for a in (spacing.ends, spacing.spans)), strict=True
    ):
        absent[max(end - span + 1 - first, 0) : end - first] = False
    if not absent.any():
        return spacing, values
    notes.append(f"{counted(absent.sum(), spacing.unit)} without a figure sold nothing, {why}")
    return _inserted(spacing, values, first + np.flatnonzero(absent))


def with_closed_days(
    spacing: Spacing, values: np.ndarray, notes: list[str]
) -> tuple[Spacing, np.ndarray]:
    """A zero on each weekday that never has a figure, or has had none for some weeks."""
    if spacing.unit != "day" or (spacing.spans > 1).any():
        return spacing, values
    days = np.arange(spacing.ends[0], spacing.ends[-1] + 1)
    if len(days) == len(values):
        return spacing, values
    given = np.isin(days, spacing.ends)
    # One stocktaking Saturday does not open the Saturdays.
    usual = given & (np.bincount(days % 7, given) > 0.2 * np.bincount(days % 7))[days % 7]
    if not (closed := closed_phases(usual, days % 7)):
        return spacing, values
    shut = np.zeros(len(days), bool)
    for phase in closed:
        own = days % 7 == phase
        shut |= own & ~given & (days > days[own & usual].max(initial=days[0] - 1))
    if not shut.any():
        return spacing, values
    weekdays = sorted((phase + 3) % 7 for phase in closed)  # phases count from a Thursday
    names = listed([f"{WEEKDAYS[day]}s" for day in weekdays])
    notes.append(
        f"{names} have no figures from {spacing.label(days[shut][0])} on, and were read as closed, "
        "with no sales. If their sales are unknown, give --missing gap."
    )
    return _inserted(spacing, values, days[shut])


def closed_phases(active: np.ndarray, phases: np.ndarray) -> tuple[int, ...]:
    """Phases such as Sundays that are idle to the end, too often for chance beside the others."""
    since = {}
    for phase in np.unique(phases).tolist():
        own = np.flatnonzero(phases == phase)
        idle = own[own > own[active[own]].max(initial=-1)]
        # A few holidays can fall on one weekday, so a change needs a longer run.
        if len(idle) >= (2 if len(idle) == len(own) else 4):
            since[phase] = (0 if len(idle) == len(own) else idle[0], len(idle))
    others = ~np.isin(phases, list(since))

    def chance(start: int, count: int) -> float:
        beside = active[start:][others[start:]]
        return (
            ((np.count_nonzero(~beside) + 0.5) / (len(beside) + 1)) ** count if beside.any() else 1
        )

    return tuple(phase for phase, run in since.items() if chance(*run) < _CHANCE)


def _inserted(
    spacing: Spacing, values: np.ndarray, zeros: np.ndarray
) -> tuple[Spacing, np.ndarray]:
    at = np.searchsorted(spacing.ends, zeros)
    ends, spans = np.insert(spacing.ends, at, zeros), np.insert(spacing.spans, at, 1)
    return replace(spacing, ends=ends, spans=spans), np.insert(values, at, 0)


def is_slow_seller(entries: Entries) -> bool:
    """Whether small counts stand at scattered days, as in a till's list of the days that sold."""
    steps = np.diff(entries.starts)
    scattered = entries.kind == DAYS and len(steps) > 5 and steps.min() < 4 < steps.max()
    return scattered and shows_only_sales(single("day", entries.starts), entries.values)


def why_zeros(
    spacing: Spacing, values: np.ndarray, options: Options, orders: bool, as_written: bool
) -> str:
    """Why periods without a figure sold nothing; "" where their sales are unknown."""
    if options.missing or as_written:
        return "as --missing zero says." if options.missing == "zero" else ""
    remedy = "If their sales are unknown, give --missing gap."
    if orders:
        return f"since the file lists orders. {remedy}"
    if shows_only_sales(spacing, values):
        return f"since the figures are small and none is a zero. {remedy}"
    return ""


def last_period(spacing: Spacing, entries: Entries, given: np.ndarray, sure: bool) -> int:
    """The last period on record. One product's rows may stop while the table's others go on."""
    last = int(spacing.ends[given][-1])
    if entries.table_starts is None or not given[-1] or not (sure or spacing.unit == "day"):
        return last
    ahead = int(entries.table_starts[-1] - entries.starts[-1])
    if entries.kind == DAYS and spacing.unit in MONTHS_IN:
        ahead = round(ahead / 30.44)
    ahead //= 7 if spacing.unit == "week" else MONTHS_IN.get(spacing.unit, 1)
    return last + min(ahead, limits.PERIODS)
