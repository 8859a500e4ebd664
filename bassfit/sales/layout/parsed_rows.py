"""The rows of the chosen table, read column by column."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from bassfit.errors import Refusal
from bassfit.matching import distinct, header_words, plain
from bassfit.periods import time_words
from bassfit.periods.column import Stamps, read_dates
from bassfit.periods.fiscal import says_fiscal, week_shifts
from bassfit.periods.label import DAYS, MONTHS, UNREAD
from bassfit.periods.spacing import first_day, month_of
from bassfit.sales import vocabulary as words
from bassfit.sales.layout.labels import Labels
from bassfit.sales.layout.survey import NUMBER, TEXT
from bassfit.sales.layout.table_finding import Table
from bassfit.sales.layout.time_axis import labels_of, names_time
from bassfit.sales.options import Options
from bassfit.sales.series import COVERS
from bassfit.tables.grid import UNCALCULATED, as_typed, filled
from bassfit.tables.numbers import Figures, evident_decimal, read_figures, with_flags
from bassfit.wording import quoted


class Rows:
    """A table's rows. Each column is read once, however many series are then taken from it."""

    def __init__(
        self, table: Table, dates: tuple[int, ...], drivers: list[int], options: Options
    ) -> None:
        self.table, self.dates, self.drivers, self.options = table, dates, drivers, options
        self.lines = table.lines
        self.notes: list[str] = []
        self._figures: dict[int, Figures] = {}
        self._texts: dict[int, tuple[list[str], np.ndarray]] = {}
        self._marks: dict[tuple[int, re.Pattern[str]], np.ndarray] = {}
        self.unit_labels: dict[int, tuple[list[Labels], list[Labels], list[Labels]]] = {}
        self.covers = [column for column, name in table.names.items() if name == COVERS]
        self.fiscal = False
        self._stamps: dict[int, Stamps] = {}
        if dates:
            names = [table.names[column] for column in dates]
            self.labels = labels_of(table.grid, self.lines, dates, names)
            self.fiscal = says_fiscal(*names, self.label(0))
            options = replace(options, from_1904=table.grid.from_1904)
            self.stamps = read_dates(self.labels, names[0], options, self.notes)
            if options.count and not options.every:
                self.options = replace(self.options, every=_own_unit(self.stamps))
            if self.options.every or options.by is not None:
                self._fill_dates_down()
            if (whole := self._unselected) and not filled(self.labels).all():
                self.stamps = Stamps(*(x[self.lines - table.rows.start] for x in whole.stamps))

    @cached_property
    def _unselected(self) -> "Rows | None":
        """All the rows, where --where keeps only some. Their dates say how far the file runs."""
        table, whole = self.table, None
        by_time = any(x in self.dates or names_time(table.names[x]) for x in table.selecting)
        if table.selecting and not by_time:
            with suppress(Refusal):  # the other rows' dates need not be readable
                whole = Rows(replace(table, kept=None, selecting=()), self.dates, [], self.options)
                whole._fill_dates_down()
        return whole

    def table_starts(self, kind: int) -> np.ndarray | None:
        """Return the sorted stamps of all the series that share the table, if there are several."""
        if not self.dates or not (self._unselected or self.options.by):
            return None
        return (self._unselected or self)._starts_by_kind.get(kind)

    def texts(self, column: int) -> tuple[list[str], np.ndarray]:
        if column not in self._texts:
            self._texts[column] = distinct(self._cells(column))
        return self._texts[column]

    def figures(self, column: int) -> Figures:
        """A column's numbers. The column of dates stands for a count of the rows."""
        if column in self.dates and column not in self._figures:
            ones, none = np.where(self.stamps.kinds, 1.0, np.nan), np.zeros(len(self.lines), bool)
            self._figures[column] = Figures(ones, none, none, [])
        if column not in self._figures:
            cells, delimiter = self._cells(column), self.table.grid.delimiter
            figures = read_figures(cells, self.options.decimal, self._likely_decimal, delimiter)
            if column in self.drivers:
                figures = with_flags(cells, figures)
            self._figures[column] = figures
        return self._figures[column]

    def stamps_for(self, column: int, notes: list[str]) -> Stamps:
        """The stamps, with room for a week 53, unless its figures show it to be a few days."""
        if column not in self._stamps:
            self._stamps[column] = self.stamps
            if self._week_shifts.any():
                starts = self.stamps.starts + self._week_shifts
                if self.fiscal or not self.options.every or not self._splits_a_week(column, starts):
                    self._stamps[column] = self.stamps._replace(starts=starts)
        if self._stamps[column] is not self.stamps:
            notes.append(
                "A year has 53 weeks where ISO's has 52, or the reverse. The weeks were read as "
                "whole ones that follow one another, so their dates may be off."
            )
        return self._stamps[column]

    @cached_property
    def _week_shifts(self) -> np.ndarray:
        if not (self.stamps.lengths == 7).any():
            return np.zeros(len(self.lines), int)
        texts, codes = distinct(self.labels)
        firsts = np.unique(codes, return_index=True)[1]
        kinds, starts, _ = (array[firsts] for array in self.stamps)
        return week_shifts(texts, starts, kinds, self.fiscal)[codes]

    def _splits_a_week(self, column: int, starts: np.ndarray) -> bool:
        turn = starts[self._week_shifts > 0].min(initial=starts.max())
        values = self.figures(column).values
        before, last, first, after = (
            np.nansum(values[starts == turn + 7 * n]) for n in range(-2, 2)
        )
        return bool(min(last, first) < 0.6 * min(before, after))

    @cached_property
    def closing(self) -> bool | None:
        """Whether the dates' header says that they end their periods, or that they start them."""
        header = header_words(self.table.names[self.dates[0]]) if self.dates else ""
        ends, starts = time_words.CLOSING.search(header), time_words.OPENING.search(header)
        return bool(ends) if bool(ends) != bool(starts) else None

    @cached_property
    def _starts_by_kind(self) -> dict[int, np.ndarray]:
        kinds, starts, _ = self.stamps
        return {int(kind): np.unique(starts[kinds == kind]) for kind in np.unique(kinds)}

    def label(self, place: int) -> str:
        return as_typed(self.labels[int(place)].as_py())

    def refuse(self, place: int, column: int, cause: str) -> Refusal:
        row = self.lines[place]
        text = self.label(place) if column in self.dates else self.table.grid.text(row, column)
        if text.endswith(UNCALCULATED):
            return Refusal(
                f"{self.table.place(row, column)} holds a formula that was never calculated. Open "
                "the workbook in a spreadsheet, recalculate it and save it."
            )
        holds = f"holds {quoted(text)}, which" if text else "is blank, so it"
        return Refusal(f"{self.table.place(row, column)} {holds} {cause}")

    def repeats_dates(self) -> bool:
        starts = self.stamps.starts[self.stamps.kinds == DAYS] if self.dates else np.zeros(0)
        return len(np.unique(starts)) < len(starts)

    def series_names(self, key: int, column: int) -> tuple[list[str], np.ndarray]:
        """The names in the column `key`, and each row's; -1 for a blank row or a footnote."""
        names, codes = self.texts(key)
        dated = self.stamps.kinds != UNREAD if self.dates else np.ones(len(codes), bool)
        has_figure = ~np.isnan(self.figures(column).values)
        unnamed = np.array([not name for name in names])[codes]
        if (unnamed & dated).mean() > 0.2:  # each name stands once, above its further rows
            above = np.maximum.accumulate(np.where(unnamed & dated, 0, np.arange(len(codes))))
            codes, unnamed = codes[above], unnamed[above]
        if (unnamed & dated & has_figure).any():
            cause = "does not say which series the row belongs to. Fill it in."
            raise self.refuse(int(np.argmax(unnamed & dated & has_figure)), key, cause)
        real = np.bincount(codes, dated | has_figure) > 0
        return names, np.where(real[codes] & ~unnamed, codes, -1)

    @cached_property
    def label_columns(self) -> list[int]:
        """The columns of text, such as regions."""
        sorts = self.table.survey.sorts[self.table.rows.start : self.table.rows.stop]
        used = {*self.dates, *self.drivers}
        return [c for c in self.table.names if c not in used and (sorts[:, c] == TEXT).sum() > 1]

    def labels_in(self, column: int) -> Labels:
        """Return a column's texts, with the name that a flag would give it."""
        return Labels(
            self.table.names[column] or str(self.table.number(column)), *self.texts(column)
        )

    def labels_of_panel(self, chosen: np.ndarray, dates: np.ndarray) -> list[Labels]:
        """Find the columns, such as regions, whose labels come back and part rows of one date."""
        found, times = [], np.unique(dates, return_inverse=True)[1]
        for own in map(self.labels_in, self.label_columns):
            codes = own.codes[chosen].astype(np.int64)
            comes_back = 3 * len(np.unique(codes)) <= len(chosen)
            if comes_back and len(np.unique(codes * len(dates) + times)) > times.max() + 1:
                found.append(own)
        return found

    @cached_property
    def lists_orders(self) -> bool:
        """Whether the user or a column of order numbers says that each row is one order."""
        names = map(header_words, self.table.names.values())
        return bool(self.options.count) or any(map(words.ORDER_NUMBER.fullmatch, names))

    def marked(self, column: int, pattern: re.Pattern[str]) -> np.ndarray:
        """Which of the column's different texts hold the pattern."""
        if (column, pattern) not in self._marks:
            texts = self.texts(column)[0]
            few = len(texts) <= 5000  # otherwise they name orders or customers, not regions
            marks = [few and bool(pattern.search(plain(text))) for text in texts]
            self._marks[column, pattern] = np.array(marks, bool)
        return self._marks[column, pattern]

    def _fill_dates_down(self) -> None:
        """A date that stands once beside several regions' rows holds for all of them."""
        blank = ~filled(self.labels)
        if not blank.any():
            return
        named = np.zeros(len(blank), bool)
        for column in self.label_columns:
            texts, codes = self.texts(column)
            named |= np.array([bool(t) and not words.is_summary(t) for t in texts])[codes]
        above = np.maximum.accumulate(np.where(blank & named, 0, np.arange(len(blank))))
        # Where nearly every row has a date, a blank is a fault and not a merged cell.
        if (blank & named).mean() > 0.2:
            self.stamps = Stamps(*(array[above] for array in self.stamps))

    def _cells(self, column: int) -> pa.Array:
        return self.table.grid.take(self.lines, column)

    @cached_property
    def _likely_decimal(self) -> str | None:
        table = self.table
        if [*table.names.values()][:2] == ["period", "sales"] and table.grid.delimiter == ",":
            return "."  # as `bassfit read` writes
        columns = [column for column in table.names if column not in self.dates]
        block = np.ix_(self.lines[self.lines < len(table.survey.sorts)], columns)
        numbers = table.survey.texts[block][table.survey.sorts[block] == NUMBER]
        return evident_decimal(list(dict.fromkeys(numbers))[:2000])


def _own_unit(stamps: Stamps) -> str:
    """Name the period that the dates themselves stand for."""
    if (months := stamps.kinds == MONTHS).any():
        return {3: "quarter", 12: "year"}.get(int(stamps.lengths[months].min()), "month")
    if not (days := stamps.kinds == DAYS).any():
        raise Refusal("--count needs a date with its year in each row. Name them with --date.")
    starts = stamps.starts[days]
    if (first_day(month_of(starts)) == starts).all():
        return "month"
    return "week" if stamps.lengths[days].min() == 7 else "day"
