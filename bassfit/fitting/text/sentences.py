"""What a fit and a forecast mean, in plain words. Every range holds 80% of the probability."""

from typing import NamedTuple

import numpy as np

from bassfit.fitting.cautions import driver_cautions
from bassfit.fitting.findings import Findings, peak_verdict
from bassfit.fitting.text.odd_periods import odd_periods
from bassfit.inference.model.drivers import Driver
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.seasons.cycles import season_design
from bassfit.inference.prediction.attribution import Sold, past_promotions, sold_by
from bassfit.inference.prediction.milestones import PRELAUNCH_PERIODS
from bassfit.inference.sampling.graph_correction import TOLERANCE
from bassfit.periods.calendar import WEEKDAYS, labels
from bassfit.sales.promotions import Promoted
from bassfit.wording import amount, counted, listed, quoted

DECIDERS = {
    "data": "The data decide this.",
    "both": "The data and the prior both shape this.",
    "prior": "The prior decides this more than the data do.",
    "given": "You set this.",
}
_MOVED = {
    "p": "own adoption (p)",
    "q": "word of mouth (q)",
    "both": "both p and q",
    "sales": "that period's sales",
}
_WORTH_SAYING = 0.02


class Statement(NamedTuple):
    topic: str
    headline: str  # the answer in a few words
    text: str
    decided_by: str


def statements(problem: Problem, findings: Findings) -> list[Statement]:
    return [
        _peak(problem, findings),
        _market(problem, findings),
        _word_of_mouth(problem, findings),
        _influence(problem, findings),
        *_effects(problem, findings),
        *_promotions(problem, findings),
        *_successor(problem, findings),
    ]


def total_sentence(problem: Problem, draws: np.ndarray) -> str:
    totals = draws.sum(axis=1)
    median, (low, high) = np.median(totals), np.percentile(totals, (10, 90), method="inverted_cdf")
    so_far = f", on top of {amount(problem.sold)} so far" if problem.sold else ""
    span = f"{'next' if problem.steps else 'first'} {counted(draws.shape[1], problem.period_name)}"
    expected = f"about {amount(median)} in sales {range_words(low, high)}".strip()
    return f"In the {span}, expect {expected}{so_far}."


def reading_sentence(problem: Problem) -> str:
    if not problem.steps:
        basis = "the prior and the market size" if problem.spec.market_size else "past launches"
        return f"There are no sales yet, so this rests on {basis} alone."
    return f"Read {problem.whole.describe()}."


def network_notes(problem: Problem) -> list[str]:
    shape = problem.shape
    if not shape.errors:
        return []
    plain, used, noise = shape.errors
    note = (
        f"On the {shape.name}, the equations are off by up to {plain:.3f} of the market, against "
        f"the simulator at the fitted rates (itself within about {noise:.3f})."
    )
    if used != plain:
        note += f" They were corrected, which leaves {used:.3f}."
    if used > max(2 * TOLERANCE, 3 * noise):
        note += " That is large, so take these rates as rough."
    return [note]


def assumptions(problem: Problem, horizon: int = 0) -> list[str]:
    """What the reader and the model took for granted."""
    notes = [*problem.sales.notes, *problem.launch.notes, *odd_periods(problem)]
    if np.isnan(problem.sales.values).sum() > (problem.sales.spans - 1).sum():
        notes.append("What sold in the missing periods is left out of all totals.")
    if problem.evidence:
        names = listed([quoted(name) for name in problem.evidence])
        notes.append(f"The fit includes evidence from outside the sales: {names}.")
    if problem.counts:
        notes.append("The figures are taken as counts, so small ones are allowed more scatter.")
    notes += [*_seasons(problem), *network_notes(problem)]
    for driver in problem.drivers:
        if blanks := np.isnan(driver.known[: driver.history]).sum():
            rule = "the value before" if driver.base else "zero"
            notes.append(f'"{driver.name}" has {counted(blanks, "blank")}, taken as {rule}.')
        if note := driver.assumption(problem.sales.periods, horizon):
            notes.append(note)
    return notes + (driver_cautions(problem, horizon) if horizon else [])


