"""`load`: a table from a file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flint import fmpq, fmpz

from dsflint.display import typeset
from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.errors import InputError, unknown_word
from dsflint.numbers import kinds
from dsflint.numbers.approximate import Approximate
from dsflint.numbers.exact import Exact, abridge, simplest, whole
from dsflint.numbers.ordinary import ordinary
from dsflint.numbers.symbols import symbolic
from dsflint.numbers.symbols.positive import Positive
from dsflint.results.base import Result
from dsflint.results.coefficients import Coefficients, Column, not_gamma
from dsflint.results.values import Values
from dsflint.series import Series
from dsflint.series.long_runs.options import Folder
from dsflint.support.headings import FRACTION, is_error
from dsflint.support.notice import notice

if TYPE_CHECKING:
    from dsflint.files.cells import Value

#: Of a list or a delimited table. A row takes about half a kilobyte while it is read.
MOST_ROWS = 3_000_000


@dataclass(frozen=True, repr=False)
class Loaded(Result):
    """A table from a file: `columns` names its columns and `rows` holds its cells.

    Where the first column counts orders, `r[n]` is the coefficient of order n, `Series(r)` is the
    series, and `r["B_n"]` (or `r.B`) is one column of several. Otherwise `r[key]` is the last number
    of the row that starts with `key`, which may be a tuple.
    """

    columns: Sequence[str]
    _rows: Sequence[Sequence["Value"]]
    _about: Page = field(compare=False)

    @cached_property
    def rows(self) -> list[list["Value"]]:
        return [list(map(ordinary, row)) for row in self._rows]

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        if "_rows" not in state:  # the first release's name
            vars(self)["_rows"] = vars(self).pop("rows")

    @cached_property
    def _counts_orders(self) -> bool:
        first = self._rows[0][0] if self._rows else None
        return isinstance(first, fmpz) and all(row[0] == first + i for i, row in enumerate(self._rows))

    def _column(self, k: int = 1) -> Column:
        values = [row[k] for row in self._rows if k < len(row)]
        numbers = [value for value in values if not isinstance(value, str)]
        if not self._counts_orders or len(numbers) < len(self._rows):
            raise InputError("this table is not one number for each order; its cells are in r.rows")
        return Column(numbers, int(str(self._rows[0][0])))

    @cached_property
    def _coefficients(self) -> Column:
        column, facts = self._column(), self._about.facts
        if self._others and "slope" not in facts and "sectors" not in facts:
            first, second = self.columns[1], self._others[0]
            notice(f'of several columns, {first} is taken; choose one, as in r["{first}"] or r["{second}"]')
        return column

    @property
    def _others(self) -> Sequence[str]:
        """The columns of numbers that play no part in `r[n]`."""
        if len(self.columns) == 4 and self.columns[1] == FRACTION:
            return ()
        return [name for name in self.columns[2:] if not is_error(name)]

    @property
    def sectors(self) -> dict[str, tuple[Exact | str, Exact | str]]:
        """The action and the power of each sector of a saved trans-series, by a name such as "γ[1]"."""
        from dsflint.files.sector_constants import constants

        found = constants(self._about).items()  # an irrational one is text
        named = {name: x if isinstance(x, str) else ordinary(simplest(x)) for name, x in found}
        labels = (name.removesuffix(" power") for name in named if name.endswith(" power"))
        return {label: (named[f"{label} action"], named[f"{label} power"]) for label in labels}

    def __getitem__(self, key: Any) -> Any:
        if self._counts_orders and not isinstance(key, str | tuple):
            return self._coefficients[key]
        names = [typeset.to_ascii(name) for name in self.columns]
        if self._counts_orders and isinstance(key, str):
            if typeset.to_ascii(key) not in names:
                raise unknown_word("column", key, self.columns)
            column = self._column(names.index(typeset.to_ascii(key)))
            variable = self._variable
            return self._assuming(Series(column, var=variable)) if isinstance(variable, str) else column
        start = list(key) if isinstance(key, tuple) else [key]
        for row in self._rows:
            if list(map(ordinary, row[: len(start)])) == start:
                return ordinary(next((cell for cell in reversed(row) if not isinstance(cell, str)), row[-1]))
        raise InputError(f"no row starts with {key!r}")

    def __getattr__(self, name: str) -> Column:
        stems = [column.split("_")[0] for column in vars(self).get("columns", ())]
        if name not in stems[1:]:
            raise AttributeError(f"this table has no {name!r}")
        return self._column(stems.index(name, 1))

    def subs(self, values: Mapping[object, object] = {}, /, **named: object) -> "Loaded":
        """The table with values for some of its parameters."""
        cells = [*self._about.facts.values(), *(cell for row in self._rows for cell in row)]
        given = symbolic.read_values({**values, **named}, kinds.parameters(cells))
        listed = ", ".join(f"{name} = {abridge(x)}" for name, x in given.items())
        facts = {key: _fact(kinds.substituted(x, given)) for key, x in self._about.facts.items()}
        rows = [[kinds.substituted(cell, given) for cell in row] for row in self._rows]
        notes = [note for note in self._about.notes if not note.startswith("Parameter")]
        notes += Values.note(kinds.parameters(cell for row in rows for cell in row))
        about = replace(self._about, title=f"{self._about.title}, at {listed}", facts=facts, notes=notes)
        return replace(self, _rows=rows, _about=about)

    @property
    def _variable(self) -> object:
        return self._about.facts.get("variable")

    @property
    def modulus(self) -> int | None:
        """The prime, if a .json file says that it holds residues."""
        given = self._about.facts.get("modulus")
        return whole(given, "modulus") if given else None

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Exact]:
        return iter(self._coefficients)

    def _assuming(self, h: Series) -> Series:
        """h, a new series of this table, made to refuse values at which a saved root is not positive."""
        h._node.assumed = [x for x in self._about.facts.values() if isinstance(x, Positive)]
        return h

    def _as_series(self) -> Series:
        h = self._assuming(self._coefficients._as_series())
        if not self.sectors or self.columns[1] == "series":  # a lone sector stands for its .series
            return h
        _, power = next(iter(self.sectors.values()))
        return h * Series([0, 1]) ** fmpq(str(power))

    def _which_series(self) -> list[str]:
        is_real = any(isinstance(row[1], Approximate) for row in self._rows)
        limit = "The coefficients are rounded, and their errors limit the digits of this answer."
        return [*self._which_column(), *[limit] * is_real]

    def _which_column(self) -> list[str]:
        if self._others:
            first, second = self.columns[1], self._others[0]
            return [
                f'The series is the column {first}. For another, load the table and give its ["{second}"].'
            ]
        return [not_gamma(self.columns[1])] if "slope" in self._about.facts else []

    @property
    def gamma(self) -> Series:
        """γ(a), for the G_n in a .json file. The other formats do not record the normalisation."""
        facts = self._about.facts
        if "slope" not in facts:
            names = [name for name in map(typeset.to_ascii, self.columns) if name.split("_")[0] == "gamma"]
            if names:
                return Series(self[names[0]])
            raise InputError("only a .json file of G_n says how they are normalised; Series(r) is Σ r[n] aⁿ")
        slope = symbolic.coefficient(facts["slope"], "slope")
        return Coefficients(self._coefficients.values, title="", slope=slope, modulus=self.modulus).gamma

    def _page(self) -> Page:
        headings = [Math(name, name) if name in ("n", "c_n") else name for name in self.columns]
        table = Table(headings, len(self._rows), self._rows.__getitem__)
        notes = list(self._about.notes)
        if any(re.search(r"\br(\[|\.(?!subs)\w)", note) for note in notes):
            notes.append("These notes speak of the result that was saved. This is its table: see r.columns.")
        return replace(self._about, table=table, notes=notes, verbatim=not self._about.formulas)


def _fact(x: object) -> object:
    return str(x) if isinstance(x, fmpz | fmpq) else x


def load(
    path: Folder, *, first: int | None = None, digits: int | None = None, most_rows: int = MOST_ROWS
) -> Loaded:
    """A table that dsflint saved, or a list of coefficients from elsewhere.

    It reads .json, .csv, .tex, .m and .gp files, OEIS b-files, and lists with a number a line, with commas
    or semicolons, in braces, or printed as a series. `r[n]` is the coefficient of order n, and `Series(r)`
    is the series. A decimal is a real coefficient, known to its last digit or to an error as in 6.737(159).

    first: the order of the first number, if not the file's own index, or 0 for a plain list
    digits: the significant digits of every decimal, if not those written, as when final zeros were dropped
    most_rows: a longer list or delimited table is refused

    >>> import dsflint, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dsflint.scalar.series(5).save(f"{folder}/b051862.txt")
    ...     load(f"{folder}/b051862.txt")[4]
    20241
    """
    from dsflint.files import formats

    digits = None if digits is None else whole(digits, "digits", 1, 10**6)
    grid, about = formats.read(path, whole(most_rows, "most_rows"), digits)
    columns, rows = grid.columns, grid.rows
    if rows and len(rows[0]) == 1:
        columns, rows = ["n", *(columns or ["c_n"])], [[fmpz(i), *row] for i, row in enumerate(rows)]
    extra = len(rows[0]) - 2 if rows else 0
    table = Loaded(columns or ["n", "c_n", *(f"c{k + 2}_n" for k in range(extra))], rows, about)
    if first is None:
        return table
    notes = [note for note in about.notes if "first=" not in note]
    facts = {key: x for key, x in about.facts.items() if key != "sectors"}  # their powers are overruled
    table = replace(table, _about=replace(about, notes=notes, facts=facts))
    start = whole(first, "first", least=-(10**9))
    table._column()
    return replace(table, _rows=[[fmpz(start + i), *row[1:]] for i, row in enumerate(rows)])
