"""exp, log, a quotient or a root of a solved series, by one call to FLINT's own routine."""

from collections.abc import Sequence

from flint import fmpq, fmpq_series

from dsflint.errors import PrecisionError
from dsflint.numbers.exact import simplest
from dsflint.series.evaluators.on_flint import Need, on_flint
from dsflint.series.graph.nodes import Node, Product, Recurrence
from dsflint.series.graph.walks import demands
from dsflint.series.long_runs import memory
from dsflint.support.settings import borrowed

#: FLINT cannot be interrupted. A result with this many bits in all takes it about a second.
MOST_BITS = 2**25


def helper(nodes: Sequence[Node], need: Need) -> Recurrence | None:
    """The one series that a component solves for, if it is best computed in one call.

    That needs fractions, on which the online product is slow, and most of the terms still to come.
    """
    solved = [x for x in nodes if isinstance(x, Recurrence) and x.equation is not None]
    if len(solved) != 1 or not any(isinstance(x, Product) for x in nodes):
        return None
    y = solved[0]
    length = need.get(y, y.low) - y.low
    if y.closed is None or length < 2 * len(y.terms) or not any(isinstance(c, fmpq) for c in y.terms):
        return None
    if length * memory.bits(y, length) > MOST_BITS:
        return None
    try:
        return None if y in demands(_operands(y, need[y]), afresh=True) else y
    except PrecisionError:
        return None


def _operands(y: Recurrence, n: int) -> Need:
    assert y.closed is not None
    goals: dict[Node, int] = {}
    for x, v in y.closed.operands:
        goals[x] = max(goals.get(x, v), v + n - y.closed.shift)
    return goals


def extend(y: Recurrence, n: int) -> None:
    """Compute the orders below n of what `helper` returned."""
    assert y.closed is not None
    routine, operands, shift = y.closed
    on_flint(_operands(y, n))
    with borrowed("cap", n - shift):
        result = routine(
            *(fmpq_series([x[v + i] for i in range(n - shift)], prec=n - shift) for x, v in operands)
        )
    for order in range(y.known, n):
        y.terms.append(simplest(result[order - shift]))
