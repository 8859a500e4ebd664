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

_NUMBER = r"(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?"
_RANGE = rf"(?P<low>{_NUMBER})\s*(?:\.\.|to|[-:,])\s*(?P<high>{_NUMBER})"
_UNIT = r"\s*(?:per\b|/)?\s*(?P<per>[a-z]+)?"
_FORMS = (rf"(?P<value>{_NUMBER})", _RANGE, rf"(?P<median>{_NUMBER})\s*\(\s*{_RANGE}\s*\)")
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
    for form in _FORMS:
        if match := re.fullmatch(form + _UNIT, given.strip().lower()):
            found = match.groupdict()
            per = found.pop("per")
            parts: dict[str, Any] = {
                key: float(text.replace(",", "")) for key, text in found.items()
            }
            if "low" in parts:
                parts["range"] = parts.pop("low"), parts.pop("high")
            return {**parts, "per": per}
    raise BassfitError(
        f"{name} is {given!r}. Give a number that is not negative, or a range such as 2..5."
    )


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