def _peak(problem: Problem, findings: Findings) -> Statement:
    """The medians are the summary's. If the peak is likely past, the ranges take that as given."""
    peak, verdict = findings.peak, peak_verdict(problem, findings)
    story = peak.position < (problem.steps - 1 if verdict.endswith("passed") else np.inf)

    def ends(values: np.ndarray, on_line: float) -> tuple[float, float]:
        low, high = np.percentile(values[story], (10, 90), method="inverted_cdf")
        return min(low, on_line), max(high, on_line)

    when = period_words(problem, peak.line_position)
    low, high = (period_words(problem, int(x)) for x in ends(peak.position, peak.line_position))
    dates = "" if low == high else f" (80% range {low} to {high})"
    height = f"about {amount(peak.line_sales)} a {problem.period_name}"
    evened = ", with seasons evened out" if _seasons(problem) else ""
    size = f"{height} {range_words(*ends(peak.sales, peak.line_sales))}".strip() + evened
    at_launch = peak.line_position == 0
    where = "at launch, in" if at_launch else "in"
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
            text += f"The median forecast is still rising in {when}."
        elif peak.line_position >= problem.steps:
            text += f"The median forecast is highest around {when}{dates}, at {size}."
        else:
            text += (
                f"The trend was highest in {when}, at {height}{evened}, and the median forecast "
                "stays below that."
            )
    if verdict in ("in sight", "to come"):
        if findings.peaked >= _WORTH_SAYING:
            text += f" The chance that the peak has already passed is {percent(findings.peaked)}."
    elif (ahead := 1 - findings.peaked) >= _WORTH_SAYING:
        text += f" The chance that a higher peak is still to come is {percent(ahead)}."
    deciders = findings.table.loc[["peak_time", "peak_sales"], "decided_by"]
    return Statement("Peak", headline, text, max(deciders, key=list(DECIDERS).index))


def _market(problem: Problem, findings: Findings) -> Statement:
    median, low, high, decided_by = findings.table.loc["market_size"]
    digits = 2 if high > 1.3 * low else 3
    size = (
        f"{'about ' * bool(low != high)}{amount(median, digits)} {range_words(low, high)}".strip()
    )
    sold = amount(problem.sold) if problem.sold else "none"
    text = f"The market size is {size}, and {sold} of it has sold. "
    if findings.limit is not None:
        until = period_words(problem, problem.steps + findings.limit - 1)
        text += f"It counts all sales from the launch to the end of {until}."
    else:
        text += "It counts everyone who will ever adopt, however late, so plan with the forecast."
        if findings.table.loc["repeats", "high"]:
            text += " Repeat purchases still to come are in the forecast, but not in this figure."
    return Statement("Market size", amount(median, digits), text, decided_by)


def _word_of_mouth(problem: Problem, findings: Findings) -> Statement:
    median, low, high, decided_by = findings.table.loc["word_of_mouth"]
    spread = "" if percent(low) == percent(high) else f" ({percent(low)} to {percent(high)})"
    spread = spread.replace("(", "(80% range ")
    text = f"Word of mouth brought {percent(median)} of the adoption so far{spread}."
    if not problem.steps:
        first = counted(PRELAUNCH_PERIODS, problem.period_name)
        text = text.replace("brought", "brings").replace("so far", f"in the first {first}")
    return Statement("Word of mouth", percent(median).capitalize(), text, decided_by)


def _influence(problem: Problem, findings: Findings) -> Statement:
    median, low, high, decided_by = findings.table.loc["influence"]
    if np.isinf(median):
        text = "Adopters stay influential for ever: this is the plain Bass model."
        return Statement("Influence", "For ever", text, decided_by)
    length = f"{amount(median, 2)} {problem.period_name}{'s' * (amount(median, 2) != '1')}"
    text = f"An adopter stays influential for about {length} {range_words(low, high)}".strip() + "."
    return Statement("Influence", length, text, decided_by)


def _effects(problem: Problem, findings: Findings) -> list[Statement]:
    found = []
    for driver in problem.drivers:
        median, _, _, decided_by = findings.table.loc[f"effect of {driver.name}"]
        text = effect_sentence(driver, findings)
        found.append(Statement(f"Effect of {driver.name}", f"x {amount(median)}", text, decided_by))
    return found


