"""The adoption curve as the model steps it, on any network, in JAX."""

from collections.abc import Callable
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array

from bassfit.diffusion import degree_steps, lattice
from bassfit.diffusion.splitting import advance
from bassfit.inference.model.network.shape import CLASSES, KNOTS, PLAIN, regime

LANES = 64  # points that are evaluated side by side; each waits for the slowest among them

_LARGEST_LOG_EFFECT = 8.0
_TRUSTED_REACH = np.array([4.0, 0.7])  # how far in `regime` a graph's correction is extended

type Rates = tuple[Array, Array, Array]  # p, q and r
# From a state and rates to the next state, the share that adopted, and the rise of H.
type Step = Callable[[Any, Rates], tuple[Any, Array, Array]]


def stepper(kind: str, network: Array, first: Rates, room: int) -> tuple[Any, Step]:
    """The state at launch, and a step of the curve on the network of a `Shape`.

    A lattice keeps the `first` rates throughout, and takes at most `room` steps of one period.
    """

    def complete(state: tuple, rates: Rates) -> tuple:
        susceptible, contagious, adopted, rise = advance(state[0], state[1], rates)
        return (susceptible, contagious), adopted, rise

    if kind == "complete":
        return (jnp.ones(()), jnp.zeros(())), complete
    start, rise_of = (
        _tabled(kind, first, room) if kind.startswith("lattice") else _by_degree(network, first)
    )

    def by_hazard(state: tuple, rates: Rates) -> tuple:
        own, rise = rise_of(state[1], rates)
        return (state[0] + rise, own), -jnp.exp(-state[0]) * jnp.expm1(-rise), rise

    return (jnp.zeros(()), start), by_hazard


def _tabled(kind: str, rates: Rates, room: int) -> tuple[Any, Callable[..., tuple]]:
    rises = lattice.hazard_increments(jnp.arange(room + 1.0), *rates, int(kind[-1]))
    return 0, lambda k, _: (k + 1, rises[k])


def _by_degree(network: Array, first: Rates) -> tuple[Any, Callable[..., tuple]]:
    degrees, shares, centre, rows = jnp.split(network, [CLASSES, PLAIN, PLAIN + 2])
    away = jnp.tanh((regime(jnp, first) - centre) / _TRUSTED_REACH) * _TRUSTED_REACH
    row = (jnp.append(1.0, away)[:, None] * rows.reshape(3, -1)).sum(axis=0)
    degrees, corrections = (
        jnp.where(degrees > 1, 1 + (degrees - 1) * jnp.exp(row[0]), degrees),
        row[1:],
    )
    start, period = degree_steps.stepper(degrees, shares)

    def corrected(state: tuple, rates: Rates) -> tuple:
        neighbours, rise = period(state[1], rates)
        place = -jnp.expm1(-state[0] - rise / 2) * (KNOTS - 1)
        knot = jnp.clip(place.astype(int), 0, KNOTS - 2)
        log_factor = corrections[knot] + (place - knot) * (
            corrections[knot + 1] - corrections[knot]
        )
        return (state[0] + rise, neighbours), rates[0] + (rise - rates[0]) * jnp.exp(log_factor)

    return (jnp.zeros(()), start), corrected


def driven(rates: Rates, effects: Array, pushes: Array) -> Rates:
    """(p, q, r) under the drivers' `pushes` (drivers x 3), each with its log effect."""
    if not effects.size:
        return rates

    def factor(at: int) -> Array:
        log_effect = sum(effect * push for effect, push in zip(effects, pushes[:, at], strict=True))
        return jnp.exp(jnp.clip(log_effect, -_LARGEST_LOG_EFFECT, _LARGEST_LOG_EFFECT))

    return rates[0] * factor(0), rates[1] * factor(1), rates[2]


def driven_rates(rates: np.ndarray, effects: np.ndarray, pushes: np.ndarray) -> np.ndarray:
    """`driven` for every period and draw: periods x draws x 3."""
    log_effects = effects @ (pushes * [1, 1, 0])
    return rates * np.exp(np.clip(log_effects, -_LARGEST_LOG_EFFECT, _LARGEST_LOG_EFFECT))
