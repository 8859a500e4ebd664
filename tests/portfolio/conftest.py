import numpy as np
import pandas as pd
import pytest

import bassfit
from bassfit.inference.decisions.sketch import sketch_of
from bassfit.portfolio.total.adding import packed

SIMULATED = {
    "North": [120, 190, 310, 470, 650, 800, 860, 790],
    "=South <b>$1$</b>": [15, 22, 41, 58, 95, 130],
    '../Öst, "NA"': [900, 1400, 1300, 950, 600, 410, 260],
}


@pytest.fixture(scope="session")
def long_table():
    rows = [
        (name, 2012 + at, value)
        for name, values in SIMULATED.items()
        for at, value in enumerate(values)
    ]
    return pd.DataFrame(rows, columns=["region", "year", "sales"])


@pytest.fixture(scope="session")
def kept(tmp_path_factory):
    return tmp_path_factory.mktemp("kept")


@pytest.fixture(scope="session")
def portfolio(long_table, kept):
    return bassfit.forecast_portfolio(long_table, "region", horizon=3, resume=kept)


@pytest.fixture
def fitted(monkeypatch, portfolio):
    """The names of the series that get fitted. Each is handed North's table, which is quick.

    For the total, its sales go on at their mean, times a random walk.
    """
    from bassfit.inference.model.problem import pose
    from bassfit.portfolio import run

    north, names = portfolio._outlooks["North"], []
    shocks = np.exp(np.random.default_rng(0).normal(0, 0.1, (400, 60)).cumsum(axis=1))

    def record(sales, spec, horizon, seed, reach, alone):
        pose(sales, spec)
        names.append(sales.name)
        if sales.name == "crash":
            raise ZeroDivisionError("division by zero")
        return {
            "converged": sales.name != "shaky",
            "figures": north.figures,
            "notes": [repr(spec)],
            "warnings": [],
            "forecast": north.frame.to_dict("list"),
            "ranges": {"bassfit-lo-80": north.frame["sales_10"].tolist()},
            "what_if": None,
            "sketch": packed(sketch_of(np.nanmean(sales.values) * shocks[:, :reach])),
        }

    monkeypatch.setattr(run, "forecast_series", record)
    return names
