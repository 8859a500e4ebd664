"""All sales here are simulated."""

import itertools

import jax
import numpy as np
import pandas as pd
import pytest
from scipy import special

import bassfit
from bassfit.inference.model import stops
from bassfit.inference.model.likelihood import DATA, differentiable, filtered
from bassfit.inference.model.problem import pose

# Repeat purchases alone, at a steady level with no drift, so that only the zeros are in doubt.
STEADY = np.array([50.0, 0.0, 0.0, 0.1, 0.0, 0.0, 1.0])


def data_of(values):
    sales = bassfit.Sales(pd.RangeIndex(len(values)), np.array(values), np.ones(len(values), int))
    numbers = pose(sales, bassfit.ModelSpec(counts=True, false_start=False)).numbers()
    return jax.device_put([numbers[name] for name in DATA])


def chance_of(sold):
    """Of this pattern of sales and zeros, summed over every way of being on sale or stopped."""
    total = 0.0
    for stopped in itertools.product([False, True], repeat=len(sold)):
        chance, run, gaps, orders = 1.0, 0, 0, 0
        for was, now, some in zip((False, *stopped), stopped, sold, strict=False):
            stay = 1 - 0.25 / max(run, 1) ** 1.3 if was else stops.STOP_CHANCE
            chance *= stay * (not some) if now else 1 - stay
            run = 0 if some else run + 1
            gaps, orders = gaps + (not now and not some), orders + (not now and some)
        total += chance * special.beta(0.1 + gaps, 1.5 + orders) / special.beta(0.1, 1.5)
    return total


@pytest.mark.parametrize("pattern", ["1111100000", "1110111011", "1001010010", "1111000111"])
def test_the_filter_is_near_the_sum_over_all_histories_of_stopping(pattern):
    def both(pattern):
        sold = [x == "1" for x in pattern]
        values = [5e6 * some * (1.5 if at == 0 else 1) for at, some in enumerate(sold)]
        return filtered("complete", STEADY, *data_of(values))[0], np.log(chance_of(sold))

    # The same figures with all the zeros last differ only in where the zeros fall.
    other = "".join(sorted(pattern[:-1], reverse=True)) + pattern[-1]
    other = other if other != pattern else "1010101010"
    found, expected = np.subtract(both(pattern), both(other))
    assert found == pytest.approx(expected, abs=0.6)  # the sum forgets nothing


def test_the_gradient_through_a_stop_matches_finite_differences():
    data = data_of([200.0, 310, 0, 450, 520, 480, 3, 0, 2, 390, 0, 0])
    logs = np.log([0.01, 0.6, 0.25, 0.15, 0.2, 0.03, 0.05])
    total = jax.jit(lambda x: differentiable("complete")(jax.numpy.exp(x), *data).sum())
    differences = [(total(logs + h) - total(logs - h)) / 2e-6 for h in 1e-6 * np.eye(7)]
    np.testing.assert_allclose(jax.grad(total)(logs), differences, rtol=1e-4, atol=1e-6)


def dated(values, frequency):
    return pd.Series(values, pd.period_range("2023-01-02", periods=len(values), freq=frequency))


@pytest.mark.parametrize("seed", range(3))
def test_lumpy_orders_are_forecast_as_they_were_made(seed):
    rng = np.random.default_rng(seed)
    values = rng.choice([24, 48, 72], 90) * (rng.random(90) < 0.25)
    values[0] = 48
    forecast = bassfit.fit(dated(values, "W")).forecast(26)
    median, high = np.percentile(forecast.draws.sum(axis=1), (50, 90))
    usual = 26 * values[-52:].mean()
    assert 0.65 * usual < median < 1.45 * usual and high < 3.2 * usual
    assert (forecast.draws == 0).mean() == pytest.approx((values == 0).mean(), abs=0.12)
    assert forecast.order(20, 5).quantity < 2.5 * usual


@pytest.mark.slow
@pytest.mark.parametrize("after", [[0] * 22, [0] * 4, [3, 1, 0, 2, 0, 1, 1]])
def test_a_withdrawn_product_stays_so_and_peaked_while_it_sold(after):
    rising = np.round(520 * (1 - np.exp(-np.arange(1, 25) / 3)))
    fit = bassfit.fit(dated([*rising, *after], "M"))
    assert np.median(fit.forecast(6).draws.sum(axis=1)) <= 3 + 12 * np.mean(after)
    summary = fit.summary()
    assert summary.loc["peak_time", "median"] <= 24
    assert summary.loc["market_size", "median"] == pytest.approx(fit.sales.total, rel=0.02)


def test_one_zero_among_steady_sales_is_no_end():
    steady = [500, 520, 480, 510, 530, 490, 505, 515, 495, 500]
    for values in ([*steady, 0, 510], [*steady[:4], 0, 0, 0, *steady[4:]]):
        draws = bassfit.fit(dated(values, "M")).forecast(3).draws
        assert np.median(draws) == pytest.approx(500, rel=0.2) and (draws == 0).mean() < 0.2


def test_sales_without_a_zero_get_none_from_gaps(ipod):
    assert (ipod.forecast(2).draws > 0).mean() > 0.995
