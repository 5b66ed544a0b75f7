"""How large the terms of a series will be, and whether there is room for them."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

from flint import fmpq

from dsflint.errors import InputError
from dsflint.series.graph.nodes import Known, Node

#: So many terms are computed before a long run, to see how they grow.
PILOT = 64
#: A Python object for a term, and its place in a list.
TERM_OVERHEAD = 64
#: A job that needs less is never refused, unless the user set a limit.
TRIFLE = 50 * 10**6
#: No machine holds so many terms. Estimates are made for shorter series only.
MOST_TERMS = 10**15
_OVERRIDE = "memory=GB or DSFLINT_MEMORY overrides that"
CGROUPS = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")


def bits(x: Node, length: int) -> float:
    """The likely size of term `length`, if sizes go on as α·n·log n + β·n, or as a multiple of log n."""
    if isinstance(x, Known) or len(x.terms) < 16:
        return 0.0

    def measured(n: int) -> int:
        window = map(fmpq, x.terms[max(n - 12, n // 2) : n])
        return max(c.p.bit_length() + c.q.bit_length() - 1 for c in window)

    n = len(x.terms)
    quarter, half, last = measured(n // 4), measured(n // 2), measured(n)
    doublings = math.log2(max(length, n) / n)
    if last - half <= 1.25 * (half - quarter) + 1 and last < 64:
        return last + max(0, last - half) * doublings
    return length * (last / n + max(0.0, last / n - half / (n // 2)) * doublings)


def size(x: Node, length: int) -> float:
    """The likely bytes in the first `length` terms."""
    return length * (bits(x, length) / 16 + TERM_OVERHEAD)


def require(needed: float, limit: int | None) -> None:
    """Refuse a job that would not fit."""
    if limit is None and needed < TRIFLE:
        return
    room = available() if limit is None else limit
    if needed > room:
        have = f"{_amount(room)} is {'available' if limit is None else 'allowed'}"
        raise InputError(f"this needs about {_amount(needed)} of memory, and {have}; {_OVERRIDE}")


def require_terms(count: int, limit: int | None = None) -> None:
    """Refuse a list of so many terms, however small they are."""
    if count > MOST_TERMS:
        raise InputError(f"this needs more than {_amount(MOST_TERMS * TERM_OVERHEAD)} of memory")
    require(count * TERM_OVERHEAD, limit)


def available() -> int:
    """The bytes left to this process: the least that the machine, a container or ulimit allows."""
    import psutil

    rooms = [psutil.virtual_memory().available, *_container_rooms()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        limit = process.rlimit(psutil.RLIMIT_AS)[0]
        rooms += [] if limit == psutil.RLIM_INFINITY else [limit - process.memory_info().vms]
    return max(0, int(min(rooms)))


def _container_rooms() -> Iterator[int]:
    """What each control group above us leaves, in either version of that interface."""
    try:
        lines = [line.split(":", 2) for line in OWN_CGROUPS.read_text().splitlines()]
    except OSError:
        return
    for _, controllers, path in lines:
        if controllers and "memory" not in controllers.split(","):
            continue
        root = CGROUPS / "memory" if controllers else CGROUPS
        names = (
            ("memory.limit_in_bytes", "memory.usage_in_bytes")
            if controllers
            else ("memory.max", "memory.current")
        )
        own = Path(path.lstrip("/"))
        for folder in own, *own.parents:
            with contextlib.suppress(OSError, ValueError):  # no such group here, or the limit is "max"
                limit, used = (int((root / folder / name).read_text()) for name in names)
                yield limit - used + _reclaimable(root / folder / "memory.stat")


def _reclaimable(statistics: Path) -> int:
    """Cached files count as used, but give way when memory is wanted."""
    try:
        values = dict(line.split() for line in statistics.read_text().splitlines())
    except OSError:
        return 0
    return int(values.get("total_inactive_file", values.get("inactive_file", 0)))


def _amount(count: float) -> str:
    for unit in "bytes", "kB", "MB", "GB", "TB":
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} PB"
