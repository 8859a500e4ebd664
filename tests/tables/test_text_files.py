"""Comments and code pages. The figures are simulated."""
# ruff: noqa: RUF001

import pytest

from bassfit.tables import delimited

ORDERS = "{0}1,2024-01-03,2 / ,2024-01-03,3 / ,2024-01-03,1 / ,2024-01-03,1 / {0}2,2024-02-29,9"


@pytest.mark.parametrize("large", [0, 10**6])
@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("prefix", ["#100", "#SO-", "# 100", "#A", "#Blue mug ", "#web/2024/"])
def test_orders_that_start_with_a_hash(read, shown, monkeypatch, prefix, delimiter, large):
    monkeypatch.setattr(delimited, "_LARGE", large)
    text = ("Order,Date,Qty / " + ORDERS.format(prefix)).replace(",", delimiter)
    assert shown(read(text, every="month")) == "month 2024-01: 7 9"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Tag,m,Units / #summer,2024-01,7 / #summer,2024-02,9", {}),
        ("# shop export, v2 / id,m,Units / #1,2024-01,7 / # checked, fine / #2,2024-02,9", {}),
        ("Name,m,Units / Mug,2024-01,4 / #1 Dad mug,2024-01,3 / Mug,2024-02,9", {"every": "month"}),
        ("Model,2024-01,2024-02 / Cup,1,2 / #1 Mug,7,9", {"sales": "#1 Mug"}),
        ("m,Units / #2023-12,5 / 2024-01,7 / #restated, 2024 / 2024-02,9 / # 2024-03,4", {}),
        ("Region,m,Units / North,2024-01,7 / North,2024-02,9 / #North,2024-03,4", {}),
        ("Region,m,Units / North,2024-01,7 / # South,2024-01,4 / North,2024-02,9", {}),
        ("#Year;Month;Units / 2024;1;7 / 2024;2;9", {}),
    ],
)
def test_rows_and_comments_are_told_apart(read, shown, text, options):
    assert shown(read(text, **options)) == "month 2024-01: 7 9"


def test_a_row_that_is_switched_off_is_reported(read):
    assert "figure: line 4" in " ".join(read("Year,Units / 2021,5 / 2022,9 / # 2023,7").notes)


HEADERS = {
    "cp1253": ["Μήνας;Πωλήσεις", "Έτος;Τεμάχια", "ΜΗΝΑΣ;ΠΩΛΗΣΕΙΣ", "date;Ψυγεία"],
    "cp1255": ["חודש;מכירות", "שנה;יחידות", "תאריך;כמות", "date;מקררים"],
    "cp1250": ["Měsíc;Počet kusů", "Rok;Tržby", "Období;Množství", "Rok;Ilość", "Év;Előfizetők"],
    "cp1254": ["Ay;Satış", "Yıl;Satış Adedi", "AY;SATIŞ", "Tarih;Sipariş", "Ay;Değer"],
    "cp1251": ["ГОД;ПРОДАЖИ", "Год;Шт", "Рік;Кількість"],
    "cp1252": ["Année;Bière", "År;Salg på øen", "Jahr;Größe", "Mês;São João", "Mese;Città più"],
    "cp1256": ["الشهر;المبيعات"],
    "cp936": ["月份;销量"],
    "cp949": ["날짜;판매수량"],
}  # fmt: skip


@pytest.mark.parametrize(("page", "header"), [(p, h) for p in HEADERS for h in HEADERS[p]])
def test_code_pages(read, page, header):
    sales = read(f"{header}\n2024-01;50\n2024-02;90\n".encode(page))
    assert (sales.name, sales.total) == (header.partition(";")[2], 140)


@pytest.mark.parametrize(
    ("page", "text"),
    [
        ("cp1250", "Měsíc;Prodej / červen 2024;5 / červenec 2024;9 / Celkem;14"),
        ("cp1253", "Μήνας;Πωλήσεις / Ιούνιος 2024;5 / Ιούλιος 2024;9 / Σύνολο;14"),
        ("cp1255", "חודש;מכירות / יוני 2024;5 / יולי 2024;9"),
        ("cp1254", "Ay;Satış / Haziran 2024;5 / Temmuz 2024;9 / Toplam;14"),
    ],
)
def test_months_in_code_pages(read, shown, page, text):
    assert shown(read(text.replace(" / ", "\n").encode(page))) == "month 2024-06: 5 9"
