"""What each draw says of the launch as a whole: its peak, and the part of word of mouth."""

from typing import NamedTuple

import numpy as np

from bassfit.inference.curve import driven_rates, log_shares, rises_of_draws
from bassfit.inference.level import POSITIVE
from bassfit.inference.posterior import Draws
from bassfit.inference.problem import Problem

# Beyond the history, steps lengthen, to reach a distant peak in few of them.
_LENGTHS = np.maximum(np.floor(1.03 ** np.arange(220)), 1.0)


class Peak(NamedTuple):
    position: np.ndarray  # periods since the launch; the launch period is 0
    sales: np.ndarray  # in that period, without noise or seasons


def peak_of(problem: Problem, draws: Draws, log_trend: np.ndarray, seed: int) -> Peak:
    """The highest point of the trend so far, or of the curve to come at today's level."""
    steps, columns = problem.steps, np.arange(len(draws.parameters))
    past = log_trend + np.log(problem.unit)
    history = problem.history
    if steps and history.kind[0] == POSITIVE:
        # The trend discounts a launch period in case it was partial, but it cannot have been less.
        past[0] = np.maximum(past[0], history.log_sales[0] + np.log(problem.unit))

    ends = np.cumsum(_LENGTHS).astype(int)
    middles = steps + ends - (_LENGTHS.astype(int) + 1) // 2
    positions = np.concatenate([np.arange(steps), middles])
    lengths = np.concatenate([np.ones(steps), _LENGTHS])
    pushes = problem.pushes(positions[-1] + 1)[positions]
    rises = rises_of_draws(draws.rates, draws.effects, pushes, lengths[:, None])[steps:]
    future = draws.log_remaining + log_shares(rises) - np.log(_LENGTHS)[:, None]
    # Long steps lose accuracy once the wave has passed, so look no further than its fall.
    future[np.maximum.accumulate(future < np.maximum.accumulate(future) - 1.5)] = -np.inf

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
    """The share of the adoption in the periods of `rises` that came through adopters."""
    own = driven_rates(draws.rates, draws.effects, problem.pushes(len(rises)))[..., 0]
    shares = np.exp(log_shares(rises))
    return (shares * np.clip(1 - own / rises, 0, 1)).sum(axis=0) / shares.sum(axis=0)
