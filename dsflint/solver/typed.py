"""The user's text, read as equations, initial values and definitions."""

import copy
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from dsflint.display.typeset import Math, spelled_among
from dsflint.errors import InputError, TooLarge, unknown_option
from dsflint.language import functions, prose, syntax, tokens, transcript
from dsflint.language.meaning import Meaning, Value
from dsflint.language.prose import Clause
from dsflint.language.reading import Reader, base_name, formula, multipliers
from dsflint.language.syntax import MAX_SYMBOLS
from dsflint.language.tree import TextError, Tree, literal
from dsflint.numbers import kinds
from dsflint.numbers.kinds import Coefficient
from dsflint.series import Series, systems
from dsflint.solver import catalytic, reciprocal, remainders, roles
from dsflint.solver.meanings import OnSeries

#: First terms, as in x + 2x^2 + ..., go no further.
MOST_GIVEN = 1000
#: How deep endless sums and products may nest. Each level multiplies the terms, and the work of the bound.
MOST_NESTED = 6
#: What a name may have been meant as, if it is given a value but is in no equation.
_OPTIONS = ("n", "var", "mod", "evaluator", "workers", "executor", "checkpoint", "memory", "out")


@dataclass(frozen=True)
class Line:
    clause: Clause
    #: A chain such as A = x + A^2 = x/(1 - A) has more than two. The first two are solved.
    sides: Sequence[Tree]

    @property
    def is_endless(self) -> bool:
        return any(map(_endless_depth, self.sides[:2]))


