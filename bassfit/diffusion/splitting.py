"""The complete graph's equations, stepped period by period at the speed that a likelihood needs.

Each step is half a step of recovery, an exact step of Bass growth, and another half of recovery.
It stays positive at any rates, is exact at r = 0, and is of second order.
"""

from typing import Any

import jax.numpy as jnp
from jax import Array, lax

_REACH = 0.4  # (q + r) times the step; the error in log sales goes with its square
_MOST_STEPS = 32
_EVERYONE = 1e150  # odds of adopting in one period; larger ones could overflow


def steps_per_period(q: Any, r: Any) -> Any:
    """For NumPy or JAX arrays. It need not be a whole number."""
    return ((q + r) / _REACH).clip(1.0, _MOST_STEPS)


def advance(susceptible: Array, contagious: Array, rates: tuple[Array, ...]) -> tuple[Array, ...]:
    """Return S and I after one period, the share that adopted in it, and the rise of H = -log S.

    Faster rates take more steps. The last step is shortened to fit, which keeps the result
    continuous in the rates. The loop can be differentiated in forward mode only.
    """
    p, q, r = rates
    length = 1 / steps_per_period(q, r)

    def step(state: tuple[Array, ...]) -> tuple[Array, ...]:
        left, susceptible, contagious, adopted, all_odds = state
        h = jnp.minimum(length, left)
        staying = jnp.exp(-r * h / 2)
        contagious = contagious * staying
        pace = p + q * (susceptible + contagious) + 1e-150  # a plan may set both rates to zero
        odds = (p + q * contagious) / pace * jnp.expm1(jnp.minimum(pace * h, 100.0))
        susceptible = susceptible / (1 + odds)
        new = susceptible * odds
        all_odds = jnp.minimum(all_odds + odds + all_odds * odds, _EVERYONE)
        return left - h, susceptible, (contagious + new) * staying, adopted + new, all_odds

    zero = jnp.zeros(())
    start: tuple[Array, ...] = (zero + 1, susceptible, contagious, zero, zero)
    *shares, odds = lax.while_loop(lambda state: state[0] > 1e-9, step, start)[1:]
    return *shares, jnp.log1p(odds)  # once, since the log costs as much as the rest of a step
