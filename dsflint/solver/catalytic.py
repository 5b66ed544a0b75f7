"""Equations in two variables that would pass for equations in one.

In F = 1 + t·u·F + t·(F − F(0))/u the unknown is a series in t whose coefficients are polynomials in the
catalytic variable u. Read as a series in u with a parameter t, its lowest order is F₀ = 1 + t·F₁, so any
F₀ would do, and only the expansion in t singles one out.
"""

from collections.abc import Collection, Sequence

from dsflint.errors import InputError
from dsflint.language.tree import TextError, Tree
from dsflint.numbers import kinds
from dsflint.numbers.symbols import symbolic
from dsflint.numbers.symbols.symbolic import Symbolic
from dsflint.solver.meanings import Head, OnTruncated
from dsflint.solver.truncated import Truncation

#: How many coefficients of each unknown are looked at.
WINDOW = 5


def refuse_second_variable(
    sides: Sequence[Tree],
    variable: str,
    unknowns: Collection[str],
    given: Collection[str],
    parameters: Collection[str],
) -> None:
    """Refuse an equation that takes an unknown at a fixed point, where one of `parameters` would have to be
    a variable for that to fix a solution. The unknowns `given` have an initial value."""
    for node in (t for side in sides for t in side.walk() if t.kind == "at"):
        taken = [name for name in node.args[0].names() if name in unknowns and name not in given]
        if not taken or not parameters or {*node.args[1].names()} & {variable, *unknowns}:
            continue
        others = (
            _lookahead(sides, variable, unknowns) & {*parameters} if node.args[1].value == 0 else parameters
        )
        if others:
            raise TextError(
                f"{taken[0]} depends on two variables here, {min(others)} and {variable}, and only series in "
                f"one can be solved for; as a series in {variable} alone, it is not fixed by this equation",
                node.column,
            )


def _lookahead(sides: Sequence[Tree], variable: str, unknowns: Collection[str]) -> set[str]:
    """The names that multiply a later coefficient of an unknown in the lowest order of an equation."""
    symbols = {name: [f"?{name} {n}" for n in range(WINDOW)] for name in unknowns}
    heads = {name: Head(0, list(map(symbolic.generator, names))) for name, names in symbols.items()}
    meaning = OnTruncated(variable, Truncation(WINDOW), heads)
    try:
        lowest = (meaning.value(sides[0]) - meaning.value(sides[1])).leading()
    except InputError:  # the solver will say what is wrong, if anything is
        return set()
    if not isinstance(lowest, Symbolic):
        return set()
    later = (s for names in symbols.values() for s in names[1:] if s in lowest.parameters)
    return {name for s in later for name in kinds.parameters(lowest.coefficients(s)[1:])}
