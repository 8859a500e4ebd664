import tracemalloc

import numpy as np
import pandas as pd
import pytest

import bassfit
from bassfit import BassfitError, forecast_portfolio
from bassfit.inference.decisions.sketch import sketch_of
from bassfit.portfolio.total.adding import Adder, packed


def dated(first, values, code="M"):
    return bassfit.read_sales(
        pd.Series(values, pd.period_range(first, periods=len(values), freq=code))
    )


def added(series, futures, horizon, groups=None, order=None):
    """`futures` has each series' draws, or the one figure that it is sure to sell each period."""
    adder = Adder(series, groups or {}, bassfit.ModelSpec(), horizon, 0)
    for name in order or series:
        draws = futures[name] * np.ones((1000, max(adder.reach(name), horizon)))
        adder.add(name, packed(sketch_of(draws)))
    return adder.totals([])


def test_series_that_end_at_different_dates_meet_on_one_calendar():
    series = {
        "latest": dated("2009-01", [1, 2, 3, 4]),
        "late": dated("2008-12", [10, 20, 30]),
        "gone": dated("2007-01", [100, 200, 300]),
    }
    total = added(series, {"latest": 5, "late": 40, "gone": 400}, 8).whole
    assert list(total.to_frame()["period"][:2]) == ["2009-05", "2009-06"]
    assert (total.draws == 45).all()
    assert list(total.sales.values[-5:]) == [10, 21, 32, 43, 44]
    assert total.to_frame()["cumulative_50"][0] == 10 + 60 + 600 + 2 * 40 + 45
    assert list(total.to_frame("year")["sales_50"]) == [21 + 32 + 43 + 44 + 8 * 45]
    said = " ".join(repr(total).split())
    assert '"gone" end long before' in said
    assert '"late" stop short of the end of 2009-04' in said


def test_shorter_periods_are_summed_into_the_longest():
    series = {
        "months": dated("2009-01", [1] * 8),
        "quarters": dated("2009Q1", [100] * 3, "Q"),
        "days": dated("2009-09-28", [1000] * 3, "D"),
    }
    futures = {"months": 2, "quarters": 200, "days": 2000}
    total = added(series, futures, 183).whole
    assert list(total.sales.values) == [103, 103, 3104]
    assert list(total.to_frame()["sales_50"]) == [206 + 92 * 2000, 206 + 90 * 2000]


def test_weeks_that_start_on_different_days_line_up():
    series = {
        "a": dated("2009-01-05", [1, 2, 3], "W-SUN"),
        "b": dated("2009-01-04", [10, 20, 30], "W-SAT"),
    }
    assert list(added(series, {"a": 1, "b": 1}, 2).whole.sales.values) == [11, 22, 33]


@pytest.fixture(scope="module")
def walks():
    """Twelve series whose logs are random walks, for any correlation of their steps."""

    def walks(shared):
        rng = np.random.default_rng(0)

        def logs(*shape):
            common, own = rng.standard_normal(shape), rng.standard_normal((12, *shape))
            return 0.05 * (np.sqrt(shared) * common + np.sqrt(1 - shared) * own).cumsum(axis=-1)

        past = 100 * np.exp(logs(36))
        futures = past[:, -1, None, None] * np.exp(logs(1000, 3))
        names = list("abcdefghijkl")
        series = {name: dated("2020-01", own) for name, own in zip(names, past, strict=True)}
        return series, dict(zip(names, futures, strict=True))

    return walks


@pytest.mark.parametrize("shared", [0.3, 0.9])
def test_the_next_periods_range_is_that_of_the_true_sum(walks, shared):
    series, futures = walks(shared)
    ours, true = added(series, futures, 3).whole.draws, sum(futures.values())
    widths = [np.ptp(np.percentile(x[:, 0], (10, 90))) for x in (ours, true)]
    assert widths[0] == pytest.approx(widths[1], rel=0.2)
    assert ours.mean(axis=0) == pytest.approx(true.mean(axis=0), rel=0.01)


