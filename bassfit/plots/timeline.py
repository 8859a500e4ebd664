"""Periods along the x axis."""

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator


def x_values(periods: pd.Index) -> np.ndarray:
    """The start of each period as a date, or its number."""
    return (periods.to_timestamp() if isinstance(periods, pd.PeriodIndex) else periods).to_numpy()


def label_time(ax: Axes, periods: pd.Index) -> None:
    if isinstance(periods, pd.PeriodIndex):
        locator = dates.AutoDateLocator(minticks=3, maxticks=9)
        ax.xaxis.set_major_locator(locator)
        formatter = dates.ConciseDateFormatter(
            locator,
            formats=["%Y", "%b\n%Y", *["%d %b"] * 4],
            zero_formats=["%Y", "%b\n%Y", "%d %b\n%Y", *["%d %b"] * 3],
            show_offset=False,
        )
        ax.xaxis.set_major_formatter(formatter)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.set_xlabel("Period")
