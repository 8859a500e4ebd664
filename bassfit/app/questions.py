"""A refusal as the page shows it: a question with its answers, or a message beside its field."""

import re
import shlex
from typing import Any, NamedTuple

from bassfit.app.choices import Choices, FieldError
from bassfit.app.words import in_plain_words
from bassfit.errors import BassfitError
from bassfit.sales.preview import Preview

_MOST_ANSWERS = 60
# How messages speak of the fields that are not called by their own name.
_SPOKEN = {
    "order_salvage": "salvage", "order_on_hand": "stock on hand", "order_lead_time": "lead time",
    "order_service_level": "service level", "order_pack": "the pack", "order_price": "the price",
    "order_cost": "the cost", "order_periods": "^periods is|the order is for",
    "market_size": "market.size", "year_starts": "year.starts", "horizon": "the horizon is",
    "plan_periods": "plan's periods", "plan_p": "plan's p ", "plan_q": "plan's q ",
    "plan_give_away": "give.away", "target": "the target", "holidays": "holiday",
}  # fmt: skip

type Answers = dict[str, dict[str, str]]  # for each button's label, what it fills in


class Question(NamedTuple):
    """What to ask, and the possible answers."""

    text: str
    answers: Answers


class Unsettled(BassfitError):
    """The app itself has a question."""

    def __init__(self, question: Question) -> None:
        super().__init__(question.text)
        self.question = question


def problem_of(error: BassfitError, preview: Preview | None, choices: Choices) -> dict[str, Any]:
    """Describe a refusal for the page."""
    message = str(error)
    if isinstance(error, Unsettled):
        question: Question | None = error.question
    else:
        question = _question(message, preview or Preview(), choices)
    if question and question.answers:
        answers = list(question.answers.items())[:_MOST_ANSWERS]
        return {"text": question.text, "answers": answers}
    field = error.field if isinstance(error, FieldError) else _field_in(message, choices)
    text = in_plain_words(re.sub(r"^[^:\"]+\.\w+: ", "", message) if field else message)
    for name in ("market_size", "year_starts"):
        text = text.replace(name, f"the {name.replace('_', ' ').replace('starts', 'start')}")
    return {"text": text[:1].upper() + text[1:] if field else text, "field": field}


def _question(message: str, preview: Preview, choices: Choices) -> Question | None:
    figures = [
        column for column in preview.columns if column.is_figures and column not in preview.dates
    ]
    cause = message.partition(": ")[2]
    if "--sheet" in message and "several sheets" in message:
        return Question("Which sheet has the sales?", {x: {"sheet": x} for x in preview.sheets})
    if "currencies cannot be added" in message:
        counting = {"Count the rows instead": {"count": "on", "sales": ""}}
        said = "The amounts are in different currencies, which cannot be added. Which do you want?"
        return Question(said, _rows(message, preview, choices) | counting)
    if "--where" in message and re.search(
        "summed together|same date|both called|are called", cause
    ):
        sums = _sums() if "--every" in message else {}
        return Question(
            "The file mixes several kinds of rows. Which do you want?",
            _rows(message, preview, choices) | sums,
        )
    if re.search("could be the sales|several tables|only be taken for a counter", cause):
        named = [x for x in figures if f'"{x.name[:57]}' in cause] if " more." not in cause else []
        answers = {_label(x.name, x.key): {"sales": x.key} for x in named or figures}
        if "--count" in message:
            answers["Count the rows"] = {"count": "on"}
        elif "could be" in cause and not choices.is_many:
            answers = {"All of them, each as a product": {"each": "on"}} | answers
        return Question("Which figures do you want to forecast?", answers)
    if "--no-cumulative" in message and "Give --cumulative" in message:
        answers = {
            "A running total": {"cumulative": "yes"},
            "Each period's own sales": {"cumulative": "no"},
        }
        return Question("The figures keep rising. What are they?", answers)
    if "--dayfirst" in message and "--monthfirst" in message:
        answers = {"1 February": {"dayfirst": "yes"}, "2 January": {"dayfirst": "no"}}
        return Question("Which day is 01/02 in this file?", answers)
    if "same date" in cause and "--every" in message:
        return Question("Several rows have the same date. How should they be summed?", _sums())
    if "one length of period" in message and choices.pool:
        said = "The products' periods differ in length, so they cannot learn from each other."
        return Question(said, {"Forecast each on its own": {"alone": "on"}})
    return None


def _label(name: str, key: str) -> str:
    return name if name == key else f"{name} ({key})"


def _sums() -> Answers:
    units = ("day", "week", "month", "quarter", "year")
    return {f"Sum all by {unit}": {"every": unit} for unit in units}


def _rows(message: str, preview: Preview, choices: Choices) -> Answers:
    """Offer each value of the first column that the message would choose rows by."""
    if not (flag := re.search(r"""--where ("[^"]*"|'[^']*'|[^\s;]+)""", message)):
        return {}
    name, _, value = shlex.split(flag[1])[0].partition("=")
    values = next((x.labels for x in preview.columns if x.key == name), []) or [value]
    return {
        f"Only {own}": {"where": "; ".join([*choices.where, f"{name}={own}"])}
        for own in values
        if ";" not in own
    }


def _field_in(message: str, choices: Choices) -> str | None:
    """Find the filled field that a message is about, by its name or else by its text."""
    filled = [name for name in choices.form if choices.get(name) and name != "products"]
    named = (x for x in _SPOKEN if x in filled and re.search(_SPOKEN[x], message))
    quoted = (x for x in filled if any(f"{q}{choices.get(x)}{q}" in message for q in "\"'"))
    return next(named, None) or next(quoted, None)
