"""Simulated histories that are as hard to fit as the real one.

Consumers' adoptions are seen through the fit's own repeat purchases, drift, noise, surprises and
seasons, and are then recorded as the real sales were, with the same gaps and sums.
"""

from dataclasses import dataclass, replace

import numpy as np

from bassfit.inference.model.history.figures import PARTIAL_VARIANCE
from bassfit.inference.model.level import SHIFT_FACTOR
from bassfit.inference.model.priors.belief import Belief
from bassfit.inference.model.problem import Problem, pose
from bassfit.inference.model.rises import log_sales_shares, log_shares
from bassfit.inference.prediction.draws import Draws
from bassfit.validation.recovery.consumers import Consumers, binomial, consumers_of, poisson

FEWEST_PEOPLE = 1000  # in the smallest figure, where the sales are not counts

_LOG_LIMIT = 100.0  # on the level and the noise, whose tails could overflow


@dataclass(frozen=True, eq=False)
class Histories:
    """Simulated histories: arrays of periods x draws, from the launch on, in the sales' units."""

    problem: Problem
    draws: Draws  # the truth; each has the market that its own history leaves
    figures: np.ndarray  # NaN where the real sales have none
    log_trend: np.ndarray  # without noise or seasons
    curve: np.ndarray  # the equation's first purchases, as shares of the market
    people: np.ndarray  # in each draw's market
    per_unit: float  # consumers in one unit of the sales
    consumers: Consumers

    def truth(self, at: int) -> Draws:
        return Draws(*(array[at : at + 1] for array in self.draws))

    def posed(self, at: int, rng: np.random.Generator) -> Problem:
        """One history as `fit` would meet it, knowing no more than it did of the real one."""
        real, figures = self.problem, self.figures[:, at]
        lead, spec = (
            real.launch.lead,
            replace(real.spec, network=real.shape, counts=real.counts, supply_limited=None),
        )
        sales = replace(real.sales, values=figures[lead:])
        if spec.sold_before:
            spec = replace(spec, sold_before=float(figures[lead - 1]))
        if market := spec.market_size:
            # The user's range moves with the truth, which keeps a random place within it.
            size = np.nansum(figures) + np.exp(self.draws.log_remaining[at])
            moved = size / (market.low * (market.high / market.low) ** rng.random())
            moved_range = Belief(market.median * moved, market.low * moved, market.high * moved)
            spec = replace(spec, market_size=moved_range)
        return pose(sales, spec, real.prior, early=0)


def histories_of(problem: Problem, draws: Draws, rng: np.random.Generator) -> Histories:
    """One history for each draw. Each is expected to sell about as much as the real one did."""
    values = problem.launch.values
    per_unit = 1.0 if problem.counts else max(FEWEST_PEOPLE / values[values > 0].min(), 1.0)
    rises = draws.rises(problem, problem.steps)
    curve, log_share = np.exp(log_shares(rises)), log_sales_shares(rises, draws.repeats)
    level, noise = _level_and_noise(problem, draws, rng)
    log_kept = draws.log_kept(problem.design(problem.steps))
    seasons = _seasons(problem, len(draws.rates), rng) * np.exp(log_kept)

    def total(log_factor: np.ndarray | float) -> np.ndarray:
        sales = _recorded(problem, np.exp(log_share + log_factor) * seasons)
        return np.maximum(np.nansum(sales, axis=0), 1e-100)

    people = np.maximum(np.round(np.nansum(values) * per_unit / total(0.0)), 1.0)
    level += np.log(total(0.0) / total(level))
    consumers = consumers_of(problem, draws, curve, people, rng)

    # A factor below 1 thins the sales, and one above it adds to them, so that counts stay counts.
    first, factor = consumers.adoptions, np.exp(level + noise) * seasons
    repeats = draws.repeats * (np.cumsum(first, axis=0) - first / 2)
    sales = binomial(rng, first, np.minimum(factor, 1))
    sales += poisson(rng, consumers.expected * np.maximum(factor - 1, 0) + repeats * factor)
    figures = _recorded(problem, sales) / per_unit

    # The fit never says that nobody is left, so a trace of the market remains.
    waiting = people - first.sum(axis=0)
    remaining = np.maximum(waiting * np.exp(level[-1]) / per_unit, 1e-9 * np.nansum(figures, 0))
    truth = draws._replace(log_remaining=np.log(remaining + 1e-300))
    log_trend = log_share + log_kept + level + np.log(people / per_unit)
    return Histories(problem, truth, figures, log_trend, curve, people, per_unit, consumers)


def _level_and_noise(
    problem: Problem, draws: Draws, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    history, scatter = problem.history, draws.scatter
    event = rng.random((problem.steps, len(draws.rates)))
    shifts, spikes = event < scatter.surprises, event > 1 - scatter.surprises
    drift = scatter.drift**2 * history.drift_weight[:, None] * np.where(shifts, SHIFT_FACTOR, 1)
    noise = scatter.noise**2 + history.spike_variance[:, None] * spikes
    noise[0] += PARTIAL_VARIANCE
    level = np.cumsum(rng.normal(0, np.sqrt(drift)), axis=0)
    both = np.clip([level, rng.normal(0, np.sqrt(noise))], -_LOG_LIMIT, _LOG_LIMIT)
    return both[0], both[1]


def _seasons(problem: Problem, count: int, rng: np.random.Generator) -> np.ndarray:
    design = problem.seasons.design(problem.periods(0, problem.steps))
    is_open = ~problem.seasons.is_closed(design)
    return np.exp(design @ problem.seasons.draw(rng, count)) * is_open[:, None]


def _recorded(problem: Problem, sales: np.ndarray) -> np.ndarray:
    """Give `sales` the real history's gaps, and its sums over several periods."""
    launch, figures = problem.launch, sales.copy()
    for end in np.flatnonzero(launch.spans > 1):
        figures[end] = sales[max(end + 1 - launch.spans[end], 0) : end + 1].sum(axis=0)
    if problem.spec.sold_before == 0:
        figures[: launch.lead] = 0
    figures[np.isnan(launch.values)] = np.nan
    return figures
