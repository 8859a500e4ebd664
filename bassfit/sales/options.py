"""What the user said about how to read a file."""

from dataclasses import dataclass

from bassfit.errors import BassfitError
from bassfit.periods.options import UNITS, DateOptions

type ColumnName = str | int


@dataclass(frozen=True)
class Options(DateOptions):
    date: ColumnName | None = None
    sales: ColumnName | None = None
    sheet: str | int | None = None
    cumulative: bool | None = None
    decimal: str | None = None
    drivers: tuple[ColumnName, ...] = ()
    by: ColumnName | None = None
    missing: str | None = None
    until: object = None
    group: ColumnName | None = None

    def __post_init__(self) -> None:
        for name, allowed in (
            ("every", UNITS),
            ("decimal", (".", ",")),
            ("missing", ("zero", "gap")),
            ("cumulative", (True, False)),
            ("dayfirst", (True, False)),
        ):
            if getattr(self, name) not in (None, *allowed):
                choices = ", ".join(map(repr, allowed))
                raise BassfitError(f"{name} is {getattr(self, name)!r}. Use one of {choices}.")
