"""The solution of the user's own equations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from dsflint.display import typeset
from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.errors import InputError, unknown_word
from dsflint.numbers.exact import Exact
from dsflint.results.base import Result
from dsflint.series import Series, leading_terms


class UnknownName(InputError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])  # without the quotes that a KeyError adds


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Result, Mapping[str, Series]):
    """A mapping from the name of each unknown to its `Series`."""

    _series: dict[str, Series]
    #: The unknown whose coefficients are tabulated on display. Files hold them all.
    _main: str
    _variable: str
    _orders: range
    _title: str
    _formulas: Sequence[Math]
    _notes: Sequence[str]

    def __getitem__(self, name: str) -> Series:
        # "gamma" finds γ, and the other way round.
        spellings = {typeset.to_ascii(key): h for key, h in self._series.items()}
        found = self._series.get(name, spellings.get(typeset.to_ascii(str(name))))
        if found is None:
            raise UnknownName(str(unknown_word("name", name, self._series)))
        return found

    def __iter__(self) -> Iterator[str]:
        return iter(self._series)

    def __len__(self) -> int:
        return len(self._series)

    def _table(self, names: Sequence[str]) -> Table:
        def row(i: int) -> list[int | Exact]:
            return [self._orders[i], *(self[name][self._orders[i]] for name in names)]

        return Table(
            [typeset.symbol("order" if "n" in self._series else "n"), *map(typeset.symbol, names)],
            len(self._orders),
            row,
        )

    def _page(self) -> Page:
        shown = list(self._formulas)
        for name, h in list(self._series.items())[:12]:
            start = leading_terms(h, 4)
            shown.append(Math(f"{name} = {start.text}", f"{typeset.symbol(name).latex} = {start.latex}"))
        return Page(
            self._title,
            [(formula, "") for formula in shown],
            self._table(list(self)),
            self._notes,
            f'r["{self._main}"][n] is whole',
            {"variable": self._variable},
            preview=self._table([self._main]),
        )
