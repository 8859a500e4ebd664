"""What the page's form says, as keywords for the library and as flags for the command."""

import csv
import io
import json
import os
import shlex
import subprocess
from collections.abc import Container, Mapping
from dataclasses import fields
from typing import Any

from bassfit.errors import BassfitError
from bassfit.files import spreadsheet_text
from bassfit.inference.decisions.orders import Terms
from bassfit.output_files import BACKFILLED
from bassfit.portfolio.products import MODEL_COLUMNS
from bassfit.tables.typed_numbers import typed_number, typed_service_level
from bassfit.wording import quoted

PRODUCTS = "products.csv"

# Nothing else in a form is heeded, so it can never name a file on this machine, as --model does.
_READING = ("sheet", "date", "sales", "every", "decimal", "missing", "against")
_SWITCHES = {
    "cumulative": {"yes": "--cumulative", "no": "--no-cumulative"},
    "dayfirst": {"yes": "--dayfirst", "no": "--monthfirst"},
}
_MODEL = ("like", "market_size", "successor", "frequency", "holidays", "ignore", "year_starts")
_ACTIONS = ("p", "q", "give_away", "set")
_ORDER = tuple(field.name for field in fields(Terms))
_OWN = (*MODEL_COLUMNS, *_ORDER, "launch")  # of each product
_COMMANDS_HORIZON = 12


