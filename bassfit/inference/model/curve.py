"""The adoption curve as the model uses it: the rise of H = -log S in each period."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from bassfit.compilation_cache import keep_compilations
from bassfit.diffusion import degree_steps, lattice
from bassfit.diffusion.splitting import advance
from bassfit.inference.model.network.shape import CLASSES, KNOTS, PLAIN, Shape, regime

_LARGEST_LOG_EFFECT = 8.0
_BATCH = 250
_TRUSTED_REACH = np.array([4.0, 0.7])  # how far in `regime` a graph's correction is extended

type Rates = Callable[[Array], Array]  # (p, q, r) in step k


def rises(
    kind: str, network: Array, rates_at: Rates, lengths: Array, steps: Array, room: int
) -> Array:
    """The rise in each of the first `steps` of `room` steps, on the network of a `Shape`."""
    if kind.startswith("lattice"):
        edges = jnp.concatenate([jnp.zeros(1), jnp.cumsum(lengths)])
        p, q, r = rates_at(jnp.zeros((), int))
        return lattice.hazard_increments(edges, p, q, r, int(kind[-1]))

    state, period = _stepper(kind, network, rates_at(jnp.zeros((), int)))

    def one(k: Array, carried: tuple) -> tuple:
        state, rise = period(carried[0], rates_at(k) * lengths[k])
        return state, carried[1].at[k].set(rise)

    # Only `room` is fixed at compilation: the work goes with `steps`.
    return lax.fori_loop(0, steps, one, (state, jnp.zeros(room)))[1]


def _stepper(
    kind: str, network: Array, first: Array
) -> tuple[tuple, Callable[[tuple, Array], tuple]]:
    def complete(state: tuple, rates: Array) -> tuple:
        rise, contagious = advance(state[0], state[1], rates)
        return (state[0] + rise, contagious), rise

    if kind == "complete":
        return (jnp.zeros(()), jnp.zeros(())), complete

    degrees, shares, centre, rows = jnp.split(network, [CLASSES, PLAIN, PLAIN + 2])
    away = jnp.tanh((regime(jnp, first) - centre) / _TRUSTED_REACH) * _TRUSTED_REACH
    row = (jnp.append(1.0, away)[:, None] * rows.reshape(3, -1)).sum(axis=0)
    degrees, corrections = (
        jnp.where(degrees > 1, 1 + (degrees - 1) * jnp.exp(row[0]), degrees),
        row[1:],
    )
    start, period = degree_steps.stepper(degrees, shares)

    def corrected(state: tuple, rates: Array) -> tuple:
        neighbours, rise = period(state[1], tuple(rates))
        place = -jnp.expm1(-state[0] - rise / 2) * (KNOTS - 1)
        knot = jnp.clip(place.astype(int), 0, KNOTS - 2)
        log_factor = corrections[knot] + (place - knot) * (
            corrections[knot + 1] - corrections[knot]
        )
        return (state[0] + rise, neighbours), rates[0] + (rise - rates[0]) * jnp.exp(log_factor)

    return (jnp.zeros(()), start), corrected


def driven(rates: Array, effects: Array, pushes: Array) -> Array:
    """(p, q, r) under the drivers' `pushes` (drivers x 3), each with its log effect."""
    if not effects.size:
        return rates
    log_effect = (effects[:, None] * pushes).sum(axis=0)
    return rates * jnp.exp(jnp.clip(log_effect, -_LARGEST_LOG_EFFECT, _LARGEST_LOG_EFFECT))


def driven_rates(rates: np.ndarray, effects: np.ndarray, pushes: np.ndarray) -> np.ndarray:
    """`driven` for every period and draw: periods x draws x 3."""
    return rates * np.exp(np.clip(effects @ pushes, -_LARGEST_LOG_EFFECT, _LARGEST_LOG_EFFECT))


def rises_of_draws(
    shape: Shape,
    rates: np.ndarray,
    effects: np.ndarray,
    pushes: np.ndarray,
    lengths: np.ndarray | float = 1.0,
    factors: np.ndarray | float = 1.0,
    given: np.ndarray | None = None,
) -> np.ndarray:
    """The rises for many draws: steps x draws.

    Args:
        rates: draws x 3.
        effects: draws x drivers.
        pushes: steps x drivers x 3.
        lengths: how many periods each step lasts.
        factors: steps x 3, which multiply p, q and r.
        given: steps x draws, the hazard that gifts add to that of p.
    """
    steps = len(pushes)
    room = max(512, 1 << steps.bit_length())
    lengths = np.broadcast_to(lengths, steps)
    shared = [padded(x, room) for x in (pushes, lengths, np.broadcast_to(factors, (steps, 3)))]
    keep_compilations()
    size = _BATCH if len(rates) > 1 else 1
    found, extra = np.empty((steps, len(rates))), np.zeros((size, room))
    for start in range(0, len(rates), size):
        batch = slice(start, start + size)
        count = len(rates[batch])
        if given is not None:
            extra[:count, :steps] = given[:, batch].T / lengths
        draws = (padded(rates[batch], size), padded(effects[batch], size), extra)
        some = _rises_of_batch(shape.kind, shape.numbers, draws, *shared, steps)
        found[:, batch] = np.asarray(some)[:count, :steps].T
    return np.maximum(found, 1e-300)


def log_shares(rises: np.ndarray) -> np.ndarray:
    """The log of the share of the market that adopts in each period, accurate far into the tail."""
    return rises - np.cumsum(rises, axis=0) + np.log(-np.expm1(-rises))


def log_sales_shares(
    rises: np.ndarray, repeats: np.ndarray, lengths: Any = 1.0, paid: Any = 1.0
) -> np.ndarray:
    """The log of each step's sales per period, as a share of the market, from the launch on.

    They are the `paid` part of the first purchases, and the repeat purchases of all adopters.
    """
    first = log_shares(rises)
    adopted = np.cumsum(np.exp(first), axis=0) - np.exp(first) / 2
    with np.errstate(divide="ignore"):
        return np.logaddexp(first + np.log(paid / lengths), np.log(repeats * adopted))


def padded(array: np.ndarray, room: int) -> np.ndarray:
    """`array` with rows of zeros added, to a shape that has been compiled for."""
    return np.concatenate([array, np.zeros((room - len(array), *array.shape[1:]))])


@partial(jax.jit, static_argnames="kind")
def _rises_of_batch(
    kind: str, network: Array, draws: tuple, pushes: Array, lengths: Array, factors: Array,
    steps: Array,
) -> Array:  # fmt: skip
    def one(draw: tuple[Array, Array, Array]) -> Array:
        rates, effects, extra = draw

        def rates_at(k: Array) -> Array:
            return (driven(rates, effects, pushes[k]) * factors[k]).at[0].add(extra[k])

        return rises(kind, network, rates_at, lengths, steps, len(pushes))

    return lax.map(one, draws, batch_size=25)
