"""Draws from the posterior: four chains that warm up together, and try harder if they must."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import jax
import numpy as np
from joblib import cpu_count

from bassfit.diffusion.splitting import steps_per_period
from bassfit.inference.model.curve import padded
from bassfit.inference.model.priors.mixture import NAMES, Prior
from bassfit.inference.model.problem import Problem
from bassfit.inference.sampling.compiled import BATCH, ROOM, compiled_for
from bassfit.inference.sampling.convergence import Convergence, convergence_of
from bassfit.inference.sampling.jumps import clouds_around
from bassfit.progress import progress

CHAINS, DRAWS = 4, 750


class _Effort(NamedTuple):
    target: float  # the acceptance rate that sets the step size
    windows: tuple[int, ...]  # steps of warm-up, after each of which the chains pool what they saw
    thinning: int


_EFFORTS = (
    _Effort(0.85, (40, 80, 125), 1),
    _Effort(0.96, (100, 200, 400), 1),
    _Effort(0.99, (200, 400, 800), 3),
)
_MOST_LOAD = 250  # twenty times the usual; beyond it a further try would look like a hang
_LAST_TUNING = 60
_CANDIDATES = 8  # for each jump


class Sample(NamedTuple):
    positions: np.ndarray  # chains x draws x (log parameters, market score, effects)
    log_remaining: np.ndarray  # chains x draws
    stats: dict[str, np.ndarray]
    convergence: Convergence


def sample(problem: Problem, seed: int) -> Sample:
    rng = np.random.default_rng(seed)
    with progress("Compiling the model (slow only the first time)"):
        chains = Chains(problem, rng)
    seen = chains.promising_points(problem.prior)
    for attempt, effort in enumerate(_EFFORTS, start=1):
        label = "Sampling" if attempt == 1 else "Sampling again, with more care"
        with progress(label, len(effort.windows) + effort.thinning) as advance:
            for window in effort.windows:
                seen = chains.warm_up(seen, effort.target, window)
                advance()
            chains.run(seen, effort.target, _LAST_TUNING, 1)
            runs = []
            for _ in range(effort.thinning):
                runs.append(chains.run(seen, effort.target, 0, DRAWS))
                advance()
        stats = {
            name: np.hstack([run[name] for run in runs])[:, :: effort.thinning] for name in runs[0]
        }
        positions = stats.pop("positions")
        seen = positions.reshape(CHAINS * DRAWS, -1)
        log_remaining = chains.evaluate(seen)[1].reshape(CHAINS, DRAWS)
        convergence = convergence_of(positions, log_remaining, stats["diverging"], attempt)
        if convergence.converged or _load(problem, seen, stats) > _MOST_LOAD:
            break
    return Sample(positions, log_remaining, stats, convergence)


def _load(problem: Problem, positions: np.ndarray, stats: dict[str, np.ndarray]) -> float:
    """The work in one draw, counted in gradients at ordinary rates."""
    _, q, r = problem.prior.parameters(positions[:, : len(NAMES)])[:, :3].T
    cost = (2 + np.mean(steps_per_period(q, r))) / 3 if problem.shape.kind == "complete" else 4
    return float(stats["n_steps"].mean() * cost)


def rough_positions(problem: Problem, seed: int) -> np.ndarray:
    """A few points near the posterior, in a small part of the time that sampling takes."""
    return Chains(problem, np.random.default_rng(seed)).promising_points(problem.prior)[:10]


class Chains:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        numbers = problem.numbers()
        self.compiled = compiled_for(problem.shape.kind, numbers)
        self.numbers = jax.device_put(dict(numbers))
        self.extra = 1 + numbers["pushes"].shape[1]  # the market's score and the effects
        self.rng = rng
        self.starts = np.empty(0)
        self.step_size = 0.8

    def evaluate(self, positions: np.ndarray) -> np.ndarray:
        """The log density and the log remaining market, at a multiple of BATCH positions."""
        batches = positions.reshape(-1, BATCH, positions.shape[-1])
        return np.hstack([np.array(self.compiled.evaluate(x, self.numbers)) for x in batches])

    def promising_points(self, prior: Prior) -> np.ndarray:
        """Draws from the prior, resampled by their likelihood; the chains start at four of them."""
        count = 3 * BATCH
        normal = self.rng.standard_normal((count, self.extra))
        logs = prior.draw(self.rng, count)
        points = np.hstack([logs, normal])
        log_prior = np.log(prior.density(logs)) - (normal**2).sum(axis=1) / 2
        fits = np.nan_to_num(self.evaluate(points)[0] - log_prior, nan=-1e300, neginf=-1e300)
        # Gumbel noise picks without replacement, so the points differ even if one fits far best.
        order = np.argsort(-(fits + self.rng.gumbel(size=count)))
        self.starts = points[order[:CHAINS]]
        return points[order[:40]]

    def warm_up(self, seen: np.ndarray, target: float, window: int) -> np.ndarray:
        """Tune for `window` steps, and pool what the chains saw after the first quarter."""
        positions = self.run(seen, target, window, 0)["positions"]
        return positions[:, window // 4 :].reshape(-1, positions.shape[-1])

    def run(self, seen: np.ndarray, target: float, tune: int, keep: int) -> dict[str, np.ndarray]:
        """Move every chain on, in coordinates that make the points `seen` round."""
        centre, covariance = seen.mean(axis=0), np.cov(seen.T)
        root = np.linalg.cholesky(covariance + np.diag(1e-4 * np.diag(covariance) + 1e-12))
        whitener = np.linalg.inv(root)
        clouds = clouds_around((seen - centre) @ whitener.T, self.rng)
        shared = {
            "centre": centre,
            "root": root,
            "clouds": tuple(clouds),
            "target": np.float64(target),
            # Tuning looks well above where it starts. Without it, all chains share one size.
            "step_size": np.float64(self.step_size / 4 if tune else self.step_size),
            "tune": np.int64(tune),
            "keep": np.int64(keep),
        }
        plans = [
            {**shared, "start": whitener @ (start - centre), "seed": self.rng.integers(2**62)}
            for start in self.starts
        ]

        def one(plan: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
            rng, count = np.random.default_rng(plan["seed"]), tune + keep
            points = clouds.draw(rng, -(-count * _CANDIDATES // BATCH) * BATCH)
            fits = np.nan_to_num(self.evaluate(centre + points @ root.T)[0], nan=-np.inf)
            logs = (fits - np.log(clouds.parts(points).sum(axis=0)))[: count * _CANDIDATES]
            logs = logs.reshape(count, _CANDIDATES)
            picked = (logs + rng.gumbel(size=logs.shape)).argmax(axis=1)
            offers = points[_CANDIDATES * np.arange(count) + picked]
            bids = np.logaddexp.reduce(logs, axis=1) + rng.logistic(size=count)
            plan = {**plan, "offers": padded(offers, ROOM), "bids": padded(bids, ROOM)}
            return jax.device_get(self.compiled.run(plan, self.numbers))

        with ThreadPoolExecutor(min(CHAINS, cpu_count())) as pool:
            runs = list(pool.map(one, plans))
        found = {name: np.stack([run[name][: tune + keep] for run in runs]) for name in runs[0]}
        self.starts = found["positions"][:, -1]
        self.step_size = float(np.median(found["step_size"][:, -1 if keep else -20 :]))
        return found
