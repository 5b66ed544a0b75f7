"""The solution at all couplings: in closed form where there is one, and otherwise by integration."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from flint import fmpq, fmpq_poly

from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.language.reals import Given
from dsflint.numbers.balls import Ball, arb, arb_poly, root, short, zeros
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.nonperturbative import singularities
from dsflint.physics.nonperturbative.trajectory import Trajectory


class AllCouplings(Protocol):
    """At the working precision, for a coupling a > 0 at L = log(q²/μ²) = 0, where G = 1 − Σ is 1."""

    def gamma(self, a: Ball) -> Ball: ...

    def log_g(self, a: Ball, log_q2: Ball) -> Ball: ...

    def pole(self, a: Ball) -> Ball:
        """The L at which the running coupling a·Gˢ is infinite, if s ≠ 0."""


@dataclass(frozen=True)
class OneLoop:
    """A series that stops at γ = −a/p."""

    kernel: Kernel

    def gamma(self, a: Ball) -> Ball:
        return -a / self.kernel.slope

    def log_g(self, a: Ball, log_q2: Ball) -> Ball:
        return -(-log_q2 / self.pole(a)).log1p() / self.kernel.s

    def pole(self, a: Ball) -> Ball:
        return -self.kernel.slope / (self.kernel.s * a)


@dataclass(frozen=True)
class NoRunning:
    """s = 0: the coupling does not run, and G = exp(γL) with P(γ) = −a."""

    kernel: Kernel

    def gamma(self, a: Ball) -> Ball:
        found = branch(self.kernel, -a)
        if found is None:
            raise InputError(f"P(γ) = -a has no real root that continues the series to a = {short(a)}")
        return found

    def log_g(self, a: Ball, log_q2: Ball) -> Ball:
        return self.gamma(a) * log_q2

    def pole(self, a: Ball) -> Ball:
        return arb.pos_inf()


def branch(kernel: Kernel, level: Ball) -> Ball | None:
    """The x with P(x) = level that starts as level/p. None if P turns back before it gets there."""
    up = 1 if level > 0 else -1
    side = up if kernel.slope > 0 else -up
    # f(x) = ±P(±x) rises from 0 for x > 0.
    exact = up * kernel.polynomial(fmpq_poly([0, side]))
    f, level = arb_poly(exact), up * level
    slope = f.derivative()
    turns = [z.real for z, times in zeros(exact.derivative()) if z.imag.is_zero() and times % 2]
    turn = min((x for x in turns if x > 0), key=lambda x: x.mid(), default=None)
    if turn is not None and f(turn) < level:
        return None
    high = (level / f[1]).mid() if turn is None else turn.lower()
    while turn is None and not f(high) > level:
        high *= 2
    while f(high / 2) > level:
        high /= 2
    return side * root(lambda x: (f(x) - level, slope(x)), arb(0), high, high * fmpq(3, 4))


@dataclass(frozen=True)
class Method:
    """How a theory is solved, and the formulas to show for γ and for Σ."""

    kernel: Kernel
    closed_form: AllCouplings | None
    gamma: tuple[Math, str]
    sigma: list[tuple[Math, str]]
    #: The numbers of the equations for the rainbow and the chain.
    labels: tuple[str, str] = ("", "")
    #: About the bits that the method loses at a coupling and an L.
    lost_bits: Callable[[Ball, Ball], int] = lambda a, log_q2: 0

    @classmethod
    def of(cls, kernel: Kernel) -> "Method":
        p, power = kernel.formula, 1 + fmpq(kernel.s)
        equation = Math(f"{p.text} G = -a G^({power})", rf"{p.latex}\,G = -a\,G^{{{power}}}")
        labelled = (equation, "(20)" if kernel.s == -2 else "")
        closed = (
            NoRunning(kernel)
            if kernel.s == 0
            else OneLoop(kernel)
            if singularities.is_one_loop(kernel)
            else None
        )
        return cls(kernel, closed, labelled, [labelled, (_DUALITY, "(62)")])

    @property
    def proved(self) -> bool:
        return self.closed_form is not None

    def guard(self, a: Given) -> int:
        """The bits to add to the precision for γ(a)."""
        return self.lost_bits(a.rough(), arb(1))

    def solve(
        self,
        weakest: Ball,
        strongest: Ball | None = None,
        report: Callable[[float], None] = lambda fraction: None,
    ) -> AllCouplings:
        """A solution that has the working precision at the couplings between these two."""
        return self.closed_form or Trajectory(self.kernel, weakest, strongest, report)


def couplings_on_the_way(kernel: Kernel, a: Ball, log_q2: Ball) -> tuple[Ball, Ball | None]:
    """About the weakest and the strongest coupling from 0 to L, by the one-loop running."""
    change = (a * log_q2 * kernel.s / kernel.slope).mid()
    return a / (1 + change.max(0)), 4 * a if change > -0.5 else None


_DUALITY = Math(
    "d log G/dL = γ(a G^s),  G = 1 - Σ", r"\frac{d \log G}{dL} = \gamma(a\,G^s), \quad G = 1 - \Sigma"
)
