"""Pictures of a fit to who adopted when."""

from collections.abc import Callable, Mapping

import numpy as np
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
    """Bars between `edges`, per unit of time. `label` names the period that starts at an edge."""
    ax = styled_axes(ax)
    widths = np.diff(edges)
    middles, own = edges[:-1] + widths / 2, (counts - persuaded) / widths
    ax.bar(middles, own, 0.9 * widths, color=SKY, label="On their own")
    ax.bar(middles, persuaded / widths, 0.9 * widths, own, color=ORANGE, label="Through neighbours")
    ax.plot(middles, expected / widths, ".-", color=INK, label="Expected by the model")
    room = ax.bbox.width / ax.figure.dpi / _INCHES_A_LETTER / (len(label(edges[-2])) + 3)
    ticks = edges[: -1 : int(np.ceil(len(widths) / room))]
    ax.set_xticks(ticks + (0 if exact else 0.5), [label(tick) for tick in ticks])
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


def _legend_above(ax: Axes) -> None:
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize="small")
