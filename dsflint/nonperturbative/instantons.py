"""The equation of a theory, in the form from which its trans-series is found."""

from flint import fmpq

from dsflint import equations
from dsflint.analysis.linearised import Equations
from dsflint.model.kernel import Kernel
from dsflint.numbers import kinds
from dsflint.perturbative.gamma import normalised


def equations_of(kernel: Kernel) -> Equations:
    """(60), about γ = p Σ G_n xⁿ with a = −p²x."""
    kinds.require_rationals([*kernel.coefficients, kernel.s], "a trans-series")
    p = fmpq(kernel.slope)
    return Equations(
        lambda values, a: [equations.operator_form(values["γ"], a, kernel)],
        {"γ": p * normalised(kernel)},
        title=f"{kernel.name}: the trans-series of γ",
        unit=-(p**2),
    )
