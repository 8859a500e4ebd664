"""The complete graph's equations, stepped period by period at the speed that a likelihood needs.

Each step is half a step of recovery, an exact step of Bass growth, and another half of recovery.
It stays positive at any rates, is exact at r = 0, and is of second order.
"""

from typing import Any

import jax.numpy as jnp
from jax import Array, lax

import bassfit.precision  # noqa: F401

_REACH = 0.4  # (q + r) times the step; the error in log sales goes with its square
_MOST_STEPS = 32


def steps_per_period(q: Any, r: Any) -> Any:
    """For NumPy or JAX arrays. It need not be a whole number."""
    return ((q + r) / _REACH).clip(1.0, _MOST_STEPS)


def advance(hazard: Array, contagious: Array, rates: Array) -> tuple[Array, Array]:
    """The rise of H = -log S over one period, and the contagious share I at its end.

    Faster rates take more steps. The last step is shortened to fit, which keeps the result
    continuous in the rates. The loop can be differentiated in forward mode only.
    """
    p, q, r = rates
    length = 1 / steps_per_period(q, r)

    def step(state: tuple[Array, ...]) -> tuple[Array, ...]:
        left, rise, susceptible, contagious = state
        h = jnp.minimum(length, left)
        staying = jnp.exp(-r * h / 2)
        contagious = contagious * staying
        pace = p + q * (susceptible + contagious)
        odds = (p + q * contagious) / pace * jnp.expm1(jnp.minimum(pace * h, 100.0))
        susceptible = susceptible / (1 + odds)
        contagious = (contagious + susceptible * odds) * staying
        return left - h, rise + jnp.log1p(odds), susceptible, contagious

    start: tuple[Array, ...] = (jnp.ones(()), jnp.zeros(()), jnp.exp(-hazard), contagious)
    _, rise, _, contagious = lax.while_loop(lambda state: state[0] > 1e-9, step, start)
    return rise, contagious
