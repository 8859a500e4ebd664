"""Fiscal years, retail weeks, clock changes and days without a year. The figures are simulated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bassfit import BassfitError, read_sales
from bassfit.sales.reader import read_many


def figures(count):
    return [100 + 37 * n % 23 for n in range(count)]


def table(header, labels):
    return "\n".join([f"{header};Units", *map("{};{}".format, labels, figures(len(labels)))])


def check(sales, frequency, first, count):
    assert (sales.frequency, sales.to_frame().period[0]) == (frequency, first)
    assert sales.values.tolist() == figures(count)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Year;Period", "20{};{}"), ("Jahr;Periode", "20{};P{:02}"), ("Period", "FY{} P{}"),
        ("When", "20{}-P{:02}"), ("When", "P{1} FY{0}"), ("When", "Period {1} 20{0}"),
        ("ds", "20{}{:02}"), ("ds", "20{}-{:02}"), ("FY;Period", "FY{};{}"),
        ("Pd;Fiscal Year", "{1};20{0}"),
    ],
)  # fmt: skip
def test_thirteen_periods_a_year(read, header, form):
    labels = [form.format(23 + n // 13, n % 13 + 1) for n in range(4, 30)]
    check(read(table(header, labels)), "period", "5", 26)


@pytest.mark.parametrize(
    ("labels", "first"),
    [
        (range(202501, 202514), "2024-12-30"),
        ([202451, 202452, 202501, 202502], "2024-12-16"),
        ([202452, 202501, 202502], "2024-12-23"),
        (["2025-11", "2025-12", "2025-13", "2025-14"], "2025-03-10"),
    ],
)
def test_weeks_under_a_neutral_header(read, labels, first):
    check(read(table("ds", labels)), "week", first, len(labels))


def test_a_thirteenth_month_is_still_a_slip(read):
    with pytest.raises(BassfitError, match="202413"):
        read(table("Month", [202411, 202412, 202413]))


@pytest.mark.parametrize("every", [None, "week"])
@pytest.mark.parametrize(
    ("header", "form"),
    [("Year;Week", "{};{}"), ("Week", "{}-W{:02}"), ("ds", "{}{:02}"), ("KW", "KW {1}/{0}")],
)
def test_a_retail_week_53(read, header, form, every):
    weeks = [(2017, 51), (2017, 52), (2017, 53), (2018, 1), (2018, 2), (2018, 3)]
    sales = read(table(header, [form.format(*week) for week in weeks]), every=every)
    check(sales, "week", "2017-12-18", 6)


def test_a_retail_year_of_52_weeks_has_no_gap(read):
    weeks = ["2020;51", "2020;52", "2021;1", "2021;2"]
    check(read(table("Fiscal year;Week", weeks)), "week", "2020-12-14", 4)
    assert np.isnan(read(table("Year;Week", weeks)).values[2])


@pytest.mark.parametrize("pattern", [(4, 4, 5), (4, 5, 4), (5, 4, 4)])
@pytest.mark.parametrize(
    ("header", "opens", "month"),
    [
        ("Date", "2024-01-01", "2024-01"), ("Date", "2018-12-31", "2019-01"),
        ("Period start", "2023-01-29", "2023-02"), ("Beginn", "2022-09-25", "2022-10"),
        ("Period end", "2023-01-29", "2023-02"), ("Month ending", "2024-01-01", "2024-01"),
    ],
)  # fmt: skip
def test_months_of_four_and_five_weeks(read, pattern, header, opens, month):
    edges = pd.Timestamp(opens) + pd.to_timedelta(7 * np.cumsum([0, *pattern * 6]), "D")
    days = edges[1:] - pd.Timedelta(days=1) if "end" in header else edges[:-1]
    check(read(table(header, days.date)), "month", month, 18)


@pytest.mark.slow
@settings(derandomize=True, deadline=None, database=None, max_examples=120)
@given(
    st.sampled_from(
        ["Europe/London", "Europe/Berlin", "Asia/Kolkata", "Australia/Sydney", "America/Chicago"]
    ),
    st.sampled_from([("D", "day", 40), ("D", "day", 300), ("7D", "week", 30), ("MS", "month", 14)]),
    st.integers(1, 12),
    st.sampled_from(["%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S+00:00", "unix", "series"]),
)
def test_local_midnights_in_utc(zone, calendar, month, form):
    code, unit, count = calendar
    local = pd.date_range(f"2023-{month:02}-01", periods=count, freq=code, tz=zone)
    utc = local.tz_convert("UTC")
    labels = (
        utc if form == "series" else utc.as_unit("s").asi8 if form == "unix" else utc.strftime(form)
    )
    first = f"2023-{month:02}" + "-01" * (unit != "month")
    check(read_sales(pd.Series(figures(count), labels)), unit, first, count)


@pytest.mark.parametrize("time", ["23:59:59Z", "12:00:00Z", "23:00:00", "23:00:00+01:00"])
def test_other_times_of_day_stay_on_their_date(read, time):
    check(read(table("d", [f"2024-03-0{day}T{time}" for day in (1, 2, 3)])), "day", "2024-03-01", 3)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("opens", "first", "count"),
    [
        (4, "2022-04", 24),
        (7, "2022-11", 15),
        (10, "2023-02", 14),
        (7, "2022-07", 12),
        (4, "2022-09", 6),
    ],
)
@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Year;Month", "20{0}-{1};{2:%B}"), ("FY;Month", "FY{0}/{1};{2:%b}"),
        ("Season;Month", "20{0}/20{1};{2:%m}"), ("Month", "{2:%b} 20{0}-{1}"),
    ],
)  # fmt: skip
def test_split_years_beside_months(read, header, form, opens, first, count, order):
    months = pd.date_range(first, periods=count, freq="MS")
    years = months.year - 2000 - (months.month < opens)
    top, *rows = table(header, [*map(form.format, years, years + 1, months)]).splitlines()
    check(read("\n".join([top, *rows[::order]])), "month", first, count)


@pytest.mark.parametrize(
    "labels",
    [
        "24-Feb|18-Mar|21-Apr|19-May", "Feb 24|Mar 18|Apr 21|May 19", "31-Jan|28-Feb|31-Mar|30-Apr",
        "10. Mrz|17. Apr|22. Mai", "12-Feb|13-Feb|14-Feb", "14 nov.|12 déc.|16 janv.|13 févr.",
        "3-Feb|10-Mar|21-Apr", "24/02|18/03|21/04", "24.02.|18.03.|21.04.",
    ],
)  # fmt: skip
def test_days_without_a_year(read, labels):
    with pytest.raises(BassfitError, match="without a year"):
        read(table("Date", labels.split("|")))


@pytest.mark.parametrize("labels", ["Nov-23|Dec-23|Jan-24|Feb-24", "23-Nov|23-Dec|24-Jan|24-Feb"])
def test_months_with_short_years(read, labels):
    check(read(table("Month", labels.split("|"))), "month", "2023-11", 4)


@pytest.mark.parametrize(
    ("header", "labels", "first"),
    [
        ("FY;Month", "FY23;Feb|FY23;Mar|FY24;Apr|FY24;May", "2023-02"),
        ("FY;Month", "2011-12;Nov|2011-12;Dec|2011-12;Jan", "2011-11"),
        ("Date", "2023-12-31|2024-01-28|2024-02-25|2024-03-31|2024-04-28", "2024-01"),
        ("Date", "2025-03-01T04:59:59Z|2025-04-01T03:59:59Z|2025-05-01T03:59:59Z", "2025-02"),
        ("Date", "2025-02-28T11:00:00Z|2025-03-31T11:00:00Z|2025-04-30T12:00:00Z", "2025-03"),
    ],
)
def test_further_months(read, header, labels, first):
    check(read(table(header, labels.split("|"))), "month", first, labels.count("|") + 1)


@pytest.mark.parametrize("by", ["series", 1])
@pytest.mark.parametrize("stem", ["s", "Q", "P", "M", "FY", "H1"])
def test_series_named_like_periods(stem, by):
    rows = [(f"{stem}{n}", 2020 + at, x) for n in range(150) for at, x in enumerate((5, 9, 7))]
    found = read_many(pd.DataFrame(rows, columns=["series", "year", "sales"]), by)
    assert len(found) == 150
    assert {(str(sales.periods[0]), sales.total) for sales in found.values()} == {("2020", 21)}
