"""How large the terms of a series will be, and whether there is room for them."""

import math
from collections.abc import Mapping, Sequence

from flint import fmpq, fmpz

from dsflint.errors import TooLarge
from dsflint.numbers import kinds
from dsflint.series.graph.nodes import Known, Node, Product
from dsflint.series.long_runs.machine import available

#: The number of terms that are computed before a long run, to see how they grow.
PILOT = 64
#: As much for other kinds of coefficient than rationals, and the least power of the order in their time.
FIRST_STAGE, STAGE_COST = 12, 3
#: A Python object for a term, and its place in a list.
TERM_OVERHEAD = 64
#: The bytes that a thread of the fast evaluator needs for each term of each node.
WORKSPACE = 500
#: The fewest bits of each term that one of its tasks finds.
TASK_BITS = 1880
#: A job that needs less is never refused, unless the user set a limit.
TRIFLE = 50 * 10**6
#: No machine holds this many terms. Estimates are made for shorter series only.
MOST_TERMS = 10**15
_OVERRIDE = "memory=GB or DSFLINT_MEMORY overrides that"


def _rational_bits(c: object) -> int:
    if isinstance(c, fmpz):
        return c.bit_length()
    return c.p.bit_length() + c.q.bit_length() - 1 if isinstance(c, fmpq) else 0


def bits(x: Node, length: int) -> float:
    """The likely size of term `length`, if sizes go on as α·n·log n + β·n, or as a multiple of log n."""
    if not isinstance(x, Known) and kinds.foreign(x.terms[-4:]):
        # A polynomial gains both terms and digits, so its size goes as a power of n.
        n = len(x.terms)
        early, late = (max(c.height_bits() for c in x.terms[max(0, k - 3) : k + 1]) for k in (n // 2, n - 1))
        return int(late) * math.pow(max(length, n) / n, min(12, math.log2(max(1, late / max(64, early)))))
    if isinstance(x, Known) or len(x.terms) < 16:
        return 0.0

    def measured(n: int) -> int:
        return max(map(_rational_bits, x.terms[max(n - 12, n // 2) : n]), default=0)

    n = len(x.terms)
    quarter, half, last = measured(n // 4), measured(n // 2), measured(n)
    doublings = math.log2(max(length, n) / n)
    if last - half <= 1.25 * (half - quarter) + 1 and last < 64:
        return last + max(0, last - half) * doublings
    return length * (last / n + max(0.0, last / n - half / (n // 2)) * doublings)


def size(x: Node, length: int) -> float:
    """The likely bytes in the first `length` terms."""
    return length * (bits(x, length) / 16 + TERM_OVERHEAD)


def on_flint(nodes: Sequence[Node], need: Mapping[Node, int]) -> float:
    """The likely bytes for every node's terms, and the temporaries of the largest product."""
    sizes = {x: size(x, need[x] - x.low) for x in nodes if x in need}
    largest = max((size for x, size in sizes.items() if isinstance(x, Product)), default=0)
    return sum(size * x.copies(need[x] - x.low) for x, size in sizes.items()) + 8 * largest


def on_fast(nodes: Sequence[Node], need: Mapping[Node, int], outputs: int, threads: int) -> float:
    """Estimate the peak memory in bytes: `outputs` series, their residues, and a workspace a thread."""
    lengths = {x: need[x] - x.low for x in nodes}
    tasks = 1 + max(bits(x, n) for x, n in lengths.items()) // TASK_BITS
    largest = max(size(x, n) for x, n in lengths.items())
    return 2 * outputs * largest + WORKSPACE * sum(lengths.values()) * min(threads, tasks)


def require(needed: float, limit: int | None) -> None:
    """Refuse a job that would not fit."""
    if limit is None and needed < TRIFLE:
        return
    room = available() if limit is None else limit
    if needed > room:
        have = f"{_amount(room)} is {'available' if limit is None else 'allowed'}"
        raise TooLarge(f"this needs about {_amount(needed)} of memory, and {have}; {_OVERRIDE}")


def require_terms(count: int, limit: int | None = None) -> None:
    """Refuse a list that is too long for the memory, however small its terms are."""
    if count > MOST_TERMS:
        raise TooLarge(f"this needs more than {_amount(MOST_TERMS * TERM_OVERHEAD)} of memory")
    require(count * TERM_OVERHEAD, limit)


def _amount(count: float) -> str:
    for unit in "bytes", "kB", "MB", "GB", "TB":
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} PB"
