"""A briefing: a report with the files and the JSON that go with it."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

import pandas as pd

from bassfit.files import Content, spreadsheet_text
from bassfit.output_files import FILES, MARKS
from bassfit.results.report import Report
from bassfit.results.result import Result, facts_of, news_of, report_of, section_of, tables_of

_BATCH = 10_000  # rows


@dataclass(frozen=True, eq=False)
class Briefing:
    """All that one run hands over. Each part is made only when it is asked for.

    Attributes:
        kind: the key in `FILES` that names its files.
        results: those whose tables are among the files.
        facts: gives the JSON.
        saved: gives the content of the saved fit, if there is one.
        archive: the files that keep earlier forecasts, as they are to be written.
    """

    kind: str
    report: Report
    results: Sequence[Result] = field(default=())
    facts: Callable[[], dict[str, Any]] = field(default=dict)
    saved: Callable[[], bytes] | None = None
    archive: Mapping[str, Content] = field(default_factory=dict)

    @classmethod
    def of(cls, kind: str, main: Result, others: Sequence[Result] = ()) -> "Briefing":
        """Brief on one result, with a section for each of the `others` ahead of its own."""
        report = with_sections(report_of(main), others)
        return cls(kind, report, [*others, main], lambda: facts_of(main, *others))

    def files(self) -> dict[str, Content]:
        """Return each file's content, by name."""
        tables, found = tables_of(*self.results), dict[str, Content]()
        for name in FILES[self.kind]:
            if name in tables:
                is_long = len(tables[name]) > _BATCH and name in MARKS
                found[name] = csv_pieces(tables[name]) if is_long else csv_text(tables[name])
            elif name.endswith((".html", ".xlsx")):
                found[name] = document(self.report, name)
            elif name.endswith(".nc") and self.saved:
                found[name] = self.saved()
        return found | dict(self.archive)


def with_sections(report: Report, results: Sequence[Result]) -> Report:
    """Add a section for each result, ahead of the report's own."""
    return replace(
        report,
        sections=[*map(section_of, results), *report.sections],
        news=[*news_of(results), *report.news],
    )


def document(report: Report, name: str | PurePath) -> str | bytes:
    """Render a workbook for a file whose name ends in .xlsx, and else a page."""
    if PurePath(name).suffix.lower() == ".xlsx":
        from bassfit.results.render.workbook import workbook_bytes

        return workbook_bytes(report)
    from bassfit.results.render.page import page_html

    return page_html(report)


def csv_pieces(frame: pd.DataFrame, header: bool = True) -> Iterator[bytes]:
    """Write a long table a piece at a time, so that its text is never all in memory."""
    for start in range(0, len(frame), _BATCH):
        piece = csv_text(frame.iloc[start : start + _BATCH], header and not start)
        yield piece.encode(errors="replace")


def csv_text(frame: pd.DataFrame, header: bool = True) -> str:
    """Write a table whose text a spreadsheet will not run as formulas."""

    def safe(cell: Any) -> Any:
        is_text = isinstance(cell, str) and not re.fullmatch(r"-\d+", cell)  # a period may be -1
        return spreadsheet_text(cell) if is_text else cell

    frame = frame.copy()
    for at, kind in enumerate(frame.dtypes):
        if kind.kind == "O":
            cells = frame.iloc[:, at].astype(object)
            changed = {x: safe(x) for x in cells.dropna().unique() if safe(x) is not x}
            frame.isetitem(at, cells.replace(changed) if changed else cells)
    return frame.rename(columns=safe).to_csv(index=False, header=header, lineterminator="\n")
