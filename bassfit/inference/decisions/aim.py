"""What spending is for: the most sales, or the most profit, with later periods discounted."""

from dataclasses import dataclass

import numpy as np

from bassfit.checks import checked_amount
from bassfit.errors import BassfitError


@dataclass(frozen=True)
class Aim:
    """What a spending plan maximises.

    `margin` is the profit on one unit of sales, and `discount` a rate per year.
    """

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
