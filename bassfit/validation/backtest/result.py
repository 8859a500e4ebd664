"""A backtest's scores."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.periods.calendar import labels
from bassfit.results import nixtla
from bassfit.results.nixtla import Levels
from bassfit.results.report import Picture, Report, Section
from bassfit.results.result import Result
from bassfit.results.table import BY_SIZE, SHARE, WHOLE, Column, Style, Table
from bassfit.sales.series import Sales, reading_of
from bassfit.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MODEL, PLAIN_BASS, NAIVE = "bassfit", "plain Bass", "naive"
_METHODS = (MODEL, PLAIN_BASS, NAIVE)
_MOST_ROWS = 13


class Backtest(Result):
    """Past forecasts and what followed, as `backtest` returns them."""

    _NAME = "backtest"

    def __init__(self, sales: Sales, frame: pd.DataFrame, period_name: str, window: int) -> None:
        self._for_nixtla = frame.filter(regex=f"^{nixtla.MODEL}")
        self._sales, self._frame = sales, frame.drop(columns=self._for_nixtla.columns)
        self._period_name, self._window = period_name, window

    def to_frame(self) -> pd.DataFrame:
        """List every forecast beside what followed.

        Returns:
            A row for each method, cut and later period. `sales` is what sold in the period and
            `total` what sold since the cut. Each has its forecast's quantiles, and an error: the
            log of the median over the truth.
        """
        return self._frame.copy()

    def to_nixtla(self, level: Levels = (80,), *, unique_id: Any = None) -> pd.DataFrame:
        """List bassfit's forecasts as Nixtla's `cross_validation` does.

        Args:
            level: the central ranges to give, in percent: any of 50, 80, 90, 95 and 99.
            unique_id: the series' name. By default, that of the sales.

        Returns:
            The columns of `Forecast.to_nixtla`, with `cutoff`, the last period that was fitted,
            and `y`, what then sold.
        """
        sales, own = self._sales, self._frame["method"] == MODEL
        rows, kept = self._frame[own], self._for_nixtla[own]
        dates = pd.Series(nixtla.timestamps(sales.periods, sales), labels(sales.periods))
        table = {
            "unique_id": sales.name if unique_id is None else unique_id,
            "ds": dates[rows["period"]].to_numpy(),
            "cutoff": dates[rows["cut"]].to_numpy(),
            "y": rows["sales"].to_numpy(),
            nixtla.MODEL: kept[nixtla.MODEL].to_numpy(),
        }
        return pd.DataFrame(table | nixtla.kept_columns(lambda x: kept[x].to_numpy(), level))

    def summary(self) -> pd.DataFrame:
        """Score the forecasts.

        Returns:
            By method and horizon: the mean absolute log errors, and the intervals' coverage. The
            naive forecast has no interval, so it covers only what it hits exactly.
        """
        scores = self._scores().groupby(["method", "horizon"], sort=False)
        summary = scores.mean().assign(forecasts=scores.size()).reset_index()
        return summary.sort_values(["method", "horizon"], key=_in_order, ignore_index=True)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the sales, with the forecast made at each cut.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.backtest import plot_cuts

        return plot_cuts(self._sales, self._frame[self._frame["method"] == MODEL], ax)

    def plot_errors(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each method's typical miss, by horizon.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.backtest import plot_errors

        return plot_errors(self.summary(), self._period_name, ax)

    def plot_coverage(self, ax: "Axes | None" = None) -> "Axes":
        """Draw how often the 80% intervals held, by horizon.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.backtest import plot_coverage

        return plot_coverage(self.summary(), self._period_name, ax)

    def _scores(self) -> pd.DataFrame:
        frame = self._frame
        scores = frame[["method", "horizon"]].assign(
            error=frame["sales_error"].abs(), total_error=frame["total_error"].abs()
        )
        for width, low, high in ((80, "10", "90"), (90, "05", "95")):
            inside = frame["sales"].between(frame[f"sales_{low}"], frame[f"sales_{high}"])
            scores[f"coverage_{width}"] = inside.astype(float)
        return scores

    def _report(self) -> Report:
        sales = self._sales
        return Report(f"Backtest of {sales.name}", reading_of(sales), [self._section()])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"backtest.csv": self._frame}

    def _facts(self) -> dict[str, Any]:
        return {"summary": self.summary().to_dict("records")}

    def _section(self) -> Section:
        overall = self._scores().groupby("method").mean()
        miss = np.exp(overall["error"]).map(_factor)
        cuts = self._frame["cut"].nunique()
        sentences = [
            f"The model was refitted at {counted(cuts, 'earlier date')}, each time without the "
            f"later sales. Its 80% ranges held {overall.loc[MODEL, 'coverage_80']:.0%} of what "
            f"followed, and those of plain Bass {overall.loc[PLAIN_BASS, 'coverage_80']:.0%}.",
            f"Its median typically missed by a factor of {miss[MODEL]}, against "
            f"{miss[PLAIN_BASS]} for plain Bass and {miss[NAIVE]} for the naive forecast.",
        ]
        last = "value" if self._window == 1 else f"{counted(self._window, self._period_name)}' mean"
        notes = [
            f"The naive forecast carries on the last {last}. Plain Bass has no recovery, drift, "
            "seasons or heavy tails. The forecasts of one product overlap, so these figures are "
            "rough."
        ]
        unsure = self._frame[~self._frame["converged"]].groupby("method")["cut"].nunique()
        warnings = [
            f"{counted(count, 'fit')} of {method} did not converge."
            for method, count in unsure.items()
        ]
        figures = [
            Picture("The forecast from each cut, with its 80% range.", self.plot),
            Picture("The typical miss of the median. A factor of 1 is no miss.", self.plot_errors),
            Picture("How often the 80% range held what followed.", self.plot_coverage),
        ]
        return Section("Backtest", sentences, (), [self._table()], figures, notes, warnings)

    def _table(self) -> Table:
        wide = self.summary().pivot(index="horizon", columns="method")
        wide = wide.iloc[np.unique(np.linspace(0, len(wide) - 1, _MOST_ROWS).round().astype(int))]
        factors = Style(_factor, BY_SIZE)
        return Table(
            [
                Column(f"{self._period_name}s ahead", wide.index, WHOLE),
                Column("cuts", wide["forecasts", MODEL], WHOLE),
                *(Column(f"miss: {x}", np.exp(wide["error", x]), factors) for x in _METHODS),
                *(Column(f"held: {x}", wide["coverage_80", x], SHARE) for x in _METHODS[:2]),
            ]
        )


def _factor(factor: float) -> str:
    return f"{factor:.2f}" if factor < 10 else f"{factor:,.0f}"


def _in_order(column: pd.Series) -> pd.Series:
    return column.map(_METHODS.index) if column.name == "method" else column
