"""A table of the coefficients of γ(a), in the paper's normalisation."""

import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, SupportsIndex, overload

from flint import fmpq

from dsflint.display import typeset
from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.errors import InputError, PrecisionError
from dsflint.numbers.exact import Exact
from dsflint.numbers.kinds import Coefficient, Kind, in_field
from dsflint.numbers.ordinary import ordinary
from dsflint.pickles import Stored
from dsflint.results.base import Result
from dsflint.results.values import Values
from dsflint.series import Series, rescaled


@dataclass(frozen=True, repr=False)
class Column(Stored):
    """The numbers c[first], c[first + 1], …, indexed by their order. A slice keeps that indexing."""

    values: Sequence[Coefficient]
    first: int = 1

    @overload
    def __getitem__(self, n: SupportsIndex) -> Exact: ...
    @overload
    def __getitem__(self, n: slice) -> list[Exact]: ...
    def __getitem__(self, n: SupportsIndex | slice) -> Exact | list[Exact]:
        stop = self.first + len(self.values)
        if isinstance(n, slice):
            ends = (self.first if n.start is None else n.start, stop if n.stop is None else n.stop)
            return [self[k] for k in range(*ends, n.step or 1)]
        if not self.first <= (n := operator.index(n)) < stop:
            raise PrecisionError(f"n = {n} is outside this table, which has n = {self.first} to {stop - 1}")
        found: Exact = ordinary(self.values[n - self.first])
        return found

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[Exact]:
        return map(ordinary, self.values)

    def __reversed__(self) -> Iterator[Exact]:
        return map(ordinary, reversed(self.values))

    def __repr__(self) -> str:
        shown = [typeset.number(c, 30).text for c in self.values[:6]] + ["…"] * (len(self) > 6)
        return typeset.printable(f"[{', '.join(shown)}] for n = {self.first} to {self.first + len(self) - 1}")

    def _as_series(self) -> Series:
        body = Series(self.values, precision=len(self.values))
        return body * Series([0, 1]) ** self.first


def not_gamma(heading: str) -> str:
    return f"The series is Σ {heading} a^n. For γ itself, give the table's .gamma."


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Coefficients(Result, Column):
    """`r[n]` is G_n, for n from 1 to `len(r)`, and `r.gamma` is γ(a) = p Σ G_n (−a/p²)ⁿ."""

    title: str
    #: p = P′(0).
    slope: Exact
    #: Σ G_n xⁿ if it can be continued beyond `values`.
    source: Series | None = None
    formulas: Sequence[tuple[Math, str]] = ()
    notes: Sequence[str] = ()
    heading: Math = Math("G_n", "G_n")
    #: Further columns, shown beside this one.
    beside: Sequence[tuple[Math, Sequence[Exact]]] = ()
    modulus: int | None = None
    #: The parameters.
    names: Sequence[str] = ()
    #: The name of the Green function.
    green: str = "G"

    def __post_init__(self) -> None:
        if not isinstance(self.slope, Kind):
            object.__setattr__(self, "slope", ordinary(self.slope))

    @property
    def gamma(self) -> Series:
        if self.modulus is not None:
            raise InputError(f"these are residues modulo {self.modulus}, so there is no exact series gamma")
        g = self._as_series() if self.source is None else self.source
        return rescaled(g, in_field(self.slope), -1 / in_field(self.slope) ** 2)

    @property
    def gammas(self) -> dict[str, Series]:
        """γ by the name of its Green function, as for a theory with several."""
        return {self.green: self.gamma}

    def subs(self, values: Mapping[Any, Any] = {}, /, **named: Any) -> "Coefficients":
        """The table with values for some of its parameters.

        >>> from dsflint import Theory
        >>> Theory("D*(D+2)", s="s").series(4).subs(s=-2)[1:]
        [1, 1, 4, 27]
        """
        given = Values({**values, **named}, self.names)
        heading, (slope,) = given.heading(self.title), given([self.slope])
        if slope == 0:
            raise InputError(f"at {heading['title'].rpartition(', at ')[2]} the denominator P'(0) vanishes")
        return replace(
            self,
            values=given(self.values),
            slope=slope,
            source=None if self.source is None else given.in_series(self.source),
            beside=[(name, given(column)) for name, column in self.beside],
            **heading,
        )

    def _which_series(self) -> list[str]:
        return [not_gamma(self.heading.text)]

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"source": None}

    def _page(self) -> Page:
        columns = [(self.heading, self.values), *self.beside]
        table = Table(
            [Math("n", "n"), *(heading for heading, _ in columns)],
            len(self),
            lambda i: [i + 1, *(values[i] for _, values in columns)],
        )
        facts: dict[str, object] = {
            "slope": self.slope if isinstance(self.slope, Kind) else str(self.slope),
            "modulus": self.modulus and str(self.modulus),
        }
        return Page(
            self.title,
            [*self.formulas, (_normalisation(self.slope), "")],
            table,
            [*Values.note(self.names), *self.notes],
            "r[n] is whole",
            facts,
        )


def _normalisation(slope: Exact) -> Math:
    """γ = p Σ G_n (−a/p²)ⁿ, with no factor or divisor of 1."""
    if isinstance(slope, Kind):
        p = typeset.number(slope)
        latex = r"\gamma = P'(0) \sum_{n>0} G_n \left(-\frac{a}{P'(0)^2}\right)^n,\quad P'(0) = "
        return Math(f"γ = P'(0) Σ G_n (-a/P'(0)^2)^n, with P'(0) = {p.text}", latex + p.latex)
    p, square = typeset.number(slope), fmpq(slope) ** 2
    factor = (
        Math(f"{p.text} ", f"{p.latex} ") if slope**2 != 1 else Math("-" * (slope < 0), "-" * (slope < 0))
    )
    top, below = typeset.polynomial([(1, square.q)], "a"), typeset.number(square.p)
    if square.p != 1:
        top = Math(f"{top.text}/{below.text}", rf"\frac{{{top.latex}}}{{{below.latex}}}")
    return Math(
        f"γ = {factor.text}Σ G_n (-{top.text})^n",
        rf"\gamma = {factor.latex}\sum_{{n>0}} G_n \left(-{top.latex}\right)^n",
    )
