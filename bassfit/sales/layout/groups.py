"""The second column of names, which sorts a file's series into groups."""

import numpy as np

from bassfit.errors import Refusal
from bassfit.matching import plain
from bassfit.sales.layout.parsed_rows import Rows
from bassfit.sales.vocabulary import only_total
from bassfit.tables.grid import as_typed
from bassfit.wording import quoted

NO_GROUP = "(no group)"

type Found = dict[str, tuple[int, np.ndarray]]  # each series' column, and its rows


def groups_by_rows(rows: Rows, found: Found, column: int) -> tuple[Found, dict[str, str]]:
    """Each series' group, by its last row that names one.

    A name that stands in several groups at the same dates, as a product does in regions, becomes
    a series for each.
    """
    if column in rows.dates:
        raise Refusal(f"{rows.table.called(column)} holds the dates. Give --group another column.")
    texts, codes = rows.texts(column)
    codes = _filled_down(texts, codes)
    names = [as_typed(text) or NO_GROUP for text in texts]
    dates = rows.stamps.starts if rows.dates else np.zeros(len(codes))

    series: Found = {}
    groups = {}
    for name, (sales, places) in found.items():
        own = codes[places]
        named = [code for code in dict.fromkeys(own[::-1].tolist()) if texts[code]] or [own[0]]
        parts = {name: (named[0], places)}
        if len(named) > 1 and len(np.unique(dates[places])) < len(places):
            split = dict.fromkeys(own.tolist())
            parts = {f"{names[x]} / {name}": (x, places[own == x]) for x in split}
        for label, (code, part) in parts.items():
            if label in series:
                raise Refusal(f"two series would be called {quoted(label)}. Rename one.")
            if not only_total(texts[code]):
                series[label], groups[label] = (sales, part), names[code]
    return series, groups


def groups_by_headers(rows: Rows, found: Found, group: str | int) -> dict[str, str]:
    """Where each series has a row or a column of its own, and its group stands beside its name."""
    table = rows.table
    corner = table.headers[rows.dates[-1]] if rows.dates else ()
    for place, (text, row) in enumerate(zip(corner, table.header_rows, strict=False)):
        if str(group) == str(row + table.grid.first_row) or plain(str(group)) == plain(text):
            beside = [table.headers[column][place] for column, _ in found.values()]
            texts, codes = np.unique(beside, return_inverse=True)
            groups = texts[_filled_down(texts.tolist(), codes)].tolist()
            return {name: own or NO_GROUP for name, own in zip(found, groups, strict=True)}
    raise Refusal(
        f"there is no column {quoted(group)} for --group. Give the header or the number of the "
        "column that names each series' group."
    )


def _filled_down(texts: list[str], codes: np.ndarray) -> np.ndarray:
    """Where each name stands only once, as in merged cells, it holds for the blanks below."""
    blank = np.array([not text for text in texts], bool)[codes]
    if np.bincount(codes[~blank], minlength=1).max() > 1:
        return codes
    return codes[np.maximum.accumulate(np.where(blank, 0, np.arange(len(codes))))]
