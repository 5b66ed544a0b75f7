"""Yukawa theory in closed form, (1), (37) and (38), and the paper's labels for the values of a theory."""

from dataclasses import replace

from dsflint.display.typeset import Math
from dsflint.numbers.balls import Ball, arb, log2, root
from dsflint.physics.model.kernel import SCALAR, YUKAWA, Kernel
from dsflint.physics.nonperturbative.solutions import Method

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


def method(kernel: Kernel) -> Method:
    """How a kernel is solved at finite coupling."""
    if kernel == YUKAWA:
        return Method(
            kernel,
            Yukawa(),
            (_ERFC, "(1)"),
            [(_SIGMA, "(37)"), (_MOMENTUM, "(38)")],
            ("(24)", "(26)"),
            _lost_bits,
        )
    found = Method.of(kernel)
    return replace(found, labels=("(25)", "(27)")) if kernel == SCALAR else found


def _lost_bits(a: Ball, log_q2: Ball) -> int:
    """(1) loses bits at weak coupling, where p₀² ≈ 2/a and γ + 2 ≈ 2, and (37) in the far infrared."""
    return int(3 * max(0, -log2(a)) + 2 * max(0, log2(log_q2)))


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
