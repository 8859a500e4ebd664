"""Pictures of a simulation: its curves, and a lattice at one time."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from bassfit.plots.style import GREY, INK, ORANGE, SERIES_COLOURS, literal, styled_axes
from bassfit.results.interval import Interval

_STATES = {"Not adopted": "#FFFFFF", "Contagious": ORANGE, "Recovered": INK}


def plot_curves(
    t: np.ndarray, shares: Mapping[str, np.ndarray], title: str, ax: Axes | None = None
) -> Axes:
    """The mean of each of `shares`, runs x len(t), within a band of 80% of the runs."""
    ax = styled_axes(ax)
    runs = len(next(iter(shares.values())))
    for (label, values), colour in zip(shares.items(), SERIES_COLOURS, strict=False):
        ax.plot(t, values.mean(0), color=colour, linewidth=2, label=label)
        if runs > 1:
            _, low, high = Interval.of(values)
            ax.fill_between(t, low, high, color=colour, alpha=0.25, linewidth=0)
    ax.set(xlabel="Time since launch", ylabel="Share of the market", xlim=(0, t[-1]))
    ax.set_ylim(bottom=0, auto=None)
    ax.set_title(literal(title), loc="left", fontsize="medium", wrap=True)
    ax.yaxis.set_major_formatter(PercentFormatter(xmax=1))
    note = f"Mean and 80% of {runs:,} runs" if runs > 1 else None
    ax.legend(title=note, frameon=False, alignment="left")
    return ax


def plot_lattice(states: np.ndarray, title: str, ax: Axes | None = None) -> Axes:
    """Draw each node's state.

    `states` holds 0 for a non-adopter, 1 for a contagious adopter and 2 for a recovered one.
    """
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=(5, 5.4), layout="constrained")
    colours = np.round(255 * np.array([to_rgb(colour) for colour in _STATES.values()]))
    ax.imshow(colours.astype(np.uint8)[states])
    ax.set(xticks=[], yticks=[])
    ax.set_title(literal(title), loc="left", fontsize="medium")
    ax.spines[:].set_color(GREY)
    ax.legend(
        handles=[Patch(fc=colour, ec=GREY, label=state) for state, colour in _STATES.items()],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=3,
        frameon=False,
        fontsize="small",
        handlelength=1,
        columnspacing=1,
    )
    return ax
