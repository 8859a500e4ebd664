"""The sampler's loop, compiled once and kept on disk."""

import hashlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numba import njit

from bassfit.adoptions.sampling.contacts import Contacts
from bassfit.adoptions.sampling.likelihood import exposure_of
from bassfit.adoptions.sampling.sweep import State, Walk, sweep
from bassfit.numba_cache import kept_on_disk

_SOURCES = ("contacts.py", "likelihood.py", "recoveries.py", "sweep.py", "times.py")


def _compile(digest: str) -> Callable[..., str]:
    def sweeps(
        rng: np.random.Generator, contacts: Contacts, state: State, walk: Walk, trace: np.ndarray
    ) -> str:
        """Fill each row of `trace` with a sweep's position and its count of converts."""
        exposure_of(contacts, state.times, state.durations, state.pressures)
        for row in trace:
            row[4] = sweep(rng, contacts, state, walk)
            for k in range(4):
                row[k] = state.position[k]
        # Numba's cache watches this file and this closure, but not the functions that it calls.
        return digest

    return kept_on_disk(njit(nogil=True, error_model="numpy")(sweeps))


_code = b"".join(Path(__file__).with_name(name).read_bytes() for name in _SOURCES)
sweeps = _compile(hashlib.sha256(_code).hexdigest())
