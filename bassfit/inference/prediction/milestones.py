"""What each draw says of the launch as a whole: its peak, and the part of word of mouth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bassfit.inference.model.curve import driven_rates
from bassfit.inference.model.level import POSITIVE
from bassfit.inference.model.plan import Action
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_sales_shares, log_shares
from bassfit.inference.prediction.course import course_of
from bassfit.inference.prediction.draws import Draws

# Beyond the history, steps lengthen, to reach a distant peak in few of them.
_LENGTHS = np.maximum(np.floor(1.03 ** np.arange(220)), 1.0)
PRELAUNCH_PERIODS = 12  # stand in for the adoption so far, where there is none


class Peak(NamedTuple):
    position: np.ndarray  # periods since the launch; the launch period is 0
    sales: np.ndarray  # in that period, without noise or seasons


def peak_of(
    problem: Problem,
    draws: Draws,
    log_trend: np.ndarray,
    seed: int,
    plan: Sequence[Action] = (),
    exact: int = 0,
) -> Peak:
    """The highest point of the trend so far, or of the curve to come at today's level.

    The first `exact` periods to come are stepped one by one, as a `plan` needs.
    """
    steps, columns = problem.steps, np.arange(len(draws.parameters))
    past = log_trend + np.log(problem.unit)
    history = problem.history
    if steps and history.kind[0] == POSITIVE:
        # The trend discounts a launch period in case it was partial, but it cannot have been less.
        past[0] = np.maximum(past[0], history.log_sales[0] + np.log(problem.unit))

    lengths = np.concatenate([np.ones(steps + exact), _LENGTHS])
    positions = (np.cumsum(lengths) - (lengths + 1) // 2).astype(int)
    rises, paid = course_of(problem, draws, lengths[steps:], plan)
    future = log_sales_shares(rises, draws.repeats, lengths[:, None], paid)
    # Look no further than where the wave has halved: beyond it long steps lose accuracy, and repeat
    # purchases creep up for ever.
    first = log_shares(rises) - np.log(lengths)[:, None]
    over = np.maximum.accumulate(first < np.maximum.accumulate(first) - np.log(2))
    over[: steps + max(exact, 1)] = False
    future = np.where(over, -np.inf, draws.log_level(problem, rises) + future)[steps:]

    trend = np.concatenate([past, future])
    top = trend.argmax(axis=0)
    position, height = positions[top], trend[top, columns]
    if not problem.spec.market_size:  # the level will have drifted by then
        ahead = np.maximum(position + 1, steps)
        wander = draws.scatter.drift * np.sqrt(2 * np.sqrt(10) * (np.sqrt(ahead) - np.sqrt(steps)))
        height = height + wander * np.random.default_rng([seed, 2]).standard_normal(len(top))
        height = np.maximum(height, past.max(axis=0, initial=-np.inf))
    return Peak(position, np.exp(np.minimum(height, 300.0)))


def word_of_mouth(problem: Problem, draws: Draws, rises: np.ndarray) -> np.ndarray:
    """The share of the adoption so far that came through adopters, given the history's `rises`."""
    if not problem.steps:
        rises = draws.rises(problem, PRELAUNCH_PERIODS)
    own = driven_rates(draws.rates, draws.effects, problem.pushes(len(rises)))[..., 0]
    shares = np.exp(log_shares(rises))
    return (shares * np.clip(1 - own / rises, 0, 1)).sum(axis=0) / shares.sum(axis=0)
