"""Algebraic numbers: each is a polynomial in the generator ρ of a number field."""

import functools
import itertools
import operator
import random
from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, nmod_poly

from dsflint.errors import InputError, TooLarge
from dsflint.numbers import kinds, sage
from dsflint.numbers.algebraic.fields import BITS, MOST_DEGREE, RHO, NumberField, compositum, field_of
from dsflint.numbers.balls import Ball, acb, arb, short, to_mpf, working, zeros
from dsflint.numbers.exact import abridge, as_rational, simplest
from dsflint.numbers.kinds import Coefficient, Kind
from dsflint.numbers.rings import BadPrime, residue
from dsflint.numbers.symbols import spelling
from dsflint.numbers.symbols.multivariate import context

#: Squares of numbers below this are taken out of a square root.
_SMALL = 200
_MOST_BITS = 10**8
#: For each prime that `_primes` has given, its field and the image of ρ.
_images: dict[int, tuple[NumberField, int]] = {}


def _element(field: NumberField, f: fmpq_poly) -> Coefficient:
    f = f % field.minimal
    if f.degree() < 1:
        return simplest(f[0])
    made = object.__new__(Algebraic)
    made.field, made.f = field, f
    return made


def root_near(f: fmpq_poly, near: Ball) -> Coefficient:
    """The root of f that is closest to `near`. A quadratic one is written with a square root.

    >>> root_near(fmpq_poly([-1, -1, 1]), arb(2))
    1/2 + 1/2*sqrt(5)
    """
    field = field_of(f, near)
    if field.degree != 2:
        return _element(field, RHO)
    centre = -field.minimal[1] / 2
    square = centre**2 - field.minimal[0]
    d, factor = square.p * square.q, fmpq(1, square.q)
    for k in range(2, _SMALL):
        while d % (k * k) == 0:
            d, factor = d // (k * k), factor * k
    with working(BITS):
        principal = field_of(fmpq_poly([-d, 0, 1]), acb(d).sqrt())
        is_principal = ((field.near - centre) / principal.near).real > 0
    return _element(principal, centre + RHO * (factor if is_principal else -factor))


def roots(f: fmpq_poly) -> list[tuple[Coefficient, int]]:
    """The roots of f with their multiplicities."""
    with working(BITS):
        return [(root_near(g, z), times) for g, times in f.factor()[1] for z, _ in zeros(g)]


def whole_roots(coefficients: Sequence[Coefficient]) -> dict[int, int]:
    """The whole roots of the polynomial with these coefficients, in order, with their multiplicities."""
    parts = together(coefficients)[1] if kinds.foreign(coefficients) else list(map(_constant, coefficients))
    rational = (fmpq_poly([x[i] for x in parts]) for i in range(max(map(len, parts))))
    common = functools.reduce(fmpq_poly.gcd, rational)
    return dict(sorted((int(n.p), times) for n, times in common.roots() if n.q == 1))


def real_root(x: Coefficient, k: int) -> Coefficient | None:
    """The real k-th root, positive if k is even, of a coefficient that is a real algebraic number."""
    if isinstance(x, Kind) and not isinstance(x, Algebraic):
        return None
    f = x.minimal() if isinstance(x, Algebraic) else RHO - x
    with working(BITS):
        z = acb(x.ball() if isinstance(x, Algebraic) else x)
        if not z.imag.is_zero() or (k % 2 == 0 and z.real < 0) or k * f.degree() > 2 * MOST_DEGREE:
            return None
        return root_near(f(RHO**k), abs(z).root(k) * z.real.sgn())


def together(numbers: Sequence[Coefficient]) -> tuple[NumberField, list[fmpq_poly]]:
    """One field for numbers that are not all rational, and each as a polynomial in its ρ."""
    own = dict.fromkeys(x.field for x in numbers if isinstance(x, Algebraic))
    field = functools.reduce(lambda one, other: compositum(one, other)[0], own)
    return field, [x.within(field) if isinstance(x, Algebraic) else _constant(x) for x in numbers]


def in_one_field(cells: Sequence[object]) -> dict[Kind, Kind]:
    """Each algebraic number among `cells`, as an element of one field that holds them all."""
    numbers = list(dict.fromkeys(x for x in cells if isinstance(x, Algebraic)))
    field, parts = together(numbers) if numbers else (None, [])
    return {x: _element(field, f) for x, f in zip(numbers, parts, strict=True) if field}


def _constant(x: Coefficient) -> fmpq_poly:
    if isinstance(x, Kind):
        raise InputError("algebraic numbers cannot be mixed with parameters, π or ζ values")
    return fmpq_poly([x])


