"""A plan as the simulator takes it: pieces of time with constant rates, and gifts between them."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from bassfit.networks.draws import Scenario

NO_GIFT = -1

_GIFT_STREAM = 1 << 30  # apart from the keys that a baseline run splits off


class Schedule(NamedTuple):
    """A plan's rates and gifts, piece by piece.

    The arrays have spare room, so that one compilation serves most plans.
    """

    pieces: Array  # how many
    starts: Array  # the first is zero, and after the last comes inf
    factors: Array  # pieces x 3, on p, q and r
    at_random: Array  # the units given to random non-adopters as each piece starts
    named: Array  # for each node, the piece at whose start it is given one, or NO_GIFT


class Planned(NamedTuple):
    """A `Scenario` under a plan."""

    p: Array
    q: Array
    r: Array
    horizon: Array
    first: Array
    schedule: Schedule

    @property
    def baseline(self) -> Scenario:
        return Scenario(self.p, self.q, self.r, self.horizon, self.first)


def gift_order(key: Array, schedule: Schedule) -> Array:
    """Everyone, in the order in which they are offered the gifts that go at random."""
    people = jnp.arange(len(schedule.named), dtype=jnp.int32)
    key = jax.random.fold_in(key, _GIFT_STREAM)
    return lax.cond(schedule.at_random.any(), jax.random.permutation, lambda _, x: x, key, people)


def recipients(schedule: Schedule, piece: Array, waiting: Array, order: Array) -> Array:
    """Who among the `waiting` is given a unit as `piece` starts: the named, then others."""
    named, count = waiting & (schedule.named == piece), schedule.at_random[piece]

    def with_others() -> Array:
        others = (waiting & ~named)[order]
        chosen = others & (jnp.cumsum(others, dtype=jnp.int32) <= count)
        return named | jnp.zeros_like(named).at[order].set(chosen)

    return lax.cond(count > 0, with_others, lambda: named)
