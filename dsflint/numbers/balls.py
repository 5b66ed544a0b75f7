"""Real numbers: reading them as they are typed, computing with balls, and handing back mpf."""

import math
import numbers
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, TypeAlias

import flint
import mpmath
from flint import fmpq, fmpq_poly

from dsflint.errors import InputError
from dsflint.language import syntax
from dsflint.model.kernel import Kernel
from dsflint.numbers.exact import abridge, as_rational, whole
from dsflint.support import cache
from dsflint.support.settings import borrowed

#: flint.arb, whose type hints cover only a part of it.
Ball: TypeAlias = Any
arb: Any = flint.arb
acb: Any = flint.acb
arb_poly: Any = flint.arb_poly

MOST_DIGITS = 5000
#: A coupling lies within 10^±MOST_DECADES.
MOST_DECADES = 100
#: What `refine` adds to the precision, run by run.
EXTRA_BITS: Sequence[int] = (16, 48, 112, 240, 500, 1000, 2000, 4000, 8000, 16000)
_FUNCTIONS = ("sqrt", "exp", "log")


def working(bits: int) -> AbstractContextManager[None]:
    """Set the precision of FLINT's balls for a while."""
    return borrowed("prec", bits)


def bits_for(digits: int) -> int:
    """Enough for so many digits and three to spare."""
    return math.ceil((digits + 3) * math.log2(10))


def read_digits(digits: object, most: int = MOST_DIGITS) -> int:
    return whole(digits, "digits", most=most)


def log2(x: Ball) -> float:
    """log₂ of the size of a ball's midpoint, however far that is outside the range of a float."""
    mantissa, exponent = x.mid().man_exp()
    return math.log2(abs(int(mantissa))) + int(exponent) if mantissa else -math.inf


def to_mpf(x: Ball) -> Any:
    """The midpoint with all its bits, whatever mp.dps is."""
    mantissa, exponent = x.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent)))


def short(x: Ball, digits: int = 6) -> str:
    return str(mpmath.nstr(to_mpf(x), digits)).removesuffix(".0")


@dataclass(frozen=True)
class Real:
    """A number as the user gave it, such as 2*pi, which can be had to any precision."""

    text: str
    #: The number, at the working precision.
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


def read_real(value: Any, name: str) -> Real:
    """The argument `name`: a rational, a float (as the decimal it prints as), an mpf, or a formula.

    >>> float(read_real("2*(2*pi)^(3/2)", "g").rough())
    31.499219891444...
    """
    exact = None if isinstance(value, bool) else as_rational(value)
    if exact is not None:
        return Real(f"{name} = {abridge(exact)}", lambda: arb(exact))
    if value is mpmath.pi:
        value = "pi"
    if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
        sign, mantissa, exponent, _ = value._mpf_
        point = arb((-int(mantissa) if sign else int(mantissa), int(exponent)))
        return Real(f"{name} = {short(point, 15)}", lambda: point)
    text = str(value).strip()
    if isinstance(value, float):
        text = text.removesuffix(".0")
    refusal = InputError(f"{name} must be a finite real number, such as 10, 1/3 or 2*pi, not {text[:60]!r}")
    if not isinstance(value, str | numbers.Real) and not getattr(value, "is_real", False):
        raise refusal
    try:
        tree = syntax.parse(text, _FUNCTIONS)
        real = Real(f"{name} = {text if len(text) <= 40 else text[:39] + '…'}", lambda: _evaluate(tree))
        real.rough()
    except syntax.TextError:
        raise refusal from None
    return real


def _evaluate(tree: syntax.Tree) -> Ball:
    tree = syntax.factors_beside(tree)
    args = [_evaluate(arg) for arg in tree.args]
    match tree.kind:
        case "number":
            return arb(tree.value)
        case "name" if tree.name in ("pi", "π"):
            return arb.pi()
        case "call" if len(args) == 1:
            return getattr(args[0], tree.name)()
        case "+":
            return sum(args)
        case "*":
            return math.prod(args)
        case "neg":
            return -args[0]
        case "inv":
            return 1 / args[0]
        case "^":
            return args[0] ** args[1]
    raise syntax.TextError("not a real number", tree.column)


def in_range(x: Real) -> Real:
    size = x.rough()
    if size != 0 and abs(log2(size)) > MOST_DECADES * math.log2(10) + 1e-6:
        raise InputError(f"{x.text} is out of range: sizes run from 1e-{MOST_DECADES} to 1e{MOST_DECADES}")
    return x


def read_coupling(kernel: Kernel | None, a: object, g: object) -> Real:
    """The coupling a = g²/(4π)^(d/2), from whichever of the two is given."""
    dimension = kernel and kernel.dimension
    if a is not None and g is not None:
        raise InputError("give the coupling as a= or as g=, not both")
    if a is None and g is None:
        raise InputError(f"give a coupling, as in a=10{' or g=30' if dimension else ''}")
    given = read_real(a, "a") if g is None else read_real(g, "g")
    if given.rough() < 0:
        raise InputError(f"the coupling must not be negative, and here {given.text}")
    if g is None:
        return in_range(given)
    if not dimension:
        raise InputError("g= needs a dimension of spacetime, which only scalar and yukawa have; use a=")

    def coupling() -> Ball:
        return given.ball() ** 2 / (4 * arb.pi()) ** (dimension // 2)

    return in_range(Real(f"{given.text} (a ≈ {short(Real(given.text, coupling).rough())})", coupling))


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
    """A fraction with so many leading bits of x, and a power of two below."""
    shift = bits - 1 - math.floor(log2(x))
    return fmpq(fixed(x, shift)) / fmpq(2) ** shift


def fixed(x: Ball, bits: int) -> int:
    """⌊x·2^bits⌋, from the midpoint."""
    mantissa, exponent = map(int, x.mid().man_exp())
    return mantissa << exponent + bits if exponent + bits >= 0 else mantissa >> -exponent - bits
