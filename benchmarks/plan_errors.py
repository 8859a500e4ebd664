"""A plan's gain by each network's curve, against the simulator: python benchmarks/plan_errors.py

The gain is in adopters, over the eight periods from the plan's start. Each plan starts
once 10% have adopted.
"""

import numpy as np
import pandas as pd

import bassfit
from bassfit.inference.model.network.names import shape_and_graph
from bassfit.inference.model.rises import rises_of_draws

NETWORKS = {
    "ring": "ring:250000",
    "lattice-2d": "lattice:500x500",
    "lattice-3d": "lattice:63x63x63",
    "scale-free": "scale-free:50000",
}
RATES = [(0.02, 0.5, 0.4), (0.003, 0.6, 0.1), (0.0002, 1.0, 0.05)]
PLANS = [{"p": 5}, {"q": 2}, {"q": 0.5}, {"r": 4}]  # each for three periods
AHEAD, RUNS = 8, 4


def adopted(shape, rates, factors):
    design, effects = np.zeros((len(factors), 0, 3)), np.zeros((1, 0))
    rises = rises_of_draws(shape, np.array([rates]), effects, design, factors=factors)
    return -np.expm1(-np.cumsum(rises))


def error(shape, network, rates, action):
    usual = adopted(shape, rates, np.ones((200, 3)))
    start = int(np.searchsorted(usual, 0.1)) + 1
    factors = np.ones((start + AHEAD, 3))
    factors[start : start + 3] = [action.get(rate, 1) for rate in "pqr"]
    gain = adopted(shape, rates, factors)[-1] - usual[len(factors) - 1]
    settings = dict(zip("pqr", rates, strict=True), horizon=len(factors), runs=RUNS)
    planned, baseline = (
        bassfit.simulate(network, **settings, plan=plan).adopted(len(factors)).mean()
        for plan in ({**action, "start": start + 1, "periods": 3}, None)
    )
    return gain / (planned - baseline) - 1


if __name__ == "__main__":
    rows = {}
    for name, size in NETWORKS.items():
        shape, network = shape_and_graph(name)[0], bassfit.as_network(size)
        for rates in RATES:
            rows[name, str(rates)] = {str(x): error(shape, network, rates, x) for x in PLANS}
    print(pd.DataFrame(rows).T.map("{:+.0%}".format).to_string())
