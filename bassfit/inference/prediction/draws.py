"""The posterior's draws, as flat arrays."""

from typing import Any, NamedTuple

import numpy as np

from bassfit.inference.model.level import Scatter
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import rises_of_draws
from bassfit.inference.model.saturation import bends_of


class Draws(NamedTuple):
    """One row for each draw, chain after chain."""

    parameters: np.ndarray  # draws x NAMES
    effects: np.ndarray  # draws x drivers, then their bends, then a successor's rate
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
        return rises_of_draws(problem.shape, self.rates, self.effects, problem.design(stop))

    def log_kept(self, design: np.ndarray) -> Any:
        """The log of drivers' and a successor's factor on the sales: periods x draws, or 0."""
        return design[..., 2] @ self.effects.T if design[..., 2].any() else 0.0

    def market_size(self, problem: Problem) -> np.ndarray:
        size = problem.sold + np.exp(np.minimum(self.log_remaining, 300.0))
        market = problem.spec.market_size
        return np.clip(size, market.low, market.high) if market else size


def driver_quantities(problem: Problem, draws: Draws) -> dict[str, np.ndarray]:
    """What a fit reports of its drivers, by name."""
    found = {}
    for driver in problem.drivers:
        values = driver.base + driver.step * np.array([0.5, 1.0])
        half, whole = np.expm1(driver.log_effects(values, draws.effects))
        found[f"effect of {driver.name}"] = np.exp(draws.effects[:, driver.columns[0]])
        if driver.saturates:  # the share of the step's change that its first half brings
            found[f"saturation of {driver.name}"] = half / whole
    return found


def draws_at(problem: Problem, positions: np.ndarray, log_remaining: np.ndarray) -> Draws:
    """Convert the sampler's positions, chains x draws x coordinates, to parameters."""
    flat, size = positions.reshape(log_remaining.size, -1), len(NAMES)
    parameters = problem.prior.parameters(flat[:, :size])
    return Draws(parameters, effects_at(problem, flat[:, size + 1 :]), log_remaining.ravel())


def effects_at(problem: Problem, scores: np.ndarray) -> np.ndarray:
    """Convert coordinates that are standard normal beforehand to effects."""
    count = len(problem.drivers)
    parts, after = [scores[:, :count]], count + bool(problem.successor)
    for at, driver in enumerate(problem.saturating, after):
        parts.append(bends_of(np, scores[:, driver], scores[:, at]))
    if problem.successor:
        parts.append(problem.successor.rate(scores[:, count]))
    return np.column_stack(parts)
