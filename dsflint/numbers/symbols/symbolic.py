"""Rational functions of named parameters and of the constants π and ζ(k), on FLINT's polynomials."""

import functools
import operator
import random
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

import flint
from flint import fmpq, fmpz

from dsflint.errors import InputError, unknown_word
from dsflint.numbers import sage
from dsflint.numbers.exact import abridge, as_rational, factorial, rational, simplest
from dsflint.numbers.kinds import Ball, Coefficient, Kind, in_field, require_numbers, root
from dsflint.numbers.ordinary import ordinary
from dsflint.numbers.symbols import spelling
from dsflint.numbers.symbols.multivariate import (
    CONSTANT,
    Mpoly,
    Names,
    bits,
    cancelled,
    congruent,
    context,
    evaluated,
    product,
    require_power,
)
from dsflint.support.settings import borrowed

#: The precisions, in bits, at which the sign of a constant is sought.
_SIGN_BITS = (64, 2**10, 2**14, 2**18)


@functools.cache
def _order(name: str) -> tuple[object, ...]:
    """Parameters before constants, and c2 before c10."""
    return bool(CONSTANT.fullmatch(name)), [int(s) if s.isdigit() else s for s in re.split(r"(\d+)", name)]


def generator(name: str) -> "Symbolic":
    """The parameter of that name, or the constant "pi" or "zeta(3)", "zeta(5)", …"""
    made: Symbolic = from_polynomials((name,), context(1).gen(0))
    return made


def zeta(k: int) -> Coefficient:
    """ζ(k) for k ≥ 2. An even one is a rational times a power of π.

    >>> zeta(2), zeta(3)
    (1/6*pi^2, zeta(3))
    """
    if k % 2:
        return generator(f"zeta({k})")
    return (2 * generator("pi")) ** k * (abs(fmpq.bernoulli(k)) / (2 * factorial(k)))


def named(name: str) -> Coefficient:
    """What a variable of Sage's or gp's stands for: zeta3 is ζ(3) there."""
    match = re.fullmatch("zeta([3579]|[1-9][0-9]*[13579])", name)
    return zeta(int(match[1])) if match else generator(name)


def from_polynomials(names: Names, top: Mpoly, bottom: Mpoly | None = None) -> Coefficient:
    """top/bottom, which have no common factor. `names` are in the order that `common_ring` gives."""
    if bottom is not None:
        scale = bottom.leading_coefficient()
        top, bottom = top / scale, None if bottom.is_constant() or not top else bottom / scale
    if bottom is None and top.is_constant():
        return simplest(top.leading_coefficient() if top else 0)
    made = object.__new__(Symbolic)
    made._names, made._top, made._bottom = names, top, bottom
    return made


def common_ring(values: Sequence[Coefficient]) -> tuple[Names, list[tuple[Mpoly, Mpoly | None]]]:
    """The names in any of the values, and each value as a numerator and any denominator in one ring."""
    found = {x._names for x in values if isinstance(x, Symbolic)}
    names = found.pop() if len(found) == 1 else tuple(sorted({n for ns in found for n in ns}, key=_order))
    ring = context(len(names))

    def parts(x: Coefficient) -> tuple[Mpoly, Mpoly | None]:
        if not isinstance(x, Symbolic):
            return ring.constant(x), None
        if x._names == names:
            return x._top, x._bottom
        places = {i: names.index(name) for i, name in enumerate(x._names)}
        return x._top.project_to_context(ring, places), x._bottom and x._bottom.project_to_context(
            ring, places
        )

    return names, list(map(parts, values))


