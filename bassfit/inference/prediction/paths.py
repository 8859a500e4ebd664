"""Possible futures, one for each draw of the posterior. Every figure is a statistic of these."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np

from bassfit.blas import one_blas_thread
from bassfit.inference.model.law import PLAIN, Law, PathLaw, Steps, factors, path_law
from bassfit.inference.model.plan import Action
from bassfit.inference.prediction import scatter
from bassfit.inference.prediction.curves import LEAST, MOST, Ahead, Curves
from bassfit.inference.prediction.horizons import market_limit, single_steps, step_ends
from bassfit.inference.prediction.innovations import Stream, generator, once_per_path
from bassfit.inference.prediction.tiles import in_tiles

_LARGEST_LOG = 30.0
# A rise at a first Christmas is all seasonal on 25% of the paths, partly on 15%, and growth on 60%.
_ALL_SEASONAL, _SOME_SEASONAL = 0.25, 0.4


@dataclass(frozen=True, eq=False)
class Paths:
    """Each draw's curve, times what the `law` says that it misses, with the scatter of sales."""

    curves: Curves
    seed: int
    law: Law = PLAIN

    @one_blas_thread()
    def sales(self, horizon: int, plan: Sequence[Action] = (), counted: bool = True) -> np.ndarray:
        """Simulate the sales in the next periods: periods x draws.

        To compare two plans path by path, turn off `counted`: they cannot share the scatter of
        small counts.
        """
        if not plan and counted and horizon <= single_steps(self.curves.problem.period_name):
            return self._lifetime_sales[:horizon].copy()
        ahead = self.curves.ahead(step_ends(max(horizon, 2), horizon), plan)
        return self._sales_of(ahead, counted)[:horizon]

    @one_blas_thread()
    def sales_around(self, curve: np.ndarray, counted: bool) -> np.ndarray:
        """Simulate sales around a curve from elsewhere: periods x draws."""
        ends = step_ends(len(curve), len(curve))
        expected = curve * self._factors(curve, ends) * self.passing(ends)
        return scatter.counted(self.curves.problem, expected, self.seed) if counted else expected

    @cached_property
    def limit(self) -> int | None:
        """The periods ahead up to which the market size counts; None if the market is finite."""
        problem, repeats = self.curves.problem, self.curves.draws.repeats
        is_fixed = problem.spec.drift is False and not repeats.any() and self.law is PLAIN
        return (
            None
            if is_fixed or problem.is_bounded
            else market_limit(problem.period_name, problem.steps)
        )

    @cached_property
    @one_blas_thread()
    def market_size(self) -> np.ndarray:
        """All that each path sells, past and future, up to the `limit`."""
        if self.limit is None:
            return self.curves.draws.market_size(self.curves.problem)
        within = np.searchsorted(self.curves.lifetime.ends, self.limit, "right")
        return self.curves.problem.sold + self._lifetime_sales[:within].sum(axis=0)

    def trend(self, ahead: Ahead) -> np.ndarray:
        """Return the sales per period, without noise or seasons: steps x draws."""
        if self.curves.problem.is_bounded:
            return self._within_market(ahead, 1.0, whole=False) / ahead.lengths
        sales = ahead.sales * self._factors_of(ahead)
        if np.ndim(log_kept := ahead.course.log_kept):
            sales *= np.exp(np.minimum(log_kept, _LARGEST_LOG))
        return sales

    def passing(self, ends: np.ndarray) -> np.ndarray:
        """The factors of noise, seasons and gaps: steps x draws."""
        curves = self.curves
        found = scatter.passing_factors(
            curves.problem, curves.draws.scatter, curves.stops.available, ends, self.seed
        )
        if curves.problem.first_christmas:  # what was the season comes again
            found *= 1 + scatter.christmas_shares(curves.problem, ends) * (self._christmas - 1)
        return found

    def mean_log_factors(self, horizon: int) -> np.ndarray:
        """The log of each draw's factor in the next periods, averaged over its walk and noise."""
        curves, ends = self.curves, step_ends(horizon + 1, horizon + 1)
        problem, own = curves.problem, curves.draws.scatter
        # The walk enters times the law's scale, and its variance times the square of that.
        scale = curves.steps(ends).weights @ self._path_law.walk
        walk = scale * scatter.mean_log_walk(problem, own, len(ends))
        found = self._factors(curves.ahead(ends).undriven, ends, walk)[:horizon]
        return np.log(found + 1e-300) + scatter.mean_log_noise(problem, own)

    @cached_property
    def _path_law(self) -> PathLaw:
        drawn = once_per_path(self.seed, len(self.curves.draws.parameters))
        members = (drawn.member * len(self.law.end)).astype(int)
        stopped = drawn.stop < self.curves.stops.available.stopped
        return path_law(np, self.law, members, drawn.lasting, stopped)

    @cached_property
    def _christmas(self) -> np.ndarray:
        """The factor of each path's present sales that is only its first Christmas season."""
        problem, first = self.curves.problem, self.curves.lifetime.undriven[:2]
        assert problem.first_christmas
        now = np.median((first * self._law_factors(first, step_ends(2, 2)))[0])
        rise = max(now / problem.unit / np.exp(problem.first_christmas.log_usual), 1.0)
        drawn = once_per_path(self.seed, first.shape[1]).christmas
        return rise ** np.interp(drawn, (_ALL_SEASONAL, _SOME_SEASONAL), (1.0, 0.0))

    def _factors(
        self, sales: np.ndarray, ends: np.ndarray, walk: np.ndarray | None = None
    ) -> np.ndarray:
        found = self._law_factors(sales, ends, walk)
        return found / self._christmas if self.curves.problem.first_christmas else found

    def _law_factors(
        self, sales: np.ndarray, ends: np.ndarray, walk: np.ndarray | None = None
    ) -> np.ndarray:
        curves = self.curves
        if walk is None:
            walk = scatter.level_walk(curves.problem, curves.draws.scatter, ends, self.seed)
        now = curves.relative(sales[:2])[1]
        scales = (now, np.full_like(now, curves.best), np.full_like(now, curves.trickle))
        return in_tiles(_factors, curves.steps(ends), (*self._path_law, *scales), (sales, walk))

    def _factors_of(self, ahead: Ahead) -> np.ndarray:
        if ahead is self.curves.lifetime:
            return self._lifetime_factors
        return self._factors(ahead.undriven, ahead.ends)

    @cached_property
    def _lifetime_factors(self) -> np.ndarray:
        return self._factors(self.curves.lifetime.undriven, self.curves.lifetime.ends)

    @cached_property
    def _lifetime_sales(self) -> np.ndarray:
        return self._sales_of(self.curves.lifetime, counted=True)

    def _sales_of(self, ahead: Ahead, counted: bool) -> np.ndarray:
        """Simulate the sales in each whole step."""
        problem, passing = self.curves.problem, self.passing(ahead.ends)
        if problem.is_bounded:
            whole = counted and problem.counts and scatter.is_sparse(problem)
            return self._within_market(ahead, passing, whole)
        expected = self.trend(ahead) * passing * ahead.lengths
        return scatter.counted(problem, expected, self.seed) if counted else expected

    def _within_market(self, ahead: Ahead, passing: np.ndarray | float, whole: bool) -> np.ndarray:
        """Simulate the sales in a known market.

        In a known market, all else changes how fast the rest adopts, and never its size.
        """
        problem, course = self.curves.problem, ahead.course
        lift = np.exp(np.minimum(course.log_lift, _LARGEST_LOG))
        adoption = scatter.within_market(
            self.curves.draws.market_size(problem) - problem.sold,
            course.rises[problem.steps :] * self._factors_of(ahead) * passing * lift,
            generator(self.seed, Stream.COUNTS) if whole else None,
        )
        paid = np.broadcast_to(course.paid, course.rises.shape)[problem.steps :]
        return adoption * paid * np.exp(course.log_kept - course.log_lift)


def _factors(xp: ModuleType, steps: tuple, by_draw: tuple, cells: tuple) -> Any:
    (*law, now, best, trickle), (sales, walk) = by_draw, cells
    curve = xp.clip(sales / best, LEAST, MOST)
    return factors(xp, PathLaw(*law), Steps(*steps), curve, now, walk, trickle)
