"""What one launch says of the parameters, by importance sampling, to learn priors from."""

from typing import NamedTuple

import jax
import numpy as np
from jax import Array, lax

from bassfit.compilation_cache import keep_compilations
from bassfit.inference.model.likelihood import DATA, filtered
from bassfit.inference.model.priors.mixture import Prior, mixed
from bassfit.inference.model.problem import Problem

_BATCH = 4000
_ROUNDS = 3
_KEPT = 1500


class Evidence(NamedTuple):
    """Points whose weights, times any prior's density, give that prior's posterior."""

    positions: np.ndarray
    weights: np.ndarray


def evidence_of(problem: Problem, wide: Prior, seed: int = 0) -> Evidence:
    """Evidence that serves any prior which the prior `wide` covers.

    The problem has no drivers and no network.
    Each round after the first draws near the points that have fitted best so far.
    """
    keep_compilations()
    rng = np.random.default_rng(seed)
    numbers = problem.numbers()
    data = jax.device_put([numbers[name] for name in DATA])
    proposals, positions, fits = [wide], np.empty((0, wide.centres.shape[1])), np.empty(0)
    for _ in range(_ROUNDS):
        points = proposals[-1].draw(rng, _BATCH)
        found = np.asarray(_log_likelihoods(problem.prior.parameters(points), *data))
        positions = np.vstack([positions, points])
        fits = np.append(fits, np.nan_to_num(found, nan=-np.inf))
        proposed = mixed(*((1.0, proposal) for proposal in proposals)).density(positions)
        weights = np.exp(fits - fits.max()) * wide.density(positions) / proposed
        proposals.append(_around(positions, weights, rng))
    cumulative = np.cumsum(weights / weights.sum())
    kept = positions[np.searchsorted(cumulative, (np.arange(_KEPT) + 0.5) / _KEPT)]
    return Evidence(kept, 1 / wide.density(kept))


def _around(positions: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> Prior:
    order = np.argsort(-np.log(weights + 1e-300) - rng.gumbel(size=len(weights)))
    best = positions[order[:100]]
    return Prior(np.ones(8), best[:8], np.tile(0.5 * np.cov(best.T), (8, 1, 1)))


@jax.jit
def _log_likelihoods(parameters: Array, *data: Array) -> Array:
    return lax.map(lambda one: filtered("complete", one, *data)[0], parameters)
