"""The seam for coefficients that are not rational. A new kind of them is one subclass of `Kind`."""

import importlib
import operator
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from flint import fmpq, fmpz

from dsflint.errors import InputError
from dsflint.numbers import sage
from dsflint.support.stored import Stored

#: An fmpz, an fmpq or a `Kind`. They share arithmetic, but no base class.
Coefficient: TypeAlias = Any
#: flint.arb, whose type hints cover only a part of it.
Ball: TypeAlias = Any


class Kind(Stored):
    """An element of a field that contains the rationals. It mixes with them, and a result that is
    exactly rational is returned as one, so an instance is never 0."""

    __slots__ = ()
    # These make sympy and NumPy leave a mixed operation to us.
    _op_priority = 50.0
    __array_ufunc__ = None
    #: False for a kind that holds rounded numbers.
    is_exact = True

    def __add__(self, other: object) -> Coefficient:
        raise NotImplementedError

    def __mul__(self, other: object) -> Coefficient:
        raise NotImplementedError

    def inverse(self) -> Coefficient:
        raise NotImplementedError

    def root(self, k: int) -> Coefficient | None:
        """The k-th root, if it is of this kind. An even one is positive for small positive parameters."""
        raise NotImplementedError

    def require_power(self, n: int) -> None:
        """Raise `TooLarge` if the n-th power would be."""

    def height_bits(self) -> int:
        """About the bits that it takes to hold."""
        raise NotImplementedError

    def residue(self, p: int) -> int:
        """Its image in the integers modulo p, by one homomorphism for each p. May raise `InputError`."""
        raise NotImplementedError

    @classmethod
    def primes(cls, coefficients: Sequence[Coefficient]) -> Sequence[int]:
        """Primes modulo which the coefficients have residues, if not every prime will do."""
        return ()

    def spelled(self, width: int) -> tuple[str, str]:
        """As text and as LaTeX, abridged with … to about `width` characters."""
        raise NotImplementedError

    def in_atoms(self, spell: Callable[["Kind"], str]) -> str:
        """As whole text, in which `spell` writes each parameter, constant or generator of a field."""
        raise NotImplementedError

    def ball(self) -> Ball:
        """Its value as an arb, at FLINT's working precision. An error if it has parameters."""
        raise NotImplementedError

    @classmethod
    def in_sage(cls, coefficients: Sequence[Coefficient]) -> list[Any]:
        """The coefficients as elements of one ring of Sage's: by default, its symbolic ring."""
        ring = sage.symbolic_ring()
        return [ring(c if isinstance(c, Kind) else sage.number(c)) for c in coefficients]

    def _sage_(self) -> object:
        if sage.in_operator(sys._getframe(1)):  # so that 2*x stays ours, as x*2 does
            raise AttributeError("_sage_")
        return self.in_sage([self])[0]

    def _sympy_(self) -> Any:
        raise NotImplementedError

    def _symbolic_(self, ring: Any) -> Any:
        return ring(self._sympy_())

    def _mpfr_(self, field: Any) -> Any:
        import mpmath

        from dsflint.numbers import inexact

        with mpmath.workprec(field.prec() + 10):
            return field(inexact.to_sage(mpmath.mpmathify(self), None))

    _complex_mpfr_field_ = _mpfr_

    def _algebraic_(self, field: Any) -> Any:
        return field(self._symbolic_(sage.symbolic_ring()))

    # Sage's functions of these names call them.
    factor, numerator, denominator = map(sage.symbolic_method, ("factor", "numerator", "denominator"))

    def n(self, *precision: int, **named: int) -> Any:
        """In Sage, its value in a real or complex field."""
        sage.require()
        return importlib.import_module("sage.misc.functional").numerical_approx(self, *precision, **named)

    def _abroad(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        """An operation with an expression of sympy's or an element of Sage's, done there."""
        if sage.owns(other):
            if hasattr(other, "exact_rational") and not self.parameters:  # a real number
                return operation(other.parent()(self), other)
            return operation(other.parent()(self) if sage.is_symbolic(other) else self._sage_(), other)
        return operation(self._sympy_(), other) if hasattr(other, "free_symbols") else NotImplemented

    @classmethod
    def content(cls, coefficients: Sequence[Coefficient]) -> Coefficient:
        """A factor that is worth taking out of them all."""
        return fmpq(1)

    @classmethod
    def dot(cls, f: Sequence[Coefficient], g: Sequence[Coefficient]) -> Coefficient:
        return sum(map(operator.mul, f, g), fmpz())

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names that need values for this to be a number."""
        return ()

    def substituted(self, values: Mapping[str, Coefficient]) -> Coefficient:
        return self

    def handed_out(self) -> Any:
        """What a user gets for it."""
        return self

    @classmethod
    def convolve(cls, f: Sequence[Coefficient], g: Sequence[Coefficient], n: int) -> list[Coefficient]:
        """The first n coefficients of the product of two polynomials."""
        return [cls.dot(f[max(0, k + 1 - len(g)) : k + 1], g[min(k, len(g) - 1) :: -1]) for k in range(n)]

    def __radd__(self, other: object) -> Coefficient:
        return self.__add__(other)

    def __rmul__(self, other: object) -> Coefficient:
        return self.__mul__(other)

    def __neg__(self) -> Coefficient:
        return self * -1

    def __pos__(self) -> Coefficient:
        return self

    def __sub__(self, other: Any) -> Coefficient:
        difference = (-self).__add__(other)
        return difference if difference is NotImplemented else -difference

    def __rsub__(self, other: Any) -> Coefficient:
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> Coefficient:
        if isinstance(other, Kind):
            return self * other.inverse()
        if isinstance(other, int | fmpz | fmpq):
            return self * (1 / fmpq(other))
        is_number = sage.owns(other) or isinstance(other, float | complex)
        return self * (1 / other) if is_number else self._abroad(operator.truediv, other)

    def __rtruediv__(self, other: Any) -> Coefficient:
        return self.inverse().__mul__(other)

    def __pow__(self, exponent: Any) -> Coefficient:
        if sage.owns(exponent) and (sage.is_symbolic(exponent) or int(exponent) != exponent):
            return sage.symbolic_ring()(self) ** exponent
        if getattr(exponent, "denominator", None) != 1 and not hasattr(exponent, "__index__"):
            raise InputError(f"a power of {self!r} must be a whole number")
        n, result = int(exponent), fmpz(1)
        self.require_power(n)
        base = self if n >= 0 else self.inverse()
        for bit in bin(abs(n))[2:]:
            result = result * result * (base if bit == "1" else 1)
        return result

    def __rpow__(self, base: Any) -> Any:
        return base ** sage.symbolic_ring()(self) if sage.owns(base) else NotImplemented

    def __repr__(self) -> str:
        return self.spelled(2000)[0]

    def __str__(self) -> str:
        return self.spelled(10**18)[0]

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    def _latex_(self) -> str:
        return self.spelled(1000)[1]

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"


def in_field(x: Coefficient) -> Coefficient:
    """x in a form that can be divided. The quotient of two fmpz must be whole."""
    return x if isinstance(x, Kind) else fmpq(x)


def root(x: Coefficient, k: int) -> Coefficient | None:
    """The k-th root, positive if k is even, or None where it would need a larger field."""
    if isinstance(x, Kind):
        return x.root(k)
    x = fmpq(x)
    found = fmpq(abs(x.p).root(k), x.q.root(k)) * (-1 if x < 0 else 1)
    return found if found**k == x else None


def real_root(x: Coefficient, k: int) -> Coefficient | None:
    """As `root`, but that of a rational may be an algebraic number."""
    if (found := root(x, k)) is not None or isinstance(x, Kind):
        return found
    from dsflint.numbers.algebraic import surds

    return surds.real_root(x, k)


def primes(coefficients: Iterable[Coefficient]) -> Sequence[int]:
    """Primes modulo which the coefficients have residues. Empty if any will do."""
    found = foreign(coefficients)
    return [p for x in {type(x): x for x in found}.values() for p in x.primes(found)]


def foreign(coefficients: Iterable[Coefficient]) -> list[Kind]:
    """The coefficients that are not rational."""
    return [c for c in coefficients if isinstance(c, Kind)]


def parameters(coefficients: Iterable[Coefficient]) -> list[str]:
    return sorted({name for c in coefficients if isinstance(c, Kind) for name in c.parameters})


def substituted(x: Coefficient, values: Mapping[str, Coefficient]) -> Coefficient:
    return x.substituted(values) if isinstance(x, Kind) else x


def require_numbers(coefficients: Iterable[Coefficient], job: str = "this") -> None:
    """Refuse a job that cannot be done with parameters."""
    if names := parameters(coefficients):
        example = ", ".join(f"{name}=…" for name in names)
        listed = (
            f"parameters {' and '.join(names)} need values"
            if names[1:]
            else f"parameter {names[0]} needs a value"
        )
        raise InputError(
            f"{job} needs numbers, so the {listed}; use {example} on the line, or .subs({example})"
        )


def require_rationals(coefficients: Iterable[Coefficient], job: str = "this") -> None:
    if found := foreign(coefficients):
        require_numbers(found, job)
        raise InputError(f"{job} needs rational coefficients, not {found[0].spelled(30)[0]}")
