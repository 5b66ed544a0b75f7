"""The walk from a tree to its value. A subclass of `Meaning` says what kind of value that is."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from flint import fmpq

from dsflint.errors import InputError
from dsflint.language import functions
from dsflint.language.functions import MOST_BITS, rational_power
from dsflint.language.reading import is_operator
from dsflint.language.tree import TextError, Tree

#: A series, a polynomial, a ball or the like. Wherever it is plainly a rational, it is an fmpq.
Value: TypeAlias = Any
#: The index of each sum that we are inside.
Indices: TypeAlias = Mapping[str, fmpq]

NONE: Indices = {}

#: How many nodes one `Meaning` visits at most, with sums written out.
MOST_STEPS = 500_000
#: How many derivatives one operator takes at most.
MOST_DERIVATIVES = 200


class Meaning:
    """Calling it gives the value of a tree that has been read. Values add and multiply by their own
    operators, also with an fmpq. All else is a method here, and is refused unless a subclass has it."""

    #: What is said of a formula that has no value of this kind.
    refusal = "this is not a rational number"

    def __init__(self) -> None:
        self.steps = self.derivatives = 0

    def lift(self, number: fmpq) -> Value:
        raise InputError(self.refusal)

    def name(self, name: str) -> Value:
        raise InputError(self.refusal)

    def divide(self, x: Value, y: Value) -> Value:
        return x / y

    def power(self, x: Value, exponent: Value) -> Value:
        return x**exponent

    def function(self, name: str, x: Value) -> Value:
        """One of `functions.METHODS`, `derivative` or `integral`."""
        if not hasattr(x, name):
            raise InputError(self.refusal)
        return getattr(x, name)()

    def compose(self, f: Value, g: Value) -> Value:
        raise InputError(self.refusal)

    def endless(self, tree: Tree, indices: Indices) -> Value:
        """A sum or product with no last term."""
        raise InputError(self.refusal)

    def value(self, tree: Tree, indices: Indices = NONE) -> Value:
        """As calling does, but never an fmpq."""
        return self.lifted(self(tree, indices))

    def lifted(self, x: Value) -> Value:
        return self.lift(x) if isinstance(x, fmpq) else x

    def number(self, tree: Tree, indices: Indices, role: str) -> fmpq:
        x = self(tree, indices)
        if not isinstance(x, fmpq):
            raise TextError(f"{role} must be a rational number", tree.column)
        return x

    def __call__(self, tree: Tree, indices: Indices = NONE) -> Value:
        try:
            self._spend(1)
            x = self._evaluate(tree, indices)
            if isinstance(x, fmpq) and x.height_bits() > MOST_BITS:
                raise InputError(f"this number has over {MOST_BITS:,} bits")
            return x
        except TextError:
            raise
        except InputError as error:
            raise TextError(str(error), tree.column) from None

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MOST_STEPS:
            raise InputError(f"written out, the sums and products have more than {MOST_STEPS:,} symbols")

    def _evaluate(self, tree: Tree, indices: Indices) -> Value:
        match tree.kind:
            case "number":
                return tree.value
            case "name":
                return indices[tree.name] if tree.name in indices else self.name(tree.name)
            case "*":
                total: Value = fmpq(1)
                for i, factor in enumerate(tree.args):
                    if factor.kind == "inv":
                        total = self.quotient(total, self(factor.args[0], indices))
                    else:
                        total = self.times(total, self(factor, indices)) if i else self(factor, indices)
                return total
            case "sum" | "product":
                if len(tree.args) == 2 and tree.args[1].kind != "divisors":
                    return self.endless(tree, indices)
                return self.combined(tree.kind, [term for _, term in self.terms(tree, indices)])
            case "apply":
                self.derivatives = 0
                return self._apply(tree.args[0], self(tree.args[1], indices), indices)
            case "call" if tree.name in functions.OF_NUMBERS:
                numbers = (self.number(t, indices, f"an argument of {tree.name}") for t in tree.args)
                return fmpq(functions.OF_NUMBERS[tree.name][1](*numbers))
        args = [self(t, indices) for t in tree.args]
        match tree.kind:
            case "+":
                return self.combined("sum", args)
            case "neg":
                return -args[0]
            case "^":
                return self.raised(*args)
            case "at":
                return self.compose(*map(self.lifted, args))
            case "call" if tree.name in functions.RECIPROCALS:
                below = self.function(functions.RECIPROCALS[tree.name], self.lifted(args[0]))
                return self.quotient(fmpq(1), below)
            case "call" if tree.name == "sqrt":
                return self.raised(args[0], fmpq(1, 2))
        name = {"call": tree.name, "d": "derivative", "integral": "integral"}[tree.kind]
        return self.function(name, self.lifted(args[0]))

    def times(self, x: Value, y: Value) -> Value:
        if isinstance(x, fmpq) and isinstance(y, fmpq) and x.height_bits() + y.height_bits() > MOST_BITS:
            raise InputError(f"this number has over {MOST_BITS:,} bits")
        return x * y

    def quotient(self, x: Value, y: Value) -> Value:
        if not isinstance(y, fmpq):
            return self.divide(self.lifted(x), y)
        if y == 0:
            raise InputError("division by zero")
        return self.times(x, 1 / y)

    def raised(self, x: Value, exponent: Value) -> Value:
        if isinstance(x, fmpq) and isinstance(exponent, fmpq):
            exact = rational_power(x, exponent)
            if exact is not None:
                return exact
        return self.power(self.lifted(x), exponent)

    def combined(self, kind: str, values: Sequence[Value]) -> Value:
        """A sum or product, in halves, which keeps a long one shallow and cheap."""
        join: Callable[[Value, Value], Value] = operator.add if kind == "sum" else self.times
        if len(values) <= 2:
            return join(*values) if len(values) == 2 else values[0] if values else fmpq(kind != "sum")
        half = (len(values) + 1) // 2
        return join(self.combined(kind, values[:half]), self.combined(kind, values[half:]))

    def terms(self, tree: Tree, indices: Indices) -> Iterator[tuple[int, Value]]:
        """Each index of a sum or product, and its term."""
        for k in self.span(tree, indices):
            yield k, self(tree.args[0], {**indices, tree.name: fmpq(k)})

    def span(self, tree: Tree, indices: Indices) -> Sequence[int]:
        """The values of an index. Those of an endless sum go on further than the walk can."""
        limits = tree.args[1:]
        if limits[0].kind == "divisors":
            n = self.number(limits[0].args[0], indices, "a number with divisors")
            divisors = [1]
            for p, times in functions.whole_argument(n, "a sum over divisors", 1, 10**12).factor():
                divisors = [d * int(p) ** i for d in divisors for i in range(times + 1)]
            return sorted(divisors)
        low, *high = (self.number(t, indices, f"a limit of the {tree.kind}") for t in limits)
        if low.q != 1:
            raise TextError(f"the {tree.kind} must start at a whole number", limits[0].column)
        if high and high[0] - low > MOST_STEPS:
            self._spend(MOST_STEPS)
        return range(int(low), int(high[0].floor()) + 1 if high else int(low) + MOST_STEPS)

    def _apply(self, tree: Tree, f: Value, indices: Indices) -> Value:
        self._spend(1)
        if tree.kind == "inv":
            return self.quotient(f, self(tree.args[0], indices))
        if not is_operator(tree):
            return self.times(self(tree, indices), f)
        if tree.kind == "+":
            return self.combined("sum", [self._apply(term, f, indices) for term in tree.args])
        if tree.kind == "neg":
            return -self._apply(tree.args[0], f, indices)
        if tree.kind in ("d/", "θ"):
            self.derivatives += 1
            if self.derivatives > MOST_DERIVATIVES:
                raise InputError(f"this operator takes more than {MOST_DERIVATIVES} derivatives")
            return self.function("derivative" if tree.kind == "d/" else "theta", self.lifted(f))
        steps = tree.args
        if tree.kind == "^":
            role = "the power of an operator"
            count = self.number(tree.args[1], indices, role)
            steps = tree.args[:1] * int(functions.whole_argument(count, role, 0, MOST_DERIVATIVES))
        for step in reversed(steps):
            f = self._apply(step, f, indices)
        return f
