import itertools
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bassfit
from bassfit import BassfitError, PlanWarning
from bassfit.cli.main import main
from bassfit.fitting.result import solution_of
from bassfit.inference.decisions.response import Response
from bassfit.inference.decisions.spending import Budget, best_amounts
from bassfit.inference.model.problem import pose
from bassfit.inference.prediction.curves import Curves
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.paths import Paths

pytestmark = pytest.mark.filterwarnings("ignore::bassfit.PlanWarning")

PAST = [0, 400, 0, 100, 0, 1000]


def said(result):
    return " ".join(repr(result).split())


@settings(derandomize=True, deadline=None, database=None, max_examples=8)
@given(st.integers(1, 300), st.floats(0.1, 0.9), st.floats(1e-3, 1e9))
def test_the_optimiser_finds_a_closed_form(periods, power, total):
    """The sum of w x^a is highest where x goes with w^(1 / (1 - a))."""
    budget = Budget(total, periods, np.zeros(1), np.array([total]))
    weights = np.linspace(1.2, 1, periods)[:, None]

    def gain(x):
        x = x / total * periods + 1e-6
        return (weights * x**power).sum(), weights * power * x ** (power - 1) * periods / total

    best = weights ** (1 / (1 - power))
    best *= total / best.sum()
    found = best_amounts(gain, budget, np.zeros(periods))
    assert total * (1 - 1e-9) <= found.sum() <= total
    np.testing.assert_allclose(found, best, rtol=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "aim"), [("p", {}), ("q", {}), ("sales", {"margin": 0.15, "discount": 0.5})]
)
def test_no_plan_on_a_grid_is_better(assumed, target, aim):
    fit, truth = assumed({"ads": (target, PAST, 2.0 if target == "p" else 1.3)})
    present = (1 + aim.get("discount", 0)) ** (-np.arange(3) / 12)

    def worth(plan):
        sales = truth(ads=[*PAST, *plan])[6:]
        return present @ (sales * aim["margin"] - plan if aim else sales)

    found = fit.best_plan("ads", 900, 3, **aim).to_frame()["ads"].to_numpy()
    if aim:  # the budget does not bind, and each period stands alone
        grid = [np.full(3, x) for x in range(0, 200, 25)]
        assert 0 < found.sum() < 800
    else:
        pairs = itertools.product(range(0, 901, 225), repeat=2)
        grid = [np.array([a, b, 900 - a - b]) for a, b in pairs if a + b <= 900]
        assert found.sum() == pytest.approx(900)
    near = [found * (1 + x * np.array([1, 0, -1]) * found.min() / found) for x in (-0.2, 0.2)]
    assert worth(found) > max(map(worth, grid + near))


def test_advertising_falls_while_the_boost_to_word_of_mouth_rises_and_falls(assumed):
    """As Fibich and Golan (arXiv 2504.06967) found, for discounted profit on the Bass curve."""
    past = {"ads": ("p", [0, 0, 50, 3000], 2.0), "rewards": ("q", [0, 0, 3000, 50], 1.3)}
    fit, _ = assumed(past, (0.002, 0.2, 0.0))
    plan = fit.best_plan(budget=1e6, horizon=32, margin=2, discount=0.3, most=1e5).to_frame()
    ads, rewards = plan["ads"].to_numpy(), plan["rewards"].to_numpy()
    assert (np.diff(ads) <= 0).all() and ads[0] > 10 * ads[-1]
    top = rewards.argmax()
    assert (np.diff(rewards[: top + 1]) > 0).all() and (np.diff(rewards[top:]) <= 0).all()
    assert rewards[top] > 1.5 * max(rewards[0], rewards[-1])


