"""The confirmation of a theory's series: they are put into its equations, modulo a prime.

The test is the definition, dG/dL = Σ c aᵏ H(D₁, …) f₁ ⋯, at an arbitrary L. The Green functions are taken at
n + 1 values of L, their powers are formed there, and derivatives come from interpolation. No solver does
any of that. A long series from a finite system is also put into its differential equations, for all orders.
"""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from flint import nmod_mat, nmod_poly

from dsflint.numbers.general import Polynomial
from dsflint.numbers.rings import BadPrime, Element, Residues
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Group, Powers, Rational, Taylor, Term, Transform, products_of

_ARBITRARY_L = 27182818284590
#: A Green function modulo a prime: entry [k][m] is its coefficient of Lᵏaᵐ, for k and m from 0 to n.
Square: TypeAlias = Sequence[Sequence[Element]]


def _theta(f: Polynomial) -> Polynomial:
    return f.derivative().left_shift(1)


def from_gammas(system: System, gammas: Sequence[Sequence[Element]], ring: Residues) -> list[Square]:
    """The Green functions that dG/dL = (γ + β a d/da) G gives, from the residues of each γ from order 0."""
    assert system.charge is not None
    size, series, found = len(gammas[0]), list(map(ring.polynomial, gammas)), list[Square]()
    beta = sum(f * ring.element(s) for f, s in zip(series, system.charge, strict=True))
    for gamma in series:
        rows = [ring.polynomial([1])]
        for k in range(1, size):
            step = gamma.mul_low(rows[-1], size) + _theta(rows[-1]).mul_low(beta, size)
            rows.append(step * pow(k, -1, ring.p))
        found.append([_padded(f, size) for f in rows])
    return found


def _padded(f: Polynomial, size: int) -> list[Element]:
    return [*f.coeffs(), *[0] * (size - len(f))]


def first_failures(
    system: System, greens: Sequence[Square], tables: Mapping[Transform, Taylor], ring: Residues
) -> list[int | None]:
    """For each Green function, the lowest order in a at which its equation fails, or None if it holds.

    `tables` has the Taylor coefficients of the transforms that are not `Rational`.
    """
    size, p = len(greens[0]), ring.p
    nodes, shifted = (
        nmod_mat([[pow(start + i, k, p) for k in range(size)] for i in range(size)], p)
        for start in (0, _ARBITRARY_L)
    )
    samples = [[nmod_poly(row, p) for row in (shifted * nmod_mat(g, p)).tolist()] for g in greens]

    def derivatives(values: Sequence[Polynomial]) -> list[Polynomial]:
        """f, Df, D²f, … at the arbitrary L, from the values of f there and at the next whole steps."""
        taylor = nodes.solve(nmod_mat([_padded(f, size) for f in values], p)).tolist()
        return [nmod_poly(row, p) * (math.factorial(j) % p) for j, row in enumerate(taylor)]

    def product(exponents: Powers, i: int) -> Polynomial:
        total = nmod_poly([1], p)
        for g, u in zip(samples, map(int, map(ring.element, exponents)), strict=True):
            # The p-th power of a series that starts with 1 is 1, so an exponent counts only modulo p.
            base, u = (g[i], u) if 2 * u < p else (g[i].inverse_series_trunc(size), p - u)
            total = total.mul_low(base.pow_trunc(u, size), size)
        return total

    def applied(table: Taylor, places: Sequence[Powers]) -> Polynomial:
        parts: dict[int, Taylor] = {}
        for (j, *rest), c in table.items():
            parts.setdefault(j, {})[tuple(rest)] = c
        own, total = jets[places[0]], nmod_poly([], p)
        for j, part in parts.items():
            inner = applied(part, places[1:]) if places[1:] else nmod_poly([ring.element(part[()])], p)
            total += own[j].mul_low(inner, size)
        return total

    if any(
        isinstance(t.transform, Rational) and not ring.element(t.transform.below[0]) for t in system.terms
    ):
        raise BadPrime("the prime divides a denominator")
    starts = [(ring.polynomial(list(g[0])) - 1, ring.polynomial([row[0] for row in g]) - 1) for g in greens]
    if any(at_no_loops for _, at_no_loops in starts):
        return [0] * len(greens)
    every = {u for term in system.terms for u in term.places}
    jets = {u: derivatives([product(u, i) for i in range(size)]) for u in every}
    excess = [derivatives(values)[1] for values in samples]
    for term in system.terms:
        if isinstance(h := term.transform, Rational):
            above, below = (ring.polynomial(list(map(ring.element, f))) for f in (h.above, h.below))
            quotient = above.mul_low(below.inverse_series_trunc(size), size)
            table: Taylor = {(j,): int(c) for j, c in enumerate(quotient.coeffs())}
        else:
            table = tables[h]
        right = applied(table, term.places) * ring.element(term.factor)
        excess[term.green] -= right.left_shift(min(size, term.loops))
    return [
        next((m for m in range(size) if f[m] != 0 or at_zero[m] != 0), None)
        for f, (at_zero, _) in zip(excess, starts, strict=True)
    ]


