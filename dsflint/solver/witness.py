"""The walk over a tree by which a solution is confirmed.

It repeats what `language.meaning` and `language.functions` say, on purpose and in other words: a mistake
in either would otherwise be made twice, and cancel. Its series are those of `truncated`.
"""

import itertools
import math
import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from flint import fmpq, fmpz

from dsflint.errors import InputError
from dsflint.language.tree import TextError, Tree
from dsflint.numbers.symbols import symbolic
from dsflint.solver.endless.spread import Spread
from dsflint.solver.endless.tails import Tail
from dsflint.solver.truncated import Modular, Truncated, Truncation

Value = fmpq | Truncated
Indices = Mapping[str, fmpq]

#: Past the solver's cut, the search for a term that counts ends after this many in a row that do not,
#: and a quarter as many more as there were terms before.
QUIET_TERMS = 12
#: The limits on a number's bits, on a count or a factorial's argument, on a number that is factored, and
#: on the nodes visited.
MOST_BITS, MOST_COUNT, MOST_FACTORED, MOST_STEPS = 2 * 10**7, 10**6, 10**18, 2 * 10**6
#: The cap is this far past the last order that is confirmed. For one term it may be this many times as high.
SPARE_ORDERS, MOST_WIDENING = 4, 8
#: A power that starts beyond this order is not worked out.
FAR = 2**40
_NOT_POINTWISE = ("theta", "derivative", "integral", "borel", "laplace", "reversion")
_OVER = {"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"}


def _whole(x: Value, least: int, most: int = MOST_COUNT) -> int:
    if not isinstance(x, fmpq) or x.q != 1 or not least <= x <= most:
        raise InputError(f"a whole number from {least:,} to {most:,} is needed here")
    return int(x)


def _primes(n: Value) -> list[tuple[int, int]]:
    return [(int(p), int(e)) for p, e in fmpz(_whole(n, 1, MOST_FACTORED)).factor()]


def _binomial(x: fmpq, k: fmpq) -> Value | int:
    count = _whole(k, -MOST_COUNT)
    if count * x.height_bits() > MOST_BITS:
        raise InputError("this binomial coefficient is too large")
    if x.q == 1 and x >= 0 <= count:
        return math.comb(int(x), count)
    return _folded(operator.mul, [fmpq(count >= 0), *((x - i) / (i + 1) for i in range(count))])


