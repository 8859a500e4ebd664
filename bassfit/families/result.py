"""A fitted family."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from bassfit.checks import whole_number
from bassfit.errors import BassfitError
from bassfit.families.forecast import FamilyForecast, FamilyWhatIf
from bassfit.families.prediction import future_of, trends_of
from bassfit.families.solution import FamilySolution
from bassfit.families.text import fit_section
from bassfit.files import PathLike, write_files
from bassfit.fitting.forecast import checked_horizon
from bassfit.inference.model.plan import checked_plan
from bassfit.inference.sampling.convergence import Convergence
from bassfit.precision import switch_to_64_bits
from bassfit.section import Presented, Section

if TYPE_CHECKING:
    import pymc
    import xarray
    from matplotlib.axes import Axes


class FamilyFit(Presented):
    """The joint posterior of generations or rivals, as `fit_family` and `load` return it."""

    def __init__(self, solution: FamilySolution) -> None:
        self._solution = solution

    @property
    def relation(self) -> str:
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
        """Medians and 80% ranges, by member and quantity. What they share is under "all"."""
        return self._solution.summary()

    def forecast(self, horizon: int = 12) -> FamilyForecast:
        """Every member's sales in the next `horizon` periods."""
        own = self._solution
        return FamilyForecast(
            own, future_of(own.family, own.draws, checked_horizon(horizon), own.seed)
        )

    def split(self, horizon: int = 0) -> pd.DataFrame:
        """Each generation's sales, from its launch to `horizon` periods ahead, by who bought.

        The sources are `newcomers`, `upgraders`, those `taken` from earlier generations, and
        `repeats`. Each has a median and an 80% range, in units and as a share.
        """
        if self.relation != "generations":
            raise BassfitError(
                "only generations have a split. For rivals, see forecast().shares()."
            )
        return self._solution.split(
            whole_number("horizon", horizon, 0) and checked_horizon(horizon)
        )

    def what_if(
        self, member: str, plan: Any = None, horizon: int = 12, **action: Any
    ) -> FamilyWhatIf:
        """What a plan for one `member` would gain it, and take from the others.

        The plan is as for `Fit.what_if`, but can only multiply `p`, `q` and `r`.

        Example:
            fit.what_if("Birch", p=2, periods=3)
        """
        actions = checked_plan(plan) + checked_plan(action)
        return FamilyWhatIf(self._solution, member, actions, checked_horizon(horizon))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Each member's sales, and the fitted trend through them without noise or seasons."""
        from bassfit.plots.families import plot_members

        own = self._solution
        past = {name: sales for name, sales in own.past.items() if len(sales)}
        label = f"Sales per {own.family.first.period_name}"
        return plot_members(past, label, ax, trends=trends_of(own.family, own.draws))

    def save(self, path: PathLike) -> None:
        """Write a netCDF file that `bassfit.load` and ArviZ both open."""
        from bassfit.families.storage import family_bytes

        write_files({Path(path): family_bytes(self._solution)})

    def _section(self) -> Section:
        caption = "The sales, and their trends without noise or seasons."
        return fit_section(self._solution, (caption, self.plot))


def solution_of(fit: FamilyFit) -> FamilySolution:
    return fit._solution
