"""Refusing work that would not fit in memory, before it starts."""

from contextlib import suppress
from pathlib import Path

import psutil

from bassfit.errors import BassfitError
from bassfit.wording import amount

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_bytes() -> float:
    """The least that the machine and its container allow."""
    limits = [psutil.virtual_memory().available]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def check_fits(needed: float, work: str, remedy: str = "Use a smaller network.") -> None:
    available = available_bytes()
    if needed > available:
        raise BassfitError(
            f"{work} needs about {amount(needed / 1e9, 2)} GB of memory, "
            f"and {amount(available / 1e9, 2)} GB is free. {remedy}"
        )
