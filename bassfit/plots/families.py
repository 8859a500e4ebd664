"""Several products on one pair of axes."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from bassfit.plots.style import GREY, INK, SERIES_COLOURS, shortened, styled_axes
from bassfit.plots.timeline import label_time, x_values
from bassfit.results.interval import Interval

_COLOURS = (*SERIES_COLOURS, INK, GREY)
_HEADROOM = 2.5  # the axis stops at this many times the medians and the history


def plot_members(
    past: Mapping[str, pd.Series], label: str, ax: Axes | None = None, *,
    trends: Sequence[np.ndarray] = (), periods: pd.Index | None = None,
    draws: np.ndarray | None = None, percent: bool = False,
) -> Axes:  # fmt: skip
    """Each member's `past` figures, with `trends` through them or with `draws` of its future.

    `draws` is members x draws x `periods`, and shows as a median within its 80% band.
    """
    ax, lines, top, highest = styled_axes(ax), [], 0.0, 0.0
    for at, (own, colour) in enumerate(zip(past.values(), _COLOURS, strict=False)):
        x = x_values(own.index)
        style = "none" if trends else "-"
        lines += ax.plot(x, own, color=colour, marker="o", markersize=2.5, lw=1, linestyle=style)
        top = max(top, np.nanmax(own.to_numpy(float), initial=0))
        if at < len(trends):
            ax.plot(x, trends[at], color=colour, linewidth=1.8)
        if draws is not None and periods is not None:
            x, (median, low, high) = x_values(periods), Interval.of(draws[at])
            single = len(periods) == 1
            ax.plot(x, median, color=colour, linewidth=2, marker="o" if single else None)
            band = ax.vlines if single else ax.fill_between
            band(x, low, high, color=colour, alpha=0.17, linewidth=12 if single else 0)
            top, highest = max(top, median.max()), max(highest, high.max())
    if any(map(len, past.values())):
        ax.set_ylim(bottom=0)
        if highest > _HEADROOM * top > 0 and not percent:
            ax.set_ylim(top=_HEADROOM * top)
            ax.set_title("A band goes on above the plot", loc="right", fontsize="small")
    else:
        ax.axhline(0, color=INK, linewidth=0.8)
    if percent:
        ax.yaxis.set_major_formatter(PercentFormatter(1.0, decimals=0))
    ax.set_ylabel(label)
    label_time(ax, next(iter(past.values())).index)
    # Given here, because Matplotlib drops a label that starts with an underscore.
    ax.legend(lines, [shortened(name) for name in past], frameon=False)
    return ax
