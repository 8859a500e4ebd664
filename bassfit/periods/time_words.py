"""The names of months and units of time, in the languages that the reader knows."""

from bassfit.matching import any_word

YEAR = any_word(
    "years? yr fy yyyy jahr geschaftsjahr annee an ano anno jaar ar aar rok yil vuosi год ετοσ שנה",
    "年 년",
)
QUARTER = any_word(
    "quarters? qtr q quartal trimestre kwartaal kvartal kwartał квартал", "四半期 季"
)
MONTH = any_word(
    "months? mo mon mth mm monat mois mes mese maand manad maned miesiac mesic ay kuukausi месяц "
    "μηνασ חודש",
    "月 월",
)
WEEK = any_word(
    "weeks? wk woche kw kalenderwoche semaine semana settimana vecka uke uge tyden hafta неделя"
)
DAY = any_word("days? dd tag jour dia giorno dag dzien день", "日$")
OPENING = any_word(
    r"start\w* begin\w* commenc\w* from first von debut inicio desde", "beginn anfang"
)
CLOSING = any_word(r"end|ends|ending|ended clos\w* to last bis fin hasta", r"ende\b")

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
# Only whole, since their starts are words such as Pro and LED.
_WHOLE_MONTH_NAMES = """
leden unor brezen duben kveten cerven cervenec srpen zari rijen listopad prosinec
ιανουαριοσ φεβρουαριοσ μαρτιοσ απριλιοσ μαιοσ ιουνιοσ ιουλιοσ αυγουστοσ σεπτεμβριοσ οκτωβριοσ
νοεμβριοσ δεκεμβριοσ
ιαν φεβ μαρ απρ μαι ιουν ιουλ αυγ σεπ οκτ νοε δεκ
ינואר פברואר מרץ אפריל מאי יוני יולי אוגוסט ספטמבר אוקטובר נובמבר דצמבר
"""  # noqa: RUF001


def _months() -> dict[str, int]:
    """Each name, and each start of one that fits a single month."""
    meanings: dict[str, set[int]] = {"mrz": {3}, "mrt": {3}}
    for place, name in enumerate(_MONTH_NAMES.split()):
        for length in range(3, len(name) + 1):
            meanings.setdefault(name[:length], set()).add(place % 12 + 1)
    whole = {name: place % 12 + 1 for place, name in enumerate(_WHOLE_MONTH_NAMES.split())}
    return whole | {word: months.pop() for word, months in meanings.items() if len(months) == 1}


MONTH_NUMBERS = _months()
