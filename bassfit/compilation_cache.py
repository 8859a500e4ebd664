"""Compiled code kept on disk between commands. A missing or damaged entry only costs time."""

import contextlib
import hashlib
import os
import warnings
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path

import jax
from jax import export
from jax.experimental.compilation_cache import compilation_cache
from platformdirs import user_cache_dir

from bassfit.errors import BassfitError
from bassfit.files import write_files
from bassfit.version import source_digest

_DIGEST_BYTES = 32


def cache_folder() -> Path:
    """$BASSFIT_CACHE, or `bassfit` in the user's cache folder."""
    return Path(os.environ.get("BASSFIT_CACHE") or user_cache_dir("bassfit", appauthor=False))


@cache
def keep_compilations() -> None:
    """Turn on JAX's own cache of machine code, unless the user has set it up already."""
    if jax.config.jax_compilation_cache_dir:
        return
    try:
        cache_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        (cache_folder() / "compiled").mkdir(exist_ok=True)
    except OSError:
        return
    warnings.filterwarnings("ignore", message="Error (reading|writing) persistent compilation")
    jax.config.update("jax_compilation_cache_dir", str(cache_folder() / "compiled"))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.1)
    compilation_cache.reset_cache()


def traced_once(name: str, trace: Callable[[], export.Exported]) -> export.Exported:
    """The function that `trace` gives, from disk if it is there.

    Tracing is what needs PyMC and BlackJAX, so a later command does not even import them.
    """
    key = hashlib.sha256((name + _code_version()).encode()).hexdigest()
    path = cache_folder() / "traced" / key
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if hashlib.sha256(content).digest() == digest:
            return export.deserialize(bytearray(content))
    content = bytes(trace().serialize())
    with contextlib.suppress(BassfitError, OSError):
        write_files({path: hashlib.sha256(content).digest() + content})
    return export.deserialize(bytearray(content))


@cache
def _code_version() -> str:
    libraries = [version(name) for name in ("jax", "jaxlib", "pymc", "pytensor", "blackjax")]
    return f"{source_digest()} {libraries} {jax.default_backend()}"
