"""The level in each period as all the other periods see it, from a filter run each way."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from bassfit.compilation_cache import compiled_once
from bassfit.inference.model.level import (
    POSITIVE,
    SHIFT_FACTOR,
    UNKNOWN_VARIANCE,
    Level,
    Period,
    Scatter,
    steps_by_kind,
)
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_sales_shares, padded
from bassfit.inference.model.stops import ON_SALE, Availability, Quiet, step_with_stops
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.innovations import once_per_path

_HELD = 1e-12  # scales away the drift where a prediction holds it already
_LANES, _ROOM = 256, 64  # draws in one compiled call, and the least room for periods
_NOTHING = -200.0  # stands for the log of no sales


class Smoothed(NamedTuple):
    """What the smoother finds of the past, in arrays of periods x draws."""

    trend: Level  # log sales without noise or seasons, in the history's units
    left_out: Level  # the same, without the period's own figure
    log_likelihood: np.ndarray  # of each figure given all the others, as leave-one-out needs
    selling: Any = 1.0  # the chance that the period has an order at all


class Stops(NamedTuple):
    """What the filter made of a history's quiet periods."""

    available: Availability  # at its end, for each draw
    chances: Any  # periods x draws, that the product had stopped; 0 if it never may have


def stops_of(problem: Problem, draws: Draws, log_share: Callable[[], np.ndarray]) -> Stops:
    """Find each draw's chance of having stopped, and of gaps.

    `log_share` gives the curve's, and is called only if there are quiet periods.
    """
    quiet, history = problem.quiet, problem.history
    if not problem.may_stop:
        return Stops(ON_SALE, 0.0)
    rows = np.column_stack([*history, *quiet])
    chances, last = _in_lanes(_filter, rows, [_summed(history, log_share())], draws.scatter)
    # A run of quiet periods is judged as a whole, by what was known at its end.
    for at in np.flatnonzero((quiet.density[:-1] > 0) & (quiet.density[1:] > 0))[::-1].tolist():
        chances[at] = chances[at + 1]
    return Stops(Availability(*last[: len(ON_SALE)]), chances)


def log_shares_for(problem: Problem, draws: Draws, rises: np.ndarray | None = None) -> np.ndarray:
    """The log of the curve's sales in the history, as shares of the market: periods x draws."""
    rises = draws.rises(problem, problem.steps) if rises is None else rises
    return log_sales_shares(rises, draws.repeats) + draws.log_kept(problem.design(problem.steps))


def smoothed_for(problem: Problem, draws: Draws, rises: np.ndarray | None = None) -> Smoothed:
    log_share = log_shares_for(problem, draws, rises)
    stops = stops_of(problem, draws, lambda: log_share)
    coins = once_per_path(0, len(draws.parameters)).stop
    return smoothed(problem.history, log_share, draws.scatter, stops, coins)


def smoothed(
    history: Period,
    log_share: np.ndarray,
    scatter: Scatter,
    stops: Stops | None = None,
    coins: Any = 0.5,
) -> Smoothed:
    """Smooth the level through the history.

    A draw counts as stopped where its uniform coin falls below the chance of that.
    """
    watched = stops is not None and bool(np.ndim(stops.chances))
    stopped, gaps = np.zeros_like(log_share), np.zeros(log_share.shape[1])
    if stops is not None and watched:
        stopped, gaps = 1.0 * (coins < stops.chances), stops.available.gap_share()
    zero_inflation = np.maximum(gaps, 1e-3) if watched else scatter.surprises
    cells = [_summed(history, log_share), stopped]
    *others, means, variances, log_likelihood = _in_lanes(
        _smoother, np.column_stack(history), cells, (*scatter, zero_inflation)
    )
    trend, left_out = Level(means + log_share, variances), Level(others[0] + log_share, others[1])
    if stops is None or not watched:
        return Smoothed(trend, left_out, log_likelihood)
    sold = (history.kind == POSITIVE)[:, None]
    trickle = np.where(sold, history.log_sales[:, None], _NOTHING)
    trend = Level(
        np.where(stopped, trickle, trend.mean + np.log1p(-gaps)), np.where(stopped, 0.0, variances)
    )
    left_out = Level(np.where(stopped, trickle, left_out.mean), np.where(stopped, 0.0, others[1]))
    log_likelihood = np.where(stopped, 0.0, log_likelihood + sold * np.log1p(-gaps))
    return Smoothed(trend, left_out, log_likelihood, np.where(stopped, 1.0, 1 - gaps))


def trend_paths(history: Period, scatter: Scatter, trend: Level, errors: np.ndarray) -> np.ndarray:
    """One possible trend for each draw, from standard normal `errors`.

    Its errors are alike in nearby periods, as a walk's are.
    """
    drift = scatter.drift**2 * history.drift_weight[:, None]
    half = 1 + drift / (scatter.noise**2 + history.own_variance[:, None] + 1e-12) / 2
    alike = 1 / (half + np.sqrt(half**2 - 1))
    errors = errors.copy()
    errors[1:] *= np.sqrt(1 - alike[1:] ** 2)
    for at in range(1, len(errors)):
        errors[at] += alike[at] * errors[at - 1]
    return trend.mean + np.sqrt(trend.variance) * errors


