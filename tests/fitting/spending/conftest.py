from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bassfit
from bassfit.fitting.solution import Solution
from bassfit.inference.model.problem import pose
from bassfit.inference.sampling.convergence import Convergence
from bassfit.inference.sampling.sampler import Sample

MARKET = 100_000


@pytest.fixture(scope="session")
def advertised(root):
    """The fit of simulated sales, in which 1,000 of "ads" doubles p, and 4,000 triples it."""
    return bassfit.fit(root / "data" / "simulated_spending.csv", drivers={"ads": "p"})


@pytest.fixture(scope="session")
def assumed(true_shares):
    """A fit that is not sampled, since all is given: its answers are the model's own.

    `drivers` has each one's target, its past values, and its factor at its usual spending. Their
    saturation is the middle curve's. The function gives the fit, and the true sales under any
    values from the launch on.
    """

    def assumed(drivers, rates=(0.01, 0.3, 0.1), periods=None, **settings):
        frame = pd.DataFrame({name: past for name, (_, past, _) in drivers.items()}, dtype=float)
        count, rates = len(frame), dict(zip("pqr", rates, strict=True))
        index = pd.period_range("2025-01", periods=count, freq="M") if periods is None else periods
        sales = bassfit.Sales(index, np.ones(count), np.ones(count, int), drivers=frame)
        targets = {name: target for name, (target, _, _) in drivers.items()}
        quiet = {"noise": 1e-4, "drift": False, "heavy_tails": False, "counts": False}
        spec = bassfit.ModelSpec(**rates, **quiet, seasons=False, drivers=targets, **settings)
        problem = pose(sales, spec)
        positions = np.zeros((4, 6, 8 + problem.scores))
        positions[..., 8 : 8 + len(drivers)] = np.log([x for _, _, x in drivers.values()])
        sample = Sample(positions, np.zeros((4, 6)), {}, Convergence(1.0, 1000, 0.0, 1))
        effects = Solution(problem, sample, 0).draws.effects[:1]

        def shares(**values):
            length = max(map(len, values.values()), default=count)
            factors = {target: np.ones(length) for target in ("p", "q", "sales")}
            for driver in problem.drivers:
                own = np.array(values.get(driver.name, driver.values(length)), float)
                factors[driver.target] *= np.exp(driver.log_effects(own, effects))[:, 0]
            first = true_shares(length, *(rates[x] * factors[x] for x in "pq"), rates["r"])
            return first, factors["sales"]

        first, lift = shares()
        sample.log_remaining[:] = np.log(MARKET * (1 - first.sum()))
        problem = pose(replace(sales, values=MARKET * first * lift), spec, early=0)
        fit = bassfit.Fit(Solution(problem, sample, 0))
        return fit, lambda **values: MARKET * np.prod(shares(**values), axis=0)

    return assumed
