"""The exact numbers that we hand out: FLINT's, made to mix with every other kind of number.

The engine computes with plain fmpz and fmpq, whose operators are faster. `ordinary` converts a number
as it is read, and `exact.simplest` and `exact.as_rational` convert it back.
"""

import numbers
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeVar, cast

from flint import fmpq, fmpz

from dsflint.numbers import sage
from dsflint.numbers.exact import as_rational, simplest
from dsflint.numbers.formatting import formatted
from dsflint.numbers.kinds import Kind
from dsflint.support.stored import Reduced, called_by_pickles

T = TypeVar("T")
Operation = Callable[[Any, Any], Any]

#: Longer numbers may lie outside the range of a float.
FLOAT_BITS = 1000
#: GMP aborts the process, and does not raise, when it cannot hold a number.
MOST_BITS = 2**34


def ordinary(x: T) -> T:
    """An fmpz or fmpq as a `Whole` or a `Ratio`. A ball gives an mpf, and anything else stays as it is.

    >>> ordinary(fmpz(3)) / 2 == Fraction(3, 2) == 1.5
    True
    """
    sage.introduce()
    plain: Any = type(x)
    if (kind := _HANDED_OUT.get(plain)) is None:
        return cast(T, x.handed_out()) if isinstance(x, Kind) else x
    made: T = plain.__new__(kind)
    plain.__init__(made, x)
    return made


@called_by_pickles
def exact(x: object) -> object:
    """An fmpz or fmpq from a pickle, as a number to hand out."""
    return ordinary(x)


def _plain(x: object) -> Any:
    """A rational of Python, FLINT or NumPy as a plain fmpz or fmpq. sympy's own arithmetic is left to it."""
    if isinstance(x, int | fmpz):
        return x if type(x) is fmpz else fmpz(x)
    if isinstance(x, fmpq):
        return fmpq(x)
    if isinstance(x, numbers.Rational) and not hasattr(x, "free_symbols") and not sage.owns(x):
        return fmpz(operator.index(x)) if isinstance(x, numbers.Integral) else as_rational(x)
    return None


def _python(x: Any) -> int | Fraction:
    return int(x) if isinstance(x, fmpz) else Fraction(int(x.p), int(x.q))


def _divide(x: Any, y: Any) -> Any:
    quotient = fmpq(x) / y
    return quotient.p if quotient.q == 1 and type(x) is type(y) is fmpz else quotient


def _floor_divide(x: Any, y: Any) -> Any:
    return x // y if type(x) is type(y) is fmpz else (fmpq(x) / y).floor()


def _modulo(x: Any, y: Any) -> Any:
    return x % y if type(x) is type(y) is fmpz else x - y * _floor_divide(x, y)


def _power(x: Any, y: Any) -> Any:
    if y.denominator != 1:
        return _inexact(operator.pow, x, float(y), False)
    n = int(y)
    if (x.height_bits() - 1) * abs(n) > MOST_BITS:
        raise OverflowError("this power has too many digits to hold")
    return x**n if n >= 0 else _divide(fmpz(1), x**-n)


def _inexact(operation: Operation, x: Any, y: float | complex, swap: bool) -> Any:
    """Arithmetic with a float. It gives an mpf where a float would overflow or vanish."""
    if x.height_bits() < FLOAT_BITS:
        return operation(y, float(x)) if swap else operation(float(x), y)
    import mpmath

    with mpmath.workprec(sys.float_info.mant_dig + 32):
        wide = mpmath.mpf(ordinary(x))
        found = operation(y, wide) if swap else operation(wide, y)
    if mpmath.isnormal(found) and not sys.float_info.min < abs(found) < sys.float_info.max:
        return found
    return complex(found) if isinstance(found, mpmath.mpc) else float(found)


def _method(operation: Operation, exact: Operation | None = None, swap: bool = False) -> Callable[..., Any]:
    """An operator's method. `exact` replaces `operation` on plain FLINT numbers, where theirs falls short."""
    compares = operation in (operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge)

    def method(self: Any, other: Any) -> Any:
        x, y, apply = _plain(self), _plain(other), operation
        if y is not None:
            apply = exact or operation
        elif sage.owns(other):
            x, y = self._sage_(), other
        elif isinstance(other, float | complex) and not compares:
            return _inexact(operation, x, other, swap)
        elif isinstance(other, float | complex) or type(other).__module__ == "decimal":
            x, y = _python(x), other
        else:
            return NotImplemented
        return ordinary(apply(y, x) if swap else apply(x, y))

    return method


def _both(operation: Operation, exact: Operation | None = None) -> tuple[Any, Any]:
    return _method(operation, exact), _method(operation, exact, swap=True)


def _closed(name: str) -> Any:
    """FLINT's method of that name, with an ordinary result."""
    return lambda self, *arguments: ordinary(getattr(_plain(self), name)(*arguments))


def _with_integer(name: str) -> Any:
    return lambda self, other: _closed(name)(self, operator.index(other))


def _part(name: str) -> Any:
    return property(lambda self: (_Part if sage.is_loaded() else ordinary)(getattr(_plain(self), name)))


