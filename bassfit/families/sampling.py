"""From a family's PyMC model to its draws."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import numpy as np
from jax import lax

from bassfit.blas import one_blas_thread
from bassfit.compilation_cache import compiled_once
from bassfit.families.family import Family
from bassfit.families.likelihood import OWN, SHARED, Parameters
from bassfit.inference.model.curve import LANES
from bassfit.inference.model.priors.prior import LEAST_DRIFT, NAMES
from bassfit.inference.model.priors.student import Mixture
from bassfit.inference.sampling.convergence import Convergence
from bassfit.inference.sampling.density import in_batches
from bassfit.inference.sampling.smc import PARTICLES, tempered_sample
from bassfit.precision import in_64_bits
from bassfit.progress import progress

_DRIFT, _SQUEEZE = NAMES.index("drift"), 0.25


class FamilyDraws(NamedTuple):
    """A family's posterior draws. The last axis is the draws, run after run."""

    rows: np.ndarray  # the `Parameters`, in a row
    log_levels: np.ndarray  # members x draws: the market's level today, in the sales' units

    @property
    def parameters(self) -> Parameters:
        return Parameters.of(self.rows)


@one_blas_thread()
def sample_family(family: Family, seed: int) -> tuple[FamilyDraws, Convergence]:
    with progress("Compiling the model (slow only the first time)"):
        evaluate = partial(_squeezed, density_of(family))
    rng = np.random.default_rng([seed, 7])
    with progress("Sampling"):
        points, convergence = tempered_sample(evaluate, _start(family), rng)
    values = evaluate(points.reshape(-1, points.shape[-1]))[1:]
    rows, levels = np.split(values, [len(OWN) * len(family.members) + len(SHARED)])
    mean, variance = np.split(levels, 2)
    log_levels = np.log(family.unit) + mean + np.sqrt(variance) * rng.standard_normal(mean.shape)
    return FamilyDraws(rows, log_levels), convergence


def density_of(family: Family) -> Callable[[np.ndarray], np.ndarray]:
    """Compile a map from positions to rows: log density, parameters, levels' means, variances."""
    numbers = family.numbers()

    def build() -> Callable[..., Any]:
        from bassfit.families.pymc_model import KEPT, build_model
        from bassfit.inference.model.pymc_model import jaxified

        model = jaxified(build_model(family.relation, numbers), list(numbers), KEPT)
        return lambda positions, numbers: lax.map(
            lambda position: jax.numpy.hstack(model(position, numbers)), positions, batch_size=LANES
        )

    batch = np.zeros((PARTICLES, len(NAMES) + family.further.shape[1]))
    function = compiled_once(f"family {family.relation}", build, batch, numbers)
    placed = in_64_bits(jax.device_put)(numbers)

    def evaluate(positions: np.ndarray) -> np.ndarray:
        found = in_batches(
            lambda x: np.asarray(function(x.T, placed)).T, positions, family.prior, PARTICLES
        )
        found[0, ~np.isfinite(found).all(axis=0)] = -np.inf
        return found

    return evaluate


def _squeezed(density: Callable[[np.ndarray], np.ndarray], points: np.ndarray) -> np.ndarray:
    """Evaluate `density` in coordinates that shorten the log drift's tail below its floor.

    The likelihood is flat there, and smooth sales would have the particles creep along it for long.
    """
    stretch = np.exp(np.minimum((np.log(LEAST_DRIFT) - points[:, _DRIFT]) / _SQUEEZE, 20.0))
    positions = points.copy()
    positions[:, _DRIFT] -= _SQUEEZE * stretch
    found = density(positions)
    found[0] += np.log1p(stretch)
    return found


def _start(family: Family) -> Mixture:
    """Return a mixture near the prior, for the sampler to start from."""
    prior, (centres, scales) = family.prior, family.further
    own, components = len(NAMES), len(prior.weights)
    shapes = np.tile(np.diag(np.concatenate([np.ones(own), scales**2])), (components, 1, 1))
    shapes[:, :own, :own] = prior.scales
    return Mixture(
        prior.weights, np.hstack([prior.centres, np.tile(centres, (components, 1))]), shapes
    )