def effect_sentence(driver: Driver, findings: Findings) -> str:
    median, low, high, _ = findings.table.loc[f"effect of {driver.name}"]
    change = f"from {amount(driver.base)} to {amount(driver.base + driver.step)}"
    text = (
        f'Raising "{driver.name}" {change} multiplies {_MOVED[driver.target]} by '
        f"{amount(median)} {range_words(low, high, 3)}."
    )
    if not np.ptp(driver.past):
        return f"{text} It never varied, so the sales cannot tell its effect."
    if not driver.saturates:
        return text
    median, low, high, decided_by = findings.table.loc[f"saturation of {driver.name}"]
    basis = ", going mostly by the prior" if decided_by == "prior" else ""
    return (
        f"{text} Half that rise brings {median:.0%} of the change (80% range {low:.0%} to "
        f"{high:.0%}){basis}."
    )


def _promotions(problem: Problem, findings: Findings) -> list[Statement]:
    found = []
    for one in past_promotions(problem):
        sold = sold_by(problem, findings.past.draws, one)
        headline = amount(np.median(sold.extra_sales.sum(axis=0)), 2)
        decided_by = findings.table.loc[f"effect of {one.driver}", "decided_by"]
        text = sold_sentence(problem, one, sold)
        found.append(Statement(f"Extra sales from {one.label}", headline, text, decided_by))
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


def _successor(problem: Problem, findings: Findings) -> list[Statement]:
    if not problem.successor:
        return []
    median, low, high, decided_by = findings.table.loc["decline"]
    median, low, high = (percent(-np.expm1(-rate)) for rate in (median, low, high))
    when = period_words(problem, problem.successor.position)
    text = (
        f"From about {when}, the successor takes {median} "
        f"of the remaining sales each year (80% range {low} to {high})."
    )
    if findings.limit is None:
        text += " The market size still counts those buyers."
    return [Statement("Successor", f"Takes {median} a year", text, decided_by)]


def _seasons(problem: Problem) -> list[str]:
    seasons = problem.seasons
    if not seasons.cycles:
        return []
    phases = seasons.cycles[0]
    periods = problem.periods(problem.steps, problem.steps + phases)
    design = season_design(periods, seasons.cycles)[:, :phases]
    closed = seasons.is_closed(design)
    factors = np.where(closed, np.nan, np.exp(design @ seasons.mean[:phases]))

    def name(at: np.intp) -> str:
        period = periods[at]
        if phases == 52:
            return f"the week of {period.start_time.day} {period.start_time.month_name()}"
        if phases == 7:
            return WEEKDAYS[period.day_of_week]
        return period.start_time.month_name() if phases == 12 else f"Q{period.quarter}"

    notes = [f"No sales are expected in {name(at)}." for at in np.flatnonzero(closed)]
    if phases == 7:
        notes = [note.replace(" in ", " on a ") for note in notes]
    if np.nanmax(factors) / np.nanmin(factors) > 1.1:
        best, worst = np.nanargmax(factors), np.nanargmin(factors)
        notes.append(
            f"Sales are seasonal, from {factors[worst]:.0%} of the trend ({name(worst)}) to "
            f"{factors[best]:.0%} ({name(best)})."
        )
    return notes


def period_words(problem: Problem, position: int) -> str:
    label = labels(problem.periods(position, position + 1))[0]
    prefix = {"period": f"{problem.period_name} ", "week": "the week of "}
    return prefix.get(problem.sales.frequency, "") + label


def about(values: np.ndarray, digits: int = 2) -> str:
    """The median of some draws, and their range."""
    low, median, high = np.percentile(values, (10, 50, 90))
    return f"about {amount(median, digits)} {range_words(low, high, digits)}".strip()


def range_words(low: float, high: float, digits: int = 2) -> str:
    while digits < 4 and 0 < high < low * (1 + 10 ** (1.5 - digits)):
        digits += 1
    ends = amount(low, digits), amount(high, digits)
    return "" if ends[0] == ends[1] else f"(80% range {ends[0]} to {ends[1]})"


def percent(share: float) -> str:
    return "under 1%" if share < 0.005 else "over 99%" if share > 0.995 else f"{share:.0%}"
