"""The renormalised Feynman rules, from the differential equation (20), with no regulator.

Σ is a character, and Σ[B₊(F)] is the polynomial in L = log(q²/μ²) with P(D) Σ[B₊(F)] = Σ[F] that
vanishes at L = 0.
"""

import operator
from functools import reduce

from flint import fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from dsflint.display.progress import progress
from dsflint.hopf import brackets, equation
from dsflint.hopf.brackets import Trees, children
from dsflint.model.kernel import Kernel
from dsflint.numbers.exact import Exact, simplest
from dsflint.perturbative.logs import invert
from dsflint.support import cache


def normalisation(kernel: Kernel, n: int) -> Exact:
    """G_n over the coefficient of aⁿL in Σ. For the scalar theory it is the 6(−36)^(n−1) of section 2.2."""
    return simplest(kernel.slope * (-(kernel.slope**2)) ** (n - 1))


class Rules:
    """The amplitudes of one kernel. It only memoises, so an interrupt or a second thread does no harm."""

    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.amplitudes: dict[str, fmpq_poly] = {}
        self.solutions: dict[int, fmpq_poly] = {}
        self.inverses: dict[int, tuple[fmpz_mat, fmpz]] = {}

    def solution(self, k: int) -> fmpq_poly:
        """The f with P(D) f = L^k and f(0) = 0."""
        if k not in self.solutions:
            self.solutions[k] = invert(self.kernel.coefficients, fmpq_poly([1]).left_shift(k))
        return self.solutions[k]

    def inverse(self, n: int) -> tuple[fmpz_mat, fmpz]:
        """The first n solutions as the rows of a matrix, over one denominator."""
        if n not in self.inverses:
            rows = [self.solution(k) for k in range(n)]
            below = reduce(fmpz.lcm, (f.denom() for f in rows))
            scaled = ((f * below).numer() for f in rows)
            self.inverses[n] = fmpz_mat([[f[j] for j in range(n + 1)] for f in scaled]), below
        return self.inverses[n]

    def amplitude(self, tree: str) -> fmpq_poly:
        if (found := self.amplitudes.get(tree)) is None:
            f = self.product(children(tree))
            matrix, below = self.inverse(len(f))
            above = (fmpz_mat([f.numer().coeffs()]) * matrix).entries()
            found = self.amplitudes[tree] = fmpq_poly(fmpz_poly(above), below * f.denom())
        return found

    def product(self, forest: Trees) -> fmpq_poly:
        return reduce(operator.mul, map(self.amplitude, forest)) if forest else fmpq_poly([1])


rules = cache.remembered(Rules)


def amplitude(kernel: Kernel, tree: str) -> fmpq_poly:
    """Σ[tree], without its weight or its power of a."""
    n = len(tree) // 2
    # Up to n matrices, each with up to n rows of n coefficients, which grow at every loop.
    equation.check_time(f"a tree with {n} nodes", n * n // 2, 2 * n * n * equation.bits(kernel.coefficients))
    return rules(kernel).amplitude(tree)


def share(kernel: Kernel, tree: str) -> Exact:
    """What one tree adds to G_n, its weight included."""
    slope = amplitude(kernel, tree)[1]
    return simplest(slope * equation.weight(tree, kernel.s) * normalisation(kernel, len(tree) // 2))


@cache.remembered
def shares(kernel: Kernel, n: int) -> dict[str, Exact]:
    """The share of each tree with n nodes."""
    equation.check_memory(n, n * (n * equation.bits(kernel.coefficients) + 2 * equation.bits([kernel.s])))
    these = Rules(kernel) if n > 14 else rules(kernel)  # a long table of amplitudes is not worth keeping
    # Only the term in L of each amplitude is wanted. That is a scalar product with the integrand,
    # which is one coefficient of a product of polynomials.
    dual = fmpq_poly([these.solution(k)[1] for k in reversed(range(n))]) * normalisation(kernel, n)
    found = {}
    weights = equation.weights(n, kernel.s)
    with progress(f"shares of G_{n}") as done:
        for i, (tree, forest) in enumerate(brackets.level(n).items()):
            w = weights[tree]
            found[tree] = simplest((these.product(forest) * dual)[n - 1] * w) if w else w
            if i % 256 == 0:
                done(i / len(weights))
    return found
