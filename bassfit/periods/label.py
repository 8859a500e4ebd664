"""One label, such as Q4/98, Aug-14 or 01/02/2024, to the stretch of time that it names."""

import datetime
import re
from functools import lru_cache
from typing import Literal, NamedTuple

from bassfit.matching import plain
from bassfit.periods.time_words import MONTH_NUMBERS

type Frequency = Literal["day", "week", "month", "quarter", "year", "period"]

FIRST_YEAR, LAST_YEAR = 1800, 2200

# What a stamp counts in: days or months since 1970, plain numbers, or months of an unknown year.
UNREAD, DAYS, MONTHS, NUMBERS, YEARLESS = range(5)

# A time of day, with its zone. It is written for both Python's and Arrow's engines.
CLOCK = (
    r"(?i)(?:T|[ ,_]+(?:at )?)(\d{1,2}):\d\d(?::\d\d(?:[.,]\d+)?)?\W?([ap]\.?m\.?)?"
    r"\s*(?:Z|[A-Z]{2,4})?\s*(?:[+-]\d\d?:?\d{0,2})?(\s\d{4})?$"
)
FOOTNOTE = re.compile(
    r"(?:[*†‡¹²³⁴]+|\[\w{1,8}\]|\(\w\)|\s\d\)|(?<=\d\d)\s?[aepr]|"
    r"\(?\b(?:est|estimated?|prelim|preliminary|provisional|partial|actuals?|revised)\.?\)?)$",
    re.I,
)
SPLIT_MONTH = re.compile(r"(Yn|YY|nn)M|YnNn|YYNn|MY[nY]")  # the shapes of "2022-23 April"
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_SPELLINGS = {
    "Q": "q qtr quarter quartal t trim trimestre k kv kvartal kwartaal кв квартал 季度",
    "W": "w wk week kw cw woche semaine semana sem uke uge v vecka",
    "H": "h hy half s semester semestre halbjahr",
    "N": "m month mo monat mois mes",
    "P": "p period periode periodo d day tag",
    "F": "fy cy fiscal gj",
    "A": "y yr year jahr",
    "": "of de del the st nd rd th er o e c x ending ended end beginning commencing starting "
    "three twelve months we wc to 年 月 日 第 年第 年度 년 월 일 \u0433 "
    "mon tue tues wed thu thur thurs fri sat sun di mi do fr sa so "
    "monday tuesday wednesday thursday friday saturday sunday "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
}
_LETTERS = {word: letter for letter, words in _SPELLINGS.items() for word in words.split()}
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "i": 1, "ii": 2, "iii": 3, "iv": 4}
_MONTHS_IN = {"Q": 3, "H": 6, "N": 1, "P": 1}


class Stamp(NamedTuple):
    kind: int
    start: int = 0
    length: int = 1


class Style(NamedTuple):
    """The choices that hold for a whole column."""

    order: str = "dmy"  # of 01/02/03
    part: str = "N"  # what the 04 of 2024-04 is: a month N, quarter Q, week W, or next year F
    numbers: str = "dates"  # what a bare number is: dates, years, serials, fractions or counts
    opens: int = 4  # the month in which a split year such as 2022-23 opens
    per_year: int = 0  # how many periods a year has, where they are no months or weeks


NOTHING = Stamp(UNREAD)
_STYLES = (
    Style(),
    Style("mdy"),
    Style("ymd"),
    Style(part="F"),
    Style(part="W"),
    Style(per_year=27),
)


@lru_cache(maxsize=4096)
def is_period(text: str) -> bool:
    return any(read_period(text, style).kind for style in _STYLES)


def read_period(text: str, style: Style) -> Stamp:
    if len(text) > 60:
        return NOTHING
    try:
        text = FOOTNOTE.sub("", text.strip("=\"'")).strip()
        if bare := re.fullmatch(r"(-?\d+)(?:[.,](\d+)(?:e0)?|\.)?", text):
            return _bare(bare[1], bare[2] or "", style)
        return _from_words(*tokens(text), style)
    except (ValueError, OverflowError):  # such as 31 February
        return NOTHING


@lru_cache(maxsize=4096)
def tokens(text: str) -> tuple[str, tuple[int, ...]]:
    """A label's shape, a letter a word, and its numbers: "Aug 2024" gives "MY" and (8, 2024)."""
    shape, numbers = "", []
    for word in re.findall(r"\d+|[^\W\d]+|[%$<>]", plain(re.sub(CLOCK, r"\3", text))):
        if word.isdecimal():
            shape += {1: "n", 2: "n", 3: "x", 4: "Y"}.get(len(word), "L")
            numbers.append(int(word))
        elif word in MONTH_NUMBERS:
            shape += "M"
            numbers.append(MONTH_NUMBERS[word])
        elif word in _ORDINALS:
            shape += "Qn" if word.startswith("i") else "n"
            numbers.append(_ORDINALS[word])
        elif word == "fq":
            shape += "Q"
        else:
            shape += _LETTERS.get(word, "?")
    if shape == "n" and "月" in text:
        shape = "M"
    return shape.replace("QnQ", "Qn").replace("QQ", "Q").replace("QnH", "Hn"), tuple(numbers)