class _Places:
    """What the places of a term put into its source, from the residues of the γ.

    Each h(D) f is found anew, by halving the range of orders. The engine's inner unknowns are not used.
    """

    def __init__(self, system: System, gammas: Sequence[Polynomial], size: int, ring: Residues) -> None:
        self.gammas, self.size, self.ring = gammas, size, ring
        self.beta = self._slope(system.charge or ())
        self.solved: dict[object, Polynomial] = {}

    def _slope(self, exponents: Powers) -> Polynomial:
        return sum(f * self.ring.element(u) for f, u in zip(self.gammas, exponents, strict=True))

    def _applied(self, h: Sequence[int], own: Polynomial, f: Polynomial, low: int, n: int) -> Polynomial:
        """n terms of h(D) on a^low·f, from order `low`, for D = own + β a d/da."""
        total = f * h[-1]
        for c in reversed(h[:-1]):
            total = own.mul_low(total, n) + self.beta.mul_low(_theta(total) + total * low, n) + f * c
        return total

    def _divided(self, h: Sequence[int], own: Polynomial, f: Polynomial, low: int, n: int) -> Polynomial:
        """The inverse of `_applied`, for an h that starts with 1."""
        if n == 1 or len(h) == 1:
            return f.truncate(n)
        half = n // 2
        first = self._divided(h, own, f.truncate(half), low, half)
        rest = (f - self._applied(h, own, first, low, n)).right_shift(half)
        return first + self._divided(h, own, rest, low + half, n - half).left_shift(half)

    def source(self, term: Term, product: Mapping[Group, Rational]) -> Polynomial:
        """The product of all factors but that of the whole, at L = 0."""
        one = self.ring.polynomial([1])
        held = dict.fromkeys(range(len(term.places)), one)  # a group is held at its first place
        for group in sorted(product, key=len):
            f = one
            for i in group:
                f = f.mul_low(held.pop(i, one), self.size)
            if len(group) < len(term.places):
                place = tuple(map(sum, zip(*(term.places[i] for i in group), strict=True)))
                h, own = product[group], self._slope(place)
                above, below = ([int(self.ring.element(c)) for c in g] for g in (h.above, h.below))
                if (key := (place, tuple(below), *map(int, f.coeffs()))) not in self.solved:
                    self.solved[key] = self._divided(below, own, f, 0, self.size)
                held[group[0]] = self._applied(above, own, self.solved[key], 0, self.size)
        return f


def solves_odes(system: System, shown: Sequence[Sequence[Element]], ring: Residues) -> bool:
    """Whether the residues of what `series` shows, from order 0, solve a finite system in every order.

    The equation for γ_r is multiplied by the denominator M(D) of each of its terms.
    """
    assert system.charge is not None
    size, norm, series = len(shown[0]), system.normalisation, list(map(ring.polynomial, shown))
    beta = sum(f * ring.element(s) for f, s in zip(series, system.charge, strict=True))
    places = _Places(system, series, size, ring)  # with several places, the series shown are the γ
    for r, gamma in enumerate(series):
        # The equation is Σ_j Dʲ parts[j] = 0. With γ = scale·gamma, D is `scale` times that of gamma.
        parts, common = [gamma], ring.polynomial([1])
        for term, product in ((t, p) for t in system.terms if t.green == r for p in products_of(t.transform)):
            h, inserted = product[max(product, key=len)], places.source(term, product)
            above, below = (
                ring.polynomial(
                    [ring.element(c * norm.scale**j * factor / h.below[0]) for j, c in enumerate(f)]
                )
                for f, factor in [(h.above, term.factor * norm.ratio(term.loops)), (h.below, 1)]
            )
            if len(product) > 1 and not common % below:  # the products of one term share their M
                above, below = above * (common // below), ring.polynomial([1])
            else:
                above *= common
            source, before, common = above, parts, common * below
            parts = [
                sum(
                    (f * below[j - i] for i, f in enumerate(before[: j + 1])),
                    (inserted * -source[j]).left_shift(min(size, term.loops)),
                )
                for j in range(max(len(source), len(before) + len(below) - 1))
            ]
        total = parts.pop()
        while parts:
            if len(series) == 1:
                total = gamma.mul_low(total + _theta(total) * ring.element(system.charge[0]), size)
            else:
                total = gamma.mul_low(total, size) + _theta(total).mul_low(beta, size)
            total += parts.pop()
        if not total.truncate(size).is_zero():
            return False
    return True
