"""A job with a very large number in its equations, sized up from its first few orders.

The usual trial run would itself be too long. Digits and degrees grow about linearly with the order, so
the size of a coefficient in p − 1 symbols grows as the p-th power of a linear function.
"""

from collections.abc import Iterable

from dsflint.numbers import kinds
from dsflint.numbers.kinds import Coefficient
from dsflint.series.evaluators.on_flint import Need, missing, on_flint
from dsflint.series.graph.nodes import Known, Linear, Node, Recurrence, Scaled
from dsflint.series.long_runs import memory

#: The bits from which a number in an equation is heavy.
HEAVY = 2**12
#: The orders that the estimate is made from, unless a term has `COSTLY` bits sooner.
TRIAL, COSTLY = 12, 2**23
#: No more orders than this are computed without a look at the numbers.
FEW = 4


def _data(x: Node) -> Iterable[Coefficient]:
    if isinstance(x, Known):
        return x.given[:TRIAL]
    if isinstance(x, Scaled):
        return x.scale, x.ratio
    return x.signature() if isinstance(x, Linear | Recurrence) else ()


def is_heavy(need: Need) -> bool:
    """Whether more than a few orders are needed of nodes that hold a heavy number."""
    is_long = any(need[x] - x.known > FEW for x in need if not isinstance(x, Known))
    return is_long and any(c.height_bits() > HEAVY for x in need for c in _data(x))


def size_up(goals: Need, need: Need, copies: int, limit: int | None) -> None:
    """Compute the first orders of `goals`, one by one. Refuse the job if `copies` times the largest series
    in `need` would exceed `limit` bytes, or the memory that is free."""
    nodes = [x for x in missing(need) if not isinstance(x, Known)]
    longest = max(need[x] - x.low for x in nodes)
    memory.require_terms(longest, limit)
    for stage in range(1, min(longest, TRIAL + 1)):
        on_flint({x: n - longest + stage for x, n in goals.items()})
        if stage == TRIAL or any(c.height_bits() > COSTLY for x in nodes for c in x.terms[-1:]):
            memory.require(copies * max(_bytes(x, need[x] - x.low) for x in nodes), limit)


def size_views(goals: Need, limit: int | None) -> None:
    """Refuse a result that is small as an integer twin, but too large once a heavy ratio scales it."""
    for x, n in goals.items():
        view = x.scaling if isinstance(x, Recurrence) else x
        if isinstance(view, Scaled) and (bits := int(view.ratio.height_bits())) > HEAVY:
            memory.require_terms(n, limit)
            memory.require(bits * n * n / 16, limit)


def _bytes(x: Node, length: int) -> float:
    """The likely bytes in the first `length` terms of x, from its last heavy term and an earlier one."""
    sizes = [(n, int(bits)) for n, c in enumerate(x.terms) if (bits := c.height_bits()) > HEAVY]
    if len(sizes) < 2:
        return 0
    (j, early), (k, late) = sizes[len(sizes) // 2 - 1], sizes[-1]
    power = 1 + len(kinds.parameters([x.terms[k]]))
    slope = max(0.0, late ** (1 / power) - early ** (1 / power)) / (k - j)
    last: float = (late ** (1 / power) + slope * (length - 1 - k)) ** power
    return last * length * len(sizes) / (k + 1) / (power + 1) / 8
