"""Put the coefficients that the user reads back into the equations as they were read, modulo a prime."""

import itertools
from collections.abc import Callable, Mapping

from dsflint.errors import FalseEquality, InputError
from dsflint.language.meaning import Meaning
from dsflint.language.tree import Tree
from dsflint.numbers.exact import abridge
from dsflint.series import failure
from dsflint.solver.meanings import Head, OnSeries
from dsflint.solver.truncated import Modular, Truncated, Truncation
from dsflint.solver.typed import Typed
from dsflint.solver.witness import SPARE_ORDERS, Witness

#: The number of exact orders that show how far an equation looks ahead, and which roots it takes.
TRIAL = 12
#: How many further orders may be needed for the last one to count, as with h = g''.
MARGINS = (0, 1, 2, 4, 8, 16, 44)


def _differences(
    system: Typed, ring: Truncation, heads: Mapping[str, Head], guide: OnSeries, searching: bool = False
) -> dict[str, list[Truncated]]:
    """For each unknown, the differences between the neighbouring sides of its line. `guide` says where
    the solver would cut an endless sum, and `searching` looks past that."""
    series = {name: ring.series(head.terms, head.low, head.end) for name, head in heads.items()}
    witness, found = Witness(ring, system.variable, series, guide.tail, searching), {}
    for name, line in system.equations.items():
        with line.clause.blamed():
            sides = [witness.series(witness.value(side, {})) for side in line.sides]
        found[name] = [x - y for x, y in itertools.pairwise(sides)]
    return found


def _cap(heads: Mapping[str, Head]) -> int:
    return (
        max(head.end for head in heads.values())
        - min(0, *(head.low for head in heads.values()))
        + SPARE_ORDERS
    )


def margin(system: Typed, heads_below: Callable[[int], Mapping[str, Head]], exact: Truncation, p: int) -> int:
    """The further orders with which a wrong last coefficient of any unknown is seen. `exact` learns roots."""
    last = max(TRIAL, *(head.low + 1 for head in heads_below(TRIAL + 1).values()))
    for extra in MARGINS:
        heads = heads_below(last + 1 + extra)
        exact.cap, guide = _cap(heads), OnSeries(system.variable, heads)
        if not exact.roots and _takes_roots(system):
            _differences(system, exact, heads, guide)
        ring = Modular(exact.cap, p, exact)

        def is_seen(name: str) -> bool:
            low, terms = heads[name]  # noqa: B023
            spoiled = Head(low, [c + (n == last) for n, c in enumerate(terms, start=low)])
            differences = _differences(system, ring, {**heads, name: spoiled}, guide)  # noqa: B023
            return any(found[0] for found in differences.values())

        if all(map(is_seen, heads)):
            return extra
    raise InputError("the last orders do not show in the equations")


def _takes_roots(system: Typed) -> bool:
    nodes = (t for line in system.equations.values() for side in line.sides for t in side.walk())
    return any(t.name == "sqrt" or (t.kind == "^" and not _is_whole(t.args[1])) for t in nodes)


def _is_whole(exponent: Tree) -> bool:
    try:
        return Meaning().number(exponent, {}, "an exponent").q == 1
    except InputError:  # it holds an index, a parameter or a series
        return False


def confirm(
    system: Typed, starts: Mapping[str, Head], heads: Mapping[str, Head], p: int, exact: Truncation
) -> None:
    """Raise `ArithmeticError` if `heads` fail their equations or the initial values `starts`, modulo p, and
    `SolveError` if the rest of a chain of equalities is false. An `InputError` says that p will not do."""
    ring, guide = Modular(_cap(heads), p, exact), OnSeries(system.variable, starts)
    for name, (low, terms) in heads.items():
        for n, c in [*enumerate(starts[name].terms, starts[name].low), *system.given[name].items()]:
            if n < heads[name].end and ring.element(c) != ring.element(terms[n - low] if n >= low else 0):
                raise failure(p)
    for name, (first, *rest) in _differences(system, ring, heads, guide, searching=True).items():
        if first:
            raise failure(p)
        for k, difference in enumerate(rest, start=2):
            if difference:
                number = system.equations[name].clause.number
                raise FalseEquality(
                    f"line {number}: its first two sides fix {name}, and then sides {k} and {k + 1} "
                    f"differ at order {difference.low}"
                )


def statement(system: Typed, p: int) -> str:
    """What a result says once it has passed `confirm`."""
    where = " and at a random point" * bool(system.parameters)
    endless = " Endless sums and products are cut where their formula proves that no later term counts."
    return f"Confirmed modulo {abridge(p)}{where}, in the equations above." + endless * system.has_endless_sum
