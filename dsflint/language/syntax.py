"""Formulas as people write them, parsed into a tree. Nothing here evaluates Python."""

import itertools
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from dsflint.errors import InputError
from dsflint.language import calls, functions
from dsflint.language.functions import PI
from dsflint.language.tokens import CLOSERS, LEIBNIZ, NAME, PARTIAL, Token
from dsflint.language.tree import TextError, Tree, literal
from dsflint.numbers.exact import read_number
from dsflint.support.letters import GREEK

MAX_DEPTH = 40
MAX_SYMBOLS = 3000
DOTS = "the dots leave the pattern to a guess; write it as Sum_{k>=1} …"

_BIG = {"∑": "sum", "Σ": "sum", "∏": "product", "Π": "product", "∫": "integral"}
_DIFFERENTIAL = re.compile(r"d[^\W\d_]")


def parse(tokens: Iterable[Token], plain: Collection[str] = ()) -> list[Tree]:
    """The formulas on each side of any `=`. The names in `plain` are not functions, whatever they spell."""
    parser = _Parser(list(tokens), plain)
    sides = [parser.sum()]
    while parser.take("="):
        sides.append(parser.sum())
    if parser.kind != "end":
        raise TextError(f"unexpected {parser.token.text!r}", parser.column)
    for tree in (t for side in sides for t in side.walk() if t.kind in ("list", "range")):
        raise TextError("a list or a range has no place here", tree.column)
    return sides


def plain_names(lines: Iterable[Sequence[Token]]) -> set[str]:
    """The names that spell a function, but somewhere are differentiated or have no argument."""
    found = set()
    for tokens in lines:
        for i, (token, after) in enumerate(itertools.pairwise(tokens)):
            is_order = after.kind in CLOSERS and tokens[i - 1].kind in ("+", "-", "=")
            if token.kind == "name" and (
                after.kind in ("primes", "=") or (token.text == "O" and not is_order)
            ):
                found.add(token.text)
    return found - {*functions.RESERVED}


def _refuse_split_exponent(above: Tree, below: Tree) -> None:
    """Nobody writes y^1/2 for y/2."""
    if above.kind == "^" and not above.bracket and below.args[0].value not in (None, 1):
        exponent = above.args[1].args[0] if above.args[1].kind == "neg" else above.args[1]
        if exponent.value == 1 and not above.args[1].bracket:
            raise TextError("it is unclear where the exponent ends; write ^(1/2) for a root", below.column)


