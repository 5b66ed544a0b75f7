"""What the readers share: text out of bytes, and exact numbers out of text."""

import codecs
import re
from dataclasses import dataclass

from flint import fmpq, fmpz

from dsflint.errors import InputError
from dsflint.numbers.exact import Exact, simplest
from dsflint.numbers.kinds import Kind
from dsflint.support.headings import FRACTION, fraction_columns

Value = Exact | Kind | str

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NUMBER = re.compile(r"([-+]?)\s*([0-9]+)(?:\.0{0,2}|\s*/\s*([0-9]*[1-9][0-9]*))?")


@dataclass(frozen=True)
class Grid:
    """A table as read. Without a heading, `columns` is empty; a plain list has one column."""

    columns: list[str]
    rows: list[list[Value]]
    #: What the user should know of how it was read.
    notes: tuple[str, ...] = ()


class LineError(InputError):
    def __init__(self, number: int, reason: str) -> None:
        super().__init__(f"line {number}: {reason}")


class Unread(str):
    """A cell that is not plainly an exact number, and the line that it is on."""

    line: int

    def __new__(cls, text: str, line: int) -> "Unread":
        made = super().__new__(cls, text)
        made.line = line
        return made

    def refusal(self, reason: str = "is not a number") -> LineError:
        return LineError(self.line, f"{self[:] if len(self) < 40 else self[:30] + '…'!r} {reason}")


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:64]:  # UTF-16 without its mark
        encoding = "utf-16-le" if data[1:64:2].count(0) > data[:64:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeError:
        if encoding != "utf-8":
            raise InputError(f"it is not text, or is damaged {encoding}") from None
        text = data.decode("cp1252", "replace")  # digits are the same in every such code page
    for unseen in "\ufeff\u200b\x1a":
        text = text.replace(unseen, "")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def number(text: str) -> Exact | None:
    """A whole number or a fraction. None for any other decimal."""
    if text.isascii() and text.removeprefix("-").isdigit():
        return fmpz(int(text) if len(text) < 100 else text)
    text = text.strip().replace("−", "-").replace("–", "-")
    match = _NUMBER.fullmatch(re.sub(r"^(-?)\((.*/.*)\)$", r"\1\2", text))  # Mathematica's -(21/8)
    return match and simplest(fmpq(fmpz(match[1].strip("+") + match[2]), fmpz(match[3] or 1)))


def entry(text: str, line: int) -> Value:
    """An exact number, or else the text, which `columns.settled` reads beside the rest of its column."""
    value = None if "." in text else number(text)
    if not text:
        raise LineError(line, "a number is missing")
    return Unread(text, line) if value is None else value


def with_fractions(grid: Grid) -> Grid:
    """`grid` with a first column of fractions, if it has one of numerators and one of denominators."""
    places = fraction_columns(grid.columns)
    if places is None or 0 in places or FRACTION in grid.columns:
        return grid
    rows: list[list[Value]] = []
    for row in grid.rows:
        top, bottom = (row[k] for k in places)
        if not (isinstance(top, Exact) and isinstance(bottom, Exact) and bottom):
            raise InputError(f"the row for {row[0]} needs a numerator, and a denominator that is not 0")
        rows.append([row[0], simplest(fmpq(top) / bottom), *row[1:]])
    note = f"The coefficients are the column {grid.columns[places[0]]} over {grid.columns[places[1]]}."
    return Grid([grid.columns[0], FRACTION, *grid.columns[1:]], rows, (*grid.notes, note))


def from_tex(text: str) -> Grid:
    """A table that `writing.as_tex` wrote. A wide one is in parts, which repeat its first column."""
    bodies = re.findall(r"\\begin\{longtable\}[^\n]*\n(.*?)\\end\{longtable\}", text, re.DOTALL)
    if not bodies:
        raise InputError("it has no longtable, as one written by dsflint has")
    lines, *parts = map(_tex_rows, bodies)
    for part in parts:
        if [line[0] for line in part] != [line[0] for line in lines]:
            raise InputError("its tables differ in their first column, so they are not the parts of one")
        lines = [left + right[1:] for left, right in zip(lines, part, strict=True)]
    heading, *rows = lines or [[]]
    columns = [re.sub(r"_\{(\d+)\}|\\mathit| \$|[\\{}$]", r"\1", cell) for cell in heading]
    return Grid(columns, [list(map(cell_value, row)) for row in rows])


def _tex_rows(body: str) -> list[list[str]]:
    bare = re.sub(r"\\allowbreak(?:\{\}|\s*)|\\raggedright |\\endhead|\\hline", "", body)
    bare = re.sub(r" \\times 10\^\{(-?[0-9]+)\}", r"e\1", bare)
    lines = [re.split(r"(?<!\\)&", line) for line in bare.split(r"\tabularnewline")[:-1]]
    return [[cell.strip().strip("$").strip() for cell in line] for line in lines]


def cell_value(text: str) -> Value:
    value = number(text)
    return text.removeprefix("'") if value is None else value
