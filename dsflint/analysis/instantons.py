"""A trans-series as a result: its sectors, to so many terms, and their checks."""

from dsflint.analysis.linearised import Equations
from dsflint.analysis.sectors import Sectors, indices
from dsflint.numbers.exact import simplest, whole
from dsflint.numbers.ordinary import ordinary
from dsflint.results.report import Report
from dsflint.results.transseries import Transseries
from dsflint.series import Options, request


def transseries(equations: Equations, n: object, order: object) -> Transseries:
    n, order = whole(n, "the number of terms"), whole(order, "order")
    sectors = Sectors(equations)
    wanted = indices(len(sectors.actions), order)
    sectors.solve(wanted)
    found = {name: {m: sectors.sector(m, name, n) for m in wanted} for name in equations.solved}
    request.run([f for own in found.values() for x in own.values() for f in x.logs], n, Options.of())
    return Transseries(
        title=equations.title,
        actions=[ordinary(simplest(t)) for t in sectors.actions],
        order=order,
        checks=Report("The checks", []),
        _sectors=found,
        _main=equations.main,
    )
