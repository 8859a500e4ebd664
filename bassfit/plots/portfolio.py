"""Many series side by side."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from bassfit.plots.style import BLUE, RED, literal, styled_axes
from bassfit.wording import amount

_LONGEST_NAME = 22
_WIDEST_LINEAR = 100  # the largest total over the smallest, beyond which the scale is logarithmic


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
        literal(_shortened(name)) + (" (unconverged)" if flag else "")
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
    """Cut out a long name's middle, since names in one portfolio often differ only at the end."""
    shown, half = "".join(x if x.isprintable() else " " for x in name), _LONGEST_NAME // 2
    return shown if len(shown) <= _LONGEST_NAME else f"{shown[:half]}…{shown[1 - half :]}"
