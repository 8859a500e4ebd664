"""A spending plan."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bassfit.periods.calendar import run_of
from bassfit.plots.style import (
    INK,
    SERIES_COLOURS,
    legend_text,
    styled_axes,
)
from bassfit.plots.timeline import label_time, x_values

_FEWEST_PAST = 12  # periods of past spending to show; twice the horizon if that is more


def plot_spending(
    periods: pd.Index,
    spending: Mapping[str, tuple[np.ndarray, np.ndarray]],
    even: float,
    period_name: str,
    ax: Axes | None = None,
) -> Axes:
    """Draw stacked bars of each driver's past and planned amounts, with the past ones paler."""
    ax = styled_axes(ax)
    shown = min(len(next(iter(spending.values()))[0]), max(2 * len(periods), _FEWEST_PAST))
    x = x_values(run_of(periods, -shown, len(periods) + 1))
    x = x.astype("datetime64[s]") if x.dtype.kind == "M" else x
    x, width = x[:-1], np.diff(x).min() * 0.85
    below = np.zeros(len(x))
    for (name, (past, planned)), colour in zip(spending.items(), cycle(SERIES_COLOURS)):
        ax.bar(x[:shown], past[-shown:], width, below[:shown], color=colour, alpha=0.35)
        ax.bar(x[shown:], planned, width, below[shown:], color=colour, label=legend_text(name))
        below += np.concatenate([past[-shown:], planned])
    ends = [x[shown] - width / 2, x[-1] + width / 2]
    ax.plot(ends, [even, even], color=INK, linestyle="--", linewidth=1.2, label="Spread evenly")
    ax.set_ylim(0, 1.25 * max(below.max(), even) or 1)  # room for the legend
    ax.set_ylabel(f"Spending, per {period_name}")
    label_time(ax, periods)
    ax.legend(frameon=False, ncols=3, loc="upper right")
    return ax
