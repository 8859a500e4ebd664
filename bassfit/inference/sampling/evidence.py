"""A model's evidence: the chance of the sales before they were seen, by bridge sampling.

It needs only the draws, so it serves either sampler and a saved fit (Meng and Wong 1996). The prior
on the sales' level is flat, so only differences between models of the same sales have a meaning.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from bassfit.inference.model.priors.student import mixed
from bassfit.inference.model.problem import Problem
from bassfit.inference.sampling.density import BATCH, Density
from bassfit.inference.sampling.proposal import fitted_to

_POINTS = 3 * BATCH
_PRIOR_SHARE, _FITTING_ROUNDS = 0.1, 6


def log_evidence(problem: Problem, draws: np.ndarray, seed: int) -> float:
    """Estimate the log marginal likelihood.

    `draws` is the posterior's positions in rows, chain after chain.
    """
    density, rng = Density(problem), np.random.default_rng([seed, 8])
    # Draws that shaped the proposal would flatter it, so the other chains cross the bridge.
    shaping, crossing = np.array_split(draws[:, : density.size], 2)
    near = fitted_to(shaping, np.ones(len(shaping)), rng, _FITTING_ROUNDS)
    proposal = mixed((1 - _PRIOR_SHARE, near), (_PRIOR_SHARE, density.start))
    points = np.vstack([proposal.draw(rng, _POINTS), crossing])
    log_ratios = density.evaluate(points)[0] - np.log(proposal.density(points))

    def excess(guess: float) -> float:
        """How many more of the points would seem to come from the posterior than did."""
        return expit(log_ratios - guess + np.log(len(crossing) / _POINTS)).sum() - len(crossing)

    middle = np.median(log_ratios[_POINTS:])
    return float(brentq(excess, middle - 1000, middle + 1000))
