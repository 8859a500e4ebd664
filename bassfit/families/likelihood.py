"""The log-likelihood of a family's sales, in JAX: coupled curves, each under a drifting level.

Members are lists of numbers and never an array's axis, so that many points run side by side.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from bassfit.diffusion.generations import Buyers, Generation, advance_generations
from bassfit.diffusion.rivals import advance_rivals
from bassfit.inference.model.history.figures import PARTIAL_VARIANCE
from bassfit.inference.model.level import (
    MISSING,
    POSITIVE,
    SHIFT_FACTOR,
    UNKNOWN_VARIANCE,
    Level,
    Period,
    Scatter,
    steps_by_kind,
)

OWN = ("p", "q", "size")
SHARED = ("r", "noise", "drift", "surprises", "repeats", "link")
LINKS = {"generations": "withdrawal", "rivals": "cross"}  # what the link is, in each relation
DATA = ("history", "starts", "steps", "log_small_market")  # in the order that `filtered` takes


class Parameters(NamedTuple):
    """A family's parameters.

    The first three have an entry for each member. Rivals have no use for `size`.
    """

    p: Any
    q: Any
    size: Any
    r: Any
    noise: Any
    drift: Any
    surprises: Any
    repeats: Any
    link: Any

    @classmethod
    def of(cls, row: Any) -> "Parameters":
        """Unpack them from one row."""
        count = (len(row) - len(SHARED)) // len(OWN)
        own = ([row[at * count + k] for k in range(count)] for at in range(len(OWN)))
        return cls(*own, *(row[len(OWN) * count + at] for at in range(len(SHARED))))


def at_launch(relation: str, count: int) -> Any:
    """The curves' state before anything has sold."""
    if relation == "generations":
        return [Generation(*map(jnp.float64, Generation()))] * count
    return jnp.ones(()), [jnp.zeros(())] * count, [jnp.zeros(())] * count


def advance_family(
    relation: str, state: Any, known: Parameters, launched: Sequence[Array], factors: Any = None
) -> tuple[Any, list[Buyers]]:
    """One period of every member's curve. `factors`, members x 3, multiply p, q and r."""
    rates = [(p, q, known.r) for p, q in zip(known.p, known.q, strict=True)]
    if factors is not None:
        rates = [(p * by[0], q * by[1], r * by[2]) for (p, q, r), by in zip(rates, factors)]  # noqa: B905
    if relation == "generations":
        return advance_generations(state, rates, known.size, known.link, launched)
    susceptible, contagious, new = advance_rivals(state[0], state[1], rates, known.link, launched)
    users = [before + own for before, own in zip(state[2], new, strict=True)]
    buyers = [
        Buyers(own, 0 * own, 0 * own, after - own / 2)
        for own, after in zip(new, users, strict=True)
    ]
    return (susceptible, contagious, users), buyers


def filtered(
    relation: str, row: Array, table: Array, starts: Array, steps: Array, log_small_market: Array
) -> Array:
    """The log-likelihood, then the mean of each member's last log level, then their variances.

    The first member's level is free. A later one's starts where the members before it have been:
    at their sales so far over their curves' shares so far, give or take one shift of the level.

    Args:
        row: the `Parameters`.
        table: periods x members x the fields of `Period`, from the first launch on.
        starts: the position of each member's launch. It may be `steps` or later.
        steps, log_small_market: as for one product.
    """
    known, count = Parameters.of(row), len(starts)
    scatter = Scatter(known.noise, known.drift, known.surprises)

    def inherited(tallies: Sequence[tuple]) -> Level:
        sold, due, figures = map(sum, zip(*tallies, strict=True))
        doubt = (known.noise**2 + PARTIAL_VARIANCE / figures) / figures
        return Level(jnp.log(sold / (due + 1e-150)), SHIFT_FACTOR * known.drift**2 + doubt)

    def period(k: Array, state: tuple) -> tuple:
        curves, members, total = state
        curves, buyers = advance_family(relation, curves, known, [k >= at for at in starts])
        after: list[tuple] = []
        for at, (own, (level, covered, tally)) in enumerate(zip(buyers, members, strict=True)):
            seen = Period(*table[k, at])
            if at:
                earlier = partial(inherited, [member[2] for member in after])
                level = lax.cond(k == starts[at], earlier, partial(Level._make, level))
            covered = covered * seen.continues + sum(own[:3]) + known.repeats * own.users
            cases = steps_by_kind(jnp, level, seen, jnp.log(covered + 1e-150), scatter)
            level, log_density = lax.switch(seen.kind.astype(int), cases)
            counts = seen.kind != MISSING
            sold = jnp.where(seen.kind == POSITIVE, jnp.exp(seen.log_sales), 0.0)
            tally = (tally[0] + sold, tally[1] + covered * counts, tally[2] + counts)
            after.append((level, covered, tally))
            total += log_density
        return curves, after, total

    zero = jnp.zeros(())
    unknown = (Level(zero, zero + UNKNOWN_VARIANCE), zero, (zero, zero, zero))
    start = (at_launch(relation, count), [unknown] * count, zero)
    _, members, total = lax.fori_loop(0, steps.astype(int), period, start)
    upcoming = inherited([member[2] for member in members])
    levels = [
        jnp.where(starts[at] < steps, members[at][0][moment], upcoming[moment])
        for moment in range(2)
        for at in range(count)
    ]
    return jnp.stack([total + jax.nn.log_sigmoid(levels[0] - log_small_market), *levels])


@cache
def differentiable(relation: str) -> Callable[..., Array]:
    """Wrap `filtered` with a reverse mode made of forward passes, for PyMC's own samplers."""

    @jax.custom_vjp
    def family(row: Array, *data: Array) -> Array:
        return filtered(relation, row, *data)

    def forward(row: Array, *data: Array) -> tuple[Array, Array]:
        return jax.jacfwd(lambda x: (filtered(relation, x, *data),) * 2, has_aux=True)(row)[::-1]

    family.defvjp(forward, lambda jacobian, pull: (pull @ jacobian, *[None] * len(DATA)))
    return family
