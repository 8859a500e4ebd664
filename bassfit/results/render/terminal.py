"""A report as plain text."""

import textwrap
from collections.abc import Iterable

from bassfit.results.report import Medium, Report, Section, flagged
from bassfit.results.table import Table
from bassfit.wording import counted

_WIDTH = 88
_MOST_ROWS = 30


def terminal_text(report: Report) -> str:
    """Render the report without its figures. The answer comes first, and its source last."""
    sections = report.sections_for(Medium.BRIEF)
    blocks = [
        _wrapped(map(flagged, report.warnings)),
        *(block for news in report.news for block in _blocks(news)),
        _wrapped(report.lead),
        _wrapped((f"{card.text} {card.basis}" for card in report.cards), "- "),
    ]
    for section in sections:
        if len(sections) > 1:
            blocks.append(f"{section.title}\n{'-' * min(len(section.title), _WIDTH)}")
        blocks += _blocks(section)
    return "\n\n".join(filter(None, [*blocks, _wrapped([report.subtitle])]))


def abridged(table: Table) -> tuple[Table, list[str]]:
    """Cut a table down for a terminal or a notebook, and say how many rows are left out."""
    narrow = Table([column for column in table.columns if not column.is_detail], table.caption)
    if (rest := len(table) - _MOST_ROWS) <= 0:
        return narrow, []
    return narrow.rows(slice(_MOST_ROWS)), [f"And {counted(rest, 'more row')}."]


def _blocks(section: Section) -> list[str]:
    return [
        _wrapped([*map(flagged, section.warnings), *section.sentences]),
        _wrapped(section.points, "- "),
        *(_table_text(table) for table in section.tables if len(table)),
        _wrapped(section.notes),
    ]


def _table_text(whole: Table) -> str:
    table, rest = abridged(whole)
    aligned = []
    for column in table.columns:
        cells = [column.name, *column.texts()]
        width = max(map(len, cells))
        aligned.append([x.ljust(width) if column.is_words else x.rjust(width) for x in cells])
    lines = ["  ".join(row).rstrip() for row in zip(*aligned, strict=True)]
    return "\n".join(filter(None, [table.caption, *lines, *rest]))


def _wrapped(sentences: Iterable[str], bullet: str = "") -> str:
    return "\n".join(
        textwrap.fill(
            sentence, _WIDTH, initial_indent=bullet, subsequent_indent="  ", break_on_hyphens=False
        )
        for sentence in sentences
    )
