"""Delimited text to a grid: the encoding, the delimiter and comments."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from bassfit.errors import Refusal
from bassfit.periods.label import is_period
from bassfit.tables.grid import TEXT, Grid, NotATable, check_cells, grid_of, tidied
from bassfit.tables.numbers import is_number

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 932, 936, 949)]
_LARGE = 1_000_000
_NOT_A_TABLE = "this is not a table that can be read. Save it as CSV, a workbook or Parquet."


class Dialect(NamedTuple):
    """What sets one kind of text file apart."""

    words: bool = False  # every row has several cells, which need not be dates or numbers
    cleaned: Callable[[str], str] = str  # the text without the markup of its kind


FIGURES = Dialect()


def read_delimited(content: bytes, notes: list[str], dialect: Dialect) -> Grid:
    text = _decode(content, notes).lstrip("\ufeff").replace("\0", "")
    if re.search(r"[\x01-\x08]", text[:2000]) or re.match(
        r'\s*(<[?!]|<html|<table|%PDF|[\[{]\s*[{"\[])', text, re.I
    ):
        raise NotATable(_NOT_A_TABLE)
    text = dialect.cleaned(re.sub(r"\r\r\n|\r\n?", "\n", text) if "\r" in text else text)
    content = text.encode()
    head = text[:50_000].splitlines()[:200]
    del text
    # A header may start with "#", and so may every row, where orders are numbered "#1001".
    numbered = sum(bool(re.match(r"#\d", line)) for line in head) > len(head) / 3
    comment = re.compile(r"#(?![,;\t|]\s*\w| of \w+[,;\t|]|N/A" + (r"|\d)" if numbered else ")"))
    declared = re.match(r'"?sep=(.)"?\W*$', head[0]) if head else None
    lines = [line for line in head if line.strip() and not comment.match(line)]
    delimiter = declared[1] if declared else _delimiter(lines, dialect.words)
    if declared:
        content = b"\n" + content.partition(b"\n")[2]
    elif header := _commented_header(head, delimiter):
        content = content.replace(header.encode(), header.lstrip("# ").encode(), 1)

    def rows(strict: bool) -> Iterator[list[str]]:
        stream = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8")
        if delimiter == " ":
            return _rows(map(_single_spaced, stream), delimiter, comment, strict)
        return _rows(stream, delimiter, comment, strict)

    commented = re.search(rb"\n#(?!\d)" if numbered else rb"\n#", content) or content[:1] == b"#"
    if len(content) > _LARGE and not commented and (even := _even_rows(content, delimiter)):
        return even
    try:
        grid = grid_of(rows(strict=True))
    except csv.Error:  # such as a space after a closing quote, which does no harm
        grid = grid_of(rows(strict=False))
    return replace(grid, delimiter=delimiter)


def _even_rows(content: bytes, delimiter: str) -> Grid | None:
    """Arrow parses several times faster, but only rows of one length with tidy quotes."""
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


def _commented_header(head: list[str], delimiter: str) -> str:
    """A line such as "# month,sales" that stands right above the figures, as NumPy writes it."""
    for comment, line in pairwise(head):
        if comment.startswith("#") and not line.startswith("#"):
            names, cells = comment.split(delimiter), line.split(delimiter)
            short = all(re.fullmatch(r"#? ?\w+( \w+)?", name) for name in names)
            fits = len(names) == len(cells) > 1 and is_number(cells[-1].strip())
            return comment if short and fits and not is_number(names[-1].strip()) else ""
    return ""


def _decode(content: bytes, notes: list[str]) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise NotATable(_NOT_A_TABLE) from error
        sample = content[max(0, error.start - 2000) : error.start + 20_000]
    encoding = _code_page(sample.rpartition(b"\n")[0] or sample)
    notes.append(f"The file is not UTF-8, and was read in the Windows code page {encoding[2:]}.")
    return content.decode(encoding, errors="replace")


def _code_page(sample: bytes) -> str:
    # Detectors guess wildly from a lone accent, so only whole foreign words are left to one.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x80-\xff].){3}", sample):
        return (
            "cp1250"
            if re.search(rb"[a-z]([\x9f\xbf]|\xf1\W|[\xb3\xb9][a-z])", sample, re.I)
            else "cp1252"
        )
    if re.search(rb"[\xc0-\xff][\xe0-\xff]{4}", sample):
        return "cp1251"
    if re.search(rb"(?<![\x80-\xff])(?:[\x81-\x9f].){2}", sample):
        return "cp932"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return {"gbk": "cp936"}.get(best.encoding, best.encoding) if best else "cp1252"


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
    lines: Iterable[str], delimiter: str, comment: re.Pattern[str], strict: bool
) -> Iterator[list[str]]:
    """The rows, with an empty one for each comment so that rows keep their numbers."""
    between_rows, count = True, 0

    def uncommented() -> Iterator[str]:
        nonlocal between_rows
        for line in lines:
            skip = between_rows and line[:1] == "#" and comment.match(line)
            between_rows = False
            yield "" if skip else line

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
