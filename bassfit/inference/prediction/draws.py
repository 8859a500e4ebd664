"""The posterior's draws, as flat arrays."""

from typing import Any, NamedTuple

import numpy as np

from bassfit.inference.model.level import Scatter
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import rises_of_draws


class Draws(NamedTuple):
    """One row for each draw, chain after chain."""

    parameters: np.ndarray  # draws x NAMES
    effects: np.ndarray  # draws x drivers, and then the rate of loss to a successor
    log_remaining: np.ndarray  # the log of the market not yet sold to, in the sales' units

    @property
    def rates(self) -> np.ndarray:
        return self.parameters[:, :3]

    @property
    def scatter(self) -> Scatter:
        return Scatter(*self.parameters[:, 3:6].T)

    @property
    def repeats(self) -> np.ndarray:
        return self.parameters[:, 6]

    def every(self, step: int) -> "Draws":
        return Draws(*(np.ascontiguousarray(array[::step]) for array in self))

    def rises(self, problem: Problem, stop: int) -> np.ndarray:
        """The curve of each draw from the launch on: periods x draws."""
        return rises_of_draws(problem.shape, self.rates, self.effects, problem.pushes(stop))

    def log_kept(self, pushes: np.ndarray) -> Any:
        """The log of the share of the sales that a successor leaves: periods x draws, or 0."""
        return pushes[..., 2] @ self.effects.T if pushes[..., 2].any() else 0.0

    def market_size(self, problem: Problem) -> np.ndarray:
        size = problem.sold + np.exp(np.minimum(self.log_remaining, 300.0))
        market = problem.spec.market_size
        return np.clip(size, market.low, market.high) if market else size


def driver_quantities(problem: Problem, draws: Draws) -> dict[str, np.ndarray]:
    """What a fit reports of its drivers, by name."""
    return {
        f"effect of {driver.name}": np.exp(effect)
        for driver, effect in zip(problem.drivers, draws.effects.T, strict=False)
    }


def draws_at(problem: Problem, positions: np.ndarray, log_remaining: np.ndarray) -> Draws:
    """From the sampler's positions: chains x draws x coordinates."""
    flat, size = positions.reshape(log_remaining.size, -1), len(NAMES)
    parameters = problem.prior.parameters(flat[:, :size])
    return Draws(parameters, effects_at(problem, flat[:, size + 1 :]), log_remaining.ravel())


def effects_at(problem: Problem, scores: np.ndarray) -> np.ndarray:
    """From coordinates that are standard normal beforehand."""
    count = len(problem.drivers)
    if not problem.successor:
        return scores[:, :count]
    return np.column_stack([scores[:, :count], problem.successor.rate(scores[:, count])])
