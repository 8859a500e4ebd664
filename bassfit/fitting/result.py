"""A fitted model."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from bassfit.checks import checked_amount
from bassfit.errors import BassfitError
from bassfit.files import PathLike, write_files
from bassfit.fitting.cautions import PlanWarning, plan_cautions
from bassfit.fitting.findings import trend_bands
from bassfit.fitting.forecast import Forecast, checked_horizon
from bassfit.fitting.solution import Solution
from bassfit.fitting.spending.past import PastPromotions
from bassfit.fitting.text.display import fit_section
from bassfit.fitting.text.trust import warn_if_unconverged
from bassfit.fitting.what_if import WhatIf
from bassfit.inference.model.plan import checked_plan
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.sampling.convergence import Convergence
from bassfit.precision import switch_to_64_bits
from bassfit.sales.series import Sales
from bassfit.section import Presented, Section
from bassfit.wording import listed

if TYPE_CHECKING:
    import pymc
    import xarray
    from matplotlib.axes import Axes

    from bassfit.fitting.spending.best_plan import BestPlan


class Fit(Presented):
    """The posterior of one product's launch, as `fit` and `load` return it.

    Print it to see what was read, assumed and found.
    """

    def __init__(self, solution: Solution) -> None:
        self._solution = solution

    @property
    def seed(self) -> int:
        return self._solution.seed

    @seed.setter
    def seed(self, seed: int) -> None:
        self._solution = self._solution.with_seed(seed)

    @property
    def sales(self) -> Sales:
        return self._solution.problem.whole

    @property
    def spec(self) -> ModelSpec:
        return self._solution.problem.spec

    @property
    def convergence(self) -> Convergence:
        """`converged`, which `sampler` ran, and `r_hat`, `effective_draws` and the other checks."""
        return self._solution.sample.convergence

    @cached_property
    def idata(self) -> "xarray.DataTree":
        """The draws for ArviZ. The rates p, q and r are per period of the data."""
        from bassfit.fitting.tree import tree_of

        return tree_of(self._solution)

    @cached_property
    def model(self) -> "pymc.Model":
        """The PyMC model that was sampled. Add to it and `refit`, or sample it yourself.

        PyMC's JAX samplers work in the process's precision, so this switches JAX to 64 bits.
        """
        from bassfit.inference.model.pymc_model import build_model

        problem = self._solution.problem
        if problem.evidence:
            raise BassfitError(
                f"this fit was loaded with its draws, but {listed(problem.evidence)} were code, "
                "which no file holds. Fit the sales again, and add them to that fit's model."
            )
        switch_to_64_bits()
        return build_model(problem.shape.kind, problem.numbers())

    def refit(self) -> "Fit":
        """A new fit, from `model` with whatever has been added to it. This one stays as it is.

        If an addition speaks of `model["market_size"]`, that size becomes all that can ever sell,
        as with `market_size=`: no forecast passes it, and there are no repeat purchases.

        Example:
            with fit.model as model:
                pm.Normal("survey", mu=model["q"], sigma=0.05, observed=0.4)
            informed = fit.refit()
        """
        from bassfit.fitting.tree import tree_of
        from bassfit.inference.sampling.extended import sample_extended

        problem, sample, added = sample_extended(self._solution.problem, self.model, self.seed)
        fit = Fit(Solution.with_track_record(problem, sample, self.seed))
        fit.model, fit.idata = self.model.copy(), tree_of(fit._solution, added)
        fit.model.set_data("fixed", problem.numbers()["fixed"])
        warn_if_unconverged(fit.convergence, self.sales.source)
        return fit

    def summary(self) -> pd.DataFrame:
        """Each quantity's median and 80% range, and whether the data or the prior decide it.

        `market_size` is all that sells, past and future, up to a date 4 to 12 years ahead,
        which `print(fit)` states.
        The peak's median is the top of the median trend, and its range that of each path's own
        top. Times are in periods of the data; `peak_time` counts the launch period as 1.
        """
        return self._solution.findings.table.copy()

    def forecast(self, horizon: int = 12, plan: Any = None) -> Forecast:
        """Sales in the next `horizon` periods, as things stand or under a plan (see `what_if`)."""
        problem, horizon = self._solution.problem, checked_horizon(horizon)
        sales = self._solution.paths.sales(horizon, plan := checked_plan(plan))
        for caution in plan_cautions(problem, plan, horizon):
            warnings.warn(f"{self.sales.source}: {caution}", PlanWarning, stacklevel=2)
        if any("set" in action for action in plan):  # the chart must not mark what was overruled
            known = problem.sales.drivers.iloc[: len(problem.sales)]
            problem = replace(problem, sales=replace(problem.sales, drivers=known))
        return Forecast(problem, sales.T)

    def what_if(self, plan: Any = None, horizon: int = 12, **action: Any) -> WhatIf:
        """What a plan would change over the next `horizon` periods.

        A plan is one action, given as keywords or a dict, or a list of them. An action multiplies
        `p` (advertising), `q` (referral rewards) or `r`; gives `give_away` units away; or `set`s
        drivers, as in `set={"price": 9}`. It begins at `start`, by default the next period, and
        lasts `periods`, by default for ever (one period for a give-away). `successor` moves the
        next product's launch to that date.

        Example:
            fit.what_if(p=2, periods=3)
        """
        if plan is None and not action:
            plan = self.spec.plan
        actions, horizon = checked_plan(plan) + checked_plan(action), checked_horizon(horizon)
        return WhatIf(self._solution, actions, horizon)

    def best_plan(
        self,
        driver: str | Sequence[str] | None = None,
        budget: float | None = None,
        horizon: int = 12,
        *,
        margin: float | None = None,
        discount: float = 0.0,
        least: float | Mapping[str, float] | None = None,
        most: float | Mapping[str, float] | None = None,
    ) -> "BestPlan":
        """Spread a budget over the next `horizon` periods, for the most expected sales in them.

        Args:
            driver: a driver of the fit, or several that share the budget. By default, all that
                look like spending.
            budget: the most to spend in all, in the units of the drivers' columns.
            margin: the profit on one unit of sales. With it the aim is profit, after the spending.
            discount: a rate per year, such as 0.08, by which later periods count for less.
            least, most: limits on a driver's spending in one period, or a dict of them by driver.
                By default, the lowest and the highest in the history.

        Example:
            best = fit.best_plan(driver="ads", budget=50_000, horizon=12)
            fit.what_if(best.plan)
        """
        from bassfit.fitting.spending.best_plan import BestPlan
        from bassfit.fitting.spending.request import budget_for, chosen_drivers
        from bassfit.inference.decisions.aim import Aim

        problem, aim = self._solution.problem, Aim(margin, discount)
        total, horizon = checked_amount("budget", budget), checked_horizon(horizon)
        drivers = chosen_drivers(problem, self._solution.draws, driver)
        limits = budget_for(problem, drivers, total, horizon, least, most)
        return BestPlan(self._solution, drivers, limits, aim)

    def promotions(self) -> PastPromotions:
        """What each driver's promotions have sold: directly, by word of mouth, or only earlier."""
        return PastPromotions(self._solution.problem, self._solution.findings)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The sales, and the fitted trend through them without noise or seasons."""
        from bassfit.plots.forecast import plot_trend

        problem = self._solution.problem
        return plot_trend(problem.sales, trend_bands(problem, self._solution.past), ax)

    def save(self, path: PathLike) -> None:
        """Write a netCDF file that `bassfit.load` and ArviZ both open."""
        from bassfit.fitting.storage import fit_bytes

        write_files({Path(path): fit_bytes(self._solution, self.idata)})

    def _section(self) -> Section:
        return fit_section(self._solution)


def solution_of(fit: Fit) -> Solution:
    return fit._solution
