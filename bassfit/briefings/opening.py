"""The three sentences that open a report: how much will sell, the peak, and what to plan for."""

from bassfit.fitting.findings import Verdict, peak_verdict
from bassfit.fitting.forecast import Forecast, FutureSales, future_of, history_of
from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.sentences import period_words, total_sentence
from bassfit.periods.timescales import TIMESCALES
from bassfit.sales.series import Sales
from bassfit.wording import amount, counted


def opening_sentences(fit: Fit, forecast: Forecast) -> list[str]:
    problem, findings = solution_of(fit).problem, solution_of(fit).findings
    when = period_words(problem, findings.peak.line_position) if findings.peak.line_position else ""
    peaked = findings.peaked if problem.steps else None
    peak = peak_sentence(peak_verdict(problem, findings), peaked, when)
    return [total_sentence(problem, future_of(forecast)), peak, planning_sentence(forecast)]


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
    sales, name = forecast.sales, history_of(forecast).period_name
    count = min(TIMESCALES[name].soon, len(forecast.periods))
    median, low, high = future_of(forecast).head(count).total
    span = counted(count, name) if count > 1 else name
    return (
        f"For the {'next' if sales.total else 'first'} {span}, plan on {amount(median)}"
        f"{_comparison(sales, count, span, median)}; to be safe nine times in ten, count on only "
        f"{amount(low)} but have stock for {amount(high)}."
    )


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
        return f" ({amount(ratio, 2)} times as much as {words})"
    if abs(ratio - 1) < 0.005:
        return f" (the same as {words})"
    return f" ({abs(ratio - 1):.0%} {'more' if ratio > 1 else 'less'} than {words})"
