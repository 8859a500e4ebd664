"""`every=`: orders, regions and short periods summed into longer ones."""

import numpy as np
import pandas as pd
import pytest

from bassfit import BassfitError, read_sales


def orders(last, count=1500):
    random = np.random.default_rng(0)
    start = pd.Timestamp("2023-11-06")
    seconds = (pd.Timestamp(last) - start).total_seconds()
    times = start + pd.to_timedelta(np.linspace(0, seconds, count).astype(int), "s")
    frame = pd.DataFrame(
        {
            "Order": [f"#{1000 + n}" for n in range(count)],
            "Created at": times,
            "Region": random.choice(["North", "South"], count),
            "Unit price": random.choice([9.5, 12.0], count),
            "Qty": random.integers(1, 5, count),
        }
    )
    return frame.sample(frac=1, random_state=0)


@pytest.mark.parametrize(("every", "code"), [("day", "D"), ("week", "W"), ("month", "M")])
@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M"])
def test_orders_match_a_groupby(read, every, code, form):
    frame = orders("2024-03-31 23:00")
    truth = frame.groupby(frame["Created at"].dt.to_period(code)).Qty.sum()
    sales = read(frame.to_csv(index=False, date_format=form), every=every)
    assert sales.periods.equals(truth.index)
    assert sales.values.tolist() == truth.tolist()


@pytest.mark.parametrize(
    ("every", "last"), [("month", "2024-02"), ("quarter", "2023Q4"), ("day", "2024-03-11")]
)
def test_a_partly_covered_last_period_is_left_out(every, last):
    sales = read_sales(orders("2024-03-12 11:00"), every=every)
    assert str(sales.periods[-1]) == last
    assert any("left out" in note for note in sales.notes)


def test_a_month_that_ends_on_a_weekend_is_whole():
    days = pd.bdate_range("2024-01-01", "2024-03-31")
    assert read_sales(pd.Series(1, days), every="month").values.tolist() == [23, 21, 21]


REGIONS = "Month,Region,Units / 2024-01,N,1 / 2024-01,S,4 / 2024-02,N,6 / 2024-02,S,3"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (REGIONS, {"every": "month"}, "month 2024-01: 5 9"),
        (
            REGIONS + " / 2024-01,Total,5 / 2024-02,Total,9",
            {"every": "month"},
            "month 2024-01: 5 9",
        ),
        (
            REGIONS + " / 2024-01,World,5 / 2024-02,World,9",
            {"every": "month"},
            "month 2024-01: 5 9",
        ),
        (REGIONS, {"every": "month", "cumulative": True}, "month 2024-01: 5 4"),
        (
            "Month,Region,Units / 2024-01,N,1 / ,S,4 / 2024-02,N,6 / ,S,3",
            {"every": "month"},
            "month 2024-01: 5 9",
        ),
        (
            "m,Region,Units / "
            + " / ".join(f"2024-0{m},{r},2" for m in "12345" for r in "NS")[:-14],
            {"every": "month"},
            "month 2024-01: 4 4 4 4",
        ),
        (
            "m,Units / "
            + " / ".join(f"2024-{m:02},{m % 3 + 1}" for m in (2, 3, 4, 6, 7, 8, 9, 10)),
            {"every": "quarter"},
            "quarter 2024Q1: 4 _ 6",
        ),
        (
            "d,Running total / 2024-01-05,1 / 2024-01-31,4 / 2024-01-31,5 / 2024-02-29,9",
            {"every": "month"},
            "month 2024-01: 5 4",
        ),
    ],
)
def test_regions_and_short_periods(read, shown, text, options, expected):
    assert shown(read(text, **options)) == expected


def test_periods_cannot_be_split(read):
    with pytest.raises(BassfitError, match="cannot be split"):
        read(REGIONS, every="week")


@pytest.mark.parametrize(
    "number",
    [
        lambda times: (times - pd.Timestamp("1970")) // pd.Timedelta("1s"),
        lambda times: (times - pd.Timestamp("1970")) // pd.Timedelta("1ms"),
        lambda times: (times - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D"),
        lambda times: times.dt.strftime("%Y%m%d%H%M%S"),
    ],
)
def test_many_times_written_as_numbers(number):
    frame = orders("2024-03-31 23:00", count=5500)
    truth = frame.groupby(frame["Created at"].dt.to_period("M")).Qty.sum()
    frame["Created at"] = number(frame["Created at"])
    assert read_sales(frame, every="month").values.tolist() == truth.tolist()
