"""The solution at a coupling so weak that the truncated series has every digit wanted."""

import math

from dsflint.numbers.balls import Ball, arb, arb_poly, log2, root
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.model.system import System
from dsflint.physics.perturbative import finite


def gamma_terms(kernel: Kernel, n: int) -> list[Ball]:
    """The coefficients of a⁰ … aⁿ in γ, as balls."""
    system = System.of(kernel)
    terms, scale, ratio = [], arb(system.normalisation.scale), 1 / arb(system.normalisation.unit)
    for g in finite.endless(system)[0][: n + 1]:
        terms.append(scale * g)
        scale *= ratio
    return terms


class WeakCoupling:
    """γ(a) through n loops, and what follows from it."""

    def __init__(self, kernel: Kernel, n: int) -> None:
        self.kernel, self.n = kernel, n
        self.terms = gamma_terms(kernel, n)
        self.gamma = arb_poly(self.terms)
        self._inverse: Ball | None = None
        last = range(n - len(kernel.coefficients), n + 1)
        self._last = [(k - 1, log2(self.terms[k]) - log2(self.terms[1])) for k in last]

    def error(self, log_a: float, nearest: float) -> float:
        """About log₂ of the relative error of γ at a = 2^log_a.

        That is the size of the last terms, or if it is larger, of n! (a/t)ⁿ for t = 2^nearest.
        """
        actual = max(size + power * log_a for power, size in self._last)
        return max(actual, math.lgamma(self.n) / math.log(2) + (self.n - 1) * (log_a - nearest))

    def derivatives(self, a: Ball) -> list[Ball]:
        """U_j = DʲG/G for j below the degree of P, from U_(j+1) = γ (1 + s a d/da) U_j as in (60)."""
        degree = len(self.kernel.coefficients) - 1
        # Each function is held as its first few Taylor coefficients in log a.
        jet, series = [], self.gamma
        for i in range(degree - 1):
            jet.append(series(a) / math.factorial(i))
            series = series.derivative().left_shift(1)
        u, found = arb_poly([1]), [arb(1)]
        for _ in range(degree - 1):
            u = (arb_poly(jet) * (u + arb(self.kernel.s) * u.derivative())).truncate(degree)
            found.append(u[0])
        return found

    def position(self, a: Ball) -> Ball:
        """λ = ∫ da/(s a γ) of (62), up to a constant."""
        if self._inverse is None:
            f, inverse, length = self.gamma.right_shift(1), arb_poly([1 / self.terms[1]]), 1
            while length < self.n:  # Newton's iteration for a/γ
                length = min(2 * length, self.n)
                inverse += inverse * (1 - (f.truncate(length) * inverse).truncate(length))
                inverse = arb_poly([c.mid() for c in inverse.coeffs()[:length]])
            self._inverse = inverse
        r = self._inverse
        return (-r[0] / a + r[1] * a.log() + r.right_shift(2).integral()(a)) / self.kernel.s

    def coupling(self, position: Ball, below: Ball) -> Ball:
        """The inverse of `position`, for a coupling under `below`."""
        s, p = self.kernel.s, self.kernel.slope
        sign = 1 if s * p > 0 else -1

        def mismatch(x: Ball) -> tuple[Ball, Ball]:  # nearly linear in x = 1/a
            return sign * (self.position(1 / x) - position), -sign / (s * x * self.gamma(1 / x))

        least = (1 / below).mid()
        guess = least + abs((position - self.position(below)) * s / p)
        return 1 / root(mismatch, least / 2, 1000 * guess, guess)
