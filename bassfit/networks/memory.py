"""Refusing work that would not fit in memory, before it starts."""

import os
import re
from contextlib import suppress
from pathlib import Path

from bassfit.errors import BassfitError
from bassfit.wording import amount

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_bytes() -> float:
    """The least that the machine and its container allow; inf where the system does not say."""
    limits = [float("inf")]
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError):
        free = re.findall(r"MemAvailable: +(\d+)", Path("/proc/meminfo").read_text())
        limits += [1024 * int(kilobytes) for kilobytes in free]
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
