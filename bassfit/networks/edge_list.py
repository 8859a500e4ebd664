"""A graph from an edge list: one link a row, with or without a header and weights."""

import math
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from bassfit.errors import BassfitError, Refusal
from bassfit.files import PathLike
from bassfit.networks.graphs import Graph
from bassfit.tables.delimited import Dialect
from bassfit.tables.grid import NotATable, as_typed
from bassfit.tables.sources import open_grids
from bassfit.wording import counted

type Row = tuple[int, list[str]]  # the line's number, and its cells

_OTHER_FORMAT = re.compile(r"\s*(<graphml|<gexf|\*vertices|graph\s*\[)", re.I)
_MARKUP = re.compile(
    r"""(?P<quoted>(?<![^\n\t;,|])"(?:[^"]|"")*+"(?![^\n\t;,|]))"""
    r"|(?P<comment>^[ \t]*(?:#|%|//).*)|^```\w*$|(?<=\S)[ \t]+#(?:[ \t][^\"\n]*)?$"
    r"|(?P<networkx>\{(?:'.*)?\})[ \t]*$",
    re.M,
)
_NOUN = r"(node|vertex|user|person|customer|id|name)"
_SOURCE = re.compile(
    rf"(source|src|from|ego|sender|referrer|influencer|origin){_NOUN}*|{_NOUN}+[1a]"
)
_TARGET = re.compile(
    rf"(target|tgt|dst|dest|destination|to|alter|receiver|recipient|referred|referee){_NOUN}*"
    rf"|{_NOUN}+[2b]"
)
_GROUPED = re.compile(r"\d{1,3}(?P<mark>[,. '])\d{3}((?P=mark)\d{3})*(?!(?P=mark))[.,]\d+")
_NUMBERED = re.compile(r"\d+(\.0)?|#?n/?a|nan|null|", re.I)
_WEIGHT = re.compile(r"(edge|link|tie)?(weights?|strength)|w|value")
_NODE = re.compile(
    rf"{_SOURCE.pattern}|{_TARGET.pattern}|{_NOUN}+"
    rf"|(friend|neighbou?r|contact|follower|followee){_NOUN}*"
)


def read_edge_list(
    path: PathLike,
    *,
    directed: bool = False,
    columns: tuple[str, str] | None = None,
    weight: str | bool = True,
) -> Graph:
    """The graph in `path`. Labels stay text, in order of first appearance."""
    path = Path(path)
    notes: list[str] = []
    header, rows = _take_header(_rows(path, notes), columns, notes)
    no_links = BassfitError(f"{path}: found no links. Each row needs two nodes, as in: ann,bob")
    if not any(sum(map(bool, cells)) > 1 for _, cells in rows):
        raise no_links
    _check_shape(path, header, rows)
    source, target = _node_columns(path, header, rows, columns)
    weighted = _weight_column(path, header, rows, weight, (source, target))

    numbers: dict[str, int] = {}
    links: dict[tuple[int, ...], float] = {}
    listed, lone = 0, []
    for (line, cells), labels in zip(rows, _labels(rows, source, target), strict=True):
        ends = tuple(numbers.setdefault(label, len(numbers)) for label in labels if label)
        if len(set(ends)) == 2:
            listed += 1
            value = 1.0 if weighted is None else _weight(path, line, _cell(cells, weighted))
            links[ends] = value + (0 if weighted is None else links.get(ends, 0))
        else:
            lone.append(line)
    if not links:
        raise no_links
    if not directed:
        links = _undirected(links)

    kind = "directed" if directed else "undirected"
    notes.insert(0, f"Read {counted(len(links), f'{kind} link')} from {path.name}.")
    if header:
        unused = [h for i, h in enumerate(header) if h and i not in (source, target, weighted)]
        if directed:
            notes.append(f'Links run from "{header[source]}" to "{header[target]}".')
        if unused:
            notes.append(f"Columns not used: {', '.join(unused)}.")
    if weighted is not None:
        notes.append(f"Took column {weighted + 1} as the weights.")
    if listed > len(links):
        notes.append(f"Merged {counted(listed - len(links), 'repeated link')}.")
    if lone:
        notes.append(
            f"{counted(len(lone), 'row')} gave a node and no link, first on line {lone[0]}."
        )
    notes.append(_lookalikes(numbers))
    return Graph.from_edges(
        f'graph "{path.name}"',
        list(numbers),
        np.array(list(links)),
        np.array(list(links.values())),
        directed=directed,
        notes=tuple(filter(None, notes)),
    )


