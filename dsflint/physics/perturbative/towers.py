"""The γ in balls, where each H is a sum of products of functions of one variable.

As in `finite`, a factor h acts on what its places hold, s, as Σ h_j Dʲs. The Dʲs are a tower of single
series, each from the last by one convolution. Coefficients that grow as n! make all but its two ends
negligible, so n loops take about n² products times the number of digits.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from dsflint.display.progress import progress
from dsflint.numbers.balls import arb, arb_mat
from dsflint.numbers.rings import Element, Ring
from dsflint.physics.model.mellin import factors_in_balls
from dsflint.physics.model.real_ring import Banded
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Group, Powers, Term


def _dot(f: Sequence[Element], g: Sequence[Element]) -> Element:
    n = min(len(f), len(g))
    return (arb_mat(1, n, f[:n]) * arb_mat(n, 1, g[:n]))[0, 0]


@dataclass
class _Stream:
    """A series whose order m is `rule(m)`, worked out when it is first asked for."""

    rule: Callable[[int], Element]
    terms: list[Element] = field(default_factory=list)

    def through(self, m: int) -> list[Element]:
        while len(self.terms) <= m:
            self.terms.append(self.rule(len(self.terms)))
        return self.terms[: m + 1]

    def __mul__(self, other: "_Stream") -> "_Stream":
        return _Stream(lambda m: _dot(self.through(m), other.through(m)[::-1]))


class _Tower:
    """s, Ds, D²s, … for D = own + β a d/da. Row m holds their orders m, and each h(D)s is read off it."""

    def __init__(self, s: _Stream, own: _Stream, beta: _Stream) -> None:
        self.s, self.own, self.beta, self.rows = s, own, beta, Banded()
        self.applied: list[tuple[Sequence[Element], list[Element]]] = []

    def under(self, h: Sequence[Element]) -> _Stream:
        self.applied.append((h, found := list[Element]()))

        def order(m: int) -> Element:
            while (n := len(found)) <= m:
                own, beta = self.own.through(n), self.beta.through(n)
                weights = [own[n - i] + i * beta[n - i] for i in range(n)]
                self.rows.append(row := [self.s.through(n)[n], *self.rows.combination(weights)])
                for f, terms in self.applied:
                    terms.append(_dot(f, row))
            return found[m]

        return _Stream(order)


def by_towers(system: System, n: int, ring: Ring) -> list[list[Element]]:
    """The orders 0 to n of each γ_r."""
    gammas, towers = [[ring.zero] for _ in system.greens], dict[Powers, _Tower]()

    def slope(exponents: Powers) -> _Stream:
        weights = list(map(ring.element, exponents))
        return _Stream(lambda m: _dot(weights, [gamma[m] for gamma in gammas]))

    one, beta = _Stream(lambda m: arb(m == 0)), slope(system.charge or ())

    def inserted(term: Term, product: Mapping[Group, Sequence[Element]]) -> _Stream:
        held = dict.fromkeys(range(len(term.places)), one)  # a group is held at its first place
        for group in sorted(product, key=len):
            first, *others = [f for i in group if (f := held.pop(i, one)) is not one] or [one]
            place = tuple(map(sum, zip(*(term.places[i] for i in group), strict=True)))
            tower = _Tower(math.prod(others, start=first), slope(place), beta)
            held[group[0]] = (towers.setdefault(place, tower) if first is one else tower).under(
                product[group]
            )
        first, *others = [f for f in held.values() if f is not one] or [one]
        return math.prod(others, start=first)

    factors = {h: factors_in_balls(h, n, ring) for h in {t.transform for t in system.terms}}
    shares = [
        (t, ring.element(t.factor * c), inserted(t, p)) for t in system.terms for c, p in factors[t.transform]
    ]
    with progress("solving") as report:
        for m in range(1, n + 1):
            found = [(t.green, c * f.through(m - t.loops)[-1]) for t, c, f in shares if m >= t.loops]
            for r, gamma in enumerate(gammas):
                gamma.append(sum((x for green, x in found if green == r), ring.zero))
            report((m / n) ** 2)
    return gammas
