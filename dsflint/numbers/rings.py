"""The numbers in which a long loop works: exact ones, or their residues modulo a prime.

A ring hands out FLINT's own types wherever it can, so that the loop pays for no wrapper.
"""

import functools
import itertools
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from flint import fmpq, fmpq_poly, fmpz, fmpz_mod_poly_ctx, fmpz_poly, nmod_poly

from dsflint.errors import InputError
from dsflint.numbers import general, kinds
from dsflint.numbers.exact import abridge
from dsflint.numbers.general import Polynomial
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols import symbolic

#: A coefficient as a ring holds it: itself, a residue or a ball.
Element: TypeAlias = Coefficient


class BadPrime(InputError):
    """The equation divides by the modulus."""


def residue(c: Coefficient, p: int) -> fmpz:
    """c modulo the prime p, with each symbol at a random point that depends only on its name and on p."""
    if isinstance(c, fmpz):
        return c % p
    if isinstance(c, kinds.Kind):
        return fmpz(c.residue(p))
    if c.q % p == 0:
        raise BadPrime(f"mod={abridge(p)} is refused: the equation divides by {abridge(c.q)}")
    return fmpz(c.p % p * pow(int(c.q % p), -1, p) % p)


class Rows:
    """A matrix that grows by rows. Entries past the end of a row or of a vector are 0."""

    def __init__(self, zero: Element) -> None:
        self.zero = zero
        self.rows: list[list[Element]] = []

    def append(self, row: list[Element]) -> None:
        self.rows.append(row)

    def _dot(self, pairs: Iterable[tuple[Element, Element]]) -> Element:
        return sum((x * y for x, y in pairs if x and y), self.zero)

    def times(self, vector: Sequence[Element], count: int) -> list[Element]:
        """The first `count` entries of M·vector."""
        return [self._dot(zip(row, vector, strict=False)) for row in self.rows[:count]]

    def combination(self, weights: Sequence[Element], count: int) -> list[Element]:
        """The first `count` entries of weights·M."""
        pairs = list(zip(weights, self.rows, strict=False))
        return [self._dot((w, row[j]) for w, row in pairs if j < len(row)) for j in range(count)]


class Ring:
    """Exact coefficients, which may hold symbols."""

    zero: Element = fmpz()

    def element(self, c: Coefficient) -> Element:
        return kinds.in_field(c)

    def polynomial(self, terms: Sequence[Element]) -> Polynomial:
        return general.polynomial(terms)

    def scaled(self, f: Polynomial, c: Element) -> Polynomial:
        return general.scaled(f, c)

    def multiply(self, f: Polynomial, g: Polynomial, n: int) -> Polynomial:
        """f·g below degree n."""
        return general.mul_low(f, g, n)

    def convolve(self, f: Sequence[Element], g: Sequence[Element], n: int) -> list[Element]:
        """The first n terms of the product of two series."""
        product = self.multiply(self.polynomial(f[:n]), self.polynomial(g[:n]), n)
        return [product[k] for k in range(n)]

    def compose(self, f: Polynomial, g: Polynomial, n: int) -> Polynomial:
        """f(g) below degree n."""
        total = self.polynomial([])
        for c in reversed(f.coeffs()):
            total = self.multiply(total, g, n) + self.polynomial([c])
        return total

    def exp(self, log: list[Element]) -> list[Element]:
        """The terms of exp of a series with no constant term."""
        slopes = [c * k for k, c in enumerate(self.aligned(log))][1:]
        found = [self.element(fmpq(1))]
        for m in range(1, len(log)):
            found.append(sum(map(operator.mul, slopes, reversed(found)), self.zero) * fmpq(1, m))
        return found

    def dot(
        self, weights: Iterable[Element], fs: Sequence[Polynomial], gs: Sequence[Polynomial]
    ) -> Polynomial:
        """Σ weight·f·g. Rationals go over one denominator, as a gcd would cost more than a product."""
        terms = [(w, f, g) for w, f, g in zip(weights, fs, gs, strict=True) if f and g]
        if not terms or not all(isinstance(w, fmpq) and type(f) is type(g) is fmpq_poly for w, f, g in terms):
            return sum((self.scaled(f, w) * g for w, f, g in terms), self.polynomial([]))
        scales = [w / (f.denom() * g.denom()) for w, f, g in terms]
        common, total = functools.reduce(fmpz.lcm, (x.q for x in scales), fmpz(1)), fmpz_poly()
        for scale, (_, f, g) in zip(scales, terms, strict=True):
            total += f.numer() * g.numer() * (scale.p * (common // scale.q))
        return fmpq_poly(total, common)

    def applied(self, h: Polynomial, f: Polynomial) -> Polynomial:
        """h(D) f, for D = d/dx. On the derivatives of f at 0, D is a shift, so this is one product.

        >>> EXACT.applied(fmpq_poly([1, 10]), fmpq_poly([0, 0, 1]))  # (1 + 10 D) x²
        x^2 + 20*x
        """
        n = len(f)
        up, down = _factorials(n)
        if n and type(f) is type(h) is fmpq_poly:
            jets = fmpz_poly(list(map(operator.mul, f.numer().coeffs(), up))[::-1])
            found = jets.mul_low(h.numer(), n).coeffs()
            top = list(map(operator.mul, found, down))[::-1]
            return fmpq_poly(top, up[-1] * f.denom() * h.denom()).left_shift(n - len(top))
        found = self.convolve(list(map(operator.mul, f.coeffs(), up))[::-1], h.coeffs(), n)
        return self.polynomial([c * fmpq(1, k) for c, k in zip(reversed(found), up, strict=True)])

    def aligned(self, elements: list[Element]) -> list[Element]:
        """Move the elements into one polynomial ring, so that products need no conversion."""
        if not kinds.foreign(elements):
            return elements
        names, parts = symbolic.common_ring(elements)
        return [symbolic.from_polynomials(names, *part) for part in parts]

    def rows(self, size: int) -> Rows:
        """An empty matrix, which will grow to about `size` rows."""
        return Rows(self.zero)


@functools.lru_cache(maxsize=32)
def _factorials(n: int) -> tuple[list[fmpz], list[fmpz]]:
    """k! for k below n, and (n − 1)!/k! from the highest k down."""
    up = list(itertools.accumulate(range(1, n), operator.mul, initial=fmpz(1)))[:n]
    return up, [up[-1] // k for k in reversed(up)]


class Residues(Ring):
    """The integers modulo the prime p."""

    def __init__(self, p: int) -> None:
        self.p = p
        self._make: Callable[..., Polynomial] = (
            (lambda terms: nmod_poly(terms, p)) if p < 2**63 else fmpz_mod_poly_ctx(p)
        )

    def element(self, c: Coefficient) -> Element:
        return residue(fmpz(c) if isinstance(c, int) else c, self.p)

    def polynomial(self, terms: Sequence[Element]) -> Polynomial:
        return self._make(terms)

    def compose(self, f: Polynomial, g: Polynomial, n: int) -> Polynomial:
        if f.degree() * g.degree() <= 2 * n:  # as when g is a monomial, and n may be huge
            return f.compose(g).truncate(n)
        return f.compose_mod(g.truncate(n), self._make([1]).left_shift(n))


EXACT = Ring()
