"""Orders and targets."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from bassfit.plots.style import BLUE, INK, ORANGE, shortened, styled_axes
from bassfit.plots.timeline import label_time, x_values
from bassfit.wording import amount


def plot_orders(
    table: pd.DataFrame, chosen: Mapping[str, float], name: str, ax: Axes | None = None
) -> Axes:
    """Draw what each size of order brings. `table` has a row like `chosen` for each quantity."""
    ax, x = styled_axes(ax), table["quantity"]
    if priced := "expected_profit" in table:
        ax.axhline(0, color=INK, linewidth=0.8)
        ends = table["profit_10"], table["profit_90"]
        ax.fill_between(x, *ends, color=BLUE, alpha=0.15, linewidth=0, label="80% range")
        ax.set_ylabel("Profit")
    else:
        _chance_axis(ax, "Chance of running out")
    column = "expected_profit" if priced else "chance_of_running_out"
    ax.plot(x, table[column], color=BLUE, linewidth=2, label="Expected" if priced else None)
    ax.plot(chosen["quantity"], chosen[column], "o", color=ORANGE, ms=9, label="This order")
    ax.xaxis.set_major_locator(MaxNLocator(4))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
    ax.set_xlabel(f"Size of the order ({shortened(name)})")
    ax.legend(frameon=False)
    return ax


def plot_chances(
    periods: pd.Index, chances: np.ndarray, label: str, ax: Axes | None = None
) -> Axes:
    ax = styled_axes(ax)
    marker = "o" if len(periods) <= 40 else None
    ax.plot(x_values(periods), chances, color=BLUE, linewidth=2, marker=marker, markersize=4)
    _chance_axis(ax, label)
    label_time(ax, periods)
    return ax


def _chance_axis(ax: Axes, label: str) -> None:
    ax.set_ylim(-0.02, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_ylabel(label)
