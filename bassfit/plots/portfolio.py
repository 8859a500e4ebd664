"""Many series side by side."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from bassfit.plots.style import BLUE, RED, literal, styled_axes
from bassfit.sales.series import Sales, per_period
from bassfit.wording import amount

_LONGEST_NAME = 22
_WIDEST_LINEAR = 100  # the largest total over the smallest, beyond which the scale is logarithmic
_WIDTH, _HEIGHT = 300, 99  # of a sparkline, in whole numbers that keep a page of 1,000 small
_MOST_PAST, _MOST_AHEAD = 40, 12
_HEADROOM = 2


def plot_totals(
    totals: pd.DataFrame, doubtful: Sequence[bool], label: str, ax: Axes | None = None
) -> Axes:
    """A row for each series, from the columns `total_10`, `total_50` and `total_90`."""
    ax = styled_axes(ax)
    low, median, high = (totals[f"total_{level}"].to_numpy() for level in (10, 50, 90))
    rows, colours = np.arange(len(totals)), [RED if flag else BLUE for flag in doubtful]
    ax.hlines(rows, low, high, colors=colours, alpha=0.3, linewidth=7)
    ax.scatter(median, rows, color=colours, s=24, zorder=3)
    names = [
        literal(_shortened(name)) + " (unconverged)" * flag
        for name, flag in zip(totals.index, doubtful, strict=True)
    ]
    ax.set_yticks(rows, names)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    if median.min() > 0 and high.max() > _WIDEST_LINEAR * median.min():
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(numticks=4))
        ax.xaxis.set_minor_formatter(NullFormatter())
        label += " (log scale)"
    else:
        ax.set_xlim(left=0)
        ax.xaxis.set_major_locator(MaxNLocator(3))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
    ax.set_xlabel(label, loc="right")
    return ax


def _shortened(name: str) -> str:
    """Names in one portfolio often differ only at the end, so the middle goes."""
    shown, half = "".join(x if x.isprintable() else " " for x in name), _LONGEST_NAME // 2
    return shown if len(shown) <= _LONGEST_NAME else f"{shown[:half]}…{shown[1 - half :]}"


class Sparkline(NamedTuple):
    """The points of three SVG shapes, in a box 300 wide and 99 high."""

    past: str
    median: str
    band: str


def sparkline(sales: Sales, bands: Sequence[np.ndarray]) -> Sparkline:
    """The history and the forecast's low, median and high, on their own scale from zero."""
    values = per_period(sales)
    known = np.flatnonzero(~np.isnan(values))
    past = _thinned(np.column_stack([known, values[known]]), _MOST_PAST)
    times = len(sales) + np.arange(len(bands[0]))
    low, median, high = (_thinned(np.column_stack([times, band]), _MOST_AHEAD) for band in bands)
    solid = max(past[:, 1].max(), median[:, 1].max())
    top = np.clip(high[:, 1].max(), solid, _HEADROOM * solid) or 1.0

    def points(*parts: np.ndarray) -> str:
        x, y = np.concatenate(parts).T
        pairs = np.column_stack([x / times[-1] * _WIDTH, (1 - np.minimum(y / top, 1)) * _HEIGHT])
        return " ".join(f"{across:.0f},{down:.0f}" for across, down in pairs.tolist())

    return Sparkline(points(past), points(past[-1:], median), points(past[-1:], high, low[::-1]))


def _thinned(points: np.ndarray, most: int) -> np.ndarray:
    """Means of neighbours, since picking every few would show seasons that are not there."""
    if len(points) <= most:
        return points
    return np.array([group.mean(axis=0) for group in np.array_split(points, most)])
