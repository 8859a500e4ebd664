"""Several jobs that travel to a worker together, so that they pay for the trip."""

import multiprocessing
import sys
import time
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any, NamedTuple

from bassfit.blas import one_blas_thread
from bassfit.version import source_digest

type Job = Callable[[], Any]

_SECONDS = 0.5  # a batch's aim: long beside the trip, and little to lose or to wait for at the end
_LARGEST = 64

# True within a job, whose own threads would only take cores from the other workers.
has_one_core = ContextVar("has_one_core", default=False)


class OtherCode(Exception):
    """A worker's bassfit is not the caller's, so its results would differ."""


class Done(NamedTuple):
    """What came of a batch's first jobs. Any others are still to do.

    A job's own exception travels as a value, to be told from a fault of the workers.
    """

    outcomes: list[Any]
    seconds: float

    def next_size(self, size: int) -> int:
        """Choose the size of the next batch.

        It grows by steps, since one quick job says little about the rest.
        """
        fitting = int(_SECONDS * len(self.outcomes) / max(self.seconds, 1e-9))
        return max(min(fitting, 2 * size, _LARGEST), 1)


@one_blas_thread()
def run_batch(jobs: Sequence[Job]) -> Done:
    """Run jobs one after another.

    Slow jobs among quick ones end the batch early, so that other workers can share them.
    """
    outcomes, start = [], time.perf_counter()
    for job in jobs:
        token = has_one_core.set(True)
        try:
            outcomes.append(job())
        except Exception as error:
            outcomes.append(error)
        finally:
            has_one_core.reset(token)
        if time.perf_counter() - start > 2 * _SECONDS:
            break
    return Done(outcomes, time.perf_counter() - start)


def run_batch_elsewhere(jobs: Sequence[Job], digest: str) -> Done:
    if digest != source_digest():
        raise OtherCode("a worker has other code")
    if multiprocessing.parent_process() and sys.stderr and sys.stderr.isatty():
        # The terminal may be the caller's, and each fit would draw its progress over theirs.
        sys.stderr.isatty = lambda: False  # type: ignore[method-assign]
    return run_batch(jobs)
