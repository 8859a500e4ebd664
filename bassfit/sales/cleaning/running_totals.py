"""Running totals and returns, turned into sales that are never negative."""

from dataclasses import replace

import numpy as np

from bassfit.errors import Refusal
from bassfit.periods.spacing import Spacing
from bassfit.periods.timescales import TIMESCALES
from bassfit.sales.cleaning.entries import Entries
from bassfit.sales.options import Options
from bassfit.sales.vocabulary import says_cumulative, says_stock
from bassfit.wording import counted, listed, quoted


def falls_allowed(count: int) -> int:
    """How many revisions a running total of `count` figures may show."""
    return 1 + count // 12


def mostly_rises(values: np.ndarray) -> bool:
    """Whether figures could be a running total: they never fall, or do once in a long run."""
    steps = np.diff(values)
    falls = int((steps < 0).sum())
    return len(steps) > 1 and falls <= (len(steps) > 10) and bool((steps > 0).mean() > 0.5)


def rises_with_dips(values: np.ndarray) -> bool:
    """Whether figures move like a stock, such as subscribers: up, but for small, rare losses."""
    steps = np.diff(values)
    if len(steps) < 5 or (steps > 0).mean() < 0.6:
        return False
    losses = np.maximum(-steps, 0)
    return bool((losses <= 0.05 * values[:-1]).all() and losses.sum() <= 0.12 * steps.sum())


def weigh_rise(spacing: Spacing, values: np.ndarray, notes: list[str]) -> None:
    """Decide whether rising figures are a running total.

    With no word from header or user, rising figures are sales per period, unless absurd.
    """
    launch, unit = np.argmax(values > 0), spacing.unit
    values, ends, spans = values[launch:], spacing.ends[launch:], spacing.spans[launch:]
    if (values[1:] > values[:-1]).sum() <= (len(values) - 1) / 2:
        return
    if not mostly_rises(values):
        if len(values) > 10 and rises_with_dips(values):
            notes.append(
                f"The figures rise with only small dips. They were read as sales per {unit}; if "
                "they are a stock or a running total, such as subscribers, give --cumulative."
            )
        return
    falls = bool((np.diff(values) < 0).any())
    how = "fall only once" if falls else "never fall"
    # Totals are announced now and then; sales per period are not.
    scattered = len(values) >= 5 and spans.sum() < np.ptp(ends) / 2 and np.ptp(np.diff(ends)) > 0
    if scattered or len(values) >= TIMESCALES[unit].surely_running * (1.5 if falls else 1):
        raise Refusal(
            f"the figures {how} in {counted(len(values), unit)}, so they look like a running "
            f"total. Give --cumulative if they are, or --no-cumulative if they are sales per "
            f"{unit}."
        )
    notes.append(
        f"The figures {how}. They were read as sales per {unit}; if they are a running total, "
        "give --cumulative."
    )


def differenced(
    spacing: Spacing, totals: np.ndarray, notes: list[str]
) -> tuple[Spacing, np.ndarray, bool]:
    """The rises of a running total, and whether its first figure goes back to an unknown launch."""
    launched = np.cumsum(totals > 0) > 0
    known = ~(launched & (totals == 0))  # a total cannot return to nothing: that is a blank
    ends, first_span, totals = spacing.ends[known], spacing.spans[0], totals[known]
    kept = _without_falls(totals, spacing, ends)
    if not kept.all():
        notes.append(
            "The running total falls. Later totals were believed, unless they recover at once: "
            f"the total for {listed([spacing.label(end) for end in ends[~kept][:50]])} was set "
            "aside, and the rise across it counts as one figure."
        )
    ends, totals = ends[kept], totals[kept]
    spans = np.diff(ends, prepend=ends[0] - first_span)
    # Subtraction leaves binary dust: 22.3 - 10 is 12.299999999999999.
    rises = np.round(np.diff(totals, prepend=0), 13 - int(np.ceil(np.log10(totals[-1]))))
    rates = (rises / spans)[1:4]
    slack = 1.5 if (spans[1:2] > spans[0]).any() else 4
    opening = bool(len(rates) and rates[0] > 0 and rises[0] / spans[0] > slack * rates.max())
    if opening:
        notes.append(
            f"The first total, for {spacing.label(ends[0])}, is large beside the next rises, so it "
            "was taken as all sales since an earlier launch. If it is one period's sales, put a "
            "total of 0 in the period before."
        )
    return replace(spacing, ends=ends, spans=spans), rises, opening


