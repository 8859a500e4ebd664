"""The templates, and the script and style sheet that every chart needs."""

import base64
import hashlib
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd

from bassfit import __version__
from bassfit.section import Figure

_LONGEST_FIGURE = 48  # characters, with its range


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(version=__version__, **values)


def chart_script() -> str:
    """Load it once, at any time. It also serves the charts that are put into the page later."""
    return _asset("chart.js")


def chart_style() -> str:
    """Every rule in it is confined to the charts."""
    return _asset("chart.css")


def _asset(name: str) -> str:
    return (files("bassfit.report") / "templates" / name).read_text("utf-8")


def _picture(figure: Figure) -> object:
    from bassfit.report.figures import picture  # Matplotlib is slow to load, and seldom needed

    return picture(figure)


def _holds_words(frame: pd.DataFrame) -> list[bool]:
    """For each column, whether it is mostly words, which read best from the left."""
    return [
        not at or 2 * sum(_is_words(str(cell)) for cell in column) > len(column)
        for at, (_, column) in enumerate(frame.head(50).items())
    ]


def _is_words(cell: str) -> bool:
    return len(cell) > _LONGEST_FIGURE or (cell[:1].isalpha() and not any(map(str.isdigit, cell)))


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("bassfit.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(picture=_picture, words=_holds_words)
    script = chart_script()
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    templates.globals.update(script=script, script_digest=digest, chart_style=chart_style())
    return templates
