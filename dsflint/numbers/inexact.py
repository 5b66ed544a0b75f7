"""The real and complex numbers that we hand out: mpmath's, made to keep their digits when they travel.

mpmath 1.4 rounds a number to mp.prec as it unpickles it, and Sage reads one through `str`.
"""

from typing import Any

import mpmath
from flint import fmpq

from dsflint.numbers import sage
from dsflint.numbers.formatting import formatted
from dsflint.support.stored import Reduced, called_by_pickles

#: With a larger power of two, a number is not written out as a fraction.
MOST_EXPONENT = 10**7


def as_fraction(x: Any) -> fmpq | None:
    """An mpf exactly. None if it is not finite, or is too large or small to write out."""
    sign, mantissa, exponent, _ = x._mpf_
    if not mpmath.isfinite(x) or abs(exponent) > MOST_EXPONENT:
        return None
    return int(-mantissa if sign else mantissa) * fmpq(2) ** int(exponent)


def _portable(parts: Any) -> tuple[int, ...]:
    return tuple(map(int, parts))  # the mantissa may be gmpy's


class Real(mpmath.mpf):  # type: ignore[misc]
    __slots__ = ()

    def __reduce__(self) -> Reduced:
        return inexact, (_portable(self._mpf_),)

    def __format__(self, spec: str) -> str:
        exactly = as_fraction(self)
        if exactly is None or not ("." in spec or spec.endswith(tuple("eEfFgG%"))):
            return format(str(self), spec)
        return formatted(exactly, spec)

    def _mpfr_(self, field: Any) -> object:
        exactly = as_fraction(self)
        return field(str(self) if exactly is None else sage.number(exactly))

    _complex_mpfr_field_ = _mpfr_

    def _symbolic_(self, ring: Any) -> Any:
        return ring(to_sage(self, None))


class Complex(mpmath.mpc):  # type: ignore[misc]
    __slots__ = ()

    real = property(lambda self: from_parts(self._mpc_[0]))
    imag = property(lambda self: from_parts(self._mpc_[1]))

    def __reduce__(self) -> Reduced:
        return inexact, tuple(map(_portable, self._mpc_))

    def __repr__(self) -> str:
        return repr(mpmath.mp.make_mpc(self._mpc_))

    def _complex_mpfr_field_(self, field: Any) -> Any:
        return field(self.real) + field(self.imag) * field.gen()


@called_by_pickles
def inexact(*parts: tuple[int, ...]) -> object:
    """A real or complex number from a pickle."""
    return from_parts(*parts)


def to_sage(x: Any, digits: int | None) -> Any:
    """An mpf or mpc in Sage's real or complex field of `digits` digits, or else of all its bits."""
    sage.require()
    from sage.rings.complex_mpfr import ComplexField
    from sage.rings.real_mpfr import RealField

    parts = x._mpc_ if hasattr(x, "_mpc_") else [x._mpf_]
    bits = (10**digits).bit_length() + 3 if digits else max(53, *(length for *_, length in parts))
    return (RealField if len(parts) == 1 else ComplexField)(bits)(from_parts(*parts))


def from_parts(*parts: Any) -> Any:
    """The number with this `_mpf_`, or with these two as its `_mpc_`. Nothing is rounded."""
    native = [(sign, mpmath.libmp.MPZ(mantissa), *rest) for sign, mantissa, *rest in parts]
    x: Any = object.__new__(Real if len(parts) == 1 else Complex)
    if len(parts) == 1:
        x._mpf_ = native[0]
    else:
        x._mpc_ = tuple(native)
    return x
