"""The series that the engine does not solve, found order by order, exactly or in balls, and confirmed."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from dsflint.display.progress import refuse_if_slow
from dsflint.display.typeset import Math
from dsflint.expansion import constants
from dsflint.numbers import kinds
from dsflint.numbers.exact import counted, simplest, whole
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import EXACT, Element, Residues, Ring
from dsflint.physics.model import mellin
from dsflint.physics.model.real_ring import Banded
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Taylor, Transform
from dsflint.physics.perturbative import double, residuals, single, sizing, towers
from dsflint.results.logs import Logs
from dsflint.results.normalisation import Normalisation
from dsflint.series import Series, request, systems
from dsflint.series.evaluators import confirm
from dsflint.series.evaluators.dispatch import LARGE
from dsflint.support.settings import borrowed

NO_CHARGE = "There is no invariant charge, so this comes from the double series in a and L, which is slower."
#: Real coefficients are held against this many exact loops, which are confirmed.
_EXACT_LOOPS = 4
#: A tower whose terms grow as n! keeps about this many rows, and one more for each digit.
_KEPT_ROWS = 100

Tables: TypeAlias = Mapping[Transform, Taylor]
#: For each Green function: the orders of γ from 0, or the coefficients of G as `flattened` lists them.
Rows: TypeAlias = list[list[Element]]


def tables(system: System, n: int, ring: Ring) -> Tables:
    """All of each H that n loops need."""
    fewest = {t.transform: t.loops for t in sorted(system.terms, key=lambda t: -t.loops)}
    return {transform: transform.taylor(max(1, n + 1 - loops), ring) for transform, loops in fewest.items()}


def flattened(system: System, n: int, ring: Ring, known: Tables) -> Rows:
    """The coefficients of aᵐLᵏ in each G, for k ≤ m ≤ n. That of aᵐLᵏ is number m(m + 1)/2 + k."""
    greens = double.green_functions(system, n, ring, known)
    return [[f[k] for m, f in enumerate(green) for k in range(m + 1)] for green in greens]


def orders(row: Sequence[Element], n: int) -> list[Sequence[Element]]:
    """A row of `flattened`, cut into its orders 0 to n."""
    return [row[m * (m + 1) // 2 : (m + 1) * (m + 2) // 2] for m in range(n + 1)]


def shape(system: System, in_logs: bool, limit: int | None = None, exact: bool = True) -> sizing.Cost:
    places = max((len(term.places) for term in system.terms), default=1)
    advice = "ask for fewer loops" + ", or for real numbers with digits=" * (exact and not system.parameters)
    return sizing.Cost(max(3, places + 1) + in_logs * (places > 1), max(2 + in_logs, places), advice, limit)


def bits_an_order(numbers: Sequence[Coefficient], n: int) -> float:
    """Roughly how many bits each order adds to a coefficient near order n, in a theory with these numbers."""
    return 2 * math.log2(n + 1) + 2 * (3 + max((kinds.in_field(c).height_bits() for c in numbers), default=0))


def solve(
    system: System, n: int, digits: int | None, in_logs: bool, limit: int | None = None, confirms: bool = True
) -> tuple[Rows, str]:
    """n loops of the double series if `in_logs`, or else of the single one, and a note on their check."""
    method: Callable[[System, int, Ring, Tables], Rows] = flattened if in_logs else single.by_orders

    def job(order: int, ring: Ring) -> Rows:
        return method(system, order, ring, tables(system, order, ring))

    def exactly(order: int) -> tuple[Rows, str]:
        known = tables(system, order, EXACT)
        rows = [list(map(simplest, row)) for row in method(system, order, EXACT, known)]
        if digits is None:
            constants.require_exact(c for row in rows for c in row)

        def test(p: int) -> None:
            ring = Residues(p)
            greens: Sequence[residuals.Square]
            if in_logs:
                cut = [orders(list(map(ring.element, row)), order) for row in rows]
                greens = [list(map(list, itertools.zip_longest(*g, fillvalue=0))) for g in cut]
            else:
                greens = residuals.from_gammas(system, [list(map(ring.element, row)) for row in rows], ring)
            if any(m is not None for m in residuals.first_failures(system, greens, known, ring)):
                raise confirm.failure(p)

        if not confirms:  # the caller does
            return rows, ""
        return rows, request.confirmation(confirm.attempt(test), any(map(kinds.foreign, rows)))

    if digits is not None:
        start, _ = exactly(min(n, _EXACT_LOOPS))
        work = shape(system, in_logs, limit, exact=False)
        # With one place there is no table to spare, and the single series is as quick.
        has_table = not in_logs and any(len(term.places) > 1 for term in system.terms)
        if has_table and all(mellin.has_factors(term.transform) for term in system.terms):
            kept = min(1, (digits + _KEPT_ROWS) / n + 1 / Banded.SIDE)
            work = replace(work, products=3 if kept > 1 / 2 else 2.3, held=2, share=kept)
            found = sizing.to_digits(partial(towers.by_towers, system), n, digits, work)
        else:
            found = sizing.to_digits(job, n, digits, work)
        return found, held_against(start, found, digits)
    has_one_place = all(len(term.places) == 1 for term in system.terms)
    if system.is_rational and has_one_place and limit is None:  # its cost is known without a trial
        cost = math.log(8e-11 * bits_an_order(system.numbers or (), n) * max(1, len(system.terms)))
        refuse_if_slow(
            "the double series to this order", cost + 4.2 * math.log(n), "γ alone comes from the verb series"
        )
    else:
        first = exactly(min(n, _EXACT_LOOPS))  # a constant that cannot be held is refused before the work
        sizing.require_room(job, n, EXACT, shape(system, in_logs, limit))
        if n <= _EXACT_LOOPS:
            return first
    return exactly(n)


def held_against(
    exact: Sequence[Sequence[Coefficient]], real: Sequence[Sequence[Coefficient]], digits: int
) -> str:
    """Raise unless each row of `real` starts with its row of `exact`. Returns what to say of the reals."""
    with borrowed("prec", 4 * digits + 100):
        pairs = (pair for rows in zip(exact, real, strict=True) for pair in zip(*rows, strict=False))
        if not all(constants.ball(x).overlaps(constants.ball(y)) for x, y in pairs):
            raise ArithmeticError("the real coefficients disagree with the exact ones")
    return f"Real numbers to {counted(digits, 'digit')}, each proved in ball arithmetic."


def gammas(
    system: System, n: int, digits: int | None, in_logs: bool, limit: int | None
) -> tuple[list[Series], list[str]]:
    """n loops of what `series` shows for each Green function, and the notes on them."""
    source = "From the double series in a and L" + " = log(q²/μ²)" * bool(system.rational_kernel) + "."
    notes = [NO_CHARGE] if system.charge is None else [source] * in_logs
    in_logs, norm = in_logs or system.charge is None, system.normalisation
    working = (
        None if system.rational_kernel else digits
    )  # then exact terms are the quicker, and are rounded later
    rows, note = solve(system, n, working, in_logs, limit, confirms=system.rational_kernel is None)
    if in_logs:
        rows = [[f[1] if m else f[0] - 1 for m, f in enumerate(orders(row, n))] for row in rows]
    if working is None:
        constants.require_exact([norm.scale])
    elif isinstance(norm.slope, kinds.Kind):
        norm = Normalisation(*constants.rounded([norm.slope], working + 10 + len(str(n))))
    series = [norm.table(systems.known(1, row[1:], n + 1, None)).truncate(n + 1) for row in rows]
    return series, [*notes, *filter(None, [note])]


def logs(
    system: System, loops: object, digits: int | None, formulas: Sequence[tuple[Math, str]] = ()
) -> Logs:
    """Σ = 1 − G for each Green function. `formulas` replace the equations, and make the notes shorter."""
    n = whole(loops, "the number of loops")
    rows, note = solve(system, n, digits, True)
    title, found = f"{system.name}: the self-energy to {counted(n, 'loop')}", {}
    for green, row in zip(system.greens, rows, strict=True):
        sigma: list[list[Coefficient]] = [[-c for c in f] for f in orders(row, n)[1:]]
        notes = [note] * (n >= LARGE) if formulas else [f"Here Σ = 1 - {green}.", note]
        shown = formulas or [(formula, "") for formula in system.formulas]
        found[green] = Logs(sigma, title, shown, notes, names=system.parameters)
    main = found[system.greens[system.main]]
    if len(found) > 1:
        other = next(green for green in found if found[green] is not main)
        main = replace(main, notes=[*main.notes, f'r["{other}"] is the same table for 1 - {other}.'])
    return replace(main, _greens=found)
