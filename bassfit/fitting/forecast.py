"""A forecast: draws of future sales, and what can be asked of them."""

from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.fitting.against import Comparison, Record
from bassfit.fitting.cautions import driver_warnings
from bassfit.fitting.orders.order import Order
from bassfit.fitting.orders.target import Target
from bassfit.fitting.solving import solve
from bassfit.fitting.text.display import forecast_table
from bassfit.fitting.text.sentences import driver_notes, total_sentence
from bassfit.inference.decisions.orders import Terms
from bassfit.inference.model.problem import Problem, pose
from bassfit.periods.calendar import labels, run_of
from bassfit.periods.timescales import PERIODS_PER_YEAR, TIMESCALES
from bassfit.periods.years import within
from bassfit.results import nixtla
from bassfit.results.chart import BAND_CAPTION
from bassfit.results.future import Future
from bassfit.results.interval import Interval, interval_frame
from bassfit.results.nixtla import Levels
from bassfit.results.quantiles import points_of, quantile_columns
from bassfit.results.report import Section
from bassfit.results.result import Result
from bassfit.results.timeline import Timeline
from bassfit.sales.series import Sales, per_period

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LONGEST_HORIZON = 5000


class History(NamedTuple):
    """What a forecast follows."""

    sales: Sales
    sold: float  # with whatever sold before those figures begin
    period_name: str
    whole: bool  # the sales come in whole units
    unreported: Any = 0.0  # for each draw, how far the truth lies above estimates among the sales
    as_read: Sales | None = None  # with any false start, which counts in a year's total
    year_starts: Any = None  # the month's name
    lead: int = 0  # periods from the launch to the first of the sales
    plan: str = ""  # a sentence for an order, if these draws include a plan or are of many series


