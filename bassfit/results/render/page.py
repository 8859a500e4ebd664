"""A report as one self-contained HTML page, and its tables and figures as fragments of one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from markupsafe import Markup

from bassfit.results.chart import Chart
from bassfit.results.render.chart import chart_html
from bassfit.results.render.sparklines import sparkline
from bassfit.results.render.templating import render
from bassfit.results.report import Medium, Picture, Report, Tile, dateline, flagged, without_flags
from bassfit.results.table import Column, IntervalColumn, SparklineColumn, Table

_FOLDED_ROWS = 250  # in a group; a browser lays out only the groups that are open


def page_html(report: Report) -> str:
    """Render the whole report."""
    return render(
        "page.html",
        report=report,
        sections=report.sections_for(Medium.PAGE),
        flagged=lambda warning: flagged(without_flags(warning)),
        dateline=dateline(report),
        tiles_html=tiles_html,
        figure_html=figure_html,
        table_html=table_html,
    )


def tiles_html(tiles: Sequence[Tile]) -> Markup:
    """Render the figures that open a page."""
    return Markup(render("tiles.html", tiles=tiles))


def figure_html(figure: Chart | Picture) -> Markup:
    """Render a chart as markup, or a picture as an image inside the page."""
    if isinstance(figure, Chart):
        return chart_html(figure)
    from bassfit.results.render.pictures import images_of  # Matplotlib is slow to load

    return Markup(render("picture.html", caption=figure.caption, images=images_of(figure)))


def table_html(table: Table) -> Markup:
    """Render a table. Rows beyond its `open_rows` are folded away, in groups."""
    rows = list(zip(*map(_cells, table.columns), strict=True))
    shown = table.open_rows
    groups = [(0, rows[:shown], False)] if shown else []
    groups += [(at, rows[at:][:_FOLDED_ROWS], True) for at in range(shown, len(rows), _FOLDED_ROWS)]
    return Markup(render("table.html", table=table, groups=groups if rows else []))


def _cells(column: Column) -> list[Any]:
    if isinstance(column, SparklineColumn):
        return ["" if own is None else sparkline(*own) for own in column.values]
    if isinstance(column, IntervalColumn):
        pairs = zip(column.medians().texts(), column.ranges().texts(), strict=True)
        return [Markup("{} <small>{}</small>").format(*pair) for pair in pairs]
    if column.marks is None:
        return column.texts()
    pairs = zip(replace(column, marks=None).texts(), column.marks, strict=True)
    return [Markup("{}<strong>{}</strong>").format(*pair) if pair[1] else pair[0] for pair in pairs]
