"""A column of labels to stamps. One format holds for the whole column."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bassfit.errors import Refusal
from bassfit.matching import distinct, header_words
from bassfit.periods import time_words
from bassfit.periods.fiscal import opening_month, says_fiscal, year_lengths
from bassfit.periods.label import (
    CLOCK,
    DAYS,
    FIRST_YEAR,
    FOOTNOTE,
    LAST_YEAR,
    MONTHS,
    NUMBERS,
    UNREAD,
    YEARLESS,
    Style,
    read_period,
    tokens,
    year_and_period,
)
from bassfit.periods.options import UNITS, DateOptions
from bassfit.periods.spacing import regular_days
from bassfit.periods.utc import local_day_shifts, with_unix_times_spelt
from bassfit.periods.yearless_days import check_short_pairs, refuse_days_without_years
from bassfit.wording import listed, quoted

DAYS_TO_1904 = 1462  # from the start of a workbook's usual count of days
_BARE = re.compile(r"-?\d+([.,]\d+(e0)?|\.)?")


class Stamps(NamedTuple):
    """A `Stamp` for each row, as arrays."""

    kinds: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray


def read_dates(cells: pa.Array, header: str, options: DateOptions, notes: list[str]) -> Stamps:
    cells = with_unix_times_spelt(cells)
    shifts = np.zeros(len(cells), int)
    if pc.any(pc.match_substring(cells, ":")).as_py():
        shifts = local_day_shifts(cells)
        cells = _without_clock(cells)
    texts, codes = distinct(cells)
    if len(texts) > 5000:
        texts, codes = distinct(_whole_days(cells))
    style = column_style(texts, header)
    refuse_days_without_years(texts, notes)
    if time_words.DAY.match(header_words(header)):
        options = replace(options, every="day")  # prefer the order that gives days
    table = _settle_order(texts, style, options, notes)
    if shifts.any():
        notes.append(
            "The times are local midnights written in UTC, and were given their local day."
        )
    if style.part != "F":
        check_short_pairs(texts, table, notes)
    kinds = table[:, 0]
    dated = np.isin(kinds, (DAYS, MONTHS))
    if dated.any():
        kinds[kinds == NUMBERS] = UNREAD
    read = [text for text, kind in zip(texts, kinds, strict=True) if kind]
    if marked := [quoted(text) for text in read if FOOTNOTE.search(text)]:
        notes.append(
            f"The mark on {listed(marked, 3)} was ignored. If it means an estimate or part of a "
            "period, remove that figure."
        )
    if read and style.numbers == "serials" and options.from_1904:
        table[:, 1] += DAYS_TO_1904
    if read and style.per_year:
        table[:, 1] -= (table[kinds == NUMBERS, 1].min() - 1) // style.per_year * style.per_year
    if read:
        notes += _assumptions(read, header, style)
    kinds, starts, lengths = table[codes].T
    return Stamps(kinds, starts + shifts, lengths)


def _assumptions(read: list[str], header: str, style: Style) -> Iterator[str]:
    example = quoted(read[0])
    if style.part == "F":
        yield f"A split year such as {example} is named by the year it starts in."
    if style.part == "W" and not time_words.WEEK.search(header_words(header)):
        yield f"Labels such as {example} were read as a year and a week."
    if style.numbers == "serials":
        yield f"Numbers such as {read[0].removesuffix('e0')} were read as Excel's dates."
    if style.per_year:
        yield f"A year has {style.per_year} periods here, so they were numbered throughout."
    elif opening_month(read[:100]):
        yield f"Split years, as in {example}, were taken to open in month {style.opens}."
    elif says_fiscal(header, read[0]):
        yield "Fiscal periods keep their own numbers and are not moved to the calendar."


def hours_of(cells: pa.Array) -> np.ndarray:
    """The hour of each label's time of day; 0 without one."""
    found = [re.search(CLOCK, text) for text in cells.to_pylist()]
    hours = [
        (int(at[1]) % 12 + 12 * (at[2][0] in "pP") if at[2] else int(at[1])) if at else 0
        for at in found
    ]
    return np.array(hours, int)


def column_style(texts: list[str], header: str) -> Style:
    """What the bare numbers and the pairs such as 2024-04 mean, from the column as a whole."""
    words = header_words(header)
    digits = [text for text in texts[:2000] if re.search(r"\d", text)]
    short = digits and all(re.fullmatch(r"'?\d\d", text) for text in digits)
    if short and (time_words.YEAR.search(words) or digits[0][0] == "'") and min(digits) != "01":
        return Style(numbers="years")
    bare = [text.removesuffix("e0").replace(",", ".") for text in digits if _BARE.fullmatch(text)]
    if len(bare) > len(digits) / 2:
        return _bare_style(bare, words)
    if opens := opening_month([text[:60] for text in digits]):
        return Style(opens=opens)
    found = [tokens(text[:60].lower().removeprefix("fy")) for text in digits]
    counted = [year_and_period(*label) for label in found if "P" in label[0]]
    if (most := max((pair[1] for pair in counted if pair), default=0)) > 12 and len(counted) > 1:
        return Style(per_year=most) if most in (13, 24, 26, 27) else Style()
    pairs = [n[::-1] if shape == "nY" else n for shape, n in found if shape in ("Yn", "nY", "nn")]
    split = pairs and all((year + 1) % 100 == after for year, after in pairs)
    parted = time_words.WEEK.search(words) or time_words.MONTH.search(words)
    if split and (
        len(pairs) > 1 or (not parted and (pairs[0][1] > 13 or time_words.YEAR.search(words)))
    ):
        return Style(part="F")
    padded = any(re.search(r"(?<!\d)0\d(?!\d)", text) for text in digits)
    return _paired_style([pair for pair in pairs if pair[0] > 99], words, padded)


