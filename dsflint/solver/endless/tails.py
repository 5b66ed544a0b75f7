"""Where an endless sum or product may be cut: a lower bound, proved on its tree, on where term k starts.

The term is evaluated once for all k ≥ K, as a few monomials and an O(…) whose exponents and coefficients
are numbers in the sense of `ranges`. For x^(k²)·x^(100 − 20k) that is x^((k − 10)²), and for A(x^k) − 1
with A = 1 + O(x) it is O(x^k). The sum is cut at a K from which every exponent is proved high enough.
"""

import bisect
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from flint import fmpq, fmpz

from dsflint.errors import InputError
from dsflint.language import functions
from dsflint.language.meaning import Indices, Meaning, Value
from dsflint.language.tree import TextError, Tree
from dsflint.numbers import kinds
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols import symbolic
from dsflint.numbers.symbols.symbolic import Symbolic
from dsflint.solver.endless.ranges import ONE, VARIABLE, ZERO, Number, Ranges, Unproved

#: The first terms of a series that are not 0, by order, and the order of its O(…) unless it has none.
Expansion = tuple[dict[int, Coefficient], int | None]
#: The value of a tree that holds no index.
Expand = Callable[[Tree], fmpq | Expansion]

#: How many monomials an `Outline` keeps.
MOST_MONOMIALS = 4
#: A sum may take this many terms to start rising, and then this many for each order.
MOST_IDLE, MOST_PER_ORDER = 4000, 64
#: The most monomials, and the highest degree, of a number that is kept; the most nodes of one walk.
MOST_SIZE, MOST_NODES = 60, 4000
#: f(0) and f′(0).
_TAYLOR = {
    "exp": (1, 1),
    **dict.fromkeys(["cos", "cosh"], (1, 0)),
    **dict.fromkeys(["sin", "sinh", "tan", "tanh", "asin", "asinh", "atan", "atanh", "lambertw"], (0, 1)),
}


@dataclass(frozen=True)
class Outline:
    """Σ c·x^e over the items (e, c) of `terms`, plus O(x^error) unless `error` is None."""

    ranges: Ranges
    terms: dict[Number, Number]
    error: Number | None

    @classmethod
    def of(cls, ranges: Ranges, terms: Iterable[tuple[Number, Number]], *errors: Number | None) -> "Outline":
        merged: dict[Number, Number] = {}
        for e, c in terms:
            key = int(e) if isinstance(e, fmpq | fmpz) and e.denominator == 1 else e  # far quicker to hash
            c = ranges.anything(True) if kinds.primes([c]) else c  # an algebraic number
            total = merged[key] + c if key in merged else c
            if isinstance(key, Symbolic) and max(key.size()) > MOST_SIZE:
                raise Unproved("this exponent is too intricate")
            if not isinstance(total, Symbolic):
                merged[key] = fmpq(total)
            else:
                merged[key] = ranges.anything() if max(total.size()) > MOST_SIZE else total
        kept = [e for e, c in merged.items() if c != 0]
        if len(kept) > MOST_MONOMIALS:
            kept.sort(key=lambda e: ranges.least(e) or 0)
        dropped = [*kept[MOST_MONOMIALS:], *(e for e in errors if e is not None)]
        error = functools.reduce(ranges.smaller, dropped) if dropped else None
        return cls(ranges, {e: merged[e] for e in kept[:MOST_MONOMIALS]}, error)

    @functools.cached_property
    def low(self) -> Number | None:
        """An order below which it has no terms. None for 0."""
        orders = [*self.terms, *[self.error] * (self.error is not None)]
        return functools.reduce(self.ranges.smaller, orders) if orders else None

    @property
    def number(self) -> Number | None:
        """Its value, if it is free of x."""
        is_constant = self.error is None and all(e == 0 for e in self.terms)
        return self.terms.get(0, ZERO) if is_constant else None

    def factored(self) -> tuple[Number, Number, "Outline"] | None:
        """(e, c, r) such that this is c·x^e·(1 + r) with r = O(x), if the formula shows its first term."""
        for e, c in self.terms.items():
            rest = [(f - e, d / c) for f, d in self.terms.items() if f != e]
            error = _plus(self.error, -e)
            later = [*(f for f, _ in rest), *[error] * (error is not None)]
            if all(self.ranges.at_least(f, 1) for f in later) and (not later or self.ranges.is_nonzero(c)):
                return e, c, Outline.of(self.ranges, rest, error)
        return None

    def _lift(self, other: "Outline | Number") -> "Outline":
        return other if isinstance(other, Outline) else Outline.of(self.ranges, [(0, other)])

    def __add__(self, other: "Outline | Number") -> "Outline":
        g = self._lift(other)
        return Outline.of(self.ranges, [*self.terms.items(), *g.terms.items()], self.error, g.error)

    def __mul__(self, other: "Outline | Number") -> "Outline":
        if isinstance(other, fmpq) and other != 0:
            return Outline(self.ranges, {e: c * other for e, c in self.terms.items()}, self.error)
        g = self._lift(other)
        terms = [(e + f, c * d) for (e, c), (f, d) in itertools.product(self.terms.items(), g.terms.items())]
        errors = [_plus(y.error, z.low) for y, z in ((self, g), (g, self)) if y.error is not None]
        return Outline.of(self.ranges, terms, *errors)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Outline":
        return self * -ONE

    def taylor(self, value: Number, slope: Number) -> "Outline":
        """f of this series, for an f with that value and slope at 0."""
        terms = [(0, value), *((e, c * slope) for e, c in self.terms.items())]
        return Outline.of(self.ranges, terms, _plus(self.low, self.low), None if slope == 0 else self.error)


