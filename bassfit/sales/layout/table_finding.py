"""Finding the tables on a sheet, among its titles, notes and blank rows and columns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from bassfit.periods.label import YEARLESS, Style, read_period
from bassfit.sales import vocabulary as words
from bassfit.sales.layout.survey import BLANK, NONE, NUMBER, PERIOD, TEXT, Survey
from bassfit.sales.layout.time_axis import Axis, Strength, best_axis, find_axes
from bassfit.tables.grid import Grid, as_typed, grid_of
from bassfit.wording import quoted

_HEADER_ROWS = 8
_ROWS_SEARCHED_FOR_DATES = 200


@dataclass(frozen=True)
class Table:
    """One table within a grid.

    Periods run down `rows`. Where they run across the sheet, the grid is a turned one.
    """

    survey: Survey
    rows: range
    names: dict[int, str]  # by column; "" without a header
    headers: dict[int, tuple[str, ...]]  # each column's header cells, from the top
    axis: Axis | None
    other_axes: tuple[Axis, ...]
    title: str
    header_rows: tuple[int, ...]
    # For a table of years against months: where on the sheet each figure came from.
    origins: tuple[str, ...] = ()
    kept: np.ndarray | None = None  # those of the `rows` that --where leaves
    selecting: tuple[int, ...] = ()  # the columns that it names

    @property
    def lines(self) -> np.ndarray:
        """The rows to read."""
        return np.arange(self.rows.start, self.rows.stop) if self.kept is None else self.kept

    @property
    def grid(self) -> Grid:
        return self.survey.grid

    def number(self, column: int) -> int:
        return column + self.grid.first_column

    def called(self, column: int) -> str:
        name = self.names[column]
        return quoted(name) if name else f"{self.grid.column_word} {self.number(column)}"

    def place(self, row: int, column: int) -> str:
        if self.origins:
            return self.origins[row]
        name = self.names.get(column) and not self.grid.turned
        return self.grid.place(row, column) + (f" ({self.called(column)})" if name else "")


def find_tables(
    grid: Grid, reserved: frozenset[str | int] = frozenset(), turn: bool = True
) -> list[Table]:
    """The tables with periods down the rows, then those with periods across the columns."""
    if not all(grid.shape):
        return []
    known: dict[str, int] = {}
    survey = replace(Survey.of(grid, known), reserved=reserved)
    down = list(_tables(survey))
    across = []
    if turn and _may_run_across(survey, down):
        across = _across(Survey.of(grid.turn(), known, _ROWS_SEARCHED_FOR_DATES), down)
        if across and grid.shape[0] > _ROWS_SEARCHED_FOR_DATES:
            across = _across(Survey.of(grid.turn(), known), down)
        down = [table for table in down if not any(_heads(wide, table) for wide in across)]
    crossed = [long for table in (*down, *across) if (long := _uncrossed(table))]
    return [*crossed, *down, *across]


def _across(survey: Survey, down: list[Table]) -> list[Table]:
    strongest = max((t.axis.strength for t in down if t.axis and t.axis.variety > 1), default=0)
    return [
        table
        for table in _tables(survey)
        if _stands(table, down)
        and (not table.axis or table.axis.strength >= min(strongest, Strength.GUESSED))
    ]


def _may_run_across(survey: Survey, down: list[Table]) -> bool:
    """Whether some row that no dates lead has several labels: a cheap test for a long file."""
    free = np.isin(survey.sorts, (NUMBER, PERIOD))
    for table in down:
        if table.axis and table.axis.strength >= Strength.GUESSED and table.axis.variety > 1:
            free[table.rows.start : table.rows.stop, list(table.names)] = False
    return bool((free.sum(axis=1) >= 2).any())


def _stands(wide: Table, down: list[Table]) -> bool:
    """Whether a row of labels is a header, and not a long table's row of dates or figures."""
    if wide.axis is None:
        return len(wide.rows) > 2 and sum(len(table.rows) for table in down) == 1
    if wide.axis.variety < 2 or wide.axis.columns[0] == max(wide.names):
        return False
    line = wide.axis.columns[0]
    for table in down:
        if table.axis and line in table.rows and set(wide.axis.rows) & table.names.keys():
            dates_it = line in table.axis.rows and table.axis.variety > 1
            if dates_it and table.axis.strength >= min(wide.axis.strength, Strength.GUESSED):
                return False
    return wide.axis.strength > Strength.COUNTED or line == min(wide.names)


