"""A formula as a tree, and the error that points into its text."""

import contextlib
import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from flint import fmpq

from dsflint.errors import InputError
from dsflint.support.stored import Stored


@dataclass(frozen=True)
class Tree(Stored, stored_as="Syntax"):
    """A node of a formula.

    kind           meaning
    number         `value`
    name           `name`
    call           the function `name` of args
    + *            a sum or product of args
    neg inv        −args[0], 1/args[0]
    ^              args[0] to the power args[1]; until it is read, `name` is "first" in Γ²(x)
    d              the derivative of args[0]; `name` is the variable, where that was written
    at             args[0] with args[1] in the place of the variable
    integral       ∫ args[0] d`name`, from 0 to the variable or to args[1]
    sum product    of args[0], with the index `name` from args[1] to args[2] or without end;
                   args[1] may be of kind `divisors`
    apply          the operator args[0] on args[1]. An operator is made of d/ and θ, by + * neg and ^

    `reading` removes the kind `beside`, args[0](args[1], …), which may be a product or an application.
    The kinds `list` and `range` stand only among the arguments of a call that is being parsed.
    """

    kind: str
    column: int = field(compare=False)
    args: tuple["Tree", ...] = ()
    name: str = ""
    value: fmpq | None = None
    #: The bracket that stood around it, if one did.
    bracket: str = field(default="", compare=False)
    #: Whether this factor followed the last with no sign between them.
    tight: bool = field(default=False, compare=False)

    def walk(self) -> Iterator["Tree"]:
        """Every node, from the left."""
        stack = [self]
        while stack:
            yield stack[-1]
            stack += reversed(stack.pop().args)

    def names(self) -> list[str]:
        """Each name, as often as it occurs."""
        return [t.name for t in self.walk() if t.kind == "name"]

    def reach(self) -> int:
        """About the highest order at which a new term can enter: powers multiply, and factors add."""
        inner = [t.reach() for t in self.args]
        if self.kind == "^":
            return inner[0] * max((int(t.value.ceil()) for t in self.args[1].walk() if t.value), default=1)
        if self.kind in ("sum", "product"):
            limits = [int(t.value.ceil()) for limit in self.args[1:] for t in limit.walk() if t.value]
            return inner[0] * max(limits, default=1)
        return sum(inner) if self.kind == "*" else max(inner, default=int(self.kind == "name"))

    def substituted(self, meant: Mapping[str, "Tree"], column: int | None = None) -> "Tree":
        """With a formula, in brackets, for each of some names. The other nodes may be moved to `column`."""
        if self.kind == "name" and self.name in meant:
            return replace(meant[self.name], bracket="(")
        is_product = self.kind == "beside" and self.args[0].name in meant
        return replace(
            self,
            kind="*" if is_product else self.kind,
            args=tuple(t.substituted(meant, column) for t in self.args),
            column=self.column if column is None else column,
        )

    def rewritten(self, change: Callable[["Tree"], "Tree"]) -> "Tree":
        """With `change` made to every node, from the leaves up."""
        args = tuple(t.rewritten(change) for t in self.args)
        return change(self if all(map(operator.is_, args, self.args)) else replace(self, args=args))

    def calls(self, function: str) -> list["Tree"]:
        return [t for t in self.walk() if t.kind == "call" and t.name == function]

    def dummies(self) -> set[str]:
        """The indices of its sums and products, and the variables of its definite integrals."""
        return {
            t.name
            for t in self.walk()
            if t.kind in ("sum", "product") or (t.kind == "integral" and len(t.args) == 2)
        }


def literal(value: int | fmpq, column: int) -> Tree:
    """The tree of any rational number. Those of kind `number` are not negative."""
    size = Tree("number", column, value=abs(fmpq(value)))
    return Tree("neg", column, (size,)) if value < 0 else size


class Respelled(str):
    """Text that was made from `source`. `places` has the offset there of each of its characters."""

    source: str
    places: Sequence[int]

    def __new__(cls, text: str, source: str, places: Sequence[int]) -> Self:
        made = super().__new__(cls, text)
        made.source, made.places = source, places
        return made


class TextError(InputError):
    """A mistake at one column of a line."""

    def __init__(self, reason: str, column: int) -> None:
        super().__init__(reason, column)
        self.reason, self.column = reason, column

    def pointing(self, line: str, place: str | int, shown: bool = True) -> InputError:
        """This error at `place`, a name or a line's number, and if `shown` with a caret under the column."""
        column = self.column
        if isinstance(line, Respelled):
            ends = [*line.places, line.places[-1] + 1]
            line, column, place = (
                line.source,
                ends[min(column, len(line))],
                1 if isinstance(place, int) else place,
            )
        if isinstance(place, int):
            *above, before = line[:column].split("\n")
            line, column, place = line.split("\n")[len(above)], len(before), f"line {place + len(above)}"
        start = max(0, column - 50)
        excerpt = re.sub(r"[\s\a\b]", " ", line[start : start + 72])
        caret = f"\n    {excerpt}\n    {' ' * (column - start)}^"
        return InputError(f"{place}, column {column + 1}: {self.reason}{caret * shown}")


@contextlib.contextmanager
def pointing(line: str, place: str | int) -> Iterator[None]:
    """Show the line in any `TextError` that is raised."""
    try:
        yield
    except TextError as error:
        raise error.pointing(line, place) from None
