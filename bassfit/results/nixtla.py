"""Forecasts as the long table that Nixtla's libraries pass to each other."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.results.quantiles import quantiles
from bassfit.sales.series import Sales
from bassfit.wording import listed

MODEL = "bassfit"
KEPT_LEVELS = (50, 80, 90, 95, 99)  # the ranges of a result that keeps no draws, in percent

type Levels = Sequence[float] | float | None


def range_columns(draws: np.ndarray, level: Levels = KEPT_LEVELS) -> dict[str, np.ndarray]:
    """Return the ends of each central range of draws x periods, as `bassfit-lo-80` and its kin."""
    ends = _ends(level)
    return dict(zip(ends, quantiles(draws, list(ends.values())), strict=True))


def kept_columns(column: Callable[[str], np.ndarray], level: Levels) -> dict[str, np.ndarray]:
    """Pick the ranges that are asked for, from those that `range_columns` gave by default."""
    if not _ends(level).keys() <= _ends(KEPT_LEVELS).keys():
        raise BassfitError(
            f"level is {level!r}, but this result keeps only the ranges "
            f"{listed([str(kept) for kept in KEPT_LEVELS])}. Choose among those."
        )
    return {name: column(name) for name in _ends(level)}


def timestamps(periods: pd.Index, sales: Sales) -> pd.Index:
    """Date each period as the sales were: by its first day, or by its last. Numbers stay."""
    if not isinstance(periods, pd.PeriodIndex):
        return periods
    return periods.asfreq("D", how="end" if sales.dated_by_last_day else "start").to_timestamp()


def _ends(level: Levels) -> dict[str, float]:
    """Name each range's ends, from the lowest to the highest, with their quantiles in percent."""
    widths = np.atleast_1d([] if level is None else level)
    if widths.dtype.kind not in "iuf" or not ((widths >= 1) & (widths < 100)).all():
        raise BassfitError(
            f"level is {level!r}, but must list percentages from 1 to under 100, such as [80]."
        )
    rising = np.unique(widths)
    lows = {f"{MODEL}-lo-{width:g}": 50 - width / 2 for width in rising[::-1]}
    return lows | {f"{MODEL}-hi-{width:g}": 50 + width / 2 for width in rising}
