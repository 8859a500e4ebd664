"""The forecasts of many series."""

import difflib
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from bassfit.errors import BassfitError
from bassfit.files import PathLike, spreadsheet_text
from bassfit.output_folder import claimed, write_results
from bassfit.portfolio.outlook import stacked
from bassfit.portfolio.overview import Overview
from bassfit.section import Presented, Section
from bassfit.wording import listed, quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Portfolio(Presented):
    """A forecast for each series, as `forecast_portfolio` returns them. It keeps no draws.

    Attributes:
        failures: why each series that has no forecast failed, by name.
        unconverged: the names of the series whose forecasts should not be relied on.
        resumed: how many series were taken from an earlier run.
    """

    def __init__(self, names: list[str], overview: Overview, resumed: int) -> None:
        self._names, self._overview, self._outlooks = names, overview, overview.outlooks
        self.failures = dict(overview.failures)
        self.unconverged = overview.unconverged
        self.resumed = resumed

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
        return pd.DataFrame(map(self._row, self._names)).set_index("series")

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
        """Write forecast.csv, series.csv, the page report.html and any what_if.csv.

        What an earlier run left there and these do not replace moves to a folder `earlier-N`.
        """
        with claimed(Path(folder) / "forecast.csv"):
            write_results(Path(folder), files_of(self))

    def _section(self) -> Section:
        return self._overview.section()

    def _row(self, name: str) -> dict[str, Any]:
        if not (outlook := self._outlooks.get(name)):
            columns = dict.fromkeys(next(iter(self._outlooks.values())).figures)
            return {"series": name, "status": "failed", **columns, "notes": self.failures[name]}
        status = "ok" if outlook.converged else "unconverged"
        notes = " ".join(outlook.notes)
        return {"series": name, "status": status, **outlook.figures, "notes": notes}


def files_of(portfolio: Portfolio) -> dict[str, str]:
    files = {
        "forecast.csv": _csv(portfolio.to_frame()),
        "series.csv": _csv(portfolio.summary().reset_index()),
        "report.html": portfolio._overview.page(),
    }
    planned = portfolio.what_if
    return files if planned is None else files | {"what_if.csv": _csv(planned)}


def facts_of(portfolio: Portfolio) -> dict[str, Any]:
    series = [portfolio._row(name) for name in portfolio._names]
    return {"series": series, "forecast": portfolio.to_frame().to_dict("records")}


def overview_of(portfolio: Portfolio) -> Overview:
    return portfolio._overview


def _csv(table: pd.DataFrame) -> str:
    safe = {
        name: table[name].map(spreadsheet_text) for name in ("series", "notes") if name in table
    }
    return table.assign(**safe).to_csv(index=False, lineterminator="\n")
