"""A table as a pandas DataFrame."""

from typing import Any

from dsflint.display.page import NUMBERS, Cell, Table
from dsflint.display.render import plain
from dsflint.errors import InputError
from dsflint.numbers.exact import simplest
from dsflint.numbers.kinds import Kind
from dsflint.numbers.ordinary import ordinary


def as_frame(table: Table) -> Any:
    """The whole table, indexed by its first column. Exact numbers stay exact."""
    try:
        import pandas as pd
    except ImportError as error:
        raise InputError(f"this needs pandas ({error}): run pip install pandas") from error

    def value(cell: Cell) -> object:
        return ordinary(simplest(cell)) if isinstance(cell, (*NUMBERS, Kind)) else plain(cell)

    names, rows = list(map(plain, table.columns)), [list(map(value, row)) for row in table.rows()]
    keys: list[Any] = [row[0] for row in rows]
    if all(not isinstance(key, str) and key.denominator == 1 for key in keys):
        keys = list(map(int, keys))
    index = pd.Index(keys, name=names[0] or None)
    return pd.DataFrame([row[1:] for row in rows], index, names[1:], dtype=object)