def _bare(whole: str, fraction: str, style: Style) -> Stamp:
    number, part = int(whole), float(f"0.{fraction}")
    if style.numbers == "counts":
        return Stamp(NUMBERS, number) if not part and abs(number) < 10**15 else NOTHING
    if style.numbers == "years":
        return _months(_century(number), 1, 12)
    if style.numbers == "serials":
        return _day(1899, 12, 30, later=number) if 10_000 < number < 100_000 else NOTHING
    if style.numbers == "fractions":
        return _months(number, 1 + int(part * 12 + 0.1), 1)
    if number < 0:
        return NOTHING
    if len(whole) <= 2 and len(fraction) == 4:
        return _part(int(fraction), style.part, number)
    if len(whole) == 4 and part:  # 2024.1 is October, where a spreadsheet dropped the zero
        digits = fraction.ljust(2, "0") if style.part == "N" else fraction
        return _part(number, style.part, int(digits))
    if len(whole) == 4:
        return _months(number, 1, 12)
    if len(whole) == 6 and whole[:2] <= "12":
        return _months(int(whole[2:]), int(whole[:2]), 1)
    if len(whole) == 6 and style.per_year:
        return _counted(int(whole[:4]), int(whole[4:]), style)
    if len(whole) == 6 or (len(whole) == 5 and style.part == "Q"):
        return _part(int(whole[:4]), style.part, int(whole[4:]))
    if len(whole) in (8, 14):
        return _day(int(whole[:4]), int(whole[4:6]), int(whole[6:8]))
    if len(whole) in (10, 13):  # Unix time, in seconds or milliseconds
        return _day(1970, 1, 1, later=int(whole[:10]) // 86_400)
    return NOTHING


def _from_words(shape: str, numbers: tuple[int, ...], style: Style) -> Stamp:
    if shape == "An":
        return Stamp(NUMBERS, numbers[0])
    shape = re.sub("[FA]+", "F", shape)
    if SPLIT_MONTH.fullmatch(shape.replace("F", "")):
        year, after, month = (*numbers[1:], numbers[0]) if shape[0] == "M" else numbers
        if _follows(year, after % 100):
            return _months(_century(year) + (month < style.opens), month, 1)
    if style.per_year and (pair := year_and_period(shape, numbers)):
        return _counted(*pair, style)
    if shape in ("Fn", "Fnn"):
        return _months(_century(numbers[0]), 1, 12)
    if re.fullmatch(r"[WNP][nx]|[nx][WNP]", shape):
        return Stamp(NUMBERS, numbers[0])
    if shape in ("Qn", "nQ"):
        return (
            Stamp(YEARLESS, 3 * numbers[0] - 3, 3)
            if 1 <= numbers[0] <= 4
            else Stamp(NUMBERS, numbers[0])
        )
    if shape == "M":
        return Stamp(YEARLESS, numbers[0] - 1)
    if re.fullmatch(r"[nM]QY|nHY", shape) and len(numbers) == 2:
        return _part(numbers[1], shape[1], numbers[0])
    if shape in ("Qx", "Hx"):  # Q124
        return _part(_century(numbers[0] % 100), shape[0], numbers[0] // 100)
    if shape == "QL":  # Q12024
        return _part(numbers[0] % 10_000, "Q", numbers[0] // 10_000)
    fiscal, shape = shape.startswith("F"), shape.replace("F", "")
    split_year = re.fullmatch(r"[QH]n[Yn]n", shape) and _follows(*numbers[1:])
    if split_year or re.fullmatch(r"[QHWNP]n[Yn]", shape):
        return _part(_century(numbers[1]), shape[0], numbers[0])
    if match := re.fullmatch(r"Yn?([QHWNP])n|Yn([QH])", shape):
        return _part(numbers[0], match[1] or match[2], numbers[-1])
    if match := re.fullmatch(r"n([QHWNP])n", shape):  # 1Q24 or 24Q1
        part, year = numbers[::-1] if fiscal or numbers[0] > 4 else numbers
        return _part(_century(year), match[1], part)
    return _from_date(shape, numbers, style)


def _from_date(shape: str, numbers: tuple[int, ...], style: Style) -> Stamp:
    if re.fullmatch(r"[WQN].{3}", shape):  # Week of 5 Jan 2024
        shape = shape[1:]
    match shape, numbers:
        case "Y", [year]:
            return _months(year, 1, 12)
        case ("YY", [year, after]) if after == year + 1:
            return _months(year, 1, 12)
        case ("Yn", [year, after]) if style.part == "F":
            return _months(year, 1, 12) if _follows(year, after) else NOTHING
        case ("Yn", [year, part]) | ("nY", [part, year]):
            return _part(year, style.part, part)
        case "nn", [first, second]:
            if style.part == "F":
                return _months(_century(first), 1, 12) if _follows(first, second) else NOTHING
            year, month = (first, second) if style.order == "ymd" else (second, first)
            return _months(_century(year), month, 1)
        case ("MY" | "Mn", [month, year]) | ("YM" | "nM", [year, month]):
            return _months(_century(year), month, 1)
        case ("MMY" | "MMn", [month, last, year]) | ("YMM", [year, month, last]):
            return _months(_century(year) - (last < month), month, (last - month) % 12 + 1)
        case ("Ynn" | "YMn" | "YNnn", [year, month, day]) | ("nMY", [day, month, year]):
            return _day(year, month, day)
        case "MnY" | "Mnn", [month, day, year]:
            return _day(_century(year), month, day)
        case "nMn", [day, month, year]:
            year, day = (day, year) if style.order == "ymd" else (year, day)
            return _day(_century(year), month, day)
        case "nnY" | "nnn", _:
            field = dict(zip(style.order, numbers, strict=True))
            return _day(_century(field["y"]), field["m"], field["d"])
    return _from_range(shape, numbers, style)


def _from_range(shape: str, numbers: tuple[int, ...], style: Style) -> Stamp:
    """A week or whole months, given by the first and the last day."""
    if len(shape) == len(numbers) == 6:
        first, last = (_from_date(shape[a:b], numbers[a:b], style) for a, b in ((0, 3), (3, 6)))
    elif shape in ("MnnY", "nnMY"):
        month, days = (numbers[0], numbers[1:3]) if shape[0] == "M" else (numbers[2], numbers[:2])
        first, last = (_day(numbers[3], month, day) for day in days)
    elif shape in ("MnMnY", "nMnMY"):
        last = _from_date(shape[2:], numbers[2:], style)
        first = _from_date(shape[2:], (*numbers[:2], numbers[4]), style)
        if first.start > last.start:
            first = _from_date(shape[2:], (*numbers[:2], numbers[4] - 1), style)
    else:
        return NOTHING
    if first.kind != DAYS or last.kind != DAYS or last.start < first.start:
        return NOTHING
    begins, next_one = (
        datetime.date.fromordinal(_EPOCH + n) for n in (first.start, last.start + 1)
    )
    if begins.day == next_one.day == 1:
        count = (next_one.year - begins.year) * 12 + next_one.month - begins.month
        return _months(begins.year, begins.month, count)
    return Stamp(DAYS, first.start, 7) if last.start - first.start in (4, 5, 6) else NOTHING


def year_and_period(shape: str, numbers: tuple[int, ...]) -> tuple[int, int] | None:
    """The two numbers of FY23 P13, P13 2023 or 2023-13."""
    shape = re.sub("[FA]", "", shape)
    if re.fullmatch(r"[Yn]n?Pn|YYPn|Yn", shape):
        return _century(numbers[0]), numbers[-1]
    return (_century(numbers[1]), numbers[0]) if re.fullmatch(r"Pn[Yn]n?|nY", shape) else None


def _counted(year: int, number: int, style: Style) -> Stamp:
    fits = 1 <= number <= style.per_year and FIRST_YEAR <= year <= LAST_YEAR
    return Stamp(NUMBERS, year * style.per_year + number) if fits else NOTHING


def _follows(year: int, after: int) -> bool:
    return (year + 1) % 100 == after


def _century(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 50 else 1900)


def _part(year: int, letter: str, number: int) -> Stamp:
    if letter == "W":
        # Calendars other than ISO's have a week 0 or a week 53, which joins the next year's first.
        first = datetime.date.fromisocalendar(year, 1, 1).timetuple()[:3]
        return _day(*first, later=7 * number - 7, length=7) if number <= 53 else NOTHING
    if letter == "F":
        return NOTHING
    return _months(year, (number - 1) * _MONTHS_IN[letter] + 1, _MONTHS_IN[letter])


def _months(year: int, month: int, length: int) -> Stamp:
    if FIRST_YEAR <= year <= LAST_YEAR and 1 <= month <= 12:
        return Stamp(MONTHS, (year - 1970) * 12 + month - 1, length)
    return NOTHING


def _day(year: int, month: int, day: int, later: int = 0, length: int = 1) -> Stamp:
    date = datetime.date(year, month, day) + datetime.timedelta(later)
    in_range = FIRST_YEAR <= date.year <= LAST_YEAR
    return Stamp(DAYS, date.toordinal() - _EPOCH, length) if in_range else NOTHING