class FieldError(BassfitError):
    """A fault in one field of the form."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class Choices:
    """A field that is empty or absent leaves the choice to bassfit."""

    def __init__(self, form: Mapping[str, str]) -> None:
        self.form = form
        self.in_file: Container[str] | None = None  # the series' names, once they are known
        self._given = {name: text.strip() for name, text in form.items() if text.strip()}

    def get(self, name: str) -> str | None:
        """Return what a field holds, unless it is empty."""
        return self._given.get(name)

    def number(self, name: str) -> int | float | None:
        """Return the number in a field, unless it is empty."""
        if (text := self.get(name)) is None:
            return None
        if (number := typed_number(text)) is None:
            raise FieldError(name, f"{quoted(text)} is no number. Write one such as 12 or 50k.")
        if name == "order_service_level":
            number = typed_service_level(number)
        return int(number) if number.is_integer() else number

    @property
    def is_many(self) -> bool:
        """Whether the file is taken as a portfolio."""
        return bool(self.get("by") or self.get("each"))

    @property
    def by(self) -> str | None:
        """The column that names the series."""
        return None if self.get("each") else self.get("by")

    @property
    def pool(self) -> bool:
        """Whether the series learn from each other."""
        return self.is_many and not self.get("alone")

    @property
    def backfill(self) -> int:
        """How many earlier forecasts to make up, by a backtest."""
        return BACKFILLED if self.get("backfill") else 0

    @property
    def drivers(self) -> dict[str, str]:
        """The one driver, with what it moves."""
        column = self.get("driver")
        return {column: self.get("moves") or "both"} if column else {}

    @property
    def reading(self) -> dict[str, Any]:
        """The keywords for reading the whole file, whatever the cut-off."""
        switches = {name: text == "yes" for name, text in self._picked(*_SWITCHES).items()}
        rows = {"where": self.where, "count": bool(self.get("count")) or None}
        return self._picked(*_READING) | switches | rows | {"drivers": tuple(self.drivers)}

    @property
    def where(self) -> list[str]:
        """The rows to keep, as --where takes them."""
        return [part.strip() for part in (self.get("where") or "").split(";") if part.strip()]

    @property
    def model(self) -> dict[str, Any]:
        """The keywords of the model."""
        return self._picked(*_MODEL) | ({"drivers": self.drivers} if self.drivers else {})

    @property
    def plan(self) -> str | None:
        """The plan, as --what-if takes it. The page asks for the rates as rises in percent."""
        action: dict[str, Any] = {}
        for name in _ACTIONS:
            if (value := self.number(f"plan_{name}")) is None:
                continue
            if name in ("p", "q"):
                share = value if "%" in self.form[f"plan_{name}"] else value / 100
                action[name] = f"{1 + share:.12g}"
            elif name == "give_away":
                action[name] = value
            elif column := self.get("driver"):
                action[f"set.{column}"] = value
        timing = self._picked("start", "periods", prefix="plan_") if action else {}
        return ",".join(f"{key}={value}" for key, value in (action | timing).items()) or None

    @property
    def order(self) -> dict[str, Any]:
        """The terms of an order. One product has none until they are enough for an order."""
        given = {
            name: self.number(f"order_{name}") for name in self._picked(*_ORDER, prefix="order_")
        }
        if self.is_many or {"price", "cost"} <= set(given):
            return given
        if "service_level" in given:
            return {x: given[x] for x in given if x not in ("price", "cost", "salvage")}
        return {}

    @property
    def target(self) -> dict[str, Any]:
        """The target and its deadline, if there is one."""
        target = self.number("target")
        return {} if target is None else {"target": target, "deadline": self.get("deadline")}

    @property
    def products(self) -> str | None:
        """The text of `products.csv`, if a portfolio has terms or any product its own."""
        try:
            rows = json.loads(self.get("products") or "{}")
            cells = [
                [name, *(str(own.get(x, "")).strip() for x in _OWN)] for name, own in rows.items()
            ]
        except (ValueError, AttributeError, RecursionError):
            raise BassfitError("the products are not the page's. Load the page again.") from None
        cells = [row for row in cells if any(row[1:])]
        if not self.is_many or not (cells or self.order):
            return None
        text = io.StringIO()
        # What was typed for a product is kept, for a later file that has it again.
        cells = [x for x in cells if self.in_file is None or x[0] in self.in_file or x[-1]]
        guarded = ([spreadsheet_text(name), *map(_tidied, _OWN, own)] for name, *own in cells)
        csv.writer(text, lineterminator="\n").writerows([["series", *_OWN], *guarded])
        return text.getvalue()

    def flags(self, horizon: int, folder: str = "") -> list[str]:
        """Return the flags of `bassfit forecast` for the same. `folder` holds the products."""
        words = _flags(self._picked(*_READING))
        for name, text in self._picked(*_SWITCHES).items():
            words.append(_SWITCHES[name]["yes" if text == "yes" else "no"])
        for condition in self.where:
            words += _flags({"where": condition})
        if self.is_many:
            words += _flags({"by": self.by}) or ["--by"]
        ticks = {
            "--count": self.get("count"),
            "--pool": self.pool,
            "--backtest": self.get("backtest") and not self.is_many,
        }
        words += [flag for flag, is_on in ticks.items() if is_on]
        words += _flags(self._picked("until", *_MODEL))
        for column, target in self.drivers.items():
            words += _flags({"driver": f"{column}:{target}"})
        return words + _flags(
            {
                "horizon": None if horizon == _COMMANDS_HORIZON else horizon,
                "what_if": self.plan,
                **self.order,
                **self.target,
                "products": self.products and os.path.join(folder, PRODUCTS),  # noqa: PTH118
                "backfill": self.backfill or None,
            }
        )

    def command(self, file_name: str, horizon: int, is_kept: bool) -> str:
        """Return what gives the same in a terminal, from the file's folder or the project's."""
        path = f"./{file_name}" if file_name.startswith(("-", "~")) else file_name
        words = [
            "bassfit",
            "forecast",
            path,
            *self.flags(horizon),
            *_flags({"out": "." if is_kept else None}),
        ]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)

    def _picked(self, *names: str, prefix: str = "") -> dict[str, Any]:
        return {name: text for name in names if (text := self.get(prefix + name))}


def _flags(values: Mapping[str, Any]) -> list[str]:
    words = []
    for name, value in values.items():
        if value is not None:
            flag, text = "--" + name.replace("_", "-"), str(value)
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return words


def _tidied(column: str, text: str) -> str:
    """Write a typed number plainly, so that one column never mixes decimal marks."""
    is_amount = column in (*_ORDER, "market_size")
    number = None if text.isdecimal() or not is_amount else typed_number(text)
    return spreadsheet_text(text) if number is None else f"{number:.15g}"
