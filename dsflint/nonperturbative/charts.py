"""The numbers behind the plots of a theory."""

import math

from flint import fmpq

from dsflint.analysis import charts, summation
from dsflint.analysis.charts import to_float
from dsflint.analysis.large_order import Law
from dsflint.analysis.verbs import Side
from dsflint.display.charts import Chart, Curve, Panel
from dsflint.errors import InputError
from dsflint.language.reals import Real
from dsflint.model.kernel import Kernel
from dsflint.nonperturbative import growth, propagator, resum, solutions, value
from dsflint.nonperturbative.coupling import read_coupling
from dsflint.nonperturbative.weak import gamma_terms
from dsflint.numbers.balls import Ball, arb, log2, working
from dsflint.numbers.exact import counted, whole
from dsflint.perturbative.gamma import normalised

POINTS = 200
BITS = 100
#: The options that each plot takes.
_OPTIONS = {"gamma": "n a g", "propagator": "a g", "resum": "n a g side", "growth": "n", "borel": "n"}


def _name(kernel: Kernel) -> str:
    return {"yukawa": "Yukawa theory", "scalar": "Scalar theory"}.get(kernel.name) or (
        f"$P = {kernel.formula.latex}$, $s = {kernel.s}$"
    )


def gamma_chart(kernel: Kernel, loops: int, a: Real) -> Chart:
    with working(BITS + value.guard(kernel, a) + 30):
        xs = [a.ball() * k / POINTS for k in range(1, POINTS + 1)]
        solution = solutions.solve(kernel, xs[0], xs[-1])
        x = [0.0, *map(float, xs)]

        def curve(values: list[Ball | None]) -> list[float]:
            return [0.0, *map(to_float, values)]

        exact = curve([solution.gamma(b) for b in xs])
        curves = [
            Curve("all diagrams", x, exact, "main"),
            Curve("rainbows", x, curve([value.rainbow(kernel, b) for b in xs]), "dashed", 1),
            Curve("chains", x, curve([value.chain(kernel, b) for b in xs]), "dashdot", 2),
        ]
        terms = gamma_terms(kernel, loops)
        for i, n in enumerate(sorted({1, min(2, loops), max(1, loops - 1), loops})):
            sums = [sum(c * b**k for k, c in enumerate(terms[: n + 1])) for b in xs]
            curves.append(Curve(counted(n, "loop"), x, curve(list(sums)), "faint", 3 + i))
    low, high = sorted((0.0, 1.15 * max(exact, key=abs)))
    panel = Panel(r"anomalous dimension $\gamma$", [c for c in curves if not math.isnan(c.y[1])], (low, high))
    return Chart(_name(kernel), "coupling $a$", [panel], (0.0, x[-1]))


def propagator_chart(kernel: Kernel, a: Real) -> Chart:
    landau = propagator.pole(kernel, a, 15)
    with working(BITS + value.guard(kernel, a) + int(abs(log2(a.rough())))):
        x = a.ball()
        if landau is None:
            scale = arb(kernel.slope) / x  # the L over which G changes by a good part of itself
            start, end = (4 * scale / kernel.s, arb(0)) if kernel.s else (-scale, scale)
        else:
            start, end = -4 * landau.mid(), landau.mid()
        # The points crowd toward the pole, where the curves are steep.
        lengths = [end + (start - end) * (arb(k) / POINTS) ** 2 for k in range(POINTS, 0, -1)]
        solution = solutions.solve(kernel, solutions.couplings_on_the_way(kernel, x, start)[0])
        logs = [solution.log_g(x, length) for length in lengths]
        sigma = [to_float(-log_g.expm1()) for log_g in logs]
        running = [to_float(x * (kernel.s * log_g).exp()) for log_g in logs]
        one_loop = [to_float(x * length / kernel.slope) for length in lengths]
    axis = list(map(float, lengths))
    curves = [Curve("all diagrams", axis, sigma, "main"), Curve("1 loop", axis, one_loop, "faint", 1)]
    # For s > 0 it is Σ that has the pole, and its last points would flatten all the rest.
    limits = (min(sigma[: POINTS * 3 // 4]), 1.0) if kernel.s > 0 and landau is not None else None
    span = None if landau is None else (running[0] / 2, 1000 * float(x))
    panels = [
        Panel(r"self-energy $\Sigma$", curves, limits),
        Panel("running coupling", [Curve("", axis, running, "main")], span, log=True),
    ]
    mark = None if landau is None else (float(landau), f"Landau pole, $L = {float(landau):.4g}$")
    return Chart(f"{_name(kernel)}, $a = {float(x):.4g}$", r"$L = \log(q^2/\mu^2)$", panels, mark=mark)


def resum_chart(kernel: Kernel, loops: int, a: Real, side: Side | None) -> Chart:
    digits = charts.resum_digits(loops)
    try:
        exact = resum.exact_value(kernel, a, digits)
    except InputError:
        exact, digits = None, 20
    return charts.resum_chart(resum.of_theory(kernel, loops, digits), a, side, _name(kernel), "loops", exact)


def growth_chart(kernel: Kernel, loops: int) -> Chart:
    constant = growth.constant(kernel, 15)
    with working(200):
        root = growth.leading_root(kernel)[0]
        if root.factor.degree() == 1:
            base, power, corrections = growth.from_sector(kernel, root, 3)
        else:
            base, power, corrections = growth.expansion(kernel, growth.Field.of_balls(root), 3)
    law = Law(fmpq(1), base, power, constant, corrections, range(loops + 1))
    return charts.growth_chart(normalised(kernel)[: loops + 1], [law], _name(kernel), "G_n", "loops")


def borel_chart(kernel: Kernel, loops: int) -> Chart:
    series = resum.of_theory(kernel, loops, 10)
    if not series.known:
        raise InputError("the series of this theory converges, so its Borel transform has no singularities")
    title = rf"{_name(kernel)}: the Borel plane of $\gamma$, from {loops} loops"
    label = r"actions $t = -\rho\,P'(0)/s$, where $P(\rho) = 0$"
    return charts.borel_chart(series, title, list(map(complex, series.known)), label)


def chart(kernel: Kernel, what: str, n: object, a: object, g: object, side: Side | None) -> Chart:
    charts.check_options(what, _OPTIONS, {"n": n, "a": a, "g": g, "side": side})
    if what in ("growth", "borel"):
        n = charts.ORDERS if n is None else n
        if what == "borel":
            return borel_chart(kernel, summation.read_order(n, charts.MOST_BOREL))
        return growth_chart(kernel, whole(n, "the number of loops", least=5, most=charts.MOST_GROWTH))
    # By default, a coupling at which the series is of no use by itself.
    default = abs(kernel.slope) * (2 if what == "gamma" else 1)
    coupling = read_coupling(kernel, default if a is None and g is None else a, g, anywhere=what == "resum")
    if coupling.rough() == 0:
        raise InputError("there is nothing to plot at a = 0")
    if what == "gamma":
        return gamma_chart(kernel, whole(6 if n is None else n, "the number of loops", most=100), coupling)
    if what == "resum":
        loops = summation.read_order(summation.ENDLESS_ORDER if n is None else n)
        return resum_chart(kernel, loops, coupling, summation.read_side(side))
    return propagator_chart(kernel, coupling)
