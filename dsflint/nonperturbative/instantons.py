"""The equation of a theory, in the form from which its trans-series is found."""

from collections.abc import Mapping

from flint import fmpq

from dsflint.analysis.linearised import Equations
from dsflint.equations import S, Sides
from dsflint.model.calculus import operate
from dsflint.model.kernel import Kernel
from dsflint.perturbative.gamma import rational_kernel
from dsflint.series import Series
from dsflint.series import a as x


def equations_of(kernel: Kernel) -> Equations:
    """(60) for P = N/M: N(D) 1 = −M(D) a, where D = γ (1 + s a d/da) by the duality, and so D 1 = γ.

    It is solved for γ = p Σ G_n xⁿ with a = −p²x, as the G_n are whole more often than not.
    """
    top, bottom, s = rational_kernel(kernel, "a trans-series")

    def sides(values: Mapping[str, S], a: S) -> list[Sides]:
        gamma = values["γ"]

        def D(f: S) -> S:
            return gamma * (f + s * f.theta())

        return [(operate(top[1:], D, gamma), -operate(bottom, D, a))]

    p, g = fmpq(top[1]), Series.unknown("G")
    ((left, right),) = sides({"γ": p * g}, -(p**2) * x)
    g.define_implicitly(left - right)
    return Equations(sides, {"γ": p * g}, f"{kernel.name}: the trans-series of γ", unit=-(p**2))
