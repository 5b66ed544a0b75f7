"""Equations typed as on paper, turned into solved `Series`."""

import contextlib
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from flint import fmpq

from dsflint.display import typeset
from dsflint.errors import InputError, SolveError, unknown_word
from dsflint.language import syntax
from dsflint.language.syntax import TextError, Tree
from dsflint.language.transcript import to_latex
from dsflint.numbers.exact import abridge
from dsflint.series.graph import algebra
from dsflint.series.graph.nodes import Known, Recurrence
from dsflint.series.rules import implicit
from dsflint.series.series import Series

#: The most that the exponents around any one term may multiply to.
MAX_POWER = 10_000
MAX_SYMBOLS = 3000

#: Functions of one series. `diff`, `integrate` and `compose` take more arguments.
_UNARY: dict[str, Callable[[Series], Series]] = {
    "exp": Series.exp,
    "log": Series.log,
    "ln": Series.log,
    "sqrt": Series.sqrt,
    "theta": Series.theta,
    "θ": Series.theta,
    "borel": Series.borel,
    "laplace": Series.laplace,
    "reversion": Series.reversion,
    "integral": Series.integral,
    "integrate": Series.integral,
    "diff": Series.derivative,
}
FUNCTIONS = (*_UNARY, "compose")
#: Names that are seldom meant as unknowns, and what to write for them.
_SLIPS = {"e": "exp(g)", "d": "g'' or diff(g, a, 2)", "θ": "θ(g)", "theta": "theta(g)"}


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    tree: Tree

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except TextError as error:
            raise error.pointing(self.text, f"line {self.number}") from None


