"""Results that are real numbers. Each is an mpmath.mpf, right to the digits asked whatever mp.dps is."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import mpmath

from dsflint.display.page import Cell, Page, Table
from dsflint.display.typeset import Math, number
from dsflint.numbers.exact import Exact
from dsflint.pickles import Stored
from dsflint.results.base import Result

Mpf: TypeAlias = Any

#: Numbers that only stand beside the answer are shown to at most so many digits.
BESIDE = 30
GAMMA = Math("γ", r"\gamma")


def decimal(x: Mpf, digits: int) -> str:
    """`x` rounded to so many significant digits."""
    if not x:
        return "0"
    text = mpmath.nstr(x, digits, strip_zeros=False, min_fixed=-5, max_fixed=min(digits + 1, 16))
    return str(text).replace(".e", "e").removesuffix(".")


def size(x: Mpf) -> str:
    """An error, to two digits."""
    if not x:
        return "0"
    return str(mpmath.nstr(x, 2, strip_zeros=False, min_fixed=0, max_fixed=0))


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
        rows = [("all", decimal(self.value, self.digits))]
        for name, label, x in zip(("rainbow", "chain"), self.labels, (self.rainbow, self.chain), strict=True):
            shown = "no real sum" if x is None else decimal(x, min(self.digits, BESIDE))
            rows.append((f"{name} {label}".strip(), shown))
        return self._page_of(["diagrams", GAMMA], rows)


@dataclass(frozen=True, repr=False, kw_only=True)
class Propagator(Numerical):
    """`value` is Σ, `coupling` the running coupling a·(1 − Σ)ˢ, and `pole` the L of the Landau pole."""

    coupling: Mpf
    pole: Mpf | None
    pole_digits: int

    def _page(self) -> Page:
        pole = "none" if self.pole is None else decimal(self.pole, min(self.pole_digits, BESIDE))
        rows: list[tuple[Cell, Cell]] = [
            (Math("Σ", r"\Sigma"), decimal(self.value, self.digits)),
            ("running coupling", decimal(self.coupling, min(self.digits, BESIDE))),
            ("Landau pole, L", pole),
        ]
        fewer = self.pole is not None and self.pole_digits < self.digits
        return self._page_of(["quantity", "value"], rows, *[f"r.pole has {self.pole_digits} digits."] * fewer)


@dataclass(frozen=True)
class Estimate(Stored):
    """What one method of resummation gives."""

    value: Mpf
    #: An estimate, made without the exact value.
    error: Mpf
    #: The distance from the exact value, where that is known.
    true_error: Mpf | None


@dataclass(frozen=True, repr=False, kw_only=True)
class Resummation(Result):
    """`estimates` holds each method by name. `value` and `error` are those of `method`, the one with
    the least estimated error. `exact` is the true sum, or None where that is not known."""

    title: str
    estimates: dict[str, Estimate]
    method: str
    exact: Mpf | None
    digits: int
    notes: Sequence[str]

    @property
    def value(self) -> Mpf:
        return self.estimates[self.method].value

    @property
    def error(self) -> Mpf:
        return self.estimates[self.method].error

    def __float__(self) -> float:
        return float(self.value)

    def _digits(self, estimate: Estimate) -> int:
        """As far as the second digit of the error."""
        if not estimate.error or not estimate.value:
            return 3 if estimate.error else self.digits
        good = (mpmath.mag(estimate.value) - mpmath.mag(estimate.error)) * 0.30103
        return max(3, min(self.digits, int(good) + 3))

    def _page(self) -> Page:
        known = self.exact is not None
        rows = [
            [name, decimal(e.value, self._digits(e)), size(e.error), *[size(e.true_error)] * known]
            for name, e in self.estimates.items()
        ]
        if known:
            shown = min(self.digits, 3 + max(map(self._digits, self.estimates.values())))
            rows.append(["exact", decimal(self.exact, shown), "", ""])
        table = Table.of(["method", "sum", "estimated error", *["true error"] * known], rows)
        best = [f"r.value is from method={self.method}, whose estimated error is least."]
        lost = [name for name, e in self.estimates.items() if e.error and e.error >= abs(e.value)]
        warning = [f"No digit is known from {', '.join(lost)}: the error may be far above its estimate."]
        notes = [*best * (len(self.estimates) > 1), *warning * bool(lost), *self.notes]
        return Page(self.title, (), table, notes)


@dataclass(frozen=True, repr=False, kw_only=True)
class Growth(Result):
    """G_n ~ constant · baseⁿ · Σ_k corrections[k] · Γ(n + power − k).

    All but `constant` are exact: fmpz or fmpq, or sympy numbers if they are irrational. `error` is
    an estimate of the error of `constant`.
    """

    title: str
    base: Any
    power: Any
    corrections: list[Any]
    constant: Mpf
    error: Mpf
    digits: int
    #: The base, the power and the corrections, as they are shown.
    cells: Sequence[Cell]
    notes: Sequence[str]

    def _page(self) -> Page:
        formula = Math(
            "G_n ~ constant · base^n · Σ c_k Γ(n + power - k)",
            r"G_n \sim \text{constant} \cdot \text{base}^n \sum_{k \ge 0} c_k\,\Gamma(n + \text{power} - k)",
        )
        head: list[tuple[Cell, Cell]] = [
            ("base", self.cells[0]),
            ("power", self.cells[1]),
            ("constant", decimal(self.constant, self.digits)),
        ]

        def row(i: int) -> tuple[Cell, Cell]:
            name, cell = head[i] if i < 3 else (Math(f"c_{i - 3}", f"c_{{{i - 3}}}"), self.cells[i - 1])
            # A column of exact numbers would not be wrapped, and the constant may be long.
            return name, number(cell, sys.maxsize) if isinstance(cell, Exact) else cell

        table = Table(["quantity", "value"], len(self.cells) + 1, row)
        accuracy = (
            f"The constant is rounded to {self.digits:,} digits. The error of r.constant is "
            f"{size(self.error)}: an estimate, from matching at two orders. The rest is exact."
        )
        access = "r.constant and r.corrections are whole"
        return Page(self.title, [(formula, "")], table, [accuracy, *self.notes], access)
