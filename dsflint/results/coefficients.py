"""The table of the coefficients of a theory's anomalous dimensions."""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import SupportsIndex, overload

from dsflint.display import typeset
from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.errors import InputError, PrecisionError
from dsflint.numbers.exact import Exact
from dsflint.numbers.kinds import Coefficient, Kind
from dsflint.numbers.ordinary import ordinary
from dsflint.results.base import Result
from dsflint.results.normalisation import Normalisation
from dsflint.results.own_letter import lettered
from dsflint.results.values import NO_VALUES, Assignment, Values
from dsflint.series import Series, leading_terms, systems
from dsflint.support.stored import State, Stored

_SHOWN_TERMS = 4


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


def gamma_name(green: str, greens: Sequence[str]) -> Math:
    """γ, with the name of its Green function as a subscript if there are several."""
    if len(greens) < 2:
        return Math("γ", r"\gamma")
    return Math(f"γ_{green}", rf"\gamma_{{{typeset.symbol(green).latex}}}")


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Coefficients(Result, Column, formerly="Dimensions"):
    """`r[n]`, for n from 1 to `len(r)`, is G_n for a theory with a kernel, else the coefficient of aⁿ in γ.

    `r.gamma` is the γ of G, or of the first equation, and `r.gammas["V"]` that of the Green function V.
    `r.charge` has the exponents of the invariant charge, and `r.beta` is the sum of each times its γ.
    Both are None if there is no such charge.
    """

    title: str
    #: P′(0), if the table holds G_n.
    slope: Coefficient | None
    #: The series behind each column, this one first, if they go on beyond the table.
    sources: Sequence[Series] = ()
    formulas: Sequence[tuple[Math, str]] = ()
    notes: Sequence[str] = ()
    heading: Math = Math("G_n", "G_n")
    #: Further columns: first those of the other Green functions, in the order of `greens`.
    beside: Sequence[tuple[Math, Sequence[Coefficient]]] = ()
    modulus: int | None = None
    #: The parameters.
    names: Sequence[str] = ()
    #: The Green function of this column, and all of them if there are several.
    green: str = "G"
    greens: Sequence[str] = ()
    #: The exponent of each Green function in the invariant charge.
    exponents: Sequence[Coefficient] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.slope, Kind):
            object.__setattr__(self, "slope", ordinary(self.slope))

    def __getitem__(self, n: SupportsIndex | slice) -> Coefficient:
        if isinstance(n, str):
            raise InputError(f'r[n] is a coefficient; the γ of a Green function is r.gammas["{n}"]')
        return super().__getitem__(n)

    @property
    def source(self) -> Series | None:
        """The series of this column, if it goes on beyond the table."""
        return self.sources[0] if self.sources else None

    @property
    def gammas(self) -> dict[str, Series]:
        if self.modulus is not None:
            raise InputError(f"these are residues modulo {self.modulus}, so there is no exact series gamma")
        names = dict.fromkeys([self.green, *self.greens])
        columns = self.sources or [Column(c)._as_series() for _, c in self._columns[: len(names)]]
        found = dict(zip(names, map(Normalisation(self.slope).gamma, columns), strict=True))
        return {name: Series(found[name], var=self._letter) for name in self.greens or names}

    @property
    def gamma(self) -> Series:
        return self.gammas[self.green]

    @property
    def charge(self) -> dict[str, Coefficient] | None:
        if self.exponents is None:
            return None
        return dict(zip(self.greens or [self.green], map(ordinary, self.exponents), strict=True))

    @property
    def beta(self) -> Series | None:
        if self.exponents is None:
            return None
        return sum((h * s for h, s in zip(self.gammas.values(), self.exponents, strict=True)), Series())

    @property
    def _columns(self) -> list[tuple[Math, Sequence[Coefficient]]]:
        return [(self.heading, self.values), *self.beside]

    @lettered
    def subs(self, values: Assignment = NO_VALUES, /, **named: object) -> "Coefficients":
        """The table with values for some of its parameters.

        >>> from dsflint import Theory
        >>> Theory("D*(D+2)", s="s").series(4).subs(s=-2)[1:]
        [1, 1, 4, 27]
        """
        given = Values({**values, **named}, self.names)
        title, slope = given.title(self.title), self.slope and given([self.slope])[0]
        if slope == 0:
            raise InputError(f"at {title.rpartition(', at ')[2]} the denominator P'(0) vanishes")
        return replace(
            self,
            values=given(self.values),
            slope=slope,
            sources=list(map(given.in_series, self.sources)),
            beside=[(name, given(column)) for name, column in self.beside],
            exponents=self.exponents and given(self.exponents),
            title=title,
            names=given.left,
        )

    def _which_series(self) -> list[str]:
        if self.slope is not None:
            return [not_gamma(self.heading.text)]
        return [f"The series is the γ of {self.green}."] * (len(self.greens) > 1)

    def __getstate__(self) -> dict[str, object]:
        beside = [(name, list(column)) for name, column in self.beside]
        return vars(self) | {"sources": (), "values": list(self.values), "beside": beside}

    def __setstate__(self, state: State) -> None:
        if series := state.pop("_series", None):  # once the class Dimensions, which held a series for each γ
            main, stop = state.pop("main"), state.pop("_loops") + 1
            names = dict.fromkeys([main, *series])
            columns = [(gamma_name(name, series), systems.terms(series[name], 1, stop)) for name in names]
            (state["heading"], state["values"]), *state["beside"] = columns
            state |= {"slope": None, "green": main, "greens": tuple(series)}
        vars(self).update(state)

    def _starts(self) -> Iterator[Math]:
        """The first terms of each γ, and of β if there are several."""
        shown = [(gamma_name(name, self.greens), h) for name, h in self.gammas.items()]
        if len(shown) > 1 and (beta := self.beta) is not None:
            shown.append((Math("β", r"\beta"), beta))
        for name, h in shown:
            yield (
                name
                + " = "
                + leading_terms(Series(h, min(len(self), _SHOWN_TERMS) + 1, "a"), _SHOWN_TERMS + 1)
            )

    def _page(self) -> Page:
        table = Table(
            [Math("n", "n"), *(heading for heading, _ in self._columns)],
            len(self),
            lambda i: [i + 1, *(values[i] for _, values in self._columns)],
        )
        facts: dict[str, object]
        if self.slope is None:
            last, facts = [] if self.modulus else list(self._starts()), {"variable": "a"}
        else:
            last = [Normalisation(self.slope).formula]
            facts = {"slope": self.slope if isinstance(self.slope, Kind) else str(self.slope)}
        return Page(
            self.title,
            [*self.formulas, *((formula, "") for formula in last)],
            table,
            [*Values.note(self.names), *self.notes],
            f'r.gammas["{self.green}"][n] is whole' if len(self.greens) > 1 else "r[n] is whole",
            facts | {"modulus": self.modulus and str(self.modulus)},
        )
