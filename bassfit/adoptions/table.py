"""Who adopted when, as people hold it, to one list of labels and times."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.adoptions.clock import is_time
from bassfit.adoptions.people import Directory
from bassfit.errors import Refusal
from bassfit.periods.column import DAYS_TO_1904
from bassfit.tables.grid import Grid, as_typed
from bassfit.tables.sources import is_file, open_grids
from bassfit.wording import listed, quoted

_NODE = re.compile(r"\b(id|node|vertex|user|person|customer|name|household|member)(id)?\b")
_TIME = re.compile(r"time|date|period|when|\b(day|week|month|quarter|year|t|toa|at|on)\b")
_ADOPTION = re.compile(r"adopt|install|purchas|bought|join|sign ?up")
_FLAG = re.compile(r"(has )?adopt(ed|er)|event|status|censored")
_FLAG_VALUES = {"0", "1", "yes", "no", "true", "false", "y", "n"}
_SAMPLED_ROWS = 500


class Entries(NamedTuple):
    labels: Sequence[Hashable] | None  # None where the values are in the nodes' order
    values: Sequence[Any]
    place: Callable[[int], str]  # where an entry is, for a message
    header: str = ""


def entries_of(
    times: Any, people: Directory, node: str | None, time: str | None, notes: list[str]
) -> Entries:
    if is_file(times) or isinstance(times, pd.DataFrame):
        if isinstance(times, pd.DataFrame) and node is None and _is_indexed_by_node(times):
            times = times.rename_axis("node")
        return _from_grids(open_grids(times, None, notes), people, node, time, notes)
    if node is not None or time is not None:
        raise Refusal("node and time name the columns of a table, and this is none. Omit them.")
    if isinstance(times, pd.Series | Mapping):
        labels, values = list(times.keys()), [value for _, value in times.items()]
        unlabelled = isinstance(times, pd.Series) and times.index.equals(pd.RangeIndex(len(times)))
        if unlabelled and len(times) and people.find(0) is None:
            raise Refusal(
                "the Series is numbered from 0, but the graph has no node 0. Index it by node, or "
                "pass its values as a list in the nodes' order."
            )
        return Entries(labels, values, lambda entry: f"node {quoted(labels[entry])}")
    nodes = people.network.nodes
    return Entries(None, _in_order(times, people), lambda entry: f"node {quoted(nodes[entry])}")


def _is_indexed_by_node(frame: pd.DataFrame) -> bool:
    """Whether a nameless index holds the people, because no column could."""
    if any(frame.index.names) or frame.index.nlevels > 1:
        return False
    named = [(_words(str(name)), cells) for name, cells in frame.items()]
    return len(named) == 1 or not any(
        _NODE.search(words) or (not _is_timed(words) and _are_distinct(list(map(str, cells))))
        for words, cells in named
    )


def _is_timed(words: str) -> bool:
    return bool(_TIME.search(words) or _ADOPTION.search(words))


def _are_distinct(cells: list[str]) -> bool:
    return 2 * len(set(cells)) > len(cells)


def _in_order(times: Any, people: Directory) -> list[Any]:
    network = people.network
    array = np.asarray(times, None if hasattr(times, "dtype") else object)
    if not array.ndim:
        raise Refusal(
            f"a {type(times).__name__} holds no times. Give a dict or Series by node, an array in "
            "the nodes' order, a DataFrame or a file."
        )
    one_each = array.size == network.size and array.squeeze().ndim <= 1
    if not one_each and array.shape != getattr(network, "shape", None):
        raise Refusal(
            f"the array has the shape {array.shape}, but the {network!r} needs one time a node. "
            "Take a single run of a simulation, or give a dict by node."
        )
    return list(array.ravel())


def _from_grids(
    grids: list[Grid], people: Directory, node: str | None, time: str | None, notes: list[str]
) -> Entries:
    for grid in sorted(grids, key=lambda grid: grid.hidden):
        height, width = grid.shape
        rows = [row + [""] * (width - len(row)) for row in grid.rows()]
        if any(cell and people.find(cell) is not None for row in rows for cell in row):
            break
    else:
        raise strangers_only(people)
    if len(grids) > 1:
        notes.append(f"Took the times from the sheet {quoted(grid.sheet)}.")

    top = _header_row(rows, people)
    header = [""] * width if top is None else rows[top]
    kept = [
        row
        for row in range(0 if top is None else top + 1, height)
        if any(rows[row]) and rows[row] != header and not _is_remark(rows[row], people)
    ]
    columns = [[rows[row][column] for row in kept] for column in range(width)]
    when = None if time is None else _named(header, time)
    who = _node_column(header, columns, people, when) if node is None else _named(header, node)
    when = _time_column(header, columns, who) if when is None else when
    if who == when:
        raise Refusal("the nodes and the times need a column each. Name two different ones.")
    _refuse_flags(header, columns, who, when)
    names = [quoted(header[column]) if header[column] else column + 1 for column in (who, when)]
    notes.append(f"Took the people from column {names[0]} and the times from column {names[1]}.")
    labels = [as_typed(cell) for cell in columns[who]]
    if grid.from_1904:  # unformatted dates
        columns[when] = [
            re.sub(r"^[2-9]\d{4}\b", lambda day: str(int(day[0]) + DAYS_TO_1904), cell)
            for cell in columns[when]
        ]
    return Entries(labels, columns[when], lambda entry: grid.place(kept[entry], when), header[when])


def strangers_only(people: Directory) -> Refusal:
    examples = listed([quoted(label) for label in people.network.nodes[:3]])
    return Refusal(
        f"nobody here is in the {people.network!r}. Use its own labels, such as {examples}."
    )


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"([a-z])([A-Z])", r"\1 \2", name))).casefold()


def _is_remark(row: list[str], people: Directory) -> bool:
    first = next(cell for cell in row if cell)
    remark = first.startswith(("#", "```")) or _words(first) in ("total", "grand total")
    return remark and people.find(first) is None


def _header_row(rows: list[list[str]], people: Directory) -> int | None:
    """Find the row of words above the first person that is most like a header."""
    if rows[0] == ["", "0"]:  # as pandas saves a nameless Series
        return 0
    merits = {}
    for index, row in enumerate(rows[:30]):
        filled = [cell for cell in row if cell]
        named = sum(bool(_NODE.search(w) or _TIME.search(w)) for w in map(_words, filled))
        if any(people.find(cell) is not None for cell in filled):
            break
        if (named or len(filled) > 1) and not any(map(is_time, filled)):
            merits[index] = (min(len(filled), 2), named, index)
    return max(merits, key=merits.__getitem__, default=None)


def _named(header: list[str], name: str) -> int:
    words = [_words(cell) for cell in header]
    if _words(str(name)) not in words or not any(header):
        names = listed([quoted(cell) for cell in header if cell], 12)
        choices = f"The columns are {names}." if names else "The table has no header."
        raise Refusal(f"no column is called {quoted(name)}. {choices}")
    return words.index(_words(str(name)))


def _node_column(
    header: list[str], columns: list[list[str]], people: Directory, when: int | None
) -> int:
    def merit(column: int) -> tuple[int, ...]:
        cells, words = columns[column][:_SAMPLED_ROWS], _words(header[column])
        known = len({people.find(as_typed(cell)) for cell in cells if cell} - {None})
        likely = bool(_NODE.search(words)), _are_distinct(cells), not _is_timed(words)
        # A nameless column beside named ones is often the rows' numbers.
        return column != when, likely[0] and likely[1], known > 0, *likely, bool(words), known

    best = max(range(len(columns)), key=merit)
    if not _are_distinct(columns[best]) and not _NODE.search(_words(header[best])):
        raise Refusal("cannot tell which column holds the people. Name it with --node.")
    return best


def _time_column(header: list[str], columns: list[list[str]], who: int) -> int:
    def merit(column: int) -> tuple[bool, bool, bool]:
        words = _words(header[column])
        return bool(_TIME.search(words)), bool(_ADOPTION.search(words)), bool(words)

    others = [c for c, cells in enumerate(columns) if c != who and (header[c] or any(cells))]
    timed = [c for c in others if any(map(is_time, set(columns[c]) - {""}))] or others
    if not timed:
        raise Refusal("found people but no times. Give each row a node and a time, as in: ann,3")
    best = [column for column in timed if merit(column) == max(map(merit, timed))]
    if len(best) > 1:
        names = listed([quoted(header[c]) if header[c] else c + 1 for c in best])
        remedy = "Name the right one" if any(header) else "Add a header, and name the right one"
        raise Refusal(f"the columns {names} could each hold the times. {remedy} with --time.")
    return best[0]


def _refuse_flags(header: list[str], columns: list[list[str]], who: int, when: int) -> None:
    """A survival table gives non-adopters a time too, which would pass for an adoption."""
    for column, name in enumerate(header):
        if column != who and _FLAG.fullmatch(_words(name)):
            pairs = zip(columns[column], columns[when], strict=True)
            flags = {flag.casefold() for flag, cell in pairs if cell and cell[0].isdigit()}
            if len(flags) > 1 and flags <= _FLAG_VALUES:
                raise Refusal(
                    f"the column {quoted(name)} seems to say who adopted, and not when. Give the "
                    "period of each adoption, and leave it blank for those who did not adopt."
                )
