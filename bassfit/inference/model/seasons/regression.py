"""Seasons and other effects on log sales, estimated before the curve and shrunk toward none.

Log sales are taken as a smooth trend plus effects plus noise. How smooth the trend is and how
strong the seasons are is averaged over a grid, by marginal likelihood, so a short or patternless
history gets seasons near zero. Keeping them out of the sampler keeps it at a few dimensions; their
uncertainty returns in the forecast.
"""

from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from bassfit.blas import one_blas_thread

EFFECT_SIZE = 1.0  # the prior's standard deviation of any log effect that is no phase of a cycle

_STIFFNESS = 10.0 ** np.arange(-1, 6)  # the trend's penalty on bending, relative to the noise
_STRENGTH = 2.5 ** np.arange(-3, 5)  # the seasons' size, relative to the noise
_TYPICAL_SIZE, _SIZE_SPREAD = 0.12, 1.2  # a log-normal prior for their size in log sales
_FIRST_NOISE = 0.1  # a guess, until the first pass has measured it
_WEEKS = 52


class Regression(NamedTuple):
    """A Gaussian belief about the effects, and the likeliest of the settings that it averages.

    Attributes:
        errors: of each period's log sales.
        weights: those of the periods, less for a spike.
        variance: of the noise at a weight of 1.
        prior_root: a root of the effects' prior covariance, over that `variance`.
    """

    mean: np.ndarray
    covariance: np.ndarray
    errors: np.ndarray
    weights: np.ndarray
    variance: float
    stiffness: float
    prior_root: np.ndarray


@one_blas_thread()
def regression(
    log_sales: np.ndarray,
    weights: np.ndarray,
    regressors: np.ndarray,
    cycles: tuple[int, ...],
    robust: bool = True,
) -> Regression:
    """Estimate effects from log sales with a weight for each period (0 for none).

    The first of the `regressors` mark the phases of the `cycles`. If `robust`, spikes count less.
    """
    found = _averaged(log_sales, weights, regressors, cycles, _FIRST_NOISE)
    for _ in range(2 if robust else 0):
        errors = found.errors
        size = max(1.48 * np.median(np.abs(errors * np.sqrt(weights))[weights > 0]), 1e-3)
        trusted = weights / (1 + weights * (errors / (3 * size)) ** 2)  # a spike is no season
        found = _averaged(log_sales, trusted, regressors, cycles, np.sqrt(found.variance))
    return found


def _averaged(
    log_sales: np.ndarray,
    weights: np.ndarray,
    regressors: np.ndarray,
    cycles: tuple[int, ...],
    noise: float,
) -> Regression:
    """Average over the grid. `noise` is a guess, by which the other effects' prior is scaled."""
    columns = regressors.shape[1]
    freedom = np.count_nonzero(weights) - 2
    root = scipy.linalg.block_diag(*map(phase_root, cycles), np.eye(columns - sum(cycles)))
    stacked = np.column_stack([regressors @ root, log_sales])
    strengths = np.array(list(product(_STRENGTH, repeat=len(cycles))))
    sizes = np.full((len(strengths), columns), EFFECT_SIZE / noise)
    sizes[:, : sum(cycles)] = np.repeat(strengths, np.array(cycles, int), axis=1)

    each = [detrended(stacked, weights, stiffness) for stiffness in _STIFFNESS]
    rests, log_volumes = map(np.array, zip(*each, strict=True))

    # From here on the arrays start with stiffness x strength.
    products = ((stacked.T * weights) @ rests)[:, None]
    precision = products[..., :-1, :-1] + np.eye(columns) / sizes[:, None] ** 2
    spread = np.linalg.inv(precision)
    means = np.matvec(spread, products[..., :-1, -1])
    left = products[..., -1, -1] - np.vecdot(means, products[..., :-1, -1])
    variance = np.maximum(left, 0) / freedom + 1e-5
    log_sizes = np.log(strengths * np.sqrt(variance)[..., None] / _TYPICAL_SIZE)
    cost = freedom * np.log(variance) + ((log_sizes / _SIZE_SPREAD) ** 2).sum(axis=-1)
    cost += np.linalg.slogdet(precision)[1] + 2 * np.log(sizes).sum(axis=1)
    cost += log_volumes[:, None]
    chances = np.exp((cost.min() - cost) / 2)
    chances /= chances.sum()

    shares = np.einsum("ab,abc->ac", chances, means)
    mean, apart = shares.sum(axis=0), means.reshape(chances.size, columns) - shares.sum(axis=0)
    covariance = np.tensordot(chances * variance, spread) + (apart.T * chances.ravel()) @ apart
    errors = chances.sum(axis=1) @ rests[..., -1] - np.matvec(rests[..., :-1], shares).sum(0)
    stiff, strong = np.unravel_index(chances.argmax(), chances.shape)
    likeliest = float(variance[stiff, strong]), float(_STIFFNESS[stiff]), root * sizes[strong]
    return Regression(root @ mean, root @ covariance @ root.T, errors, weights, *likeliest)


def detrended(
    columns: np.ndarray, weights: np.ndarray, stiffness: float
) -> tuple[np.ndarray, float]:
    """Each column less its smooth trend, and the log of the volume that such trends take up."""
    bands = stiffness * _bending(len(weights))
    bands[0] += weights
    factor = scipy.linalg.cholesky_banded(bands, lower=True, check_finite=False)
    trends = scipy.linalg.cho_solve_banded(
        (factor, True), weights[:, None] * columns, check_finite=False
    )
    return columns - trends, 2 * np.log(factor[0]).sum() - (len(weights) - 2) * np.log(stiffness)


@cache
def phase_root(phases: int) -> np.ndarray:
    """A root of the phases' prior covariance. They sum to zero, and nearby weeks are alike."""
    apart = np.abs(np.arange(phases) - np.arange(phases)[:, None])
    alike = np.exp(-np.minimum(apart, phases - apart) / 3) if phases == _WEEKS else np.eye(phases)
    return (np.eye(phases) - 1 / phases) @ np.linalg.cholesky(alike)


@lru_cache(64)
def _bending(count: int) -> np.ndarray:
    """The penalty on second differences, in lower banded form. A launch may bend more at first."""
    firmness = np.minimum(np.arange(1, count - 1) / 6, 1.0) ** 2
    bands = np.zeros((3, count))
    stencil = (1.0, -2.0, 1.0)
    for i, j in product(range(3), repeat=2):
        if i >= j:
            bands[i - j, j : j + count - 2] += stencil[i] * stencil[j] * firmness
    return bands
