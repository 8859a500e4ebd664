"""The base of every result."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar

import pandas as pd

from bassfit.results.render.notebook import notebook_html
from bassfit.results.render.terminal import terminal_text
from bassfit.results.report import Report, Section, Tile


class Result(ABC):
    """What bassfit's functions return. It prints, displays in a notebook, and goes into reports."""

    # Its key in the JSON of a command that has other results too. Without one, its own keys stand.
    _NAME: ClassVar[str] = ""

    @property
    def warnings(self) -> list[str]:
        """Reasons not to rely on it, such as a fit that did not converge. Often none."""
        return self._report().all_warnings

    @abstractmethod
    def _section(self) -> Section:
        """Return its part in a report of several results."""

    def _report(self) -> Report:
        """Return its report when it stands alone."""
        section = self._section()
        return Report(section.title, sections=[section], news=self._news())

    def _news(self) -> list[Section]:
        """Return what of it should open a report of several results."""
        return []

    def _tiles(self) -> list[Tile]:
        """Return its figures for the top of a page."""
        return []

    def _tables(self) -> dict[str, pd.DataFrame]:
        """Return its CSV files, by name."""
        return {}

    def _facts(self) -> dict[str, Any]:
        """Return its JSON."""
        return {}

    def __repr__(self) -> str:
        return terminal_text(self._report())

    def _repr_html_(self) -> str:
        return notebook_html(self._report())


def section_of(result: Result) -> Section:
    """Return the result's part in a report of several."""
    return result._section()


def news_of(results: Iterable[Result]) -> list[Section]:
    """Return what of these results should open a report."""
    return [section for result in results for section in result._news()]


def tiles_of(results: Iterable[Result]) -> list[Tile]:
    """Return these results' figures for the top of a page."""
    return [tile for result in results for tile in result._tiles()]


def report_of(result: Result) -> Report:
    """Return the result's report when it stands alone."""
    return result._report()


def tables_of(*results: Result) -> dict[str, pd.DataFrame]:
    """Return the results' CSV files, by name."""
    return {name: table for result in results for name, table in result._tables().items()}


def facts_of(main: Result | None, *others: Result) -> dict[str, Any]:
    """Return the JSON of the `main` result, with that of the `others` beside it."""
    facts = {} if main is None else main._facts()
    for result in others:
        facts |= {result._NAME: result._facts()} if result._NAME else result._facts()
    return facts
