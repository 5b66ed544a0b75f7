"""The verb `series`: the choice of a route to the γ of any theory, and the confirmation of what it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.numbers import kinds
from dsflint.numbers.exact import counted, simplest, whole
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import EXACT, Element, Residues
from dsflint.physics.model.system import System
from dsflint.physics.perturbative import finite, residuals
from dsflint.results.coefficients import Coefficients
from dsflint.series import Options, Series, request, systems
from dsflint.series.evaluators import confirm
from dsflint.series.evaluators.dispatch import LARGE
from dsflint.series.graph.nodes import Confirmation
from dsflint.support import cache

MOST_DIGITS = 5000
#: The loops of a finite system that are put into its definition. All go into its differential equations.
DEFINED = 6


@dataclass(frozen=True)
class Route:
    """The series that `series` shows for each Green function, and what to say of how they were found."""

    series: Sequence[Series]
    formulas: Sequence[tuple[Math, str]]
    notes: Sequence[str] = ()


def digits_for(system: System, digits: object, mod: object = None) -> int | None:
    """The user's `digits`, if the theory can be solved to them."""
    if digits is None:
        return None
    if mod is not None:
        raise InputError("digits= gives real numbers and mod= gives residues, so use one or the other")
    system.require_values("digits=")
    return whole(digits, "digits", most=MOST_DIGITS)


def in_one_piece(form: str, options: Options, mod: int | None) -> None:
    """Before a route that is not the engine's starts, refuse the options that it cannot take."""
    if options.checkpoint is not None or options.executor is not None:
        raise InputError(f"form={form} runs in one piece, so it takes neither checkpoint= nor executor=")
    request.run([], 1, options, mod)


def route(
    system: System, n: int, form: str | None, mod: int | None, digits: int | None, options: Options
) -> Route:
    """The route that any theory has. `form` is operator, logs, or None for the quicker of the two."""
    if form == "operator" and system.charge is None:
        raise InputError("form=operator needs an invariant charge, and there is none; use form=logs")
    if form != "logs" and (system.is_finite if digits is None else system.is_rational):
        return Route((finite.solve if options.afresh else finite.endless)(system)[: len(system.greens)], ())
    if not system.is_rational and (mod, options.checkpoint, options.executor) != (None, None, None):
        raise InputError(
            "mod=, checkpoint= and executor= need an invariant charge, "
            "and transforms that are rational functions and factorise by places, with rational coefficients"
        )
    in_one_piece("logs", options, mod)
    from dsflint.physics.perturbative import by_orders

    series, notes = by_orders.gammas(system, n, digits, form == "logs", options.memory)
    return Route(series, (), notes)


def confirm_start(system: System, shown: Sequence[Series], n: int) -> Confirmation:
    """Put n loops of what `series` shows into the definition of a finite system, or raise."""
    gammas = [systems.terms(system.normalisation.gamma(h), 0, n + 1) for h in shown]
    tables = {t.transform: t.transform.taylor(n + 1, EXACT) for t in system.terms if len(t.places) > 1}

    def test(p: int) -> None:
        ring = Residues(p)
        greens = residuals.from_gammas(system, [list(map(ring.element, row)) for row in gammas], ring)
        if any(m is not None for m in residuals.first_failures(system, greens, tables, ring)):
            raise confirm.failure(p)

    return confirm.attempt(test)


def confirmed(
    system: System, shown: Sequence[Series], n: int, options: Options, mod: int | None = None
) -> request.Job:
    """Compute n loops of a finite system's series, and confirm them in its equations."""
    job = request.run(shown, n + 1, replace(options, confirms=False), mod)

    def test(p: int) -> None:
        terms: list[Sequence[Element]] = [job.reduced(h, p) for h in shown]
        if not residuals.solves_odes(system, terms, Residues(p)):
            raise confirm.failure(p)

    try:
        first = confirm_start(system, shown, min(n, DEFINED))
        outcome = confirm.attempt(test, primes=[job.modulus] if job.modulus else confirm.SPARE_PRIMES)
    except ArithmeticError:
        cache.clear_cache()
        request.run(shown, n + 1, options, mod)  # if an evaluator is at fault, this drops its terms
        raise
    outcome, symbols = outcome if first.prime else first, any(map(systems.foreign, shown))
    note = request.confirmation(outcome, symbols)
    if job.modulus and outcome.prime:
        note = "Confirmed: every term satisfies the equations modulo that prime."
    return replace(job, notes=[*[note] * (n >= LARGE or symbols), *job.notes])


def table(
    system: System, n: int, found: Route, mod: int | None, digits: int | None, options: Options
) -> Coefficients:
    """n loops of each γ from a route, confirmed."""
    is_real = any(
        isinstance(c, kinds.Kind) and not c.is_exact for h in found.series for c in systems.foreign(h)
    )
    if system.is_finite and not is_real:
        job = confirmed(system, found.series, n, options, mod)
    else:
        job = request.Job(n + 1)
    count, order = len(system.greens), system.main_first
    columns = [job.stretch(found.series[r], 1) for r in order]
    slope, exponents = system.normalisation.slope, system.charge and list(map(simplest, system.charge))
    if digits is not None:
        from dsflint.expansion.constants import among, rounded

        def held(c: Coefficient) -> Coefficient:
            return rounded([c], digits)[0] if among([c]) else c

        columns = columns if is_real else [rounded(column, digits) for column in columns]
        slope, exponents = held(slope), exponents and list(map(held, exponents))
    name, formulas = system.name, found.formulas or system.described * (system.rational_kernel is None)
    if system.kernel and not system.quoted:
        name = f"{name}, which is " * bool(system.label) + system.kernel.name
        formulas = [*system.described, *found.formulas]
    is_endless = mod is None and digits is None and found.series[0].precision is None
    return Coefficients(
        columns[0],
        title=f"{name}: the anomalous dimension{'s' * (count > 1)} to {counted(n, 'loop')}{job.modulo}",
        slope=slope,
        sources=[found.series[r] for r in order if is_endless],
        formulas=formulas,
        notes=list(dict.fromkeys([*found.notes, *job.notes])),
        heading=system.gamma_name(system.main) if slope is None else Coefficients.heading,
        beside=[(system.gamma_name(r), column) for r, column in zip(order[1:], columns[1:], strict=True)],
        modulus=job.modulus,
        names=system.parameters,
        green=system.greens[system.main],
        greens=system.greens,
        exponents=exponents,
    )


def of(system: System, n: int, digits: int | None = None) -> Coefficients:
    """n loops by the quickest route, for a verb that starts from the series."""
    options = Options.of()
    return table(system, n, route(system, n, None, None, digits, options), None, digits, options)