class FutureSales(Result):
    """Draws of future sales: one product's, or those of several together.

    Attributes:
        draws: an array of draws x periods. Each row is one possible future, so sums along a row
            give the uncertainty of any total.
        periods: the future periods.
        sales: the history that they follow.
    """

    def __init__(self, history: History, draws: np.ndarray, points: np.ndarray | None = None):
        start = len(history.sales)
        periods = run_of(history.sales.periods, start, start + draws.shape[1])
        self._history, self._future = history, Future(periods, draws, points)
        self.sales, self.periods, self.draws = history.sales, periods, draws

    def summary(self) -> pd.DataFrame:
        """Sum up the whole horizon.

        Returns:
            The `median` and the 80% range, from `low` to `high`, of the `sales` in all the periods,
            and of the `cumulative` sales from the launch to their end.
        """
        rows = {"sales": self._future.total, "cumulative": Interval.of(self._cumulative()[:, -1])}
        return interval_frame(rows, "quantity")

    def to_frame(self, every: str | None = None) -> pd.DataFrame:
        """List the forecast period by period.

        Args:
            every: "month", "quarter" or "year", for totals over these longer periods. The first
                includes what has already sold in it, and a last one that the forecast does not
                cover in full is left out.

        Returns:
            A row for each `period`, with quantiles of its sales (`sales_05` to `sales_95`) and of
            all sales up to its end (`cumulative_05` to `cumulative_95`). `sales_point` is the
            figure to plan on. Unlike the medians it adds up: its running sum is the median total
            at every horizon.
        """
        if every is None:
            return self._frame.copy()
        periods, totals, ends = self._totals(every, np.vstack([self.draws, self._future.points]))
        cumulative = self._frame.filter(like="cumulative_").iloc[ends].reset_index(drop=True)
        own = pd.DataFrame({"period": list(periods), **quantile_columns("sales", totals[:-1])})
        return own.join(cumulative).assign(sales_point=totals[-1])

    def to_nixtla(self, level: Levels = (80,), *, unique_id: Any = None) -> pd.DataFrame:
        """List the forecast as Nixtla's libraries do, for `utilsforecast` to score or plot.

        Args:
            level: the central ranges to give, in percent.
            unique_id: the series' name. By default, that of the sales.

        Returns:
            The columns `unique_id`, `ds`, `bassfit`, which is `sales_point`, and for each level
            such as 80, `bassfit-lo-80` and `bassfit-hi-80`.

        Example:
            >>> import bassfit
            >>> list(bassfit.fit([30, 50, 90, 160]).forecast(3).to_nixtla(level=[80]))
            ['unique_id', 'ds', 'bassfit', 'bassfit-lo-80', 'bassfit-hi-80']
        """
        name = self.sales.name if unique_id is None else unique_id
        table = {"unique_id": name, "ds": nixtla.timestamps(self.periods, self.sales)}
        table[nixtla.MODEL] = self._future.points
        return pd.DataFrame(table | nixtla.range_columns(self.draws, level))

    def plot(self, ax: "Axes | None" = None, *, cumulative: bool = False) -> "Axes":
        """Draw the sales so far, and the forecast's median with its 50% and 80% bands.

        Args:
            ax: where to draw; by default a new figure.
            cumulative: draw the running total in place of each period's sales.

        Returns:
            The axes.
        """
        from bassfit.plots.chart import plot_chart

        return plot_chart(timeline_of(self).chart(), ax, "cumulative" if cumulative else "sales")

    def order(
        self,
        price: float | None = None,
        cost: float | None = None,
        salvage: float = 0,
        periods: int | None = None,
        *,
        service_level: float | None = None,
        on_hand: float = 0,
        lead_time: int = 0,
        pack: float | None = None,
    ) -> Order:
        """Find the order with the highest expected profit, or the least that meets a service level.

        Args:
            price: what one unit of the sales sells for.
            cost: what one unit costs.
            salvage: what a unit fetches if it is left over; negative if getting rid of it costs.
            periods: how many the order must last, from its arrival. By default, all the rest.
            service_level: the chance of meeting all demand, such as 0.95, to aim at instead.
            on_hand: the stock now, which sells first.
            lead_time: how many periods pass before the order arrives.
            pack: the order must be a multiple of this.

        Returns:
            The order, with what it is likely to bring.

        Example:
            >>> import bassfit
            >>> forecast = bassfit.fit([30, 50, 90, 160]).forecast(3)
            >>> thin, fat = (forecast.order(price=20, cost=cost) for cost in (18, 2))
            >>> thin.quantity < fat.quantity
            True
        """
        terms = Terms(price, cost, salvage, periods, service_level, on_hand, lead_time, pack)
        history = self._history
        return Order(
            self._future, terms, self.sales.name, history.period_name, history.whole, history.plan
        )

    def target(self, amount: float, by: object = None, *, from_now: bool = False) -> Target:
        """Find the chance of having sold an amount by a date, and when that is likely to be.

        Args:
            amount: the target, which counts all sales so far.
            by: a period or date, such as "2027-06" or "June". By default, the forecast's end.
            from_now: count only further sales.

        Returns:
            The chance, and the likely date.
        """
        values = np.nan_to_num(self.sales.values)
        sold = pd.Series(self._history.sold - (values.sum() - values.cumsum()), self.sales.periods)
        running = self._future.running() if from_now else self._cumulative()
        counted = sold.iloc[:0] if from_now else sold
        return Target(running, self.periods, counted, amount, by, self._history.period_name)

    def against(self) -> Comparison:
        """Compare with the column that was named as `against=`, such as a budget.

        Returns:
            The chance of meeting it, by period and by year.
        """
        return comparison_of(self, self._record())

    def _record(self) -> Record | None:
        """Return what we would have forecast for the past periods that the user has figures for."""
        return None

    @cached_property
    def _frame(self) -> pd.DataFrame:
        before = self._history.sold + self._history.unreported
        frame = self._future.to_frame("sales", "cumulative", before)
        return frame.assign(sales_point=self._future.points)

    def _cumulative(self) -> np.ndarray:
        return self._future.running(self._history.sold + self._history.unreported)

    def _totals(self, every: str, rows: np.ndarray) -> tuple[pd.Index, np.ndarray, np.ndarray]:
        """Return the longer periods, the totals of `rows` in them, and where each ends."""
        history = self._history.as_read or self.sales
        finest = PERIODS_PER_YEAR.get(history.frequency, 0)
        longer = [name for name, count in PERIODS_PER_YEAR.items() if count <= finest]
        if every not in longer:
            choices = f"Use {', '.join(longer)}." if longer else "Give the sales dates."
            raise BassfitError(
                f"sales by the {history.frequency} have no {every!r} totals. {choices}"
            )
        groups, following, past = (
            within(periods, every, self._history.year_starts)
            for periods in (self.periods, self.periods + 1, history.periods)
        )
        ends, sold = np.flatnonzero(groups != following), per_period(history)
        if history.opening_total:  # which counts only if the launch lies in the same period
            first = history.periods[:1] - self._history.lead
            launch = within(first, every, self._history.year_starts)
            sold[0] = history.values[0] if launch[0] == past[0] else np.nan
        totals = np.zeros((len(rows), len(ends)))
        for at, end in enumerate(ends):
            already = np.nansum(sold[past == groups[end]])
            totals[:, at] = already + rows[:, groups == groups[end]].sum(axis=1)
        return groups[ends], totals, ends