class System:
    """A parsed cell. `solve` gives each unknown as a lazy series."""

    def __init__(self, text: str, variable: str) -> None:
        if not isinstance(text, str):
            raise InputError(f"the equations must be text, not {type(text).__name__}")
        try:
            name = syntax.parse(variable) if isinstance(variable, str) else None
        except TextError:
            name = None
        if name is None or name.kind != "name" or name.name in FUNCTIONS:
            raise InputError(f"var must be a name, such as x, not {variable!r}")
        self.variable = name.name
        self.lines = list(_lines(text, self.variable))
        if sum(1 for line in self.lines for _ in _walk(line.tree)) > MAX_SYMBOLS:
            raise InputError(f"the equations have more than {MAX_SYMBOLS:,} symbols")
        self.equations = [line for line in self.lines if not _condition(line.tree.args[0])]
        self.names = list(dict.fromkeys(n for line in self.equations for n in self._unknowns(line.tree)))
        self.series: dict[str, Series] = {}
        #: For each unknown, its given coefficients by order.
        self.given: dict[str, dict[int, fmpq]] = {name: {} for name in self.names}
        for line in self.lines:
            if condition := _condition(line.tree.args[0]):
                with line.blamed():
                    self._give(line.tree, *condition)
        self.owners = self._match()

    def _unknowns(self, tree: Tree) -> list[str]:
        return [t.name for t in _walk(tree) if t.kind == "name" and t.name != self.variable]

    def _give(self, tree: Tree, name: str, order: int) -> None:
        if name not in self.given:
            raise TextError(f"{name} is not an unknown of any equation", tree.args[0].column)
        if order in self.given[name]:
            raise TextError("this value is given twice", tree.args[0].column)
        self.given[name][order] = self._constant(tree.args[1], "an initial value") / math.factorial(order)

    def _match(self) -> dict[str, Line]:
        """An equation for each unknown: the one with it on the left, where there is such a one."""
        if not self.names:
            raise InputError(f"there is no equation with an unknown; {self.variable} is the variable")
        owners: dict[str, Line] = {}
        rest = list(self.equations)
        for pick in (lambda t: [t.args[0].name], lambda t: self._unknowns(t.args[0]), self._unknowns, None):
            for line in list(rest):
                names = self.names if pick is None else pick(line.tree)
                if name := next((n for n in names if n in self.given and n not in owners), None):
                    owners[name] = line
                    rest.remove(line)
        if rest:
            listed = ", ".join(self.names)
            raise InputError(f"line {rest[0].number} is an equation too many for the unknowns {listed}")
        if free := [name for name in self.names if name not in owners]:
            if slip := next((name for name in self.names if name in _SLIPS), None):
                raise InputError(f"{slip} would be an unknown with no equation; write {_SLIPS[slip]}")
            order = max(self.given[free[0]], default=0) + 1
            raise SolveError(
                f"many solutions: no equation is left to determine {free[0]}, from order {order} on "
                f"(unknowns: {', '.join(self.names)}; the variable is {self.variable}, and var= changes it)"
            )
        return owners

    def main(self) -> str:
        """The unknown of most interest: one whose equation is more than an abbreviation."""
        real = [
            name
            for name, line in self.owners.items()
            if line.tree.args[0].kind != "name" or name in self._unknowns(line.tree.args[1])
        ]
        return min(real or self.owners, key=lambda name: self.owners[name].number)

    def solve(self) -> dict[str, Series]:
        given = {name: {0: fmpq(0)} | values for name, values in self.given.items()}
        while True:
            heads = {name: next(n for n in range(len(c) + 1) if n not in c) for name, c in given.items()}
            self._define({name: [given[name][n] for n in range(end)] for name, end in heads.items()})
            # A value such as g''(0) without g'(0): find the one that is missing, and start again.
            gaps = [(end, name) for name, end in heads.items() if end < len(given[name])]
            if not gaps:
                return {
                    name: self.series[name]
                    for name in sorted(self.names, key=lambda n: self.owners[n].number)
                }
            order, name = min(gaps)
            given[name][order] = fmpq(self.series[name][order])

    def _define(self, heads: dict[str, list[fmpq]]) -> None:
        self.series = {name: Series.unknown(name, head, self.variable) for name, head in heads.items()}
        for name, line in self.owners.items():
            with line.blamed():
                left, right = (self._value(side, 1) for side in line.tree.args)
            node = self.series[name]._node
            assert isinstance(node, Recurrence)
            node.equation = (left - right)._node
        implicit.settle(*(h._node for h in self.series.values()))

    def _constant(self, tree: Tree, role: str, power: int = 1) -> fmpq:
        node = None if self._unknowns(tree) else self._value(tree, power)._node
        if not (
            isinstance(node, Known) and algebra.is_polynomial(node) and node.low == 0 and len(node.given) < 2
        ):
            raise TextError(f"{role} must be a rational number", tree.column)
        return fmpq(node.read(0))

    def _value(self, tree: Tree, power: int) -> Series:
        """The series for `tree`, which stands inside exponents that multiply to `power`."""
        try:
            return self._evaluate(self._resolved(tree), power)
        except TextError:
            raise
        except InputError as error:
            raise TextError(str(error), tree.column) from None

    def _evaluate(self, tree: Tree, power: int) -> Series:
        if tree.kind == "^":
            exponent = self._constant(tree.args[1], "an exponent", power)
            power *= int(max(abs(exponent.p), exponent.q))
            if power > MAX_POWER:
                raise InputError(f"the exponent {abridge(exponent)} takes the power beyond {MAX_POWER:,}")
            return self._value(tree.args[0], power) ** exponent
        if tree.kind == "call":
            return self._call(tree, power)
        if tree.kind == "*":
            total = Series(1)
            for factor in tree.args:
                if factor.kind != "inv":
                    total *= self._value(factor, power)
                elif self._resolved(factor.args[0]).kind == "*" != factor.args[0].kind:
                    raise TextError(
                        "it is unclear where the denominator ends; add brackets or *", factor.column
                    )
                else:
                    total /= self._value(factor.args[0], power)
            return total
        args = [self._value(arg, power) for arg in tree.args]
        match tree.kind:
            case "number":
                return Series(tree.value)
            case "name":
                return (
                    Series([0, 1], var=self.variable)
                    if tree.name == self.variable
                    else self.series[tree.name]
                )
            case "+":
                return sum(args, Series())
            case "neg":
                return -args[0]
            case "beside":
                return args[0](args[1])
        if tree.name not in ("", self.variable):
            raise InputError(f"the variable is {self.variable}, not {tree.name}; var= changes it")
        return args[0].derivative()

    def _call(self, tree: Tree, power: int) -> Series:
        first, *rest = tree.args
        value = self._value(first, power)
        if tree.name == "compose":
            if len(rest) != 1:
                raise InputError("compose takes two series")
            return value(self._value(rest[0], power))
        times = 1
        if tree.name == "diff" and len(rest) == 2:
            count = self._constant(rest.pop(), "the order of a derivative")
            if count not in map(fmpq, range(syntax.MAX_DEPTH + 1)):
                raise InputError(f"the order of a derivative must be from 0 to {syntax.MAX_DEPTH}")
            times = int(count)
        if rest and (tree.name not in ("diff", "integral", "integrate") or len(rest) > 1):
            raise TextError(f"too many arguments for {tree.name}", rest[-1].column)
        if rest and (rest[0].kind, rest[0].name) != ("name", self.variable):
            raise TextError(f"expected the variable, {self.variable}; var= changes it", rest[0].column)
        for _ in range(times):
            value = _UNARY[tree.name](value)
        return value

    def _resolved(self, tree: Tree) -> Tree:
        """`tree`, with x(y) made a product unless it is a composition, as g(a^2) and g(a*g(a)) are."""
        beside = tree.args[0] if tree.kind == "^" else tree
        if beside.kind != "beside":
            return tree
        outer, inner = beside.args
        if self._unknowns(outer):
            if inner.kind == "number":
                raise TextError("a value can be given only at 0, on a line of its own", beside.column)
            if not self._unknowns(inner):
                if self._value(inner, 1)[0] == 0:
                    return tree
            elif any(self._applied(t) for t in _walk(inner)):
                return tree
            elif inner.kind not in ("+", "d"):  # brackets that a product would not need
                name = self._unknowns(outer)[0]
                raise TextError(
                    f"{name}(…) is ambiguous; write {name}*(…) or compose({name}, …)", beside.column
                )
        return syntax.factors_beside(tree)

    def _applied(self, tree: Tree) -> bool:
        """Whether `tree` is an unknown with a series in the variable alone as its argument."""
        if tree.kind != "beside" or not self._unknowns(tree.args[0]) or self._unknowns(tree.args[1]):
            return False
        return self._resolved(tree) is tree

    def notes(self) -> list[str]:
        """A word on each g(… + …) that was read as a product, where a composition could be meant."""
        return [
            f"Line {line.number}: {t.args[0].name}(…) is a product here. For a composition, use compose."
            for line in self.equations
            for t in _walk(line.tree)
            if t.kind == "beside" and t.args[0].name in self.names and t.args[1].kind == "+"
            if self._resolved(t) is not t and self._value(t.args[1], 1)[0] == 0
        ][:1]

    def formulas(self) -> list[typeset.Math]:
        """Each line as it was typed, and in LaTeX as it was understood."""

        def resolve(tree: Tree) -> Tree:
            return tree if _condition(tree) else self._resolved(tree)

        return [typeset.Math(line.text.strip(), to_latex(line.tree, resolve)) for line in self.lines]


