"""An equation guessed from the terms of a series."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from dsflint.display.lettering import in_text
from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.numbers.exact import counted
from dsflint.results.base import Result
from dsflint.results.lazy import known_below
from dsflint.series import Series


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Guess(Result):
    """If `ok`, then `equation` is text for `solve` or %%ds, and `series` is its solution, which has no end.

    The equation came from the first `used` terms, and fits `spare` more. If there is none, `excluded` lists
    (kind, order, degree in the series, degree in a) up to which none exists. `recurrence` is text for `solve`
    too, or None. If `exponential`, then `kind` and `order` are those of the equation for Σ g(n) aⁿ/n!.
    """

    title: str
    lines: Sequence[Math] = ()
    series: Series | None = None
    kind: str | None = None
    #: That of the highest derivative.
    order: int | None = None
    used: int = 0
    spare: int = 0
    excluded: Sequence[tuple[str, int, int, int]] = ()
    notes: Sequence[str] = ()
    exponential: bool = False
    #: The recurrence, and its initial values.
    recurrence_lines: Sequence[Math] = ()

    @property
    def ok(self) -> bool:
        return bool(self.lines)

    def __bool__(self) -> bool:
        return self.ok

    @property
    def equation(self) -> str | None:
        text, letter = "\n".join(line.text for line in self.lines), self._letter or "a"
        if self.order and letter not in "axztq":  # or it would be taken for a parameter
            text = re.sub(r"(?<=')(?!['(])", "(a)", text, count=1)
        return in_text(text, letter) or None

    @property
    def recurrence(self) -> str | None:
        return "\n".join(line.text for line in self.recurrence_lines) or None

    def __getstate__(self) -> dict[str, object]:
        known_below([] if self.series is None else [self.series], self.used + self.spare)
        return vars(self)

    def _as_series(self) -> Series:
        if self.series is None:
            raise InputError("this guess found no equation, so it has no series")
        return self.series

    def _page(self) -> Page:
        if self.ok:
            kind = f"{self.kind}, of order {self.order}" if self.order else self.kind
            notes = [
                f"The equation is {kind}. It is guessed, not proved: it also fits "
                f"{counted(self.spare, 'term')} that played no part in finding it.",
                "r.equation is its text, and r.series continues the series.",
                *["r.recurrence is the recurrence of its terms."] * bool(self.recurrence_lines),
            ]
            formulas = [(line, "") for line in self.lines]
            formulas += zip(self.recurrence_lines, ("recurrence", ""), strict=False)
            return Page(self.title, formulas, None, [*notes, *self.notes], "r.equation is whole")
        groups: dict[str, list[str]] = {}
        for kind, order, degree, reach in self.excluded:
            linear = degree == 1 and order > 0
            name = "linear differential" if linear else f"differential, order {order}" if order else kind
            groups.setdefault(name, []).append(f"{order if linear else degree}:{reach}")
        table = Table.of(["ruled out", "up to"], [(name, " ".join(x)) for name, x in groups.items()])
        legend = (
            "d:e means degree d in the series and its derivatives a·d/da, and degree e in a. For a linear "
            "equation, d is its order."
        )
        return Page(self.title, (), table, [legend, *self.notes])
