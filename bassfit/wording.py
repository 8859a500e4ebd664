"""Numbers, lists and quotations as people say them."""

import math
from collections.abc import Sequence

_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))


def amount(value: float, digits: int = 3) -> str:
    """Write `value` to `digits` significant figures: 0.0123, 12,300, 1.23 million."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    rounded = float(f"{value:.{digits}g}")
    if not 1e-6 <= abs(rounded) < 1e15:
        return f"{rounded:.{digits}g}"
    for size, word in _LARGE:
        if abs(rounded) >= size:
            return f"{rounded / size:g} {word}"
    return f"{rounded:,.12f}".rstrip("0").rstrip(".") if abs(rounded) < 1 else f"{rounded:,g}"


def units(quantity: float) -> str:
    """Write a figure to act on: a whole number in full, and any other to four digits."""
    is_whole = float(quantity).is_integer() and quantity < 1e15
    return f"{quantity:,.0f}" if is_whole else amount(quantity, 4)


def percent(share: float) -> str:
    """Write a share or a chance, but never as 0% or 100%."""
    return "under 1%" if share < 0.005 else "over 99%" if share > 0.995 else f"{share:.0%}"


def counted(number: int, noun: str) -> str:
    """Write a number with its noun: 1 month, 1,200 months."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def printable(text: object) -> str:
    """Shorten a user's text, and put it on one line without terminal control codes."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text)[:61])
    return f"{shown[:57]}..." if len(shown) > 60 else shown


def quoted(text: object) -> str:
    """Put a user's text, made `printable`, in quotation marks."""
    return f'"{printable(text)}"'


def listed(items: Sequence[object], most: int = 6) -> str:
    """Write "a, b and c"; or the first few and a count of the rest."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