class Forecast(FutureSales):
    """One product's future sales, as `Fit.forecast` returns them.

    Attributes:
        draws: an array of draws x periods. Each row is one possible future, so sums along a row
            give the uncertainty of any total.
        periods: the future periods.
        sales: the history that they follow.
    """

    def __init__(self, problem: Problem, draws: np.ndarray, is_planned: bool = False) -> None:
        history = History(
            problem.sales,
            problem.sold,
            problem.period_name,
            in_whole_units(problem.sales),
            as_read=problem.whole,
            year_starts=problem.spec.year_starts,
            lead=problem.launch.lead,
            plan="The order includes the plan." if is_planned else "",
        )
        super().__init__(history, draws)
        self._problem = problem

    def _record(self) -> Record | None:
        """Backtest from just before the last year or so of the user's past figures."""
        problem, sales = self._problem, self._problem.whole
        if sales.against is None or problem.additions:
            return None
        given = np.flatnonzero(sales.against.reindex(sales.periods).notna())
        launch = len(sales) - len(problem.sales)
        cut = max(*given[:1], len(sales) - TIMESCALES[problem.period_name].near, launch + 3)
        if not (given >= cut).any():
            return None
        try:
            earlier = solve(pose(sales.head(cut), problem.spec), seed=0)
        except BassfitError:  # such as a driver that had no value yet
            return None
        points = points_of(earlier.paths.sales(len(sales) - cut).T)
        origin = labels(sales.periods[cut - 1 : cut])[0]
        basis = f"Ours is a backtest, from the sales up to {origin} alone."
        return Record(pd.Series(points, sales.periods[cut:]), basis)

    def _section(self) -> Section:
        problem, horizon = self._problem, len(self.periods)
        return Section(
            "The forecast",
            [total_sentence(problem, self._future)],
            tables=[forecast_table(self._frame)],
            figures=[timeline_of(self).chart(BAND_CAPTION)],
            notes=driver_notes(problem, horizon),
            warnings=driver_warnings(problem, horizon),
        )

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"forecast.csv": self._frame}

    def _facts(self) -> dict[str, Any]:
        return {"forecast": self._frame.to_dict("records")}


def comparison_of(forecast: FutureSales, record: Record | None) -> Comparison:
    """Set the user's own figures beside the forecast, and beside our `record` of past ones."""
    timeline = timeline_of(forecast)
    if timeline.sales.against is None:
        raise BassfitError(
            f"{timeline.sales.source}: there is nothing to compare with. Name the column of your "
            "budget or forecast when you fit, as against=."
        )
    return Comparison(timeline, forecast._future, forecast._history.year_starts, record)


def future_of(forecast: FutureSales) -> Future:
    """Return the draws behind a forecast."""
    return forecast._future


def history_of(forecast: FutureSales) -> History:
    """Return what a forecast follows."""
    return forecast._history


def timeline_of(forecast: FutureSales) -> Timeline:
    """Set a forecast after its history, with any false start."""
    history = forecast._history
    sales = history.as_read or history.sales
    before = history.sold - sales.total
    return Timeline(sales, forecast.periods, forecast._frame, before, history.period_name)


def in_whole_units(sales: Sales) -> bool:
    """Whether something has sold, and every figure is a whole number."""
    return bool(sales.total) and not np.nan_to_num(sales.values % 1).any()


def checked_horizon(horizon: Any) -> int:
    """Refuse what is not a number of periods that can be forecast."""
    if not isinstance(horizon, Integral) or not 1 <= int(horizon) <= LONGEST_HORIZON:
        raise BassfitError(
            f"the horizon is {horizon!r}, but must be a whole number of periods from 1 to "
            f"{LONGEST_HORIZON:,}."
        )
    return int(horizon)
