"""The parts of a Dyson-Schwinger equation: its terms, and the Mellin transform in each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.rings import Element, Ring
from dsflint.series import Series

#: A product of powers of the Green functions, by its exponents.
Powers: TypeAlias = tuple[Coefficient, ...]
#: The coefficient of each monomial, by its exponents.
Taylor: TypeAlias = dict[tuple[int, ...], Element]
#: The numbers of some insertion places, in rising order.
Group: TypeAlias = tuple[int, ...]


class Transform(Protocol):
    """A Mellin transform F(x₁, …, x_m), known by the power series H = (x₁ + … + x_m)·F."""

    def taylor(self, n: int, ring: Ring) -> Taylor:
        """The terms of H below degree n."""

    def series(self) -> Series:
        """H, if it has one variable."""


@dataclass(frozen=True, eq=False)
class Rational:
    """The transform with H = above(x)/below(x). Both run from the constant term up."""

    above: Sequence[Coefficient]
    below: Sequence[Coefficient]

    def taylor(self, n: int, ring: Ring) -> Taylor:
        found: list[Coefficient] = []
        for c in [*self.above, *[0] * n][:n]:
            known = sum(x * y for x, y in zip(self.below[1:], reversed(found), strict=False))
            found.append(in_field(c - known) / self.below[0])
        return {(j,): c for j, c in enumerate(ring.aligned(list(map(ring.element, found))))}

    def series(self) -> Series:
        return Series(self.above) / Series(self.below)


@dataclass(frozen=True, eq=False)
class Separable:
    """A transform of several places whose H is a sum of `products` of rational functions.

    Each factor is a function of the sum of the x_i in its group, and its denominator starts with 1.
    The Taylor coefficients come from the transform as it was `typed`, so they can check the factors.
    """

    typed: Transform
    products: Sequence[Mapping[Group, Rational]]

    def taylor(self, n: int, ring: Ring) -> Taylor:
        return self.typed.taylor(n, ring)

    def series(self) -> Series:
        return self.typed.series()


def products_of(transform: Transform) -> Sequence[Mapping[Group, Rational]]:
    """H as a sum of products of rational functions. Empty if it is not one."""
    if isinstance(transform, Rational):
        return [{(0,): transform}]
    return transform.products if isinstance(transform, Separable) else []


@dataclass(frozen=True)
class Term:
    """factor · a^loops · B(*places), in the equation of Green function number `green`."""

    green: int
    factor: Coefficient
    loops: int
    transform: Transform
    places: tuple[Powers, ...]
    #: What the user calls the primitive B.
    name: str = "B"
