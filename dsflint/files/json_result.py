"""The .json file, which holds everything that a result shows."""

import json
from collections.abc import Iterator
from typing import Any

from flint import fmpq, fmpz

from dsflint.display.page import NUMBERS, Page, Table
from dsflint.display.progress import Passes
from dsflint.display.render import plain
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.files.reading import Grid, Value
from dsflint.numbers.exact import simplest

JSON_VERSION = 1


def write(page: Page, table: Table) -> Iterator[str]:
    head = {
        "format": "dsflint",
        "version": JSON_VERSION,
        "title": page.title,
        "formulas": [[formula.text, formula.latex, label] for formula, label in page.formulas],
        "notes": [*filter(None, [page.verdict]), *page.notes],
        "facts": page.facts,
        "columns": list(map(plain, table.columns)),
    }
    yield json.dumps(head, indent=1, ensure_ascii=False).removesuffix("\n}") + ',\n "rows": ['
    for i, row in enumerate(table.rows()):
        # Numbers are strings, as most JSON readers would round them.
        cells = [plain(cell) if isinstance(cell, NUMBERS) else {"text": plain(cell)} for cell in row]
        yield f"{',' if i else ''}\n  {json.dumps(cells, ensure_ascii=False)}"
    yield "\n ]\n}\n"


def read(text: str, tracked: Passes) -> tuple[Grid, Page]:
    try:
        data = json.loads(text, parse_int=lambda digits: int(fmpz(digits)))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: {error.msg}") from None
    if data.get("format") != "dsflint":
        raise InputError('it is JSON, but has no "format": "dsflint"')
    if data.get("version") != JSON_VERSION:
        raise InputError(
            f"it is format version {data.get('version')!r}, and this dsflint reads up to {JSON_VERSION}"
        )

    def value(cell: Any) -> Value:
        return str(cell["text"]) if isinstance(cell, dict) else simplest(fmpq(cell))

    try:
        formulas = [(Math(str(text), str(latex)), str(label)) for text, latex, label in data["formulas"]]
        notes, facts = list(map(str, data["notes"])), dict(data["facts"])
        grid = Grid(list(map(str, data["columns"])), [list(map(value, row)) for row in tracked(data["rows"])])
        if any(len(row) != len(grid.columns) for row in grid.rows):
            raise ValueError("a row does not match the columns")
        return grid, Page(str(data["title"]), formulas, None, notes, "r[n] is whole", facts)
    except (KeyError, TypeError, ValueError, ZeroDivisionError) as error:
        raise InputError(f"it is damaged ({type(error).__name__}: {str(error)[:60]})") from None
