"""Files shaped like the exports of common tools. The figures are made up."""

import pytest

from bassfit import BassfitError

MONTH = {"every": "month"}
YEARS, MONTHS = "year 2021: 5 9 7", "month 2024-01: 5 9 7"

READ = {
    "a title over running totals": (
        "Cumulative sales / Model,2021,2022,2023 / A,5,14,21",
        {},
        YEARS,
    ),
    "sales net of something": ("Year,Sales (excl. tax) / 2021,5 / 2022,9 / 2023,7", {}, YEARS),
    "web analytics": (
        "# All data / # 20240101-20240103 /  / Day Index,Users / 1/1/24,5 / 1/2/24,9 / 1/3/24,7"
        " / ,21",
        {},
        "day 2024-01-01: 5 9 7",
    ),
    "indicators by country": (
        "Data Source,Indicators, /  / Last Updated Date,2024-06-28, /  / "
        "Country Name,Code,2021,2022,2023, / Aruba,ABW,,1,3, / Chad,TCD,5,9,7,",
        {"sales": "Chad"},
        YEARS,
    ),
    "statistics with flags": (
        "geo\t2020 \t2021 \t2022 \t2023 / AT\t: c\t5 p\t9 b\t7 ep",
        {},
        YEARS,
    ),
    "years above their quarters": (
        "Title,Cars / Release date,12-05-2024 / 2022,14 / 2022 Q3,5 / 2022 Q4,9 / 2023 Q1,7",
        {},
        "quarter 2022Q3: 5 9 7",
    ),
    "order and shipping dates": (
        "Invoice,Order Date,Ship Date,Qty / 45001,1/3/2024,1/4/2024,2 / 45002,1/3/2024,1/5/2024,3"
        " / 45003,1/31/2024,2/2/2024,1 / 45004,2/29/2024,3/4/2024,9",
        MONTH,
        "month 2024-01: 6 9",
    ),
    "orders without quantities": (
        "id,created,price / 1,2024-01-03,9 / 2,2024-01-03,9 / 3,2024-01-31,8 / 4,2024-02-29,9",
        MONTH,
        "month 2024-01: 3 1",
    ),
    "settings above the header": (
        "Start Date,1/1/24 / End Date,3/1/24 / Date,Units / 1/1/24,5 / 2/1/24,9 / 3/1/24,7",
        {},
        MONTHS,
    ),
    "a date under the table": (
        "m,Units / 2024-01,5 / 2024-02,9 / 2024-03,7 /  / 2024-03-19",
        {},
        MONTHS,
    ),
    "a commented header": ("# month,cumulative / 2024-01,5 / 2024-02,14 / 2024-03,21", {}, MONTHS),
    "a database shell": (
        "  month | units / ------+---- / 2024-01-01 | 5 / 2024-02-01 | 9 / 2024-03-01 | 7"
        " / (3 rows)",
        {},
        MONTHS,
    ),
    "midnight in UTC": (
        "t,y / 2023-12-31T23:00:00Z,5 / 2024-01-31T23:00:00Z,9 / 2024-02-29T23:00:00Z,7",
        {},
        MONTHS,
    ),
    "the month so far": (
        "d,Units / 2024-01-31,5 / 2024-02-29,9 / 2024-03-31,7 / 2024-04-12,2",
        {},
        MONTHS,
    ),
    "forecast rows": (
        "m,Units,Type / 2024-01,5,Actual / 2024-02,9,Actual / 2024-03,7,Actual / "
        "2024-04,8,Forecast",
        {},
        MONTHS,
    ),
    "announced totals": (
        "d,Cumulative / 2024-01-20,5 / 2024-02-11,9 / 2024-02-27,14 / 2024-03-30,21",
        {},
        MONTHS,
    ),
    "a block a year": (
        "2023 / Month,Units / Nov,5 / Dec,9 /  / 2024 / Month,Units / Jan,7",
        {},
        "month 2023-11: 5 9 7",
    ),
    "month numbers that wrap": ("Month,Units / 11,5 / 12,9 / 1,7", {}, "period 11: 5 9 7"),
    "two-digit years": ("Year,Units / 99,5 / 00,9 / 01,7", {}, "year 1999: 5 9 7"),
    "a week 53 outside ISO": (
        "Year,Week,Units / 2023,52,5 / 2023,53,2 / 2024,1,7 / 2024,2,7",
        {"every": "week"},
        "week 2023-12-25: 5 9 7",
    ),
    "products named like periods": ("Year,Audi Q5 / 2021,5 / 2022,9 / 2023,7", {}, YEARS),
    "products named by numbers": (
        "Year,911,718 / 2021,5,1 / 2022,9,3 / 2023,7,1",
        {"sales": "911"},
        YEARS,
    ),
    "one product and its total": (
        "sep=; / Model;2021;2022;2023 / A;5;9;7 / Total;5;9;7",
        {},
        YEARS,
    ),
    "a product that has ended": (
        "Model,2021,2022,2023,2024 / A,5,9,-,- / B,1,2,3,-",
        {"sales": "A"},
        "year 2021: 5 9 0",
    ),
    "padding and wide digits": (
        "Year,Units\0 / 2021,\uff15\uff0e0 / 2022,9[1][2] / 2023,7",
        {},
        YEARS,
    ),
}

REFUSED = {
    "milestones": ("Aug-14,10 / Apr-15,22 / Nov-15,30 / Jan-16,36 / Dec-17,74", {}, "--cumulative"),
    "several measures": (
        "parameter,year,value / sales,2020,5 / stock,2020,50 / sales,2021,9 / stock,2021,59",
        {"every": "year"},
        "cannot be summed",
    ),
    "months of two products": (
        "Product,Month,Units / A,Jan,5 / A,Feb,9 / B,Jan,1 / B,Feb,4",
        {},
        '"Product" changes',
    ),
    "split thousands": ("Year,Units, / 2021,950, / 2022,1,200 / 2023,1,400", {}, "row 3 has more"),
    "a misspelt last month": (
        "m,Units / December 2023,5 / January 2024,9 / Febuary 2024,7",
        {},
        "row 4, column 1",
    ),
    "twice a month": (
        "d,Units / 2024-01-01,5 / 2024-01-15,9 / 2024-02-01,7 / 2024-02-15,3",
        {},
        "--every",
    ),
    "only a header of years": ("Model,2021,2022,2023,2024", {}, "counter"),
}


@pytest.mark.parametrize("name", READ)
def test_read(read, shown, name):
    text, options, expected = READ[name]
    assert shown(read(text, **options)) == expected


@pytest.mark.parametrize("name", REFUSED)
def test_refused(read, name):
    text, options, message = REFUSED[name]
    with pytest.raises(BassfitError, match=message):
        read(text, **options)
