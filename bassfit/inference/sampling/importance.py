"""Adaptive importance sampling: two independent runs, which must agree."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bassfit.inference.model.priors.student import Mixture, mixed
from bassfit.inference.sampling.convergence import (
    MOST_PARETO_K,
    Convergence,
    pareto_k,
    weighted_r_hat,
)
from bassfit.inference.sampling.proposal import COMPONENTS, fitted_to
from bassfit.workers.batch import has_one_core

type Evaluate = Callable[[np.ndarray], np.ndarray]  # points to rows: the log density, and others

_RUNS = 2
_ROUND = 1024  # points
_PATIENCE, _MOST_ROUNDS_FITTED = 3, 10
_FITTED = 500  # resampled points to which a proposal is fitted
_TEMPERED = 130  # weights are flattened until this many points count
_READY = 0.12  # a round this efficient ends the search
_HOPELESS = 0.001  # a run this inefficient gives up
_GOOD = 0.3  # and a proposal this efficient is left as it is
_WIDE_SHARE, _WIDER = 0.15, 3.0  # and a wider copy of the rest fills the holes in its tails
_START_SHARE = 0.07  # of the proposal stays with the prior, so that no place is out of reach
_MOST_SEARCHING, _MOST_KEPT, _ATTEMPTS = 30, 64, 5  # rounds, rounds, and tries at agreeing
_MOST_R_HAT, _APART = 1.02, 1.1
_MOST_MISSED = 0.05  # of the posterior, as a third run finds it
_EVIDENCE_GAP = 4.0  # standard errors by which the runs' integrals may differ


class Weighted(NamedTuple):
    points: np.ndarray
    values: np.ndarray  # points x what `evaluate` gave
    log_weights: np.ndarray

    @property
    def weights(self) -> np.ndarray:
        return _normalised(self.log_weights)


def importance_sample(
    evaluate: Evaluate, start: Mixture, rng: np.random.Generator, effective: int, draws: int
) -> tuple[np.ndarray, np.ndarray, Convergence]:
    """Return `draws` points of equal weight, half from each run, their values, and diagnostics.

    The copies of a point stay side by side, so that ArviZ counts them as the one draw they are.
    """
    runs = [_Run(evaluate, start, own) for own in rng.spawn(_RUNS)]
    have_shared = False
    with ThreadPoolExecutor(_RUNS) as pool:
        for attempt in range(1, _ATTEMPTS + 1):
            wanted = [min(1 + attempt, 3) / 2 * effective / _RUNS] * _RUNS
            found = list((map if has_one_core.get() else pool.map)(_Run.sample, runs, wanted))
            picks = [_resampled(one.weights, draws // _RUNS, rng) for one in found]
            convergence = _judged(found, picks, attempt, effective)
            if convergence.converged or all(run.hopeless for run in runs):
                break
            if convergence.r_hat > _APART or attempt > 1:  # each may have a mode of its own
                have_shared = True
                for run, other in zip(runs, reversed(found), strict=True):
                    run.learn_from(other)
    if have_shared and convergence.converged:  # which is then no independent agreement
        fresh = _Run(evaluate, start, *rng.spawn(1)).sample(effective / 10)
        if runs[0].share_missed(found[0], fresh) > _MOST_MISSED:
            convergence = replace(convergence, _passed_own_checks=False)
    points = np.vstack([one.points[pick] for one, pick in zip(found, picks, strict=True)])
    values = np.vstack([one.values[pick] for one, pick in zip(found, picks, strict=True)])
    return points, values, convergence


class _Run:
    def __init__(self, evaluate: Evaluate, start: Mixture, rng: np.random.Generator) -> None:
        self._evaluate, self._start, self._rng = evaluate, start, rng
        self._proposal = start
        self._seen: list[Weighted] = []
        self._caution, self.hopeless = 1.0, False

    def sample(self, effective: float) -> Weighted:
        """Draw fresh rounds, until they are worth `effective` draws.

        No round is discarded for uneven weights, which would bias the estimate.
        """
        if self._seen:  # the last try failed, most likely on a few points that were all but missed
            self._caution = 2.5
            self._refit()
        else:
            self._search()
        kept: list[Weighted] = []
        while len(kept) < _MOST_KEPT:
            if len(kept).bit_count() <= 1 and _efficiency(self._seen[-1:]) < _GOOD:
                self._refit()
            kept.append(self._round())
            self._seen.append(kept[-1])
            efficiency = _efficiency(kept)
            self.hopeless = len(kept) >= _MOST_ROUNDS_FITTED and efficiency < _HOPELESS
            if self.hopeless or efficiency * len(kept) * _ROUND >= effective:
                break
        return _joined(kept)

    def learn_from(self, other: Weighted) -> None:
        """Let the next proposal cover what another run has found too."""
        self._seen.append(other)

    def share_missed(self, own: Weighted, other: Weighted) -> float:
        """Return the mass that another run found where this one cannot reach, over its `own`."""
        log_total = np.logaddexp.reduce(own.log_weights)
        # Drawn by this run, one such point would outweigh all that it has.
        unreached = other.values[:, 0] - np.log(self._proposal.density(other.points)) > log_total
        shares = np.exp(np.minimum(other.log_weights[unreached] - log_total, 30))
        return float(shares.sum() * len(own.points) / len(other.points))

    def _search(self) -> None:
        for done in range(_MOST_SEARCHING):
            # A search that goes on has met a thin, curved ridge. It then learns from more rounds
            # at a time, and settles for less.
            self._seen = [*self._seen[len(self._seen) - done // _PATIENCE :], self._round()]
            if _efficiency(self._seen) >= _READY / len(self._seen) ** 0.7:
                return
            self._refit()

    def _round(self) -> Weighted:
        points = self._proposal.draw(self._rng, _ROUND)
        values = self._evaluate(points).T
        return Weighted(points, values, values[:, 0] - np.log(self._proposal.density(points)))

    def _refit(self) -> None:
        seen, rounds = _joined(self._seen), min(len(self._seen), _MOST_ROUNDS_FITTED)
        if np.isfinite(seen.log_weights).sum() < 2 * seen.points.shape[1]:
            return
        weights = _tempered(seen.log_weights, _TEMPERED * rounds**0.5)
        picks = _resampled(weights, _FITTED + 100 * rounds, self._rng)
        picked, copies = np.unique(picks, return_counts=True)
        counts = copies * copies.sum() / (copies**2).sum()
        components = max(COMPONENTS, 2 * rounds)
        near = fitted_to(seen.points[picked], counts, self._rng, 2 + rounds // 2, components)
        wide = replace(near, scales=_WIDER * near.scales)
        wider, far = self._caution * _WIDE_SHARE, self._caution * _START_SHARE
        self._proposal = mixed((1 - wider - far, near), (wider, wide), (far, self._start))


def _efficiency(rounds: list[Weighted]) -> float:
    log_weights = np.concatenate([one.log_weights for one in rounds])
    return _effective(_normalised(log_weights)) / len(log_weights)


def _judged(
    found: list[Weighted], picks: list[np.ndarray], attempt: int, wanted: int
) -> Convergence:
    copies = np.concatenate([np.bincount(pick) for pick in picks])
    effective = min(_effective(copies / copies.sum()), _effective(_joined(found).weights))
    r_hat = weighted_r_hat([one.points for one in found], [one.weights for one in found])
    tail = pareto_k(_joined(found).log_weights)
    logs = [np.logaddexp.reduce(one.log_weights) - np.log(len(one.points)) for one in found]
    error = np.sqrt(sum(1 / _effective(one.weights) for one in found))
    agree = r_hat < _MOST_R_HAT and max(logs) < min(logs) + _EVIDENCE_GAP * error
    trusted = bool(agree and tail < MOST_PARETO_K and effective >= wanted / 3)
    return Convergence(r_hat, effective, 0.0, attempt, "importance", tail, trusted)


def _joined(rounds: list[Weighted]) -> Weighted:
    return Weighted(*map(np.concatenate, zip(*rounds, strict=True)))


def _normalised(log_weights: np.ndarray) -> np.ndarray:
    if not np.isfinite(top := log_weights.max()):
        return np.eye(1, len(log_weights))[0]
    weights = np.exp(log_weights - top)
    return weights / weights.sum()


def _effective(weights: np.ndarray) -> float:
    return float(1 / (weights @ weights))


def _tempered(log_weights: np.ndarray, enough: float) -> np.ndarray:
    """The weights, raised to about the highest power up to one that leaves enough to learn from."""
    power = 1.0
    while _effective(weights := _normalised(power * log_weights)) < enough and power > 1e-12:
        power *= 0.75
    return weights


def _resampled(weights: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    places = (np.arange(count) + rng.random()) / count
    return np.minimum(np.searchsorted(np.cumsum(weights), places), len(weights) - 1)
