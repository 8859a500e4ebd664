"""One exact run on the complete graph, as a chain on the counts. It needs no edges.

Let A(t) be the integral of the number of contagious people. The n-th adoption comes when
p t + q A / (M - 1) reaches the n-th smallest of M exponential thresholds (Sellke's construction),
and the n-th recovery when r A reaches the n-th point of a Poisson process. Raising p or q, or
lowering r, raises A' at every (t, A), so with the same draws it delays nobody.
"""

import jax
import jax.numpy as jnp
from jax import Array, lax

from bassfit.networks.draws import OUTSIDE, History, Scenario, unit_waits


def run(key: Array, scenario: Scenario) -> History:
    """Simulate once. Under `jit`, the fields that go unused cost nothing."""
    event_key, order_key, people_key = jax.random.split(key, 3)
    size, first = len(scenario.first), scenario.first.sum(dtype=jnp.int32)
    times = _event_times(event_key, scenario, first)
    order = order_of_adoption(order_key, scenario.first)
    return history_of(people_key, scenario, order, times[:size], times[size:])


def history_of(
    key: Array, scenario: Scenario, order: Array, adoptions: Array, recoveries: Array
) -> History:
    """Build a run's history from its events in order.

    p and q may have a value for each adoption.
    """
    size, first = len(scenario.first), scenario.first.sum(dtype=jnp.int32)
    recovery, influencer = _who(key, scenario, adoptions, recoveries)
    influencer = jnp.where(
        (influencer < 0) | (jnp.arange(size) < first), OUTSIDE, order[influencer]
    )
    by_rank = adoptions.astype(jnp.float32), recovery.astype(jnp.float32), influencer
    history = History(*(jnp.zeros_like(x).at[order].set(x) for x in by_rank))
    return history.until(scenario.horizon.astype(jnp.float32))


def _event_times(key: Array, scenario: Scenario, first: Array) -> Array:
    """The times of the M adoptions in order, followed by those of the M recoveries."""
    size = len(scenario.first)
    p, q, r = scenario.p, scenario.q / max(size - 1, 1), scenario.r
    gaps = unit_waits(key, (2 * size,))
    end = jnp.minimum(scenario.horizon, jnp.finfo(jnp.float32).max)

    def step(state: tuple[Array, ...]) -> tuple[Array, ...]:
        # Each clock holds the part of its current gap that has been used up.
        t, adopted, recovered, adoption_clock, recovery_clock, times = state
        contagious = adopted - recovered
        adoption_rate, recovery_rate = (size - adopted) * (p + q * contagious), r * contagious
        to_adoption = _wait(_at(gaps, adopted) - adoption_clock, adoption_rate)
        to_recovery = _wait(_at(gaps, size + recovered) - recovery_clock, recovery_rate)
        adopts, wait = to_adoption <= to_recovery, jnp.minimum(to_adoption, to_recovery)
        event = jnp.where(adopts & (adopted < size), adopted, size + recovered)
        return (
            t + wait,
            adopted + adopts,
            recovered + ~adopts,
            jnp.where(adopts, 0.0, adoption_clock + wait * adoption_rate),
            jnp.where(adopts, recovery_clock + wait * recovery_rate, 0.0),
            _put(times, event, t + wait),
        )

    zero = jnp.zeros((), jnp.float64)
    times = jnp.where(jnp.arange(2 * size + 1) < first, zero, jnp.inf)  # the last place is spare
    state: tuple[Array, ...] = (zero, first, jnp.int32(0), zero, zero, times)
    return lax.while_loop(lambda state: state[0] <= end, step, state)[-1][:-1]


def _wait(gap: Array, rate: Array) -> Array:
    return jnp.where(rate > 0, jnp.maximum(gap, 0) / rate, jnp.inf)


def order_of_adoption(key: Array, first: Array) -> Array:
    """The first adopters, then everyone else in random order (Fisher and Yates)."""
    size, count = len(first), first.sum(dtype=jnp.int32)
    nodes = jnp.arange(size, dtype=jnp.int32)
    earlier = jnp.cumsum(first, dtype=jnp.int32)
    order = (
        jnp.zeros_like(nodes).at[jnp.where(first, earlier - 1, count + nodes - earlier)].set(nodes)
    )
    picks = nodes + (jax.random.uniform(key, (size,), jnp.float64) * (size - nodes)).astype("int32")

    def swap(place: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
        return _exchange(*state, place, _at(picks, place))

    return lax.fori_loop(count, jnp.int32(size), swap, (order, _at(order, count)))[0]


def _exchange(values: Array, here: Array, place: Array, other: Array) -> tuple[Array, Array]:
    """Swap `place`, which holds `here`, with `other`, and read the value after `place`."""
    values = _put(values, place, _at(values, other))
    values = _put(values, other, here)
    return values, _at(values, place + 1)


def _who(
    key: Array, scenario: Scenario, adoptions: Array, recoveries: Array
) -> tuple[Array, Array]:
    """Each adopter's recovery time and influencer, with people numbered in order of adoption.

    Whoever recovers or persuades is equally likely to be any contagious person. The recovered are
    swapped to the front of a pool, so the contagious lie between the two counts.
    """
    size = len(adoptions)
    ranks = jnp.arange(size, dtype=jnp.int32)
    leaver, speaker, cause = jax.random.uniform(key, (3, size), jnp.float64)
    adopted = jnp.searchsorted(adoptions, recoveries, side="right").astype(jnp.int32)
    picks = ranks + (leaver * jnp.maximum(adopted - ranks, 0)).astype(jnp.int32)
    pool = lax.fori_loop(
        jnp.int32(0),
        jnp.int32(size),
        lambda place, state: _exchange(state[0], state[1], place, _at(picks, place)),
        (ranks, jnp.int32(0)),
    )[0]
    recovery = jnp.zeros_like(recoveries).at[pool].set(recoveries)

    recovered = jnp.minimum(jnp.searchsorted(recoveries, adoptions).astype(jnp.int32), ranks)
    contagious = ranks - recovered
    pressure = scenario.q * contagious / max(size - 1, 1)
    persuaded = cause * (scenario.p + pressure) < pressure
    places = recovered + (speaker * contagious).astype(jnp.int32)
    return recovery, jnp.where(persuaded, _occupants(picks, places, recovered), OUTSIDE)


def _occupants(picks: Array, places: Array, swaps: Array) -> Array:
    """Who is at `places[n]` in the pool after the first `swaps[n]` swaps; `swaps` never falls."""
    size = len(picks)

    def step(state: tuple[Array, ...]) -> tuple[Array, ...]:
        asked, done, pool, found = state
        swaps_first = done < _at(swaps, asked)
        value = _at(pool, jnp.where(swaps_first, done, _at(places, asked)))
        # The spare last places take the write that this step does not need.
        pool = _put(pool, jnp.where(swaps_first, _at(picks, done), size), value)
        found = _put(found, asked, _at(pool, jnp.int32(size)))
        return asked + ~swaps_first, done + swaps_first, pool, found

    pool = jnp.arange(size + 1, dtype=jnp.int32)
    state: tuple[Array, ...] = (jnp.int32(0), jnp.int32(0), pool, pool[:-1])
    return lax.while_loop(lambda state: state[0] < size, step, state)[-1]


def _at(values: Array, place: Array) -> Array:
    return lax.dynamic_index_in_dim(values, place, keepdims=False, allow_negative_indices=False)


def _put(values: Array, place: Array, value: Array) -> Array:
    return lax.dynamic_update_index_in_dim(values, value, place, 0, allow_negative_indices=False)
