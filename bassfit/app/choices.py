"""What the page's form says, as keywords for the library and as flags for the command."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from typing import Any

from bassfit.errors import BassfitError
from bassfit.tables.typed_numbers import typed_number
from bassfit.wording import quoted

# Nothing else in a form is heeded, so it can never name a file on this machine, as --model does.
_READING = ("sheet", "date", "sales", "every", "decimal", "missing")
_SWITCHES = {
    "cumulative": {"yes": "--cumulative", "no": "--no-cumulative"},
    "dayfirst": {"yes": "--dayfirst", "no": "--monthfirst"},
}
_MODEL = ("like", "market_size", "successor", "frequency", "holidays")
_ACTIONS = ("p", "q", "give_away", "set")
_ORDER = ("price", "cost", "salvage", "periods")
_HORIZON = 12


class Choices:
    """A field that is empty or absent leaves the choice to bassfit."""

    def __init__(self, form: Mapping[str, str]) -> None:
        self.form = form
        self._given = {name: text.strip() for name, text in form.items() if text.strip()}

    def get(self, name: str) -> str | None:
        return self._given.get(name)

    @property
    def is_many(self) -> bool:
        return bool(self.get("by") or self.get("each"))

    @property
    def by(self) -> str | None:
        return None if self.get("each") else self.get("by")

    @property
    def pool(self) -> bool:
        return self.is_many and bool(self.get("pool"))

    @property
    def horizon(self) -> Any:
        return _number("the horizon", self.get("horizon") or str(_HORIZON))

    @property
    def drivers(self) -> dict[str, str]:
        column = self.get("driver")
        return {column: self.get("moves") or "both"} if column else {}

    @property
    def reading(self) -> dict[str, Any]:
        """For the whole file, whatever the cut-off."""
        switches = {name: text == "yes" for name, text in self._picked(*_SWITCHES).items()}
        rows = {"where": self.where, "count": bool(self.get("count"))}
        return self._picked(*_READING) | switches | rows | {"drivers": tuple(self.drivers)}

    @property
    def where(self) -> list[str]:
        """The rows to keep, as --where takes them."""
        return [part.strip() for part in (self.get("where") or "").split(";") if part.strip()]

    @property
    def model(self) -> dict[str, Any]:
        return self._picked(*_MODEL) | ({"drivers": self.drivers} if self.drivers else {})

    @property
    def plan(self) -> str | None:
        """The plan, as --what-if takes it."""
        action = self._picked(*_ACTIONS, prefix="plan_")
        if (value := action.pop("set", None)) and (column := self.get("driver")):
            action[f"set.{column}"] = value
        timing = self._picked("start", "periods", prefix="plan_") if action else {}
        return ",".join(f"{key}={value}" for key, value in (action | timing).items()) or None

    @property
    def order(self) -> dict[str, Any]:
        """The order's terms; none until both a price and a cost are given."""
        given = self._picked(*_ORDER, prefix="order_")
        if not {"price", "cost"} <= set(given):
            return {}
        return {name: _number(f"the order's {name}", text) for name, text in given.items()}

    def command(self, file_name: str) -> str:
        """What gives the same results in a terminal, from the file's folder."""
        path = f"./{file_name}" if file_name.startswith(("-", "~")) else file_name
        words = ["bassfit", "forecast", path]
        words += _flags(self._picked(*_READING))
        for name, text in self._picked(*_SWITCHES).items():
            words.append(_SWITCHES[name]["yes" if text == "yes" else "no"])
        for condition in self.where:
            words += _flags({"where": condition})
        if self.is_many:
            words += _flags({"by": self.by}) or ["--by"]
        words += [
            flag for flag, on in (("--count", self.get("count")), ("--pool", self.pool)) if on
        ]
        words += _flags(self._picked("until", *_MODEL))
        for column, target in self.drivers.items():
            words += _flags({"driver": f"{column}:{target}"})
        horizon = None if self.horizon == _HORIZON else self.horizon
        words += _flags({"horizon": horizon, "what_if": self.plan, **self.order})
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


def _number(what: str, text: str) -> int | float:
    if (number := typed_number(text)) is None:
        raise BassfitError(f"{what} is {quoted(text)}. Give a number, such as 12.")
    return int(number) if number.is_integer() else number
