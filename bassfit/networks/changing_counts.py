"""One exact run on the complete graph, with rates that change and units that are given away.

It is the chain of count_chain.py on the same draws, whose clocks keep what they have used from one
piece of the plan to the next. The order of the thresholds stays too: when the turn comes of someone
who was given a unit, nothing happens.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from bassfit.networks import count_chain
from bassfit.networks.draws import History, unit_waits
from bassfit.networks.schedule import Planned, gift_order, recipients

_FLOAT_STEP = 2.0**-23


class _Chain(NamedTuple):
    """The state of a run. People are numbered in the order of their thresholds."""

    t: Array
    turn: Array  # how many thresholds have been passed
    contagious: Array
    recovered: Array
    adoption_clock: Array
    recovery_clock: Array
    times: Array  # of the M turns and then the M recoveries; the last place is spare


def run(key: Array, planned: Planned) -> History:
    """Simulate once."""
    event_key, order_key, people_key = jax.random.split(key, 3)
    size, first = len(planned.first), planned.first.sum(dtype=jnp.int32)
    order = count_chain.order_of_adoption(order_key, planned.first)
    schedule = planned.schedule._replace(named=planned.schedule.named[order])
    gaps, offered = unit_waits(event_key, (2 * size,)), gift_order(key, schedule)
    rates = schedule.factors * jnp.stack([planned.p, planned.q, planned.r])

    def piece(number: Array, state: tuple[_Chain, Array]) -> tuple[_Chain, Array]:
        (chain, gifts), start = state, schedule.starts[number]
        waiting = (jnp.arange(size) >= chain.turn) & jnp.isinf(gifts)
        given = recipients(schedule, number, waiting, offered)
        gifts = jnp.where(given, start, gifts)
        chain = chain._replace(t=start, contagious=chain.contagious + given.sum(dtype=jnp.int32))
        end = schedule.starts[number + 1]
        return _until(end, planned.horizon, chain, rates[number], gaps, jnp.isinf(gifts)), gifts

    zero = jnp.zeros((), jnp.float64)
    times = jnp.where(jnp.arange(2 * size + 1) < first, zero, jnp.inf)
    launch = _Chain(zero, first, first, jnp.int32(0), zero, zero, times), jnp.full(size, jnp.inf)
    chain, gifts = lax.fori_loop(0, schedule.pieces, piece, launch)

    adoptions = jnp.minimum(chain.times[:size], gifts)
    ranks = jnp.argsort(adoptions)
    p, q, _ = rates[jnp.searchsorted(schedule.starts[:-1], adoptions[ranks], side="right") - 1].T
    when_adopting = planned.baseline._replace(p=p, q=jnp.where(jnp.isinf(gifts[ranks]), q, 0))
    events = adoptions[ranks], chain.times[size:-1]
    return count_chain.history_of(people_key, when_adopting, order[ranks], *events)


def _until(
    end: Array, horizon: Array, chain: _Chain, rates: Array, gaps: Array, buyers: Array
) -> _Chain:
    size, stop = len(buyers), jnp.minimum(jnp.minimum(end, horizon), jnp.finfo(jnp.float32).max)
    p, q, r = rates[0], rates[1] / max(size - 1, 1), rates[2]
    # Only gifts may fall on the piece's ends, even in 32 bits: that is how sales tell them apart.
    within = chain.t * (1 + _FLOAT_STEP), end * (1 - _FLOAT_STEP)

    def wait_for(place: Array, clock: Array, rate: Array) -> Array:
        return jnp.where(rate > 0, jnp.maximum(gaps[place] - clock, 0) / rate, jnp.inf)

    def step(now: _Chain) -> _Chain:
        turning, fading = (size - now.turn) * (p + q * now.contagious), r * now.contagious
        to_turn = wait_for(now.turn, now.adoption_clock, turning)
        wait = jnp.minimum(to_turn, wait_for(size + now.recovered, now.recovery_clock, fading))
        happens = now.t + wait < stop
        turns, fades = happens & (to_turn == wait), happens & (to_turn > wait)
        t, wait = jnp.minimum(now.t + wait, stop), jnp.minimum(wait, stop - now.t)
        event = jnp.where(turns, now.turn, jnp.where(fades, size + now.recovered, 2 * size))
        return _Chain(
            t,
            now.turn + turns,
            now.contagious + (turns & buyers[now.turn]) - fades,
            now.recovered + fades,
            jnp.where(turns, 0.0, now.adoption_clock + wait * turning),
            jnp.where(fades, 0.0, now.recovery_clock + wait * fading),
            lax.dynamic_update_index_in_dim(now.times, jnp.clip(t, *within), event, 0),
        )

    return lax.while_loop(lambda now: now.t < stop, step, chain)
