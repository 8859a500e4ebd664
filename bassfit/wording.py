"""Numbers as people say them."""

import math

_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))


def amount(value: float, digits: int = 3) -> str:
    """`value` to `digits` significant figures: 0.0123, 12,300, 1.23 million."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    rounded = float(f"{value:.{digits}g}")
    if not 1e-6 <= abs(rounded) < 1e15:
        return f"{rounded:.{digits}g}"
    for size, word in _LARGE:
        if abs(rounded) >= size:
            return f"{rounded / size:g} {word}"
    return f"{rounded:,.12f}".rstrip("0").rstrip(".") if abs(rounded) < 1 else f"{rounded:,g}"


def counted(number: int, noun: str) -> str:
    """1 month, 1,200 months."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
