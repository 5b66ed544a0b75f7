"""Transforms in d − 2ε dimensions. That of a primitive with k loops has its pole at x₁ + … = kε.

With z = −kε the pole lies at x₁ + … + z = 0, so such a transform is a `Mellin` with one variable more.
"""

from dataclasses import replace

from flint import fmpq

from dsflint.errors import InputError
from dsflint.expansion import factored
from dsflint.expansion.analytic import Analytic
from dsflint.expansion.factored import Factored, Form
from dsflint.language.meaning import Value
from dsflint.language.tree import Tree, literal
from dsflint.numbers import kinds
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols import symbolic
from dsflint.physics.model import spot_check
from dsflint.physics.model.mellin import Mellin
from dsflint.physics.model.terms import Rational, Transform

_NAMES = ("ε", "ϵ", "epsilon")


def name_in(typed: Mellin) -> str | None:
    """The regulator of a transform. There is none if the pole lies at 0: then ε is a parameter."""
    names = sorted({*typed.tree.names()} & {*_NAMES} - {*typed.variables, *typed.values})
    if not names:
        return None
    # A pole at kε rules out one at 0, and is much the quicker to find.
    if not any(_has_pole(_in_z(typed, names[0], k)) for k in (1, 2, 3)) and _has_pole(typed):
        return None
    if names[1:]:
        raise InputError(f"write the regulator as {names[0]} or as {names[1]}, not both")
    return names[0]


def _has_pole(transform: Mellin) -> bool:
    try:
        transform.require_simple_pole()
    except InputError:
        return False
    return True


def _in_z(typed: Mellin, regulator: str, loops: int) -> Mellin:
    epsilon = Tree("*", 0, (literal(fmpq(-1, loops), 0), Tree("name", 0, name=regulator)))
    return replace(
        typed, variables=(*typed.variables, regulator), tree=typed.tree.substituted({regulator: epsilon})
    )


def removed(typed: Mellin, regulator: str) -> Mellin:
    """The transform at ε = 0."""
    return replace(typed, values={**typed.values, regulator: fmpq()})


class _Unexpanded(Analytic):
    """Each Γ function is a symbol, so that those which cancel leave a rational function."""

    def gamma_ratio(self, c: Coefficient, slopes: Form) -> Value:
        return symbolic.generator(f"#Γ({c}, {slopes})")


def simplest(transform: Mellin) -> Transform:
    """A transform at ε = 0, as a `Rational` if it has one variable and its Γ functions cancel."""
    (x, *others), tree = transform.variables, transform.tree
    try:
        h = _Unexpanded(transform.variables, transform.values)(tree) * symbolic.generator(x)
    except InputError:  # too large as a fraction
        return transform
    if others or isinstance(h, Factored) or any("#" in name for name in kinds.parameters([h])):
        return transform
    found = Rational(*factored.fraction(h, x))
    spot_check.fraction(tree, transform.variables, transform.values, found)
    return found


def with_loops(typed: Mellin, regulator: str, loops: int) -> Mellin:
    """F as a function of x₁, … and z = −loops·ε. The variable z keeps the name of the regulator."""
    if not _has_pole(found := _in_z(typed, regulator, loops)):
        total, multiple = " + ".join(typed.variables), f"{loops} " * (loops > 1) + regulator
        raise InputError(
            f"{typed.name} stands beside a^{loops}, so near the origin it must have one simple pole: "
            f"at {total} = {multiple} if {regulator} is the regulator, or else at {total} = 0"
        )
    return found


def barred(transform: Mellin) -> Mellin:
    """A result of `with_loops` times exp(−γ_E z), which is the exp(k γ_E ε) of MS-bar."""
    product = Tree("*", 0, tuple(Tree("name", 0, name=x) for x in ("γ_E", transform.variables[-1])))
    factor = Tree("call", 0, (Tree("neg", 0, (product,)),), "exp")
    return replace(transform, tree=Tree("*", 0, (transform.tree, factor)))
