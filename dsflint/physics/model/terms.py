"""The parts of a Dyson-Schwinger equation: its terms, and the Mellin transform in each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.rings import Element, Ring
from dsflint.series import Series

#: A product of powers of the Green functions, by its exponents.
Powers: TypeAlias = tuple[Coefficient, ...]
#: The coefficient of each monomial, by its exponents.
Taylor: TypeAlias = dict[tuple[int, ...], Element]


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
