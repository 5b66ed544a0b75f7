"""Results that are real numbers. Each is an mpmath.mpf, right to the digits asked whatever mp.dps is."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, TypeVar

import mpmath

from dsflint.display import typeset
from dsflint.display.frames import spelled
from dsflint.display.page import Cell, Numeral, Page, Table
from dsflint.display.typeset import Math
from dsflint.results.base import Result
from dsflint.results.own_letter import lettered
from dsflint.support.stored import Stored, blank

Mpf: TypeAlias = Any

#: Numbers that only stand beside the answer are shown to at most this many digits.
BESIDE = 30
GAMMA = Math("γ", r"\gamma")


def decimal(x: Mpf, digits: int) -> Numeral:
    """`x` rounded to `digits` significant digits. A part of a complex number may have fewer, or none."""
    if isinstance(x, mpmath.mpc):
        decade = max(map(_decade, (x.real, x.imag)))
        places = [digits - decade + _decade(part) if part else 0 for part in (x.real, x.imag)]
        real, imag = (decimal(p, k) if k > 0 else "0" for p, k in zip((x.real, x.imag), places, strict=True))
        return Numeral(f"{real} {'-' if imag[0] == '-' else '+'} {imag.lstrip('-')}i", x)
    if not x:
        return Numeral("0", x)
    text = mpmath.nstr(x, digits, strip_zeros=False, min_fixed=-5, max_fixed=min(digits, 16))
    return Numeral(text.replace(".e", "e").removesuffix("."), x)


def _decade(x: Mpf) -> int:
    return int(mpmath.floor(mpmath.log10(abs(x)))) if x else -sys.maxsize


def size(x: Mpf) -> Numeral:
    """An error, to two digits."""
    return Numeral(mpmath.nstr(x, 2, strip_zeros=False, min_fixed=0, max_fixed=0) if x else "0", x)


@dataclass(frozen=True)
class Quantity(Stored):
    """One of the numbers of a result, with the key that finds it and the name that is shown."""

    key: str
    name: str
    value: Mpf
    error: Mpf


def _is_short(x: Mpf, error: Mpf, digits: int) -> bool:
    """Whether the error reaches into the digits asked."""
    return bool(error) and error * mpmath.mpf(10) ** digits > abs(x)


def known(x: Mpf, error: Mpf, digits: int) -> Numeral:
    """`x` to `digits` digits, or as far as the second digit of its error."""
    if not _is_short(x, error, digits):
        return decimal(x, digits)
    return decimal(x, min(digits, _decade(x) - _decade(error) + 2) if error < abs(x) else 2)


@dataclass(frozen=True, repr=False, kw_only=True)
class Numerical(Result):
    """`value` is the answer, and `error` a bound on its error if `proved`, or else an estimate."""

    title: str
    formulas: Sequence[tuple[Math, str]]
    digits: int
    value: Mpf
    error: Mpf
    proved: bool
    quantities: Sequence[Quantity] = ()
    notes: Sequence[str] = ()
    #: Whether a series was summed, where no equation could be integrated.
    summed: bool = False

    def __float__(self) -> float:
        return float(self.value)

    def __complex__(self) -> complex:
        return complex(self.value)

    @property
    def errors(self) -> dict[str, Mpf]:
        """The error of each unknown, or of what belongs to each Green function."""
        return {q.key: q.error for q in self.quantities} or {"G": self.error}

    def _row(self) -> dict[str, str]:
        """Its line in a `Sweep`."""
        heading = "error bound" if self.proved else "estimated error"
        return {"value": known(self.value, self.error, self.digits), heading: size(self.error)}

    def _warnings(self) -> Sequence[str]:
        return self.notes

    def _page_of(self, columns: Sequence[str | Math], rows: Sequence[Sequence[Cell]], *notes: str) -> Page:
        how = (
            "a proved bound" if self.proved else "an estimate, from two runs with different starts and steps"
        )
        accuracy = f"Rounded to {self.digits:,} digits. The error of r.value is {size(self.error)}: {how}."
        said = [accuracy if self.error else "This is exact."] * ("estimated error" not in columns)
        table = Table.of(columns, rows)
        return Page(self.title, self.formulas, table, [*said, *notes, *self.notes], "r.value has every digit")

    def _listed(
        self, quantities: Sequence[Quantity], more: Sequence[Sequence[Cell]] = (), *notes: str
    ) -> Page:
        """A row for each quantity, with the errors beside them unless all have every digit."""
        wide = self.summed or any(_is_short(q.value, q.error, self.digits) for q in quantities)
        rows: list[list[Cell]] = [
            [
                typeset.symbol(q.name) if q.name.isidentifier() else q.name,
                known(q.value, q.error, self.digits),
                *[size(q.error)] * wide,
            ]
            for q in quantities
        ]
        rows += [[*row, *[Numeral("")] * wide] for row in more]
        return self._page_of(["quantity", "value", *["estimated error"] * wide], rows, *notes)


@dataclass(frozen=True, repr=False, kw_only=True)
class Value(Numerical):
    """`value` is γ(a), or the main unknown of an equation, and `values` has them all by name.

    `ambiguity` is half the distance between the two lateral sums, or 0. For a polynomial kernel, `rainbow`
    and `chain` are those sums, or None where they have no real value.
    """

    rainbow: Mpf | None = None
    chain: Mpf | None = None
    labels: tuple[str, str] | None = None
    ambiguity: Mpf = mpmath.mpf(0)  # noqa: RUF009

    @classmethod
    def of(cls, rows: Sequence[Quantity], digits: int, notes: Sequence[str], ambiguity: Mpf) -> "Value":
        """The estimates in `rows`, the main one first."""
        value, error = rows[0].value, rows[0].error
        return cls(
            title="",
            formulas=(),
            digits=digits,
            value=value,
            error=error,
            proved=False,
            quantities=rows,
            notes=notes,
            ambiguity=ambiguity,
        )

    @property
    def values(self) -> dict[str, Mpf]:
        return {q.key: q.value for q in self.quantities} or {"G": self.value}

    def _page(self) -> Page:
        if self.labels is None:
            return self._listed(self.quantities)
        rows: list[tuple[str, str]] = [("all", decimal(self.value, self.digits))]
        for name, label, x in zip(("rainbow", "chain"), self.labels, (self.rainbow, self.chain), strict=True):
            shown = Numeral("no real sum") if x is None else decimal(x, min(self.digits, BESIDE))
            rows.append((f"{name} {label}".strip(), shown))
        return self._page_of(["diagrams", GAMMA], rows)


@dataclass(frozen=True, repr=False, kw_only=True)
class Propagator(Numerical):
    """`value` is Σ = 1 − G, and `greens` has each Green function by name.

    `coupling` is the running coupling, or None without an invariant charge. `pole` is the L of the Landau
    pole, or None if there is none or it was not found.
    """

    coupling: Mpf | None
    pole: Mpf | None
    #: 0 if the pole was not found.
    pole_digits: int
    #: None for a polynomial kernel, whose page shows neither this nor G.
    coupling_error: Mpf | None = None

    @property
    def greens(self) -> dict[str, Mpf]:
        return {q.key: q.value for q in self.quantities} or {"G": mpmath.fsub(1, self.value, exact=True)}

    def _page(self) -> Page:
        pole = Numeral("none" if self.pole_digits else "not found")
        pole = pole if self.pole is None else decimal(self.pole, min(self.pole_digits, BESIDE))
        fewer = [f"r.pole has {self.pole_digits} digits."] * (
            self.pole is not None and self.pole_digits < self.digits
        )
        rows, more = [Quantity("", "Σ", self.value, self.error)], [("Landau pole, L", pole)]
        if self.coupling is not None and self.coupling_error is None:
            more.insert(0, ("running coupling", decimal(self.coupling, min(self.digits, BESIDE))))
        else:
            rows += self.quantities
            rows += [Quantity("", "running coupling", self.coupling, self.coupling_error)] * (
                self.coupling is not None
            )
        return self._listed(rows, more, *fewer)


class Summary(Protocol):
    """A result at one coupling, as a `Sweep` lists it."""

    @property
    def value(self) -> Mpf: ...
    @property
    def error(self) -> Mpf: ...
    def _row(self) -> dict[str, str]: ...
    def _warnings(self) -> Sequence[str]: ...


AtCoupling = TypeVar("AtCoupling", bound=Summary)


@dataclass(frozen=True, repr=False)
class Sweep(Result):
    """One result for each of several couplings. `r[i]` is a result, and `value` and `error` are lists."""

    title: str
    #: Each coupling as it was given, such as "a = 1/2".
    couplings: Sequence[str]
    results: Sequence[Summary]

    @lettered
    def __getitem__(self, i: int) -> Summary:
        return self.results[i]

    def __len__(self) -> int:
        return len(self.results)

    def __iter__(self) -> Iterator[Summary]:
        return map(self.__getitem__, range(len(self)))

    @property
    def value(self) -> list[Mpf]:
        return [r.value for r in self]

    @property
    def error(self) -> list[Mpf]:
        return [r.error for r in self]

    def _page(self) -> Page:
        names, numbers = zip(*(text.split(" = ", 1) for text in self.couplings), strict=True)
        given = [Numeral(x, spelled(x.partition(" (a ")[0])) for x in numbers]
        rows = [r._row() for r in self]
        columns = list(dict.fromkeys(column for row in rows for column in row))
        table = Table(
            [names[0], *columns],
            len(rows),
            lambda i: [given[i], *(rows[i].get(c, Numeral("")) for c in columns)],
        )
        notes = ["r.value and r.error are lists, and r[i] is the whole result at one coupling."]
        said = [r._warnings() for r in self]
        for note in dict.fromkeys(note for warnings in said for note in warnings):
            where = [x for x, warnings in zip(numbers, said, strict=True) if note in warnings]
            listed = ", ".join(where[:4]) + ", …" * (len(where) > 4)
            notes.append(note if len(where) == len(rows) else f"For {names[0]} = {listed}: {note}")
        return Page(self.title, (), table, notes)


def __getattr__(name: str) -> type:
    """The first release's pickles look for these classes here."""
    if name not in ("Estimate", "Growth", "Resummation"):
        raise AttributeError(name)
    return type(blank(name))