def mean(x: Coefficient) -> fmpq:
    """The mean of the conjugates of x. It is additive, and a rational is its own."""
    if not isinstance(x, Algebraic):
        return fmpq(x)
    return sum((c * m for c, m in zip(x.f.coeffs(), x.field.means, strict=False)), fmpq())


@functools.cache
def _primes(field: NumberField) -> list[int]:
    """Two primes, of this field alone, modulo which its polynomial has a root."""
    dice, found = random.Random(f"{field.minimal} {field.near.str(9)}"), list[int]()
    while len(found) < 2:
        p = dice.randrange(2**46, 2**47) | 1
        if p not in _images and fmpz(p).is_prime() and field.minimal.denom() % p:
            for root, _ in nmod_poly(field.minimal.numer(), p).roots()[:1]:
                _images[p] = field, int(root)
                found.append(p)
    return found


class Algebraic(Kind):
    """An irrational root of a polynomial, real or complex. `sympy.sympify`, `complex` and mpmath take it.

    >>> x = real_root(fmpq(8), 2)
    >>> x, 1 / (1 + x), x * x
    (2*sqrt(2), -1/7 + 2/7*sqrt(2), 8)
    """

    __slots__ = ("f", "field")
    field: NumberField
    f: fmpq_poly

    def within(self, field: NumberField) -> fmpq_poly:
        """As a polynomial in the ρ of a field that holds its own."""
        if field is self.field:
            return self.f
        both, _, rho = compositum(field, self.field)
        if both is not field:
            raise BadPrime(f"{self!r} does not exist modulo the prime")
        return field.composed(self.f, rho)

    def _with(self, other: Any, operation: str) -> Coefficient:
        if isinstance(other, Algebraic) and other.field is self.field:
            return _element(self.field, getattr(self.f, operation)(other.f))
        if isinstance(other, Kind):
            if not other.is_exact:
                return NotImplemented
            field, (f, g) = together([self, other])
            return _element(field, getattr(f, operation)(g))
        if isinstance(other, float | complex):
            z = complex(self)
            return getattr(z if z.imag or isinstance(other, complex) else z.real, operation)(other)
        if (c := as_rational(other)) is None:
            return self._abroad(getattr(operator, operation), other)
        return _element(self.field, getattr(self.f, operation)(c))

    def __add__(self, other: object) -> Coefficient:
        return self._with(other, "__add__")

    def __mul__(self, other: object) -> Coefficient:
        return self._with(other, "__mul__")

    def inverse(self) -> Coefficient:
        return _element(self.field, self.f.xgcd(self.field.minimal)[1])

    def root(self, k: int) -> Coefficient | None:
        return real_root(self, k)

    def require_power(self, n: int) -> None:
        if abs(n) * self.height_bits() > _MOST_BITS:
            raise TooLarge(f"the power {abridge(n)} of {self.spelled(30)[0]} has too many digits")

    @classmethod
    def dot(cls, f: Sequence[Coefficient], g: Sequence[Coefficient]) -> Coefficient:
        if not kinds.foreign([*f, *g]):
            return super().dot(f, g)
        field, parts = together([*f, *g])
        return _element(field, sum(map(fmpq_poly.__mul__, parts[: len(f)], parts[len(f) :]), fmpq_poly()))

    @classmethod
    def convolve(cls, f: Sequence[Coefficient], g: Sequence[Coefficient], n: int) -> list[Coefficient]:
        """One product of rational polynomials for each pair of powers of ρ."""
        if not kinds.foreign([*f, *g]):
            return super().convolve(f, g, n)
        field, parts = together([*f, *g])
        left, right = (
            [fmpq_poly([x[i] for x in own]) for i in range(field.degree)]
            for own in (parts[: len(f)], parts[len(f) :])
        )
        sums = [fmpq_poly()] * (2 * field.degree - 1)
        for (i, x), (j, y) in itertools.product(enumerate(left), enumerate(right)):
            sums[i + j] = sums[i + j] + x.mul_low(y, max(0, n))
        return [_element(field, fmpq_poly([x[k] for x in sums])) for k in range(n)]

    def minimal(self) -> fmpq_poly:
        """Its minimal polynomial."""
        return fmpq_mat(self.field.matrix(self.f)).minpoly()

    def __eq__(self, other: object) -> bool:
        if hasattr(other, "free_symbols"):
            return bool((self._sympy_() - other).equals(0))
        return (isinstance(other, Algebraic) or sage.owns(other)) and not self - other

    def __hash__(self) -> int:
        means = mean(self), mean(self * self)  # an fmpq's own hash fails while Python shuts down
        return hash(tuple((int(x.p), int(x.q)) for x in means))

    def height_bits(self) -> int:
        return (self.f.numer().height_bits() + self.f.denom().bit_length()) * self.field.degree

    @classmethod
    def primes(cls, coefficients: Sequence[Coefficient]) -> Sequence[int]:
        return _primes(together([x for x in coefficients if isinstance(x, Algebraic)])[0])

    def residue(self, p: int) -> int:
        if p not in _images:
            raise BadPrime(f"{self.spelled(30)[0]} has no residue modulo {abridge(p)}")
        field, rho = _images[p]
        f = self.within(field)
        return int(nmod_poly(f.numer(), p)(rho) * int(residue(fmpq(1, f.denom()), p)))

    def ball(self) -> Ball:
        """An arb if it is real, and otherwise an acb."""
        z = self.field.value(self.f)
        if isinstance(z, acb) and z.imag.contains(0):
            with working(BITS):
                is_real = field_of(self.minimal(), self.field.value(self.f)).near.imag.is_zero()
            return z.real if is_real else z
        return z

    def _mpmath_(self, precision: int, rounding: str) -> Any:
        import mpmath

        with working(precision + 10):
            z = self.ball()
        return mpmath.mpc(to_mpf(z.real), to_mpf(z.imag)) if isinstance(z, acb) else +to_mpf(z)

    def __complex__(self) -> complex:
        with working(64):
            return complex(self.ball())

    def __float__(self) -> float:
        with working(64):
            return float(self.ball())

    def _sympy_(self) -> Any:
        return self.field.in_sympy(self.f)

    def __getstate__(self) -> Any:
        """Its coefficients, those of the minimal polynomial of ρ, and ρ in decimals."""
        near = [
            x.str(BITS // 4, radius=False) for x in (self.field.near.real.mid(), self.field.near.imag.mid())
        ]
        return [list(map(str, self.f.coeffs())), list(map(str, self.field.minimal.coeffs())), near]

    def __setstate__(self, state: Any) -> None:
        self.f, minimal = (fmpq_poly(list(map(fmpq, terms))) for terms in state[:2])
        with working(BITS):
            self.field = field_of(minimal, acb(*map(arb, state[2])))

    def in_atoms(self, spell: Callable[[Kind], str]) -> str:
        return _in_rho(self.f, 10**18)[0].replace("ρ", spell(_element(self.field, RHO)))

    def definition(self) -> tuple[str, str]:
        """The minimal polynomial of ρ, and enough digits of ρ to tell it from the other roots."""
        value = self.field.near.str(30, radius=False)
        return _in_rho(self.field.minimal, 10**18)[0], value.replace("j", "*I")

    def spelled(self, width: int) -> tuple[str, str]:
        """In a radical if ρ is one; or in ρ, with its value and equation; or in decimals if too wide."""
        minimal, near, k = self.field.minimal, self.field.near, self.field.degree
        if k > 2 and k % 2 == 0 and (own := self.minimal()).degree() == 2:
            with working(BITS):
                return Algebraic.spelled(root_near(own, self.ball()), width)
        text, latex = _in_rho(self.f, width)
        if (c := -minimal[0]) == -1 and minimal == RHO**2 + 1:
            return text.replace("ρ", "i"), latex.replace(r"\rho", "i")
        if minimal == RHO**k - c and (k == 2 or (near.imag.is_zero() and near.real > 0)):
            radical = (f"sqrt({c})", rf"\sqrt{{{c}}}") if k == 2 else (f"{c}^(1/{k})", rf"\sqrt[{k}]{{{c}}}")
            if c.q == 1:
                text = text.replace("ρ^", f"({radical[0]})^").replace("ρ", radical[0])
                return text, latex.replace(r"\rho", radical[1])
        (equation, typeset), rho = _in_rho(minimal, 10**9), _decimal(near)
        text = f"({text} where ρ ≈ {rho} solves {equation} = 0)"
        if len(text) <= width:
            return text, rf"\left({latex} \text{{ where }} \rho \approx {rho},\ {typeset} = 0\right)"
        with working(64):
            return f"({(x := _decimal(acb(self.ball())))}…)", rf"({x}\ldots)"


def _in_rho(f: fmpq_poly, width: int) -> tuple[str, str]:
    return spelling.fraction(
        ("ρ",), context(1).from_dict({(k,): c for k, c in enumerate(f.coeffs())}), None, width
    )


def _decimal(z: Ball) -> str:
    real = "" if z.real.contains(0) else short(z.real)
    return real if z.imag.is_zero() else f"{real}{'+' * bool(real and z.imag > 0)}{short(z.imag)}i"
