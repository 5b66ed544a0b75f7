"""A theory as the subject of the analysis: its growth, its sums, its guessed equation, and their plots."""

import contextlib
from collections.abc import Callable
from dataclasses import replace

from dsflint.analysis import plots
from dsflint.analysis.growth import laws
from dsflint.analysis.growth.law_table import Growth
from dsflint.analysis.guess import guessing
from dsflint.analysis.guess.guessed import Guess
from dsflint.analysis.subject import Subject
from dsflint.analysis.sums import summation
from dsflint.analysis.sums.borel import Borel
from dsflint.analysis.sums.choices import Hints, Side
from dsflint.analysis.sums.resummation import Resummation
from dsflint.display import typeset
from dsflint.display.charts import Chart
from dsflint.errors import InputError
from dsflint.language.reals import Given
from dsflint.numbers import kinds
from dsflint.numbers.algebraic import surds
from dsflint.numbers.algebraic.fields import field_of
from dsflint.numbers.approximate import as_ball
from dsflint.numbers.balls import Ball, arb, bits_for, read_digits, short, working
from dsflint.numbers.exact import whole
from dsflint.numbers.kinds import Coefficient
from dsflint.physics import differential
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.model.system import System
from dsflint.physics.nonperturbative import any_theory, curves, singularities, value
from dsflint.physics.nonperturbative.coupling import at_each_coupling, dimension_of, read_coupling
from dsflint.physics.nonperturbative.solutions import Method
from dsflint.physics.perturbative import by_orders, gammas
from dsflint.physics.schemes import minimal, regulated
from dsflint.results.numerical import Sweep
from dsflint.series import systems
from dsflint.support import cache

#: Extrapolation and Padé approximants use up about this many digits for each loop.
_DIGITS_A_LOOP = 2
#: A law of growth is fitted to `_LOOPS_A_DIGIT` loops for each digit, between two limits.
_LOOPS_A_DIGIT, _FEWEST, _MOST = 4, 80, 300
#: The loops that are taken where the work grows faster than n³.
_SLOW_LOOPS = 50
#: The options that each plot takes.
_OPTIONS = {
    "gamma": "n a g",
    "propagator": "a g",
    "resum": "n a g side",
    "growth": "n",
    "singularities": "n",
    "borel": "n",
}
#: How a polynomial kernel is solved at finite coupling.
Methods = Callable[[Kernel], Method]


@cache.remembered
def _balls(system: System, n: int, digits: int, tabulated: bool, scheme: str) -> list[Coefficient]:
    digits += _DIGITS_A_LOOP * n
    if scheme == "MOM":
        found = gammas.of(system, n, digits)
        terms = systems.terms(found._as_series() if tabulated else found.gamma, 0, n + 1)
    else:
        terms = minimal.solved(regulated.of(system, scheme), n, digits)[0][system.main]
    return [as_ball(c) if isinstance(c, kinds.Kind) else c for c in terms]


def _in_scheme(system: System, scheme: str) -> str:
    """What a title says of the scheme, which the theory must allow."""
    return "" if scheme == "MOM" else f" in {regulated.of(system, scheme).scheme_name}"


def _subject(
    system: System, verb: str, digits: int, growth: bool = False, least: int = 0, scheme: str = "MOM"
) -> Subject:
    """γ, to any order. For `growth` it is what `series` shows, for `least` loops or some seconds."""
    system.require_values(verb)
    if system.is_finite and scheme == "MOM":
        found = gammas.of(system, gammas.DEFINED)
        if not systems.foreign(series := found.sources[0] if growth else found.gamma):
            return replace(
                Subject.of(series), source=system.is_rational and differential.linearisable(system)
            )
    if not growth:
        return Subject(lambda n: _balls(system, max(1, n - 1), digits, False, scheme)[:n], None)
    if scheme == "MOM":
        slow = system.charge is None or by_orders.shape(system, False).products > 3
    else:
        slow = not regulated.of(system, scheme).has_fixed_point
    loops = _SLOW_LOOPS if slow else min(_MOST, max(_FEWEST, _LOOPS_A_DIGIT * digits))
    return Subject.listed(_balls(system, max(least, loops), digits, True, scheme))


def _require_many_loops(system: System) -> None:
    if system.rational_kernel and singularities.is_one_loop(system.rational_kernel):
        raise InputError("the series of this theory stops at one loop, so G_n does not grow")


