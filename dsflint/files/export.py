"""A page, unabridged, as a file. docs/files.md describes the formats."""

import csv
import io
import json
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from flint import fmpq, fmpz

from dsflint.display.page import Cell, Page, Table
from dsflint.display.render import plain
from dsflint.display.typeset import Math, latex_text, to_ascii
from dsflint.errors import InputError
from dsflint.support import atomic

JSON_VERSION = 1
_NUMBERS = (int, fmpz, fmpq)


def check_target(path: str | os.PathLike[str]) -> Path:
    return atomic.check_target(path, _WRITERS)


def save(page: Page, path: str | os.PathLike[str]) -> None:
    target = check_target(path)
    with atomic.replacing(target) as stream:
        for text in _WRITERS[target.suffix.lower()](page, page.table or Table.of([], [])):
            stream.write(text.encode())


def _rows(table: Table) -> Iterator[list[Cell]]:
    return (list(table.row(i)) for i in range(table.length))


def _json(page: Page, table: Table) -> Iterator[str]:
    head = {
        "format": "dsflint",
        "version": JSON_VERSION,
        "title": page.title,
        "formulas": [[formula.text, formula.latex, label] for formula, label in page.formulas],
        "notes": list(page.notes),
        "facts": page.facts,
        "columns": list(map(plain, table.columns)),
    }
    yield json.dumps(head, indent=1, ensure_ascii=False).removesuffix("\n}") + ',\n "rows": ['
    for i, row in enumerate(_rows(table)):
        # Numbers are strings, as most JSON readers would round them.
        cells = [plain(cell) if isinstance(cell, _NUMBERS) else {"text": plain(cell)} for cell in row]
        yield f"{',' if i else ''}\n  {json.dumps(cells, ensure_ascii=False)}"
    yield "\n ]\n}\n"


def _csv(page: Page, table: Table) -> Iterator[str]:
    def line(cells: list[Cell]) -> str:
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerow(map(_inert, cells))
        return buffer.getvalue()

    yield line(list(table.columns))
    yield from map(line, _rows(table))


def _inert(cell: Cell) -> str:
    """A spreadsheet takes text that starts with = + - or @ for a formula, unless a quote precedes it."""
    text = plain(cell)
    numeric = isinstance(cell, _NUMBERS) or not text.strip("+-0123456789./eE")
    return "'" + text if text.startswith(("=", "+", "-", "@", "\t", "\r")) and not numeric else text


def _b_file(page: Page, table: Table) -> Iterator[str]:
    yield "# " + " ".join(to_ascii(page.title).split()) + "\n"
    if len(table.columns) > 2:
        yield "# columns: " + " ".join(to_ascii(plain(c)).replace(" ", "") for c in table.columns) + "\n"
    for row in _rows(table):
        if not all(isinstance(cell, _NUMBERS) for cell in row):
            raise InputError(
                "a .txt file is a b-file, for exact numbers alone; save this as .json, .csv or .tex"
            )
        yield " ".join(map(plain, row)) + "\n"


def _tex(page: Page, table: Table) -> Iterator[str]:
    def show(cell: Cell) -> str:
        if isinstance(cell, _NUMBERS):
            text = plain(cell)  # a long number may break after every tenth digit
            return "$" + "\\allowbreak\n".join(text[i : i + 10] for i in range(0, len(text), 10)) + "$"
        return f"${cell.latex}$" if isinstance(cell, Math) else latex_text(plain(cell))

    yield f"% {' '.join(to_ascii(page.title).split())}\n% Needs the packages amsmath and longtable.\n"
    count = len(table.columns)
    indexed = table.length and isinstance(table.row(0)[0], int)
    share = rf"p{{{0.84 / max(1, count - bool(indexed)):.2f}\linewidth}}"
    yield rf"\begin{{longtable}}{{{'r' * bool(indexed) + share * (count - bool(indexed))}}}" + "\n"
    yield " & ".join(map(show, table.columns)) + " \\tabularnewline \\hline\n"
    for row in _rows(table):
        yield (
            " & ".join(r"\raggedright " * (i > 0) + show(c) for i, c in enumerate(row))
            + " \\tabularnewline\n"
        )
    yield "\\end{longtable}\n"


_WRITERS: dict[str, Callable[[Page, Table], Iterator[str]]] = {
    ".json": _json,
    ".csv": _csv,
    ".tex": _tex,
    ".txt": _b_file,
}
