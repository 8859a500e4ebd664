"""The folder in which compiled code is kept between commands."""

import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_dir

from bassfit.files import as_path

_KINDS = ("traced", "compiled", "numba")
_MOST_BYTES = 300_000_000

process_is_ours = False  # set by the command, in whose process no code of the user's runs


def cache_folder() -> Path | None:
    """Return $BASSFIT_CACHE, or `bassfit` in the user's cache folder. None if they have no home."""
    if chosen := os.environ.get("BASSFIT_CACHE"):
        return as_path(chosen)
    with suppress(KeyError, RuntimeError):
        if (folder := Path(user_cache_dir("bassfit", appauthor=False))).is_absolute():
            return folder
    return None


def folder_for(kind: str) -> Path | None:
    """Make the folder for one kind of entry. None if that cannot be done."""
    if (folder := cache_folder()) is None:
        return None
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / kind).mkdir(exist_ok=True)
    except OSError:
        return None
    return folder / kind


def prune() -> None:
    """Delete the entries that were used longest ago, until the rest are within the limit."""
    entries, folder = [], cache_folder()
    for path in (x for kind in _KINDS if folder for x in (folder / kind).rglob("*")):
        with suppress(OSError):
            if path.is_file():
                status = path.stat()
                entries.append((max(status.st_atime, status.st_mtime), status.st_size, path))
    kept = 0
    for _, size, path in sorted(entries, reverse=True):
        if (kept := kept + size) > _MOST_BYTES:
            with suppress(OSError):
                path.unlink()