class Symbolic(Kind):
    """A polynomial or rational function of parameters, π and ζ values, with rational coefficients.

    It adds, multiplies and divides with its like and with exact numbers, and `sympy.sympify` takes it.

    >>> c = parameter("c")
    >>> x = (c**2 - 1) / (2 * c + 2)
    >>> x, x.subs(c=5)
    (-1/2 + 1/2*c, 2)
    """

    __slots__ = ("_bottom", "_names", "_top")
    _names: Names
    _top: Mpoly
    #: Monic, or None for 1.
    _bottom: Mpoly | None

    def __add__(self, other: object) -> Coefficient:
        if not isinstance(other, Symbolic):
            if (c := _rational(other)) is None:
                return self._abroad(operator.add, other)
            extra = c if self._bottom is None else self._bottom * c
            return from_polynomials(self._names, self._top + extra, self._bottom) if c else self
        names, ((f, p), (g, q)) = self._beside(other)
        if p is None or q is None:
            return from_polynomials(names, (f if q is None else f * q) + (g if p is None else g * p), p or q)
        common = p.gcd(q)
        p, q = p / common, q / common
        top, common = cancelled(f * q + g * p, common)
        return from_polynomials(names, top, p * q * common)

    def __mul__(self, other: Any) -> Coefficient:
        if not isinstance(other, Symbolic):
            if (c := _rational(other)) is None:
                return self._abroad(operator.mul, other)
            return from_polynomials(self._names, self._top * c, self._bottom)
        names, ((f, p), (g, q)) = self._beside(other)
        (f, q), (g, p) = cancelled(f, q), cancelled(g, p)
        return from_polynomials(names, product(f, g), product(p, q) if p and q else p or q)

    def _beside(self, other: "Symbolic") -> tuple[Names, Sequence[tuple[Mpoly, Mpoly | None]]]:
        if self._names == other._names:
            return self._names, ((self._top, self._bottom), (other._top, other._bottom))
        return common_ring([self, other])

    def __truediv__(self, other: object) -> Coefficient:
        c = _rational(other)
        return super().__truediv__(other if c is None else c)

    def inverse(self) -> Coefficient:
        return from_polynomials(self._names, self._bottom or self._top.context().constant(1), self._top)

    def __eq__(self, other: object) -> bool:
        if hasattr(other, "free_symbols"):
            return bool((self._sympy_() - other).cancel() == 0)
        if not isinstance(other, Symbolic):
            return sage.owns(other) and bool(self._abroad(operator.eq, other))
        _, (ours, theirs) = self._beside(other)
        return (ours[1] is None) == (theirs[1] is None) and ours == theirs

    def __hash__(self) -> int:
        return hash((self._used(), len(self._top), self._top.total_degree(), self._bottom is None))

    @classmethod
    def content(cls, coefficients: Sequence[Coefficient]) -> Coefficient:
        if not all(isinstance(c, Symbolic) for c in coefficients):
            return fmpq(1)
        names, parts = common_ring(coefficients)
        if any(bottom for _, bottom in parts):
            return fmpq(1)
        return in_field(
            from_polynomials(names, functools.reduce(lambda f, g: f.gcd(g), (f for f, _ in parts)))
        )

    def factors(self) -> list[tuple["Symbolic", int]]:
        """The irreducible factors, with their powers: negative for those of the denominator."""
        parts = [(f, sign) for f, sign in ((self._top, 1), (self._bottom, -1)) if f]
        return [(from_polynomials(self._names, f), sign * k) for g, sign in parts for f, k in g.factor()[1]]

    def any_root(self, k: int) -> Coefficient | None:
        """A k-th root of either sign, if there is one."""
        factors = self.factors()
        if any(times % k for _, times in factors):
            return None
        found: Coefficient = fmpz(1)
        for factor, times in factors:
            found *= factor ** (times // k)
        scale = root(self / found**k, k)
        return None if scale is None else scale * found

    def root(self, k: int) -> Coefficient | None:
        found = self.any_root(k)
        return found if found is None or k % 2 else found * sign(found)

    def coefficients(self, name: str) -> list[Coefficient]:
        """The coefficients of the numerator as a polynomial in one name, from the constant term up."""
        i, ring = self._names.index(name), self._top.context()
        rows: list[dict[object, fmpq]] = [{} for _ in range(self._top.degrees()[i] + 1)]
        for powers, c in self._top.terms():
            rows[powers[i]][(*powers[:i], 0, *powers[i + 1 :])] = c
        return [from_polynomials(self._names, ring.from_dict(row)) for row in rows]

    def _used(self) -> Names:
        degrees = [self._top.degrees(), *([self._bottom.degrees()] if self._bottom else [])]
        return tuple(name for i, name in enumerate(self._names) if any(d[i] > 0 for d in degrees))

    @property
    def parameters(self) -> Names:
        return tuple(name for name in self._used() if not CONSTANT.fullmatch(name))

    def size(self) -> tuple[int, int]:
        """Its number of monomials, and its degree."""
        parts = [self._top, *([self._bottom] if self._bottom else [])]
        return sum(map(len, parts)), max(int(f.total_degree()) for f in parts)

    def height_bits(self) -> int:
        return sum(len(f) * (bits(f) + 64) for f in (self._top, self._bottom) if f)

    def require_power(self, n: int) -> None:
        for f in filter(None, (self._top, self._bottom)):
            require_power(f, abs(n))

    # Values

    def subs(self, values: Mapping[Any, object] = {}, /, **named: object) -> Coefficient:
        """With values for some parameters. An error if the denominator then vanishes."""
        return ordinary(self.substituted(read_values({**values, **named})))

    def substituted(self, values: Mapping[str, Coefficient]) -> Coefficient:
        given = {i: values[name] for i, name in enumerate(self._names) if name in values}
        if not given:
            return self

        def at(f: Mpoly) -> Coefficient:
            if not any(isinstance(x, Kind) for x in given.values()):
                return from_polynomials(self._names, f.subs({i: fmpq(x) for i, x in given.items()}))
            return evaluated(f, [values.get(name, generator(name)) for name in self._names])

        below = fmpz(1) if self._bottom is None else at(self._bottom)
        if below == 0:
            used = from_polynomials(self._names, self._bottom).parameters
            where = ", ".join(f"{name} = {values[name]}" for name in used if name in values)
            factor = next(f for f, k in self.factors() if k < 0 and f.substituted(values) == 0)
            raise InputError(f"at {where} the denominator {factor.spelled(60)[0]} vanishes")
        return simplest(at(self._top) * (below.inverse() if isinstance(below, Kind) else 1 / fmpq(below)))

    def residue(self, p: int) -> int:
        point = [fmpq(random.Random(f"{name} {p}").randrange(p)) for name in self._names]
        top, bottom = (fmpq(1) if f is None else congruent(f, point, p) for f in (self._top, self._bottom))
        below = top.q * bottom.p % p
        if not below:
            raise InputError(f"a denominator vanishes modulo {abridge(p)}")
        return int(top.p * bottom.q % p) * pow(int(below), -1, p) % p

    def ball(self) -> Ball:
        """The value at FLINT's working precision, if there are only constants."""
        require_numbers([self])
        matches = map(CONSTANT.fullmatch, self._names)
        point = [flint.arb(int(m[1])).zeta() if m and m[1] else flint.arb.pi() for m in matches]
        top = evaluated(self._top, point) + flint.arb(0)
        return top if self._bottom is None else top / evaluated(self._bottom, point)

    def _mpmath_(self, precision: int, rounding: str) -> Any:
        from dsflint.numbers import balls

        return +balls.to_mpf(balls.refine(lambda: [self.ball()], precision // 3, proved=True)[0])

    def __float__(self) -> float:
        from dsflint.numbers import balls

        return float(balls.refine(lambda: [self.ball()], 17, proved=True)[0])

    def _terms(self, f: Mpoly) -> Iterator[tuple[fmpq, list[tuple[str, int]]]]:
        for powers, c in f.terms():
            yield c, [(name, int(k)) for name, k in zip(self._names, powers, strict=True) if k]

    def _sympy_(self) -> Any:
        import sympy

        def symbol(name: str) -> Any:
            if name == "γ_E":
                return sympy.EulerGamma
            match = CONSTANT.fullmatch(name)
            return (sympy.zeta(int(match[1])) if match[1] else sympy.pi) if match else sympy.Symbol(name)

        def polynomial(f: Mpoly) -> Any:
            return sympy.Add(
                *(
                    sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *(symbol(name) ** k for name, k in powers))
                    for c, powers in self._terms(f)
                )
            )

        return polynomial(self._top) / (1 if self._bottom is None else polynomial(self._bottom))

    @classmethod
    def in_sage(cls, coefficients: Sequence[Coefficient]) -> list[Any]:
        """In a polynomial ring, or its field of fractions. ζ(3) is called zeta3 there."""
        sage.require()
        from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
        from sage.rings.rational_field import QQ

        names, parts = common_ring(coefficients)
        used = {name for x in coefficients if isinstance(x, Symbolic) for name in x._used()}
        places = [i for i, name in enumerate(names) if name in used]
        ring = PolynomialRing(QQ, [re.sub(r"\W", "", names[i]) for i in places])

        def polynomial(f: Mpoly) -> Any:
            terms = {tuple(int(k[i]) for i in places): QQ((int(c.p), int(c.q))) for k, c in f.terms()}
            return ring({k[0]: c for k, c in terms.items()} if len(places) == 1 else terms)

        field = ring.fraction_field() if any(bottom for _, bottom in parts) else ring
        return [field(polynomial(f)) if g is None else polynomial(f) / polynomial(g) for f, g in parts]

    # Files and display

    def __getstate__(self) -> Any:
        """Plain lists, which JSON can hold too: the names, then the terms of top and of any bottom."""
        used = self._used()
        places = [self._names.index(name) for name in used]
        parts = [f for f in (self._top, self._bottom) if f]
        return [list(used), *([[str(c), *(int(k[i]) for i in places)] for k, c in f.terms()] for f in parts)]

    def __setstate__(self, state: Any) -> None:
        names, *parts = state
        ring = context(len(names))
        top, *bottom = (ring.from_dict({tuple(k): fmpq(c) for c, *k in terms}) for terms in parts)
        self._names, self._top, self._bottom = tuple(names), top, bottom[0] if bottom else None

    def spelled(self, width: int) -> tuple[str, str]:
        return spelling.fraction(self._names, self._top, self._bottom, width)

    def in_atoms(self, spell: Callable[[Kind], str]) -> str:
        used = self._used()
        names = tuple(spell(generator(name)) if name in used else name for name in self._names)
        return spelling.fraction(names, self._top, self._bottom, 10**18)[0]


def sign(x: Coefficient) -> int:
    """The sign of x: 1, 0 or -1. With parameters, its sign where they are small and positive."""
    if not isinstance(x, Symbolic):
        return int(x > 0) - int(x < 0)
    if x._bottom is not None:
        return sign(from_polynomials(x._names, x._top)) * sign(from_polynomials(x._names, x._bottom))
    if x.parameters:
        return sign(next(filter(None, x.coefficients(x.parameters[-1]))))
    for precision in _SIGN_BITS:
        with borrowed("prec", precision):
            if not (value := x.ball()).contains(0):
                return 1 if value > 0 else -1
    raise InputError(f"{abridge(x)} is too near 0 for its sign to be found")


def _rational(x: Any) -> int | fmpz | fmpq | None:
    if type(x) is fmpz or type(x) is fmpq or type(x) is int:
        return x
    if isinstance(x, float):
        raise InputError(f"{x} is not exact; write it as a Fraction")
    return as_rational(x)


def parameter(name: str) -> Symbolic:
    """A symbol that can stand in the coefficients of a `Series`.

    >>> from dsflint import a
    >>> h = 1 / (1 - parameter("c") * a - a**2)
    >>> h[4], h.subs(c=1)[4]
    (1 + 3*c^2 + c^4, 5)
    """
    if not (isinstance(name, str) and name.isidentifier()):
        raise InputError(f'a parameter is named like a variable, such as "c", not {name!r}')
    return ordinary(generator("pi" if name == "π" else name))


def coefficient(value: Any, name: str) -> Coefficient:
    """The argument `name`: a rational, a coefficient of ours, or its like from sympy or Sage."""
    if isinstance(value, Kind):
        return value
    if (sage.owns(value) or hasattr(value, "free_symbols")) and as_rational(value) is None:
        from dsflint.numbers.symbols import imported

        return simplest((imported.from_sage if sage.owns(value) else imported.from_sympy)(value, name))
    return simplest(rational(value, name))


def read_values(values: Mapping[Any, object], known: Collection[str] | None = None) -> dict[str, Coefficient]:
    """The arguments of `subs`, checked against the parameters that there are."""
    for name in map(str, values):
        if CONSTANT.fullmatch(name):
            raise InputError(f"{name} is a constant, not a parameter")
        if known is not None and name not in known:
            raise (
                unknown_word("parameter", name, known)
                if known
                else InputError(f"there is no parameter {name}")
            )
    return {str(name): coefficient(x, f"the value of {name}") for name, x in values.items()}
