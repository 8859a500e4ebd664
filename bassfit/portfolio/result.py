"""The forecasts of many series."""

import difflib
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.briefings.monthly import looking_back
from bassfit.errors import BassfitError
from bassfit.files import PathLike, as_path
from bassfit.output_folder import claimed, write_results
from bassfit.portfolio.exceptions import Alert, ranked_alerts
from bassfit.portfolio.outlook import stacked
from bassfit.portfolio.overview import Overview
from bassfit.portfolio.report import brief_section, plot_totals, portfolio_report
from bassfit.portfolio.total.result import Total
from bassfit.results import nixtla
from bassfit.results.briefing import Briefing
from bassfit.results.nixtla import Levels
from bassfit.results.report import Medium, Report, Section
from bassfit.results.result import Result
from bassfit.sales.series import Sales
from bassfit.tracking.memory import Memory
from bassfit.wording import listed, quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Portfolio(Result):
    """A forecast for each series, as `forecast_portfolio` returns them.

    It keeps the draws of the total, and of no series.

    Attributes:
        failures: why each series that has no forecast failed, by name.
        unconverged: the names of the series whose forecasts should not be relied on.
        groups: the names of the groups that have a subtotal.
        resumed: how many series were taken from an earlier run.
    """

    def __init__(self, names: list[str], overview: Overview, resumed: int) -> None:
        self._names, self._overview, self._outlooks = names, overview, overview.outlooks
        self.failures = dict(overview.failures)
        self.unconverged = overview.unconverged
        self.groups = list(overview.totals.groups)
        self.resumed = resumed

    def total(self, group: str | None = None) -> Total:
        """Give the forecast of all the series together, or of one group.

        It starts after the latest figure of any series, and allows for their moving together.

        Args:
            group: the group's name; by default all the series.

        Returns:
            A forecast with draws of its own.
        """
        whole, groups, _, why_not, _ = self._overview.totals
        if whole is None:
            raise BassfitError(f"{self._overview.source}: {why_not}")
        if group is None:
            return whole
        if not groups:
            raise BassfitError("the series have no groups. Forecast them with group=.")
        if (name := str(group)) not in groups:
            close = difflib.get_close_matches(name, groups, cutoff=0)
            raise BassfitError(
                f"no group called {quoted(name)} has a forecast. "
                f"Try {listed(list(map(quoted, close)))}."
            )
        return groups[name]

    @property
    def subtotals(self) -> pd.DataFrame | None:
        """The column `group`, and then those of `Forecast.to_frame`. None without groups."""
        if not self.groups:
            return None
        frames = pd.concat({x: self.total(x).to_frame() for x in self.groups}, names=["group"])
        return frames.reset_index("group").reset_index(drop=True)

    def to_frame(self) -> pd.DataFrame:
        """List every series' forecast period by period.

        Returns:
            The column `series`, and then those of `Forecast.to_frame`, in the order of the data.
        """
        return stacked({name: outlook.forecast for name, outlook in self._outlooks.items()})

    def to_nixtla(self, level: Levels = (80,)) -> pd.DataFrame:
        """List every series' forecast as Nixtla's libraries do.

        Args:
            level: the central ranges to give, in percent: any of 50, 80, 90, 95 and 99.

        Returns:
            The columns of `Forecast.to_nixtla`, with each series' name as its `unique_id`.
        """
        outlooks, frame = self._outlooks.values(), self.to_frame()
        dates = [nixtla.timestamps(own.periods, own.sales) for own in outlooks]
        table = {"unique_id": frame["series"], "ds": dates[0].append(dates[1:])}
        table[nixtla.MODEL] = frame["sales_point"]
        ranges = nixtla.kept_columns(
            lambda name: np.concatenate([own.ranges.column(name) for own in outlooks]), level
        )
        return pd.DataFrame(table | ranges)

    @property
    def what_if(self) -> pd.DataFrame | None:
        """The column `series`, and then those of `WhatIf.to_frame`. None without a plan."""
        if not self._overview.spec.plan:
            return None
        return stacked({name: own.what_if for name, own in self._outlooks.items() if own.what_if})

    @property
    def orders(self) -> pd.DataFrame | None:
        """The column `series`, and then the keys of `Order.to_dict`. None without any terms."""
        orders = self._overview.orders
        return None if orders is None else orders.copy()

    @property
    def exceptions(self) -> pd.DataFrame:
        """The series to look at, the largest first.

        Each has the `kind` of reason, its `text`, and the `units` and `money` at stake.
        """
        alerts = ranked_alerts({name: own.alerts for name, own in self._outlooks.items()})
        return pd.DataFrame([(name, *x) for name, x in alerts], columns=["series", *Alert._fields])

    def summary(self) -> pd.DataFrame:
        """List the series.

        Returns:
            A row for each series: its status, its total over the horizon, and what its fit found.
        """
        table = pd.DataFrame(map(self._row, self._names)).set_index("series")
        return table[sorted(table, key=lambda name: name in ("group", "notes"))]

    def plot(self, series: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw one series' forecast, or the largest series' totals side by side.

        Args:
            series: its name. Without one, the totals are drawn.
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.chart import plot_chart

        if series is None:
            return plot_totals(self._overview, ax)
        if (name := str(series)) in self.failures:
            raise BassfitError(f"{quoted(name)} has no forecast: {self.failures[name]}")
        if name not in self._outlooks:
            close = difflib.get_close_matches(name, self._outlooks, cutoff=0)
            raise BassfitError(
                f"no series is called {quoted(name)}. Try {listed(list(map(quoted, close)))}."
            )
        return plot_chart(self._outlooks[name].timeline.chart(), ax)

    def save(self, folder: PathLike) -> None:
        """Write forecast.csv, series.csv, total.csv, forecast.xlsx, report.html and any others.

        Earlier forecasts of the same sales are kept in `archive.csv`, and scored. What else an
        earlier run left there and these do not replace moves to a folder `earlier-N`.

        Args:
            folder: where to write them.
        """
        with claimed(as_path(folder) / "forecast.csv"):
            memory = Memory(as_path(folder), series_of(self))
            files = portfolio_briefing(memory, self).files()
            write_results(as_path(folder), files, memory.set_aside)

    def _section(self) -> Section:
        report = self._report()
        section = brief_section(self._overview, list(report.lead))
        return replace(section, title="The portfolio", warnings=report.warnings, media=Medium.ALL)

    def _report(self) -> Report:
        return portfolio_report(self._overview)

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = self._frames() | {"series": self.summary().reset_index(), "what_if": self.what_if}
        return {f"{name}.csv": table for name, table in tables.items() if table is not None}

    def _facts(self) -> dict[str, Any]:
        frames = {name: x for name, x in self._frames().items() if x is not None}
        records = {name: frame.to_dict("records") for name, frame in frames.items()}
        records["exceptions"] = self.exceptions.to_dict("records")
        return {"series": list(map(self._row, self._names)), **records}

    def _frames(self) -> dict[str, pd.DataFrame | None]:
        whole = self._overview.totals.whole
        total = None if whole is None else whole.to_frame()
        return {
            "forecast": self.to_frame(),
            "total": total,
            "subtotals": self.subtotals,
            "orders": self.orders,
        }

    def _row(self, name: str) -> dict[str, Any]:
        groups = self._overview.groups
        last = {"group": groups[name]} if groups else {}
        if not (outlook := self._outlooks.get(name)):
            columns = dict.fromkeys(next(iter(self._outlooks.values())).figures)
            return {
                "series": name,
                "status": "failed",
                **columns,
                **last,
                "notes": self.failures[name],
            }
        status = "ok" if outlook.converged else "unconverged"
        notes = " ".join(outlook.notes)
        return {"series": name, "status": status, **outlook.figures, **last, "notes": notes}


def overview_of(portfolio: Portfolio) -> Overview:
    """Return the finished series behind a portfolio."""
    return portfolio._overview


def series_of(portfolio: Portfolio) -> dict[str, Sales]:
    """Return the sales of each series that has a forecast."""
    return {name: outlook.sales for name, outlook in portfolio._outlooks.items()}


def portfolio_briefing(
    memory: Memory, portfolio: Portfolio, others: Sequence[Result] = ()
) -> Briefing:
    """Brief on a portfolio and on its earlier forecasts, and add it to the archive."""
    earlier, files = looking_back(memory, portfolio.to_frame(), portfolio._overview.totals.whole)
    return replace(Briefing.of("portfolio", portfolio, [*others, *earlier]), archive=files)
