"""The memory and the cores that this process may use."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

CGROUPS = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")


def cores() -> int:
    """The cores that we may run on, or fewer if a container allows less time than they have."""
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for words, _ in _limits("cpu", ("cpu.cfs_quota_us", "cpu.cfs_period_us"), ("cpu.max",)):
        counts += [math.ceil(words[0] / words[1])] if words[0] > 0 else []
    return min(counts)


def available() -> int:
    """The bytes left to this process: the least that the machine, a container or ulimit allows."""
    import psutil

    rooms = [psutil.virtual_memory().available]
    names = ("memory.limit_in_bytes", "memory.usage_in_bytes"), ("memory.max", "memory.current")
    for (limit, used), folder in _limits("memory", *names):
        rooms.append(limit - used + _reclaimable(folder / "memory.stat"))
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        limit = process.rlimit(psutil.RLIMIT_AS)[0]
        rooms += [] if limit == psutil.RLIM_INFINITY else [limit - process.memory_info().vms]
    return max(0, int(min(rooms)))


def _limits(controller: str, old: tuple[str, ...], new: tuple[str, ...]) -> Iterator[tuple[list[int], Path]]:
    """The numbers in some files of each control group above us, by their old names or their new."""
    try:
        lines = [line.split(":", 2) for line in OWN_CGROUPS.read_text().splitlines()]
    except OSError:
        return
    for _, controllers, path in lines:
        if controllers and controller not in controllers.split(","):
            continue
        root, names = (CGROUPS / controller, old) if controllers else (CGROUPS, new)
        own = Path(path.lstrip("/"))
        for folder in (root / above for above in (own, *own.parents)):
            with contextlib.suppress(OSError, ValueError):  # no such group here, or the limit is "max"
                yield [int(word) for name in names for word in (folder / name).read_text().split()], folder


def _reclaimable(statistics: Path) -> int:
    """Cached files count as used, but give way when memory is wanted."""
    try:
        values = dict(line.split() for line in statistics.read_text().splitlines())
    except OSError:
        return 0
    return int(values.get("total_inactive_file", values.get("inactive_file", 0)))