def _heads(wide: Table, table: Table) -> bool:
    """Whether the wide table's dates head this one, whose own are then launch dates or the like."""
    if not wide.axis or not table.axis or not set(wide.axis.rows) & table.names.keys():
        return False
    if table.axis.yearless or wide.axis.yearless:
        return False
    return wide.axis.strength >= Strength.GUESSED and wide.axis.columns[0] in table.header_rows


def _tables(survey: Survey) -> Iterator[Table]:
    for columns in _strips(survey):
        for rows, stop in _stacks(survey, columns):
            if table := _table(survey, rows, stop, columns):
                yield table


def _strips(survey: Survey) -> list[np.ndarray]:
    """Split tables that stand side by side.

    A blank column parts two only if each has its own dates.
    """
    used = np.flatnonzero((survey.sorts != BLANK).any(axis=0))
    if not len(used):
        return []
    runs = np.split(used, np.flatnonzero(np.diff(used) > 1) + 1)
    strips: list[np.ndarray] = []
    everything, complete = np.arange(len(survey.sorts)), False
    for run in runs:
        axes = find_axes(survey, everything, run) if len(runs) > 1 else []
        dated = len(run) > 1 and any(axis.strength > Strength.COUNTED for axis in axes)
        if strips and not (dated and complete):
            strips[-1] = np.concatenate([strips[-1], run])
        else:
            strips.append(run)
        complete |= bool(axes) or len(strips[-1]) > len(run)
    return strips


def _stacks(survey: Survey, columns: np.ndarray) -> Iterator[tuple[np.ndarray, int]]:
    """Split tables that stand one above another, at a blank row followed by a different header."""
    block = survey.sorts[:, columns]
    blank = (block == BLANK).all(axis=1)
    has_figures = (block == NUMBER).any(axis=1)
    cuts, seen, gap, figures = [0], None, None, 0
    for row, is_header in enumerate(_header_like(block) | _heads_figures(block)):
        if has_figures[row]:
            gap, figures = None, figures + 1
        elif blank[row] and gap is None:
            gap = row
        elif is_header:
            header = tuple(survey.texts[row, columns])
            is_wider = seen is not None and header.count("") < seen.count("")
            more_follow = has_figures[row:].sum() > int(not is_wider) and not survey.grid.turned
            if gap is not None and figures and header != seen and more_follow:
                cuts.append(gap)
                gap, figures = None, 0
            if not figures:
                seen = header
    for start, stop in pairwise([*cuts, len(block)]):
        yield np.arange(start, stop), survey.grid.shape[0] if stop == len(block) else stop


def _header_like(block: np.ndarray) -> np.ndarray:
    only_words = ~np.isin(block, (NUMBER, PERIOD)).any(axis=1)
    return only_words & ((block == TEXT).sum(axis=1) >= min(2, block.shape[1]))


def _heads_figures(block: np.ndarray) -> np.ndarray:
    """Find the headers that name their columns of figures by periods, such as "7 days"."""
    above_figures = np.zeros(len(block), bool)
    above_figures[:-1] = ((block[:-1] == PERIOD) & (block[1:] == NUMBER)).any(axis=1)
    return above_figures & (block[:, 0] == TEXT) & ~(block == NUMBER).any(axis=1)


def _table(survey: Survey, rows: np.ndarray, stop: int, columns: np.ndarray) -> Table | None:
    block = survey.sorts[np.ix_(rows, columns)]
    counts = np.isin(block, (NUMBER, PERIOD)).sum(axis=1)
    # Lines such as "Exported, 2024-05-01" above the header belong to the title.
    first_full = int(np.argmax(counts > 1)) if (counts > 1).any() else 0
    headers = np.flatnonzero(_header_like(block)[:first_full])
    skipped = int(headers[-1]) if len(headers) else 0
    lone = len(columns) == 1 and (survey.grid.turned or not (block == PERIOD).any())
    axes = [] if lone else find_axes(survey, rows[skipped:], columns)
    axis = best_axis(axes, survey, columns) if axes else None
    if axis and axis.strength < Strength.DATED and not (counts > 1).any():
        axis = None
    if axis:
        top = int(axis.rows[0])
        # A first row whose date is mistyped or left out is data all the same.
        while top > rows[skipped] and _is_undated_row(survey, top - 1, axis, columns):
            top -= 1
    else:
        figures = np.flatnonzero((block[skipped:] == NUMBER).any(axis=1))
        if not len(figures):
            return None
        top = int(rows[skipped + figures[0]])
    above = [int(row) for row in range(rows[0], top) if (survey.sorts[row, columns] != BLANK).any()]
    header_rows = _header_rows(survey, above, columns)
    title = " ".join(
        text
        for row in above
        if row not in header_rows
        for text in survey.texts[row, columns]
        if text
    )
    if survey.grid.turned and axis:  # the title stands before the dates, among the names
        title = " ".join(survey.texts[np.ix_(above, columns[columns <= axis.columns[0]])].ravel())
    cells = [[as_typed(text) for text in survey.texts[row, columns]] for row in header_rows]
    return Table(
        survey,
        range(top, stop),
        dict(zip(columns.tolist(), column_names(cells, len(columns)), strict=True)),
        {int(c): tuple(row[place] for row in cells) for place, c in enumerate(columns)},
        axis,
        tuple(other for other in axes if axis and other.columns[0] not in axis.columns),
        title,
        tuple(header_rows),
    )