class _Parser:
    """Recursive descent. Juxtaposition is multiplication, at the precedence of `*`."""

    def __init__(self, tokens: list[Token], plain: Collection[str]) -> None:
        self.tokens, self.plain = tokens, plain
        self.position = self.depth = 0
        #: How many integrals wait for their dx.
        self.integrals = 0
        #: The positions of the factors that a ∂_x acts on, and that must end their term.
        self.operands: set[int] = set()

    @property
    def token(self) -> Token:
        return self.tokens[self.position]

    @property
    def kind(self) -> str:
        if self.integrals and self.token.kind == "name" and _DIFFERENTIAL.fullmatch(self.token.text):
            return "differential"
        return self.token.kind

    @property
    def column(self) -> int:
        return self.token.column

    def next(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def take(self, kind: str) -> bool:
        found = self.kind == kind
        self.position += found
        return found

    def expect(self, kind: str, what: str = "") -> Token:
        if self.kind != kind:
            raise self.expected(what or repr(kind))
        return self.next()

    def expected(self, what: str) -> TextError:
        found = "the end of the line" if self.kind == "end" else repr(self.token.text)
        return TextError(f"expected {what}, found {found}", self.column)

    def at_factor(self) -> bool:
        return self.kind in ("name", "leibniz", "partial", "big", *CLOSERS)

    def sum(self) -> Tree:
        terms = [self.product()]
        while self.kind in ("+", "-"):
            terms.append(self.product())
        return terms[0] if len(terms) == 1 else Tree("+", terms[0].column, tuple(terms))

    def product(self, *factors: Tree) -> Tree:
        found = list(factors) or [self.factor()]
        while True:
            column = self.column
            if self.take("/"):
                found.append(Tree("inv", column, (self.factor(),)))
                _refuse_split_exponent(*found[-2:])
                if self.at_factor() and not self.after_fraction():
                    raise TextError(
                        "it is unclear where the denominator ends; add brackets or *", self.column
                    )
            elif self.take("*") or (
                self.kind == "number" and (found[-1].kind == "d/" or self.ahead(1).kind == "^")
            ):
                found.append(self.factor())
            elif self.at_factor():
                found.append(replace(self.factor(), tight=True))
            else:
                return found[0] if len(found) == 1 else Tree("*", found[0].column, tuple(found))

    def after_fraction(self) -> bool:
        """Whether a fraction of two numbers and a space lie behind, as in 1/2 γ. 1/2 π is often 1/(2π)."""
        top, _, bottom = self.tokens[self.position - 3 : self.position]
        is_apart = self.column > bottom.column + len(bottom.text)
        is_exponent = self.position > 3 and self.tokens[self.position - 4].kind in ("^", "/")
        return (
            top.kind == bottom.kind == "number" and is_apart and not is_exponent and self.token.text not in PI
        )

    def factor(self) -> Tree:
        column, is_operand = self.column, self.position in self.operands
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise TextError(f"nested more than {MAX_DEPTH} deep", column)
        if self.take("-"):
            tree = Tree("neg", column, (self.factor(),))
        elif self.take("+"):
            tree = self.factor()
        else:
            tree = self.raised(self.primed(self.atom()))
        self.depth -= 1
        if is_operand and (self.at_factor() or (self.kind in ("*", "/") and self.ahead(1).kind != "number")):
            raise TextError("it is unclear how far the derivative reaches; add brackets", self.column)
        return tree

    def raised(self, tree: Tree) -> Tree:
        column = self.column
        if self.take("!"):
            tree = Tree("call", column, (tree,), "factorial")
            if self.kind == "!":
                raise TextError("a double factorial is not read; write it with ! or a Product", column)
        if self.take("^"):
            return Tree("^", column, (tree, self.factor()))
        if self.kind == "raised":
            index = self.token.text.isalpha()
            return Tree("^", column, (tree, self.name() if index else self.number()))
        return tree

    def primed(self, tree: Tree) -> Tree:
        if self.kind == "primes":
            if tree.kind == "number" and not tree.bracket:
                raise TextError("this prime is on a number; put brackets around what it acts on", self.column)
            if len(self.token.text) > MAX_DEPTH:
                raise TextError(f"more than {MAX_DEPTH} primes", self.column)
            for _ in self.next().text:
                tree = Tree("d", tree.column, (tree,))
        return tree

    def number(self) -> Tree:
        token = self.next()
        try:
            value = read_number(token.text)
        except InputError as error:
            raise TextError(str(error), token.column) from None
        is_adjacent = self.column == token.column + len(token.text)
        if (
            "." in token.text
            and is_adjacent
            and [self.ahead(i).kind for i in range(3)] == ["(", "number", ")"]
        ):
            raise TextError(
                "an equation holds exact numbers; drop this error, or write * for a factor", self.column
            )
        if value is None:
            raise TextError(f"{token.text!r} is not a number of a usable size", token.column)
        return literal(value, token.column)

    def name(self) -> Tree:
        return Tree("name", self.column, name=self.next().text)

    def atom(self) -> Tree:
        column = self.column
        match self.kind:
            case "number":
                return self.number()
            case "(" | "[" | "{":
                bracket, (first, *rest) = self.kind, self.arguments()
                return Tree("list", column, (first, *rest)) if rest else replace(first, bracket=bracket)
            case "leibniz":
                return self.leibniz()
            case "partial":
                return self.partial()
            case "big":
                text = self.next().text
                return self.big(_BIG.get(text) or str(functions.spelled(text)), column)
            case "dots":
                raise TextError(DOTS, column)
            case "name":
                return self.named()
        raise self.expected("a number, a name or a bracket")

    def leibniz(self) -> Tree:
        column, match = self.column, LEIBNIZ.fullmatch(self.next().text)
        assert match
        order, again = (
            re.sub(r"\D", "", unicodedata.normalize("NFKC", match[part] or "1"))
            for part in ("order", "again")
        )
        by = unicodedata.normalize("NFKC", match["by"])
        if (
            order != again
            or len(order) > 2
            or int(order) > MAX_DEPTH
            or match["at"] not in (None, match["by"])
        ):
            raise TextError(f"write a derivative as d²y/dx² or y'', of order at most {MAX_DEPTH}", column)
        if not match["of"]:
            operator = Tree("d/", column, name=by)
            return operator if order == "1" else Tree("^", column, (operator, literal(int(order), column)))
        tree = Tree("name", column + match.start("of"), name=unicodedata.normalize("NFKC", match["of"]))
        for _ in range(int(order)):
            tree = Tree("d", column, (tree,), by)
        return tree

    def partial(self) -> Tree:
        """∂_x is d/dx, but many take ∂_x y z for (∂_x y) z."""
        column, match = self.column, PARTIAL.fullmatch(self.next().text)
        assert match
        by = unicodedata.normalize("NFKC", match["variable"])
        if by.isalpha() and len(by) > 1 and by not in GREEK.values():
            raise TextError(f"write ∂_{by[0]} with a space after it, or ∂_{by[0]}^2 for a second one", column)
        operator = Tree("d/", column, name=by)
        if order := re.sub(r"\D", "", unicodedata.normalize("NFKC", match["raised_"] or "")):
            operator = Tree("^", column, (operator, literal(int(order[:9]), column)))
        operator = self.raised(operator)
        if self.kind == "name" and self.token.text != by:
            self.operands.add(self.position)
        return operator

    def named(self) -> Tree:
        tree = self.name()
        name, column = tree.name, tree.column
        if derivative := self.foreign_derivative(name, column):
            return derivative
        is_order = name == "O" and self.kind in CLOSERS
        function = None if name in self.plain else name if is_order else functions.spelled(name)
        if function == "integral" and self.has_differential():
            return self.big(function, column)
        if function and self.kind in CLOSERS:
            return calls.call(function, self.arguments(), column)
        if function and (exponent := self.function_power()):  # sin^2(x)
            return Tree("^", column, (calls.call(function, self.arguments(), column), exponent))
        if name in functions.SPECIAL and name not in self.plain and (exponent := self.function_power()):
            return Tree("^", column, (Tree("beside", column, (tree, *self.arguments())), exponent), "first")
        if function == "integral" and self.at_factor():
            raise TextError("this integral needs its dx", column)
        if (
            function
            and (self.kind, self.ahead(1).text) in (("^", "-"), ("^", "("), ("^", "{"))
            and function in (*functions.METHODS, *functions.RECIPROCALS)
        ):
            raise TextError(
                f"write {name}(…)^k for a power, or the name of the inverse, such as atan", column
            )
        if name in functions.RESERVED or (function and self.kind in ("name", "number")):
            raise TextError(f"{name} needs its argument in brackets", column)
        tree = self.primed(tree)
        if self.kind not in ("(", "["):
            return tree
        args = self.arguments()
        if tree.name == "D" and len(args) > 1:  # Mathematica's
            return calls.call("diff", args, column)
        if tree.name == "d" and self.kind == "/" and (by := re.fullmatch(f"d({NAME})", self.ahead(1).text)):
            self.position += 2
            return calls.call("diff", [*args, Tree("name", column, name=by[1])], column)
        return Tree("beside", column, (tree, *args))

    def foreign_derivative(self, name: str, column: int) -> Tree | None:
        """Mathematica's Derivative[2][y][x], Maple's D(y)(x), and d^n/dx^n for an index n."""
        start, kinds = self.position, [self.ahead(i).kind for i in range(7)]
        if name == "d" and self.take("^"):
            order = self.atom() if self.kind in CLOSERS else self.name() if self.kind == "name" else None
            by = re.fullmatch(f"d({NAME})", self.ahead(1).text)
            if order and by and (self.kind, self.ahead(2).kind) == ("/", "^"):
                self.position += 3
                if order == (self.name() if self.kind == "name" else self.atom()):
                    return Tree("^", column, (Tree("d/", column, name=by[1]), order))
            self.position = start
        times = 0
        if name == "Derivative" and kinds == ["[", "number", "]", "[", "name", "]", "["]:
            times, self.position = int(self.ahead(1).text) if self.ahead(1).text.isdigit() else 0, start + 3
        elif name == "D" and kinds[:4] == ["(", "name", ")", "("] and self.ahead(1).text != "D":
            times = 1
        if not 0 < times <= MAX_DEPTH:
            self.position = start
            return None
        (tree,) = self.arguments()
        for _ in range(times):
            tree = Tree("d", column, (replace(tree, bracket=""),))
        return Tree("beside", column, (tree, *self.arguments()))

    def ahead(self, count: int) -> Token:
        return self.tokens[min(self.position + count, len(self.tokens) - 1)]

    def function_power(self) -> Tree | None:
        """The 2 of sin^2(x) or sin²(x). A negative one would mean the inverse as often as the reciprocal."""
        skip = int(self.kind == "^")
        if (
            self.ahead(skip).kind != ("number" if skip else "raised")
            or self.ahead(skip + 1).kind not in CLOSERS
        ):
            return None
        if not self.ahead(skip).text.isdigit():
            return None
        self.position += skip
        return self.number()

    def has_differential(self) -> bool:
        """Whether a dx lies ahead, within the present brackets, that no later integral takes."""
        depth = waiting = 0
        for token in self.tokens[self.position :]:
            depth += (token.kind in CLOSERS) - (token.kind in CLOSERS.values())
            if depth < 0 or (depth == 0 and token.kind in ("=", ",")):
                break
            if depth == 0 and token.kind in ("name", "big"):
                waiting += "integral" in (functions.spelled(token.text), _BIG.get(token.text))
                waiting -= bool(_DIFFERENTIAL.fullmatch(token.text))
                if waiting < 0:
                    return True
        return False

    def big(self, kind: str, column: int) -> Tree:
        """A sum or product, which takes the rest of its term, or an integral, which runs to its dx."""
        index, limits = self.limits() if self.take("_") else ("", [])
        if kind != "integral":
            if not limits:
                raise TextError(f"this {kind} needs its range, as in _{{k>=1}}", column)
            return calls.over(kind, self.product(), index, limits, column)
        self.integrals += 1
        body = None if self.kind == "differential" else self.sum()
        variable = self.expect("differential", "the dx of the integral").text[1:]
        self.integrals -= 1
        if body is None:  # ∫ dx f
            body = self.product(literal(1, column)) if self.kind == "/" else self.product()
        elif self.kind == "/":
            raise TextError("put the divisor before the dx, or the integral in brackets", self.column)
        if index not in ("", variable):
            raise TextError(f"the limits are for {index}, but the integral is over {variable}", column)
        if limits:
            return calls.over(kind, body, variable, limits, column)
        return Tree(kind, column, (body,), variable)

    def limits(self) -> tuple[str, list[Tree]]:
        """The index and the ends in _{k>=1}, _{k=1..n}, _{k=1}^{n}, _{d|n} or _0^x."""
        first, *rest = self.arguments() if self.kind in CLOSERS else [self.atom()]
        if rest:
            raise TextError("only one range is read here; write a sum for each index", rest[0].column)
        index, limits = (first.name, list(first.args)) if first.kind == "range" else ("", [first])
        if self.take("^"):
            limits.append(self.name() if self.kind == "name" else self.atom())
        return index, limits

    def arguments(self) -> list[Tree]:
        closer = CLOSERS[self.next().kind]
        integrals, self.integrals = self.integrals, 0
        items = [self.argument()]
        while self.take(","):
            items.append(self.argument())
        self.expect(closer)
        self.integrals = integrals
        return items

    def argument(self) -> Tree:
        """A formula, or a range such as k=1..n, k>0 or d|n."""
        first = self.sum()
        column, sign = first.column, self.kind
        if self.take(".."):
            return Tree("range", column, (first, self.sum()))
        if self.take("$"):  # Maple's x$2
            return Tree("list", column, (first, self.sum()))
        if sign in ("<", "<="):  # 0 < k <= n
            low = Tree("+", column, (first, literal(1, column))) if self.next().kind == "<" else first
            index, is_open = self.expect("name", "the index").text, self.kind == "<"
            if not (self.take("<") or self.take("<=")):
                raise self.expected("the end of the range")
            high = Tree("+", column, (self.sum(), literal(-1, column))) if is_open else self.sum()
            return Tree("range", column, (low, high), index)
        if first.kind != "name" or sign not in ("=", ">=", ">", "|"):
            return first
        self.next()
        ends = [self.sum()]
        if sign == ">":
            ends = [Tree("+", column, (ends[0], literal(1, column)))]
        elif sign == "|":
            ends = [Tree("divisors", column, (ends[0],))]
        elif sign == "=" and self.take(".."):
            ends.append(self.sum())
        return Tree("range", column, tuple(ends), first.name)
