"""What stands behind a fit that was loaded from a file of format 1 or 2."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from bassfit.fitting.old_formats.correction import Correction
from bassfit.fitting.old_formats.intervals import interval_of_draws
from bassfit.fitting.old_formats.paths import OldPaths
from bassfit.fitting.old_formats.peak import old_peak
from bassfit.fitting.solution import Solution
from bassfit.inference.model.plan import Action
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.milestones import Peak
from bassfit.inference.sampling.sampler import Sample
from bassfit.periods.calendar import labels, position_of, run_of
from bassfit.results.interval import Interval

_SILENT_IN_1: dict[str, Any] = {"early": 0, "evidence": (), "correction": None, "resemblance": None}


@dataclass(eq=False)
class OldSolution(Solution):
    correction: Correction | None = None
    plain_peak: bool = False

    FORMAT: ClassVar = 2

    @classmethod
    def restored(cls, problem: Problem, sample: Sample, settings: dict[str, Any]) -> "OldSolution":
        tables = settings["correction"]
        correction = tables and Correction(**{name: np.array(x) for name, x in tables.items()})
        plain_peak = settings["plain_peak"]
        return cls(problem, sample, settings["seed"], correction=correction, plain_peak=plain_peak)

    @cached_property
    def paths(self) -> OldPaths:
        return OldPaths(self.curves, self.seed, correction=self.correction)

    def peak(self, plan: Sequence[Action] = (), horizon: int = 0) -> Peak:
        return old_peak(self.paths, self.past, plan, horizon, self.plain_peak)

    def totals_under(self, plan: Sequence[Action], horizon: int) -> np.ndarray:
        return self.paths.sales(horizon, plan, counted=False).sum(axis=0)

    def interval_of(self, draws: np.ndarray) -> Interval:
        return interval_of_draws(draws)

    def stored(self) -> dict[str, Any]:
        return {
            "correction": self.correction and self.correction.to_dict(),
            "resemblance": self.resemblance,
            "plain_peak": self.plain_peak,
        }


def completed(settings: dict[str, Any]) -> dict[str, Any]:
    """An old file's settings, with what it meant by saying nothing."""
    if settings["format"] == 1:
        settings = _SILENT_IN_1 | {"plain_peak": True} | settings
        if settings["spec"].get("drivers"):  # whose log effects were all straight
            settings["spec"] = settings["spec"] | {"saturation": False}
    return {"stops": False, "capped": False, "first_christmas": None} | settings


def old_supply_marks(marks: list[str], periods: pd.Index) -> list[str]:
    """Spell out the periods that were marked, when a month among weeks meant only its first."""
    places = ([position_of(text, periods) for text in mark.split("..") if text] for mark in marks)
    return ["..".join(labels(run_of(periods, at, at + 1))[0] for at in own) for own in places]
