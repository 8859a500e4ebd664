"""The few numbers by which one history resembles another."""

from typing import Any, NamedTuple

import numpy as np

from bassfit.inference.prediction.curves import Curves
from bassfit.periods.timescales import PERIODS_PER_YEAR, TIMESCALES

FLOOR = 0.01  # of the history's mean, added before a log so that a zero stays finite
RATE_FLOOR = 0.001  # the same for the pace of sales far ahead, where a trickle adds up over years
CALENDAR = 1 + len(PERIODS_PER_YEAR)  # the first traits, which are zero for undated periods

_BACK = np.array([0, 1, 2, 3, 4, 5, 6, 7, 9, 12, 16, 24, 36, 52])  # edges of the latest stretches
_BINS = 10
OLDEST = 250  # periods; older histories were not seen, and count as this old


def traits_of(
    sales: np.ndarray, frequency: str, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Traits of histories of one length, and the log of each one's latest level over its mean.

    Args:
        sales: histories x periods, from the launch on, without gaps or seasons.
        counts: for each history, whether its figures are counts. Otherwise units do not matter.
    """
    age, means = sales.shape[1], sales.mean(axis=1)
    shares = sales / means[:, None]
    running = np.hstack([np.zeros((len(sales), 1)), np.cumsum(shares, axis=1)])

    def log_means(edges: np.ndarray) -> np.ndarray:
        whole = np.minimum(edges.astype(int), age - 1)
        sums = running[:, whole] + shares[:, whole] * (edges - whole)
        return np.log(np.maximum(np.diff(sums) / np.diff(edges), 0) + FLOOR)

    level = log_means(np.array([age - min(max(age / 8, 2), 7, age), age]))
    back = np.unique(np.minimum(_BACK, age))
    latest = np.zeros((len(sales), len(_BACK) - 1))
    latest[:, : len(back) - 1] = log_means(age - back) - level
    logs = np.log(shares + FLOOR)
    first = np.pad(logs, ((0, 0), (0, max(3 - age, 0))), "edge")  # at least three periods
    steps, bends = np.abs(np.diff(first)), np.abs(np.diff(first, 2))
    bins = log_means(np.linspace(0, age, _BINS + 1)) - level
    sizes = np.hstack(
        [latest, bins, first[:, :3] - level, logs.max(axis=1)[:, None] - level, level]
    )
    calendar = [float(frequency == name) for name in PERIODS_PER_YEAR]
    calendar.append(np.log(PERIODS_PER_YEAR.get(frequency, 12) / 12) / 2)
    others = (
        np.log(min(age, OLDEST) / 15),
        4 / max(age, 3),
        float(age == 1),
        np.log(steps[:, -8:].mean(axis=1) + 0.05) + 1,
        np.log(np.median(bends[:, -24:], axis=1) + 0.05) + 1,
        *(2 * (sales[:, -last:] == 0).mean(axis=1) for last in (1, 3, 12)),
        2 * logs.argmax(axis=1) / age - 1,
        counts * 2 / np.sqrt(1 + means * np.exp(level[:, 0])),
    )
    columns = np.broadcast_arrays(*calendar, *np.arcsinh(sizes).T, *others)
    return np.column_stack(columns), level[:, 0]


class FitTraits(NamedTuple):
    """What a fit made of a history. Each is scaled to be about 1 in size."""

    drift: Any
    noise: Any
    stopped: Any
    gaps: Any
    level: Any  # the curves' now, beside the latest sales
    level_spread: Any
    near_low: Any  # the curves' change by the near and the far horizon
    far_low: Any
    near_median: Any
    far_median: Any
    near_high: Any
    far_high: Any


STOPPED_SCALE, GAPS_SCALE = 2, 3  # times the chances
OF_THE_PAST = FitTraits._fields.index("near_low")  # so many come before the curves' change


def fit_traits(
    curves: Curves, sales: np.ndarray, now: np.ndarray, changes: np.ndarray
) -> FitTraits:
    """Compute the traits of a fit's curve.

    `sales` and `now` are over the best period. `changes` is steps x draws, in log sales.
    """
    scatter, available, name = (
        curves.draws.scatter,
        curves.stops.available,
        curves.problem.period_name,
    )
    floor = FLOOR * sales.mean()
    latest = sales[-int(np.clip(len(sales) / 8, 2, 7)) :].mean() + floor
    low, level, high = np.log(np.percentile(now, (16, 50, 84)) + floor)
    ahead = np.percentile(
        changes[[TIMESCALES[name].near - 1, TIMESCALES[name].far - 1]], (16, 50, 84), axis=1
    )
    return FitTraits(
        2 * np.log(np.median(scatter.drift) / 0.25 + 1e-3),
        np.log(np.median(scatter.noise) / 0.15 + 0.1),
        STOPPED_SCALE * np.mean(available.stopped),
        GAPS_SCALE * np.mean(available.gap_share()),
        np.arcsinh(2 * (level - np.log(latest))),
        np.log(high - low + 0.05) + 1,
        *np.arcsinh(ahead.ravel()),
    )


def futures_of(sales: np.ndarray, age: int, horizons: np.ndarray) -> np.ndarray:
    """Return log(FLOOR + mean sales over each horizon / mean of the first `age`); NaN beyond the
    end.
    """
    later = np.full((len(sales), horizons[-1]), np.nan)
    known = sales[:, age : age + horizons[-1]]
    later[:, : known.shape[1]] = known
    means = np.cumsum(later, axis=1)[:, horizons - 1] / horizons
    return np.log(means / sales[:, :age].mean(axis=1)[:, None] + FLOOR)
