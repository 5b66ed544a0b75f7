"""What a result shows, apart from how it is drawn."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self, TypeAlias

from flint import fmpq, fmpz

from dsflint.display.typeset import Math
from dsflint.numbers.exact import Exact
from dsflint.numbers.kinds import Kind
from dsflint.support.stored import Stored

NUMBERS = (int, fmpz, fmpq)
HEAD_ROWS = 10
TAIL_ROWS = 3
MOST_ROWS = 30


@dataclass(frozen=True)
class Drawing:
    """A picture in a cell: lines of text for a terminal, SVG for a notebook, a name for files."""

    text: str
    svg: str
    name: str


@dataclass(frozen=True)
class Illustrated(Math):
    """A formula that a notebook shows with pictures in it."""

    html: str


class Numeral(str):
    """Text that stands for `value`: a number with all its digits, or None where there is no number."""

    value: object

    def __new__(cls, text: str, value: object = None) -> Self:
        numeral = super().__new__(cls, text)
        numeral.value = value
        return numeral


@dataclass(frozen=True)
class Valued(Math):
    """A formula that stands for the number `value`."""

    value: object


#: Exact numbers are abridged on display and whole in files. In a str, symbols such as G_n are typeset.
Cell: TypeAlias = str | int | Exact | Kind | Math | Drawing


@dataclass(frozen=True)
class Table:
    """Rows are made on demand, so that showing a table of any length is cheap."""

    columns: Sequence[str | Math]
    length: int
    row: Callable[[int], Sequence[Cell]]
    #: A longer table shows only its head and its tail.
    most_rows: int = MOST_ROWS
    #: Formulas to display under some rows, by the row's number from 0.
    under: Mapping[int, Sequence[Math]] = field(default_factory=dict)

    @classmethod
    def of(cls, columns: Sequence[str | Math], rows: Sequence[Sequence[Cell]]) -> "Table":
        """A short table, all of whose rows are shown."""
        return cls(columns, len(rows), rows.__getitem__, most_rows=200)

    def rows(self) -> Iterator[list[Cell]]:
        return (list(self.row(i)) for i in range(self.length))

    def shown(self, full: bool) -> list[int | None]:
        """The numbers of the rows to display, with None in the place of those left out."""
        if full or self.length <= self.most_rows:
            return list(range(self.length))
        return [*range(HEAD_ROWS), None, *range(self.length - TAIL_ROWS, self.length)]


@dataclass(frozen=True)
class Page(Stored):
    """A title, then formulas (each with a label such as "(53)", or ""), a table, and notes."""

    title: str
    formulas: Sequence[tuple[Math, str]] = ()
    table: Table | None = None
    notes: Sequence[str] = ()
    #: How to get at what the display leaves out, such as "r[n] is G_n". Shown only if something is.
    access: str = ""
    #: Plain JSON values that a saved file needs, beside the table, to rebuild the result.
    facts: dict[str, object] = field(default_factory=dict)
    #: A narrower table to display, where `table` has more columns than would fit.
    preview: Table | None = None
    #: The answer in a sentence, shown before all else.
    verdict: str = ""
    #: Whether the text is a user's, such as a file's name and headings, and so must not be typeset.
    verbatim: bool = False
    #: The variable that holds the result. Notes are written with r.
    name: str = "r"
