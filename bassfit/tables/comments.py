"""Which lines that start with # are comments, and which are rows, such as the order #1001."""

import csv
import re
from collections.abc import Callable
from itertools import pairwise
from statistics import mode

from bassfit.periods.label import is_period
from bassfit.tables.numbers import is_number

# An order's number, a header such as "#" or "# of units", or a spreadsheet's error.
NEVER_COMMENT = r"#(?:[\w-]*\d[\w-]*[,;\t|]|[,;\t|]\s*\w| of \w+[,;\t|]|[A-Z/0]+[!?]|N/A)"


def comment_test(head: list[str], delimiter: str) -> Callable[[str], bool]:
    """Judge a line that starts with # by the other lines at the head of its file."""

    def split(line: str) -> list[str]:
        cells = next(csv.reader([line[:10_000].rstrip()], delimiter=delimiter))
        return [cell.strip() for cell in cells]

    def has_figure(cells: list[str]) -> bool:
        return any(is_number(cell) or is_period(cell) for cell in cells[1:30])

    rows = [split(line) for line in head if line.strip() and line[0] != "#"]
    width = mode(map(len, rows)) if rows else 0
    firsts = [cells[0] for cells in rows if has_figure(cells) or width == 1]
    names = set(filter(None, firsts))
    dates_lead = sum(map(is_period, firsts)) > len(firsts) / 2

    never_comment = re.compile(NEVER_COMMENT)

    def is_comment(line: str) -> bool:
        if not names and never_comment.match(line):
            return False
        cells = split(line)
        first = cells[0][1:].strip()
        if first in names or (dates_lead and is_period(first)):  # a row that was switched off
            return True
        if never_comment.match(line):  # "#v2, revised" is still a remark
            return first[-1:].isdigit() and not (
                has_figure(cells) or len(cells) >= width or '"' in line
            )
        # After "# " comes prose, unless it is a number or no row starts in any other way.
        named = line[1:2] != " " or first.isdecimal() or not names
        return dates_lead or not (named and len(cells) == width and has_figure(cells))

    return is_comment


def commented_header(head: list[str], delimiter: str) -> str:
    """A line such as "# month,sales" that stands right above the figures, as NumPy writes it."""
    for comment, line in pairwise(head):
        if comment.startswith("#") and not line.startswith("#"):
            names, cells = comment.split(delimiter), line.split(delimiter)
            short = all(re.fullmatch(r"#? ?\w+( \w+)?", name) for name in names)
            fits = len(names) == len(cells) > 1 and is_number(cells[-1].strip())
            words = not any(is_number(name.strip()) or is_period(name) for name in names)
            return comment if short and fits and words else ""
    return ""
