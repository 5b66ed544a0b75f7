"""Put the coefficients that the user reads back into the equations as they were read, modulo a prime."""

import itertools
from collections.abc import Callable, Mapping

from dsflint.errors import FalseEquality, InputError
from dsflint.series import failure
from dsflint.solver.meanings import Head, OnTruncated
from dsflint.solver.system import System
from dsflint.solver.truncated import Residues, Ring, Truncated

#: So many orders, exactly, show how far an equation looks ahead, and which roots it takes.
TRIAL = 12
#: How many further orders may be needed for the last one to count, as with h = g''.
MARGINS = (0, 1, 2, 4, 8, 16, 44)


def _differences(system: System, ring: Ring, heads: Mapping[str, Head]) -> dict[str, list[Truncated]]:
    """For each unknown, the differences between the neighbouring sides of its line."""
    meaning, found = OnTruncated(system.variable, ring, heads), {}
    for name, line in system.equations.items():
        with line.blamed():
            found[name] = [x - y for x, y in itertools.pairwise(map(meaning.value, line.sides))]
    return found


def _cap(heads: Mapping[str, Head]) -> int:
    return max(head.end for head in heads.values()) - min(0, *(head.low for head in heads.values())) + 4


def margin(system: System, heads_below: Callable[[int], Mapping[str, Head]], exact: Ring, p: int) -> int:
    """The further orders with which a wrong last coefficient of any unknown is seen. `exact` learns roots."""
    last = max(TRIAL, *(head.low + 1 for head in heads_below(TRIAL + 1).values()))
    for extra in MARGINS:
        heads = heads_below(last + 1 + extra)
        exact.cap = _cap(heads)
        if not exact.roots and _takes_roots(system):
            _differences(system, exact, heads)
        ring = Residues(exact.cap, p, exact)

        def is_seen(name: str) -> bool:
            low, terms = heads[name]  # noqa: B023
            spoiled = Head(low, [c + (n == last) for n, c in enumerate(terms, start=low)])
            differences = _differences(system, ring, {**heads, name: spoiled})  # noqa: B023
            return any(found[0] for found in differences.values())

        if all(map(is_seen, heads)):
            return extra
    raise InputError("the last orders do not show in the equations")


def _takes_roots(system: System) -> bool:
    nodes = (t for line in system.equations.values() for side in line.sides for t in side.walk())
    return any(t.name == "sqrt" or (t.kind == "^" and not _is_whole(t.args[1].value)) for t in nodes)


def _is_whole(value: object) -> bool:
    return getattr(value, "q", None) == 1


def confirm(system: System, heads: Mapping[str, Head], p: int, exact: Ring) -> None:
    """Raise `ArithmeticError` if the heads fail their equations, and `SolveError` if the rest of a chain
    of equalities is false. An `InputError` says that this prime will not do."""
    for name, (first, *rest) in _differences(system, Residues(_cap(heads), p, exact), heads).items():
        if first:
            raise failure(p)
        for k, difference in enumerate(rest, start=2):
            if difference:
                number = system.equations[name].clause.number
                raise FalseEquality(
                    f"line {number}: its first two sides fix {name}, and then sides {k} and {k + 1} "
                    f"differ at order {difference.low}"
                )
