"""Choosing rows, counting them, and refusing to add what is unlike. All files are invented."""

import re
import shlex

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bassfit import BassfitError, ModelSpec, read_sales
from bassfit.cli.main import main
from bassfit.fitting.fit import sales_and_spec
from bassfit.sales.reader import read_many

LONG = "region,parameter,year,value / " + " / ".join(
    f"{region},{measure},{2020 + at},{size * scale * value}"
    for region, size in (("North", 1), ("South Isle", 2))
    for measure, scale in (("Pump stock", 10), ("Pump sales", 1))
    for at, value in enumerate((4, 9, 7))
)
WIDE = (
    '"Data Source","Indicators", /  / "Last Updated Date","2026-03-01", /  / '
    "Country Name,Country Code,Indicator Name,2019,2020,2021,2022, / "
    "Angola,AGO,Lamps sold,,4,9,7, / Angola,AGO,Lamps in use,,4,13,20, / "
    "Morocco,MAR,Lamps sold,,8,18,14, / Morocco,MAR,Lamps in use,,8,26,40,"
)
EUROSTAT = (
    "freq,unit,geo\\TIME_PERIOD\t2020 \t2021 \t2022  / A,NR,DE\t8 \t18 p\t14  / "
    "A,NR,FR\t: \t3 \t2  / A,PC,DE\t1.5 \t2.5 \t2.0 "
)


def payments(header, cells, days=59):
    dates = pd.date_range("2026-01-01", periods=days).repeat([1 + at % 3 for at in range(days)])
    rows = (f"{date:%Y-%m-%d},{cells[at % len(cells)]}" for at, date in enumerate(dates))
    return " / ".join([f"Date,{header}", *rows])


@pytest.mark.parametrize(
    ("content", "where"),
    [
        (LONG, {"region": "south isle", "Parameter": "Pump sales"}),
        (LONG, ["1=South Isle", "parameter = Pump sales"]),
        (WIDE, {"Country Code": "MAR", "Indicator Name": "Lamps sold"}),
        (EUROSTAT, {"geo": "DE", "unit": "NR"}),
        ("shop,year,units / 1,2020,5 / 2,2020,8 / 2,2021,18 / 1,2021,6 / 2,2022,14", {"shop": 2.0}),
        ("shop,year,units / A,2020,5 / ,2021,6 / B,2020,8 / ,2021,18 / ,2022,14", {"shop": "B"}),
    ],
)
def test_where_reads_only_the_chosen_rows(read, shown, content, where):
    assert shown(read(content, where=where)) == "year 2020: 8 18 14"


def test_several_values_of_one_column_are_alternatives(read, shown):
    where = ["region=North", "region=South Isle", "parameter=Pump sales"]
    assert shown(read(LONG, where=where, every="year")) == "year 2020: 12 27 21"


@pytest.mark.parametrize(("content", "by"), [(LONG, "region"), (WIDE, "Country Name")])
def test_where_works_beside_by(save, content, by):
    where = {"parameter": "Pump sales"} if content is LONG else {"Indicator Name": "Lamps sold"}
    assert [x.total for x in read_many(save(content), by, where=where).values()] == [20, 40]


@pytest.mark.parametrize("content", [LONG, WIDE, EUROSTAT, LONG.replace("parameter", "type")])
def test_the_flags_in_a_refusal_can_be_copied(save, capsys, content):
    path = str(save(content))
    assert main(["read", path]) == 2
    flags = re.search("--where .*", capsys.readouterr().err)[0]
    assert main(["read", path, *shlex.split(flags)]) == 0
    assert len(capsys.readouterr().out.split()) == 4


@pytest.mark.parametrize(
    ("content", "where", "said"),
    [
        (LONG, {"region": "Nort"}, 'no row has "Nort" in "region". Is it "North"'),
        (LONG, {"regoin": "North"}, 'no column "regoin" for --where. Is it "region"'),
        (WIDE, {"Country": "Angola"}, 'no column "Country" for --where. There are "Country Name"'),
        (LONG, "region", "as in region=North"),
        (EUROSTAT, {"geo": "FR", "unit": "PC"}, 'that the other --where flags leave has "PC"'),
    ],
)
def test_a_where_that_matches_nothing_is_named(read, content, where, said):
    with pytest.raises(BassfitError, match=said):
        read(content, where=where)


def test_a_bad_cell_keeps_its_row_number_under_where(read):
    with pytest.raises(BassfitError, match="row 12,"):
        read(LONG.replace("2021,18", "2021,x8x"), where=["region=South Isle", "2=Pump sales"])


@pytest.mark.parametrize("codes", [["AGO"], ["AGO", "MAR"], ["MAR", "KEN", "PER", "GHA"]])
def test_countries_are_not_months(read, shown, codes):
    rows = (f"{x},{year},{n}" for x in codes for year, n in ((2020, 4), (2021, 9), (2022, 7)))
    long = " / ".join(["Country Code,Year,Value", *rows])
    assert shown(read(long, where={"Country Code": codes[0]})) == "year 2020: 4 9 7"
    total = read(long, every="year")
    assert (total.frequency, total.total) == ("year", 20 * len(codes))
    wide = " / ".join(["Name,Code,2020,2021,2022", *(f"Land of {x},{x},4,9,7" for x in codes)])
    assert shown(read(wide, sales=f"Land of {codes[0]}")) == "year 2020: 4 9 7"


