"""The text of a theory as a line for each Green function and transform, with a for the coupling."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from dsflint.display.typeset import spelled_among
from dsflint.errors import InputError
from dsflint.expansion.analytic import CONSTANTS
from dsflint.language import functions, prose, syntax, tokens
from dsflint.language.tree import TextError, Tree

EXAMPLE = "G = 1 - a B(1/G)"
RESERVED = {"a": "the coupling", "L": "log(q²/μ²)"}


@dataclass(frozen=True)
class Definition:
    clause: prose.Clause
    left: Tree
    right: Tree

    @property
    def name(self) -> str:
        return self.left.name or self.left.args[0].name

    def with_a_for(self, coupling: str) -> "Definition":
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


def chosen(names: Collection[str], first: str, others: Sequence[str], role: str, remedy: str) -> str:
    """Of `names`: `first`, or else the only one among `others`, or else the only one that there is."""
    found = [first] if first in names else [name for name in others if name in names] or sorted(names)
    if len(found) > 1:
        raise InputError(f"either {found[0]} or {found[1]} could be {role}; {remedy}")
    return found[0] if found else first


def _coupling(lines: Mapping[str, Definition], var: str | None) -> str:
    """The name of the coupling: `var`, or a name that is neither defined nor inside an operator."""

    def free(t: Tree) -> set[str]:
        if t.kind == "beside" and t.args[0].name in operators:
            return set()
        return {t.name} if t.kind == "name" else {name for x in t.args for name in free(x)}

    operators = {name for name, line in lines.items() if line.left.kind != "name"}
    sides = [line.right for name, line in lines.items() if name not in operators]
    names = {name for t in sides for name in free(t) - t.dummies()} - {*lines, *CONSTANTS, *functions.SPECIAL}
    if var is None:
        return chosen(names, "a", functions.COUPLINGS, "the coupling", "say which with var=")
    if (var := spelled_among(var, names)) not in names or "a" in names - {var}:
        raise InputError(f"the coupling {var} must be in the equations, and no other symbol may be called a")
    return var


def _lines(text: str) -> Iterator[Definition]:
    for clause in prose.read(_respelled(text)).clauses:
        with clause.blamed():
            if clause.first_terms:
                raise TextError("the dots leave the other terms to a guess", len(clause.text))
            sides = syntax.parse(tokens.scan(clause.text))
            left = sides[0]
            is_head = left.kind == "beside" and all(t.kind == "name" for t in left.args)
            if len(sides) != 2 or not (is_head or left.kind == "name"):
                raise TextError(f"write an equation as {EXAMPLE}, and a transform as B(x) = …", left.column)
        yield Definition(clause, *sides)


def definitions(text: str, var: str | None) -> tuple[dict[str, Definition], str]:
    """Each line by the name that it defines, and the user's name for the coupling."""
    lines: dict[str, Definition] = {}
    for line in _lines(text):
        with line.pointed():
            if line.name in (*lines, *RESERVED, *CONSTANTS):
                meaning = "defined twice" if line.name in lines else RESERVED.get(line.name, "a constant")
                raise TextError(f"{line.name} is {meaning}", line.left.column)
        lines[line.name] = line
    lines = _without_arguments(lines)
    coupling = _coupling(lines, var)
    return _written_out({name: line.with_a_for(coupling) for name, line in lines.items()}), coupling


def _without_arguments(lines: dict[str, Definition]) -> dict[str, Definition]:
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


def _written_out(lines: dict[str, Definition]) -> dict[str, Definition]:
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
