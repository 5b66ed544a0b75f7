"""Minimal subtraction by its definition: a triple series in a, L and ε, whose poles Z removes.

Order m of a Green function is ε⁻ᵐ Σ_j c_j(ε) exp(−jεL), with a power series c_j. An operator with k loops
takes exp(−j₁εL), … to F(−j₁ε, …; ε) exp(−(j₁ + … + k)εL). No invariant charge is needed.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq

from dsflint.display.progress import progress
from dsflint.numbers.general import Polynomial
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import Element, Ring
from dsflint.physics.model.real_ring import Reals
from dsflint.physics.model.terms import Powers, Taylor, Term
from dsflint.physics.schemes.cut import Cut
from dsflint.physics.schemes.regulated import Regulated

#: c_j(ε), by j.
_Order: TypeAlias = dict[int, Polynomial]


@dataclass(frozen=True)
class Subtracted:
    """One Green function."""

    #: Entry [m][k] is the coefficient of aᵐLᵏ in G at ε = 0.
    green: list[list[Element]]
    #: Entry [m][k] is the coefficient of aᵐ/εᵏ in Z.
    poles: list[list[Element]]
    #: The orders of γ, which is a d/da of the simple pole of Z.
    gamma: list[Element]
    #: The lowest order in a that has a pole with a power of L, which no counterterm can remove.
    nonlocal_order: int | None


class _Triple:
    def __init__(self, theory: Regulated, n: int, ring: Ring) -> None:
        self.on, self.size = Cut(ring), n + 1
        self.one: _Order = {0: self.on.constant(fmpq(1))}
        self.greens = [[self.one] for _ in theory.system.greens]
        self.products: dict[tuple[Powers, int], _Order] = {}
        self.weights: dict[tuple[int, tuple[int, ...]], Polynomial] = {}
        self.tables: Sequence[Taylor] = (
            [transform.taylor(n + 1, ring) for _, transform in theory.terms]
            if isinstance(ring, Reals)
            else [{key: ring.element(c) for key, c in table.items()} for table in theory.tables(n + 1)]
        )

    def _dot(self, terms: Iterable[tuple[Coefficient, _Order, _Order]]) -> _Order:
        found: _Order = {}
        for weight, f, g in terms:
            for i, x in f.items() if weight != 0 else ():
                weighted = self.on.combined([weight], [x])
                for j, y in g.items():
                    product = self.on.times(weighted, y, self.size)
                    found[i + j] = found[i + j] + product if i + j in found else product
        return found

    def product(self, u: Powers, m: int) -> _Order:
        """Order m of Π G_r^u_r. One power h = gᵉ follows from g·dh/da = e·h·dg/da."""
        used = [r for r, e in enumerate(u) if e != 0]
        if m == 0 or not used:
            return {} if m else self.one
        g, e = self.greens[used[0]], u[used[0]]
        if (u, m) not in self.products:
            if used[1:]:
                own, rest = (tuple(x * ((r == used[0]) == b) for r, x in enumerate(u)) for b in (True, False))
                terms = [(fmpq(1), self.product(own, j), self.product(rest, m - j)) for j in range(m + 1)]
            elif e == 1:
                return g[m]
            else:
                terms = [((e + 1) * fmpq(j, m) - 1, g[j], self.product(u, m - j)) for j in range(1, m + 1)]
            self.products[u, m] = self._dot(terms)
        return self.products[u, m]

    def _arguments(self, places: Sequence[Powers], m: int) -> Iterator[tuple[tuple[int, ...], Polynomial]]:
        """The terms of order m in f₁ ⋯, each with the j that it has from each place."""
        if not places[1:]:
            yield from (((j,), c) for j, c in self.product(places[0], m).items())
            return
        for i in range(m + 1):
            for rest, y in self._arguments(places[1:], m - i):
                for j, x in self.product(places[0], i).items():
                    yield (j, *rest), self.on.times(x, y, self.size)

    def _weight(self, i: int, term: Term, js: tuple[int, ...]) -> Polynomial:
        """c εᵏ F(−j₁ε, …; ε) for term number i."""
        if (i, js) not in self.weights:
            point, h = [-j for j in (*js, term.loops)], [self.on.ring.zero] * self.size
            for key, c in self.tables[i].items():
                h[sum(key)] += c * math.prod(map(pow, point, key))
            f = self.on.combined([term.factor * fmpq(1, sum(point))], [self.on.ring.polynomial(h)])
            self.weights[i, js] = f.left_shift(term.loops - 1)
        return self.weights[i, js]

    def bare(self, terms: Sequence[Term], r: int, m: int) -> _Order:
        """Order m of what the operators add to G_r."""
        found: _Order = {}
        for i, term in enumerate(terms):
            if term.green == r and term.loops <= m:
                for js, c in self._arguments(term.places, m - term.loops):
                    j, share = sum(js) + term.loops, self.on.times(c, self._weight(i, term, js), self.size)
                    found[j] = found[j] + share if j in found else share
        return found


def subtracted(theory: Regulated, n: int, ring: Ring) -> list[Subtracted]:
    """n loops of each Green function."""
    triple = _Triple(theory, n, ring)
    on, one = triple.on, ring.element(fmpq(1))
    found = [Subtracted([[one]], [[one]], [ring.zero], None) for _ in triple.greens]
    with progress("minimal subtraction") as report:
        for m in range(1, n + 1):
            for r, known in enumerate(found):
                order = triple.bare(theory.system.terms, r, m)
                # The coefficient of Lᵏ is ε^(k−m) times moments[k].
                moments = [
                    on.combined((fmpq((-j) ** k, math.factorial(k)) for j in order), order.values())
                    for k in range(m + 1)
                ]
                order[0] = on.constant(fmpq()) - moments[0].truncate(m)
                triple.greens[r].append(order)
                known.green.append([f[m - k] for k, f in enumerate(moments)])
                known.poles.append([order[0][m - k] for k in range(m + 1)])
                known.gamma.append(order[0][m - 1] * m)
                is_left = any(f[i] != 0 for k, f in enumerate(moments[1:], start=1) for i in range(m - k))
                if is_left and known.nonlocal_order is None:
                    found[r] = Subtracted(known.green, known.poles, known.gamma, m)
            report((m / n) ** 6)
    return found
