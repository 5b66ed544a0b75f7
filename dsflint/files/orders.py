"""The first column of a table, which counts its orders: upward or downward, in equal steps."""

from collections.abc import Sequence

from flint import fmpz

from dsflint.display.progress import Passes
from dsflint.files.cells import Grid, LineError, Value, entry
from dsflint.files.decimals import rounded
from dsflint.support.headings import order_column

#: A first column that goes in longer steps is hardly one of orders.
MOST_STEP = 24


def by_order(
    heading: list[str], rows: Sequence[tuple[int, Sequence[str]]], tracked: Passes, advice: str = ""
) -> Grid:
    """Rows of equal length, each with its line, as one row for each order from the lowest."""
    table: list[list[Value]] = []
    width = len(rows[0][1])
    for i, cells in tracked(rows):
        if len(cells) != width:
            raise LineError(
                i, f"expected {width} fields, as on line {rows[0][0]}, and found {len(cells)}{advice}"
            )
        table.append([entry(cell, i) for cell in cells])
    if width == 1:
        return Grid(heading, table)
    orders = [_order(row[0]) for row in table]
    unnamed = bool(heading) and order_column(heading) != 0
    if unnamed and None in orders and all(rounded(cells[0]) for _, cells in rows):
        note = "No column holds the orders, so the rows are counted from 0; first= changes that."
        return Grid(["n", *heading], [[fmpz(n), *row] for n, row in enumerate(table)], (note,))
    start, step = orders[0] or 0, 1
    # Any two numbers are in equal steps.
    if len(orders) > 2 and orders[1] is not None and 0 < abs(orders[1] - start) <= MOST_STEP:
        step = orders[1] - start
    for k, (n, row) in enumerate(zip(orders, table, strict=True)):
        if n != start + k * step:
            found = rows[k][1][0][:20] + (f" after {orders[k - 1]}" if k else "")
            raise LineError(rows[k][0], f"the first column should count the orders, but has {found}{advice}")
        if not isinstance(row[0], fmpz):
            row[0] = fmpz(start + k * step)
    if step < 0:
        table.reverse()
    if abs(step) == 1:
        return Grid(heading, table, ("The first column was read as descending orders.",) * (step < 0))
    low = min(start, start + (len(table) - 1) * step)
    filled: list[list[Value]] = [
        [fmpz(low + k), *[fmpz()] * (width - 1)] if k % step else table[k // abs(step)]
        for k in range((len(table) - 1) * abs(step) + 1)
    ]
    return Grid(heading, filled, (f"The orders go in steps of {abs(step)}; those between were taken as 0.",))


def _order(cell: Value) -> int | None:
    """The whole number in a cell, which may be written as 2.000e+00."""
    if isinstance(cell, str) and (x := rounded(cell)) and x.value.q == 1 and x.place <= 0:
        return int(x.value.p)
    return int(cell) if isinstance(cell, fmpz) else None
