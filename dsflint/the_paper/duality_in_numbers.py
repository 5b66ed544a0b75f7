"""The duality (61), (62) as a claim about numbers, beyond perturbation theory."""

import math

import flint

from dsflint.display.progress import progress
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.language.reals import read_real
from dsflint.numbers.balls import Ball, arb, arb_poly, bits_for, gauss, log2, read_digits, short, working
from dsflint.numbers.exact import counted
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.nonperturbative.coupling import read_coupling
from dsflint.physics.nonperturbative.propagator import guard, propagator, read_momentum
from dsflint.results.report import Claim
from dsflint.the_paper import erfc

MOST_DIGITS = 200


def claim(
    kernel: Kernel, a: object = None, g: object = None, L: object = None, digits: object = None
) -> Claim:
    """(61) and (62) in numbers: from G(L), the integral λ = ∫ db/(s b γ(b)) from a to a·Gˢ gives L back.

    The integral is by quadrature. It would give L for any curve G whose γ is d log G/dL, so the claim also
    needs G to solve the momentum equation (20) at L. The defaults are a = 1, 30 digits, and |L| = 1 on the
    side away from the Landau pole.

    >>> from dsflint.physics.model.kernel import YUKAWA
    >>> claim(YUKAWA, g=30).ok
    True
    """
    coupling = read_coupling(kernel.dimension, 1 if a is None and g is None else a, g)
    wanted = read_digits(30 if digits is None else digits, MOST_DIGITS)
    length = read_momentum((1 if kernel.s * kernel.slope > 0 else -1) if L is None else L, None)
    if coupling.rough() == 0 or length.rough() == 0:
        raise InputError("with a = 0 or L = 0 the duality says only that G = 1; choose other values")
    found = propagator(erfc.method(kernel), coupling, length, wanted + 5)
    bits = bits_for(wanted + 5)
    with working(bits + guard(erfc.method(kernel), coupling, length) + 50):
        x, s = coupling.ball(), kernel.s
        sigma, running = (read_real(number, "").ball() for number in (found.value, found.coupling))
        # With b = a·exp(s·u), λ is the integral of du/γ from 0 to log G.
        if s == 0:
            end = erfc.method(kernel).solve(x).log_g(x, length.ball())
        else:
            end = (-sigma).log1p() if abs(sigma) < 0.5 else (running / x).log() / s
        integral = _dual_length(kernel, x, end, wanted + 10)
        agreed = _digits_of_one(integral / length.ball(), wanted)
        solved = _digits_of_one(_ratio_of_sides(kernel, running, wanted), wanted)
    statement = Math(
        f"L = ∫ db/(s b γ(b)) from a to a G^s, at {coupling.text}, {length.text}",
        rf"L = \int_a^{{a G^s}} \frac{{db}}{{s\,b\,\gamma(b)}} \text{{ at }} "
        rf"a = {short(coupling.rough())},\ L = {short(length.rough())}",
    )
    finding = f"to {wanted} digits" if agreed == wanted else f"the integral is {short(integral, agreed + 3)}"
    if solved < wanted:
        finding = f"G solves (20) to only {counted(solved, 'digit')}"
    return Claim("(62)", statement, agreed == solved == wanted, (finding,))


def _digits_of_one(ratio: Ball, most: int) -> int:
    """The digits to which `ratio` is 1."""
    return int(min(most, max(0, -log2(ratio - 1) * math.log10(2)))) if ratio.is_finite() else 0


def _ratio_of_sides(kernel: Kernel, a: Ball, digits: int) -> Ball:
    """P(D) G over −a G^(1+s) at L = 0, with the derivatives of a polynomial through nearby values of G."""
    degree, a = len(kernel.coefficients) - 1, a.mid()
    count = digits // 3 + degree + 5
    with working(bits_for(digits) + 40 * degree + 2 * count + 100 + 4 * int(abs(log2(a)))):
        solution = erfc.method(kernel).solve(a / 2, 2 * a)
        rate = (abs(solution.gamma(a)) * (1 + abs(kernel.s))).max(1)
        step = (arb((1, -16)) / (rate * count)).mid()
        nodes = [step * (k - count // 2) for k in range(count)]
        values = [solution.log_g(a, x).exp().mid() for x in nodes]
        g = arb_poly.interpolate(nodes, values)
        return sum(p * math.factorial(j) * g[j].mid() for j, p in enumerate(kernel.coefficients)) / -a


def _dual_length(kernel: Kernel, a: Ball, end: Ball, nodes: int) -> Ball:
    """∫ du/γ(a·exp(s·u)) from 0 to `end`, over panels that each change the coupling by at most √e."""
    panels = 1 + int(2 * abs(float(kernel.s * end)))
    rule = gauss(nodes, flint.ctx.prec)
    points = [
        (a * (kernel.s * end * (i + t) / panels).exp(), weight) for i in range(panels) for t, weight in rule
    ]
    points.sort(key=lambda point: point[0].mid())
    solution, total = erfc.method(kernel).solve(points[0][0], points[-1][0]), arb(0)
    with progress("the integral (62)") as report:
        for i, (b, weight) in enumerate(points):
            total += weight / solution.gamma(b)
            report(i / len(points))
    return total * end / panels
