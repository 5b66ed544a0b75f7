"""A number or a rational function of sympy's or Sage's, as a coefficient of ours."""

import functools
import math
import operator
import sys
from contextlib import suppress
from typing import Any

from flint import fmpq, fmpq_poly

from dsflint.errors import InputError
from dsflint.numbers import balls, kinds, sage
from dsflint.numbers.algebraic import fields, surds
from dsflint.numbers.approximate import approximate
from dsflint.numbers.exact import rational
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols.symbolic import coefficient, generator, named, zeta

#: Digits that tell one root of a polynomial from the others.
_ROOT_DIGITS = 40
#: The bits that a real number of sympy's or Sage's has beyond its digits.
_SPARE_BITS = 3


@functools.lru_cache(maxsize=256, typed=True)  # the coefficients of a series share their radicals
def from_sympy(x: Any, name: str) -> Coefficient:
    sympy = sys.modules["sympy"]
    if x.is_Symbol or x in (sympy.pi, sympy.EulerGamma):
        return generator("γ_E" if x is sympy.EulerGamma else str(x))
    if isinstance(x, sympy.zeta) and len(x.args) == 1 and x.args[0].is_Integer:
        return zeta(int(x.args[0]))
    if x.is_Add or x.is_Mul:
        parts = [coefficient(part, name) for part in x.args]
        with suppress(InputError):  # its radicals may need a larger field than it does
            return functools.reduce(operator.add if x.is_Add else operator.mul, parts)
    if x.is_Pow and x.exp.is_Integer:
        return kinds.in_field(coefficient(x.base, name)) ** int(x.exp)
    if x.is_Float:
        return _real(sympy.Rational(x), x._prec, x, name)
    degree = math.prod(power.exp.q for power in x.atoms(sympy.Pow) if power.exp.is_Rational)
    if x.is_number and x.is_algebraic and degree <= 4 * fields.MOST_DEGREE:
        minimal = sympy.minimal_polynomial(x, polys=True).all_coeffs()[::-1]
        near = x.eval_approx(_ROOT_DIGITS) if hasattr(x, "eval_approx") else x.n(_ROOT_DIGITS)
        return _root(minimal, *near.as_real_imag())
    raise InputError(f"{name} must be algebraic, or rational in parameters, π and ζ values, and {x} is not")


def from_sage(x: Any, name: str) -> Coefficient:
    if hasattr(x, "exact_rational"):
        return _real(x.exact_rational(), int(x.prec()), x, name)
    if sage.is_symbolic(x):
        found = coefficient(x._sympy_(), name)
        return kinds.substituted(found, {n: named(n) for n in kinds.parameters([found])})
    if "FractionField" in type(x).__name__:
        return kinds.in_field(coefficient(x.numerator(), name)) / coefficient(x.denominator(), name)
    if "Polynomial" in type(x).__name__:
        symbols = list(map(named, x.parent().variable_names()))
        terms = (([k] if hasattr(k, "__index__") else k, c) for k, c in x.dict().items())
        return sum((math.prod(map(pow, symbols, k), start=coefficient(c, name)) for k, c in terms), fmpq())
    if hasattr(x, "minpoly") and x.parent().characteristic() == 0 and x.parent().is_field():
        near = x.n(digits=_ROOT_DIGITS)
        return _root(x.minpoly().list(), near.real(), near.imag())
    return rational(x, name)


def _root(polynomial: list[object], *near: object) -> Coefficient:
    """The root of `polynomial` that is closest to the number whose real and imaginary parts are `near`."""
    with balls.working(fields.BITS):
        f = fmpq_poly([rational(c, "a coefficient") for c in polynomial])
        return surds.root_near(f, balls.acb(*(balls.arb(str(part)) for part in near)))


def _real(value: object, bits: int, x: object, name: str) -> Coefficient:
    """The real number `x`, which is `value` to `bits` bits. A double is what a typed 0.1 becomes."""
    if bits == sys.float_info.mant_dig:
        raise InputError(f"{name} must be a rational number, not {x}")
    with balls.working(2 * bits):
        ball = balls.arb(rational(value, name)) * balls.arb(1, (1, -bits))
    return approximate(ball, 2 * bits, max(1, round((bits - _SPARE_BITS) * math.log10(2))))
