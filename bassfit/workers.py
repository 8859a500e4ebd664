"""Running independent jobs on local cores or on a Dask cluster."""

import multiprocessing
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from numbers import Integral
from queue import SimpleQueue
from typing import Any, NamedTuple

from joblib import cpu_count

from bassfit.errors import BassfitError
from bassfit.version import source_digest

_CONNECTING_SECONDS = 10
_MOST_THREADS = 8  # a fit holds the GIL for up to a tenth of its time, so more would queue for it
_QUEUED = 3  # jobs for each worker: enough that none waits, and few enough for flat memory


class _Raised(NamedTuple):
    """A job's own exception. It travels as a value, to be told from the cluster's faults."""

    error: Exception


class _OtherCode(Exception):
    """A worker's bassfit is not the caller's, so its results would differ."""


class Workers:
    """Threads on this machine. JAX releases the GIL, and threads share one compilation."""

    def __init__(self, count: int) -> None:
        self._count = count

    @property
    def count(self) -> int:
        """How many jobs can run at once."""
        return self._count

    def outcomes[Key, Result](
        self, jobs: Iterable[tuple[Key, Callable[[], Result]]]
    ) -> Iterator[tuple[Key, Result | Exception]]:
        """Each job's key with its result, or with what it raised, as it finishes."""
        waiting, running = iter(jobs), dict[Any, Key]()
        finished: SimpleQueue[Any] = SimpleQueue()
        with self._submitter() as submit:
            try:
                while True:
                    for key, job in islice(waiting, max(_QUEUED * self.count - len(running), 0)):
                        future = submit(job)
                        running[future] = key
                        future.add_done_callback(finished.put)
                    if not running:
                        return
                    future = finished.get()
                    result = self._result(future)
                    yield running.pop(future), result.error if type(result) is _Raised else result
            finally:
                self._drop(list(running))

    def results[Result](
        self, jobs: Sequence[Callable[[], Result]], advance: Callable[[], None] = lambda: None
    ) -> list[Result]:
        """The results in order, with `advance` called after each. One failure stops them all."""
        found = {}
        for number, outcome in self.outcomes(enumerate(jobs)):
            if isinstance(outcome, Exception):
                raise outcome
            found[number] = outcome
            advance()
        return [found[number] for number in range(len(jobs))]

    @contextmanager
    def _submitter(self) -> Iterator[Callable[[Callable[[], Any]], Any]]:
        with ThreadPoolExecutor(self.count, "bassfit") as pool:
            yield lambda job: pool.submit(_attempt, job)

    def _result(self, future: Any) -> Any:
        return future.result()

    def _drop(self, futures: list[Any]) -> None:
        for future in futures:
            future.cancel()


class _Processes(Workers):
    """For machines with many cores. Loky needs no `__main__` guard in a user's script."""

    @contextmanager
    def _submitter(self) -> Iterator[Callable[[Callable[[], Any]], Any]]:
        from joblib.externals.loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(self.count, env={"OMP_NUM_THREADS": "1"})
        try:
            yield lambda job: pool.submit(_bassfit_job, job, source_digest())
        except (BrokenExecutor, _OtherCode) as error:
            raise BassfitError(
                "a worker process died, or bassfit changed during the run. Run again, with fewer "
                "--workers if memory ran out."
            ) from error
        finally:
            pool.shutdown(kill_workers=True)

    def _drop(self, futures: list[Any]) -> None:
        """They end with the processes."""


class _Cluster(Workers):
    """Dask's workers. Dask runs again whatever a lost worker had in hand."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._address = client.scheduler.address
        if not self._threads():
            print(f"bassfit: waiting for a worker to join {self._address}", file=sys.stderr)

    @property
    def count(self) -> int:
        """Asked each time, since workers come and go."""
        return max(self._threads(), 1)

    def _threads(self) -> int:
        try:
            return sum(self._client.nthreads().values())
        except (OSError, RuntimeError) as error:
            raise self._lost() from error

    @contextmanager
    def _submitter(self) -> Iterator[Callable[[Callable[[], Any]], Any]]:
        def submit(job: Callable[[], Any]) -> Any:
            with warnings.catch_warnings():
                # Scattered data would die with its worker, so each job carries its own.
                warnings.filterwarnings("ignore", message="Sending large graph")
                return self._client.submit(_bassfit_job, job, source_digest(), pure=False)

        yield submit

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            return _Raised(
                BassfitError(
                    "several workers in a row died while they held this job. Look in their logs, "
                    "give them more memory if they ran out, and run again."
                )
            )
        except (CancelledError, OSError) as error:
            raise self._lost() from error
        except Exception as error:
            raise BassfitError(
                f"the cluster at {self._address} could not run bassfit ({error}). Install the "
                "same bassfit on its scheduler and workers as here, and start them again."
            ) from error

    def _drop(self, futures: list[Any]) -> None:
        for future in futures:
            future.release()

    def _lost(self) -> BassfitError:
        return BassfitError(
            f"the Dask scheduler at {self._address} went away or cancelled the work. Check the "
            "cluster, and run again."
        )


@contextmanager
def workers_for(client: Any = None, count: int | None = None, jobs: int = 0) -> Iterator[Workers]:
    """The workers of a Dask client or a scheduler's address; or else `count` local ones.

    A process takes seconds to start and has its own memory, so it needs many `jobs` to be worth it.
    """
    check_workers(client, count)
    if client is None:
        count = int(count or cpu_count())
        many = count > _MOST_THREADS and jobs > _MOST_THREADS * count
        yield (_Processes if many else Workers)(count)
    elif isinstance(client, str):
        with _connected(client) as own:
            yield _Cluster(own)
    else:
        yield _Cluster(client)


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


def _connected(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError as error:
        raise BassfitError(
            "a cluster needs Dask, which is not installed. Run: pip install distributed"
        ) from error
    try:
        # A client that is given a malformed address hangs when it closes.
        if (
            not address.startswith("inproc://")
            and not 0 < get_address_host_port(address)[1] < 2**16
        ):
            raise ValueError("no such port")
        return Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, TypeError, ValueError) as error:
        raise BassfitError(
            f"no Dask scheduler answers at {address!r}. Start one with `dask scheduler`, and give "
            "the address that it prints, such as tcp://127.0.0.1:8786."
        ) from error


def _attempt(job: Callable[[], Any]) -> Any:
    try:
        return job()
    except Exception as error:
        return _Raised(error)


def _bassfit_job(job: Callable[[], Any], digest: str) -> Any:
    if digest != source_digest():
        raise _OtherCode("a worker has other code")
    if multiprocessing.parent_process() and sys.stderr and sys.stderr.isatty():
        # The terminal may be the caller's, and each fit would draw its progress over theirs.
        sys.stderr.isatty = lambda: False  # type: ignore[method-assign]
    return _attempt(job)
