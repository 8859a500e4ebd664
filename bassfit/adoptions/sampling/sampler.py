"""Four chains, run until they agree."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from arviz_stats.base import array_stats
from scipy.special import expit

from bassfit.adoptions.sampling import prior
from bassfit.adoptions.sampling.attribution import by_period
from bassfit.adoptions.sampling.chain import Chain
from bassfit.adoptions.sampling.contacts import Observed, contacts_of
from bassfit.adoptions.sampling.posterior import Posterior
from bassfit.inference.sampling.convergence import Convergence
from bassfit.progress import progress

_CHAINS = 4
_BLOCK = 50  # sweeps between two updates of the progress bar, and checks for Ctrl-C
_WARM_UP_BLOCKS, _FIRST_BLOCKS = 6, 10
_MOST_ROUNDS = 11  # each adds half as many draws again
_MOST_WORK = 4e9  # people and edges visited, past which no further round starts
_MOST_SNAPSHOTS = 1000  # the draws kept with each adopter's state, for forecasts
_WANTED_EFFECTIVE, _WANTED_R_HAT = 400, 1.02


def sample(observed: Observed, edges: np.ndarray, seed: int) -> Posterior:
    """The posterior, with its account of the periods between `edges`."""
    contacts = contacts_of(observed)
    chains = [Chain(contacts, rng) for rng in np.random.default_rng(seed).spawn(_CHAINS)]
    trace, accounts, snapshots = np.zeros((_CHAINS, 0, 5)), [], []
    work = _CHAINS * (len(contacts.opens) + len(contacts.in_sources))
    with ThreadPoolExecutor(_CHAINS) as pool:
        with progress("Tuning the sampler", _WARM_UP_BLOCKS) as advance:
            for _ in range(_WARM_UP_BLOCKS):
                list(pool.map(Chain.tune, chains, [_BLOCK] * _CHAINS))
                advance()
        for attempt in range(1, _MOST_ROUNDS + 1):
            blocks = max(_FIRST_BLOCKS, trace.shape[1] // _BLOCK // 2)
            with progress(f"Sampling, round {attempt}", blocks) as advance:
                for block in range(blocks):
                    drawn = list(pool.map(Chain.draw_with_snapshots, chains, [_BLOCK] * _CHAINS))
                    trace = np.concatenate([trace, [rows for rows, _ in drawn]], axis=1)
                    snapshots += [snapshot for _, seen in drawn for snapshot in seen]
                    if block < _FIRST_BLOCKS:
                        accounts += [by_period(contacts, chain.state, edges) for chain in chains]
                    advance()
            # The first tenth goes, so that a slow start fades as the chains grow.
            kept = trace[:, trace.shape[1] // 10 :]
            convergence = _convergence(kept[..., : 3 + observed.earlier.any()], attempt)
            if _is_enough(convergence) or 1.5 * work * trace.shape[1] > _MOST_WORK:
                break

    draws = {name: np.exp(kept[..., k]) for k, name in enumerate(prior.NAMES)}
    draws["influence"] = 1 / draws["r"]
    draws["peer_share"] = kept[..., 4] / observed.adopting.sum()
    if observed.earlier.any():
        draws["earlier_contagious"] = expit(kept[..., 3])
    persuaded, expected = np.mean(accounts, axis=0)
    # In random order, so that any number of runs from the first on is a fair sample.
    picks = np.random.default_rng(seed).permutation(np.arange(len(snapshots) // 10, len(snapshots)))
    log_rates, bits = map(
        np.array, zip(*(snapshots[k] for k in picks[:_MOST_SNAPSHOTS]), strict=True)
    )
    contagious = np.unpackbits(bits, axis=1, count=len(contacts.opens)).view(bool)
    return Posterior(draws, persuaded, expected, convergence, np.exp(log_rates), contagious)


def _convergence(positions: np.ndarray, attempts: int) -> Convergence:
    draws = np.moveaxis(positions, -1, 0)
    with np.errstate(all="ignore"):  # a chain that never moved has no variance
        r_hat, effective = array_stats.rhat(draws).max(), array_stats.ess(draws).min()
    return Convergence(float(r_hat), float(effective), 0.0, attempts, "gibbs")


def _is_enough(convergence: Convergence) -> bool:
    return convergence.effective_draws >= _WANTED_EFFECTIVE and convergence.r_hat < _WANTED_R_HAT
