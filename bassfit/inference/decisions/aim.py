"""What spending is for: the most sales, or the most profit, with later periods discounted."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from bassfit.errors import BassfitError


@dataclass(frozen=True)
class Aim:
    """`margin` is the profit on one unit of sales, and `discount` a rate per year."""

    margin: float | None = None
    discount: float = 0.0

    def __post_init__(self) -> None:
        if self.margin is not None and not checked_amount("margin", self.margin):
            raise BassfitError(
                "margin is 0, so no spending can pay. Give the profit on one unit of sales, or "
                "leave it out to aim at the most sales."
            )
        if checked_amount("discount", self.discount) > 1:
            raise BassfitError(
                f"discount is {self.discount:g}, which is over 100%. Write 8% a year as 0.08."
            )

    def weights(self, periods: int, per_year: float) -> tuple[np.ndarray, np.ndarray]:
        """What a unit sold is worth in each period, and what a unit spent costs."""
        present = (1 + self.discount) ** (-np.arange(periods) / per_year)
        return (present, 0 * present) if self.margin is None else (self.margin * present, present)


def checked_amount(name: str, value: Any) -> float:
    number = isinstance(value, Real) and not isinstance(value, bool)
    if not number or not 0 <= float(value) < math.inf:
        raise BassfitError(f"{name} is {value!r}, but must be a number, 0 or more.")
    return float(value)
