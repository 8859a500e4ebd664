"""The curve of many draws at once, as the rise of H = -log S in each step, and sales from that."""

from dataclasses import replace
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.flatten_util import ravel_pytree

from bassfit.compilation_cache import compiled_once
from bassfit.diffusion import lattice
from bassfit.inference.model.curve import LANES, as_on_lattice, driven, driven_rates, stepper
from bassfit.inference.model.network.shape import CLASSES, Shape

_GROUPS, _ROOM = 8, 64  # one compiled call takes this many groups of LANES draws, and steps
_BATCH = _GROUPS * LANES
_STATE = 2 + 4 * CLASSES  # numbers in the largest state of a curve


def rises_of_draws(
    shape: Shape,
    rates: np.ndarray,
    effects: np.ndarray,
    design: np.ndarray,
    lengths: np.ndarray | float = 1.0,
    factors: np.ndarray | float = 1.0,
    given: np.ndarray | None = None,
) -> np.ndarray:
    """The rises for many draws: steps x draws.

    Args:
        rates: draws x 3.
        effects: draws x drivers.
        design: steps x drivers x 3.
        lengths: how many periods each step lasts.
        factors: steps x 3, which multiply p, q and r.
        given: steps x draws, the hazard that gifts add to that of p.
    """
    steps = len(design)
    lengths = np.broadcast_to(lengths, steps)
    schedule = (design, lengths, np.broadcast_to(factors, (steps, 3)))
    # Resampling leaves the copies of a draw side by side, and only the first need be solved.
    known = np.hstack([rates, effects] if given is None else [rates, effects, given.T])
    is_new = np.append(True, (known[1:] != known[:-1]).any(axis=1))
    distinct = np.flatnonzero(is_new)
    # Like rates take as many steps of the equation.
    by_pace = np.argsort(rates[distinct, 1] + rates[distinct, 2])
    order, found = distinct[by_pace], np.empty((steps, len(distinct)))
    route = _on_lattice if shape.kind.startswith("lattice") else _stepped
    for start in range(0, len(order), _BATCH):
        chosen = order[start : start + _BATCH]
        extra = None if given is None else given[:, chosen]
        some = route(shape, rates[chosen], effects[chosen], schedule, extra)
        found[:, start : start + _BATCH] = some[:steps, : len(chosen)]
    return np.maximum(found, 1e-300, out=found).take(np.argsort(by_pace)[is_new.cumsum() - 1], 1)


def log_shares(rises: np.ndarray) -> np.ndarray:
    """The log of the share of the market that adopts in each period, accurate far into the tail."""
    return rises - running_sums(rises) + np.log(-np.expm1(-rises))


def log_sales_shares(
    rises: np.ndarray, repeats: np.ndarray, lengths: Any = 1.0, paid: Any = 1.0, before: Any = 0.0
) -> np.ndarray:
    """The log of each step's sales per period, as a share of the market, from H = `before` on.

    They are the `paid` part of the first purchases, and the repeat purchases of all adopters.
    """
    hazards = before + running_sums(rises)
    log_first = rises - hazards + np.log(-np.expm1(-rises) * (paid / lengths) + 1e-300)
    adopted = -(np.expm1(-hazards) + np.expm1(rises - hazards)) / 2
    sales = np.exp(log_first) + repeats * adopted
    # Without repeat purchases, the far tail is beyond the reach of plain numbers.
    return np.log(sales, out=log_first, where=sales > 1e-300)


def running_sums(rows: np.ndarray) -> np.ndarray:
    """Compute `np.cumsum` down long rows, several times as fast."""
    sums = np.array(rows, float)
    for at in range(1, len(sums)):
        sums[at] += sums[at - 1]
    return sums


def padded(array: np.ndarray, room: int) -> np.ndarray:
    """Add rows of zeros to `array`, up to a shape that has been compiled for."""
    return np.concatenate([array, np.zeros((room - len(array), *array.shape[1:]))])


def _on_lattice(
    shape: Shape, rates: np.ndarray, effects: np.ndarray, schedule: tuple, given: np.ndarray | None
) -> np.ndarray:
    (design, lengths, factors), count = schedule, len(rates)
    tabled = _tabled(shape.kind, rates, lengths)[:, :count]
    if given is None and not design[..., :2].any() and (factors == 1).all():
        return tabled
    tree = replace(shape, kind=shape.kind.replace("lattice", "tree"))
    steady = _stepped(tree, rates, effects, (0 * design, lengths, np.ones_like(factors)), None)
    changed = _stepped(tree, rates, effects, schedule, given)
    usual = lengths[:, None] * rates[:, 0]
    own = driven_rates(rates, effects, design)[..., 0] * (lengths * factors[:, 0])[:, None]
    own = own if given is None else own + given
    steady, changed = (
        np.maximum(x[:, :count] - p, 0) for x, p in ((steady, usual), (changed, own))
    )
    return np.maximum(own + as_on_lattice(np, tabled - usual, steady, changed), own / 2)


