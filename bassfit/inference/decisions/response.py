"""Expected sales as a differentiable function of the drivers' values in the periods to come."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.flatten_util import ravel_pytree

from bassfit.compilation_cache import compiled_once
from bassfit.inference.model.curve import Step, driven, stepper
from bassfit.inference.model.drivers import Driver
from bassfit.inference.model.rises import padded
from bassfit.inference.model.spec import TARGETS
from bassfit.inference.prediction.course import course_of, curve_sales
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.paths import Paths
from bassfit.precision import in_64_bits

_DRAWS = {32: 256, 128: 128}  # by the room for periods to come; half the last in any larger one
# A few draws with a wild drift would otherwise decide the mean, and with it the plan.
_HEAVIEST = 98  # the percentile of the draws' total sales, above which a draw counts no more
_LARGEST_LOG = 200.0


class _Market(NamedTuple):
    """What no plan changes. The long arrays are padded periods x draws."""

    network: Any
    rates: Any  # draws x 3
    past: Any  # the drivers' log factors in the history, x 3
    counts: Any  # of the periods so far, and to come
    first: Any  # the worth of selling to all who had not adopted by the end of the history
    repeats: Any  # the worth of a period's repeat purchases, had everyone adopted
    pace: Any  # a factor on the hazard
    known: Any  # 1 in a known market, where a lift speeds adoption and does not add to it


class Response:
    """The mean over the posterior of the sales to come, with each period's counted `worth` times.

    Noise enters by its mean, so that chance does not make one period look better than the next.
    """

    def __init__(self, paths: Paths, drivers: Sequence[Driver], worth: np.ndarray) -> None:
        problem, draws = paths.curves.problem, paths.curves.draws
        self._room = _room(len(worth), 32)
        count = _DRAWS.get(self._room, 64)
        # Evenly through the sizes of the market, on which the timing depends most.
        ranks = (np.arange(count) + 0.5) * len(draws.rates) / count
        chosen = np.argsort(draws.log_remaining, kind="stable")[ranks.astype(int)]
        draws, steps = Draws(*(array[chosen] for array in draws)), problem.steps
        self._drivers, self._effects = drivers, draws.effects
        design = problem.design(steps + len(worth))
        if problem.successor:  # its toll is in the market's weights
            design[:, -1] = 0
        for driver in drivers:
            design[steps:, driver.columns] = 0
        log_factors = draws.effects @ design
        self._others = log_factors[steps:]
        first, repeats, pace = (padded(x, self._room) for x in _weights(paths, chosen, worth))
        market = _Market(
            problem.shape.numbers,
            draws.rates,
            padded(log_factors[:steps], _room(steps, 64)),
            np.array([steps, len(worth)]),
            first,
            repeats,
            pace,
            np.float64(problem.is_bounded),
        )
        kind = problem.shape.kind
        self._evaluate = compiled_once(
            f"response {kind}",
            lambda: jax.value_and_grad(lambda x, rest: _mean_sales(kind, x, _Market(*rest))),
            padded(self._others, self._room),
            tuple(market),
        )
        self._market = in_64_bits(jax.device_put)(tuple(market))

    def __call__(self, values: np.ndarray) -> tuple[float, np.ndarray]:
        """The mean and its gradient, at `values` of periods x drivers."""
        log_factors = self._others.copy()
        for driver, own in zip(self._drivers, values.T, strict=True):
            log_factors += (
                driver.log_effects(own, self._effects)[..., None] * TARGETS[driver.target]
            )
        mean, pull = self._evaluate(padded(log_factors, self._room), self._market)
        pull = np.asarray(pull)[: len(values)]
        gradient = [
            (pull @ TARGETS[x.target] @ self._effects[:, x.columns] * x.slopes(own)).sum(axis=1)
            for x, own in zip(self._drivers, values.T, strict=True)
        ]
        return float(mean), np.column_stack(gradient)


def _room(count: int, least: int) -> int:
    while least < count:
        least *= 4
    return least


def _weights(paths: Paths, chosen: np.ndarray, worth: np.ndarray) -> tuple[np.ndarray, ...]:
    """A `_Market`'s `first`, `repeats` and `pace`, as the `chosen` paths have them on average."""
    problem, draws = paths.curves.problem, Draws(*(x[chosen] for x in paths.curves.draws))
    steps, horizon, seasons = problem.steps, len(worth), problem.seasons
    course = course_of(problem, draws, np.ones(horizon))
    design = seasons.design(problem.periods(steps, steps + horizon))
    log_factors = paths.mean_log_factors(horizon)[:, chosen] + (design @ seasons.mean)[:, None]
    log_factors[seasons.is_closed(design)] = -np.inf
    ones, log_left = np.ones_like(log_factors), course.log_kept - course.log_lift
    if problem.is_bounded:
        first = (draws.market_size(problem) - problem.sold) * np.exp(log_left) * worth[:, None]
        return first, 0 * ones, np.exp(np.minimum(log_factors, _LARGEST_LOG))

    trend = np.log(curve_sales(draws, course, np.ones(horizon)) + 1e-300) + course.log_kept
    totals = np.logaddexp.reduce(trend + log_factors, axis=0, initial=-_LARGEST_LOG)
    excess = np.maximum(totals - np.percentile(totals, _HEAVIEST), 0)
    log_first = draws.log_remaining + log_factors + log_left - excess
    log_whole = log_first + course.rises[:steps].sum(axis=0)
    first, whole = (np.exp(np.minimum(x, _LARGEST_LOG)) for x in (log_first, log_whole))
    return first * worth[:, None], whole * draws.repeats * worth[:, None], ones


