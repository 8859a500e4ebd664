"""One chain of the sampler, in JAX: NUTS, with a jump after each step."""

from collections.abc import Callable
from typing import Any

import blackjax
import jax
import jax.numpy as jnp
from blackjax.adaptation.step_size import dual_averaging_adaptation
from jax import Array, lax

from bassfit.inference.model.priors.student import DEGREES

_MOST_DOUBLINGS = 6


def run_chain(
    log_density: Callable[[Array], Array], plan: dict[str, Any], room: int
) -> dict[str, Array]:
    """Tune the step size for `plan["tune"]` steps, and then keep `plan["keep"]` draws.

    The chain moves in whitened coordinates x, where position = centre + root x. Before the peak
    the posterior can have separate modes, "about to peak" and "far from it", between which NUTS
    is slow to cross. So each step may first jump. Several points were drawn for it from the
    `clouds`, and one of these `offers` was picked by importance weight. The chain takes it with
    the odds of their total weight against its own (iterated sampling-importance-resampling). A
    bid is the log of that total, plus logistic noise.
    """

    def placed(x: Array) -> Array:
        return plan["centre"] + (plan["root"] * x).sum(axis=1)

    def density(x: Array) -> Array:
        value = log_density(placed(x))
        return jnp.where(jnp.isnan(value), -jnp.inf, value)

    nuts = blackjax.nuts.build_kernel()
    start_tuning, tune, tuned = dual_averaging_adaptation(plan["target"])
    (centres, whiteners, heights), size = plan["clouds"], len(plan["start"])
    keys = jax.random.split(jax.random.key(plan["seed"]), room)

    def log_weight(x: Array, log_density: Array) -> Array:
        distances = ((whiteners * (x - centres)[:, None]).sum(axis=2) ** 2).sum(axis=1)
        falls = lax.rsqrt(1 + distances / DEGREES) ** int(DEGREES + size)
        return log_density - jnp.log((heights * falls + 1e-300).sum())

    def iterate(k: Array, carried: tuple) -> tuple:
        state, tuning, kept = carried
        # The first pass jumps to the start, so that the gradient is compiled in one place less.
        there = blackjax.nuts.init(jnp.where(k == 0, plan["start"], plan["offers"][k]), density)
        jumps = (k == 0) | (plan["bids"][k] > log_weight(state.position, state.logdensity))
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
