"""What a user knows of one quantity: a value, or a median and a range, with a time unit."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from bassfit.errors import BassfitError
from bassfit.inference.model.priors.student import T_95
from bassfit.periods.timescales import PERIODS_PER_YEAR
from bassfit.tables.typed_numbers import typed_number

_DIGITS = r"(?:[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?|\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?"
_ANY_DIGITS = r"(?:\d{1,3}(?: \d{3})+|\d+(?:[.,]\d+)*|\.\d+)(?:e[-+]?\d+)?"  # such as 19,99
_SCALE = r"\s*(?:k|thousand|m|mn|mio|millions?|bn?|billions?)\b"
_UNIT = r"\s*(?:per\b|/)?\s*(?P<per>[a-z]+)?"
_AMOUNTS = ("market_size", "sold_before")  # elsewhere, "3m" is more likely to mean months
_KEYS = ("value", "median", "range", "per", "unit")


@dataclass(frozen=True)
class Belief:
    """A fixed value where `low` equals `high`; otherwise 90% sure to lie between them."""

    median: float
    low: float
    high: float
    per: str | None = None  # None is one period of the data

    @property
    def spread(self) -> float:
        """The scale of the log's Student-t distribution."""
        return 0.0 if self.low == self.high else math.log(self.high / self.low) / (2 * T_95)

    def to_dict(self) -> dict[str, Any]:
        unit = {"per": self.per} if self.per else {}
        if not self.spread:
            return {"value": self.median, **unit}
        return {"median": self.median, "range": [self.low, self.high], **unit}


def belief_from(name: str, given: Any) -> Belief:
    """Parse 0.3, (0.1, 0.6), "0.3 (0.1..0.6) per year", or a table with the keys of `_KEYS`."""
    if isinstance(given, Belief):
        return given
    parts = _parts(name, given)
    if unknown := [key for key in parts if key not in _KEYS]:
        raise BassfitError(f"{name} has an unknown key {unknown[0]!r}. Use {', '.join(_KEYS)}.")
    per = _time_unit(name, parts.get("per", parts.get("unit")))
    if "value" in parts and not {"median", "range"} & set(parts):
        value = _number(name, parts["value"])
        return Belief(value, value, value, per)
    ends = parts.get("range")
    if "value" in parts or not isinstance(ends, list | tuple) or len(ends) != 2:
        raise BassfitError(
            f"{name} needs either a value, which fixes it, or a range of two numbers such as "
            "[0.1, 0.6], which may have a median."
        )
    low, high = (_number(name, end) for end in ends)
    median = _number(name, parts.get("median", low if low == high else math.sqrt(low * high)))
    if not 0 < low <= median <= high:
        raise BassfitError(
            f"{name} has the range {low:g} to {high:g}. It must start above zero, go from low to "
            "high, and hold the median."
        )
    return Belief(median, low, high, per)


def _parts(name: str, given: Any) -> Mapping[str, Any]:
    if isinstance(given, Mapping):
        return given
    if isinstance(given, list | tuple):
        return {"range": given}
    if not isinstance(given, str):
        return {"value": given}
    for form in _forms(f"(?:{_SCALE})?" if name in _AMOUNTS else ""):
        if match := re.fullmatch(form + _UNIT, given.strip().lower()):
            found = match.groupdict()
            per = found.pop("per")
            parts: dict[str, Any] = {key: typed_number(text) for key, text in found.items()}
            if None in parts.values():
                continue
            if "low" in parts:
                parts["range"] = low, high = _ends(found["low"], found["high"])
                del parts["low"], parts["high"]
                if re.fullmatch(r"\d+,\d+\D*", given.strip()) and not 0 < low <= high:
                    continue  # 0,3 and 7,5 can be no ranges, so the comma is a decimal mark
            return {**parts, "per": per}
    raise BassfitError(
        f"{name} is {given!r}. Give a number that is not negative, or a range such as 2..5."
    )


def _forms(scale: str) -> list[str]:
    """List the patterns of a value, a range and a median with a range, the likeliest first."""

    def forms(number: str, between: str) -> tuple[str, str, str]:
        ends = rf"(?P<low>{number})\s*(?:{between})\s*(?P<high>{number})"
        return rf"(?P<value>{number})", ends, rf"(?P<median>{number})\s*\(\s*{ends}\s*\)"

    # A comma parts a range's ends, except in 1,5m and 1.200,50.
    comma = r"(?:(?<!\d),|(?<!\.\d{3}),(?!\d{1,2}\s*[kmb]))" if scale else ","
    return [
        *forms(_DIGITS + scale, rf"\.\.|to|[-:]|{comma}"),
        *forms(_ANY_DIGITS + scale, r"\.\.|to|[-:]"),
    ]


def _ends(low: str, high: str) -> tuple[float, float]:
    """Read a range's ends. In "1 to 2 million", the word holds for both."""
    top, scale = typed_number(high) or 0.0, re.search(_SCALE, high)
    scaled = typed_number(low + scale[0]) if scale and not re.search(_SCALE, low) else None
    return scaled if scaled and scaled <= top else typed_number(low) or 0.0, top


def _number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise BassfitError(f"{name} is {value!r}, but must be a finite number, zero or more.")
    return float(value)


def _time_unit(name: str, given: Any) -> str | None:
    unit = str(given).lower().removesuffix("s")
    if given is None or unit == "period":
        return None
    if unit not in PERIODS_PER_YEAR:
        raise BassfitError(
            f"{name} has the time unit {given!r}. Use {', '.join(PERIODS_PER_YEAR)} or period."
        )
    return unit
