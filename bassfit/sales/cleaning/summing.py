"""`--every`: sum short periods into longer ones, without mistaking a part for the whole."""

import numpy as np

from bassfit.errors import Refusal
from bassfit.periods.options import UNITS
from bassfit.periods.spacing import MONTHS_IN, Spacing, first_day, month_of, single
from bassfit.sales.cleaning.absent_periods import closed_phases
from bassfit.wording import listed


def check_longer(spacing: Spacing, every: str) -> None:
    if spacing.unit == "period":
        raise Refusal(f"--every {every} needs dates with years, and the periods are only numbered.")
    if UNITS.index(every) < UNITS.index(spacing.unit):
        raise Refusal(
            f"the rows are {spacing.unit}s, which cannot be split into {every}s. Give --every "
            f"{spacing.unit} or longer."
        )


def longer(spacing: Spacing, positions: np.ndarray, every: str, anchor: int) -> np.ndarray:
    """The longer period that each position falls in. A week goes by its own date."""
    if spacing.unit == every:
        return positions
    if spacing.unit in MONTHS_IN:
        return positions * MONTHS_IN[spacing.unit] // MONTHS_IN[every]
    days = _days(spacing, positions)
    return (days - anchor) // 7 if every == "week" else month_of(days) // MONTHS_IN[every]


def _days(spacing: Spacing, positions: np.ndarray) -> np.ndarray:
    return 7 * positions + spacing.anchor if spacing.unit == "week" else positions


def summed(
    spacing: Spacing, values: np.ndarray, target: Spacing, running: bool, notes: list[str]
) -> tuple[Spacing, np.ndarray]:
    """Put figures on the calendar of `target`: their sums, or the last of a running total."""
    every, anchor = target.unit, target.anchor
    if spacing.unit == every:
        return spacing, values
    lasts = longer(spacing, spacing.ends, every, anchor)
    firsts = longer(spacing, spacing.ends - spacing.spans + 1, every, anchor)
    if spacing.unit == "week":
        lasts = firsts
        notes.append(f"Each week counts in the {every} of its date, so some {every}s hold more.")
    # A figure that reaches over a boundary joins the periods on both sides into one.
    opens = np.flatnonzero(np.concatenate([[True], firsts[1:] > lasts[:-1]]))
    closes = np.append(opens[1:], len(values)) - 1
    ends = lasts[closes]
    spans = ends - firsts[opens] + 1
    sums = values[closes] if running else np.round(np.add.reduceat(values, opens), 10)
    whole = np.ones(len(ends), bool)
    if spacing.unit in MONTHS_IN:
        size = MONTHS_IN[every] // MONTHS_IN[spacing.unit]
        reaches_end = spacing.ends[closes] % size == size - 1
        covered = np.add.reduceat(spacing.spans, opens)
        covered[0] += (spacing.ends[0] - spacing.spans[0] + 1) % size  # before launch
        whole = reaches_end if running else covered == size * spans
    else:
        whole[-1] = _last_is_whole(_days(spacing, spacing.ends), closes, ends, target)
    if len(ends) > 1 and not whole[-1]:
        notes.append(
            f"{target.label(ends[-1])} is only partly covered, up to "
            f"{spacing.label(spacing.ends[-1])}, and was left out so that it is not taken for a "
            "fall. If it is complete, add a row at its end, with 0 if none were sold."
        )
    whole[-1] |= len(ends) == 1
    if holed := [target.label(end) for end in ends[:-1][~whole[:-1]][:50]]:
        notes.append(f"Left out because a {spacing.unit} of it is missing: {listed(holed)}.")
    return Spacing(every, ends[whole], spans[whole], anchor), sums[whole]


def calendar_for(spacing: Spacing, every: str, first: int) -> Spacing:
    """An empty calendar of the longer periods. Weeks start on the day `first`."""
    anchor = spacing.anchor if spacing.unit == "week" else first % 7
    return single(every, np.zeros(0, int), int(anchor))  # type: ignore[arg-type]


def _last_is_whole(days: np.ndarray, closes: np.ndarray, ends: np.ndarray, target: Spacing) -> bool:
    """Whether the rows stop no earlier than closed weekdays and the usual pauses explain."""
    if target.unit == "week":
        bounds = 7 * np.array([ends, ends + 1]) + target.anchor
    else:
        bounds = first_day(np.array([ends, ends + 1]) * MONTHS_IN[target.unit])
    lasts, stops = days[closes], bounds[1]
    # Where weeks or days follow closed months, only they show how often rows come.
    months = np.flatnonzero(np.diff(days) < 24)
    if len(months) and months[0] >= 3 and np.diff(days[: months[0] + 1]).max() <= 35:
        days, lasts, stops = days[months[0] :], lasts[-1:], stops[-1:]
    span = np.arange(max(days[0], days[-1] - 365), days[-1] + 1)
    closed = closed_phases(np.isin(span, days), span % 7)
    if len(days) > 1 and not (np.diff(days[-4:]) % 7).any() and np.diff(days[-4:]).min() == 7:
        closed = tuple(phase for phase in range(7) if phase != days[-1] % 7)
    is_open = [(weekday + 4) % 7 not in closed for weekday in range(7)]  # from Monday

    def open_between(after: np.ndarray, before: np.ndarray) -> np.ndarray:
        return np.busday_count((after + 1).astype("M8[D]"), before.astype("M8[D]"), is_open)

    idle, pauses = open_between(lasts, stops), open_between(days[-60:-1], days[-60:][1:])
    pause = np.quantile(pauses, 0.9, method="higher") if len(pauses) else 0
    usual = np.median(idle[-7:-1]) if len(idle) > 1 else 0
    return bool(idle[-1] <= max(usual, min(pause, 0.3 * (bounds[1, -1] - bounds[0, -1]))))
