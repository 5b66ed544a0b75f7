"""The action and the power of each sector of a trans-series, in the formats that have no `facts`.

Each is a constant with a name such as "γ[1] power". A .txt or .tex file has a comment for it. A .csv file,
which has no comments, has a further column.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypedDict, cast

from flint import fmpq

from dsflint.display.page import Page, Table
from dsflint.display.typeset import to_ascii
from dsflint.errors import InputError
from dsflint.files.cells import Grid, number

_LABEL = r"(\w+)\[((?:\d+(?:, \d+)*)?)\]"
_NAME = re.compile(rf"{_LABEL} (action|power)")
_COMMENT = re.compile(rf"^[#%] ({_NAME.pattern}) = (.*)$", re.MULTILINE)
_IRRATIONAL = re.compile(r"sqrt\(|\^\(1/|\b(i|ρ|rho)\b")
_PERTURBATIVE = re.compile(r".+\[[0, ]*\]")
_NO_POWER = "The file does not say which power of the variable each sector starts at; first= sets it."


class _Sector(TypedDict):
    unknown: str
    index: list[int]
    action: str
    power: str


def constants(page: Page) -> dict[str, fmpq | str]:
    """The action and the power of each sector that `page` lists, by name. An irrational one is text."""
    listed = cast(list[_Sector], page.facts.get("sectors", []))
    try:
        return {
            f"{x['unknown']}{x['index']} {key}": value if _IRRATIONAL.search(value) else fmpq(value)
            for x in listed
            for key, value in (("action", x["action"]), ("power", x["power"]))
        }
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        raise InputError("its list of sectors is damaged: each needs an action and a power") from None


def as_comments(page: Page, mark: str) -> Iterator[str]:
    return (f"{mark} {to_ascii(name)} = {to_ascii(str(x))}\n" for name, x in constants(page).items())


def as_columns(page: Page, table: Table) -> Table:
    if not (named := constants(page)):
        return table
    return replace(table, columns=[*table.columns, *named], row=lambda i: [*table.row(i), *named.values()])


def taken_from(grid: Grid, text: str) -> tuple[Grid, dict[str, object]]:
    """`grid` without the columns of constants, and the facts that those or the comments in `text` state."""
    if len(grid.columns) < 2 or not grid.rows:
        return grid, {}
    width = next((k for k, name in enumerate(grid.columns) if _NAME.fullmatch(name)), len(grid.columns))
    if any(row[width:] != grid.rows[0][width:] for row in grid.rows[1:] if len(row) > width):
        raise InputError("the action or the power of a sector differs from row to row")
    named = dict(zip(grid.columns[width:], map(str, grid.rows[0][width:]), strict=True))
    if named:
        grid = replace(grid, columns=grid.columns[:width], rows=[row[:width] for row in grid.rows])
    elif "] power = " in text:
        named = {match[1]: match[5] for match in _COMMENT.finditer(text)}
    elif _PERTURBATIVE.fullmatch(grid.columns[1]):
        grid = replace(grid, notes=(*grid.notes, _NO_POWER))
    return grid, {"sectors": _listed(named)} if named else {}


def _listed(named: Mapping[str, str]) -> list[dict[str, object]]:
    """The inverse of `constants`."""
    sectors: dict[tuple[str, str], dict[str, object]] = {}
    for name, text in named.items():
        if not (match := _NAME.fullmatch(name)) or (value := number(text)) is None:
            raise InputError(f"{name!r} should be the action or the power of a sector, and a rational")
        unknown, index, key = match.groups()
        label: dict[str, object] = {"unknown": unknown, "index": list(map(int, re.findall(r"\d+", index)))}
        sectors.setdefault((unknown, index), label)[key] = str(value)
    return list(sectors.values())
