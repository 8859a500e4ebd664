"""Delimited text to a grid: finding the delimiter, and splitting the rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from bassfit.errors import Refusal
from bassfit.periods.label import is_period
from bassfit.tables.comments import NEVER_COMMENT, comment_test, commented_header
from bassfit.tables.encodings import decoded
from bassfit.tables.grid import TEXT, Grid, NotATable, check_cells, grid_of, tidied
from bassfit.tables.numbers import is_number
from bassfit.wording import listed

_LARGE = 1_000_000
_NOT_A_TABLE = "this is not a table that can be read. Save it as CSV, a workbook or Parquet."


class Dialect(NamedTuple):
    """What sets one kind of text file apart."""

    words: bool = False  # every row has several cells, which need not be dates or numbers
    cleaned: Callable[[str], str] = str  # the text without the markup of its kind


FIGURES = Dialect()


def read_delimited(content: bytes, notes: list[str], dialect: Dialect) -> Grid:
    if (text := decoded(content, notes)) is None:
        raise NotATable(_NOT_A_TABLE)
    text = text.lstrip("\ufeff").replace("\0", "")
    if re.search(r"[\x01-\x08]", text[:2000]) or re.match(
        r'\s*(<[?!]|<html|<table|%PDF|[\[{]\s*[{"\[])', text, re.I
    ):
        raise NotATable(_NOT_A_TABLE)
    text = dialect.cleaned(re.sub(r"\r\r\n|\r\n?", "\n", text) if "\r" in text else text)
    content = text.encode()
    head = text[:50_000].splitlines()[:200]
    del text
    declared = re.match(r'"?sep=(.)"?\W*$', head[0]) if head else None
    lines = [line for line in head if line.strip()]
    if sum(line[0] != "#" for line in lines) > 1:
        lines = [line for line in lines if line[0] != "#" or re.match(NEVER_COMMENT, line)]
    delimiter = declared[1] if declared else _delimiter(lines, dialect.words)
    if declared:
        content = b"\n" + content.partition(b"\n")[2]
    elif header := commented_header(head, delimiter):
        content = content.replace(header.encode(), header.lstrip("# ").encode(), 1)

    is_comment = comment_test(head, delimiter)
    hashed = re.findall(rb"\n(#.*)", b"\n" + content) if b"#" in content else []
    comments = set(filter(is_comment, map(bytes.decode, hashed)))

    def rows(strict: bool) -> Iterator[list[str]]:
        return _rows(io.TextIOWrapper(io.BytesIO(content), "utf-8"), delimiter, comments, strict)

    if len(content) > _LARGE and not comments and (even := _even_rows(content, delimiter)):
        return even
    if numbers := _ending_in_figures(content, comments, delimiter):
        lines_word = "line" if len(numbers) == 1 else "lines"
        notes.append(
            f"Skipped as comments, though they end in a figure: {lines_word} {listed(numbers, 4)}."
        )
    try:
        grid = grid_of(rows(strict=True))
    except csv.Error:  # such as a space after a closing quote, which does no harm
        grid = grid_of(rows(strict=False))
    return replace(grid, delimiter=delimiter)


def _ending_in_figures(content: bytes, comments: set[str], delimiter: str) -> list[int]:
    """Number the comments that could have been rows."""
    last_cells = {x: x.partition(delimiter)[2].rpartition(delimiter)[2] for x in comments}
    doubtful = {line.encode() for line, cell in last_cells.items() if is_number(cell.strip())}
    lines = content.split(b"\n") if doubtful else []
    return [number for number, line in enumerate(lines, start=1) if line in doubtful]


def _even_rows(content: bytes, delimiter: str) -> Grid | None:
    """Parse with Arrow, if it can.

    Arrow parses several times faster, but only rows of one length with tidy quotes.
    """
    from pyarrow import csv as arrow

    width = content[: content.find(b"\n")].count(delimiter.encode()) + 1
    untidy = content.count(b'"') % 2 or f'{delimiter} "'.encode() in content
    if untidy or delimiter == " " or not delimiter.isascii() or width > 1000:
        return None
    names = [str(number) for number in range(width)]
    try:
        table = arrow.read_csv(
            pa.BufferReader(content),
            arrow.ReadOptions(column_names=names, use_threads=False),
            arrow.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            arrow.ConvertOptions(column_types=dict.fromkeys(names, TEXT)),
        )
    except pa.ArrowInvalid:
        return None
    height = table.num_rows
    check_cells(height * width)
    cells = tidied([chunk for column in table.columns for chunk in column.chunks])
    return Grid(cells, np.arange(height), np.full(height, width), height, delimiter=delimiter)


def _delimiter(lines: list[str], words: bool) -> str:
    """The delimiter that leaves most rows equally long and made of whole dates and numbers."""
    body = lines[1:]
    numbers = not words and all(map(is_number, body or lines))
    if body and numbers and not re.search(r"[,;\t|]|\d", lines[0]):
        return "\t"  # one column, whose commas belong to its numbers

    def is_split(row: list[str]) -> bool:
        if words:  # in "1 2 0,5" the comma is a decimal mark
            return not re.fullmatch(r"\d+ +\d+ +\d+", row[0])
        return any(is_number(cell) or is_period(cell) for cell in map(str.strip, row[:30]))

    def merit(delimiter: str) -> float:
        split = map(_single_spaced, lines) if delimiter == " " else lines
        try:
            rows = list(islice(csv.reader(split, delimiter=delimiter, skipinitialspace=True), 200))
        except csv.Error:
            return 0
        widths = Counter(len(row) for row in rows if len(row) > 1 and is_split(row))
        if not widths:
            return 0
        # Commas and spaces also stand inside cells, so the other delimiters come first.
        weight = {",": 1.0, " ": 0.2}.get(delimiter, 1.5)
        return weight * (widths.total() + widths.most_common(1)[0][1])

    merits = {delimiter: merit(delimiter) for delimiter in ",\t;|"}
    if words or not (numbers or any(merits.values())):
        merits[" "] = merit(" ")
    return max(merits, key=merits.__getitem__)


def _single_spaced(line: str) -> str:
    return " ".join(line.split())


def _rows(
    lines: Iterable[str], delimiter: str, comments: set[str], strict: bool
) -> Iterator[list[str]]:
    """The rows, with an empty one for each comment so that rows keep their numbers."""
    between_rows, count = True, 0

    def uncommented() -> Iterator[str]:
        nonlocal between_rows
        for line in lines:
            skip = between_rows and line[:1] == "#" and line.rstrip("\n") in comments
            between_rows = False
            yield "" if skip else _single_spaced(line) if delimiter == " " else line

    try:
        for row in csv.reader(
            uncommented(), delimiter=delimiter, skipinitialspace=True, strict=strict
        ):
            between_rows = True
            count += 1
            yield row
    except csv.Error as error:
        if "expected after" in str(error):
            raise
        raise Refusal(
            f"row {count + 1} opens a quotation mark that is not closed, or has a cell of "
            "enormous length. Correct that row."
        ) from error
