"""The renormalised Feynman rules of a theory with one primitive and one insertion place, with no regulator.

For G = 1 − Σ = 1 + c aᵏ B(G^(1+s)), the self-energy is a character on trees, and

    Σ[B₊(F)] = −c ∫₀ᴸ H(D) Σ[F] dL.

For a kernel that is the solution of P(D) Σ[B₊(F)] = Σ[F] that vanishes at L = 0, as in (20).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from flint import fmpq

from dsflint.display.progress import progress, refuse_if_slow
from dsflint.errors import InputError
from dsflint.hopf import brackets, equation
from dsflint.numbers import kinds
from dsflint.numbers.exact import simplest
from dsflint.numbers.general import Polynomial
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import EXACT, Element, Ring
from dsflint.physics.model import constants
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Term
from dsflint.physics.perturbative import sizing
from dsflint.support import cache

#: About the seconds for one product of coefficients that are not rational.
_SECONDS = 2e-5
#: The amplitudes behind a table of larger trees are too many to be worth keeping.
_MOST_KEPT = 14


@dataclass(frozen=True)
class Primitive:
    """The one term of a theory, and the exponent s of its argument G^(1+s)."""

    system: System
    term: Term
    s: Coefficient

    @classmethod
    def of(cls, system: System, verb: str, instead: str = "logs") -> "Primitive":
        if len(system.greens) > 1 or len(system.terms) != 1 or len(system.terms[0].places) > 1:
            raise InputError(
                f"{verb} needs one primitive with one insertion place; for this theory use {instead}"
            )
        return cls(system, system.terms[0], simplest(system.terms[0].places[0][0] - 1))

    def operator(self, n: int, ring: Ring = EXACT) -> Polynomial:
        """−c·H below degree n."""
        table, factor = self.term.transform.taylor(n, ring), ring.element(-self.term.factor)
        return ring.polynomial([table.get((j,), ring.zero) * factor for j in range(n)])

    def ratio(self, nodes: int) -> Coefficient:
        """The coefficient that `series` shows, over the term in L of Σ. For (4) it is 6(−36)^(n−1)."""
        return simplest(-self.system.normalisation.ratio(nodes * self.term.loops))

    @property
    def bits(self) -> int:
        """About what each node adds to the size of a coefficient."""
        return equation.bits(self.system.numbers or self.operator(3).coeffs())


@cache.remembered
def _kept(term: Term) -> dict[str, Polynomial]:
    """The exact amplitudes that are known for a primitive."""
    return {}


class Rules:
    """The amplitudes of trees with up to `nodes` nodes, each worked out once."""

    def __init__(self, primitive: Primitive, nodes: int, ring: Ring) -> None:
        self.ring, self.h = ring, primitive.operator(nodes, ring)
        self.known = _kept(primitive.term) if ring is EXACT and nodes <= _MOST_KEPT else {}
        self.one = ring.polynomial([ring.element(fmpq(1))])

    def __call__(self, tree: str) -> Polynomial:
        """Σ[tree], as a polynomial in L."""
        if (found := self.known.get(tree)) is None:
            below = math.prod(map(self, brackets.children(tree)), start=self.one)
            found = self.known[tree] = self.ring.applied(self.h, below).integral()
        return found


def _computed(
    primitive: Primitive, nodes: int, trees: int, digits: int | None, job: Callable[[Rules], list[Element]]
) -> list[Coefficient]:
    """What `job` makes of the rules, exactly or to `digits` digits. It works on `trees` trees."""
    if digits is not None or kinds.foreign(primitive.operator(min(nodes, 5)).coeffs()):
        refuse_if_slow(
            f"trees with {nodes} nodes", math.log(_SECONDS * trees) + 3 * math.log(nodes), "ask for fewer"
        )
    equation.check_time(f"a tree with {nodes} nodes", 2 * nodes, nodes**3 * primitive.bits)
    if digits is not None:
        return sizing.to_digits(
            lambda _, ring: [job(Rules(primitive, nodes, ring))], 1, digits, sizing.Cost(1, 1)
        )[0]
    found = list(map(simplest, job(Rules(primitive, nodes, EXACT))))
    constants.require_exact(found)
    return found


def amplitude(primitive: Primitive, tree: str, digits: int | None) -> list[Coefficient]:
    """The coefficients of Σ[tree] in L, without its weight or its power of a."""
    return _computed(primitive, len(tree) // 2, len(tree) // 2, digits, lambda rules: rules(tree).coeffs())


def shares(
    primitive: Primitive, weights: Mapping[str, Coefficient], digits: int | None
) -> dict[str, Coefficient]:
    """What each tree, with its weight, adds to the coefficient that `series` shows. They are of one size."""
    n = len(next(iter(weights))) // 2
    forests = brackets.level(n).values() if len(weights) > 1 else map(brackets.children, weights)
    pairs = list(zip(forests, weights.values(), strict=True))

    def job(rules: Rules) -> list[Element]:
        # Only the term in L of each amplitude is wanted. That is H(D) Σ[F] at L = 0, which is one
        # coefficient of a product of polynomials.
        ring, found = rules.ring, []
        scale = ring.element(primitive.ratio(n))
        dual = ring.polynomial([rules.h[k] * scale * math.factorial(k) for k in reversed(range(n))])
        with progress("shares") as report:
            for forest, weight in pairs:
                found.append(
                    math.prod(map(rules, forest), start=dual)[n - 1]
                    * (weight if ring is EXACT else ring.element(weight))
                )
                if len(found) % 64 == 0:
                    report(len(found) / len(pairs))
        return found

    return dict(zip(weights, _computed(primitive, n, max(n, len(pairs)), digits, job), strict=True))
