"""The few numbers by which one history resembles another."""

import numpy as np

from bassfit.periods.calendar import PERIODS_PER_YEAR

FLOOR = 0.01  # of the history's mean, added before a log so that a zero stays finite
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

    level = log_means(np.array([age - min(max(age / 8, 2), 7), age]))
    back = np.unique(np.minimum(_BACK, age))
    latest = np.zeros((len(sales), len(_BACK) - 1))
    latest[:, : len(back) - 1] = log_means(age - back) - level
    logs = np.log(shares + FLOOR)
    steps, bends = np.abs(np.diff(logs)), np.abs(np.diff(logs, 2))
    bins = log_means(np.linspace(0, age, _BINS + 1)) - level
    sizes = np.hstack([latest, bins, logs[:, :3] - level, logs.max(axis=1)[:, None] - level, level])
    calendar = [float(frequency == name) for name in PERIODS_PER_YEAR]
    calendar.append(np.log(PERIODS_PER_YEAR.get(frequency, 12) / 12) / 2)
    others = (
        np.log(min(age, OLDEST) / 15),
        4 / age,
        np.log(steps[:, -8:].mean(axis=1) + 0.05) + 1,
        np.log(np.median(bends[:, -24:], axis=1) + 0.05) + 1,
        *(2 * (sales[:, -last:] == 0).mean(axis=1) for last in (1, 3, 12)),
        2 * logs.argmax(axis=1) / age - 1,
        counts * 2 / np.sqrt(1 + means * np.exp(level[:, 0])),
    )
    columns = np.broadcast_arrays(*calendar, *np.arcsinh(sizes).T, *others)
    return np.column_stack(columns), level[:, 0]


def futures_of(sales: np.ndarray, age: int, horizons: np.ndarray) -> np.ndarray:
    """log(FLOOR + mean sales over each horizon / mean of the first `age`); NaN beyond the end."""
    later = np.full((len(sales), horizons[-1]), np.nan)
    known = sales[:, age : age + horizons[-1]]
    later[:, : known.shape[1]] = known
    means = np.cumsum(later, axis=1)[:, horizons - 1] / horizons
    return np.log(means / sales[:, :age].mean(axis=1)[:, None] + FLOOR)
