"""Further processes on this machine, beside threads of this one."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from bassfit.errors import BassfitError
from bassfit.version import source_digest
from bassfit.workers.batch import Done, Job, OtherCode, run_batch, run_batch_elsewhere
from bassfit.workers.threads import QUEUED, Submit, Workers


class Processes(Workers):
    """Worker processes on this machine.

    This process works too, since it has already loaded all that the others must load.
    """

    def __init__(self, count: int, processes: int) -> None:
        super().__init__(count)
        self._processes = processes

    @contextmanager
    def _submitter(self, wake: Callable[[Exception | None], None]) -> Iterator[Submit]:
        # Loky never forks, which JAX forbids, and needs no `__main__` guard in a user's script.
        from loky import ProcessPoolExecutor

        threads = self.count - self._processes
        here = ThreadPoolExecutor(threads, "bassfit")
        others = ProcessPoolExecutor(
            self._processes,
            initializer=_follow,
            initargs=(os.getpid(),),
            # Loky weighs a worker before JAX loads, and would restart it as a leak once it has.
            env={"OMP_NUM_THREADS": "1", "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"},
        )
        own: list[Any] = []

        def submit(jobs: list[Job]) -> Any:
            own[:] = [future for future in own if not future.done()]
            if len(own) < QUEUED * threads:
                own.append(here.submit(run_batch, jobs))
                return own[-1]
            return others.submit(run_batch_elsewhere, jobs, source_digest())

        try:
            with _interrupts_ignored():
                others.submit(int)  # the first job starts them all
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
        """Leave the futures alone, since they end with their pools."""


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Ignore Ctrl-C meanwhile.

    Processes started meanwhile inherit this, so Ctrl-C draws no traceback as they load.
    """
    before = signal.getsignal(signal.SIGINT)
    if before is None or threading.current_thread() is not threading.main_thread():
        yield  # the handler is not ours to change
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _follow(caller: int) -> None:
    """Leave Ctrl-C to the caller, and end with it even if it is killed."""
    import psutil

    def end_with_the_caller() -> None:
        with suppress(psutil.Error):
            parent = psutil.Process(caller)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_caller, daemon=True).start()
