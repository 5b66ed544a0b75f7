"""The verbs `series`, `logs` and `check` in MS and MS-bar: the choice of a route, and its confirmation."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from flint import fmpq

from dsflint.display.progress import refuse_if_slow
from dsflint.errors import InputError
from dsflint.expansion import constants
from dsflint.numbers.approximate import approximate
from dsflint.numbers.exact import counted, simplest, whole
from dsflint.numbers.general import Polynomial
from dsflint.numbers.kinds import Coefficient, parameters
from dsflint.numbers.rings import EXACT, Element, Residues, Ring
from dsflint.physics.model.real_ring import Reals
from dsflint.physics.perturbative import by_orders, gammas, single, sizing, two_routes
from dsflint.physics.perturbative.by_orders import Rows
from dsflint.physics.schemes import agreement, counterterms, critical
from dsflint.physics.schemes.counterterms import Subtracted
from dsflint.physics.schemes.cut import Cut
from dsflint.physics.schemes.regulated import Regulated
from dsflint.physics.schemes.renormalised import Renormalised
from dsflint.results.logs import Logs
from dsflint.results.report import Claim, Report
from dsflint.series import systems
from dsflint.series.evaluators import confirm
from dsflint.support.settings import borrowed

#: The triple series confirms as many loops as this many products of series in ε allow: 14 for two places.
_CONFIRMING_PRODUCTS = 4000
#: Real coefficients are held against this many exact loops, which are confirmed.
_EXACT_LOOPS = 5
#: Balls lose from 2 to 8 bits a loop. Once they have lost all, their radii say nothing of what is needed.
_GUARD_BITS = 9


def _places(theory: Regulated) -> int:
    return max([2, *(len(term.places) for term in theory.system.terms)])


def _products(theory: Regulated, n: int) -> int:
    """The products of series in ε that n loops of the triple series take."""
    return math.comb(n + 2 * _places(theory), n)


def _confirmable(theory: Regulated, n: int) -> int:
    return max(m for m in range(min(n, 99) + 1) if _products(theory, m) <= _CONFIRMING_PRODUCTS)


def triple_cost(theory: Regulated, n: int, limit: int | None = None) -> sizing.Cost:
    """Refuse a triple series that is too long, even modulo a prime. Short runs size the others."""
    advice = "ask for fewer loops"
    refuse_if_slow("the triple series in a, L and ε", math.log(_products(theory, n) * n) - 12, advice)
    return sizing.Cost(2 * _places(theory) + 1.5, 3, advice, limit)


def _cost(theory: Regulated, n: int, limit: int | None) -> sizing.Cost:
    """That of γ, by the quicker route."""
    theory.require_charge()
    return sizing.Cost(3, 2, limit=limit) if theory.has_fixed_point else triple_cost(theory, n, limit)


def defined(theory: Regulated, n: int, ring: Ring) -> list[Subtracted]:
    """The triple series, which must have no nonlocal pole. Balls cannot show that."""
    found = counterterms.subtracted(theory, n, ring)
    if (ring is EXACT or isinstance(ring, Residues)) and any(x.nonlocal_order for x in found):
        raise ArithmeticError("a pole in ε with a power of L is left")
    return found


def gamma_rows(theory: Regulated, n: int, ring: Ring) -> Rows:
    """The orders 0 to n of each γ, by the quicker route."""
    if theory.has_fixed_point:
        return critical.gammas(theory.plainest, n, ring)
    return [known.gamma for known in defined(theory.plainest, n, ring)]


def _with_shift(theory: Regulated, n: int, ring: Ring) -> Rows:
    """The orders 0 to n of each γ; then, if there is a shift δ, the orders of it that n loops fix."""
    system, on, k = theory.system, Cut(ring), theory.first_loops
    size = n - k + 1

    def unit(terms: Sequence[Element]) -> Polynomial:
        return ring.polynomial(terms[k:])

    if len(system.greens) > 1 or size < 1 or theory.first_order(0) == 0:
        return gamma_rows(theory, n, ring)
    if theory.has_fixed_point:  # s a dδ/da = 1/γ_MOM − 1/γ, where the two γ agree through a^2k
        (gamma,) = gamma_rows(theory, n + k, ring)
        if system.is_rational:
            kinematic = list(map(ring.element, systems.terms(gammas.of(system, n + k).gamma, 0, n + k + 1)))
        else:
            (kinematic,) = single.by_orders(system, n + k, ring, by_orders.tables(system, n + k, ring))
        excess = (unit(gamma) - unit(kinematic)).right_shift(k + 1)
        slope = on.over(excess, on.times(unit(gamma), unit(kinematic), size), size - 1)
        start = on.constant(-theory.first_order(0, 1) / theory.first_order(0))
        shift = start + on.combined([fmpq(1) / theory.require_charge()[0]], [slope.integral()])
    else:  # s = 0, so G = G(a, 0) exp(γL)
        (known,) = defined(theory, n, ring)
        gamma, g = known.gamma, ring.polynomial([f[0] for f in known.green])
        log = on.over(g.derivative(), g, n).integral()
        shift = on.over(-log.right_shift(k), unit(gamma), size)
    return [gamma[: n + 1], [shift[m] for m in range(size)]]


def _claims(theory: Regulated, n: int, rows: Rows | None, also: Rows | None = None) -> list[Claim]:
    """`rows` of `_with_shift` against the triple series, which must equal the flattened G in `also`."""
    count, found = len(theory.system.greens), list[Claim]()

    def test(p: int) -> None:
        ring = Residues(p)
        triple = counterterms.subtracted(theory, n, ring)
        shift = rows[count] if rows and rows[count:] else None
        found[:] = agreement.claims(theory, triple, rows and rows[:count], shift, ring)
        for row, known in zip(also or (), triple, strict=False):
            if any(ring.element(x) != int(y) for x, y in zip(row, _flat(known), strict=False)):
                raise confirm.failure(p)

    if (outcome := confirm.attempt(test)).prime is None:
        raise InputError(f"the equations cannot be tested, as {outcome.caveat}")
    return found


def _flat(known: Subtracted) -> list[Element]:
    return [c for f in known.green for c in f]


def _require(claims: Sequence[Claim]) -> None:
    for claim in claims:
        if not claim.ok:
            raise ArithmeticError(f"the two routes to minimal subtraction disagree: {claim.label}")


def _solve(
    job: sizing.Job, n: int, digits: int | None, cost: sizing.Cost, test: Callable[[Rows, int], str]
) -> tuple[Rows, list[str]]:
    """A job, exactly or to `digits`. `test` confirms exact rows through an order, and says how."""

    def exactly(order: int) -> Rows:
        rows = [list(map(simplest, row)) for row in job(order, EXACT)]
        if digits is None:  # γ_E alone may stay, as it tells MS from MS-bar
            constants.require_exact(c for row in rows for c in map(_without_euler, row))
        return rows

    start = exactly(order := min(n, _EXACT_LOOPS))
    if digits is None:
        has_numbers = not parameters(map(_without_euler, start[0]))
        advice = cost.advice + ", or for real numbers with digits=" * has_numbers
        sizing.require_room(job, n, EXACT, replace(cost, advice=advice))
        rows = exactly(n) if n > order else start
        return rows, [test(rows, n)]
    note = test(start, order)

    def guarded(order: int, ring: Ring) -> Sequence[Sequence[Element]]:
        assert isinstance(ring, Reals)
        with borrowed("prec", bits := ring.bits + _GUARD_BITS * order):
            return job(order, Reals(bits, digits))

    rows = [  # the bits that are left over serve Z, which is worked out from γ later
        [approximate(c.ball(), c.bits + _GUARD_BITS * n, digits) if c else c for c in row]
        for row in sizing.to_digits(guarded, n, digits, cost)
    ]
    return rows, [by_orders.held_against(start, rows[: len(start)], digits), note]


def _without_euler(c: Coefficient) -> Coefficient:
    return c.substituted({"γ_E": fmpq(1, 3)}) if constants.among([c]) else c


def solved(
    theory: Regulated, n: int, digits: int | None, shifts: bool = False, limit: int | None = None
) -> tuple[Rows, list[str]]:
    """The orders 0 to n of each γ, then those of any shift if it `shifts`; and notes on their check."""
    cost = _cost(theory, n, limit)

    def test(rows: Rows, order: int) -> str:
        _require(_claims(theory, loops := _confirmable(theory, order), rows))
        return (
            f"Confirmed through {counted(loops, 'loop')} by the triple series in a, L and ε, "
            "which has no nonlocal pole."
        )

    return _solve(partial(_with_shift if shifts else gamma_rows, theory), n, digits, cost, test)


def series(theory: Regulated, loops: object, digits: object, limit: int | None) -> Renormalised:
    system, n = theory.system, whole(loops, "the number of loops")
    rows, notes = solved(theory, n, gammas.digits_for(system, digits), True, limit)
    count, main = len(system.greens), system.main
    return Renormalised(
        rows[main][1:],
        title=f"{system.name}: the anomalous dimension{'s' * (count > 1)} in {theory.scheme_name} "
        f"to {counted(n, 'loop')}",
        slope=None,
        formulas=theory.formulas,
        notes=[
            "r.Z[k] is the series beside 1/ε^k" + ", and r.shift is δ" * (len(rows) > count) + ".",
            *notes,
        ],
        heading=system.gamma_name(main),
        beside=[(system.gamma_name(r), rows[r][1:]) for r in range(count) if r != main],
        names=system.parameters,
        green=system.greens[main],
        greens=system.greens,
        exponents=list(map(simplest, theory.require_charge())),
        scheme=theory.scheme,
        shift_terms=rows[count] if rows[count:] else None,
    )


def logs(theory: Regulated, loops: object, digits: object) -> Logs:
    """Σ = 1 − G for each Green function, from the triple series."""
    system, n = theory.system, whole(loops, "the number of loops")

    def test(rows: Rows, order: int) -> str:
        loops = _confirmable(theory, order)
        _require(_claims(theory, loops, gamma_rows(theory, loops, EXACT) if system.charge else None, rows))
        running = f", and G runs with γ through {counted(loops, 'loop')}" * (system.charge is not None)
        return f"Confirmed: no nonlocal pole is left{running}."

    def job(order: int, ring: Ring) -> Rows:
        return list(map(_flat, defined(theory, order, ring)))

    rows, notes = _solve(job, n, gammas.digits_for(system, digits), triple_cost(theory, n), test)
    title = f"{system.name}: the self-energy in {theory.scheme_name} to {counted(n, 'loop')}"
    found = {
        green: Logs(
            [[-c for c in f] for f in by_orders.orders(row, n)[1:]],
            title,
            theory.formulas,
            [f"Here Σ = 1 - {green}.", *notes],
            system.parameters,
            first_power=0,
        )
        for green, row in zip(system.greens, rows, strict=True)
    }
    return replace(found[system.greens[system.main]], _greens=found)


def check(theory: Regulated, order: object, given: object) -> Report:
    """The triple series against the γ of the other route, or against those `given`."""
    system, n = theory.system, _confirmable(theory, 12) if order is None else whole(order, "the order")
    theirs, rows = two_routes.given_gammas(system, n, given), None

    triple_cost(theory, n)
    notes = ["G and Z come from the triple series in a, L and ε, at a random value of each symbol."]
    if system.charge is None and given is None:
        notes.append("There is no invariant charge, so there is no γ to compare.")
    else:
        sizing.require_room(partial(_with_shift, theory), n, EXACT, _cost(theory, n, None))
        rows = _with_shift(theory, n, EXACT)
        rows[: len(system.greens)] = [theirs.get(name, rows[r]) for r, name in enumerate(system.greens)]
        own = "the critical point ε = β" if theory.has_fixed_point else "the simple pole of Z"
        notes.append(f"γ comes from {'the series given' if theirs else own}.")
    title = f"{system.name} in {theory.scheme_name}: its poles, and one route against the other"
    return Report(title, _claims(theory, n, rows), formulas=theory.formulas, notes=notes)
