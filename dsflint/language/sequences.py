"""A recurrence as it is typed, such as a(n) = n*a(n-1) + 1 for n > 0, with a(0) = 1."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from flint import fmpq

from dsflint.errors import InputError, unknown_word
from dsflint.language import latex, prose, syntax, tokens
from dsflint.language.meaning import Meaning
from dsflint.language.prose import Clause
from dsflint.language.reading import Reader
from dsflint.language.tree import TextError, Tree

#: The furthest initial value, and the longest shift.
MOST_INDEX = 1000

#: Only these letters are an index. In g(x + 1) the argument is a series.
_INDEX = "[nkmijN]"
_SHIFTED = re.compile(rf"({tokens.NAME})(?<!_)(?:[(\[]|_[{{(])\s*({_INDEX})\s*[-+−]\s*\d+\s*[)\]}}]")
_RANGE = re.compile(
    rf"(?:\b(?:for(?: all)?|if|when)\s+|(?<=[,;])\s*|\s\s)\(?{_INDEX}\s*(>=|≥|>)\s*(-?\d{{1,3}})\b\)?"
)


@dataclass(frozen=True)
class TypedRecurrence:
    """Each term of the sequence `name` is a tree of kind `at`."""

    name: str
    index: str
    clause: Clause
    sides: tuple[Tree, Tree]
    #: The initial values, by their index.
    given: Mapping[int, Tree]
    #: The least value of `index` for which it is said to hold.
    since: int | None


def read(text: str, values: Mapping[str, fmpq]) -> TypedRecurrence | None:
    """The recurrence in `text`, with `values` for its parameters. None if it is an equation for a series."""
    bare = "\n".join(latex.rows(text)) if latex.is_latex(text, indices=False) else re.sub("#.*", "", text)
    for name, index in dict.fromkeys(_SHIFTED.findall(bare)):
        if name != index and (found := _read(bare, name, index, values)):
            return found
    return None


def _read(text: str, name: str, index: str, values: Mapping[str, fmpq]) -> TypedRecurrence | None:
    word = rf"(?<![^\W\d]){name}"
    text = re.sub(rf"{word}_(?:[{{(]([^{{}}()]*)[}})]|({index}|\d+))", rf"{name}(\1\2)", text)
    arguments = re.findall(rf"{word}[(\[]([^()\[\]]*)[)\]]", text)
    shifts = {re.sub(r"\s", "", x) for x in arguments if index in x}
    if len(shifts) < 2 or re.search(rf"{word}(?![\w(\[])|(?i:g\.f\b|generating)", text):
        return None
    ranges = [int(start) + (sign == ">") for sign, start in _RANGE.findall(text)]
    text = _RANGE.sub(lambda match: " " * len(match[0]), text)
    lines = list(_lines(text))
    numbers = dict(values)
    for clause, (left, right, *_) in lines:
        with clause.blamed():
            if left.kind == "name" and left.name != index:
                if left.name in numbers:
                    raise TextError("this value is given twice", left.column)
                numbers[left.name] = Meaning().number(Reader(values=numbers).read(right), {}, "a value")
    used = {n for _, sides in lines for side in sides for n in side.names()} - {name, index}
    for unused in values.keys() - used:
        raise unknown_word("parameter", unused, sorted(used))
    reader = Reader(
        values=numbers, factors=[index], dummies={d for _, s in lines for t in s for d in t.dummies()}
    )
    rules: list[tuple[Clause, tuple[Tree, Tree]]] = []
    given: dict[int, Tree] = {}
    for clause, sides in lines:
        if sides[0].kind == "name" and sides[0].name != index:
            continue
        with clause.blamed():
            *lefts, right = (reader.read(_with_terms(side, name)) for side in sides)
            if any(index in side.names() for side in sides):
                if rules or len(lefts) > 1:
                    raise TextError("only one recurrence, for one sequence, is solved", sides[0].column)
                rules.append((clause, (lefts[0], right)))
                continue
            for left in lefts:
                if (k := _place(left, name)) in given:
                    raise TextError("this value is given twice", left.column)
                given[k] = right
    if not given:
        raise InputError(f"the recurrence needs its initial values, such as {name}(0) = 1")
    return TypedRecurrence(name, index, *rules[0], given, max(ranges, default=None))


def _lines(text: str) -> Iterator[tuple[Clause, list[Tree]]]:
    for clause in prose.read(text).clauses:
        with clause.blamed():
            found = list(tokens.scan(clause.text))
            if len(found) > syntax.MAX_SYMBOLS or clause.first_terms:
                raise TextError("write the recurrence out in full, in fewer symbols", found[-1].column)
            if len(sides := syntax.parse(found)) < 2:
                raise TextError("expected '=', found the end of the line", found[-1].column)
        yield clause, sides


def _with_terms(tree: Tree, name: str) -> Tree:
    def term(t: Tree) -> Tree:
        return (
            replace(t, kind="at") if t.kind == "beside" and t.args[0].name == name and not t.args[2:] else t
        )

    return tree.rewritten(term)


def _place(term: Tree, name: str) -> int:
    """The 2 of a(2)."""
    k = Meaning().number(term.args[1], {}, "an index") if term.kind == "at" else None
    if k is None or k.q != 1 or abs(k) > MOST_INDEX:
        raise TextError(f"write an initial value as {name}(0) = 1, up to {name}({MOST_INDEX})", term.column)
    return int(k.p)
