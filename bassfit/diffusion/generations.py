"""Generations that replace each other: Norton and Bass's substitution, on Bass-SIR curves.

Generation g has a curve F_g from its own launch, and widens the market by m_g. Those who have come
as far as g, and those who use it, are

    Y_g = F_g (m_g + Y_{g-1})        U_g = Y_g (1 - F_{g+1})

Of those who come to g, the share F_{g+1} buys its successor instead. Beyond Norton and Bass, the
others' purchases fade at the rate `withdrawal` from the successor's launch: they wait for it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from bassfit.diffusion.splitting import advance


class Generation(NamedTuple):
    susceptible: Any = 1.0  # 1 - F
    contagious: Any = 0.0
    reached: Any = 0.0  # Y
    unwithdrawn: Any = 0.0  # the part of Y that found it on sale
    on_sale: Any = 1.0  # what the withdrawal has left of its trade


class Buyers(NamedTuple):
    """A generation's first purchases in one period, and the users who may buy again."""

    newcomers: Any  # whom no earlier generation would have reached
    upgraders: Any  # from an earlier generation
    taken: Any  # who would have bought an earlier one
    users: Any


def advance_generations(
    line: Sequence[Generation],
    rates: Sequence[tuple[Array, ...]],
    sizes: Sequence[Array],
    withdrawal: Array,
    launched: Sequence[Array],
) -> tuple[list[Generation], list[Buyers]]:
    """One period, for generations in order of launch, each with its (p, q, r) and its m."""
    curves = [
        lax.cond(on, advance, _waiting, jnp.asarray(own[0]), jnp.asarray(own[1]), its_rates)
        for own, its_rates, on in zip(line, rates, launched, strict=True)
    ]
    fade, mean_fade = jnp.exp(-withdrawal), -jnp.expm1(-withdrawal - 1e-100) / (withdrawal + 1e-100)
    after, buyers = [], []
    # Of the generation before: the rise of Y, and the period's means of Y and its unwithdrawn part.
    arriving: Any = 0.0
    reached = unwithdrawn = arriving
    for at, (own, (susceptible, contagious, adopted, _)) in enumerate(
        zip(line, curves, strict=True)
    ):
        on_sale, staying, left_on_sale = own.on_sale, 1.0, own.on_sale
        if at + 1 < len(line):
            staying = (line[at + 1].susceptible + curves[at + 1][0]) / 2
            on_sale = on_sale * jnp.where(launched[at + 1], mean_fade, 1.0)
            left_on_sale = own.on_sale * jnp.where(launched[at + 1], fade, 1.0)
        leaping = arriving * (1 - own.susceptible + adopted / 2)
        waited = jnp.maximum(reached - unwithdrawn, 0.0)
        parts = sizes[at] * adopted, unwithdrawn * adopted, leaping + waited * adopted
        arriving = sum(parts)
        reached, unwithdrawn = own.reached + arriving / 2, own.unwithdrawn + arriving * on_sale / 2
        buyers.append(Buyers(*(part * staying * on_sale for part in (*parts, unwithdrawn))))
        totals = own.reached + arriving, own.unwithdrawn + arriving * on_sale
        after.append(Generation(susceptible, contagious, *totals, left_on_sale))
    return after, buyers


def _waiting(susceptible: Array, contagious: Array, _: Any) -> tuple[Array, ...]:
    return susceptible, contagious, jnp.zeros(()), jnp.zeros(())
