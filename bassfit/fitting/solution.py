"""A problem with its draws: what stands behind a `Fit`, for the rest of the package to use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from bassfit.blas import one_blas_thread
from bassfit.fitting.findings import Findings, findings_of
from bassfit.inference.model.law import PLAIN, Law
from bassfit.inference.model.plan import Action
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.curves import Curves
from bassfit.inference.prediction.draws import Draws, draws_at
from bassfit.inference.prediction.milestones import Past, Peak, past_of, peak_of
from bassfit.inference.prediction.paths import Paths
from bassfit.inference.sampling.sampler import Sample
from bassfit.inference.track_record.kinds import Resemblance, resemblance_of
from bassfit.inference.track_record.learnt_law import law_for
from bassfit.results.future import Future
from bassfit.results.interval import Interval


@dataclass(eq=False)
class Solution:
    problem: Problem
    sample: Sample
    seed: int
    law: Law = PLAIN

    FORMAT: ClassVar = 3  # of the file that it is saved as

    @classmethod
    def with_track_record(cls, problem: Problem, sample: Sample, seed: int) -> "Solution":
        """Make a solution with the law that past launches teach, unless the spec turns that off."""
        solution = cls(problem, sample, seed)
        solution.law = law_for(solution.curves)
        return solution

    def with_seed(self, seed: int) -> Self:
        """The same draws and law, with other innovations."""
        other = replace(self, seed=seed)
        other.resemblance = self.resemblance
        return other

    @cached_property
    def draws(self) -> Draws:
        return draws_at(self.problem, self.sample.positions, self.sample.log_remaining)

    @cached_property
    def curves(self) -> Curves:
        return Curves(self.problem, self.draws)

    @cached_property
    def paths(self) -> Paths:
        return Paths(self.curves, self.seed, self.law)

    @cached_property
    def past(self) -> Past:
        return past_of(self.curves, self.seed)

    @cached_property
    @one_blas_thread()
    def findings(self) -> Findings:
        return findings_of(self.paths, self.past, self.peak(), self.interval_of)

    @cached_property
    @one_blas_thread()
    def resemblance(self) -> Resemblance | None:
        return resemblance_of(self.paths, self.sample.flat)

    def peak(self, plan: Sequence[Action] = (), horizon: int = 0) -> Peak:
        return peak_of(self.paths, self.past, plan, horizon)

    def plan_and_baseline(self, plan: Sequence[Action], horizon: int) -> tuple[Future, Future]:
        """Simulate the sales with the plan and without it, on the same draws and innovations."""
        periods = self.problem.periods(self.problem.steps, self.problem.steps + horizon)
        planned, baseline = (self.paths.sales(horizon, x, counted=False).T for x in (plan, ()))
        return Future(periods, planned), Future(periods, baseline)

    def totals_under(self, plan: Sequence[Action], horizon: int) -> np.ndarray:
        """Sum each path's sales as a forecast under the plan does, with the scatter of counting."""
        return self.paths.sales(horizon, plan).sum(axis=0)

    def interval_of(self, draws: np.ndarray) -> Interval:
        """Summarise the draws of a quantity in a summary."""
        return Interval.of(draws)

    def stored(self) -> dict[str, Any]:
        """What a saved fit must hold beside the problem and the draws."""
        law = None if self.law is PLAIN else self.law.to_dict()
        return {"law": law, "resemblance": self.resemblance}
