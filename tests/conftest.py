from pathlib import Path

import matplotlib
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import bassfit

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def ipod(root):
    """The fit of the first 20 quarters. Tests must leave it as it is."""
    return bassfit.fit(root / "data" / "ipod_early.csv")


@pytest.fixture(scope="session")
def true_shares():
    """Each period's share of the market, from SciPy and the paper's three equations.

    Any of the rates may have a value for each period.
    """

    def slopes(_, state, p, q, r):
        adopting = state[0] * (p + q * state[1])
        return [-adopting, adopting - r * state[1], adopting]

    def shares(count, p, q, r):
        state, found = [1.0, 0.0], []
        for rates in zip(*(np.broadcast_to(x, count) for x in (p, q, r)), strict=True):
            solved = solve_ivp(slopes, (0, 1), [*state, 0.0], args=rates, rtol=1e-10, atol=1e-40)
            *state, share = solved.y[:, -1]
            found.append(share)
        return np.array(found)

    return shares
