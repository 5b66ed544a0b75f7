"""The `hopf` verb for any theory: whether the orders X_(r,n) of its solution generate a sub-Hopf algebra.

They do if each ΔX_(r,n) is a sum of terms (a product of X's) ⊗ (a product of X's). No two such terms
share a pair of forests, so each part of Δ need only be a multiple of one of them. This does not assume
an invariant charge, which is sufficient for it and is not necessary.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import reduce

from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.expansion import constants
from dsflint.hopf import bphz, cuts, equation, proof
from dsflint.hopf.brackets import Trees
from dsflint.hopf.cuts import Pairs, Terms
from dsflint.hopf.decorations import Decorations
from dsflint.hopf.proof import Cases, claim
from dsflint.numbers import kinds
from dsflint.numbers.exact import whole
from dsflint.numbers.general import Polynomial, polynomial, scaled
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import EXACT
from dsflint.physics.model.system import System
from dsflint.physics.perturbative import by_orders, double
from dsflint.results.report import Report

#: In the highest order. That is about as many as there are undecorated trees with 12 nodes.
MOST_TREES = 10_000


def _dot(terms: Iterable[tuple[Coefficient, Terms, Terms]]) -> Terms:
    return cuts.collect((f, c * d) for c, x, y in terms for f, d in cuts.product(x, y).items())


def _tensor(x: Terms, y: Terms) -> Pairs:
    return {(f, g): c * d for f, c in x.items() for g, d in y.items()}


class Checks:
    """The checks, for x[r][n] = X_(r,n) from n = 0, and φ held as in `bphz`."""

    def __init__(
        self, theory: Decorations, x: Sequence[Sequence[Terms]], phi: Callable[[Trees], Polynomial]
    ) -> None:
        self.theory, self.x, self.phi = theory, x, phi
        self.inserted = equation.Insertions[Terms](x, {(): 1}, _dot)
        self.orders = {theory.x_name(r, n).text: (r, n) for n in range(1, len(x[0])) for r in range(len(x))}
        self.coproducts = {
            (r, n): cuts.collect(
                (key, c * d) for f, c in x[r][n].items() for key, d in cuts.coproduct(f).items()
            )
            for r, n in self.orders.values()
        }

    def fixed_point(self) -> Cases:
        for label, (r, n) in self.orders.items():
            found: Terms = {}
            for name, term in self.theory.terms.items():
                for orders in equation.splits(n - term.loops, len(term.places)) if term.green == r else ():
                    places = [self.inserted(u, k)[k] for u, k in zip(term.places, orders, strict=True)]
                    found |= cuts.joined(places, name)
            yield label, found == self.x[r][n]

    def closure(self) -> Cases:
        kind = {tree: (r, n) for r, n in self.orders.values() for (tree,) in self.x[r][n]}
        for label, order in self.orders.items():
            groups: dict[tuple[tuple[tuple[int, int], ...], ...], Pairs] = defaultdict(dict)
            for pair, c in self.coproducts[order].items():  # a tree that is in no X stands for X_0 = 0
                groups[tuple(tuple(sorted(kind.get(t, (0, 0)) for t in f)) for f in pair)][pair] = c
            yield label, all(self._is_multiple(part, sides) for sides, part in groups.items())

    def _is_multiple(self, part: Pairs, sides: Iterable[Iterable[tuple[int, int]]]) -> bool:
        """Whether `part` is a multiple of Π X ⊗ Π X, with the (r, n) of each factor in `sides`."""
        one: Terms = {(): 1}
        model = _tensor(*(reduce(cuts.product, (self.x[r][n] for r, n in side), one) for side in sides))
        first = next(iter(part))
        return part.keys() == model.keys() and all(
            c * model[first] == part[first] * model[k] for k, c in part.items()
        )

    def closed_coproduct(self, charge: Sequence[Coefficient]) -> Cases:
        for label, (r, n) in self.orders.items():
            found = _tensor(self.x[r][n], {(): 1})
            for k in range(1, n + 1):
                u = tuple(s * k * self.theory.step + int(q == r) for q, s in enumerate(charge))
                found |= _tensor(self.inserted(u, n - k)[n - k], self.x[r][k])
            yield label, found == self.coproducts[r, n]

    def renormalisation(self, done: Callable[[float], None]) -> Cases:
        system, step = self.theory.system, self.theory.step
        loops = step * (len(self.x[0]) - 1)
        greens = double.green_functions(system, loops, EXACT, by_orders.tables(system, loops, EXACT))
        for label, (r, n) in self.orders.items():
            done(4.0 ** (n - len(self.x[r])))
            parts = proof.split_by_trunk(self.coproducts[r, n], self.theory.loops)
            values = [
                sum((scaled(self.phi(f), c) for f, c in parts.get(k, {}).items()), polynomial())
                for k in range(n + 1)
            ]
            try:
                yield label, not bphz.renormalised(values) + greens[r][n * step]
            except ArithmeticError:  # a pole is left
                yield label, False


def conclude(solution: Checks) -> Report:
    system, n = solution.theory.system, solution.theory.step * (len(solution.x[0]) - 1)
    claims = [
        claim("X", "X = Σ a^k B[…]", r"X = \sum a^k B[\ldots]", solution.fixed_point()),
        claim("sub-Hopf", "ΔX_n lies in A ⊗ A", r"\Delta X_n \in A \otimes A", solution.closure()),
    ]
    notes = ["The X_n are sums of the listed trees, and generate the algebra A. G is the double series."]
    if system.charge is None:
        notes.append("There is no invariant charge, so A need not be a Hopf algebra.")
    else:
        text = "ΔX = X ⊗ 1 + Σ_k (1 - X) Q^k ⊗ a^k X_k"
        latex = r"\Delta X = X \otimes 1 + \sum_k (1 - X)\,Q^k \otimes a^k X_k"
        claims.append(claim("ΔX", text, latex, solution.closed_coproduct(system.charge)))
    with progress(f"hopf {n}") as done:
        latex = r"\lim \phi \circ (S \star \Theta)(X) = 1 - G"
        claims.append(claim("BPHZ", "lim φ∘(S ⋆ Θ)(X) = 1 - G", latex, solution.renormalisation(done)))
    formulas = [*map(solution.theory.formula, range(len(system.greens))), system.charge_formula]
    title = f"{system.name}: the Hopf algebra of the solution, through {n} loops"
    return Report(title, claims, formulas=[(formula, "") for formula in formulas if formula], notes=notes)


def report(system: System, n: int) -> Report:
    """The paper's proof for a theory that it covers, and otherwise the checks that any theory has."""
    theory, greens = Decorations(system), range(len(system.greens))
    if theory.plain and not (kinds.foreign([theory.s]) or constants.among(theory.samples)):
        return proof.report(theory, n)
    n = theory.listable(whole(n, "the number of loops", 2, 10**12), greens, MOST_TREES)
    if n // theory.fewest > proof.MOST_LOOPS:
        raise InputError(f"hopf goes up to {proof.MOST_LOOPS} nodes, and {n} loops need {n // theory.fewest}")
    phi = bphz.Regularised(theory, n)
    phi.check_time(n, n * n * sum(theory.count(r, n) for r in greens))
    x: list[list[Terms]] = [[{}] for _ in greens]
    for r, k in itertools.product(greens, range(1, n + 1)):
        x[r].append({(tree,): w for tree, w in theory.weights(r, k).items() if w})
    return conclude(Checks(theory, x, phi))
