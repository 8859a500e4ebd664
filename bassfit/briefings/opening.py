"""What opens a report: how much will sell, the peak, and what to plan for."""

from bassfit.fitting.findings import Verdict, peak_verdict
from bassfit.fitting.forecast import Forecast, FutureSales, future_of, history_of, timeline_of
from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.hindsight import hindsight_sentence
from bassfit.fitting.text.seasons import calendar_doubts
from bassfit.fitting.text.sentences import period_words, total_sentence
from bassfit.periods.timescales import TIMESCALES
from bassfit.periods.years import within
from bassfit.results.interval import Interval
from bassfit.results.report import Tile
from bassfit.sales.series import Sales
from bassfit.wording import amount, counted


def opening_sentences(fit: Fit, forecast: Forecast) -> list[str]:
    """Say what will sell, whether sales have peaked, what to plan on, and any hindsight."""
    problem, findings = solution_of(fit).problem, solution_of(fit).findings
    when = period_words(problem, findings.peak.line_position) if findings.peak.line_position else ""
    peaked = findings.peaked if problem.steps else None
    peak = peak_sentence(peak_verdict(problem, findings), peaked, when)
    total = total_sentence(problem, future_of(forecast))
    return [
        total,
        peak,
        planning_sentence(forecast),
        *calendar_doubts(problem),
        *hindsight_of(forecast),
    ]


def peak_sentence(verdict: Verdict, peaked: float | None, when: str) -> str:
    """Say whether sales have peaked.

    `peaked` is a chance, or None before launch. `when` is empty for the launch itself.
    """
    if peaked is None:
        return "It is too early to say when sales will peak."
    # On real launches the model's surest verdicts are too sure.
    chance = "under 10%" if peaked < 0.1 else "over 90%" if peaked > 0.9 else f"{peaked:.0%}"
    if verdict.endswith("passed"):
        when = f"around {when}" if when else "at launch"
        return f"Sales have probably peaked (the chance is {chance}), {when}."
    if verdict == "too early":
        return f"It is too early to say whether sales have peaked (the chance is {chance})."
    guess = "it is too early to say when they will"
    if verdict == "in sight":
        guess = f"the best guess for the peak is {when}"
    return f"Sales have probably not peaked (the chance that they have is {chance}), and {guess}."


def planning_sentence(forecast: FutureSales) -> str:
    """Say what to plan on for the near term."""
    span, soon, change = _soon(forecast)
    return f"For the {span}, plan on {soon.words(3)}{f', {change}' if change else ''}."


def hindsight_of(forecast: FutureSales) -> list[str]:
    """Say what went on to sell, if the forecast is from an earlier cut-off."""
    if (uncut := timeline_of(forecast).sales.uncut) is None:
        return []
    return list(filter(None, [hindsight_sentence(forecast.draws, forecast.periods, uncut)]))


def opening_tiles(forecast: FutureSales) -> list[Tile]:
    """Return the near term; and the year under way, or the horizon if it ends before that does."""
    span, soon, change = _soon(forecast)
    tiles = [_tile(span.capitalize(), soon, change)]
    sales, name = forecast.sales, history_of(forecast).period_name
    if sales.frequency not in ("year", "period") and len(years := forecast.to_frame("year")):
        year = years.iloc[0]
        ends = Interval(year["sales_point"], year["sales_10"], year["sales_90"])
        names = within(forecast.periods, "year", history_of(forecast).year_starts)
        sold = ends.median - future_of(forecast).points[names == year["period"]].sum()
        so_far = f"with the {amount(sold)} already sold" if sold > 1e-9 * ends.median else ""
        tiles.append(
            _tile(f"{'This year' if so_far else 'The year'}, {year['period']}", ends, so_far)
        )
    elif len(forecast.periods) > TIMESCALES[name].soon:
        whole = f"{'Next' if sales.total else 'First'} {counted(len(forecast.periods), name)}"
        tiles.append(_tile(whole, future_of(forecast).total, ""))
    return tiles


def _tile(label: str, found: Interval, remark: str) -> Tile:
    details = (found.range_words(3).strip("()"), remark)
    return Tile(label, amount(found.median), list(filter(None, details)))


def _soon(forecast: FutureSales) -> tuple[str, Interval, str]:
    """Return the near term in words, its sales, and how they compare with earlier ones."""
    sales, name = forecast.sales, history_of(forecast).period_name
    count = min(TIMESCALES[name].soon, len(forecast.periods))
    total, span = future_of(forecast).head(count).total, counted(count, name) if count > 1 else name
    change = _comparison(sales, count, span, total.median)
    return f"{'next' if sales.total else 'first'} {span}", total, change


def _comparison(sales: Sales, count: int, span: str, expected: float) -> str:
    """Compare with a year earlier, which seasons cannot spoil; or else with the span just ended."""
    start, words = len(sales) - count, f"the last {span}"
    if len(sales) > (year := TIMESCALES[sales.frequency].year or len(sales)):
        start, words = len(sales) - year, "a year earlier"
    then = slice(start, start + count)
    if start < sales.opening_total or (sales.spans[then] > 1).any():
        return ""
    if not (sold := sales.values[then].sum()) > 0:  # nothing, or a gap
        return ""
    if (ratio := expected / sold) >= 2:
        return f"{amount(ratio, 2)} times as much as {words}"
    if abs(ratio - 1) < 0.005:
        return f"the same as {words}"
    return f"{abs(ratio - 1):.0%} {'more' if ratio > 1 else 'less'} than {words}"
