"""The one look that every plot shares. Colours are from Okabe and Ito's colour-blind-safe set."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from bassfit.wording import amount

BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9",
)  # fmt: skip
INK, GREY = "#222222", "#8A8A8A"
SERIES_COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY)
FIGURE_SIZE = (8.0, 4.0)

_MOST_MARKERS = 80


def styled_axes(ax: Axes | None = None) -> Axes:
    """Give `ax`, or the axes of a new figure, the shared style."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=FIGURE_SIZE, layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.grid(axis="y", color="#E6E6E6", linewidth=0.8)
    ax.set_axisbelow(True)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value, digits=5)))
    return ax


def history_style(count: int) -> dict[str, Any]:
    """Return the style of a line through `count` figures: with dots, if there is room."""
    if count <= _MOST_MARKERS:
        return {"marker": "o", "markersize": 3.5, "linewidth": 1.2, "zorder": 3}
    return {"linewidth": 0.8, "zorder": 3}


def legend_text(text: str) -> str:
    """Fit users' text to a legend, which would leave out a label that starts with an underscore."""
    return f" {shortened(text)}" if text.startswith("_") else shortened(text)


def shortened(text: str, most: int = 36) -> str:
    """Fit users' text to a label."""
    return literal(text if len(text) <= most else text[: most - 1] + "…")


def literal(text: str) -> str:
    """Escape the dollar signs in users' text, which Matplotlib would read as mathematics."""
    return text.replace("$", r"\$")
