"""One BLAS thread during our own work, which leaves the user's setting as it is.

BLAS rounds by its number of threads, so a worker's result would differ from the caller's. Our
matrices are also too small to gain from more, and idle ones spin on the cores that we need.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from importlib import import_module
from typing import Any

from threadpoolctl import ThreadpoolController

_changing = threading.Lock()
_limits: list[Any] = []  # the setting is the whole process's, so the last to leave restores it


@contextmanager
def one_blas_thread() -> Iterator[None]:
    with _changing:
        _limits.append(None if _limits else _apart(partial(_libraries().limit, limits=1)))
    try:
        yield
    finally:
        with _changing:
            if limit := _limits.pop():
                _apart(limit.restore_original_limits)


def _apart(change: Callable[[], Any]) -> Any:
    """Once a thread has changed the setting, threadpoolctl ignores all others while it lives."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(change).result()


@cache
def _libraries() -> ThreadpoolController:
    import_module("numpy")  # only what is loaded can be found
    return ThreadpoolController().select(user_api="blas")
