"""A plan in words."""

from collections.abc import Sequence

from bassfit.inference.model.plan import RATES, Action
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.course import span_of
from bassfit.periods.calendar import labels
from bassfit.wording import amount, counted

RATE_WORDS = {"p": "unprompted buying", "q": "word of mouth", "r": "the fading of word of mouth"}

_MOST_ACTIONS = 4  # that are spelt out


def plan_words(problem: Problem, plan: Sequence[Action]) -> str:
    """Say what the plan's first actions do, and count the rest."""
    said = [_action_words(problem, action) for action in plan[:_MOST_ACTIONS]]
    if (more := len(plan) - _MOST_ACTIONS) > 0:
        said.append(f"and {counted(more, 'more change')}")
    return "; ".join(said) or "no change"


def _action_words(problem: Problem, action: Action) -> str:
    changes = [
        f"multiply {RATE_WORDS[rate]} by {action[rate]:g}" for rate in RATES if rate in action
    ]
    changes += [
        f'set "{name}" to {amount(value, 6)}' for name, value in action.get("set", {}).items()
    ]
    if "give_away" in action:
        changes.append(f"give away {amount(action['give_away'], 6)}")
    if "successor" in action:
        changes.append(f"move the successor from {problem.spec.successor} to {action['successor']}")
        if len(changes) == 1:
            return changes[0]
    start, stop = span_of(problem, action)
    first = labels(problem.periods(start, start + 1))[0]
    length = "on" if stop is None else f"for {counted(stop - start, problem.period_name)}"
    return f"{' and '.join(changes) or 'no change'}, from {first} {length}"