def _in_the_root(kernel: Kernel, law: Growth) -> Growth:
    """The law with its exact numbers as polynomials in the root ρ = ps/base of the kernel."""
    exact: list[Coefficient] = list(law.cells)
    field, (rho, *parts) = surds.together([(root := kernel.slope * kernel.s / exact[0]), *exact])
    with working(200):
        own = field_of(root.minimal(), root.ball())
    parts = [field.in_powers_of(rho, f) for f in parts]
    cells = [typeset.polynomial(enumerate(f.coeffs()), "ρ", width=10**9) for f in parts]
    minimal = typeset.polynomial(reversed(list(enumerate(own.minimal.numer().coeffs()))), "D")
    base, power, *rest = map(own.in_sympy, parts)
    note = f"ρ ≈ {short(own.near.real, 15)} is a root of {minimal.text}."
    return replace(law, base=base, power=power, corrections=rest, cells=cells, notes=[note])


def growth(system: System, n: object, digits: object, scheme: str = "MOM") -> Growth:
    minimally = _in_scheme(system, scheme)
    count, wanted = laws.read(n, digits, is_fitted=bool(minimally) or not system.is_rational)
    if not minimally:
        _require_many_loops(system)
    more = "For more, compute a longer series, with digits= at twice its length, and ask for its growth."
    found = laws.growth(_subject(system, "growth", wanted, True, scheme=scheme), count, wanted, [more])
    if system.rational_kernel and not minimally and kinds.foreign(found.cells[:1]) and not found.partner:
        found = _in_the_root(system.rational_kernel, found)
    is_gamma = bool(minimally) or system.normalisation.slope is None
    grown = f"the coefficients of {system.gamma_name(system.main).text}{minimally}" if is_gamma else "G_n"
    title = f"{system.name if minimally else system.short_name}: the growth of {grown}"
    title = title if found.derived else found.title.replace("The growth of a series", title)
    return replace(found, title=title, symbol="h_n" if is_gamma else "G_n")


def guess(system: System, n: object) -> Guess:
    system.require_values("guess")
    if system.inexact:
        raise InputError(f"guess needs rational coefficients, not {system.inexact[0]}")
    found = gammas.of(system, 8)
    kinds.require_rationals(systems.terms(found.gamma, 0, 9), "guess")
    if not system.is_finite:
        found = gammas.of(system, _SLOW_LOOPS if n is None else whole(n, "the order"))
    return guessing.of_subject(found.gamma, n, "γ", f"γ of {system.name}")


def _borel(system: System, n: object, digits: int, verb: str, scheme: str = "MOM") -> tuple[Borel, list[str]]:
    """The terms to sum, with the singularities that a polynomial kernel is known to have, and notes."""
    subject, kernel = _subject(system, verb, digits, scheme=scheme), system.rational_kernel
    if kernel is None or scheme != "MOM":
        return summation.prepare(subject, n, digits)
    with working(bits_for(digits + 2) + 64):
        known = singularities.of(kernel)
    terms = subject.through(summation.read_order(summation.ENDLESS_ORDER if n is None else n))
    return Borel(terms, digits + 2, known, singularities.is_one_loop(kernel)), []


def _exact(method: Method, a: Given, digits: int) -> Ball:
    if not (isinstance(a.rough(), arb) and a.rough() >= 0):
        raise InputError("the equation is solved only for a ≥ 0")
    return value.gamma(method, a, digits + 5)


def resum(
    system: System,
    methods: Methods,
    n: object,
    a: object,
    g: object,
    how: str | None,
    side: Side | None,
    given: object,
    digits: object,
    hints: Hints,
    scheme: str = "MOM",
) -> Resummation | Sweep:
    """The sum of γ beside its exact value, where that is known; or the sum of the series `given`."""
    wanted, kernel = read_digits(digits, summation.MOST_DIGITS), system.rational_kernel
    dimension, name = dimension_of(system), system.short_name
    if minimally := _in_scheme(system, scheme):
        name = system.name
    if given is not None:
        if minimally:
            raise InputError("series= is summed as it stands, so it takes no scheme=")
        return at_each_coupling(
            dimension, a, g, *summation.of_subject(Subject.of(given), n, how, side, wanted, hints), True
        )
    series, notes = _borel(system, n, wanted, "resum", scheme)
    series, leroy = summation.hinted(series, hints, how)

    def work(x: Given) -> Resummation:
        try:
            exact, remarks = _exact(methods(kernel), x, wanted) if kernel and not minimally else None, notes
        except InputError as error:
            exact, remarks = None, [f"There is no exact value: {error}."]
        title = f"{name}: γ{minimally} at {x.text}, from {series.order} loops"
        return summation.resum(series, title, x, how, side, wanted, exact, remarks, leroy)

    return at_each_coupling(dimension, a, g, f"{name}: γ{minimally} from {series.order} loops", work, True)


