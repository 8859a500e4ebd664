"""The level in each period as all the other periods see it, from a filter run each way."""

from typing import Any, NamedTuple

import numpy as np

from bassfit.inference.model.level import (
    SHIFT_FACTOR,
    UNKNOWN_VARIANCE,
    Level,
    Period,
    Scatter,
    step,
)
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_sales_shares
from bassfit.inference.prediction.draws import Draws

_HELD = 1e-12  # scales away the drift where a prediction holds it already


class Smoothed(NamedTuple):
    """Arrays of periods x draws."""

    trend: Level  # log sales without noise or seasons, in the history's units
    left_out: Level  # the same, without the period's own figure
    log_likelihood: np.ndarray  # of each figure given all the others, as leave-one-out needs


def smoothed(history: Period, rises: np.ndarray, draws: Draws, log_kept: Any = 0.0) -> Smoothed:
    scatter, own_share = draws.scatter, log_sales_shares(rises, draws.repeats) + log_kept
    log_share = own_share.copy()
    for at in (np.flatnonzero(history.continues[1:]) + 1).tolist():
        log_share[at] = np.logaddexp(log_share[at], log_share[at - 1])

    # Going back, a period is reached by the drift of the period after it.
    backward = history._replace(drift_weight=np.roll(history.drift_weight, -1))
    before = _predictions(history, log_share, scatter, range(len(rises)))
    after = _predictions(backward, log_share, scatter, range(len(rises))[::-1])
    precision = 1 / before.variance + 1 / after.variance
    others = Level(
        (before.mean / before.variance + after.mean / after.variance) / precision, 1 / precision
    )
    still = history._replace(drift_weight=history.drift_weight * _HELD, smear=history.smear / _HELD)
    means, variances, log_likelihood = np.empty((3, *log_share.shape))
    for at, row in enumerate(zip(*still, strict=True)):
        own = Level(others.mean[at], others.variance[at])
        (means[at], variances[at]), log_likelihood[at] = step(
            own, Period(*row), log_share[at], scatter
        )
    return Smoothed(
        Level(means + own_share, variances),
        Level(others.mean + own_share, others.variance),
        log_likelihood,
    )


def smoothed_for(problem: Problem, draws: Draws, rises: np.ndarray | None = None) -> Smoothed:
    rises = draws.rises(problem, problem.steps) if rises is None else rises
    return smoothed(problem.history, rises, draws, draws.log_kept(problem.pushes(problem.steps)))


def trend_paths(history: Period, draws: Draws, trend: Level, seed: int) -> np.ndarray:
    """One possible trend for each draw. Its errors are alike in nearby periods, as a walk's are."""
    errors = np.random.default_rng([seed, 5]).standard_normal(trend.mean.shape)
    drift = draws.scatter.drift**2 * history.drift_weight[:, None]
    half = 1 + drift / (draws.scatter.noise**2 + history.own_variance[:, None] + 1e-12) / 2
    alike = 1 / (half + np.sqrt(half**2 - 1))
    errors[1:] *= np.sqrt(1 - alike[1:] ** 2)
    for at in range(1, len(errors)):
        errors[at] += alike[at] * errors[at - 1]
    return trend.mean + np.sqrt(trend.variance) * errors


def _predictions(history: Period, log_share: np.ndarray, scatter: Scatter, order: range) -> Level:
    """The level in each period, given the periods that come earlier in `order`."""
    means, variances = np.empty_like(log_share), np.empty_like(log_share)
    drift = scatter.drift**2 * (1 + scatter.surprises * (SHIFT_FACTOR - 1))
    level = Level(np.zeros_like(drift), np.full_like(drift, UNKNOWN_VARIANCE))
    for at in order:
        period = Period(*(column[at] for column in history))
        means[at], variances[at] = level.mean, level.variance + drift * period.drift_weight
        level, _ = step(level, period, log_share[at], scatter)
    return Level(means, variances)
