"""A fitted model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from bassfit.checks import checked_amount
from bassfit.errors import BassfitError
from bassfit.files import PathLike, as_path, write_files
from bassfit.fitting.cautions import issue, plan_warnings
from bassfit.fitting.facts import fit_facts, kind_facts
from bassfit.fitting.forecast import Forecast, checked_horizon, future_of
from bassfit.fitting.orders.horizon import USUAL_HORIZON
from bassfit.fitting.settings import Settings
from bassfit.fitting.solution import Solution
from bassfit.fitting.solving import solve, sorted_keywords
from bassfit.fitting.spending.past import PastPromotions
from bassfit.fitting.surprise import Surprise, surprise_in
from bassfit.fitting.text.display import fit_section, trend_chart
from bassfit.fitting.text.trust import warn_if_unconverged
from bassfit.fitting.what_if import WhatIf
from bassfit.inference.model.plan import checked_plan
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.sampling.convergence import Convergence
from bassfit.precision import switch_to_64_bits
from bassfit.results.report import Section
from bassfit.results.result import Result
from bassfit.sales.extension import read_like
from bassfit.sales.series import Sales
from bassfit.wording import listed

if TYPE_CHECKING:
    import pymc
    import xarray
    from matplotlib.axes import Axes

    from bassfit.fitting.spending.best_plan import BestPlan


class Fit(Result):
    """The posterior of one product's launch, as `fit` and `load` return it.

    Print it to see what was read, assumed and found.
    """

    def __init__(self, solution: Solution) -> None:
        self._solution = solution

    @property
    def seed(self) -> int:
        """The seed of the forecasts. Setting it draws other futures from the same posterior."""
        return self._solution.seed

    @seed.setter
    def seed(self, seed: int) -> None:
        self._solution = self._solution.with_seed(seed)
        vars(self).pop("_surprise", None)
        if "idata" in vars(self):  # whose market size comes from the paths
            sizes = self.idata["posterior"].dataset["market_size"]
            drawn = self._solution.paths.market_size.reshape(sizes.shape)
            self.idata["posterior/market_size"] = sizes.copy(data=drawn)

    @property
    def sales(self) -> Sales:
        """The sales that were fitted, as they were read."""
        return self._solution.problem.whole

    @property
    def spec(self) -> ModelSpec:
        """The model's settings."""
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
        if problem.additions:
            raise BassfitError(
                f"this fit was loaded with its draws, but {listed(problem.additions)} were code, "
                "which no file holds. Fit the sales again, and add them to that fit's model."
            )
        switch_to_64_bits()
        return build_model(problem.shape.kind, problem.numbers())

    def refit(self, draws: "xarray.DataTree | None" = None) -> "Fit":
        """Fit again, from `model` with whatever has been added to it.

        If an addition speaks of `model["market_size"]`, that size becomes all that can ever sell,
        as with `market_size=`: no forecast passes it, and there are no repeat purchases.

        Args:
            draws: what `pm.sample` returned for `model`, to use in place of sampling here.

        Returns:
            A new fit. This one stays as it is.

        Example:
            with fit.model as model:
                pm.Normal("survey", mu=model["q"], sigma=0.05, observed=0.4)
            informed = fit.refit()
        """
        from bassfit.fitting.tree import tree_of
        from bassfit.inference.sampling.extended import sample_extended

        problem, sample, added = sample_extended(
            self._solution.problem, self.model, self.seed, draws
        )
        fit = Fit(Solution.with_track_record(problem, sample, self.seed))
        fit.model, fit.idata = self.model.copy(), tree_of(fit._solution, added)
        fit.model.set_data("fixed", problem.numbers()["fixed"])
        warn_if_unconverged(fit.convergence, self.sales.source)
        return fit

    def update(self, data: Any, **settings: Unpack[Settings]) -> "Fit":
        """Fit a longer history, read and modelled as this one was.

        Args:
            data: anything that `fit` takes. If it starts later, this fit's figures come before it.
            settings: any keyword of `fit` that is to change, such as `ignore`.

        Returns:
            A new fit, with the same seed. This one stays as it is.

        Example:
            >>> import bassfit
            >>> len(bassfit.fit([30, 50, 90], like="app").update([30, 50, 90, 160]).sales)
            4
        """
        if additions := self._solution.problem.additions:
            raise BassfitError(
                f"this fit has {listed(additions)} added in code, which cannot carry over. Update "
                "the fit that they were added to, and add them again."
            )
        spec, reading = sorted_keywords(self.spec, settings)
        sales = read_like(self.sales, data, reading)
        fit = Fit(solve(pose(sales, spec), self.seed))
        warn_if_unconverged(fit.convergence, sales.source)
        return fit

    def summary(self) -> pd.DataFrame:
        """Summarise the posterior.

        `market_size` is all that sells, past and future, up to a date 4 to 12 years ahead,
        which `print(fit)` states.
        The peak's median is the top of the median trend, and its range that of each path's own
        top. Times are in periods of the data; `peak_time` counts the launch period as 1.

        Returns:
            By `quantity`: the `median`, the 80% range from `low` to `high`, and in `decided_by`
            whether the "data", the "prior" or "both" decide it, or it was "given".
        """
        return self._solution.findings.table.copy()

    def forecast(self, horizon: int = 12, plan: Any = None) -> Forecast:
        """Forecast the sales.

        Args:
            horizon: how many periods ahead.
            plan: as for `what_if`. By default things stand as they are.

        Returns:
            The draws of future sales, with their tables, orders and targets.

        Example:
            >>> import bassfit
            >>> total = bassfit.fit([30, 50, 90, 160]).forecast(3).summary().loc["sales"]
            >>> bool(total["low"] < total["median"] < total["high"])
            True
        """
        problem, horizon = self._solution.problem, checked_horizon(horizon)
        sales = self._solution.paths.sales(horizon, plan := checked_plan(plan))
        issue(problem, plan_warnings(problem, plan, horizon))
        if names := {name.casefold() for action in plan for name in action.get("set", ())}:
            # Neither the chart nor the notes may speak of values that the plan overrules.
            whole = replace(problem.whole, drivers=problem.whole.drivers.head(len(problem.whole)))
            others = tuple(x for x in problem.drivers if x.name.casefold() not in names)
            problem = replace(problem, whole=whole, drivers=others)
        return Forecast(problem, sales.T, bool(plan))

    def what_if(self, plan: Any = None, horizon: int = 12, **action: Any) -> WhatIf:
        """Find what a plan would change.

        A plan is one action, given as keywords or a dict, or a list of them. An action multiplies
        `p` (advertising), `q` (referral rewards) or `r`; gives `give_away` units away; or `set`s
        drivers, as in `set={"price": 9}`. It begins at `start`, by default the next period, and
        lasts `periods`, by default for ever (one period for a give-away). `successor` moves the
        next product's launch to that date.

        Args:
            plan: an action or a list of them. By default the model's plan.
            horizon: how many periods ahead.
            action: one action, as keywords.

        Returns:
            The extra sales, beside the baseline.

        Example:
            >>> import bassfit
            >>> gain = bassfit.fit([30, 50, 90, 160]).what_if(p=2, periods=3, horizon=2)
            >>> bool(gain.summary().loc["extra_sales", "median"] > 0)
            True
        """
        if plan is None and not action:
            plan = self.spec.plan
        actions, horizon = checked_plan(plan) + checked_plan(action), checked_horizon(horizon)
        found = WhatIf(self._solution, actions, horizon)
        issue(self._solution.problem, plan_warnings(self._solution.problem, actions, horizon))
        return found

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
            driver: a driver of the fit, or several that share the budget. By default, all that look
                like spending.
            budget: the most to spend in all, in the units of the drivers' columns.
            horizon: how many periods to plan.
            margin: the profit on one unit of sales. With it the aim is profit, after the spending.
            discount: a rate per year, such as 0.08, by which later periods count for less.
            least: the least to spend on a driver in one period, or a dict of that by driver. By
                default, the lowest in the history.
            most: the most, likewise.

        Returns:
            The plan, beside simpler ones.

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
        best = BestPlan(self._solution, drivers, limits, aim)
        issue(problem, best.warnings)
        return best

    def promotions(self) -> PastPromotions:
        """Find what each driver's past promotions sold.

        Returns:
            Their sales: direct, by word of mouth, or only brought forward.
        """
        return PastPromotions(self._solution.problem, self._solution.findings)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the sales, and the fitted trend through them without noise or seasons.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.chart import plot_chart

        return plot_chart(trend_chart(self._solution), ax)

    def save(self, path: PathLike) -> None:
        """Write a netCDF file that `bassfit.load` and ArviZ both open.

        Args:
            path: the file.
        """
        write_files({as_path(path): saved_bytes(self)})

    @cached_property
    def _surprise(self) -> Surprise | None:
        return surprise_in(self._solution)

    def _section(self) -> Section:
        section = fit_section(self._solution)
        if not self._surprise:
            return section
        ahead = future_of(self.forecast(USUAL_HORIZON))
        return replace(section, warnings=[self._surprise.warning(ahead), *section.warnings])

    def _facts(self) -> dict[str, Any]:
        return fit_facts(self._solution) | {"kinds": kind_facts(self._solution)}


def solution_of(fit: Fit) -> Solution:
    """Return the problem and the draws behind a fit."""
    return fit._solution


def surprise_of(fit: Fit) -> Surprise | None:
    """Return the newest figures, if those before them made them very unlikely."""
    return fit._surprise


def surprise_warnings(fit: Fit, forecast: Forecast) -> list[str]:
    """Say so if the newest figures are a surprise, and what the forecast would be without them."""
    return [fit._surprise.warning(future_of(forecast))] if fit._surprise else []


def saved_bytes(fit: Fit) -> bytes:
    """Return what `Fit.save` writes."""
    from bassfit.fitting.storage import fit_bytes

    return fit_bytes(fit._solution, fit.idata)
