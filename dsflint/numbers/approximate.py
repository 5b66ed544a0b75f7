"""Real coefficients, each a ball that is proved to contain it."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import flint
from flint import fmpq, fmpz

from dsflint.errors import InputError
from dsflint.numbers.kinds import Ball, Coefficient, Kind
from dsflint.numbers.ordinary import ordinary
from dsflint.support.settings import borrowed

_arb: Any = flint.arb


def approximate(ball: Ball, bits: int, digits: int | None = None) -> Coefficient:
    """A ball as a coefficient that computes to `bits` bits, and shows at most `digits` digits."""
    if ball.is_zero():
        return fmpz()
    if not ball.is_finite():
        raise InputError("a real coefficient has lost all its digits, or was divided by one that may be 0")
    made = object.__new__(Approximate)
    made._ball, made.bits, made.digits = ball, bits, digits or int(bits * math.log10(2))
    return made


def as_ball(x: Coefficient) -> Ball:
    """Any coefficient without parameters, at FLINT's working precision."""
    return x.ball() if isinstance(x, Kind) else _arb(x)


class Approximate(Kind):
    """A ball that carries its own precision, so that a lazy series does not depend on FLINT's."""

    __slots__ = ("_ball", "bits", "digits")
    is_exact = False
    _ball: Ball
    bits: int
    digits: int

    def _with(self, other: object, operation: Callable[[Ball, Ball], Ball]) -> Coefficient:
        if not isinstance(other, Kind | int | fmpz | fmpq):
            return NotImplemented
        other_digits = other.digits if isinstance(other, Approximate) else self.digits
        with borrowed("prec", self.bits):
            return approximate(
                operation(self._ball, as_ball(other)), self.bits, min(self.digits, other_digits)
            )

    def __add__(self, other: object) -> Coefficient:
        return self._with(other, _arb.__add__)

    def __mul__(self, other: object) -> Coefficient:
        return self._with(other, _arb.__mul__)

    def inverse(self) -> Coefficient:
        return self._with(1, _arb.__rtruediv__)

    def root(self, k: int) -> Coefficient | None:
        sign = -1 if self._ball < 0 and k % 2 else 1
        return self._with(sign, lambda x, s: s * (s * x).root(k)) if self._ball * sign > 0 else None

    @classmethod
    def convolve(cls, f: Sequence[Coefficient], g: Sequence[Coefficient], n: int) -> list[Coefficient]:
        model = min((c for c in (*f, *g) if isinstance(c, Approximate)), key=lambda c: c.digits)
        with borrowed("prec", model.bits):
            product: Any = flint.arb_poly(list(map(as_ball, f))) * flint.arb_poly(list(map(as_ball, g)))
            return [approximate(product[k], model.bits, model.digits) for k in range(n)]

    def ball(self) -> Ball:
        return self._ball

    def __eq__(self, other: object) -> bool:
        """Whether the two are the same ball. Nothing shows two real numbers to be equal."""
        return isinstance(other, Approximate) and self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash(self.bits)

    def height_bits(self) -> int:
        return self.bits

    def residue(self, p: int) -> int:
        raise InputError("real coefficients have no residues; their error bounds are proved instead")

    def handed_out(self) -> Any:
        from dsflint.numbers.balls import to_mpf

        return to_mpf(self._ball)

    @classmethod
    def in_sage(cls, coefficients: Sequence[Coefficient]) -> list[Any]:
        from dsflint.numbers import inexact

        model = min((c for c in coefficients if isinstance(c, Approximate)), key=lambda c: c.digits)
        field = inexact.to_sage(model.handed_out(), model.digits).parent()
        return [field(ordinary(c)) for c in coefficients]

    def _sympy_(self) -> Any:
        import sympy

        return sympy.Float(self.handed_out(), self.digits)

    def __float__(self) -> float:
        return float(self._ball)

    def __getstate__(self) -> Any:
        """The midpoint and the radius, each as a mantissa and a power of two; then bits and digits."""
        parts = (*self._ball.mid().man_exp(), *self._ball.rad().man_exp())
        return [*map(str, parts), self.bits, self.digits]

    def __setstate__(self, state: Any) -> None:
        *parts, self.bits, self.digits = state
        m, e, r, k = map(fmpz, parts)
        with borrowed("prec", self.bits + m.bit_length()):
            self._ball = _arb((m, e), (r, k))

    def spelled(self, width: int) -> tuple[str, str]:
        """Only digits that are right, to a unit in the last place."""
        shown = min(self.digits, max(6, width - 10))
        with borrowed("prec", self.bits):
            text = self._ball.str(shown, radius=False)
            if self._ball.rel_accuracy_bits() < 8:
                text = "(" + self._ball.str(2, more=True)[1:-1].replace("+/-", "±").strip() + ")"
                return text, text.replace("±", r"\pm")
        digits, _, exponent = text.partition("e")
        cut = shown < self.digits and "." in digits
        power = (f"e{int(exponent)}", rf" \times 10^{{{int(exponent)}}}") if exponent else ("", "")
        return digits + "…" * cut + power[0], digits + r"\ldots" * cut + power[1]
