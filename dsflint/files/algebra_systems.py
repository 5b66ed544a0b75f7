"""The .m and .gp files: comments, then one list that Mathematica or PARI/GP evaluates.

The last comment is for `load`: the head of a .json file, whose facts also say what each atom stands for.
"""

import itertools
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import quote, unquote

from flint import fmpz

from dsflint.display.frames import spelled
from dsflint.display.page import NUMBERS, Cell, Numeral, Page, Table
from dsflint.display.progress import Passes
from dsflint.display.typeset import to_ascii
from dsflint.errors import InputError
from dsflint.files import decimals, json_result, printed, sector_constants
from dsflint.files.cells import Grid, LineError, Value, number
from dsflint.files.dialects import GP, SUFFIX, Dialect
from dsflint.files.writing import written
from dsflint.numbers.algebraic.surds import in_one_field
from dsflint.numbers.approximate import Approximate
from dsflint.numbers.exact import read_number
from dsflint.numbers.kinds import Kind
from dsflint.numbers.symbols import symbolic

VERSION = 1
_MARK = re.compile(r"(?m)^(?:\(\*|\\\\)\s*dsflint for (?:Mathematica|PARI/GP), version (\w+)")
NO_NUMBERS = "a .m or .gp file is a list of numbers, and this result has none; save it as .json, .csv or .tex"
_HEAD = re.compile(r"(?m)^(?:\(\*|\\\\)\s*For dsflint.load: (\{.*\})")
_LAYOUTS = {
    "series": "the coefficients {1}, from {0} = {first}",
    "columns": "a list of coefficients for each of {rest}, from {0} = {first}",
    "triangle": "a list for each {0} from {first}, of {2} for {1} from 1 to {0}",
    "rows": "a list of rows, each of {0}, {rest}",
}
#: gp cannot parse a sum of many thousand terms, so each run of 500 gets brackets.
_RUN = re.compile(r"(?: [-+] [^ ()]+(?= )){1,499}( [-+] [^ ()]+(?= ))?")
#: A real number of which only the size is known.
_ZERO = re.compile(r"0\.e(-?[0-9]+)|0``(-?[0-9]+)")


def _inert(text: str, also: str = "") -> str:
    """`text` in ASCII, with %-codes for all that could end a comment or start an escape."""
    unsafe = rf"[^ -~]|[%\\{also}]|(?<=\()\*|\*(?=\))"
    return re.sub(unsafe, lambda match: quote(match[0], "", errors="replace"), text)


