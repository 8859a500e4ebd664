"""The log-likelihood of a sales history, in JAX: the Bass-SIR curve under a drifting level."""

import jax
import jax.numpy as jnp
from jax import Array, lax

from bassfit.inference.curve import driven, rises
from bassfit.inference.level import UNKNOWN_VARIANCE, Level, Period, Scatter, step


def filtered(parameters: Array, table: Array, pushes: Array, steps: Array) -> Array:
    """The log-likelihood, then the mean and variance of the log of the market that remains.

    Args:
        parameters: p, q, r, noise, drift, surprises, and then the drivers' effects.
        table: a row for each period, with the fields of `Period` as columns.
        pushes: periods x drivers x 3, as `driven` takes them.
        steps: how many rows count. The rest is padding.
    """
    rates, scatter, effects = parameters[:3], Scatter(*parameters[3:6]), parameters[6:]
    steps = steps.astype(jnp.int64)
    rise = rises(lambda k: driven(rates, effects, pushes[k]), steps, len(table))

    def period(k: Array, state: tuple) -> tuple:
        hazard, covered, level, total = state
        known = Period(*table[k])
        hazard, covered = hazard + rise[k], covered * known.continues + rise[k]
        log_share = covered - hazard + jnp.log(-jnp.expm1(-covered))
        level, log_density = step(jnp, level, known, log_share, scatter)
        return hazard, covered, level, total + log_density

    start = (0.0, 0.0, Level(0.0, UNKNOWN_VARIANCE), 0.0)
    hazard, _, level, total = lax.fori_loop(0, steps, period, start)
    return jnp.stack([total, level.mean - hazard, level.variance])


@jax.custom_vjp
def differentiable(parameters: Array, table: Array, pushes: Array, steps: Array) -> Array:
    """`filtered`, with the reverse mode that samplers ask for.

    Loops whose length is data let one compilation serve every history, but they have only a
    forward mode. With so few parameters it costs about the same.
    """
    return filtered(parameters, table, pushes, steps)


def _with_jacobian(parameters: Array, *data: Array) -> tuple[Array, Array]:
    jacobian, value = jax.jacfwd(lambda x: (filtered(x, *data),) * 2, has_aux=True)(parameters)
    return value, jacobian


differentiable.defvjp(
    _with_jacobian,
    lambda jacobian, pull: ((pull[:, None] * jacobian).sum(axis=0), None, None, None),
)
