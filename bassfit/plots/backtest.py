"""A backtest's forecasts and scores."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from bassfit.plots.sales import finished, plot_history
from bassfit.plots.style import BLUE, GREY, INK, ORANGE, styled_axes
from bassfit.plots.timeline import x_values
from bassfit.sales.series import Sales, per_period

_STYLES = ((BLUE, "o"), (ORANGE, "s"), (GREY, "^"))


def plot_cuts(sales: Sales, frame: pd.DataFrame, ax: Axes | None = None) -> Axes:
    ax = styled_axes(ax)
    past = per_period(sales)
    plot_history(ax, sales, past)
    positions = pd.Index(sales.to_frame()["period"])
    for number, (_, rows) in enumerate(frame.groupby("cut", sort=False)):
        at = positions.get_indexer(rows["period"])
        x = x_values(sales.periods[at])
        low, median, high = (rows[f"sales_{level}"] / sales.spans[at] for level in (10, 50, 90))
        hidden = "_" if number else ""
        style = {"marker": "o", "markersize": 5, "markevery": [0]}
        ax.plot(x, median, color=BLUE, label=f"{hidden}Forecast from a cut", **style)  # type: ignore[arg-type]
        ax.fill_between(x, low, high, color=BLUE, alpha=0.13, lw=0, label=f"{hidden}80% range")
    ax.set_ylim(top=min(ax.get_ylim()[1], 2.5 * np.nanmax(past)))
    return finished(ax, sales, f"per {sales.frequency}")


def plot_errors(summary: pd.DataFrame, period_name: str, ax: Axes | None = None) -> Axes:
    ax = _by_horizon(summary.assign(score=np.exp(summary["error"])), period_name, ax)
    ax.set_ylim(bottom=1)
    ax.set_ylabel("Typical miss, as a factor")
    return ax


def plot_coverage(summary: pd.DataFrame, period_name: str, ax: Axes | None = None) -> Axes:
    with_intervals = summary[summary["method"].isin(summary["method"].unique()[:2])]
    ax = _by_horizon(with_intervals.assign(score=summary["coverage_80"]), period_name, ax)
    ax.axhline(0.8, color=INK, linewidth=0.8, linestyle="--")
    ax.set_ylim(-0.03, 1.03)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_ylabel("Held by the 80% range")
    return ax


def _by_horizon(scores: pd.DataFrame, period_name: str, ax: Axes | None) -> Axes:
    ax = styled_axes(ax)
    methods = scores.groupby("method", sort=False)
    for (method, rows), (colour, marker) in zip(methods, _STYLES, strict=False):
        ax.plot(rows["horizon"], rows["score"], color=colour, marker=marker, ms=4, label=method)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlabel(f"{period_name.capitalize()}s ahead")
    ax.legend(frameon=False)
    return ax
