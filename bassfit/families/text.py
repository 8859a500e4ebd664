"""A family's fit in words and rounded tables."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from bassfit.families.family import Family
from bassfit.families.prediction import SOURCES
from bassfit.families.solution import ALL, FamilySolution, ranges
from bassfit.fitting.text.display import settings
from bassfit.inference.model.plan import RATES, Action
from bassfit.inference.prediction.course import span_of
from bassfit.inference.sampling.convergence import FEWEST_EFFECTIVE, MOST_R_HAT, Convergence
from bassfit.periods.calendar import labels
from bassfit.section import Figure, Section
from bassfit.wording import amount, counted, listed, quoted

# From benchmarks/families.py; docs/families.md has the figures.
RECORDS = {
    "generations": (
        "On 12 real lines, this model forecast a very young generation better than its own fit "
        "did. It forecast older ones and the total no better than separate fits told of each "
        "successor, and an older one's 80% range held only about six times in ten."
    ),
    "rivals": (
        "On 8 real sets of rivals, this model forecast no better than separate fits. Use it for "
        "the shares, and for what one product takes from another."
    ),
}
_MEANINGS = {
    "r": "loss of influence, per {}",
    "noise": "scatter of log sales in a {}",
    "drift": "drift of the log level in a {}",
    "repeats": "further purchases by a user, per {}",
    "withdrawal": "fading of a generation once succeeded, per {}",
    "cross": "sway of a rival's adopter, against one's own",
}
_SPLIT = (
    "Of each generation's sales so far, newcomers are people whom no earlier generation would have "
    "reached, upgraders owned an earlier one, and those taken would have bought an earlier one "
    "instead. No figure shows who bought, so this split leans on the model and its prior."
)


def fit_section(solution: FamilySolution, figure: Figure) -> Section:
    family, summary = solution.family, solution.summary()
    cells = summary.apply(lambda row: _cell(*row), axis=1)
    members = pd.DataFrame({"member": family.names})
    members["launch"] = [labels(family.periods(at, at + 1))[0] for at in family.starts]
    members["sold"] = [amount(member.sold) for member in family.members]
    for rate in ("p", "q"):
        members[rate] = [cells[name, rate] for name in family.names]
    shared = pd.DataFrame(
        [
            (name, meaning.format(family.first.period_name), cells[ALL, name])
            for name, meaning in _MEANINGS.items()
            if (ALL, name) in cells
        ],
        columns=["shared", "meaning", "median (80% range)"],
    )
    tables, notes = [members, shared], [f"Rates are per {family.first.period_name}."]
    if family.relation == "generations" and len(family.lineup.sales) > 1:
        tables.append(_split_table(solution))
        notes.append(_SPLIT)
    return Section(
        "The fit",
        [reading_sentence(family), *settings(family.first)],
        assumptions(family),
        tables,
        [figure],
        [*notes, *records(family), trust_sentence(solution.convergence)],
    )


def records(family: Family) -> list[str]:
    """How such forecasts have done against separate ones."""
    return [RECORDS[family.relation]] * (len(family.members) > 1)


def reading_sentence(family: Family) -> str:
    sales = family.first.sales
    first, last = labels(sales.periods[[0, -1]])
    return (
        f"Read {counted(len(family.lineup.sales), family.relation[:-1])} from {sales.source}: "
        f"{counted(len(sales), sales.frequency)}, {first} to {last}."
    )


def assumptions(family: Family) -> list[str]:
    """The reader's notes, each said once, and what is taken for members to come."""
    about: dict[str, list[str]] = {}
    for sales in family.lineup.sales:
        for note in sales.notes:
            about.setdefault(note, []).append(quoted(sales.name))
    for name in family.lineup.upcoming:
        note = "There are no sales yet, so it is taken to be broadly like the members before it."
        about.setdefault(note, []).append(quoted(name))
    return [f"{listed(names)}: {note}" for note, names in about.items()]


def trust_sentence(convergence: Convergence) -> str:
    figures = (
        f"R-hat {convergence.r_hat:.2f}, {amount(convergence.effective_draws, 2)} effective draws"
    )
    if convergence.converged:
        return (
            "Sampling can be trusted: two independent runs of sequential Monte Carlo agree "
            f"({figures})."
        )
    return (
        f"WARNING: sampling did not converge in {convergence.attempts} tries ({figures}; it needs "
        f"R-hat under {MOST_R_HAT} and {FEWEST_EFFECTIVE} draws). Do not rely on these figures. "
        "Check that the sales were read rightly, leave out members that ended long ago, or fit "
        "each member alone."
    )


def totals_table(draws: Mapping[str, np.ndarray], what: str) -> pd.DataFrame:
    rows = [(name, *map(amount, np.percentile(own, (10, 50, 90)))) for name, own in draws.items()]
    return pd.DataFrame(rows, columns=["member", "low (10%)", what, "high (90%)"])


def range_cell(draws: np.ndarray, form: str) -> str:
    return _cell(*ranges(draws).values(), form=form)


def plan_words(family: Family, plan: Sequence[Action]) -> str:
    said = []
    for action in plan:
        changes = [f"multiply {rate} by {action[rate]:g}" for rate in RATES if rate in action]
        start, stop = span_of(family.first, action)
        length = "on" if stop is None else f"for {counted(stop - start, family.first.period_name)}"
        first = labels(family.periods(start, start + 1))[0]
        said.append(f"{' and '.join(changes) or 'no change'}, from {first} {length}")
    return "; ".join(said) or "no change"


def _split_table(solution: FamilySolution) -> pd.DataFrame:
    shares = solution.split(0).filter(like="share_")
    rows = [
        (sales.name, *(_cell(*shares.loc[sales.name, source], form="{:.0%}") for source in SOURCES))
        for sales in solution.family.lineup.sales[1:]
    ]
    return pd.DataFrame(rows, columns=["member", *SOURCES])


def _cell(*figures: float, form: str = "") -> str:
    median, low, high = (form.format(value) if form else amount(value, 2) for value in figures)
    return median if low == high else f"{median} ({low} to {high})"
