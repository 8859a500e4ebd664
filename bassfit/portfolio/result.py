"""The forecasts of many series."""

import difflib
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from bassfit.errors import BassfitError
from bassfit.files import PathLike, spreadsheet_text
from bassfit.output_folder import claimed, write_results
from bassfit.portfolio.outlook import stacked
from bassfit.portfolio.overview import Overview
from bassfit.portfolio.total.result import Total
from bassfit.section import Presented, Section, section_of
from bassfit.wording import listed, quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Portfolio(Presented):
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
        """The forecast of all the series together, or of one group, with draws of its own.

        It starts after the latest figure of any series, and allows for their moving together.
        """
        whole, groups, _, why_not = self._overview.totals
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
        """The column `series`, and then those of `Forecast.to_frame`, in the order of the data."""
        return stacked({name: outlook.forecast for name, outlook in self._outlooks.items()})

    @property
    def what_if(self) -> pd.DataFrame | None:
        """The column `series`, and then those of `WhatIf.to_frame`. None without a plan."""
        if not self._overview.spec.plan:
            return None
        return stacked({name: own.what_if for name, own in self._outlooks.items() if own.what_if})

    def summary(self) -> pd.DataFrame:
        """A row for each series: its status, its total over the horizon, and what its fit found."""
        table = pd.DataFrame(map(self._row, self._names)).set_index("series")
        return table[sorted(table, key=lambda name: name in ("group", "notes"))]

    def plot(self, series: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """One series' forecast; or, without a name, the largest series' totals side by side."""
        if series is None:
            return self._overview.plot_totals(ax)
        if (name := str(series)) in self.failures:
            raise BassfitError(f"{quoted(name)} has no forecast: {self.failures[name]}")
        if name not in self._outlooks:
            close = difflib.get_close_matches(name, self._outlooks, cutoff=0)
            raise BassfitError(
                f"no series is called {quoted(name)}. Try {listed(list(map(quoted, close)))}."
            )
        return self._overview.plot_series(name, ax)

    def save(self, folder: PathLike) -> None:
        """Write forecast.csv, series.csv, total.csv, forecast.xlsx, report.html and any others.

        What an earlier run left there and these do not replace moves to a folder `earlier-N`.
        """
        with claimed(Path(folder) / "forecast.csv"):
            write_results(Path(folder), files_of(self))

    def _section(self) -> Section:
        return self._overview.section()

    def __repr__(self) -> str:
        pooling = self._overview.pooling
        return super().__repr__() + (f"\n\n{pooling.text()}" if pooling else "")

    def _repr_html_(self) -> str:
        pooling = self._overview.pooling
        return super()._repr_html_() + (pooling.notebook_html() if pooling else "")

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


def files_of(portfolio: Portfolio, include: Sequence[Presented] = ()) -> dict[str, str | bytes]:
    tables = {"forecast": portfolio.to_frame(), "series": portfolio.summary().reset_index()}
    tables |= _totals(portfolio) | {"what_if": portfolio.what_if}
    files = {f"{name}.csv": _csv(table) for name, table in tables.items() if table is not None}
    overview, sections = portfolio._overview, list(map(section_of, include))
    return {
        **files,
        "forecast.xlsx": overview.workbook(sections),
        "report.html": overview.page(sections),
    }


def facts_of(portfolio: Portfolio) -> dict[str, Any]:
    tables = {"forecast": portfolio.to_frame(), **_totals(portfolio)}
    facts = {name: table.to_dict("records") for name, table in tables.items() if table is not None}
    return {"series": [portfolio._row(name) for name in portfolio._names], **facts}


def _totals(portfolio: Portfolio) -> dict[str, pd.DataFrame | None]:
    whole = portfolio._overview.totals.whole
    return {"total": whole and whole.to_frame(), "subtotals": portfolio.subtotals}


def overview_of(portfolio: Portfolio) -> Overview:
    return portfolio._overview


def _csv(table: pd.DataFrame) -> str:
    safe = {
        name: table[name].map(spreadsheet_text)
        for name in ("series", "group", "notes")
        if name in table
    }
    return table.assign(**safe).to_csv(index=False, lineterminator="\n")
