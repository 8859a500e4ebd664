"""Which column, or which year column and its month or quarter, dates a table's rows."""

import re
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bassfit.matching import distinct, header_words, plain
from bassfit.periods import time_words
from bassfit.periods.column import column_style
from bassfit.periods.label import DAYS, MONTHS, NUMBERS, YEARLESS, read_period, tokens
from bassfit.periods.spacing import regular_days
from bassfit.sales import vocabulary as words
from bassfit.sales.layout.survey import NUMBER, PERIOD, Survey
from bassfit.sales.layout.survey import TEXT as WORDS
from bassfit.tables.grid import TEXT, Grid, filled

# The letter that turns a bare number under such a header into part of a label.
_PARTS = (
    ("Q", time_words.QUARTER),
    ("M", time_words.MONTH),
    ("W", time_words.WEEK),
    ("", time_words.DAY),
)
_TIME_WORDS = (words.DATE, time_words.YEAR, *(pattern for _, pattern in _PARTS))


class Strength(IntEnum):
    COUNTED = 1  # 1, 2, 3 under no telling header
    NAMED = 2  # Week 1, or March without a year
    GUESSED = 3  # numbers that look like years or dates, under no telling header
    DATED = 4


@dataclass(frozen=True)
class Axis:
    columns: tuple[int, ...]
    strength: Strength
    rows: np.ndarray  # the surveyed rows that hold a label
    variety: int  # how many different labels they hold
    yearly: bool = False
    yearless: bool = False
    daily: bool = False


def names_time(header: str) -> bool:
    """Whether a header names a time, as "Week ending" does and "Sales per week" does not."""
    text = header_words(header)
    measure = words.SALES.search(text) or words.TAKINGS.search(text) or words.says_cumulative(text)
    if measure and not re.search(r"(date|datum|period|month|week|year|quarter)$", text):
        return False
    if measure and re.search(r"\b(per|a|by|to|this|last|each)\b|/", text):
        return False
    # Short words count only by themselves: "Audi Q5" is no quarter.
    found = [match[0] for pattern in _TIME_WORDS for match in pattern.finditer(text)]
    spelt_out = any(len(word) > 3 or not word.isascii() for word in found)
    return spelt_out or _only_names_time(header)


def _only_names_time(header: str) -> bool:
    text = header_words(header)
    rest = text
    for pattern in _TIME_WORDS:
        rest = pattern.sub("", rest)
    rest = re.sub(r"\b(fiscal|calendar|iso|no|nr|num|number|since launch)\b|\W", "", rest)
    return text == "t" or bool(text and not rest and any(map(str.isalpha, text)))


def find_axes(survey: Survey, rows: np.ndarray, columns: np.ndarray) -> list[Axis]:
    """Every column that could date the rows, each by itself."""
    block = survey.sorts[np.ix_(rows, columns)]
    periods, numbers = (block == PERIOD), (block == NUMBER)
    axes: list[Axis] = []
    first = True
    for place, column in enumerate(columns):
        holds = periods[:, place] | numbers[:, place]
        spelt = periods[:, place].any()
        if holds.sum() < 2 and not spelt:
            continue
        header = _header_above(survey, rows[: np.argmax(holds)], column, columns)
        named = names_time(header)
        by_chance = not named and not spelt
        if not named and _names_things(survey, rows, int(column), holds):
            continue
        # Across a sheet, the cell before the years heads the products and not the years.
        text = "" if survey.grid.turned else header_words(header)
        if by_chance:
            settled = any(axis.strength > Strength.COUNTED and axis.variety > 1 for axis in axes)
            if settled or words.SALES.search(text) or (words.COUNTER.search(text) and not first):
                continue
        axis = _axis(survey, rows[holds], int(column), header, named)
        if axis and by_chance and axis.strength == Strength.GUESSED:
            # Order numbers look like Excel's days, and sales beyond the first column like years.
            exact = axis.yearly and len(axis.rows) == holds.sum() > 2
            if words.COUNTER.search(text.removeprefix("unnamed")) or not (first or exact):
                axis = None
        if axis and (first or not by_chance or axis.strength > Strength.COUNTED):
            axes.append(axis)
        first &= not by_chance
    return axes


