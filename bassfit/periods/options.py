"""What the user, or the workbook, said about how to read dates."""

from dataclasses import dataclass

from bassfit.periods.timescales import PERIODS_PER_YEAR

UNITS = tuple(PERIODS_PER_YEAR)


@dataclass(frozen=True, kw_only=True)
class DateOptions:
    dayfirst: bool | None = None
    every: str | None = None
    from_1904: bool = False  # what the workbook counts its days from