def _is_undated_row(survey: Survey, row: int, axis: Axis, columns: np.ndarray) -> bool:
    label = survey.texts[row, axis.columns[0]]
    others = survey.sorts[row, np.setdiff1d(columns, axis.columns)]
    below = survey.sorts[row + 1, np.setdiff1d(columns, axis.columns)]
    if not (others == NUMBER).any() or ((others == TEXT) & (below == NUMBER)).any():
        return False
    has_header = (survey.sorts[:row, axis.columns[0]] == TEXT).any() and not survey.grid.turned
    if has_header and _header_like(survey.sorts[row - 1 : row, columns])[0]:
        return True
    return any(map(str.isdigit, label))


def _header_rows(survey: Survey, above: list[int], columns: np.ndarray) -> list[int]:
    """The rows that name columns: the last ones above the data, less the titles."""
    counts = {row: int((survey.sorts[row, columns] != BLANK).sum()) for row in above}
    if survey.grid.turned:
        return above[:_HEADER_ROWS]
    wide = [row for row in above if counts[row] > 1]
    if not wide:
        lone = [row for row in above if survey.sorts[row, columns[0]] == BLANK or len(columns) == 1]
        return lone[-1:]
    rows = wide[-1:]
    while len(rows) < 3 and rows[0] - 1 in above:
        row = rows[0] - 1
        starts_at_left = survey.sorts[row, columns[0]] != BLANK
        if starts_at_left and counts[row] <= 2:
            break
        if starts_at_left and survey.texts[row, columns[0]].endswith(":"):
            break
        rows.insert(0, row)
    return rows


def column_names(cells: list[list[str]], width: int) -> list[str]:
    """The header row that tells the columns apart, or else all the header rows joined."""
    if not cells:
        return [""] * width
    best = max(cells, key=lambda row: len(set(row) - {""}))
    named = [name for name in best if name]
    if len(set(named)) == len(named) or len(cells) == 1:
        return [
            name or next((row[n] for row in cells if row[n]), "") for n, name in enumerate(best)
        ]
    spread = [list(row) for row in cells]
    for row in spread[:-1]:  # a merged cell heads the columns to its right too
        for place in range(1, width):
            row[place] = row[place] or row[place - 1]
    return [" ".join(filter(None, parts)) for parts in zip(*spread, strict=True)]


def _uncrossed(table: Table) -> Table | None:
    """Turn years down the side and months or quarters along the top into one long table."""
    if not table.axis or not table.axis.yearly:
        return None
    stamps = {column: read_period(name, Style()) for column, name in table.names.items()}
    parts = [column for column, stamp in stamps.items() if stamp.kind == YEARLESS]
    if len(parts) < 3:
        return None
    texts, year = table.survey.texts, table.axis.columns[0]
    rows = [row for row in table.rows[: len(texts) - table.rows.start] if texts[row, year]]
    rows = [row for row in rows if not words.is_summary(texts[row, year])]
    places = [
        (row, part)
        for row in rows
        if np.isin(table.survey.sorts[row, parts], (NUMBER, NONE)).any()
        for part in parts
    ]
    lines = [[texts[row, year], table.names[part], texts[row, part]] for row, part in places]
    name = table.title if words.says_cumulative(table.title) else "sales"
    grid = grid_of([["Year", "Period", name], *lines])
    grid = replace(grid, sheet=table.grid.sheet, hidden=table.grid.hidden)
    found = find_tables(replace(grid, delimiter=table.grid.delimiter), turn=False)
    origins = ("", *(table.grid.place(row, part) for row, part in places))
    return replace(found[0], origins=origins) if found else None
