"""The self-energy as a double series in a and L = log(q²/μ²): the method of section 2.2.

Its coefficients are polynomials in L, not numbers, so it is the one series that the engine does not solve.
"""

import functools
import math
from collections.abc import Sequence

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly, nmod_poly

from dsflint import equations
from dsflint.display.progress import progress, refuse_if_slow
from dsflint.display.typeset import Math
from dsflint.model.calculus import typeset_identity
from dsflint.model.kernel import Kernel
from dsflint.numbers.exact import Exact, counted, simplest, whole
from dsflint.results.logs import Logs
from dsflint.series import request
from dsflint.series.evaluators import confirm, one_prime
from dsflint.series.graph.online import multiply

_ARBITRARY_L = 27182818284590


def bits_an_order(kernel: Kernel, n: int) -> float:
    """Roughly how many bits each order adds to a coefficient, near order n."""
    p = kernel.polynomial
    return 2 * math.log2(n + 1) + 2 * (
        p.numer().height_bits() + p.denom().bit_length() + fmpq(kernel.s).height_bits()
    )


def invert(operator: Sequence[Exact | int], f: fmpq_poly) -> fmpq_poly:
    """The polynomial y with Σ operator[j] Dʲ y = f. If operator[0] is 0, the one with y(0) = 0.

    >>> invert([0, 2, 1], fmpq_poly([0, 4]))  # D(D+2) y = 4L
    x^2 + (-1)*x
    """
    if operator[0] == 0:
        return invert(operator[1:], f).integral()
    # D is a shift on the derivatives at 0, so these follow one another from the top down.
    factorials = [fmpz(1).rising(k) for k in range(len(f))]
    found: list[fmpq] = []
    for k in reversed(range(len(f))):
        known = sum(c * y for c, y in zip(operator[1:], reversed(found), strict=False))
        found.append((f[k] * factorials[k] - known) / operator[0])
    return fmpq_poly([y / factorial for y, factorial in zip(reversed(found), factorials, strict=True)])


def _dot(weights: Sequence[Exact], fs: Sequence[fmpq_poly], gs: Sequence[fmpq_poly]) -> fmpq_poly:
    """Σ weight·f·g over one denominator, as a gcd for each term would cost more than its product."""
    scales = [fmpq(w) / (f.denom() * g.denom()) for w, f, g in zip(weights, fs, gs, strict=True)]
    common = functools.reduce(fmpz.lcm, (scale.q for scale in scales))
    total = fmpz_poly()
    for scale, f, g in zip(scales, fs, gs, strict=True):
        total += multiply(f.numer(), g.numer(), len(f) + len(g)) * (scale.p * (common // scale.q))
    return fmpq_poly(total, common)


def self_energy(kernel: Kernel, n: int) -> list[fmpq_poly]:
    """The orders a⁰ … aⁿ of Σ, from (20) in the form P(D) Σ = a (1 − Σ)^(1+s).

    >>> from dsflint.model.kernel import SCALAR
    >>> self_energy(SCALAR, 2)
    [0, 1/6*x, 1/72*x^2 + (-11/216)*x]
    """
    cost = math.log(8e-11 * bits_an_order(kernel, n)) + 4.2 * math.log(n)
    refuse_if_slow("the double series to this order", cost, "the G_n alone come from the verb series")
    sigma, power = [fmpq_poly()], [fmpq_poly([1])]
    with progress("double series") as report:
        for m in range(1, n + 1):
            sigma.append(invert(kernel.coefficients, power[-1]))
            if m < n:  # order m of h = (1 − Σ)^(1+s), from (1 − Σ) dh/da = −(1+s) h dΣ/da
                weights = [1 - (2 + kernel.s) * fmpq(j, m) for j in range(1, m + 1)]
                power.append(_dot(weights, sigma[1:], power[::-1]))
            report((m / n) ** 4.2)
    return sigma


def loop_coefficients(kernel: Kernel, n: int) -> list[Exact]:
    """G_1 … G_n, as G_n = p (−p²)^(n−1) C(n,1) with p = P′(0)."""
    p = kernel.slope
    return [simplest(p * (-(p**2)) ** m * order[1]) for m, order in enumerate(self_energy(kernel, n)[1:])]


def formulas(kernel: Kernel) -> list[tuple[Math, str]]:
    return [(typeset_identity(equations.momentum, "Σ", "a", None, kernel)[0], "(20)")]


def verify(kernel: Kernel, sigma: Sequence[fmpq_poly], p: int) -> None:
    """Raise unless Σ vanishes at L = 0 and satisfies (20) modulo p, at an arbitrary L."""
    derivatives = [nmod_poly([one_prime.residue(c, p) for c in order.coeffs()], p) for order in sigma]
    values = []
    for _ in kernel.coefficients:
        values.append(nmod_poly([f(_ARBITRARY_L) for f in derivatives], p))
        derivatives = [f.derivative() for f in derivatives]
    applied = (f * one_prime.residue(c, p) for c, f in zip(kernel.coefficients, values, strict=True))
    g, h = 1 - values[0], sum(applied, nmod_poly([], p)).right_shift(1)
    # h = g^(1+s), without taking a root.
    residual = g * h.derivative() - h * g.derivative() * one_prime.residue(1 + kernel.s, p)
    if int(h[0]) != 1 or residual.truncate(len(sigma) - 2) or any(order[0] for order in sigma):
        raise confirm.failure(p)


def logs(kernel: Kernel, n: int) -> Logs:
    n = whole(n, "the number of loops")
    sigma = self_energy(kernel, n)
    notes = request.confirm_by(functools.partial(verify, kernel, sigma), n)
    orders = [[simplest(order[k]) for k in range(m + 1)] for m, order in enumerate(sigma)]
    title = f"{kernel.name}: the self-energy to {counted(n, 'loop')}"
    return Logs(orders[1:], title, formulas(kernel), notes)
