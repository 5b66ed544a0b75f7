"""Stokes constants as a result."""

from collections.abc import Sequence
from dataclasses import dataclass

import mpmath

from dsflint.analysis.stokes.closed_forms import ClosedConstant
from dsflint.display.page import Cell, Numeral, Page, Table
from dsflint.display.typeset import Math
from dsflint.numbers.kinds import Coefficient
from dsflint.results.base import Result
from dsflint.results.numerical import Mpf, decimal, size

_LAW = Math(
    "h_n ~ Σ constant · Γ(n - power) · |t|^(power - n) · sign(t)^n",
    r"h_n \sim \sum \text{constant} \cdot \Gamma(n - \text{power})\,|t|^{\text{power} - n}\,"
    r"\operatorname{sign}(t)^n",
)


@dataclass(frozen=True, repr=False, kw_only=True)
class Stokes(Result):
    """Lists in the order of `actions`. Where one of the `constants` is None, `reasons` says why.

    `powers` are those of the sectors with one instanton. `errors` are estimates, and `forms` are guesses.
    """

    title: str
    digits: int
    actions: list[Coefficient]
    powers: list[Coefficient | None]
    constants: list[Mpf | None]
    errors: list[Mpf | None]
    reasons: list[str]
    guessed: Sequence[ClosedConstant | None]
    notes: Sequence[str]

    @property
    def forms(self) -> list[Coefficient | None]:
        """A closed form for each constant, as a sympy expression, or None."""
        return [x and x.expression() for x in self.guessed]

    def _row(self, i: int) -> list[Cell]:
        K, error, power, form = self.constants[i], self.errors[i], self.powers[i], self.guessed[i]
        none = Numeral("")
        row: list[Cell] = [self.actions[i], none if power is None else power, Numeral("not found"), none]
        if K is not None and error is not None:
            good = int(min(self.digits, mpmath.log10(abs(K) / error) - 1)) if K and error else self.digits
            row[2:] = decimal(K, good), size(error)
        return row + [form.spelled() if form else none] * any(self.guessed)

    def _page(self) -> Page:
        if not self.actions:
            return Page(self.title, verdict="The equation has no exponential solutions, and so no actions.")
        headings = ["action t", "power", "constant", "error", *["guessed form"] * any(self.guessed)]
        notes = [
            "h_n is the coefficient of order n. An error is that of r.constants[i] before it is rounded: an "
            "estimate, from matching at two orders."
        ]
        notes += ["A guessed form is not proved: it fits with digits to spare."] * any(self.guessed)
        for reason in dict.fromkeys(filter(None, self.reasons)):
            where = dict.fromkeys(
                repr(t) for t, x in zip(self.actions, self.reasons, strict=True) if x == reason
            )
            notes.append(f"Not found for t = {', '.join(where)}: {reason}.")
        table = Table(headings, len(self.actions), self._row)
        return Page(self.title, [(_LAW, "")], table, [*notes, *self.notes], "r.constants has every digit")