class _Ordinary:
    __slots__ = ()

    __add__, __radd__ = _both(operator.add)
    __sub__, __rsub__ = _both(operator.sub)
    __mul__, __rmul__ = _both(operator.mul)
    __truediv__, __rtruediv__ = _both(operator.truediv, _divide)
    __floordiv__, __rfloordiv__ = _both(operator.floordiv, _floor_divide)
    __mod__, __rmod__ = _both(operator.mod, _modulo)
    __divmod__, __rdivmod__ = _both(divmod, lambda x, y: (ordinary(x) // y, ordinary(x) % y))
    _pow, __rpow__ = _both(operator.pow, _power)
    __eq__, __ne__ = _method(operator.eq), _method(operator.ne)
    __lt__, __le__ = _method(operator.lt), _method(operator.le)
    __gt__, __ge__ = _method(operator.gt), _method(operator.ge)
    __neg__, __pos__, __abs__ = _closed("__neg__"), _closed("__pos__"), _closed("__abs__")
    __floor__, __ceil__ = _closed("__floor__"), _closed("__ceil__")
    __trunc__, __round__ = _closed("__trunc__"), _closed("__round__")
    numerator, denominator = _part("numerator"), _part("denominator")
    real = property(lambda self: self)
    imag = property(lambda self: ordinary(fmpz()))

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        if modulus is None:
            return self._pow(exponent)
        return ordinary(fmpz(pow(*map(operator.index, (cast(Any, self), exponent, modulus)))))

    def __hash__(self) -> int:
        return hash(_python(self))

    def __format__(self, spec: str) -> str:
        return formatted(_plain(self), spec)

    def __reduce__(self) -> Reduced:
        return exact, (_plain(self),)

    def conjugate(self) -> Any:
        return self

    def as_integer_ratio(self) -> tuple[int, int]:
        return int(self.numerator), int(self.denominator)

    def is_integer(self) -> bool:
        return bool(self.denominator == 1)

    def _mpmath_(self, bits: int, rounding: str) -> Any:
        import mpmath

        p, q = self.as_integer_ratio()
        parts = mpmath.libmp.from_int(p) if q == 1 else mpmath.libmp.from_rational(p, q, bits, rounding)
        return mpmath.mp.make_mpf(parts)

    def _sympy_(self) -> Any:
        return sys.modules["sympy"].Rational(*self.as_integer_ratio())

    # Sage asks for a conversion by a method named after the ring.

    def __new__(cls, *parts: Any) -> Any:
        """Sage takes this type for a ring: it calls it on its own numbers, and on 1 to make a matrix."""
        if len(parts) == 1 and sage.owns(parts[0]):
            return parts[0]
        if sage.is_loaded() and list(map(type, parts)) == [int] and parts[0] == 1:
            return sage.number(fmpz(1) if issubclass(cls, fmpz) else fmpq(1))
        if len(parts) == 1 and isinstance(parts[0], Fraction):  # as statistics.mean gives
            return ordinary(simplest(fmpq(*parts[0].as_integer_ratio())))
        return super().__new__(cls)

    def __init__(self, *parts: Any) -> None:
        if not (len(parts) == 1 and isinstance(parts[0], Fraction)):
            super().__init__(*parts)

    def _sage_(self) -> Any:
        return sage.number(_plain(self))

    def _rational_(self) -> Any:
        return sage.number(fmpq(_plain(self)))

    def _in_ring(self, ring: Any) -> Any:
        return ring(self._sage_())

    _integer_ = _mpfr_ = _real_double_ = _complex_double_ = _complex_mpfr_field_ = _in_ring
    _real_mpfi_ = _arb_ = _acb_ = _algebraic_ = _symbolic_ = _polynomial_ = _in_ring

    def sqrt(self) -> Any:
        """FLINT's, of a square. In Sage, any root."""
        return (self._sage_() if sage.is_loaded() else _plain(self)).sqrt()

    def factor(self, *limits: Any, **named: Any) -> Any:
        """FLINT's list of primes and their powers. In Sage, a factorisation of Sage's."""
        if limits or "trial_limit" in named or not sage.is_loaded():
            return _plain(self).factor(*limits, **named)
        top, bottom = (part().factor(algorithm="flint") for part in (self.numerator, self.denominator))
        return top / bottom if isinstance(self, fmpq) else top

    def __getattr__(self, name: str) -> Any:
        """In Sage, the other methods of its integers and rationals."""
        if name.startswith("_") or not sage.is_loaded():
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return getattr(self._sage_(), name)

    def parent(self) -> Any:
        """The ring that Sage puts this number in."""
        return self._sage_().parent()

    def _latex_(self) -> str:
        return str(self._sage_()._latex_())


class Whole(_Ordinary, fmpz):
    """An fmpz that behaves as a Python integer, except that a quotient is exact."""

    __slots__ = ()

    __lshift__, __rlshift__ = _both(operator.lshift)
    __rshift__, __rrshift__ = _both(operator.rshift)
    __and__, __rand__ = _both(operator.and_)
    __or__, __ror__ = _both(operator.or_)
    __xor__, __rxor__ = _both(operator.xor)
    __invert__ = _closed("__invert__")
    gcd, lcm = _with_integer("gcd"), _with_integer("lcm")


class _Part(Whole):
    """A numerator or denominator in Sage, which calls as a method what Python reads as an attribute."""

    __slots__ = ()
    __call__ = Whole._sage_


class Ratio(_Ordinary, fmpq):
    """An fmpq that behaves as a `fractions.Fraction`."""

    __slots__ = ()

    p, q = _part("p"), _part("q")
    floor, ceil = _closed("floor"), _closed("ceil")


_HANDED_OUT = {fmpz: Whole, fmpq: Ratio}
numbers.Integral.register(Whole)
numbers.Rational.register(Ratio)
