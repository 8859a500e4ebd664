"""Sequential Monte Carlo, for families, and to mend importance draws whose weights are uneven.

Particles are carried from a starting mixture to the posterior by tempering, in stages. Between
stages each takes Metropolis steps that leave a mixture fitted to the particles unchanged
(Crank-Nicolson steps; the longest is an independent draw). Two runs must agree.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from bassfit.inference.model.priors.student import DEGREES, Mixture
from bassfit.inference.sampling.convergence import Convergence, weighted_r_hat
from bassfit.inference.sampling.importance import Evaluate
from bassfit.inference.sampling.proposal import fitted_to

RUNS, PARTICLES = 2, 512

_SURVIVING = 0.6  # the effective share of the particles that a stage's weights leave
_MOST_STAGES = 120
_ACCEPTANCE = 0.35
_STEPS = 8  # in a round; each stage has one
_ROUNDS = (1, 2, 4, 10, 25)  # in each half of each try
_GOOD_R_HAT, _GOOD_EFFECTIVE = 1.02, 400


def tempered_sample(
    evaluate: Evaluate, start: Mixture, rng: np.random.Generator
) -> tuple[np.ndarray, Convergence]:
    """Return particles of equal weight, RUNS x draws x coordinates, and their diagnostics."""

    def tempered(own: np.random.Generator) -> _Run:
        run = _Run(evaluate, start, own, start.draw(own, PARTICLES), exponent=0.0)
        run.reach_posterior()
        return run

    with ThreadPoolExecutor(RUNS) as pool:
        return _settled(list(pool.map(tempered, rng.spawn(RUNS))), pool)


def moved_sample(
    evaluate: Evaluate, start: Mixture, rng: np.random.Generator, points: np.ndarray
) -> tuple[np.ndarray, Convergence]:
    """Do as `tempered_sample`, from `points` that are already near the posterior.

    Each run takes its own part of them. They keep narrow modes, which tempering can miss, but the
    modes' shares move slowly, and so must be about right at the start.
    """
    runs = [
        _Run(evaluate, start, own, own.choice(part, PARTICLES), exponent=1.0)
        for own, part in zip(rng.spawn(RUNS), np.array_split(points, RUNS), strict=True)
    ]
    with ThreadPoolExecutor(RUNS) as pool:
        return _settled(runs, pool)


def _settled(runs: list["_Run"], pool: ThreadPoolExecutor) -> tuple[np.ndarray, Convergence]:
    """Move the particles until the runs agree."""
    for attempt, rounds in enumerate(_ROUNDS, start=1):
        states = np.array(list(pool.map(_Run.advance, runs, [rounds] * RUNS)))
        convergence = _convergence_of(states, attempt, all(run.exponent == 1 for run in runs))
        if convergence.r_hat < _GOOD_R_HAT and convergence.effective_draws > _GOOD_EFFECTIVE:
            break
    # A particle's two states stay side by side, so that ArviZ sees how alike they are.
    kept = states[:, 1:].swapaxes(1, 2)
    return kept.reshape(RUNS, 2 * PARTICLES, -1), convergence


class _Run:
    def __init__(
        self,
        evaluate: Evaluate,
        start: Mixture,
        rng: np.random.Generator,
        particles: np.ndarray,
        exponent: float,
    ) -> None:
        self._evaluate, self._start, self._rng = evaluate, start, rng
        self._particles, self._logs = particles, self._measured(particles)
        # What has been seen since the steps were last fitted.
        self._seen, self._seen_logs = self._particles, self._logs
        self._step_size, self.exponent = 0.7, exponent

    def reach_posterior(self) -> None:
        """Temper in stages, and move the particles after each."""
        for _ in range(_MOST_STAGES):
            if self.exponent == 1:
                break
            self._temper()
            self._round()

    def advance(self, rounds: int) -> np.ndarray:
        """Return the particles now, after `rounds` rounds, and after as many more."""
        found = [self._particles]
        for _ in range(2):
            for _ in range(rounds):
                self._round()
            found.append(self._particles)
        return np.array(found)

    def _round(self) -> None:
        """Fit the steps to what has been seen, and take some."""
        some = self._rng.permutation(self._seen)[: 3 * PARTICLES]
        proposal = fitted_to(some, np.full(len(some), PARTICLES / len(some)), self._rng, 3)
        points, logs = [], []
        for _ in range(_STEPS):
            self._move(proposal)
            points.append(self._particles)
            logs.append(self._logs)
        self._seen, self._seen_logs = np.vstack(points), np.hstack(logs)

    def _measured(self, points: np.ndarray) -> np.ndarray:
        """The start's log density, and what the posterior's adds to it."""
        base = np.log(self._start.density(points))
        return np.array([base, np.maximum(self._evaluate(points)[0], -1e300) - base])

    def _temper(self) -> None:
        gains, rise = self._seen_logs[1] - self._seen_logs[1].max(), 1 - self.exponent
        while True:
            weights = np.exp(rise * gains)
            weights /= weights.sum()
            if weights @ weights < 1 / (_SURVIVING * len(weights)) or rise < 1e-12:
                break
            rise *= 0.85
        self.exponent = 1.0 if rise == 1 - self.exponent else self.exponent + rise
        picks = self._rng.choice(len(weights), 4 * PARTICLES, p=weights)
        self._particles, self._logs = (
            self._seen[picks[:PARTICLES]],
            self._seen_logs[:, picks[:PARTICLES]],
        )
        self._seen = self._seen[picks[PARTICLES:]]

    def _move(self, proposal: Mixture) -> None:
        rng, points = self._rng, self._particles
        densities, distances = proposal.by_component(points)
        components = (np.log(densities) + rng.gumbel(size=densities.shape)).argmax(axis=0)
        # A Student-t is a Gaussian of random width: draw the width that goes with each point.
        widths = DEGREES + distances[components, np.arange(PARTICLES)]
        widths /= rng.chisquare(DEGREES + points.shape[1], PARTICLES)
        step_size = np.minimum(
            self._step_size * np.exp(0.7 * rng.standard_normal((PARTICLES, 1))), 1.0
        )
        noise = np.einsum(
            "nij,nj->ni", proposal.roots[components], rng.standard_normal(points.shape)
        )
        centres = proposal.centres[components]
        proposed = centres + np.sqrt(1 - step_size**2) * (points - centres)
        proposed += step_size * np.sqrt(widths)[:, None] * noise
        leaping = step_size[:, 0] == 1  # these may change components, and so cross between modes
        proposed[leaping] = proposal.draw(rng, int(leaping.sum()))

        logs = self._measured(proposed)
        gain = logs[0] - self._logs[0] + self.exponent * (logs[1] - self._logs[1])
        gain += np.log(densities.sum(axis=0) / proposal.density(proposed))
        accepted = gain > -rng.standard_exponential(PARTICLES)
        self._particles = np.where(accepted[:, None], proposed, points)
        self._logs = np.where(accepted, logs, self._logs)
        self._step_size = float(
            np.clip(self._step_size * np.exp(accepted.mean() - _ACCEPTANCE), 0.02, 2.0)
        )


def _convergence_of(states: np.ndarray, attempt: int, arrived: bool) -> Convergence:
    """Compute the diagnostics.

    R-hat compares the runs, midway and at the end. A particle counts as far as it has moved on.
    """
    groups = [run[at] for run in states for at in (1, 2)]
    r_hat = weighted_r_hat(groups, [np.full(PARTICLES, 1 / PARTICLES)] * len(groups))
    ranks = states[:, [0, -1]].argsort(axis=2).argsort(axis=2) - (PARTICLES - 1) / 2
    memory = max(((ranks[:, 0] * ranks[:, 1]).mean(axis=1) / ranks.var()).max(), 0.0)
    effective = RUNS * PARTICLES * (1 - memory) / (1 + memory) * arrived
    return Convergence(r_hat, float(effective), 0.0, attempt, "smc")
