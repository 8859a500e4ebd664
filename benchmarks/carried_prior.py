"""Does each network's prior expect the same sales? python benchmarks/carried_prior.py

Each figure is the largest of Kolmogorov and Smirnov's distances from the complete graph, over nine
traits of 36 years of sales. Zero would be the same distributions.
"""

import numpy as np
from scipy.stats import ks_2samp

import bassfit
from bassfit.inference.model.network.names import UNBOUNDED, shape_and_graph
from bassfit.inference.model.rises import log_shares, rises_of_draws
from bassfit.inference.model.spec_prior import prior_for

DRAWS = 4000


def traits(prior_on, curve_on, like):
    prior = prior_for(bassfit.ModelSpec(network=prior_on, like=like), "year")
    rates = prior.parameters(prior.draw(np.random.default_rng(0), DRAWS))[:, :3]
    no_drivers = np.zeros((DRAWS, 0)), np.zeros((36, 0, 3))
    sales = np.exp(log_shares(rises_of_draws(shape_and_graph(curve_on)[0], rates, *no_drivers)))
    adopted, top = sales.cumsum(axis=0)[[0, 3, 11, 35]], sales.max(axis=0)
    return *adopted, top, sales.argmax(axis=0), top / sales[0], *sales[[4, 12]] / sales[[0, 4]]


if __name__ == "__main__":
    for like in (None, "technology"):
        wanted = traits(None, None, like)
        for name in UNBOUNDED[1:]:
            plain, carried = (
                max(ks_2samp(*pair).statistic for pair in zip(wanted, found, strict=True))
                for found in (traits(None, name, like), traits(name, name, like))
            )
            print(f"{like or 'default'}, {name}: {plain:.2f} unchanged, {carried:.2f} carried over")
