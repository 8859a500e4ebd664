"""What the user said about how to read a file."""

from dataclasses import dataclass

from bassfit.errors import BassfitError

type ColumnName = str | int

UNITS = ("day", "week", "month", "quarter", "year")


@dataclass(frozen=True)
class Options:
    date: ColumnName | None = None
    sales: ColumnName | None = None
    sheet: str | int | None = None
    cumulative: bool | None = None
    dayfirst: bool | None = None
    every: str | None = None
    decimal: str | None = None
    drivers: tuple[ColumnName, ...] = ()
    by: ColumnName | None = None

    def __post_init__(self) -> None:
        for name, allowed in (
            ("every", UNITS),
            ("decimal", (".", ",")),
            ("cumulative", (True, False)),
            ("dayfirst", (True, False)),
        ):
            if getattr(self, name) not in (None, *allowed):
                choices = ", ".join(map(repr, allowed))
                raise BassfitError(f"{name} is {getattr(self, name)!r}. Use one of {choices}.")