@pytest.mark.parametrize("target", ["p", "sales"])
@pytest.mark.parametrize("more", [{}, {"market_size": 100_000}, {"repeats": 0.05}])
def test_the_objective_is_the_forecast_and_has_its_gradient(assumed, target, more):
    solution = solution_of(assumed({"ads": (target, PAST, 1.8)}, **more)[0])
    response = Response(solution.paths, solution.problem.drivers, np.ones(4))
    values = np.array([[900.0], [20], [0], [300]])
    plan = [{"set": {"ads": x}, "start": f"2025-{7 + at:02}"} for at, (x,) in enumerate(values)]
    sales = solution.paths.sales(4, plan)
    mean, gradient = response(values)
    assert mean == pytest.approx(sales.sum(axis=0).mean(), rel=1e-3)
    steps = [(response(values + 1e-5 * row[:, None])[0] - mean) / 1e-5 for row in np.eye(4)]
    np.testing.assert_allclose(gradient[:, 0], steps, rtol=1e-3)


def test_the_mean_factor_is_that_of_its_draws():
    problem = pose(bassfit.read_sales([10.5, 20.5, 30.5] * 6), bassfit.ModelSpec())
    count = 100_000
    parameters = np.tile([0.01, 0.3, 0.1, 0.3, 0.2, 0.1, 0.0], (count, 1))
    paths = Paths(Curves(problem, Draws(parameters, np.zeros((count, 0)), np.full(count, 5.0))), 0)
    factors = paths.sales(4, counted=False) / paths.curves.ahead(np.arange(1, 5)).sales
    mean = np.exp(paths.mean_log_factors(4))[:, 0]
    np.testing.assert_allclose(mean, factors.mean(axis=1), rtol=0.01)


def test_a_fitted_plan_is_spread_within_the_past_and_what_if_agrees(advertised):
    best = advertised.best_plan(driver="ads", budget=24_000, horizon=12)
    spent, plans = best.to_frame()["ads"], best.summary()
    assert spent.sum() == pytest.approx(24_000) and spent.max() < 8000 and (spent > 0).sum() > 8
    gain = advertised.what_if(best.plan).draws - advertised.what_if(set={"ads": 2000}).draws
    assert best.chance_beats_even == pytest.approx(np.mean(gain.sum(axis=1) > 0), abs=1e-3)
    assert plans.loc["even", "gain"] == pytest.approx(np.median(gain.sum(axis=1)))
    assert gain.mean() > 0 and "WARNING" not in repr(best)
    assert plans["spend"].tolist()[1:] == [0, 24_000, advertised.sales.drivers["ads"][-12:].sum()]


def test_a_fit_without_saturation_fills_the_best_periods_to_the_highest_level_seen(assumed):
    fit, truth = assumed({"ads": ("q", PAST, 1.4)}, saturation=False)
    best = fit.best_plan("ads", 2000, 5)
    plans = set(itertools.permutations([1000, 1000, 0, 0, 0]))
    brute = max(plans, key=lambda plan: truth(ads=[*PAST, *plan]).sum())
    assert best.to_frame()["ads"].tolist() == pytest.approx(brute)
    assert "no diminishing returns" in said(best)


def test_a_fit_of_format_1_keeps_its_straight_effect_and_gets_whole_campaigns(root):
    fit = bassfit.load(root / "tests" / "stored" / "fit_format_1.nc")
    assert fit.spec.saturation is False
    best = fit.best_plan("campaign", 2, 6)
    assert sorted(best.to_frame()["campaign"]) == [0, 0, 0, 0, 1, 1]
    first = best.periods[0]
    spaced = [{"set": {"campaign": int(at in (1, 4))}, "start": first + at} for at in range(6)]
    even = fit.what_if(spaced, 6).totals().loc["plan", "median"]
    assert best.summary().loc["even", "sales"] == pytest.approx(even)


@pytest.mark.parametrize(
    "periods",
    [
        pd.RangeIndex(1, 7),
        pd.period_range("2025-01-06", periods=6, freq="W"),
        pd.period_range("2025Q1", periods=6, freq="Q"),
    ],
)
def test_the_plan_names_its_periods_in_any_calendar(assumed, periods):
    fit, truth = assumed({"ads": ("p", PAST, 2.0)}, periods=periods)
    best = fit.best_plan(budget=900, horizon=3)
    expected = truth(ads=[*PAST, *best.to_frame()["ads"]])[6:]
    np.testing.assert_allclose(fit.forecast(3, best.plan).draws[0], expected, rtol=0.005)


