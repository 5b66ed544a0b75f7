"""The verb `transseries`. A theory has it as a method, and is handed on to that."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dsflint.results.transseries import Transseries


def transseries(series: Any, n: int = 8, *, order: int = 2) -> "Transseries":
    """The exponentially small sectors of a solved equation, to n terms each.

    g = Σ σ^m · exp(−m·t/a) · a^power · Σ logʲ(a) f_j(a), where m counts the instantons of each action t.
    The subject is a result of `solve` or `guess`, whose equations are rational in the unknowns and their
    derivatives. `r.actions` are the t. `r[2, 0]` is a sector, with `.action`, `.power`, `.series` and
    `.logs`, all exact. `r.ok` says whether the claims in `r.checks` hold.

    order: the most instantons in a sector

    A Riccati equation:

    >>> from dsflint import solve
    >>> r = transseries(solve("a^2 g' = g - a + g^2"), 4)
    >>> r.actions, r[1].power, r[2].series[:4], r.ok
    ([1], 2, [1, -2, 6, -24], True)
    """
    if hasattr(type(series), "transseries"):
        return series.transseries(n, order=order)  # type: ignore[no-any-return]
    from dsflint.analysis import instantons

    return instantons.of_solution(series, n, order)
