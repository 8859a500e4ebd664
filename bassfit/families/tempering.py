"""Sequential Monte Carlo, for more coordinates than importance sampling can take.

A crowd of points is carried from a starting mixture to the posterior, by weights that are turned
up in stages. Between stages each point takes Metropolis steps that leave a mixture fitted to the
crowd unchanged (Crank-Nicolson steps; the longest is an independent draw). Two runs must agree.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from bassfit.inference.model.priors.student import DEGREES, Mixture
from bassfit.inference.sampling.convergence import Convergence, weighted_r_hat
from bassfit.inference.sampling.importance import Evaluate
from bassfit.inference.sampling.proposal import fitted_to

RUNS, CROWD = 2, 512

_SURVIVING = 0.6  # the effective share of the crowd that a stage's weights leave
_MOST_STAGES = 120
_ACCEPTANCE = 0.35
_STEPS = 8  # in a round; each stage has one
_ROUNDS = (1, 2, 4, 10, 25)  # in each half of each try
_GOOD_R_HAT, _GOOD_EFFECTIVE = 1.02, 400


def tempered_sample(
    evaluate: Evaluate, start: Mixture, rng: np.random.Generator
) -> tuple[np.ndarray, Convergence]:
    """Points of equal weight, RUNS x draws x coordinates, and whether to trust them."""
    with ThreadPoolExecutor(RUNS) as pool:
        runs = list(pool.map(lambda own: _Run(evaluate, start, own), rng.spawn(RUNS)))
        for attempt, rounds in enumerate(_ROUNDS, start=1):
            looks = np.array(list(pool.map(_Run.wander, runs, [rounds] * RUNS)))
            convergence = _judged(looks, attempt, all(run.power == 1 for run in runs))
            if convergence.r_hat < _GOOD_R_HAT and convergence.effective_draws > _GOOD_EFFECTIVE:
                break
    # A point's two looks stay side by side, so that ArviZ sees how alike they are.
    kept = looks[:, 1:].swapaxes(1, 2)
    return kept.reshape(RUNS, 2 * CROWD, -1), convergence


class _Run:
    def __init__(self, evaluate: Evaluate, start: Mixture, rng: np.random.Generator) -> None:
        self._evaluate, self._start, self._rng = evaluate, start, rng
        self._points = start.draw(rng, CROWD)
        self._logs = self._measured(self._points)
        self._seen, self._seen_logs = self._points, self._logs  # since the steps were last fitted
        self._reach, self.power = 0.7, 0.0
        for _ in range(_MOST_STAGES):
            if self.power == 1:
                break
            self._raise_power()
            self._round()

    def wander(self, rounds: int) -> np.ndarray:
        """The crowd as it is, and after each `rounds` rounds: 3 x points x coordinates."""
        found = [self._points]
        for _ in range(2):
            for _ in range(rounds):
                self._round()
            found.append(self._points)
        return np.array(found)

    def _round(self) -> None:
        """Fit the steps to what has been seen, and take some."""
        some = self._rng.permutation(self._seen)[: 3 * CROWD]
        cloud = fitted_to(some, np.full(len(some), CROWD / len(some)), self._rng, 3)
        points, logs = [], []
        for _ in range(_STEPS):
            self._move(cloud)
            points.append(self._points)
            logs.append(self._logs)
        self._seen, self._seen_logs = np.vstack(points), np.hstack(logs)

    def _measured(self, points: np.ndarray) -> np.ndarray:
        """The start's log density, and what the posterior's adds to it."""
        base = np.log(self._start.density(points))
        return np.array([base, np.maximum(self._evaluate(points)[0], -1e300) - base])

    def _raise_power(self) -> None:
        gains, rise = self._seen_logs[1] - self._seen_logs[1].max(), 1 - self.power
        while True:
            weights = np.exp(rise * gains)
            weights /= weights.sum()
            if weights @ weights < 1 / (_SURVIVING * len(weights)) or rise < 1e-12:
                break
            rise *= 0.85
        self.power = 1.0 if rise == 1 - self.power else self.power + rise
        picks = self._rng.choice(len(weights), 4 * CROWD, p=weights)
        self._points, self._logs = self._seen[picks[:CROWD]], self._seen_logs[:, picks[:CROWD]]
        self._seen = self._seen[picks[CROWD:]]

    def _move(self, cloud: Mixture) -> None:
        rng, points = self._rng, self._points
        densities, distances = cloud.by_part(points)
        parts = (np.log(densities) + rng.gumbel(size=densities.shape)).argmax(axis=0)
        # A Student-t is a Gaussian of random width: draw the width that goes with each point.
        widths = DEGREES + distances[parts, np.arange(CROWD)]
        widths /= rng.chisquare(DEGREES + points.shape[1], CROWD)
        reach = np.minimum(self._reach * np.exp(0.7 * rng.standard_normal((CROWD, 1))), 1.0)
        noise = np.einsum("nij,nj->ni", cloud.roots[parts], rng.standard_normal(points.shape))
        centres = cloud.centres[parts]
        offers = centres + np.sqrt(1 - reach**2) * (points - centres)
        offers += reach * np.sqrt(widths)[:, None] * noise
        leaping = reach[:, 0] == 1  # these may change parts, and so cross between modes
        offers[leaping] = cloud.draw(rng, int(leaping.sum()))

        logs = self._measured(offers)
        gain = logs[0] - self._logs[0] + self.power * (logs[1] - self._logs[1])
        gain += np.log(densities.sum(axis=0) / cloud.density(offers))
        taken = gain > -rng.standard_exponential(CROWD)
        self._points = np.where(taken[:, None], offers, points)
        self._logs = np.where(taken, logs, self._logs)
        self._reach = float(np.clip(self._reach * np.exp(taken.mean() - _ACCEPTANCE), 0.02, 2.0))


def _judged(looks: np.ndarray, attempt: int, arrived: bool) -> Convergence:
    """R-hat compares the runs, midway and at the end. A point counts as far as it has moved on."""
    groups = [run[at] for run in looks for at in (1, 2)]
    r_hat = weighted_r_hat(groups, [np.full(CROWD, 1 / CROWD)] * len(groups))
    ranks = looks[:, [0, -1]].argsort(axis=2).argsort(axis=2) - (CROWD - 1) / 2
    memory = max(((ranks[:, 0] * ranks[:, 1]).mean(axis=1) / ranks.var()).max(), 0.0)
    effective = RUNS * CROWD * (1 - memory) / (1 + memory) * arrived
    convergence = Convergence(r_hat, float(effective), 0.0, attempt)
    convergence.sampler = "smc"
    return convergence
