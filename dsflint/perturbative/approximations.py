"""The rainbow and chain approximations, (23) to (27): the shares in G_n of one tree each."""

from dsflint import equations
from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.model.calculus import typeset_identity
from dsflint.model.kernel import YUKAWA, Kernel
from dsflint.numbers.exact import counted, whole
from dsflint.numbers.kinds import in_field
from dsflint.perturbative import gamma
from dsflint.results.coefficients import Coefficients
from dsflint.series import Options, Series, a, request


def rainbow(kernel: Kernel, n: int) -> Coefficients:
    """The solution of (23), which is (24) or (25) in the paper's theories.

    >>> rainbow(YUKAWA, 5)[1:]
    [1, 1, 2, 5, 14]
    """
    g, p = Series.unknown("G"), kernel.slope
    left, right = equations.rainbow(p * g, -(p**2) * a, kernel)
    g.define_implicitly(left - right)
    formula = typeset_identity(equations.rainbow, "γ", "a", kernel)[0]
    return _beside("rainbow", kernel, g, n, (formula, "(23)"))


def chain(kernel: Kernel, n: int) -> Coefficients:
    """The asymptotic series of γ = −p ∫ exp(−p x/a) x dx/P(x), which is (26) or (27), with p = P′(0).

    Term by term, the integral puts j! in the place of xʲ. For any s, the j insertions in a chain can
    be made in m (m+1) … (m+j−1)/j! ways, with m = −1 − s. So x acts on a series as
    a·(θ + m − 1), and with Q(x) = P(−p x)/(−p² x) the normalised series solves Q(x) G = a.

    >>> chain(YUKAWA, 5)[1:]
    [1, 1, 2, 6, 24]
    """
    g, p, m = Series.unknown("G"), in_field(kernel.slope), -1 - kernel.s
    rule, power = a, g
    for j, c in enumerate(kernel.coefficients[2:], start=1):
        power = a * (power.theta() + (m - 1) * power)
        rule -= c / p * (-p) ** j * power
    g.define(rule)
    shown = typeset.polynomial([(1, -p)], "x")
    weight = typeset.number(-p)
    formula = Math(
        f"γ = {weight.text} ∫_0^∞ exp({shown.text}/a) x dx/P(x)",
        rf"\gamma = {weight.latex}\int_0^\infty \exp({shown.latex}/a)\,\frac{{x\,dx}}{{P(x)}}",
    )
    if m != 1:
        ways = typeset.number(m)
        formula = Math(
            f"{formula.text}, with ({ways.text})_j for the j! that x^j gives",
            rf"{formula.latex},\quad j! \to \left({ways.latex}\right)_j",
        )
    return _beside("chain", kernel, g, n, (formula, "(26)" if kernel == YUKAWA else "(27)"))


def _beside(name: str, kernel: Kernel, g: Series, n: int, formula: tuple[Math, str]) -> Coefficients:
    n, full = whole(n, "the number of loops"), gamma.normalised(kernel)
    job = request.run([g, full], n + 1, Options.of())
    return Coefficients(
        job.terms(g, 1),
        title=f"{kernel.name}: the {name} approximation to {counted(n, 'loop')}",
        slope=kernel.slope,
        source=g,
        formulas=[formula],
        heading=Math(f"{name} G_n", rf"G_n^{{\mathrm{{{name}}}}}"),
        beside=[(Math("full G_n", "G_n"), job.terms(full, 1))],
        notes=job.notes,
        names=kernel.parameters,
    )
