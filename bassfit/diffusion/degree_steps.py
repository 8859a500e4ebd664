"""The degree equations in fixed steps, for a likelihood: cheap, stable, and in reverse mode.

For each degree k, the state is the chance that a neighbour who has not yet persuaded a node of that
degree is a non-adopter, contagious or recovered. Each step splits into two flows that are solved
exactly: the contagious persuade or recover, and the non-adopters follow a Bass curve. It is of
second order, stays positive at any rates, and never subtracts nearly equal numbers.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

_LARGEST_EXPONENT = 60.0  # a flow that strong is over, and a stronger one could overflow


class _Neighbours(NamedTuple):
    waiting: Array
    contagious: Array
    recovered: Array
    mix: Array  # the degree distribution among non-adopters


def stepper(degrees: ArrayLike, shares: ArrayLike, steps: int = 2) -> tuple[Any, Callable]:
    """The state at launch, and a function of a state and (p, q, r): the next state and the rise."""
    degrees = jnp.asarray(degrees, jnp.float64)
    k, h = jnp.maximum(degrees, 1), 1 / steps

    def period(state: _Neighbours, rates: tuple[Array, ...]) -> tuple[_Neighbours, Array]:
        p, q, r = rates
        r += 1e-80  # at r = 0 the derivative by r would overflow in a long tail
        # Half a step's fate of a contagious neighbour: stays so, persuades, or recovers.
        decay = (q / k + r) * h / 2
        gone = -jnp.expm1(-decay) / decay * h / 2
        fates = jnp.exp(-jnp.minimum(decay, _LARGEST_EXPONENT)), gone * q / k, gone * r
        rise = p
        for _ in range(steps):
            state, before = _persuade_or_recover(state, fates, degrees)
            state, after = _persuade_or_recover(_grow(state, p, q, h, degrees), fates, degrees)
            rise += before + after
        return state, rise

    zero = jnp.zeros_like(k)
    return _Neighbours(zero + 1, zero, zero, zero + shares), period


def _persuade_or_recover(
    state: _Neighbours, fates: tuple[Array, Array, Array], degrees: Array
) -> tuple[_Neighbours, Array]:
    contagious, persuaded, recovered = (state.contagious * fate for fate in fates)
    recovered += state.recovered
    kept = state.waiting + contagious + recovered
    rise, mix = degrees * jnp.log1p(persuaded / kept), state.mix
    if degrees.ndim:
        rise = jnp.minimum(rise, _LARGEST_EXPONENT)
        spared = mix * jnp.exp(-rise)
        mix, rise = spared / spared.sum(), jnp.log1p(-mix @ jnp.expm1(-rise) / spared.sum())
    return _Neighbours(state.waiting / kept, contagious / kept, recovered / kept, mix), rise


def _grow(state: _Neighbours, p: Array, q: Array, h: float, degrees: Array) -> _Neighbours:
    """Advance the chance that a neighbour has adopted.

    A neighbour has k - 1 other neighbours, who press on it with the weight (k - 1) / k.
    """
    weights = jnp.maximum(degrees - 1, 0) / jnp.maximum(degrees, 1)
    if degrees.ndim:
        # Up to a common factor, this is k P(k) theta_k^(k-1), as waiting = sigma / theta_k.
        reached = degrees * state.mix * (state.waiting + 1e-100)
        weights *= reached / jnp.maximum(reached.sum(), 1e-140)
    pressure = p + q * (weights * state.contagious).sum()
    pace = pressure + q * (weights * state.waiting).sum() + 1e-100
    odds = pressure / pace * jnp.expm1(jnp.minimum(pace * h, _LARGEST_EXPONENT))
    waiting = state.waiting / (1 + odds)
    return state._replace(waiting=waiting, contagious=state.contagious + waiting * odds)
