"""A rational H(x₁, …, x_m) as a sum of products of functions of one variable each.

The variable of a factor is the sum of the x_i over a group of places: one place, all of them, or any between.
The denominator decides, as its groups must be nested or disjoint. A numerator can always be multiplied out.
"""

import itertools
from collections.abc import Sequence

from flint import fmpq

from dsflint.expansion import factored
from dsflint.numbers import kinds
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.symbols import symbolic
from dsflint.numbers.symbols.symbolic import Symbolic
from dsflint.physics.model.terms import Group, Rational

#: Each product costs the engine a few products of series. With more than this, the single series is used.
_MOST_PRODUCTS = 60


def products(h: Coefficient, variables: Sequence[str]) -> list[dict[Group, Rational]] | None:
    """The factors of each product, by their groups, or None if h has no such shape.

    Every single place is a group, and so is the whole.
    """
    whole, singles = tuple(range(len(variables))), [(i,) for i in range(len(variables))]
    own: dict[Group, Coefficient] = dict.fromkeys([*singles, whole], fmpq(1))
    for factor, times in h.factors() if isinstance(h, Symbolic) else ():
        group = tuple(i for i in whole if variables[i] in factor.parameters)
        if not group:
            continue
        first, *others = names = [variables[i] for i in group]
        alone = factor.substituted(dict.fromkeys(others, fmpq()))
        is_of_sum = kinds.substituted(alone, {first: sum(map(symbolic.generator, names))}) == factor
        if times < 0 and not is_of_sum:
            return None
        if times < 0 or (is_of_sum and len(group) in (1, len(whole))):
            own[group], h = own.get(group, 1) * alone**times, h / factor**times
    if any({*s} & {*t} not in (set(), {*s}, {*t}) for s, t in itertools.combinations(own, 2)):
        return None
    # What is left is a polynomial: monomials in the other places, times polynomials in the last.
    rows: list[tuple[dict[Group, Coefficient], Coefficient]] = [({}, h)]
    for group, name in zip(singles, variables[:-1], strict=False):
        rows = [
            ({**powers, group: symbolic.generator(name) ** j}, c / below[0])
            for powers, rest in rows
            for above, below in [factored.fraction(rest, name)]
            for j, c in enumerate(above)
            if c != 0
        ]
    if len(rows) > _MOST_PRODUCTS:
        return None
    found = [
        {
            group: factored.fraction(f * {**powers, singles[-1]: rest}.get(group, 1), variables[group[0]])
            for group, f in own.items()
        }
        for powers, rest in rows
    ]
    if any(below[0] == 0 for product in found for _, below in product.values()):
        return None
    return [{group: _normal(*pair) for group, pair in product.items()} for product in found]


def _normal(above: Sequence[Coefficient], below: Sequence[Coefficient]) -> Rational:
    """The fraction whose denominator starts with 1."""
    return Rational(*([in_field(c / below[0]) for c in f] for f in (above, below)))
