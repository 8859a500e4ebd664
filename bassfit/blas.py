"""One BLAS thread during our own work, which leaves the user's setting as it is.

BLAS rounds by its number of threads, so a worker's result would differ from the caller's. Our
matrices are also too small to gain from more, and idle ones spin on the cores that we need.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any

from threadpoolctl import OpenBLASController, ThreadpoolController

_changing = threading.Lock()
_earlier: list[list[int]] = []  # the setting is the whole process's: the last to leave restores it


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit NumPy's and SciPy's BLAS to one thread, until every such block has ended."""
    with _changing:
        _earlier.append([] if _earlier else _set_threads([1] * len(_libraries())))
    try:
        yield
    finally:
        with _changing:
            if counts := _earlier.pop():
                _set_threads(counts)


def _set_threads(counts: Sequence[int]) -> list[int]:
    """Set each library's threads, and return what they were."""
    before = [library.num_threads for library in _libraries()]
    # Once a thread has changed the setting, threadpoolctl ignores all others until that is cleared.
    OpenBLASController.clear_controlling_thread(force=True)
    for library, count in zip(_libraries(), counts, strict=True):
        library.set_num_threads(count)
    OpenBLASController.clear_controlling_thread()
    return before


@cache
def _libraries() -> list[Any]:
    import_module("scipy.linalg")  # only what is loaded can be found, and SciPy has its own BLAS
    return ThreadpoolController().select(user_api="blas").lib_controllers
