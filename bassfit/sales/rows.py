"""A table's rows to entries: totals and footnotes are left out, and any other oddity is named."""

import re
from functools import cached_property

import numpy as np
import pyarrow as pa

from bassfit.sales import vocabulary as words
from bassfit.sales.axes import labels_of
from bassfit.sales.choice import label_columns, matching
from bassfit.sales.dates import Stamps, give_years, hours_of, read_dates, run_on
from bassfit.sales.entries import OPENING, Entries
from bassfit.sales.grid import as_typed, distinct, filled
from bassfit.sales.numbers import Figures, evident_decimal, read_figures, with_flags
from bassfit.sales.options import Options
from bassfit.sales.periods import DAYS, MONTHS, NUMBERS, UNREAD, YEARLESS
from bassfit.sales.phrases import Refusal, listed, quoted
from bassfit.sales.series import COVERS, SINCE_LAUNCH
from bassfit.sales.spacing import month_of
from bassfit.sales.survey import NUMBER
from bassfit.sales.tables import Table


class Rows:
    """Reads each column once, however many series are then taken from the table."""

    def __init__(
        self, table: Table, dates: tuple[int, ...], drivers: list[int], options: Options
    ) -> None:
        self.table, self.dates, self.drivers, self.options = table, dates, drivers, options
        self.rows = np.arange(table.rows.start, table.rows.stop)
        self.notes: list[str] = []
        self._figures: dict[int, Figures] = {}
        self._texts: dict[int, tuple[list[str], np.ndarray]] = {}
        self._covers = matching(table, COVERS)
        if dates:
            names = [table.names[column] for column in dates]
            self.labels = labels_of(table.grid, self.rows, dates, names)
            self.stamps = read_dates(self.labels, names[0], options, self.notes)
            if options.every or options.by is not None:
                self._fill_dates_down()

    def _fill_dates_down(self) -> None:
        """A date that stands once beside several regions' rows holds for all of them."""
        blank = ~filled(self.labels)
        if not blank.any():
            return
        named = np.zeros(len(blank), bool)
        for column in self._label_columns:
            texts, codes = self.texts(column)
            named |= np.array([bool(t) and not words.is_summary(t) for t in texts])[codes]
        above = np.maximum.accumulate(np.where(blank & named, 0, np.arange(len(blank))))
        # Where nearly every row has a date, a blank is a fault and not a merged cell.
        if (blank & named).mean() > 0.2:
            self.stamps = Stamps(*(array[above] for array in self.stamps))

    def repeats_dates(self) -> bool:
        starts = self.stamps.starts[self.stamps.kinds == DAYS] if self.dates else np.zeros(0)
        return len(np.unique(starts)) < len(starts)

    def texts(self, column: int) -> tuple[list[str], np.ndarray]:
        if column not in self._texts:
            self._texts[column] = distinct(self._cells(column))
        return self._texts[column]

    def figures(self, column: int) -> Figures:
        """A column's numbers. The column of dates stands for a count of the rows."""
        if column in self.dates and column not in self._figures:
            ones, none = np.where(self.stamps.kinds, 1.0, np.nan), np.zeros(len(self.rows), bool)
            self._figures[column] = Figures(ones, none, none, [])
        if column not in self._figures:
            cells, delimiter = self._cells(column), self.table.grid.delimiter
            figures = read_figures(cells, self.options.decimal, self._likely_decimal, delimiter)
            if column in self.drivers:
                figures = with_flags(cells, figures)
            self._figures[column] = figures
        return self._figures[column]

    def entries(self, column: int, chosen: np.ndarray, notes: list[str]) -> Entries:
        """The figures of one column in the `chosen` rows, which count from the table's first."""
        figures = self.figures(column)
        notes += self.notes + figures.notes
        if self.dates:
            chosen, stamps = self._dated(column, chosen, notes)
        else:
            chosen, stamps = self._numbered(column, chosen, notes)
        for read in (column, *self.drivers):
            self._check_readable(read, chosen)
        self._check_not_split(column, chosen)
        kept = self._not_subtotals(column, chosen, stamps, notes)
        chosen, stamps = chosen[kept], Stamps(*(array[kept] for array in stamps))
        drivers = np.array([self.figures(driver).values[chosen] for driver in self.drivers])
        grid = self.table.grid
        first = self.rows[0] + grid.first_row
        return Entries(
            int(stamps.kinds[0]),
            stamps.starts,
            stamps.lengths,
            self._with_dashes(column, chosen, stamps, notes),
            chosen + first,
            drivers.reshape(len(self.drivers), len(chosen)).T,
            self._covered(chosen),
            grid.row_word,
            tuple(self.table.names[c] or self.table.called(c) for c in self.drivers),
            lambda rows: hours_of(self.labels.take(rows - first)),
        )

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
            raise self._refuse(int(np.argmax(unnamed & dated & has_figure)), key, cause)
        real = np.bincount(codes, dated | has_figure) > 0
        return names, np.where(real[codes] & ~unnamed, codes, -1)

    def _cells(self, column: int) -> pa.Array:
        return self.table.grid.take(self.rows, column)

    def _label(self, place: int) -> str:
        return as_typed(self.labels[int(place)].as_py())

    @cached_property
    def _likely_decimal(self) -> str | None:
        table = self.table
        if [*table.names.values()][:2] == ["period", "sales"] and table.grid.delimiter == ",":
            return "."  # as `bassfit read` writes
        columns = [column for column in table.names if column not in self.dates]
        block = np.ix_(self.rows[self.rows < len(table.survey.sorts)], columns)
        numbers = table.survey.texts[block][table.survey.sorts[block] == NUMBER]
        return evident_decimal(list(dict.fromkeys(numbers))[:2000])

    def _refuse(self, place: int, column: int, cause: str) -> Refusal:
        row = self.rows[place]
        text = self._label(place) if column in self.dates else self.table.grid.text(row, column)
        holds = f"holds {quoted(text)}, which" if text else "is blank, so it"
        return Refusal(f"{self.table.place(row, column)} {holds} {cause}")

    def _dated(
        self, column: int, chosen: np.ndarray, notes: list[str]
    ) -> tuple[np.ndarray, Stamps]:
        stamps = Stamps(*(array[chosen] for array in self.stamps))
        if self.options.by is not None and not stamps.kinds.any():  # a series with its own form
            header = self.table.names[self.dates[0]]
            stamps = read_dates(self.labels.take(chosen), header, self.options, notes)
        if not np.isin(stamps.kinds, (DAYS, MONTHS)).any():
            self._check_one_series(column, chosen, stamps)
            stamps = run_on(stamps, notes)
        if (stamps.kinds == YEARLESS).any():
            headings = (self.table.title, self.table.names[column], self.table.names[self.dates[0]])
            stamps = give_years(stamps, " ".join(headings), notes)
        dated = stamps.kinds != UNREAD
        figures = self.figures(column)
        has_figure = ~np.isnan(figures.values[chosen]) & ~figures.dashes[chosen]
        *_, before, last = [-1, len(chosen), *np.flatnonzero(dated)[-2:]]
        if last - before > 1 and dated.sum() > 2 and not has_figure[last] and not self.drivers:
            dated[last], last = False, before  # a date by itself under the table
        sums = np.concatenate([[0], np.nancumsum(np.where(dated, figures.values[chosen], 0))])
        left_out, since = [], 0
        for place in np.flatnonzero(~dated & has_figure):
            label, value = self._label(chosen[place]), figures.values[chosen[place]]
            botched = sum(map(str.isdigit, label)) > len(label) / 3
            sums_up = np.isclose(value, (sums[place], sums[place] - sums[since])).any()
            among_months = (
                self.stamps.kinds[chosen[place]] == YEARLESS and stamps.lengths[place] > 1
            )
            summary = (
                among_months
                or words.is_summary(label)
                or (sums_up and not botched and place - since > 1)
            )
            if not summary and (botched or place < last) and (label or value):
                raise self._refuse(
                    chosen[place],
                    self.dates[0],
                    "cannot be read as a period like the others. Correct it, or choose the dates "
                    "with --date." + self._order_hint(),
                )
            row = self.rows[chosen[place]] + self.table.grid.first_row
            left_out.append(f"{row} ({quoted(label)})" if label else str(row))
            since = int(place) + 1
        if not dated.any():
            raise Refusal(f"{self.table.called(self.dates[0])} holds no periods. Check --date.")
        if left_out:
            word = self.table.grid.row_word + "s" * (len(left_out) > 1)
            notes.append(f"Left out as a total or a note: {word} {listed(left_out, 4)}.")
        return chosen[dated], Stamps(*(array[dated] for array in stamps))

    def _check_one_series(self, column: int, chosen: np.ndarray, stamps: Stamps) -> None:
        """January after December is next year's, unless another column changes just there."""
        chosen, starts = chosen[stamps.kinds > 0], stamps.starts[stamps.kinds > 0]
        restarts = np.diff(starts) < 0
        if not restarts.any() or len(np.unique(starts)) == len(starts):
            return
        for other in sorted(self.table.names.keys() - {column, *self.dates, *self.drivers})[:20]:
            changes = np.diff(self.texts(other)[1][chosen]) != 0
            if changes.any() and restarts[changes].all():
                raise Refusal(
                    f"the periods name no year, and start again where {self.table.called(other)} "
                    "changes. Keep one product's rows, or give each period its year in four digits."
                )

    def _order_hint(self) -> str:
        if self.options.dayfirst is None:
            return ""
        return f" Is --{'day' if self.options.dayfirst else 'month'}first right?"

    def _numbered(
        self, column: int, chosen: np.ndarray, notes: list[str]
    ) -> tuple[np.ndarray, Stamps]:
        figures = self.figures(column)
        present = np.flatnonzero(~np.isnan(figures.values[chosen]))
        if not len(present):
            raise Refusal(f"{self.table.called(column)} holds no figures. Check --sales.")
        spaced_out = len(present) > 2 and (np.diff(present) == 2).all()
        chosen = chosen[present] if spaced_out else chosen[: present[-1] + 1]
        values = figures.values[chosen]
        last_row = self.table.grid.take(self.rows[chosen[-1]], np.array([*self.table.names]))
        adds_up = len(values) > 4 and np.isclose(values[-1], np.nansum(values[:-1]))
        if adds_up or any(words.TOTAL.search(words.plain(t)) for t in last_row.to_pylist()):
            notes.append("The last figure was left out as a total.")
            chosen = chosen[: max(len(chosen) - 1, 1)]
        ones = np.ones(len(chosen), int)
        return chosen, Stamps(NUMBERS * ones, np.cumsum(ones), ones)

    def _check_readable(self, column: int, chosen: np.ndarray) -> None:
        unreadable = chosen[self.figures(column).unreadable[chosen]]
        if len(unreadable):
            more = f" {len(unreadable) - 1:,} more cannot either." if len(unreadable) > 1 else ""
            raise self._refuse(
                unreadable[0],
                column,
                f"cannot be read as a number like the others.{more} Correct it, or leave it blank.",
            )

    def _check_not_split(self, column: int, chosen: np.ndarray) -> None:
        """An unquoted 1,200 in a comma file makes its row longer than the header."""
        table, grid = self.table, self.table.grid
        if grid.delimiter not in (",", " ") or table.origins:
            return
        if not grid.turned and table.names.get(column + 1) == "" and column + 1 not in self.dates:
            (heads, own), (tails, codes) = self.texts(column), self.texts(column + 1)
            rest = chosen[np.array([bool(tail) for tail in tails])[codes[chosen]]][:1000]
            joined = (f"{heads[own[row]]},{tails[codes[row]]}" for row in rest)
            if 0 < len(rest) < len(chosen) + bool(table.names[column]) and all(
                re.fullmatch(r"\D?\d{1,3},\d{3}(\.\d+)?", text) for text in joined
            ):
                raise _split(self.rows[rest[0]])
        if not table.header_rows:
            return
        if grid.turned:
            lines, width = np.array([column]), grid.lengths[self.dates[0] if self.dates else column]
        else:
            lines, width = self.rows[chosen], grid.lengths[table.header_rows[-1]]
        sheet = grid.turn() if grid.turned else grid
        for line in lines[grid.lengths[lines] > width][:1000]:
            if re.fullmatch(r"[\d.]+", sheet.text(line, width)):
                raise _split(line)

    def _not_subtotals(
        self, column: int, chosen: np.ndarray, stamps: Stamps, notes: list[str]
    ) -> np.ndarray:
        """Which rows to keep. Where months stand among days, the stamps are brought to one kind."""
        kept = np.ones(len(chosen), bool)
        values = np.nan_to_num(self.figures(column).values[chosen])
        days, months = stamps.kinds == DAYS, stamps.kinds == MONTHS
        if days.any() and months.any():
            within = month_of(stamps.starts[days])
            if len(np.unique(within)) == len(np.unique(stamps.starts[days])):
                stamps.starts[days], stamps.kinds[days] = within, MONTHS
            elif (alone := months & ~np.isin(stamps.starts, within) & (values != 0)).any():
                cause = "is a month or longer, among days. Give every row the same kind of date."
                raise self._refuse(chosen[np.argmax(alone)], self.dates[0], cause)
            else:
                notes.append("Left out as totals: the months that stand among the days.")
                kept &= ~months
        for other in self._label_columns[:20]:
            kept &= ~self._planned(other, chosen, notes)
        if self.options.every is None:
            return kept
        for other in self._label_columns:
            texts, codes = self.texts(other)
            if len(texts) <= 30 and len(kinds := np.unique(codes[chosen])) > 1:
                examples = listed(sorted(quoted(texts[code]) for code in kinds), 3)
                if words.MEASURE.fullmatch(words.header_words(self.table.names[other])):
                    raise Refusal(
                        f"{self.table.called(other)} holds {examples}, which cannot be summed "
                        "together. Keep only the rows of sales."
                    )
                notes.append(f"The sums take in every {self.table.called(other)}: {examples}.")
            for code in self._total_labels(other):
                sums_up = codes[chosen] == code
                equal = np.isclose(values[sums_up].sum(), values[kept & ~sums_up].sum(), rtol=0.05)
                surely = re.fullmatch(
                    r"(grand |sub-?)?total|summe|gesamt", words.plain(texts[code])
                )
                shared = np.isin(stamps.starts[sums_up], stamps.starts[kept & ~sums_up])
                if shared.any() and (equal or surely):
                    notes.append(f"Rows marked {quoted(texts[code])} were left out as totals.")
                    kept &= ~sums_up
        return kept

    def _planned(self, column: int, chosen: np.ndarray, notes: list[str]) -> np.ndarray:
        """The rows marked as a forecast or a budget, in a column that marks others as actual."""
        sample = self.table.survey.texts[self.table.rows.start : self.table.rows.stop, column]
        if not any(words.ACTUAL.fullmatch(words.plain(text)) for text in set(sample[:300])):
            return np.zeros(len(chosen), bool)
        texts, codes = self.texts(column)
        plans = np.array([bool(words.PLANNED.match(words.plain(t))) for t in texts])[codes[chosen]]
        if plans.all():
            return ~plans
        if plans.any():
            mark = quoted(texts[codes[chosen[plans][0]]])
            notes.append(f"Rows marked {mark} were left out, since they are not actual sales.")
        return plans

    @cached_property
    def _label_columns(self) -> list[int]:
        return label_columns(self.table, {*self.dates, *self.drivers})

    def _total_labels(self, column: int) -> list[int]:
        texts = self.texts(column)[0]
        if len(texts) > 5000:  # names of orders or customers, not of regions
            return []
        return [
            code
            for code, text in enumerate(map(words.plain, texts))
            if words.TOTAL.search(text) or words.EVERYTHING.match(text)
        ]

    def _with_dashes(
        self, column: int, chosen: np.ndarray, stamps: Stamps, notes: list[str]
    ) -> np.ndarray:
        """A dash is no sales, except in last periods for which the table has no figures at all."""
        figures = self.figures(column)
        values, dashes = figures.values[chosen], figures.dashes[chosen]
        stated = stamps.starts[~dashes & ~np.isnan(values)]
        if not dashes.any() or not len(stated):
            return values
        late = dashes & (stamps.starts > stated.max())
        others = [c for c in self.table.names if c != column and c not in self.dates]
        rows = self.rows[chosen[late]]
        beside = self.table.grid.take(rows[:, None], np.array(others[:200], int))
        others_sold = (read_figures(beside, None, None, "").values > 0).any() if others else False
        if late.any() and not (others_sold and self.table.grid.turned):
            values[late] = np.nan
        if (dashes & (values == 0) & (stamps.starts > stated.min())).any():
            notes.append(
                "A dash was read as no sales. Leave a cell blank if its figure is unknown."
            )
        return values

    def _covered(self, chosen: np.ndarray) -> np.ndarray | None:
        if not self._covers:
            return None
        texts, codes = self.texts(self._covers[0])
        known = {"": 1, SINCE_LAUNCH: OPENING}
        covers = [int(t) if re.fullmatch(r"\d{1,6}", t) else known.get(t, 0) for t in texts]
        spans = np.array(covers)[codes[chosen]]
        if not spans.all():
            cause = f"is neither a count of periods nor {quoted(SINCE_LAUNCH)}. Correct it."
            raise self._refuse(chosen[np.argmin(spans != 0)], self._covers[0], cause)
        return spans


def _split(line: int) -> Refusal:
    return Refusal(
        f"row {line + 1} has more cells than the header. If a figure such as 1,200 was split, put "
        "it in quotes or remove its comma; otherwise name every column."
    )
