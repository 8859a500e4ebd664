"""NUTS: four chains that warm up together, and try harder if they must."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import jax
import numpy as np

from bassfit.diffusion.splitting import steps_per_period
from bassfit.inference.model.priors.prior import NAMES
from bassfit.inference.model.priors.student import Mixture, mixed
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import padded
from bassfit.inference.sampling.convergence import Convergence, convergence_of
from bassfit.inference.sampling.density import BATCH, Density, Model
from bassfit.inference.sampling.proposal import COMPONENTS, fitted_to
from bassfit.progress import progress

CHAINS = 4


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
_ROOM = 1000  # steps in one compiled call
_FITTED = 1000  # points to which the jumps are fitted
_WIDE_SHARE = 0.08  # of the jumps, so that no place is out of reach


def nuts_sample(
    density: Density, rng: np.random.Generator, draws: int
) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray], Convergence]:
    """Return positions, log remaining markets and statistics, each chains x `draws`, and
    diagnostics.
    """
    with progress("Compiling NUTS (slow only the first time)"):
        chains = _Chains(density, rng)
    seen = chains.promising_points()
    for attempt, effort in enumerate(_EFFORTS, start=1):
        label = "Sampling" if attempt == 1 else "Sampling again, with more care"
        with progress(label, len(effort.windows) + effort.thinning) as advance:
            for window in effort.windows:
                seen = chains.warm_up(seen, effort.target, window)
                advance()
            chains.run(seen, effort.target, _LAST_TUNING, 1)
            runs = []
            for _ in range(effort.thinning):
                runs.append(chains.run(seen, effort.target, 0, draws))
                advance()
        stats = {
            name: np.hstack([run[name] for run in runs])[:, :: effort.thinning] for name in runs[0]
        }
        positions = stats.pop("positions")
        seen = positions.reshape(CHAINS * draws, -1)
        log_remaining = density.evaluate(seen)[1].reshape(CHAINS, draws)
        convergence = convergence_of(positions, log_remaining, stats["diverging"], attempt)
        if convergence.converged or _load(density.problem, seen, stats) > _MOST_LOAD:
            break
    return positions, log_remaining, stats, convergence


def _load(problem: Problem, positions: np.ndarray, stats: dict[str, np.ndarray]) -> float:
    """The work in one draw, counted in gradients at ordinary rates."""
    _, q, r = problem.prior.parameters(positions[:, : len(NAMES)])[:, :3].T
    cost = (2 + np.mean(steps_per_period(q, r))) / 3 if problem.shape.kind == "complete" else 4
    return float(stats["n_steps"].mean() * cost)


def _chain(model: Model, plan: Any, numbers: Any) -> Any:
    from bassfit.inference.sampling.nuts_chain import run_chain

    return run_chain(lambda position: model(position, numbers)[0], plan, _ROOM)


class _Chains:
    def __init__(self, density: Density, rng: np.random.Generator) -> None:
        size, components = density.size, COMPONENTS + 1
        plan = {
            **dict.fromkeys(("seed", "tune", "keep"), np.int64(0)),
            **dict.fromkeys(("target", "step_size"), np.float64(0)),
            **dict.fromkeys(("centre", "start"), np.zeros(size)),
            "root": np.eye(size),
            "clouds": (
                np.zeros((components, size)),
                np.zeros((components, size, size)),
                np.zeros(components),
            ),
            "offers": np.zeros((_ROOM, size)),
            "bids": np.zeros(_ROOM),
        }
        self.density, self.chain = density, density.compile(_chain, plan)
        self.rng = rng
        self.starts = np.empty(0)
        self.step_size = 0.8

    def promising_points(self) -> np.ndarray:
        """Draws from the prior, resampled by their likelihood; the chains start at four of them."""
        count, start = 6 * BATCH, self.density.start
        points = start.draw(self.rng, count)
        fits = np.maximum(self.density.evaluate(points)[0], -1e300) - np.log(start.density(points))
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
        some = (self.rng.permutation(seen)[:_FITTED] - centre) @ whitener.T
        wide = Mixture(np.ones(1), np.zeros((1, len(root))), 1.5 * np.eye(len(root))[None])
        near = fitted_to(some, np.ones(len(some)), self.rng, 12)
        clouds = mixed((1 - _WIDE_SHARE, near), (_WIDE_SHARE, wide))
        shared = {
            "centre": centre,
            "root": root,
            "clouds": (clouds.centres, clouds.whiteners, clouds.heights),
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
            points = clouds.draw(rng, count * _CANDIDATES)
            fits = self.density.evaluate(centre + points @ root.T)[0]
            logs = (fits - np.log(clouds.density(points))).reshape(count, _CANDIDATES)
            picked = (logs + rng.gumbel(size=logs.shape)).argmax(axis=1)
            offers = points[_CANDIDATES * np.arange(count) + picked]
            bids = np.logaddexp.reduce(logs, axis=1) + rng.logistic(size=count)
            plan = {**plan, "offers": padded(offers, _ROOM), "bids": padded(bids, _ROOM)}
            return jax.device_get(self.chain(plan))

        with ThreadPoolExecutor(CHAINS) as pool:
            runs = list(pool.map(one, plans))
        found = {name: np.stack([run[name][: tune + keep] for run in runs]) for name in runs[0]}
        self.starts = found["positions"][:, -1]
        self.step_size = float(np.median(found["step_size"][:, -1 if keep else -20 :]))
        return found
