"""A forecast: draws of future sales, and tables of their quantiles."""

from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.fitting.orders.order import Order
from bassfit.fitting.orders.target import Target
from bassfit.fitting.text.display import forecast_section
from bassfit.inference.decisions.orders import Terms
from bassfit.inference.decisions.points import points_of
from bassfit.inference.model.problem import Problem
from bassfit.periods.calendar import PERIODS_PER_YEAR, labels, run_of
from bassfit.sales.series import Sales
from bassfit.section import Presented, Section

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEVELS = (5, 10, 25, 50, 75, 90, 95)
LONGEST_HORIZON = 5000


class History(NamedTuple):
    """What a forecast follows."""

    sales: Sales
    sold: float  # with whatever sold before those figures begin
    period_name: str
    whole: bool  # the sales come in whole units
    unreported: Any = 0.0  # for each draw, how far the truth lies above estimates among the sales
    as_read: Sales | None = None  # with any false start, which counts in a year's total


class FutureSales(Presented):
    """Draws of future sales, and what can be asked of them: one product's, or a portfolio's."""

    def __init__(self, history: History, draws: np.ndarray) -> None:
        self._history, self.sales, self.draws = history, history.sales, draws
        self.periods = run_of(self.sales.periods, len(self.sales), len(self.sales) + draws.shape[1])

    @cached_property
    def _points(self) -> np.ndarray:
        return points_of(self.draws)

    def to_frame(self, every: str | None = None) -> pd.DataFrame:
        """A row for each period, with quantiles of its sales and of all sales up to its end.

        `sales_point` is the figure to plan on. Unlike the medians it adds up: its running sum is
        the median total at every horizon.

        With `every` ("month", "quarter" or "year") the rows are totals over these longer periods.
        The first includes what has already sold in it, and a last one that the forecast does not
        cover in full is left out.
        """
        cumulative = self._cumulative()
        periods, sales, points = self.periods, self.draws, self._points
        if every is not None:
            periods, totals, ends = self._totals(every, np.vstack([sales, points]))
            sales, points = totals[:-1], totals[-1]
            cumulative = cumulative[:, ends]
        columns = quantile_columns("sales", sales) | quantile_columns("cumulative", cumulative)
        return pd.DataFrame({"period": labels(periods), **columns, "sales_point": points})

    def plot(self, ax: "Axes | None" = None, *, cumulative: bool = False) -> "Axes":
        """The sales so far, and the forecast's median with its 50% and 80% bands."""
        from bassfit.plots.forecast import plot_forecast

        sales = self.sales
        before = self._history.sold - sales.total if cumulative else None
        return plot_forecast(sales, self.periods, self.to_frame(), ax, sold_before=before)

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
    ) -> Order:
        """The order with the highest expected profit, or the least that meets a service level.

        Args:
            price, cost: what one unit of the sales sells for, and costs.
            salvage: what a unit fetches if it is left over; negative if getting rid of it costs.
            periods: how many the order must last, from its arrival. By default, all the rest.
            service_level: the chance of meeting all demand, such as 0.95, to aim at instead.
            on_hand: the stock now, which sells first.
            lead_time: how many periods pass before the order arrives.
        """
        terms = Terms(price, cost, salvage, periods, service_level, on_hand, lead_time)
        sales, _, period_name, whole, *_ = self._history
        return Order(self.draws, self.periods, terms, sales.name, period_name, whole)

    def target(self, amount: float, by: object = None, *, from_now: bool = False) -> Target:
        """The chance of having sold `amount` by a date, and when that is likely to be.

        Args:
            amount: counts all sales so far; with `from_now`, only further ones.
            by: a period or date, such as "2027-06" or "June". By default, the forecast's end.
        """
        values = np.nan_to_num(self.sales.values)
        sold = pd.Series(self._history.sold - (values.sum() - values.cumsum()), self.sales.periods)
        running = np.cumsum(self.draws, axis=1) if from_now else self._cumulative()
        counted = sold.iloc[:0] if from_now else sold
        return Target(running, self.periods, counted, amount, by, self._history.period_name)

    def _cumulative(self) -> np.ndarray:
        before = np.reshape(self._history.sold + self._history.unreported, (-1, 1))
        return before + np.cumsum(self.draws, axis=1)

    def _totals(self, every: str, rows: np.ndarray) -> tuple[pd.Index, np.ndarray, np.ndarray]:
        """The longer periods, the totals of `rows` x periods in them, and where each ends."""
        history = self._history.as_read or self.sales
        finest = PERIODS_PER_YEAR.get(history.frequency, 0)
        longer = [name for name, count in PERIODS_PER_YEAR.items() if count <= finest]
        if every not in longer:
            choices = f"Use {', '.join(longer)}." if longer else "Give the sales dates."
            raise BassfitError(
                f"sales by the {history.frequency} have no {every!r} totals. {choices}"
            )

        def grouped(periods: pd.Index) -> pd.Index:
            # A week belongs where most of its days fall.
            middles = periods.asfreq("D", how="start") + 3 * (history.frequency == "week")
            return periods if every == history.frequency else middles.asfreq(every[0].upper())

        groups = grouped(self.periods)
        ends = np.flatnonzero(groups != grouped(self.periods + 1))
        totals = np.zeros((len(rows), len(ends)))
        for at, end in enumerate(ends):
            already = np.nansum(history.values[grouped(history.periods) == groups[end]])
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

    def __init__(self, problem: Problem, draws: np.ndarray) -> None:
        history = History(
            problem.sales,
            problem.sold,
            problem.period_name,
            in_whole_units(problem.sales),
            as_read=problem.whole,
        )
        super().__init__(history, draws)
        self._problem = problem

    def _section(self) -> Section:
        return forecast_section(self._problem, self.to_frame(), self.draws)


def in_whole_units(sales: Sales) -> bool:
    return bool(sales.total) and not np.nan_to_num(sales.values % 1).any()


def quantile_columns(name: str, draws: np.ndarray) -> dict[str, np.ndarray]:
    # As `np.percentile` gives them, in a third of its time.
    ordered, places = np.sort(draws.T).T, np.array(LEVELS) / 100 * (len(draws) - 1)
    below, above = (ordered[pick(places).astype(int)] for pick in (np.floor, np.ceil))
    quantiles = below + (places % 1)[:, None] * (above - below)
    return {f"{name}_{level:02}": row for level, row in zip(LEVELS, quantiles, strict=True)}


def checked_horizon(horizon: Any) -> int:
    if not isinstance(horizon, Integral) or not 1 <= int(horizon) <= LONGEST_HORIZON:
        raise BassfitError(
            f"the horizon is {horizon!r}, but must be a whole number of periods from 1 to "
            f"{LONGEST_HORIZON:,}."
        )
    return int(horizon)
