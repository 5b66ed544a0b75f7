"""The verb for the trans-series of a theory."""

from typing import TYPE_CHECKING

from dsflint.theory.base import Verbs

if TYPE_CHECKING:
    from dsflint.results.transseries import Transseries


class TransseriesVerbs(Verbs):
    def transseries(self, n: int = 8, *, order: int = 2) -> "Transseries":
        """The exponentially small sectors of γ, to n terms each.

        γ = Σ σ^m · exp(−m·t/a) · a^power · Σ logʲ(a) f_j(a) solves (60), where m counts the instantons of
        each action t. `r.actions` are the t. `r[2, 0, 0]` is a sector, with `.action`, `.power`, `.series`
        and `.logs`, all exact. `r.ok` says whether the claims in `r.checks` hold.

        order: the most instantons in a sector
        """
        from dsflint.analysis import instantons
        from dsflint.nonperturbative.instantons import equations_of

        return instantons.transseries(equations_of(self._kernel), n, order)
