from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import bassfit
from bassfit.briefings.forecast import forecast_report
from bassfit.fitting.result import solution_of
from bassfit.inference.model.level import UNKNOWN_VARIANCE, Level, Period, step
from bassfit.inference.model.problem import pose
from bassfit.inference.model.rises import log_sales_shares
from bassfit.inference.sampling.density import Density
from bassfit.results.render.page import page_html

CAMPAIGN = np.isin(np.arange(24), (2, 3, 9)).astype(float)
CALM = np.zeros(24)


def medians(fit):
    return fit.promotions().summary()["median"].droplevel("driver")


@pytest.mark.parametrize(("target", "factor"), [("p", 3.0), ("q", 1.5), ("p", 0.4)])
def test_the_parts_match_the_equations(assumed, target, factor):
    p, q, r = 0.01, 0.3, 0.1
    fit, truth = assumed({"x": (target, CAMPAIGN, factor)})
    found, extra = medians(fit), truth() - truth(x=CALM)

    def slopes(t, state):
        push = (factor - 1) * CAMPAIGN[min(int(t), 23)] * (p if target == "p" else q * state[1])
        adopting = state[0] * (p + q * state[1] + push)
        return [-adopting, adopting - r * state[1], state[0] * push]

    pushed = 100_000 * solve_ivp(slopes, (0, 24), [1, 0, 0], max_step=0.05).y[2, -1]
    # The flow also counts the few who would have adopted later in the same period.
    assert found["direct"] == pytest.approx(pushed, rel=0.05)
    assert found["extra_sales"] == pytest.approx(extra.sum(), rel=0.02)
    parts = found["direct"] + found["word_of_mouth"] - found["brought_forward"]
    assert parts == pytest.approx(found["extra_sales"])
    assert (np.sign(found) == np.sign(factor - 1)).all()
    by_period = fit.promotions().to_frame()["extra_50"]
    np.testing.assert_allclose(by_period, extra, atol=0.01 * np.abs(extra).max())


def test_without_word_of_mouth_the_parts_have_a_closed_form(assumed):
    found = medians(assumed({"x": ("p", np.eye(24)[0], 3.0)}, (0.05, 0.0, 0.0))[0])
    direct = 100_000 * (np.exp(-0.05) - np.exp(-0.15))
    assert found.tolist() == pytest.approx(
        [direct, 0, direct * -np.expm1(-0.05 * 23), direct * np.exp(-0.05 * 23)], abs=1e-3
    )


def test_repeat_purchases_and_sums_over_several_periods_count(assumed):
    fit, truth = assumed({"x": ("p", CAMPAIGN, 3.0)}, repeats=0.05)
    first, calm = truth(), truth(x=CALM)
    sales, without = (x + 0.05 * (np.cumsum(x) - x / 2) for x in (first, calm))
    values, spans = sales.copy(), np.ones(24, int)
    values[2:5], spans[4] = [np.nan, np.nan, sales[2:5].sum()], 3
    solution = solution_of(fit)
    solution.problem = pose(replace(fit.sales, values=values, spans=spans), fit.spec, early=0)
    assert medians(fit)["extra_sales"] == pytest.approx((sales - without).sum(), rel=0.01)


def test_a_driver_on_the_sales_moves_its_own_period_only(assumed):
    fit, truth = assumed({"x": ("sales", CAMPAIGN, 1.5)})
    lifted = (truth() * CAMPAIGN).sum() / 3
    assert medians(fit).tolist() == pytest.approx([lifted, 0, 0, lifted], abs=1e-6)
    result = fit.what_if(set={"x": 1}, periods=1, horizon=4)
    np.testing.assert_allclose(result.draws[0], [fit.forecast(1).draws[0, 0] / 2, 0, 0, 0])
    assert "adopt again" not in " ".join(repr(result).split())


def test_a_lift_cannot_pass_a_known_market(assumed):
    fit, _ = assumed({"x": ("sales", CAMPAIGN, 3.0)}, market_size=200_000)
    total = fit.sales.total + fit.forecast(200, {"set": {"x": 1}}).draws.sum(axis=1)
    assert 199_000 < total.min() <= total.max() <= 200_000


def test_the_effect_and_its_saturation_are_found_and_reported(advertised):
    usual = advertised.sales.drivers["ads"].replace(0, np.nan).mean()
    table = advertised.summary()
    truths = {"effect of ads": 1 + np.sqrt(usual / 1000), "saturation of ads": np.sqrt(0.5)}
    for name, truth in truths.items():
        assert table.loc[name, "median"] == pytest.approx(truth, rel=0.2)
    page = page_html(forecast_report(advertised, advertised.forecast(3)))
    assert "through word of mouth" in page and "What past promotions sold" in page


def test_the_sampler_and_the_forecast_mean_the_same_by_saturation(advertised):
    """The market that the density leaves is the one that the draws' own curve leaves."""
    solution = solution_of(advertised)
    problem, few = solution.problem, solution.draws.every(300)
    positions = solution.sample.flat[::300].copy()
    positions[:, 7] = 0
    from_density = Density(problem).evaluate(positions)[1]
    rises = few.rises(problem, problem.steps)
    level = Level(0.0, UNKNOWN_VARIANCE)
    for at, log_share in enumerate(log_sales_shares(rises, few.repeats)):
        level, _ = step(level, Period(*(x[at] for x in problem.history)), log_share, few.scatter)
    from_draws = level.mean - rises.sum(axis=0) + np.log(problem.unit)
    np.testing.assert_allclose(from_density, from_draws, atol=1e-5)


def test_validate_covers_the_drivers(advertised):
    refits = bassfit.validate(advertised, refits=2).refits.set_index("quantity")
    effects = refits.loc["effect of ads"]
    np.testing.assert_allclose(effects["median"], effects["truth"], rtol=0.5)
    assert "saturation of ads" in refits.index


def test_beside_spending_only_clear_seasons_are_taken_out(advertised):
    sales = advertised.sales
    christmas = replace(sales, values=sales.values * (1 + (sales.periods.month > 10)))
    assert [pose(x, advertised.spec).seasons.cycles for x in (sales, christmas)] == [(), (12,)]
