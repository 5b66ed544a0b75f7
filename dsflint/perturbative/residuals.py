"""What `check` and `duality` share: the series under test, and the verdict on two sides of an identity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq, fmpq_poly, fmpq_series, fmpz

from dsflint import equations
from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.equations import S, Sides
from dsflint.errors import InputError, PrecisionError
from dsflint.model.calculus import d, typeset_identity
from dsflint.model.kernel import Kernel
from dsflint.numbers import kinds
from dsflint.numbers.exact import Exact
from dsflint.perturbative import gamma
from dsflint.perturbative.flint_series import DoubleSeries
from dsflint.perturbative.graded import Grading
from dsflint.results.report import Claim
from dsflint.series import Series, has_pole, systems


def given_terms(kernel: Kernel, n: int, given: object) -> list[Exact]:
    """G_0 … G_n: the theory's own, or those that a user's γ(a) implies."""
    if given is None:
        return gamma.normalised(kernel)[: n + 1]
    terms, p = given_gamma(n, given), fmpq(kernel.slope)
    kinds.require_rationals(terms, "testing this gamma")
    return [c * (-(p**2)) ** m / p for m, c in enumerate(terms)]


def given_gamma(n: int, given: object) -> list[Exact]:
    """The orders 0 to n of a user's γ(a)."""
    if isinstance(given, str):
        raise InputError(f"gamma must be a series in a, such as r.gamma + dsflint.a**17, not {given!r}")
    h = Series(getattr(given, "gamma", given))  # a table of G_n stands for its γ
    try:
        terms = systems.terms(h, 0, n + 1)
    except PrecisionError:
        raise InputError(f"gamma ends in O(a^{h.precision}), so it cannot be tested through a^{n}") from None
    if has_pole(h) or terms[0]:
        raise InputError(f"gamma must vanish at a = 0, but has a term of order a^{h.valuation()}")
    return terms


@dataclass(frozen=True)
class Bench:
    """γ through order n, as FLINT's series in x = −a/P′(0)². Use it within `precision(bench.cap)`."""

    kernel: Kernel
    n: int
    terms: list[Exact]

    @property
    def cap(self) -> int:
        """FLINT drops an order at each derivative, though a d/da loses none, so we pad with zeros."""
        return self.n + len(self.kernel.coefficients) + 4

    def series(self, terms: Sequence[Exact | int]) -> S:
        return fmpq_series(list(terms[: self.n + 1]), prec=self.cap)

    @cached_property
    def x(self) -> S:
        return self.series([0, 1])

    @cached_property
    def a(self) -> S:
        return -(self.kernel.slope**2) * self.x

    @cached_property
    def double_a(self) -> DoubleSeries:
        """a, to stand on the left of a double series, where FLINT's series would raise a TypeError."""
        return DoubleSeries([fmpq_poly([self.a[m]]) for m in range(self.n + 1)])

    @cached_property
    def gamma(self) -> S:
        return self.kernel.slope * self.series(self.terms)

    def from_gamma(self) -> DoubleSeries:
        """1 − Σ, from γ alone: its k-th derivative at L = 0 is (γ (1 + s a d/da))^k 1, as in (60)."""
        u, columns = self.series([1]), []
        for k in range(self.n + 1):
            columns.append(u / fmpz(1).rising(k))
            u = self.series((self.gamma * (u + self.kernel.s * self.a * d(u, self.a))).coeffs())
        return DoubleSeries([fmpq_poly([c[m] for c in columns[: m + 1]]) for m in range(self.n + 1)])

    def coupling_form(self) -> tuple[Math, Sides]:
        """(60), typeset, and its two sides. As printed it has a^(1/s), so s = 0 takes the other form."""
        kernel, x = self.kernel, self.x
        if kernel.s == 0:
            shown = Math("P(γ) = -a", r"P(\gamma) = -a")
            return shown, equations.operator_form(self.gamma, self.a, kernel)
        grading = Grading(lambda f: x * d(f, x), unit=self.a)
        sides = grading.aligned(*equations.coupling_form(grading(self.gamma), grading(1, 1), kernel))
        return typeset_identity(equations.coupling_form, "γ", "a", kernel)[0], sides

    def order(self, side: S, m: int, variable: str = "a") -> fmpq_poly:
        """The coefficient of order m in a (or in x), as a polynomial in L."""
        if isinstance(side, DoubleSeries):
            term = side.order(m)
        else:
            assert not isinstance(side, fmpq_series) or side.prec > m, "FLINT has dropped this order"
            term = fmpq_poly([(side + 0 * self.x)[m]])
        return term / (-(self.kernel.slope**2)) ** m if variable == "a" else term

    def claim(self, label: str, statement: Math, sides: Sides, variable: str = "a") -> Claim:
        """The order through which the two sides agree, or the first term of their difference."""
        left, right = sides
        difference = -right + left if isinstance(right, DoubleSeries) else left - right
        values = difference.samples if isinstance(difference, DoubleSeries) else [difference]
        assert all(value.prec > self.n for value in values), "FLINT has dropped an order"
        first = min((value.valuation() for value in values if value.length()), default=self.n + 1)
        if first > self.n:
            return Claim(label, statement, True, (f"through {variable}^{self.n}",))
        excess = self.order(difference, first, variable)
        k = next(k for k in range(len(excess)) if excess[k] != 0)
        term = typeset.polynomial([(k, excess[k])], "L", 24).text
        more = " + …" * (excess.degree() > k)
        return Claim(label, statement, False, (f"at {variable}^{first}: left - right = {term}{more}",))
