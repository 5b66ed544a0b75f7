"""O(t) in an equation: t times a power series of which nothing is known.

The equations are solved with 0 for each, and again with t·c/(1 − x), where c is a fraction of large primes
that differs from one O(…) to the next. The solution is known up to the first order at which the two differ.
"""

import itertools
from collections.abc import Callable

from flint import fmpq

from dsflint.language.tree import TextError, Tree, literal

_PRIMES = (1_000_003, 998_244_353)


def _each(side: Tree, meant: Callable[[Tree], Tree]) -> Tree:
    return side.rewritten(lambda t: meant(t) if t.kind == "call" and t.name == "O" else t)


def dropped(side: Tree) -> Tree:
    for inner in (o for t in side.walk() if t.kind in ("sum", "product") for o in t.calls("O")):
        raise TextError("put this O(…) outside the sum or product", inner.column)
    return _each(side, lambda t: literal(0, t.column)) if side.calls("O") else side


def filling(variable: str) -> Callable[[Tree], Tree]:
    """What puts the next t·c/(1 − x) for each O(t) in a side."""
    count = itertools.count(1)

    def filled(t: Tree) -> Tree:
        k, column = next(count), t.column
        below = Tree(
            "+", column, (literal(1, column), Tree("neg", column, (Tree("name", column, name=variable),)))
        )
        c = literal(fmpq(_PRIMES[0], _PRIMES[1] + k), column)
        return Tree("*", column, (t.args[0], c, Tree("inv", column, (below,))))

    return lambda side: _each(side, filled) if side.calls("O") else side
