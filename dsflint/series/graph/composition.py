"""f(g) and the reversion of f, by baby steps and giant steps, or order by order inside an equation.

FLINT has the first two, but as single calls that Ctrl-C cannot stop.
"""

import math
from operator import mul

from flint import fmpq, fmpq_poly

from dsflint.numbers.exact import Exact, simplest
from dsflint.series.graph.nodes import ZERO, Known, Node
from dsflint.series.graph.online import multiply


def _poly(x: Node, start: int, stop: int) -> fmpq_poly:
    return fmpq_poly([x[n] for n in range(start, stop)])


def _powers(g: fmpq_poly, count: int, n: int) -> list[fmpq_poly]:
    powers = [fmpq_poly([1])]
    for _ in range(count):
        powers.append(multiply(powers[-1], g, n))
    return powers


class Composition(Node):
    """f(g) for solved series that start at order 1 or later (Brent and Kung)."""

    def __init__(self, f: Node, g: Node) -> None:
        super().__init__(f.low * g.low)
        self.f, self.g = f, g

    def edges(self) -> list[tuple[Node, int]]:
        return [(self.f, (self.g.low - 1) * self.f.low), (self.g, (self.f.low - 1) * self.g.low)]

    def needs(self, n: int) -> list[tuple[Node, int]]:
        return [(self.f, (n - 1) // self.g.low + 1), super().needs(n)[1]]

    def copies(self, length: int) -> float:
        return 2 * math.isqrt(length)

    def extend(self, n: int) -> None:
        (f, count), (g, length) = self.needs(n)
        step = math.isqrt(count) + 1
        *small, giant = _powers(_poly(g, 0, length), step, n)
        total = fmpq_poly()
        for first in reversed(range(0, count, step)):
            room = n - first * g.low
            total = multiply(total, giant, room)
            for k, power in zip(range(first, count), small, strict=False):
                total += f[k] * power.truncate(room)
        for order in range(self.known, n):
            self.terms.append(simplest(total[order]))


class Reversion(Node):
    """The inverse of f, from h = a/f by Lagrange's formula: order n is [a^(n−1)] hⁿ / n."""

    def __init__(self, h: Node) -> None:
        super().__init__(1)
        self.h = h

    def edges(self) -> list[tuple[Node, int]]:
        return [(self.h, 1)]

    def copies(self, length: int) -> float:
        return 4 * math.isqrt(length)

    def extend(self, n: int) -> None:
        step = math.isqrt(n) + 1
        *small, giant = _powers(_poly(self.h, 0, n - 1), step, n - 1)
        numerators = [power.numer().coeffs() + [ZERO] * (n - len(power)) for power in small]
        large = fmpq_poly([1])
        for first in range(0, n, step):
            row = large.numer().coeffs() + [ZERO] * (n - len(large))
            for k in range(max(first, self.known), min(n, first + step)):
                total = sum(map(mul, numerators[k - first], row[k - 1 :: -1]))
                self.terms.append(simplest(fmpq(total, k * large.denom() * small[k - first].denom())))
            large = multiply(large, giant, n - 1)


class OnlineComposition(Node):
    """f(g) where f or g is still being solved for. It costs n³/6 products of coefficients.

    With `strict`, order n leaves out f[n]·g[1]ⁿ, and so reads f one order later.
    """

    def __init__(self, f: Node, g: Node, strict: bool = False) -> None:
        super().__init__(f.low * g.low + strict)
        self.f, self.g, self.strict = f, g, strict
        #: Then this only moves f's terms apart.
        self._monomial = isinstance(g, Known) and g.precision is None and len(g.given) == 1 and not strict
        #: Row k − 2 holds the terms of g^k.
        self._rows: list[list[Exact]] = []

    def edges(self) -> list[tuple[Node, int]]:
        f, g = self.f, self.g
        return [(f, (g.low - 1) * f.low + self.strict), (g, (f.low - 1) * g.low)]

    def copies(self, length: int) -> float:
        return 1 if self._monomial else length // 3

    def compute(self, n: int) -> Exact:
        f, g = self.f, self.g
        total: Exact = ZERO
        if self._monomial:
            return total if n % g.low else f[n // g.low] * g.terms[0] ** (n // g.low)
        previous = g.terms
        for k in range(1, (n - self.strict) // g.low + 1):
            if k > 1:
                if len(self._rows) < k - 1:
                    self._rows.append([])
                row = self._rows[k - 2]
                for i in range(len(row), n - max(k, f.low) * g.low + 1):
                    row.append(sum(map(mul, g.terms, previous[i::-1]), ZERO))
                previous = row
            if k >= f.low:
                total += f[k] * previous[n - k * g.low]
        return total

    def forget(self, length: int) -> None:
        super().forget(length)
        self._rows = []