def _summed(history: Period, log_share: np.ndarray) -> np.ndarray:
    """Where a figure covers several periods, so must its share."""
    summed = log_share.copy()
    for at in (np.flatnonzero(history.continues[1:]) + 1).tolist():
        summed[at] = np.logaddexp(summed[at], summed[at - 1])
    return summed


def _in_lanes(
    function: Callable[..., Any], rows: np.ndarray, cells: list[np.ndarray], per_draw: Any
) -> list[np.ndarray]:
    """Apply `function`, compiled, to a table of periods and to the draws, a block at a time."""
    (steps, count), room = cells[0].shape, _ROOM
    while room < steps:
        room *= 8
    rows, per_draw, parts = padded(rows, room), np.array(per_draw), []
    for start in range(0, count, _LANES):
        lanes = np.minimum(np.arange(start, start + _LANES), count - 1)
        own = [padded(array[:, lanes], room) for array in cells]
        inputs = (np.int64(steps), rows, own, per_draw[:, lanes].copy())
        parts.append(compiled_once(function.__name__, lambda: function, *inputs)(*inputs))
    joined = []
    for arrays in zip(*parts, strict=True):
        kept = steps if len(arrays[0]) == room else None
        joined.append(np.hstack([np.asarray(array)[:kept] for array in arrays])[:, :count])
    return joined


def _unknown() -> Level:
    return Level(jnp.zeros(_LANES), jnp.full(_LANES, UNKNOWN_VARIANCE))


def _filter(steps: Array, rows: Array, cells: list[Array], per_draw: Array) -> tuple[Array, Array]:
    """The chance of having stopped after each period, and the last `Availability`."""
    scatter, columns = Scatter(*per_draw), len(Period._fields)

    def period(k: Array, carried: tuple) -> tuple:
        known, quiet = Period(*rows[k, :columns]), Quiet(*rows[k, columns:])
        state, _ = step_with_stops(jnp, lax.switch, carried[0], known, quiet, cells[0][k], scatter)
        return state, carried[1].at[k].set(state[1].stopped)

    start = (_unknown(), Availability(*jnp.zeros((len(ON_SALE), _LANES))))
    (_, available), chances = lax.fori_loop(0, steps, period, (start, jnp.zeros_like(cells[0])))
    return chances, jnp.stack(available)


def _smoother(steps: Array, rows: Array, cells: list[Array], per_draw: Array) -> tuple[Array, ...]:
    """The level without each period's figure and with it, and that figure's log density."""
    (log_share, stopped), scatter, zero_inflation = cells, Scatter(*per_draw[:3]), per_draw[3]
    drift = scatter.drift**2 * (1 + scatter.surprises * (SHIFT_FACTOR - 1))

    def learnt(k: Array, level: Level, known: Period) -> tuple[Level, Array]:
        cases = steps_by_kind(jnp, level, known, log_share[k], scatter, zero_inflation)
        after, log_density = lax.switch(known.kind.astype(int), cases)
        idle = (level.mean, level.variance + drift * known.drift_weight)
        kept = (jnp.where(stopped[k] > 0, *pair) for pair in zip(idle, after, strict=True))
        return Level(*kept), log_density

    def written(arrays: Any, k: Array, values: Any) -> Any:
        return jax.tree.map(lambda array, row: array.at[k].set(row), arrays, values)

    def forward(k: Array, carried: tuple) -> tuple:
        (level, predicted), known = carried, Period(*rows[k])
        before = Level(level.mean, level.variance + drift * known.drift_weight)
        return learnt(k, level, known)[0], written(predicted, k, before)

    blank = Level(jnp.zeros_like(log_share), jnp.zeros_like(log_share))
    predicted = lax.fori_loop(0, steps, forward, (_unknown(), blank))[1]

    def backward(done: Array, carried: tuple) -> tuple:
        (level, found), k = carried, steps - 1 - done
        known = Period(*rows[k])
        # Going back, a period is reached by the drift of the period after it.
        reached = known._replace(drift_weight=Period(*rows[(k + 1) % steps]).drift_weight)
        later = level.variance + drift * reached.drift_weight
        precision = 1 / predicted.variance[k] + 1 / later
        mean = (predicted.mean[k] / predicted.variance[k] + level.mean / later) / precision
        others = Level(mean, 1 / precision)
        still = known._replace(drift_weight=known.drift_weight * _HELD, smear=known.smear / _HELD)
        own, log_density = learnt(k, others, still)
        return learnt(k, level, reached)[0], written(found, k, (*others, *own, log_density))

    return lax.fori_loop(0, steps, backward, (_unknown(), (blank.mean,) * 5))[1]
