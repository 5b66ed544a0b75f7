"""A theory whose transforms are rational and factorise, as differential equations for its γ.

At L = 0, D = d/dL acts on f = Π G_r^u_r times a function of the running coupling as Σ u_r γ_r + β a d/da.
So a term c aᵏ B(f) with H = N/M adds to γ_r the series y with

    M(D) y = N(D) c aᵏ,

which for the paper's theories is (60). With several places, and H = (N/M)(x₁ + …)·h₁(x₁)·h₂(x₂) ⋯, the right
side has the factors h_i(D) 1 too, each with the D of its own place. A denominator in h_i brings one more
unknown, with an equation of the same shape. The series engine solves these.
"""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from flint import fmpq

from dsflint.numbers import general
from dsflint.numbers.general import Polynomial
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Group, Powers, Rational, Term, products_of
from dsflint.series import Series, a, systems
from dsflint.series.protocols import Differentiable
from dsflint.support import cache

F = TypeVar("F", bound=Differentiable)
#: A polynomial in D, from D⁰ up.
Operator: TypeAlias = tuple[Coefficient, ...]


class Insertion(NamedTuple):
    """Σ N(D) w over the pairs (N, w) in `parts`, with the D of `place`.

    Each w is the number of an inner unknown, or None for the constant 1.
    """

    place: Powers
    parts: tuple[tuple[Operator, int | None], ...]


#: aᵏ times some insertions.
Source: TypeAlias = tuple[int, tuple[Insertion, ...]]


@dataclass(frozen=True)
class Ode:
    """below(D) y = Σ above(D) s, for each s and `above` in `sources`. Lists start at D⁰."""

    below: Sequence[Coefficient]
    sources: Mapping[Source, Sequence[Coefficient]]

    def sides(self, y: F, source: Callable[[Source], F], D: Callable[[F], F]) -> tuple[F, F]:
        """The two sides. Both go through D together, which halves the products."""
        powers = list(map(source, self.sources))
        first, *rest = (
            sum((-c * x for x, c in zip(powers, above, strict=True) if c != 0), m * y)
            for m, *above in itertools.zip_longest(self.below, *self.sources.values(), fillvalue=0)
        )
        inner = 0 * y
        for part in reversed(rest):
            inner = D(inner + part)
        return first, -inner


class Inner(NamedTuple):
    """An unknown that is no γ. Its equation has the D of `place`, and `start` is its constant term."""

    place: Powers
    ode: Ode
    start: Coefficient


def _common(denominators: Iterable[Sequence[Coefficient]]) -> Polynomial:
    first, *others = list(map(general.polynomial, denominators)) or [general.polynomial([1])]
    return functools.reduce(lambda f, g: f * (g / general.gcd(f, g)), others, first)


