"""Telling days without a year, such as 24-Feb, from months whose year has two digits."""

import datetime
import re

import numpy as np

from bassfit.errors import Refusal
from bassfit.periods.label import tokens
from bassfit.wording import quoted


def refuse_days_without_years(texts: list[str], notes: list[str]) -> None:
    """Refuse days that have no year.

    5-Jan, 12-Jan, 19-Jan are not the Januaries of 2005, 2012 and 2019.
    """
    dotted = [text for text in texts[:400] if re.fullmatch(r"\d\d?\. ?\d\d?\.", text)]
    if len(dotted) > len(texts[:400]) / 2:
        raise _no_year(dotted[0])
    found = [(text, *tokens(text)) for text in texts[:400] if len(text) < 20 and "'" not in text]
    pairs = [(text, n if s == "Mn" else n[::-1]) for text, s, n in found if s in ("Mn", "nM")]
    if len(pairs) < 2 or not all(1 <= pair[1] <= 31 for _, pair in pairs):
        return
    example, (months, numbers) = pairs[0][0], np.array([pair for _, pair in pairs]).T
    as_years, as_days = np.diff(12 * numbers + months), np.diff(31 * months + numbers) % 372
    years_in_order = (as_years > 0).all() or (as_years < 0).all()
    days_in_order = (as_days < 100).all() or (as_days > 272).all()
    within = np.abs(np.diff(numbers)[np.diff(months) == 0])
    leading = example[0].isdigit()
    if len(pairs) > 12 and (np.diff(np.sort(12 * numbers + months)) == 1).all():
        return  # every month of a stretch, in whatever order
    if (
        any(re.search(r"(?<!\d)\d(?!\d)", text) for text, _ in pairs)
        or (len(within) >= len(pairs) / 2 and (len(set(months)) > 1 or min(within) == 7 or leading))
        or (days_in_order and not years_in_order and len(pairs) > 2)
        or (days_in_order and len(set(months)) > 1 and np.median(np.abs(as_years)) > 12)
        or (days_in_order and 2000 + numbers.min() > datetime.date.today().year + 1)
    ):
        raise _no_year(example)
    if leading or len(set(months)) == 1 or (len(set(numbers)) == 1 and " " in example):
        notes.append(f"{quoted(example)} was read as the month {2000 + numbers[0]}-{months[0]:02}.")


def check_short_pairs(texts: list[str], table: np.ndarray, notes: list[str]) -> None:
    """Refuse pairs of numbers that may be days without a year.

    01/24 is a month and a year only if the column then steps by months or quarters.
    """
    pairs = [n for n, text in enumerate(texts[:400]) if re.fullmatch(r"\d\d?[-/ ]\d\d?", text)]
    if len(pairs) < max(2, len(texts[:400]) / 2):
        return
    steps = np.diff(np.unique(table[pairs, 1]))
    short = any(len(texts[n]) == 3 for n in pairs)
    if short or not len(steps) or np.median(steps) > 3:
        raise _no_year(texts[pairs[0]])
    month = np.datetime64(int(table[pairs[0], 1]), "M")
    notes.append(f"{quoted(texts[pairs[0]])} was read as the month {month}.")


def _no_year(example: str) -> Refusal:
    return Refusal(
        f"dates such as {quoted(example)} seem to be days without a year. Save them with the "
        "year in four digits."
    )
