"""The coefficients G_n of the anomalous dimension, from each form of its equation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import fmpz

from dsflint import equations
from dsflint.display.typeset import Math
from dsflint.equations import S, Sides
from dsflint.errors import InputError
from dsflint.model.calculus import typeset_identity
from dsflint.model.kernel import SCALAR, YUKAWA, Kernel
from dsflint.model.system import Model
from dsflint.numbers import kinds
from dsflint.numbers.exact import Exact, whole
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.series import Series, a, rescaled
from dsflint.support import cache

MOST_DIGITS = 5000


@dataclass(frozen=True)
class Form:
    """An identity for γ(a), with its number, and the one theory that it belongs to if any."""

    label: str
    identity: Callable[[S, S, Kernel], Sides]
    only: Kernel | None = None

    def formulas(self, kernel: Kernel) -> list[tuple[Math, str]]:
        first, *parts = typeset_identity(self.identity, "γ", "a", kernel)
        return [(first, self.label), *((part, "") for part in parts)]


FORMS = {
    "conv": Form("(39)", lambda gamma, a, _: equations.conv(gamma, a), YUKAWA),
    "chain": Form("(53)", lambda gamma, a, _: equations.operator_chain(gamma, a), SCALAR),
    "ode": Form("(52)", lambda gamma, a, _: equations.third_order(gamma, a), SCALAR),
    "operator": Form("(60)", equations.operator_form),
}


def default_form(kernel: Kernel) -> str:
    return {YUKAWA: "conv", SCALAR: "chain"}.get(kernel, "operator")


def solve_form(kernel: Kernel, name: str) -> Series:
    """Σ G_n xⁿ, lazily, from one form. The identity is called with γ = p·G and a = −p²x."""
    form = FORMS[name]
    if form.only not in (None, kernel):
        raise InputError(
            f"form={name} is equation {form.label}, which holds for the {form.only.name} theory alone; "
            f"use form={default_form(kernel)}"
        )
    p = kernel.slope
    g = Series.unknown("G")
    left, right = form.identity(p * g, -(p**2) * a, kernel)
    g.define_implicitly(left - right)
    return g


@cache.remembered
def normalised(kernel: Kernel, form: str | None = None) -> Series:
    """Σ G_n xⁿ as a lazy series that is kept, so that a later request continues from it."""
    return solve_form(kernel, form) if form else normalised(kernel, default_form(kernel))


def to_gamma(g: Series, kernel: Kernel) -> Series:
    """γ(a) = p Σ G_n (−a/p²)ⁿ, which is (2) and (4)."""
    return rescaled(g, in_field(kernel.slope), -1 / in_field(kernel.slope) ** 2)


def rational_kernel(model: Model, verb: str = "this") -> tuple[list[Exact], list[Exact], Exact]:
    """N, M and s, where the theory is N(D) G = −a M(D) G^(1+s) with rational numbers; or else a refusal.

    The lists run from the constant term up. N(0) = 0, N′(0) ≠ 0 and M(0) = 1.

    >>> rational_kernel(YUKAWA)
    ([0, 2, 1], [1], -2)
    """
    found: tuple[list[Exact], list[Exact], Exact] | None
    found = (list(model.coefficients), [fmpz(1)], model.s) if isinstance(model, Kernel) else model.rational
    if found is None:
        raise InputError(f"{verb} needs one kernel that is a polynomial or a rational function; use growth")
    kinds.require_rationals([*found[0], *found[1], found[2]], verb)
    return found


def read_digits(digits: object, mod: object = None) -> int | None:
    if digits is not None and mod is not None:
        raise InputError("digits= gives real numbers and mod= gives residues, so use one or the other")
    return None if digits is None else whole(digits, "digits", most=MOST_DIGITS)


def rounded(numbers: Sequence[Coefficient], digits: int | None) -> list[Coefficient]:
    """Exact numbers as real ones, with so many digits right."""
    if digits is None:
        return list(numbers)
    from dsflint.model.constants import ball
    from dsflint.numbers import balls
    from dsflint.numbers.approximate import approximate

    found = balls.refine(lambda: list(map(ball, numbers)), digits, proved=True)
    return [approximate(x, balls.bits_for(digits) + 32, digits) for x in found]
