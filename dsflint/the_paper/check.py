"""The `check` verb: the residual of every series identity that applies to a theory."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from dsflint.display.progress import progress
from dsflint.display.typeset import Math
from dsflint.numbers.exact import whole
from dsflint.physics.model.kernel import SCALAR, YUKAWA, Kernel
from dsflint.physics.model.system import System
from dsflint.physics.perturbative import by_orders, two_routes
from dsflint.results.report import Claim, Report
from dsflint.series import compute_all
from dsflint.the_paper import equations, forms, parametric
from dsflint.the_paper.bench import Bench, given_terms
from dsflint.the_paper.calculus import S, typeset_identity
from dsflint.the_paper.equations import Sides
from dsflint.the_paper.flint_series import DoubleSeries, compose, precision
from dsflint.the_paper.graded import Grading

#: Identities in both a and L cost n² times as much as the others, so they stop at this order.
MOST_DOUBLE = 100
MOST_ORDERS = 2000
#: FLINT cannot be interrupted, and takes about a second over a product of this many bits.
MOST_BITS = 150_000_000

_RECURSION = Math(
    "G_{n+1} = δ_{n,0} + n Σ_k G_k G_{n+1-k}", r"G_{n+1} = \delta_{n,0} + n\sum_{k=1}^n G_k G_{n+1-k}"
)
_INTEGRAL = {YUKAWA: ("(14)", equations.yukawa_integral), SCALAR: ("(18)", equations.scalar_integral)}
_IN_GAMMA: dict[Kernel, dict[str, Callable[[S, S], Sides]]] = {
    YUKAWA: {"(39)": equations.conv},
    SCALAR: {
        "(52)": equations.third_order,
        "(53)": equations.operator_chain,
        "(54)": equations.t3_in_full,
        "(55)": equations.t4_in_full,
        "(56)": equations.t2_as_step,
        "(57)": equations.t4_as_step,
    },
}


def of_system(system: System, n: int | None, given: object) -> Report:
    """The paper's identities where they apply, or else the theory's own equations and its two routes."""
    if kernel := system.rational_kernel:
        return check(kernel, 30 if n is None else n, given)
    return two_routes.check(system, 12 if n is None else n, given)


def check(kernel: Kernel, n: int, given: object = None) -> Report:
    """Each identity on FLINT's series, through order n, for the theory's γ(a) or the `given` one.

    >>> [claim.label for claim in check(YUKAWA, 10) if claim.ok]
    ['(3)', '(5)', '(14)', '(20)', '(33)', '(39)', '(60)']
    """
    most = math.isqrt(int(MOST_BITS / by_orders.bits_an_order(kernel.numbers, MOST_ORDERS)))
    n = whole(n, "the order", most=min(most, MOST_ORDERS))
    bench = Bench(kernel, n, given_terms(kernel, n, given))
    roots = parametric.choices(kernel)
    claims: list[Claim] = []
    with progress("checking") as report, precision(bench.cap):
        for claim in _claims(bench):
            claims.append(claim)
            report(len(claims) / (3 * len(roots) + len(_IN_GAMMA.get(kernel, ())) + 3))
    claims.sort(key=lambda claim: int(claim.label[1:].partition(")")[0]))
    notes = ["Identities in L hold to all its powers, for the Σ that γ gives by the duality."]
    if n > MOST_DOUBLE:
        notes.append(f"Here they stop at a^{MOST_DOUBLE}; the verb duality goes further.")
    if roots:
        notes.append("A, α, β and x are those of the verb asymptotic.")
    if kernel == SCALAR:
        notes.append("(54) to (57) hold for any γ.")
    whose = "its series" if given is None else "the given γ"
    return Report(f"{kernel.name}: the paper's identities, tested on {whose}", claims, notes=notes)


def _claims(bench: Bench) -> Iterator[Claim]:
    kernel = bench.kernel
    if kernel == YUKAWA:
        yield bench.claim("(3)", _RECURSION, equations.recursion(bench.series(bench.terms), bench.x))
    for label, identity in _IN_GAMMA.get(kernel, {}).items():
        yield bench.claim(label, typeset_identity(identity, "γ", "a")[0], identity(bench.gamma, bench.a))
    yield bench.claim("(60)", *bench.coupling_form())
    yield from _in_momentum(Bench(kernel, min(bench.n, MOST_DOUBLE), bench.terms))
    for k in parametric.choices(kernel):
        yield from _parametric(bench, parametric.Parametrisation(kernel, k))


def _in_momentum(bench: Bench) -> Iterator[Claim]:
    kernel, sigma = bench.kernel, 1 - bench.from_gamma()
    sides = equations.momentum(sigma, bench.double_a, DoubleSeries.diff, kernel)
    yield bench.claim("(20)", forms.momentum(System.of(kernel))[0][0], sides)
    if kernel in _INTEGRAL:
        label, identity = _INTEGRAL[kernel]
        grading = Grading(DoubleSeries.diff)
        sides = grading.aligned(*identity(grading(sigma), grading(bench.double_a), grading(1, 1)))
        yield bench.claim(label, typeset_identity(identity, "Σ", "a", "x")[0], sides)


def _parametric(bench: Bench, chosen: parametric.Parametrisation) -> Iterator[Claim]:
    solved = parametric.remembered(chosen)
    compute_all(solved, bench.n + 1)
    big_a, big_b = (bench.series(h[: bench.n + 1]) for h in solved)
    which = f" k={chosen.k}" if "(49)" in chosen.labels else ""
    *inner, (statement, label) = chosen.formulas()
    for (shown, number), sides in zip(inner, chosen.on_series(big_a, big_b, bench.x), strict=True):
        yield bench.claim(number + which, shown, sides, "x")
    sides = chosen.gamma_identity(bench.gamma, bench.a, partial(compose, big_a))
    yield bench.claim(label + which, statement, sides)
