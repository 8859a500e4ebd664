"""A fit against simulated consumers."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from bassfit.plots.sales import finished, plot_history
from bassfit.plots.style import BLUE, GREEN, GREY, ORANGE, literal, styled_axes
from bassfit.plots.timeline import x_values
from bassfit.results.interval import Interval
from bassfit.sales.series import Sales, per_period

_EDGE = 30.0  # a refit that is further off than this factor is drawn at it
_TICKS = {0.1: "1/10", 0.5: "1/2", 1: "1", 2: "2", 10: "10"}


def plot_recovery(
    ratios: dict[str, np.ndarray], factors: tuple[float, float], ax: Axes | None = None
) -> Axes:
    """A row of dots for each quantity, over bands that reach to each of `factors`."""
    ax = styled_axes(ax)
    for factor in factors:
        ax.axvspan(1 / factor, factor, color=GREEN, alpha=0.14, linewidth=0)
    ax.axvline(1, color=GREY, linewidth=0.8)
    for row, values in enumerate(ratios.values()):
        y = row + np.linspace(-0.27, 0.27, len(values))
        parts = (("o", (values >= 1 / _EDGE) & (values <= _EDGE)), ("<", values < 1 / _EDGE))
        for marker, these in (*parts, (">", values > _EDGE)):
            x = np.clip(values[these], 1 / _EDGE, _EDGE)
            ax.plot(x, y[these], marker, color=BLUE, markersize=3.5, alpha=0.75)
    ax.set_xscale("log")
    ax.set_xlim(1 / (1.2 * _EDGE), 1.2 * _EDGE)
    ax.set_xticks(list(_TICKS), list(_TICKS.values()))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_xlabel("Refitted / true")
    ax.set_yticks(range(len(ratios)), [literal(name) for name in ratios])
    ax.set_ylim(len(ratios) - 0.5, -0.5)
    return ax


def plot_histories(
    sales: Sales, figures: np.ndarray, first: dict[str, np.ndarray], ax: Axes | None = None
) -> Axes:
    """Draw the real sales among simulated ones.

    `figures` is periods x histories; `first` names lines of first purchases.
    """
    ax = styled_axes(ax)
    x = x_values(sales.periods)
    plot_history(ax, sales, per_period(sales))
    spread = np.array([per_period(replace(sales, values=one)) for one in figures.T])
    _, low, high = Interval.of(spread)
    ax.fill_between(x, low, high, color=BLUE, alpha=0.18, lw=0, label="Simulated, 80% range")
    for (name, y), colour, dashes in zip(first.items(), (ORANGE, BLUE), ("-", ":"), strict=False):
        ax.plot(x, y, dashes, color=colour, linewidth=2, label=f"First purchases: {name}")
    return finished(ax, sales, f"per {sales.frequency}")
