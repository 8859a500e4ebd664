"""The types of flags that take a number, which may be typed as 50k or 19,99."""

from argparse import ArgumentTypeError


def number(text: str) -> float:
    """Read any number."""
    from bassfit.tables.typed_numbers import typed_number

    if (value := typed_number(text)) is None:
        raise ArgumentTypeError(f"{text!r} is no number. Write one such as 1200, 19.99 or 50k.")
    return value


def integer(text: str) -> int:
    """Read a count."""
    if text.removeprefix("-").isdecimal():
        return int(text)
    if not (value := number(text)).is_integer():
        raise ArgumentTypeError(f"{text!r} is no whole number. Write one such as 12 or 2k.")
    return int(value)
