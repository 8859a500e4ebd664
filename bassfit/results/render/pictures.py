"""Plots as images that a page can carry inside itself."""

import base64
import io
import warnings
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure as Canvas

from bassfit.results.report import Picture

_WIDE, _NARROW = (8.0, 3.6), (4.2, 3.4)  # inches; a phone gets its own, or the text would be tiny
_PADDING = 5  # points
# Text stays text, so that the browser's fonts show any script. The salt makes the file repeatable.
_SVG: Any = {"svg.fonttype": "none", "svg.hashsalt": "bassfit", "text.usetex": False}


class Images(NamedTuple):
    """The data addresses of a picture's two SVG files."""

    wide: str
    narrow: str


def images_of(picture: Picture) -> Images:
    """Draw the picture for a wide screen and for a narrow one."""
    sources = []
    with matplotlib.rc_context(_SVG), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph|Matplotlib currently does not")
        canvas = Canvas(dpi=72)
        picture.draw(ax := canvas.add_subplot())
        for size in (_WIDE, _NARROW):
            canvas.set_size_inches(size)
            _fill(canvas, ax)
            canvas.savefig(
                content := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None}
            )
            sources.append(
                "data:image/svg+xml;base64," + base64.b64encode(content.getvalue()).decode()
            )
    return Images(*sources)


def _fill(canvas: Canvas, ax: Axes) -> None:
    """Leave just the room that the labels need. A layout engine would draw it all three times."""
    renderer = RendererSVG(*canvas.bbox.size, io.StringIO())
    outer, inner = ax.get_tightbbox(renderer, for_layout_only=True), ax.bbox
    assert outer is not None
    low, high = (
        (abs(x) + _PADDING) / canvas.bbox.size for x in (inner.p0 - outer.p0, outer.p1 - inner.p1)
    )
    ax.set_position((low[0], low[1], *np.maximum(1 - low - high, 0.2)))
