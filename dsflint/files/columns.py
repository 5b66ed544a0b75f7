"""What the cells of a column mean together: 2.24E+16 is a real number among decimals, and a loss among
whole numbers."""

import re
from collections.abc import Sequence
from dataclasses import replace

from flint import fmpz

from dsflint.files import decimals, printed
from dsflint.files.cells import Grid, Unread, Value, number
from dsflint.files.decimals import Rounded, rounded
from dsflint.numbers import kinds
from dsflint.numbers.symbols import symbolic
from dsflint.support.headings import is_error


def settled(grid: Grid, digits: int | None) -> Grid:
    """`grid` with a number in place of each `Unread`. `digits` are those of every decimal, if given."""
    places = sorted({k for row in grid.rows for k, cell in enumerate(row) if isinstance(cell, Unread)})
    real: list[Rounded] = []
    errors = [k for k in places if 1 < k < len(grid.columns) and is_error(grid.columns[k])]
    places = sorted({*places, *(k - 1 for k in errors)} - {*errors})
    for k in places:
        cells = [row[k] for row in grid.rows]
        found = _decimals(cells, digits)
        if k + 1 < len(grid.columns) and is_error(grid.columns[k + 1]):
            found |= _with_errors(grid.rows, k, digits)
        longest = max([digits or 0, *(x.digits for x in found.values())])
        rest = _exact([cell for i, cell in enumerate(cells) if isinstance(cell, Unread) and i not in found])
        for i, row in enumerate(grid.rows):
            if i in found:
                row[k] = found[i].coefficient(longest, digits)
            elif isinstance(cell := row[k], Unread):
                row[k] = rest[cell]
        real += found.values()
    names = kinds.parameters(row[k] for row in grid.rows for k in places)
    return replace(grid, notes=(*grid.notes, *decimals.note(real, digits), *printed.note(names)))


def _decimals(cells: Sequence[Value], digits: int | None) -> dict[int, Rounded]:
    """The cells that are rounded, by their place."""
    unread = {i: c for i, c in enumerate(cells) if isinstance(c, Unread) and number(c) is None}
    found = {i: x for i, cell in unread.items() if (x := rounded(cell))}
    if not found:
        return {}
    whole = {i: c for i, c in enumerate(cells) if i not in unread and isinstance(c, fmpz | Unread) and c != 0}
    if doubt := decimals.doubtful(list(found.values()), bool(whole) and not digits):
        raise unread[list(found)[doubt[0]]].refusal(doubt[1])
    place, length = decimals.in_format_of(list(found.values()))
    others = ((i, x) for i, cell in whole.items() if (x := rounded(str(cell))))
    return found | {i: x for i, x in others if x.mantissa and (x.place <= place or x.digits == length)}


def _with_errors(rows: Sequence[list[Value]], k: int, digits: int | None) -> dict[int, Rounded]:
    """The numbers of column `k` that have an error in the next column, which is then kept as text."""
    found = {}
    for i, row in enumerate(rows):
        x, error = rounded(str(row[k])), rounded(str(cell := row[k + 1]))
        if isinstance(cell, Unread) and not error:
            raise cell.refusal()
        row[k + 1] = str(cell)
        if x and error and error.mantissa:
            found[i] = replace(x, error=x.radius(digits) + abs(error.value))
    return found


def _exact(cells: Sequence[Unread]) -> dict[str, Value]:
    """Exact numbers and formulas. A lone name counts only where a formula of the column has it too."""
    found: dict[str, Value | None] = {}
    for cell in cells:
        value = number(cell)
        found[cell] = printed.constant(cell) if value is None else value
    names = kinds.parameters(found.values())
    found |= {name: symbolic.generator(name) for name in names}
    found |= {cell: printed.constant(cell, names) for cell in cells if names and found[cell] is None}
    for cell in cells:
        if found[cell] is None and re.fullmatch(r"[-+−]?[0-9][0-9.,'’\s]*", cell):
            raise cell.refusal("may have separators of thousands; write plain digits")
        if found[cell] is None:
            raise cell.refusal()
    return {text: value for text, value in found.items() if value is not None}
