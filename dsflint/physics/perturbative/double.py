"""The Green functions of any equations as double series in a and L, from their definition alone.

This is the method of section 2.2. It needs no invariant charge, and shares no recursion with `single`.
"""

from collections.abc import Mapping, Sequence

from flint import fmpq

from dsflint.display.progress import progress
from dsflint.numbers.general import Polynomial
from dsflint.numbers.rings import Element, Ring
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Powers, Taylor, Transform


def green_functions(
    system: System, n: int, ring: Ring, tables: Mapping[Transform, Taylor]
) -> list[list[Polynomial]]:
    """The orders 0 to n of each G_r, as polynomials in L."""
    greens = [[ring.polynomial([ring.element(fmpq(1))])] for _ in system.greens]
    products = {u: _Product(greens, u, ring) for term in system.terms for u in term.places}
    terms = [
        (t, ring.element(t.factor), _Applied(tables[t.transform], [products[u] for u in t.places], ring))
        for t in system.terms
    ]
    with progress("double series") as report:
        for m in range(1, n + 1):
            slopes = [ring.polynomial([]) for _ in greens]
            for term, factor, applied in terms:
                if m >= term.loops:
                    slopes[term.green] += ring.scaled(applied.order(m - term.loops), factor)
            for green, slope in zip(greens, slopes, strict=True):
                green.append(slope.integral())
            report((m / n) ** 4)
    return greens


def extend_power(power: list[Polynomial], g: Sequence[Polynomial], exponent: Element, ring: Ring) -> None:
    """Append the next order of g^exponent to `power`, for a series g that starts with 1.

    It follows from g·dh/da = exponent·h·dg/da, for h = g^exponent.
    """
    m = len(power)
    weights = ((exponent + 1) * fmpq(j, m) - 1 for j in range(1, m + 1))
    power.append(ring.dot(weights, g[1 : m + 1], power[::-1]))


class _Product:
    """f = Π G_r^u_r, whose orders are worked out as they are asked for."""

    def __init__(self, greens: Sequence[Sequence[Polynomial]], exponents: Powers, ring: Ring) -> None:
        self.ring, one = ring, greens[0][0]
        pairs = [(g, u) for g, u in zip(greens, exponents, strict=True) if u != 0] or [(greens[0], fmpq())]
        #: Each Green function, its exponent, and the orders of that power.
        self.factors = [(g, ring.element(u), [one]) for g, u in pairs]
        #: The products of the first factor, of the first two, and so on.
        self.partial = [self.factors[0][2], *([one] for _ in pairs[1:])]
        self.derivatives: dict[int, list[Polynomial]] = {}

    def order(self, n: int, times: int = 0) -> Polynomial:
        """Order n of f, differentiated `times` times."""
        while (m := len(self.partial[-1])) <= n:
            for green, exponent, power in self.factors:
                extend_power(power, green, exponent, self.ring)
            ones = [self.ring.element(fmpq(1))] * (m + 1)
            for i, (_, _, power) in enumerate(self.factors[1:]):
                self.partial[i + 1].append(self.ring.dot(ones, self.partial[i], power[::-1]))
        known = self.derivatives.setdefault(n, [self.partial[-1][n]])
        while len(known) <= times:
            known.append(known[-1].derivative())
        return known[times]


class _Applied:
    """H(D₁, …) f₁ ⋯, as Σ_j Dʲf₁ · H_j(D₂, …) f₂ ⋯."""

    def __init__(self, table: Taylor, places: Sequence[_Product], ring: Ring) -> None:
        self.first, self.ring = places[0], ring
        self.known: list[Polynomial] = []
        parts: dict[int, Taylor] = {}
        for (j, *rest), c in table.items():
            parts.setdefault(j, {})[tuple(rest)] = c
        self.rest = {j: _Applied(part, places[1:], ring) for j, part in parts.items() if places[1:]}
        self.h = ring.polynomial([table.get((j,), ring.zero) for j in range(max(parts, default=0) + 1)])

    def order(self, n: int) -> Polynomial:
        ring = self.ring
        while (m := len(self.known)) <= n:
            if not self.rest:
                self.known.append(ring.applied(self.h, self.first.order(m)))
                continue
            pairs = [(i, j) for j in self.rest for i in range(j, m + 1)]
            left = [self.first.order(i, j) for i, j in pairs]
            right = [self.rest[j].order(m - i) for i, j in pairs]
            self.known.append(ring.dot([ring.element(fmpq(1))] * len(pairs), left, right))
        return self.known[n]
