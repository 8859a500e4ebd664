"""The page and all else that is served as it stands. Nothing outside this list can be asked for."""

from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import jinja2

from bassfit import __version__
from bassfit.app.words import LABELS, in_plain_words
from bassfit.inference.model.priors.defaults import LIKES
from bassfit.periods.options import UNITS
from bassfit.periods.years import MONTHS
from bassfit.results.render.page import figure_html, table_html, tiles_html
from bassfit.results.render.templating import chart_script, chart_style
from bassfit.tables.limits import FILE_BYTES


class Example(NamedTuple):
    file: str
    title: str
    about: str
    choices: dict[str, str]


EXAMPLES = (
    Example(
        "ipod.csv",
        "The iPod, as of early 2007",
        "Apple's published quarterly sales, as compiled by barefigur.es. The forecast stands "
        "beside what happened, at a cut-off where it misses by about as much as usual. It is "
        "no test, since bassfit has learnt from the iPod.",
        {"until": "2007Q1", "like": "product"},
    ),
    Example(
        "tetracycline.csv",
        "A new drug, in a known market",
        "Doctors, of 125, who first prescribed it each month. From Coleman, Katz and Menzel, "
        "Medical Innovation (1966).",
        {"market_size": "125"},
    ),
    Example(
        "simulated_promotion.csv",
        "A launch with campaigns",
        "Simulated: two years of monthly sales, with a column that marks the campaigns.",
        {"driver": "campaign", "moves": "p"},
    ),
    Example(
        "simulated_regions.csv",
        "Five regions",
        "Simulated: one product launched in each region in turn, as a long table.",
        {},
    ),
)
_SCRIPTS = ("app.js", "form.js", "projects.js", "requests.js", "series.js")
_KINDS = {
    "product": "A product that others will replace",
    "title": "A film, game, book or show",
    "app": "An app or a digital service",
    "technology": "A whole new technology",
    "rollout": "A rollout, place by place",
    "cars": "A car model",
    "films": "A film",
    "groceries": "A grocery line",
}


class OwnFile(NamedTuple):
    content: str | bytes
    kind: str


def own_files() -> dict[str, OwnFile]:
    """Return the app's own files by address, without its leading slash."""
    here = files(__package__)
    page = (
        _templates()
        .get_template("app.html")
        .render(
            version=__version__,
            examples=EXAMPLES,
            kinds={kind: _KINDS.get(kind, kind) for kind in LIKES},
            units={unit: unit for unit in UNITS},
            months={month: month.title() for month in MONTHS[1:]},
            labels=LABELS,
            most_bytes=FILE_BYTES,
        )
    )
    return {
        "": OwnFile(page, "text/html"),
        "app.css": OwnFile((here / "static/app.css").read_bytes(), "text/css"),
        "chart.css": OwnFile(chart_style(), "text/css"),
        "chart.js": OwnFile(chart_script(), "text/javascript"),
        **{
            name: OwnFile((here / "static" / name).read_bytes(), "text/javascript")
            for name in _SCRIPTS
        },
        **{
            f"examples/{name}": OwnFile((here / "examples" / name).read_bytes(), "text/csv")
            for name, *_ in EXAMPLES
        },
    }


def part(macro: str, *values: Any) -> str:
    """A piece of the page's HTML, by its name in parts.html."""
    return str(getattr(_templates().get_template("parts.html").module, macro)(*values))


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("bassfit.app"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(table_html=table_html, figure_html=figure_html, tiles_html=tiles_html)
    templates.filters["plain"] = in_plain_words
    return templates
