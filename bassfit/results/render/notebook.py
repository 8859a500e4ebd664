"""A report as a notebook displays it: HTML with no script or style sheet."""

from collections.abc import Iterable
from html import escape

from bassfit.results.render.terminal import abridged
from bassfit.results.report import Medium, Report, Section, flagged
from bassfit.results.table import Table


def notebook_html(report: Report) -> str:
    """Render the report without its figures, which `plot` methods draw."""
    sections = report.sections_for(Medium.BRIEF)
    parts = [
        _tagged("p", filter(None, [report.subtitle, *map(flagged, report.warnings)])),
        *map(_section_html, report.news),
        _tagged("p", report.lead),
        _list(f"{card.text} {card.basis}" for card in report.cards),
    ]
    for section in sections:
        if len(sections) > 1:
            parts.append(_tagged("h4", [section.title]))
        parts.append(_section_html(section))
    # The classes keep a notebook from setting "$5 & $6" as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _section_html(section: Section) -> str:
    opening = _tagged("p", [*map(flagged, section.warnings), *section.sentences])
    tables = "".join(_table_html(table) for table in section.tables if len(table))
    return opening + _list(section.points) + tables + _tagged("p", section.notes)


def _table_html(whole: Table) -> str:
    table, rest = abridged(whole)
    caption = _tagged("caption", filter(None, [table.caption]))
    head = _tagged("th", (column.name for column in table.columns))
    rows = zip(*(column.texts() for column in table.columns), strict=True)
    body = "".join(f"<tr>{_tagged('td', row)}</tr>" for row in rows)
    return f"<table>{caption}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>" + _tagged(
        "p", rest
    )


def _list(points: Iterable[str]) -> str:
    items = _tagged("li", points)
    return f"<ul>{items}</ul>" if items else ""


def _tagged(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
