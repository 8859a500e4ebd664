"""The simulator's mean curve, as a pure function that JAX can trace and differentiate."""

from functools import partial

import jax
import jax.numpy as jnp
from jax import Array, lax

from bassfit.networks.draws import Scenario
from bassfit.networks.ensemble import Layout, histories

_POINTS = 1024
_WANTED_ERROR = 0.001  # runs are added until the standard error is this small at all times,
_BUDGET = 20_000_000  # or until this many nodes have been simulated
_FEWEST_RUNS = 4


def sample_times(rates: Array) -> Array:
    """Times from launch until everyone has adopted, closer together early on."""
    unit, step = _spacing(rates)
    return unit * jnp.expm1(step * jnp.arange(_POINTS))


def _spacing(rates: Array) -> tuple[Array, Array]:
    p, q, _ = jnp.maximum(lax.stop_gradient(rates), 1e-30)
    return 1 / (p + q), jnp.log1p(20 * (p + q) / p) / (_POINTS - 1)


@partial(jax.jit, static_argnames=("size", "batch"))
def mean_shares(
    layout: Layout, rates: Array, size: int, batch: int, budget: int = _BUDGET
) -> tuple[Array, Array, Array]:
    """The mean adopted share at `sample_times`, its largest standard error, and the batches run."""
    first = jnp.zeros(size, bool)

    def error(batches: Array, total: Array, squares: Array) -> Array:
        variance = jnp.maximum(squares - total**2 / batches, 0) / (batches - 1)
        return jnp.sqrt(variance.max() / batches)

    def wanted(state: tuple[Array, Array, Array]) -> Array:
        batches = state[0]
        noisy = (batches < 16) | (error(*state) > _WANTED_ERROR)
        return (batches < _FEWEST_RUNS) | (noisy & (batches * (batch * size) < budget))

    def add(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        batches, total, squares = state
        shares = _batch_shares(layout, first, rates, rates, batches, batch)
        return batches + 1, total + shares, squares + shares**2

    state = lax.while_loop(wanted, add, (jnp.int64(0), jnp.zeros(_POINTS), jnp.zeros(_POINTS)))
    return state[1] / state[0], error(*state), state[0]


@partial(jax.jit, static_argnames=("size", "batch"))
def share_slopes(layout: Layout, rates: Array, batches: Array, size: int, batch: int) -> Array:
    """How the mean shares change with p, q and r, by central differences on the same draws."""
    first = jnp.zeros(size, bool)
    p, q, r = rates
    steps = 0.05 * jnp.stack([p + 1e-12, q + 0.1 * p + 1e-12, r + 0.1 * (p + q) + 1e-12])
    moved = jnp.maximum(rates + jnp.concatenate([jnp.diag(steps), -jnp.diag(steps)]), 0)

    def mean(these: Array) -> Array:
        def add(number: Array, total: Array) -> Array:
            return total + _batch_shares(layout, first, these, rates, number, batch)

        return lax.fori_loop(0, batches, add, jnp.zeros(_POINTS)) / batches

    means = lax.map(mean, moved)
    return (means[:3] - means[3:]) / jnp.diag(moved[:3] - moved[3:])[:, None]


def _batch_shares(
    layout: Layout, first: Array, rates: Array, grid_rates: Array, number: Array, batch: int
) -> Array:
    unit, step = _spacing(grid_rates)
    scenario = Scenario(rates[0], rates[1], rates[2], jnp.float64(jnp.inf), first)
    (times,) = histories(layout, scenario, 0, number * batch, count=batch, fields=("adoption",))
    places = jnp.ceil(jnp.log1p(times / unit.astype(jnp.float32)) / step.astype(jnp.float32))
    bins = jnp.minimum(places, _POINTS).astype(jnp.int32).ravel()
    return jnp.cumsum(jnp.zeros(_POINTS).at[bins].add(1.0, mode="drop")) / times.size
