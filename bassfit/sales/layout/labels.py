"""The labels that tell a table's rows apart, and the `--where` flags that choose among them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bassfit.matching import plain
from bassfit.sales import vocabulary as words
from bassfit.sales.layout.table_finding import Table
from bassfit.tables.grid import as_typed
from bassfit.wording import printable


class Labels(NamedTuple):
    """One column of labels, such as regions. Row `n` holds `texts[codes[n]]`."""

    name: str  # what a flag calls the column
    texts: list[str]
    codes: np.ndarray

    def among(self, chosen: np.ndarray) -> "Labels":
        """Keep some of the rows."""
        return self._replace(codes=self.codes[chosen])

    def used(self) -> list[str]:
        """List the labels that some row has, the commonest first."""
        counts = np.bincount(self.codes)
        order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        return [as_typed(self.texts[code]) for code in order if self.texts[code]]


def header_labels(table: Table, dates: Sequence[int], columns: Sequence[int]) -> list[Labels]:
    """Where the periods run across, return the labels that stand before these rows of figures."""
    found = []
    corner = table.headers[dates[-1]] if dates else ()
    for place, (name, row) in enumerate(zip(corner, table.header_rows, strict=False)):
        cells = [table.headers[column][place] for column in columns]
        # Eurostat packs several into one cell, under a header such as "unit,geo\TIME_PERIOD".
        names, split = name.partition("\\")[0].split(","), [cell.split(",") for cell in cells]
        if len(names) == 1 or any(len(parts) != len(names) for parts in split):
            names, split = [name or str(row + table.grid.first_row)], [[cell] for cell in cells]
        for at, own in enumerate(names):
            texts, codes = np.unique([parts[at] for parts in split], return_inverse=True)
            found.append(Labels(own, texts.tolist(), codes))
    return found


def where_flags(labels: Sequence[Labels], dates: np.ndarray, quoting: bool = True) -> str:
    """Write flags that leave one row for each of the `dates`, or as few as these labels can.

    Without `quoting`, a flag shows no cell, for a message that may go into a report.
    """
    flags, kept = list[str](), np.arange(len(dates))
    for own in labels:
        if flags and len(np.unique(dates[kept])) == len(kept):
            break
        if len(used := own.among(kept).used()) > 1:
            value = next((text for text in used if words.SALES.search(plain(text))), used[0])
            kept = kept[np.array([as_typed(text) == value for text in own.texts])[own.codes[kept]]]
            flags.append(where_flag(own.name, value if quoting else "VALUE"))
    return " ".join(flags)


def where_flag(name: str, value: str) -> str:
    """Write one flag, as a shell takes it."""
    text = "".join(map(printable, f"{name}={value}"))  # letter by letter, so that none is cut
    if re.fullmatch(r"[\w=.,:/+-]+", text):
        return f"--where {text}"
    return f"--where '{text}'" if re.search(r'["$`!]', text) else f'--where "{text}"'
