"""Figures for periods that have not happened yet. They are projections, not sales."""

import datetime

import numpy as np

from bassfit.periods.spacing import MONTHS_IN, Spacing
from bassfit.sales.series import COVERS
from bassfit.wording import counted


def today() -> datetime.date:
    return datetime.date.today()


def has_happened(
    spacing: Spacing, values: np.ndarray, fiscal: bool, running: bool, notes: list[str]
) -> np.ndarray:
    """Which figures to keep."""
    kept = np.ones(len(values), bool)
    if spacing.unit == "period" or spacing.ends[-1] < (now := _position(spacing, today())):
        return kept
    ahead = spacing.ends - spacing.spans + 1 > now
    if fiscal and spacing.unit != "day":  # a fiscal year may be named a year ahead of the calendar
        ahead &= spacing.ends > _position(spacing, today() + datetime.timedelta(366))
    if not (values[spacing.ends < now] > 0).any():
        notes.append("The sales are dated in the future, and were read as if they had happened.")
        return kept
    # The period under way is a projection where more follow, and a part where it looks like a fall.
    sold = np.diff(values, prepend=0) if running else values
    # A week's date may be its last day, and then it is over.
    under_way = not fiscal and spacing.unit != "week"
    falls = len(sold) > 1 and sold[-1] < sold[-2]
    kept = ~ahead & ~((spacing.ends >= now) & (ahead.any() or (under_way and falls)))
    if kept.all():
        notes.append(
            f"{spacing.label(spacing.ends[-1])} may not have ended yet. If its figure is a part "
            "or a projection, remove it."
        )
    else:
        notes.append(
            f"Left out {counted((~kept).sum(), 'figure')} from "
            f"{spacing.label(spacing.ends[~kept][0])} on: a {spacing.unit} that has not ended "
            f"holds a projection or a part, not its sales. To keep them, add a column {COVERS} "
            "that holds 1."
        )
    return kept


def _position(spacing: Spacing, date: datetime.date) -> int:
    if spacing.unit in MONTHS_IN:
        return ((date.year - 1970) * 12 + date.month - 1) // MONTHS_IN[spacing.unit]
    day = (date - datetime.date(1970, 1, 1)).days
    return (day - spacing.anchor) // 7 if spacing.unit == "week" else day
