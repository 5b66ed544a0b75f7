"""A trans-series as a result: its sectors, to a number of terms, and their checks."""

import functools
import itertools
import math
from collections.abc import Sequence

from dsflint.analysis.stokes import fitting
from dsflint.analysis.transseries import insertion
from dsflint.analysis.transseries.expansions import Index
from dsflint.analysis.transseries.linearised import Equations, Linearised
from dsflint.analysis.transseries.resurgence import Resurgence
from dsflint.analysis.transseries.sector_table import Sector, Transseries
from dsflint.analysis.transseries.sectors import Sectors, indices
from dsflint.display.progress import refuse_if_slow
from dsflint.errors import InputError
from dsflint.numbers.exact import abridge, simplest, whole
from dsflint.numbers.kinds import foreign, primes
from dsflint.numbers.ordinary import ordinary
from dsflint.results.report import Report
from dsflint.results.solution import Solution
from dsflint.series import Options, request

#: The seconds for a product of two sectors: to set it up, and for n terms, as a multiple of n^GROWTH.
SET_UP, PER_TERM, GROWTH = 2e-3, 4e-8, 2.2
#: A sector is solved in a graph that holds all before it. At this many products, that doubles the set-up.
CROWD = 700


def _log_seconds(actions: int, order: int, n: int) -> float:
    """The logarithm of a rough time, for an equation with as many products as it has actions."""
    pairs = math.comb(2 * actions + order, 2 * actions)
    each = max(math.log(SET_UP) + math.log(1 + pairs // CROWD), math.log(PER_TERM) + GROWTH * math.log(n))
    return math.log(actions * pairs) + each


def of_solution(result: object, n: object, order: object) -> Transseries:
    """The trans-series of all the unknowns of a result, or failing that of those that the main one needs."""
    needed = Equations.of(result)
    spare = [name for name in result if name not in needed.solved] if isinstance(result, Solution) else []
    if not spare:
        return transseries(needed, n, order)
    try:
        return transseries(Equations.of(result, whole=True), n, order)
    except InputError as error:
        remark = f"Left out, as {needed.main} does not depend on it: {', '.join(spare)}. With it, {error}."
        return transseries(needed, n, order, [remark])


def transseries(equations: Equations, n: object, order: object, remarks: Sequence[str] = ()) -> Transseries:
    n, order = whole(n, "the number of terms"), whole(order, "order")
    sectors = Sectors(Linearised(equations))
    size = len(sectors.actions)
    numbers = [*sectors.basis.actions, *sectors.basis.powers]
    primes(numbers)  # refuses a field that is too large
    if size:
        what = f"a trans-series with {abridge(math.comb(size + order, size), 20)} sectors"
        refuse_if_slow(what, _log_seconds(size, order, n), "ask for fewer terms or a lower order")
    highest = order if size else 0
    wanted = indices(size, highest)
    sectors.solve(wanted)

    @functools.cache
    def sector(name: str, m: Index) -> Sector:
        sectors.solve(itertools.product(*(range(k + 1) for k in m)))
        return sectors.sector(m, name, n)

    found = {name: {m: sector(name, m) for m in wanted} for name in equations.solved}
    series = [f for own in found.values() for x in own.values() for f in x.logs]
    request.run(series, n + insertion.MARGINS[0], Options.of())
    claims, notes = [insertion.put_back(equations, found, n, highest)], list[str]()
    if foreign(numbers) or len({*sectors.actions}) < size:
        more, notes = fitting.checked(sectors.system)
        claims += more
    elif size:
        resurgence = Resurgence(sectors.units(), functools.partial(sector, equations.main))
        resurgence.check(sectors.has_powers)
        claims, notes = [*claims, *resurgence.claims], resurgence.notes
    return Transseries(
        title=equations.title,
        actions=[ordinary(simplest(t)) for t in sectors.actions],
        order=order,
        checks=Report(f"{equations.title}, checked", claims, notes=[*notes, *remarks]),
        _sectors=found,
        _main=equations.main,
    )
