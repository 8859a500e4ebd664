"""The words that headers and labels use, in the languages that the reader knows.

Every pattern is matched against `plain` text.
"""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower case, without accents, with single spaces between words."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("\u0131", "i"))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
        text = unicodedata.normalize("NFC", text)
    return " ".join(text.casefold().replace("_", " ").split())


def header_words(text: str) -> str:
    """`plain`, with UnitPrice taken as two words."""
    return plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))


def _words(words: str, anywhere: str = "") -> re.Pattern[str]:
    whole = rf"(?<![^\W\d])(?:{'|'.join(words.split())})(?![^\W\d])"
    return re.compile("|".join((whole, *anywhere.split())))


YEAR = _words(
    "years? yr fy yyyy jahr geschaftsjahr annee an ano anno jaar ar aar rok yil vuosi год", "年 년"
)
QUARTER = _words("quarters? qtr q quartal trimestre kwartaal kvartal kwartał квартал", "四半期 季")
MONTH = _words(
    "months? mo mon mth mm monat mois mes mese maand manad maned miesiac ay kuukausi месяц", "月 월"
)
WEEK = _words("weeks? wk woche kw kalenderwoche semaine semana settimana vecka uke uge неделя")
DAY = _words("days? dd tag jour dia giorno dag dzien день", "日$")
DATE = _words(
    "dates? ds time timestamp datetime periods? periode periodo zeitraum zeit fecha дата",
    r"^created$ ed\sat$ datum yyyy yearmonth 日付 日期",
)
COUNTER = re.compile(
    r"^(#|n|t|no\.?|nr\.?|row|obs|line|unnamed: \d+|level \d)$|"
    + _words("id index idx rank counter sku code zip invoice phone").pattern
    + r"|(order|row|line|serial|item|store|customer) ?(no\b|nr|num|#)|^order$"
)
NOT_SALES = _words(
    "prices? asp msrp prix precios? prezzo preco prijs pris cena цена costs? rate share percent "
    "pct growth change yoy mom qoq margin discount tax spend advertising ads? promo promotion "
    "budget target forecast average avg",
    "preis % 価格 单价 単価",
)
SALES = _words(
    r"units\ssold unit\ssales sales? units quantity qty sold shipments adopters adoptions absatz "
    "verkaufe menge stuck stuckzahl ventes ventas vendas vendite unidades unites quantite cantidad "
    "verkoop aantal продажи y"
)
TAKINGS = _words("revenues? amount value total turnover umsatz volume orders count")
CUMULATIVE = _words(
    r"cum cume cumsum kum running\s(total|sum) to.date ytd ltd lifetime installed?\sbase so\sfar "
    r"since\slaunch",
    "cumul kumul cummul 累計 累计 누적 накоп нарастающ",
)
NOT_CUMULATIVE = re.compile(r"\b(non|not|nicht|no)[ -]?a?[ck]umul")
TOTAL = _words(
    "totals? subtotals? sum summe zwischensumme gesamt gesamtergebnis gesamtsumme insgesamt totale "
    "totaal totalt totaux somme suma soma summa razem toplam yhteensa итого всего",
    "合計 合计 总计 합계",
)
EVERYTHING = _words("all world worldwide global overall alle tous todos")
SUMMARY = _words(
    "average avg mean median min max ytd ttm ltm cagr growth change durchschnitt moyenne promedio "
    r"forecast budget plan target projected projection to.date (?<=\d{4})\s?\(?[fb]",
    "%",
)
ACTUAL = _words("actuals? historical history observed ist reel real")
PLANNED = _words("forecasts? budget plan target projected projection prognose prevision")
MEASURE = _words(r"(parameter|metric|measure|indicator|variable|unit)(\sname)?")
YES = frozenset({"yes", "y", "true", "t", "x", "on", "ja", "oui", "si", "sim", "wahr", "vrai"})
NO = frozenset({"no", "n", "false", "f", "off", "nein", "nee", "non", "nao", "falsch", "faux"})

_MONTH_NAMES = """
january february march april may june july august september october november december
januar februar marz april mai juni juli august september oktober november dezember
janner feber maerz april mai juni juli august september oktober november dezember
janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre
enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro
januari februari maart april mei juni juli augustus september oktober november december
januari februari marts april maj juni juli augusti september oktober november desember
styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien
ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik
январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь
января февраля марта апреля мая июня июля августа сентября октября ноября декабря
"""


def _months() -> dict[str, int]:
    """Each name, and each start of one that fits a single month."""
    meanings: dict[str, set[int]] = {"mrz": {3}, "mrt": {3}}
    for place, name in enumerate(_MONTH_NAMES.split()):
        for length in range(3, len(name) + 1):
            meanings.setdefault(name[:length], set()).add(place % 12 + 1)
    return {word: months.pop() for word, months in meanings.items() if len(months) == 1}


MONTH_NUMBERS = _months()


def says_cumulative(header: str) -> bool:
    words = header_words(header)
    return bool(CUMULATIVE.search(words)) and not NOT_CUMULATIVE.search(words)


def only_total(label: str) -> bool:
    """Whether a name is "Total" or the like, and not that of a product such as "Total Care"."""
    return bool(TOTAL.fullmatch(plain(label).removeprefix("grand ")))


def is_summary(label: str) -> bool:
    """Whether a row so labelled holds a total, an average or a plan, not one period's sales."""
    return bool(TOTAL.search(plain(label)) or SUMMARY.search(plain(label)))
