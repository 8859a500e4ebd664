"""How a forecast was made: what was read and assumed, the model, and its parameters."""

from dataclasses import replace

from bassfit.fitting.solution import Solution
from bassfit.fitting.text.display import rate_table, settings, trend_chart
from bassfit.fitting.text.kinds import kind_sentences
from bassfit.fitting.text.sentences import assumptions, reading_sentence
from bassfit.fitting.text.trust import trust_notes
from bassfit.inference.model.law import PLAIN
from bassfit.results.report import Medium, Section
from bassfit.results.table import AMOUNT, Column, Table

_LIMITS = (
    "The model is Bass-SIR (G. Fibich, Physical Review E 94, 032305, 2016). People adopt on their "
    "own or through earlier adopters, whose influence fades. It counts first purchases. "
    "Repeat purchases enter only as a steady rate for each adopter.",
    "The prior is what earlier launches looked like. Early sales fix the pace of growth, but say "
    "little about the market size or about how long influence lasts, so there the prior decides.",
)
_TRACK_RECORD = (
    "Real products leave any curve, and some end. How often and how far is learnt from real "
    "launches that began alike. The forecast, the market size and the peak all allow for it."
)
_PARAMETERS = "The model's parameters"


def method_sections(solution: Solution, horizon: int) -> list[Section]:
    """Return the closing sections. Only documents explain the model, and a workbook lists all."""
    problem = solution.problem
    brief = Section(
        "What was read, and how it was fitted",
        [reading_sentence(problem), *settings(problem)],
        [*assumptions(problem, horizon), *kind_sentences(solution)],
        notes=trust_notes(solution.sample.convergence),
        media=Medium.BRIEF,
    )
    notes = [*brief.notes, *_LIMITS]
    if solution.law is not PLAIN:
        notes.append(_TRACK_RECORD)
    unit = f"Rates and times are by the {problem.period_name}; peak time counts the launch as 1."
    figures = [trend_chart(solution)] if problem.steps else []
    return [
        brief,
        replace(brief, notes=notes, figures=figures, media=Medium.PAGE),
        Section(_PARAMETERS, tables=[rate_table(solution)], media=Medium.READING),
        replace(
            brief,
            tables=[_every_quantity(solution)],
            notes=[unit, *notes],
            media=Medium.WORKBOOK,
            sheet_name="Assumptions",
        ),
    ]


def _every_quantity(solution: Solution) -> Table:
    summary = solution.findings.table
    headings = {"median": "Median", "low": "Low (10%)", "high": "High (90%)"}
    return Table(
        [
            Column("Quantity", [name.replace("_", " ") for name in summary.index]),
            *(Column(heading, summary[name], AMOUNT) for name, heading in headings.items()),
            Column("Decided by", summary["decided_by"]),
        ],
        _PARAMETERS,
    )
