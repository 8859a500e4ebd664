"""Past launches, each from its own start."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bassfit.plots.style import GREY, INK, SERIES_COLOURS, shortened, styled_axes


def plot_launches(
    launches: Mapping[str, np.ndarray],
    own: tuple[str, np.ndarray],
    labels: tuple[str, str],
    ax: Axes | None = None,
) -> Axes:
    """A few launches in colour or many in grey, and `own` in black. `labels` name the axes."""
    ax, few = styled_axes(ax), len(launches) <= len(SERIES_COLOURS)
    lines, names = [], []
    for at, (name, values) in enumerate(launches.items()):
        colour, width = (SERIES_COLOURS[at], 1.3) if few else (GREY, 0.5)
        drawn = ax.plot(np.arange(1, len(values) + 1), values, color=colour, linewidth=width)
        if few or not at:
            lines += drawn
            names.append(shortened(name, 24) if few else "Each launch")
    lines += ax.plot(np.arange(1, len(own[1]) + 1), own[1], color=INK, linewidth=2.5)
    tops = [values.max() for values in launches.values()]
    ax.set_ylim(0, 1.1 * max(own[1].max(), max(tops) if few else np.percentile(tops, 80)))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel=labels[0], ylabel=labels[1])
    ax.legend(lines, [*names, own[0]], frameon=False)
    return ax