def _rows(path: Path, notes: list[str]) -> list[Row]:
    """The rows that hold anything, from the first sheet that has some."""
    dialect = Dialect(words=True, cleaned=lambda text: _without_markup(text, notes))
    try:
        grids = open_grids(path, None, notes, dialect)
    except NotATable as error:
        raise BassfitError(
            f"{path}: this is not an edge list. Save it as CSV with one link a row, "
            "or read it with NetworkX and pass the graph."
        ) from error
    except Refusal as refusal:
        raise refusal.about(f"{path}: found no links") from refusal.__cause__
    grid = min(grids, key=lambda grid: (grid.hidden, grid.shape[1] < 2))
    if len(grids) > 1:
        notes.append(f'Took the links from the sheet "{grid.sheet}".')
    rows = enumerate(grid.rows(), 1)
    return [(line, [*map(_label, cells)]) for line, cells in rows if any(cells)]


def _label(cell: str) -> str:
    if cell.isascii() and cell.isalnum():
        return cell
    return unicodedata.normalize("NFKC", as_typed(re.sub("[\ufeff\u200b]", "", cell))).replace(
        "\n", " "
    )


def _without_markup(text: str, notes: list[str]) -> str:
    """Remove comments and MatrixMarket's size line, and write NetworkX's {'weight': 2} as 2."""
    if _OTHER_FORMAT.match(text):
        raise NotATable
    comments = []

    def kept(found: re.Match[str]) -> str:
        comments.append(bool(found["comment"]))
        if found["networkx"]:
            weight = re.search(r"'weight': (?:np\.\w+\()?([^,})]+)", found[0])
            return weight[1] if weight else "1"
        return found["quoted"] or ""

    plain = _MARKUP.sub(kept, text)
    if any(comments):
        notes.append(f"Skipped lines that start with #, % or // as comments: {sum(comments):,}.")
    return re.sub(r".+", "", plain, count=1) if text.startswith("%%MatrixMarket") else plain


def _labels(rows: list[Row], source: int, target: int) -> list[tuple[str, ...]]:
    """Each row's two nodes. Where they are numbered, 12.0 is 12, and NA or a total is nobody."""
    pairs: list[tuple[str, ...]] = [(_cell(row, source), _cell(row, target)) for _, row in rows]
    if rows[-1][1][0].casefold() == "total" and not all(pairs[-1]):
        pairs[-1] = ()
    labels = {label for pair in pairs for label in pair}
    if not all(_NUMBERED.fullmatch(label) for label in labels):
        return pairs
    plain = {label: label.partition(".")[0] if label[:1].isdigit() else "" for label in labels}
    return [tuple(plain[label] for label in pair) for pair in pairs]


def _lookalikes(labels: Iterable[str]) -> str:
    """A note on the first two labels that may be one node, if there are any."""
    seen: dict[str | float, str] = {}
    for label in labels:
        other = seen.setdefault(_number(label) or _word(label) or label, label)
        if other != label:
            return f'"{other}" and "{label}" look alike, but were read as two nodes.'
    return ""


def _take_header(
    rows: list[Row], columns: tuple[str, str] | None, notes: list[str]
) -> tuple[list[str], list[Row]]:
    """The header, if there is one, and the rows below it."""
    for index, (line, cells) in enumerate(rows[:10]):
        below = rows[index + 1 :]
        if _is_header(cells, [row for _, row in below[:1000]], columns):
            if index:
                notes.append(f"Skipped the lines above the header on line {line}.")
            return cells, [row for row in below if row[1] != cells]
        if sum(map(bool, cells)) > 1 and any(_number(cell) is not None for cell in cells[:2]):
            break
    if len(rows) > 2:
        first = {cell for cell in rows[0][1][:2] if _number(cell) is None}
        if len(first) == 2 and all(first.isdisjoint(cells) for _, cells in rows[1:]):
            notes.append(f"Took line {rows[0][0]} as a link. If it is a header, name the columns.")
    return [], rows


def _is_header(cells: list[str], below: list[list[str]], columns: tuple[str, str] | None) -> bool:
    if columns and {_word(name) for name in columns} <= {_word(cell) for cell in cells}:
        return True
    named = sum(bool(_NODE.fullmatch(_word(cell))) for cell in cells)
    if not below or sum(map(bool, cells)) < 2 or any(_number(cell) is not None for cell in cells):
        return named > 1 and not below
    recurs = any(not set(filter(None, cells[:2])).isdisjoint(row) for row in below if row != cells)
    if named > 1 and len(cells) <= max(map(len, below)) + 1:
        # People may be called user1 and user2, but then they come up again.
        return not recurs and not _numbered_like(cells, below)
    # Otherwise a header gives itself away by words on top of a column of numbers.
    return not recurs and any(
        cell
        and _cell(below[0], column)
        and all(_number(_cell(row, column) or "0") is not None for row in below if row != cells)
        for column, cell in enumerate(cells)
    )


