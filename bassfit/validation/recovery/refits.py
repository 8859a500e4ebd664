"""Fit simulated histories again, and set what is found beside the truth."""

import numpy as np

from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.draws import Draws, draws_at
from bassfit.inference.prediction.milestones import peak_of
from bassfit.inference.prediction.smoother import smoothed
from bassfit.inference.sampling.compiled import BATCH
from bassfit.inference.sampling.convergence import convergence_of
from bassfit.inference.sampling.sampler import CHAINS, Chains
from bassfit.validation.recovery.histories import Histories

QUANTITIES = ("p", "q", "r", "market_size", "peak_time", "peak_sales")

_WINDOWS, _LAST_TUNING, _DRAWS = (40, 80), 40, 125
_TARGETS = (0.85, 0.95)  # of the first try, and of a second if the chains disagree
_MOST_R_HAT = 1.15  # looser than a fit's, since short chains differ more by chance


def refit(histories: Histories, at: int, rng: np.random.Generator) -> list[tuple]:
    """For each quantity: its name, its truth, its median and 80% range, and if chains agreed."""
    real, problem = histories.problem, histories.posed(at, rng)
    seed, truth = int(rng.integers(2**31)), histories.truth(at)
    draws, settled = quick_draws(problem, rng)
    log_trend = smoothed(problem.history, draws.rises(problem, problem.steps), draws).log_trend
    found = _quantities(problem, draws, log_trend, seed)

    # A launch that has to be guessed may be guessed differently from the simulated sales.
    known = real if real.launch.guessed else problem
    true = _quantities(known, truth, histories.log_trend[:, [at]] - np.log(known.unit), seed + 1)
    true["market_size"] = problem.sold + np.exp(truth.log_remaining)
    found["peak_time"] = np.maximum(found["peak_time"] + real.launch.lead - problem.launch.lead, 1)

    def quantiles(name: str) -> np.ndarray:
        return np.percentile(found[name], (50, 10, 90), method="inverted_cdf")

    return [(name, true[name].item(), *quantiles(name), settled) for name in QUANTITIES]


def quick_draws(problem: Problem, rng: np.random.Generator) -> tuple[Draws, bool]:
    """The usual sampler for about a quarter as long, and whether its chains agree.

    They start from the prior, as a fit's do. Starting near the truth would flatter.
    """
    chains = Chains(problem, rng)
    seen = chains.promising_points(problem.prior)
    for attempt, target in enumerate(_TARGETS, start=1):
        for window in _WINDOWS[attempt - 1 :]:
            seen = chains.warm_up(seen, target, window)
        run = chains.run(seen, target, _LAST_TUNING, _DRAWS)
        positions, diverging = (run[name][:, _LAST_TUNING:] for name in ("positions", "diverging"))
        seen = positions.reshape(CHAINS * _DRAWS, -1)
        evaluated = chains.evaluate(np.resize(seen, (BATCH, seen.shape[1])))
        log_remaining = evaluated[1, : len(seen)].reshape(CHAINS, _DRAWS)
        settled = convergence_of(positions, log_remaining, diverging, attempt).r_hat < _MOST_R_HAT
        if settled:
            break
    return draws_at(problem, positions, log_remaining), settled


def _quantities(
    problem: Problem, draws: Draws, log_trend: np.ndarray, seed: int
) -> dict[str, np.ndarray]:
    peak = peak_of(problem, draws, log_trend, seed)
    values = (*draws.rates.T, draws.market_size(problem), peak.position + 1.0, peak.sales)
    return dict(zip(QUANTITIES, values, strict=True))
