"""The Green functions of any equations as double series in a and L, from their definition alone.

This is the method of section 2.2. It needs no invariant charge, and shares no recursion with `single`.
"""

from collections.abc import Mapping, Sequence

from flint import fmpq

from dsflint.display.progress import progress
from dsflint.model.rings import Element, Ring
from dsflint.model.system import System
from dsflint.model.terms import Powers
from dsflint.model.transform import Taylor, Transform


def green_functions(
    system: System, n: int, ring: Ring, tables: Mapping[Transform, Taylor]
) -> list[list[Element]]:
    """The orders 0 to n of each G_r, as polynomials in L."""
    zero, one = ring.polynomial([]), ring.polynomial([ring.element(fmpq(1))])
    greens = [[one] for _ in system.greens]
    slopes = [[zero] for _ in system.greens]  # a d/da log G_r
    products = {u: _Product(u, ring) for term in system.terms for u in term.places}
    terms = [
        (t, ring.element(t.factor), _Applied(tables[t.transform], [products[u] for u in t.places], ring))
        for t in system.terms
    ]
    with progress("double series") as report:
        for m in range(1, n + 1):
            for product in products.values():
                product.extend(slopes)
            for green in greens:
                green.append(zero)
            for term, factor, applied in terms:
                if m >= term.loops:
                    greens[term.green][m] += ring.scaled(applied.order(m - term.loops), factor).integral()
            for green, slope in zip(greens, slopes, strict=True) if m < n else ():
                slope.append(green[m] * m - sum((slope[i] * green[m - i] for i in range(1, m)), zero))
            report((m / n) ** 4)
    return greens


class _Product:
    """f = Π G_r^u_r. `derivatives[m][j]` is order m of Dʲf."""

    def __init__(self, powers: Powers, ring: Ring) -> None:
        self.powers, self.ring = list(map(ring.element, powers)), ring
        self.slope: list[Element] = []
        self.derivatives: list[list[Element]] = []

    def extend(self, slopes: Sequence[Sequence[Element]]) -> None:
        """One more order, from a df/da = f Σ u_r a d/da log G_r."""
        ring, m, zero = self.ring, len(self.derivatives), self.ring.polynomial([])
        self.slope.append(sum((ring.scaled(h[m], u) for u, h in zip(self.powers, slopes, strict=True)), zero))
        if m:
            total = sum((self.slope[m - i] * self.derivatives[i][0] for i in range(m)), zero)
            found = [ring.scaled(total, ring.element(fmpq(1, m)))]
        else:
            found = [ring.polynomial([ring.element(fmpq(1))])]
        for _ in range(m):
            found.append(found[-1].derivative())
        self.derivatives.append(found)


class _Applied:
    """H(D₁, …) f₁ ⋯, as Σ_j Dʲf₁ · H_j(D₂, …) f₂ ⋯."""

    def __init__(self, table: Taylor, places: Sequence[_Product], ring: Ring) -> None:
        self.table, self.first, self.ring = table, places[0], ring
        self.known: list[Element] = []
        parts: dict[int, Taylor] = {}
        for (j, *rest), c in table.items() if places[1:] else ():
            parts.setdefault(j, {})[tuple(rest)] = c
        self.rest = {j: _Applied(part, places[1:], ring) for j, part in parts.items()}

    def order(self, n: int) -> Element:
        while (m := len(self.known)) <= n:
            rows = self.first.derivatives
            if self.rest:
                parts = (rows[i][j] * h.order(m - i) for j, h in self.rest.items() for i in range(j, m + 1))
            else:
                parts = (
                    self.ring.scaled(f, self.table[j,]) for j, f in enumerate(rows[m]) if (j,) in self.table
                )
            self.known.append(sum(parts, self.ring.polynomial([])))
        return self.known[n]
