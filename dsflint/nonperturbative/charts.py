"""The numbers behind each plot."""

import math
from typing import TYPE_CHECKING

from dsflint.analysis import summation
from dsflint.display.charts import ENDINGS, Chart, Curve, Panel
from dsflint.display.progress import progress
from dsflint.errors import InputError, import_extra, unknown_word
from dsflint.language.reals import Real
from dsflint.model.kernel import Kernel
from dsflint.nonperturbative import borel, growth, propagator, resum, solutions, value
from dsflint.nonperturbative.coupling import read_coupling
from dsflint.nonperturbative.weak import gamma_terms
from dsflint.numbers.balls import Ball, arb, log2, short, working
from dsflint.numbers.exact import counted, whole
from dsflint.perturbative.gamma import normalised
from dsflint.support.atomic import check_target

if TYPE_CHECKING:
    from matplotlib.figure import Figure

POINTS = 200
BITS = 100
#: The options that each plot takes.
_OPTIONS = {"gamma": "n a g", "propagator": "a g", "resum": "n a g", "growth": "n", "borel": "n"}


def _float(x: Ball | None) -> float:
    """A gap in the curve where there is no number."""
    return float(x) if x is not None and x.is_finite() and log2(x) < 1000 else math.nan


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
            return [0.0, *map(_float, values)]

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
        sigma = [_float(-log_g.expm1()) for log_g in logs]
        running = [_float(x * (kernel.s * log_g).exp()) for log_g in logs]
        one_loop = [_float(x * length / kernel.slope) for length in lengths]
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


def resum_chart(kernel: Kernel, loops: int, a: Real) -> Chart:
    digits = 30 + loops // 2
    exact, series = value.gamma(kernel, a, digits + 5), resum.of_theory(kernel, loops)
    orders = sorted(range(loops, 1, -1 if loops <= 40 else -2 * (loops // 40)))
    names = {"truncation": "optimal truncation", "pade": "Padé–Borel", "conformal": "conformal Padé–Borel"}
    errors: dict[str, list[float]] = {method: [] for method in names}
    with working(summation.precision(loops, digits)), progress("resumming") as report:
        for n in orders:
            for method, found in errors.items():
                error = abs(series.sum(method, n, a.ball(), digits).real / exact.mid() - 1)
                found.append(max(_float(error), 10.0**-digits))
            report((n / loops) ** 3)
    curves = [
        Curve(names[method], orders, errors[method], "squares" if i == 1 else "dots", i)
        for i, method in enumerate(names)
    ]
    panel = Panel(r"relative error of $\gamma$", curves, log=True)
    return Chart(f"{_name(kernel)}, $a = {float(a.rough()):.4g}$", "loops used", [panel], whole_x=True)


def growth_chart(kernel: Kernel, loops: int) -> Chart:
    constant, g = growth.constant(kernel, 15), normalised(kernel)[: loops + 1]
    curves = []
    with working(200):
        root = growth.leading_root(kernel)[0]
        base, power, corrections = growth.expansion(kernel, growth.Field.of_balls(root), 3)
        for k, label in enumerate(["leading term", "1 correction", "2 corrections"]):
            orders = [n for n in range(1 + loops // 10, loops + 1) if n + power - k > 0]
            ratios = [
                g[n] / (constant * growth.form(base, power, corrections[: k + 1], n).mid()) for n in orders
            ]
            curves.append(
                Curve(label, orders, list(map(_float, ratios)), "dots" if loops <= 80 else "main", k)
            )
    curves.append(Curve("", [0, loops], [1, 1], "faint"))
    panel = Panel("$G_n$ over its asymptotic form", curves)
    b, shift = short(base), f"{float(power):+.5g}"
    if root.factor.degree() == 1:
        b, shift = map(str, growth.expansion(kernel, growth.Field.exact(root.factor), 1)[:2])
        shift = shift if shift.startswith("-") else "+" + shift
    shape = rf"{float(constant):.5g} \cdot {b if b.isdigit() else f'({b})'}^n\,\Gamma(n {shift})"
    return Chart(rf"{_name(kernel)}: $G_n \sim {shape}$", "loops $n$", [panel], (0, loops), whole_x=True)


def borel_chart(kernel: Kernel, loops: int) -> Chart:
    series = resum.of_theory(kernel, loops)
    with working(64):
        known = [complex(t) for t in borel.singularities(kernel)]
    if not known:
        raise InputError("the series of this theory converges, so its Borel transform has no singularities")
    reach = 1.5 * max(3 * abs(known[0]), min(abs(known[-1]), 6 * abs(known[0])))
    poles = [complex(t) for t in series.approximant("pade", loops).poles]
    near = [t for t in poles if abs(t) < reach]
    label = f"Padé poles ({len(near)} of {len(poles)} in view)"
    curves = [
        Curve("", [-reach, reach], [0, 0], "faint"),
        Curve(r"$t = -\rho\,P'(0)/s$, where $P(\rho) = 0$", *_plane(known), "rings", 2),
        Curve(label, *_plane(near), "crosses", 1),
    ]
    seen = [t for t in near + known if abs(t) < reach]
    height = 1.3 * max(reach / 4, *(abs(t.imag) for t in seen))
    left, right = (max(0.15 * reach, *(1.08 * side * t.real for t in seen)) for side in (-1, 1))
    panel = Panel(r"$\mathrm{Im}\,t$", curves, (-height, height))
    title = rf"{_name(kernel)}: the Borel plane of $\gamma$, from {loops} loops"
    return Chart(title, r"$\mathrm{Re}\,t$", [panel], (-left, right))


def _plane(points: list[complex]) -> tuple[list[float], list[float]]:
    return [t.real for t in points], [t.imag for t in points]


def chart(kernel: Kernel, what: str, n: object, a: object, g: object) -> Chart:
    if not isinstance(what, str) or what not in _OPTIONS:
        raise unknown_word("plot", what, _OPTIONS)
    for name, given in {"n": n, "a": a, "g": g}.items():
        if given is not None and name not in _OPTIONS[what].split():
            raise InputError(
                f"plot {what} has no use for {'a number of loops' if name == 'n' else name + '='}"
            )
    if what == "growth":
        return growth_chart(kernel, whole(60 if n is None else n, "the number of loops", least=5, most=2000))
    if what == "borel":
        return borel_chart(kernel, summation.read_order(60 if n is None else n))
    # By default, a coupling at which the series is of no use by itself.
    default = abs(kernel.slope) * (2 if what == "gamma" else 1)
    coupling = read_coupling(kernel, default if a is None and g is None else a, g)
    if coupling.rough() == 0:
        raise InputError("there is nothing to plot at a = 0")
    if what == "gamma":
        return gamma_chart(kernel, whole(6 if n is None else n, "the number of loops", most=100), coupling)
    if what == "resum":
        return resum_chart(kernel, summation.read_order(30 if n is None else n), coupling)
    return propagator_chart(kernel, coupling)


def plot(kernel: Kernel, what: str, n: object, a: object, g: object, out: object) -> "Figure":
    target = None if out is None else check_target(out, ENDINGS)
    import_extra("matplotlib", "plot")
    from dsflint.display import figure

    drawn = figure.draw(chart(kernel, what, n, a, g))
    if target is not None:
        figure.save(drawn, target)
    return drawn
