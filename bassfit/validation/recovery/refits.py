"""Fit simulated histories again, and set what is found beside the truth."""

from dataclasses import replace

import numpy as np

from bassfit.inference.model.level import Level
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.curves import Curves
from bassfit.inference.prediction.draws import Draws, draws_at, driver_quantities
from bassfit.inference.prediction.milestones import Past, past_of, peak_of
from bassfit.inference.prediction.paths import Paths
from bassfit.inference.sampling.sampler import QUICK, sample
from bassfit.results.interval import Interval
from bassfit.validation.recovery.histories import Histories

QUANTITIES = ("p", "q", "r", "market_size", "peak_time", "peak_sales")


def refit(histories: Histories, at: int, rng: np.random.Generator) -> list[tuple]:
    """For each quantity: its name, its truth, its median and 80% range, and if it converged."""
    real, problem = histories.problem, histories.posed(at, rng)
    seed, truth = int(rng.integers(2**31)), histories.truth(at)
    draws, settled = quick_draws(problem, rng)
    paths = Paths(Curves(problem, draws), seed)
    found = _quantities(paths, past_of(paths.curves, seed))

    # A launch that has to be guessed may be guessed differently from the simulated sales.
    known = (
        replace(real, whole=problem.whole, spec=problem.spec) if real.launch.guessed else problem
    )
    trend = histories.log_trend[:, [at]] - np.log(known.unit)
    paths = Paths(Curves(known, truth), seed + 1)
    true = _quantities(paths, Past(truth, Level(trend, 0.0), trend))
    if paths.limit is None:
        true["market_size"] = problem.sold + np.exp(truth.log_remaining)
    found["peak_time"] = np.maximum(found["peak_time"] + real.launch.lead - problem.launch.lead, 1)

    return [(name, true[name].item(), *Interval.of(found[name]), settled) for name in found]


def quick_draws(problem: Problem, rng: np.random.Generator) -> tuple[Draws, bool]:
    """Sample fewer draws than a fit's, and say whether they can be trusted."""
    found = sample(problem, int(rng.integers(2**31)), QUICK)
    return draws_at(problem, found.positions, found.log_remaining), found.convergence.converged


def _quantities(paths: Paths, past: Past) -> dict[str, np.ndarray]:
    """The consumers follow the equations, so these are the plain curve's paths."""
    problem, draws, peak = paths.curves.problem, paths.curves.draws, peak_of(paths, past)
    values = (*draws.rates.T, paths.market_size, peak.position + 1.0, peak.sales)
    return dict(zip(QUANTITIES, values, strict=True)) | driver_quantities(problem, draws)