def _mean_sales(kind: str, log_factors: Array, market: _Market) -> Array:
    """Average the weighted sales over the draws.

    `log_factors` are the drivers' on p, q and the sales: periods to come x draws x 3.
    """
    before, rises = jax.vmap(partial(_rises, kind, market), (0, 1, 1), (0, 1))(
        market.rates, market.past, log_factors
    )
    lift = jnp.minimum(log_factors[..., 2], _LARGEST_LOG)
    rises *= market.pace * jnp.exp(lift * market.known)
    waiting = jnp.exp(rises - jnp.cumsum(rises, axis=0))
    first = -waiting * jnp.expm1(-rises)
    adopted = -jnp.expm1(-before) + jnp.exp(-before) * (1 - waiting + first / 2)
    sales = market.first * first + market.repeats * adopted
    return (sales * jnp.exp(lift * (1 - market.known))).sum(axis=0).mean()


def _rises(
    kind: str, market: _Market, rates: Array, past: Array, to_come: Array
) -> tuple[Array, Array]:
    """One draw's H = -log S at the end of the history, and its rise in each period to come."""
    own = (rates[0], rates[1], rates[2])
    launch, step = stepper(kind, market.network, own)

    def period(step: Step, state: Any, log_factors: Array) -> tuple[Any, Array]:
        state, _, rise = step(state, driven(own, jnp.ones(1), log_factors[None]))
        return state, rise

    def so_far(k: Array, carried: tuple) -> tuple:
        state, rise = period(step, carried[0], past[k])
        return state, carried[1] + rise

    now, before = lax.fori_loop(0, market.counts[0], so_far, (launch, jnp.zeros(())))
    forward = _reversible(step)

    def ahead(state: Any, row: tuple[Array, Array]) -> tuple[Any, Array]:
        real, log_factors = row  # the padding is skipped
        return lax.cond(real, lambda: period(forward, state, log_factors), lambda: (state, 0.0))

    return before, lax.scan(ahead, now, (jnp.arange(len(to_come)) < market.counts[1], to_come))[1]


def _reversible(step: Step) -> Step:
    """Give `step`, which has only a forward mode, a reverse mode through its small Jacobian.

    The gradient for any number of periods then costs a few runs of the curve, and not one each.
    """

    def stepped(state: Any, rates: Any) -> Any:
        inputs, unpacked = ravel_pytree((state, rates))
        held = lax.stop_gradient(inputs)
        jacobian, found = jax.jacfwd(lambda x: (step(*unpacked(x)),) * 2, has_aux=True)(held)
        # The added term is zero, but has the step's derivatives.
        return jax.tree.map(lambda x, rows: x + (rows * (inputs - held)).sum(-1), found, jacobian)

    return stepped
