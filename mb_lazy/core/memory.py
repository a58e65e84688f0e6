"""How much memory one piece of work may plan to take."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

_SHARE = 0.75  # the rest is for the system and the user's own data
_IF_UNKNOWN = 16 * 10**9
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def usable_bytes() -> int:
    """By the least of the machine's memory, a container's limit and the limit of this process."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return int(_SHARE * min((limit for limit in limits if limit > 0), default=_IF_UNKNOWN))
