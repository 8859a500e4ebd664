"""The degree equations, checked against the simulator on the user's own graph and corrected.

The equations ignore short loops. Loops act much like fewer neighbours, so the degrees are first
scaled to match the simulator. A factor on word of mouth's hazard, by adopted share, then takes up
what is left. Both are measured at three nearby sets of rates and are linear between them: a
correction that ignored the rates would push the fit along the ridge between q and r.
"""

from dataclasses import replace
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from bassfit.inference.model.network.shape import KNOTS, PLAIN, Shape, regime
from bassfit.inference.model.rises import rises_of_draws
from bassfit.networks import mean
from bassfit.networks.ensemble import batch_size, check_size, layout_of
from bassfit.networks.graphs import Network
from bassfit.precision import in_64_bits

TOLERANCE = 0.01  # in the adopted share

_BUDGET = 2_000_000  # simulated people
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
        design = np.zeros((len(lengths), 0, 3))
        rises = rises_of_draws(shape, self.rates[None], np.zeros((1, 0)), design, lengths)
        return np.concatenate([[0.0], np.cumsum(rises)])


@in_64_bits
def measure(graph: Network, rates: np.ndarray) -> Measured:
    check_size(graph)
    shares, error, _ = mean.mean_shares(
        layout_of(graph), rates, graph.size, batch_size(graph), _BUDGET
    )
    times = np.asarray(mean.sample_times(jnp.asarray(rates)))
    return Measured(rates, times[::_EVERY], np.asarray(shares)[::_EVERY], float(error))


def corrected(plain: Shape, graph: Network, measured: Measured) -> Shape:
    """Correct the curve around the measured rates, unless `plain` agrees with the simulator."""
    if measured.agrees_with(plain):
        return plain
    centre, row = regime(np, measured.rates), _correction(plain, measured)
    slopes = []
    for at, step in enumerate((-1.0, 0.15 if centre[1] < 0.7 else -0.15)):
        log_own, recovering = centre + step * np.eye(2)[at]
        nearby = np.array([np.exp(log_own), -np.expm1(log_own), recovering / (1 - recovering)])
        slopes.append((_correction(plain, measure(graph, nearby)) - row) / step)
    parts = [plain.numbers[:PLAIN], centre, row, *slopes, plain.numbers[-1:]]
    return replace(plain, numbers=np.concatenate(parts))


def _correction(plain: Shape, measured: Measured) -> np.ndarray:
    """The row of a `Shape` that matches the simulator at one set of rates."""
    from scipy.optimize import minimize_scalar

    def scaled(log_scale: float) -> Shape:
        numbers = plain.numbers.copy()
        numbers[PLAIN + 2] = log_scale
        return replace(plain, numbers=numbers)

    def misfit(log_scale: float) -> float:
        return ((np.expm1(-measured.hazard(scaled(log_scale))) + measured.shares) ** 2).sum()

    log_scale = minimize_scalar(misfit, bounds=(-4, 1), options={"xatol": 0.005}).x
    shape = scaled(log_scale)
    hazard, own = measured.hazard(shape), measured.rates[0] * measured.times
    simulated = -np.log1p(-np.minimum(measured.shares, 0.999))

    # Each knot gets the ratio of word of mouth's hazards over the times that it is nearest to.
    place = -np.expm1(-(hazard[1:] + hazard[:-1]) / 2) * (KNOTS - 1)
    weights = np.maximum(1 - np.abs(place - np.arange(KNOTS)[:, None]), 0)
    weights *= measured.shares[1:] < 0.999
    wanted, given = (np.maximum(weights @ np.diff(h - own), 0) + 1e-4 for h in (simulated, hazard))
    factors = np.clip(np.log(wanted / given), -_LARGEST_LOG_FACTOR, _LARGEST_LOG_FACTOR)
    return np.append(log_scale, factors)
