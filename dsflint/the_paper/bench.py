"""What `check` and `duality` share: the series under test, and the verdict on two sides of an identity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq, fmpq_poly, fmpq_series, fmpz

from dsflint.display.typeset import Math
from dsflint.numbers import kinds
from dsflint.numbers.exact import Exact
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.perturbative import two_routes
from dsflint.results.normalisation import Normalisation
from dsflint.results.report import Claim
from dsflint.the_paper import equations, forms
from dsflint.the_paper.calculus import S, d, typeset_identity
from dsflint.the_paper.equations import Sides
from dsflint.the_paper.flint_series import DoubleSeries
from dsflint.the_paper.graded import Grading


def given_terms(kernel: Kernel, n: int, given: object) -> list[Exact]:
    """G_0 … G_n: the theory's own, or those that a user's γ(a) implies."""
    if given is None:
        return forms.normalised(kernel)[: n + 1]
    terms = two_routes.given_gamma(n, given)
    kinds.require_rationals(terms, "testing this gamma")
    return [c * Normalisation(kernel.slope).ratio(m) for m, c in enumerate(terms)]


@dataclass(frozen=True)
class Bench:
    """γ through order n, as FLINT's series in the x of Σ G_n xⁿ. Use it within `precision(bench.cap)`."""

    kernel: Kernel
    n: int
    terms: list[Exact]

    @property
    def cap(self) -> int:
        """FLINT drops an order at each derivative, though a d/da loses none, so we pad with zeros."""
        return self.n + len(self.kernel.coefficients) + 4

    @property
    def unit(self) -> fmpq:
        """a/x."""
        return fmpq(Normalisation(self.kernel.slope).unit)

    def series(self, terms: Sequence[Exact | int]) -> S:
        return fmpq_series(list(terms[: self.n + 1]), prec=self.cap)

    @cached_property
    def x(self) -> S:
        return self.series([0, 1])

    @cached_property
    def a(self) -> S:
        return self.unit * self.x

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
        return term / self.unit**m if variable == "a" else term

    def claim(self, label: str, statement: Math, sides: Sides, variable: str = "a") -> Claim:
        """The order through which the two sides agree, or the first term of their difference."""
        left, right = sides
        difference = -right + left if isinstance(right, DoubleSeries) else left - right
        values = difference.samples if isinstance(difference, DoubleSeries) else [difference]
        assert all(value.prec > self.n for value in values), "FLINT has dropped an order"
        first = min((value.valuation() for value in values if value.length()), default=self.n + 1)
        if first > self.n:
            return Claim(label, statement, True, (f"through {variable}^{self.n}",))
        return two_routes.failed(
            label, statement, f"{variable}^{first}", self.order(difference, first, variable)
        )
