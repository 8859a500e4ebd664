"""The adoption curve as the model steps it, on any network, in JAX."""

from collections.abc import Callable
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from bassfit.diffusion import degree_steps, lattice, lattice_tree
from bassfit.diffusion.splitting import advance
from bassfit.inference.model.network.shape import CLASSES, KNOTS, PLAIN, regime

LANES = 64  # points that are evaluated side by side; each waits for the slowest among them

_LARGEST_LOG_EFFECT = 8.0
_DEGREE_REACH = 2.0  # (q + r) times a part of a period; a ring's sales are then within 2%
_TRUSTED_REACH = np.array([4.0, 0.7])  # how far in `regime` a graph's correction is extended

type Rates = tuple[Array, Array, Array]  # p, q and r
# From a state and rates to the next state, the share that adopted, and the rise of H.
type Step = Callable[[Any, Rates], tuple[Any, Array, Array]]


def stepper(kind: str, network: Array, first: Rates) -> tuple[Any, Step]:
    """The state at launch, and a step of the curve on the network of a `Shape`.

    `first` is the rates before any driver or plan. A lattice takes steps of one period, and its
    "tree" steps of any length.
    """

    def complete(state: tuple, rates: Rates) -> tuple:
        susceptible, contagious, adopted, rise = advance(state[0], state[1], rates)
        return (susceptible, contagious), adopted, rise

    if kind == "complete":
        return (jnp.ones(()), jnp.zeros(())), complete
    if kind == "degrees":
        start, rise_of = _by_degree(network, first)
    else:
        start, rise_of = (_tree if kind.startswith("tree") else _tabled)(int(kind[-1]), first)

    def by_hazard(state: tuple, rates: Rates) -> tuple:
        own, rise = rise_of(state[1], rates)
        return (state[0] + rise, own), -jnp.exp(-state[0]) * jnp.expm1(-rise), rise

    return (jnp.zeros(()), start), by_hazard


def as_on_lattice(xp: Any, tabled: Any, steady: Any, changed: Any) -> Any:
    """Word of mouth's hazard on a lattice whose rates have `changed`; `xp` is NumPy or JAX.

    It is the tree's, mended by what the tree misses of the table at `steady` rates. A change that
    weakens word of mouth shrinks that amendment too, which keeps the result above zero.
    """
    changed, steady = changed + 1e-100, steady + 1e-100
    return changed + (tabled - steady) * (xp.minimum(changed, steady) / steady)


def _tree(dimensions: int, _: Rates) -> tuple[Any, Callable[..., tuple]]:
    def rise_of(state: Any, rates: Rates) -> tuple:
        state, by_mouth = lattice_tree.period(state, rates, dimensions)
        return state, rates[0] + by_mouth

    return lattice_tree.launch(), rise_of


def _tabled(dimensions: int, first: Rates) -> tuple[Any, Callable[..., tuple]]:
    start, period = lattice.stepper(*first, dimensions)

    def rise_of(state: tuple, rates: Rates) -> tuple:
        place, rise = period(state[0])
        if rates is first:  # as `driven` leaves them where there are no drivers
            return (place, *state[1:]), rise
        (steady, usual), (changed, now) = (
            lattice_tree.period(*pair, dimensions)
            for pair in ((state[1], first), (state[2], rates))
        )
        by_mouth = as_on_lattice(jnp, rise - first[0], usual, now)
        return (place, steady, changed), jnp.maximum(rates[0] + by_mouth, rates[0] / 2)

    return (start, lattice_tree.launch(), lattice_tree.launch()), rise_of


def _by_degree(network: Array, first: Rates) -> tuple[Any, Callable[..., tuple]]:
    degrees, shares, centre, rows = jnp.split(network[:-1], [CLASSES, PLAIN, PLAIN + 2])
    away = jnp.tanh((regime(jnp, first) - centre) / _TRUSTED_REACH) * _TRUSTED_REACH
    row = (jnp.append(1.0, away)[:, None] * rows.reshape(3, -1)).sum(axis=0)
    degrees, corrections = (
        jnp.where(degrees > 1, 1 + (degrees - 1) * jnp.exp(row[0]), degrees),
        row[1:],
    )
    start, period = degree_steps.stepper(degrees, shares)

    def corrected(hazard: Array, neighbours: Any, rates: Rates) -> tuple:
        neighbours, rise = period(neighbours, rates)
        place = -jnp.expm1(-hazard - rise / 2) * (KNOTS - 1)
        knot = jnp.clip(place.astype(int), 0, KNOTS - 2)
        log_factor = corrections[knot] + (place - knot) * (
            corrections[knot + 1] - corrections[knot]
        )
        return hazard + rise, neighbours, rates[0] + (rise - rates[0]) * jnp.exp(log_factor)

    def rise_of(state: tuple, rates: Rates) -> tuple:
        # Fast rates split the period. The last part is shortened, to keep the result continuous.
        length = 1 / jnp.clip((rates[1] + rates[2]) / _DEGREE_REACH, 1.0, network[-1])

        def part(carried: tuple) -> tuple:
            left, hazard, neighbours, total = carried
            h = jnp.minimum(length, left)
            p, q, r = rates
            hazard, neighbours, rise = corrected(hazard, neighbours, (p * h, q * h, r * h))
            return left - h, hazard, neighbours, total + rise

        first = (jnp.ones(()), *state, jnp.zeros(()))
        _, hazard, neighbours, rise = lax.while_loop(lambda x: x[0] > 1e-9, part, first)
        return (hazard, neighbours), rise

    return (jnp.zeros(()), start), rise_of


def driven(rates: Rates, effects: Array, design: Array) -> Rates:
    """Return (p, q, r) under the drivers' `design` (drivers x 3), each with its log effect."""
    if not effects.size:
        return rates

    def factor(at: int) -> Array:
        log_effect = sum(
            effect * entry for effect, entry in zip(effects, design[:, at], strict=True)
        )
        return jnp.exp(jnp.clip(log_effect, -_LARGEST_LOG_EFFECT, _LARGEST_LOG_EFFECT))

    return rates[0] * factor(0), rates[1] * factor(1), rates[2]


def driven_rates(rates: np.ndarray, effects: np.ndarray, design: np.ndarray) -> np.ndarray:
    """Apply `driven` to every period and draw: periods x draws x 3."""
    log_effects = effects @ (design * [1, 1, 0])
    return rates * np.exp(np.clip(log_effects, -_LARGEST_LOG_EFFECT, _LARGEST_LOG_EFFECT))
