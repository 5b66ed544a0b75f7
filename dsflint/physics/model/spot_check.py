"""What was made of a theory's formulas, held against their values at an arbitrary point.

The formulas are evaluated in Arb, by a walk of their own. That shares no step with the algebra by which an
equation is cut into terms, or a transform is reduced to a fraction or expanded.
"""

import contextlib
import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from flint import fmpq

from dsflint.errors import InputError
from dsflint.expansion import constants
from dsflint.expansion.analytic import EULER
from dsflint.language import functions
from dsflint.language.functions import PI
from dsflint.language.tree import Tree
from dsflint.numbers.balls import Ball, acb, working
from dsflint.numbers.kinds import Coefficient
from dsflint.physics.model.terms import Taylor, Term, Transform, products_of

_BITS = 200
#: An expansion is tested within 2^−depth of the origin, and deeper if that fails.
_DEPTH = 24
#: The most bits for a deeper test. Γ functions take a second at this precision.
_MOST_BITS = 30_000


def _arbitrary(name: str) -> fmpq:
    """A number between 1 and 2 that depends only on the name."""
    return 1 + fmpq(random.Random(name).randrange(1, 997), 997)


def _ball(c: Coefficient) -> Ball:
    return constants.ball(c, _arbitrary)


@dataclass
class _AtPoint:
    """The value of a tree. A parameter has its value in `values`, or else an arbitrary one."""

    values: Mapping[str, Coefficient]
    operators: Mapping[str, Callable[[Sequence[Ball]], Ball]] = field(default_factory=dict)

    def __call__(self, tree: Tree, named: Mapping[str, Ball]) -> Ball:
        name = tree.name
        if tree.kind == "name":
            if name in named or name in self.values:
                return named[name] if name in named else acb(_ball(self.values[name]))
            if name in (*PI, *EULER, "e"):
                return acb.pi() if name in PI else -acb(1).digamma() if name in EULER else acb(1).exp()
            return acb(_arbitrary(name))
        if tree.kind in ("sum", "product"):
            terms = (self(tree.args[0], {**named, name: acb(k)}) for k in self._span(tree, named))
            return sum(terms, acb()) if tree.kind == "sum" else math.prod(terms, start=acb(1))
        args = [self(t, named) for t in tree.args]
        match tree.kind:
            case "number":
                return acb(tree.value)
            case "+" | "*":
                return sum(args) if tree.kind == "+" else math.prod(args)
            case "neg" | "inv":
                return -args[0] if tree.kind == "neg" else 1 / args[0]
            case "^":
                if args[0].real < 0 and args[0].imag.is_zero():
                    _whole(args[1])  # an odd root of a negative number is real, which Arb's is not
                return args[0] ** args[1]
        if name in self.operators:
            return self.operators[name](args)
        if name in functions.OF_NUMBERS:
            return acb(functions.OF_NUMBERS[name][1](*map(_whole, args)))
        value = getattr(args[0], functions.RECIPROCALS.get(name, name))()
        return 1 / value if name in functions.RECIPROCALS else value

    def _span(self, tree: Tree, named: Mapping[str, Ball]) -> Sequence[int]:
        if tree.args[1].kind == "divisors":
            raise _Untestable
        first, last = (int(_whole(self(t, named))) for t in tree.args[1:])
        return range(first, last + 1)


class _Untestable(Exception):
    """The formula needs exact arithmetic, as the floor of a fraction or a real cube root does."""


def _whole(x: Ball) -> fmpq:
    if (n := x.unique_fmpz()) is None:
        raise _Untestable
    return fmpq(n)


@contextlib.contextmanager
def _testing(bits: int) -> Iterator[None]:
    """Work to `bits` bits. A formula that has no value at the point is left untested."""
    with working(bits), contextlib.suppress(_Untestable, InputError):
        yield


def _disagreement(what: str) -> ArithmeticError:
    return ArithmeticError(f"{what} disagrees with the value of the formula as it was typed")


def fraction(
    tree: Tree, variables: Sequence[str], values: Mapping[str, Coefficient], found: Transform
) -> None:
    """Raise unless the transform `tree` has the H that the rational functions in `found` give."""

    def at(f: Sequence[Coefficient], x: Ball) -> Ball:
        return sum(_ball(c) * x**k for k, c in enumerate(f))

    with _testing(_BITS):
        point, total = [acb(_arbitrary("#" * (i + 1)), 1) for i in range(len(variables))], acb()
        for product in products_of(found):
            sums = ((h, sum(point[i] for i in group)) for group, h in product.items())
            total += math.prod(at(h.above, x) / at(h.below, x) for h, x in sums)
        if not (_AtPoint(values)(tree, dict(zip(variables, point, strict=True))) * sum(point)).overlaps(
            total
        ):
            raise _disagreement("a transform, reduced to a fraction,")


def taylor(
    tree: Tree, variables: Sequence[str], values: Mapping[str, Coefficient], found: Taylor, n: int
) -> None:
    """Raise unless `found` is H below degree n, so that what is left of H at t·point falls as tⁿ."""
    point = [3, 11, 37, 101, 307, 1009, 3001, 10007, 30011][: len(variables)]
    by_degree = [fmpq()] * n
    for key, c in found.items():
        by_degree[sum(key)] += c * math.prod(map(pow, point, key))

    def remainder(depth: int) -> Ball:
        t = fmpq(1, 2**depth)
        h = _AtPoint(values)(tree, {name: acb(x * t) for name, x in zip(variables, point, strict=True)})
        return abs(h * sum(point) * t - _ball(sum(c * t**k for k, c in enumerate(by_degree)))) / t**n

    # A coefficient has more bits than the nearest singularity has zeros after the point.
    nearest = max(c.height_bits() // (k + 1) for k, c in enumerate(by_degree[:8]))
    for depth in (_DEPTH, _DEPTH + nearest):
        is_wrong, bits = False, 2 * depth * (n + 4) + _BITS  # with some to spare for poles that cancel
        if depth > _DEPTH and bits > _MOST_BITS:
            return  # the test cannot be made near enough
        with _testing(bits):
            # A wrong term would grow by 2^depth or more from the one point to the other.
            is_wrong = remainder(2 * depth) > remainder(depth).upper() * 2 ** (depth // 2)
        if not is_wrong:
            return
    raise _disagreement("the expansion of a transform")


def terms(
    tree: Tree,
    greens: Sequence[str],
    transforms: Mapping[str, Transform],
    values: Mapping[str, Coefficient],
    found: Sequence[Term],
) -> None:
    """Raise unless the right side `tree` is 1 plus these terms, with any function for each operator."""

    def operator(name: str) -> Callable[[Sequence[Ball]], Ball]:
        return lambda args: math.prod(x + _arbitrary(f"{name} {i}") for i, x in enumerate(args))

    with _testing(_BITS):
        named = {name: acb(_arbitrary(name)) for name in ("a", *greens)}
        names, total = {transform: name for name, transform in transforms.items()}, acb(1)
        for term in found:
            args = [
                math.prod(named[g] ** _ball(u) for g, u in zip(greens, f, strict=True)) for f in term.places
            ]
            total += _ball(term.factor) * named["a"] ** term.loops * operator(names[term.transform])(args)
        if not total.overlaps(_AtPoint(values, {name: operator(name) for name in transforms})(tree, named)):
            raise _disagreement("an equation, cut into terms,")
