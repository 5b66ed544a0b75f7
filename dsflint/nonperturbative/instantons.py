"""The equation of a theory, in the form from which its trans-series is found."""

from collections.abc import Mapping

from flint import fmpq

from dsflint.analysis.linearised import Equations
from dsflint.equations import S, Sides, dual, rational_term
from dsflint.model.system import Model
from dsflint.perturbative.gamma import rational_kernel
from dsflint.series import Series
from dsflint.series import a as x


def equations_of(model: Model) -> Equations:
    """(60) for P = N/M.

    It is solved for γ = p Σ G_n xⁿ with a = −p²x, as the G_n are whole more often than not.
    """
    top, bottom, s = rational_kernel(model, "a trans-series")

    def sides(values: Mapping[str, S], a: S) -> list[Sides]:
        gamma = values["γ"]
        return [rational_term(gamma, -a, bottom, top[1:], dual([gamma], 0, [s]))]

    p, g = fmpq(top[1]), Series.unknown("G")
    ((left, right),) = sides({"γ": p * g}, -(p**2) * x)
    g.define_implicitly(left - right)
    return Equations(sides, {"γ": p * g}, f"{model.name}: the trans-series of γ", unit=-(p**2))
