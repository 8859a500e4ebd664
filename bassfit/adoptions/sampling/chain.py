"""One Markov chain: its start, the tuning of its steps, and its draws."""

import numpy as np

from bassfit.adoptions.sampling import prior
from bassfit.adoptions.sampling.contacts import Contacts
from bassfit.adoptions.sampling.machine_code import sweeps
from bassfit.adoptions.sampling.recoveries import empty_stretches
from bassfit.adoptions.sampling.sweep import DURATIONS, TRIES, State, Walk

_ACCEPTANCE = 0.3
_TUNING_SWEEPS = 10
_SWEEPS_A_SNAPSHOT = 5


class Chain:
    def __init__(self, contacts: Contacts, rng: np.random.Generator) -> None:
        self._contacts, self._rng = contacts, rng
        size, centres = len(contacts.opens), prior.log_medians(contacts.span)
        # Chains start far apart, so that their agreement means something.
        position = np.append(centres, 0) + rng.uniform(-1.5, 1.5, 4)
        times = contacts.closes - rng.random(size) * (contacts.closes - contacts.opens)
        durations = rng.exponential(np.exp(-position[2]), size)
        self.state = State(position, times, durations, np.zeros(size), empty_stretches(contacts))
        self._walk = Walk(centres, prior.SPREADS, np.zeros((3, 4, 4)), np.zeros(3))
        self._free = 4 if contacts.earlier.any() else 3
        self._log_steps = np.zeros(3)
        self._covariance = np.eye(self._free) * 0.1
        self._warm_up = np.zeros((0, 5))

    def tune(self, count: int) -> None:
        """Sweep while fitting the steps' shape and length to the posterior."""
        for _ in range(count // _TUNING_SWEEPS):
            self._shape_steps()
            self._walk.accepted[:] = 0
            self._warm_up = np.concatenate([self._warm_up, self.draw(_TUNING_SWEEPS)])
            rounds = len(self._warm_up) / _TUNING_SWEEPS
            taken = self._walk.accepted / np.array(TRIES) / _TUNING_SWEEPS
            self._log_steps += (taken - _ACCEPTANCE) * 4 / np.sqrt(rounds)
            if rounds >= 6:
                recent = self._warm_up[len(self._warm_up) // 2 :, : self._free]
                self._covariance = 0.6 * self._covariance + 0.4 * np.cov(recent.T)

    def draw(self, count: int) -> np.ndarray:
        """Draw `count` rows of the position and the number of converts."""
        trace = np.empty((count, 5))
        sweeps(self._rng, self._contacts, self.state, self._walk, trace)
        return trace

    def draw_with_snapshots(
        self, count: int
    ) -> tuple[np.ndarray, list[tuple[np.ndarray, np.ndarray]]]:
        """Draw, and every few sweeps keep the log rates and who ends up contagious, in bits."""
        traces, snapshots, state = [], [], self.state
        for done in range(0, count, _SWEEPS_A_SNAPSHOT):
            traces.append(self.draw(min(_SWEEPS_A_SNAPSHOT, count - done)))
            contagious = state.times + state.durations > self._contacts.span
            snapshots.append((state.position[:3].copy(), np.packbits(contagious)))
        return np.concatenate(traces), snapshots

    def _shape_steps(self) -> None:
        for move, step in enumerate(np.exp(self._log_steps)):
            free = 2 if move == DURATIONS else self._free
            given_the_rest = np.linalg.inv(np.linalg.inv(self._covariance)[:free, :free])
            self._walk.shapes[move, :free, :free] = step * np.linalg.cholesky(given_the_rest)
