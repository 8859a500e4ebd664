"""What a fit and a forecast mean, in plain words. Every range holds 80% of the probability."""

from functools import partial

import numpy as np

from bassfit.fitting.findings import Findings, peak_verdict
from bassfit.fitting.networks.words import network_notes
from bassfit.fitting.text.odd_periods import odd_periods
from bassfit.fitting.text.seasons import calendar_notes, season_notes
from bassfit.inference.model.drivers import Driver
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.attribution import Sold, past_promotions, sold_by
from bassfit.inference.prediction.milestones import PRELAUNCH_PERIODS
from bassfit.periods.calendar import labels
from bassfit.periods.timescales import TIMESCALES
from bassfit.results.future import Future
from bassfit.results.interval import Interval
from bassfit.results.report import BASES, Card
from bassfit.sales.promotions import Promoted
from bassfit.wording import amount, counted, listed, percent, quoted

_MOVED = {
    "p": "unprompted buying",
    "q": "word of mouth",
    "both": "both unprompted buying and word of mouth",
    "sales": "that period's sales",
}
_WORTH_SAYING = 0.02


def cards(problem: Problem, findings: Findings) -> list[Card]:
    """Put each finding in words: the peak, the market size, and then the rest."""
    return [
        _peak(problem, findings),
        _market(problem, findings),
        _word_of_mouth(problem, findings),
        _influence(problem, findings),
        *_effects(problem, findings),
        *_promotions(problem, findings),
        *_successor(problem, findings),
    ]


def total_sentence(problem: Problem, future: Future) -> str:
    """Say what will sell over the whole horizon."""
    so_far = f", on top of {amount(problem.sold)} so far" if problem.sold else ""
    length = counted(len(future.periods), problem.period_name)
    span = f"{'next' if problem.steps else 'first'} {length}"
    return f"In the {span}, expect about {future.total.words(3, unit='in sales')}{so_far}."


def reading_sentence(problem: Problem) -> str:
    if not problem.steps:
        basis = (
            "earlier launches and the market size" if problem.spec.market_size else "past launches"
        )
        return f"There are no sales yet, so this rests on {basis} alone."
    return f"Read {problem.whole.describe()}."


def assumptions(problem: Problem, horizon: int = 0) -> list[str]:
    """What the reader and the model took for granted."""
    notes = [*problem.sales.notes, *problem.launch.notes, *odd_periods(problem)]
    if np.isnan(problem.sales.values).sum() > (problem.sales.spans - 1).sum():
        notes.append("What sold in the missing periods is left out of all totals.")
    if problem.additions:
        names = listed([quoted(name) for name in problem.additions])
        notes.append(f"The fit includes evidence from outside the sales: {names}.")
    if problem.counts:
        notes.append("The figures are taken as counts, so small ones are allowed more scatter.")
    notes += [*calendar_notes(problem), *network_notes(problem)]
    for driver in problem.drivers:
        if blanks := np.isnan(driver.known[: driver.history]).sum():
            rule = "the value before" if driver.base else "zero"
            notes.append(f'"{driver.name}" has {counted(blanks, "blank")}, taken as {rule}.')
    return notes + driver_notes(problem, horizon)


def driver_notes(problem: Problem, horizon: int) -> list[str]:
    """Say what each driver is taken to be in the periods ahead."""
    notes = (driver.assumption(problem.sales.periods, horizon) for driver in problem.drivers)
    return list(filter(None, notes))


