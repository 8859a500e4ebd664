"""A fitted model."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.files import PathLike
from bassfit.fitting.display import fit_section
from bassfit.fitting.findings import Findings, findings_of
from bassfit.fitting.forecast import Forecast, checked_horizon
from bassfit.fitting.section import Presented, Section
from bassfit.fitting.what_if import WhatIf
from bassfit.inference.convergence import Convergence
from bassfit.inference.course import course_of
from bassfit.inference.plan import checked_plan
from bassfit.inference.posterior import Draws, draws_at
from bassfit.inference.predictive import future_sales
from bassfit.inference.problem import Problem
from bassfit.inference.sampler import Sample
from bassfit.inference.spec import ModelSpec
from bassfit.sales.series import Sales

if TYPE_CHECKING:
    import pymc
    import xarray
    from matplotlib.axes import Axes


class Fit(Presented):
    """The posterior of one product's launch, as `fit` and `load` return it.

    Print it to see what was read, assumed and found.
    """

    def __init__(self, problem: Problem, sample: Sample, seed: int) -> None:
        self._problem = problem
        self._sample = sample
        self.seed = seed

    @property
    def sales(self) -> Sales:
        return self._problem.sales

    @property
    def spec(self) -> ModelSpec:
        return self._problem.spec

    @property
    def convergence(self) -> Convergence:
        """`converged`, and the `r_hat`, `effective_draws` and `diverging` share that decide it."""
        return self._sample.convergence

    @cached_property
    def idata(self) -> "xarray.DataTree":
        """The draws for ArviZ. The rates p, q and r are per period of the data."""
        from bassfit.fitting.tree import tree_of

        return tree_of(self._problem, self._sample, self.seed)

    @cached_property
    def model(self) -> "pymc.Model":
        """The PyMC model that was sampled, to extend or to sample again."""
        from bassfit.inference.model import build_model

        return build_model(self._problem.shape.kind, self._problem.numbers())

    def summary(self) -> pd.DataFrame:
        """Each quantity's median and 80% range, and whether the data or the prior decide it.

        Times are in periods of the data; `peak_time` counts the launch period as 1.
        """
        return self._findings.table.copy()

    def forecast(self, horizon: int = 12, plan: Any = None) -> Forecast:
        """Sales in the next `horizon` periods, as things stand or under a plan (see `what_if`)."""
        problem, lengths = self._problem, np.ones(checked_horizon(horizon))
        course = course_of(problem, self._draws, lengths, checked_plan(plan))
        return Forecast(problem, future_sales(problem, self._draws, course, self.seed).T)

    def what_if(self, plan: Any = None, horizon: int = 12, **action: Any) -> WhatIf:
        """What a plan would change over the next `horizon` periods.

        A plan is one action, given as keywords or a dict, or a list of them. An action multiplies
        `p` (advertising), `q` (referral rewards) or `r`; gives `give_away` units away; or `set`s
        drivers, as in `set={"price": 9}`. It begins at `start`, by default the next period, and
        lasts `periods`, by default for ever (one period for a give-away).

        Example:
            fit.what_if(p=2, periods=3)
        """
        if plan is None and not action:
            plan = self.spec.plan
        actions, horizon = checked_plan(plan) + checked_plan(action), checked_horizon(horizon)
        return WhatIf(self._problem, self._draws, self._findings, actions, horizon, self.seed)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The sales, and the fitted trend through them without noise or seasons."""
        from bassfit.plots.forecast import plot_trend

        return plot_trend(self.sales, self._findings.trend, ax)

    def save(self, path: PathLike) -> None:
        """Write a netCDF file that `bassfit.load` and ArviZ both open."""
        from bassfit.fitting.storage import save

        save(self, path)

    def _section(self) -> Section:
        return fit_section(self._problem, self._findings, self.convergence)

    @cached_property
    def _draws(self) -> Draws:
        return draws_at(self._problem, self._sample.positions, self._sample.log_remaining)

    @cached_property
    def _findings(self) -> Findings:
        return findings_of(self._problem, self._draws, self.seed)
