"""The briefings on who adopted when, and on whom to give the product to."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from bassfit.adoptions.future.seeds import Seeds
from bassfit.adoptions.result import AdoptionFit, saved_bytes
from bassfit.results.briefing import Briefing
from bassfit.results.report import Report, Sheets
from bassfit.results.result import Result, facts_of, section_of, tables_of
from bassfit.results.table import Table

_SHEETS = {"future_adoptions.csv": "Forecast", "next_adopters.csv": "Next adopters"}
_MOST_ROWS = 20_000


def adoption_briefing(fit: AdoptionFit, others: Sequence[Result], source: str = "") -> Briefing:
    """Brief on the fit, and then on the `others`, such as its forecast."""
    found = section_of(fit)
    report = Report(
        "Adoption on a network",
        source,
        [replace(found, points=found.points[1:]), *map(section_of, others)],
        warnings=found.warnings,
        lead=found.points[:1],
        sheets=partial(_sheets, others),
    )
    facts = partial(facts_of, fit, *others)
    return Briefing("adoptions", report, [fit, *others], facts, partial(saved_bytes, fit))


def seed_briefing(seeds: Seeds, source: str) -> Briefing:
    """Brief on seeds that were chosen at given rates."""
    report = Report("Seeds on a network", source, [section_of(seeds)])
    return Briefing("seeds", report, [seeds], partial(facts_of, seeds))


def _sheets(results: Sequence[Result]) -> Sheets:
    frames = {_SHEETS[name]: x for name, x in tables_of(*results).items() if name in _SHEETS}
    notes = [
        f'The sheet "{name}" has only the first {_MOST_ROWS:,} rows of {len(frame):,}.'
        for name, frame in frames.items()
        if len(frame) > _MOST_ROWS
    ]
    return Sheets({name: Table.of_frame(x[:_MOST_ROWS]) for name, x in frames.items()}, notes=notes)
