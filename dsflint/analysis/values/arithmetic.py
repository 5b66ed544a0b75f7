"""The two kinds of number in which a Taylor step is taken.

Floating point takes any equation along any path. Fixed point is several times faster, and is for a real
equation that its caller has scaled so that every series in it is near 1.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from operator import mul

from flint import fmpq, fmpz, fmpz_poly

from dsflint.numbers.balls import Ball, arb, fixed, log2
from dsflint.series.graph.online import multiply

#: From here on, FLINT's integers and online products beat Python's integers and plain sums.
LONG_BITS = 320
BLOCK = 32
#: A step is aimed at terms that fall by this many bits each.
BITS_PER_TERM = 2
#: Terms below this many units in the last place are rounding noise.
NOISE = 16


class Floating:
    """The midpoints of real or complex balls."""

    #: As source text: a sum of products as a number, a quotient by an integer, a product with a `factor`.
    rounded, over, times = "({})", "({}) / ({})", "({0}) * {1}"

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def number(self, x: Ball) -> Ball:
        return x.mid()

    factor = number

    def weights(self, coefficients: Sequence[Ball]) -> list[Ball]:
        """The coefficients of a sum, followed by their common denominator."""
        return [*(arb(1) * c for c in coefficients), 1]

    def noise(self, terms: Sequence[Ball]) -> Ball:
        """The size below which a term is lost, in a series that starts with `terms`."""
        return max(abs(c.mid()).mid() for c in terms) * arb((NOISE, -self.bits))

    def is_below(self, terms: Sequence[Ball], noise: Ball) -> bool:
        return all(abs(c.mid()) <= noise for c in terms)

    def inner(self, f: list[Ball], g: list[Ball]) -> Callable[[int], Ball]:
        """Σ f_j g_(n−j) over 0 < j < n, for two lists that grow, and for each n in turn."""
        return lambda n: sum(map(mul, f[1:n], g[n - 1 : 0 : -1]))


class Fixed(Floating):
    """Integers, in units of 2^(−bits)."""

    rounded, over, times = "({} >> bits)", "({}) // ({})", "(({0}) * {1}[0] >> {1}[1])"

    def number(self, x: Ball) -> Ball:
        return fmpz(fixed(x, self.bits)) if self.bits > LONG_BITS else fixed(x, self.bits)

    def factor(self, x: Ball) -> Ball:
        """A mantissa and a shift. Most factors are short, such as 1, and stay so."""
        shift = max(0, -int(x.mid().man_exp()[1]))
        shift = shift and min(shift, max(0, self.bits - math.floor(log2(x))))
        return fmpz(fixed(x, shift)) if self.bits > LONG_BITS else fixed(x, shift), shift

    def weights(self, coefficients: Sequence[fmpq]) -> list[Ball]:
        below = math.lcm(*(int(c.q) for c in coefficients))
        return [*(int(c * below) for c in coefficients), below]

    def noise(self, terms: Sequence[Ball]) -> Ball:
        return NOISE

    def is_below(self, terms: Sequence[Ball], noise: Ball) -> bool:
        return bool(max(map(abs, terms)) < noise)

    def inner(self, f: list[Ball], g: list[Ball]) -> Callable[[int], Ball]:
        if self.bits <= LONG_BITS:
            return super().inner(f, g)
        product = RoundedProduct([], [], self.bits)

        def coefficient(n: int) -> int:
            total = 0
            for j in range(len(product.f) + 1, n):
                product.f.append(f[j])
                product.g.append(g[j])
                total = product.coefficient(j - 1)
            return total

        return coefficient


class RoundedProduct:
    """An online product that is right only to about 2^bits, for series whose terms fall.

    The blocks are those of `series.online.OnlineProduct`. A late term has few bits, so only that
    many bits of its partner count, and the rest are dropped before multiplying. What is dropped
    follows from the sizes found, so terms that do not fall cost time but no accuracy.
    """

    def __init__(self, f: list[int], g: list[int], bits: int) -> None:
        self.f, self.g, self.bits = f, g, bits
        self.ahead: defaultdict[int, int] = defaultdict(int)
        self.height = self.dropped = 0
        self.heads: list[list[int]] = []

    def coefficient(self, k: int) -> int:
        f, g, inside = self.f, self.g, k % BLOCK
        if k < BLOCK:
            return sum(map(mul, f, reversed(g)))
        if not inside:
            size = k & -k
            self._add(f[k - size : k], g[: min(k, 2 * size)], k, size)
            if size < k:
                self._add(g[k - size : k], f[: 2 * size], k, size)
        height = max(f[k].bit_length(), g[k].bit_length())
        if not inside or height > self.height:
            self.height = height + 16
            self.dropped = max(0, self.bits - self.height - 10)
            self.heads = [[x >> self.dropped for x in head[:BLOCK]] for head in (f, g)]
        latest = slice(k, k - inside - 1, -1)
        total = sum(map(mul, f[latest], self.heads[1]), sum(map(mul, g[latest], self.heads[0])))
        return (total << self.dropped) + self.ahead.pop(k, 0)

    def _add(self, x: list[int], y: list[int], k: int, size: int) -> None:
        """Terms `size` to 2·size − 1 of x·y go toward the coefficients from k on."""
        # Scaling the variable levels the sizes, since FLINT pads every coefficient to the longest.
        q = BITS_PER_TERM
        x, y = ([c << q * i for i, c in enumerate(part)] for part in (x, y))
        unit = self.bits + q * size - size.bit_length() - 4
        dx, dy = (max(0, unit - max(c.bit_length() for c in other)) for other in (y, x))
        product = multiply(fmpz_poly([c >> dx for c in x]), fmpz_poly([c >> dy for c in y]), 2 * size)
        for i, c in enumerate(product.coeffs()[size:]):
            shift = dx + dy - q * (size + i)
            self.ahead[k + i] += c << shift if shift >= 0 else c >> -shift
