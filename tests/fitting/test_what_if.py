import numpy as np
import pytest

import bassfit
from bassfit import BassfitError
from bassfit.fitting.cautions import PlanWarning
from bassfit.wording import amount

RATES = {"p": 0.005, "q": 0.4, "r": 0.15}
MARKET = 20_000


@pytest.fixture(scope="module")
def known(true_shares):
    """A fit with nothing left to learn, so that its answers are the model's own."""
    sales = MARKET * true_shares(6, **RATES)
    return bassfit.fit(sales, **RATES, noise=0.001, drift=False, heavy_tails=False)


@pytest.fixture(scope="module")
def promoted(root):
    return bassfit.fit(root / "data" / "simulated_promotion.csv", drivers={"campaign": "p"})


def consumers(p, q, r, gifts=0, runs=30):
    """Mean paid sales of individual consumers after period 6, with rates that change by period.

    The model is Markov, so each period can be simulated afresh from the counts at its start.
    """
    rng, parts = np.random.default_rng(0), 200
    waiting, contagious, sold = np.full(runs, MARKET), np.zeros(runs, int), np.zeros(len(p))
    for period in range(len(p)):
        for _ in range(parts):
            adopting = rng.binomial(waiting, (p[period] + q[period] * contagious / MARKET) / parts)
            given = gifts // parts * (period == 6)
            contagious += adopting + given - rng.binomial(contagious, r[period] / parts)
            waiting -= adopting + given
            sold[period] += adopting.mean()
    return sold[6:]


@pytest.mark.slow
@pytest.mark.parametrize(
    "action", [{"p": 5, "periods": 3}, {"q": 1.5, "periods": 4}, {"r": 0.3}, {"give_away": 1000}]
)
def test_a_plan_matches_simulated_consumers(known, action):
    base = {name: np.full(30, rate) for name, rate in RATES.items()}
    changed = {name: rates.copy() for name, rates in base.items()}
    for name in set(action) & set(RATES):
        changed[name][6 : 6 + action.get("periods", 30)] *= action[name]
    planned, baseline = consumers(**changed, gifts=action.get("give_away", 0)), consumers(**base)
    result = known.what_if(action, horizon=24)
    running = np.cumsum(planned - baseline)
    found = result.to_frame()["cumulative_extra_50"]
    np.testing.assert_allclose(found, running, atol=0.07 * np.abs(running).max())
    medians = result.summary()["median"]
    assert abs(medians["peak_shift"] - (planned.argmax() - baseline.argmax())) <= 1
    lost = running.max() - max(running[-1], 0)
    assert medians["brought_forward"] == pytest.approx(lost, abs=0.07 * running.max())


def test_a_lasting_change_matches_the_simulator():
    """From launch, the plan is one constant rate, which the exact simulator can run."""
    new = bassfit.prelaunch(
        MARKET, **RATES, frequency="month", noise=1e-4, drift=False, heavy_tails=False
    )
    shares = [
        bassfit.simulate(f"complete:{MARKET}", **RATES | {"q": q}, horizon=20, runs=20).adopted(
            np.arange(1, 21)
        )
        for q in (0.4, 0.6)
    ]
    found = new.what_if(q=1.5, horizon=20).to_frame()["cumulative_extra_50"] / MARKET
    np.testing.assert_allclose(found, (shares[1] - shares[0]).mean(axis=0), atol=0.015)


@pytest.mark.parametrize("plan", [None, {}, [], {"p": 1}, "give-away=0"])
def test_an_empty_plan_changes_nothing(ipod, plan):
    result = ipod.what_if(plan)
    assert not result.draws.any()
    assert not result.summary().to_numpy().any()


def test_an_answer_that_rests_on_the_prior_for_r_says_so(ipod, known):
    assert "how soon adopters stop" in " ".join(repr(ipod.what_if(r=0.5)).split())
    assert "how soon adopters stop" not in " ".join(repr(known.what_if(r=0.5)).split())


def test_both_totals_are_said(known):
    result = known.what_if(p=2, horizon=6)
    totals = result.totals()["median"]
    for name, plan in {"plan": {"p": 2}, "baseline": None}.items():
        assert totals[name] == pytest.approx(np.median(known.forecast(6, plan).draws.sum(axis=1)))
    said = " ".join(repr(result).split())
    assert said.index(amount(totals["plan"])) < said.index("with the plan")
    assert said.index("with the plan") < said.index(amount(totals["baseline"]))


def test_only_earlier_adoption_is_said_to_be_lost_later(known, root):
    replaced = bassfit.load(root / "tests" / "stored" / "fit_format_2.nc")
    results = [known.what_if(p=x, horizon=2) for x in (2, 0.5)]
    results.append(replaced.what_if(successor="2026-09"))
    assert ["adopt again" in " ".join(repr(x).split()) for x in results] == [True, False, False]


def test_a_drivers_effect_is_found(promoted):
    effect = promoted.summary().loc["effect of campaign"]
    assert 2 < effect["low"] < effect["high"] < 4.5


def test_future_values_come_from_rows_or_a_plan_or_are_said(promoted):
    medians = promoted.forecast(6).to_frame()["sales_50"]
    assert medians[2] > 1.1 * medians[1]
    cancelled = promoted.forecast(6, plan={"set": {"campaign": 0}}).to_frame()["sales_50"]
    assert cancelled[1] == medians[1]
    assert cancelled[2] < medians[2] / 1.1
    assert "no value" not in repr(promoted.forecast(6))
    assert "no value for 2 of the future periods" in repr(promoted.forecast(8))


def test_a_plan_that_starts_after_the_horizon_does_not_read_as_no_effect(ipod):
    late = {"p": 2, "start": str(ipod.sales.periods[-1] + 5)}
    with pytest.warns(PlanWarning, match="horizon of more than 4"):
        alone, second = ipod.what_if(late, 4), ipod.what_if([{"q": 2}, late], 4)
    assert "WARNING" in repr(alone) and "sales change" not in repr(alone)
    assert "WARNING" in repr(second) and "sales change" in repr(second)
    assert "WARNING" not in repr(ipod.what_if(late, 5))


@pytest.mark.parametrize(("value", "warned"), [(10, True), (-1, True), (1, False), (0, False)])
def test_a_driver_set_beyond_its_past_is_warned_of(promoted, value, warned, recwarn):
    said = " ".join(repr(promoted.what_if(set={"Campaign": value})).split())
    assert (f'"campaign" to {value}, but it has only been between 0 and 1' in said) == warned
    assert any(found.category is PlanWarning for found in recwarn) == warned


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"p": -1}, "0 or more"),
        ({"p": 2, "start": "2003Q1"}, "is past"),
        ({"set": {"price": 3}}, "does not have"),
        ("p=2,soon", "without '='"),
        ("p=2,1,000", "must be a number"),
        ({"periods": 1.5}, "whole number"),
    ],
)
def test_a_bad_plan_is_a_clear_error(ipod, plan, message):
    with pytest.raises(BassfitError, match=message):
        ipod.what_if(plan)
