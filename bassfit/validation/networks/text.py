"""A comparison between networks in words: first what would change, then why."""

from collections.abc import Callable

from bassfit.fitting.networks.local_gain import LocalGain
from bassfit.fitting.networks.words import SHORT, explained, short, spread_words, survival
from bassfit.periods.calendar import labels
from bassfit.results.interval import Interval
from bassfit.results.table import SHARE, Column, IntervalColumn, Style, Table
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
    outcomes = []
    if moved:
        outcomes.append(f"your {listed(moved)} would change")
    if kept:
        outcomes.append(f"your {listed(kept)} would move little, for how uncertain {they}")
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
        if moved:
            advice += f" For the {listed(moved)}, allow for the spread below."
    return [
        f"{condition}, {'; '.join(outcomes)}. {advice}",
        f'Your fit assumes the {explained(found.own)}. "Elsewhere" is the same sales, fitted on '
        f"{listed([f'the {explained(name)}' for name in found.rivals])}.",
    ]


def points(found: Comparison, averaged: Interval) -> list[str]:
    """Say by how much each figure would change. `averaged` is the averaged forecast's total."""
    own, date = found.own, _dater(found)
    span = counted(found.horizon, found.problem.period_name)

    def yours(quantity: str) -> str:
        return found.interval(own, quantity).text(short)

    def moves(quantity: str) -> str:
        median, others = found.interval(own, quantity).median, found.medians(quantity)
        return spread_words(others / median - 1, _signed) if median else spread_words(others)

    gains = {name: found.same_sales[name]["extra_sales"] for name in (own, *found.rivals)}
    gain = LocalGain(found.problem, gains, found.horizon).to_frame()
    unclear = " That is no clear gain or loss." if gain["survives"].isna().any() else ""
    return [
        f"Forecast: {yours('forecast_total')} in the next {span}. Elsewhere it moves by "
        f"{moves('forecast_total')}.",
        f"Peak: {found.interval(own, 'peak_time').text(date)}. Elsewhere it comes in "
        f"{spread_words(found.medians('peak_time'), date)}, and its height moves by "
        f"{moves('peak_sales')}.",
        f"Plan: it changes sales by {yours('extra_sales')}.{unclear} Elsewhere "
        f"{survival(gain['survives'][1:], gain['median'][1:])}. {found.plan_sentence}",
        f"Market size: {yours('market_size')}. Elsewhere it moves by {moves('market_size')}.",
        f"Averaged over all the networks by their evidence, expect "
        f"{averaged.text(short)} in the next {span}. "
        f"{_evidence(found)}",
    ]


def tables(found: Comparison) -> list[Table]:
    """List each figure on each network, with the same sales."""
    networks = Column("network", list(found.same_sales))

    def column(heading: str, quantity: str, style: Style = SHORT) -> Column:
        return IntervalColumn(
            heading, [found.interval(x, quantity) for x in networks.values], style
        )

    span = counted(found.horizon, found.problem.period_name)
    columns = (
        [Column("weight", found.weights, SHARE), column(f"sales in {span}", "forecast_total")],
        [column("the plan's gain", "extra_sales")],
        [column("peak", "peak_time", Style(_dater(found))), column("market size", "market_size")],
        [column(rate, rate) for rate in "pqr"],
    )
    return [Table([networks, *own]) for own in columns]


def notes(found: Comparison) -> list[str]:
    said = [
        "Each cell is a median and its 80% range. A weight is how likely the network is, given "
        f"these sales, if all were equally likely before. A figure changes if its median moves by "
        f"over {NOTABLE:.0%}, and out of the middle fifth of its own draws.",
        "Do not take p, q and r from one network to another: each needs its own to give the same "
        "sales.",
    ]
    if added := found.problem.additions:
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
    """Make a function from a period's number since the launch to its label."""
    problem = found.problem
    numbered = "period " if problem.sales.frequency == "period" else ""

    def date(number: float) -> str:
        at = min(int(number) - 1, last := problem.steps + _FARTHEST)
        return (
            f"{numbered}{labels(problem.periods(at, at + 1))[0]}{' or later' if at == last else ''}"
        )

    return date
