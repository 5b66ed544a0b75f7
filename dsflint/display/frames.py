"""A table as a pandas DataFrame."""

import re
import sys
from typing import Any

from flint import fmpq, fmpz

from dsflint.display.page import NUMBERS, Cell, Numeral, Table, Valued
from dsflint.display.render import plain
from dsflint.errors import InputError
from dsflint.numbers.exact import read_number, simplest
from dsflint.numbers.kinds import Kind
from dsflint.numbers.ordinary import ordinary

_RATIONAL = re.compile(r"-?[0-9]+(/[1-9][0-9]*)?")
_DECIMAL = r"[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]{1,5})?"
_INEXACT = re.compile(rf"(-?{_DECIMAL})(?: ?([-+]) ?({_DECIMAL})i)?")


def spelled(text: str) -> object:
    """The number that `text` spells: exact, or for a decimal an mpf or mpc. Other text stays as it is.

    >>> spelled("-1/3"), float(spelled("2.5e-3")), spelled("(53)")
    (-1/3, 0.0025, '(53)')
    """
    if _RATIONAL.fullmatch(text):
        return ordinary(simplest(fmpq(text)))
    if not (match := _INEXACT.fullmatch(text)):
        return text
    from mpmath.libmp import from_rational

    from dsflint.numbers.inexact import from_parts

    parts = [match[1], match[2] + match[3]] if match[2] else [match[1]]
    # A short decimal is to equal the float that is written alike.
    bits = sys.float_info.mant_dig if len(text) <= sys.float_info.dig else 4 * len(text)
    exact = [fmpq(read_number(part) or 0) for part in parts]
    return from_parts(*(from_rational(int(x.p), int(x.q), bits, "n") for x in exact))


def _value(cell: Cell) -> object:
    if isinstance(cell, Numeral | Valued):
        return cell.value
    return ordinary(simplest(cell)) if isinstance(cell, (*NUMBERS, Kind)) else spelled(plain(cell))


def as_frame(table: Table) -> Any:
    """The whole table, indexed by its first column. Exact numbers stay exact, and others keep every digit."""
    try:
        import pandas as pd
    except ImportError as error:
        raise InputError(f"this needs pandas ({error}): run pip install pandas") from error

    names, rows = list(map(plain, table.columns)), [list(map(_value, row)) for row in table.rows()]
    keys = [row[0] for row in rows]
    orders = [int(key) for key in keys if isinstance(key, fmpz)]
    index = pd.Index(orders if len(orders) == len(keys) else keys, name=names[0] or None)
    return pd.DataFrame([row[1:] for row in rows], index, names[1:], dtype=object)
