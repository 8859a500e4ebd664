"""Rivals in one market. Each adopter chooses one product, and talks for it and for the category:

    A_k' = S (p_k + q_k (I_k + cross * sum of the other I))    I_k' = A_k' - r_k I_k

where S = 1 - the sum of the A. The steps are those of `splitting`, with the growth shared out by
the midpoint rule. For one product they are the very same.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import jax.numpy as jnp
from jax import Array, lax

from bassfit.diffusion.splitting import steps_per_period


def advance_rivals(
    susceptible: Array,
    contagious: Sequence[Array],
    rates: Sequence[tuple[Array, ...]],
    cross: Array,
    launched: Sequence[Array],
) -> tuple[Array, list[Array], list[Array]]:
    """Return S and each I after one period, and the share that chose each product in it."""
    p, q, r = ([own[at] * on for own, on in zip(rates, launched, strict=True)] for at in range(3))
    sway = [own + cross * (sum(q) - own) for own in q]  # of one adopter, on all products
    length = 1 / steps_per_period(reduce(jnp.maximum, sway), reduce(jnp.maximum, r))

    def pulls(talking: list[Array]) -> list[Array]:
        everyone = sum(talking)
        return [p[k] + q[k] * (own + cross * (everyone - own)) for k, own in enumerate(talking)]

    def step(state: tuple) -> tuple:
        left, susceptible, contagious, adopted = state
        h = jnp.minimum(length, left)
        staying = [jnp.exp(-own * h / 2) for own in r]
        contagious = _times(contagious, staying)
        first = pulls(contagious)
        pull = sum(first) + 1e-300

        def growth(shares: list[Array]) -> Array:
            pace = pull + sum(_times(shares, sway)) * susceptible
            return pull / pace * jnp.expm1(jnp.minimum(pace * h, 100.0))

        shares = [own / pull for own in first]
        half = susceptible * (odds := growth(shares)) / (1 + odds) / 2
        midway = pulls([own + half * share for own, share in zip(contagious, shares, strict=True)])
        shares = [own / (sum(midway) + 1e-300) for own in midway]
        susceptible = susceptible / (1 + (odds := growth(shares)))
        new = [susceptible * odds * share for share in shares]
        return left - h, susceptible, _times(_plus(contagious, new), staying), _plus(adopted, new)

    start = (jnp.ones(()), susceptible, list(contagious), [jnp.zeros(())] * len(rates))
    return lax.while_loop(lambda state: state[0] > 1e-9, step, start)[1:]


def _times(these: Sequence[Any], those: Sequence[Any]) -> list[Array]:
    return [this * that for this, that in zip(these, those, strict=True)]


def _plus(these: Sequence[Any], those: Sequence[Any]) -> list[Array]:
    return [this + that for this, that in zip(these, those, strict=True)]