def test_a_later_table_may_be_wider_and_headed_by_periods(read, shown):
    first = "# Start: 1 / Nth day,New users / 0000,4 / 0001,9 / 0002,7"
    later = "# Start: 1 / Nth day,30 days,7 days,1 day / 0000,1,2,3 / 0001,4,5,6"
    assert shown(read(f"{first} /  / {later}", sales="New users")) == "period 0: 4 9 7"


def test_count_counts_rows_whatever_their_figures(read, shown):
    content = payments("Amount,Tax,Currency", ["4.5,0.3,USD", "21000,0,COP"])
    with pytest.raises(BassfitError, match="--count"):
        read(content, every="month")
    assert shown(read(content, every="month", count=True)) == "month 2026-01: 61 56"
    assert list(read(content, count=True).values[:4]) == [1, 2, 3, 1]
    assert shown(read("Month,Who / 2026-01,a / 2026-01,b / 2026-03,c / 2026-04,d", count=True)) == (
        "month 2026-01: 2 0 1 1"
    )
    with pytest.raises(BassfitError, match="Keep one"):
        read(content, count=True, sales="Amount")


def test_a_model_file_can_choose_and_count_rows(save, tmp_path):
    ModelSpec(where={"Status": "paid"}, count=True).save(tmp_path / "model.toml")
    path = save(payments("Amount,Status", ["4.5,paid", "4.5,paid", "9,refunded"]))
    assert sales_and_spec(path, tmp_path / "model.toml", {})[0].total == 78
    overruled = {"where": {"Status": "refunded"}, "count": False, "every": "day"}
    assert sales_and_spec(path, tmp_path / "model.toml", overruled)[0].total == 39 * 9


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("Amount,Currency of Sale", ["4.5,USD", "5,USD", "21000,COP"], '"USD" and "COP".*--where'),
        ("Betrag,Währung", ["4,EUR", "5,EUR", "5,CHF"], '"EUR" and "CHF"'),
        ("Sales,Paid in", ["4.5,EUR", "5,EUR", "5,GBP"], '"EUR" and "GBP"'),
        ("Amount", ["$4.50", "$5", "€5"], '"USD" and "EUR".*Convert'),
        ("Quantity,UoM", ["4,kg", "5,kg", "5,pcs"], '"kg" and "pcs".*--where UoM=kg'),
        ("Quantity,Sold by", ["4,box", "5,box", "5,pallet"], '"box" and "pallet"'),
        ("Value,Metric", ["4,Units", "5,Units", "50,Revenue"], "--where Metric=Units"),
    ],
)
def test_unlike_amounts_are_never_added(read, header, cells, said):
    with pytest.raises(BassfitError, match=said):
        read(payments(header, cells), every="month")


@pytest.mark.parametrize(
    ("header", "cells", "sales"),
    [
        ("Quantity,Currency", ["2,USD", "2,COP"], "Quantity"),
        ("Sales,Price,Currency", ["2,4.5,USD", "2,9000,COP"], "Sales"),
        ("Amount (USD),Currency", ["2,USD", "2,COP"], "Amount (USD)"),
        ("Amount,Currency", ["2,USD", "2,usd", "2,"], "Amount"),
        ("Quantity,Unit", ["2,pcs", "2,each"], "Quantity"),
        ("Buyer Currency,Amount (Merchant Currency)", ["USD,2", "COP,2"], "3"),
        ("Currency,Converted Amount,Converted Currency", ["USD,2,EUR", "COP,2,EUR"], "3"),
    ],
)
def test_a_currency_that_the_figures_are_not_in_does_no_harm(read, header, cells, sales):
    assert read(payments(header, cells), every="month", sales=sales).total == 2 * 117


def test_a_change_of_currency_is_refused_even_without_sums(read):
    with pytest.raises(BassfitError, match='"DEM" and "EUR"'):
        read("year,revenue,currency / 2000,80,DEM / 2001,90,DEM / 2002,47,EUR")


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 3), min_size=54, max_size=54), st.booleans())
def test_a_quiet_last_day_of_orders_loses_nothing(counts, numbered):
    dates = pd.date_range("2026-01-01", "2026-02-28").repeat([*counts, 2, 2, 2, 2, 1])
    frame = pd.DataFrame({"date": dates, "units": 3})
    if numbered:
        frame["Order ID"] = [f"A-{at}" for at in range(len(frame))]
    assert read_sales(frame, every="month").total == 3 * len(dates)


def test_returns_leave_their_own_month_low_and_the_one_before_high(read, shown):
    content = "month,units / 2025-11,400 / 2025-12,1600 / 2026-01,-40 / 2026-02,410"
    assert shown(read(content)) == "month 2025-11: 400 1560 0 410"
    assert shown(read(content.replace("-40", "-1700"))) == "month 2025-11: _ _ 300x3 410"
