import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from bassfit import BassfitError
from bassfit.inference.decisions.orders import Terms, demand_of, most_profitable, profits


def played(path, quantity, terms):
    """The takings less the order's cost, what is left, and whether it ran out, period by period."""
    stock, takings, ran_out = terms.on_hand, 0.0, False
    for period, wanted in enumerate(path[: terms.lead_time + terms.periods]):
        stock += quantity * (period == terms.lead_time)
        ran_out |= wanted > stock and period >= terms.lead_time
        sold = min(wanted, stock)
        stock, takings = stock - sold, takings + terms.price * sold
    return takings + terms.salvage * stock - terms.cost * quantity, stock, ran_out


def test_normal_demand_has_the_textbook_answer():
    demand = stats.norm(1000, 100).ppf((np.arange(20_000) + 0.5) / 20_000)
    terms, score = Terms(price=10, cost=4, salvage=2), stats.norm.ppf(6 / 8)
    best = most_profitable(demand, terms, step=0)
    assert best == pytest.approx(1000 + 100 * score, rel=1e-4)
    expected = 6 * 1000 - 8 * 100 * stats.norm.pdf(score)
    assert profits(demand, best, terms).mean() == pytest.approx(expected, rel=1e-4)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 99),
    price=st.floats(0, 12),
    salvage=st.floats(-3, 2.9),
    on_hand=st.integers(0, 25),
    lead_time=st.integers(0, 2),
)
def test_no_whole_order_beats_ours_when_stock_is_played_out(
    seed, price, salvage, on_hand, lead_time
):
    draws = np.random.default_rng(seed).gamma(2, 2, (15, 5))
    terms = Terms(price, 3, salvage, 2, None, on_hand, lead_time)
    demand = demand_of(draws, on_hand, lead_time, 2)
    best = most_profitable(demand.unmet, terms, step=1)
    outcomes = np.array([[played(path, size, terms) for path in draws] for size in range(45)])
    gains, left, ran_out = outcomes[int(best)].T
    assert best.is_integer()
    assert gains.mean() == pytest.approx(outcomes[:, :, 0].mean(axis=1).max())
    assert profits(demand.unmet, best, terms) == pytest.approx(gains - outcomes[0, :, 0])
    assert demand.left(best) == pytest.approx(left)
    assert demand.chance_of_running_out(best) == ran_out.mean()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "both the price and the cost"),
        ({"price": 5, "service_level": 0.9}, "both the price and the cost"),
        ({"price": -5, "cost": 1}, "price is -5"),
        ({"price": "5", "cost": 1}, "price is '5'"),
        ({"price": 5, "cost": float("nan")}, "cost is nan"),
        ({"price": 5, "cost": 0}, "no order could be too large"),
        ({"price": 1, "cost": 2, "salvage": 3}, "no order could be too large"),
        ({"service_level": 95}, "write 0.95"),
        ({"service_level": 1}, "between 0 and 1"),
        ({"service_level": 0.9, "salvage": 1}, "needs the price"),
        ({"service_level": 0.9, "on_hand": -1}, "stock on hand is -1"),
        ({"service_level": 0.9, "lead_time": 1.5}, "lead time is 1.5"),
        ({"service_level": 0.9, "periods": 0}, "periods is 0"),
    ],
)
def test_impossible_terms_are_refused(given, message):
    with pytest.raises(BassfitError, match=message):
        Terms(**given)
