"""`value` and `propagator` for a theory that is no polynomial kernel, or whose sum is not unique.

A finite system is integrated. Any other theory has its series summed.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import mpmath

from dsflint.analysis.subject import Subject
from dsflint.analysis.values import evaluation
from dsflint.analysis.values.evaluation import Asked, Report, settled
from dsflint.analysis.values.forms import NotStepped
from dsflint.analysis.values.walk import Blocked
from dsflint.language.reals import Given
from dsflint.numbers import kinds
from dsflint.numbers.approximate import as_ball
from dsflint.numbers.balls import Ball, arb, arb_poly, bits_for, log2, to_mpf, working
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.model.system import System
from dsflint.physics.nonperturbative import propagator as of_kernel
from dsflint.physics.nonperturbative import singularities
from dsflint.physics.nonperturbative.running import Flow, NoPole, Running, equations_of
from dsflint.physics.nonperturbative.trajectory import BeyondThePole
from dsflint.physics.perturbative import by_orders, gammas
from dsflint.results.logs import Logs
from dsflint.results.numerical import Propagator, Quantity, Value
from dsflint.series import systems
from dsflint.support import cache

#: The loops that are summed where there is no finite system, and the digits that each of them has.
LOOPS, LOOP_DIGITS = 30, 100
POLE_DIGITS = 15


def plain_kernel(system: System) -> Kernel | None:
    """The polynomial kernel of the theory, if it has one and the sum of its series is unique."""
    if (kernel := system.rational_kernel) is None:
        return None
    with working(64):
        return kernel if singularities.on_positive_axis(singularities.of(kernel)) is None else None


def _ball(c: kinds.Coefficient) -> Ball:
    return as_ball(c) if isinstance(c, kinds.Kind) else c


@cache.remembered
def gamma_terms(system: System) -> list[list[Ball]]:
    """The first terms of each γ_r."""
    found = gammas.of(system, LOOPS, LOOP_DIGITS).gammas
    return [[*map(_ball, systems.terms(found[green], 0, LOOPS + 1))] for green in system.greens]


def log_terms(system: System, length: Ball) -> list[list[Ball]]:
    """The first terms in a of each log G_r at L. With a charge, that is Σ Lʲ/j! · (β a d/da)^(j−1) γ_r."""
    found = []
    if system.charge is None:
        for green in system.greens:
            rows = _logs(system)[green]
            g = [
                1,
                *(
                    -sum(_ball(rows[n, k]) * length**k for k in range(1, n + 1))
                    for n in range(1, len(rows) + 1)
                ),
            ]
            slopes: list[Ball] = []  # of θ log G
            for n, c in enumerate(g):
                slopes.append(n * c - sum(x * y for x, y in zip(g[1:], slopes[::-1], strict=False)))
            found.append([arb(c) / max(1, n) for n, c in enumerate(slopes)])
        return found
    each = list(map(arb_poly, gamma_terms(system)))
    beta = log_charge(system, each)
    for f in each:
        total = arb_poly()
        for j in range(1, LOOPS + 1):
            total += f * (length**j / math.factorial(j))
            f = (beta * f.derivative().left_shift(1)).truncate(LOOPS + 1)
        found.append([total[n] for n in range(LOOPS + 1)])
    return found


def log_charge(system: System, logs: Sequence[Ball]) -> Ball:
    """log Q = Σ s_r log G_r."""
    return sum(y * as_ball(s) for s, y in zip(system.charge or (), logs, strict=True))


@cache.remembered
def _logs(system: System) -> Logs:
    return by_orders.logs(system, LOOPS // 2, LOOP_DIGITS, [])


def values(system: System, asked: Asked) -> Callable[[Given], Value]:
    """Each γ_r at a coupling."""
    system.require_values("value")
    names = {system.gamma_name(r).text: r for r in system.main_first}

    def subjects() -> dict[str, Subject]:
        return {name: Subject.listed(gamma_terms(system)[r]) for name, r in names.items()}

    work = evaluation.evaluator(lambda: equations_of(system), subjects, asked)

    def at(x: Given) -> Value:
        found = work(x)
        rows = {q.name: q for q in found.quantities}
        return replace(
            found,
            title=f"{system.name}: the anomalous dimension at {asked.where(x)}",
            formulas=system.described,
            quantities=[replace(rows[name], key=system.greens[r]) for name, r in names.items()],
        )

    return at


def landau_pole(flow: Flow, a: Given, digits: int) -> tuple[Ball | None, list[str]]:
    """The L of the pole; or None, with the reason unless the coupling does not run."""
    if not flow.runs or a.rough() == 0:
        return None, []
    try:
        ((pole, radius),) = settled(
            lambda bits, _: [Running(flow, a.ball(), bits).pole()], digits, "the Landau pole"
        )
    except (Blocked, NoPole) as error:
        return None, [f"No Landau pole was found: {error}."]
    return pole + arb(0, radius), []


def _integrated(
    flow: Flow, a: Given, log_q2: Given, digits: int, pole: Ball | None
) -> list[tuple[Ball, Ball]]:
    # L and log G are differences, which lose bits where they are small.
    lost = int(max(0, -log2(log_q2.rough())) + 2 * max(0, -log2(a.rough())))

    def compute(bits: int, report: Report) -> list[Ball]:
        with working(2 * (bits + lost) + 400):
            return Running(flow, a.ball(), bits + lost).at(log_q2.ball())

    if pole is not None and log_q2.rough() / pole >= 1:
        raise of_kernel.refusal(a, log_q2, pole)
    try:
        return settled(compute, digits + 3, "Σ")
    except BeyondThePole:
        raise of_kernel.refusal(a, log_q2, log_q2.rough() if pole is None else pole) from None


def summed_logs(system: System, a: Given, length: Callable[[], Ball], why: object, digits: int) -> Value:
    """Each log G_r from its series in a, by the number of its Green function."""
    with working(bits_for(LOOP_DIGITS)):
        terms = log_terms(system, length())
    return evaluation.resummed(
        {str(r): Subject.listed(terms[r]) for r in system.main_first}, why, Asked(digits)
    )(a)


def propagator(system: System, a: Given, log_q2: Given, digits: int) -> Propagator:
    system.require_values("propagator")
    pole, pole_digits, summed = None, min(digits, POLE_DIGITS), False
    is_free = a.rough() == 0 or log_q2.rough() == 0
    try:
        flow = Flow(system)
        pole, notes = landau_pole(flow, a, pole_digits)
        pole_digits *= not notes
        logs = (
            [(arb(0), arb(0))] * len(system.greens) if is_free else _integrated(flow, a, log_q2, digits, pole)
        )
        notes += ["The coupling is on a Stokes line, and this is the median sum."] * bool(flow.ray.stokes)
    except NotStepped as why:
        found = summed_logs(system, a, log_q2.ball, why, digits)
        logs = [(arb(found.values[str(r)]), arb(found.errors[str(r)])) for r in range(len(system.greens))]
        pole_digits, summed, digits = 0, True, found.digits
        notes = [
            found.notes[0],
            "A sum of the series does not show a Landau pole, and means nothing beyond one.",
        ]
    with working(bits_for(digits) + 100):
        balls = [y + arb(0, error) for y, error in logs]
        sigma = _quantity("", -balls[system.main].expm1(), -logs[system.main][0].expm1())
        greens = [_quantity(system.greens[r], balls[r].exp(), logs[r][0].exp()) for r in system.main_first]
        coupling = None
        if system.charge is not None:
            power = log_charge(system, balls)
            coupling = _quantity("", a.ball() * power.exp(), a.ball() * power.mid().exp())
    return Propagator(
        title=f"{system.name}: the self-energy at {a.text} and {log_q2.text}",
        formulas=system.described,
        digits=digits,
        value=sigma.value,
        error=sigma.error,
        proved=False,
        quantities=greens,
        notes=notes,
        summed=summed,
        coupling=coupling and coupling.value,
        coupling_error=coupling and coupling.error,
        pole=None if pole is None else to_mpf(pole),
        pole_digits=pole_digits,
    )


def _quantity(name: str, ball: Ball, centre: Ball) -> Quantity:
    """`centre`, with the error that takes in all of `ball`."""
    error = abs(ball - centre.mid()).upper()
    return Quantity(name, name, to_mpf(centre), to_mpf(error) if error.is_finite() else mpmath.inf)
