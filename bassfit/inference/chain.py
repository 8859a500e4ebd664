"""One chain of the sampler, in JAX: NUTS, with a jump after each step."""

from collections.abc import Callable
from typing import Any

import blackjax
import jax
import jax.numpy as jnp
from blackjax.adaptation.step_size import dual_averaging_adaptation
from jax import Array, lax

_JUMP_DEGREES = 8
_MOST_DOUBLINGS = 7


def run_chain(
    log_density: Callable[[Array], Array], plan: dict[str, Any], room: int
) -> dict[str, Array]:
    """Tune the step size for `plan["tune"]` steps, and then keep `plan["keep"]` draws.

    The chain moves in whitened coordinates x, where position = centre + root x. Before the peak
    the posterior can have separate modes, "about to peak" and "far from it", between which NUTS
    is slow to cross. So each step also proposes a jump to a point near one of the `landmarks`,
    and Metropolis's rule accepts or refuses it.
    """

    def placed(x: Array) -> Array:
        return plan["centre"] + (plan["root"] * x).sum(axis=1)

    def density(x: Array) -> Array:
        value = log_density(placed(x))
        return jnp.where(jnp.isnan(value), -jnp.inf, value)

    nuts = blackjax.nuts.build_kernel()
    start_tuning, tune, tuned = dual_averaging_adaptation(plan["target"])
    landmarks, reach = plan["landmarks"], plan["reach"]
    size = landmarks.shape[1]

    # Drawn ahead, in bulk: a generator inside the loop is slow to compile and to run.
    keys = jax.random.split(jax.random.key(plan["seed"]), room)
    normal = jax.random.normal(jax.random.key(plan["seed"] + 1), (room, size + _JUMP_DEGREES))
    uniform = jax.random.uniform(jax.random.key(plan["seed"] + 2), (room, 2))
    offsets = normal[:, :size] / jnp.sqrt((normal[:, size:] ** 2).mean(axis=1, keepdims=True))
    proposals = landmarks[(uniform[:, 0] * len(landmarks)).astype(int)] + reach * offsets

    def log_proposal(x: Array) -> Array:
        distances = ((x - landmarks) ** 2).sum(axis=1) / reach**2
        return jnp.log((lax.rsqrt(1 + distances / _JUMP_DEGREES) ** (_JUMP_DEGREES + size)).sum())

    def iterate(k: Array, carried: tuple) -> tuple:
        state, tuning, kept = carried
        # The first pass jumps to the start, so that the gradient is compiled in one place less.
        there = blackjax.nuts.init(jnp.where(k == 0, plan["start"], proposals[k]), density)
        odds = there.logdensity - log_proposal(there.position)
        odds -= state.logdensity - log_proposal(state.position)
        jumps = (k == 0) | (jnp.log(uniform[k, 1]) < odds)
        state = jax.tree.map(lambda new, old: jnp.where(jumps, new, old), there, state)

        is_tuning = k < plan["tune"]
        settled = jnp.where(plan["tune"] > 0, tuned(tuning), plan["step_size"])
        step_size = jnp.where(is_tuning, jnp.exp(tuning.log_step_size), settled)
        state, info = nuts(keys[k], state, density, step_size, jnp.ones(size), _MOST_DOUBLINGS)
        retuned = tune(tuning, info.acceptance_rate)
        tuning = jax.tree.map(lambda new, old: jnp.where(is_tuning, new, old), retuned, tuning)
        stats = (state.logdensity, info.energy, info.is_divergent, info.num_integration_steps)
        row = jnp.array([*stats, info.acceptance_rate, step_size, jumps])
        return state, tuning, kept.at[k].set(jnp.concatenate([placed(state.position), row]))

    names = ("lp", "energy", "diverging", "n_steps", "acceptance_rate", "step_size", "jumped")
    nowhere = blackjax.mcmc.hmc.HMCState(plan["start"], jnp.zeros(()), jnp.zeros(size))
    start = (nowhere, start_tuning(plan["step_size"]), jnp.zeros((room, size + len(names))))
    kept = lax.fori_loop(0, plan["tune"] + plan["keep"], iterate, start)[2]
    return {"positions": kept[:, :size], **dict(zip(names, kept[:, size:].T, strict=True))}