def _names_things(survey: Survey, rows: np.ndarray, column: int, holds: np.ndarray) -> bool:
    """Whether the user gave the column another job, or its few periods are codes such as s124."""
    if survey.grid.turned:
        return False
    above = survey.texts[rows[: np.argmax(holds)], column]
    if column + survey.grid.first_column in survey.reserved or survey.reserved & {
        *map(plain, above)
    }:
        return True
    others = survey.texts[rows[survey.sorts[rows, column] == WORDS], column]
    stems = {text.rstrip("0123456789") for text in survey.texts[rows[holds], column]} - {""}
    codes = {text for text in others if text[-1].isdigit() and text.rstrip("0123456789") in stems}
    return len(codes) > 5


def _header_above(survey: Survey, rows: np.ndarray, column: int, columns: np.ndarray) -> str:
    """The nearest text above, unless it stands alone in its row as a title does."""
    for row in rows[::-1]:
        if text := survey.texts[row, column]:
            if survey.grid.turned and len(text) <= 3 and row and survey.texts[row - 1, column]:
                continue  # a code after a name, such as PER for Peru
            beside = np.count_nonzero(survey.sorts[row, columns] > NUMBER) > 1
            return text if beside or _only_names_time(text) else ""
    return ""


def _axis(survey: Survey, rows: np.ndarray, column: int, header: str, named: bool) -> Axis | None:
    texts = survey.texts[rows, column]
    if not len(texts):
        return None
    different = list(dict.fromkeys(texts))
    style = column_style(different, header)
    stamps = {text: read_period(text, style) for text in different}
    for order in ("mdy", "ymd"):
        other = style._replace(order=order)
        stamps |= {text: read_period(text, other) for text in stamps if not stamps[text].kind}
    read = np.array([stamps[text].kind > 0 for text in texts])
    # Products of one file may be dated or only numbered.
    numbered = np.array([text.isdecimal() for text in texts]) & _only_names_time(header)
    if (read | numbered).mean() <= 0.6 or not read.any():
        return None
    kinds, starts, lengths = np.array([stamp for stamp in stamps.values() if stamp.kind]).T
    dated = np.isin(kinds, (DAYS, MONTHS))
    spelt = (survey.sorts[rows[read], column] == PERIOD).mean() > 0.5
    if named and not spelt and not _only_names_time(header):  # "Last month" may head sales
        steps = np.diff(np.unique(starts)) if len(np.unique(starts)) > 1 else np.ones(1)
        named = bool(words.DATE.search(header_words(header)) and dated.all())
        named |= bool(np.median(steps) <= lengths[0])
    if spelt or named:
        strength = Strength.DATED if dated.any() else Strength.NAMED
    elif dated.all() and _evenly_spaced(kinds[0], np.unique(starts), lengths[0]):
        strength = Strength.GUESSED
    elif (kinds == NUMBERS).all() and _counts(starts):
        strength = Strength.COUNTED
    else:
        return None
    yearly = bool(((kinds == MONTHS) & (lengths == 12)).all())
    daily = strength == Strength.DATED and bool((kinds == DAYS).all())
    yearless = bool(spelt and (kinds == YEARLESS).any())
    return Axis((column,), strength, rows[read], len(starts), yearly, yearless, daily)


def _evenly_spaced(kind: int, starts: np.ndarray, length: int) -> bool:
    steps = np.diff(starts)
    if not len(steps):
        return kind == MONTHS
    if kind == DAYS:
        return bool(np.median(steps) == 1 or (len(steps) > 1 and regular_days(starts)))
    return bool(
        np.median(steps) <= (3 if length == 1 else length)
        or (len(steps) > 1 and np.ptp(steps) == 0)
    )


def _counts(numbers: np.ndarray) -> bool:
    steps = np.diff(np.sort(numbers))
    in_order = abs(np.sign(np.diff(numbers)).sum()) == len(steps)
    return bool(len(steps) > 1 and in_order and (steps == 1).mean() > 0.7)


