"""Σ(q²), the running coupling and the Landau pole; and the duality (61), (62) as a numerical claim."""

import math

import flint

from dsflint.display.progress import progress
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.language.reals import Real, in_range, read_real
from dsflint.model.kernel import YUKAWA, Kernel
from dsflint.nonperturbative import solutions, value
from dsflint.nonperturbative.coupling import read_coupling
from dsflint.nonperturbative.trajectory import BeyondThePole, TurningPoint
from dsflint.numbers.balls import (
    Ball,
    arb,
    arb_poly,
    bits_for,
    gauss,
    log2,
    read_digits,
    refine,
    short,
    to_mpf,
    working,
)
from dsflint.numbers.exact import counted
from dsflint.results.numerical import Propagator
from dsflint.results.report import Claim

#: By integration, each further digit of the pole costs more steps, so it has at most so many.
POLE_DIGITS = 50
DUALITY_DIGITS = 200


def read_momentum(log_q2: object, q2: object) -> Real:
    """L = log(q²/μ²), from whichever of the two is given."""
    if (log_q2 is None) == (q2 is None):
        raise InputError(
            "give the momentum either as L= or as q2=, where L = log(q2) and q2 is in units of μ²"
        )
    if q2 is None:
        return in_range(read_real(log_q2, "L"))
    given = read_real(q2, "q2")
    if not given.rough() > 0:
        raise InputError(f"the momentum is euclidean, so q2 must be positive, and here {given.text}")
    return in_range(Real(given.text, lambda: given.ball().log()))


def pole(kernel: Kernel, a: Real, digits: int) -> Ball | None:
    """The L of the Landau pole. None if the running coupling is finite at every momentum."""
    if kernel.s == 0 or a.rough() == 0:
        return None
    with progress("the Landau pole") as report:
        runs = value.Runs(report)

        def compute() -> list[Ball]:
            return [solutions.solve(kernel, a.ball(), None, runs.next()).pole(a.ball())]

        try:
            return refine(compute, digits, solutions.method(kernel).proved, value.guard(kernel, a))[0]
        except TurningPoint:
            return None


def _guard(kernel: Kernel, a: Real, log_q2: Real) -> int:
    """About the bits lost in Σ ≈ aL/p when that is small, and by (37) in the far infrared."""
    size, length = log2(a.rough()), log2(log_q2.rough())
    return value.guard(kernel, a) + int(
        max(0, 3 - min(size, size / 2) - length) + (kernel == YUKAWA) * 2 * max(0, length)
    )


def _beyond(log_q2: Ball, landau: Ball) -> bool:
    return bool(log_q2 / landau >= 1)


def _refusal(a: Real, log_q2: Real, landau: Ball) -> InputError:
    with working(64):
        momentum = f" (q2 = {short(landau.exp(), 10)})" if 1e-4 < abs(landau) < 1e4 else ""
    where = f"which for {a.text} lies at L = {short(landau, 15)}{momentum}"
    return InputError(f"{log_q2.text} is at or beyond the Landau pole, {where}")


def propagator(kernel: Kernel, a: Real, log_q2: Real, digits: int) -> Propagator:
    method = solutions.method(kernel)
    pole_digits = digits if method.proved else min(digits, POLE_DIGITS)
    landau = pole(kernel, a, max(15, pole_digits))
    with working(bits_for(max(15, digits)) + 50):
        if landau is not None and _beyond(log_q2.ball(), landau):
            raise _refusal(a, log_q2, landau)
        sigma, running = arb(0), a.ball()
    if a.rough() != 0 and log_q2.rough() != 0:
        with progress(f"Σ to {digits:,} digits") as report:
            runs = value.Runs(report)

            def compute() -> list[Ball]:
                x, length = a.ball(), log_q2.ball()
                weakest, strongest = solutions.couplings_on_the_way(kernel, x, length)
                log_g = solutions.solve(kernel, weakest, strongest, runs.next()).log_g(x, length)
                return [-log_g.expm1(), x * (kernel.s * log_g).exp()]

            try:
                sigma, running = refine(compute, digits, method.proved, _guard(kernel, a, log_q2))
            except InputError as error:
                # So near the pole, its first digits could not tell which side this is.
                if landau is not None and (
                    isinstance(error, BeyondThePole) or landau.overlaps(log_q2.rough())
                ):
                    raise _refusal(a, log_q2, landau) from None
                raise
    return Propagator(
        title=f"{kernel.name}: the self-energy at {a.text} and {log_q2.text}",
        formulas=method.sigma,
        digits=digits,
        value=to_mpf(sigma),
        error=to_mpf(sigma.rad()),
        proved=method.proved,
        coupling=to_mpf(running),
        pole=None if landau is None else to_mpf(landau),
        pole_digits=pole_digits,
    )


def duality_claim(
    kernel: Kernel, a: object = None, g: object = None, L: object = None, digits: object = None
) -> Claim:
    """(61) and (62) in numbers: from G(L), the integral λ = ∫ db/(s b γ(b)) from a to a·Gˢ gives L back.

    The integral is by quadrature. It would give L for any curve G whose γ is d log G/dL, so the claim also
    needs G to solve the momentum equation (20) at L. The defaults are a = 1, 30 digits, and |L| = 1 on the
    side away from the Landau pole.

    >>> duality_claim(YUKAWA, g=30).ok
    True
    """
    coupling = read_coupling(kernel, 1 if a is None and g is None else a, g)
    wanted = read_digits(30 if digits is None else digits, DUALITY_DIGITS)
    length = read_momentum((1 if kernel.s * kernel.slope > 0 else -1) if L is None else L, None)
    if coupling.rough() == 0 or length.rough() == 0:
        raise InputError("with a = 0 or L = 0 the duality says only that G = 1; choose other values")
    found = propagator(kernel, coupling, length, wanted + 5)
    bits = bits_for(wanted + 5)
    with working(bits + _guard(kernel, coupling, length) + 50):
        x, s = coupling.ball(), kernel.s
        sigma, running = (read_real(number, "").ball() for number in (found.value, found.coupling))
        # With b = a·exp(s·u), λ is the integral of du/γ from 0 to log G.
        if s == 0:
            end = solutions.solve(kernel, x).log_g(x, length.ball())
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
        solution = solutions.solve(kernel, a / 2, 2 * a)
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
    solution, total = solutions.solve(kernel, points[0][0], points[-1][0]), arb(0)
    with progress("the integral (62)") as report:
        for i, (b, weight) in enumerate(points):
            total += weight / solution.gamma(b)
            report(i / len(points))
    return total * end / panels
