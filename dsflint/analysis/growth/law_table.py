"""How the coefficients of a series grow."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

import mpmath
from flint import fmpz

from dsflint.analysis.stokes.closed_forms import ClosedConstant
from dsflint.display.page import Cell, Numeral, Page, Table, Valued
from dsflint.display.typeset import Math, number
from dsflint.numbers.exact import Exact
from dsflint.numbers.kinds import Coefficient
from dsflint.results.base import Result
from dsflint.results.numerical import Mpf, decimal, size
from dsflint.support.stored import State


def _exact(cell: Cell, value: object) -> Cell:
    """`cell` as a formula for `value`. Unlike a column of exact numbers, one of formulas is wrapped."""
    shown = number(cell, sys.maxsize) if isinstance(cell, Exact) else cell
    return Valued(shown.text, shown.latex, value) if isinstance(shown, Math) else shown


@dataclass(frozen=True, repr=False, kw_only=True)
class Growth(Result, formerly="FittedGrowth"):
    """h_n ~ constant · baseⁿ · (n!)^(factorials − 1) · Σ_k corrections[k] · Γ(n + power − k).

    If the law is `derived` from an equation, all but `constant` is exact: fmpz or fmpq, or a sympy number if
    it is irrational. Otherwise a number that was recognised is an fmpz or fmpq, and the others are mpf.
    `errors` has an estimate for each mpf, by name, and `error` is that of `constant`.

    The law holds where n % step == residue, with a factor (−1)^(n // step) if it `alternates`. `partner` is
    a weaker law to be added, from another singularity at the same distance, and may have a partner itself.
    A complex pair has mpc, and the base with a positive imaginary part comes first.
    """

    title: str
    base: Coefficient
    power: Coefficient
    corrections: list[Coefficient]
    constant: Mpf
    error: Mpf
    errors: dict[str, Mpf]
    digits: int
    #: For a derived law: the base, the power and the corrections, as they are shown.
    cells: Sequence[Cell] = ()
    notes: Sequence[str]
    factorials: Coefficient = field(default=fmpz(1))
    step: int = 1
    residue: int = 0
    alternates: bool = False
    partner: "Growth | None" = None
    #: What a derived law calls the coefficients.
    symbol: str = "G_n"
    guessed: ClosedConstant | None = None
    #: Whether a law that was not derived came from differential approximants, and not from extrapolation.
    by_approximants: bool = False

    def __setstate__(self, state: State) -> None:
        vars(self).update({"errors": {"constant": state["error"]}} | state)

    @property
    def derived(self) -> bool:
        """Whether the base, the power and the corrections come from an equation."""
        return bool(self.cells)

    @property
    def form(self) -> Coefficient | None:
        """A closed form that was guessed for `constant`, as a sympy expression, or None."""
        return self.guessed and self.guessed.expression()

    def _cells(self) -> dict[str, tuple[Cell, str]]:
        """Each quantity as it is shown, and its error."""
        if self.derived:
            exact = list(map(_exact, self.cells, [self.base, self.power, *self.corrections]))
            named = {"base": exact[0], "power": exact[1], "constant": decimal(self.constant, self.digits)}
            named |= {f"c_{k}": cell for k, cell in enumerate(exact[2:])}
            return {name: (cell, "") for name, cell in named.items()}
        numbers = {name: getattr(self, name) for name in ("factorials", "base", "power", "constant")}
        numbers |= {f"c_{k}": c for k, c in enumerate(self.corrections) if k}
        cells: dict[str, tuple[Cell, str]] = {}
        for name, x in numbers.items():
            if (error := self.errors.get(name)) is None:
                cells[name] = _exact(x, x), Numeral("recognised")
                continue
            good = int(min(self.digits, mpmath.log10(abs(x) / error))) if x and error else self.digits
            if self.by_approximants:  # few digits are known, so the first in doubt is shown too
                good = min(self.digits, max(2, good + 2))
            shown = decimal(x, good) if good > 0 else Numeral("0", x) if abs(x) < error else decimal(x, 1)
            cells[name] = shown, size(error)
        return cells

    def _formula(self, left: Math) -> tuple[Math, str]:
        j = f"floor(n/{self.step})", rf"\lfloor n/{self.step} \rfloor"
        sign = (f"(-1)^{j[0]} · ", f"(-1)^{{{j[1]}}} \\cdot ") if self.alternates else ("", "")
        sigma = ("", "") if self.derived else (" · (n!)^(σ-1)", r"\,(n!)^{\sigma - 1}")
        formula = Math(
            f"{left.text} {sign[0]}constant · base^n{sigma[0]} · Σ c_k Γ(n + power - k)",
            rf"{left.latex} {sign[1]}\text{{constant}} \cdot \text{{base}}^n{sigma[1]} "
            r"\sum_{k \ge 0} c_k\,\Gamma(n + \text{power} - k)",
        )
        return formula, ""

    def _why_added(self, count: int, symbol: str) -> str:
        """Why there are `count` laws."""
        if count > 2:
            return f"{count} laws are added to give {symbol}: r, r.partner, r.partner.partner and so on."
        why = "Two singularities lie opposite each other"
        why = "Two singularities are a complex pair" if isinstance(self.constant, mpmath.mpc) else why
        why = "One singularity has two powers" if self.partner and self.partner.base == self.base else why
        return f"{why}, so {symbol} is the sum of r and r.partner."

    def _page(self) -> Page:
        headings, rows = ["quantity", "value", "error"][: 3 - self.derived], []
        laws = [self]
        while laws[-1].partner is not None:
            laws.append(laws[-1].partner)
        marks = ["", "partner's ", *(f"partner {k}'s " for k in range(2, len(laws)))]
        for mark, law in zip(marks, laws, strict=False):
            for name, cells in law._cells().items():
                plain = mark + name + " σ" * (name == "factorials")
                label = Math(name, f"c_{{{name[2:]}}}") if plain.startswith("c_") else plain
                rows.append([label, *cells][: len(headings)])
        if self.derived:
            symbol, access = self.symbol, "r.constant and r.corrections are whole"
            table = Table(headings, len(rows), rows.__getitem__)
            notes = [
                f"The constant is rounded to {self.digits:,} digits. The error of r.constant is "
                f"{size(self.error)}: an estimate, from matching at two orders. The rest is exact."
            ]
        else:
            symbol, access, table = "h_n", "", Table.of(headings, rows)
            way = ", by differential approximants" * self.by_approximants
            source = "the spread of the fits" if self.by_approximants else "extrapolations of different terms"
            notes = [
                f"Found from the coefficients h_n alone{way}, with c_0 = 1. A rational was recognised, not "
                "derived: it fits with digits to spare. An error is that of the number before it is rounded: "
                f"an estimate, from {source}."
            ]
        formulas = [self._formula(Math(f"{symbol} ~", rf"{symbol} \sim"))]
        if self.step > 1:
            notes.append(f"This holds for n = {self.residue} mod {self.step}, and the other terms are zero.")
        if self.partner is not None:
            formulas.append(self.partner._formula(Math("+ partner's", r"\quad + \text{partner's}\;")))
            notes.append(self._why_added(len(laws), symbol))
        if self.guessed:
            notes.append(f"A guess, which fits with digits to spare: r.form = {self.guessed.spelled().text}.")
        return Page(self.title, formulas, table, [*notes, *self.notes], access)
