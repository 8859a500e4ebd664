"""What the user said about how to read dates."""

from dataclasses import dataclass

UNITS = ("day", "week", "month", "quarter", "year")


@dataclass(frozen=True, kw_only=True)
class DateOptions:
    dayfirst: bool | None = None
    every: str | None = None
