"""One way to present a result: in a terminal, in a notebook, and as a section of the report."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

type Figure = tuple[str, Callable[["Axes"], object]]  # a caption, and what draws it

_WIDTH = 88
_MOST_ROWS = 30


@dataclass(frozen=True)
class Section:
    title: str
    sentences: Sequence[str] = ()
    points: Sequence[str] = ()
    tables: Sequence[pd.DataFrame] = ()  # rounded already, and shown without their index
    figures: Sequence[Figure | str] = ()  # a string is a chart's HTML, from report/chart.py
    notes: Sequence[str] = ()

    def text(self) -> str:
        tables = [table.to_string(index=False, max_rows=_MOST_ROWS) for table in self.tables]
        parts = (wrapped(self.sentences), wrapped(self.points, "- "), *tables, wrapped(self.notes))
        return "\n\n".join(filter(None, parts))

    def notebook_html(self) -> str:
        def tagged(tag: str, texts: Sequence[str]) -> str:
            return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)

        tables = "".join(table.to_html(index=False, max_rows=_MOST_ROWS) for table in self.tables)
        # The classes keep a notebook from setting "$5 & $6" as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">{tagged("p", self.sentences)}'
            f"<ul>{tagged('li', self.points)}</ul>{tables}{tagged('p', self.notes)}</div>"
        )


class Presented(ABC):
    """A result that prints, displays and goes into the report by its section."""

    @abstractmethod
    def _section(self) -> Section: ...

    def __repr__(self) -> str:
        return self._section().text()

    def _repr_html_(self) -> str:
        return self._section().notebook_html()


def section_of(result: Presented) -> Section:
    return result._section()


def wrapped(sentences: Sequence[str], bullet: str = "") -> str:
    return "\n".join(
        textwrap.fill(
            sentence, _WIDTH, initial_indent=bullet, subsequent_indent="  ", break_on_hyphens=False
        )
        for sentence in sentences
    )
