"""One exact run on a lattice or a graph, with rates that change and units that are given away.

Each wait is drawn as for constant rates, and is used up by a clock that runs at the plan's factor
on its rate. Time is cut into pieces of constant factors. Within one, what is left of the waits is
again a problem of shortest paths. So a plan shares its draws with the baseline.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from bassfit.networks import percolation
from bassfit.networks.draws import OUTSIDE, History
from bassfit.networks.graphs import Lattice
from bassfit.networks.schedule import Planned, gift_order, recipients
from bassfit.networks.shortest_paths import Edges, after


class _Clocks(NamedTuple):
    """How much of each kind of wait has been used up."""

    outside: Array
    influence: Array  # for each node, since it adopted
    recovery: Array


def run(network: Lattice | Edges, key: Array, planned: Planned) -> History:
    """Simulate once."""
    schedule, horizon = planned.schedule, planned.horizon.astype(jnp.float32)
    delays = percolation.delays_of(network, key, planned.baseline)
    # Without recovery no edge is closed yet. Which ones close depends on the plan.
    lasting = planned.baseline._replace(r=jnp.zeros_like(planned.r))
    crossing = percolation.delays_of(network, key, lasting).crossing
    shape, order = delays.unprompted.shape, gift_order(key, schedule)

    def of_sources(values: Array) -> Array:
        return values if isinstance(network, Lattice) else values[network.sources]

    def piece(number: Array, state: tuple[History, _Clocks]) -> tuple[History, _Clocks]:
        (adoption, recovery, influencer), used = state
        start, end = (schedule.starts[number + k].astype(jnp.float32) for k in (0, 1))
        p, q, r = schedule.factors[number].astype(jnp.float32)
        given = recipients(schedule, number, jnp.isinf(adoption).ravel(), order)
        adoption = jnp.where(given.reshape(shape), start, adoption)
        waiting = jnp.isinf(adoption)

        alone = jnp.where(waiting, after(start, _left(delays.unprompted, used.outside, p)), start)
        contagious = jnp.where(jnp.isinf(recovery), _left(delays.contagious, used.recovery, r), 0)
        waits = _left(crossing, of_sources(used.influence), q)
        waits = jnp.where(waits < of_sources(contagious), waits, jnp.inf)
        times, causes = percolation.spread(network, alone, waits, jnp.minimum(end, horizon))

        new, fading = waiting & (times < end), times + contagious
        history = History(
            jnp.where(new, times, adoption),
            jnp.where(jnp.isinf(recovery) & (fading < end), fading, recovery),
            jnp.where(new, causes, influencer),
        )
        active = jnp.where(times < end, end - times, 0)
        passed = p * (end - start), q * active, r * active
        return history, _Clocks(*(a + b for a, b in zip(used, passed, strict=True)))

    never, zero = jnp.full(shape, jnp.inf, jnp.float32), jnp.zeros(shape, jnp.float32)
    first = jnp.where(planned.first.reshape(shape), zero, never)
    launch = History(first, never, jnp.full(shape, OUTSIDE, jnp.int32))
    state = lax.fori_loop(0, schedule.pieces, piece, (launch, _Clocks(jnp.float32(0), zero, zero)))
    return History(*(field.ravel() for field in state[0])).until(horizon)


def _left(wait: Array, used: Array, pace: Array) -> Array:
    return jnp.where(pace > 0, jnp.maximum(wait - used, 0) / pace, jnp.inf)
