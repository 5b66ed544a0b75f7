"""python-flint's own series, on which identities are verified. They share no code with the solver.

All are series in the x of Σ G_n xⁿ, in which γ has whole coefficients if the kernel has.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cached_property

from flint import fmpq, fmpq_poly, fmpq_series, fmpz, fmpz_poly

from dsflint.numbers.exact import Exact
from dsflint.numbers.rings import EXACT
from dsflint.support.settings import borrowed
from dsflint.the_paper import calculus
from dsflint.the_paper.calculus import S

#: FLINT cannot be interrupted. It composes series of this many bits in under a second.
MOST_COMPOSED_BITS = 2**20


def precision(n: int) -> AbstractContextManager[None]:
    """Let FLINT's series keep n orders, for a while."""
    return borrowed("cap", n)


def compose(f: S, g: S) -> S:
    """f(g), for g(0) = 0. A long one is cut into products (Brent and Kung), so that Ctrl-C works."""
    n = min(f.prec, g.prec)
    bits = sum(fmpq_poly(h.coeffs()).numer().height_bits() + h.denom().bit_length() for h in (f, g))
    if n * bits <= MOST_COMPOSED_BITS and g.valuation() > 0:
        return f(g)
    step = math.isqrt(n) + 1
    powers = [fmpq_series([1], prec=n)]
    for _ in range(step):
        powers.append(powers[-1] * g)
    giant, total = powers.pop(), fmpq_series([], prec=n)
    for first in reversed(range(0, n, step)):
        with precision(n - first):  # the rest is multiplied by g^first
            block = sum((f[first + j] * h for j, h in enumerate(powers)), total * giant)
        total = fmpq_series(block.coeffs(), prec=n)
    return total


class DoubleSeries:
    """A series through order n whose order m is a polynomial in L, of degree at most m.

    It is fixed by its values at n + 1 values of L. Products and functions are taken there, on
    FLINT's series, and derivatives on the polynomials, so the result is exact to all powers of L.
    Each form is found from the other when it is needed.
    """

    def __init__(self, orders: Sequence[fmpq_poly] = (), samples: Sequence[fmpq_series] = ()) -> None:
        self.length = len(orders or samples)
        vars(self).update({"orders": orders} if orders else {"samples": samples})

    def _points(self) -> list[int]:
        return [(i + 1) // 2 * (-1) ** i for i in range(self.length)]

    @cached_property
    def samples(self) -> Sequence[fmpq_series]:
        common = fmpz(1)
        for order in self.orders:
            common = common.lcm(order.denom())
        parts = [(order.numer(), common // order.denom()) for order in self.orders]
        return [
            fmpq_series([top(point) * scale for top, scale in parts], common, prec=self.length)
            for point in self._points()
        ]

    @cached_property
    def orders(self) -> Sequence[fmpq_poly]:
        return [self.order(m) for m in range(self.length)]

    def order(self, m: int) -> fmpq_poly:
        """The polynomial at order m, by Newton's forward differences on the first m + 1 points."""
        if "orders" in vars(self):
            return self.orders[m]
        pairs = sorted(zip(self._points(), (sample[m] for sample in self.samples[: m + 1]), strict=False))
        values = fmpq_poly([value for _, value in pairs])
        row, differences = [values.numer()[j] for j in range(m + 1)], []
        while row:
            differences.append(row[0])
            row = list(map(fmpz.__sub__, row[1:], row))
        total, scale = fmpz_poly(), fmpz(1)
        for j in reversed(range(m + 1)):
            total = total * fmpz_poly([-pairs[j][0], 1]) + differences[j] * scale
            scale *= j or 1
        return fmpq_poly(total, scale * values.denom())

    def map(self, function: Callable[[fmpq_series], fmpq_series]) -> "DoubleSeries":
        return DoubleSeries(samples=[function(sample) for sample in self.samples])

    def diff(self, _: object = None) -> "DoubleSeries":
        """d/dL."""
        return DoubleSeries([order.derivative() for order in self.orders])

    def moment(self, m: Exact) -> "DoubleSeries":
        """∫ y^(m−1) f(log y) dy from 0 to x, divided by xᵐ: that is f/(D + m)."""
        inverse = fmpq_poly([-((-1 / fmpq(m)) ** (j + 1)) for j in range(self.length)])
        return DoubleSeries([EXACT.applied(inverse, order) for order in self.orders])

    def log(self) -> "DoubleSeries":
        return self.map(fmpq_series.log)

    def __pow__(self, exponent: Exact | int) -> "DoubleSeries":
        return self.map(lambda f: calculus.power(f, exponent))

    def __add__(self, other: S) -> "DoubleSeries":
        if not isinstance(other, DoubleSeries):
            terms = other.coeffs() if isinstance(other, fmpq_series) else [other]
            other = DoubleSeries([fmpq_poly(terms[m : m + 1]) for m in range(self.length)])
        if "orders" in vars(self) and "orders" in vars(other):
            return DoubleSeries([x + y for x, y in zip(self.orders, other.orders, strict=True)])
        return DoubleSeries(samples=[x + y for x, y in zip(self.samples, other.samples, strict=True)])

    def __mul__(self, other: S) -> "DoubleSeries":
        if isinstance(other, DoubleSeries):
            return DoubleSeries(samples=[x * y for x, y in zip(self.samples, other.samples, strict=True)])
        if "orders" in vars(self) and not isinstance(other, fmpq_series):
            return DoubleSeries([order * other for order in self.orders])
        return self.map(lambda f: f * other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "DoubleSeries":
        return self * -1

    def __sub__(self, other: S) -> "DoubleSeries":
        return self.__add__(-other)

    def __rsub__(self, other: S) -> "DoubleSeries":
        return (-self).__add__(other)

    def __truediv__(self, number: Exact | int) -> "DoubleSeries":
        return self * (1 / fmpq(number))
