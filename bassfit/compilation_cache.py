"""Compiled code kept on disk between commands. A missing or damaged entry only costs time, once."""

import contextlib
import hashlib
import os
import re
import threading
import warnings
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax
from jax import export
from jax.experimental.compilation_cache import compilation_cache
from platformdirs import user_cache_dir

from bassfit.errors import BassfitError
from bassfit.files import write_files
from bassfit.precision import in_64_bits
from bassfit.version import source_digest

_DIGEST_BYTES = 32
_DAMAGED = "Error reading persistent compilation cache entry for '(.+?)'"
_WIDE_VECTORS = {"xla_cpu_prefer_vector_width": 512}

_compiled: dict[str, Callable[..., Any]] = {}
_compiling = threading.RLock()


def cache_folder() -> Path | None:
    """$BASSFIT_CACHE, or `bassfit` in the user's cache folder. None if they have no home."""
    if chosen := os.environ.get("BASSFIT_CACHE"):
        return Path(chosen)
    with contextlib.suppress(KeyError, RuntimeError):
        if (folder := Path(user_cache_dir("bassfit", appauthor=False))).is_absolute():
            return folder
    return None


def compiled_once(
    name: str, build: Callable[[], Callable[..., Any]], *inputs: Any
) -> Callable[..., Any]:
    """The function that `build` gives, compiled in 64 bits for arrays shaped like `inputs`.

    Only building needs PyMC and BlackJAX, so a later command does not even import them.
    """
    name = f"{name} {[leaf.shape for leaf in jax.tree.leaves(inputs)]}"
    if name not in _compiled:
        with _compiling:
            if name not in _compiled:
                trace = in_64_bits(lambda: export.export(jax.jit(build()))(*inputs))
                _compiled[name] = compiled(traced_once(name, trace).call, *inputs)
    return _compiled[name]


@in_64_bits
def compiled(function: Callable[..., Any], *inputs: Any) -> Callable[..., Any]:
    """JAX would leave a damaged entry of its cache in place, and compile again every time."""
    _keep_compilations()
    lowered = jax.jit(function).lower(*inputs)
    with _compiling, warnings.catch_warnings():
        warnings.filterwarnings("error", _DAMAGED)
        try:
            return in_64_bits(lowered.compile(_WIDE_VECTORS))
        except UserWarning as damage:
            module = re.findall(_DAMAGED, str(damage))[0]
    for entry in Path(jax.config.jax_compilation_cache_dir).glob(f"{module}-*"):
        with contextlib.suppress(OSError):
            entry.unlink()
    return in_64_bits(lowered.compile(_WIDE_VECTORS))


def traced_once(name: str, trace: Callable[[], export.Exported]) -> export.Exported:
    """The function that `trace` gives, from disk if it is there."""
    if (folder := cache_folder()) is None:
        return trace()
    path = folder / "traced" / hashlib.sha256((name + _code_version()).encode()).hexdigest()
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if hashlib.sha256(content).digest() == digest:
            return export.deserialize(bytearray(content))
    content = bytes(trace().serialize())
    with contextlib.suppress(BassfitError, OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_files({path: hashlib.sha256(content).digest() + content})
    return export.deserialize(bytearray(content))


@cache
def _keep_compilations() -> None:
    """Turn on JAX's own cache of machine code, unless the user has set it up already."""
    if jax.config.jax_compilation_cache_dir or (folder := cache_folder()) is None:
        return
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / "compiled").mkdir(exist_ok=True)
    except OSError:
        return
    warnings.filterwarnings("ignore", message="Error (reading|writing) persistent compilation")
    jax.config.update("jax_compilation_cache_dir", str(folder / "compiled"))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.05)
    compilation_cache.reset_cache()


@cache
def _code_version() -> str:
    libraries = [version(name) for name in ("jax", "jaxlib", "pymc", "pytensor", "blackjax")]
    return f"{source_digest()} {libraries} {jax.default_backend()}"
