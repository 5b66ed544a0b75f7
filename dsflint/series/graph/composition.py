"""f(g) and the reversion of f, by baby steps and giant steps, or order by order inside an equation.

FLINT has the first two, but as single calls that Ctrl-C cannot stop.
"""

import math
from operator import mul

from flint import fmpq, fmpq_poly

from dsflint.numbers.exact import Exact, simplest
from dsflint.numbers.general import Polynomial, polynomial, scaled
from dsflint.series.graph.nodes import ZERO, Known, Node
from dsflint.series.graph.online import OnlineProduct, multiply


def _poly(x: Node, start: int, stop: int) -> Polynomial:
    return polynomial([x[n] for n in range(start, stop)])


def _powers(g: Polynomial, count: int, n: int) -> list[Polynomial]:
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
                total = total + scaled(power.truncate(room), f[k])
        for order in range(self.known, n):
            self.terms.append(simplest(total[order]))


class Reversion(Node):
    """The inverse of f, from h = a/f by Lagrange's formula: order n is [a^(n−1)] hⁿ / n.

    If a `solution` of f(y) = a is given, the terms are taken from that instead.
    """

    def __init__(self, h: Node, solution: Node | None = None) -> None:
        super().__init__(1)
        self.h, self.solution = h, solution

    def definition(self) -> list[tuple[Node, int]]:
        return [(self.h, 1)]

    def edges(self) -> list[tuple[Node, int]]:
        return self.definition() if self.solution is None else [(self.solution, 0)]

    def copies(self, length: int) -> float:
        return 4 * math.isqrt(length) if self.solution is None else 0

    def extend(self, n: int) -> None:
        if self.solution is not None:
            self.terms += self.solution.terms[len(self.terms) : n - 1]
            return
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


class _Row:
    """The terms of a product, as far as they have been asked for."""

    def __init__(self, f: list[Exact], g: list[Exact]) -> None:
        self.online = OnlineProduct(f, g)
        self.terms: list[Exact] = []

    def term(self, i: int, length: int) -> Exact:
        """Term i, not kept, of about `length` that will be wanted."""
        self.online.aim_at(max(i + 1, length))
        term: Exact = self.online.coefficient(i)
        return term


class OnlineComposition(Node):
    """f(g) where f or g is still being solved for, by Horner's rule in g^STEP.

    With c for f's terms, f(g) = g^f.low·H₀, where H_j = Σ_{k < STEP} c[j·STEP + k]·g^k + g^STEP·H_{j+1}.
    With `strict`, order n leaves out f[n]·g[1]ⁿ, and so reads f one order later.
    """

    STEP = 12

    def __init__(self, f: Node, g: Node, strict: bool = False) -> None:
        super().__init__(f.low * g.low + strict)
        self.f, self.g, self.strict = f, g, strict
        #: Then this only moves f's terms apart.
        self._monomial = isinstance(g, Known) and g.precision is None and len(g.given) == 1 and not strict
        self._length = 0
        #: The number of terms of H₀ that are final.
        self._done = 0
        self.forget(0)

    def edges(self) -> list[tuple[Node, int]]:
        f, g = self.f, self.g
        return [(f, (g.low - 1) * f.low + self.strict), (g, (f.low - 1) * g.low)]

    def copies(self, length: int) -> float:
        return 1 if self._monomial else 3 * (self.STEP + length // (3 * self.STEP))

    def aim_at(self, n: int) -> None:
        self._length = n - self.f.low * self.g.low

    def compute(self, n: int) -> Exact:
        f, g = self.f, self.g
        if self._monomial:
            return ZERO if n % g.low else f[n // g.low] * g.terms[0] ** (n // g.low)
        i = n - f.low * g.low
        lead = self._power(f.low, i)
        first = self._sums[0].terms
        if not first:
            self._whole = _Row(lead, first)
        for index in range(self._done, i + 1 - self.strict):
            self._advance(index, index // g.low + 1)
            self._done = index + 1
        if self.strict:  # the term of f that is left out is not known yet, so this step will be taken again
            self._advance(i, (i - 1) // g.low + 1)
        return self._whole.term(i, self._length)

    def _power(self, k: int, i: int) -> list[Exact]:
        """The terms of g^k, from its lowest order, at least through index i."""
        previous = self.g.terms
        for j in range(k - 1):
            if j == len(self._powers):
                self._powers.append(_Row(self.g.terms, previous))
            row = self._powers[j]
            while len(previous := row.terms) <= i:
                row.terms.append(row.term(len(row.terms), self._length))
        return previous

    def _advance(self, i: int, count: int) -> None:
        """Add to each H_j what reaches index i of H₀, from the first `count` terms of f."""
        c, v, step = self.f.terms, self.g.low, self.STEP
        for j, row in enumerate(self._sums):
            del row.terms[max(0, i - j * step * v) :]
        self._power(min(step, i // v), i)
        powers = [self.g.terms, *(row.terms for row in self._powers)]
        top = i // (step * v)
        while len(self._sums) <= top:
            self._sums.append(_Row([], []))
        for j in range(top, -1, -1):
            row, index, start = self._sums[j], i - j * step * v, j * step
            total = c[start] if index == 0 and start < count else ZERO
            for k in range(1, min(step, index // v + 1, count - start)):
                total += c[start + k] * powers[k - 1][index - k * v]
            if j < top:
                if index == step * v:
                    row.online = OnlineProduct(powers[step - 1], self._sums[j + 1].terms)
                total += row.term(index - step * v, self._length - (j + 1) * step * v)
            row.terms.append(total)

    def forget(self, length: int) -> None:
        super().forget(length)
        #: Row k − 2 holds the terms of g^k, and row j those of H_j.
        self._powers: list[_Row] = []
        self._sums = [_Row([], [])]
        self._done = 0
