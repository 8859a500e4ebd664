"""The prior: a mixture of multivariate Student-t distributions on the logs of the parameters."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bassfit.inference.model.priors.student import Mixture

# The third coordinate is r / q, unless the user has said what they know of r itself.
NAMES = ("p", "q", "r", "noise", "drift", "surprises", "repeats")
LOG_LIMITS = (-60.0, 4.0)  # the tails reach numbers that would overflow
MOST_SURPRISES = 0.25
# No market is stiller than this. Without a floor, a few smooth figures give the posterior a funnel.
LEAST_DRIFT = 0.04
_FLOORS = np.array([LEAST_DRIFT * (name == "drift") for name in NAMES])


@dataclass(frozen=True, eq=False)
class Prior(Mixture):
    """What is believed of a launch before its sales are seen, in rates per period."""

    fixed: np.ndarray = field(default_factory=lambda: np.full(len(NAMES), np.nan))
    r_over_q: bool = True

    def believing(self, name: str, median: float, spread: float) -> "Prior":
        """Set one parameter's median and log-scale spread; a spread of 0 fixes it."""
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
