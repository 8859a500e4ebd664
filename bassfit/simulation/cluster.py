"""A simulation's runs, shared out among the workers of a Dask cluster."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bassfit.networks.ensemble import Ensemble, batch_size
from bassfit.progress import progress
from bassfit.workers import workers_for

_SHARES = 4  # for each worker. Every share carries the network, and a lost one is played again.


@dataclass(frozen=True, eq=False)
class ClusterEnsemble(Ensemble):
    client: Any

    def collect(
        self, runs: range, *fields: str, reduce: Callable[..., np.ndarray] = np.asarray
    ) -> np.ndarray:
        """Play the runs on the cluster, as `Ensemble.collect` does once the client is closed."""
        play = partial(Ensemble(self.network, self.scenario, self.seed).collect, reduce=reduce)
        if getattr(self.client, "status", "running") != "running":
            return play(runs, *fields)
        with workers_for(self.client) as team:
            batch = batch_size(self.network)
            size = batch * math.ceil(len(runs) / (batch * _SHARES * team.count))
            jobs = [
                partial(play, runs[at : at + size], *fields) for at in range(0, len(runs), size)
            ]
            with progress("Simulating", len(jobs)) as advance:
                return np.concatenate(team.results(jobs, advance))
