"""BPHZ renormalisation, the triple series in a, L and ε that the paper replaces (sections 2.2 and 3.2).

Each loop integral is regulated by a factor (l²)^(−ε). A subdiagram with n loops then scales as
(q²)^(−nε), and its outermost integral is the Mellin transform B_n = 1/P(−nε) of the one-loop kernel.
So φ(B₊(F)) = B_n φ(F). Dimensional regularisation multiplies B_n by a function that is 1 at ε = 0
for fixed nε, which changes φ and leaves every renormalised value as it is.

The renormalised character is φ ∘ (S ⋆ Θ_{−εL}) = Σ_k e^(−kεL) parts[k], where parts[k] sums
φ(S(x′)) φ(x″) over the terms x′ ⊗ x″ of Δx in which x″ has k nodes. So parts[0] is the counterterm
φ(S(x)), and the last part is φ(x). Anything with n nodes is held times εⁿ, as a truncated power series.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce

from flint import fmpq, fmpq_poly

from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.hopf import equation
from dsflint.hopf.brackets import Trees, children
from dsflint.hopf.feynman import Primitive
from dsflint.numbers import kinds
from dsflint.numbers.exact import whole
from dsflint.numbers.general import Polynomial, polynomial
from dsflint.numbers.kinds import Coefficient
from dsflint.physics.model import constants
from dsflint.physics.model.system import System
from dsflint.series import Series
from dsflint.series.graph.online import multiply


def primitive(system: System, verb: str) -> Primitive:
    """The one primitive of a theory whose trees have rational weights, and whose transform is exact."""
    found = Primitive.of(system, verb, "duality")
    kinds.require_rationals([found.s], verb)
    if constants.among(found.operator(5).coeffs()):
        raise InputError(
            f"{verb} needs a transform with exact coefficients; for this theory use trees, with digits="
        )
    return found


class Regularised:
    """The unrenormalised character φ of one primitive, to `length` terms in ε."""

    def __init__(self, primitive: Primitive, length: int) -> None:
        self.primitive, self.length = primitive, length
        self.loops: dict[int, Polynomial] = {}
        self.values: dict[Trees, Polynomial] = {(): fmpq_poly([1])}

    def times(self, f: Polynomial, g: Polynomial) -> Polynomial:
        return multiply(f, g, self.length)

    @cached_property
    def _operator(self) -> Polynomial:
        return self.primitive.operator(self.length)

    def loop(self, n: int) -> Polynomial:
        """ε B_n = ε/P(−nε), where x/P(x) is −c·H(x)."""
        if n not in self.loops:
            self.loops[n] = self._operator(fmpq_poly([0, -n])) * fmpq(-1, n)
        return self.loops[n]

    def __call__(self, forest: Trees) -> Polynomial:
        if forest not in self.values:
            if len(forest) == 1:
                value = self.times(self.loop(len(forest[0]) // 2), self(children(forest[0])))
            else:
                value = self.times(self(forest[:1]), self(forest[1:]))
            self.values[forest] = value
        return self.values[forest]

    def tree_parts(self, tree: str) -> list[Polynomial]:
        """The parts of one tree, by ΔB₊ = B₊ ⊗ 1 + (id ⊗ B₊)Δ, so that its cuts need not be listed."""
        seen = 0

        def parts(node: str) -> list[Polynomial]:
            nonlocal seen
            below = reduce(self._convolve, map(parts, children(node)), [fmpq_poly([1])])
            found = [self.times(part, self.loop(k)) for k, part in enumerate(below, start=1)]
            done(((seen := seen + 2) / len(tree)) ** 2)
            return _with_counterterm(found)

        self._check_time(len(tree) // 2, len(tree) ** 2 // 4)
        with progress("BPHZ") as done:
            return parts(tree)

    def _convolve(self, x: list[Polynomial], y: list[Polynomial]) -> list[Polynomial]:
        total = [fmpq_poly()] * (len(x) + len(y) - 1)
        for i, f in enumerate(x):
            for j, g in enumerate(y):
                total[i + j] = total[i + j] + self.times(f, g)
        return total

    def series_parts(self, n: int) -> list[list[Polynomial]]:
        """The parts of X_1 … X_n, by ΔX = X ⊗ 1 + Σ_k (1 − X)^(1+sk) ⊗ a^k X_k. No tree is listed."""
        self._check_time(n, n**3 // 6 + n**2)
        found = []
        with progress(f"BPHZ to {n} loops") as done:
            for parts in self._orders(n):
                found.append(parts)
                done((len(found) / n) ** 3.5)
        return found

    def _orders(self, n: int) -> Iterator[list[Polynomial]]:
        s, one = self.primitive.s, fmpq_poly([1])
        bare, counterterms = [fmpq_poly()], [fmpq_poly()]
        inserted = [one]  # φ of (1 − X)^(1+s)
        pruned: dict[int, list[Polynomial]] = {}  # φ∘S of (1 − X)^(1+sk), for each k
        for m in range(1, n + 1):
            bare.append(self.times(self.loop(m), inserted[-1]))
            equation.extend_power(inserted, bare, 1 + s, self.times)
            for k, power in pruned.items():
                equation.extend_power(power, counterterms, 1 + s * k, self.times)
            pruned[m] = [one]
            parts = _with_counterterm([self.times(power[-1], bare[k]) for k, power in pruned.items()])
            counterterms.append(parts[0])
            yield parts

    def _check_time(self, n: int, products: int) -> None:
        per_order = self.primitive.bits + 2 * n.bit_length()
        size = self.length * ((self.length + n) * per_order + n * equation.bits([self.primitive.s]))
        products *= 1 + 10 * self.length * bool(kinds.foreign(self.primitive.operator(5).coeffs()))
        advice = "the differential equation needs no ε and goes much further"
        equation.check_time(f"BPHZ at {n:,} loops, with {self.length:,} terms in ε,", products, size, advice)


def _with_counterterm(parts: list[Polynomial]) -> list[Polynomial]:
    """S ⋆ id = ē: the antipode is minus the sum of all the other terms."""
    return [-sum(parts, fmpq_poly()), *parts]


def moment(parts: Sequence[Polynomial], n: int) -> Polynomial:
    """φ ∘ (S ⋆ Yⁿ)."""
    return sum((part * k**n for k, part in enumerate(parts)), fmpq_poly())


def renormalised(parts: Sequence[Polynomial]) -> Polynomial:
    """The limit ε → 0 of Σ_n φ ∘ (S ⋆ Yⁿ) (−εL)ⁿ/n!, as a polynomial in L. Every pole must cancel."""
    loops = len(parts) - 1
    terms = []
    for n in range(loops + 1):
        series = moment(parts, n)
        if series.truncate(loops - n):
            raise ArithmeticError(f"a pole in ε is left in the term L^{n} at {loops} loops")
        terms.append(series[loops - n] * (-1) ** n / math.factorial(n))
    return polynomial(terms)


def loop_series(system: System, n: int) -> Series:
    """n loops of what `series` shows, by BPHZ subtraction, with no differential equation.

    >>> from dsflint import scalar
    >>> loop_series(scalar._system, 4)
    a + 11*a^2 + 376*a^3 + 20241*a^4 + O(a^5)
    """
    found, terms = primitive(system, "form=bphz"), list[Coefficient]([0])
    loops, nodes = found.term.loops, whole(n, "the number of loops", most=10**9) // found.term.loops
    for m, parts in enumerate(Regularised(found, max(1, nodes)).series_parts(nodes), start=1):
        terms += [*[0] * (loops - 1), renormalised(parts)[1] * found.ratio(m)]
    return Series(terms, precision=n + 1)
