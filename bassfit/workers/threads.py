"""Handing out jobs and collecting their outcomes. By itself, it does so on threads."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from queue import SimpleQueue
from typing import Any

from bassfit.workers.batch import Done, Job, run_batch

type Submit = Callable[[list[Job]], Any]  # gives a future

QUEUED = 2  # batches for each worker: enough that none waits, and few enough for flat memory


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
    ) -> Generator[tuple[Key, Result | Exception]]:
        """Each job's key with its result, or with what it raised, as it finishes."""
        waiting, size, alone = iter(jobs), 1, False
        slow, suspects = deque[tuple[Key, Job]](), deque[tuple[Key, Job]]()
        running: dict[Any, list[tuple[Key, Job]]] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        with self._submitter(finished.put) as submit:

            def start(batch: list[tuple[Key, Job]]) -> None:
                future = submit([job for _, job in batch])
                running[future] = batch
                future.add_done_callback(finished.put)

            try:
                while True:
                    while len(running) < QUEUED * self.count:
                        batch = [slow.popleft()] if slow else list(islice(waiting, size))
                        if not batch:
                            break
                        start(batch)
                    # Dask blames a worker's death on all that it held, so each is tried by itself.
                    if not running and (alone := bool(suspects)):
                        start([suspects.popleft()])
                    if not running:
                        return
                    if isinstance(news := finished.get(), Exception):
                        raise news
                    if news is None:
                        continue
                    done = self._result(news, alone)
                    batch, size = running.pop(news), self._next_size(done, size)
                    (slow if done.outcomes else suspects).extend(batch[len(done.outcomes) :])
                    yield from zip((key for key, _ in batch), done.outcomes, strict=False)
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
    def _submitter(self, wake: Callable[[Exception | None], None]) -> Iterator[Submit]:
        """Yield a function that starts a batch.

        `wake` stops the work with an error; or, given None, has `count` looked at again.
        """
        with ThreadPoolExecutor(self.count, "bassfit") as pool:
            yield lambda jobs: pool.submit(run_batch, jobs)

    def _next_size(self, done: Done, size: int) -> int:
        """Choose batches of one job, since handing work to a thread costs nothing."""
        return 1

    def _result(self, future: Any, alone: bool) -> Done:
        """Return what came of a batch.

        It has no outcomes if workers died with it, and others may be to blame.
        """
        return future.result()

    def _drop(self, futures: list[Any]) -> None:
        for future in futures:
            future.cancel()
