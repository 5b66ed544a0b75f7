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
from dsflint.files.cells import Grid, Value
from dsflint.files.writing import written
from dsflint.numbers.exact import simplest
from dsflint.numbers.kinds import Kind, foreign
from dsflint.support.stored import blank

#: Version 2 adds coefficients that are not rational. A table without any is still written as version 1.
JSON_VERSION = 2


def encoded(x: Kind) -> dict[str, object]:
    return {"text": str(x), "kind": type(x).__name__, "value": x.__getstate__()}


def decoded(cell: dict[str, object]) -> Value:
    if "kind" not in cell:
        return str(cell["text"])
    x: object = blank(str(cell["kind"]))
    if not isinstance(x, Kind):
        raise ValueError(f"{cell['kind']} is no kind of coefficient")
    x.__setstate__(cell["value"])  # type: ignore[attr-defined]
    return x


def write(page: Page, table: Table) -> Iterator[str]:
    is_rational = not foreign(page.facts.values()) and not any(map(foreign, table.rows()))
    head = {
        "format": "dsflint",
        "version": 1 if is_rational else JSON_VERSION,
        "title": page.title,
        "formulas": [[formula.text, formula.latex, label] for formula, label in page.formulas],
        "notes": [*filter(None, [page.verdict]), *page.notes],
        "facts": page.facts,
        "columns": list(map(plain, table.columns)),
    }
    yield (
        json.dumps(head, indent=1, ensure_ascii=False, default=encoded).removesuffix("\n}") + ',\n "rows": ['
    )
    for i, row in enumerate(written(table)):
        # Numbers are strings, as most JSON readers would round them.
        cells = [
            c if isinstance(c, Kind) else text if isinstance(c, NUMBERS) else {"text": text}
            for c, text in row
        ]
        yield f"{',' if i else ''}\n  {json.dumps(cells, ensure_ascii=False, default=encoded)}"
    yield "\n ]\n}\n"


def read(text: str, tracked: Passes) -> tuple[Grid, Page]:
    try:
        data = json.loads(text, parse_int=lambda digits: int(fmpz(digits)))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: {error.msg}") from None
    if data.get("format") != "dsflint":
        raise InputError('it is JSON, but has no "format": "dsflint"')
    if data.get("version") not in range(1, JSON_VERSION + 1):
        raise InputError(
            f"it is format version {data.get('version')!r}, and this dsflint reads up to {JSON_VERSION}"
        )

    def value(cell: Any) -> Value:
        return decoded(cell) if isinstance(cell, dict) else simplest(fmpq(cell))

    try:
        formulas = [(Math(str(text), str(latex)), str(label)) for text, latex, label in data["formulas"]]
        notes, facts = list(map(str, data["notes"])), dict(data["facts"])
        facts = {key: decoded(x) if isinstance(x, dict) and "kind" in x else x for key, x in facts.items()}
        grid = Grid(list(map(str, data["columns"])), [list(map(value, row)) for row in tracked(data["rows"])])
        if any(len(row) != len(grid.columns) for row in grid.rows):
            raise ValueError("a row does not match the columns")
        return grid, Page(str(data["title"]), formulas, None, notes, "r[n] is whole", facts)
    except (KeyError, TypeError, ValueError, ZeroDivisionError, OverflowError, ImportError) as error:
        raise InputError(f"it is damaged ({type(error).__name__}: {str(error)[:60]})") from None
