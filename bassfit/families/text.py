"""A family's fit in words and rounded tables."""

from bassfit.families.family import Family
from bassfit.families.prediction import SOURCES
from bassfit.families.solution import ALL, FamilySolution
from bassfit.fitting.text.display import settings
from bassfit.fitting.text.trust import trust_notes, trust_warnings
from bassfit.periods.calendar import labels
from bassfit.results.interval import intervals_in
from bassfit.results.report import Picture, Section
from bassfit.results.table import AMOUNT, ROUGH, SHARE, Column, IntervalColumn, Table
from bassfit.wording import counted, listed, quoted

# From benchmarks/families.py; docs/evidence/families.md has the figures.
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


def fit_section(solution: FamilySolution, picture: Picture) -> Section:
    """Return what was read, assumed and found."""
    family, summary = solution.family, solution.summary()
    found = dict(zip(summary.index, intervals_in(summary), strict=True))
    members = [
        Column("member", family.names),
        Column("launch", [labels(family.periods(at, at + 1))[0] for at in family.starts]),
        Column("sold", [member.sold for member in family.members], AMOUNT),
        *(IntervalColumn(rate, [found[x, rate] for x in family.names], ROUGH) for rate in "pq"),
    ]
    names = [name for name in _MEANINGS if (ALL, name) in found]
    shared = [
        Column("shared", names),
        Column("meaning", [_MEANINGS[name].format(family.first.period_name) for name in names]),
        IntervalColumn("median", [found[ALL, name] for name in names], ROUGH),
    ]
    tables = [Table(members), Table(shared)]
    notes = [f"Rates are per {family.first.period_name}, each with its 80% range."]
    if family.relation == "generations" and len(family.lineup.sales) > 1:
        tables.append(_split_table(solution))
        notes.append(_SPLIT)
    return Section(
        "The fit",
        [reading_sentence(family), *settings(family.first)],
        assumptions(family),
        tables,
        [picture],
        [*notes, *records(family), *trust_notes(solution.convergence)],
        trust_warnings(solution.convergence),
    )


def records(family: Family) -> list[str]:
    """How such forecasts have done against separate ones."""
    return [RECORDS[family.relation]] if len(family.members) > 1 else []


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


def _split_table(solution: FamilySolution) -> Table:
    split, names = solution.split(), [sales.name for sales in solution.family.lineup.sales[1:]]
    found = intervals_in(split, "share_median", "share_low", "share_high")
    shares = dict(zip(split.index, found, strict=True))
    by_source = (IntervalColumn(x, [shares[name, x] for name in names], SHARE) for x in SOURCES)
    return Table([Column("member", names), *by_source])
