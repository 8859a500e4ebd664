"""Stretching the draws' futures until their totals have given quantiles."""

from typing import NamedTuple

import numpy as np

from bassfit.inference.model.correction import Correction, log_totals
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction import milestones
from bassfit.inference.prediction.course import course_of
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.future_sales import future_trend, luck_of
from bassfit.inference.track_record.network import HORIZONS, LEVELS, MIDDLES

_PASSES = 2
_LEAST_PART = 0.05  # of the lesser of the two forecasts, in any stretch of time


class Futures(NamedTuple):
    """The curve's own draws, without seasons or a successor: periods x draws."""

    log_trend: np.ndarray
    noise: np.ndarray

    def totals(self, log_factors: np.ndarray | float = 0.0) -> np.ndarray:
        """HORIZONS, as far as they go, x draws."""
        logs = np.minimum(self.log_trend + self.noise + log_factors, 250.0)
        ends = HORIZONS[: np.searchsorted(HORIZONS, len(logs)) + 1]
        return np.cumsum(np.add.reduceat(np.exp(logs), np.append(0, ends[:-1])), axis=0)


def futures_of(problem: Problem, draws: Draws, seed: int) -> Futures:
    reach = milestones.HORIZONS[problem.period_name]
    luck = luck_of(problem, draws, reach, seed)
    course = course_of(problem, draws, np.ones(reach))._replace(log_kept=0.0)
    return Futures(future_trend(problem, draws, course, luck.drift), luck.noise)


def correction_to(futures: Futures, wanted: np.ndarray, least: np.ndarray) -> Correction:
    """What gives the draws' totals the `wanted` quantiles: LEVELS x HORIZONS, as far as they go."""

    def parts(totals: np.ndarray) -> np.ndarray:
        return np.maximum(np.diff(totals, prepend=0), 1e-12 * totals + 1e-300)

    goal = np.log(
        np.maximum(parts(np.maximum(wanted, 0)), _LEAST_PART * parts(np.maximum(least, 0)))
    )
    times = np.log(np.arange(1, len(futures.noise) + 1))
    thresholds = quantiles(log_totals(futures.log_trend)).T
    correction = Correction(thresholds, np.zeros_like(thresholds))
    for done in range(_PASSES):
        totals = futures.totals(correction.of(futures.log_trend) if done else 0.0)
        gaps = goal - np.log(parts(quantiles(totals)))
        if done:  # a draw's rank changes with time, so the first pass leaves a little
            gaps = np.clip(gaps, -0.5, 0.5)
        steps = np.column_stack([np.interp(times, MIDDLES[: len(row)], row) for row in gaps])
        correction = Correction(thresholds, correction.log_factors + steps)
    return correction


def quantiles(rows: np.ndarray) -> np.ndarray:
    """LEVELS x rows."""
    return np.sort(rows, axis=1)[:, (LEVELS * rows.shape[1]).astype(int)].T
