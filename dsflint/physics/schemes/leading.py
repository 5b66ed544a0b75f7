"""The verb `leading`: the few loops that fix the sums of logarithms, and their check on further loops."""

from collections.abc import Sequence

from flint import fmpq

from dsflint.errors import InputError
from dsflint.numbers.exact import counted, simplest, whole
from dsflint.numbers.rings import EXACT, Element, Residues, Ring
from dsflint.physics.model.system import System
from dsflint.physics.perturbative import by_orders, double, single, sizing
from dsflint.physics.schemes import minimal, regulated
from dsflint.physics.schemes.log_sums import LogSums
from dsflint.series import systems
from dsflint.series.evaluators import confirm

#: The check goes this many loops beyond those that the sums were made from.
_FURTHER = 3
#: The closed form of H_k has k²/2 terms, which take about k⁴ products to find.
_MOST = 30


def leading(system: System, order: object, scheme: object) -> LogSums:
    """H_0 to H_order for each Green function."""
    k = whole(order, "the order of the logarithms", least=0, most=_MOST)
    theory, charge = None if scheme == "MOM" else regulated.of(system, scheme), system.charge
    if charge is None:
        raise InputError(f"leading needs an invariant charge, and there is none; {system.advice('logs')}")
    if "z" in system.parameters:
        raise InputError("z stands for a L here, so give the parameter z a value or another name")
    loops = k + 1 + _FURTHER

    def job(n: int, ring: Ring) -> by_orders.Rows:
        """The orders 1 to n + 1 of each γ, and then the orders 0 to n of each G at L = 0."""
        if theory is None:
            gammas = single.by_orders(system, n + 1, ring, by_orders.tables(system, n + 1, ring))
            starts = [[fmpq(m == 0) for m in range(n + 1)] for _ in gammas]
        else:
            gammas = minimal.gamma_rows(theory, n + 1, ring)
            starts = [[f[0] for f in known.green] for known in minimal.defined(theory, n, ring)]
        return [list(map(simplest, row)) for row in (*(row[1:] for row in gammas), *starts)]

    cost = (
        by_orders.shape(system, True, exact=False) if theory is None else minimal.triple_cost(theory, loops)
    )
    sizing.require_room(job, loops, EXACT, cost)
    rows, count = job(k, EXACT), len(charge)
    further = ("", " and the next order", f" and the next {k} orders")[min(k, 2)]
    found = LogSums(
        f"{system.name}: the leading logarithms{further}" + (f" in {theory.scheme_name}" if theory else ""),
        system.greens[system.main],
        dict(zip(system.greens, rows, strict=False)),
        dict(zip(system.greens, rows[count:], strict=True)),
        [simplest(sum(s * row[m] for s, row in zip(charge, rows, strict=False))) for m in range(k + 1)],
        theory.formulas if theory else system.described,
        [f"Confirmed, with the closed forms, by the diagonals of logs through {counted(loops, 'loop')}."],
        system.parameters,
    )

    def test(p: int) -> None:
        ring = Residues(p)
        greens: Sequence[Sequence[Sequence[Element]]]
        if theory is None:
            exact = double.green_functions(system, loops, EXACT, by_orders.tables(system, loops, EXACT))
            greens = [[[ring.element(f[j]) for j in range(m + 1)] for m, f in enumerate(g)] for g in exact]
        else:
            greens = [known.green for known in minimal.defined(theory, loops, ring)]
        for sums, green in zip(map(found.__getitem__, system.greens), greens, strict=True):
            for i in range(k + 1):
                diagonal = [int(f[j]) for j, f in enumerate(green[i:])]
                for terms in systems.terms(sums[i], 0, len(diagonal)), sums._expanded(i, len(diagonal)):
                    if list(map(ring.element, terms)) != diagonal:
                        raise ArithmeticError("the sums of logarithms disagree with the diagonals of logs")

    if (outcome := confirm.attempt(test)).prime is None:
        raise InputError(f"the sums cannot be tested, as {outcome.caveat}")
    return found
