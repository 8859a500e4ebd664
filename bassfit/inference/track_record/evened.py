"""Sales as the track record compares them."""

import numpy as np
import pandas as pd

from bassfit.inference.model.problem import Problem
from bassfit.inference.model.seasons.cycles import season_design
from bassfit.inference.model.seasons.estimate import Seasons


def evened(
    values: np.ndarray, spans: np.ndarray, periods: pd.Index, seasons: Seasons
) -> np.ndarray:
    """Sales in each period without seasons; NaN where there is no figure or the shop was shut."""
    values = values.copy()
    for end in np.flatnonzero(spans > 1):
        values[max(end + 1 - spans[end], 0) : end + 1] = values[end] / spans[end]
    design = season_design(periods, seasons.cycles)
    return np.where(seasons.is_closed(design), np.nan, values / np.exp(design @ seasons.mean))


def evened_history(problem: Problem) -> np.ndarray:
    launch = problem.launch
    return evened(launch.values, launch.spans, problem.periods(0, problem.steps), problem.seasons)


def filled(values: np.ndarray) -> np.ndarray:
    seen = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), seen, values[seen])
