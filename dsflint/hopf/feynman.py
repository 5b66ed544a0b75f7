"""The renormalised Feynman rules of any theory, with no regulator.

The self-energy Σ = 1 − G is a character on trees. For the vertex of a term c aᵏ B(…),

    Σ[B[F₁ | … | F_m]] = −c ∫₀ᴸ H(D₁, …, D_m) Σ[F₁] ⋯ Σ[F_m] dL.

For a kernel that is the solution of P(D) Σ[B₊(F)] = Σ[F] that vanishes at L = 0, as in (20).
"""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Mapping

from flint import fmpq

from dsflint.display.progress import progress, refuse_if_slow
from dsflint.expansion import constants
from dsflint.hopf import brackets, equation
from dsflint.hopf.brackets import Trees, by_place, children, head
from dsflint.hopf.decorations import Decorations
from dsflint.numbers import kinds
from dsflint.numbers.exact import simplest
from dsflint.numbers.general import Polynomial
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import EXACT, Element, Ring
from dsflint.physics.model.terms import Term
from dsflint.physics.perturbative import sizing
from dsflint.support import cache

#: About the seconds for one product of coefficients that are not rational.
_SECONDS = 2e-5
#: The amplitudes behind a table of larger trees are too many to be worth keeping.
_MOST_KEPT = 14


@cache.remembered
def _kept(terms: tuple[Term, ...]) -> dict[str, Polynomial]:
    """The exact amplitudes that are known for a theory."""
    return {}


class Rules:
    """The amplitudes of trees with up to `nodes` nodes, each worked out once."""

    def __init__(self, theory: Decorations, nodes: int, ring: Ring) -> None:
        self.ring, self.terms, self.nodes = ring, theory.terms, nodes
        self.known = _kept(theory.system.terms) if ring is EXACT and nodes <= _MOST_KEPT else {}
        self.one = ring.polynomial([ring.element(fmpq(1))])
        self.tables = theory.tables(nodes, ring)
        #: For each vertex, −c·H as polynomials in its last variable, by the powers of the others.
        self.h = {
            name: {
                js: ring.polynomial([table.get((*js, k), ring.zero) for k in range(nodes - sum(js))])
                for js in {js[:-1] for js in table}
            }
            for name, table in self.tables.items()
        }

    def product(self, forest: Trees) -> Polynomial:
        return functools.reduce(operator.mul, map(self, forest)) if forest else self.one

    def slope(self, name: str, forest: Trees) -> Polynomial:
        """dΣ/dL for the tree whose root has this name and these children."""
        h, ring = self.h[name], self.ring
        if () in h:
            return ring.applied(h[()], self.product(forest))
        *others, last = map(self.product, by_place(forest, len(self.terms[name].places)))
        found: dict[tuple[int, ...], Polynomial] = {(): self.one}  # Π Dʲ Σ[F] over the others, by the j
        for f in others:
            derivatives = [f]
            while derivatives[-1].degree() > 0:
                derivatives.append(derivatives[-1].derivative())
            found = {(*js, j): g * d for js, g in found.items() for j, d in enumerate(derivatives)}
        return sum((g * ring.applied(h[js], last) for js, g in found.items() if js in h), ring.polynomial([]))

    def start(self, name: str, forest: Trees) -> Element:
        """That slope at L = 0, which needs only the derivatives of each place there."""
        table, places = self.tables[name], by_place(forest, len(self.terms[name].places))
        jets = (
            [(j, c * math.factorial(j)) for j, c in enumerate(self.product(f).coeffs()) if c] for f in places
        )
        picks = (zip(*pick, strict=True) for pick in itertools.product(*jets))
        return sum((math.prod(cs) * table[js] for js, cs in picks if js in table), self.ring.zero)

    def dual(self, name: str, scale: Element) -> Polynomial:
        """The g for which (f·g)[nodes − 1] is `scale`·dΣ/dL at 0, for a vertex with f in its one place."""
        h = self.h[name][()]
        return self.ring.polynomial([h[k] * scale * math.factorial(k) for k in reversed(range(self.nodes))])

    def through(self, dual: Polynomial, name: str) -> Polynomial:
        """The dual that takes f through one more such vertex first."""
        powers = (self.one.left_shift(k) for k in reversed(range(self.nodes)))
        images = (self.ring.applied(self.h[name][()], f).integral() for f in powers)
        return self.ring.polynomial([(f * dual)[self.nodes - 1] for f in images])

    def __call__(self, tree: str) -> Polynomial:
        """Σ[tree], as a polynomial in L."""
        if (found := self.known.get(tree)) is None:
            found = self.known[tree] = self.slope(head(tree), children(tree)).integral()
        return found


