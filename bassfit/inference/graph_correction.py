"""The degree equations, checked against the simulator on the user's own graph and corrected.

The equations ignore short loops. Loops act much like fewer neighbours, so the degrees are first
scaled to match the simulator. A factor on word of mouth's hazard, by adopted share, then takes up
what is left. Both are measured at one set of rates and applied near it.
"""

from dataclasses import replace
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from scipy.optimize import minimize_scalar

from bassfit.inference.curve import rises_of_draws
from bassfit.inference.shape import CLASSES, KNOTS, Shape
from bassfit.networks import mean
from bassfit.networks.ensemble import batch_size, check_size, layout_of
from bassfit.networks.graphs import Network

TOLERANCE = 0.01  # in the adopted share

_BUDGET = 3_000_000  # simulated people
_EVERY = 3  # of the simulator's times
_LARGEST_LOG_FACTOR = 4.0


class Measured(NamedTuple):
    """The simulator's mean adopted share at some rates."""

    rates: np.ndarray
    times: np.ndarray  # from zero
    shares: np.ndarray
    standard_error: float

    def gap(self, shape: Shape) -> float:
        return float(np.abs(-np.expm1(-self.hazard(shape)) - self.shares).max())

    def agrees_with(self, shape: Shape) -> bool:
        return self.gap(shape) <= max(TOLERANCE, 2.5 * self.standard_error)

    def hazard(self, shape: Shape) -> np.ndarray:
        lengths = np.diff(self.times)
        pushes = np.zeros((len(lengths), 0, 3))
        rises = rises_of_draws(shape, self.rates[None], np.zeros((1, 0)), pushes, lengths)
        return np.concatenate([[0.0], np.cumsum(rises)])


def measure(graph: Network, rates: np.ndarray) -> Measured:
    check_size(graph)
    shares, error, _ = mean.mean_shares(
        layout_of(graph), rates, graph.size, batch_size(graph), _BUDGET
    )
    times = np.asarray(mean.sample_times(jnp.asarray(rates)))
    return Measured(rates, times[::_EVERY], np.asarray(shares)[::_EVERY], float(error))


def corrected(plain: Shape, measured: Measured) -> Shape:
    def scaled(log_scale: float) -> Shape:
        numbers = plain.numbers.copy()
        degrees = numbers[:CLASSES]
        degrees[degrees > 1] = 1 + (degrees[degrees > 1] - 1) * np.exp(log_scale)
        return replace(plain, numbers=numbers)

    best = minimize_scalar(
        lambda x: measured.gap(scaled(x)), bounds=(-4, 1), method="bounded", options={"xatol": 0.02}
    )
    shape = scaled(best.x)
    hazard, own = measured.hazard(shape), measured.rates[0] * measured.times
    simulated = -np.log1p(-np.minimum(measured.shares, 0.999))

    # Each knot gets the ratio of word of mouth's hazards over the times that it is nearest to.
    place = -np.expm1(-(hazard[1:] + hazard[:-1]) / 2) * (KNOTS - 1)
    weights = np.maximum(1 - np.abs(place - np.arange(KNOTS)[:, None]), 0)
    weights *= measured.shares[1:] < 0.999
    wanted, given = (np.maximum(weights @ np.diff(h - own), 0) + 1e-4 for h in (simulated, hazard))
    factors = np.clip(np.log(wanted / given), -_LARGEST_LOG_FACTOR, _LARGEST_LOG_FACTOR)
    both = replace(shape, numbers=np.concatenate([shape.numbers[:-KNOTS], factors]))
    return min(shape, both, key=measured.gap)
