"""Each draw's own curve ahead, before the law adds what it misses."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bassfit.blas import one_blas_thread
from bassfit.inference.model.law import Steps, steps_at
from bassfit.inference.model.level import POSITIVE
from bassfit.inference.model.plan import Action
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.stops import return_hazards, trickle_of
from bassfit.inference.prediction.course import Course, course_of, curve_sales
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.horizons import market_limit, single_steps, step_ends
from bassfit.inference.prediction.smoother import Stops, log_shares_for, stops_of

LEAST, MOST = 1e-100, 1e150  # a curve's sales over the best period's, to keep ratios finite


class Ahead(NamedTuple):
    """The curves' future. The long arrays are steps to come x draws."""

    ends: np.ndarray  # of the steps, in periods ahead
    course: Course
    sales: np.ndarray  # per period, before drivers on the sales or a successor
    undriven: np.ndarray  # the same without any plan or driver, which is what the law sees

    @property
    def lengths(self) -> np.ndarray:
        return np.diff(self.ends, prepend=0)[:, None]


@dataclass(frozen=True, eq=False)
class Curves:
    problem: Problem
    draws: Draws

    @one_blas_thread()
    def ahead(self, ends: np.ndarray, plan: Sequence[Action] = ()) -> Ahead:
        """Solve the curves on, in two steps or more that end so many periods ahead."""
        problem, draws, lengths = self.problem, self.draws, np.diff(ends, prepend=0.0)
        course = course_of(problem, draws, lengths, plan)
        sales = undriven = curve_sales(draws, course, lengths)
        if plan or problem.drives_rates:
            undriven = curve_sales(
                draws, course_of(problem, draws, lengths, undriven=True), lengths
            )
        return Ahead(ends, course, sales, undriven)

    @cached_property
    def lifetime(self) -> Ahead:
        """The curves' future as things stand, for the years that a market size counts."""
        frequency = self.problem.period_name
        return self.ahead(
            step_ends(single_steps(frequency), market_limit(frequency, self.problem.steps))
        )

    @property
    def past_rises(self) -> np.ndarray:
        return self.lifetime.course.rises[: self.problem.steps]

    @cached_property
    def stops(self) -> Stops:
        problem, draws = self.problem, self.draws
        return stops_of(problem, draws, lambda: log_shares_for(problem, draws, self.past_rises))

    @cached_property
    def best(self) -> float:
        """The best period so far, without seasons; before launch, a usual draw's market."""
        history = self.problem.history
        if not (sold := history.kind == POSITIVE).any():
            return float(np.exp(np.median(self.draws.log_remaining.clip(-200, 200))))
        rates = np.exp(history.log_sales) * history.noise_weight
        return self.problem.unit * float(rates[sold].max())

    @cached_property
    def trickle(self) -> float:
        """What it sells in a period if it has stopped, over the `best`."""
        return trickle_of(self.problem.history, self.problem.quiet) * self.problem.unit / self.best

    def relative(self, sales: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A curve's sales over the `best`: in the steps to come, and at the history's end."""
        curve = np.clip(sales / self.best, LEAST, MOST)
        return curve, curve[0] * np.clip(curve[0] / curve[min(1, len(curve) - 1)], 0.1, 10)

    def steps(self, ends: np.ndarray) -> Steps:
        middles = ends - np.diff(ends, prepend=0) / 2
        return steps_at(middles, self.problem.steps, return_hazards(self.problem.quiet, middles))
