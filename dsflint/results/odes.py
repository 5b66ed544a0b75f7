"""The differential equations of a theory."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.results.base import Result


@dataclass(frozen=True, repr=False)
class Odes(Result):
    """`text` has the equations and their initial values, for `solve` or %%ds. Its first unknown is γ."""

    title: str
    text: str
    formulas: Sequence[tuple[Math, str]]
    notes: Sequence[str]

    def _page(self) -> Page:
        how = "Each factor is an operator on all that follows it. r.text is for solve or %%ds."
        return Page(self.title, self.formulas, notes=[how, *self.notes])

    def _whole_page(self) -> Page:
        rows: list[list[int | str]] = [[n, line] for n, line in enumerate(self.text.split("\n"), start=1)]
        return replace(self._page(), table=Table.of(["line", "equation"], rows))
