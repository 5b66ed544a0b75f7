"""A table, unabridged, as CSV, a b-file or LaTeX."""

import csv
import io
from collections.abc import Iterator

from dsflint.display.page import NUMBERS, Cell, Page, Table
from dsflint.display.render import plain
from dsflint.display.typeset import Math, latex_text, to_ascii
from dsflint.errors import InputError


def as_csv(page: Page, table: Table) -> Iterator[str]:
    def line(cells: list[Cell]) -> str:
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerow(map(_inert, cells))
        return buffer.getvalue()

    yield line(list(table.columns))
    yield from map(line, table.rows())


def _inert(cell: Cell) -> str:
    """A spreadsheet takes text that starts with = + - or @ for a formula, unless a quote precedes it."""
    text = plain(cell)
    numeric = isinstance(cell, NUMBERS) or not text.strip("+-0123456789./eE")
    return "'" + text if text.startswith(("=", "+", "-", "@", "\t", "\r")) and not numeric else text


def as_b_file(page: Page, table: Table) -> Iterator[str]:
    yield "# " + " ".join(to_ascii(page.title).split()) + "\n"
    if len(table.columns) > 2:
        yield "# columns: " + " ".join(to_ascii(plain(c)).replace(" ", "") for c in table.columns) + "\n"
    for row in table.rows():
        if not all(isinstance(cell, NUMBERS) for cell in row):
            raise InputError(
                "a .txt file is a b-file, for exact numbers alone; save this as .json, .csv or .tex"
            )
        yield " ".join(map(plain, row)) + "\n"


def as_tex(page: Page, table: Table) -> Iterator[str]:
    def show(cell: Cell) -> str:
        if isinstance(cell, NUMBERS):
            text = plain(cell)  # a long number may break after every tenth digit
            return "$" + "\\allowbreak\n".join(text[i : i + 10] for i in range(0, len(text), 10)) + "$"
        return f"${cell.latex}$" if isinstance(cell, Math) else latex_text(plain(cell))

    yield f"% {' '.join(to_ascii(page.title).split())}\n% Needs the packages amsmath and longtable.\n"
    count = len(table.columns)
    indexed = table.length and isinstance(table.row(0)[0], int)
    share = rf"p{{{0.84 / max(1, count - bool(indexed)):.2f}\linewidth}}"
    yield rf"\begin{{longtable}}{{{'r' * bool(indexed) + share * (count - bool(indexed))}}}" + "\n"
    yield " & ".join(map(show, table.columns)) + " \\tabularnewline \\hline\n"
    for row in table.rows():
        yield (
            " & ".join(r"\raggedright " * (i > 0) + show(c) for i, c in enumerate(row))
            + " \\tabularnewline\n"
        )
    yield "\\end{longtable}\n"
