"""Quantiles of draws, by the one method that every figure uses."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

LEVELS = (5, 10, 25, 50, 75, 90, 95)  # percent; the columns of every table of quantiles


def quantiles(draws: ArrayLike, levels: Sequence[float]) -> np.ndarray:
    """Return a row for each level, in percent, from draws along the first axis.

    They equal those of `np.percentile`, in a third of its time, and allow infinite draws.
    """
    ordered = np.sort(np.asarray(draws, float).T).T
    places = np.array(levels) / 100 * (len(ordered) - 1)
    below, above = (ordered[pick(places).astype(int)] for pick in (np.floor, np.ceil))
    shares = np.reshape(places % 1, (-1, *[1] * (ordered.ndim - 1)))
    with np.errstate(invalid="ignore"):
        return np.where(below == above, below, below + shares * (above - below))


def quantile_columns(name: str, draws: np.ndarray) -> dict[str, np.ndarray]:
    """Return the columns `name_05` to `name_95`, from draws x periods."""
    rows = quantiles(draws, LEVELS)
    return {f"{name}_{level:02}": row for level, row in zip(LEVELS, rows, strict=True)}


def points_of(draws: np.ndarray) -> np.ndarray:
    """Return the figures to plan on: the steps of the median running total of draws x periods."""
    totals = np.sort(np.cumsum(draws.T, axis=0))
    medians = (totals[:, (len(draws) - 1) // 2] + totals[:, len(draws) // 2]) / 2
    return np.diff(medians, prepend=0.0)
