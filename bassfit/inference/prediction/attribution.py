"""What a driver's past promotions sold: the history beside the same one without them."""

from typing import NamedTuple

import numpy as np

from bassfit.inference.model.curve import driven_rates
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_sales_shares, log_shares, rises_of_draws, running_sums
from bassfit.inference.prediction.draws import Draws
from bassfit.sales.promotions import Promoted, promoted_periods

_LARGEST_LOG = 200.0


class Sold(NamedTuple):
    """What promotions sold, by each route: periods of the sales x draws, in their units."""

    direct: np.ndarray  # through the promotion's own effect, while it ran
    word_of_mouth: np.ndarray  # through the adopters that it added
    brought_forward: np.ndarray  # not sold in this period, because they had sold earlier

    @property
    def extra_sales(self) -> np.ndarray:
        return self.direct + self.word_of_mouth - self.brought_forward


def past_promotions(problem: Problem) -> list[Promoted]:
    """List the fit's drivers that were promoted within the history."""
    fitted, count = {driver.name for driver in problem.drivers}, len(problem.sales)
    return [x for x in promoted_periods(problem.sales) if x.driver in fitted and x.on[:count].any()]


def sold_by(problem: Problem, draws: Draws, promoted: Promoted) -> Sold:
    """Each draw splits the real figures, so both histories share its noise and other drivers."""
    driver = next(x for x in problem.drivers if x.name == promoted.driver)
    lead, design = problem.launch.lead, problem.design(problem.steps)
    calm, on = design.copy(), promoted.on[: driver.history]
    calm[lead:, driver.columns] = driver.design(np.where(on, promoted.usual, driver.past))
    rises, calm_rises = (
        rises_of_draws(problem.shape, draws.rates, draws.effects, x) for x in (design, calm)
    )
    rates, calm_rates = (driven_rates(draws.rates, draws.effects, x) for x in (design, calm))

    # The hazard is p and word of mouth. Take the effect off both, and the rest of the difference
    # comes from there being other adopters to hear from.
    heard = np.maximum(rises - rates[..., 0], 0)
    undriven = rises - (rates - calm_rates)[..., 0]
    undriven -= heard * (1 - calm_rates[..., 1] / np.maximum(rates[..., 1], 1e-300)) * (heard > 0)
    waiting = rises - running_sums(rises)  # the log of S at the period's start

    # All as shares of the period's sales before any lift, which can be far too small for floats.
    log_sales = log_sales_shares(rises, draws.repeats)

    def share(log_part: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(log_part - log_sales, _LARGEST_LOG))

    def adopting(hazard: np.ndarray) -> np.ndarray:
        return share(waiting) * -np.expm1(-np.maximum(hazard, 0))

    def with_repeats(first: np.ndarray) -> np.ndarray:
        adopters = first * np.exp(log_sales)
        repeats = draws.repeats * (running_sums(adopters) - adopters / 2)
        return first + repeats * share(np.zeros(1))

    direct = adopting(rises) - adopting(undriven)
    # An earlier wave leaves fewer to hear from later on. That too is selling early.
    seeded = adopting(undriven) - adopting(calm_rises)
    seeded *= seeded * draws.effects[:, driver.columns[0]] * _direction(promoted, driver.past) > 0
    early = direct + seeded - share(log_shares(rises)) + share(log_shares(calm_rises))
    log_lift = draws.log_kept(design - calm)
    unlifted = np.exp(np.minimum(-log_lift, _LARGEST_LOG))
    direct, seeded, early = (with_repeats(x) * unlifted for x in (direct, seeded, early))
    sales = _recorded(problem, log_sales + draws.log_kept(design))
    return Sold(*((x * sales)[lead:] for x in (direct + 1 - unlifted, seeded, early)))


def _direction(promoted: Promoted, past: np.ndarray) -> float:
    """Return 1 if a promotion raises the driver, and -1 if it lowers it."""
    return float(np.sign(past[promoted.on[: len(past)]][0] - promoted.usual))


def _recorded(problem: Problem, log_trend: np.ndarray) -> np.ndarray:
    """The figures, with one that covers several periods split as each draw expects; 0 for none."""
    launch = problem.launch
    design = problem.seasons.design(problem.periods(0, problem.steps))
    log_expected = log_trend + (design @ problem.seasons.mean)[:, None]
    sales = np.nan_to_num(launch.values)[:, None] + np.zeros_like(log_trend)
    for end in np.flatnonzero(launch.spans > 1):
        covered = slice(max(end + 1 - launch.spans[end], 0), end + 1)
        shares = log_expected[covered] - np.logaddexp.reduce(log_expected[covered], axis=0)
        sales[covered] = sales[end] * np.exp(shares)
    return sales