class Typed:
    """`equations` has the line of each unknown, read. `given` has its initial values, by order."""

    def __init__(self, text: str, variable: str | None = None, values: Mapping[str, fmpq] = {}) -> None:
        self.prose = prose.read(text)
        self.values, self.notes = dict(values), list(self.prose.notes)
        self._is_inverse = is_inverse = str(variable).startswith("1/")
        lines, conditions = self._sorted({})
        if glued := roles.glued([line.sides for line in lines], self.values):
            self.values = dict(values)
            lines, conditions = self._sorted(glued)
            self.notes += [
                f"{name} was read as {'*'.join(pieces)}." for name, pieces in sorted(glued.items())
            ]
        if not lines:
            raise InputError("there is no equation with an unknown")
        lines = [self._named(line, lines) for line in lines]
        conditioned = [_condition(side)[0] for line in conditions for side in line.sides[:-1]]
        variable = self._stated_variable(str(variable)[2:] if is_inverse else variable, lines, conditions)
        found = roles.assign(
            [line.sides for line in lines], [*conditioned, *self.prose.subjects], self.values, variable
        )
        self.variable, self.parameters = found.variable, sorted({*found.parameters} - {*functions.PI})
        names = [name for name in found.owners if name]
        dummies = {name for line in lines for side in line.sides for name in side.dummies()}
        sides = [side for line in (*lines, *conditions) for side in line.sides]
        self.notes += roles.doubts(self.variable, names)
        products = multipliers(sides) & {*self.parameters}
        factors = {*functions.PI, *products, *{"E"} & {*self.parameters}}
        self._reader = Reader(
            self.variable, names, found.applied, self.values, factors, dummies, self._vanishes
        )
        self.notes += [f"{name}(…) was read as a product." for name in sorted(products)]
        self._reader.differentiated = {base_name(t) for side in sides for t in side.walk() if t.kind == "d"}
        if is_inverse:
            used = {*self.values, *(name for side in sides for name in side.names()), self.variable}
            self.variable = next(name for name in (*"txzw", f"{variable}_inverse") if name not in used)
            self.notes.append(f"{self.variable} stands for 1/{variable}, in any initial value too.")
        self.equations: dict[str, Line] = {}
        for line, name in zip([self._read(line) for line in lines], found.owners, strict=True):
            if name is None:
                others = f"for the unknowns {', '.join(names)}" if names else "with no unknown"
                raise InputError(
                    f"line {line.clause.number} is an equation too many {others}; "
                    f"the variable is {self.variable}"
                )
            self.equations[name] = line
        #: The equations with their O(…) terms, which count as 0 in `equations`.
        self.stated = self.equations
        self.equations = self._changed(remainders.dropped)
        self.given: dict[str, dict[int, Coefficient]] = {name: {} for name in names}
        #: The roots in the initial values that were taken to be positive.
        self.assumed: list[Coefficient] = []
        for line in conditions:
            with line.clause.blamed():
                self._give(line)
        started = [name for name in names if self.given[name]]
        for line in self.equations.values():
            with line.clause.blamed():
                catalytic.refuse_second_variable(line.sides, self.variable, names, started, self.parameters)
        self.notes = list(dict.fromkeys([*self.notes, *self._reader.notes]))

    def _stated_variable(
        self, var: str | None, lines: Sequence[Line], conditions: Sequence[Line]
    ) -> str | None:
        """The variable, if `var`, the words around the equations or some first terms name it."""
        named = [t.name for line in lines for side in line.sides for t in side.walk()]
        first_terms = [line.sides[-1] for line in conditions if line.clause.first_terms]
        stated = spelled_among(self.prose.variable if var is None else _checked(var), named)
        return stated or roles.variable_of_terms([line.sides for line in lines], first_terms)

    def _sorted(self, glued: Mapping[str, Sequence[str]]) -> tuple[list[Line], list[Line]]:
        """The equations, with definitions written out, and the conditions. Numbers go to `values`."""
        scanned = []
        for clause in self.prose.clauses:
            with clause.blamed():
                scanned.append(list(tokens.scan(clause.text, glued)))
        if sum(map(len, scanned)) > 2 * MAX_SYMBOLS:
            raise InputError(
                f"the equations have more than {MAX_SYMBOLS:,} symbols, or are nested too deeply"
            )
        plain, lines = syntax.plain_names(scanned), []
        for clause, found in zip(self.prose.clauses, scanned, strict=True):
            with clause.blamed():
                lines.append(Line(clause, syntax.parse(found, plain)))
                if len(lines[-1].sides) == 1 and not (self.prose.generating and len(lines) == 1):
                    raise TextError("expected '=', found the end of the line", found[-1].column)
        used = {name for line in lines for side in line.sides for name in side.names()}
        self.values = {spelled_among(name, used): x for name, x in self.values.items()}
        for name in self.values.keys() - used:
            raise unknown_option(name, [*_OPTIONS, *sorted(used)])
        self._scientific(scanned, "E" in used)
        for dotted in (line for line in lines if line.clause.first_terms):
            if len(lines) == 1 or _condition(dotted.sides[0])[0] in dotted.sides[-1].names():
                with dotted.clause.blamed():
                    raise TextError(syntax.DOTS, len(dotted.clause.text))
        lines = [_at_infinity(line) if self._is_inverse else line for line in lines]
        lines = [_as_first_terms(line, lines) for line in lines]
        conditions = [line for line in lines if line.clause.first_terms or _is_condition(line)]
        lines = _without_definitions([line for line in lines if line not in conditions])
        lines = [replace(line, sides=[_with_binomials(side) for side in line.sides]) for line in lines]
        kept = {_condition(side)[0] for line in conditions for side in line.sides[:-1]}
        mentions = Counter(n for line in (*lines, *conditions) for side in line.sides for n in side.names())
        while len(lines) > 1 and (
            line := next((x for x in lines if self._is_value(x, kept, mentions)), None)
        ):
            with line.clause.blamed():
                if line.sides[0].name in self.values:
                    raise TextError("this value is given twice", line.sides[0].column)
                value = Meaning().number(Reader(values=self.values).read(line.sides[1]), {}, "a value")
            self.values[line.sides[0].name] = value
            lines.remove(line)
        return lines, conditions

    def _scientific(self, scanned: Sequence[Sequence[tokens.Token]], has_energy: bool) -> None:
        """2E+1 is a number, with a note. It is refused if E is a name elsewhere."""
        for clause, found in zip(self.prose.clauses, scanned, strict=True):
            for token in (t for t in found if t.kind == "number" and re.search("E[-+]", t.text)):
                if has_energy:
                    with clause.blamed():
                        reason = "this could be a number or hold the name E; write e for an exponent, or 2*E"
                        raise TextError(reason, token.column)
                self.notes.append(f"{token.text} was read as one number. For a parameter E, write *E.")

    def _is_value(self, line: Line, unknowns: set[str], mentions: Counter[str]) -> bool:
        """Whether a line such as c = 2 only names a number, for use in other lines."""
        left, *rest = line.sides
        named = left.kind == "name" and left.name not in unknowns and mentions[left.name] > 1
        is_plain = all(t.kind not in ("integral", "d", "d/", "at") for t in rest[0].walk()) if rest else False
        return named and len(rest) == 1 and is_plain and {*rest[0].names()} <= self.values.keys()

    def _named(self, line: Line, lines: Sequence[Line]) -> Line:
        """An equation for the bare formula in "G.f.: 1/(1 - x)"."""
        if len(line.sides) > 1:
            return line
        used = {name for other in lines for side in other.sides for name in side.names()}
        name = next(name for name in ("A", "F", "GF", "GF_") if name not in used)
        self.prose.subjects.insert(0, name)
        return replace(line, sides=[Tree("name", 0, name=name), *line.sides])

    def _side(self, tree: Tree) -> Tree:
        found, typed = self._reader.read(tree), self._reader.variable
        return found if typed == self.variable else reciprocal.inverted(found, typed, self.variable)

    def _read(self, line: Line) -> Line:
        with line.clause.blamed():
            sides = list(map(self._side, line.sides))
            if (depth := max(map(_endless_depth, sides))) > MOST_NESTED:
                raise TooLarge(f"endless sums and products nest {depth} deep here; the most is {MOST_NESTED}")
            return replace(line, sides=sides)

    def _polynomial(self, tree: Tree) -> Series:
        found: Series = OnSeries(self.variable).value(tree)
        return found

    def _vanishes(self, tree: Tree) -> bool:
        return bool(OnSeries(self._reader.variable).value(tree)[0] == 0)

    def _give(self, line: Line) -> None:
        *subjects, last = line.sides
        last = self._side(last)
        names = {*last.names()} - {*functions.PI, *[self.variable] * line.clause.first_terms}
        if names & {*self.equations, self.variable}:
            raise TextError("an initial value must be a number, or a formula in parameters", last.column)
        for name in names:
            roles.check_parameter(name, False, list(self.equations), self.variable)
        self.parameters = sorted({*self.parameters, *names})
        ends = [systems.lowest_order(self._polynomial(t.args[0])) - 1 for t in last.calls("O")]
        value = self._polynomial(remainders.dropped(last))
        self.assumed += systems.assumed(value)
        for subject in subjects:
            name, order = _condition(subject)
            if name not in self.given:
                raise TextError(f"{name or 'this'} is not an unknown of any equation", subject.column)
            if line.clause.first_terms:
                orders = [n for n in range(systems.lowest_order(value), MOST_GIVEN) if value[n] != 0]
                last_order = min([*ends, MOST_GIVEN]) if ends else max(orders, default=0)
                found = {n: value[n] for n in range(min([0, *orders]), last_order + 1)}
            elif subject.args[1].value != 0:
                reason = f"a value can be given only at 0; shift {self.variable} so that this point is 0"
                raise TextError(reason, subject.column)
            else:
                found = {order: value[0] * fmpq(1, math.factorial(order))}
            if found.keys() & self.given[name].keys():
                raise TextError("this value is given twice", subject.column)
            self.given[name] |= found

    def _changed(self, change: Callable[[Tree], Tree]) -> dict[str, Line]:
        found = {}
        for name, line in self.stated.items():
            with line.clause.blamed():
                found[name] = replace(line, sides=list(map(change, line.sides)))
        return found

    def with_remainders(self) -> "Typed | None":
        """The system with a series that it could be for each O(…). None if there is no O(…)."""
        other = copy.copy(self)
        other.equations = self._changed(remainders.filling(self.variable))
        return None if other.equations == self.equations else other

    def possible_variable(self) -> str | None:
        """A parameter such as α that may have been meant as the variable, where no other is in the text."""
        found = {*self.parameters} & {*functions.COUPLINGS}
        is_named = any(
            re.search(rf"(?<![A-Za-z])d?{self.variable}\b", clause.text) for clause in self.prose.clauses
        )
        in_values = kinds.parameters(c for values in self.given.values() for c in values.values())
        return found.pop() if len(found) == 1 and not is_named and found.isdisjoint(in_values) else None

    def main(self) -> str:
        """The unknown of most interest: the subject, or the first that is more than an abbreviation."""
        real = [
            name
            for name, line in self.equations.items()
            if line.sides[0].kind != "name" or name in line.sides[1].names()
        ]
        first = list(self.equations)[:1] * self.prose.generating
        return next(n for n in (*self.prose.subjects, *first, *real, *self.equations) if n in self.equations)

    @property
    def has_endless_sum(self) -> bool:
        return any(line.is_endless for line in self.equations.values())

    def residuals(self, meaning: Meaning) -> Iterator[tuple[str, Value]]:
        """Each unknown, and the left side of its equation less the right. Endless sums come last."""
        for name, line in sorted(self.equations.items(), key=lambda pair: pair[1].is_endless):
            with line.clause.blamed():
                residual = meaning.value(line.sides[0]) - meaning.value(line.sides[1])
            yield name, residual

    def formulas(self) -> list[Math]:
        """Each equation as it was understood."""
        return [
            transcript.equation(line.sides, self.variable, self.equations) for line in self.stated.values()
        ]


