"""The library's messages in the page's words: a field's label stands where they name a flag."""

import re

from bassfit.results.report import without_flags

LABELS = {
    "sheet": "Sheet", "date": "Dates", "sales": "Sales", "by": "Products", "every": "Sum by",
    "where": "Only rows where", "count": "Count the rows", "cumulative": "A running total",
    "dayfirst": "01/02 is", "decimal": "Decimal mark", "missing": "No figure means",
    "like": "Kind of launch", "market_size": "Market size", "successor": "Successor's date",
    "frequency": "Each period is a", "holidays": "Holidays of", "ignore": "Periods to leave out",
    "year_starts": "The year starts in", "horizon": "Periods ahead", "until": "Forecast as of",
    "driver": "Promotion or price", "against": "Budget column",
}  # fmt: skip

_ALIASES = {"no-cumulative": "cumulative", "monthfirst": "dayfirst"}
_SETTINGS = {
    "--cumulative": "Yes", "--no-cumulative": "No", "--missing zero": "No sales",
    "--missing gap": "Unknown", "--dayfirst": "1 February", "--monthfirst": "2 January",
}  # fmt: skip
_FLAG = re.compile(
    r"(?P<verb>\b[Gg]ive |\bwith |\bas in )?(?P<whole>--(?P<name>[a-z]+(?:-[a-z]+)*)"
    r"(?: (?P<value>zero|gap|day|week|month|quarter|year|'[.,]'|[A-Z]{2}\b|COLUMN:sales))?)"
)


def in_plain_words(text: str) -> str:
    """Name fields in place of flags. Advice that needs a flag which has no field is dropped."""
    sentences = re.split(r"(?<=[.?]) (?=[A-Z-])", without_flags(text))
    kept = [x for x in sentences if all(map(_label, _FLAG.finditer(x)))]
    return _FLAG.sub(_in_words, " ".join(kept or sentences))


def _label(flag: re.Match[str]) -> str | None:
    return LABELS.get(_ALIASES.get(flag["name"], flag["name"]).replace("-", "_"))


def _in_words(flag: re.Match[str]) -> str:
    if (label := _label(flag)) is None:
        return flag[0]
    verb, value = flag["verb"] or "", _SETTINGS.get(flag["whole"], flag["value"])
    if verb.lower() == "give ":
        verb = "Set " if verb[0] == "G" else "set "
    setting = "" if value in (None, "COLUMN:sales") else f" to {value}"
    return f'{verb}"{label}"{setting}'
