"""The anomalous dimensions of a theory that was given by its equations."""

import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, SupportsIndex

from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.errors import InputError, PrecisionError
from dsflint.numbers import kinds
from dsflint.numbers.exact import simplest
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.ordinary import ordinary
from dsflint.results.base import Result
from dsflint.results.values import Values
from dsflint.series import Series, leading_terms, systems

_SHOWN_TERMS = 4


@dataclass(frozen=True, repr=False, eq=False)
class Dimensions(Result):
    """`r[n]` is the coefficient of aⁿ in γ = `r.gamma`, which is that of G, or else of the first equation.

    `r.gammas["V"]` is the γ of the Green function V. `r.charge` has the exponents of the invariant charge,
    and `r.beta` is the sum of each times its γ. Both are None if there is no such charge.
    """

    _series: Mapping[str, Series]
    _loops: int
    title: str
    headings: Sequence[Math]
    main: str
    exponents: Sequence[Coefficient] | None
    formulas: Sequence[tuple[Math, str]] = ()
    notes: Sequence[str] = ()
    modulus: int | None = None
    #: The parameters.
    names: Sequence[str] = ()

    @property
    def gammas(self) -> dict[str, Series]:
        if self.modulus is not None:
            raise InputError(f"these are residues modulo {self.modulus}, so there is no exact series gamma")
        return dict(self._series)

    @property
    def gamma(self) -> Series:
        return self.gammas[self.main]

    @property
    def charge(self) -> dict[str, Coefficient] | None:
        if self.exponents is None:
            return None
        return dict(zip(self._series, map(ordinary, self.exponents), strict=True))

    @property
    def beta(self) -> Series | None:
        if self.exponents is None:
            return None
        return sum((h * s for h, s in zip(self.gammas.values(), self.exponents, strict=True)), Series())

    def __getitem__(self, n: SupportsIndex | slice) -> Any:
        if isinstance(n, slice):
            ends = (1 if n.start is None else n.start, len(self) + 1 if n.stop is None else n.stop)
            return [self[k] for k in range(*ends, n.step or 1)]
        if isinstance(n, str):
            raise InputError(f'r[n] is a coefficient; the γ of a Green function is r.gammas["{n}"]')
        if not 1 <= (n := operator.index(n)) <= len(self):
            raise PrecisionError(f"n = {n} is outside this table, which has n = 1 to {len(self)}")
        return self._series[self.main][n]

    def __len__(self) -> int:
        return self._loops

    def __iter__(self) -> Iterator[Any]:
        return (self[n + 1] for n in range(len(self)))

    def _as_series(self) -> Series:
        return self._series[self.main].truncate(len(self) + 1)

    def _which_series(self) -> list[str]:
        return [f"The series is the γ of {self.main}."] * (len(self._series) > 1)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_series": {name: h.truncate(len(self) + 1) for name, h in self._series.items()}}

    def subs(self, values: Mapping[Any, Any] = {}, /, **named: Any) -> "Dimensions":
        """The result with values for some of its parameters."""
        given = Values({**values, **named}, self.names)
        series = {name: given.in_series(h) for name, h in self._series.items()}
        for h in series.values():
            systems.terms(h, 1, len(self) + 1)  # a denominator that vanishes is reported now
        exponents = self.exponents and [simplest(kinds.substituted(s, given.values)) for s in self.exponents]
        return replace(self, _series=series, exponents=exponents, **given.heading(self.title))

    def _page(self) -> Page:
        # The main one is first, so that r[n] is the same after saving and loading.
        headings = dict(zip(self._series, self.headings, strict=True))
        columns = sorted(self._series, key=lambda name: name != self.main)

        def row(i: int) -> list[Coefficient]:
            return [i + 1, *(systems.terms(self._series[name], i + 1, i + 2)[0] for name in columns)]

        formulas = list(self.formulas)
        if self.modulus is None:
            shown = list(zip(self.headings, self._series.values(), strict=True))
            if len(shown) > 1 and self.beta is not None:
                shown.append((Math("β", r"\beta"), self.beta))
            for name, h in shown:
                start = _start(h, len(self))
                formulas.append((Math(f"{name.text} = {start.text}", f"{name.latex} = {start.latex}"), ""))
        table = Table([Math("n", "n"), *map(headings.__getitem__, columns)], len(self), row)
        access = f'r.gammas["{self.main}"][n] is whole' if len(self.headings) > 1 else "r[n] is whole"
        facts: dict[str, object] = {"variable": "a", "modulus": self.modulus and str(self.modulus)}
        return Page(self.title, formulas, table, [*Values.note(self.names), *self.notes], access, facts)


def _start(h: Series, loops: int) -> Math:
    return leading_terms(h.truncate(min(loops, _SHOWN_TERMS) + 1), _SHOWN_TERMS + 1)
