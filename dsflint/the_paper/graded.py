"""A power of a variable times a series, for identities with 1/p, √a or x⁴ in them."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from dsflint.numbers.exact import Exact, as_rational
from dsflint.the_paper.calculus import S, power
from dsflint.the_paper.equations import Map, Sides


@dataclass(frozen=True)
class Grading:
    """How a variable p is related to the series: `theta` is p d/dp, and p^step is the series `unit`."""

    theta: Map
    step: Exact | int = 1
    unit: S = None

    def __call__(self, f: S, weight: Exact | int = 0) -> "Graded":
        return Graded(fmpq(f) if isinstance(f, int) else f, fmpq(weight), self)

    def aligned(self, left: S, right: S) -> Sides:
        """The two sides as plain series, with a common power of p taken out."""
        x, y = self.lift(left).align(self.lift(right))
        return x.f, y.f

    def lift(self, x: S) -> "Graded":
        return x if isinstance(x, Graded) else self(x)


@dataclass(frozen=True, eq=False)
class Graded:
    """p^weight · f, where f is a number or any kind of series.

    >>> from dsflint import a
    >>> grading = Grading(lambda f: f.theta(), unit=a)
    >>> root = grading(1 + a, fmpq(1, 2)).diff(grading(1, 1))  # d/da of √a (1 + a)
    >>> root.weight, root.f
    (-1/2, 1/2 + 3/2*a)
    """

    f: S
    weight: fmpq
    grading: Grading

    def align(self, other: "Graded") -> tuple["Graded", "Graded"]:
        steps = (other.weight - self.weight) / self.grading.step
        if steps < 0:
            return other.align(self)[::-1]
        if steps:
            assert steps.q == 1, "these powers of the variable cannot be added"
            other = self.grading(other.f * self.grading.unit ** int(steps.p), self.weight)
        return self, other

    def diff(self, p: "Graded") -> "Graded":
        own = 0 if as_rational(self.f) is not None else self.grading.theta(self.f)
        return self.grading(self.weight * self.f + own, self.weight - 1)

    def weighted_integral(self, weight: Callable[[S, S], S], start: int) -> "Graded":
        """∫ weight(p, y) f(y) dy from 0, for a homogeneous polynomial weight and a series in log y."""
        assert start == 0
        w = weight(1, fmpq_poly([0, 1]))
        terms = (c * self.f.moment(self.weight + j + 1) for j, c in enumerate(w.coeffs()) if c != 0)
        return self.grading(sum(terms), self.weight + w.degree() + 1)

    def __add__(self, other: S) -> "Graded":
        x, y = self.align(self.grading.lift(other))
        return self.grading(x.f + y.f, x.weight)

    def __mul__(self, other: S) -> "Graded":
        other = self.grading.lift(other)
        return self.grading(self.f * other.f, self.weight + other.weight)

    def __pow__(self, exponent: Exact | int) -> "Graded":
        if isinstance(self.f, fmpq):  # only 1 is ever raised to a fraction
            f = self.f if self.f == 1 else self.f ** int(exponent)
            return self.grading(f, self.weight * exponent)
        return self.grading(power(self.f, exponent), self.weight * exponent)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Graded":
        return self * -1

    def __sub__(self, other: S) -> "Graded":
        return self + -self.grading.lift(other)

    def __rsub__(self, other: S) -> "Graded":
        return -self + self.grading.lift(other)

    def __truediv__(self, other: S) -> "Graded":
        return self * self.grading.lift(other if as_rational(other) is None else fmpq(other)) ** -1

    def __rtruediv__(self, other: S) -> "Graded":
        return self**-1 * self.grading.lift(other)
