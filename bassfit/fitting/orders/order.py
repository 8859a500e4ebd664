"""How many to order, and what that order is likely to bring."""

from copy import copy
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.inference.decisions.orders import (
    Terms,
    demand_of,
    most_profitable,
    profits,
    quantity_for,
)
from bassfit.periods.calendar import labels, span_words
from bassfit.results.future import Future
from bassfit.results.interval import Interval, interval_frame
from bassfit.results.report import Picture, Section, Tile
from bassfit.results.result import Result
from bassfit.results.table import AMOUNT, CHANCE, UNITS, Column, Table
from bassfit.wording import amount, counted, percent, quoted, units

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ALTERNATIVES = {"the median": 0.5, "enough 4 times in 5": 0.8, "enough 19 times in 20": 0.95}
_PLOTTED_QUANTITIES = 120
_WORTH_SAYING = 0.05


class Order(Result):
    """An order, as `Forecast.order` returns it. Each range is a pair that holds 80%.

    Attributes:
        quantity: how many to order, in the units of the sales.
        expected_profit: what the order adds to the profit. None without prices.
        profit_range: the range of that profit.
        chance_of_running_out: that demand in `periods` passes the order and the stock.
        left_over: the median of what is left at the end.
        left_over_range: its range.
        periods: the periods that the order is for, which begin after the lead time.
    """

    _NAME = "order"

    def __init__(
        self, future: Future, terms: Terms, name: str, period_name: str, whole: bool, plan: str = ""
    ) -> None:
        """Find the order. `plan` is a sentence on whether the future includes one."""
        self._plan = plan
        draws, periods = future.draws, future.periods
        lead, count = terms.lead_time, terms.periods_within(len(periods), period_name)
        self._terms, self._name, self._period_name = terms, name, period_name
        self._step = step = terms.pack or float(whole)
        self._demand = demand_of(draws, terms.on_hand, lead, count)
        self.periods = periods[lead : lead + count]
        if terms.service_level is None:
            self.quantity = most_profitable(self._demand.unmet, terms, step)
        else:
            self.quantity = quantity_for(self._demand.unmet, terms.service_level, step)

        found = self._outcome(self.quantity)
        self.chance_of_running_out = found["chance_of_running_out"]
        self.left_over, self.left_over_range = (
            found["left_50"],
            (found["left_10"], found["left_90"]),
        )
        self.expected_profit = found.get("expected_profit")
        self.profit_range = (found["profit_10"], found["profit_90"]) if terms.priced else None

    def summary(self) -> pd.DataFrame:
        """Sum up what the order is likely to bring.

        Returns:
            Medians and 80% ranges of the `demand` in its periods, of what is `left_over`, and with
            prices of the `profit`.
        """
        rows = {
            "demand": Interval.of(self._demand.covered),
            "left_over": self._left_over(self.quantity),
        }
        if self._terms.priced:
            rows["profit"] = Interval.of(profits(self._demand.unmet, self.quantity, self._terms))
        return interval_frame(rows, "quantity")

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain data.

        Returns:
            The first row of `to_frame`, with the `first` and `last` of the periods.
        """
        first, last = labels(self.periods[[0, -1]])
        return self._outcome(self.quantity) | {"first": first, "last": last}

    def to_frame(self) -> pd.DataFrame:
        """Compare the order with others.

        Returns:
            A row for this order, and then for others that one might place instead.
        """
        unmet, quantities = self._demand.unmet, {"this order": self.quantity}
        if self._terms.priced and self._terms.service_level is not None:
            quantities["the most profitable"] = most_profitable(unmet, self._terms, self._step)
        for name, level in _ALTERNATIVES.items():
            if level != self._terms.service_level:
                quantities[name] = quantity_for(unmet, level, self._step)
        return pd.DataFrame({"order": name, **self._outcome(x)} for name, x in quantities.items())

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the profit of each size of order; without prices, its chance of running out.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.orders import plot_orders

        most = max(1.3 * self.quantity, quantity_for(self._demand.unmet, 0.95, 0)) or 1.0
        table = pd.DataFrame(map(self._outcome, np.linspace(0, most, _PLOTTED_QUANTITIES)))
        return plot_orders(table, self._outcome(self.quantity), self._name, ax)

    def _outcome(self, quantity: float) -> dict[str, Any]:
        found = {"quantity": quantity}
        if self._terms.priced:
            gains = profits(self._demand.unmet, quantity, self._terms) + 0.0  # never -0
            _, low, high = Interval.of(gains)
            found |= {"expected_profit": float(gains.mean()), "profit_10": low, "profit_90": high}
            found["chance_of_loss"] = float(np.mean(gains < 0))
        found["chance_of_running_out"] = self._demand.chance_of_running_out(quantity)
        median, low, high = self._left_over(quantity)
        return found | {"left_10": low, "left_50": median, "left_90": high}

    def _left_over(self, quantity: float) -> Interval:
        left = Interval.of(self._demand.left(quantity))
        if self._demand.chance_of_running_out(quantity) >= 0.5:  # and not midway to the next draw
            return left._replace(median=0.0)
        return left

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"order.csv": self.to_frame()}

    def _facts(self) -> dict[str, Any]:
        return self.to_dict()

    def _tiles(self) -> list[Tile]:
        risk = f"chance of running out {percent(self.chance_of_running_out)}"
        details = [f"for {span_words(self.periods)}", risk, self._plan]
        return [Tile("Order", units(self.quantity), list(filter(None, details)))]

    def _section(self) -> Section:
        caption = (
            "What each size of order would earn."
            if self._terms.priced
            else "How likely each size of order is to run out."
        )
        prices = ", and prices are for one such unit" if self._terms.priced else ""
        return Section(
            "How many to order",
            sentences=list(filter(None, [self._advice(), self._plan])),
            points=self._consequences(),
            tables=[self._table()],
            figures=[Picture(caption, self.plot)],
            notes=[
                f"Quantities are in the units of {quoted(self._name)}{prices}. This is one order "
                "with no second chance, and a customer who finds no stock is lost."
            ],
        )

    def _advice(self) -> str:
        terms, span = self._terms, span_words(self.periods)
        if len(self.periods) > 1 and isinstance(self.periods, pd.PeriodIndex):
            span = f"the {counted(len(self.periods), self._period_name)} from {span}"
        stock = f", on top of the {units(terms.on_hand)} on hand" if terms.on_hand else ""
        if terms.pack not in (None, 1) and self.quantity:
            stock = f", in packs of {units(self._step)}{stock}"
        advice = f"Order {units(self.quantity) if self.quantity else 'nothing'} for {span}{stock}."
        if terms.service_level is not None:
            level = f"{100 * terms.service_level:g}%"
            return f"{advice} That is the least that meets all demand with a chance of {level}."
        prices = (
            f"a price of {amount(terms.price or 0, 9)} and a cost of {amount(terms.cost or 0, 9)}"
        )
        if not terms.critical_ratio:
            return f"{advice} At {prices}, no sale makes a profit."
        if terms.salvage:
            verb = "fetching" if terms.salvage > 0 else "costing a further"
            prices += f", with each unit left over {verb} {amount(abs(terms.salvage), 9)}"
        return f"{advice} That has the highest expected profit at {prices}."

    def _consequences(self) -> list[str]:
        terms, demand, found = self._terms, self._demand, self._outcome(self.quantity)
        said = [f"Demand in that time should be {_about(Interval.of(demand.covered))}."]
        if terms.priced and self.quantity:
            expected = Interval(found["expected_profit"], found["profit_10"], found["profit_90"])
            profit = f"The order's expected profit is {expected.words(3)}"
            loss = f" The chance of a loss is {percent(found['chance_of_loss'])}."
            said.append(f"{profit}.{loss}")
        out = f"The chance of running out is {percent(self.chance_of_running_out)}."
        if terms.service_level is None and self.quantity and self.chance_of_running_out > 0.5:
            out += " That is on purpose: a unit left over loses more than a unit sold earns."
        left = _about(self._left_over(self.quantity))
        said += [out, f"What is left at the end should be {left}."]
        if (gap := float(np.mean(demand.before_arrival > terms.on_hand))) >= _WORTH_SAYING:
            lost = _about(Interval.of(np.maximum(demand.before_arrival - terms.on_hand, 0)))
            said.append(
                f"The order takes {counted(terms.lead_time, self._period_name)} to arrive. "
                + (
                    f"The chance that the stock on hand runs out first is {percent(gap)}"
                    if terms.on_hand
                    else "No stock on hand was given"
                )
                + f", and the sales lost meanwhile should be {lost}."
            )
        return said

    def _table(self) -> Table:
        frame = self.to_frame()
        columns = [Column("order", frame["order"]), Column("quantity", frame["quantity"], UNITS)]
        if self._terms.priced:
            columns.append(Column("expected profit", frame["expected_profit"], AMOUNT))
        columns.append(Column("runs out", frame["chance_of_running_out"], CHANCE))
        return Table([*columns, Column("median left", frame["left_50"], AMOUNT)])


def beside_a_plan(order: Order) -> Order:
    """Return the same order, saying that it leaves out a plan, unless it includes one."""
    marked = copy(order)
    marked._plan = order._plan or "The order does not include the plan."
    return marked


def _about(found: Interval) -> str:
    return f"about {found.words(3)}" if found.median else f"none {found.range_words(3)}".strip()
