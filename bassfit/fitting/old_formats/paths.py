"""Future sales: the curve under its own drift, times the stored correction."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bassfit.blas import one_blas_thread
from bassfit.fitting.old_formats.correction import Correction
from bassfit.inference.model.history.figures import drift_weights, spike_variance
from bassfit.inference.model.level import SHIFT_FACTOR
from bassfit.inference.model.plan import Action
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import log_sales_shares, running_sums
from bassfit.inference.prediction import scatter
from bassfit.inference.prediction.course import Course, course_of
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.paths import Paths

_LARGEST_POISSON = 1e12
_LARGEST_LOG = 250.0


class Innovations(NamedTuple):
    drift: np.ndarray  # of the log level since the history's end: periods x draws
    noise: np.ndarray
    for_seasons: np.random.Generator
    for_counts: np.random.Generator


@dataclass(frozen=True, eq=False)
class OldPaths(Paths):
    correction: Correction | None = None

    @cached_property
    def limit(self) -> None:
        """The market size was the curve's own."""
        return None

    @one_blas_thread()
    def sales(self, horizon: int, plan: Sequence[Action] = (), counted: bool = True) -> np.ndarray:
        problem, draws, lengths = self.curves.problem, self.curves.draws, np.ones(horizon)
        course = course_of(problem, draws, lengths, plan)
        drawn, passing = self._passing(horizon)
        if not problem.spec.market_size:
            trend = self.log_trend(draws, course, drawn.drift, lengths, bool(plan))
            return self._seen(trend + passing, drawn.for_counts, counted)
        pace = np.exp(np.minimum(drawn.drift + passing + course.log_lift, _LARGEST_LOG))
        whole = problem.counts and counted and scatter.is_sparse(problem)
        adoption = scatter.within_market(
            draws.market_size(problem) - problem.sold,
            course.rises[problem.steps :] * pace,
            drawn.for_counts if whole else None,
        )
        paid = np.broadcast_to(course.paid, course.rises.shape)[problem.steps :]
        return adoption * paid * np.exp(course.log_kept - course.log_lift)

    @one_blas_thread()
    def sales_around(self, curve: np.ndarray, counted: bool) -> np.ndarray:
        drawn, passing = self._passing(len(curve))
        return self._seen(np.log(curve + 1e-300) + drawn.drift + passing, drawn.for_counts, counted)

    def mean_log_factors(self, horizon: int) -> np.ndarray:
        found = super().mean_log_factors(horizon)
        if not self.correction:
            return found
        curve = self.curves.ahead(np.arange(1, horizon + 2)).sales[:horizon]
        return found + self.correction.of(np.log(curve + 1e-300))

    def log_trend(
        self, draws: Draws, course: Course, drift: np.ndarray, lengths: np.ndarray, planned: bool
    ) -> np.ndarray:
        """Return log sales without noise or seasons.

        A `planned` course gets its baseline's correction.
        """
        problem = self.curves.problem

        def along(rises: np.ndarray, paid: Any) -> np.ndarray:
            paid = paid[problem.steps :] if np.ndim(paid) else paid
            before, ahead = rises[: problem.steps].sum(axis=0), rises[problem.steps :]
            shares = log_sales_shares(ahead, draws.repeats, lengths[:, None], paid, before)
            return draws.log_remaining + before + shares + drift

        trend = along(course.rises, course.paid)
        if self.correction:
            baseline = along(course_of(problem, draws, lengths).rises, 1.0) if planned else trend
            trend = trend + self.correction.of(baseline)
        return trend + course.log_kept

    def _passing(self, horizon: int) -> tuple[Innovations, np.ndarray]:
        """The innovations, and the log factor of noise and seasons."""
        problem, draws = self.curves.problem, self.curves.draws
        drawn, seasons = innovations_of(problem, draws, horizon, self.seed), problem.seasons
        design = seasons.design(problem.periods(problem.steps, problem.steps + horizon))
        passing = drawn.noise + design @ seasons.draw(drawn.for_seasons, len(draws.parameters))
        passing[seasons.is_closed(design)] = -np.inf
        return drawn, passing

    def _seen(self, log_sales: np.ndarray, rng: np.random.Generator, counted: bool) -> np.ndarray:
        """Add the scatter of counting."""
        problem, expected = self.curves.problem, np.exp(np.minimum(log_sales, _LARGEST_LOG))
        if not (problem.counts and counted):
            return expected
        if scatter.is_sparse(problem):
            drawn = rng.poisson(np.minimum(expected, _LARGEST_POISSON))
            return np.where(expected < _LARGEST_POISSON, drawn, np.round(expected))
        variance = np.log1p(1 / np.maximum(expected, 1.0))
        errors = np.sqrt(variance) * rng.standard_normal(expected.shape)
        return expected * np.exp(errors - variance / 2)


def innovations_of(problem: Problem, draws: Draws, periods: int, seed: int) -> Innovations:
    seasons, events, drifts, noises, counts = np.random.default_rng([seed, 1]).spawn(5)
    own, shape = draws.scatter, (periods, len(draws.parameters))
    event = events.random(shape)
    shifts, spikes = event < own.surprises, event > 1 - own.surprises
    weights = drift_weights(problem.steps, problem.steps + periods)[:, None]
    drift = own.drift * np.sqrt(weights) * np.where(shifts, np.sqrt(SHIFT_FACTOR), 1.0)
    noise = np.sqrt(own.noise**2 + spike_variance(problem.period_name) * spikes)
    level = running_sums(drift * drifts.standard_normal(shape))
    return Innovations(level, noise * noises.standard_normal(shape), seasons, counts)
