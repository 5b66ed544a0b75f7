"""The verbs `series` and `logs` for any equations: the choice of a route and a ring, and the confirmation."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dsflint.display.typeset import Math
from dsflint.errors import InputError, unknown_word
from dsflint.model import constants
from dsflint.model.rings import EXACT, Element, Residues, Ring
from dsflint.model.system import System
from dsflint.model.transform import Taylor, Transform
from dsflint.numbers import kinds, symbolic
from dsflint.numbers.exact import counted, simplest, whole
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.perturbative import double, single, sizing
from dsflint.perturbative.gamma import read_digits, rounded
from dsflint.results.coefficients import Coefficients
from dsflint.results.dimensions import Dimensions
from dsflint.results.logs import Logs
from dsflint.series import Options, Series, request, rescaled, systems
from dsflint.series.evaluators import confirm
from dsflint.support import cache

NO_CHARGE = "There is no invariant charge, so this comes from the double series in a and L, which is slower."
_FORMS = ("operator", "logs")
#: Where the double series would confirm a result, it stops at this order, as it costs n times as much.
_MOST_CONFIRMED = 100


def tables(system: System, n: int, ring: Ring) -> dict[Transform, Taylor]:
    """All of each H that n loops need."""
    fewest = {t.transform: t.loops for t in sorted(system.terms, key=lambda t: -t.loops)}
    return {transform: transform.taylor(max(1, n + 1 - loops), ring) for transform, loops in fewest.items()}


def by_duality(system: System, n: int, ring: Ring) -> list[list[Element]]:
    """The orders 0 to n of each γ, from the single series."""
    return single.by_orders(system, n, ring, tables(system, n, ring))


def by_definition(system: System, n: int, ring: Ring) -> list[list[Element]]:
    """The orders 0 to n of each G, as polynomials in L."""
    return double.green_functions(system, n, ring, tables(system, n, ring))


def by_slopes(system: System, n: int, ring: Ring) -> list[list[Element]]:
    """The orders 0 to n of each γ, from the double series."""
    return [[order[1] for order in green] for green in by_definition(system, n, ring)]


def shape(system: System, in_logs: bool, limit: int | None = None, exact: bool = True) -> sizing.Shape:
    places = max((len(term.places) for term in system.terms), default=1)
    advice = "ask for fewer loops" + ", or for real numbers with digits=" * exact
    return sizing.Shape(max(3, places + 1) + in_logs * (places > 1), max(2 + in_logs, places), advice, limit)


def _solve(
    system: System, job: sizing.Job, n: int, digits: int | None, in_logs: bool, limit: int | None = None
) -> list[list[Coefficient]]:
    if digits is not None:
        require_values(system, "digits=")
        return sizing.to_digits(job, n, digits, shape(system, in_logs, limit, exact=False))

    def exactly(order: int, ring: Ring) -> list[list[Coefficient]]:
        rows = [list(map(simplest, row)) for row in job(order, ring)]
        constants.require_exact(c for row in rows for c in row)
        return rows

    exactly(min(n, 4), EXACT)  # a constant that cannot be held is refused before the work
    sizing.require_room(exactly, n, EXACT, shape(system, in_logs, limit))
    return exactly(n, EXACT)


def require_values(system: System, job: str) -> None:
    kinds.require_numbers(map(symbolic.generator, system.parameters), job)


def _confirmed(found: Sequence[Sequence[Coefficient]], other: Callable[[Ring], list[list[Element]]]) -> str:
    """Hold a result against another computation of it, or of its start, modulo a spare prime."""

    def test(p: int) -> None:
        ring = Residues(p)
        for row, expected in zip(found, other(ring), strict=True):
            if any(ring.element(c) != x for c, x in zip(row, expected, strict=False)):
                raise ArithmeticError(f"two methods disagree modulo {p}")

    return request.confirmation(confirm.attempt(test), any(map(kinds.foreign, found)))


def gammas(
    system: System, n: int, digits: int | None, in_logs: bool = False, limit: int | None = None
) -> tuple[list[list[Coefficient]], list[str]]:
    """The orders 0 to n of each γ, one order at a time, and the notes on them."""
    notes = [NO_CHARGE] if system.charge is None else ["From the double series in a and L."] * in_logs
    in_logs = in_logs or system.charge is None
    route = by_slopes if in_logs else by_duality
    found = _solve(system, lambda order, ring: route(system, order, ring), n, digits, in_logs, limit)
    if digits is not None:
        return found, [*notes, _proved(digits)]
    reach = n if in_logs else min(n, _MOST_CONFIRMED)

    other = by_duality if in_logs and system.charge is not None else by_slopes
    note = _confirmed(found, lambda ring: other(system, reach, ring))
    return found, [*notes, note if reach == n else f"{note[:-1]}, through {reach} loops."]


def _proved(digits: int) -> str:
    return f"Real numbers to {counted(digits, 'digit')}, each proved in ball arithmetic."


def slope(system: System) -> Coefficient:
    """p = P′(0), for a theory that was given by its kernel."""
    return simplest(1 / in_field(system.terms[0].transform.taylor(1, EXACT)[0,]))


@cache.remembered
def endless(system: System) -> list[Series]:
    """For a finite system: each γ, or Σ G_n xⁿ for a kernel. A later request continues from these."""
    return _on_engine(system)


def is_rational(system: System) -> bool:
    """Whether the series engine solves it in rationals, and so to any order at once."""
    return (
        not system.parameters and single.is_finite(system) and not any(map(systems.foreign, endless(system)))
    )


def _on_engine(system: System) -> list[Series]:
    if system.s is None:
        return single.on_engine(system)
    p = slope(system)
    return single.on_engine(system, p, -(p**2))


def series(
    system: System, n: int, form: str | None, mod: int | None, digits: int | None, options: Options
) -> Coefficients | Dimensions:
    """A kernel gives its G_n, and equations give the coefficients of each γ."""
    n, digits = whole(n, "the number of loops"), read_digits(digits, mod)
    if form in ("conv", "chain", "ode", "parametric", "bphz"):
        raise InputError(f"form={form} needs a polynomial kernel; use form=operator or form=logs")
    if form not in (None, *_FORMS):
        raise unknown_word("form", form, _FORMS)
    if form == "operator" and system.charge is None:
        raise InputError("form=operator needs an invariant charge, and there is none; use form=logs")
    p = None if system.s is None else slope(system)
    job, count = None, len(system.greens)
    if form != "logs" and (single.is_finite(system) if digits is None else is_rational(system)):
        found = _on_engine(system) if options.afresh else endless(system)
        job = request.run(found, n + 1, options, mod)
        notes = list(job.notes)
        if mod is not None or digits is not None:
            found = [systems.known(1, rounded(job.terms(h, 1), digits), n + 1, None) for h in found]
    else:
        if mod is not None or options.checkpoint is not None or options.executor is not None:
            raise InputError(
                "mod=, checkpoint= and executor= need an invariant charge, "
                "and transforms that are rational functions of one variable, with rational coefficients"
            )
        rows, notes = gammas(system, n, digits, form == "logs", options.memory)
        if p is not None:
            rows = [_normalised(rows[0], p, digits)]
        found = [systems.known(0, row, n + 1, None) for row in rows]
    which = "dimension" + "s" * (count > 1)
    title = f"{system.name}: the anomalous {which} to {counted(n, 'loop')}{job.modulo if job else ''}"
    modulus = job.modulus if job else None
    if p is not None:
        return Coefficients(
            systems.terms(found[0], 1, n + 1),
            title=title,
            slope=rounded([p], digits)[0] if constants.among([p]) else p,
            source=found[0] if job and mod is None and digits is None else None,
            formulas=_labelled(system.formulas),
            notes=notes,
            modulus=modulus,
            names=system.parameters,
        )
    return Dimensions(
        dict(zip(system.greens, found, strict=True)),
        n,
        title,
        headings=[system.gamma_name(r) for r in range(count)],
        main=system.greens[system.main],
        exponents=system.charge and _held(system.charge, digits),
        formulas=_labelled([*system.formulas, *filter(None, [system.charge_formula])]),
        notes=notes,
        modulus=modulus,
        names=system.parameters,
    )


def _held(numbers: Sequence[Coefficient], digits: int | None) -> list[Coefficient]:
    return [rounded([c], digits)[0] if constants.among([c]) else simplest(c) for c in numbers]


def _normalised(gamma: Sequence[Coefficient], p: Coefficient, digits: int | None) -> list[Coefficient]:
    """The G_n in γ = p Σ G_n (−a/p²)ⁿ."""
    if digits is None:
        constants.require_exact([p])
    elif isinstance(p, kinds.Kind):
        p = rounded([p], digits + 10 + len(str(len(gamma))))[0]
    scaled = rescaled(systems.known(0, gamma, len(gamma), None), 1 / in_field(p), -(in_field(p) ** 2))
    return systems.terms(scaled, 0, len(gamma))


def _labelled(formulas: Sequence[Math]) -> list[tuple[Math, str]]:
    return [(formula, "") for formula in formulas]


def logs(system: System, n: int, digits: int | None, title: str) -> Logs:
    """Σ = 1 − G for each Green function."""
    n, digits = whole(n, "the number of loops"), read_digits(digits)

    def flat(greens: list[list[Element]]) -> list[list[Element]]:
        return [[-f[k] for m, f in enumerate(green) if m for k in range(m + 1)] for green in greens]

    rows = _solve(system, lambda order, ring: flat(by_definition(system, order, ring)), n, digits, True)
    if digits is None:
        note = _confirmed(rows, lambda ring: flat(by_definition(system, n, ring)))
    else:
        note = _proved(digits)
    title = f"{title}: the self-energy to {counted(n, 'loop')}"
    found = {}
    for green, row in zip(system.greens, rows, strict=True):
        entries = iter(row)
        orders = [[next(entries) for _ in range(m + 1)] for m in range(1, n + 1)]
        notes = [f"Here Σ = 1 - {green}.", note]
        found[green] = Logs(orders, title, _labelled(system.formulas), notes, names=system.parameters)
    main = found[system.greens[system.main]]
    if len(found) > 1:
        other = next(green for green in found if found[green] is not main)
        main = replace(main, notes=[*main.notes, f'r["{other}"] is the same table for 1 - {other}.'])
    return replace(main, _greens=found)
