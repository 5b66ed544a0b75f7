"""Arithmetic on Σ E^m · zʲ · f_(m,j)(x), where E^m = exp(−m·t/x) · x^(m·β) and each f is a lazy series.

With θ = x d/dx,

    θ E^m f = E^m (θ + m·t/x + m·β) f.

In a trans-series z is log x. To linearise, E^m carries a further x^z for a symbol z, on which θ multiplies by
z: then the coefficient of zʲ is that of θʲ in the linear operator.
"""

import itertools
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import add, mul
from typing import TypeAlias

from flint import fmpq

from dsflint.errors import InputError
from dsflint.numbers.kinds import Coefficient
from dsflint.series import Series, a, systems

#: How many instantons there are of each action.
Index: TypeAlias = tuple[int, ...]
#: An index, and a power of z.
Key: TypeAlias = tuple[Index, int]

NOT_DIFFERENTIAL = (
    "a trans-series needs differential equations, in the unknowns and elementary functions of them"
)


def unit(i: int, size: int) -> Index:
    return tuple(int(k == i) for k in range(size))


def dot(m: Index, numbers: Sequence[Coefficient]) -> Coefficient:
    return sum(map(mul, m, numbers), fmpq())


def start(h: Series) -> int | None:
    """The order of the first term, or None if h is 0 in the sense of `==`."""
    low = systems.lowest_order(h)
    early = next((n for n in range(low, low + 8) if systems.terms(h, n, n + 1)[0]), None)
    return h.valuation() if early is None and h else early


@dataclass(frozen=True)
class Basis:
    actions: Sequence[Coefficient]
    powers: Sequence[Coefficient]
    #: The indices that are not dropped from a product. With each come all that lie below it.
    kept: Container[Index]
    logarithmic: bool = True

    @property
    def origin(self) -> Key:
        return (0,) * len(self.actions), 0

    def plain(self, f: Series) -> "Expansion":
        return Expansion(self, {self.origin: f})

    def collect(self, terms: Iterable[tuple[Key, Series]]) -> "Expansion":
        groups: dict[Key, list[Series]] = {}
        for key, f in terms:
            groups.setdefault(key, []).append(f)
        return Expansion(self, {key: _total(group) for key, group in groups.items()})


def _total(terms: Sequence[Series]) -> Series:
    """In halves, since a sum is copied whenever it is added to."""
    half = len(terms) // 2
    return _total(terms[:half]) + _total(terms[half:]) if half else terms[0]


@dataclass(frozen=True, eq=False)
class Expansion:
    basis: Basis
    terms: Mapping[Key, Series]

    def logs(self, m: Index) -> list[Series]:
        """The series beside E^m z⁰, E^m z¹, …"""
        count = max((j + 1 for index, j in self.terms if index == m), default=0)
        return [self.terms.get((m, j), Series()) for j in range(count)]

    def _lifted(self, x: Coefficient) -> "Expansion":
        return (
            x if isinstance(x, Expansion) else self.basis.plain(x if isinstance(x, Series) else Series([x]))
        )

    def __add__(self, other: Coefficient) -> "Expansion":
        return self.basis.collect([*self.terms.items(), *self._lifted(other).terms.items()])

    def __mul__(self, other: Coefficient) -> "Expansion":
        if not isinstance(other, Expansion):
            return Expansion(self.basis, {key: f * other for key, f in self.terms.items()})
        return self.basis.collect(
            ((index, i + j), f * g)
            for (m, i), f in self.terms.items()
            for (n, j), g in other.terms.items()
            if (index := tuple(map(add, m, n))) in self.basis.kept
        )

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Expansion":
        return self * -1

    def __sub__(self, other: Coefficient) -> "Expansion":
        return self + -self._lifted(other)

    def __truediv__(self, other: "Expansion") -> "Expansion":
        return self * other ** fmpq(-1)

    def __pow__(self, exponent: Coefficient) -> "Expansion":
        if isinstance(exponent, Expansion):
            raise InputError(NOT_DIFFERENTIAL)
        r = fmpq(exponent)

        def taylor(base: Series) -> Iterator[Series]:
            k, binomial = 0, fmpq(1)
            while binomial:
                yield binomial * base ** (r - k)
                k, binomial = k + 1, binomial * (r - k) / (k + 1)

        return self._through(taylor)

    def function(self, name: str) -> "Expansion":
        """The elementary function that `Series` has under this name."""
        centre = int(name == "log")

        def taylor(base: Series) -> Iterator[Series]:
            yield getattr(base, name)()
            f = getattr(centre + a, name)()
            for k in itertools.count(1):
                f = f.derivative() / k
                yield f(base - centre)

        return self._through(taylor)

    def _through(self, taylor: Callable[[Series], Iterator[Series]]) -> "Expansion":
        """A function of this, given its Taylor coefficients at the part without instantons."""
        origin = self.basis.origin
        small = Expansion(self.basis, {key: f for key, f in self.terms.items() if key != origin})
        coefficients = taylor(self.terms.get(origin, Series()))
        total, power = self.basis.plain(next(coefficients)), small
        while power.terms and (c := next(coefficients, None)) is not None:
            total, power = total + power * c, power * small
        return total

    def theta(self) -> "Expansion":
        basis = self.basis

        def terms() -> Iterator[tuple[Key, Series]]:
            for (m, j), f in self.terms.items():
                yield (m, j), f.theta() + dot(m, basis.powers) * f + dot(m, basis.actions) * f / a
                if basis.logarithmic and j:
                    yield (m, j - 1), j * f
                if not basis.logarithmic and any(m):
                    yield (m, j + 1), f

        return basis.collect(terms())

    def derivative(self) -> "Expansion":
        return self.theta() * (1 / a)

    def under(self, operator: Sequence[Series]) -> "Expansion":
        """Σ operator[j]·θʲ, applied to this."""
        terms, power = list[tuple[Key, Series]](), self
        for j, c in enumerate(operator):
            power = power.theta() if j else power
            terms += (power * c).terms.items()
        return self.basis.collect(terms)
