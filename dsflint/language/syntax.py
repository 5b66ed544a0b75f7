"""Formulas as people write them on paper, parsed into a tree. Nothing here evaluates Python."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

from flint import fmpq

from dsflint.errors import InputError
from dsflint.numbers.exact import read_number

MAX_DEPTH = 40

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<name>[A-Za-z][A-Za-z0-9_]*[₀-₉]*|[Α-Ωα-ωϕϵµ](?:_?[0-9]+|[₀-₉]+)?)
    | (?P<raised>⁻?[⁰¹²³⁴-⁹]+)
    | (?P<primes>['′″‴’]+)
    | (?P<sign>\*\*|:=|==|[-−–+*×·⋅/^=,()\[\]{}])
    | (?P<end>\#.*|;?\s*(?:\#.*)?$)
    | (?P<other>.))""",
    re.VERBOSE,
)
_SIGNS = {"**": "^", ":=": "=", "==": "=", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Tree:
    """A node of a parsed formula.

    kind      meaning                     fields
    number    a literal                   value
    name      a variable                  name
    call      name(args…)                 name, args
    beside    args[0](args[1]), which may be a product or an application
    d         d args[0] / d name; `name` is empty for a prime
    + *       a sum or product of args
    neg inv   −args[0], 1/args[0]
    ^ =       of args[0] and args[1]
    """

    kind: str
    column: int
    args: tuple["Tree", ...] = ()
    name: str = ""
    value: fmpq | None = None


class TextError(InputError):
    """A mistake at one column of a line."""

    def __init__(self, reason: str, column: int) -> None:
        super().__init__(reason, column)
        self.reason, self.column = reason, column

    def pointing(self, line: str, place: str) -> InputError:
        """The same error, with the line shown and a caret under the column."""
        start = max(0, self.column - 50)
        shown = re.sub(r"\s", " ", line[start : start + 72])
        caret = " " * (self.column - start) + "^"
        return InputError(f"{place}, column {self.column + 1}: {self.reason}\n    {shown}\n    {caret}")


def parse(line: str, functions: Collection[str] = (), equation: bool = False) -> Tree:
    """The tree of an expression or an equation. Only the names in `functions` can be called."""
    parser = _Parser(line, functions)
    tree = parser.sum()
    if equation:
        column = parser.expect("=")
        tree = Tree("=", column, (tree, parser.sum()))
    if parser.kind != "end":
        raise TextError(f"unexpected {parser.text!r}", parser.column)
    return tree


class _Parser:
    """Recursive descent. Juxtaposition is multiplication, at the precedence of `*`."""

    def __init__(self, line: str, functions: Collection[str]) -> None:
        self.line, self.functions = line, functions
        self.position = self.depth = 0
        self.advance()

    def advance(self) -> None:
        match = _TOKEN.match(self.line, self.position)
        assert match and match.lastgroup
        self.kind, self.column, self.position = match.lastgroup, match.start(match.lastgroup), match.end()
        self.text = unicodedata.normalize("NFKC", match[self.kind])
        if self.kind == "other":
            raise TextError(f"unexpected character {match[self.kind]!r}", self.column)
        if self.kind == "sign":
            self.kind = _SIGNS.get(self.text, self.text)

    def take(self, kind: str) -> bool:
        found = self.kind == kind
        if found:
            self.advance()
        return found

    def expect(self, kind: str) -> int:
        column = self.column
        if not self.take(kind):
            raise self.expected(repr(kind))
        return column

    def expected(self, what: str) -> TextError:
        found = "the end of the line" if self.kind == "end" else repr(self.text)
        return TextError(f"expected {what}, found {found}", self.column)

    def sum(self) -> Tree:
        terms = [self.product()]
        while self.kind in ("+", "-"):
            terms.append(self.product())
        return terms[0] if len(terms) == 1 else Tree("+", terms[0].column, tuple(terms))

    def product(self) -> Tree:
        factors = [self.factor()]
        while True:
            column = self.column
            if self.take("/"):
                factors.append(Tree("inv", column, (self.factor(),)))
                if self.kind == "name" or self.kind in _CLOSERS:
                    raise TextError(
                        "it is unclear where the denominator ends; add brackets or *", self.column
                    )
            elif self.take("*") or self.kind == "name" or self.kind in _CLOSERS:
                factors.append(self.factor())
            else:
                return factors[0] if len(factors) == 1 else Tree("*", factors[0].column, tuple(factors))

    def factor(self) -> Tree:
        column = self.column
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise TextError(f"nested more than {MAX_DEPTH} deep", column)
        if self.take("-"):
            tree = Tree("neg", column, (self.factor(),))
        elif self.take("+"):
            tree = self.factor()
        else:
            tree = self.power()
        self.depth -= 1
        return tree

    def power(self) -> Tree:
        tree = self.primed(self.atom())
        column = self.column
        if self.take("^"):
            return Tree("^", column, (tree, self.factor()))
        if self.kind == "raised":
            return Tree("^", column, (tree, self.number()))
        return tree

    def primed(self, tree: Tree) -> Tree:
        if self.kind == "primes":
            if len(self.text) > MAX_DEPTH:
                raise TextError(f"more than {MAX_DEPTH} primes", self.column)
            for _ in self.text:
                tree = Tree("d", tree.column, (tree,))
            self.advance()
        return tree

    def number(self) -> Tree:
        try:
            tree = Tree("number", self.column, value=read_number(self.text))
        except InputError as error:
            raise TextError(str(error), self.column) from None
        if tree.value is None:
            raise TextError(f"{self.text!r} is not a number of a usable size", self.column)
        self.advance()
        return tree

    def atom(self) -> Tree:
        if self.kind == "number":
            return self.number()
        if self.kind in _CLOSERS:
            return self.bracketed(several=False)[0]
        if self.kind != "name":
            raise self.expected("a number, a name or a bracket")
        column, name = self.column, self.text
        leibniz = re.compile(r"d([^\W\d]\w*)?\s*/\s*d([^\W\d]\w*)").match(self.line, column)
        if leibniz:  # dg/da, or d/da before a factor
            self.position = leibniz.end()
            self.advance()
            of = Tree("name", column + 1, name=leibniz[1]) if leibniz[1] else self.factor()
            return Tree("d", column, (of,), leibniz[2])
        self.advance()
        if name in self.functions and self.kind in _CLOSERS:
            return Tree("call", column, self.bracketed(several=True), name)
        tree = self.primed(Tree("name", column, name=name))
        if self.kind == "(":
            return Tree("beside", column, (tree, *self.bracketed(several=False)))
        return tree

    def bracketed(self, several: bool) -> tuple[Tree, ...]:
        closer = _CLOSERS[self.kind]
        self.advance()
        items = [self.sum()]
        while several and self.take(","):
            items.append(self.sum())
        self.expect(closer)
        return tuple(items)


def factors_beside(tree: Tree) -> Tree:
    """`tree` with x(y) read as a product, and x(y)^n as x·yⁿ. Any other tree is returned as it is."""
    if tree.kind == "beside":
        return Tree("*", tree.column, tree.args)
    if tree.kind == "^" and tree.args[0].kind == "beside":
        left, base = tree.args[0].args
        return Tree("*", left.column, (left, Tree("^", tree.column, (base, tree.args[1]))))
    return tree
