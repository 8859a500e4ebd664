"""Pictures of a fit to who adopted when."""

from collections.abc import Callable, Mapping
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from bassfit.plots.style import BLUE, GREY, INK, ORANGE, SKY, styled_axes
from bassfit.wording import amount

_INCHES_A_LETTER = 0.11


def plot_causes(
    edges: np.ndarray,
    counts: np.ndarray,
    persuaded: np.ndarray,
    expected: np.ndarray,
    label: Callable[[float], str],
    exact: bool,
    ax: Axes | None = None,
) -> Axes:
    """Draw bars between `edges`, per unit of time.

    `label` names the period that starts at an edge.
    """
    ax = styled_axes(ax)
    widths = np.diff(edges)
    middles, own = edges[:-1] + widths / 2, (counts - persuaded) / widths
    ax.bar(middles, own, 0.9 * widths, color=SKY, label="On their own")
    ax.bar(middles, persuaded / widths, 0.9 * widths, own, color=ORANGE, label="Through neighbours")
    ax.plot(middles, expected / widths, ".-", color=INK, label="Expected by the model")
    _label_periods(ax, edges, label, exact)
    ax.set_ylim(0, 1.05 * (np.maximum(counts, expected) / widths).max())
    _legend_above(ax)
    return ax


def plot_rates(
    prior: Mapping[str, np.ndarray],
    posterior: Mapping[str, np.ndarray],
    unit: str,
    ax: Axes | None = None,
) -> Axes:
    """Each rate's median, low and high end."""
    ax = styled_axes(ax)
    for ranges, shift, colour, name in (
        (prior, -0.12, GREY, "Prior"),
        (posterior, 0.12, BLUE, "Given the adoptions"),
    ):
        median, low, high = np.array(list(ranges.values())).T
        rows = np.arange(len(ranges)) + shift
        ax.hlines(rows, low, high, colour, linewidth=3, label=name)
        ax.plot(median, rows, "o", color=colour)
    ax.set(xscale="log", xlabel=f"Rate per {unit}: median and 80% range")
    ax.set_yticks(range(len(prior)), list(prior))
    ax.set_ylim(len(prior) - 0.5, -0.5)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
    ax.xaxis.set_minor_formatter(NullFormatter())
    _legend_above(ax)
    return ax


def plot_future(
    edges: np.ndarray,
    past: np.ndarray,
    frame: pd.DataFrame,
    label: Callable[[float], str],
    exact: bool,
    ax: Axes | None = None,
) -> Axes:
    """Draw the counts of the `past` and then the forecast in `frame`, between `edges`."""
    ax = styled_axes(ax)
    widths, now = np.diff(edges), len(past)
    middles = edges[:-1] + widths / 2
    ax.bar(middles[:now], past / widths[:now], 0.9 * widths[:now], color=GREY, label="So far")
    rates = frame.filter(like="adoptions_").div(widths[now:], axis=0)
    ax.stairs(
        rates["adoptions_mean"], edges[now:], baseline=None, color=BLUE, lw=2, label="Expected"
    )
    for low, high, alpha in ((25, 75, 0.3), (10, 90, 0.15)):
        bottom, top = rates[f"adoptions_{low}"].to_numpy(), rates[f"adoptions_{high}"]
        style: dict = {"fill": True, "color": BLUE, "alpha": alpha, "lw": 0}
        ax.stairs(top, edges[now:], baseline=bottom, label=f"{high - low}% range", **style)
    _label_periods(ax, edges, label, exact)
    ax.set_ylim(bottom=0)
    _legend_above(ax)
    return ax


def plot_gains(table: pd.DataFrame, gifts: int, when: str, ax: Axes | None = None) -> Axes:
    """A bar for each row's `extra`, with a line from its `low` to its `high`."""
    ax = styled_axes(ax)
    names = [fill(name.capitalize(), 10) for name in table.index]
    ax.barh(names, table["extra"], 0.6, color=[ORANGE, SKY, SKY])
    ax.hlines(names, table["low"], table["high"], INK, label="80% range")
    ax.axvline(gifts, color=GREY, linestyle="--", label="Units given away")
    ax.set_yticks(range(len(names)), names)
    ax.set(xlabel=f"Extra adoptions {when}", ylim=(len(names) - 0.5, -0.5))
    ax.grid(False, axis="y")
    _legend_above(ax)
    return ax


def _label_periods(ax: Axes, edges: np.ndarray, label: Callable[[float], str], exact: bool) -> None:
    """Label as many evenly spaced periods as there is room for."""
    room = ax.bbox.width / ax.figure.dpi / _INCHES_A_LETTER / (len(label(edges[-2])) + 3)
    width = edges[1] - edges[0]
    ticks = np.arange(0, edges[-1] - width / 2, width * np.ceil(edges[-1] / width / room))
    ax.set_xticks(ticks + (0 if exact else 0.5), [label(tick) for tick in ticks])


def _legend_above(ax: Axes) -> None:
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize="small")
