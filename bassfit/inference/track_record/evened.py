"""Sales as the track record compares them."""

import numpy as np
import pandas as pd

from bassfit.inference.model.problem import Problem
from bassfit.inference.model.seasons.cycles import season_design
from bassfit.inference.model.seasons.estimate import Seasons
from bassfit.sales.series import spread_evenly


def evened(
    values: np.ndarray, spans: np.ndarray, periods: pd.Index, seasons: Seasons
) -> np.ndarray:
    """Sales in each period without seasons; NaN where there is no figure or the shop was shut."""
    values = spread_evenly(values, spans)
    design = season_design(periods, seasons.cycles)
    return np.where(seasons.is_closed(design), np.nan, values / np.exp(design @ seasons.mean))


def evened_history(problem: Problem) -> np.ndarray:
    launch = problem.launch
    return evened(launch.values, launch.spans, problem.periods(0, problem.steps), problem.seasons)


def filled(values: np.ndarray) -> np.ndarray:
    seen = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), seen, values[seen])