def _tabled(kind: str, rates: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    def rises(rates: Array, lengths: Array, count: Array) -> Array:
        start, step = lattice.stepper(rates[0], rates[1], rates[2], int(kind[-1]))

        def period(k: Array, carried: tuple) -> tuple:
            state, rise = step(carried[0], lengths[k])
            return state, lax.dynamic_update_index_in_dim(carried[1], rise, k, 0)

        return lax.fori_loop(0, count, period, (start, jnp.zeros_like(lengths)))[1]

    steps = padded(lengths, max(8 * _ROOM, 1 << len(lengths).bit_length()))
    groups = padded(rates, -(-len(rates) // LANES) * LANES).reshape(-1, LANES, 3)
    rest = steps, np.int64(len(lengths))
    run = compiled_once(f"rises {kind}", lambda: jax.vmap(rises, (0, None, None)), groups[0], *rest)
    return np.vstack([np.asarray(run(group, *rest))[:, : len(lengths)] for group in groups]).T


def _stepped(
    shape: Shape, rates: np.ndarray, effects: np.ndarray, schedule: tuple, given: np.ndarray | None
) -> np.ndarray:
    draws = tuple(padded(x, _BATCH).reshape(_GROUPS, LANES, x.shape[1]) for x in (rates, effects))
    groups, steps = np.int64(-(-len(rates) // LANES)), len(schedule[0])
    state = np.zeros((_GROUPS, LANES, _STATE))
    extra, blocks = np.zeros((_ROOM, _BATCH)), []
    for start in range(0, steps, _ROOM):
        count = min(steps - start, _ROOM)
        if given is not None:
            extra[:count, : len(rates)] = given[start : start + count]
        rows = tuple(padded(x[start : start + count], _ROOM) for x in schedule)
        inputs = (shape.numbers, draws, rows, extra, state, np.array([start, count, groups]))
        run = compiled_once(f"rises {shape.kind}", lambda: partial(_block, shape.kind), *inputs)
        state, block = run(*inputs)
        blocks.append(np.asarray(block)[:count])
    return np.concatenate(blocks) if blocks else np.zeros((0, _BATCH))


def _block(
    kind: str,
    network: Array,
    draws: tuple,
    schedule: tuple,
    extra: Array,
    states: Array,
    counts: Array,
) -> tuple[Array, Array]:
    """Take every draw on from its state. Only the room is fixed: the work goes with `counts`."""
    (design, lengths, factors), (done, steps, groups) = schedule, counts

    def step_of(rates: Array) -> tuple:
        return stepper(kind, network, (rates[0], rates[1], rates[2]))

    def one(k: Array, state: Any, rates: Array, effects: Array, given: Array) -> tuple:
        own = driven((rates[0], rates[1], rates[2]), effects, design[k])
        p, q, r = (rate * factors[k, at] * lengths[k] for at, rate in enumerate(own))
        state, _, rise = step_of(rates)[1](state, (p + given, q, r))
        return state, rise

    def group(at: Array, carried: tuple) -> tuple:
        states, rises = carried
        rates, effects = draws[0][at], draws[1][at]
        start = jax.vmap(lambda own: step_of(own)[0])(rates)
        unpacked = ravel_pytree(jax.tree.map(lambda x: x[0], start))[1]
        size = _packed(start).shape[1]
        kept = jnp.where(done == 0, _packed(start), states[at, :, :size])

        def period(k: Array, carried: tuple) -> tuple:
            given = lax.dynamic_slice(extra, (k, at * LANES), (1, LANES))[0]
            state, rise = jax.vmap(partial(one, k))(carried[0], rates, effects, given)
            return state, lax.dynamic_update_slice(carried[1], rise[None], (k, at * LANES))

        state, rises = lax.fori_loop(0, steps, period, (jax.vmap(unpacked)(kept), rises))
        return states.at[at, :, :size].set(_packed(state)), rises

    return lax.fori_loop(0, groups, group, (states, jnp.zeros((_ROOM, _BATCH))))


def _packed(states: Any) -> Array:
    return jax.vmap(lambda state: ravel_pytree(state)[0])(states)
