"""How the coefficients of a series grow."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import mpmath
from flint import fmpq, fmpz

from dsflint.analysis.stokes.closed_forms import ClosedConstant
from dsflint.display.page import Cell, Numeral, Page, Table, Valued
from dsflint.display.typeset import WHOLE, Math, joined, number, numeral
from dsflint.numbers.exact import Exact
from dsflint.numbers.kinds import Coefficient
from dsflint.results.base import Result
from dsflint.results.numerical import Mpf, decimal, known, size
from dsflint.support.stored import State

#: In the formula of a law: the most digits of a number, and the fewest that go without their error.
_MOST_DIGITS, _FEWEST_DIGITS = 8, 4


def _exact(cell: Cell, value: object) -> Cell:
    """`cell` as text or a formula for `value`. Unlike a column of exact numbers, one of these is wrapped."""
    if isinstance(cell, Exact):
        return Numeral(str(cell), value)
    return Valued(cell.text, cell.latex, value) if isinstance(cell, Math) else cell


def _in_law(x: Coefficient, error: Mpf | None = None) -> Math:
    """An exact number; or the first digits of a real one, which are right or have its `error` beside."""
    if error is None:
        return x if isinstance(x, Math) else number(x, WHOLE)
    good = int(min(_MOST_DIGITS, mpmath.log10(abs(x) / error) - 1)) if x and error else _MOST_DIGITS * bool(x)
    if good >= _FEWEST_DIGITS:
        return _formula(decimal(x, good))
    beside = [known(x, error, _MOST_DIGITS), decimal(error, 2)]
    return joined(map(_formula, beside), " ± ", r" \pm ").bracketed()


def _formula(text: str) -> Math:
    """A decimal, without a real part of 0."""
    text = re.sub(r"^0 (?:\+|(-)) ", r"\1", text)
    return shown if isinstance(shown := numeral(text), Math) else Math(text, text)


def _plus(x: Math, y: Math) -> Math:
    """x + y, where y may start with its own sign."""
    if y.text.startswith("-"):
        return x + " - " + Math(y.text[1:], y.latex[1:])
    return x if y.text == "0" else x + " + " + y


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

    def _term(self) -> Math:
        """The law without its partner, as a paper prints it: with its first correction, if that is rational.

        Unless σ = 1, it is written with (n!)^(σ−1) Γ(n + p) = (n!)^σ n^(p−1) (1 + p(p − 1)/(2n) + …).
        """
        n, errors, p = Math("n", "n"), self.errors, self.power
        base, power = map(_in_law, self.cells[:2] or [self.base, p], map(errors.get, ["base", "power"]))
        constant = _in_law(self.constant, self.error)
        factors = [constant.bracketed() if constant.text.endswith("i") else constant]
        sign = Math(f"(-1)^floor(n/{self.step})", rf"(-1)^{{\lfloor n/{self.step} \rfloor}}")
        base = base if re.fullmatch(r"[0-9.]+|\([^()]*\)", base.text) else base.bracketed()
        factors += [sign] * self.alternates + [base.raised(n)] * (base.text != "1")
        first = self.corrections[1] if self.corrections[1:] else None
        if self.factorials == 1:
            factors.append(Math("Γ", r"\Gamma") + _plus(n, power).bracketed())
        else:
            sigma = _in_law(self.factorials, errors.get("factorials"))
            less = _in_law(
                p - 1 if isinstance(p, Exact) else mpmath.fsub(p, 1, exact=True), errors.get("power")
            )
            factors += [x.raised(k) for x, k in [((n + "!").bracketed(), sigma), (n, less)] if k.text != "0"]
            first = (
                first + p * (p - 1) / fmpq(2) if isinstance(p, Exact) and isinstance(first, Exact) else None
            )
        if isinstance(first, Exact) and first:
            top, bottom = number(abs(first.numerator)), number(first.denominator) + " n"
            bottom = n if first.denominator == 1 else Math(f"({bottom.text})", bottom.latex)
            over = Math(f"{top.text}/{bottom.text}", rf"\frac{{{top.latex}}}{{{bottom.latex}}}")
            factors.append(
                (f"1 {'-' if first < 0 else '+'} " + over + Math(" + …", r" + \cdots")).bracketed()
            )
        return joined(factors, " · ", r" \cdot ")

    def _formulas(self, laws: Sequence["Growth"], symbol: str) -> list[tuple[Math, str]]:
        """The `laws` with their numbers, one a line; then the form that names the rows of the table."""
        left = Math(f"{symbol} ~ ", rf"{symbol} \sim ")
        lines = [left + self._term()]
        for before, law in itertools.pairwise(laws):
            if isinstance(law.constant, mpmath.mpc) and law.constant.imag + before.constant.imag == 0:
                lines[-1] += Math(" + c.c.", r" + \text{c.c.}")
            else:
                lines.append(_plus(Math("   ", r"\qquad {}"), law._term()))
        where = f"(n = {self.residue} mod {self.step})" * (self.step > 1)
        found = [*((line, "") for line in lines[:-1]), (lines[-1], where)]
        if self.guessed:
            name = "first " * (len(laws) > 1) + "constant"
            found.append((Math(name, rf"\text{{{name}}}") + " = " + self.guessed.spelled(), "(a guess)"))
        sign = Math("± ", r"\pm ") if self.alternates else ""
        sigma = "" if self.derived else Math(" · (n!)^(σ-1)", r"\,(n!)^{\sigma - 1}")
        start = Math("constant · base^n", r"\text{constant} \cdot \text{base}^n")
        end = Math(" · Σ c_k Γ(n + power - k)", r"\sum_{k \ge 0} c_k\,\Gamma(n + \text{power} - k)")
        return [*found, (Math("in full, ", r"\text{in full, }") + left + sign + start + sigma + end, "")]

    def _why_added(self, count: int, symbol: str) -> str:
        """Why there are `count` laws."""
        if count > 2:
            return f"{count} laws are added to give {symbol}: this, r.partner, r.partner.partner and so on."
        why = "Two singularities lie opposite each other"
        why = "Two singularities are a complex pair" if isinstance(self.constant, mpmath.mpc) else why
        why = "One singularity has two powers" if self.partner and self.partner.base == self.base else why
        return f"{why}, so {symbol} is the sum of two laws. The second is r.partner."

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
        if self.step > 1:
            notes.append(f"This holds for n = {self.residue} mod {self.step}, and the other terms are zero.")
        if self.partner is not None:
            notes.append(self._why_added(len(laws), symbol))
        if self.guessed:
            notes.append(f"A guess, which fits with digits to spare: r.form = {self.guessed.spelled().text}.")
        return Page(self.title, self._formulas(laws, symbol), table, [*notes, *self.notes], access)
