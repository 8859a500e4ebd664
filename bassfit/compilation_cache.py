"""Compiled code kept on disk between commands. A missing or damaged entry only costs time, once."""

import contextlib
import hashlib
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax
from jax import export
from jax.experimental.compilation_cache import compilation_cache

from bassfit import cache_folder
from bassfit.errors import BassfitError
from bassfit.files import write_files
from bassfit.precision import in_64_bits
from bassfit.version import source_digest

_DIGEST_BYTES = 32
_DAMAGED = "Error reading persistent compilation cache entry for '(.+?)'"
_UNUSABLE = "Error (reading|writing) persistent compilation"
_WIDE_VECTORS = {"xla_cpu_prefer_vector_width": 512}

_compiled: dict[str, Callable[..., Any]] = {}
_compiling = threading.RLock()
_prune_once = cache(cache_folder.prune)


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
    """Compile for arrays like `inputs`, or load the machine code of an earlier process."""
    lowered = jax.jit(function).lower(*inputs)
    if cache_folder.process_is_ours:
        warnings.filterwarnings("ignore", _UNUSABLE)
    with _compiling, _our_cache(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", _UNUSABLE)
        warnings.filterwarnings("error", _DAMAGED)
        try:
            return in_64_bits(lowered.compile(_WIDE_VECTORS))
        except UserWarning as damage:
            module = re.findall(_DAMAGED, str(damage))[0]
        # JAX would leave a damaged entry in place, and compile again every time.
        for entry in Path(jax.config.jax_compilation_cache_dir).glob(f"{module}-*"):
            with contextlib.suppress(OSError):
                entry.unlink()
        warnings.filterwarnings("ignore", _UNUSABLE)
        return in_64_bits(lowered.compile(_WIDE_VECTORS))


def traced_once(name: str, trace: Callable[[], export.Exported]) -> export.Exported:
    """The function that `trace` gives, from disk if it is there."""
    if (folder := cache_folder.folder_for("traced")) is None:
        return trace()
    path = folder / hashlib.sha256((name + _code_version()).encode()).hexdigest()
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if hashlib.sha256(content).digest() == digest:
            return export.deserialize(bytearray(content))
    content = bytes(trace().serialize())
    with contextlib.suppress(BassfitError, OSError):
        write_files({path: hashlib.sha256(content).digest() + content})
    _prune_once()
    return export.deserialize(bytearray(content))


@contextlib.contextmanager
def _our_cache() -> Iterator[None]:
    """Point JAX's cache of machine code at our folder meanwhile, unless the user has set it up.

    The setting is the whole process's, so it is put back: the user's functions are not for us.
    """
    if jax.config.jax_compilation_cache_dir or not (folder := cache_folder.folder_for("compiled")):
        yield
        return
    theirs = jax.config.jax_persistent_cache_min_compile_time_secs
    _set_cache(str(folder), 0.05)
    try:
        yield
    finally:
        if not cache_folder.process_is_ours:
            _set_cache(None, theirs)


def _set_cache(folder: str | None, least_seconds: float) -> None:
    jax.config.update("jax_compilation_cache_dir", folder)
    jax.config.update("jax_persistent_cache_min_compile_time_secs", least_seconds)
    compilation_cache.reset_cache()


@cache
def _code_version() -> str:
    libraries = [version(name) for name in ("jax", "jaxlib", "pymc", "pytensor", "blackjax")]
    return f"{source_digest()} {libraries} {jax.default_backend()}"
