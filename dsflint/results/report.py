"""A list of claims, each found true or false."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from dsflint.display.page import Cell, Page, Table
from dsflint.display.typeset import Math
from dsflint.results.base import Result
from dsflint.support.stored import Stored


@dataclass(frozen=True)
class Claim(Stored):
    """One row of a report."""

    #: The paper's name for it, such as "(53)".
    label: str
    statement: str | Math
    ok: bool
    #: How far it holds, or where it first fails: one cell for each of the report's `headings`.
    details: tuple[Cell, ...]
    #: Formulas shown under it, such as the first terms of its two sides.
    evidence: tuple[Math, ...] = ()


@dataclass(frozen=True, repr=False)
class Report(Result):
    """Claims and their verdicts. `ok` says that there are some and all hold; iteration gives the claims."""

    title: str
    claims: Sequence[Claim]
    headings: Sequence[str] = ("finding",)
    formulas: Sequence[tuple[Math, str]] = ()
    notes: Sequence[str] = ()

    @property
    def ok(self) -> bool:
        return bool(self.claims) and all(claim.ok for claim in self.claims)

    def __bool__(self) -> bool:
        return self.ok

    def __iter__(self) -> Iterator[Claim]:
        return iter(self.claims)

    def __len__(self) -> int:
        return len(self.claims)

    def _page(self) -> Page:
        rows = [(c.label, c.statement, *c.details, "ok" if c.ok else "FAILS") for c in self.claims]
        failed = sum(not claim.ok for claim in self.claims)
        verdict = f"{failed} of {len(rows)} FAILED." if failed else f"All {len(rows)} hold."
        table = Table.of(["", "claim", *self.headings, "verdict"], rows)
        under = {i: claim.evidence for i, claim in enumerate(self.claims)}
        return Page(self.title, self.formulas, replace(table, under=under), self.notes, verdict=verdict)

    def _whole_page(self) -> Page:
        evidence = [(formula, claim.label) for claim in self.claims for formula in claim.evidence]
        return replace(self._page(), formulas=[*self.formulas, *evidence])
