"""The paper's way of tabulating γ: γ = p Σ G_n (−a/p²)ⁿ with p = P′(0), as in (2) and (4)."""

from dataclasses import dataclass

from flint import fmpq

from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.numbers.kinds import Coefficient, Kind, in_field
from dsflint.series import Series, rescaled


@dataclass(frozen=True)
class Normalisation:
    """γ = scale·Σ G_n xⁿ with a = unit·x. With no `slope` p, both are 1 and the G_n are γ's own terms.

    >>> Normalisation(6).gamma(Series([0, 1, 11]))[:3]
    [0, -1/6, 11/216]
    """

    slope: Coefficient | None = None

    @property
    def scale(self) -> Coefficient:
        return in_field(1 if self.slope is None else self.slope)

    @property
    def unit(self) -> Coefficient:
        return self.scale if self.slope is None else -(self.scale**2)

    def ratio(self, n: int) -> Coefficient:
        """G_n over the coefficient of aⁿ in γ."""
        return self.unit**n / self.scale

    def gamma(self, table: Series) -> Series:
        """γ(a), from Σ G_n xⁿ."""
        return table if self.slope is None else rescaled(table, self.scale, 1 / self.unit)

    def table(self, gamma: Series) -> Series:
        """Σ G_n xⁿ, from γ(a)."""
        return gamma if self.slope is None else rescaled(gamma, 1 / self.scale, self.unit)

    @property
    def formula(self) -> Math:
        """The definition of the G_n, with no factor or divisor of 1."""
        slope, p = self.scale, typeset.number(self.scale)
        if isinstance(slope, Kind):
            latex = r"\gamma = P'(0) \sum_{n>0} G_n \left(-\frac{a}{P'(0)^2}\right)^n,\quad P'(0) = "
            return Math(f"γ = P'(0) Σ G_n (-a/P'(0)^2)^n, with P'(0) = {p.text}", latex + p.latex)
        square = fmpq(-self.unit)
        factor = Math(f"{p.text} ", f"{p.latex} ") if square != 1 else Math(*["-" * (slope < 0)] * 2)
        top, below = typeset.polynomial([(1, square.q)], "a"), typeset.number(square.p)
        if square.p != 1:
            top = Math(f"{top.text}/{below.text}", rf"\frac{{{top.latex}}}{{{below.latex}}}")
        return Math(
            f"γ = {factor.text}Σ G_n (-{top.text})^n",
            rf"\gamma = {factor.latex}\sum_{{n>0}} G_n \left(-{top.latex}\right)^n",
        )
