"""A known series, written in random ordinary forms, reads back as itself."""

import csv
import datetime
import io
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bassfit import BassfitError, Sales, read_sales
from bassfit.sales.cleaning import future_periods

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)

DAYS = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y", "%Y%m%d", "%Y-%m-%d 00:00:00"]
LABELS = {
    "Y": ["%Y", "FY%Y", "%Y-%m-%d"],
    "Q": ["%YQ%q", "Q%q/%y", "Q%q '%y", "%Y-Q%q", "%d/%m/%Y"],
    "M": ["%Y-%m", "%b-%y", "%Y%m", "%B %Y", "%m/%Y", *DAYS],
    "W": DAYS,
    "D": DAYS,
}
NUMBERS = [
    lambda x: f"{x}",
    lambda x: f"{x:,}",
    lambda x: f"${x:,.2f}",
    lambda x: f"{x:,}".replace(",", " ").replace(".", ","),
    lambda x: f"{x:,.1f}".translate(str.maketrans(",.", ".,")),
]


@pytest.mark.slow
@seeded
@given(st.data())
def test_ordinary_forms(data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    code = pick(*LABELS)
    start = pd.Period(data.draw(st.dates(*pd.to_datetime(["1985", "2025"]).date)), code)
    periods = pd.period_range(start, periods=data.draw(st.integers(14, 20)))
    figures = st.lists(st.integers(1, 3_000_000), min_size=len(periods), max_size=len(periods))
    values = np.array(data.draw(figures)) / 2 if pick(False, True) else np.array(data.draw(figures))
    running, form, number = pick(False, True), pick(*LABELS[code]), pick(*NUMBERS)
    dates = periods.asfreq("D", "start") if code == "W" else periods
    written = (np.cumsum(values) if running else values).tolist()
    rows = [[date.strftime(form), number(x)] for date, x in zip(dates, written, strict=True)]
    rows = rows[:: pick(1, -1)]
    name = "Cumulative units" if running else pick("SALES", "Stück", "Widget", "")
    if name:
        rows.insert(0, [pick("Date", "Zeitraum", ""), name])
    if not running and pick(False, True):
        rows.append(["Total", number(values.sum().item())])
    if pick(False, True):
        rows = [list(column) for column in zip(*rows, strict=True)]
    rows = pick([], [["Sales report, 2024"], []]) + rows + pick([], [[], ["Source: finance"]])
    margin, width = pick([], [""]), pick(0, max(map(len, rows)))
    stream = io.StringIO()
    csv.writer(
        stream,
        delimiter=pick(",", ";", "\t"),
        lineterminator=pick("\n", "\r\n", "\r"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    ).writerows(margin + row + [""] * (width - len(row)) for row in rows)
    content = stream.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))

    with mock.patch.object(future_periods, "today", lambda: datetime.date(2100, 1, 1)):
        sales = read_sales(io.BytesIO(content))

    assert sales.periods.equals(periods)
    assert sales.values.tolist() == values.tolist()


@pytest.mark.slow
@seeded
@given(
    st.sampled_from(["D", "W-TUE", "M", "Q", "Y", None]),
    st.lists(
        st.tuples(
            st.sampled_from([0, 1.234, 12, 900, 1e-7, 2020, 3e15]) | st.floats(0, 1e6),
            st.sampled_from([1, 1, 1, 1, 3]),
            st.sampled_from([0, 0, 0, 2]),
        ),
        min_size=2,
        max_size=45,
    ),
    st.booleans(),
    st.booleans(),
)
def test_what_is_printed_reads_back(code, figures, opening, tidy):
    if tidy:
        figures = [(value, 1, 0) for value, _, _ in sorted(figures)]
    values, spans = [5.0], [1]
    for value, span, gap in figures:
        values += [np.nan] * (gap + span - 1) + [value]
        spans += [1] * (gap + span - 1) + [span]
    periods = pd.RangeIndex(1, len(values) + 1)
    if code:
        periods = pd.period_range("1901-03-04", periods=len(values), freq=code)
    sales = Sales(periods, np.array(values), np.array(spans), opening)

    again = read_sales(io.StringIO(sales.to_csv()))

    assert again.periods.equals(periods)
    np.testing.assert_array_equal(again.values, values)
    assert (again.spans.tolist(), again.opening_total) == (spans, opening)


CELLS = [
    "", "", "-", "n/a", "0", "1", "2", "3", "12", "-4", "1,200", "2.5", "2021", "2022", "2023",
    "2024-01", "2024-02", "2024Q1", "Q1", "Q2", "Q3", "Jan", "Feb", "Mar", "01/02/2024", "45292",
    "2024-01-08", "2024-W05", "Week 1", "Year", "Month", "Units", "Cumulative", "Total", "x", '"',
    "periods_covered", "since launch",
]  # fmt: skip


@seeded
@given(
    st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=8),
    st.sampled_from([{}, {"sales": 2}, {"date": 1}, {"every": "month"}, {"cumulative": True}]),
)
def test_any_table_gives_sound_sales_or_a_clear_error(rows, options):
    try:
        sales = read_sales(io.StringIO("\n".join(map(";".join, rows))), **options)
    except BassfitError as error:
        assert str(error).startswith("the data: ")
    else:
        assert len(sales.periods) == len(sales.values) == len(sales.spans)
        assert np.nanmin(sales.values) >= 0 < sales.total
        assert sales.values[-1] >= 0
