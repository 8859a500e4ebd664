"""The adoption curve as the model uses it: the rise of H = -log S in each period."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from bassfit.diffusion.splitting import advance
from bassfit.inference.cache import keep_compilations

_LARGEST_LOG_EFFECT = 8.0
_BATCH = 500


def rises(rates_at: Callable[[Array], Array], steps: Array, room: int) -> Array:
    """The rise in each of the first `steps` of `room` periods; `rates_at(k)` gives (p, q, r).

    Only `room` is fixed at compilation, and the work goes with `steps`.
    """

    def period(k: Array, state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        hazard, contagious, found = state
        rise, contagious = advance(hazard, contagious, rates_at(k))
        return hazard + rise, contagious, found.at[k].set(rise)

    return lax.fori_loop(0, steps, period, (jnp.zeros(()), jnp.zeros(()), jnp.zeros(room)))[2]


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
    rates: np.ndarray, effects: np.ndarray, pushes: np.ndarray, factors: np.ndarray | float = 1.0
) -> np.ndarray:
    """The rises for many draws: periods x draws.

    Args:
        rates: draws x 3.
        effects: draws x drivers.
        pushes: periods x drivers x 3.
        factors: what p, q and r are multiplied by, to be broadcast to periods x 3. One factor for
            all three is the same as a period of that length.
    """
    steps = len(pushes)
    room = max(512, 1 << steps.bit_length())
    pushes, factors = (padded(x, room) for x in (pushes, np.broadcast_to(factors, (steps, 3))))
    keep_compilations()
    batches = [slice(start, start + _BATCH) for start in range(0, len(rates), _BATCH)]
    found = np.empty((steps, len(rates)))
    for batch in batches:
        some = _rises_of_batch(
            padded(rates[batch], _BATCH), padded(effects[batch], _BATCH), pushes, factors, steps
        )
        found[:, batch] = np.asarray(some)[: len(rates[batch]), :steps].T
    return np.maximum(found, 1e-300)


def log_shares(rises: np.ndarray) -> np.ndarray:
    """The log of the share of the market that adopts in each period, accurate far into the tail."""
    return rises - np.cumsum(rises, axis=0) + np.log(-np.expm1(-rises))


def padded(array: np.ndarray, room: int) -> np.ndarray:
    """`array` with rows of zeros added, to a shape that has been compiled for."""
    return np.concatenate([array, np.zeros((room - len(array), *array.shape[1:]))])


@jax.jit
def _rises_of_batch(
    rates: Array, effects: Array, pushes: Array, factors: Array, steps: Array
) -> Array:
    def one(draw: tuple[Array, Array]) -> Array:
        return rises(lambda k: driven(*draw, pushes[k]) * factors[k], steps, len(pushes))

    return lax.map(one, (rates, effects))
