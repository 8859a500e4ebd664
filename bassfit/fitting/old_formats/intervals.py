"""The ranges in the summaries of older saved fits."""

import numpy as np

from bassfit.results.interval import INTERVAL_LEVELS, Interval


def interval_of_draws(draws: np.ndarray) -> Interval:
    """Summarise by the nearest draws, without interpolating between them."""
    ranks = [-(-level * len(draws) // 100) - 1 for level in INTERVAL_LEVELS]
    return Interval(*np.sort(draws)[ranks].astype(float).tolist())