def _bare_style(texts: list[str], header: str) -> Style:
    values = np.array([float(text) for text in texts])
    middle = np.sort(values)[len(values) // 2]
    if all(re.fullmatch(r"\d\d?\.\d{4}|(0\d|1[0-2])(19|20)\d\d", text) for text in texts):
        return Style()
    if FIRST_YEAR <= middle <= LAST_YEAR:
        parts = np.round(values % 1, 3)
        if parts.all() and set(parts) <= {0.1, 0.2, 0.3, 0.4}:
            return Style(part="Q")
        return Style(numbers="fractions" if parts.max() > 0.12 else "dates")
    if 10_000 < middle < 100_000:
        quarters = np.isin(values % 10, (1, 2, 3, 4)).all() and values.max() < 10 * LAST_YEAR
        return Style(part="Q") if quarters else Style(numbers="serials")
    if 100 * FIRST_YEAR <= middle <= 100 * LAST_YEAR:
        pairs = [divmod(int(value), 100) for value in values if value < 1e6]
        return _paired_style(pairs, header, padded=True)
    return Style(numbers="dates" if middle >= 10_000 * FIRST_YEAR else "counts")


def _paired_style(pairs: list, header: str, padded: bool) -> Style:
    """What the 04 of 2024-04 counts: by the header, or else by how far the numbers go."""
    parts, lengths = {part for _, part in pairs}, year_lengths(pairs)
    if time_words.WEEK.search(header):
        return Style(part="W")
    if lengths == {13}:
        return Style(per_year=13)
    high = {part for part in parts if part > 12}
    # A lone 13 or 31 among months is a slip, but a run of numbers that passes 12 is not.
    runs_on = (
        high
        and 12 not in lengths
        and all(n - 1 in parts or n in (52, 53) or n + 1 in parts for n in high)
    )
    if len(high) >= 3 or (runs_on and not time_words.MONTH.search(header)):
        return Style(part="W")
    several_years = len({year for year, _ in pairs}) > 1
    wraps = several_years and parts == {1, 2, 3, 4} and not padded
    quarterly = time_words.QUARTER.search(header) and max(parts, default=0) <= 4
    return Style(part="Q" if wraps or quarterly else "N")


def _without_clock(cells: pa.Array) -> pa.Array:
    """Cut off the time of day, so that a million timestamps leave a few thousand labels."""
    iso = pc.match_substring_regex(cells, r"^\d{4}-\d\d-\d\d[T ]\d\d:")
    cells = pc.if_else(iso, pc.utf8_slice_codeunits(cells, 0, 10), cells)
    cells = pc.replace_substring_regex(cells, r"[ ,]+\d\d?:\d\d(?::\d\d)?(?: ?[AP]M)?$", "")
    coded = cells.dictionary_encode()
    return pc.replace_substring_regex(coded.dictionary, CLOCK, r"\3").take(coded.indices)


def _whole_days(cells: pa.Array) -> pa.Array:
    """The same for times that are numbers: Excel's, and 20240229101500."""
    numbers = r"^(?:(\d{5})\.\d+(?:e0)?|((?:19|20)\d{6})\d{6})$"
    return pc.replace_substring_regex(cells, numbers, r"\1\2")


def _settle_order(
    texts: list[str], style: Style, options: DateOptions, notes: list[str]
) -> np.ndarray:
    """Read every label with the one order of day, month and year that suits the column."""

    def read(order: str) -> np.ndarray:
        ordered = style._replace(order=order)
        return np.array([read_period(text, ordered) for text in texts], np.int64).reshape(-1, 3)

    if options.dayfirst is not None:
        return read("dmy" if options.dayfirst else "mdy")
    if not any(re.search(r"(?<!\d)\d\d?[-./ ]\w{1,9}[-./ ]\d|^\d\d?\W\d\d$", t) for t in texts):
        return read("dmy")
    readings = {order: read(order) for order in ("dmy", "mdy", "ymd")}
    counts = {order: np.count_nonzero(table[:, 0]) for order, table in readings.items()}
    best: dict[str, np.ndarray] = {}
    for order, table in readings.items():
        if counts[order] == max(counts.values()) and not any(
            np.array_equal(table, other) for other in best.values()
        ):
            best[order] = table
    merits = {order: _merit(table, order, options.every) for order, table in best.items()}
    ranked = sorted(best, key=merits.__getitem__, reverse=True)
    table = best[ranked[0]]
    if len(ranked) == 1 or (ranked[1:] == ["ymd"]):
        return table
    example = int(np.argmax((table != best[ranked[1]]).any(axis=1)))
    if merits[ranked[0]] == merits[ranked[1]]:
        raise Refusal(
            f"dates such as {quoted(texts[example])} can be read with the day or the month first. "
            "Give --dayfirst or --monthfirst."
        )
    if table[example, 0] == DAYS:
        first = {"dmy": "day", "mdy": "month", "ymd": "year"}[ranked[0]]
        spacing = regular_days(np.unique(table[table[:, 0] == DAYS, 1]))
        notes.append(
            f"Dates were read with the {first} first"
            + (f", as {spacing.unit}s" if spacing else "")
            + f": {quoted(texts[example])} is {np.datetime64(int(table[example, 1]), 'D')}. "
            f"If that is wrong, give --{'month' if first == 'day' else 'day'}first."
        )
    return table


def _merit(table: np.ndarray, order: str, every: str | None) -> tuple[bool, bool, bool, int]:
    """Rank one reading of the dates.

    Evenly spaced beats uneven, then the year last, then sorted, then the longer period.
    """
    kinds, starts = table[table[:, 0] != UNREAD, :2].T
    steps = np.diff(starts)
    in_order = bool((steps >= 0).all() or (steps <= 0).all())
    days = np.unique(starts)
    if len(days) < 2:
        return False, order != "ymd", True, int(order == "dmy")
    if (kinds != DAYS).all():
        return bool(np.median(np.diff(days)) in (1, 3)), order != "ymd", in_order, 0
    spacing = regular_days(days)
    ends, unit = (spacing.ends, spacing.unit) if spacing else (days, "day")
    even = len(ends) >= 0.6 * ((ends[-1] - ends[0]) / (spacing.spans[0] if spacing else 1) + 1)
    even &= every is None or UNITS.index(unit) <= UNITS.index(every)
    return bool(even), order != "ymd", in_order, UNITS.index(unit) if even else 0


def run_on(stamps: Stamps, notes: list[str]) -> Stamps:
    """Number the periods on through the years.

    Months numbered 11, 12, 1, 2, or weeks 51, 52, 1, go on into the next year.
    """
    rows = np.flatnonzero(stamps.kinds == NUMBERS)
    numbers = stamps.starts[rows]
    steps = np.diff(numbers)
    turns = (numbers[1:] == 1) & np.isin(numbers[:-1], (4, 12, 13, 52, 53))
    if not turns.any() or (steps[~turns] < 0).any():
        return stamps
    starts = stamps.starts.copy()
    starts[rows[1:]] = numbers[0] + np.cumsum(np.where(turns, 1, steps))
    notes.append("The periods' numbers start again at 1, and were read as running on.")
    return stamps._replace(starts=starts)


def give_years(stamps: Stamps, title: str, notes: list[str]) -> Stamps:
    """Place bare month or quarter names, which follow one another through the years."""
    kinds, starts, lengths = (array.copy() for array in stamps)
    rows = np.flatnonzero(np.isin(kinds, (YEARLESS, MONTHS)))
    years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", title))
    if (kinds[rows] == MONTHS).any():  # Jan 2023, Feb, Mar
        if kinds[rows[0]] == YEARLESS and len(years) == 1:
            kinds[rows[0]], starts[rows[0]] = (
                MONTHS,
                starts[rows[0]] + (int(min(years)) - 1970) * 12,
            )
        for before, row in pairwise(rows):
            if kinds[row] == YEARLESS and kinds[before] == MONTHS:
                starts[row] = starts[before] + (starts[row] - starts[before]) % 12
                kinds[row] = MONTHS
        return Stamps(np.where(kinds == YEARLESS, UNREAD, kinds), starts, lengths)
    if (kinds == NUMBERS).any() and (lengths[rows] == 3).all():  # Q3, Q4, Q5
        kinds[rows], starts[rows], lengths[rows] = NUMBERS, starts[rows] // 3 + 1, 1
        return Stamps(kinds, starts, lengths)
    length = lengths[rows].min()
    kinds[rows[lengths[rows] > length]] = UNREAD
    rows = rows[lengths[rows] == length]
    steps = np.diff(starts[rows]) % 12
    if (steps > 6).sum() > len(steps) / 2:
        steps = -(-steps % 12)
    months = np.concatenate([[0], np.cumsum(steps)]) + starts[rows[0]]
    months -= months.min() // 12 * 12
    if len(years) == 1 and months.max() < 12:
        notes.append(f"The year, {min(years)}, was taken from the heading.")
        kinds[rows], starts[rows] = MONTHS, (int(min(years)) - 1970) * 12 + months
    else:
        notes.append("The periods name no year, so they were numbered. Add years to get dates.")
        kinds[rows], lengths[rows] = NUMBERS, 1
        starts[rows] = (months - months.min()) // length + 1
    return Stamps(kinds, starts, lengths)
