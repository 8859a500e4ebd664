"""A `Chart` drawn with Matplotlib."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from bassfit.periods.calendar import run_of
from bassfit.plots.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PURPLE,
    RED,
    history_style,
    legend_text,
    shortened,
    styled_axes,
)
from bassfit.plots.timeline import label_time, x_values
from bassfit.results.chart import EARLIER, Chart, Trace, runs_of, values_of
from bassfit.results.render.axes import scale_for

_COLOURS = {
    "sold": INK,
    "forecast": BLUE,
    "trend": ORANGE,
    "actual": RED,
    "against": PURPLE,
    "earlier": "#9a9a9a",
}
_PROMOTION_COLOURS = (GREEN, PURPLE, RED)


def plot_chart(chart: Chart, ax: Axes | None = None, measure: str = "sales") -> Axes:
    """Draw one of the chart's measures, on the scale that a page would open it with."""
    ax, traces = styled_axes(ax), chart.measures[measure]
    for trace in traces:
        _draw(ax, x_values(chart.periods), trace)
    _mark(ax, chart.periods, chart.marked)
    unit = "in all" if measure == "cumulative" else f"per {chart.period_name}"
    if chart.needs_log_scale(measure):
        ticks, formatter = scale_for(values_of(traces), True).ticks, ax.yaxis.get_major_formatter()
        ax.set(yscale="log", yticks=ticks, ylim=(ticks[0], ticks[-1]))
        ax.yaxis.set(major_formatter=formatter, minor_locator=NullLocator())
        unit += " (log scale)"
    elif chart.signed:
        ax.axhline(0, color=INK, linewidth=0.8)
    elif ax.get_yscale() != "log":  # as axes that it shares may be
        ax.set_ylim(bottom=0)
    ax.set_ylabel(f"{shortened(chart.title)}, {unit}")
    label_time(ax, chart.periods)
    ax.legend(frameon=False)
    return ax


def _draw(ax: Axes, x: np.ndarray, trace: Trace) -> None:
    known, colour = np.flatnonzero(~np.isnan(trace.line)), _COLOURS[trace.style]
    if not len(known):
        return
    span, label = slice(known[0], known[-1] + 1), legend_text(trace.name)
    if trace.style == "earlier":
        is_named = EARLIER not in ax.get_legend_handles_labels()[1]
        ax.plot(
            x[span],
            trace.line[span],
            color=colour,
            lw=1,
            zorder=1,
            label=EARLIER if is_named else None,
        )
        return
    if trace.style == "against":
        ax.plot(
            x[span], trace.line[span], "o" if len(known) == 1 else "--", color=colour, label=label
        )
        return
    if not trace.bands:
        ax.plot(x[span], trace.line[span], color=colour, label=label, **history_style(len(known)))
        return
    is_single = len(known) == 1  # which makes no line, and no area
    ax.plot(x[span], trace.line[span], "o" if is_single else "-", color=colour, lw=2, label=label)
    band, width = (ax.vlines, 12) if is_single else (ax.fill_between, 0)
    for name, (low, high) in trace.bands.items():
        alpha = 0.16 if name == "80% range" else 0.3
        is_named = name not in ax.get_legend_handles_labels()[1]
        style = {"color": colour, "alpha": alpha, "lw": width, "label": name if is_named else None}
        band(x[span], low[span], high[span], **style)  # type: ignore[arg-type]


def _mark(ax: Axes, periods: pd.Index, marked: Mapping[str, np.ndarray]) -> None:
    """Shade the promoted periods, each from halfway to its neighbours."""
    x = x_values(run_of(periods, 0, len(periods) + 1))
    x = x.astype("datetime64[s]") if x.dtype.kind == "M" else x
    edges = x - (x[1] - x[0]) / 2
    for lane, (name, colour) in enumerate(zip(marked, cycle(_PROMOTION_COLOURS))):
        # Overlapping shades would be unreadable, so several drivers each get a strip at the foot.
        foot, top, alpha = (0, 1, 0.14) if len(marked) == 1 else (lane / 40, (lane + 1) / 40, 0.6)
        for at, run in enumerate(runs_of(marked[name])):
            label = None if at else legend_text(name)
            left, right = edges[run[0]], edges[run[-1] + 1]
            ax.axvspan(left, right, foot, top, color=colour, alpha=alpha, lw=0, label=label)
