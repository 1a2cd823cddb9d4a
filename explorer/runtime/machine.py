"""The cores and the memory that this process may use."""

import os
from contextlib import suppress
from pathlib import Path

import psutil

_CONTAINER = Path("/sys/fs/cgroup")


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def free_bytes() -> int:
    """The least of what the computer has free, and what `ulimit` and a container still allow."""
    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available]
    if psutil.LINUX:
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                room.append(limit - taken)
        for name in ("memory.max", "memory/memory.limit_in_bytes"):
            # The container's own count includes cached files, which give way when asked.
            with suppress(OSError, ValueError):
                room.append(int((_CONTAINER / name).read_text()) - used.rss)
    return max(0, int(min(room)))
