"""Dyson-Schwinger equations as they are typed, G = 1 ± Σ aᵏ B(…), read into a list of terms."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from flint import fmpq, fmpz

from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.expansion import constants
from dsflint.expansion.analytic import CONSTANTS, Analytic
from dsflint.expansion.factored import Factored, fraction
from dsflint.language import functions, latex, tokens, transcript
from dsflint.language.meaning import Indices, Meaning, Value
from dsflint.language.reading import Reader, formula, multipliers
from dsflint.language.tree import TextError, Tree, literal, pointing
from dsflint.numbers import kinds
from dsflint.numbers.exact import counted, simplest
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.symbols import symbolic
from dsflint.physics.model import regulator, spot_check
from dsflint.physics.model.definitions import EXAMPLE, RESERVED, Definition, chosen, definitions
from dsflint.physics.model.kernel import no_simple_zero, require_simple_zero
from dsflint.physics.model.mellin import Mellin
from dsflint.physics.model.terms import Powers, Term, Transform
from dsflint.series import has_pole, systems

MOST_PLACES = 8
#: What the variable of a kernel may be called, where D does not occur.
_VARIABLES = ("ρ", "rho", "u", "x")


@dataclass(frozen=True)
class Reading:
    greens: tuple[str, ...]
    terms: tuple[Term, ...]
    #: Each line, as it was understood, with a for the coupling.
    formulas: tuple[Math, ...]
    parameters: tuple[str, ...]
    #: The name of the coupling in equations, or of the variable of a kernel.
    variable: str
    #: For each term that has a regulator, by its number: the transform as `regulator.with_loops` gives it.
    regulated: Mapping[int, Mellin] = field(default_factory=dict)


def parameters_in(tree: Tree, known: Collection[str], values: Mapping[str, Coefficient]) -> list[str]:
    """The other names in a formula, once the values are put in."""
    found = []
    for node in tree.walk():
        if node.kind == "name" and node.name not in (*known, *CONSTANTS, *tree.dummies()):
            if node.name in RESERVED:
                raise TextError(f"{node.name} is {RESERVED[node.name]}, so it cannot stand here", node.column)
            found += kinds.parameters([values[node.name]]) if node.name in values else [node.name]
    for name in {*found} & {*known, *RESERVED}:
        raise InputError(f"{name} has a meaning in this theory, so it cannot be a parameter too")
    return found


def read(text: str, values: Mapping[str, Coefficient], var: str | None = None) -> Reading:
    """The equations, and the Mellin transform of each operator, in any order.

    >>> (term,) = read("G = 1 - a^2 B(1/G^3); B(x) = 1/x", {}).terms
    >>> term.factor, term.loops, term.places
    (-1, 2, ((-3,),))
    """
    lines, coupling = definitions(text, var)
    greens = tuple(name for name, line in lines.items() if line.left.kind == "name")
    if not greens:
        raise InputError(f"a theory needs the equation of a Green function, such as {EXAMPLE}")
    transforms, shown, parameters = {}, {}, []
    regulators: dict[str, tuple[Mellin, str]] = {}
    for name, line in lines.items():
        if name not in greens:
            with line.pointed():
                transforms[name] = found = _transform(line, lines, values)
                if epsilon := regulator.name_in(found):
                    regulators[name] = found, epsilon
                    transforms[name] = found = regulator.removed(found, epsilon)
                parameters += parameters_in(found.tree, found.variables, found.values)
                found.require_simple_pole()
            head = Tree("call", 0, line.left.args[1:], name)
            shown[name] = transcript.equation([head, found.tree], "")
    terms = []
    simplest_forms = {
        name: regulator.simplest(found) if name in regulators else found.simplest()
        for name, found in transforms.items()
    }
    for i, name in enumerate(greens):
        with (line := lines[name]).pointed():
            factors = {"a", *greens, *CONSTANTS, *multipliers([line.right])}
            reader = _Reader(factors=factors, dummies=line.right.dummies(), known=transforms)
            tree = reader.read(line.right)
            own = _RightSide(greens, simplest_forms, values).right_side(tree, i)
            terms += own
            parameters += parameters_in(tree, ("a", *greens), values)
        spot_check.terms(tree, greens, simplest_forms, values, own)
        shown[name] = transcript.equation([line.left, tree], "a")
    for name in transforms.keys() - {t.name for line in lines.values() for t in line.right.walk()}:
        raise InputError(f"line {lines[name].clause.number}: the operator {name} is in no equation")
    regulated = {}
    for name, (typed, epsilon) in regulators.items():
        with lines[name].pointed():
            if epsilon in parameters:
                raise InputError(
                    f"{epsilon} is the regulator of {name}, so it cannot be a parameter elsewhere"
                )
            for i, term in enumerate(terms):
                if term.transform is simplest_forms[name]:
                    regulated[i] = regulator.with_loops(typed, epsilon, term.loops)
    formulas = tuple(map(shown.__getitem__, lines))
    return Reading(greens, tuple(terms), formulas, tuple(sorted({*parameters})), coupling, regulated)


def _transform(line: Definition, defined: Collection[str], values: Mapping[str, Coefficient]) -> Mellin:
    variables = tuple(t.name for t in line.left.args[1:])
    if len({*variables}) < len(variables) or len(variables) > MOST_PLACES:
        raise TextError(f"a transform has up to {MOST_PLACES} arguments, all different", line.left.column)
    factors = {*variables, *CONSTANTS, *multipliers([line.right])}
    tree = Reader(factors=factors, dummies=line.right.dummies()).read(line.right)
    for node in tree.walk():
        if node.kind == "name" and node.name not in (*variables, *CONSTANTS):
            if node.name in defined:
                raise TextError(f"{node.name} has no place in a Mellin transform", node.column)
            if {*node.name} <= {*variables}:
                raise TextError(f"{node.name} is unknown; write {'*'.join(node.name)}", node.column)
    return Mellin(line.name, variables, tree, values)


@dataclass
class _Reader(Reader):
    """A reader that takes B(…) for a call, if B has a transform."""

    known: Mapping[str, Mellin] = field(default_factory=dict)

    def _beside(self, tree: Tree) -> list[Tree]:
        outer, *args = tree.args
        name = outer.name
        if name in self.known:
            if len(args) != (count := len(self.known[name].variables)):
                raise TextError(f"{name} has {counted(count, 'argument')}, not {len(args)}", tree.column)
            return [Tree("call", tree.column, tuple(map(self.read, args)), name)]
        if name not in self.factors and (name not in functions.SHARED or {*tree.names()} & {*self.factors}):
            raise TextError(
                f"the operator {name} is never defined; give its Mellin transform, as in {name}(x) = 1/x",
                tree.column,
            )
        if name in self.factors and len(args) == 1:  # even a Green function that is called Γ
            return [outer, replace(self._term(args[0]), bracket="(")]
        return super()._beside(tree)


class _RightSide(Analytic):
    """A right side, as a rational function of a, the parameters, and a symbol for each operator in it."""

    refusal = f"this has no place in an equation such as {EXAMPLE}"

    def __init__(
        self, greens: Sequence[str], transforms: Mapping[str, Transform], values: Mapping[str, Coefficient]
    ) -> None:
        super().__init__((), values)
        self.greens, self.transforms = greens, transforms
        self.calls: dict[str, tuple[Tree, tuple[Powers, ...]]] = {}

    def name(self, name: str) -> Value:
        if name in self.greens:
            raise InputError(f"the Green function {name} may stand only in the argument of an operator")
        if name in self.transforms:
            raise InputError(f"the operator {name} needs its argument, as in {name}(1/{self.greens[0]})")
        return super().name(name)

    def _evaluate(self, tree: Tree, indices: Indices) -> Value:
        if tree.kind == "call" and tree.name in self.transforms:
            places = _Argument(self.greens, self.values)
            symbol = f"#{len(self.calls)}"
            self.calls[symbol] = tree, tuple(places.value(t, indices) for t in tree.args)
            return symbolic.generator(symbol)
        return super()._evaluate(tree, indices)

    def function(self, name: str, x: Value) -> Value:
        self._require_constants(x)
        return super().function(name, x)

    def power(self, x: Value, exponent: Value) -> Value:
        if not (isinstance(exponent, fmpq) and exponent.q == 1):
            self._require_constants(x, exponent)
        return super().power(x, exponent)

    def _require_constants(self, *values: Value) -> None:
        if {*kinds.parameters(values)} & {"a", *self.calls}:
            raise InputError("a term is a constant, times a whole power of the coupling, times one operator")

    def right_side(self, tree: Tree, green: int) -> list[Term]:
        rest, found = self(tree), []
        for symbol, (call, places) in self.calls.items():
            above, below = fraction(rest, symbol)
            rest, factor = (x / below[0] for x in (*above, fmpq())[:2])
            if len(above) > 2 or len(below) > 1 or self.calls.keys() & kinds.parameters([factor]):
                raise TextError("a term has one operator, to the first power", call.column)
            above, below = fraction(factor, "a")
            if len(below) > 1:
                raise TextError("a term cannot be divided by the coupling, or by a sum with it", call.column)
            if above[0]:
                raise TextError(
                    f"this term has no power of the coupling a, as in a*{call.name}(…)", call.column
                )
            transform = self.transforms[call.name]
            found += [
                Term(green, in_field(c / below[0]), k, transform, places, call.name)
                for k, c in enumerate(above)
                if c
            ]
        if rest != 1 and not self.calls:
            name = self.greens[green]
            raise InputError(f"the equation of {name} has no operator, as in {EXAMPLE}")
        if rest != 1:
            raise TextError(f"apart from its operators, the right side must be 1, not {rest}", tree.column)
        return found


class _Argument(Meaning):
    """The argument of an operator, as its `Powers`. An exponent is any constant."""

    refusal = "an argument is a product of powers of Green functions, such as V^2/G, with no other factor"

    def __init__(self, greens: Sequence[str], values: Mapping[str, Coefficient]) -> None:
        super().__init__()
        self.greens, self.values = greens, values

    def lift(self, number: fmpq) -> Powers:
        if number != 1:
            raise InputError(self.refusal)
        return (fmpq(),) * len(self.greens)

    def name(self, name: str) -> Powers:
        if name in ("a", *CONSTANTS):
            raise InputError(self.refusal)
        if name not in self.greens:
            raise InputError(
                f"the Green function {name} is never defined; give it an equation, {name} = 1 - …"
            )
        return tuple(fmpq(name == green) for green in self.greens)

    def times(self, x: Value, y: Value) -> Powers:
        return tuple(in_field(u + v) for u, v in zip(self.lifted(x), self.lifted(y), strict=True))

    def divide(self, x: Value, y: Value) -> Powers:
        return self.times(x, self.power(y, fmpq(-1)))

    def power(self, x: Value, exponent: Value) -> Powers:
        return tuple(in_field(u * exponent) for u in x)

    def _evaluate(self, tree: Tree, indices: Indices) -> Value:
        if tree.kind == "^":
            if {*tree.args[1].names()} & {"a", *self.greens}:
                raise TextError("an exponent must be a constant", tree.args[1].column)
            exponent = Analytic((), self.values)(tree.args[1], indices)
            return self.power(self.value(tree.args[0], indices), exponent)
        if tree.kind in ("+", "neg", "sum") or (tree.kind == "call" and tree.name != "sqrt"):
            raise InputError(self.refusal)
        return super()._evaluate(tree, indices)


def read_kernel(text: str, s: Coefficient, values: Mapping[str, Coefficient]) -> Reading:
    """A kernel P(D) and an exponent s: the equation G = 1 − a B(G^(1+s)) with the transform 1/P."""
    line = _one_line(text)
    with pointing(line, "kernel"):
        head = re.match(rf"\s*{tokens.NAME}\(({tokens.NAME})\)\s*:?=", line)  # as in P(D) = D (D+2)
        body = " " * head.end() + line[head.end() :] if head else line
        names = {t.text for t in tokens.scan(body) if t.kind == "name" and not functions.spelled(t.text)}
        names -= {*CONSTANTS, *functions.SPECIAL, *values, "O"}
        x = head[1] if head else chosen(names, "D", _VARIABLES, "the variable", "write P(D) = … to say which")
        tree = formula(body, (x, *CONSTANTS))
        parameters = parameters_in(tree, (x,), values) + kinds.parameters([s])
        p = Factored.of(Analytic((x,), values)(tree)).along((fmpq(1),), (x,))
    for name in {x, "D"} & {*parameters}:
        raise InputError(f"{name} is the variable of a kernel, so it cannot be a parameter")
    if has_pole(p):
        raise no_simple_zero(text, "it has a pole there", x)
    require_simple_zero(text, systems.terms(p, 0, 2), x)
    transform = Mellin("1/P", (x,), Tree("^", 0, (tree, literal(-1, 0))), values).simplest()
    shown = transcript.equation([Tree("call", 0, (Tree("name", 0, name=x),), "P"), tree], "")
    term = Term(0, fmpq(-1), 1, transform, ((in_field(1 + s),),))
    return Reading(("G",), (term,), (shown,), tuple(sorted({*parameters})), x)


def _one_line(text: str) -> str:
    """A formula as plain text, if it is LaTeX."""
    rows = latex.rows(text) if latex.is_latex(text) else [text]
    if len(rows) != 1:
        raise InputError(f"give one formula, not {len(rows)}")
    return rows[0]


def read_constant(value: object, name: str) -> Coefficient:
    """The argument `name`: a number, a coefficient, a sympy expression, or a formula in parameters."""
    if isinstance(value, str):
        with pointing(line := _one_line(value), name):
            value = Analytic()(formula(line, CONSTANTS))
    found = simplest(symbolic.coefficient(value, name))
    if not isinstance(found, fmpz | fmpq | symbolic.Symbolic) or constants.among([found]):
        raise InputError(f"{name} must be rational in parameters, π and ζ values, and {found} is not")
    for word in {*kinds.parameters([found])} & {"D", *RESERVED}:
        raise InputError(f"{name} is a constant, so {word} cannot stand in it")
    return found
