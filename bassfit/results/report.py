"""A report: all that a result has to say, as values that any renderer can show."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import Flag, auto
from typing import TYPE_CHECKING, NamedTuple

from bassfit.results.chart import Chart
from bassfit.results.table import LongTable, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Medium(Flag):
    """Where a section is shown."""

    BRIEF = auto()  # a terminal or a notebook
    PAGE = auto()
    WORKBOOK = auto()
    DOCUMENTS = PAGE | WORKBOOK
    READING = BRIEF | PAGE
    ALL = BRIEF | PAGE | WORKBOOK


class Picture(NamedTuple):
    """A Matplotlib plot, for what a `Chart` cannot describe."""

    caption: str
    draw: Callable[["Axes"], object]


class Tile(NamedTuple):
    """One figure to act on."""

    label: str
    figure: str
    details: Sequence[str] = ()


class Card(NamedTuple):
    """One finding, with how far the data decide it."""

    topic: str
    headline: str  # the answer in a few words
    text: str
    decided_by: str

    @property
    def basis(self) -> str:
        """`decided_by` as a sentence."""
        return BASES[self.decided_by]


BASES = {
    "data": "The data decide this.",
    "both": "The data and earlier launches both shape this.",
    "prior": "This rests on earlier launches more than on these data.",
    "given": "You set this.",
}


@dataclass(frozen=True)
class Section:
    """A titled part of a report. Its warnings come first, and then the rest in this order.

    Attributes:
        points: a list, shown with bullets.
        notes: small print.
        warnings: why not to rely on it. Each is a sentence that goes on from "WARNING: ".
        sheet_name: in a workbook, if the title will not do.
    """

    title: str
    sentences: Sequence[str] = ()
    points: Sequence[str] = ()
    tables: Sequence[Table] = ()
    figures: Sequence[Chart | Picture] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    media: Medium = Medium.ALL
    sheet_name: str = ""


class SheetChart(NamedTuple):
    """A workbook's own chart of the sales and their forecast, drawn from a sheet's cells."""

    sheet: str
    title: str
    first_row: int  # of the table, from 0


class Sheets(NamedTuple):
    """What only a workbook has room for. The rest of these go on its first sheet."""

    by_name: Mapping[str, Table | LongTable | Section] = {}
    headline: Table | None = None
    chart: SheetChart | None = None
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Report:
    """An opening, and then sections.

    Attributes:
        warnings: those that cast doubt on every figure.
        news: short sections that come even before the answer: what has changed, and what to act on.
        tiles: the few figures with which a page opens.
        lead: the answer, in a few sentences.
        sheets: called only for a workbook, since these can be long.
    """

    title: str
    subtitle: str = ""
    sections: Sequence[Section] = ()
    warnings: Sequence[str] = ()
    lead: Sequence[str] = ()
    chart: Chart | None = None
    cards: Sequence[Card] = ()
    sheets: Callable[[], Sheets] = field(default=Sheets)
    news: Sequence[Section] = ()
    tiles: Sequence[Tile] = ()

    @property
    def all_warnings(self) -> list[str]:
        """Its own and its sections', each once."""
        others = (warning for section in self.sections for warning in section.warnings)
        return list(dict.fromkeys([*self.warnings, *others]))

    def sections_for(self, medium: Medium) -> list[Section]:
        """Return the sections that `medium` shows, without the warnings that the opening has."""
        return [
            replace(section, warnings=[x for x in section.warnings if x not in self.warnings])
            for section in self.sections
            if medium in section.media
        ]


def dateline(report: Report) -> str:
    """Say what a document was made from, and when."""
    return " ".join(
        filter(
            None,
            [report.subtitle and f"{report.subtitle.rstrip('.')}.", f"Made on {date.today()}."],
        )
    )


def without_flags(text: str) -> str:
    """Drop the flags that a sentence gives in brackets, for readers who are not at a terminal."""
    return re.sub(r" \(--[a-z][^)]*\)", "", text)


def flagged(warning: str) -> str:
    """Write a warning as it stands among other text."""
    return f"WARNING: {warning}"
