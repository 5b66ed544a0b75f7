"""Number fields ℚ(ρ) inside the complex numbers. An element is a polynomial in ρ, of less than its degree."""

import functools
import itertools
from collections.abc import Sequence

import flint
from flint import fmpq, fmpq_mat, fmpq_poly

from dsflint.errors import InputError
from dsflint.numbers.balls import Ball, acb, working, zeros
from dsflint.numbers.kinds import Coefficient

#: The highest degree of a field, and of the product of two fields in which their compositum is found.
MOST_DEGREE, _MOST_PRODUCT = 24, 96
#: The precision at which the roots of a polynomial are told apart.
BITS = 300
RHO = fmpq_poly([0, 1])


class NumberField:
    """ρ is the root of the irreducible `minimal` that lies in the ball `near`. `field_of` makes each once."""

    def __init__(self, minimal: fmpq_poly, near: Ball) -> None:
        self.minimal, self.near, self.degree = minimal, near, minimal.degree()
        self._rho, self._bits = near, BITS
        #: The mean of the conjugates of each power of ρ, by Newton's identities.
        self.means = [fmpq(1)]
        for k in range(1, self.degree):
            earlier = sum((minimal[self.degree - j] * self.means[k - j] for j in range(1, k)), fmpq())
            self.means.append(-earlier - k * minimal[self.degree - k] / self.degree)

    def value(self, f: fmpq_poly) -> Ball:
        """f(ρ) to the working precision: an arb if ρ is real, and otherwise an acb."""
        goal, extra = flint.ctx.prec, 32
        while True:
            with working(bits := goal + (extra := 2 * extra)):
                if bits > self._bits:
                    with working(2 * bits):
                        self._rho, self._bits = _closest(self.minimal, self.near), 2 * bits
                rho = self._rho.real if self._rho.imag.is_zero() else self._rho
                x = functools.reduce(lambda total, c: total * rho + c, reversed(f.numer().coeffs()), 0 * rho)
                if not f or x.rel_accuracy_bits() > goal:
                    return x / f.denom()

    def composed(self, f: fmpq_poly, g: fmpq_poly) -> fmpq_poly:
        """f(g), for an element g."""
        return functools.reduce(lambda y, c: (y * g + c) % self.minimal, reversed(f.coeffs()), fmpq_poly())

    def in_powers_of(self, g: fmpq_poly, f: fmpq_poly) -> fmpq_poly:
        """The element f as a polynomial in g, which generates the field."""
        powers = itertools.accumulate(
            [g] * (self.degree - 1), lambda x, y: x * y % self.minimal, initial=g**0
        )
        return _solved(
            [[x[i] for i in range(self.degree)] for x in powers], [f[i] for i in range(self.degree)]
        )

    def in_sympy(self, f: fmpq_poly) -> Coefficient:
        import sympy

        minimal = sympy.Poly([int(c) for c in reversed(self.minimal.numer().coeffs())], sympy.Symbol("D"))
        with working(BITS):
            reals = [z.real for z, _ in zeros(self.minimal) if z.imag.is_zero()]
        if self.near.imag.is_zero():
            rho = sympy.rootof(minimal, sum(x < self.near.real for x in reals))
        else:
            others = (sympy.rootof(minimal, i) for i in range(len(reals), self.degree))
            rho = min(others, key=lambda z: abs(complex(z.n(15)) - complex(self.near)))
        terms = enumerate(f.coeffs())
        return sympy.Add(*(sympy.Rational(int(c.p), int(c.q)) * sympy.expand(rho**k) for k, c in terms))

    def matrix(self, f: fmpq_poly) -> list[list[fmpq]]:
        """Multiplication by f: row j is f·ρʲ."""
        rows = (f.left_shift(j) % self.minimal for j in range(self.degree))
        return [[row[i] for i in range(self.degree)] for row in rows]


def _solved(columns: Sequence[Sequence[fmpq]], right: Sequence[fmpq]) -> fmpq_poly:
    """The polynomial whose coefficients combine `columns` into `right`."""
    return fmpq_poly(fmpq_mat(columns).transpose().solve(fmpq_mat([[c] for c in right])).entries())


def _closest(f: fmpq_poly, near: Ball) -> Ball:
    return min((z for z, _ in zeros(f)), key=lambda z: abs(z.mid() - near.mid()).mid())


_fields: dict[tuple[fmpq, ...], list[NumberField]] = {}


def field_of(f: fmpq_poly, near: Ball) -> NumberField:
    """The field of the root of f that is closest to `near`."""
    with working(BITS):
        roots = [(g, _closest(g, acb(near))) for g, _ in f.factor()[1]]
        minimal, root = min(roots, key=lambda pair: abs(pair[1].mid() - near.mid()).mid())
    _require_degree(minimal.degree(), MOST_DEGREE)
    minimal /= minimal.leading_coefficient()
    known = _fields.setdefault(tuple(minimal.coeffs()), [])
    if not any(root.overlaps(field.near) for field in known):
        known.append(NumberField(minimal, root))
    return next(field for field in known if root.overlaps(field.near))


def _require_degree(degree: int, most: int) -> None:
    if degree > most:
        raise InputError(f"the algebraic numbers here may need a field of degree {degree}, which is too high")


@functools.cache
def compositum(one: NumberField, other: NumberField) -> tuple[NumberField, fmpq_poly, fmpq_poly]:
    """A field that holds both, which is one of them if it can be, and their generators α and β in it.

    For most k, θ = α + kβ generates the ring ℚ[α] ⊗ ℚ[β], so α is a polynomial in θ.
    """
    if one is other:
        return one, RHO, RHO
    _require_degree(size := one.degree * other.degree, _MOST_PRODUCT)
    alpha, beta = one.matrix(RHO), other.matrix(RHO)
    basis = list(itertools.product(range(one.degree), range(other.degree)))
    for k in itertools.count(1):
        rows = [
            [alpha[i][m] * int(j == n) + k * beta[j][n] * int(i == m) for m, n in basis] for i, j in basis
        ]
        f = (theta := fmpq_mat(rows)).charpoly()
        if f.gcd(f.derivative()).is_one():
            break
    first = fmpq_mat([[int(i == 0) for i in range(size)]])
    powers = itertools.accumulate([theta] * (size - 1), lambda x, y: x * y, initial=first)
    with working(BITS):
        field = field_of(f, one.near + k * other.near)
    x = _solved([row.entries() for row in powers], [fmpq(int(b == (1, 0))) for b in basis]) % field.minimal
    y = (RHO - x) / k
    if field.degree == one.degree:
        return one, RHO, field.in_powers_of(x, y)
    return (other, field.in_powers_of(y, x), RHO) if field.degree == other.degree else (field, x, y)