def chart(
    system: System,
    methods: Methods,
    what: str,
    n: object,
    a: object,
    g: object,
    side: Side | None,
    scheme: str = "MOM",
) -> Chart:
    plots.check_options(what, _OPTIONS, {"n": n, "a": a, "g": g, "side": side})
    minimally, is_curve = _in_scheme(system, scheme), what in ("gamma", "propagator")
    if minimally and is_curve:
        regulated.of(system, scheme).require_charge()
        raise InputError(f"plot {what} needs scheme=MOM; with {scheme} use plot resum, growth or borel")
    if is_curve and not any_theory.plain_kernel(system):
        system.require_values("plot")
        x = read_coupling(None, "1/10" if a is None and g is None else a, g)
        if x.rough() == 0:
            raise InputError("there is nothing to plot at a = 0")
        if what == "propagator":
            return curves.system_propagator_chart(system, x)
        loops = whole(6 if n is None else n, "the number of loops", most=any_theory.LOOPS)
        return curves.system_gamma_chart(system, loops, x)
    if (kernel := system.rational_kernel) and not minimally and what != "singularities":
        return _kernel_chart(system, methods(kernel), what, n, a, g, side)
    name = (system.name if system.quoted and minimally else system.label or "the theory") + minimally
    if what == "resum":
        x = read_coupling(dimension_of(system), a, g, anywhere=True)
        series, _ = _borel(system, n, 20, "plot", scheme)
        return plots.resum_chart(series, x, summation.read_side(side), rf"The sum of $\gamma$ of {name}")
    least = (
        whole(n, "the number of loops", most=plots.MOST_GROWTH) if what == "growth" and n is not None else 0
    )
    found = plots.of_subject(_subject(system, "plot", 20, what == "growth", least, scheme), what, n, a, side)
    return replace(
        found, title=found.title.replace("a series", f"$\\gamma$ of {name}").replace("A series", name)
    )


def _kernel_chart(
    system: System, method: Method, what: str, n: object, a: object, g: object, side: Side | None
) -> Chart:
    """For a polynomial kernel, the plots show its exact values and its singularities too."""
    kernel, name = method.kernel, curves.name(method.kernel)
    if what == "growth":
        loops = whole(
            plots.ORDERS if n is None else n, "the number of loops", least=5, most=plots.MOST_GROWTH
        )
        _require_many_loops(system)
        subject = _subject(system, "plot", 15, growth=True)
        found = laws.laws_of(subject, 2, 15)[0]
        return plots.growth_chart(subject.through(loops), found, name, "G_n", "loops")
    if what == "borel":
        series, _ = _borel(
            system, summation.read_order(plots.ORDERS if n is None else n, plots.MOST_BOREL), 8, "plot"
        )
        if not series.known:
            raise InputError(
                "the series of this theory converges, so its Borel transform has no singularities"
            )
        title = rf"{name}: the Borel plane of $\gamma$, from {series.order} loops"
        label = r"actions $t = -\rho\,P'(0)/s$, where $P(\rho) = 0$"
        return plots.borel_chart(series, title, list(map(complex, series.known)), label)
    # By default, a coupling at which the series is of no use by itself.
    default = abs(kernel.slope) * (2 if what == "gamma" else 1)
    x = read_coupling(
        kernel.dimension, default if a is None and g is None else a, g, anywhere=what == "resum"
    )
    if x.rough() == 0:
        raise InputError("there is nothing to plot at a = 0")
    if what == "gamma":
        return curves.gamma_chart(method, whole(6 if n is None else n, "the number of loops", most=100), x)
    if what == "propagator":
        return curves.propagator_chart(method, x)
    loops, exact = summation.read_order(summation.ENDLESS_ORDER if n is None else n), None
    with contextlib.suppress(InputError):
        exact = _exact(method, x, plots.resum_digits(loops))
    series, _ = _borel(system, loops, (20 if exact is None else plots.resum_digits(loops)) - 2, "plot")
    return plots.resum_chart(series, x, summation.read_side(side), name, "loops", exact)
