"""Further processes on this machine, beside threads of this one."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from bassfit.errors import BassfitError
from bassfit.version import source_digest
from bassfit.workers.batch import Done, Job, OtherCode, run_batch, run_batch_elsewhere
from bassfit.workers.threads import QUEUED, Submit, Workers


class Processes(Workers):
    """This process works too, since it has already loaded all that the others must load."""

    def __init__(self, count: int, processes: int) -> None:
        super().__init__(count)
        self._processes = processes

    @contextmanager
    def _submitter(self, wake: Callable[[Exception | None], None]) -> Iterator[Submit]:
        # Loky never forks, which JAX forbids, and needs no `__main__` guard in a user's script.
        from loky import ProcessPoolExecutor

        threads = self.count - self._processes
        here = ThreadPoolExecutor(threads, "bassfit")
        with _interrupts_held():
            others = ProcessPoolExecutor(
                self._processes,
                initializer=_follow,
                initargs=(os.getpid(),),
                env={"OMP_NUM_THREADS": "1"},
            )
        own: list[Any] = []

        def submit(jobs: list[Job]) -> Any:
            own[:] = [future for future in own if not future.done()]
            if len(own) < QUEUED * threads:
                own.append(here.submit(run_batch, jobs))
                return own[-1]
            with _interrupts_held():
                return others.submit(run_batch_elsewhere, jobs, source_digest())

        try:
            yield submit
        except (BrokenExecutor, OtherCode) as error:
            raise BassfitError(
                "a worker process died, or bassfit changed during the run. Run again, with fewer "
                "--workers if memory ran out."
            ) from error
        finally:
            others.shutdown(kill_workers=True)
            here.shutdown(cancel_futures=True)

    def _next_size(self, done: Done, size: int) -> int:
        return done.next_size(size)

    def _drop(self, futures: list[Any]) -> None:
        """They end with their pools."""


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Processes started meanwhile inherit this, so Ctrl-C draws no traceback from them."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow(caller: int) -> None:
    """Leave Ctrl-C to the caller, and end with it even if it is killed."""
    import psutil

    def end_with_the_caller() -> None:
        with suppress(psutil.Error):
            psutil.Process(caller).wait()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_caller, daemon=True).start()
