"""Where the Borel transform of γ(a) is singular, and what follows from that.

The equation linearised about the perturbative G has a solution exp(ρL) for each root ρ ≠ 0 of P.
As L ≈ p/(s·a) at weak coupling, this is exp(−t/a) with t = −ρp/s, a singularity of the Borel
transform.
"""

import math

from flint import fmpq

from dsflint.analysis.growth import derived
from dsflint.numbers.balls import Ball
from dsflint.physics.model.kernel import Kernel


def roots(kernel: Kernel) -> list[derived.Action]:
    """The roots of P(D)/D at the working precision, the smallest first."""
    return derived.roots(kernel.polynomial.right_shift(1))


def of(kernel: Kernel) -> list[Ball]:
    """t = −ρp/s, the nearest first. There are none if the series converges."""
    if kernel.s == 0 or is_one_loop(kernel):
        return []
    return [-root.value * kernel.slope / kernel.s for root in roots(kernel)]


def is_one_loop(kernel: Kernel) -> bool:
    """Whether γ = −a/p exactly. Then U_j = γʲ (1 + s)(1 + 2s)…(1 + (j − 1)s) in (60)."""
    return all(
        p * math.prod((1 + i * kernel.s for i in range(1, j)), start=fmpq(1)) == 0
        for j, p in enumerate(kernel.coefficients[2:], start=2)
    )


def on_positive_axis(points: list[Ball]) -> Ball | None:
    return next((t.real for t in points if t.imag.is_zero() and t.real > 0), None)
