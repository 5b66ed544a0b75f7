"""Whatever stands for a series: a Series, a result, a table, a list, or the name of a file."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from dsflint.errors import InputError
from dsflint.numbers import kinds
from dsflint.numbers.exact import as_rational, counted, rational
from dsflint.results.base import Result
from dsflint.results.loaded import load
from dsflint.series import Series, has_pole, systems
from dsflint.series.containers import exact, listed
from dsflint.support.settings import borrowed

#: An exact rational, or an arb whose radius is its uncertainty.
Coefficient: TypeAlias = kinds.Ball
_FLOAT_BITS = 53
#: π and ζ values are taken to this many bits, and ten more for each term.
_CONSTANT_BITS = 4000


def loaded(x: object) -> object:
    """The table in a file, if `x` names one."""
    return load(x) if isinstance(x, str | os.PathLike) else x


def as_series(x: object) -> Series:
    """The series that `x` stands for. A list holds the first terms, from order 0, and the rest are unknown.

    >>> as_series([1, 1, 2])
    1 + a + 2*a^2 + O(a^3)
    """
    x = loaded(x)
    if modulus := getattr(x, "modulus", None) if hasattr(x, "_as_series") else None:
        raise InputError(f"these are residues modulo {modulus}, not the coefficients of a series")
    if (given := listed(x)) is not None and not given.polynomial:
        return systems.known(given.low, list(map(exact, given.terms)), given.low + len(given.terms), None)
    if as_rational(x) is not None:
        raise InputError(f"give a series, a table, a list of coefficients or a file's name, not {x}")
    return Series(x)


@dataclass(frozen=True)
class Subject:
    """The coefficients of a series from order 0, exact or real."""

    #: Those of the orders below n.
    below: Callable[[int], Sequence[Coefficient]]
    #: How many there are, or None if they never end.
    length: int | None
    #: Whether it was given as a polynomial, which may be meant as such or as the first terms of a series.
    polynomial: bool = False
    pole: bool = False
    #: Which series was taken, of a result that has several.
    choice: Sequence[str] = ()
    #: What the series came from, which may know its equation.
    source: object = None

    @classmethod
    def listed(cls, terms: Sequence[Coefficient]) -> "Subject":
        return cls(lambda n: terms[:n], len(terms))

    @classmethod
    def of(cls, x: object) -> "Subject":
        if (given := listed(x)) is not None and any(map(_is_real, given.terms)):
            below_zero = max(0, -given.low)
            reals = cls.listed(_balls([*[0] * given.low, *given.terms[below_zero:]]))
            return replace(reals, polynomial=given.polynomial, pole=any(given.terms[:below_zero]))
        x = loaded(x)
        h = as_series(x)
        kinds.require_numbers(systems.foreign(h))

        def below(n: int) -> list[Coefficient]:
            terms = systems.terms(h, 0, n)
            with borrowed("prec", _CONSTANT_BITS + 10 * n):
                return [c.ball() if isinstance(c, kinds.Kind) else c for c in terms]

        degree = systems.polynomial_length(h)
        length = degree if h.precision is None else max(0, h.precision)
        choice = x._which_series() if isinstance(x, Result) else []
        return cls(below, length, polynomial=degree is not None, pole=has_pole(h), choice=choice, source=x)

    @property
    def reach(self) -> int:
        """About the highest order at which its equations bring in a new term, or 0 if it has none."""
        problem = getattr(self.source, "_problem", None)
        return max(side.reach() for sides in problem.equations.values() for side in sides) if problem else 0

    def at_most(self, n: int) -> int:
        return n if self.length is None else min(n, self.length)

    def through(self, order: int) -> Sequence[Coefficient]:
        """c_0 … c_order."""
        if self.length is not None and order >= self.length and not self.polynomial:
            raise InputError(f"this series is known only through order {self.length - 1}, not {order}")
        return self.below(order + 1)

    def without_pole(self) -> "Subject":
        if self.pole:
            raise InputError("the series has negative powers; multiply it by a power of a first")
        return self

    @property
    def reading(self) -> list[str]:
        """What a result says if it took a polynomial for the start of a series."""
        terms = counted(self.length or 0, "term")
        return [f"The polynomial was read as the first {terms} of a longer series."] * self.polynomial


def _is_real(c: object) -> bool:
    return as_rational(c) is None and (
        isinstance(c, float) or any(hasattr(c, name) for name in ("_mpf_", "exact_rational"))
    )


def _balls(numbers: Sequence[object]) -> list[Coefficient]:
    """Floating-point numbers as balls. An mpf does not record its precision, so the longest sets it."""
    import mpmath

    from dsflint.numbers.balls import arb, working

    def point(c: Any) -> Coefficient:
        if isinstance(c, float | arb):
            return arb(c)
        if hasattr(c, "exact_rational"):  # Sage's
            with working(c.prec()):
                return arb(rational(c.exact_rational(), "a coefficient")).mid()
        x = mpmath.mp.make_mpf(c._mpf_)
        sign, mantissa, exponent, _ = x._mpf_
        return arb(((-1) ** sign * int(mantissa), int(exponent))) if mpmath.isfinite(x) else arb.nan()

    points = {n: point(c) for n, c in enumerate(numbers) if _is_real(c)}
    if bad := [n for n, x in points.items() if not x.is_finite()]:
        raise InputError(f"the coefficient of order {bad[0]} is not a finite number")
    longest = max(_FLOAT_BITS, *(x.bits() for x in points.values()))

    def ball(c: object, x: Coefficient) -> Coefficient:
        bits = _FLOAT_BITS if isinstance(c, float) else longest
        return x if isinstance(c, arb) else x + arb(0, abs(x) * arb((1, 1 - bits)))

    with working(longest):
        return [
            ball(c, points[n]) if n in points else rational(c, "a coefficient") for n, c in enumerate(numbers)
        ]
