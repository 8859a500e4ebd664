"""Where the dates and the sales stand in a file."""

import pytest

from bassfit import BassfitError

YEARS = "year 2021: 50 90 70"
BODY = "2021,50 / 2022,90 / 2023,70"
WIDE = "Model,Type,2021,2022,2023,Total / A,EV,1,2,4,7 / B,EV,50,90,70,210 / Total,,51,92,74,217"


@pytest.mark.parametrize(
    "text",
    [
        f"Widget sales / Source: finance, 2024 /  / Year,Units / {BODY} /  / Note: unaudited",
        f'# Source: "Acme, Inc. / # 2020,5 / year,sales / {BODY} / # 2024,9',
        f"Report date:,2024-05-01 / Store,12 /  / Year,Units / {BODY}",
        f"Exported,2024-05-01 / Year,Units / {BODY}",
        f"2024 / Year,Units / {BODY}",
        f"Year,Units / ,(thousands) / {BODY}",
        f"Year,Units / ----,----- / {BODY}",
        f"Year,Units / {BODY} / Total,210 / Average,70",
        f"Year,Units / Total,210 / {BODY}",
        f"Year,Units / {BODY} / ,210",
        f"Year,Units / {BODY} / 2024 YTD,12",
        f"Year,Units / {BODY} / 2024F,120 / 2025 (forecast),150",
        f"Year,Units / {BODY} / 2024, / 2025,n/a / 2026,-",
        f"Year,Units / {BODY} /  / Generated on,2024-05-01 / Page,1",
        f"Year,Units / {BODY} / (3 rows)",
        f"Year,Units / 2019, / 2020,0 / {BODY}",
        f"sep=, / Year,Units / {BODY}",
        f",0 / {BODY}",
        "Year,Units / 2021,50 / Year,Units / 2022,90 /  / Year,Units / 2023,70",
        "Year,Units / 2023,70 / 2022,90 / 2021,50",
        "Year,Units / 2022,90 / 2023,70 / 2021,50",
        ",,, / ,Year,,Units / ,2021,,50 / ,,, / ,2022,,90 / ,2023,,70",
        "Units,Year / 50,2021 / 90,2022 / 70,2023",
        "50,2021 / 90,2022 / 70,2023",
        "JAHR;STÜCK / 2021;50 / 2022;90 / 2023;70 / Summe;210",
        "Year|Units / 2021|50 / 2022|90 / 2023|70",
        "| Year | Units | / |---|---| / | 2021 | 50 | / | 2022 | 90 | / | 2023 | 70 |",
        "Year  Units / 2021     50 / 2022     90 / 2023     70",
        'Year, Units / 2021, 50 / 2022 , "90"  / 2023, 70',
        "#,Year,Widgets / 1,2021,50 / 2,2022,90 / 3,2023,70",
        ",Year,Widgets / 0,2021,50 / 1,2022,90 / 2,2023,70",
        "1,2021,50 / 2,2022,90 / 3,2023,70",
        "Year,Unit price,Widgets,Growth / 2021,9.5,50, / 2022,8,90,80% / 2023,8,70,-22%",
        "Year,Widgets,Cumulative / 2021,50,50 / 2022,90,140 / 2023,70,210",
        'Year,Sales,Stores,Comment / 2021,50,3,launch / 2022,90,8, / 2023,70,9,"a\n#b"',
        "Entity,Code,Year,EVs / Norway,NOR,2021,50 / Norway,NOR,2022,90 / Norway,NOR,2023,70",
        "Exported,Year,Units / 2024-05-01,2021,50 / 2024-05-01,2022,90 / 2024-05-01,2023,70",
        "Year,Sales per year / 2021,50 / 2022,90 / 2023,70",
        "Year,Units this year / 2021,50 / 2022,90 / 2023,70",
        "Year,2021,2022,2023 / Units,50,90,70",
        "2021,2022,2023 / 50,90,70",
        "Title /  / ,2023,2022,2021 / Units,70,90,50 / Price,8,8,9 / Growth,-22%,80%,",
    ],
)
def test_ordinary_layouts_read_as_the_clean_file(read, shown, text):
    assert shown(read(text)) == YEARS


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (WIDE, {"sales": "B"}, YEARS),
        (WIDE, {"sales": " b"}, YEARS),
        (WIDE, {"sales": "3"}, YEARS),
        (WIDE, {"sales": "Total"}, "year 2021: 51 92 74"),
        ("Model,Launched,2021,2022,2023 / A,2019,1,2,4 / B,2020,50,90,70", {"sales": "B"}, YEARS),
        ("Model,2021,2022,2023 / A,2001,2002,2003 / 500,50,90,70", {"sales": "500"}, YEARS),
        ("y,a,b / 2021,1,50 / 2022,5,90 / 2023,2,70", {"date": 1, "sales": 3}, YEARS),
        ("Year,A,,Year,B / 2001,5,,2021,50 / 2002,7,,2022,90 / ,,,2023,70", {"sales": "B"}, YEARS),
        (f"Year,A / 2001,5 / 2002,7 /  / Other / Year,B / {BODY}", {"sales": "B"}, YEARS),
        (f"Year,B / {BODY} /  / Year,Price / 2021,5 / 2022,7", {"sales": "B"}, YEARS),
        (f"Year,B / {BODY} /  / Region,Units / North,5 / South,7", {}, YEARS),
        (
            ",A,,B, / Year,Units,Value,Units,Value / 2021,1,2,50,3 / 2022,1,2,90,3 / 2023,1,2,70,3",
            {"sales": "B Units"},
            YEARS,
        ),
        ("Year,Quarter,Units / 2023,Q4,5 / 2024,Q1,9 / ,Q2,7", {}, "quarter 2023Q4: 5 9 7"),
        ("Qtr,Year,Units / 4,2023,5 / 1,2024,9 / 2,2024,7", {}, "quarter 2023Q4: 5 9 7"),
        (
            "Qtr,Year,N / 4,2023,5 / 1,2024,9",
            {"date": "Qtr+Year", "sales": "N"},
            "quarter 2023Q4: 5 9",
        ),
        ("Year,Month,Units / 2024,1,5 / 2024,2,9 / 2024,3,7", {}, "month 2024-01: 5 9 7"),
        ("Year,Month,Units / 2024,1,5 / 2024,2,9", {"date": "Month"}, "month 2024-01: 5 9"),
        ("2023,11,5 / 2023,12,9 / 2024,1,7", {}, "month 2023-11: 5 9 7"),
        ("Year,Week,Units / 2024,5,5 / 2024,6,9 / 2024,7,7", {}, "week 2024-01-29: 5 9 7"),
        (
            "Year,Month,Day,Units / 2024,1,31,5 / 2024,2,1,9 / 2024,2,2,7",
            {},
            "day 2024-01-31: 5 9 7",
        ),
        (
            "Year,Quarter,Month,Units / 2024,Qtr 1,March,5 / 2024,Qtr 2,April,9",
            {},
            "month 2024-03: 5 9",
        ),
        (
            "Jahr;Monat;Absatz / 2023;November;5 / ;Dezember;9 / 2023 Gesamt;;14 / 2024;Januar;7",
            {},
            "month 2023-11: 5 9 7",
        ),
        ("FY,Month,Units / 2024,Nov,5 / 2024,Dec,9 / 2024,Jan,7", {}, "month 2023-11: 5 9 7"),
        (
            "Row Labels,Units / 2023,14 / Nov,5 / Dec,9 / 2024,7 / Jan,7 / Grand Total,21",
            {},
            "month 2023-11: 5 9 7",
        ),
        ("Sales in 2024 / Month,Units / Jan,5 / Feb,9 / Mar,7 / Q1,21", {}, "month 2024-01: 5 9 7"),
        ("Month,Units / Jan,5 / Feb,9 / Mar,7 / Q1,21 / Apr,3", {}, "period 1: 5 9 7 3"),
        (",2023,,2024, / ,Q3,Q4,Q1,Q2 / Units,5,9,7,3", {}, "quarter 2023Q3: 5 9 7 3"),
        (",Q3 23,Q4 23,FY23,Q1 24 / Units,5,9,14,7", {}, "quarter 2023Q3: 5 9 7"),
        ("Year,Q1,Q2,Q3,Q4,Total / 2023,,,5,9,14 / 2024,7,3,,,10", {}, "quarter 2023Q3: 5 9 7 3"),
        ("Quarter,2023,2024 / Q1,,7 / Q2,,3 / Q3,5, / Q4,9,", {}, "quarter 2023Q3: 5 9 7 3"),
        ("Product,Jan,Feb,Mar / A,5,9,7", {}, "period 1: 5 9 7"),
        ("Product,1,2,3,4 / A,5,9,7,3 / B,1,1,2,1", {"sales": "A"}, "period 1: 5 9 7 3"),
        ("sales / 5 / 9 /  / 7", {}, "period 1: 5 9 _ 7"),
        ("sales / 1,200 / 950 / 2,100", {}, "period 1: 1200 950 2100"),
        ("sales / 2010 / 2020 / 1990", {}, "period 1: 2010 2020 1990"),
        ("5 / 9 / 7", {}, "period 1: 5 9 7"),
        ("5,9,7,3", {}, "period 1: 5 9 7 3"),
        ("week,units / 1,1990 / 2,2010 / 4,2005", {}, "period 1: 1990 2010 _ 2005"),
        ("Month,Units / 2024-01,1 / 2024-02,2 / 2024-03,3", {}, "month 2024-01: 1 2 3"),
        (
            "Month,Units / 2024-01,2024 / 2024-02,2025 / 2024-03,2023",
            {},
            "month 2024-01: 2024 2025 2023",
        ),
        (
            "Week,Start,End,Units / 1,2024-01-01,2024-01-07,5 / 2,2024-01-08,2024-01-14,9",
            {},
            "week 2024-01-01: 5 9",
        ),
    ],
)
def test_layouts(read, shown, text, options, expected):
    assert shown(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (WIDE, {}, r'"A" \(2\), "B" \(3\).*--sales'),
        (WIDE, {"sales": "C"}, 'no row "C"'),
        ("Year,Units,Revenue / 2021,5,50 / 2022,9,91", {}, '"Units".*"Revenue".*--sales'),
        ("Year,Price / 2021,5 / 2022,9", {}, "a price"),
        ("Year,Step / 2021,1 / 2022,2 / 2023,3", {}, "a counter"),
        ("Year,A,A / 2021,5,1 / 2022,9,7", {"sales": "A"}, "number of one"),
        (f"Year,Units / {BODY}", {"sales": "Unit"}, 'Is it "Units"'),
        (f"Year,Units / {BODY}", {"sales": 0}, "no column"),
        (f"Year,Units / {BODY}", {"sales": "Year"}, "holds the dates"),
        (f"Year,Units / {BODY}", {"sheet": "A"}, "not a workbook"),
        (f"Year,Units / {BODY}", {"every": "hour"}, "every is 'hour'"),
        (f"Year,Units / {BODY} / 20244,5", {}, 'row 5, column 1 .*"20244"'),
        (f"Year,Units / 202O,5 / {BODY}", {}, 'row 2, column 1 .*"202O"'),
        (f"202O,5 / {BODY}", {}, "row 1, column 1"),
        (f"Year,Units / {BODY} / 2024,lots", {}, 'row 5, column 2 .*"lots"'),
        (f"Year,Units / {BODY} / 2024,12%", {}, 'row 5, column 2 .*"12%"'),
        (f"Year,Units / {BODY} / 2024,inf", {}, "row 5, column 2"),
        (f"Year,Units / {BODY} / 2024,1e999", {}, "row 5, column 2"),
        (f"Year,Units / {BODY} / 2024,1,200", {}, "row 5 has more cells"),
        (f'Year,Units / 2020,"5 / {BODY}', {}, "row 2 opens a quotation"),
        (f"Year,Units / {BODY} / 2022,4", {}, "rows 3 and 5 .*--every"),
        (f"Year,Units / {BODY} / 2124,4", {}, r"2124 \(row 5\).*mistyped"),
        ("Year,Units / 2021,5 / ,8 / 2023,7 / 2024,1", {}, "row 3, column 1 .*is blank"),
        ("Units,2021,2022,2023 / A,5,oops,7", {}, 'row 2, column 3 holds "oops"'),
        ("Date,Units / 2024-02-28,5 / 2024-02-30,9 / 2024-03-01,7", {}, "row 3, column 1"),
        ("Date,Units / 13/01/2024,5 / 14/01/2024,9 / 01/15/2024,7", {}, "row 4, column 1"),
        ("Date,Units / 5-Jan,5 / 12-Jan,9 / 19-Jan,7", {}, "without a year"),
        ("Date,Units / 1/5,5 / 1/12,9 / 1/19,7 / 1/26,7 / 2/2,4", {}, "without a year"),
        ("Kuu,Myynti / helmi 2024,5 / tammi 2024,9", {}, "helmi 2024"),
        ("Date,Units / 2024-01-03,5 / 2024-01-19,9 / 2024-03-02,7", {}, "--every"),
        ("d,Units / 03/01/24,5 / 09/02/24,9 / 10/05/24,7", {"every": "month"}, "--dayfirst"),
        ("Year,A,,Year,B / 2001,5,,2021,50 / 2002,7,,2022,90", {}, "several tables"),
        ("Year,Units / 2021,0 / 2022,0", {}, "every figure is zero"),
        ("Year,Units", {}, "no table"),
        ("", {}, "empty"),
        ('[{"year": 2021}]', {}, "Save it as CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x08\x06", {}, "Save it as CSV"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (b"PAR1 cut short", {}, "damaged"),
    ],
)
def test_refusals_name_the_cause(read, text, options, message):
    with pytest.raises(BassfitError, match=message):
        read(text, **options)
