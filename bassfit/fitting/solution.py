"""A problem with its draws: what stands behind a `Fit`, for the rest of the package to use."""

from dataclasses import dataclass
from functools import cached_property

from bassfit.fitting.findings import Findings, findings_of
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.draws import Draws, draws_at
from bassfit.inference.sampling.sampler import Sample


@dataclass(eq=False)
class Solution:
    problem: Problem
    sample: Sample
    seed: int

    @cached_property
    def draws(self) -> Draws:
        return draws_at(self.problem, self.sample.positions, self.sample.log_remaining)

    @cached_property
    def findings(self) -> Findings:
        return findings_of(self.problem, self.draws, self.seed)
