"""Simulated histories whose truth is known, made without the likelihood's curve or its filter.

Only the prior and the model's stated constants come from the package. A history may be refused
for its figures, which leaves the posterior as it is, but never for its parameters.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

import bassfit
from bassfit.inference.model.history.figures import PARTIAL_VARIANCE, drift_weights, spike_variance
from bassfit.inference.model.level import SHIFT_FACTOR
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.spec_prior import prior_for
from training.exact_curve import solved_hazard

MARKETS = 4 ** np.arange(4, 12)  # evenly spaced in the log, as the prior is
SOLD = (200, 50_000)  # well inside MARKETS, so that their ends hardly matter
_HOPELESS = 3  # times the most that may sell
_SMALL_MARKET = 300
_FINE = 16  # points in a period, for the simulator's rate of adoption


class History(NamedTuple):
    sales: bassfit.Sales
    truth: dict[str, float]


def annual(values):
    periods = pd.period_range("2001", periods=len(values), freq="Y")
    return bassfit.Sales(periods, np.array(values, float), np.ones(len(values), int))


def from_prior(rng, **settings):
    prior = prior_for(bassfit.ModelSpec(**settings), "year")
    return dict(zip(NAMES, prior.parameters(prior.draw(rng, 1))[0].tolist(), strict=True))


def from_model(rng, periods):
    """The whole default model, with sales too large for counting to matter."""
    while True:
        truth = from_prior(rng)
        hazard = solved_hazard(truth, periods + 1)
        first = np.exp(-hazard[:-1]) * -np.expm1(-np.diff(hazard))
        level, noise = level_and_noise(rng, truth, periods + 1)
        with np.errstate(all="ignore"):
            # The level's prior is flat in its log, so any one starting level will do.
            sales = 1e9 * (first + repeat_purchases(truth, first)) * np.exp(level + noise)
            seen = sales[:-1]
            if np.isfinite(seen).all() and seen.min() > 1e-30 * seen.max():
                remaining = 1e9 * np.exp(level[-2] - hazard[-2])
                truth |= {"market_size": seen.sum() + remaining, "next_sales": sales[-1]}
                return History(annual(seen), truth)


def from_consumers(rng, periods, *, bare, markets=MARKETS, **beliefs):
    """The exact simulator on the complete graph, or on the 2D lattice if that is the `network`.

    `bare` gives its adoptions as they are. Otherwise they are seen through the noise, the drift
    and the repeat purchases that were drawn with p, q and r.
    """
    chances = markets / (markets + _SMALL_MARKET)
    while True:
        truth = from_prior(rng, **beliefs)
        size = int(rng.choice(markets, p=chances / chances.sum()))
        if beliefs.get("network"):
            factors = factors_of(rng, truth, periods)
            if size * sold_on_lattice(truth, factors) > _HOPELESS * SOLD[1]:
                continue
            sales, expected = on_lattice(rng, size, truth, periods)
        else:
            sales, expected = on_complete_graph(rng, size, truth, periods)
            factors = None if bare else factors_of(rng, truth, periods)
        remaining = size - sales.sum()
        if not bare:
            sales = seen_in_market(rng, truth, sales, expected, factors)
        if SOLD[0] <= sales.sum() <= SOLD[1] and np.count_nonzero(sales) >= 3:
            rates = {name: truth[name] for name in "pqr"}
            return History(annual(sales), {**rates, "market_size": sales.sum() + remaining})


def factors_of(rng, truth, periods):
    level, noise = level_and_noise(rng, truth, periods)
    return np.exp(np.minimum(level - level[-1] + noise, 20))


def sold_on_lattice(truth, factors):
    """The share of a large lattice that would buy. It only spares runs that would be refused."""
    rates = {name: truth[name] for name in "pqr"}
    return (
        np.diff(bassfit.adoption(np.arange(len(factors) + 1), **rates, network="lattice-2d"))
        @ factors
    )


def seen_in_market(rng, truth, first, expected, factor):
    """Turn adoptions into sales: a low factor loses some; a high one and repeats bring more."""
    further = expected * np.maximum(factor - 1, 0) + repeat_purchases(truth, first) * factor
    return rng.binomial(first, np.minimum(factor, 1)) + rng.poisson(further)


def on_lattice(rng, size, truth, periods):
    """As `on_complete_graph`, on a square of `size` nodes."""
    (p, q, r), side = (truth[name] for name in "pqr"), round(size**0.5)
    network, t = bassfit.lattice((side, side)), np.arange(periods + 1)
    run = bassfit.simulate(network, p=p, q=q, r=r, horizon=periods, seed=int(rng.integers(2**31)))
    times = run.adoption_times.reshape(side, side)
    adopters = np.isfinite(times)
    start, end = times[adopters], run.recovery_times.reshape(side, side)[adopters]

    def time_after(moments):
        """The time that has passed since each of `moments`, summed, at each of `t`."""
        moments = moments[moments < periods].astype(float)
        first = np.ceil(moments).astype(int)
        counts, sums = (np.bincount(first, x, len(t)).cumsum() for x in (None, moments))
        return counts * t - sums

    pressure = p * (size * t - time_after(start))
    for axis, step in network.shifts:
        stop = np.maximum(np.minimum(end, np.roll(times, step, axis)[adopters]), start)
        pressure += q / 4 * (time_after(start) - time_after(stop))
    return np.histogram(start, t)[0], np.maximum(np.diff(pressure), 0)


def on_complete_graph(rng, size, truth, periods):
    """One run's adoptions in each period, and how many its rates led one to expect."""
    (p, q, r), network = (truth[name] for name in "pqr"), bassfit.complete_graph(size)
    run = bassfit.simulate(network, p=p, q=q, r=r, horizon=periods, seed=int(rng.integers(2**31)))
    adopted, recovered = (
        np.asarray(times[0]) for times in (run.adoption_times, run.recovery_times)
    )
    adopted, recovered = (np.sort(times[np.isfinite(times)]) for times in (adopted, recovered))
    t = (np.arange(periods * _FINE) + 0.5) / _FINE
    so_far = np.searchsorted(adopted, t)
    contagious = so_far - np.searchsorted(recovered, t)
    rate = (network.size - so_far) * (p + q * contagious / (network.size - 1))
    counts = np.diff(np.searchsorted(adopted, np.arange(periods + 1)))
    return counts, rate.reshape(periods, _FINE).mean(axis=1)


def repeat_purchases(truth, first):
    return truth["repeats"] * (np.cumsum(first) - first / 2)


def level_and_noise(rng, truth, periods):
    chance = truth["surprises"]
    event = rng.choice(["none", "spike", "shift"], periods, p=[1 - 2 * chance, chance, chance])
    drift = truth["drift"] ** 2 * drift_weights(0, periods)
    drift = drift * np.where(event == "shift", SHIFT_FACTOR, 1)
    noise = truth["noise"] ** 2 + spike_variance("year") * (event == "spike")
    noise[0] += PARTIAL_VARIANCE
    return np.cumsum(rng.normal(0, np.sqrt(drift))), rng.normal(0, np.sqrt(noise))
