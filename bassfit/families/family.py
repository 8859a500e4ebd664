"""Several products' histories on one calendar, turned into the numbers that the model needs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bassfit.families.prior import further_prior
from bassfit.families.reading import TOTAL, Lineup
from bassfit.inference.model.level import Period
from bassfit.inference.model.priors.prior import Prior
from bassfit.inference.model.problem import Problem, pose, pose_before_launch
from bassfit.inference.model.seasons.pattern import Seasons
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.model.stops import never_quiet
from bassfit.inference.prediction.paths import Paths
from bassfit.sales.series import Sales


@dataclass(frozen=True, eq=False)
class Family:
    """The members' problems, on one calendar. Positions count from the first member's launch."""

    lineup: Lineup
    members: tuple[Problem, ...]  # each as a product alone; those to come have no history
    paths: type[Paths] = Paths  # how a member is simulated around its curve

    @property
    def relation(self) -> str:
        return self.lineup.relation

    @property
    def names(self) -> list[str]:
        return [member.sales.name for member in self.members]

    @property
    def first(self) -> Problem:
        return self.members[0]

    @property
    def steps(self) -> int:
        return self.first.steps

    @property
    def prior(self) -> Prior:
        return self.first.prior

    @property
    def unit(self) -> float:
        return self.first.unit

    @property
    def starts(self) -> np.ndarray:
        """The position of each member's launch."""
        waits = [self.lineup.upcoming.get(name, 0) for name in self.names]
        return self.steps - np.array([member.steps for member in self.members]) + waits

    @property
    def further(self) -> np.ndarray:
        return further_prior(self.relation, len(self.members), self.first.period_name)

    @cached_property
    def whole(self) -> Problem:
        """The sum of the members' known figures, to present a total with."""
        values = np.full((len(self.lineup.sales), self.steps), np.nan)
        for row, sales in zip(values, self.lineup.sales, strict=True):
            row[self.steps - len(sales) :] = sales.values
        values = np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))
        spans = np.ones(self.steps, int)
        sales = replace(self.first.sales, values=values, spans=spans, name=TOTAL, notes=())
        return replace(self.first, sales=sales, whole=sales)

    def periods(self, start: int, stop: int) -> pd.Index:
        return self.first.periods(start, stop)

    def numbers(self) -> dict[str, np.ndarray]:
        """The data of the PyMC model."""
        alone = self.first.numbers()
        table = np.zeros((len(alone["history"]), len(self.members), len(Period._fields)))
        for at, member in enumerate(self.members):
            shift = np.round(np.log(member.unit / self.unit), 7)
            history = member.history._replace(log_sales=member.history.log_sales + shift)
            table[self.steps - member.steps : self.steps, at] = np.column_stack(history)
        shared = ("steps", "log_small_market", "fixed", "r_over_q")
        return {
            name: alone[name] for name in alone if name in shared or name.startswith("prior")
        } | {
            "history": table,
            "starts": self.starts.astype(float),
            "further": self.further,
        }


def pose_family(
    lineup: Lineup,
    spec: ModelSpec,
    prior: Prior | None = None,
    seasons: list[Seasons] | None = None,
) -> Family:
    """Set up the members' problems.

    A member too young to show seasons takes an elder's. A saved fit brings the last two.
    """
    members: list[Problem] = []
    for at, sales in enumerate(lineup.sales):
        member = _posed(sales, spec, prior, seasons[at] if seasons else None)
        if not seasons and members and not member.seasons.cycles:
            member = _posed(sales, spec, prior, members[-1].seasons)
        members.append(member)
    elder = members[-1]
    for name in lineup.upcoming:
        eve = Sales(elder.sales.periods[-1:], np.zeros(1), np.ones(1, int), name=name)
        members.append(replace(pose_before_launch(eve, spec, elder.prior), seasons=elder.seasons))
    return Family(lineup, tuple(members))


def _posed(sales: Sales, spec: ModelSpec, prior: Prior | None, seasons: Seasons | None) -> Problem:
    """Set up one member's problem.

    A family's likelihood has withdrawal, in place of one product's stops.
    """
    problem = pose(sales, spec, prior, seasons, early=0)
    return replace(problem, quiet=never_quiet(problem.steps), first_christmas=None)
