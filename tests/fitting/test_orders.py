import json

import numpy as np
import pandas as pd
import pytest

import bassfit
from bassfit import BassfitError
from bassfit.cli.main import main
from bassfit.inference.model.problem import pose
from bassfit.periods.deadline import deadline_position


def forecast_of(draws, history=(10, 20, 30)):
    """It follows the last three months of 2018."""
    sales = pd.Series(history, pd.period_range("2018-10", periods=3, freq="M"), name="<b>$1$</b>")
    return bassfit.Forecast(pose(bassfit.read_sales(sales), bassfit.ModelSpec()), draws)


@pytest.fixture(scope="module")
def forecast():
    """A hundred futures, which sell 1 to 100 in each of six months."""
    return forecast_of(np.arange(1.0, 101)[:, None] * np.ones(6))


def said(result):
    return " ".join(repr(result).split())


def test_an_order_and_what_it_brings(forecast):
    order = forecast.order(price=10, cost=4, salvage=1, periods=2)
    demand = 2 * np.arange(1, 101)
    gains = 9 * np.minimum(demand, 134) - 3 * 134
    assert (order.quantity, order.chance_of_running_out) == (134, 0.33)
    assert order.expected_profit == pytest.approx(gains.mean())
    assert order.profit_range == pytest.approx(np.percentile(gains, (10, 90)))
    left = np.percentile(np.maximum(134 - demand, 0), (50, 10, 90))
    assert (order.left_over, *order.left_over_range) == pytest.approx(left)
    assert order.to_frame()["expected_profit"].idxmax() == 0
    assert "Order 134 for the 2 months from 2019-01 to 2019-02." in said(order)
    assert "<b>" not in order._repr_html_()


def test_a_service_level_stock_and_a_lead_time(forecast):
    order = forecast.order(service_level=0.9, on_hand=200, lead_time=2)
    assert (order.quantity, order.chance_of_running_out) == (6 * 90 - 200, 0.1)
    assert (order.expected_profit, str(order.periods[0])) == (None, "2019-03")
    # Sales that are lost before it arrives are not ordered for.
    order = forecast.order(service_level=0.9, on_hand=100, lead_time=2)
    assert order.quantity == 4 * 90
    assert "stock on hand runs out first is 50%" in said(order)


def test_a_service_level_is_set_beside_the_most_profitable(forecast):
    table = forecast.order(10, 4, service_level=0.95).to_frame().set_index("order")["quantity"]
    assert table["this order"] == 570
    assert table["the most profitable"] == forecast.order(10, 4).quantity == 360


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"price": 3, "cost": 4}, "no sale makes a profit"),
        ({"price": 4, "cost": 4}, "no sale makes a profit"),
        ({"price": 9, "cost": 4, "on_hand": 1000}, "on top of the 1,000 on hand"),
    ],
)
def test_the_answer_can_be_nothing(forecast, terms, words):
    order = forecast.order(**terms)
    assert (order.quantity, order.expected_profit) == (0, 0)
    assert said(order).startswith("Order nothing")
    assert words in said(order)


def test_only_whole_sales_get_a_whole_order():
    draws = np.linspace(0.1, 0.7, 61)[:, None]
    assert forecast_of(draws, (0.1, 0.2, 0.4)).order(2, 1).quantity == pytest.approx(0.4)
    assert forecast_of(draws, (1, 2, 1)).order(service_level=0.5).quantity == 1


def test_a_target_counts_what_has_sold_unless_told(forecast):
    target = forecast.target(60 + 180, by="March")
    assert (target.chance, target.by) == (0.41, "2019-03")
    assert (target.when, target.when_range) == ("2019-04", ("2019-02", None))
    assert "counting the 60 so far, by the end of 2019-03 is 41%" in said(target)
    assert forecast.target(180, from_now=True).to_frame().equals(target.to_frame())


def test_targets_that_are_met_already_or_out_of_reach(forecast):
    met, far = forecast.target(25), forecast.target(1e6)
    assert (met.reached, met.chance, met.when) == (True, 1, "2018-11")
    assert (far.reached, far.chance, far.when) == (False, 0, None)
    assert "count the target from now" in said(met)
    assert "not reached in the 6 months to 2019-06" in said(far)


@pytest.mark.parametrize(
    ("first", "code", "deadline", "position"),
    [
        ("2026-11", "M", "2027", 13),
        ("2026-11", "M", "Q1 2027", 4),
        ("2026-11", "M", "2027-01-15", 2),
        ("2026-11", "M", "october", 11),
        ("2026-11", "M", pd.Timestamp("2026-12-31"), 1),
        ("2027-01-01", "D", "2027-02", 58),
        ("2027-01-04", "W", "2027-01", 3),
        ("2027-05-31", "W", "June 2027", 3),
        ("2027Q1", "Q", "June 2027", 1),
        ("2027", "Y", 2030, 3),
    ],
)
def test_a_deadline_means_its_end(first, code, deadline, position):
    assert deadline_position(deadline, pd.period_range(first, periods=2, freq=code)) == position


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda x: x.order(9, 4, periods=5, lead_time=2), "horizon of 7"),
        (lambda x: x.order(9, 4, lead_time=6), "horizon of 7"),
        (lambda x: x.target(99, "2019-09"), "horizon of 9"),
        (lambda x: x.target(99, "2018-12"), "before the forecast"),
        (lambda x: x.target(99, "soon"), "not a period"),
        (lambda x: x.target(0), "target is 0"),
    ],
)
def test_what_the_forecast_cannot_answer(forecast, ask, message):
    with pytest.raises(BassfitError, match=message):
        ask(forecast)


def test_the_command_looks_as_far_ahead_as_it_must(root, tmp_path, capsys):
    saved = root / "tests" / "stored" / "fit_format_2.nc"
    flags = "--price 10 --cost 4 --periods 3 --lead-time 1 --target 60000 --deadline 2027-03 --json"
    assert main(["order", str(saved), *flags.split(), "--out", str(tmp_path)]) == 0
    facts, forecast = json.loads(capsys.readouterr().out), bassfit.load(saved).forecast(48)
    quantity = forecast.order(10, 4, periods=3, lead_time=1).quantity
    assert (
        facts["order"]["quantity"] == pd.read_csv(tmp_path / "order.csv")["quantity"][0] == quantity
    )
    assert facts["target"]["chance"] == forecast.target(60000, "2027-03").chance
    assert f"Order {quantity:,.0f} for" in (tmp_path / "order.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "nothing to answer"),
        ("--price 3", "both the price and the cost"),
        ("--price 3 --cost 1 --deadline June", "Add --target"),
        ("--service-level 0.9 --periods 9 --horizon 8", "horizon of 9"),
        ("--target -5", "target is -5"),
    ],
)
def test_bad_flags_are_refused_before_the_file_is_read(tmp_path, capsys, flags, message):
    assert main(["order", "absent.csv", *flags.split(), "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