def _plus(y: Number | None, z: Number | None) -> Number | None:
    return None if y is None or z is None else y + z


class _OnShapes(Meaning):
    """An index is a rational or an `Outline` that is free of x."""

    def __init__(self, expand: Expand) -> None:
        super().__init__()
        self.expand, self.ranges = expand, Ranges()

    def lift(self, number: Number) -> Outline:
        return Outline.of(self.ranges, [(0, number)])

    def _order(self, low: Number | None) -> Outline:
        """O(x^low), or 0."""
        return Outline(self.ranges, {}, low)

    def _number(self, x: Value) -> Number:
        if (found := self.lifted(x).number) is None:
            raise Unproved("this is not a number")
        return found

    def _evaluate(self, tree: Tree, indices: Indices) -> Value:
        if self.steps > MOST_NODES:
            raise Unproved("its term is too intricate")
        if tree.kind == "number" or (tree.kind == "name" and tree.name in indices):
            return super()._evaluate(tree, indices)
        if indices.keys().isdisjoint(tree.names()):
            known = self.expand(tree)
            return known if isinstance(known, fmpq) else Outline.of(self.ranges, known[0].items(), known[1])
        if tree.kind in ("sum", "product"):
            return self._over(tree, indices)
        if tree.kind != "call" or tree.name not in (*functions.OF_NUMBERS, "gamma", "zeta"):
            return super()._evaluate(tree, indices)
        args = [self._number(self(t, indices)) for t in tree.args]
        if tree.name == "zeta":
            return self.lift(self.ranges.anything(True))
        name, args = ("factorial", [args[0] - 1]) if tree.name == "gamma" else (tree.name, args)
        if any(isinstance(y, Symbolic) for y in args):
            return self.lift(self.ranges.function(name, *args))
        return fmpq(functions.OF_NUMBERS[name][1](*args))

    def divide(self, x: Outline, y: Outline) -> Outline:
        return x * self.power(y, -ONE)

    def power(self, x: Outline, exponent: Value) -> Outline:
        p, ranges = exponent.number if isinstance(exponent, Outline) else exponent, self.ranges
        if p is None:
            if (change := (x + -ONE).low) is not None and not ranges.at_least(change, 1):
                raise Unproved("this exponent is not a number")
            return self.function("exp", exponent * self.function("log", x))
        if p in (0, 1):
            return x if p else self.lift(ONE)
        if found := x.factored():
            e, c, rest = found
            first = Outline.of(ranges, [(e * p, ranges.power(c, p))])
            return first if rest.low is None else first * rest.taylor(ONE, p)
        if not ranges.at_least(p, 0):
            raise Unproved("the first term of this divisor is not known")
        if x.low is None:
            return x if ranges.at_least(p, 1) else self._order(ZERO)
        return self._order(p * x.low)

    def function(self, name: str, x: Outline) -> Outline:
        ranges, terms = self.ranges, x.terms.items()
        match name:
            case "log":
                return (x + -ONE).taylor(ZERO, ONE)
            case "theta":
                return Outline.of(ranges, [(e, c * e) for e, c in terms], x.error)
            case "derivative":
                return Outline.of(ranges, [(e - 1, c * e) for e, c in terms], _plus(x.error, -1))
            case "integral" if all(e != -1 for e in x.terms):
                return Outline.of(ranges, [(e + 1, c / (e + 1)) for e, c in terms], _plus(x.error, 1))
            case "borel" | "laplace":
                return Outline.of(
                    ranges, [(e, c if e == 0 else c * ranges.anything(True)) for e, c in terms], x.error
                )
            case "reversion":
                return Outline.of(ranges, [(ONE, ranges.anything(True))], fmpq(2))
        if name not in _TAYLOR:
            raise Unproved(f"the order of this {name} is not known")
        return x.taylor(*_TAYLOR[name])

    def compose(self, f: Outline, g: Outline) -> Outline:
        rest = None if f.error is None else self.power(g, f.error).low
        powers = [(self.power(g, e), c) for e, c in f.terms.items()]
        terms = [(e, c * d) for power, c in powers for e, d in power.terms.items()]
        return Outline.of(self.ranges, terms, rest, *(power.error for power, _ in powers))

    def _apply(self, tree: Tree, f: Value, indices: Indices) -> Value:
        if tree.kind != "^" or not any(t.kind in ("d/", "θ") for t in tree.args[0].walk()):
            return super()._apply(tree, f, indices)
        gain = self.lifted(self._apply(tree.args[0], self._order(ZERO), indices)).low or ZERO
        return self._order(_plus(self.lifted(f).low, gain * self._number(self(tree.args[1], indices))))

    def term(self, tree: Tree, indices: Indices, k: Number) -> Outline:
        """The term of a sum or product with the index k."""
        inner: dict[str, Value] = {**indices, tree.name: self.lift(k) if isinstance(k, Symbolic) else fmpq(k)}
        found: Outline = self.value(tree.args[0], inner)
        return found

    def _over(self, tree: Tree, indices: Indices) -> Value:
        """An inner sum or product. Its first term is set apart, as it often is the only one of its order."""
        ranges, (body, *limits) = self.ranges, tree.args
        if limits[0].kind == "divisors":
            n = self._number(self(limits[0].args[0], indices))
            if not isinstance(n, Symbolic) and {*body.names()} <= {tree.name, *indices}:
                return super()._evaluate(tree, indices)
            first = self.term(tree, indices, n)
            rest = self._run(tree, indices, ONE, n - 1, ranges.function("numdiv", n) - 1)
            return first + rest if tree.kind == "sum" else first * rest
        low, *high = (self._number(self(t, indices)) for t in limits)
        count = ranges.function("floor", high[0]) - low + 1 if high else None
        if count is not None and ranges.at_least(0, count):
            return fmpq(tree.kind == "product")
        if count is not None and not ranges.at_least(count, 1):
            return self._run(
                tree, indices, low, count - 1, count if ranges.at_least(count, 0) else ranges.slack()
            )
        first = self.term(tree, indices, low)
        rest = self._run(tree, indices, low + 1, _plus(count, -2), _plus(count, -1))
        return first + rest if tree.kind == "sum" else first * rest

    def _run(
        self, tree: Tree, indices: Indices, low: Number, width: Number | None, count: Number | None
    ) -> Outline:
        """The sum or product of `count` terms, or endlessly many, with indices from `low` to low + width."""
        ranges, is_product = self.ranges, tree.kind == "product"
        if count == 0:
            return self.lift(fmpq(is_product))
        outer, step = ranges.names(), ranges.slack(width, whole=True)
        term = self.term(tree, indices, low + step)
        if count is None:
            change = (term + -ONE if is_product else term).low
            if is_product and change is not None and not ranges.at_least(change, 0):
                raise Unproved("the factors of this product may have poles")
            return self._order(change) + fmpq(is_product)

        def total(y: Number) -> Number:
            return ranges.total(
                y, count, outer, None if tree.args[1].kind == "divisors" or count - 1 != width else step
            )

        if not is_product:
            moving = [e for e in term.terms if ranges.varying(e, outer)]
            fixed = [(e, total(c)) for e, c in term.terms.items() if e not in moving]
            return Outline.of(ranges, fixed, term.error, *moving)
        if not (found := term.factored()):
            return self._order(total(term.low or ZERO))
        e, c, rest = found
        if not ranges.varying(c, outer):
            lead = ranges.power(c, count)
        elif (least := ranges.least(c) or ZERO) >= 1:
            lead = ranges.power(least, count) + ranges.slack()
        else:
            lead = ranges.anything(ranges.is_nonzero(c))
        return Outline.of(ranges, [(total(e), lead)]) * (self._order(rest.low) + ONE)


