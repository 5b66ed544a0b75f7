"""Real numbers: computing with FLINT's balls, and handing back mpf."""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import flint
import mpmath
from flint import fmpq, fmpq_poly

from dsflint.errors import InputError
from dsflint.numbers.exact import whole
from dsflint.numbers.inexact import from_parts
from dsflint.numbers.kinds import Ball as Ball
from dsflint.support import cache
from dsflint.support.settings import borrowed

_flint: Any = flint
arb, acb, arb_poly = _flint.arb, _flint.acb, _flint.arb_poly
arb_mat, acb_mat, arb_series = _flint.arb_mat, _flint.acb_mat, _flint.arb_series

MOST_DIGITS = 5000
#: What `refine` adds to the precision, run by run.
EXTRA_BITS: Sequence[int] = (16, 48, 112, 240, 500, 1000, 2000, 4000, 8000, 16000)


def working(bits: int) -> AbstractContextManager[None]:
    """Set the precision of FLINT's balls for a while."""
    return borrowed("prec", bits)


def bits_for(digits: int) -> int:
    """The bits that hold `digits` digits, with three to spare."""
    return math.ceil((digits + 3) * math.log2(10))


def read_digits(digits: object, most: int = MOST_DIGITS) -> int:
    return whole(digits, "digits", most=most)


def log2(x: Ball) -> float:
    """log₂ of the size of a ball's midpoint, however far that is outside the range of a float."""
    if not x.mid().is_finite():
        return math.inf
    mantissa, exponent = x.mid().man_exp()
    return math.log2(abs(int(mantissa))) + int(exponent) if mantissa else -math.inf


def to_mpf(x: Ball) -> Any:
    """The midpoint with all its bits, whatever mp.dps is. That of a complex ball is an mpc."""
    if isinstance(x, acb):
        return from_parts(to_mpf(x.real)._mpf_, to_mpf(x.imag)._mpf_)
    mantissa, exponent = x.mid().man_exp()
    return from_parts(mpmath.libmp.from_man_exp(mpmath.libmp.MPZ(int(mantissa)), int(exponent)))


def short(x: Ball, digits: int = 6) -> str:
    return str(mpmath.nstr(to_mpf(x), digits)).removesuffix(".0")


def refine(compute: Callable[[], Sequence[Ball]], digits: int, proved: bool, guard: int = 0) -> list[Ball]:
    """Call `compute` at rising precision until each number it gives has `digits` right.

    If its balls are not `proved`, only their midpoints count, and the radius returned is the
    distance between the last two runs: an estimate of the error of the worse one.
    """
    goal = bits_for(digits)
    earlier = None
    for extra in EXTRA_BITS:
        with working(goal + guard + extra):
            found = list(compute())
            if not proved:
                found, earlier = _compared(found, earlier, goal + guard + extra), found
        if all(x.is_finite() and x.rel_accuracy_bits() >= goal for x in found):
            return found
        if extra >= (max(2000, goal) if proved else 1000):
            break
    raise InputError(f"the result does not settle to {digits} digits: it is too near a zero or a singularity")


def _compared(found: list[Ball], earlier: list[Ball] | None, bits: int) -> list[Ball]:
    if earlier is None:
        return [arb.nan()]
    pairs = zip(found, earlier, strict=True)
    return [arb(x.mid(), abs(x.mid() - y.mid()) + abs(x.mid()) * arb((1, -bits))) for x, y in pairs]


def root(f: Callable[[Ball], tuple[Ball, Ball]], low: Ball, high: Ball, x: Ball) -> Ball:
    """A proved enclosure of the zero of an increasing function, which returns its value and slope.

    Newton's method runs from x, with bisection whenever it would leave (low, high). The proof is a
    change of sign. Where none can be shown, the ball is not finite.

    >>> with working(100):
    ...     root(lambda x: (x * x - 2, 2 * x), arb(0), arb(2), arb(1)).overlaps(arb(2).sqrt())
    True
    """
    ends, x = (low, high), x.mid()
    for _ in range(flint.ctx.prec + 500):
        value, slope = f(x)
        if not value.is_finite():
            return arb.nan()
        step = (value.mid() / slope.mid()).mid()
        noise = abs(value.rad() / slope.mid()) + abs(x) * arb((4, -flint.ctx.prec))
        if value.contains(0) or abs(step) < noise:
            break
        low, high = (x, high) if value < 0 else (low, x)
        x = (x - step).mid()
        x = x if low < x < high else ((low + high) / 2).mid()
    for widening in (4, 256, 2**20):
        radius = ((abs(step) + noise) * widening).upper()
        left, right = (x - radius).lower().max(ends[0]), (x + radius).upper().min(ends[1])
        if f(left)[0] <= 0 <= f(right)[0]:
            return left.union(right)
    return arb.nan()


def zeros(f: fmpq_poly) -> list[tuple[Ball, int]]:
    """The roots of f with their multiplicities. A real root has an imaginary part of exactly 0."""
    found: Any = f.complex_roots()
    return list(found)


@cache.remembered
def gauss(n: int, bits: int) -> list[tuple[Ball, Ball]]:
    """The n nodes and weights of Gauss-Legendre quadrature on [0, 1]."""
    with working(bits):
        rule = (arb.legendre_p_root(n, k, weight=True) for k in range(n))
        return [((1 - x) / 2, weight / 2) for x, weight in rule]


def to_fmpq(x: Ball, bits: int) -> fmpq:
    """A fraction with the leading `bits` bits of x, and a power of two below."""
    shift = bits - 1 - math.floor(log2(x))
    return fmpq(fixed(x, shift)) / fmpq(2) ** shift


def fixed(x: Ball, bits: int) -> int:
    """⌊x·2^bits⌋, from the midpoint."""
    mantissa, exponent = map(int, x.mid().man_exp())
    return mantissa << exponent + bits if exponent + bits >= 0 else mantissa >> -exponent - bits