def test_subtotals_add_up_in_whatever_order_series_finish(walks):
    series, futures = walks(0.3)
    futures["a"][0] = 1e80
    groups = {name: "xyz"[at % 3] for at, name in enumerate(series)}
    first = added(series, futures, 3, groups)
    second = added(dict(reversed(series.items())), futures, 3, groups)
    assert np.array_equal(first.whole.draws, second.whole.draws)
    assert np.array_equal(first.whole.draws, sum(own.draws for own in first.groups.values()))


def test_a_lone_series_total_is_its_forecast(portfolio, long_table, kept, fitted):
    north = long_table[long_table["region"] == "North"]
    groups = {"North": "=x"}
    result = forecast_portfolio(long_table, "region", group=groups, horizon=3, resume=kept)
    assert (fitted, result.groups) == ([], ["(no group)", "=x"])
    own, total = portfolio.to_frame()[:3].drop(columns="series"), result.total("=x")
    assert list(total.sales.values) == list(north["sales"])
    middle = ["sales_25", "sales_50", "sales_75", "cumulative_10", "cumulative_90"]
    assert total.to_frame()[middle].to_numpy() == pytest.approx(own[middle].to_numpy(), rel=0.06)
    assert list(total.to_frame()) == list(own)
    assert total.order(2, 1, periods=1).quantity == pytest.approx(own["sales_50"][0], rel=0.06)


def test_a_failed_series_is_left_out_and_named(fitted):
    data = {"good": [3, 5, 9], "unsold": [0, 0], "crash": [4, 5, 9]}
    with pytest.warns(UserWarning, match="could not be forecast"):
        total = forecast_portfolio(data).total()
    assert list(total.sales.values) == [3, 5, 9]
    assert 'leaves out "unsold" and "crash"' in " ".join(repr(total).split())


def test_series_with_and_without_dates_have_no_total(fitted):
    result = forecast_portfolio({"a": [3, 5, 9], "b": dated("2009-01", [4, 5, 9])})
    assert repr(result).startswith("There is no total")
    with pytest.raises(BassfitError, match='"b" has dates and "a" has none'):
        result.total()


@pytest.mark.parametrize(
    ("table", "groups"),
    [
        (
            "shop,area,year,sales / a,1,2020,1 / a,1,2021,2 / a,2,2022,3"
            " / b,,2020,1 / b,,2021,2 / b,,2022,4",
            {"a": "2", "b": "(no group)"},
        ),
        (
            "shop,area,year,sales / a,N,2020,1 / a,N,2021,2 / a,N,2022,3 / a,S,2020,1 / a,S,2021,2"
            " / a,S,2022,4 / a,Total,2020,2 / a,Total,2021,4 / a,Total,2022,7",
            {"N / a": "N", "S / a": "S"},
        ),
        ("area,shop,2020,2021,2022 / N,a,1,2,3 / S,b,1,2,4", {"a": "N", "b": "S"}),
        ("area,shop,2020,2021,2022 / N,a,1,2,3 / ,b,1,2,4", {"a": "N", "b": "N"}),
    ],
)
def test_groups_are_read_from_a_second_column(fitted, save, table, groups):
    result = forecast_portfolio(save(table), "shop", group="area")
    assert result.summary()["group"].to_dict() == groups
    assert list(result.subtotals["group"].unique()) == sorted(set(groups.values()))
    assert list(result.total().sales.values) == [2, 4, 7]
    with pytest.raises(BassfitError, match='no group called "W"'):
        result.total("W")


def test_too_many_groups_are_refused_before_any_fit(fitted):
    data = dict.fromkeys("abcdef", (3, 5, 9))
    with pytest.raises(BassfitError, match="6 groups, and at this horizon the limit is 5"):
        forecast_portfolio(data, group={name: name for name in data}, horizon=5000)
    assert not fitted


def test_adding_a_series_keeps_none_of_its_draws(walks):
    series, futures = walks(0.3)
    many = {f"{name}{copy}": sales for name, sales in series.items() for copy in range(8)}
    adder, sketch = Adder(many, {}, bassfit.ModelSpec(), 3, 0), packed(sketch_of(futures["a"]))
    tracemalloc.start()
    for name in many:
        adder.add(name, sketch)
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < len(many) * futures["a"].nbytes / 10
