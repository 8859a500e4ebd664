"""Checks on the numbers that several functions take."""

from numbers import Integral, Real
from typing import Any

from bassfit.errors import BassfitError


def whole_number(name: str, value: Any, least: int = 1) -> int:
    """Check `value`, and return it as an int. A float such as 1e6 will do."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or not least <= value < 2**63:
        raise BassfitError(f"{name} is {value!r}, but it must be a whole number, {least} or more.")
    return int(value)


def checked_seed(seed: Any) -> int:
    return whole_number("seed", seed, least=0)


def checked_amount(name: str, value: Any, signed: bool = False) -> float:
    number = isinstance(value, Real) and not isinstance(value, bool)
    if not number or not (-1e100 if signed else 0) <= value < 1e100:
        bound = "" if signed else ", 0 or more"
        raise BassfitError(f"{name} is {value!r}, but must be a number{bound}.")
    return float(value)
