"""The `duality` verb: section 3.1, as exact identities in a and L.

Σ comes from the momentum equation (20), which knows nothing of γ, and γ from the coupling equation,
which knows nothing of L.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from flint import fmpq, fmpq_poly, fmpq_series

from dsflint.display import typeset
from dsflint.display.progress import progress, refuse_if_slow
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.numbers.exact import whole
from dsflint.numbers.rings import EXACT
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.model.system import System
from dsflint.physics.perturbative import by_orders, double, two_routes
from dsflint.results.report import Claim, Report
from dsflint.the_paper import duality_in_numbers, equations
from dsflint.the_paper.bench import Bench, given_terms
from dsflint.the_paper.calculus import S, typeset_identity
from dsflint.the_paper.equations import Sides
from dsflint.the_paper.flint_series import DoubleSeries, compose, precision

SHOWN = 3  # orders of each side

_Compose = Callable[[fmpq_series, DoubleSeries], DoubleSeries]


def of_system(system: System, n: int, given: object, *numbers: object) -> Report:
    """The paper's rows where they apply, or else the two routes. `numbers` are a, g, L and digits."""
    if all(x is None for x in numbers):
        kernel = system.rational_kernel
        return duality(kernel, n, given) if kernel else two_routes.duality(system, n, given)
    if given is not None:
        raise InputError(
            "a series has no value at a coupling, so gamma= cannot go with a=, g=, L= or digits="
        )
    instead = "check" if system.charge is None else "duality without them"
    plain = system.require_kernel("duality with a=, g=, L= or digits=", instead)
    return duality(plain, n, more=[lambda: duality_in_numbers.claim(plain, *numbers)])


def duality(kernel: Kernel, n: int, given: object = None, more: Sequence[Callable[[], Claim]] = ()) -> Report:
    """Theorem 1, (61) with (62), and (59) with (60), through aⁿ. `more` makes further rows.

    >>> from dsflint.physics.model.kernel import SCALAR
    >>> duality(SCALAR, 8).ok
    True
    """
    n = whole(n, "the order")
    cost = math.log(8e-10 * by_orders.bits_an_order(kernel.numbers, n)) + 4.2 * math.log(n)
    refuse_if_slow("the duality to this order", cost, "ask for fewer orders")
    bench = Bench(kernel, n, given_terms(kernel, n, given))
    last = [make() for make in more]  # first, so that a mistake in their options is found at once
    system = System.of(kernel)
    (green,) = double.green_functions(system, n, EXACT, by_orders.tables(system, n, EXACT))
    sigma = 1 - DoubleSeries([order * bench.unit**m for m, order in enumerate(green)])
    claims, done = [], 0
    with progress("duality") as report, precision(bench.cap):

        def at(f: fmpq_series, inner: DoubleSeries) -> DoubleSeries:
            def one(sample: fmpq_series) -> S:
                nonlocal done
                report((done := done + 1) / (2 * n + 3))
                return compose(f, sample)

            return inner.map(one)

        for label, statement, sides in _identities(bench, sigma, at):
            if sides is None:
                claims.append(Claim(label, statement, False, ("at a^1: γ has no such term",)))
                continue
            evidence = tuple(
                Math(f"{name:5} = {terms.text}", rf"\text{{{name}}} = {terms.latex}")
                for name, side in zip(("left", "right"), sides, strict=True)
                if label != "(59), (60)" and (terms := _first_terms(bench, side))
            )
            claims.append(replace(bench.claim(label, statement, sides), evidence=evidence))
    whose = "the coupling equation (60)" if given is None else "the series given"
    notes = [f"Σ comes from the momentum equation (20), and γ from {whose}. All powers of L are compared."]
    if kernel.s != 0:
        notes.append(f"The sides of (60) are shown divided by a^({1 / fmpq(kernel.s)}).")
    title = f"{kernel.name}: propagator-coupling duality"
    return Report(title, [*claims, *last], notes=notes)


def _identities(bench: Bench, sigma: DoubleSeries, at: _Compose) -> Iterator[tuple[str, Math, Sides | None]]:
    kernel, a, g = bench.kernel, bench.double_a, 1 - sigma

    def gamma(coupling: S) -> S:
        return bench.gamma if kernel.s == 0 else at(bench.gamma, coupling / bench.unit)

    shown = typeset_identity(equations.theorem_1, "γ", "Σ", "a", "L", kernel)[0]
    yield "Theorem 1", shown, equations.theorem_1(gamma, sigma, a, None, kernel)

    s = typeset.number(kernel.s)
    shown = Math(
        f"a λ = a L, for λ = ∫ db/({s.text} b γ(b)) from a to a (1-Σ)^({s.text})",
        rf"a\lambda = aL,\quad \lambda = \int_a^{{a(1-\Sigma)^{{{s.latex}}}}}"
        rf" \frac{{db}}{{{s.latex}\,b\,\gamma(b)}}",
    )
    if kernel.s == 0:
        shown = Math(
            "a λ = a L, for λ = log(1 - Σ)/γ", r"a\lambda = aL,\quad \lambda = \log(1-\Sigma)/\gamma"
        )
    a_log = DoubleSeries([fmpq_poly([0, bench.a[m]]) for m in range(bench.n + 1)])
    yield "(61), (62)", shown, (_dual_logarithm(bench, g, at), a_log) if bench.gamma[1] != 0 else None

    shown = typeset_identity(
        lambda f, a: equations.propagator_form(1 - f, a, DoubleSeries.diff, kernel), "Σ", "a"
    )[0]
    yield "(59)", shown, equations.propagator_form(g, a, DoubleSeries.diff, kernel)
    yield "(60)", *bench.coupling_form()
    shown = Math(
        f"D^k (1 - Σ) = (γ (1 + s a d/da))^k 1 at L = 0, for all k; s = {s.text}",
        rf"\left.D^k (1-\Sigma)\right|_{{L=0}} = \left(\gamma\left(1 + s a\frac{{d}}{{da}}\right)\right)^k 1,"
        rf"\quad s = {s.latex}",
    )
    yield "(59), (60)", shown, (g, bench.from_gamma())


def _dual_logarithm(bench: Bench, g: DoubleSeries, at: _Compose) -> S:
    """a·λ of (62), at the running coupling a·g^s of (61). The factor a puts order m of γ at order m."""
    s, x, ratio = bench.kernel.s, bench.x, bench.a / bench.gamma
    if s == 0:
        return g.log() * ratio
    # a/γ = r₀ + r₁x + …, so the integrand has a double pole, a simple one, and a regular part.
    regular = bench.series(ratio.coeffs()[2:]).integral()
    poles = (1 - g**-s) * (ratio[0] / s) + g.log() * (ratio[1] * x)
    return poles + (at(regular, g**s * x) - regular) * (x / s)


def _first_terms(bench: Bench, side: S) -> Math:
    end, terms = min(SHOWN, bench.n) + 1, []
    for m in range(end):
        order = bench.order(side, m)
        c, power = typeset.polynomial(enumerate(order.coeffs()), "L"), typeset.polynomial([(m, 1)], "a")
        if order.degree() == 0:
            terms.append(typeset.polynomial([(m, order[0])], "a"))
        elif order:
            terms.append(
                (c if sum(map(bool, order.coeffs())) == 1 else c.bracketed()) + Math("*", " ") + power
            )
    total = typeset.joined([*terms, Math(f"O(a^{end})", f"O(a^{{{end}}})")], " + ")
    return Math(total.text.replace("+ -", "- "), total.latex.replace("+ -", "- "))
