"""A graph flattened to plain data, for evaluators that work modulo primes.

Each row holds the terms of one node, indexed from 0. With r steps to go, a row of length n
computes its term n − r, and the rows are in an order in which that is possible.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

from flint import fmpq_poly, fmpz

from dsflint.numbers.exact import Exact, simplest
from dsflint.numbers.general import Polynomial
from dsflint.series.evaluators.on_flint import Need, on_flint
from dsflint.series.graph.nodes import Known, Linear, Node, Product, Recurrence
from dsflint.series.graph.walks import demands, schedule

Numbers = tuple[Exact, ...]


@dataclass(frozen=True)
class Row:
    """Term i is head[i], or after the head the product of two rows, or else

        Σ weight(j)·row[j] / divisor(i)    over (row, offset, weight) in parts, with j = i + offset.

    Polynomials are tuples of coefficients, and an empty divisor is 1.
    """

    length: int
    head: Numbers = ()
    parts: tuple[tuple[int, int, Numbers], ...] = ()
    factors: tuple[int, int] | None = None
    divisor: Numbers = ()
    #: Every cycle passes through a row that has this set.
    recurrence: bool = False


@dataclass(frozen=True)
class Tape:
    rows: tuple[Row, ...]

    @property
    def steps(self) -> int:
        return max(row.length for row in self.rows)

    @property
    def integral(self) -> bool:
        return not any(row.divisor for row in self.rows) and all(isinstance(c, fmpz) for c in self.numbers())

    def first_zero_divisor(self, p: int | None = None) -> int | None:
        """The least index at which a row would divide by zero, or by a multiple of p."""
        zeros = []
        for row in self.rows:
            if row.divisor:
                divisor = fmpq_poly(list(row.divisor)).numer()
                indices = range(len(row.head), row.length)
                zeros += [i for i in indices if not (divisor(i) % p if p else divisor(i))]
        return min(zeros, default=None)

    def numbers(self) -> Iterator[Exact]:
        for row in self.rows:
            yield from (*row.head, *row.divisor)
            for _, _, weight in row.parts:
                yield from weight

    def mapped(self, f: Callable[[Exact], Exact]) -> "Tape":
        """The same tape with f applied to every number."""
        return Tape(
            tuple(
                replace(
                    row,
                    head=tuple(map(f, row.head)),
                    parts=tuple((x, offset, tuple(map(f, w))) for x, offset, w in row.parts),
                    divisor=tuple(map(f, row.divisor)),
                )
                for row in self.rows
            )
        )


def fits(x: Node) -> bool:
    """Whether a row can compute this node."""
    return isinstance(x, Linear | Product | Recurrence)


def flatten(nodes: Collection[Node], goals: Need) -> tuple[Tape, list[Node]]:
    """The tape by which `nodes` reach `goals`, and the node of each row. All else they read becomes data."""
    within = set(nodes)
    need = demands(goals, afresh=True, within=within)
    on_flint({x: n for x, n in need.items() if x not in within and not isinstance(x, Known)})
    demands({x: n for x, n in need.items() if isinstance(x, Known)})  # raises if they are too short
    active = schedule([x for x, n in need.items() if x in within and n > x.low], need)
    inside = set(active)
    inputs = list(dict.fromkeys(y for x in active for y, _ in x.edges() if y not in inside))
    order = list(dict.fromkeys([*inputs, *active, *goals]))
    index = {x: i for i, x in enumerate(order)}

    def from_zero(polynomial: Polynomial | None, low: int) -> Numbers:
        return () if polynomial is None else tuple(map(simplest, polynomial(fmpq_poly([low, 1])).coeffs()))

    def row(x: Node) -> Row:
        length = max(0, need.get(x, x.low) - x.low)
        if x not in inside:
            return Row(length, tuple((x.given if isinstance(x, Known) else x.terms)[:length]))
        if isinstance(x, Product):
            return Row(length, factors=(index[x.f], index[x.g]))
        if isinstance(x, Linear):
            parts = [(index[y], x.low - k - y.low, from_zero(w, y.low)) for (y, k), w in x.parts.items() if w]
            return Row(length, parts=tuple(parts))
        assert isinstance(x, Recurrence) and x.rule is not None
        head = tuple(x.terms[: min(length, x.start - x.low)])
        part = (index[x.rule], x.low - x.rule.low, (fmpz(1),))
        return Row(length, head, (part,), divisor=from_zero(x.divisor, x.low), recurrence=True)

    return Tape(tuple(map(row, order))), order