def test_limits_hold_and_what_is_left_is_said(assumed):
    fit, _ = assumed({"ads": ("p", [200, 400, 300, 100, 500, 1000], 2.0)})
    capped = fit.best_plan("ads", 5000, 3)
    assert capped.to_frame()["ads"].tolist() == [1000] * 3
    assert "leaves 2,000 of the budget" in said(capped) and "same as spending evenly" in said(
        capped
    )
    with pytest.warns(PlanWarning, match="only been between 100 and 1000"):
        assert fit.best_plan("ads", 5000, 3, most=3000).summary()["spend"].iloc[0] > 4999
    assert fit.best_plan("ads", 310, 3).to_frame()["ads"].min() == 100
    assert fit.best_plan("ads", 900, 3, least={"ADS": 290}).to_frame()["ads"].min() == 290
    assert 'spend nothing on "ads"' in said(fit.best_plan("ads", 0, 3))


def test_doubt_about_the_effect_comes_before_any_advice(assumed):
    fit, _ = assumed({"ads": ("p", PAST, 1.0)})
    solution_of(fit).sample.positions[..., 8] = np.linspace(-0.3, 0.5, 24).reshape(4, 6)
    with pytest.warns(PlanWarning, match="say little"):
        assert said(fit.best_plan("ads", 900, 3)).startswith("WARNING: the sales say little")
    harmful = assumed({"ads": ("p", PAST, 0.5)})[0].best_plan("ads", 900, 3)
    assert said(harmful).startswith("WARNING: sales have been lower")
    assert not harmful.to_frame()["ads"].any()


def test_by_default_a_price_gets_none_of_the_budget(assumed):
    fit, _ = assumed({"price": ("p", [9, 9, 8, 9, 7, 9], 0.6), "ads": ("p", PAST, 2.0)})
    assert list(fit.best_plan(budget=900, horizon=3).to_frame()) == ["period", "ads"]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"budget": -5}, "budget is -5"),
        ({"budget": float("nan")}, "budget is nan"),
        ({"budget": None}, "budget is None"),
        ({"driver": "tv"}, 'no driver "tv". It has "ads"'),
        ({"driver": "still"}, "has always been 3"),
        ({"horizon": 0}, "horizon is 0"),
        ({"margin": 0}, "no spending can pay"),
        ({"discount": 8}, "as 0.08"),
        ({"least": 500}, "comes to 6,000 over 12 months"),
        ({"least": 5, "most": 1}, "above most"),
    ],
)
def test_impossible_input_is_a_clear_error(assumed, asked, message):
    fit, _ = assumed({"ads": ("p", PAST, 2.0), "still": ("q", [3] * 6, 1.0)})
    with pytest.raises(BassfitError, match=message):
        fit.best_plan(**{"driver": "ads", "budget": 900} | asked)


def test_a_fit_without_drivers_says_how_to_get_one(ipod):
    with pytest.raises(BassfitError, match="--driver ads:p"):
        ipod.best_plan(budget=100)
    assert "no drivers" in repr(ipod.promotions())


def test_the_command_keeps_the_users_text_as_text(assumed, tmp_path, capsys):
    name = "=<b>$x^$"
    assumed({name: ("p", PAST, 2.0)})[0].save(saved := tmp_path / "fit.nc")
    command = ["promote", str(saved), "--driver", f"{name}:p", "--out", str(tmp_path), "--json"]
    assert main([*command, "--budget", "-1"]) == 2
    assert main([*command, "--budget", "900"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert pd.read_csv(tmp_path / "plan.csv")["'" + name].sum() == pytest.approx(900)
    assert facts["summary"]["even"]["gain"] > 0 < facts["promotions"][name]["direct"]["median"]
    page = (tmp_path / "plan.html").read_text()
    assert "Where to spend" in page and "<b>$x" not in page