def _endless_depth(tree: Tree) -> int:
    """The most endless sums and products that stand one inside another."""
    is_endless = tree.kind in ("sum", "product") and len(tree.args) == 2 and tree.args[1].kind != "divisors"
    return is_endless + max(map(_endless_depth, tree.args), default=0)


def _checked(variable: object) -> str:
    try:
        tree = formula(variable) if isinstance(variable, str) else None
    except TextError:
        tree = None
    if tree is None or tree.kind != "name" or tree.name in functions.RESERVED:
        raise InputError(f"var must be a name, such as x, or 1/x, not {variable!r}")
    return tree.name


def _is_condition(line: Line) -> bool:
    """Whether all sides but the last are like g(0) or g'(1/2)."""
    return len(line.sides) > 1 and all(
        side.kind == "beside" and len(side.args) == 2 and {*side.args[1].names()} <= {*functions.PI}
        for side in line.sides[:-1]
    )


def _at_infinity(line: Line) -> Line:
    """For a series in 1/x, y(∞) is the value at 0."""
    left, *rest = line.sides
    if left.kind == "beside" and left.args[0].kind == "name" and left.args[1].name in ("∞", "oo"):
        return replace(line, sides=[replace(left, args=(left.args[0], literal(0, left.column))), *rest])
    return line


