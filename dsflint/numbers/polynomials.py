"""The value of a polynomial at any kind of number, and the polynomials that we hand out."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import flint
from flint import fmpq, fmpq_poly

from dsflint.errors import InputError
from dsflint.numbers import general, kinds
from dsflint.numbers.exact import Exact, as_rational, rational, simplest
from dsflint.numbers.kinds import Kind
from dsflint.numbers.ordinary import MOST_BITS, ordinary


def is_point(x: object) -> bool:
    """Whether x is a number of any library, the text of one, or an array of floats."""
    return (
        isinstance(x, numbers.Number | str | flint.fmpz | fmpq | flint.arb | flint.acb)
        or getattr(x, "is_number", False) is True
        or getattr(getattr(x, "dtype", None), "kind", None) in ("f", "c")
    )


def value_at(x: Any, top: Sequence[Exact], bottom: Sequence[Exact] = (), low: int = 0) -> Any:
    """x^low · Σ top[n] xⁿ / Σ bottom[n] xⁿ, as the same kind of number as x.

    At a real x it is found exactly and rounded once, so large terms may cancel without harm.

    >>> value_at(0.5, [fmpq(1), fmpq(3)], low=-1), value_at("1/3", [fmpq(1)], [fmpq(1), fmpq(-1)])
    (5.0, 3/2)
    """
    if getattr(x, "ndim", 0):
        import numpy as np

        return np.array([value_at(y, top, bottom, low) for y in x.ravel().tolist()]).reshape(x.shape)
    point: Any = x if isinstance(x, Kind) else _exactly(x)
    if kinds.foreign([point, *top]):
        if point is None or isinstance(x, float):
            kinds.require_numbers(top, "a value at an inexact point")
            return _horner(top, x) * x**low
        return ordinary(general.General(list(top) or [0])(point) * point**low)
    if point is None:
        above, below = _horner(top, x), _horner(bottom or [fmpq(1)], x)
        return above / below * x**low
    if (point.height_bits() - 1) * (abs(low) + max(len(top), len(bottom))) > MOST_BITS:
        raise InputError("the exact value has too many digits to hold")
    below = fmpq_poly(list(bottom) or [1])(point) * point ** max(0, -low)
    if not below:
        raise InputError(f"there is a pole at {x}")
    found: Any = ordinary(simplest(fmpq_poly(list(top))(point) * point ** max(0, low) / below))
    if isinstance(x, float):
        return found * 1.0
    return x.context.mpf(found) if hasattr(x, "_mpf_") and hasattr(x, "context") else found


def _exactly(x: object) -> fmpq | None:
    if isinstance(x, float):
        return fmpq(*x.as_integer_ratio()) if math.isfinite(x) else None
    if hasattr(x, "_mpf_") and hasattr(x, "context"):
        from dsflint.numbers.inexact import as_fraction

        return as_fraction(x)
    return rational(x, "the point") if isinstance(x, str) else as_rational(x)


def _horner(terms: Sequence[Exact], x: Any) -> Any:
    total = 0 * x
    for c in reversed(terms):
        total = ordinary(c) + total * x
    return total


class Polynomial(fmpq_poly):
    """An fmpq_poly that can be called at any number, and whose coefficients are ordinary numbers."""

    __slots__ = ()

    def __call__(self, x: Any) -> Any:
        if isinstance(x, int | flint.fmpz | fmpq) or not is_point(x):
            return ordinary(super().__call__(x))
        return value_at(x, self.coeffs())

    def __getitem__(self, n: int) -> fmpq:
        return ordinary(super().__getitem__(n))


class Quotient(tuple[Polynomial, Polynomial]):
    """A pair (p, q) of polynomials. Calling it at a number x gives p(x)/q(x)."""

    __slots__ = ()

    def __call__(self, x: Any) -> Any:
        if not is_point(x):
            raise InputError(f"an approximant is evaluated at a number, not at a {type(x).__name__}")
        return value_at(x, self[0].coeffs(), self[1].coeffs())
