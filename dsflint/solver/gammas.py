"""Γ of a series in an equation, by the expansion that Mellin transforms have."""

from flint import fmpq

from dsflint.errors import InputError
from dsflint.expansion import constants, factored
from dsflint.expansion.analytic import Analytic
from dsflint.language.functions import GAMMA_RATIO, symbol
from dsflint.language.meaning import Indices, Value
from dsflint.language.tree import Tree
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols import symbolic
from dsflint.series import Series, has_pole, systems

#: The first orders show which parameters and constants there are.
_SAMPLED = 4


def expanded(tree: Tree, variable: str, indices: Indices) -> Series | None:
    """A formula without unknowns. None if it is beyond the limits of a Mellin transform."""
    parameters = {name: symbol(name) for name in tree.names()}
    try:
        found = Analytic((variable,), parameters)(tree, indices)
    except InputError:
        return None
    return _exact(found, variable)


def of_series(h: Series) -> Series:
    """Γ(c + t), with h − c for t, where c is the constant term of h."""
    if has_pole(h):
        raise InputError("the argument of Γ cannot have negative powers")
    (c,) = systems.terms(h, 0, 1)
    outer = _exact(Analytic(("#t",)).function("gamma", c + symbolic.generator("#t")), "#t")
    return outer(systems.from_order(h - c, 1))


def _exact(found: Value, variable: str) -> Series:
    """The series, in which γ_E may stay as a symbol. Any other constant but π and ζ values is refused."""

    def checked(c: Coefficient) -> Coefficient:
        for name in {*constants.among([c])} - {"γ_E"}:
            raise InputError(
                f"the constant {name} does not cancel here, and cannot be held exactly; {GAMMA_RATIO}"
            )
        return c

    h = factored.Factored.of(found).along((fmpq(1),), (variable,))
    low = systems.lowest_order(h)
    samples = [*map(checked, systems.terms(h, low, max(0, low) + _SAMPLED)), symbolic.zeta(3)]
    return factored.termwise(h, checked, samples)