def _peak(problem: Problem, findings: Findings) -> Card:
    """Describe the peak.

    The medians are the summary's. If the peak is likely past, the ranges take that as given.
    """
    peak, verdict = findings.peak, peak_verdict(problem, findings)
    story = peak.position < (problem.steps - 1 if verdict.endswith("passed") else np.inf)

    time = Interval.of(peak.position[story]).map(round).around(peak.line_position)
    when, ends = period_words(problem, time.median), time.ends(partial(period_words, problem))
    dates = f" (80% range {ends})" if ends else ""
    per_period = f"a {problem.period_name}"
    height = f"about {amount(peak.line_sales)} {per_period}"
    evened = ", with seasons evened out" if season_notes(problem) or problem.seasons.events else ""
    top = Interval.of(peak.sales[story]).around(peak.line_sales)
    size = f"about {top.words(3, unit=per_period)}{evened}"
    at_launch = peak.line_position == 0
    preposition = "on" if problem.sales.frequency == "day" else "in"
    where = f"at launch, {preposition}" if at_launch else preposition
    if verdict == "passed":
        headline = "At launch" if at_launch else f"Passed, {when}"
        text = (
            f"Sales {'peaked' if at_launch else 'have peaked,'} {where} {when}{dates}, at {size}."
        )
    elif verdict == "probably passed":
        headline = "Probably at launch" if at_launch else f"Probably passed, {when}"
        text = f"Sales probably peaked {where} {when}{dates}, at {size}."
    elif verdict == "in sight":
        headline, text = f"Around {when}", f"Sales peak around {when}{dates}, at {size}."
    else:
        headline = "Still to come" if verdict == "to come" else "Too early to say"
        text = "It is too early to say when sales peak. "
        if peak.is_open:
            text += f"The median forecast is still rising {preposition} {when}."
        elif peak.line_position >= problem.steps:
            text += f"The median forecast is highest around {when}{dates}, at {size}."
        else:
            text += (
                f"The trend was highest {preposition} {when}, at {height}{evened}, and the median "
                "forecast stays below that."
            )
    if verdict in ("in sight", "to come"):
        if findings.peaked >= _WORTH_SAYING:
            text += f" The chance that the peak has already passed is {percent(findings.peaked)}."
    elif (ahead := 1 - findings.peaked) >= _WORTH_SAYING:
        text += f" The chance that a higher peak is still to come is {percent(ahead)}."
    deciders = map(findings.decided_by, ("peak_time", "peak_sales"))
    return Card("Peak", headline, text, max(deciders, key=list(BASES).index))


def _market(problem: Problem, findings: Findings) -> Card:
    found = findings.interval("market_size")
    digits = 2 if found.high > 1.3 * found.low else 3
    size = found.words(digits) if found.low == found.high else f"about {found.words(digits)}"
    sold = amount(problem.sold) if problem.sold else "none"
    text = f"The market size is {size}, and {sold} of it has sold. "
    if findings.limit is not None:
        until = period_words(problem, problem.steps + findings.limit - 1)
        text += f"It counts all sales from the launch to the end of {until}."
    else:
        text += "It counts everyone who will ever adopt, however late, so plan with the forecast."
        if findings.table.loc["repeats", "high"]:
            text += " Repeat purchases still to come are in the forecast, but not in this figure."
    return Card(
        "Market size", amount(found.median, digits), text, findings.decided_by("market_size")
    )


def _word_of_mouth(problem: Problem, findings: Findings) -> Card:
    share = findings.interval("word_of_mouth")
    ends = f" (80% range {ends})" if (ends := share.ends(percent)) else ""
    first = counted(PRELAUNCH_PERIODS, problem.period_name)
    verb, when = ("brought", "so far") if problem.steps else ("brings", f"in the first {first}")
    text = f"Word of mouth {verb} {percent(share.median)} of the adoption {when}{ends}."
    headline = percent(share.median).capitalize()
    return Card("Word of mouth", headline, text, findings.decided_by("word_of_mouth"))


def _influence(problem: Problem, findings: Findings) -> Card:
    length, decided_by = findings.interval("influence"), findings.decided_by("influence")
    if np.isinf(length.median):
        text = "Adopters stay influential for ever: this is the plain Bass model."
        return Card("Influence", "For ever", text, decided_by)
    median = amount(length.median, 2)
    unit = problem.period_name if median == "1" else f"{problem.period_name}s"
    text = f"An adopter stays influential for about {length.words(unit=unit)}."
    return Card("Influence", f"{median} {unit}", text, decided_by)


