"""Running independent jobs on local cores or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any

from joblib import cpu_count

from bassfit.errors import BassfitError
from bassfit.workers.cluster import Cluster, connected
from bassfit.workers.processes import Processes
from bassfit.workers.threads import Workers

__all__ = ["Workers", "check_workers", "workers_for"]

# A short fit is mostly NumPy under the GIL, so only processes make use of every core. One takes
# about as long to start as this many such fits, and has its own memory.
_JOBS_TO_PAY_FOR_A_PROCESS = 60


@contextmanager
def workers_for(client: Any = None, count: int | None = None, jobs: int = 0) -> Iterator[Workers]:
    """The workers of a Dask client or a scheduler's address; or else `count` local ones.

    As many of those are processes as there are `jobs` to pay for, and the rest are threads.
    """
    check_workers(client, count)
    if client is None:
        count = int(count or cpu_count())
        processes = min(count, jobs // _JOBS_TO_PAY_FOR_A_PROCESS) - 1
        yield Processes(count, processes) if processes > 0 else Workers(count)
    elif isinstance(client, str):
        with connected(client) as own:
            yield Cluster(own)
    else:
        yield Cluster(client)


def check_workers(client: Any, count: int | None = None) -> None:
    if count is not None and (not isinstance(count, Integral) or count < 1):
        raise BassfitError(f"workers is {count!r}, but must be a whole number, one or more.")
    if client is None:
        return
    if count is not None:
        raise BassfitError(
            "workers counts local ones, and a cluster brings its own. Leave out one of the two."
        )
    if isinstance(client, str):
        return
    if not hasattr(client, "nthreads"):
        raise BassfitError(
            f"client is a {type(client).__name__}. Give a distributed.Client, or a scheduler's "
            "address such as 'tcp://127.0.0.1:8786'."
        )
    if client.status != "running":
        raise BassfitError("the Dask client is not connected. Make a new one.")
