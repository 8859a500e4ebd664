"""`--where`: keeping only the rows that have certain labels."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bassfit.errors import Refusal
from bassfit.matching import distinct, plain
from bassfit.sales.layout.choice import named_column
from bassfit.sales.layout.labels import Labels, header_labels
from bassfit.sales.layout.table_finding import Table, column_names
from bassfit.sales.options import Where
from bassfit.tables.grid import as_typed
from bassfit.wording import counted, listed, quoted


def selected(table: Table, where: Where, notes: list[str]) -> Table:
    """Keep the rows that have, in each column of `where`, one of its values."""
    if not where:
        return table
    terms = [f"{quoted(name)} is {' or '.join(map(quoted, own))}" for name, own in where.items()]
    notes.append(f"Only the rows were read where {listed(terms)}.")
    if table.grid.turned and table.axis:
        return _selected_across(table, table.axis.columns, where)
    lines, labels = table.lines, []
    columns = [named_column(table, name, "--where") for name in where]
    for name, column in zip(where, columns, strict=True):
        own = Labels(str(name), *distinct(table.grid.take(lines, column)))
        labels.append(_filled_down(own, table))
        if labels[-1] is not own:
            notes.append(f"A blank in {quoted(own.name)} was read as the label above it.")
        notes += _near_misses(own, where[name])
    return replace(table, kept=lines[_matching(labels, where)], selecting=tuple(columns))


def _selected_across(table: Table, dates: tuple[int, ...], where: Where) -> Table:
    """Select among the sheet's rows, which are the columns of a turned table."""
    columns = np.array([column for column in table.names if column not in dates])
    known = header_labels(table, dates, columns.tolist())
    by_name = {
        str(row + table.grid.first_row): x for row, x in zip(table.header_rows, known, strict=False)
    }
    by_name |= {plain(own.name): own for own in known}
    for name in where:
        if plain(str(name)) not in by_name:
            there = f"There are {listed([quoted(own.name) for own in known], 20)}." if known else ""
            raise Refusal(f"there is no column {quoted(name)} for --where. {there}".strip())
    labels = [_filled_down(by_name[plain(str(name))]) for name in where]
    kept = sorted([*dates, *columns[_matching(labels, where)].tolist()])
    cells = [list(row) for row in zip(*(table.headers[column] for column in kept), strict=True)]
    return replace(table, names=dict(zip(kept, column_names(cells, len(kept)), strict=True)))


def _matching(labels: list[Labels], where: Where) -> np.ndarray:
    kept = np.arange(len(labels[0].codes))
    for at, (own, values) in enumerate(zip(labels, where.values(), strict=True)):
        texts = np.array([plain(as_typed(text)) for text in own.texts], object)
        left = own.among(kept)
        for value in values:
            if not (texts == plain(value))[left.codes].any():
                raise _absent(left, value, is_first=at == 0)
        kept = kept[np.isin(texts, [plain(value) for value in values])[left.codes]]
    return kept


def _near_misses(labels: Labels, values: Sequence[str]) -> list[str]:
    """Say so if labels such as "North." differ from a wanted one only in marks or spaces."""
    wanted = {plain(value) for value in values}
    bare = {re.sub(r"\W", "", value) for value in wanted}
    texts = [plain(as_typed(text)) for text in labels.texts]
    is_near = [text not in wanted and re.sub(r"\W", "", text) in bare for text in texts]
    if not (count := int(np.array(is_near, bool)[labels.codes].sum())):
        return []
    return [
        f"Left out: {counted(count, 'row')} whose {quoted(labels.name)} differs only in its "
        "punctuation or spaces. Correct the file if it is the same."
    ]


def _absent(labels: Labels, value: str, is_first: bool) -> Refusal:
    used = labels.used()
    close = difflib.get_close_matches(value, used[:5000], 1)
    rows = "no row" if is_first else "none of the rows that the other --where flags leave"
    return Refusal(
        f"{rows} has {quoted(value)} in {quoted(labels.name)}. "
        + (f"Is it {quoted(close[0])}? " if close else "")
        + (f"There are {listed(list(map(quoted, used)), 8)}." if used else "That column is blank.")
    )


def _filled_down(labels: Labels, table: Table | None = None) -> Labels:
    """Let a label hold for the run of blanks below it, as a merged cell does.

    That is where each label stands only once, or where the table's dates start again under each.
    """
    blank = np.array([not text for text in labels.texts], bool)[labels.codes]
    if blank[0] or blank.mean() < 0.5:
        return labels
    heads = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
    is_merged = np.bincount(labels.codes[~blank]).max() == 1 or _dates_recur(table, heads)
    return labels.among(heads) if is_merged else labels


def _dates_recur(table: Table | None, blocks: np.ndarray) -> bool:
    """Whether the blocks of rows mostly have the same dates, as a pivot table's do."""
    if table is None or table.axis is None:
        return False
    dates = distinct(table.grid.take(table.lines, table.axis.columns[-1]))[1].astype(np.int64)
    dates_of_blocks = np.unique(dates * len(blocks) + blocks) // len(blocks)
    # Orders in date order share a date only with the next block.
    steps_back = np.count_nonzero(np.diff(dates) < 0)
    return bool(len(dates_of_blocks) > 1.3 * (dates.max() + 1) and 0 < steps_back < len(dates) / 3)
