"""γ(a) at any coupling, beside its rainbow and chain approximations."""

import math
from collections.abc import Callable

from flint import acb_poly, fmpq, fmpq_poly

from dsflint.analysis.values.evaluation import Asked
from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.language.reals import Given
from dsflint.numbers.balls import Ball, acb, arb, refine, to_mpf
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.model.system import System
from dsflint.physics.nonperturbative import any_theory, singularities, solutions
from dsflint.physics.nonperturbative.solutions import Method
from dsflint.results.numerical import Quantity, Value


def gamma(method: Method, a: Given, digits: int) -> Ball:
    """γ(a) as a ball: an enclosure if the theory's method is proved, and otherwise an estimate."""
    if a.rough() == 0:
        return arb(0)
    with progress(f"γ to {digits:,} digits") as report:
        runs = Runs(report)

        def compute() -> list[Ball]:
            x = a.ball()
            return [method.solve(x, x, runs.next()).gamma(x)]

        return refine(compute, digits, method.proved, method.guard(a))[0]


class Runs:
    """Shares one progress bar between the two runs that an estimate of the error usually takes."""

    def __init__(self, report: Callable[[float], None]) -> None:
        self.report, self.done = report, -1

    def next(self) -> Callable[[float], None]:
        self.done += 1
        return lambda fraction: self.report((min(self.done, 1) + min(1, fraction)) / 2)


def rainbow(kernel: Kernel, a: Ball) -> Ball | None:
    """The sum of the nested diagrams: P(−γ) = a as in (23), or for any s, P((1 + s)γ) = −(1 + s)a.

    None beyond a branch point on the positive axis.
    """
    if kernel.s == -1:
        return -a / kernel.slope
    x = solutions.branch(kernel, -(1 + kernel.s) * a)
    return None if x is None else x / (1 + kernel.s)


def chain(kernel: Kernel, a: Ball) -> Ball | None:
    """The sum of the chains, (26) and (27). None if a pole lies on the path of the integral.

    For any s it is −a ∫ du e⁻ᵘ u^(β−1) R(au/p)/Γ(β), with β = −1 − s and R(x) = x/P(x). Each
    partial fraction of R gives a confluent hypergeometric function.
    """
    beta, p, q = -1 - fmpq(kernel.s), kernel.slope, kernel.polynomial.right_shift(1)
    if q.degree() == 0:
        return -a / p
    total = acb(0)
    for root in singularities.roots(kernel):
        rho, m = root.value, root.multiplicity
        if root.is_real and rho.real * p > 0 and not (beta <= 0 and beta.q == 1):
            return None
        # R(ρ + e) = e^(−m) Σ r_j eʲ, from the Taylor coefficients of 1/R.
        taylor = [acb_poly(_derivative(q, m + j))(rho) / math.factorial(m + j) for j in range(m)]
        r: list[Ball] = []
        for j in range(m):
            r.append((int(j == 0) - sum(taylor[j - i] * r[i] for i in range(j))) / taylor[0])
        z = -rho * p / a
        for j in range(m):
            total += r[j] / (-rho) ** (m - j) * z**beta * z.hypgeom_u(beta, beta - m + j + 1)
    return -a * total.real


def _derivative(f: fmpq_poly, times: int) -> fmpq_poly:
    return _derivative(f.derivative(), times - 1) if times else f


def _approximation(f: Callable[[Kernel, Ball], Ball | None], kernel: Kernel, a: Given, digits: int) -> object:
    if a.rough() == 0:
        return to_mpf(arb(0))
    try:
        found = refine(lambda: [x for x in [f(kernel, a.ball())] if x is not None], digits, proved=True)
    except InputError:  # exactly at a branch point, which is no reason to withhold γ itself
        return None
    return to_mpf(found[0]) if found else None


def of_system(system: System, methods: Callable[[Kernel], Method], asked: Asked) -> Callable[[Given], Value]:
    """γ at a coupling, for any theory. `methods` says how a polynomial kernel is solved."""
    kernel = any_theory.plain_kernel(system)
    if kernel is None or asked.side or asked.sigma:
        return any_theory.values(system, asked)
    return lambda x: value(methods(kernel), x, asked.digits, system.greens[0])


def value(method: Method, a: Given, digits: int, green: str = "G") -> Value:
    found, kernel = gamma(method, a, digits), method.kernel
    return Value(
        title=f"{kernel.name}: the anomalous dimension at {a.text}",
        formulas=[method.gamma],
        digits=digits,
        value=to_mpf(found),
        error=to_mpf(found.rad()),
        proved=method.proved,
        quantities=[Quantity(green, "γ", to_mpf(found), to_mpf(found.rad()))],
        rainbow=_approximation(rainbow, kernel, a, digits),
        chain=_approximation(chain, kernel, a, digits),
        labels=method.labels,
    )