def require_time(theory: Decorations, nodes: int, trees: int, digits: int | None) -> None:
    """Refuse to work on `trees` trees with up to `nodes` nodes, if that would take hours."""
    products = trees * bool(digits is not None or kinds.foreign([*theory.samples, *theory.exponents]))
    products += math.comb(nodes + theory.places, nodes) * (theory.places > 1)  # for the terms of H
    seconds = math.log(_SECONDS * (1 + products)) + 3 * math.log(nodes)
    refuse_if_slow(f"{trees:,} trees with up to {nodes} nodes", seconds, "ask for fewer")
    equation.check_time(f"a tree with {nodes} nodes", 2 * nodes, nodes**3 * theory.bits)


def _computed(
    theory: Decorations, nodes: int, digits: int | None, job: Callable[[Rules], list[Element]]
) -> list[Coefficient]:
    """What `job` makes of the rules, exactly or to `digits` digits."""
    if digits is not None:
        return sizing.to_digits(
            lambda _, ring: [job(Rules(theory, nodes, ring))], 1, digits, sizing.Cost(1, 1)
        )[0]
    found = list(map(simplest, job(Rules(theory, nodes, EXACT))))
    constants.require_exact(found)
    return found


def amplitude(theory: Decorations, tree: str, digits: int | None) -> list[Coefficient]:
    """The coefficients of Σ[tree] in L, without its weight or its power of a."""
    nodes = brackets.nodes([tree])
    require_time(theory, nodes, nodes, digits)
    return _computed(theory, nodes, digits, lambda rules: rules(tree).coeffs())


def shares(
    theory: Decorations, weights: Mapping[str, Coefficient], digits: int | None
) -> dict[str, Coefficient]:
    """What each tree, with its weight, adds to the coefficient that `series` shows. They have equal loops."""
    if not weights:
        return {}
    loops = theory.loops((next(iter(weights)),))
    n = loops if theory.plain else max(tree.count("[") for tree in weights)
    listed = brackets.level(n) if theory.plain and len(weights) > 1 else {t: children(t) for t in weights}

    def job(rules: Rules) -> list[Element]:
        ring, found = rules.ring, list[Element]()
        scale = ring.element(theory.ratio(loops))
        duals = {name: rules.dual(name, scale) for name, h in rules.h.items() if () in h}
        stacked = functools.cache(lambda name, child: rules.through(duals[name], child))
        with progress("shares") as report:
            for (tree, forest), weight in zip(listed.items(), weights.values(), strict=True):
                if (name := head(tree)) not in duals:
                    share = rules.start(name, forest) * scale
                elif len(forest) == 1 and (child := head(forest[0])) in duals:  # this spares most amplitudes
                    share = (rules.product(children(forest[0])) * stacked(name, child))[n - 1]
                else:
                    share = (rules.product(forest) * duals[name])[n - 1]
                found.append(share * (weight if ring is EXACT else ring.element(weight)))
                if len(found) % 64 == 0:
                    report(len(found) / len(weights))
        return found

    return dict(zip(weights, _computed(theory, n, digits, job), strict=True))
