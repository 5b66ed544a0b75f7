"""Dyson-Schwinger equations as they are typed, G = 1 ± Σ aᵏ B(…), read into a list of terms."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from flint import fmpq, fmpz

from dsflint.display.typeset import Math, spelled_among
from dsflint.errors import InputError
from dsflint.expansion import constants
from dsflint.expansion.analytic import CONSTANTS, Analytic
from dsflint.expansion.factored import Factored, fraction
from dsflint.language import functions, latex, prose, syntax, tokens, transcript
from dsflint.language.meaning import Indices, Meaning, Value
from dsflint.language.reading import Reader, formula, multipliers
from dsflint.language.tree import TextError, Tree, literal, pointing
from dsflint.numbers import kinds
from dsflint.numbers.exact import counted, simplest
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.symbols import symbolic
from dsflint.physics.model import regulator, spot_check
from dsflint.physics.model.kernel import no_simple_zero, require_simple_zero
from dsflint.physics.model.mellin import Mellin
from dsflint.physics.model.terms import Powers, Term, Transform
from dsflint.series import has_pole, systems

MOST_PLACES = 8
_EXAMPLE = "G = 1 - a B(1/G)"
_RESERVED = {"a": "the coupling", "L": "log(q²/μ²)"}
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
            if node.name in _RESERVED:
                raise TextError(
                    f"{node.name} is {_RESERVED[node.name]}, so it cannot stand here", node.column
                )
            found += kinds.parameters([values[node.name]]) if node.name in values else [node.name]
    for name in {*found} & {*known, *_RESERVED}:
        raise InputError(f"{name} has a meaning in this theory, so it cannot be a parameter too")
    return found


@dataclass(frozen=True)
class _Line:
    clause: prose.Clause
    left: Tree
    right: Tree

    @property
    def name(self) -> str:
        return self.left.name or self.left.args[0].name

    def with_a_for(self, coupling: str) -> "_Line":
        if coupling in self.left.names():  # there it is the variable of a transform
            return self
        return replace(
            self, right=self.right.rewritten(lambda t: replace(t, name="a") if t.name == coupling else t)
        )

    @contextmanager
    def pointed(self) -> Iterator[None]:
        """A mistake in what the line means, as opposed to how it is spelled, takes one line to say."""
        try:
            yield
        except TextError as error:
            raise error.pointing(self.clause.row, self.clause.number, shown=False) from None
        except InputError as error:
            raise InputError(f"line {self.clause.number}: {error}") from None


def _respelled(text: str) -> str:
    """B₊(…) is B(…). Every column stays where it was."""
    return re.sub(r"(?<=\w)(?:₊|_\+|_\{\+\})(?=\()", lambda match: " " * len(match[0]), text)


def _chosen(names: Collection[str], first: str, others: Sequence[str], role: str, remedy: str) -> str:
    """Of `names`: `first`, or else the only one among `others`, or else the only one that there is."""
    found = [first] if first in names else [name for name in others if name in names] or sorted(names)
    if len(found) > 1:
        raise InputError(f"either {found[0]} or {found[1]} could be {role}; {remedy}")
    return found[0] if found else first


def _coupling(lines: Mapping[str, _Line], var: str | None) -> str:
    """The names in the right sides that may be the coupling are not defined, and not in an operator."""

    def free(t: Tree) -> set[str]:
        if t.kind == "beside" and t.args[0].name not in (
            *lines.keys() - operators,
            "a",
            *functions.COUPLINGS,
            var,
        ):
            return (
                set() if t.args[0].name in operators else {n for x in t.args[1:] for n in free(x)} - {*lines}
            )
        return {t.name} if t.kind == "name" else {name for x in t.args for name in free(x)}

    operators = {name for name, line in lines.items() if line.left.kind != "name"}
    sides = [line.right for name, line in lines.items() if name not in operators]
    names = {name for t in sides for name in free(t) - t.dummies()} - {*lines, *CONSTANTS, *functions.SPECIAL}
    if var is None:
        return _chosen(names, "a", functions.COUPLINGS, "the coupling", "say which with var=")
    if (var := spelled_among(var, names)) not in names or "a" in names - {var}:
        raise InputError(f"the coupling {var} must be in the equations, and no other symbol may be called a")
    return var


def _lines(text: str) -> Iterator[_Line]:
    for clause in prose.read(_respelled(text)).clauses:
        with clause.blamed():
            if clause.first_terms:
                raise TextError("the dots leave the other terms to a guess", len(clause.text))
            sides = syntax.parse(tokens.scan(clause.text))
            left = sides[0]
            is_head = left.kind == "beside" and all(t.kind == "name" for t in left.args)
            if len(sides) != 2 or not (is_head or left.kind == "name"):
                raise TextError(f"write an equation as {_EXAMPLE}, and a transform as B(x) = …", left.column)
        yield _Line(clause, *sides)


def read(text: str, values: Mapping[str, Coefficient], var: str | None = None) -> Reading:
    """The equations, and the Mellin transform of each operator, in any order.

    >>> (term,) = read("G = 1 - a^2 B(1/G^3); B(x) = 1/x", {}).terms
    >>> term.factor, term.loops, term.places
    (-1, 2, ((-3,),))
    """
    lines: dict[str, _Line] = {}
    for line in _lines(text):
        with line.pointed():
            if line.name in (*lines, *_RESERVED, *CONSTANTS):
                meaning = "defined twice" if line.name in lines else _RESERVED.get(line.name, "a constant")
                raise TextError(f"{line.name} is {meaning}", line.left.column)
        lines[line.name] = line
    lines = _without_arguments(lines)
    coupling = _coupling(lines, var)
    lines = _written_out({name: line.with_a_for(coupling) for name, line in lines.items()})
    greens = tuple(name for name, line in lines.items() if line.left.kind == "name")
    if not greens:
        raise InputError(f"a theory needs the equation of a Green function, such as {_EXAMPLE}")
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


def _without_arguments(lines: dict[str, _Line]) -> dict[str, _Line]:
    """G(a, L) is G, where it is a Green function: its right side has an operator, as no transform's has."""
    heads = [
        line.left
        for line in lines.values()
        if any(t.kind == "beside" and t.args[0].name in lines.keys() - {line.name} for t in line.right.walk())
        and line.left.kind == "beside"
        and {*line.left.names()[1:]} & {"a", "L", *functions.COUPLINGS}
    ]

    def bare(t: Tree) -> Tree:
        return t.args[0] if t in heads else t

    return {name: replace(x, left=bare(x.left), right=x.right.rewritten(bare)) for name, x in lines.items()}


