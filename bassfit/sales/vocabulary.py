"""The words that headers and row labels use, in the languages that the reader knows.

Every pattern is matched against `plain` text.
"""

import re
from functools import lru_cache

from bassfit.matching import any_word, header_words, plain

DATE = any_word(
    "dates? ds time timestamp datetime periods? periode periodo zeitraum zeit fecha дата "
    "tarih donem obdobi ημερομηνια περιοδοσ תאריך",
    r"^(pd|prd|per)$ ^created$ ed\sat$ datum yyyy yearmonth 日付 日期",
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
    "verkoop aantal продажи y "
    "prodej mnozstvi satis adet miktar πωλησεισ ποσοτητα מכירות כמות"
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
    "totaal totalt totaux somme suma soma summa razem toplam yhteensa итого всего celkem "
    "συνολο סה.כ",
    "合計 合计 总计 합계",
)
STOCK = any_word(
    r"subscribers subscriptions subs members memberships? users accounts customers installed "
    r"active\s\w+ fleet parc \w+\sbase stock in\s(the\s)?(field|use|service|operation|circulation) "
    r"on\sthe\sroad connections abonnenten abonnes abonados abbonati suscriptores assinantes "
    "mitglieder membres nutzer utilisateurs usuarios leden abonnees",
    "bestand",
)
FLOW = any_word(r"new net added adds additions gained joined sign.?ups per neue? nouveaux nuevos")
_WHOLE = any_word(
    "all any world worldwide global overall national nationwide combined alle welt weltweit tous "
    "toutes tout monde ensemble todos todas mundo mundial tutti tutte mondo wereld "
    "мир 全国 世界"
)
_OF_WHAT = any_word(
    "grand whole the of in regions? countries markets? stores? shops? products? models? channels? "
    "brands? types? categories items? segments? areas? states provinces territories locations? "
    "sites? branches ages? makes? sales units company group general lander regionen filialen "
    "produkte les los las pays paises regiones productos produits"
)
SUMMARY = any_word(
    "average avg mean median min max ytd ttm ltm cagr growth change durchschnitt moyenne promedio "
    r"forecast budget plan target projected projection to.date (?<=\d{4})\s?\(?[fb]",
    "%",
)
ACTUAL = any_word(r"(actuals?|historical|history|observed|ist|reel|real)(\W(sales|data|\d+))?")
PLANNED = any_word("forecasts? budget plan target projected projection prognose prevision")
MEASURE = any_word(
    r"(parameter|metric|measure|indicator|variable|element|statistic|kennzahl)(\s(name|code))? "
    r"series\s(name|code) na\sitem indic(\s\w+)?"
)
UNIT = any_word(
    r"((sales|base|order|quantity|qty)\s)?(uom|units?\sof\smeasure(ment)?) units?(\s(name|code))? "
    r"unit\s(measure|mult|multiplier) (sales|quantity|qty)\sunit scalar\sfactor "
    "measurement (mengen)?einheit unite unidad unidade unita eenheid"
)
PIECE = any_word(r"(pcs?|pieces?|ea|each|units?|items?|stk?|stuck)\.?")
KNOWN_UNIT = any_word(
    rf"{PIECE.pattern} k?gs? kilo(gram)?s? grams? tonnes? tons? lbs? oz litres? liters? ml gal "
    "gallons? [kmg]wh? box(es)? cases? cartons? pallets? dozen percent thousands? millions?",
    "%",
)
CURRENCY = any_word(
    r"currency curr? ccy wahrung waehrung devise divisa moneda moeda valuta", "通貨 货币"
)
# This one is matched against text in capitals.
CURRENCY_CODE = any_word(
    "USD EUR GBP JPY CNY RMB CHF CAD AUD NZD INR BRL MXN COP ARS CLP KRW SEK NOK DKK PLN CZK HUF "
    "RON TRY RUB UAH ZAR NGN EGP AED SAR ILS HKD SGD TWD THB IDR MYR PHP VND PEN PKR BDT LKR "
    "KES GHS TZS UGX MAD QAR KWD JOD IQD KZT BGN RSD ISK UYU BOB PYG CRC GTQ DOP XOF XAF",
    "[$€£¥₹]",
)
CONVERTED = any_word(
    rf"{CURRENCY.pattern} converted base home merchant settlement settled payout reporting"
)
MONEY = any_word(
    "amount revenues? turnover prices? total gross net value proceeds earnings payout paid charged "
    "costs? fees? umsatz betrag preis montant prix importe monto precio valor"
)
EARNINGS = any_word("revenues? turnover proceeds earnings umsatz")
OTHER_MEASURE = any_word(rf"{EARNINGS.pattern} stock share price")  # than the sales in units
QUANTITY = any_word(
    "units? quantity qty count orders items pieces pcs installs downloads licen[cs]es seats sold "
    "tickets copies volume shipments customers users subscribers menge stuck stuckzahl anzahl "
    "absatz quantite unites cantidad unidades quantidade aantal"
)
CODE = any_word("code iso id country countries geo location nation name")
ORDER_NUMBER = any_word(
    r"(order|invoice|transaction|payment|receipt|charge)(\s?(id|no|nr|number|ref|#))\.? order"
)


@lru_cache(maxsize=4096)
def says_cumulative(header: str) -> bool:
    words = header_words(header)
    return bool(CUMULATIVE.search(words)) and not NOT_CUMULATIVE.search(words)


def only_total(label: str) -> bool:
    """Whether a name is "Total" or the like, and not that of a product such as "Total Care"."""
    return bool(TOTAL.fullmatch(plain(label).removeprefix("grand ")))


@lru_cache(maxsize=4096)
def names_the_whole(label: str) -> bool:
    """Whether a name is "World" or "All regions", and not "World Atlas" or "All Purpose"."""
    rest, found = re.subn(f"{TOTAL.pattern}|{_WHOLE.pattern}", "", plain(label))
    return bool(found) and not re.search(r"\w", _OF_WHAT.sub("", rest))


@lru_cache(maxsize=4096)
def says_stock(header: str) -> bool:
    """Whether a header counts who or what is there, as "Subscribers" does, and not what came."""
    words = header_words(header)
    return bool(STOCK.search(words)) and not (FLOW.search(words) or re.search("sold|sales", words))


def is_summary(label: str) -> bool:
    """Whether a row so labelled holds a total, an average or a plan, not one period's sales."""
    return bool(TOTAL.search(plain(label)) or SUMMARY.search(plain(label)))
