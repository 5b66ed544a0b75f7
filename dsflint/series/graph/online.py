"""Products of series on FLINT: online, where each coefficient is wanted before the next is given."""

from collections.abc import Callable, Sequence
from operator import mul
from typing import Any

from flint import fmpq_poly, fmpz_poly

from dsflint.numbers import general
from dsflint.numbers.kinds import Coefficient, Kind

#: An fmpz_poly, an fmpq_poly, one over another kind of coefficient, or one modulo a prime.
Poly = Any

BLOCK = 64
#: Sums of fractions pay for a gcd at each term, so they are left to FLINT sooner.
FRACTION_BLOCK = 4
#: FLINT cannot be interrupted. A product with this many bits takes it under a second.
MOST_BITS = 2**27


def exact_poly(terms: Sequence[Coefficient]) -> Poly:
    try:
        return fmpz_poly(terms)
    except TypeError:
        return general.polynomial(terms)


def multiply(f: Poly, g: Poly, n: int) -> Poly:
    """f·g below degree n, in calls to FLINT short enough for Ctrl-C."""
    if isinstance(f, general.General) or isinstance(g, general.General):
        return general.mul_low(f, g, n)
    if isinstance(f, fmpq_poly) or isinstance(g, fmpq_poly):
        f, g = fmpq_poly(f), fmpq_poly(g)
        return fmpq_poly(multiply(f.numer(), g.numer(), n), f.denom() * g.denom())
    size = min(n, max(len(f), len(g)))
    if size < 2 or not isinstance(f, fmpz_poly) or size * (f.height_bits() + g.height_bits()) <= MOST_BITS:
        return f.mul_low(g, max(0, n))
    # Karatsuba on the even and odd parts, which keeps truncation and the sizes balanced.
    (f0, f1), (g0, g1) = ([fmpz_poly(p.coeffs()[i:n:2]) for i in (0, 1)] for p in (f, g))
    half = (n + 1) // 2
    low, high = multiply(f0, g0, half), multiply(f1, g1, half)
    odd = multiply(f0 + f1, g0 + g1, half) - low - high
    return ((low + high.left_shift(1)).inflate(2) + odd.inflate(2).left_shift(1)).truncate(n)


class OnlineProduct:
    """Coefficient k of f·g from f[:k+1] and g[:k+1], for two lists that grow as we go.

    Write k0 for k rounded down to a block. Pairs with an index of k0 or more are summed directly.
    The others come from polynomial products, which `_earlier` shares out over a binary tree of
    ranges. It only memoises, so an interrupt at any point leaves nothing half done.
    """

    def __init__(
        self,
        f: list[Coefficient],
        g: list[Coefficient],
        poly: Callable[[list[Coefficient]], Poly] = exact_poly,
    ) -> None:
        self.f, self.g, self.poly = f, g, poly
        self.block = BLOCK
        self.horizon = 0
        self.kind: type[Kind] | None = None
        self.memo: dict[int, Poly] = {}

    def aim_at(self, length: int) -> None:
        """Coefficients below `length` will be asked for. No work is spent on those beyond."""
        if length > self.horizon:
            self.memo = {}
            self.horizon = max(length, self.horizon * 3 // 2)

    def coefficient(self, k: int) -> Coefficient:
        f, g = self.f, self.g
        if isinstance(kind := f[k], Kind) or isinstance(kind := g[k], Kind):
            self.kind = type(kind)
        if self.kind is not None:  # FLINT has no long products of these, so the sum is taken as it stands
            half = (k + 1) // 2 if f is g else k + 1
            total = self.kind.dot(f[:half], g[k::-1][:half])
            return total if f is not g else 2 * total + (0 if k % 2 else f[half] * f[half])
        inside = k % self.block
        start = k - inside
        total = sum(map(mul, f[start : k + 1], g[inside::-1]))
        if start == 0:
            return total
        total += total if f is g else sum(map(mul, g[start : k + 1], f[inside::-1]))
        earlier = self._earlier(start)
        if isinstance(earlier, fmpq_poly) and not inside and earlier.denom() != 1:
            self.block = FRACTION_BLOCK
        return total + earlier[inside]

    def _earlier(self, start: int) -> Poly:
        """What f[:start]·g[:start] adds to the coefficients start … start + size − 1."""
        if start in self.memo:
            return self.memo[start]
        f, g, poly = self.f, self.g, self.poly
        size = start & -start
        n = size + min(size, self.horizon - start)
        if size == start:
            head = poly(f[:size])
            total = multiply(head, head if f is g else poly(g[:size]), n)
        else:
            total = multiply(poly(f[start - size : start]), poly(g[:n]), n)
            total += total if f is g else multiply(poly(g[start - size : start]), poly(f[:n]), n)
            total += self._earlier(start - size).truncate(n)
        total = total.right_shift(size)
        self.memo = {k: part for k, part in self.memo.items() if k + (k & -k) > start} | {start: total}
        return total
