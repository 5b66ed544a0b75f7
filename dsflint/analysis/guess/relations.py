"""Relations between a series f, its derivatives and its variable, by linear algebra modulo a prime.

A shape is a list of monomials in f and its derivatives. Its columns are their series, then those times a,
times a², and so on. The first column that depends on earlier ones gives the relation of least degree in a.
"""

import itertools
import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TypeAlias

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, nmod_mat, nmod_poly

from dsflint.numbers.exact import Exact
from dsflint.numbers.general import Polynomial

#: The orders of the derivatives that are multiplied: (0, 0, 1) is f²f′, and () is 1.
Monomial: TypeAlias = tuple[int, ...]
KINDS = ("rational", "algebraic", "linear differential", "polynomial differential")
#: The bounds of the search: the degree of an algebraic equation, the order of a linear one, and the order and
#: degree of any other.
MOST_ALGEBRAIC, MOST_LINEAR, MOST_ORDER, MOST_DEGREE = 16, 10, 5, 6
#: The order and the degree of a simple shape add up to no more.
MOST_SIMPLE = 4


@dataclass(frozen=True)
class Ansatz:
    order: int
    degree: int
    #: The most derivatives in one monomial.
    weight: int
    #: Whether the derivative is a·d/da. An equation for a divergent series is mostly smaller in that one.
    euler: bool = True
    #: Whether all monomials have the full degree.
    homogeneous: bool = False

    @property
    def kind(self) -> str:
        return KINDS[2 * (self.order > 0) + (self.degree > 1)]

    @property
    def lag(self) -> int:
        """How far a row of the matrix looks beyond its own order."""
        return 0 if self.euler else self.order

    @cached_property
    def monomials(self) -> list[Monomial]:
        orders = range(self.order + 1)
        degrees = range(self.degree * self.homogeneous, self.degree + 1)
        products = (itertools.combinations_with_replacement(orders, d) for d in degrees)
        return [m for m in itertools.chain(*products) if sum(m) <= self.weight]


@cache
def shapes() -> list[Ansatz]:
    found = [Ansatz(0, degree, 0) for degree in range(1, MOST_ALGEBRAIC + 1)]
    found += [Ansatz(order, 1, order) for order in range(1, MOST_LINEAR + 1)]
    for order, degree in itertools.product(range(1, MOST_ORDER + 1), range(2, MOST_DEGREE + 1)):
        found += [Ansatz(order, degree, order), Ansatz(order, degree, order * degree)]
    return found + [
        Ansatz(x.order, x.degree, x.weight, euler=False) for x in found if 0 < x.order <= MOST_ORDER
    ]


@cache
def simple_shapes() -> list[Ansatz]:
    """The shapes that are worth trying on a few terms. Without its lower degrees, one needs fewer still."""
    found = [x for x in shapes() if x.order + x.degree <= MOST_SIMPLE and x.weight == x.order]
    return found + [replace(x, homogeneous=True) for x in found if x.order]


class Products:
    """The series of monomials, below one order, over any ring of FLINT's polynomials."""

    def __init__(self, f: Polynomial, length: int) -> None:
        self.f, self.length = f, length
        self._known: dict[tuple[Monomial, bool], Polynomial] = {}

    def __call__(self, monomial: Monomial, euler: bool) -> Polynomial:
        if (monomial, euler) not in self._known:
            if len(monomial) > 1:
                found = self(monomial[:-1], euler).mul_low(self(monomial[-1:], euler), self.length)
            elif any(monomial):
                found = self((monomial[0] - 1,), euler).derivative().left_shift(euler)
            else:
                found = self.f ** len(monomial)
            self._known[monomial, euler] = found
        return self._known[monomial, euler]


@dataclass(frozen=True)
class Candidate:
    """A relation that holds modulo a prime, in the rows that were looked at."""

    shape: Ansatz
    #: The columns that take part, as (power of a, monomial).
    support: list[tuple[int, Monomial]]
    #: The rows that fix it; and the later ones, up to any that it fails, in which something had to cancel.
    rows: int
    tested: int

    def lift(self, terms: Sequence[Exact]) -> dict[tuple[int, Monomial], fmpz] | None:
        """The relation in integers without a common factor. None if the prime was unlucky."""
        products = Products(fmpq_poly(list(terms[: self.rows + self.shape.lag])), self.rows)
        columns = [products(m, self.shape.euler).left_shift(i) for i, m in self.support]
        size = len(columns)
        echelon, rank = fmpq_mat(self.rows, size, [f[n] for n in range(self.rows) for f in columns]).rref()
        if rank != size - 1:
            return None
        whole = fmpq_poly([*(-echelon[j, rank] for j in range(rank)), 1]).numer()
        return dict(zip(self.support, whole.coeffs(), strict=True))


class RelationSearch:
    """The terms of a series modulo a prime."""

    def __init__(self, terms: Sequence[Exact]) -> None:
        denominators = [fmpq(c).q for c in terms]
        self.prime = next(p for p in _primes() if all(q % p for q in denominators))
        p, self.length = self.prime, len(terms)
        residues = [
            int(fmpq(c).p % p) * pow(int(q % p), -1, p) for c, q in zip(terms, denominators, strict=True)
        ]
        self._products = Products(nmod_poly(residues, p), self.length)
        self._lists: dict[tuple[Monomial, bool], list[Polynomial]] = {}

    def _column(self, power: int, monomial: Monomial, euler: bool, rows: int) -> list[Polynomial]:
        if (monomial, euler) not in self._lists:
            found = self._products(monomial, euler).coeffs()
            self._lists[monomial, euler] = [*map(int, found), *[0] * (self.length - len(found))]
        return [0] * min(power, rows) + self._lists[monomial, euler][: max(0, rows - power)]

    def first(self, shape: Ansatz, unknowns: int, rows: int) -> tuple[int, Candidate | None]:
        """How many of the first columns are independent, which proves that no relation lies among them; and
        the relation that the next column gives, if it is among the `unknowns`."""
        labels = [(i, m) for i in range(math.ceil(unknowns / len(shape.monomials))) for m in shape.monomials]
        columns = [self._column(i, m, shape.euler, rows) for i, m in labels[:unknowns]]
        echelon, rank = nmod_mat(columns, self.prime).transpose().rref()
        if rank == unknowns:
            return unknowns, None
        free = next((j for j in range(rank) if not echelon[j, j]), rank)
        if not free:  # a first column of zeros says nothing of the series
            return 0, None
        support = [labels[j] for j in range(free) if echelon[j, free]] + [labels[free]]
        # The rows that fix the relation end where the columns before it become independent.
        pivots = nmod_mat(columns[:free], self.prime).rref()[0]
        used = 1 + next(n for n in range(rows) if pivots[free - 1, n])
        weights = [*(-int(echelon[j, free]) for j in range(free) if echelon[j, free]), 1]
        later = [self._column(i, m, shape.euler, self.length - shape.lag)[used:] for i, m in support]
        # In a sparse series most rows are empty, so the spare ones alone would let a false relation pass.
        passed = itertools.takewhile(
            lambda row: sum(map(operator.mul, weights, row)) % self.prime == 0, zip(*later, strict=True)
        )
        return free, Candidate(shape, support, used, sum(map(any, passed)))


def _primes() -> Iterator[int]:
    return (p for p in range(2**62 - 1, 0, -2) if fmpz(p).is_probable_prime())
