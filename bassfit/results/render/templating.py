"""The templates, and the script and style sheet that every chart needs."""

import base64
import hashlib
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2

from bassfit import __version__


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(version=__version__, **values)


def chart_script() -> str:
    """Return the charts' script.

    Load it once, at any time. It also serves the charts that are put into the page later.
    """
    return _asset("chart.js")


def chart_style() -> str:
    """Return the style sheet of charts and tiles. Every rule in it is confined to those."""
    return _asset("chart.css")


def _asset(name: str) -> str:
    return (files("bassfit.results.render") / "templates" / name).read_text("utf-8")


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("bassfit.results.render"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    script = chart_script()
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    templates.globals.update(script=script, script_digest=digest, chart_style=chart_style())
    return templates
