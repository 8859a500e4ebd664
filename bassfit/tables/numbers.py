"""Figures as people write them: 1,200, 15,6, 1 200, 1.200,5, $1,200, (30), 1.2k, a dash."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from bassfit.matching import distinct, plain
from bassfit.wording import quoted

_YES = frozenset({"yes", "y", "true", "t", "x", "on", "ja", "oui", "si", "sim", "wahr", "vrai"})
_NO = frozenset({"no", "n", "false", "f", "off", "nein", "nee", "non", "nao", "falsch", "faux"})


_DASHES = frozenset("-\u2010\u2011\u2012\u2013\u2014\u2212")
_MISSING = re.compile(
    r"|#?n[./]?\s?[adv]\.?|nan|nat|null|none|<na>|\\n|k\.\s?a\.|\.{1,3}|\u2026|"
    r":(?: [a-z]{1,3})?|\?|tb[adc]|missing|unknown|no data|not available",
    re.I,
)
_MONEY = (
    r"(?:(?:[A-Z]{1,2})?\$|[€£¥￥₹₩₽₺₪฿円元]|USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|INR|BRL|SEK|NOK|DKK|"
    r"PLN|MXN|COP|ARS|CLP|KRW|ZAR|NZD|HKD|SGD|TRY|CZK|HUF|IDR|kr\.?|zł|Kč|Rs\.?)"
)
_CURRENCY = re.compile(_MONEY)
_SAME_CURRENCY = {
    "€": "EUR", "£": "GBP", "$": "USD", "US$": "USD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD",
    "R$": "BRL", "₹": "INR", "kr.": "kr",
}  # fmt: skip
_NUMBER = re.compile(
    rf"""(?:="|['~≈])?\s*(?P<before>[-+\u2212\u2013(]?\s*(?:{_MONEY}\s*[-\u2212(]?)?)\s*
    (?P<digits>\d{{1,3}}(?:[\s'\u2019]\d{{3}})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)
    (?:[eE](?P<power>[-+]?\d{{1,3}}))?
    \s*(?P<scale>(?i:k|thousand|m|mn|mm|mio\.?|millions?|bn|billions?)|B|(?<=\d)b|%)?
    \s*(?:{_MONEY}|(?i:units?|pcs\.?|stk\.?|stück|ea)|[台個])?\s*(?P<after>\)?-?)\s*(?:{_MONEY})?
    "?\s*(?:[*†‡¹²³]+|(?:\[[\w ]{{1,8}}\])+|\((?:[a-z]|est\.?)\)|\s[bcdefinprsuz]{{1,3}})?""",
    re.X,
)
_GROUPED = {
    ".": re.compile(r"(?:[1-9]\d{0,2}(?:,\d\d)*(?:,\d{3})+|\d*)(?:\.\d*)?"),
    ",": re.compile(r"(?:[1-9]\d{0,2}(?:\.\d{3})+|\d*)(?:,\d*)?"),
}
_FULL_WIDTH = str.maketrans("\uff0c\uff0e\uff0d", ",.-")
_OTHER = {".": ",", ",": "."}


class Figures(NamedTuple):
    values: np.ndarray  # NaN for no figure, and 0 for a dash
    dashes: np.ndarray
    unreadable: np.ndarray
    notes: list[str]


def is_dash(text: str) -> bool:
    return bool(bare := text.strip("$€£ \xa0")) and _DASHES.issuperset(bare)


def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(text))


def is_number(text: str) -> bool:
    return text.isdecimal() or not np.isnan(readings(text)).all()


def currency_in(text: str) -> str:
    """Return the currency that is written with a figure, or nothing."""
    match = _CURRENCY.search(text)
    return _SAME_CURRENCY.get(match[0], match[0]) if match else ""


def evident_decimal(texts: list[str]) -> str | None:
    """The decimal mark, if some of these cells can be read with only one and none disagrees."""
    return _evident(np.array([readings(text) for text in texts]).reshape(-1, 2))


def read_figures(
    cells: pa.Array, decimal: str | None, likely: str | None, delimiter: str
) -> Figures:
    """Read a column with one decimal mark.

    `decimal` is the user's word. Without it the column's own cells decide, and failing that the
    mark that is `likely` from other columns, then the sizes of the figures, then the delimiter.
    """
    texts, codes = distinct(cells)
    both = np.array([readings(text) for text in texts]).reshape(-1, 2)
    doubtful = np.isfinite(both).all(axis=1) & (both[:, 0] != both[:, 1])
    mark, notes = decimal or _evident(both), []
    if mark is None and doubtful.any():
        example = int(np.argmax(doubtful))
        commas = "," in texts[example]
        mark = likely or (
            "." if commas else _mark_of_points(both[codes], doubtful[codes], delimiter)
        )
        if mark == "," or (not likely and (delimiter == ";" or not commas)):
            notes.append(
                f"{quoted(texts[example])} was read as {both[example, '.,'.index(mark)]:.12g}. "
                f"If that is wrong, give --decimal '{_OTHER[mark]}'."
            )
    values = both[:, ".,".index(mark or ".")].copy()
    if decimal is None and not doubtful.any():
        values = np.fmax(both[:, 0], both[:, 1])
    shares = np.array(["%" in text for text in texts], bool)
    if (~shares & (values > 0)).any():
        values[shares] = np.nan
    dashes, unreadable = np.zeros((2, len(texts)), bool)
    for place in np.flatnonzero(~np.isfinite(values)):
        dashes[place] = is_dash(texts[place])
        unreadable[place] = not dashes[place] and not is_missing(texts[place])
        values[place] = 0 if dashes[place] else np.nan
    return Figures(values[codes], dashes[codes], unreadable[codes], notes)


def with_flags(cells: pa.Array, figures: Figures) -> Figures:
    """Read yes and no as 1 and 0. In a column that only ever says yes, a blank is no."""
    texts, codes = distinct(cells)
    yes, no = (np.array([plain(text) in words for text in texts])[codes] for words in (_YES, _NO))
    if yes.any() and not no.any() and np.isnan(figures.values).all():
        no = ~figures.unreadable
    values = np.where(yes, 1.0, np.where(no, 0.0, figures.values))
    return figures._replace(values=values, unreadable=figures.unreadable & ~yes & ~no)


def readings(text: str) -> tuple[float, float]:
    """The value if the decimal mark is a point, and if it is a comma; NaN where it cannot be."""
    if text.isdecimal():
        return float(text), float(text)
    match = _NUMBER.fullmatch(text.translate(_FULL_WIDTH))
    if not match or ("(" in match["before"]) != (")" in match["after"]):
        return np.nan, np.nan
    digits = match["digits"]
    if spaced := not digits.replace(",", "").replace(".", "").isdecimal():
        digits = re.sub(r"[^\d.,]", "", digits)
    scale = {"k": 3, "t": 3, "m": 6, "b": 9, "%": -2, " ": 0}[(match["scale"] or " ")[0].lower()]
    power = scale + int(match["power"] or 0)
    signs = match["before"] + match["after"]
    sign = "-" if signs and re.search(r"[-\u2212\u2013(]", signs) else ""
    if (match["power"] or spaced) and re.fullmatch(r"\d*[.,]?\d*", digits):
        value = float(f"{sign}{digits.replace(',', '.')}e{power}")
        return value, value
    point, comma = (
        float(f"{sign}{digits.replace(other, '').replace(mark, '.')}e{power}")
        if _GROUPED[mark].fullmatch(digits)
        else np.nan
        for mark, other in _OTHER.items()
    )
    return point, comma


def _evident(both: np.ndarray) -> str | None:
    missing = np.isnan(both)
    point, comma = (missing[:, ::-1] & ~missing).sum(axis=0)
    return None if point == comma else "." if point > comma else ","


def _mark_of_points(both: np.ndarray, doubtful: np.ndarray, delimiter: str) -> str:
    """The decimal mark of a column whose only marks are points before three digits.

    950 beside 1.234 is no fall to 1.2, and 2 beside 1.875 no rise to 1,875.
    """
    positive = both[:, 0] > 0
    edges = np.diff(doubtful[positive])
    if edges.any() and (both[doubtful, 1] % 10 == 0).any():
        return ","  # whoever writes 950 would write 1.2, not 1.200
    point, comma = np.abs(np.diff(np.log(both[positive]), axis=0))[edges].sum(axis=0)
    if 2 * point < comma or 2 * comma < point:
        return "." if point < comma else ","
    return "," if delimiter == ";" else "."
