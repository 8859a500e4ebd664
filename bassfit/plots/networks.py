"""One product on several networks."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from bassfit.plots.sales import finished, plot_history
from bassfit.plots.style import SERIES_COLOURS, shortened, styled_axes
from bassfit.plots.timeline import label_time, x_values
from bassfit.sales.series import Sales, per_period

_DASHES = ("-", "--", "-.", ":")


def plot_forecasts(
    sales: Sales, periods: pd.Index, frames: dict[str, pd.DataFrame], ax: Axes | None = None
) -> Axes:
    ax = styled_axes(ax)
    past, x = per_period(sales), x_values(periods)
    plot_history(ax, sales, past)
    _lines(ax, x, {name: frame["sales_50"].to_numpy() for name, frame in frames.items()})
    top = ax.get_ylim()[1] * 1.8
    name, first = next(iter(frames.items()))
    ends = first["sales_10"], first["sales_90"]
    ax.fill_between(
        x,
        *ends,
        color=SERIES_COLOURS[0],
        alpha=0.12,
        lw=0,
        label=f"80% range, {shortened(name, 20)}",
    )
    ax.set_ylim(top=min(ax.get_ylim()[1], top))
    return finished(ax, sales, f"per {sales.frequency}")


def plot_curves(
    periods: pd.Index, shares: dict[str, np.ndarray], period_name: str, ax: Axes | None = None
) -> Axes:
    ax = styled_axes(ax)
    _lines(ax, x_values(periods), shares)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_ylim(bottom=0)
    ax.set_ylabel(f"Share of the market, per {period_name}")
    label_time(ax, periods)
    ax.legend(frameon=False)
    return ax


def _lines(ax: Axes, x: np.ndarray, lines: dict[str, np.ndarray]) -> None:
    for (name, y), colour, dashes in zip(lines.items(), cycle(SERIES_COLOURS), cycle(_DASHES)):
        ax.plot(x, y, color=colour, linestyle=dashes, linewidth=1.8, label=shortened(name, 28))
