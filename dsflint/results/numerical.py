"""Results that are real numbers. Each is an mpmath.mpf, right to the digits asked whatever mp.dps is."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, TypeVar

import mpmath

from dsflint.display.frames import spelled
from dsflint.display.page import Cell, Numeral, Page, Table
from dsflint.display.typeset import Math
from dsflint.results.base import Result
from dsflint.support.stored import blank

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
    text = mpmath.nstr(x, digits, strip_zeros=False, min_fixed=-5, max_fixed=min(digits + 1, 16))
    return Numeral(text.replace(".e", "e").removesuffix("."), x)


def _decade(x: Mpf) -> int:
    return int(mpmath.floor(mpmath.log10(abs(x)))) if x else -sys.maxsize


def size(x: Mpf) -> Numeral:
    """An error, to two digits."""
    return Numeral(mpmath.nstr(x, 2, strip_zeros=False, min_fixed=0, max_fixed=0) if x else "0", x)


@dataclass(frozen=True, repr=False, kw_only=True)
class Numerical(Result):
    """`value` is the answer, and `error` a bound on its error if `proved`, or else an estimate."""

    title: str
    formulas: Sequence[tuple[Math, str]]
    digits: int
    value: Mpf
    error: Mpf
    proved: bool

    def __float__(self) -> float:
        return float(self.value)

    def _row(self) -> dict[str, str]:
        """Its line in a `Sweep`."""
        heading = "error bound" if self.proved else "estimated error"
        return {"value": decimal(self.value, self.digits), heading: size(self.error)}

    def _warnings(self) -> Sequence[str]:
        return ()

    def _page_of(self, columns: Sequence[str | Math], rows: Sequence[Sequence[Cell]], *notes: str) -> Page:
        how = (
            "a proved bound" if self.proved else "an estimate, from two runs with different starts and steps"
        )
        accuracy = f"Rounded to {self.digits:,} digits. The error of r.value is {size(self.error)}: {how}."
        notes = (accuracy if self.error else "This is exact.", *notes)
        return Page(self.title, self.formulas, Table.of(columns, rows), notes, "r.value has every digit")


@dataclass(frozen=True, repr=False, kw_only=True)
class Value(Numerical):
    """`value` is γ(a). `rainbow` and `chain` are those sums, or None where they have no real value."""

    rainbow: Mpf | None
    chain: Mpf | None
    labels: tuple[str, str]

    def _page(self) -> Page:
        rows: list[tuple[str, str]] = [("all", decimal(self.value, self.digits))]
        for name, label, x in zip(("rainbow", "chain"), self.labels, (self.rainbow, self.chain), strict=True):
            shown = Numeral("no real sum") if x is None else decimal(x, min(self.digits, BESIDE))
            rows.append((f"{name} {label}".strip(), shown))
        return self._page_of(["diagrams", GAMMA], rows)


@dataclass(frozen=True, repr=False, kw_only=True)
class Propagator(Numerical):
    """`value` is Σ, `coupling` the running coupling a·(1 − Σ)ˢ, and `pole` the L of the Landau pole."""

    coupling: Mpf
    pole: Mpf | None
    pole_digits: int

    def _page(self) -> Page:
        pole = Numeral("none") if self.pole is None else decimal(self.pole, min(self.pole_digits, BESIDE))
        rows: list[tuple[Cell, Cell]] = [
            (Math("Σ", r"\Sigma"), decimal(self.value, self.digits)),
            ("running coupling", decimal(self.coupling, min(self.digits, BESIDE))),
            ("Landau pole, L", pole),
        ]
        fewer = self.pole is not None and self.pole_digits < self.digits
        return self._page_of(["quantity", "value"], rows, *[f"r.pole has {self.pole_digits} digits."] * fewer)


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

    def __getitem__(self, i: int) -> Summary:
        return self.results[i]

    def __len__(self) -> int:
        return len(self.results)

    def __iter__(self) -> Iterator[Summary]:
        return iter(self.results)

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
