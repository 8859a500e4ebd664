"""Quantities, chances and stretches of time, as an order and a target say them."""

import numpy as np
import pandas as pd

from bassfit.periods.calendar import labels
from bassfit.wording import amount


def units(quantity: float) -> str:
    """A figure to act on: whole numbers in full."""
    return f"{quantity:,.0f}" if quantity.is_integer() and quantity < 1e15 else amount(quantity, 4)


def chance_words(chance: float) -> str:
    return "under 1%" if chance < 0.005 else "over 99%" if chance > 0.995 else f"{chance:.0%}"


def span_words(periods: pd.Index) -> str:
    span = " to ".join(dict.fromkeys(labels(periods[[0, -1]])))
    return (
        span if isinstance(periods, pd.PeriodIndex) else f"period{'s' * (len(periods) > 1)} {span}"
    )


def spread(values: np.ndarray) -> tuple[float, float, float]:
    """The low end of the 80% range, the median and the high end."""
    low, median, high = np.percentile(values, (10, 50, 90), method="inverted_cdf").tolist()
    return low, median, high