class _Speller:
    """Cells in one dialect. It keeps the text of each atom that they have needed."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect, self.atoms, self.names = dialect, dict[Kind, str](), dict[str, Kind]()

    def atom(self, x: Kind) -> str:
        if x not in self.atoms:
            name, text = self.dialect.atom(x)
            name = name.replace("#", str(len(self.names) + 1))
            while name and self.names.setdefault(name, x) != x:
                name += SUFFIX
            self.atoms[x] = text.replace("@", name)
        return self.atoms[x]

    def real(self, text: str) -> str:
        digits, _, power = text.partition("e")
        if digits == "0" and power and self.dialect is not GP:  # only its size is known
            return f"0``{-int(power)}"
        return digits + "." * ("." not in digits) + (power and f"{self.dialect.exponent}{int(power)}")

    def __call__(self, cell: Cell, text: str) -> str:
        x: Any = getattr(cell, "value", spelled(cell) if isinstance(cell, str) else cell)
        if hasattr(x, "free_symbols"):
            with suppress(InputError):  # any other formula stays text
                x = symbolic.coefficient(x, "a cell")
        if isinstance(x, Approximate):
            return self.real(x.ball().str(x.digits, radius=False))
        if isinstance(x, Kind):
            return _RUN.sub(lambda run: f" + (0{run[0]})" if run[1] else run[0], x.in_atoms(self.atom))
        if isinstance(x, NUMBERS):
            return text if x is cell else str(x)
        if hasattr(x, "imag") and not isinstance(spelled(text), str):
            parts = re.sub(r"[0-9.]+(e[-+]?[0-9]+)?", lambda match: self.real(match[0]), text)
            return parts.replace("i", "*I")
        return '"{}"'.format(_inert(to_ascii(text), '"'))


def write(dialect: Dialect, page: Page, table: Table) -> Iterator[str]:
    spell, rows = _Speller(dialect), []
    # gp cannot combine the Mods of different fields, so the series of one solution share a field.
    is_shared = dialect is GP and "variable" in page.facts and "sectors" not in page.facts
    joint = in_one_field([x for row in table.rows() for x in row]) if is_shared else {}
    for cells in written(table):
        row = [(joint.get(x, x) if isinstance(x, Kind) else x, text) for x, text in cells]
        # A coupling is exact, even if it was typed as a decimal.
        key = read_number(row[0][1].split(" (")[0]) if isinstance(row[0][0], Numeral) else None
        rows.append([spell(*row[0]) if key is None else str(key), *itertools.starmap(spell, row[1:])])
    if all(cell.startswith('"') for row in rows for cell in row[1:]):
        raise InputError(NO_NUMBERS)
    head = json.loads("".join(json_result.write(replace(page, formulas=()), Table.of(table.columns, []))))
    layout, first, items = _arranged(head["columns"], rows)
    atoms = [[text, json_result.encoded(x)] for x, text in spell.atoms.items()]
    head |= {"layout": layout, "first": first, "atoms": atoms}
    gives = _LAYOUTS[layout].format(*head["columns"], rest=", ".join(head["columns"][1:]), first=first)
    said = [
        f"dsflint for {dialect.name}, version {VERSION}",
        page.title,
        *(formula.text for formula, _ in page.formulas),
        f"{dialect.command} gives {gives}.",
        *(f"{name} = {x}" for name, x in sector_constants.constants(page).items()),
        *_legend(spell.names),
    ]
    stated = _inert(json.dumps(head, ensure_ascii=False), "'")
    for line in *(_inert(to_ascii(line)) for line in said), f"For dsflint.load: {stated}":
        yield (
            dialect.comment.replace("@", line.replace('"', "'")) + "\n"
        )  # " starts a string for some readers
    lines = (x if isinstance(x, str) else dialect.inner.replace("@", ", ".join(x)) for x in items)
    yield dialect.outer.replace("@", ",\n".join(lines)) + "\n"


def _arranged(columns: list[str], rows: list[list[str]]) -> tuple[str, int, list[Any]]:
    """The layout that suits a table, its first order, and the items of the list."""
    first = int(rows[0][0]) if columns[0] == "n" else 0
    if columns[0] == "n" and all(row[0] == str(n) for n, row in enumerate(rows, first)):
        series = list(zip(*rows, strict=True))[1:]
        return ("columns", first, series) if series[1:] else ("series", first, list(series[0]))
    groups = [[row[-1] for row in group] for _, group in itertools.groupby(rows, lambda row: row[0])]
    if len(columns) == 3 and [row[:2] for row in rows] == [
        [str(n), str(k + 1)] for n in range(first, first + len(groups)) for k in range(n)
    ]:
        return "triangle", first, groups
    return "rows", 0, rows


def _legend(names: Mapping[str, Kind]) -> Iterator[str]:
    """What the variables stand for, where their names do not say."""
    for name, x in names.items():
        if hasattr(x, "definition"):
            yield f"{name} is exact, as a Mod. For numbers: subst(liftall(v), '{name}, {x.definition()[1]})"
        elif name == "gamma_E" or not x.parameters:
            value = str(x).replace("pi", "Pi").replace("γ_E", "Euler")
            yield f"{name} is a variable, as gp would round {value}. For numbers: subst(v, '{name}, {value})"
        elif name != to_ascii(str(x)) and not name.startswith("\\"):
            yield f"{name} is the parameter {x}."


def is_ours(text: str) -> bool:
    return "dsflint" in text and bool(_MARK.search(text) or _HEAD.search(text))


def read(text: str, most_rows: int, tracked: Passes) -> tuple[Grid, Page]:
    """A file that `is_ours`."""
    text = text.replace("\xa0", " ")
    try:
        if (version := _MARK.findall(text)[0]) != str(VERSION):
            raise InputError(f"it is format version {version}, and this dsflint reads up to {VERSION}")
        head = json.loads(stated := unquote(_HEAD.findall(text)[0].replace("'", '"')))
        grid, about = json_result.read(stated, Passes(lambda _: None, 1))
        items = _items(text, {atom: json_result.decoded(x) for atom, x in head["atoms"]}, tracked)
        orders = map(fmpz, itertools.count(head["first"]))
        match head["layout"]:
            case "series":
                rows = [[next(orders), x] for x in items]
            case "columns":
                rows = [[next(orders), *row] for row in zip(*items, strict=True)]
            case "triangle":
                rows = [[n, fmpz(k), x] for n, xs in zip(orders, items) for k, x in enumerate(xs, 1)]  # noqa: B905
            case _:
                rows = list(map(list, items))
        if not rows or any(len(row) != len(grid.columns) or list in map(type, row) for row in rows):
            raise ValueError
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, RecursionError):
        raise InputError("it is damaged: its list is cut short, or is not as its comments say") from None
    if len(rows) > most_rows:
        raise InputError(f"it has more than {most_rows:,} rows; raise most_rows=")
    return replace(grid, rows=rows), about


def _items(text: str, atoms: Mapping[str, Value], tracked: Passes) -> list[Any]:
    """The nested lists in `text`. With a number for each cell, and square brackets, they are JSON."""
    names = {atom: f"atom{k}" for k, atom in enumerate(sorted(atoms, key=len, reverse=True))}
    any_atom = "|".join(['"[^"]*"', *(rf"(?<!\w){re.escape(atom)}(?!\w)" for atom in names)])
    text = re.sub(r"(?m)^\s*?(\\\\.*|\(\*.*\*\))", lambda match: "\n" * match[0].count("\n"), text)
    text = re.sub(any_atom, lambda match: names.get(match[0], match[0]), text)
    known, cell = {names[atom]: x for atom, x in atoms.items()}, re.compile(r'"[^"]*"|[^][{},"\s][^][{},"]*')
    found = list(cell.finditer(text := text.rstrip().removesuffix(";")))
    values = []
    for match in tracked(found):
        try:
            values.append(_value(match[0].strip(), known))
        except (InputError, ZeroDivisionError):
            line = text.count("\n", 0, match.start()) + 1
            raise LineError(line, f"{match[0].strip()[:30]!r} is not a number") from None
    outline = re.sub(r"^\s*\{\s*(\[.*\])\s*\}$", r"\1", cell.sub("0", text), flags=re.DOTALL)
    each = iter(values)
    return list(json.loads(outline.replace("{", "[").replace("}", "]"), parse_int=lambda _: next(each)))


def _value(text: str, known: Mapping[str, Value]) -> Any:
    if text.startswith('"'):
        return unquote(text[1:-1])
    if zero := _ZERO.fullmatch(text):
        text = f"0 ± 1e{zero[1] or -int(zero[2])}"
    if "." in text and text.endswith("*I"):  # a complex number is text, as in the other formats
        return re.sub(r"\.(?![0-9])", "", text).replace("*^", "e").replace("*I", "i")
    if re.search("[.±]", text):
        if not (x := decimals.rounded(text)):
            raise InputError(text)
        return x.coefficient(x.digits, x.digits)
    return printed.in_names(text, known) if (exact := number(text)) is None else exact
