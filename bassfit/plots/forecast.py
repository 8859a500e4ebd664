"""Sales, their trend and their forecast."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bassfit.periods.calendar import run_of
from bassfit.plots.style import BLUE, GREEN, INK, ORANGE, PURPLE, RED, shortened, styled_axes
from bassfit.plots.timeline import label_time, x_values
from bassfit.sales.promotions import promoted_periods
from bassfit.sales.series import Sales, per_period

_PROMOTION_COLOURS = (GREEN, PURPLE, RED)
_MOST_MARKERS = 80
_HEADROOM = 4  # the axis stops at this many times the medians and the history


def plot_forecast(
    sales: Sales,
    periods: pd.Index,
    frame: pd.DataFrame,
    ax: Axes | None = None,
    *,
    sold_before: float | None = None,
) -> Axes:
    """Sales per period; or, given what `sold_before` the history, their running total."""
    ax = styled_axes(ax)
    kind, past = "sales", per_period(sales)
    if sold_before is not None:
        kind = "cumulative"
        past = np.where(np.isnan(sales.values), np.nan, sold_before + np.nancumsum(sales.values))
    if sales.total:  # before launch there is no history
        plot_history(ax, sales, past)
    plot_bands(ax, periods, frame, kind)
    mark_promotions(ax, sales, len(sales) + len(periods))

    top = max(np.nanmax(past, initial=0), frame[f"{kind}_50"].max())
    if frame[f"{kind}_90"].max() > _HEADROOM * top:
        ax.set_ylim(top=_HEADROOM * top)
        ax.set_title("The band goes on above the plot", loc="right", fontsize="small")
    unit = "in all" if sold_before is not None else f"per {sales.frequency}"
    return finished(ax, sales, unit)


def plot_trend(sales: Sales, trend: np.ndarray, ax: Axes | None = None) -> Axes:
    ax = styled_axes(ax)
    plot_history(ax, sales, per_period(sales))
    mark_promotions(ax, sales, len(sales))
    x = x_values(sales.periods)
    ax.plot(x, trend[1], color=ORANGE, linewidth=2, label="Trend")
    ax.fill_between(x, trend[0], trend[2], color=ORANGE, alpha=0.25, linewidth=0, label="80% range")
    return finished(ax, sales, f"per {sales.frequency}")


def plot_extra(
    periods: pd.Index, frame: pd.DataFrame, period_name: str, ax: Axes | None = None
) -> Axes:
    ax = styled_axes(ax)
    ax.axhline(0, color=INK, linewidth=0.8)
    plot_bands(ax, periods, frame, "extra", "Median")
    ax.set_ylabel(f"Extra sales, per {period_name}")
    label_time(ax, periods)
    ax.legend(frameon=False)
    return ax


def plot_history(ax: Axes, sales: Sales, values: np.ndarray, label: str = "Sold") -> None:
    marker = "o" if np.count_nonzero(~np.isnan(values)) <= _MOST_MARKERS else None
    style = {"marker": marker, "markersize": 3.5, "linewidth": 1.2 if marker else 0.8}
    ax.plot(x_values(sales.periods), values, color=INK, label=label, zorder=3, **style)  # type: ignore[arg-type]


def mark_promotions(ax: Axes, sales: Sales, stop: int) -> None:
    """Shade the promoted periods before `stop`, each from halfway to its neighbours."""
    if not (promoted := promoted_periods(sales)):
        return
    x = x_values(run_of(sales.periods, 0, stop + 1))
    x = x.astype("datetime64[s]") if x.dtype.kind == "M" else x
    edges = x - (x[1] - x[0]) / 2
    for lane, (one, colour) in enumerate(zip(promoted, cycle(_PROMOTION_COLOURS))):
        # Overlapping shades would be unreadable, so several drivers each get a strip at the foot.
        foot, top, alpha = (0, 1, 0.14) if len(promoted) == 1 else (lane / 40, (lane + 1) / 40, 0.6)
        for at, (start, end) in enumerate(one.runs(stop)):
            label = None if at else legend_text(one.label)
            left, right = edges[start], edges[end]
            ax.axvspan(left, right, foot, top, color=colour, alpha=alpha, lw=0, label=label)


def legend_text(text: str) -> str:
    """Matplotlib leaves out a label that starts with an underscore."""
    return " " * text.startswith("_") + shortened(text)


def plot_bands(
    ax: Axes, periods: pd.Index, frame: pd.DataFrame, kind: str, label: str = "Median forecast"
) -> None:
    x = x_values(periods)
    single = len(periods) == 1
    ax.plot(x, frame[f"{kind}_50"], color=BLUE, linewidth=2, marker="o" * single, label=label)
    for low, high, alpha in ((25, 75, 0.3), (10, 90, 0.15)):
        ends = frame[f"{kind}_{low}"], frame[f"{kind}_{high}"]
        band = ax.vlines if single else ax.fill_between
        band(x, *ends, color=BLUE, alpha=alpha, linewidth=12 * single, label=f"{high - low}% range")


def finished(ax: Axes, sales: Sales, unit: str) -> Axes:
    ax.set_ylim(bottom=0)
    ax.set_ylabel(f"{shortened(sales.name)}, {unit}")
    label_time(ax, sales.periods)
    ax.legend(frameon=False, loc="best")
    return ax
