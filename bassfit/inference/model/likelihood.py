"""The log-likelihood of a sales history, in JAX: the Bass-SIR curve under a drifting level."""

from collections.abc import Callable
from functools import cache, partial

import jax
import jax.numpy as jnp
from jax import Array, lax

from bassfit.inference.model.curve import driven, stepper
from bassfit.inference.model.level import UNKNOWN_VARIANCE, Level, Period, Scatter, steps_by_kind
from bassfit.inference.model.stops import ON_SALE, Quiet, step_with_stops

# Of `Problem.numbers`, in the order that `filtered` takes them.
DATA = ("history", "quiet", "design", "steps", "network", "log_small_market")


@partial(jax.jit, static_argnums=0)
def filtered(
    kind: str,
    parameters: Array,
    table: Array,
    quiet: Array,
    design: Array,
    steps: Array,
    network: Array,
    log_small_market: Array,
) -> Array:
    """The log-likelihood, then the mean and variance of the log of the market that remains.

    Args:
        kind, network: those of a `Shape`.
        parameters: p, q, r, noise, drift, surprises, repeats, and then the drivers' effects.
        table: a row for each period, with the fields of `Period` as columns.
        quiet: the same, of `Quiet`. It has no columns if no period is quiet, which saves that work.
        design: periods x effects x 3, as `Problem.design` gives them.
        steps: how many rows count. The rest is padding.
        log_small_market: the prior is flat in the log of the market's level above this, and
            falls below it. Otherwise two sales and some zeros would mean a market of two.
    """
    rates = (parameters[0], parameters[1], parameters[2])
    scatter, repeats, effects = Scatter(*parameters[3:6]), parameters[6], parameters[7:]
    launch, step = stepper(kind, network, rates)

    def period(k: Array, state: tuple) -> tuple:
        curve, hazard, adopted, covered, belief, total = state
        known = Period(*table[k])
        curve, first, rise = step(curve, driven(rates, effects, design[k]))
        sales = first + repeats * (adopted + first / 2)
        if effects.size:
            sales *= jnp.exp(
                sum(x * entry for x, entry in zip(effects, design[k, :, 2], strict=True))
            )
        covered = covered * known.continues + sales
        log_share = jnp.log(covered + 1e-150)
        if quiet.size:
            belief, log_density = step_with_stops(
                jnp, lax.switch, belief, known, Quiet(*quiet[k]), log_share, scatter
            )
        else:
            cases = steps_by_kind(jnp, belief[0], known, log_share, scatter)
            level, log_density = lax.switch(known.kind.astype(int), cases)
            belief = level, belief[1]
        return curve, hazard + rise, adopted + first, covered, belief, total + log_density

    start = (launch, 0.0, 0.0, 0.0, (Level(0.0, UNKNOWN_VARIANCE), ON_SALE), 0.0)
    _, hazard, _, _, (level, available), total = lax.fori_loop(0, steps.astype(int), period, start)
    total += jax.nn.log_sigmoid(level.mean - log_small_market)
    # The level is that of the periods with orders, and the market is spread over all of them.
    log_market = level.mean + jnp.log1p(-available.gap_share())
    return jnp.stack([total, log_market - hazard, level.variance])


@partial(jax.jit, static_argnums=0)
def with_jacobian(kind: str, parameters: Array, *data: Array) -> tuple[Array, Array]:
    """Evaluate `filtered`, and its derivatives by the parameters."""
    return jax.jacfwd(lambda x: (filtered(kind, x, *data),) * 2, has_aux=True)(parameters)[::-1]


@cache
def differentiable(kind: str) -> Callable[..., Array]:
    """Wrap `filtered` for one kind of network, with the reverse mode that samplers ask for.

    Loops whose length is data let one compilation serve every history, but they have only a
    forward mode. With so few parameters it costs about the same.
    """

    @jax.custom_vjp
    def bass_sir(parameters: Array, *data: Array) -> Array:
        return filtered(kind, parameters, *data)

    def forward(parameters: Array, *data: Array) -> tuple[Array, Array]:
        return with_jacobian(kind, parameters, *data)

    def backward(jacobian: Array, pull: Array) -> tuple[Array | None, ...]:
        return (pull[:, None] * jacobian).sum(axis=0), *[None] * len(DATA)

    bass_sir.defvjp(forward, backward)
    return bass_sir
