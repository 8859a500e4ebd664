"""Plots as images that a page can carry inside itself."""

import base64
import io
import warnings
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure as Canvas

from bassfit.section import Figure

_WIDE, _NARROW = (8.0, 3.6), (4.2, 3.4)  # inches; a phone gets its own, or the text would be tiny
# Text stays text, so that the browser's fonts show any script. The salt makes the file repeatable.
_SVG: Any = {"svg.fonttype": "none", "svg.hashsalt": "bassfit", "text.usetex": False}


class Picture(NamedTuple):
    caption: str
    wide: str
    narrow: str


def picture(figure: Figure) -> Picture:
    caption, draw = figure
    sources = []
    for size in (_WIDE, _NARROW):
        content = io.BytesIO()
        with matplotlib.rc_context(_SVG), warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="Glyph|Matplotlib currently does not")
            canvas = Canvas(figsize=size, layout="constrained")
            draw(canvas.add_subplot())
            canvas.savefig(content, format="svg", metadata={"Date": None, "Creator": None})
        sources.append("data:image/svg+xml;base64," + base64.b64encode(content.getvalue()).decode())
    return Picture(caption, *sources)
