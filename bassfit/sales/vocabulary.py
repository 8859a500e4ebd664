"""The words that headers and row labels use, in the languages that the reader knows.

Every pattern is matched against `plain` text.
"""

import re

from bassfit.matching import any_word, header_words, plain

DATE = any_word(
    "dates? ds time timestamp datetime periods? periode periodo zeitraum zeit fecha дата",
    r"^created$ ed\sat$ datum yyyy yearmonth 日付 日期",
)
COUNTER = re.compile(
    r"^(#|n|t|no\.?|nr\.?|row|obs|line|unnamed: \d+|level \d)$|"
    + any_word("id index idx rank counter sku code zip invoice phone").pattern
    + r"|(order|row|line|serial|item|store|customer) ?(no\b|nr|num|#)|^order$"
)
NOT_SALES = any_word(
    "prices? asp msrp prix precios? prezzo preco prijs pris cena цена costs? rate share percent "
    "pct growth change yoy mom qoq margin discount tax spend advertising ads? promo promotion "
    "budget target forecast average avg",
    "preis % 価格 单价 単価",
)
SALES = any_word(
    r"units\ssold unit\ssales sales? units quantity qty sold shipments adopters adoptions absatz "
    "verkaufe menge stuck stuckzahl ventes ventas vendas vendite unidades unites quantite cantidad "
    "verkoop aantal продажи y"
)
TAKINGS = any_word("revenues? amount value total turnover umsatz volume orders count")
CUMULATIVE = any_word(
    r"cum cume cumsum kum running\s(total|sum) to.date ytd ltd lifetime installed?\sbase so\sfar "
    r"since\slaunch",
    "cumul kumul cummul 累計 累计 누적 накоп нарастающ",
)
NOT_CUMULATIVE = re.compile(r"\b(non|not|nicht|no)[ -]?a?[ck]umul")
TOTAL = any_word(
    "totals? subtotals? sum summe zwischensumme gesamt gesamtergebnis gesamtsumme insgesamt totale "
    "totaal totalt totaux somme suma soma summa razem toplam yhteensa итого всего",
    "合計 合计 总计 합계",
)
EVERYTHING = any_word("all world worldwide global overall alle tous todos")
SUMMARY = any_word(
    "average avg mean median min max ytd ttm ltm cagr growth change durchschnitt moyenne promedio "
    r"forecast budget plan target projected projection to.date (?<=\d{4})\s?\(?[fb]",
    "%",
)
ACTUAL = any_word("actuals? historical history observed ist reel real")
PLANNED = any_word("forecasts? budget plan target projected projection prognose prevision")
MEASURE = any_word(r"(parameter|metric|measure|indicator|variable|unit)(\sname)?")


def says_cumulative(header: str) -> bool:
    words = header_words(header)
    return bool(CUMULATIVE.search(words)) and not NOT_CUMULATIVE.search(words)


def only_total(label: str) -> bool:
    """Whether a name is "Total" or the like, and not that of a product such as "Total Care"."""
    return bool(TOTAL.fullmatch(plain(label).removeprefix("grand ")))


def is_summary(label: str) -> bool:
    """Whether a row so labelled holds a total, an average or a plan, not one period's sales."""
    return bool(TOTAL.search(plain(label)) or SUMMARY.search(plain(label)))
