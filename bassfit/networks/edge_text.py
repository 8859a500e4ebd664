"""An edge-list file as rows of cells, whatever its encoding, separator and comments."""

import codecs
import csv
import gzip
import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from bassfit.errors import BassfitError

type Row = tuple[int, list[str]]  # the line's number, and its cells

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMAT = re.compile(r'\s*(<\?xml|<graphml|<gexf|[\[{]\s*["\[{]|\*vertices|graph\s*\[)', re.I)
_NETWORKX_ATTRIBUTES = re.compile(r"\{('.*)?\}\s*$")
_NETWORKX_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?([^,})]+)")
_QUOTED_CELL = re.compile(r'(?<![^\n\t;,|])"(?:[^"]|"")*+"(?![^\n\t;,|])')
_TRAILING_COMMENT = re.compile(r"\s+#(\s.*)?$")


def read_rows(path: Path, notes: list[str]) -> list[Row]:
    """The rows that hold anything. What had to be assumed is added to `notes`."""
    text = _text(path, notes)
    if "\0" in text or _OTHER_FORMAT.match(text):
        raise BassfitError(
            f"{path}: this is not an edge list. Save it as CSV with one link a row, "
            "or read it with NetworkX and pass the graph."
        )
    lines, comments = [], 0
    for number, line in _records(text):
        if line.lstrip().startswith(("#", "%", "//")):
            comments += 1
        elif line.strip() and not re.fullmatch(r'"?sep=."?|```\w*', line):
            lines.append((number, _plain(line)))
    if comments:
        notes.append(f"Skipped lines that start with #, % or // as comments: {comments:,}.")
    if text.startswith("%%MatrixMarket"):
        lines = lines[1:]  # the matrix's size
    separator = _separator([line for _, line in lines[:200]])
    cells = _split((line for _, line in lines), separator)
    return [(number, row) for (number, _), row in zip(lines, cells, strict=True) if any(row)]


def _records(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines. A line break inside a quoted cell counts as a space."""
    text = re.sub(r"\r\n?", "\n", text).replace("\v", " ")
    text = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", "\v"), text)
    number = 1
    for line in text.split("\n"):
        yield number, line.replace("\v", " ")
        number += 1 + line.count("\v")


def _text(path: Path, notes: list[str]) -> str:
    try:
        data = path.read_bytes()
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise BassfitError(f"{path}: cannot read it ({cause.lower()}). Check the file.") from error
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # A wrong guess can misspell labels, but it keeps them apart, so the graph is the same.
        notes.append("The file is not UTF-8, so it was read as Windows-1252.")
        text = data.decode("cp1252", "backslashreplace")
    return unicodedata.normalize("NFKC", re.sub("[\ufeff\u200b\x1a]", "", text))


def _plain(line: str) -> str:
    """`line` without a closing comment, and with NetworkX's {'weight': 2} as a plain 2."""
    if "#" in line and '"' not in line:
        line = _TRAILING_COMMENT.sub("", line)
    if "{" in line and (attributes := _NETWORKX_ATTRIBUTES.search(line)):
        weight = _NETWORKX_WEIGHT.search(attributes[0])
        return line[: attributes.start()] + (weight[1] if weight else "1")
    return line


def _separator(lines: list[str]) -> str:
    """The separator that splits the most lines. A space is the last resort: names hold spaces."""

    def lines_split(separator: str) -> int:
        rows = _split(lines, separator)
        # In "1 2 0,5" the comma is a decimal mark.
        return sum(len(row) > 1 and not re.fullmatch(r"\d+ +\d+ +\d+", row[0]) for row in rows)

    counts = Counter({separator: lines_split(separator) for separator in "\t;,|"})
    best, count = counts.most_common(1)[0]
    return best if count and 2 * count >= lines_split(" ") else " "


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    for line in lines:
        if '"' not in line:
            cells = line.split(None if separator == " " else separator)
        else:
            text = line.replace("\t", " ").strip() if separator == " " else line
            cells = next(csv.reader([text[:100_000]], delimiter=separator, skipinitialspace=True))
        yield [cell.strip() for cell in cells]