def _written_out(lines: dict[str, _Line]) -> dict[str, _Line]:
    """A line without an operator or the coupling, such as Q = 1/G^2 or c = 3, is an abbreviation."""
    operators = {name for name, line in lines.items() if line.left.kind != "name"}
    for name in [*lines]:
        line = lines[name]
        others = {key: other for key, other in lines.items() if key != name}
        uses = [t for other in others.values() for t in other.right.walk()]
        if name in operators or {*line.right.names()} & {"a", name, *operators}:
            continue
        with line.pointed():
            if any(
                t.kind == "beside" and t.args[0].name == name and {*t.names()[1:]} & {*lines} for t in uses
            ):
                raise InputError(f"write {name}(x) = … for a Mellin transform, or {name}*(…) for a product")
            if any(other.left.kind != "name" and name in other.left.names() for other in others.values()):
                raise InputError(f"{name} is the variable of a transform, so it cannot have a value")
            if sum(t.name == name for t in uses) * sum(1 for _ in line.right.walk()) > syntax.MAX_SYMBOLS:
                raise InputError(f"written out, {name} has more than {syntax.MAX_SYMBOLS:,} symbols")
        if any(t.kind == "name" and t.name == name for t in uses):
            meant = {name: line.right}
            lines = {key: replace(x, right=x.right.substituted(meant)) for key, x in others.items()}
    return lines


def _transform(line: _Line, defined: Collection[str], values: Mapping[str, Coefficient]) -> Mellin:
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

    refusal = f"this has no place in an equation such as {_EXAMPLE}"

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
            raise InputError(f"the equation of {name} has no operator, as in {_EXAMPLE}")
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
        x = (
            head[1]
            if head
            else _chosen(names, "D", _VARIABLES, "the variable", "write P(D) = … to say which")
        )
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
    for word in {*kinds.parameters([found])} & {"D", *_RESERVED}:
        raise InputError(f"{name} is a constant, so {word} cannot stand in it")
    return found
