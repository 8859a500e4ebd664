"""What the user said about how to read a file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from bassfit.errors import BassfitError
from bassfit.periods.options import UNITS, DateOptions

type ColumnName = str | int
type Where = Mapping[ColumnName, tuple[str, ...]]  # the values that each column may have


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
    where: Where = field(default_factory=dict)
    count: bool | None = None
    against: ColumnName | None = None

    def keywords(self) -> dict[str, Any]:
        """Return those keywords of `read_sales` that would read a later file in the same way."""
        names = ("date", "sales", "sheet", "cumulative", "dayfirst", "every", "decimal", "missing")
        given = {name: getattr(self, name) for name in (*names, "count", "against")}
        given["where"] = {str(name): list(own) for name, own in self.where.items()} or None
        return {name: value for name, value in given.items() if value is not None}

    def __post_init__(self) -> None:
        object.__setattr__(self, "where", checked_where(self.where))
        if self.count and (self.sales is not None or self.cumulative):
            other = "--cumulative" if self.cumulative else "--sales"
            raise BassfitError(f"--count counts the rows, and {other} reads figures. Keep one.")
        for name, allowed in (
            ("every", UNITS),
            ("decimal", (".", ",")),
            ("missing", ("zero", "gap")),
            ("cumulative", (True, False)),
            ("dayfirst", (True, False)),
            ("count", (True, False)),
        ):
            if getattr(self, name) not in (None, *allowed):
                choices = ", ".join(map(repr, allowed))
                raise BassfitError(f"{name} is {getattr(self, name)!r}. Use one of {choices}.")


def checked_where(given: Any) -> Where:
    """Accept a dict from columns to a value or several, or texts such as "region=North"."""
    found: dict[ColumnName, tuple[str, ...]] = {}
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = [_pair(text) for text in _each([] if given is None else given)]
    for name, values in pairs:
        if not (texts := tuple(map(_cell, _each(values)))):
            raise BassfitError(f"where gives no value for {name!r}. Give one, or a list of them.")
        found[name] = (*found.get(name, ()), *texts)
    return found


def _pair(text: Any) -> tuple[str, str]:
    name, equals, value = text.partition("=") if isinstance(text, str) else ("", "", "")
    if not (equals and name.strip()):
        raise BassfitError(f"where is {text!r}. Give a column and its value, as in region=North.")
    return name.strip(), value.strip()


def _each(given: Any) -> Iterable[Any]:
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _cell(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
