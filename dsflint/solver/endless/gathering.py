"""The terms of an endless sum that have the shape c(k)·f(r(k)·x^e(k)), gathered under their f.

Such a sum costs N log N operations on coefficients, where its terms one by one would cost N² or more.
A product is the exponential of the sum of the logarithms of its factors. Nothing is inferred from some k for
the others: the numbers of every term are worked out, and a term of another shape is left to the caller.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from flint import fmpq

from dsflint.errors import InputError
from dsflint.language.meaning import Indices, Meaning, Value
from dsflint.language.tree import Tree, literal
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.series import Series, systems
from dsflint.series.graph.dilation import Dilation

#: The functions that do not commute with putting xᵏ for x.
_OF_THE_VARIABLE = ("theta", "derivative", "integral", "borel", "laplace", "reversion")
#: r(k) is taken out of a term only if no higher power of it is needed for that.
_MOST_POWER = 16
_ONE = fmpq(1)


class _OtherShape(InputError):
    """The term is not made of dilations."""


class _Monomial(NamedTuple):
    c: Coefficient
    order: int


@dataclass
class _Piece:
    """A summand Π front·Π outer·f(leaves) of a term, or of the logarithm of a factor.

    `front` and `leaves` are monomials, and `outer` is free of the index. In f, leaf i is called #i.
    """

    front: Sequence[Tree]
    outer: Sequence[Tree]
    f: Tree
    leaves: Sequence[Tree]
    #: By the power of x outside f, that inside it, and the leaves: f's constant term, and the rest of f.
    series: dict[object, tuple[int, Coefficient, Series, list[Dilation]]] = field(default_factory=dict)


class Gathering:
    """The terms so far taken of the sum or product `tree`, inside sums with `indices`."""

    def __init__(
        self, meaning: Meaning, tree: Tree, indices: Indices, variable: str, unknowns: Collection[str]
    ) -> None:
        self.meaning, self.indices, self.index = meaning, indices, tree.name
        self.variable, self.unknowns, self.is_product = variable, {*unknowns}, tree.kind == "product"
        self._varying = {id(t) for t in tree.walk() if {variable, *unknowns} & {*t.names()}}
        try:
            self.pieces = list(
                (self._logarithms if self.is_product else self._summands)(tree.args[0], [], [])
            )
        except _OtherShape:
            self.pieces = []

    # The formula, read once

    def _is_monomial(self, tree: Tree) -> bool:
        if id(tree) not in self._varying or tree.kind == "name":
            return tree.name not in self.unknowns or tree.kind != "name"
        if tree.kind == "^" and id(tree.args[1]) in self._varying:
            return False
        return tree.kind in ("*", "neg", "inv", "^") and all(map(self._is_monomial, tree.args))

    def _summands(self, tree: Tree, front: list[Tree], outer: list[Tree]) -> Iterator[_Piece]:
        rest = []
        for factor in tree.args if tree.kind == "*" else [tree]:
            if self._is_monomial(factor):
                front = [*front, factor]
            elif self.index not in factor.names():
                outer = [*outer, factor]
            else:
                rest.append(factor)
        if len(rest) == 1 and rest[0].kind in ("+", "neg", "*"):
            sign = [literal(-1, 0)] * (rest[0].kind == "neg")
            for part in rest if rest[0].kind == "*" else rest[0].args:
                yield from self._summands(part, front + sign, outer)
        else:
            leaves: list[Tree] = []
            f = Tree("*", tree.column, tuple(self._template(t, leaves) for t in rest))
            yield _Piece(front, outer, f, leaves)

    def _logarithms(self, tree: Tree, front: list[Tree], outer: list[Tree]) -> Iterator[_Piece]:
        if tree.kind in ("*", "inv"):
            for factor in tree.args:
                yield from self._logarithms(factor, front + [literal(-1, 0)] * (tree.kind == "inv"), outer)
        elif tree.kind == "^" and id(tree.args[1]) not in self._varying:
            yield from self._logarithms(tree.args[0], [*front, tree.args[1]], outer)
        elif tree.value != 1:
            leaves: list[Tree] = []
            yield _Piece(
                front, outer, Tree("call", tree.column, (self._template(tree, leaves),), "log"), leaves
            )

    def _template(self, tree: Tree, leaves: list[Tree]) -> Tree:
        if id(tree) not in self._varying and self.index not in tree.names():
            return tree
        if self._is_monomial(tree):
            leaves.append(tree)
            return Tree("name", tree.column, name=f"#{len(leaves) - 1}")
        if tree.kind == "at" and self.index not in tree.args[0].names():
            return replace(tree, args=(tree.args[0], self._template(tree.args[1], leaves)))
        if tree.kind not in ("+", "*", "neg", "inv", "^", "call") or tree.name in _OF_THE_VARIABLE:
            raise _OtherShape
        return replace(tree, args=tuple(self._template(t, leaves) for t in tree.args))

    # Its numbers, at each index

    def _product(self, factors: Sequence[Tree], indices: Indices) -> _Monomial:
        c, order = _ONE, 0
        for factor in factors:
            x = self._monomial(factor, indices)
            c, order = c * x.c, order + x.order
        return _Monomial(c, order)

    def _monomial(self, tree: Tree, indices: Indices) -> _Monomial:
        if tree.kind == "*":
            return self._product(tree.args, indices)
        if tree.kind in ("neg", "inv"):
            c, order = self._monomial(tree.args[0], indices)
            if tree.kind == "inv" and c == 0:
                raise _OtherShape
            return _Monomial(-c, order) if tree.kind == "neg" else _Monomial(1 / c, -order)
        if id(tree) not in self._varying:
            return _Monomial(_constant(self.meaning(tree, indices)), 0)
        if tree.kind == "name":
            return _Monomial(_ONE, 1)
        (c, order), n = self._monomial(tree.args[0], indices), self.meaning(tree.args[1], indices)
        if not isinstance(n, fmpq) or n.q != 1:
            raise _OtherShape
        return _Monomial(
            c if c == 1 else _constant(self.meaning.raised(self._value(c, 0), n)), order * int(n)
        )

    def _value(self, c: Coefficient, order: int) -> Value:
        return c if order == 0 and isinstance(c, fmpq) else systems.known(order, [c], None, self.variable)

    def _dilation(self, piece: _Piece, indices: Indices) -> tuple[list[Dilation], Dilation]:
        """One piece of a term as a dilation, and the list in which that belongs."""
        weight, order = self._product(piece.front, indices)
        leaves = [self._monomial(t, indices) for t in piece.leaves]
        step = math.gcd(*(x.order for x in leaves)) or max(2, order)
        if step == 1:
            raise _OtherShape
        power, shift = divmod(order + (step - 1) // 2, step)
        shift -= (step - 1) // 2
        ratio = next((c for c, e in leaves if e == step and c != 0), _ONE)
        powers = [e // step for _, e in leaves]
        # A symbol must not come into denominators, nor a number be raised to a high power.
        is_free = (
            max(map(abs, (power, *powers))) <= _MOST_POWER
            if isinstance(ratio, fmpq)
            else not power and len(leaves) == 1
        )
        ratio = ratio if is_free and ratio != -1 else _ONE
        inner = [c if ratio == 1 else c / ratio**e for (c, _), e in zip(leaves, powers, strict=True)]
        if (known := piece.series.get(key := (shift, power, *powers, *map(_hashable, inner)))) is None:
            named = {f"#{i}": self._value(*x) for i, x in enumerate(zip(inner, powers, strict=True))}
            f = self.meaning.value(piece.f, {**self.indices, **named}) * self._value(_ONE, power)
            known = piece.series[key] = (shift, *_split(f), [])
        return known[-1], Dilation(weight / ratio**power if power else weight, ratio, step)

    def take(self, k: int) -> bool:
        """Take in term k, if it has the shape."""
        indices = {**self.indices, self.index: fmpq(k)}
        try:
            found = [self._dilation(piece, indices) for piece in self.pieces]
        except InputError:  # written out, the term will say what is wrong with it, if it counts
            return False
        for dilations, new in found:
            dilations.append(new)
        return bool(found)

    def count(self) -> int:
        """The number of different series f so far."""
        return sum(len(piece.series) for piece in self.pieces)

    def total(self) -> Series:
        """The sum or product of the terms that were taken."""
        parts = [Series()]
        for piece in self.pieces:
            for shift, constant, rest, dilations in piece.series.values():
                if dilations:
                    part = systems.dilated(rest, dilations) + constant * sum(x.weight for x in dilations)
                    factors = Tree("*", 0, tuple(piece.outer))
                    parts.append(part * self._value(_ONE, shift) * self.meaning(factors, self.indices))
        total = systems.without_leading_zeros(self.meaning.combined("sum", parts))
        if not self.is_product:
            return total
        # exp divides by each order, which a product does not. So mod= must reduce its exact terms.
        return systems.exactly(total.exp()) if parts[1:] else total + 1


def _hashable(c: Coefficient) -> object:
    """c as a key. FLINT's hash of a fraction is slow."""
    return (c.p, c.q) if isinstance(c, fmpq) else c


def _constant(x: Value) -> Coefficient:
    if isinstance(x, fmpq):
        return x
    if systems.assumed(x):
        raise _OtherShape
    return in_field(systems.terms(x, 0, 1)[0])


def _split(f: Series) -> tuple[Coefficient, Series]:
    """The constant term of a power series, and the rest."""
    low = systems.lowest_order(f)
    first = systems.terms_so_far(f, 1 - low)
    if len(first) < 1 - low or any(first[:-1]):
        raise _OtherShape
    return first[-1] if first else fmpq(), systems.from_order(f - sum(first), 1)
