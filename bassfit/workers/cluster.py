"""A Dask cluster's workers, and what to say when they or their scheduler are not there."""

import asyncio
import logging
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from bassfit.errors import BassfitError
from bassfit.version import source_digest
from bassfit.workers.batch import Done, Job, run_batch_elsewhere
from bassfit.workers.threads import Submit, Workers

_CONNECTING_SECONDS = 10
_SILENT_SECONDS = 60  # a scheduler that does not answer for this long is taken as lost
_WATCHING_SECONDS = 1.0


class Cluster(Workers):
    """The workers of a Dask cluster. Dask runs again whatever a lost worker had in hand."""

    def __init__(self, client: Any) -> None:
        super().__init__(1)
        self._client, self._address = client, client.scheduler.address
        self._count_threads()

    @property
    def count(self) -> int:
        return max(self._count, 1)

    def _count_threads(self) -> None:
        try:
            if self._client.status != "running":
                raise OSError("the client is not connected")
            threads = sum(self._client.nthreads(callback_timeout=_SILENT_SECONDS).values())
        except Exception as error:  # a client that is closing fails in many ways
            raise self._lost() from error
        if self._count and not threads:
            print(f"bassfit: waiting for a worker to join {self._address}", file=sys.stderr)
        self._count = threads

    @contextmanager
    def _submitter(self, wake: Callable[[Exception | None], None]) -> Iterator[Submit]:
        ended = threading.Event()

        def watch() -> None:
            """Look now and then at how many workers there are.

            Workers come and go, and no future says so.
            """
            try:
                while not ended.wait(_WATCHING_SECONDS):
                    self._count_threads()
                    wake(None)
            except BassfitError as error:
                wake(error)

        def submit(jobs: list[Job]) -> Any:
            # Scattered data would die with its worker, so each batch carries its own.
            batch = partial(run_batch_elsewhere, jobs, source_digest())
            try:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", message="Sending large graph")
                    return self._client.submit(_bassfit_batch, batch, pure=False)
            except Exception as error:
                if self._client.status == "running":
                    raise
                raise self._lost() from error

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield submit
        finally:
            ended.set()

    def _next_size(self, done: Done, size: int) -> int:
        return done.next_size(size)

    def _result(self, future: Any, alone: bool) -> Done:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            fatal = BassfitError(
                "several workers in a row died while they held this job. Look in their logs, "
                "give them more memory if they ran out, and run again."
            )
            return Done([fatal] if alone else [], float("inf"))
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or self._client.status != "running":
                raise self._lost() from error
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
def connected(address: str) -> Iterator[Any]:
    """A client of our own. Its faults become our errors, so Dask's log of them is turned off."""
    try:
        from distributed import Client
    except ImportError as error:
        raise BassfitError(
            "a cluster needs Dask, which is not installed. Run: pip install distributed"
        ) from error
    with _unlogged("distributed", "distributed.client", "tornado.application", "asyncio"):
        try:
            if not address.startswith("inproc://"):
                with ThreadPoolExecutor(1) as thread:  # a notebook's own thread has a loop running
                    thread.submit(asyncio.run, _greet(address)).result()
            client = Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
        except Exception as error:  # another service may answer with anything
            raise BassfitError(
                f"no Dask scheduler answers at {address!r}. Start one with `dask scheduler`, and "
                "give the address that it prints for itself, such as tcp://127.0.0.1:8786, and "
                "not its dashboard's or a worker's."
            ) from (error if isinstance(error, OSError) else None)
        try:
            yield client
        finally:
            with suppress(Exception):
                client.close(timeout=_CONNECTING_SECONDS)


async def _greet(address: str) -> None:
    """Check that a scheduler answers.

    A client's own timeout does not cover the handshake, so it would hang on a wrong port.
    """
    from distributed import Security, rpc
    from distributed.comm import get_address_host_port

    if not 0 < get_address_host_port(address)[1] < 2**16:
        raise ValueError("no such port")
    security = Security().get_connection_args("client")
    async with asyncio.timeout(_CONNECTING_SECONDS), rpc(address, connection_args=security) as peer:
        if (await peer.identity())["type"] != "Scheduler":
            raise ValueError("not a scheduler")


@contextmanager
def _unlogged(*names: str) -> Iterator[None]:
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _bassfit_batch(batch: Callable[[], Done]) -> Done:
    """Run a batch on a worker.

    Dask's dashboard shows this name, and Dask does not search inside `batch` for its keys.
    """
    return batch()
