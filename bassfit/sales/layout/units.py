"""What the figures are measured in. Unlike currencies, units and measures must not be added."""

import re

import numpy as np

from bassfit.errors import Refusal
from bassfit.matching import header_words, plain
from bassfit.sales import vocabulary as words
from bassfit.sales.layout.labels import Labels, header_labels, where_flag, where_flags
from bassfit.sales.layout.parsed_rows import Rows
from bassfit.tables.numbers import currency_in, is_missing
from bassfit.wording import listed, quoted

_MOST_UNITS = 30  # under the header "Unit", more labels than this are flats or shops
_UNLIKE_SIZES = 20  # amounts that differ this much by currency have not been converted


def unit_of(rows: Rows, column: int, chosen: np.ndarray, dates: np.ndarray) -> str:
    """Return the currency and unit of the `chosen` figures, if the table says. Refuse a mixture."""
    if column in rows.dates:  # rows are counted
        return ""
    sold = np.nan_to_num(rows.figures(column).values[chosen]) != 0
    chosen, dates = chosen[sold], dates[sold]
    if not len(chosen):
        return ""
    if rows.table.grid.turned:
        beside = header_labels(rows.table, rows.dates, [column])
        found = [own for own in beside if _is_currency(own) or _is_unit(own)]
        return " ".join(own.texts[0] for own in found).strip()
    currencies, units, measures = _kinds_of_labels(rows, column)
    others = [own.among(chosen) for own in rows.labels_of_panel(chosen, dates)]
    quoting = rows.options.by is None

    def flags(first: Labels) -> str:
        return where_flags([first, *([] if rows.options.every else others)], dates, quoting)

    found_units = []
    for own in (x.among(chosen) for x in currencies):
        if len(used := _different(own)) > 1:
            raise _currencies(rows, column, used, own)
        found_units += used
    is_summed = bool(units or measures) and len(np.unique(dates)) < len(dates)
    for own in (x.among(chosen) for x in (*(measures if is_summed else ()), *units)):
        if len(used := _different(own)) > 1:
            raise Refusal(
                f"{quoted(own.name)} holds {listed(list(map(quoted, used)), 4)}, which cannot be "
                f"summed together. Keep only the rows of sales, as with: {flags(own)}"
            )
    found_units += [text for own in units for text in _different(own.among(chosen))]
    return " ".join(dict.fromkeys(found_units))


def _kinds_of_labels(rows: Rows, column: int) -> tuple[list[Labels], list[Labels], list[Labels]]:
    """Find the labels that give the column's currency, its unit, and what it measures."""
    if column not in rows.unit_labels:
        labels = [rows.labels_in(other) for other in rows.label_columns if other != column]
        texts, codes = rows.texts(column)
        written = Labels("", [currency_in(text) for text in texts], codes)
        currencies = [written] if any(written.texts) else []
        if named := _currency_for(rows, column, list(filter(_is_currency, labels))):
            currencies.append(named)
        naming = {plain(str(name)) for name in (rows.options.by, rows.options.group)}
        units = [own for own in labels if _is_unit(own) and plain(own.name) not in naming]
        if words.EARNINGS.search(header_words(rows.table.names[column])):  # kilos or not, it adds
            units = [own for own in units if any(map(_is_scale, own.texts))]
        rows.unit_labels[column] = currencies, units, list(filter(_is_measure, labels))
    return rows.unit_labels[column]


def _is_currency(labels: Labels) -> bool:
    if words.CURRENCY.search(header_words(labels.name)):
        return True
    body = _few_labels(labels)
    return len(body) > 1 and all(words.CURRENCY_CODE.fullmatch(text) for text in body)


def _is_unit(labels: Labels) -> bool:
    is_blank = np.array([not text for text in labels.texts])[labels.codes]
    if not (body := _few_labels(labels)) or is_blank.mean() > 0.5:  # as in an address
        return False
    if words.UNIT.fullmatch(header_words(labels.name)):
        return True
    return len(body) > 1 and all(words.KNOWN_UNIT.fullmatch(plain(text)) for text in body)


def _is_scale(text: str) -> bool:
    return bool(re.search(r"thousand|illion|000|%", text, re.I) or currency_in(text))


def _is_measure(labels: Labels) -> bool:
    """Whether the header says so, or the labels set sales beside a stock or a revenue."""
    if words.MEASURE.fullmatch(header_words(labels.name)):
        return True
    body = [plain(text) for text in _few_labels(labels)]
    others = [text for text in body if words.OTHER_MEASURE.search(text)]
    sales = [text for text in body if text not in others and words.SALES.search(text)]
    return bool(sales and others) and len(sales) + len(others) == len(body)


def _few_labels(labels: Labels) -> list[str]:
    return list(filter(None, labels.texts)) if len(labels.texts) <= _MOST_UNITS else []


def _currency_for(rows: Rows, column: int, currencies: list[Labels]) -> Labels | None:
    """Pick the one of `currencies` that the figures are in.

    None if they are no money, or have been converted to one currency.
    """
    if not currencies:
        return None
    name, values = rows.table.names[column], np.nan_to_num(rows.figures(column).values)
    header, is_whole = header_words(name), not (values % 1).any()
    # "Total units" counts, but "Items total" with cents does not.
    is_money = words.MONEY.search(re.sub("total|net", "", header) if is_whole else header)
    if words.QUANTITY.search(header) and not is_money and (is_whole or "volume" not in header):
        return None

    def qualifiers(text: str) -> set[str]:
        return set(re.findall(r"\w+", words.CURRENCY.sub("", header_words(text))))

    def likeness(own: Labels) -> tuple[int, int]:
        return len(qualifiers(own.name) & qualifiers(name)), -len(qualifiers(own.name))

    best = max(currencies, key=likeness)
    others = [header_words(own) for other, own in rows.table.names.items() if other != column]
    has_other_amount = any(map(words.MONEY.search, others))
    # "Amount (merchant currency)" is not in the "Buyer currency".
    is_converted = words.CONVERTED.search(header) and not likeness(best)[0]
    seems_exempt = (
        words.CURRENCY_CODE.search(name.upper())
        or (is_converted and "local" not in header and (qualifiers(best.name) or has_other_amount))
        or (is_whole and has_other_amount and not words.MONEY.search(header))
        or (is_whole and words.QUANTITY.search(header))
    )
    return None if seems_exempt and not _sizes_differ(values, best) else best


def _sizes_differ(values: np.ndarray, currencies: Labels) -> bool:
    codes, sizes = currencies.codes[values > 0], values[values > 0]
    usual = [np.median(sizes[codes == code]) for code in np.unique(codes)[:200]]
    return bool(usual) and max(usual) > _UNLIKE_SIZES * min(usual)


def _different(labels: Labels) -> list[str]:
    """List the labels in use, with those that mean the same only once."""
    meanings: dict[str, str] = {}
    for text in labels.used():
        meaning = "piece" if words.PIECE.fullmatch(plain(text)) else plain(text)
        if len(text) <= 3 and (currency := currency_in(text)):
            meaning = plain(currency)
        if not is_missing(text):
            meanings.setdefault(meaning, text)
    return list(meanings.values())


def _currencies(rows: Rows, column: int, used: list[str], labels: Labels) -> Refusal:
    remedies = "Convert them to one currency"
    if labels.name:
        remedies += f"; keep one, as with {where_flag(labels.name, used[0])}"
    return Refusal(
        f"{rows.table.called(column)} is in {listed(list(map(quoted, used)), 8)}, and different "
        f"currencies cannot be added. {remedies}; or count the rows with --count."
    )
