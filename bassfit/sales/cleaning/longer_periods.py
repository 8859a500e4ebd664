"""Stretches of a series that report longer periods, as when months turn into quarterly totals."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from bassfit.errors import Refusal
from bassfit.periods.spacing import Spacing
from bassfit.sales.series import COVERS

_LONGER = {"month": {3: "quarter", 12: "year"}, "quarter": {4: "year"}, "day": {7: "week"}}


def with_longer_periods(
    spacing: Spacing, values: np.ndarray, notes: list[str]
) -> tuple[Spacing, np.ndarray]:
    """Give such figures their spans, or stop where the change of period is not a plain one."""
    unbroken = spacing.ends[-1] - spacing.ends[0] < len(values) and values.all()
    if unbroken or (spacing.spans > 1).any() or len(values) < 3:
        return spacing, values
    if spacing.unit == "month":
        kept = ~_zeros_inside_quarters(spacing.ends, values)
        spacing, values = spacing[kept], values[kept]
    ends, spans = spacing.ends.copy(), spacing.spans.copy()
    steps = np.diff(spacing.ends)
    edges = np.flatnonzero(np.diff(steps, prepend=0, append=0))
    for first, last in pairwise(edges):
        size = int(steps[first])  # the figures `first` to `last` are this far apart
        name = _LONGER.get(spacing.unit, {}).get(size)
        at_end = last == len(steps)
        phase = spacing.ends[first] % size
        short = first + (phase > 0 or first == 0)  # the figures before this cover one period
        jumps = values[short : last + 1].min() > 2 * values[max(0, short - 3) : short].max()
        if name is None or (last - first < (3 if size == 7 else 2) and not (at_end and jumps)):
            continue
        if phase == 0 and size != 7:  # dated by the first month
            run = np.arange(first, last + at_end)
            ends[run] += size - 1
        elif phase == size - 1 or last - first > 2:
            run = np.arange(first + (first > 0), last + 1)
        else:
            continue
        spans[run] = size
        notes.append(
            f"From {spacing.label(ends[run[0]] - size + 1)} to {spacing.label(ends[run[-1]])} "
            f"there is one figure a {name}, so each was read as its {name}'s total. If they are "
            f"single {spacing.unit}s, add a column {COVERS} that holds 1."
        )
    spacing = replace(spacing, ends=ends, spans=spans)
    _refuse_unexplained_change(spacing, values)
    return spacing, values


def _zeros_inside_quarters(months: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Find zeros that stand for blanks.

    Steady monthly sales that turn into 0, 0, total, 0, 0, total have zeros for blanks.
    """
    inside = months % 3 != 2
    blanks = np.zeros(len(values), bool)
    monthly = np.flatnonzero(inside & (values > 0))
    if len(monthly) >= 3 and values[monthly[-3:]].min() >= 10:
        late = np.arange(len(values)) > monthly[-1]
        totals = values[late & ~inside]
        if (late & inside).sum() >= 4 and len(totals) >= 2 and totals.all():
            blanks = late & inside
    return blanks


def _refuse_unexplained_change(spacing: Spacing, values: np.ndarray) -> None:
    """Refuse a change of spacing that nothing explains.

    Last figures that are both far apart and far larger may be totals of longer periods.
    """
    holes = np.diff(spacing.ends) - spacing.spans[1:]
    dense = np.flatnonzero(holes == 0)
    if len(dense) < 3 or len(holes) - dense[-1] <= 3:
        return
    last = dense[-1] + 1
    apart = holes[last:] + 1
    rates = values / spacing.spans
    before = np.median(rates[max(0, last - 4) : last + 1])
    if apart.max() <= 1.3 * apart.min() and rates[last + 1 : last + 4].min() > 1.5 * before > 0:
        raise Refusal(
            f"after {spacing.label(spacing.ends[last])} the figures are {apart.min()} or more "
            f"{spacing.unit}s apart and much larger, as if they were totals of longer periods. "
            f"Add a column {COVERS} with the number of {spacing.unit}s that each figure covers, "
            "or sum the rows with --every."
        )