def _lines(text: str, variable: str) -> Iterator[Line]:
    for number, row in enumerate(text.removeprefix("\ufeff").splitlines(), start=1):
        for piece in re.finditer("[^;]+", row.partition("#")[0]):
            if piece[0].strip():
                padded = " " * piece.start() + piece[0]  # so that columns count from the start of the line
                try:
                    tree = syntax.parse(padded, FUNCTIONS, equation=True)
                    _refuse_stray_functions(tree)
                    if power := re.search(rf"((\^|\*\*)\d+|[²³])\({variable}\)", padded):
                        raise TextError(
                            f"this is ambiguous; write g({variable})^2 for a power", power.start()
                        )
                except TextError as error:
                    raise error.pointing(row, f"line {number}") from None
                yield Line(number, padded, tree)


def _refuse_stray_functions(tree: Tree) -> None:
    for t in _walk(tree):
        if t.kind == "name" and t.name in FUNCTIONS and t.name not in ("θ", "theta"):
            raise TextError(f"{t.name} needs its argument in brackets", t.column)
        if t.kind == "beside" and re.fullmatch(
            "a?(sin|cos|tan)h?|erfc?|abs|int|Exp|Log|Sqrt", t.args[0].name
        ):
            raise TextError(str(unknown_word("function", t.args[0].name, FUNCTIONS)), t.column)


def _walk(tree: Tree) -> Iterator[Tree]:
    stack = [tree]
    while stack:
        yield stack[-1]
        stack += reversed(stack.pop().args)


def _condition(tree: Tree) -> tuple[str, int] | None:
    """(g, n) if `tree` is g(0) with n primes."""
    if tree.kind != "beside" or tree.args[1].value != 0:
        return None
    *primes, name = _walk(tree.args[0])
    return name.name, len(primes)