_OF_NUMBERS: dict[str, Callable[..., Value | fmpz | int]] = {
    "factorial": lambda n: fmpz.fac_ui(fmpz(_whole(n, 0))),
    "gamma": lambda n: fmpz.fac_ui(fmpz(_whole(n, 1) - 1)),
    "binomial": _binomial,
    "floor": lambda x: x.p // x.q,
    "ceiling": lambda x: -(-x.p // x.q),
    "sigma": lambda n: math.prod((p ** (e + 1) - 1) // (p - 1) for p, e in _primes(n)),
    "eulerphi": lambda n: math.prod(p**e - p ** (e - 1) for p, e in _primes(n)),
    "moebius": lambda n: math.prod(-(e == 1) for _, e in _primes(n)),
    "numdiv": lambda n: math.prod(e + 1 for _, e in _primes(n)),
}


def _folded(join: Callable[[Value, Value], Value], values: list[Value]) -> Value:
    """Neighbours are joined in rounds, so that large numbers meet late."""
    while len(values) > 1:
        values = [*map(join, values[::2], values[1::2]), *values[len(values) // 2 * 2 :]]
        if isinstance(values[0], fmpq) and values[0].height_bits() > MOST_BITS:
            raise InputError("this number is too large")
    return values[0]


class Witness:
    """Evaluates trees in `ring`, with `series` for the unknowns.

    `tail` gives the solver's view of an endless sum. Every term before its cut is evaluated, and if
    `searching` so are those after it, until a long run of them starts beyond the ring's cap.
    """

    def __init__(
        self,
        ring: Truncation,
        variable: str,
        series: Mapping[str, Truncated],
        tail: Callable[[Tree, Indices], Tail],
        searching: bool,
    ) -> None:
        self.ring, self.variable, self.tail, self.searching = ring, variable, tail, searching
        self.unknowns, self.steps = series, 0

    def series(self, x: Value) -> Truncated:
        return x if isinstance(x, Truncated) else self.ring.series([x])

    def value(self, tree: Tree, indices: Indices) -> Value:
        try:
            self._step()
            return self._value(tree, indices)
        except TextError:
            raise
        except InputError as error:
            raise TextError(str(error), tree.column) from None

    def _step(self) -> None:
        self.steps += 1
        if self.steps > MOST_STEPS:
            raise InputError("written out, the sums and products have too many symbols")

    def _value(self, tree: Tree, indices: Indices) -> Value:
        kind, name = tree.kind, tree.name
        if kind == "name":
            if name in indices or name in self.unknowns:
                return indices[name] if name in indices else self.unknowns[name]
            if name == self.variable:
                return self.ring.series([1], 1)
            return self.ring.series([symbolic.generator("pi" if name in ("π", "Pi") else name)])
        if kind in ("sum", "product"):
            return self._over(tree, indices)
        if kind == "apply":
            return self._acted(tree.args[0], self.value(tree.args[1], indices), indices)
        args = [self.value(t, indices) for t in tree.args]
        match kind:
            case "number":
                return tree.value or fmpq()
            case "+" | "*":
                return _folded(operator.add if kind == "+" else operator.mul, args)
            case "neg":
                return -args[0]
            case "inv":
                return self._power(args[0], fmpq(-1))
            case "^":
                return self._power(*args)
            case "at":
                return self.series(args[0])(self.series(args[1]))
            case "d":
                return self.series(args[0]).derivative()
            case "integral":
                return self.series(args[0]).integral()
        return self._call(name, args)

    def _call(self, name: str, args: list[Value]) -> Value:
        if name in _OF_NUMBERS and not (name == "gamma" and isinstance(args[0], Truncated)):
            if not all(isinstance(x, fmpq) for x in args):
                raise InputError(f"an argument of {name} must be a rational number")
            return fmpq() + _OF_NUMBERS[name](*args)
        if name == "zeta":
            k = _whole(args[0], 2, 1000)
            if k % 2:
                return self.ring.series([symbolic.generator(f"zeta({k})")])
            ratio = (-4) ** (k // 2) * fmpq.bernoulli(k) / (-2 * math.factorial(k))
            return self.ring.series([symbolic.generator("pi") ** k * ratio])
        if name == "sqrt":
            return self._power(args[0], fmpq(1, 2))
        found = self.series(args[0]).function(_OVER.get(name, name))
        return found.inverse() if name in _OVER else found

    def _power(self, x: Value, exponent: Value) -> Value:
        if isinstance(exponent, Truncated):
            return self.series(x) ** exponent
        p, q = int(exponent.p), int(exponent.q)
        if isinstance(x, Truncated):
            if x.low > 0 and x.low * p > FAR * q:
                return self.ring.series([], end=FAR)
            if q == 1 and len(x.body) == 1 and x.leading() == 1:
                return self.ring.series([1], x.low * p, x.low * p + x.length)
            return x**exponent
        if x == 0 and p < 0:
            raise InputError("division by zero")
        if x in (0, 1) or (x == -1 and q % 2):
            return x ** (2 - p % 2) if p else fmpq(1)
        if (x.height_bits() - 1) * abs(p) > MOST_BITS * q:
            raise InputError("this number is too large")
        if q == 1:
            return x**p
        root = fmpq(abs(x.p).root(q), x.q.root(q)) * (1 if x > 0 else -1) if q <= x.height_bits() else fmpq()
        return root**p if root and root**q == x else self.series(x) ** exponent

    def _acted(self, tree: Tree, f: Value, indices: Indices) -> Value:
        """The operator `tree` on f."""
        self._step()
        if not _acts(tree):
            return self.value(tree, indices) * f
        match tree.kind:
            case "d/":
                return self.series(f).derivative()
            case "θ":
                return self.series(f).theta()
            case "neg":
                return -self._acted(tree.args[0], f, indices)
            case "+":
                return _folded(operator.add, [self._acted(t, f, indices) for t in tree.args])
        factors = tree.args
        if tree.kind == "^":
            factors = (tree.args[0],) * _whole(self.value(tree.args[1], indices), 0, 1000)
        for factor in factors[::-1]:
            f = self._acted(factor, f, indices)
        return f

    def _over(self, tree: Tree, indices: Indices) -> Value:
        body, lower, *upper = tree.args
        join, neutral = (operator.add, fmpq(0)) if tree.kind == "sum" else (operator.mul, fmpq(1))
        span: Iterable[int]
        if lower.kind == "divisors":
            powers = ([p**i for i in range(e + 1)] for p, e in _primes(self.value(lower.args[0], indices)))
            span = map(math.prod, itertools.product(*powers))
        else:
            first = _whole(self.value(lower, indices), -MOST_FACTORED, MOST_FACTORED)
            if not upper:
                total = self.series(_folded(join, [neutral, *self._endless(tree, indices, first)]))
                rest = self.ring.series([], end=self.ring.cap)
                return total + rest if tree.kind == "sum" else total * (rest + 1)
            last = self._call("floor", [self.value(upper[0], indices)])
            span = range(first, _whole(last, -MOST_FACTORED, MOST_FACTORED) + 1)
        return _folded(join, [neutral, *(self.value(body, {**indices, tree.name: fmpq(k)}) for k in span)])

    def _endless(self, tree: Tree, indices: Indices, first: int) -> list[Truncated]:
        """The terms or factors that count below the cap."""
        tail, cap, found = self.tail(tree, indices), self.ring.cap, []

        def term(k: int) -> Truncated:
            """Where orders cancel, as in (1 - cos(x^k))/x^k, it is worked out again with more of them."""
            inner = {**indices, tree.name: fmpq(k)}
            best = self.series(self.value(tree.args[0], inner))
            try:
                while best.end < cap - SPARE_ORDERS and self.ring.cap < MOST_WIDENING * cap:
                    self.ring.cap *= 2
                    if (wider := self.series(self.value(tree.args[0], inner))).end <= best.end:
                        break
                    best = wider
            finally:
                self.ring.cap = cap
            return best

        if not isinstance(self.ring, Modular):  # exact coefficients of late terms may be huge
            return [term(k) for k, _ in tail.early(cap)]
        k, stop = first, max(first, tail.stop(cap))
        short = _InPowers(self, self.ring, tree, indices)
        while k < stop + self.searching * (QUIET_TERMS + (stop - first) // 4):
            if (counts := short.take(k)) is not None:
                k, stop = k + 1, max(stop, k + 1) if counts else stop
                continue
            try:
                x = term(k)
            except InputError:  # as when a late term divides by the prime, or is too large to write down
                if self.steps > MOST_STEPS or (k < stop and tail.start(k, cap) != cap):
                    raise
            else:
                change = x - 1 if tree.kind == "product" else x
                if change.low < cap and (change or k < stop):
                    found.append(x)
                    stop = max(stop, k + 1)
            k += 1
        return [*found, *short.total()]


class _InPowers(Witness):
    """The terms of an endless sum or product that are series in y = x^step, with only cap/step orders.

    That is so if x stands only in powers, and the unknowns only before an argument. `step` is the greatest
    common divisor of the exponents of a term. Factors of a sum that are free of the index wait to the end.
    """

    def __init__(self, whole: Witness, ring: Modular, tree: Tree, indices: Indices) -> None:
        super().__init__(Modular(1, ring.p, ring.exact), whole.variable, {}, whole.tail, False)
        self.whole, self.indices, self.index, self.p = whole, indices, tree.name, ring.p
        self.spread, self.varying = Spread(ring, tree.kind == "product"), {whole.variable, *whole.unknowns}
        #: By the id of its node: each power of a monomial with its base, and the f of each f(…).
        self.powers: dict[int, tuple[Tree, Truncated]] = {}
        self.heads: dict[int, Truncated] = {}
        #: The nodes that hold the index only in those powers, so that terms may share their values.
        self.shared: dict[int, dict[object, Value]] = {}
        self.monomials: dict[int, tuple[int, int]] = {}
        factors = tree.args[0].args if tree.args[0].kind == "*" and tree.kind == "sum" else tree.args[:1]
        self.factors = [t for t in factors if self.index in t.names()]
        try:
            self.outer = [
                whole.series(whole.value(t, indices)) for t in factors if self.index not in t.names()
            ]
            for t in self.factors:
                self._survey(t)
        except InputError:
            self.factors = []
        # The logarithm of a product divides by each order, and a pole would bring higher orders down.
        if (
            not self.factors
            or (tree.kind == "product" and ring.p <= ring.cap)
            or any(f.low < 0 for f in self.outer)
        ):
            self.powers.clear()

    def _survey(self, tree: Tree) -> bool:
        """Note the powers and heads in `tree`, and say whether its values may be shared."""
        names = {*tree.names()}
        if self.varying.isdisjoint(names):
            return self.index not in names
        if tree.kind in ("^", "at") and self.index not in tree.args[0].names():
            f = self.whole.series(self.whole.value(tree.args[0], self.indices))
            if tree.kind == "at":
                self.heads[id(tree)] = f
            elif (
                len(f.body) == 1
                and f.length >= self.whole.ring.cap
                and self.varying.isdisjoint(tree.args[1].names())
            ):
                self.powers[id(tree)] = tree.args[1], f
                return True
        is_plain = tree.kind in ("+", "*", "neg", "inv", "^", "call") and tree.name not in _NOT_POINTWISE
        if not is_plain and id(tree) not in self.heads:
            raise InputError("this is no series in a power of the variable")
        found = [self._survey(t) for t in tree.args[id(tree) in self.heads :]]
        if all(found):
            self.shared[id(tree)] = {}
        return all(found)

    def _value(self, tree: Tree, indices: Indices) -> Value:
        if id(tree) in self.monomials:
            c, order = self.monomials[id(tree)]
            return self.ring.series([c], order)
        known, key = self.shared.get(id(tree), {}), (self.ring.cap, *self.monomials.values())
        if key not in known:
            if (f := self.heads.get(id(tree))) is None:
                known[key] = super()._value(tree, indices)
            else:
                known[key] = replace(f, ring=self.ring)(self.series(self.value(tree.args[1], indices)))
        return known[key]

    def take(self, k: int) -> bool | None:
        """Take in term k, and say whether it counts below the cap. None if it has to be written out."""
        inner, self.steps = {**self.indices, self.index: fmpq(k)}, self.whole.steps
        try:
            exponents = [_whole(self.whole.value(t, inner), -FAR, FAR) for t, _ in self.powers.values()]
            pairs = list(zip((f for _, f in self.powers.values()), exponents, strict=True))
            if (step := math.gcd(*(f.low * n for f, n in pairs))) < 2:
                return None
            monomials = ((pow(int(f.leading()), n, self.p), f.low * n // step) for f, n in pairs)
            self.monomials = dict(zip(self.powers, monomials, strict=True))
            self.ring.cap = self.whole.ring.cap // step + SPARE_ORDERS
            values = [self.value(t, inner) for t in self.factors]
            weight = int(
                self.ring.element(math.prod((x for x in values if isinstance(x, fmpq)), start=fmpq(1)))
            )
            term = self.series(_folded(operator.mul, [x for x in values if isinstance(x, Truncated)]))
        except InputError:
            return None
        finally:
            self.whole.steps = max(self.steps, self.whole.steps)
        return self.spread.add(term, step, weight) if self.spread.takes(term, step) else None

    def total(self) -> list[Truncated]:
        return [math.prod(self.outer, start=self.spread.total())] if self.powers else []


def _acts(tree: Tree) -> bool:
    """Whether a tree is an operator, and not only a factor."""
    parts = tree.args[:1] if tree.kind == "^" else tree.args if tree.kind in ("+", "*", "neg") else ()
    return tree.kind in ("d/", "θ") or any(map(_acts, parts))
