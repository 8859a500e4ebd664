"""Work on a thread, which tells the page how it goes, and stops once the page stops listening."""

import asyncio
import json
import sys
import threading
import time
import traceback
from collections.abc import AsyncIterator, Callable, Generator
from contextlib import closing, suppress
from typing import Any

from bassfit.errors import BassfitError
from bassfit.progress import watched

type Event = dict[str, Any]
type Work = Generator[Event]

THREAD_NAME = "bassfit app job"
_PULSE = 0.25  # seconds between empty lines, by which we learn that the page has left


class _Unwanted(BaseException):
    """Stops work that the page no longer wants.

    Not an Exception, or a portfolio would take it for one series' failure, and go on.
    """


class Jobs:
    def __init__(self) -> None:
        self._closed = threading.Event()

    def close(self) -> None:
        self._closed.set()

    def start(self, work: Work, hear: Callable[[Event | None], object]) -> Callable[[], None]:
        """Run `work` on a thread.

        `hear` gets each event, and then None. The result stops the work at its next step.
        """
        unwanted = threading.Event()

        def tell(event: Event) -> None:
            if unwanted.is_set() or self._closed.is_set():
                raise _Unwanted
            hear(event)

        def run() -> None:
            with suppress(_Unwanted):
                try:
                    with watched(lambda *step: tell({"progress": step})), closing(work):
                        for event in work:
                            tell(event)
                except _Unwanted:
                    raise
                except BaseException as error:  # a library's panic is no Exception
                    tell({"error": message_of(error)})
            hear(None)

        threading.Thread(target=run, name=THREAD_NAME, daemon=True).start()
        return unwanted.set

    async def until_closed(self, body: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
        """Pass a request's body on, but give up once the app is stopping."""
        while True:
            arriving = asyncio.ensure_future(anext(body, None))
            while not (await asyncio.wait([arriving], timeout=_PULSE))[0]:
                if self._closed.is_set():
                    break
            if self._closed.is_set():
                arriving.cancel()
                raise BassfitError("the app is stopping.")
            if (piece := arriving.result()) is None:
                return
            yield piece

    async def lines(self, work: Work) -> AsyncIterator[str]:
        """The events, as one line of JSON each."""
        loop, heard = asyncio.get_running_loop(), asyncio.Queue[Event | None]()

        def hear(event: Event | None) -> None:
            with suppress(RuntimeError):  # the server has stopped
                loop.call_soon_threadsafe(heard.put_nowait, event)

        stop = self.start(work, hear)
        try:
            while not self._closed.is_set():
                try:
                    async with asyncio.timeout(_PULSE):
                        event = await heard.get()
                except TimeoutError:
                    yield "\n"
                    continue
                if event is None:
                    return
                yield json.dumps(event) + "\n"
        finally:
            stop()


def all_ended(within: float) -> bool:
    """Wait that many seconds at most for every job to end."""
    deadline = time.monotonic() + within
    threads = [thread for thread in threading.enumerate() if thread.name == THREAD_NAME]
    for thread in threads:
        thread.join(max(deadline - time.monotonic(), 0))
    return not any(thread.is_alive() for thread in threads)


def message_of(error: BaseException) -> str:
    if isinstance(error, BassfitError):
        return str(error)
    if isinstance(error, MemoryError):
        return "memory ran out. Close other programs, or use a smaller file or a shorter horizon."
    if sys.flags.dev_mode:
        traceback.print_exception(error)
    return (
        f"a fault in bassfit ({type(error).__name__}: {error}). Please report it, with what the "
        "terminal shows when PYTHONDEVMODE=1 is set."
    )
