"""Real and complex numbers as they are typed, such as 2*pi, which can be had to any precision."""

import contextlib
import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import mpmath

from dsflint.errors import InputError
from dsflint.language.functions import PI
from dsflint.language.meaning import Meaning
from dsflint.language.reading import formula
from dsflint.language.tree import TextError
from dsflint.numbers.balls import Ball, acb, arb, log2, short, working
from dsflint.numbers.exact import abridge, as_rational

#: A coupling lies within 10^±MOST_DECADES.
MOST_DECADES = 100
_IMAGINARY_UNITS = ("i", "I", "j")


@dataclass(frozen=True)
class Given:
    """A number as the user gave it, such as 2*pi, which can be had to any precision."""

    text: str
    #: The number, at the working precision. Only `read_complex` gives an acb.
    ball: Callable[[], Ball]

    def rough(self) -> Ball:
        """A ball that is exactly 0 or has 50 good bits."""
        for bits in (64, 512, 4096):
            with working(bits):
                x = self.ball()
            if x.is_finite() and x.rel_accuracy_bits() >= 50:
                return x
        problem = "cannot be told from 0" if x.is_finite() else "is not a finite real number"
        raise InputError(f"{self.text} {problem}")


def read_real(value: object, name: str) -> Given:
    """The argument `name`: a rational, a float (as the decimal it prints as), an mpf, or a formula.

    >>> float(read_real("2*(2*pi)^(3/2)", "g").rough())
    31.499219891444...
    """
    exact = None if isinstance(value, bool) else as_rational(value)
    if exact is not None:
        return Given(f"{name} = {abridge(exact)}", lambda: arb(exact))
    if value is mpmath.pi:
        value = "pi"
    if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
        sign, mantissa, exponent, _ = value._mpf_
        point = arb((-int(mantissa) if sign else int(mantissa), int(exponent)))
        return Given(f"{name} = {short(point, 15)}", lambda: point)
    text = str(value).strip()
    if isinstance(value, float):
        text = text.removesuffix(".0")
    refusal = InputError(f"{name} must be a finite real number, such as 10, 1/3 or 2*pi, not {text[:60]!r}")
    if not isinstance(value, str | numbers.Real) and not getattr(value, "is_real", False):
        raise refusal
    return _formula(text, name, arb, refusal)


def read_complex(value: object, name: str) -> Given:
    """As `read_real`, but it may be a complex, an mpc, or a formula in i. A real number still gives an arb.

    >>> complex(read_complex("2*exp(i*pi/2)", "a").rough()).imag, read_complex("i^2", "a").rough() < 0
    (2.0, True)
    """
    with contextlib.suppress(InputError):
        return read_real(value, name)
    if isinstance(value, mpmath.mpc):
        x, y = read_real(value.real, name), read_real(value.imag, name)
        number = Given(f"{name} = {mpmath.nstr(value, 15).strip('()')}", lambda: acb(x.ball(), y.ball()))
    else:
        text = str(value).strip("()" if isinstance(value, complex) else None)
        refusal = InputError(f"{name} must be a finite number, such as 10, -1/3 or 1+2i, not {text[:60]!r}")
        number = _formula(text, name, acb, refusal)
    with working(4096):
        is_real = number.ball().imag.contains(0)
    return Given(number.text, lambda: number.ball().real) if is_real else number


def _formula(text: str, name: str, kind: object, refusal: InputError) -> Given:
    try:
        tree = formula(text, _IMAGINARY_UNITS)
        real = Given(
            f"{name} = {text if len(text) <= 40 else text[:39] + '…'}", lambda: _OnBalls(kind).value(tree)
        )
        real.rough()
    except TextError:
        raise refusal from None
    return real


class _OnBalls(Meaning):
    """The value as an arb or as an acb."""

    def __init__(self, kind: Any) -> None:
        super().__init__()
        self.lift = self.kind = kind  # type: ignore[method-assign]

    def name(self, name: str) -> Ball:
        if name in _IMAGINARY_UNITS and self.kind is acb:
            return acb(0, 1)
        return self.kind.pi() if name in PI else super().name(name)

    def raised(self, x: Ball, exponent: Ball) -> Ball:
        return self.lifted(x) ** self.lifted(exponent)


def in_range(x: Given) -> Given:
    size = abs(x.rough())
    if size != 0 and abs(log2(size)) > MOST_DECADES * math.log2(10) + 1e-6:
        raise InputError(f"{x.text} is out of range: sizes run from 1e-{MOST_DECADES} to 1e{MOST_DECADES}")
    return x
