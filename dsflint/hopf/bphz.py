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
from functools import reduce

from flint import fmpq_poly

from dsflint.display.progress import progress
from dsflint.hopf import equation, feynman
from dsflint.hopf.brackets import Trees, children
from dsflint.model.kernel import Kernel
from dsflint.numbers.exact import Exact, simplest, whole
from dsflint.series.graph.online import multiply


class Regularised:
    """The unrenormalised character φ of one kernel, to `length` terms in ε."""

    def __init__(self, kernel: Kernel, length: int) -> None:
        self.kernel, self.length = kernel, length
        self.loops: dict[int, fmpq_poly] = {}
        self.values: dict[Trees, fmpq_poly] = {(): fmpq_poly([1])}

    def times(self, f: fmpq_poly, g: fmpq_poly) -> fmpq_poly:
        product: fmpq_poly = multiply(f, g, self.length)
        return product

    def loop(self, n: int) -> fmpq_poly:
        """ε B_n = ε/P(−nε)."""
        if n not in self.loops:
            below = self.kernel.polynomial(fmpq_poly([0, -n])).right_shift(1)
            inverse = fmpq_poly([1 / below[0]])
            for _ in range(self.length.bit_length()):  # Newton's iteration
                inverse = self.times(inverse, 2 - self.times(below, inverse))
            self.loops[n] = inverse
        return self.loops[n]

    def __call__(self, forest: Trees) -> fmpq_poly:
        if forest not in self.values:
            if len(forest) == 1:
                value = self.times(self.loop(len(forest[0]) // 2), self(children(forest[0])))
            else:
                value = self.times(self(forest[:1]), self(forest[1:]))
            self.values[forest] = value
        return self.values[forest]

    def tree_parts(self, tree: str) -> list[fmpq_poly]:
        """The parts of one tree, by ΔB₊ = B₊ ⊗ 1 + (id ⊗ B₊)Δ, so that its cuts need not be listed."""
        seen = 0

        def parts(node: str) -> list[fmpq_poly]:
            nonlocal seen
            below = reduce(self._convolve, map(parts, children(node)), [fmpq_poly([1])])
            found = [self.times(part, self.loop(k)) for k, part in enumerate(below, start=1)]
            done(((seen := seen + 2) / len(tree)) ** 2)
            return _with_counterterm(found)

        self._check_time(len(tree) // 2, len(tree) ** 2 // 4)
        with progress("BPHZ") as done:
            return parts(tree)

    def _convolve(self, x: list[fmpq_poly], y: list[fmpq_poly]) -> list[fmpq_poly]:
        total = [fmpq_poly()] * (len(x) + len(y) - 1)
        for i, f in enumerate(x):
            for j, g in enumerate(y):
                total[i + j] = total[i + j] + self.times(f, g)
        return total

    def series_parts(self, n: int) -> list[list[fmpq_poly]]:
        """The parts of X_1 … X_n, by ΔX = X ⊗ 1 + Σ_k (1 − X)^(1+sk) ⊗ a^k X_k. No tree is listed."""
        self._check_time(n, n**3 // 6 + n**2)
        found = []
        with progress(f"BPHZ to {n} loops") as done:
            for parts in self._orders(n):
                found.append(parts)
                done((len(found) / n) ** 3.5)
        return found

    def _orders(self, n: int) -> Iterator[list[fmpq_poly]]:
        s, one = self.kernel.s, fmpq_poly([1])
        bare, counterterms = [fmpq_poly()], [fmpq_poly()]
        inserted = [one]  # φ of (1 − X)^(1+s)
        pruned: dict[int, list[fmpq_poly]] = {}  # φ∘S of (1 − X)^(1+sk), for each k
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
        per_order = equation.bits(self.kernel.coefficients) + 2 * n.bit_length()
        size = self.length * ((self.length + n) * per_order + n * equation.bits([self.kernel.s]))
        advice = "the differential equation needs no ε and goes much further"
        equation.check_time(f"BPHZ at {n:,} loops, with {self.length:,} terms in ε,", products, size, advice)


def _with_counterterm(parts: list[fmpq_poly]) -> list[fmpq_poly]:
    """S ⋆ id = ē: the antipode is minus the sum of all the other terms."""
    return [-sum(parts, fmpq_poly()), *parts]


def moment(parts: Sequence[fmpq_poly], n: int) -> fmpq_poly:
    """φ ∘ (S ⋆ Yⁿ)."""
    return sum((part * k**n for k, part in enumerate(parts)), fmpq_poly())


def renormalised(parts: Sequence[fmpq_poly]) -> fmpq_poly:
    """The limit ε → 0 of Σ_n φ ∘ (S ⋆ Yⁿ) (−εL)ⁿ/n!, as a polynomial in L. Every pole must cancel."""
    loops = len(parts) - 1
    terms = []
    for n in range(loops + 1):
        series = moment(parts, n)
        if series.truncate(loops - n):
            raise ArithmeticError(f"a pole in ε is left in the term L^{n} at {loops} loops")
        terms.append(series[loops - n] * (-1) ** n / math.factorial(n))
    return fmpq_poly(terms)


def loop_coefficients(kernel: Kernel, n: int) -> list[Exact]:
    """G_1 … G_n by BPHZ subtraction, with no differential equation.

    >>> from dsflint.model.kernel import SCALAR
    >>> loop_coefficients(SCALAR, 4)
    [1, 11, 376, 20241]
    """
    n = whole(n, "the number of loops", most=10**9)
    orders = enumerate(Regularised(kernel, n).series_parts(n), start=1)
    return [simplest(renormalised(parts)[1] * feynman.normalisation(kernel, m)) for m, parts in orders]
