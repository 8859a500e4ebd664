"""From a family's draws to its curves, its trends and its future sales."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from bassfit.compilation_cache import compiled_once
from bassfit.diffusion.generations import Buyers
from bassfit.errors import BassfitError
from bassfit.families.family import Family
from bassfit.families.likelihood import Parameters, advance_family, at_launch
from bassfit.families.sampling import FamilyDraws
from bassfit.inference.model.plan import RATES, Action
from bassfit.inference.prediction.course import span_of
from bassfit.inference.prediction.curves import Curves
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.smoother import smoothed
from bassfit.precision import in_64_bits

SOURCES = (*Buyers._fields[:3], "repeats")

_THINNED = 8  # one draw in so many serves for the trend


def curves(
    relation: str,
    starts: np.ndarray,
    rows: np.ndarray,
    stop: int,
    factors: np.ndarray | None = None,
    split: bool = False,
) -> np.ndarray:
    """Each member's sales as shares of the level: members x periods x draws, from the first launch.

    `factors`, periods x members x 3, multiply the rates. `split` adds SOURCES as a first axis.
    """
    count = len(starts)
    factors = np.ones((stop, count, len(RATES))) if factors is None else factors
    launch = jax.tree.leaves(in_64_bits(at_launch)(relation, count))
    state = np.outer(launch, np.ones(rows.shape[1]))
    inputs = state, rows, starts <= 0, factors[0]
    step = compiled_once(f"curves {relation}", lambda: partial(_step, relation), *inputs)
    found = np.empty((len(SOURCES) if split else 1, count, stop, rows.shape[1]))
    for k in range(stop):
        state, shares = step(state, rows, starts <= k, factors[k])
        found[:, :, k] = shares if split else np.sum(np.asarray(shares), axis=0)
    return found if split else found[0]


def _step(relation: str, state: Any, rows: Any, launched: Any, factors: Any) -> tuple[Any, Any]:
    def one(state: Any, row: Any) -> tuple[Any, Any]:
        known = Parameters.of(row)
        state = jax.tree.unflatten(jax.tree.structure(at_launch(relation, len(launched))), state)
        state, buyers = advance_family(relation, state, known, launched, factors)
        shares = [[*own[:3], known.repeats * own.users] for own in buyers]
        return jnp.stack(jax.tree.leaves(state)), jnp.array(shares).T

    return jax.vmap(one, in_axes=-1, out_axes=-1)(state, rows)


def future_sales(
    family: Family, draws: FamilyDraws, horizon: int, seed: int,
    factors: np.ndarray | None = None, counted: bool = True,
) -> np.ndarray:  # fmt: skip
    """Simulate sales to come: members x draws x periods. Each has its own innovations."""
    shares = curves(family.relation, family.starts, draws.rows, family.steps + horizon, factors)
    seeds = np.random.SeedSequence(seed).generate_state(len(shares))
    sales = np.empty((len(shares), shares.shape[2], horizon))
    for at, member in enumerate(family.members):
        paths = family.paths(Curves(member, _alone(draws, at)), int(seeds[at]))
        curve = shares[at, family.steps :] * np.exp(np.minimum(draws.log_levels[at], 250.0))
        sales[at] = paths.sales_around(curve, counted).T
        sales[at, :, : max(family.starts[at] - family.steps, 0)] = 0
    return sales


def trends_of(family: Family, draws: FamilyDraws) -> list[np.ndarray]:
    """For each member that has sales, their median trend without noise or seasons."""
    few = FamilyDraws(*(array[:, ::_THINNED] for array in draws))
    shares, trends = curves(family.relation, family.starts, few.rows, family.steps), []
    for at, member in enumerate(family.members[: len(family.lineup.sales)]):
        log_share = np.log(shares[at, -member.steps :] + 1e-150)
        past = smoothed(member.history, log_share, _alone(few, at).scatter)
        trends.append(member.unit * np.exp(np.median(past.trend.mean, axis=1)))
    return trends


def split_of(family: Family, draws: FamilyDraws, future: np.ndarray) -> np.ndarray:
    """The units sold so far and in the `future`, by source: SOURCES x members x draws."""
    few = slice(None, None, _THINNED)
    shares = curves(
        family.relation,
        family.starts,
        draws.rows[:, few],
        family.steps + future.shape[2],
        split=True,
    )
    sold = np.zeros(shares.shape[1:])
    sold[:, family.steps :] = future[:, few].mT
    for row, sales in zip(sold, family.lineup.sales, strict=False):
        row[family.steps - len(sales) : family.steps] = np.nan_to_num(sales.values)[:, None]
    shares[0] += 1e-300  # so that sales which the curves do not foresee still count
    return _within_owners((shares / shares.sum(axis=0) * sold).sum(axis=2))


def factors_of(family: Family, member: int, plan: Sequence[Action], horizon: int) -> np.ndarray:
    """A plan for one member, as `curves` takes it."""
    factors = np.ones((family.steps + horizon, len(family.members), len(RATES)))
    for action in plan:
        if unknown := set(action) - {*RATES, "start", "periods"}:
            raise BassfitError(
                f"a plan for a family can multiply p, q and r, but has no {min(unknown)}. Leave "
                "it out, or fit the product alone."
            )
        start, stop = span_of(family.first, action)
        factors[start:stop, member] *= [action.get(rate, 1.0) for rate in RATES]
    return factors


def _alone(draws: FamilyDraws, at: int) -> Draws:
    """One member's draws, for the scatter around its curve."""
    known = draws.parameters
    columns = (known.p[at], known.q[at], known.r, known.noise, known.drift, known.surprises)
    parameters = np.column_stack([*columns, known.repeats])
    return Draws(parameters, parameters[:, :0], draws.log_levels[at])


def _within_owners(units: np.ndarray) -> np.ndarray:
    """Count as newcomers any upgraders beyond the owners of earlier generations.

    Each generation has a level of its own, so the curves' shares alone do not ensure it.
    """
    newcomers, upgraders, taken = (
        units[SOURCES.index(x)] for x in ("newcomers", "upgraders", "taken")
    )
    owners = np.zeros(units.shape[2])
    for at in range(units.shape[1]):
        excess = np.maximum(upgraders[at] - owners, 0)
        upgraders[at] -= excess
        newcomers[at] += excess
        owners += newcomers[at] + taken[at]
    return units
