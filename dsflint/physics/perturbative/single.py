"""The anomalous dimensions of any equations that have an invariant charge, as single series in a.

By the duality, a product f = Π G_r^u_r has Dʲf = (Σ u_r γ_r + β a d/da)ʲ 1 at L = 0, which starts at aʲ.
So γ_r = Σ c aᵏ H(D₁, …) f₁ ⋯ gives each order from the earlier ones.
"""

import itertools
from collections.abc import Mapping, Sequence

from flint import fmpq

from dsflint.display.progress import progress
from dsflint.numbers.rings import Element, Ring, Rows
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Powers, Taylor, Transform


def by_orders(system: System, n: int, ring: Ring, tables: Mapping[Transform, Taylor]) -> list[list[Element]]:
    """The orders 0 to n of each γ_r. With up to two places in a term, that is about n³/3 products."""
    assert system.charge is not None
    one = ring.element(fmpq(1))
    gammas = [[ring.zero] for _ in system.greens]
    derivatives = {u: ring.rows(n) for term in system.terms for u in term.places}
    slopes: dict[Powers, list[Element]] = {u: [ring.zero] for u in (system.charge, *derivatives)}
    exponents = {u: list(map(ring.element, u)) for u in slopes}
    terms = [
        (
            t,
            ring.element(t.factor),
            _operator(tables[t.transform], [derivatives[u] for u in t.places], last, ring),
        )
        for t in system.terms
        if (last := n - t.loops) >= 0
    ]
    with progress("solving") as report:
        for m in range(1, n + 1):
            for u, rows in derivatives.items():  # row i holds order i of 1, Df, D²f, …, Dⁱf
                own, beta, i = slopes[u], slopes[system.charge], m - 1
                weights = [own[i - j] + j * beta[i - j] for j in range(i)]
                rows.append([ring.zero, *rows.combination(weights, i)] if i else [one])
            for gamma in gammas:
                gamma.append(ring.zero)
            for term, factor, operator in terms:
                if m >= term.loops:
                    gammas[term.green][m] += factor * operator.order(m - term.loops)
            for u, slope in slopes.items():
                slope.append(sum((x * g[m] for x, g in zip(exponents[u], gammas, strict=True)), ring.zero))
            report((m / n) ** 3)
    return gammas


class _Operator:
    """The orders 0 to `last` of H(D₁, …) f₁ ⋯ at L = 0. Each is asked for once, and in turn."""

    def __init__(self, table: Taylor, places: Sequence[Rows], last: int, ring: Ring) -> None:
        self.places, self.last, self.ring = places, last, ring
        self.prepare(table)

    def prepare(self, table: Taylor) -> None:
        self.h = self.ring.rows(1)
        self.h.append([table.get((j,), self.ring.zero) for j in range(self.last + 1)])

    def order(self, n: int) -> Element:
        return self.h.times(self.places[0].rows[n], 1)[0]


class _TwoPlaces(_Operator):
    """Order n is Σ T₁[i]·H·T₂[n−i], for the rows T[i] of a place. A new row meets all old ones at once."""

    def prepare(self, table: Taylor) -> None:
        zero, size = self.ring.zero, self.last + 1
        self.alike = self.places[0] is self.places[1]
        rows: list[list[Element]] = [[table.get((j, k), zero) for k in range(size - j)] for j in range(size)]
        self.h = self.ring.rows(size)
        for j, row in enumerate(rows):  # if the two places are alike, H + Hᵀ does both halves of the sum
            self.h.append([x + rows[k][j] for k, x in enumerate(row)] if self.alike else row)
        self.sums: list[Element] = [zero] * size

    def order(self, n: int) -> Element:
        first, second = self.places
        count = min(n, self.last - n) + 1
        found = first.times(self.h.times(second.rows[n], count), count)
        if self.alike and n < count:
            found[n] *= self.ring.element(fmpq(1, 2))
        others = [] if self.alike else second.times(self.h.combination(first.rows[n], count), min(n, count))
        for i, x in itertools.chain(enumerate(found), enumerate(others)):
            self.sums[n + i] += x
        return self.sums[n]


class _ManyPlaces(_Operator):
    """Σ_j Dʲf₁ · H_j(D₂, …) f₂ ⋯."""

    def prepare(self, table: Taylor) -> None:
        parts: dict[int, Taylor] = {}
        for (j, *rest), c in table.items():
            if j <= self.last:
                parts.setdefault(j, {})[tuple(rest)] = c
        self.rest = {
            j: _operator(part, self.places[1:], self.last - j, self.ring) for j, part in parts.items()
        }
        self.known: dict[int, list[Element]] = {j: [] for j in parts}

    def order(self, n: int) -> Element:
        rows, total = self.places[0].rows, self.ring.zero
        for j, known in self.known.items():
            if j <= n:
                known.append(self.rest[j].order(n - j))
                total += sum((rows[n - i][j] * x for i, x in enumerate(known)), self.ring.zero)
        return total


def _operator(table: Taylor, places: Sequence[Rows], last: int, ring: Ring) -> _Operator:
    return (_Operator, _TwoPlaces, _ManyPlaces)[min(len(places), 3) - 1](table, places, last, ring)
