"""The table of A_n and B_n."""

from collections.abc import Sequence
from dataclasses import dataclass

from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.numbers.exact import Exact
from dsflint.numbers.ordinary import ordinary
from dsflint.results.base import Result
from dsflint.results.coefficients import Column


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

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", ordinary(self.k))

    def _page(self) -> Page:
        headings = [Math(name, name) for name in ("n", "A_n", "B_n")]
        table = Table(headings, len(self.A), lambda i: [i + 1, self.A[i + 1], self.B[i + 1]])
        facts: dict[str, object] = {"k": str(self.k), "modulus": self.modulus and str(self.modulus)}
        return Page(self.title, self.formulas, table, self.notes, "r.A[n] and r.B[n] are whole", facts)
