"""The numbers behind the plots of γ and of Σ."""

import math

from dsflint.analysis.plots import to_float
from dsflint.display.charts import Chart, Curve, Panel
from dsflint.language.reals import Given
from dsflint.numbers.balls import Ball, arb, log2, working
from dsflint.numbers.exact import counted
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.nonperturbative import propagator, solutions, value
from dsflint.physics.nonperturbative.solutions import Method
from dsflint.physics.nonperturbative.weak import gamma_terms

POINTS = 200
BITS = 100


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
    mark = None if landau is None else (float(landau), f"Landau pole, $L = {float(landau):.4g}$")
    return Chart(f"{name(kernel)}, $a = {float(x):.4g}$", r"$L = \log(q^2/\mu^2)$", panels, mark=mark)