def _without_falls(totals: np.ndarray, spacing: Spacing, ends: np.ndarray) -> np.ndarray:
    falls = np.flatnonzero(np.diff(totals) < 0) + 1
    kept = np.ones(len(totals), bool)
    for fall in falls:
        recovers = fall + 1 < len(totals) and totals[fall + 1] >= totals[fall - 1]
        kept[fall] = not (recovers and fall > 1 and totals[fall] < totals[fall - 2])
    kept[kept] = totals[kept] <= np.minimum.accumulate(totals[kept][::-1])[::-1]
    restarts = [
        fall
        for fall in falls
        if kept[fall] and fall > 1 and totals[fall] < 0.5 * totals[fall - 2 : fall].min()
    ]
    often = len(falls) > falls_allowed(len(totals)) and not rises_with_dips(totals)
    if often or restarts or totals[-1] <= 0:
        where = listed([spacing.label(end) for end in ends[falls][:50]], 3)
        raise Refusal(
            f"the figures were taken for a running total, but they fall in {where}, too often or "
            "too far for a revision. Correct them, or give --no-cumulative if they are sales per "
            "period. A total that restarts each year cannot be read."
        )
    return kept & (totals >= 0)


def net_of_returns(
    spacing: Spacing, values: np.ndarray, notes: list[str]
) -> tuple[Spacing, np.ndarray]:
    """Take each negative figure off the last sales before it, and leave a zero in its place.

    If those are too small, it is a correction: figures are joined until their sum covers it.
    """
    negative = values < 0
    if not negative.any():
        return spacing, values
    where = listed([spacing.label(end) for end in spacing.ends[negative][:50]], 4)
    if negative.sum() > max(1, len(values) / 3) or values.sum() <= 0:
        raise Refusal(
            f"the figures are negative in {where}, which is too much for returns. Choose the "
            "sales with --sales, or save them as positive numbers."
        )
    kept: list[tuple[int, int, float]] = []
    owed = 0.0
    for end, span, value in zip(spacing.ends, spacing.spans, values, strict=True):
        value, owed = value + owed, 0.0
        if value < 0:
            last = next((at for at in reversed(range(len(kept))) if kept[at][2]), None)
            if last is not None and -value < kept[last][2]:
                kept[last], value = (*kept[last][:2], round(kept[last][2] + value, 10)), 0.0
        while value < 0 and kept:
            last_end, last_span, last_value = kept.pop()
            touching = last_end == end - span
            end, span = (end, span + last_span) if touching else (last_end, last_span)
            value = round(value + last_value, 10)
        if value < 0:
            value, owed = 0.0, value
        kept.append((end, span, value))
    notes.append(
        f"Negative sales in {where} were taken as returns and netted with the sales just before, "
        "so the total is unchanged."
    )
    ends, spans, netted = map(np.array, zip(*kept, strict=True))
    return replace(spacing, ends=ends, spans=spans), netted


def is_running(
    entries: Entries, options: Options, header: str, title: str, notes: list[str]
) -> bool:
    if options.cumulative is not None:
        return options.cumulative
    if says_stock(header) and not says_cumulative(header):
        return _is_stock(entries, header, notes)
    said = f"{quoted(header)} was read as a running total"
    if not says_cumulative(header):
        if not title or not says_cumulative(title):
            return False
        values = entries.values[np.argsort(entries.starts, kind="stable")]
        if not mostly_rises(values[values > 0]):
            return False
        said = "Going by the title, the figures were read as a running total"
    notes.append(f"{said}, and its rises as the sales. If it is not one, give --no-cumulative.")
    return True


def _is_stock(entries: Entries, header: str, notes: list[str]) -> bool:
    """A header such as "Subscribers" may count the new ones or all, so the figures must agree."""
    dates = np.unique(entries.starts, return_inverse=True)[1]
    totals = np.bincount(dates, np.nan_to_num(entries.values))
    if np.count_nonzero(totals) >= 12 and rises_with_dips(totals[totals > 0]):
        notes.append(
            f"{quoted(header)} was read as a stock, or running total, and its rises as the sales. "
            "If it counts only the new ones, give --no-cumulative."
        )
        return True
    notes.append(
        f"{quoted(header)} was read as the new ones in each period. If it is a stock, or running "
        "total, give --cumulative."
    )
    return False
