"""Numba's machine code, kept in our cache folder. A damaged entry only costs time, once."""

from contextlib import suppress
from typing import Any

from numba.core import config
from numba.core.caching import FunctionCache

from bassfit.cache_folder import folder_for


class _ForgivingCache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged entry raises errors of many kinds
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)


def kept_on_disk[Compiled](function: Compiled) -> Compiled:
    """Do what `njit(cache=True)` does, but in our folder. The user's own setting is untouched."""
    if folder := folder_for("numba"):
        dispatcher: Any = function
        settings: Any = config
        theirs, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)
        try:
            with suppress(RuntimeError):  # there may be nowhere to write
                dispatcher._cache = _ForgivingCache(dispatcher.py_func)
        finally:
            settings.CACHE_DIR = theirs
    return function
