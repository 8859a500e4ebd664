"""How many to order: the newsvendor's problem, solved exactly over draws of demand."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bassfit.checks import checked_amount, whole_number
from bassfit.errors import BassfitError
from bassfit.wording import counted


@dataclass(frozen=True)
class Terms:
    """What the buyer knows. Money is for each unit of the sales, and times are in their periods."""

    price: float | None = None
    cost: float | None = None
    salvage: float = 0.0
    periods: int | None = None
    service_level: float | None = None
    on_hand: float = 0.0
    lead_time: int = 0
    pack: float | None = None

    def __post_init__(self) -> None:
        for name in ("price", "cost", "service_level", "pack"):
            if getattr(self, name) is not None:
                self._keep(
                    name, checked_amount("the " + name.replace("_", " "), getattr(self, name))
                )
        self._keep("salvage", checked_amount("the salvage", self.salvage, signed=True))
        self._keep("on_hand", checked_amount("the stock on hand", self.on_hand))
        self._keep("lead_time", whole_number("the lead time", self.lead_time, least=0))
        if self.periods is not None:
            self._keep("periods", whole_number("periods", self.periods))
        if self.pack == 0:
            raise BassfitError("the pack is 0. Give how many units one holds, or leave it out.")
        if self.service_level is not None and not 0 < self.service_level < 1:
            raise BassfitError(
                f"the service level is {self.service_level:g}, but must lie between 0 and 1. It "
                "is the chance of not running out: write 0.95 for 95%."
            )
        if self.price is None or self.cost is None:
            if self.service_level is None or (self.price, self.cost) != (None, None):
                raise BassfitError(
                    "an order needs both the price and the cost of a unit, or else a service level "
                    "such as 0.95."
                )
            if self.salvage:
                raise BassfitError("a salvage value needs the price and the cost. Give them too.")
        elif self.salvage > self.cost or self.salvage == self.cost < self.price:
            raise BassfitError(
                f"a unit costs {self.cost:g} and fetches {self.salvage:g} if it is left over, so "
                "no order could be too large. Give a salvage value below the cost."
            )

    def _keep(self, name: str, value: float) -> None:
        object.__setattr__(self, name, value)

    def periods_within(self, horizon: int, period_name: str = "period") -> int:
        """How many the order is for, if a forecast of that horizon covers them."""
        count = self.periods or max(horizon - self.lead_time, 1)
        if (needed := self.lead_time + count) > horizon:
            wait = f" after a lead time of {self.lead_time:,}" if self.lead_time else ""
            raise BassfitError(
                f"the order is for {counted(count, period_name)}{wait}, but the forecast covers "
                f"only {horizon:,}. Forecast with a horizon of {needed:,}."
            )
        return count

    @property
    def priced(self) -> bool:
        return self.price is not None

    @property
    def critical_ratio(self) -> float:
        """The chance of meeting all demand at which one more unit just pays; 0 if none does."""
        price, cost = self.price or 0.0, self.cost or 0.0
        return (price - cost) / (price - self.salvage) if price > cost else 0.0


class Demand(NamedTuple):
    """A value for each draw."""

    before_arrival: np.ndarray
    stock_at_arrival: np.ndarray
    covered: np.ndarray  # in the periods that the order is for

    @property
    def unmet(self) -> np.ndarray:
        """What the stock on hand leaves for the order to meet."""
        return np.maximum(self.covered - self.stock_at_arrival, 0.0)

    def left(self, quantity: float) -> np.ndarray:
        return np.maximum(self.stock_at_arrival + quantity - self.covered, 0.0)

    def chance_of_running_out(self, quantity: float) -> float:
        return float(np.mean(self.unmet > quantity))


def demand_of(draws: np.ndarray, on_hand: float, lead_time: int, periods: int) -> Demand:
    """Find the demand that an order faces, from draws x periods. Unmet demand is lost."""
    before = draws[:, :lead_time].sum(axis=1)
    covered = draws[:, lead_time : lead_time + periods].sum(axis=1)
    return Demand(before, np.maximum(on_hand - before, 0.0), covered)


def profits(unmet: np.ndarray, quantity: Any, terms: Terms) -> np.ndarray:
    """What the order adds to the profit in each draw. The stock on hand is paid for already."""
    assert terms.price is not None and terms.cost is not None
    sold = np.minimum(unmet, quantity)
    return terms.price * sold + terms.salvage * (quantity - sold) - terms.cost * quantity


def quantity_for(unmet: np.ndarray, service_level: float, step: float) -> float:
    """The smallest order, in multiples of any `step`, that is enough in that share of draws."""
    quantity = float(np.quantile(unmet, service_level, method="inverted_cdf"))
    return float(math.ceil(quantity / step) * step) if step else quantity


def most_profitable(unmet: np.ndarray, terms: Terms, step: float) -> float:
    """Find the order with the highest mean profit.

    Mean profit is concave, so the best multiple of any `step` lies next to the best of all.
    """
    if not terms.critical_ratio:
        return 0.0
    best = quantity_for(unmet, terms.critical_ratio, step=0)
    nearest = (np.floor(best / step) * step, np.ceil(best / step) * step) if step else (best,)
    return float(max(nearest, key=lambda quantity: profits(unmet, quantity, terms).mean()))


def checked_target(target: Any) -> float:
    if not checked_amount("the target", target):
        raise BassfitError("the target is 0, which any sales meet. Give a larger one.")
    return float(target)