class Reduction:
    """The equation for what each term adds to its γ, that for each γ, and the inner unknowns."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.inner: list[Inner] = []
        self.shares = [self._ode([term]) for term in system.terms]
        self.odes = [self._ode([t for t in system.terms if t.green == r]) for r in range(len(system.greens))]

    def _ode(self, terms: Sequence[Term]) -> Ode:
        """The equation of least order for what the terms add to one γ."""
        parts = [(t, p, max(p, key=len)) for t in terms for p in products_of(t.transform)]
        common = _common(product[whole].below for _, product, whole in parts)
        sources: dict[Source, Polynomial] = {}
        for term, product, whole in parts:
            c, insertions = self._within(term, product, whole)
            above, below = map(general.polynomial, (product[whole].above, product[whole].below))
            key, more = (term.loops, insertions), general.scaled(above * (common / below), term.factor * c)
            sources[key] = sources.get(key, general.polynomial()) + more
        return Ode(common.coeffs(), {key: f.coeffs() for key, f in sources.items()})

    def _within(
        self, term: Term, product: Mapping[Group, Rational], outer: Group
    ) -> tuple[Coefficient, tuple[Insertion, ...]]:
        """The factors of the largest groups inside `outer`, as a constant and insertions."""
        inside = [group for group in product if {*group} < {*outer}]
        constant, found = in_field(1), []
        for group in (s for s in inside if not any({*s} < {*t} for t in inside)):
            c, insertion = self._insertion(term, product, group)
            constant *= c
            found += [insertion] * (insertion.parts != (((1,), None),))
        return constant, tuple(sorted(found, key=repr))

    def _insertion(
        self, term: Term, product: Mapping[Group, Rational], group: Group
    ) -> tuple[Coefficient, Insertion]:
        place = tuple(in_field(sum(u)) for u in zip(*(term.places[i] for i in group), strict=True))
        above, below = map(general.polynomial, (product[group].above, product[group].below))
        constant, insertions = self._within(term, product, group)
        plain = general.polynomial()
        if len(group) == 1 and below.degree() > 0:
            # One unknown serves every place with this argument. Two could bring the same action twice.
            common = _common(
                p[i,].below
                for t in self.system.terms
                for p in products_of(t.transform)
                for i, u in enumerate(t.places)
                if u == place and len(t.places) > 1
            )
            common = general.scaled(common, 1 / in_field(common[0]))
            above, below = above * (common / below), common
        if not insertions:
            plain, above = general.divide(above, below)
        parts: list[tuple[Polynomial, int | None]] = [(plain, None)] if plain else []
        if above:
            parts.append((above, self._unknown(place, Ode(below.coeffs(), {(0, insertions): [fmpq(1)]}))))
        lead = in_field(parts[0][0].leading_coefficient())
        scaled = tuple((tuple(in_field(c / lead) for c in f.coeffs()), w) for f, w in parts)
        return constant * lead, Insertion(place, scaled)

    def _unknown(self, place: Powers, ode: Ode) -> int:
        ((_, insertions),) = ode.sources  # D raises the order, so only D⁰ has a part in the constant term
        start = math.prod(
            sum(f[0] * (1 if w is None else self.inner[w].start) for f, w in x.parts) for x in insertions
        )
        if (new := Inner(place, ode, in_field(start))) not in self.inner:
            self.inner.append(new)
        return self.inner.index(new)


def dual(gammas: Sequence[F], r: int, charge: Sequence[Coefficient]) -> Callable[[F], F]:
    """D on G_r·f(aQ) at L = 0, as an operator on f: γ_r + β a d/da, where β = Σ s_r γ_r."""
    if len(gammas) == 1:
        return lambda f: gammas[0] * (f + charge[0] * f.theta())
    beta = sum((s * gamma for s, gamma in zip(charge, gammas, strict=True)), 0 * gammas[0])
    return lambda f: gammas[r] * f + beta * f.theta()


@dataclass(frozen=True)
class Unknowns(Generic[F]):
    """Values for the γ, the inner unknowns and the coupling, at which equations are evaluated."""

    gammas: Sequence[F]
    inner: Sequence[F]
    a: F
    charge: Powers

    def _dual(self, place: Powers) -> Callable[[F], F]:
        if len(self.gammas) == 1:
            return lambda f: self.gammas[0] * (place[0] * f + self.charge[0] * f.theta())
        own = sum((u * gamma for u, gamma in zip(place, self.gammas, strict=True)), 0 * self.a)
        return dual([*self.gammas, own], -1, (*self.charge, 0))

    def _inserted(self, insertion: Insertion) -> F:
        total, D = 0 * self.a, self._dual(insertion.place)
        for polynomial, w in insertion.parts:
            f = self.a**0 if w is None else self.inner[w]
            for j, c in enumerate(polynomial):
                f = D(f) if j else f
                total = total + c * f
        return total

    def _source(self, source: Source) -> F:
        k, insertions = source
        power = self.a**k if k != 1 else self.a
        return (
            power * functools.reduce(operator.mul, map(self._inserted, insertions)) if insertions else power
        )

    def sides(self, ode: Ode, y: F, r: int) -> tuple[F, F]:
        """The sides of an equation for y, which is γ_r or a share of it."""
        return ode.sides(y, self._source, dual(self.gammas, r, self.charge))

    def inner_sides(self, reduction: Reduction) -> list[tuple[F, F]]:
        pairs = zip(reduction.inner, self.inner, strict=True)
        return [x.ode.sides(w, self._source, self._dual(x.place)) for x, w in pairs]


def solve(system: System) -> list[Series]:
    """Each γ_r as `series` shows it, lazily, and after them the inner unknowns.

    There is one more unknown for each term: what it adds to its γ_r.
    """
    assert system.charge is not None
    scale, unit, reduction = system.normalisation.scale, system.normalisation.unit, Reduction(system)
    shares = [Series.unknown(f"{system.greens[t.green]}{i}") for i, t in enumerate(system.terms)]
    inner = [systems.declare(f"w{i + 1}", 0, [x.start], None) for i, x in enumerate(reduction.inner)]
    found = [
        sum((h for h, t in zip(shares, system.terms, strict=True) if t.green == r), Series())
        for r in range(len(system.greens))
    ]
    at = Unknowns([scale * h for h in found], inner, unit * a, system.charge)
    triples = zip(reduction.shares, shares, system.terms, strict=True)
    sides = [*(at.sides(ode, scale * h, t.green) for ode, h, t in triples), *at.inner_sides(reduction)]
    systems.define_together(zip([*shares, *inner], (left - right for left, right in sides), strict=True))
    return [*found, *inner]


#: `solve`, kept so that a later request continues from the terms that are known.
endless = cache.remembered(solve)
