"""The likelihood and the sampler against the master equation, on graphs of four people."""

import itertools

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm
from threadpoolctl import threadpool_limits

from bassfit.adoptions.sampling import likelihood, prior
from bassfit.adoptions.sampling.chain import Chain
from bassfit.adoptions.sampling.contacts import Observed, contacts_of

NEVER, BEFORE, PERIODS = np.inf, 0, 3
# Row i, column j: the weight of i's influence on j. It has loops, a one-way link and weights.
WEIGHTS = np.array([[0, 2, 1, 1], [1, 0, 1, 0], [1, 1, 0, 3], [0, 0, 1, 0]], float)
SHARES = WEIGHTS / WEIGHTS.sum(axis=0)
STATES = np.array(list(itertools.product(range(3), repeat=4)))  # 0 is S, 1 is I and 2 is R
HISTORIES = [
    (1, 1, 1, 1),
    (2, 2, 3, NEVER),
    (1, 3, NEVER, NEVER),
    (NEVER, NEVER, NEVER, 1),
    (3, 2, 1, 1),
    (BEFORE, 1, 1, 2),
    (BEFORE, NEVER, 3, NEVER),
    (1, BEFORE, BEFORE, NEVER),
]


def generators():
    """The parts of the master equation's matrix that p, q and r multiply."""
    parts = np.zeros((3, len(STATES), len(STATES)))
    for row, state in enumerate(STATES):
        for person in np.flatnonzero(state < 2):
            felt = SHARES[state == 1, person].sum()
            rates = np.array([1, felt, 0] if state[person] == 0 else [0, 0, 1])
            parts[:, row, row + 3 ** (3 - person)] += rates
            parts[:, row, row] -= rates
    return parts


GENERATORS = generators()


def chances(p, q, r, live):
    """Each history's probability, summed over all 81 states at the end of each period."""
    step = expm(np.tensordot([p, q, r], GENERATORS, 1))
    found = []
    for history in np.array(HISTORIES):
        at_start = np.where(history == BEFORE, np.array([0, live, 1 - live])[STATES], STATES == 0)
        mass = at_start.prod(axis=1)
        for period in range(1, PERIODS + 1):
            mass = mass @ step * ((STATES > 0) == (history <= period)).all(axis=1)
        found.append(mass.sum())
    return np.array(found)


def side_by_side(histories):
    sources, targets = np.nonzero(SHARES)
    shifts = 4 * np.arange(len(histories))[:, None]
    closes = np.ravel(histories).astype(float)
    shares = np.tile(SHARES[sources, targets], len(histories))
    ends = (sources + shifts).ravel(), (targets + shifts).ravel()
    return contacts_of(Observed(*ends, shares, np.maximum(closes - 1, 0), closes, PERIODS))


@pytest.mark.slow
@pytest.mark.parametrize("number", range(len(HISTORIES)))
def test_the_density_integrates_to_the_master_equation(number):
    p, q, r, live, count = 0.15, 1.1, 0.7, 0.6, 8000
    contacts, rng = side_by_side([HISTORIES[number]]), np.random.default_rng(number)
    shape = count, len(contacts.opens)
    times = rng.uniform(contacts.opens, contacts.closes, shape)
    durations = rng.exponential(1 / r, shape) * (~contacts.earlier | (rng.random(shape) < live))
    pressures, densities = np.empty(shape[1]), []
    for when, lasting in zip(times, durations, strict=True):
        exposure = likelihood.exposure_of(contacts, when, lasting, pressures)
        at_risk = likelihood.time_at_risk(contacts, when)
        densities.append(likelihood.log_likelihood(contacts, p, q, at_risk, exposure, pressures))
    densities = np.exp(densities)
    error = stats.sem(densities)
    assert error < 0.02 * densities.mean()
    assert densities.mean() == pytest.approx(chances(p, q, r, live)[number], abs=4 * error)


@pytest.mark.slow
@threadpool_limits.wrap(1)  # threads only slow such small matrices
def test_the_sampler_finds_the_master_equations_posterior():
    copies = np.array([4, 2, 1, 3, 2, 4, 2, 1])
    chain = Chain(side_by_side(np.repeat(HISTORIES, copies, axis=0)), np.random.default_rng(0))
    chain.tune(500)
    draws = chain.draw(40_000)[:, :4]

    # The draws only guide the importance sampler. Its weights come from the master equation.
    guide = stats.multivariate_t(draws.mean(axis=0), 1.2 * np.cov(draws.T), df=8, seed=1)
    points = guide.rvs(4000)
    log_weights = [
        copies @ np.log(chances(*np.exp(np.minimum(x[:3], 9)), stats.logistic.cdf(x[3])) + 1e-300)
        for x in points
    ]
    log_weights += stats.norm.logpdf(points[:, :3], prior.log_medians(PERIODS), prior.SPREADS).sum(
        1
    )
    log_weights += stats.logistic.logpdf(points[:, 3]) - guide.logpdf(points)
    weights = np.exp(log_weights - log_weights.max())
    mean = np.average(points, 0, weights)
    spread = np.sqrt(np.average((points - mean) ** 2, 0, weights))
    np.testing.assert_allclose((draws.mean(axis=0) - mean) / spread, 0, atol=0.07)
    np.testing.assert_allclose(draws.std(axis=0) / spread, 1, atol=0.05)
