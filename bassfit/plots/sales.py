"""A product's sales, as the ground of a picture that adds more."""

import numpy as np
from matplotlib.axes import Axes

from bassfit.plots.style import INK, history_style, shortened
from bassfit.plots.timeline import label_time, x_values
from bassfit.sales.series import Sales


def plot_history(ax: Axes, sales: Sales, values: np.ndarray) -> None:
    """Draw `values`, one for each period of `sales`, as what sold."""
    style = history_style(int(np.isfinite(values).sum()))
    ax.plot(x_values(sales.periods), values, color=INK, label="Sold", **style)


def finished(ax: Axes, sales: Sales, unit: str) -> Axes:
    """Label the axes, and add the legend."""
    ax.set_ylim(bottom=0)
    ax.set_ylabel(f"{shortened(sales.name)}, {unit}")
    label_time(ax, sales.periods)
    ax.legend(frameon=False, loc="best")
    return ax
