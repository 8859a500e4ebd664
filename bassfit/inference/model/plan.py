"""Plans: what will be done differently, and when."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

from bassfit.errors import BassfitError
from bassfit.tables.typed_numbers import typed_number

type Action = dict[str, Any]

RATES = ("p", "q", "r")
_DATES = ("start", "successor")
_KEYS = (*RATES, "give_away", "set", "start", "periods", "successor")


class TypedNames(list[str]):
    """People as a text names them, so that "7" may be the node 7."""


def checked_plan(plan: Any, *, people: bool = False) -> list[Action]:
    """A list of actions, from one or several tables or texts such as "p=2, periods=3".

    An action multiplies `p`, `q` or `r`, gives `give_away` units away in all, or `set`s drivers to
    values. It begins at `start` (by default the next period) and lasts `periods` (by default for
    ever, but one period for a give-away). `successor` moves the next product's launch to that date.
    Where there are `people`, `give_away` may be a list of them: in a text, give_away=[ann,bob].
    """
    if plan is None:
        return []
    actions = [plan] if isinstance(plan, Mapping | str) else plan
    if not isinstance(actions, Sequence):
        raise BassfitError(f"the plan is {plan!r}. Give a table such as {{'p': 2, 'periods': 3}}.")
    return [action for given in actions if (action := _checked_action(given, people))]


def _checked_action(given: Any, people: bool) -> Action:
    table = _parsed(given) if isinstance(given, str) else given
    if not isinstance(table, Mapping):
        raise BassfitError(f"the plan holds {given!r}, which is not a table such as {{'p': 2}}.")
    action: Action = {}
    for key, value in table.items():
        if key not in _KEYS:
            raise BassfitError(
                f"the plan has an unknown key {key!r}. Use {', '.join(_KEYS)}; a driver's value "
                f"is given as set.{key}."
            )
        if key in _DATES:
            action[key] = str(value)
        elif key == "set":
            if not isinstance(value, Mapping):
                raise BassfitError("the plan's set must be a table, such as {'price': 9.5}.")
            action[key] = {str(name): _number(name, value[name], -math.inf) for name in value}
        elif key == "give_away" and _is_list(value):
            if not people:
                raise BassfitError(
                    "the plan's give_away names people, whom sales cannot tell apart. Give a "
                    "number of units, or simulate the plan on their network."
                )
            action[key] = value if isinstance(value, TypedNames) else list(value)
        else:
            action[key] = _number(key, value, 1 if key == "periods" else 0)
    if "periods" in action:
        if action["periods"] % 1:
            raise BassfitError(f"the plan's periods is {action['periods']:g}. Give a whole number.")
        action["periods"] = int(action["periods"])
    return action


def _is_list(value: Any) -> bool:
    listlike = isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0
    return listlike and not isinstance(value, str | bytes | Mapping)


def _parsed(text: str) -> dict[str, Any]:
    table: dict[str, Any] = {}
    # A comma before a digit is inside a number.
    for part in filter(str.strip, re.findall(r"(?:\[[^][]*\]|(?<=\d),(?=\d)|[^,])+", text)):
        key, equals, value = (piece.strip() for piece in part.rpartition("="))
        if not equals:
            raise BassfitError(
                f"the plan {text!r} has a part without '='. Write it like p=2,periods=3."
            )
        if key.startswith("set."):
            table.setdefault("set", {})[key.removeprefix("set.")] = _number_or_text(value)
        elif value.startswith("[") and value.endswith("]"):
            table[key.replace("-", "_")] = TypedNames(
                filter(None, map(str.strip, value[1:-1].split(",")))
            )
        else:
            table[key.replace("-", "_")] = value if key in _DATES else _number_or_text(value)
    return table


def _number_or_text(text: str) -> float | str:
    number = typed_number(text)
    return text if number is None else number


def _number(name: str, value: Any, least: float) -> float:
    if not isinstance(value, Real) or not math.isfinite(value) or float(value) < least:
        bound = f", {least:g} or more" if math.isfinite(least) else ""
        raise BassfitError(f"the plan's {name} is {value!r}, but must be a number{bound}.")
    return float(value)
