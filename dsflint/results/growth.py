"""How the coefficients of a series grow."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import mpmath
from flint import fmpz

from dsflint.display.page import Cell, Numeral, Page, Table, Valued
from dsflint.display.typeset import Math, number
from dsflint.numbers.exact import Exact
from dsflint.results.base import Result
from dsflint.results.numerical import Mpf, decimal, size


def _exact(cell: Cell, value: object) -> Cell:
    """`cell` as a formula for `value`. Unlike a column of exact numbers, one of formulas is wrapped."""
    shown = number(cell, sys.maxsize) if isinstance(cell, Exact) else cell
    return Valued(shown.text, shown.latex, value) if isinstance(shown, Math) else shown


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
    cells: Sequence[Cell] = ()
    notes: Sequence[str]
    #: σ, where the terms grow as (n!)^σ.
    factorials: Any = field(default=fmpz(1))

    def _page(self) -> Page:
        formula = Math(
            "G_n ~ constant · base^n · Σ c_k Γ(n + power - k)",
            r"G_n \sim \text{constant} \cdot \text{base}^n \sum_{k \ge 0} c_k\,\Gamma(n + \text{power} - k)",
        )

        def row(i: int) -> tuple[Cell, Cell]:
            if i == 2:
                return "constant", decimal(self.constant, self.digits)
            if i < 2:
                return ("base", "power")[i], _exact(self.cells[i], (self.base, self.power)[i])
            return Math(f"c_{i - 3}", f"c_{{{i - 3}}}"), _exact(self.cells[i - 1], self.corrections[i - 3])

        table = Table(["quantity", "value"], len(self.cells) + 1, row)
        accuracy = (
            f"The constant is rounded to {self.digits:,} digits. The error of r.constant is "
            f"{size(self.error)}: an estimate, from matching at two orders. The rest is exact."
        )
        access = "r.constant and r.corrections are whole"
        return Page(self.title, [(formula, "")], table, [accuracy, *self.notes], access)


@dataclass(frozen=True, repr=False, kw_only=True)
class FittedGrowth(Growth):
    """c_n ~ constant · baseⁿ · (n!)^(factorials − 1) · Σ_k corrections[k] · Γ(n + power − k), from the terms.

    A number that was recognised is an fmpz or fmpq. The others are mpf, each with an estimate in `errors`.
    The law holds where n % step == residue, with a factor (−1)^(n // step) if it `alternates`. `partner` is
    a second law to be added, from a singularity opposite to the first.
    """

    errors: dict[str, Mpf]
    step: int
    residue: int
    alternates: bool
    partner: "FittedGrowth | None"

    def _cells(self) -> dict[str, tuple[Cell, str]]:
        """Each quantity as it is shown, and its error."""
        numbers = {name: getattr(self, name) for name in ("factorials", "base", "power", "constant")}
        numbers |= {f"c_{k}": c for k, c in enumerate(self.corrections) if k}
        cells: dict[str, tuple[Cell, str]] = {}
        for name, x in numbers.items():
            if (error := self.errors.get(name)) is None:
                cells[name] = _exact(x, x), Numeral("recognised")
                continue
            good = int(min(self.digits, mpmath.log10(abs(x) / error))) if x and error else self.digits
            shown = decimal(x, good) if good > 0 else Numeral("0", x) if abs(x) < error else decimal(x, 1)
            cells[name] = shown, size(error)
        return cells

    def _formula(self, left: Math) -> tuple[Math, str]:
        j = f"floor(n/{self.step})", rf"\lfloor n/{self.step} \rfloor"
        sign = (f"(-1)^{j[0]} · ", f"(-1)^{{{j[1]}}} \\cdot ") if self.alternates else ("", "")
        formula = Math(
            f"{left.text} {sign[0]}constant · base^n · (n!)^(σ-1) · Σ c_k Γ(n + power - k)",
            rf"{left.latex} {sign[1]}\text{{constant}} \cdot \text{{base}}^n\,(n!)^{{\sigma - 1}} "
            r"\sum_{k \ge 0} c_k\,\Gamma(n + \text{power} - k)",
        )
        return formula, ""

    def _page(self) -> Page:
        laws = [self] if self.partner is None else [self, self.partner]
        formulas = [self._formula(Math("h_n ~", r"h_n \sim"))]
        rows: list[tuple[Cell, Cell, str]] = []
        for law in laws:
            mark = "" if law is self else "partner's "
            for name, (cell, error) in law._cells().items():
                label = Math(name, f"c_{{{name[2:]}}}") if name.startswith("c_") and not mark else mark + name
                rows.append((label + " σ" if name == "factorials" else label, cell, error))  # type: ignore[operator]
        notes = [
            "Found from the coefficients h_n alone, with c_0 = 1. A rational was recognised, not derived: it "
            "fits with digits to spare. An error is that of the number before it is rounded: an estimate, "
            "from extrapolations of different terms."
        ]
        if self.step > 1:
            notes.append(f"This holds for n = {self.residue} mod {self.step}, and the other terms are zero.")
        if self.partner is not None:
            formulas.append(self.partner._formula(Math("+ partner's", r"\quad + \text{partner's}\;")))
            notes.append("Two singularities lie opposite each other, so h_n is the sum of r and r.partner.")
        return Page(
            self.title, formulas, Table.of(["quantity", "value", "error"], rows), [*notes, *self.notes]
        )