class _OnFractions(_OnShapes):
    """The coefficients are rational functions of x without a pole at 0, so that they cancel to all orders,
    as in 1/(1 − x − x^k) − 1/(1 − x). Whatever needs the true exponents is refused."""

    def _evaluate(self, tree: Tree, indices: Indices) -> Value:
        if tree.kind in ("at", "d", "integral", "apply") or tree.name in (
            "theta",
            "borel",
            "laplace",
            "reversion",
        ):
            if not indices.keys().isdisjoint(tree.names()):
                raise Unproved("this is not a rational function")
        elif indices.keys().isdisjoint(tree.names()):
            if self.expand(tree) == ({1: 1}, None):
                return self.lift(symbolic.generator(VARIABLE))
            if tree.kind in ("+", "*", "neg", "^"):
                return Meaning._evaluate(self, tree, indices)
        return super()._evaluate(tree, indices)

    def power(self, x: Outline, exponent: Value) -> Outline:
        if isinstance(exponent, fmpq) and exponent > 0 and exponent.q == 1:
            return super().power(x, exponent)
        if x.number == symbolic.generator(VARIABLE):
            x = Outline(self.ranges, {1: ONE}, None)
        elif len(x.terms) == 1 and not all(map(self.ranges.is_nonzero, x.terms.values())):
            raise Unproved("the first term of this divisor is not known")
        return super().power(x, exponent)


