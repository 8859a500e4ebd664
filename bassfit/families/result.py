"""A fitted family."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from bassfit.checks import whole_number
from bassfit.errors import BassfitError
from bassfit.families.forecast import FamilyForecast, FamilyWhatIf
from bassfit.families.prediction import trends_of
from bassfit.families.solution import FamilySolution
from bassfit.families.text import assumptions, fit_section, records
from bassfit.files import PathLike, as_path, write_files
from bassfit.fitting.forecast import checked_horizon
from bassfit.inference.model.plan import checked_plan
from bassfit.inference.sampling.convergence import Convergence
from bassfit.precision import switch_to_64_bits
from bassfit.results.report import Picture, Section
from bassfit.results.result import Result

if TYPE_CHECKING:
    import pymc
    import xarray
    from matplotlib.axes import Axes


class FamilyFit(Result):
    """The joint posterior of generations or rivals, as `fit_family` and `load` return it."""

    def __init__(self, solution: FamilySolution) -> None:
        self._solution = solution

    @property
    def relation(self) -> str:
        """How the members are related: "generations" or "rivals"."""
        return self._solution.family.relation

    @property
    def members(self) -> list[str]:
        """Their names, in order of launch."""
        return self._solution.family.names

    @property
    def convergence(self) -> Convergence:
        """`converged`, and the `r_hat` and `effective_draws` that it rests on."""
        return self._solution.convergence

    @cached_property
    def idata(self) -> "xarray.DataTree":
        """The draws for ArviZ. The rates are per period of the data."""
        from bassfit.families.storage import tree_of

        return tree_of(self._solution)

    @cached_property
    def model(self) -> "pymc.Model":
        """The PyMC model that was sampled. As for `Fit.model`, this switches JAX to 64 bits."""
        from bassfit.families.pymc_model import build_model

        switch_to_64_bits()
        return build_model(self.relation, self._solution.family.numbers())

    def summary(self) -> pd.DataFrame:
        """Summarise the posterior.

        Returns:
            Medians and 80% ranges, by member and quantity. What they share is under "all".
        """
        return self._solution.summary()

    def forecast(
        self, horizon: int = 12, plan: Any = None, member: str | None = None
    ) -> FamilyForecast:
        """Forecast every member's sales.

        Args:
            horizon: how many periods ahead.
            plan: as for `what_if`. By default things stand as they are.
            member: the one that the plan is for.

        Returns:
            The forecast of each member and of their total.
        """
        if (actions := checked_plan(plan)) and member is None:
            raise BassfitError(f"a plan is for one member. Add member={self.members[-1]!r}, say.")
        own = self._solution
        return FamilyForecast(own, own.sales(checked_horizon(horizon), actions, member or ""))

    def split(self, horizon: int = 0) -> pd.DataFrame:
        """Split each generation's sales since its launch by who bought.

        The sources are `newcomers`, `upgraders`, those `taken` from earlier generations, and
        `repeats`. Each has a median and an 80% range, in units and as a share.

        Args:
            horizon: how many periods of the forecast to count too.

        Returns:
            A row for each `member` and `source`.
        """
        if self.relation != "generations":
            raise BassfitError(
                "only generations have a split. For rivals, see forecast().shares()."
            )
        if not whole_number("horizon", horizon, 0):
            return self._solution.split()
        return self._solution.split(self._solution.sales(checked_horizon(horizon)))

    def what_if(
        self, member: str, plan: Any = None, horizon: int = 12, **action: Any
    ) -> FamilyWhatIf:
        """Find what a plan for one member would gain it, and take from the others.

        The plan is as for `Fit.what_if`, but can only multiply `p`, `q` and `r`.

        Args:
            member: its name.
            plan: as for `Fit.what_if`.
            action: one action, as keywords.
            horizon: how many periods ahead.

        Returns:
            Each member's extra sales.

        Example:
            fit.what_if("Birch", p=2, periods=3)
        """
        actions = checked_plan(plan) + checked_plan(action)
        return FamilyWhatIf(self._solution, member, actions, checked_horizon(horizon))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each member's sales, and the fitted trend through them without noise or seasons.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.families import plot_members

        own = self._solution
        past = {name: sales for name, sales in own.past.items() if len(sales)}
        label = f"Sales per {own.family.first.period_name}"
        return plot_members(past, label, ax, trends=trends_of(own.family, own.draws))

    def save(self, path: PathLike) -> None:
        """Write a netCDF file that `bassfit.load` and ArviZ both open.

        Args:
            path: the file.
        """
        from bassfit.families.storage import family_bytes

        write_files({as_path(path): family_bytes(self._solution)})

    def _section(self) -> Section:
        caption = "The sales, and their trends without noise or seasons."
        return fit_section(self._solution, Picture(caption, self.plot))

    def _facts(self) -> dict[str, Any]:
        family = self._solution.family
        return {
            "relation": self.relation,
            "members": self.members,
            "notes": [*assumptions(family), *records(family)],
            "summary": self.summary().reset_index().to_dict("records"),
            "convergence": self.convergence.to_dict(),
        }


def solution_of(fit: FamilyFit) -> FamilySolution:
    return fit._solution