def best_axis(axes: list[Axis], survey: Survey, columns: np.ndarray) -> Axis:
    """The finest dates on offer, counting a year column together with its parts."""
    years = [axis for axis in axes if axis.yearly]
    joined = [_with_parts(year, axes, survey, columns) for year in years]
    best = max([*joined, *axes], key=_rank)
    if len(best.columns) > 1 or not best.daily:
        return best
    # Of an order's several dates, the first that every row has is the likeliest date of sale.
    alike = [a for a in axes if a.daily and a.variety > max(best.variety / 2, 1)]
    return max(alike, key=lambda axis: len(axis.rows), default=best)


def _rank(axis: Axis) -> tuple[bool, int, int]:
    return axis.variety > 1, axis.strength, axis.variety


def _with_parts(year: Axis, axes: list[Axis], survey: Survey, columns: np.ndarray) -> Axis:
    parts: dict[str, Axis] = {}
    for axis in axes:
        if axis.strength == Strength.NAMED:
            header = " ".join(survey.texts[: axis.rows[0], axis.columns[0]][-1:])
            texts = list(dict.fromkeys(survey.texts[axis.rows, axis.columns[0]]))
            if (letter := _letter(header, texts)) is not None:
                parts.setdefault(letter, axis)
    beside = year.columns[0] + 1
    repeats = len(year.rows) > year.variety
    if not parts and repeats and beside < columns[-1] and year.strength == Strength.GUESSED:
        texts = list(dict.fromkeys(survey.texts[year.rows, beside]))
        if _letter("", texts) is not None:
            parts["M"] = Axis((beside,), Strength.NAMED, year.rows, len(texts))
    for letters in (("M", ""), ("W",), ("P",), ("M",), ("Q",)):
        if all(letter in parts for letter in letters):
            chosen = (*year.columns, *(parts[letter].columns[0] for letter in letters))
            rows = parts[letters[0]].rows
            variety = len(distinct(labels_of(survey.grid, rows, chosen, [""] * len(chosen)))[0])
            return Axis(chosen, Strength.DATED, rows, variety)
    return year


def _letter(header: str, texts: list[str]) -> str | None:
    """What part of a year a column counts: Q, M, W, or P for others; "" for days; else None."""
    numbers = [int(text) for text in texts if text.isdecimal()]
    if len(numbers) <= len(texts) / 2:
        shapes = "".join(tokens(text[:60])[0] for text in texts)
        found = {"Q": "Q", "W": "W", "M": "M", "N": "M", "P": "M"}
        return next((letter for sign, letter in found.items() if sign in shapes), None)
    for (letter, pattern), most in zip(_PARTS, (4, 12, 53, 31), strict=True):
        if pattern.search(header_words(header)):
            return letter if sorted(numbers)[len(numbers) * 9 // 10] <= most else None
    if min(numbers) < 1 or max(numbers) > 53:
        return None
    if max(numbers) == 13 or (max(numbers) in (24, 26) and "period" in header_words(header)):
        return "P"
    return "Q" if max(numbers) == 4 else "M" if max(numbers) <= 12 else "W"


def labels_of(grid: Grid, rows: np.ndarray, columns: tuple[int, ...], names: list[str]) -> pa.Array:
    """One label a row. A year that stands only beside its first month holds for the rest."""
    if len(columns) == 1:
        return grid.take(rows, columns[0])
    years, *parts = (grid.take(rows, column) for column in columns)
    texts, codes = distinct(years)
    style = column_style(texts, "")
    is_year = np.array([read_period(text, style).kind == MONTHS for text in texts])[codes]
    latest = np.maximum.accumulate(np.where(is_year, np.arange(len(rows)), 0))
    inherits = ~filled(years) & filled(parts[0]) & is_year[latest]
    pieces = [years.take(np.where(inherits, latest, np.arange(len(rows))))]
    for place, (part, name) in enumerate(zip(parts, names[1:], strict=True)):
        texts, codes = distinct(part)
        letter = "" if place else _letter(name, [text for text in texts if text]) or "M"
        marked = [letter + text if text.isdecimal() else text for text in texts]
        pieces.append(pa.array(marked, TEXT).take(codes))
    return pc.utf8_trim_whitespace(pc.binary_join_element_wise(*pieces, pa.scalar(" ", TEXT)))
