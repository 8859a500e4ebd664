"""A comparison between networks in words: first what would change, then why."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from bassfit.fitting.other_networks import LocalGain
from bassfit.fitting.text.networks import explained, short, span_words, survival, with_range
from bassfit.periods.calendar import labels
from bassfit.validation.networks.comparison import CLEAR_ODDS, NOTABLE, Comparison
from bassfit.wording import counted, listed

_SUBJECTS = {
    "forecast": ("forecast_total",),
    "peak": ("peak_time", "peak_sales"),
    "plan's gain": ("extra_sales",),
    "market size": ("market_size",),
}
_FARTHEST = 200  # periods ahead; a later peak gets no date
_signed = "{:+z,.0%}".format


def verdict(found: Comparison) -> list[str]:
    """What would change, and what to do about it."""
    moved = [name for name, parts in _SUBJECTS.items() if any(map(found.changes, parts))]
    kept = [name for name in _SUBJECTS if name not in moved]
    they = "it is" if len(kept) == 1 else "they are"
    outcomes = [f"your {listed(moved)} would change"] * bool(moved)
    outcomes += [f"your {listed(kept)} would move little, for how uncertain {they}"] * bool(kept)
    local = found.problem.shape.kind == "complete"
    condition = "If word of mouth were local" if local else "On another network"
    best = str(found.weights.idxmax())
    if found.own in found.ruled_out:
        advice = f"The sales speak against your fit's network. Fit them on the {best}."
    elif len(found.ruled_out) == len(found.weights) - 1:
        advice = "But the sales speak against the other networks, so keep your fit."
    elif "forecast" in moved:
        advice = "Unless you know who hears from whom, plan with the averaged forecast below."
    else:
        advice = "You can keep your forecast."
        advice += f" For the {listed(moved)}, allow for the spread below." * bool(moved)
    return [
        f"{condition}, {'; '.join(outcomes)}. {advice}",
        f'Your fit assumes the {explained(found.own)}. "Elsewhere" is the same sales, fitted on '
        f"{listed([f'the {explained(name)}' for name in found.rivals])}.",
    ]


def points(found: Comparison, averaged: np.ndarray) -> list[str]:
    """By how much. `averaged` is the draws of the averaged forecast's total."""
    own, date = found.own, _dater(found)
    span = counted(found.horizon, found.problem.period_name)

    def yours(quantity: str) -> str:
        return with_range(found.quantiles(own, quantity))

    def moves(quantity: str) -> str:
        median, others = found.quantiles(own, quantity)[0], found.medians(quantity)
        return span_words(others / median - 1, _signed) if median else span_words(others)

    gains = {name: found.same_sales[name]["extra_sales"] for name in (own, *found.rivals)}
    gain = LocalGain(found.problem, gains, found.horizon).to_frame()
    unclear = " That is no clear gain or loss." * bool(gain["survives"].isna().any())
    return [
        f"Forecast: {yours('forecast_total')} in the next {span}. Elsewhere it moves by "
        f"{moves('forecast_total')}.",
        f"Peak: {with_range(found.quantiles(own, 'peak_time'), date)}. Elsewhere it comes in "
        f"{span_words(found.medians('peak_time'), date)}, and its height moves by "
        f"{moves('peak_sales')}.",
        f"Plan: it changes sales by {yours('extra_sales')}.{unclear} Elsewhere "
        f"{survival(gain['survives'][1:], gain['median'][1:])}. {' '.join(found.plan_notes)}",
        f"Market size: {yours('market_size')}. Elsewhere it moves by {moves('market_size')}.",
        f"Averaged over all the networks by their evidence, expect "
        f"{with_range(np.percentile(averaged, (50, 10, 90)))} in the next {span}. "
        f"{_evidence(found)}",
    ]


def tables(found: Comparison) -> list[pd.DataFrame]:
    name = found.problem.period_name
    span, date = counted(found.horizon, name), _dater(found)

    def same_sales(**columns: tuple[str, Callable]) -> pd.DataFrame:
        cells = {
            heading: [with_range(found.quantiles(x, key), show, False) for x in found.same_sales]
            for key, (heading, show) in columns.items()
        }
        return pd.DataFrame({"network": list(found.same_sales), **cells})

    first = same_sales(forecast_total=(f"sales in {span}", short))
    first.insert(1, "weight", [f"{weight:.0%}" for weight in found.weights])
    return [
        first,
        same_sales(extra_sales=("the plan's gain", short)),
        same_sales(peak_time=("peak", date), market_size=("market size", short)),
        same_sales(**{rate: (rate, short) for rate in "pqr"}),
    ]


def notes(found: Comparison) -> list[str]:
    said = [
        "Each cell is a median and its 80% range. A weight is how likely the network is, given "
        f"these sales, if all were equally likely before. A figure changes if its median moves by "
        f"over {NOTABLE:.0%}, and out of the middle fifth of its own draws.",
        "Do not take p, q and r from one network to another: each needs its own to give the same "
        "sales.",
    ]
    if added := found.problem.evidence:
        said.append(f"The other networks were fitted without your additions, {listed(added)}.")
    return said


def _evidence(found: Comparison) -> str:
    if not (out := found.ruled_out):
        return "The sales cannot tell these networks apart."
    return (
        f"The sales can tell some networks apart: they are over {CLEAR_ODDS} times as likely on "
        f"the {found.weights.idxmax()} as on {listed([f'the {explained(x)}' for x in out])}."
    )


def _dater(found: Comparison) -> Callable[[float], str]:
    """From a period's number since the launch to its label."""
    problem = found.problem
    numbered = "period " * (problem.sales.frequency == "period")

    def date(number: float) -> str:
        at = min(int(number) - 1, last := problem.steps + _FARTHEST)
        return f"{numbered}{labels(problem.periods(at, at + 1))[0]}{' or later' * (at == last)}"

    return date