def _effects(problem: Problem, findings: Findings) -> list[Card]:
    found = []
    for driver in problem.drivers:
        name, text = f"effect of {driver.name}", effect_sentence(driver, findings)
        headline = f"x {amount(findings.interval(name).median)}"
        found.append(Card(f"Effect of {driver.name}", headline, text, findings.decided_by(name)))
    return found


def effect_sentence(driver: Driver, findings: Findings) -> str:
    """Say what raising a driver does, and how soon its returns diminish."""
    effect = findings.interval(f"effect of {driver.name}").words(3)
    change = f"from {amount(driver.base)} to {amount(driver.base + driver.step)}"
    text = f'Raising "{driver.name}" {change} multiplies {_MOVED[driver.target]} by {effect}.'
    if not np.ptp(driver.past):
        return f"{text} It never varied, so the sales cannot tell its effect."
    if not driver.saturates:
        return text
    median, low, high = findings.interval(name := f"saturation of {driver.name}")
    basis = ", going mostly by what is usual" if findings.decided_by(name) == "prior" else ""
    return (
        f"{text} Half that rise brings {median:.0%} of the change (80% range {low:.0%} to "
        f"{high:.0%}){basis}."
    )


def _promotions(problem: Problem, findings: Findings) -> list[Card]:
    found = []
    for one in past_promotions(problem):
        sold = sold_by(problem, findings.past.draws, one)
        headline = amount(np.median(sold.extra_sales.sum(axis=0)), 2)
        decided_by = findings.decided_by(f"effect of {one.driver}")
        text = sold_sentence(problem, one, sold)
        found.append(Card(f"Extra sales from {one.label}", headline, text, decided_by))
    return found


def sold_sentence(problem: Problem, promoted: Promoted, sold: Sold) -> str:
    direct, seeded, early = (part.sum(axis=0) for part in sold)
    extra = direct + seeded - early
    count = counted(int(promoted.on[: len(problem.sales)].sum()), problem.period_name)
    what = quoted(promoted.driver) + promoted.label.removeprefix(promoted.driver)
    sign = -1 if np.median(direct) < 0 else 1
    text = (
        f"The {count} with {what} {'sold' if sign > 0 else 'cost'} {about(sign * direct)} directly"
    )
    if not seeded.any() and not early.any():
        return f"{text}, and are taken to change no other period."
    if np.median(sign * seeded) > 0:
        text += f", and {about(sign * seeded)} through word of mouth"
    fate = "brought forward, and would have sold" if sign > 0 else "put off, and has sold"
    if np.median(sign * early) > 0:
        text += f". Of that, {about(sign * early)} was only {fate} by now anyway"
    return f"{text}. That leaves {about(sign * extra)} {'extra' if sign > 0 else 'lost'} so far."


def _successor(problem: Problem, findings: Findings) -> list[Card]:
    if not problem.successor:
        return []
    median, low, high = findings.interval("decline").map(lambda rate: percent(-np.expm1(-rate)))
    when = period_words(problem, problem.successor.position)
    text = (
        f"From about {when}, the successor takes {median} "
        f"of the remaining sales each year (80% range {low} to {high})."
    )
    if findings.limit is None:
        text += " The market size still counts those buyers."
    return [Card("Successor", f"Takes {median} a year", text, findings.decided_by("decline"))]


def period_words(problem: Problem, position: int) -> str:
    """Name the period at `position` from the launch, as it stands in a sentence."""
    frequency, label = problem.sales.frequency, labels(problem.periods(position, position + 1))[0]
    prefix = f"{problem.period_name} " if frequency == "period" else TIMESCALES[frequency].prefix
    return prefix + label


def about(draws: np.ndarray, digits: int = 2) -> str:
    """Write "about 2 (80% range 1 to 3)"."""
    return f"about {Interval.of(draws).words(digits)}"
