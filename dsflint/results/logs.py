"""The self-energy as a double series."""

import operator
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, SupportsIndex, overload

from flint import fmpz

from dsflint.display import typeset
from dsflint.display.page import HEAD_ROWS, TAIL_ROWS, Cell, Page, Table
from dsflint.display.typeset import Math
from dsflint.errors import InputError, PrecisionError, unknown_word
from dsflint.numbers.exact import Exact
from dsflint.numbers.ordinary import ordinary
from dsflint.results.base import Result
from dsflint.results.own_letter import lettered
from dsflint.results.values import NO_VALUES, Assignment, Values
from dsflint.series import Series


def _ansatz(first_power: int) -> Math:
    return Math(
        "Σ = sum of C(n,k) a^n L^k,  L = log(q^2/μ^2)",
        rf"\Sigma = \sum_{{n>0}} a^n \sum_{{k={first_power}}}^n C(n,k)\,L^k,\quad L = \log(q^2/\mu^2)",
    )


@dataclass(frozen=True, repr=False)
class Logs(Result):
    """`r[n, k]` is C(n,k), the coefficient of aⁿLᵏ in Σ, and `r[n]` is order aⁿ, a polynomial in L."""

    #: Row n − 1 holds C(n,0) … C(n,n).
    _orders: Sequence[Sequence[Exact]]
    title: str
    formulas: Sequence[tuple[Math, str]] = ()
    notes: Sequence[str] = ()
    #: The parameters.
    names: Sequence[str] = ()
    #: For a theory that was given by its equations: the table of each Green function, by its name.
    _greens: Mapping[str, "Logs"] | None = None
    #: The lowest power of L: 0 in a scheme where Σ does not vanish at L = 0.
    first_power: int = 1

    @overload
    def __getitem__(self, index: tuple[SupportsIndex, SupportsIndex]) -> Exact: ...
    @overload
    def __getitem__(self, index: SupportsIndex) -> Series: ...
    @overload
    def __getitem__(self, index: str) -> "Logs": ...
    def __getitem__(self, index: Any) -> "Exact | Series | Logs":
        if self._greens and isinstance(index, str):
            if index not in self._greens:
                raise unknown_word("Green function", index, self._greens)
            return self._greens[index]
        try:
            n, k = map(operator.index, index) if isinstance(index, tuple) else (operator.index(index), None)
        except (TypeError, ValueError):
            raise InputError(f"write r[n, k] for C(n,k), or r[n] for order n, not r[{index!r}]") from None
        assert n is not None
        if not 1 <= n <= len(self):
            raise PrecisionError(f"n = {n} is outside this table, which has n = 1 to {len(self)}")
        if k is None:
            return Series(self._orders[n - 1], var="L")
        return ordinary(self._orders[n - 1][k] if 0 <= k <= n else fmpz(0))

    def __len__(self) -> int:
        return len(self._orders)

    def __iter__(self) -> Iterator[Series]:
        return (self[n + 1] for n in range(len(self)))

    @lettered
    def subs(self, values: Assignment = NO_VALUES, /, **named: object) -> "Logs":
        """The table with values for some of its parameters."""
        given = Values({**values, **named}, self.names)
        greens = self._greens and {name: table.subs(given.values) for name, table in self._greens.items()}
        return replace(
            self,
            _orders=list(map(given, self._orders)),
            _greens=greens,
            title=given.title(self.title),
            names=given.left,
        )

    def _page(self) -> Page:
        def row(i: int) -> list[Cell]:
            return [i + 1, typeset.polynomial(enumerate(self._orders[i]), "L", sys.maxsize)]

        table = Table([Math("n", "n"), "the coefficient of a^n"], len(self), row, HEAD_ROWS + TAIL_ROWS)
        notes = [*Values.note(self.names), *self.notes]
        return Page(
            self.title, [*self.formulas, (_ansatz(self.first_power), "")], table, notes, "r[n, k] is C(n,k)"
        )

    def _whole_page(self) -> Page:
        """A row n, k, C(n,k) for each coefficient."""
        rows: list[list[Cell]] = [
            [n, k, self._orders[n - 1][k]]
            for n in range(1, len(self) + 1)
            for k in range(self.first_power, n + 1)
        ]
        table = Table.of([Math(name, name) for name in ("n", "k", "C(n,k)")], rows)
        return replace(self._page(), table=table)
