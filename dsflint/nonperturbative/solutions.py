"""The solution at all couplings: in closed form where there is one, and otherwise by integration."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from flint import fmpq, fmpq_poly

from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.model.kernel import YUKAWA, Kernel
from dsflint.nonperturbative import borel
from dsflint.nonperturbative.trajectory import Trajectory
from dsflint.numbers.balls import Ball, arb, arb_poly, root, short, zeros


class Solution(Protocol):
    """At the working precision, for a coupling a > 0 at L = log(q²/μ²) = 0, where G = 1 − Σ is 1."""

    def gamma(self, a: Ball) -> Ball: ...

    def log_g(self, a: Ball, log_q2: Ball) -> Ball: ...

    def pole(self, a: Ball) -> Ball:
        """The L at which the running coupling a·Gˢ is infinite, if s ≠ 0."""


class Yukawa:
    """The parametric solution of section 2.3."""

    def parameter(self, a: Ball) -> Ball:
        """p₀ of (1): exp(p₀²) erfc(p₀) = √(a/2π)."""
        level = (a / (2 * arb.pi())).log() / 2

        def mismatch(p: Ball) -> tuple[Ball, Ball]:
            log_erfc, slope = _log_erfc(p)
            return level - p * p - log_erfc, -2 * p - slope

        # exp(p²) erfc(p) is below 1/(p√π) for p > 0, and above exp(p²) for p < 0.
        low, high = -level.mid().max(0).sqrt().mid(), (2 / a).sqrt().mid()
        return root(mismatch, low - 1, 2 * high + 1, low if level > 0 else high)

    def gamma(self, a: Ball) -> Ball:
        return self.parameter(a) * (2 * a).sqrt() - 2

    def log_g(self, a: Ball, log_q2: Ball) -> Ball:
        """(37), with p from (38). By (1), G = exp(p₀² − p²) erfc(p₀)/erfc(p)."""
        p0 = self.parameter(a)
        level = _log_erfc(p0)[0] + 2 * log_q2
        if level > 0:  # erfc(−p) = 2 − erfc(p) keeps Newton's method quick near the pole
            level = (2 - level.exp()).log()
        if not level.is_finite():
            return level

        def mismatch(p: Ball) -> tuple[Ball, Ball]:
            log_erfc, slope = _log_erfc(p)
            return level - log_erfc, -slope

        guess = abs(level.mid()).sqrt().mid()
        p = root(mismatch, arb(-1), guess + 1, guess)
        return p0 * p0 - p * p - 2 * log_q2

    def pole(self, a: Ball) -> Ball:
        """(38) as p → −∞: exp(−2L) = erfc(p₀)/2."""
        p0 = self.parameter(a)
        return -(_log_erfc(p0)[0] - arb.const_log2() if p0 > 0 else (-(-p0).erfc() / 2).log1p()) / 2


def _log_erfc(p: Ball) -> tuple[Ball, Ball]:
    """log erfc(p) and its derivative."""
    # FLINT's own bound over a ball is useless at large p, and erfc is monotonic.
    erfc = p.erfc() if p.is_exact() else p.lower().erfc().union(p.upper().erfc())
    return erfc.log(), -2 * (-p * p).exp() / (arb.const_sqrt_pi() * erfc)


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
class Linear:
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

    closed_form: Solution | None
    gamma: tuple[Math, str]
    sigma: list[tuple[Math, str]]

    @property
    def proved(self) -> bool:
        return self.closed_form is not None


def method(kernel: Kernel) -> Method:
    if kernel == YUKAWA:
        return Method(Yukawa(), (_ERFC, "(1)"), [(_SIGMA, "(37)"), (_MOMENTUM, "(38)")])
    p, power = kernel.formula, 1 + fmpq(kernel.s)
    equation = Math(f"{p.text} G = -a G^({power})", rf"{p.latex}\,G = -a\,G^{{{power}}}")
    labelled = (equation, "(20)" if kernel.s == -2 else "")
    closed = Linear(kernel) if kernel.s == 0 else OneLoop(kernel) if borel.is_one_loop(kernel) else None
    return Method(closed, labelled, [labelled, (_DUALITY, "(62)")])


def solve(
    kernel: Kernel,
    weakest: Ball,
    strongest: Ball | None = None,
    report: Callable[[float], None] = lambda fraction: None,
) -> Solution:
    """A solution that has the working precision at the couplings between these two."""
    return method(kernel).closed_form or Trajectory(kernel, weakest, strongest, report)


def couplings_on_the_way(kernel: Kernel, a: Ball, log_q2: Ball) -> tuple[Ball, Ball | None]:
    """About the weakest and the strongest coupling from 0 to L, by the one-loop running."""
    change = (a * log_q2 * kernel.s / kernel.slope).mid()
    return a / (1 + change.max(0)), 4 * a if change > -0.5 else None


_ERFC = Math(
    "√(a/2π) = exp(p0²) erfc(p0),  p0 = (γ + 2)/√(2a)",
    r"\sqrt{\frac{a}{2\pi}} = \exp(p_0^2)\,\mathrm{erfc}(p_0), \quad p_0 = \frac{\gamma + 2}{\sqrt{2a}}",
)
_SIGMA = Math(
    "Σ = 1 - √(a/2π) / (exp(p²) erfc(p))", r"\Sigma = 1 - \frac{\sqrt{a/2\pi}}{\exp(p^2)\,\mathrm{erfc}(p)}"
)
_MOMENTUM = Math(
    "q² = μ² √(erfc(p)/erfc(p0))", r"q^2 = \mu^2 \sqrt{\frac{\mathrm{erfc}(p)}{\mathrm{erfc}(p_0)}}"
)
_DUALITY = Math(
    "d log G/dL = γ(a G^s),  G = 1 - Σ", r"\frac{d \log G}{dL} = \gamma(a\,G^s), \quad G = 1 - \Sigma"
)
