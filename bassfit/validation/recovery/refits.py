"""Fit simulated histories again, and set what is found beside the truth."""

from dataclasses import replace

import numpy as np

from bassfit.inference.model.level import Level
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.draws import Draws, draws_at, driver_quantities
from bassfit.inference.prediction.milestones import peak_of
from bassfit.inference.prediction.smoother import smoothed_for
from bassfit.inference.sampling.sampler import QUICK, sample
from bassfit.validation.recovery.histories import Histories

QUANTITIES = ("p", "q", "r", "market_size", "peak_time", "peak_sales")


def refit(histories: Histories, at: int, rng: np.random.Generator) -> list[tuple]:
    """For each quantity: its name, its truth, its median and 80% range, and if it converged."""
    real, problem = histories.problem, histories.posed(at, rng)
    seed, truth = int(rng.integers(2**31)), histories.truth(at)
    draws, settled = quick_draws(problem, rng)
    past = smoothed_for(problem, draws).trend
    found = _quantities(problem, draws, past, seed)

    # A launch that has to be guessed may be guessed differently from the simulated sales.
    known = replace(real, correction=None, plain_peak=False) if real.launch.guessed else problem
    true = _quantities(
        known, truth, Level(histories.log_trend[:, [at]] - np.log(known.unit), 0.0), seed + 1
    )
    true["market_size"] = problem.sold + np.exp(truth.log_remaining)
    found["peak_time"] = np.maximum(found["peak_time"] + real.launch.lead - problem.launch.lead, 1)

    def quantiles(name: str) -> np.ndarray:
        return np.percentile(found[name], (50, 10, 90), method="inverted_cdf")

    return [(name, true[name].item(), *quantiles(name), settled) for name in found]


def quick_draws(problem: Problem, rng: np.random.Generator) -> tuple[Draws, bool]:
    """Fewer draws than a fit's, and whether they can be trusted."""
    found = sample(problem, int(rng.integers(2**31)), QUICK)
    return draws_at(problem, found.positions, found.log_remaining), found.convergence.converged


def _quantities(problem: Problem, draws: Draws, past: Level, seed: int) -> dict[str, np.ndarray]:
    peak = peak_of(problem, draws, past, seed)
    values = (*draws.rates.T, draws.market_size(problem), peak.position + 1.0, peak.sales)
    return dict(zip(QUANTITIES, values, strict=True)) | driver_quantities(problem, draws)
