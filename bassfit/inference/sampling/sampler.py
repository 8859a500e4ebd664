"""Draws from the posterior, by the quickest route that can be trusted."""

from typing import NamedTuple

import numpy as np

from bassfit.blas import one_blas_thread
from bassfit.inference.model.problem import Problem
from bassfit.inference.sampling.convergence import FEWEST_EFFECTIVE, MOST_PARETO_K, Convergence
from bassfit.inference.sampling.density import Density
from bassfit.inference.sampling.flags import flag_effects
from bassfit.inference.sampling.importance import importance_sample
from bassfit.inference.sampling.nuts import CHAINS, nuts_sample
from bassfit.inference.sampling.smc import moved_sample
from bassfit.progress import progress

_MOST_COORDINATES = 16  # beyond this, importance weights are too uneven to be worth trying


class Effort(NamedTuple):
    effective: int  # draws that importance sampling aims for
    draws: int  # in each chain


FULL, QUICK = Effort(1200, 750), Effort(400, 150)


class Sample(NamedTuple):
    positions: np.ndarray  # chains x draws x the coordinates of a `Density`
    log_remaining: np.ndarray  # chains x draws
    stats: dict[str, np.ndarray]
    convergence: Convergence

    @property
    def flat(self) -> np.ndarray:
        return self.positions.reshape(self.log_remaining.size, -1)


def sample(problem: Problem, seed: int, effort: Effort = FULL) -> Sample:
    """Sample the posterior. Unless NUTS is asked for, brief flags are regressed out first."""
    flags = None if problem.spec.sampler == "nuts" else flag_effects(problem)
    with progress("Compiling the model (slow only the first time)"):
        density = Density(flags.rest if flags else problem)
    found = sample_from(density, seed, effort)
    if flags is None:
        return found
    return found._replace(
        positions=flags.put_into(found.positions, np.random.default_rng([seed, 8]))
    )


@one_blas_thread()
def sample_from(density: Density, seed: int, effort: Effort = FULL) -> Sample:
    """Sample by each route in turn, until one passes its checks, unless the spec names one."""
    asked, shape = density.problem.spec.sampler, (CHAINS, effort.draws)
    if asked == "importance" or (asked is None and density.size <= _MOST_COORDINATES):
        with progress("Sampling"):
            points, values, convergence = importance_sample(
                density.evaluate, density.start, np.random.default_rng([seed, 7]),
                effort.effective, CHAINS * effort.draws,
            )  # fmt: skip
        if convergence.converged or asked:
            return _as_chains(points, values.T, shape, convergence)
        if _has_found_the_bulk(convergence):
            with progress("Sampling again, with more care"):
                particles, convergence = moved_sample(
                    density.evaluate, density.start, np.random.default_rng([seed, 9]), points
                )
            if convergence.converged:
                particles = particles.reshape(-1, density.size)
                points = particles[np.arange(len(points)) * len(particles) // len(points)]
                return _as_chains(points, density.evaluate(points), shape, convergence)
    return Sample(*nuts_sample(density, np.random.default_rng(seed), effort.draws))


def _has_found_the_bulk(convergence: Convergence) -> bool:
    """Whether importance sampling has draws enough, and failed on a few outsize weights."""
    is_uneven = (convergence.pareto_k or 0) >= MOST_PARETO_K
    return is_uneven and convergence.effective_draws >= FEWEST_EFFECTIVE


def _as_chains(
    points: np.ndarray, values: np.ndarray, shape: tuple[int, int], convergence: Convergence
) -> Sample:
    log_density, log_remaining = values.reshape(2, *shape)
    stats = {"lp": log_density, "diverging": np.zeros(shape, bool)}
    return Sample(points.reshape(*shape, -1), log_remaining, stats, convergence)
