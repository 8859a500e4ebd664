"""Whether the chains can be trusted."""

from typing import NamedTuple

import numpy as np
from arviz_stats.base import array_stats

MOST_R_HAT = 1.05
MOST_DIVERGING = 0.01
FEWEST_EFFECTIVE = 100


class Convergence(NamedTuple):
    r_hat: float  # the worst over all parameters
    effective_draws: float  # the fewest
    diverging: float  # the share of the draws
    attempts: int

    @property
    def converged(self) -> bool:
        return (
            self.r_hat < MOST_R_HAT
            and self.diverging < MOST_DIVERGING
            and self.effective_draws >= FEWEST_EFFECTIVE
        )


def convergence_of(
    positions: np.ndarray, log_remaining: np.ndarray, diverging: np.ndarray, attempts: int
) -> Convergence:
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
