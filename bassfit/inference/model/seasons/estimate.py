"""Seasons, estimated before the curve and shrunk toward none.

Log sales are taken as a smooth trend plus seasons plus noise. How smooth the trend is and how
strong the seasons are is averaged over a grid, by marginal likelihood, so a short or patternless
history gets seasons near zero. Keeping them out of the sampler keeps it at a few dimensions; their
uncertainty returns in the forecast.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from typing import Any

import numpy as np
import scipy

from bassfit.blas import one_blas_thread

_STIFFNESS = 10.0 ** np.arange(-1, 6)  # the trend's penalty on bending, relative to the noise
_STRENGTH = 2.5 ** np.arange(-3, 5)  # the seasons' size, relative to the noise
_TYPICAL_SIZE, _SIZE_SPREAD = 0.12, 1.2  # a log-normal prior for their size in log sales
_WEEKS = 52


@dataclass(frozen=True, eq=False)
class Seasons:
    """A Gaussian belief about the log effect of each phase of each cycle."""

    cycles: tuple[int, ...]  # phases in each cycle: 7 weekdays, 52 weeks, 12 months, 4 quarters
    mean: np.ndarray
    covariance: np.ndarray
    closed: tuple[int, ...] = ()  # phases of the first cycle in which nothing ever sells

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Draw the seasons' log effects: phases x draws."""
        root = np.linalg.cholesky(self.covariance + 1e-10 * np.eye(len(self.mean)))
        return self.mean[:, None] + root @ rng.standard_normal((len(self.mean), count))

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain data, for a saved fit."""
        return {name: np.asarray(value).tolist() for name, value in vars(self).items()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Seasons":
        """Rebuild from what `to_dict` gave."""
        mean = np.array(stored["mean"], float)
        covariance = np.array(stored["covariance"], float).reshape(len(mean), len(mean))
        return cls(tuple(stored["cycles"]), mean, covariance, tuple(stored["closed"]))

    def is_closed(self, design: np.ndarray) -> np.ndarray:
        return design[:, list(self.closed)].sum(axis=1) > 0


NO_SEASONS = Seasons((), np.zeros(0), np.zeros((0, 0)))


@one_blas_thread()
def estimate_seasons(
    log_sales: np.ndarray,
    weights: np.ndarray,
    design: np.ndarray,
    cycles: tuple[int, ...],
    others: np.ndarray,
    closed: tuple[int, ...],
) -> Seasons:
    """Estimate seasons from log sales with a weight for each period (0 for none).

    `design` marks each period's phases, and `others` are further regressors, such as promotions
    that would otherwise pass for seasons.
    """
    regressors = np.hstack([design, others])
    trusted = weights
    for _ in range(3):
        mean, covariance, errors = _averaged(log_sales, trusted, regressors, cycles)
        size = max(1.48 * np.median(np.abs(errors * np.sqrt(weights))[weights > 0]), 1e-3)
        trusted = weights / (1 + weights * (errors / (3 * size)) ** 2)  # a spike is no season
    phases = sum(cycles)
    mean = mean[:phases]
    # The factors average 1 over a cycle, so that seasons leave the market's size alone.
    factors = np.exp(mean)
    factors[list(closed)] = 0
    blocks = np.split(factors, np.cumsum(cycles)[:-1])
    mean = mean - np.repeat([np.log(block.mean()) for block in blocks], cycles)
    return Seasons(cycles, mean, covariance[:phases, :phases], closed)


def _averaged(
    log_sales: np.ndarray, weights: np.ndarray, regressors: np.ndarray, cycles: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The coefficients' mean and covariance over the grid, and each period's error."""
    columns = regressors.shape[1]
    freedom = np.count_nonzero(weights) - 2
    root = scipy.linalg.block_diag(*map(phase_root, cycles), np.eye(columns - sum(cycles)))
    stacked = np.column_stack([regressors @ root, log_sales])
    strengths = np.array(list(product(_STRENGTH, repeat=len(cycles))))
    sizes = np.full((len(strengths), columns), 10.0)
    sizes[:, : sum(cycles)] = np.repeat(strengths, cycles, axis=1)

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
    mean, apart = shares.sum(axis=0), means.reshape(-1, columns) - shares.sum(axis=0)
    covariance = np.tensordot(chances * variance, spread) + (apart.T * chances.ravel()) @ apart
    errors = chances.sum(axis=1) @ rests[..., -1] - np.matvec(rests[..., :-1], shares).sum(0)
    return root @ mean, root @ covariance @ root.T, errors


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
