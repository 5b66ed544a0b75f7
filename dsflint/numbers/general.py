"""Polynomials in one variable over any kind of coefficient. Those over the rationals are FLINT's own."""

import functools
import itertools
from collections.abc import Iterable
from typing import Any, TypeAlias

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from dsflint.numbers.kinds import Coefficient, Kind, in_field

#: An fmpq_poly, or a `General` polynomial.
Polynomial: TypeAlias = Any


def polynomial(terms: Iterable[Coefficient] = ()) -> Polynomial:
    """The polynomial with these coefficients, from the constant term up."""
    terms = list(terms)
    try:
        return fmpq_poly(terms)
    except TypeError:
        while not terms[-1]:
            terms.pop()
        return General(terms)


def _terms(x: Polynomial) -> list[Coefficient]:
    return x.coeffs() if isinstance(x, General | fmpq_poly | fmpz_poly) else [x]


class General:
    """A polynomial with a coefficient that is not rational. Its methods are those of fmpq_poly."""

    __slots__ = ("terms",)

    def __init__(self, terms: list[Coefficient]) -> None:
        self.terms = terms

    def coeffs(self) -> list[Coefficient]:
        return list(map(in_field, self.terms))

    def __len__(self) -> int:
        return len(self.terms)

    def degree(self) -> int:
        return len(self.terms) - 1

    def __getitem__(self, k: int) -> Coefficient:
        return in_field(self.terms[k]) if 0 <= k < len(self.terms) else fmpq()

    def leading_coefficient(self) -> Coefficient:
        return self[self.degree()]

    def is_one(self) -> bool:
        return False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, General) and self.terms == other.terms

    def __hash__(self) -> int:
        return len(self.terms)

    def __repr__(self) -> str:
        return f"polynomial({self.terms})"

    def __add__(self, other: Polynomial) -> Polynomial:
        return polynomial(x + y for x, y in itertools.zip_longest(self.terms, _terms(other), fillvalue=0))

    def __neg__(self) -> Polynomial:
        return General([-c for c in self.terms])

    def __sub__(self, other: Polynomial) -> Polynomial:
        return self + -other

    def __rsub__(self, other: Polynomial) -> Polynomial:
        return -self + other

    def __mul__(self, other: Polynomial) -> Polynomial:
        return self.mul_low(other, len(self) + len(_terms(other)))

    __radd__, __rmul__ = __add__, __mul__

    def mul_low(self, other: Polynomial, n: int) -> Polynomial:
        f, g = self.terms[:n], _terms(other)[:n]
        if len(f) == 1 or len(g) <= 1:
            return polynomial(x * y for x in f for y in g)
        kind = type(next(c for c in self.terms if isinstance(c, Kind)))
        return polynomial(kind.convolve(f, f if other is self else g, min(n, len(f) + len(g) - 1)))

    def __pow__(self, n: int) -> Polynomial:
        result = polynomial([1])
        for bit in bin(n)[2:]:
            result = result * result * (self if bit == "1" else 1)
        return result

    def __truediv__(self, other: Polynomial) -> Polynomial:
        """An exact quotient."""
        return divide(self, polynomial(_terms(other)))[0]

    def __rtruediv__(self, other: Polynomial) -> Polynomial:
        return divide(polynomial(_terms(other)), self)[0]

    def __call__(self, x: Polynomial) -> Polynomial:
        """The value at a coefficient or at a polynomial."""
        terms = [polynomial([c]) for c in self.terms] if isinstance(x, General | fmpq_poly) else self.terms
        return functools.reduce(lambda total, c: total * x + c, reversed(terms))

    def truncate(self, n: int) -> Polynomial:
        return polynomial(self.terms[: max(0, n)])

    def left_shift(self, n: int) -> Polynomial:
        return General([fmpz()] * n + self.terms)

    def right_shift(self, n: int) -> Polynomial:
        return polynomial(self.terms[n:])

    def derivative(self) -> Polynomial:
        return polynomial(k * c for k, c in enumerate(self.terms) if k)

    def integral(self) -> Polynomial:
        return polynomial([0, *(c * fmpq(1, k) for k, c in enumerate(self.terms, start=1))])


def scaled(f: Polynomial, c: Coefficient) -> Polynomial:
    """c·f. FLINT's polynomials do not know our coefficients."""
    return f * (General([c]) if isinstance(c, Kind) else c)


def divide(f: Polynomial, g: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The quotient and the remainder."""
    quotient, over = polynomial(), 1 / g.leading_coefficient()
    while (shift := f.degree() - g.degree()) >= 0:
        c = f.leading_coefficient() * over
        quotient = quotient + polynomial([c]).left_shift(shift)
        f = (f - scaled(g, c).left_shift(shift)).truncate(f.degree())
    return quotient, f


def gcd(f: Polynomial, g: Polynomial) -> Polynomial:
    """The monic one."""
    if isinstance(f, fmpq_poly) and isinstance(g, fmpq_poly):
        return f.gcd(g)
    while g:
        f, g = g, divide(f, g)[1]
    return scaled(f, 1 / f.leading_coefficient())


def mul_low(f: Polynomial, g: Polynomial, n: int) -> Polynomial:
    """f·g below degree n."""
    f, g = (g, f) if isinstance(g, General) else (f, g)
    return f.mul_low(g, max(0, n))