@dataclass(frozen=True)
class Tail:
    """The endless sum or product `tree`, inside sums with `indices`, whose own index starts at `first`.

    A factor of a product is said to start where it first differs from 1.
    """

    tree: Tree
    indices: Indices
    first: int
    expand: Expand

    def _orders(self, walk: _OnShapes, k: Number) -> Sequence[Number]:
        """Term k starts no earlier than the least of these."""
        term = walk.term(self.tree, self.indices, k)
        change = term + -ONE if self.tree.kind == "product" else term
        return [*change.terms, *[change.error] * (change.error is not None)]

    def stop(self, order: int) -> int:
        """An index from which on no term starts below `order`. Raises `Unproved` if none is found."""
        most, cause = MOST_IDLE + MOST_PER_ORDER * max(0, order), ""
        # Each attempt leaves some first terms aside, as the more it does, the more orders are comparable.
        attempts = [(_OnShapes, 2**i) for i in range(1, most.bit_length())]
        attempts.insert(3, (_OnFractions, attempts[2][1]))
        for kind, skipped in attempts:
            walk, k = kind(self.expand), self.first + skipped
            try:
                orders = self._orders(walk, k + walk.ranges.slack(whole=True))
            except InputError as error:
                if kind is _OnShapes:
                    cause = f" ({error.reason if isinstance(error, TextError) else error})"
                if walk.steps > MOST_NODES:
                    break
            else:
                if (more := _further(walk.ranges, orders, order, most)) is not None:
                    return int(k + more)
        raise Unproved(
            f"the terms of this {self.tree.kind} do not start ever later, as far as its formula shows"
            f"{cause}, or not within {most:,} terms; if it is a formal series, give it an upper limit"
        )

    def start(self, k: int, order: int) -> int | None:
        """An order, at most `order`, below which term k has nothing. None if the formula gives none."""
        walk = _OnShapes(self.expand)
        try:
            bounds = [walk.ranges.least(e) for e in self._orders(walk, fmpq(k))]
        except InputError:
            return None
        known = [int(min(e, fmpq(order)).ceil()) for e in bounds if e is not None]
        return min(known, default=order) if len(known) == len(bounds) else None

    def early(self, order: int) -> Iterator[tuple[int, int | None]]:
        """The index of each term that may start below `order`, with its `start`."""
        for k in range(self.first, self.stop(order)):
            if (start := self.start(k, order)) != order:
                yield k, start


def _further(ranges: Ranges, orders: Sequence[Number], order: int, most: int) -> int | None:
    """A value of the first slack, at most `most`, from which on all `orders` are at least `order`."""

    def is_enough(start: int) -> bool:
        return all(ranges.at_least(e, order, start) for e in orders)

    # A bisection returns a number that has passed the test, even if the test is not monotonic.
    return bisect.bisect_left(range(most), True, key=is_enough) if is_enough(most) else None
