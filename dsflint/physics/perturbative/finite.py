"""A theory whose transforms are rational in one variable, as differential equations for its γ.

At L = 0, D = d/dL acts on G_r times a function of the running coupling as γ_r + β a d/da. So a term
c aᵏ B(f) with H = N/M adds to γ_r the series y with

    M(D) y = N(D) c aᵏ,

which for the paper's theories is (60). The series engine solves these.
"""

import functools
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from dsflint.numbers import general
from dsflint.numbers.kinds import Coefficient
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Rational, Term
from dsflint.series import Series, a, systems
from dsflint.series.protocols import Differentiable
from dsflint.support import cache

F = TypeVar("F", bound=Differentiable)


@dataclass(frozen=True)
class Ode:
    """below(D) y = Σ above(D) aᵏ, for each k and `above` in `sources`. Lists start at D⁰."""

    below: Sequence[Coefficient]
    sources: Mapping[int, Sequence[Coefficient]]

    @classmethod
    def of(cls, terms: Sequence[Term]) -> "Ode":
        """The equation of least order for what the terms add to one γ."""
        parts = []
        for term in terms:
            assert isinstance(term.transform, Rational)
            parts.append(
                (term, general.polynomial(term.transform.above), general.polynomial(term.transform.below))
            )
        first, *others = [below for _, _, below in parts] or [general.polynomial([1])]
        common = functools.reduce(lambda f, g: f * (g / general.gcd(f, g)), others, first)
        sources = {term.loops: general.polynomial() for term in terms}
        for term, above, below in parts:
            sources[term.loops] += general.scaled(above * (common / below), term.factor)
        return cls(common.coeffs(), {k: f.coeffs() for k, f in sources.items()})

    def sides(self, y: F, a: F, D: Callable[[F], F]) -> tuple[F, F]:
        """The two sides. Both go through D together, which halves the products."""
        powers = [a**k if k > 1 else a for k in self.sources]
        first, *rest = (
            sum((-c * x for x, c in zip(powers, above, strict=True) if c != 0), m * y)
            for m, *above in itertools.zip_longest(self.below, *self.sources.values(), fillvalue=0)
        )
        inner = 0 * y
        for part in reversed(rest):
            inner = D(inner + part)
        return first, -inner


def dual(gammas: Sequence[F], r: int, charge: Sequence[Coefficient]) -> Callable[[F], F]:
    """D on G_r·f(aQ) at L = 0, as an operator on f: γ_r + β a d/da, where β = Σ s_r γ_r."""
    if len(gammas) == 1:
        return lambda f: gammas[0] * (f + charge[0] * f.theta())
    beta = sum((s * gamma for s, gamma in zip(charge, gammas, strict=True)), 0 * gammas[0])
    return lambda f: gammas[r] * f + beta * f.theta()


def odes(system: System) -> list[Ode]:
    """The equation for each γ_r."""
    return [Ode.of([t for t in system.terms if t.green == r]) for r in range(len(system.greens))]


def solve(system: System) -> list[Series]:
    """Each γ_r as `series` shows it, lazily. There is one unknown for each term: what it adds to its γ_r."""
    assert system.charge is not None
    scale, unit = system.normalisation.scale, system.normalisation.unit
    shares = [Series.unknown(f"{system.greens[t.green]}{i}") for i, t in enumerate(system.terms)]
    found = [
        sum((h for h, t in zip(shares, system.terms, strict=True) if t.green == r), Series())
        for r in range(len(system.greens))
    ]
    gammas, definitions = [scale * h for h in found], []
    for share, term in zip(shares, system.terms, strict=True):
        left, right = Ode.of([term]).sides(scale * share, unit * a, dual(gammas, term.green, system.charge))
        definitions.append((share, left - right))
    systems.define_together(definitions)
    return found


#: `solve`, kept so that a later request continues from the terms that are known.
endless = cache.remembered(solve)
