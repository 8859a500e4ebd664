"""The prior: a mixture of multivariate Student-t distributions on the logs of the parameters."""

import json
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

# The third coordinate is r / q, unless the user has said what they know of r itself.
NAMES = ("p", "q", "r", "noise", "drift", "surprises", "repeats")
DEGREES = 5.0
T_95 = 2.015  # the 95% quantile of Student's t with DEGREES
LOG_LIMITS = (-60.0, 4.0)  # the tails reach numbers that would overflow
MOST_SURPRISES = 0.25
# No market is stiller than this. Without a floor, a few smooth figures give the posterior a funnel.
LEAST_DRIFT = 0.04
_FLOORS = np.array([LEAST_DRIFT * (name == "drift") for name in NAMES])


@dataclass(frozen=True, eq=False)
class Prior:
    """What is believed of a launch before its sales are seen, in rates per period."""

    weights: np.ndarray  # one for each kind of launch
    centres: np.ndarray  # kinds x NAMES
    scales: np.ndarray  # kinds x NAMES x NAMES
    fixed: np.ndarray = field(default_factory=lambda: np.full(len(NAMES), np.nan))
    r_over_q: bool = True

    def believing(self, name: str, median: float, spread: float) -> "Prior":
        """With this median and log-scale spread for one parameter; a spread of 0 fixes it."""
        at = NAMES.index(name)
        centres, scales, fixed = self.centres.copy(), self.scales.copy(), self.fixed.copy()
        scales[:, at, :] = scales[:, :, at] = 0
        if spread:
            centres[:, at], scales[:, at, at] = np.log(median), spread**2
        else:
            centres[:, at], scales[:, at, at], fixed[at] = 0.0, 1.0, median
        return Prior(self.weights, centres, scales, fixed, self.r_over_q and name != "r")

    def stretched(self, factor: float) -> "Prior":
        """The same beliefs, for periods that are `factor` times as long."""
        return replace(
            self, centres=self.centres + np.log(factor) * np.array([1, 1, 0, 0, 0, 0, 1])
        )

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """`count` positions: count x NAMES, on the log scale."""
        kind = rng.choice(len(self.weights), count, p=self.weights / self.weights.sum())
        normal = rng.standard_normal((count, len(NAMES), 1))
        shaped = (np.linalg.cholesky(self.scales)[kind] @ normal)[..., 0]
        return self.centres[kind] + shaped / np.sqrt(rng.chisquare(DEGREES, (count, 1)) / DEGREES)

    def whiteners(self) -> np.ndarray:
        return np.linalg.inv(np.linalg.cholesky(self.scales))

    def by_kind(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each kind's part of the density, up to a constant, and the squared distance from it."""
        whiteners = self.whiteners()
        white = (positions - self.centres[:, None]) @ whiteners.transpose(0, 2, 1)
        distances = np.einsum("knd,knd->kn", white, white)
        heights = self.weights * np.linalg.det(whiteners)
        falls = (1 + distances / DEGREES) ** (-(DEGREES + len(NAMES)) / 2)
        return heights[:, None] * falls, distances

    def density(self, positions: np.ndarray) -> np.ndarray:
        """Up to a constant that all priors share."""
        return self.by_kind(positions)[0].sum(axis=0)

    def parameters(self, positions: np.ndarray) -> np.ndarray:
        return np.stack(parameters_at(np, positions, self.fixed, self.r_over_q), axis=-1)

    def to_dict(self) -> dict[str, Any]:
        fixed = zip(NAMES, self.fixed.tolist(), strict=True)
        return {
            "weights": self.weights.tolist(),
            "centres": self.centres.tolist(),
            "scales": self.scales.tolist(),
            "fixed": {name: value for name, value in fixed if not np.isnan(value)},
            "r_over_q": self.r_over_q,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Prior":
        fixed = np.array([stored.get("fixed", {}).get(name, np.nan) for name in NAMES], float)
        weights, centres, scales = (
            np.array(stored[key], float) for key in ("weights", "centres", "scales")
        )
        return cls(weights, centres, scales, fixed, stored.get("r_over_q", True))


def parameters_at(xp: Any, positions: Any, fixed: Any, r_over_q: Any) -> tuple[Any, ...]:
    """The parameters of NAMES at a position, with `fixed` negative or NaN for those that are free.

    `xp` is NumPy or PyTensor.
    """
    free = xp.sqrt(xp.exp(2 * xp.clip(positions, *LOG_LIMITS)) + _FLOORS**2)
    values = xp.where(fixed >= 0, fixed, free)
    p, q, r, noise, drift, odds, repeats = (values[..., at] for at in range(len(NAMES)))
    surprises = odds / (1 + odds / MOST_SURPRISES)
    return p, q, xp.where(r_over_q, r * q, r), noise, drift, surprises, repeats


def mixed(*parts: tuple[float, Prior]) -> Prior:
    """One prior with all the kinds of several, each with its share of the weight."""
    return Prior(
        np.concatenate([share * prior.weights / prior.weights.sum() for share, prior in parts]),
        np.concatenate([prior.centres for _, prior in parts]),
        np.concatenate([prior.scales for _, prior in parts]),
    )


def uncorrelated(medians: list[float], spreads: list[float]) -> Prior:
    return Prior(np.ones(1), np.log([medians]), np.diag(np.square(spreads))[None])


@cache
def default_prior(frequency: str) -> Prior:
    """The prior learnt from real launches, for periods of this length."""
    stored = json.loads(files(__package__).joinpath("default_priors.json").read_text())
    return Prior.from_dict(stored["priors"][frequency])
