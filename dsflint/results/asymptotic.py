"""The table of A_n and B_n."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.numbers.exact import Exact
from dsflint.numbers.ordinary import ordinary
from dsflint.results.base import Result
from dsflint.results.coefficients import Column
from dsflint.results.own_letter import lettered
from dsflint.results.values import NO_VALUES, Assignment, Values


@dataclass(frozen=True, repr=False)
class Asymptotic(Result):
    """`r.A[n]` and `r.B[n]`, for n from 1, are the coefficients of (46) and (47) for the factor D + `r.k`."""

    A: Column
    B: Column
    k: Exact
    title: str
    formulas: Sequence[tuple[Math, str]] = ()
    notes: Sequence[str] = ()
    modulus: int | None = None
    #: The parameters.
    names: Sequence[str] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", ordinary(self.k))

    @lettered
    def subs(self, values: Assignment = NO_VALUES, /, **named: object) -> "Asymptotic":
        """The table with values for some of its parameters."""
        given = Values({**values, **named}, self.names)
        big_a, big_b = (Column(given(column.values)) for column in (self.A, self.B))
        return replace(
            self, A=big_a, B=big_b, k=given([self.k])[0], title=given.title(self.title), names=given.left
        )

    def _page(self) -> Page:
        headings = [Math(name, name) for name in ("n", "A_n", "B_n")]
        table = Table(headings, len(self.A), lambda i: [i + 1, self.A[i + 1], self.B[i + 1]])
        facts: dict[str, object] = {"k": str(self.k), "modulus": self.modulus and str(self.modulus)}
        notes = [*Values.note(self.names), *self.notes]
        return Page(self.title, self.formulas, table, notes, "r.A[n] and r.B[n] are whole", facts)