def _numbered_like(cells: list[str], below: list[list[str]]) -> bool:
    """Whether the rows below hold labels such as user3 under user1."""
    stem = cells[0].rstrip("0123456789")
    return stem != cells[0] and all(row[0].rstrip("0123456789") == stem for row in below)


def _check_shape(path: Path, header: list[str], rows: list[Row]) -> None:
    """Refuse matrices and adjacency lists, whose first two columns would pass for links."""
    widths = {len(cells) for _, cells in rows}
    square = (
        widths <= {len(rows), len(rows) + 1} and len(rows) > 2 and _find(_SOURCE, header) is None
    )
    if square and all(
        _number(_cell(cells, len(cells) - len(rows) + index) or "0") == 0
        for index, (_, cells) in enumerate(rows)
    ):
        raise BassfitError(f"{path}: this looks like an adjacency matrix. List one link a row.")
    filled = [max(i for i, cell in enumerate(cells) if cell) + 1 for _, cells in rows]
    usual = len(header) or next(width for width in filled if width > 1)
    for (line, _), width in zip(rows, filled, strict=True):
        if width > usual or (not header and 1 < width < usual):
            raise BassfitError(
                f"{path}, line {line}: this row has {width} cells, and the first has {usual}. "
                "List one link a row, and put names that hold the separator in quotes."
            )


def _node_columns(
    path: Path, header: list[str], rows: list[Row], columns: tuple[str, str] | None
) -> tuple[int, int]:
    if columns:
        found = [_named_column(path, header, name) for name in columns]
        if len(found) != 2 or found[0] == found[1]:
            raise BassfitError(f"columns is {columns!r}, but it must name two different columns.")
        return found[0], found[1]
    source, target = _find(_SOURCE, header), _find(_TARGET, header)
    if source is not None and target is not None:
        return source, target
    # A nameless first column is an index or a margin.
    if header:
        first, second, *_ = (index for index, name in enumerate(header) if name)
        if header[second].casefold() in ("weight", "weights"):
            raise BassfitError(f"{path}: found one column of nodes beside the weights. Give two.")
        return first, second
    first = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in rows)
    return first, first + 1


def _weight_column(
    path: Path, header: list[str], rows: list[Row], weight: str | bool, ends: tuple[int, int]
) -> int | None:
    if isinstance(weight, str):
        return _named_column(path, header, weight)
    if not weight:
        return None
    if header:
        found = _find(_WEIGHT, header)
        return None if found in ends else found
    third = max(ends) + 1
    return third if any(_number(_cell(cells, third)) is not None for _, cells in rows) else None


def _named_column(path: Path, header: list[str], name: str) -> int:
    words = [_word(cell) for cell in header]
    if _word(name) not in words:
        choices = f"The columns are: {', '.join(header)}." if header else "It has no header."
        raise BassfitError(f'{path}: no column is called "{name}". {choices}')
    return words.index(_word(name))


def _weight(path: Path, line: int, cell: str) -> float:
    value = _number(cell)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell):
        raise BassfitError(
            f'{path}, line {line}: the comma in the weight "{cell}" could mark thousands or '
            "decimals. Write the weights with a decimal point and no other marks."
        )
    if value is None or value < 0:
        raise BassfitError(
            f'{path}, line {line}: the weight is "{cell}", but it must be a number, zero or more. '
            "Correct it, or ignore the weights with weight=False or --unweighted."
        )
    return value


def _undirected(links: dict[tuple[int, ...], float]) -> dict[tuple[int, ...], float]:
    """Merge the two directions of each link.

    A link listed both ways with the same weight is one link. Unequal weights add up.
    """
    merged: dict[tuple[int, ...], float] = {}
    for ends, value in links.items():
        back = links.get(ends[::-1], 0)
        merged[min(ends, ends[::-1])] = value if back == value else value + back
    return merged


def _number(cell: str) -> float | None:
    if grouped := _GROUPED.fullmatch(cell):
        cell = cell.replace(grouped["mark"], "")
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _find(kind: re.Pattern[str], header: list[str]) -> int | None:
    return next((i for i, name in enumerate(header) if kind.fullmatch(_word(name))), None)


def _word(name: str) -> str:
    return re.sub(r"[\W_]", "", str(name)).casefold()


def _cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""