def _as_first_terms(line: Line, lines: Sequence[Line]) -> Line:
    """y = 1 + x + O(x²) is an initial value, if y is on the left of another equation."""
    name, last = _condition(line.sides[0])[0], line.sides[-1]
    has_equation = any(name in other.sides[0].names() for other in lines if other is not line)
    if has_equation and last.calls("O") and name not in last.names() and not _condition(line.sides[0])[1]:
        return replace(line, clause=replace(line.clause, first_terms=True))
    return line


def _with_binomials(side: Tree) -> Tree:
    """C(n, k) is a binomial coefficient, where its arguments are made of indices and numbers."""

    def change(t: Tree) -> Tree:
        is_pair = t.kind == "beside" and len(t.args) == 3 and t.args[0].name == "C"
        is_binomial = is_pair and {*t.names()[1:]} <= dummies
        return replace(t, kind="call", name="binomial", args=t.args[1:]) if is_binomial else t

    dummies = side.dummies()
    return side.rewritten(change)


def _condition(tree: Tree) -> tuple[str, int]:
    """(g, n) for g with n primes, with or without an argument."""
    head = tree.args[0] if tree.kind == "beside" else tree
    return base_name(head), sum(t.kind == "d" for t in head.walk())


def _without_definitions(lines: list[Line]) -> list[Line]:
    """The other lines, with each function that a line such as f(u, v) = u*v defines written out."""
    for line in lines:
        head, body = line.sides[0], line.sides[-1]
        if head.kind != "beside" or len(line.sides) != 2 or any(t.kind != "name" for t in head.args):
            continue
        name, *arguments = (t.name for t in head.args)
        others = [other for other in lines if other is not line]
        elsewhere = [side for other in others for side in other.sides]
        names = {n for side in elsewhere for n in side.names()}
        calls = [
            t for side in elsewhere for t in side.walk() if t.kind == "beside" and t.args[0].name == name
        ]
        local = len(arguments) > 1 or (arguments[0] not in names and len(names) > 2)
        if local and calls and name not in body.names():
            written = []
            for other in others:
                with other.clause.blamed():
                    sides = [_written_out(side, name, arguments, body) for side in other.sides]
                written.append(replace(other, sides=sides))
            return _without_definitions(written)
    return lines


def _written_out(tree: Tree, name: str, arguments: Sequence[str], body: Tree) -> Tree:
    args = tuple(_written_out(t, name, arguments, body) for t in tree.args)
    if tree.kind != "beside" or args[0].name != name:
        return replace(tree, args=args)
    if len(args) - 1 != len(arguments):
        raise TextError(
            f"{name} was defined with {len(arguments)} arguments, not {len(args) - 1}", tree.column
        )
    if clash := body.dummies() & {n for t in args for n in t.names()}:
        raise TextError(f"{min(clash)} is an index inside {name} too; rename one of them", tree.column)
    if any(t.kind in ("d", "d/", "integral") for t in body.walk()):
        raise TextError(f"{name} has a derivative or integral, so it is unclear by what", tree.column)
    found = replace(body.substituted(dict(zip(arguments, args[1:], strict=True)), tree.column), bracket="(")
    if any(count > MAX_SYMBOLS for count, _ in enumerate(found.walk())):
        raise TextError(f"written out, {name} has more than {MAX_SYMBOLS:,} symbols", tree.column)
    return found
