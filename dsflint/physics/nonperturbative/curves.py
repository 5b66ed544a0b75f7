"""The numbers behind the plots of γ and of Σ."""

import math

from dsflint.analysis.plots import to_float
from dsflint.analysis.sums.borel import Borel
from dsflint.analysis.values.forms import NotStepped
from dsflint.display.charts import Chart, Curve, Panel
from dsflint.language.reals import Given
from dsflint.numbers.balls import Ball, arb, arb_poly, log2, working
from dsflint.numbers.exact import counted
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.model.system import System
from dsflint.physics.nonperturbative import any_theory, propagator, solutions, value
from dsflint.physics.nonperturbative.running import Flow, Running
from dsflint.physics.nonperturbative.solutions import Method
from dsflint.physics.nonperturbative.weak import gamma_terms

POINTS = 200
BITS = 100
#: The points of a curve for which a series is summed at each.
SUMMED_POINTS = 24
_SUMMED = ", from the sum of the series"
_MOMENTUM = r"$L = \log(q^2/\mu^2)$"


def name(kernel: Kernel) -> str:
    return {"yukawa": "Yukawa theory", "scalar": "Scalar theory"}.get(kernel.name) or (
        f"$P = {kernel.formula.latex}$, $s = {kernel.s}$"
    )


def gamma_chart(method: Method, loops: int, a: Given) -> Chart:
    kernel = method.kernel
    with working(BITS + method.guard(a) + 30):
        xs = [a.ball() * k / POINTS for k in range(1, POINTS + 1)]
        solution = method.solve(xs[0], xs[-1])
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
    return Chart(name(kernel), "coupling $a$", [panel], (0.0, x[-1]))


def propagator_chart(method: Method, a: Given) -> Chart:
    kernel, landau = method.kernel, propagator.pole(method, a, 15)
    with working(BITS + method.guard(a) + int(abs(log2(a.rough())))):
        x = a.ball()
        if landau is None:
            scale = arb(kernel.slope) / x  # the L over which G changes by a good part of itself
            start, end = (4 * scale / kernel.s, arb(0)) if kernel.s else (-scale, scale)
        else:
            start, end = -4 * landau.mid(), landau.mid()
        # The points crowd toward the pole, where the curves are steep.
        lengths = [end + (start - end) * (arb(k) / POINTS) ** 2 for k in range(POINTS, 0, -1)]
        solution = method.solve(solutions.couplings_on_the_way(kernel, x, start)[0])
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
    return Chart(f"{name(kernel)}, $a = {float(x):.4g}$", _MOMENTUM, panels, mark=_mark(landau))


def _label(system: System) -> str:
    return name(system.rational_kernel) if system.rational_kernel else system.label or "The theory"


def system_gamma_chart(system: System, loops: int, a: Given) -> Chart:
    """Each γ of any theory, and the series of the main one cut at `loops` loops."""
    title, greens = _label(system), range(len(system.greens))
    with working(4 * BITS):
        try:
            flow, xs = Flow(system), [a.ball() * k / POINTS for k in range(1, POINTS + 1)]
            solution = Running(flow, xs[-1], BITS // 2)
            rows = [solution.state(x.log())[1] for x in xs]
        except NotStepped:
            title, xs = title + _SUMMED, [a.ball() * k / SUMMED_POINTS for k in range(1, SUMMED_POINTS + 1)]
            sums = [Borel(terms, 6) for terms in any_theory.gamma_terms(system)]
            rows = [[h.estimate("pade", x, None).value.real for h in sums] for x in xs]
        x, terms = [0.0, *map(float, xs)], any_theory.gamma_terms(system)[system.main]
        each = [[0.0, *(to_float(row[r]) for row in rows)] for r in greens]
        curves = [Curve(f"${system.gamma_name(r).latex}$", x, each[r], "main", r) for r in greens]
        for i, n in enumerate(sorted({1, min(2, loops), loops}), len(greens)):
            cut = [0.0, *(to_float(arb_poly(terms[: n + 1])(b)) for b in xs)]
            curves.append(Curve(counted(n, "loop"), x, cut, "faint", i))
    limits = 1.15 * min(map(min, each)), 1.15 * max(map(max, each))
    return Chart(title, "coupling $a$", [Panel("anomalous dimension", curves, limits)], (0.0, x[-1]))


def system_propagator_chart(system: System, a: Given) -> Chart:
    """1 − G for each Green function of any theory, and the running coupling if there is one."""
    title, landau = f"{_label(system)}, $a = {float(a.rough()):.4g}$", None
    with working(4 * BITS):
        try:
            flow = Flow(system)
            landau, solution = any_theory.landau_pole(flow, a, 8)[0], Running(flow, a.ball(), BITS // 2)
            # Without a pole, the curve goes toward weak coupling, where nothing can end it.
            scale = -1 / (solution.beta if flow.runs else max(map(abs, solution.gammas)))
            start, end = (2 * scale, arb(0)) if landau is None else (-4 * landau.mid(), landau.mid())
            lengths = [end + (start - end) * (arb(2 * k) / POINTS) ** 2 for k in range(POINTS // 2, 0, -1)]
            rows = list(map(solution.at, lengths))
        except NotStepped:
            title, lengths = (
                title + _SUMMED,
                [arb(4 * k) / SUMMED_POINTS - 2 for k in range(SUMMED_POINTS + 1)],
            )
            each = (any_theory.log_terms(system, length) for length in lengths)
            rows = [
                [Borel(terms, 6).estimate("pade", a.ball(), None).value.real for terms in row] for row in each
            ]
        axis = list(map(float, lengths))
        curves = [
            Curve(f"1 − {green}", axis, [to_float(-row[r].expm1()) for row in rows], "main", r)
            for r, green in enumerate(system.greens)
        ]
        panels = [Panel("self-energy", curves)]
        if system.charge is not None:
            running = [to_float(a.ball() * any_theory.log_charge(system, row).exp()) for row in rows]
            panels.append(Panel("running coupling", [Curve("", axis, running, "main")], log=True))
    return Chart(title, _MOMENTUM, panels, mark=_mark(landau))


def _mark(landau: Ball | None) -> tuple[float, str] | None:
    return None if landau is None else (float(landau), f"Landau pole, $L = {float(landau):.4g}$")
