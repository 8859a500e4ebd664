"""Whether the draws can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

MOST_R_HAT = 1.05
MOST_DIVERGING = 0.01
FEWEST_EFFECTIVE = 100
MOST_PARETO_K = 0.7

_FIGURES = ("r_hat", "effective_draws", "diverging", "attempts")


@dataclass(frozen=True)
class Convergence(Sequence):
    """A sampler's diagnostics. It also unpacks as its first four figures.

    Attributes:
        r_hat: the worst over all parameters.
        effective_draws: the fewest over all parameters.
        diverging: the share of NUTS's draws that diverged.
        attempts: how many tries it took.
        sampler: "importance", "nuts", "smc" (sequential Monte Carlo), or "gibbs" for adoptions.
        pareto_k: the tail shape of the importance weights; None for the other samplers.
    """

    r_hat: float
    effective_draws: float
    diverging: float
    attempts: int
    sampler: str = "nuts"
    pareto_k: float | None = None
    _passed_own_checks: bool = field(default=True, repr=False)

    @property
    def converged(self) -> bool:
        """Whether the draws passed every check."""
        return (
            self._passed_own_checks
            and self.r_hat < MOST_R_HAT
            and self.diverging < MOST_DIVERGING
            and self.effective_draws >= FEWEST_EFFECTIVE
        )

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain data.

        Returns:
            `converged` and the attributes, by name.
        """
        own = {"sampler": self.sampler, "pareto_k": self.pareto_k}
        return {"converged": self.converged, **self._asdict(), **own}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """Rebuild the diagnostics.

        Args:
            stored: what `to_dict` gave.

        Returns:
            The same diagnostics.
        """
        r_hat, effective, diverging, attempts = (stored[name] for name in _FIGURES)
        sampler = stored.get("sampler", "nuts")
        passed = sampler != "importance" or stored["converged"]
        return cls(r_hat, effective, diverging, attempts, sampler, stored.get("pareto_k"), passed)

    def of_importance(self, pareto_k: float, trusted: bool) -> Self:
        """Mark the figures as those of importance sampling.

        Args:
            pareto_k: the tail shape of its weights.
            trusted: whether it passed its own checks.

        Returns:
            A copy that says so.
        """
        return replace(self, sampler="importance", pareto_k=pareto_k, _passed_own_checks=trusted)

    def _asdict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _FIGURES}

    def __getitem__(self, at: Any) -> Any:
        return tuple(self._asdict().values())[at]

    def __len__(self) -> int:
        return len(_FIGURES)


def convergence_of(
    positions: np.ndarray, log_remaining: np.ndarray, diverging: np.ndarray, attempts: int
) -> Convergence:
    """Compute the diagnostics of Markov chains."""
    from arviz_stats.base import array_stats  # a second to import

    quantities = list(np.moveaxis(positions, -1, 0))
    if np.ptp(log_remaining) > 0:  # a known market size has no spread
        quantities.append(log_remaining)
    draws = np.stack(quantities)
    with np.errstate(all="ignore"):
        r_hat = np.nan_to_num(array_stats.rhat(draws), nan=99.0, posinf=99.0)
        effective = np.nan_to_num(array_stats.ess(draws))
    return Convergence(
        float(r_hat.max()), float(effective.min()), float(diverging.mean()), attempts
    )


def weighted_r_hat(points: Sequence[np.ndarray], weights: Sequence[np.ndarray]) -> float:
    """The worst R-hat among weighted runs, of each coordinate and of its distance from the mean.

    Values are clipped at three deviations, so that heavy tails do not hide a difference.
    """
    # Coordinates x points, since NumPy is slow along short rows.
    runs = [(x.T.copy(), w) for x, w in zip(points, weights, strict=True)]
    centre = np.mean([x @ w for x, w in runs], axis=0)
    for x, _ in runs:
        x -= centre[:, None]
    spread = np.sqrt(np.mean([(x * x) @ w for x, w in runs], axis=0)) + 1e-300
    means, variances = [], []
    for x, w in runs:
        scores = np.clip(x / spread[:, None], -3, 3, out=x)
        means.append(np.concatenate([scores @ w, np.abs(scores) @ w]))
        variances.append(np.maximum(np.tile((scores * scores) @ w, 2) - means[-1] ** 2, 0))
    ratios = np.var(means, axis=0, ddof=1) / (np.mean(variances, axis=0) + 1e-9)
    return float(min(np.sqrt(1 + ratios.max()), 99.0))


def pareto_k(log_weights: np.ndarray) -> float:
    """The shape of the weights' tail (Zhang and Stephens 2009, as in Vehtari and others 2024).

    It equals ArviZ's, which takes longer to import than twenty fits take to run.
    """
    count = int(np.ceil(min(len(log_weights) / 5, 3 * np.sqrt(len(log_weights)))))
    top = np.sort(log_weights)[-count - 1 :]
    with np.errstate(all="ignore"):
        excess = np.exp(top[1:] - top[-1]) - np.exp(top[0] - top[-1])
        size = 30 + int(np.sqrt(count))
        grid = 1 - np.sqrt(size / (np.arange(size) + 0.5))
        grid = grid / (3 * excess[int(count / 4 + 0.5) - 1]) + 1 / excess[-1]
        shapes = np.log1p(-grid[:, None] * excess).mean(axis=1)
        fits = count * (np.log(-grid / shapes) - shapes - 1)
        chances = np.exp(fits - fits.max())
        shape = np.log1p(-(grid @ chances / chances.sum()) * excess).mean()
    return float(np.nan_to_num((count * shape + 5) / (count + 10), nan=99.0, posinf=99.0))
