"""Σ(q²), the running coupling and the Landau pole."""

from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.language.reals import Given, in_range, read_real
from dsflint.numbers.balls import (
    Ball,
    arb,
    bits_for,
    log2,
    refine,
    short,
    to_mpf,
    working,
)
from dsflint.physics.nonperturbative import solutions, value
from dsflint.physics.nonperturbative.solutions import Method
from dsflint.physics.nonperturbative.trajectory import BeyondThePole, TurningPoint
from dsflint.results.numerical import Propagator, Quantity

#: By integration, each further digit of the pole costs more steps, so it has at most this many.
POLE_DIGITS = 50


def read_momentum(log_q2: object, q2: object) -> Given:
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
    return in_range(Given(given.text, lambda: given.ball().log()))


def pole(method: Method, a: Given, digits: int) -> Ball | None:
    """The L of the Landau pole. None if the running coupling is finite at every momentum."""
    if method.kernel.s == 0 or a.rough() == 0:
        return None
    with progress("the Landau pole") as report:
        runs = value.Runs(report)

        def compute() -> list[Ball]:
            return [method.solve(a.ball(), None, runs.next()).pole(a.ball())]

        try:
            return refine(compute, digits, method.proved, method.guard(a))[0]
        except TurningPoint:
            return None


def guard(method: Method, a: Given, log_q2: Given) -> int:
    """The bits to add to the precision for Σ, which loses some where Σ ≈ aL/p is small."""
    size, length = log2(a.rough()), log2(log_q2.rough())
    return method.lost_bits(a.rough(), log_q2.rough()) + int(max(0, 3 - min(size, size / 2) - length))


def _beyond(log_q2: Ball, landau: Ball) -> bool:
    return bool(log_q2 / landau >= 1)


def refusal(a: Given, log_q2: Given, landau: Ball) -> InputError:
    with working(64):
        momentum = f" (q2 = {short(landau.exp(), 10)})" if 1e-4 < abs(landau) < 1e4 else ""
    where = f"which for {a.text} lies at L = {short(landau, 15)}{momentum}"
    return InputError(f"{log_q2.text} is at or beyond the Landau pole, {where}")


def propagator(method: Method, a: Given, log_q2: Given, digits: int, green: str = "G") -> Propagator:
    kernel = method.kernel
    pole_digits = digits if method.proved else min(digits, POLE_DIGITS)
    landau = pole(method, a, max(15, pole_digits))
    with working(bits_for(max(15, digits)) + 50):
        if landau is not None and _beyond(log_q2.ball(), landau):
            raise refusal(a, log_q2, landau)
        sigma, running, g = arb(0), a.ball(), arb(1)
    if a.rough() != 0 and log_q2.rough() != 0:
        with progress(f"Σ to {digits:,} digits") as report:
            runs = value.Runs(report)

            def compute() -> list[Ball]:
                x, length = a.ball(), log_q2.ball()
                weakest, strongest = solutions.couplings_on_the_way(kernel, x, length)
                log_g = method.solve(weakest, strongest, runs.next()).log_g(x, length)
                return [-log_g.expm1(), x * (kernel.s * log_g).exp(), log_g.exp()]

            try:
                sigma, running, g = refine(compute, digits, method.proved, guard(method, a, log_q2))
            except InputError as error:
                # So near the pole, its first digits could not tell which side this is.
                if landau is not None and (
                    isinstance(error, BeyondThePole) or landau.overlaps(log_q2.rough())
                ):
                    raise refusal(a, log_q2, landau) from None
                raise
    return Propagator(
        title=f"{kernel.name}: the self-energy at {a.text} and {log_q2.text}",
        formulas=method.sigma,
        digits=digits,
        value=to_mpf(sigma),
        error=to_mpf(sigma.rad()),
        proved=method.proved,
        quantities=[Quantity(green, green, to_mpf(g), to_mpf(g.rad()))],
        coupling=to_mpf(running),
        pole=None if landau is None else to_mpf(landau),
        pole_digits=pole_digits,
    )
