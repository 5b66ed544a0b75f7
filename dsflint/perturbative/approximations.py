"""The rainbow and chain approximations, (23) to (27): the shares in G_n of one tree each."""

import itertools
import operator
from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from dsflint import equations, typeset
from dsflint.calculus import typeset_identity
from dsflint.exact import Exact, simplest, whole
from dsflint.kernel import YUKAWA, Kernel
from dsflint.perturbative import gamma
from dsflint.results.coefficients import Coefficients
from dsflint.series import Options, Series, a, jobs
from dsflint.typeset import Math


def rainbow(kernel: Kernel, n: int) -> Coefficients:
    """The solution of (23), which is (24) or (25) in the paper's theories.

    >>> rainbow(YUKAWA, 5)[1:]
    [1, 1, 2, 5, 14]
    """
    full = _terms(gamma.normalised(kernel), n)
    g, p = Series.unknown("G"), kernel.slope
    left, right = equations.rainbow(p * g, -(p**2) * a, kernel)
    g.define_implicitly(left - right)
    formula = typeset_identity(equations.rainbow, "γ", "a", kernel)[0]
    job = jobs.run([g], len(full) + 1, Options.of())
    return replace(_beside("rainbow", kernel, job.terms(g, 1), full, (formula, "(23)"), g), notes=job.notes)


def chain(kernel: Kernel, n: int) -> Coefficients:
    """The asymptotic series of γ = −p ∫ exp(−p x/a) x dx/P(x), which is (26) or (27), with p = P′(0).

    Term by term, the integral puts j! in the place of xʲ. For any s, the j insertions in a chain can
    be made in m (m+1) … (m+j−1)/j! ways, with m = −1 − s.

    >>> chain(YUKAWA, 5)[1:]
    [1, 1, 2, 6, 24]
    """
    full = _terms(gamma.normalised(kernel), n)
    p, m = fmpq(kernel.slope), -1 - kernel.s
    integrand = a / Series([c / p * (-p) ** j for j, c in enumerate(kernel.coefficients[1:])])
    rising = itertools.accumulate((m + j for j in itertools.count()), operator.mul, initial=1)
    values = [simplest(c * factor) for c, factor in zip(_terms(integrand, n), rising, strict=False)]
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
    return _beside("chain", kernel, values, full, (formula, "(26)" if kernel == YUKAWA else "(27)"), None)


def _terms(g: Series, n: int) -> list[Exact]:
    return jobs.run([g], whole(n, "the number of loops") + 1, Options.of()).terms(g, 1)


def _beside(
    name: str,
    kernel: Kernel,
    values: Sequence[Exact],
    full: Sequence[Exact],
    formula: tuple[Math, str],
    source: Series | None,
) -> Coefficients:
    return Coefficients(
        values,
        title=f"{kernel.name}: the {name} approximation to {len(values):,} loop{'s' * (len(values) > 1)}",
        slope=kernel.slope,
        source=source,
        formulas=[formula],
        heading=Math(f"{name} G_n", rf"G_n^{{\mathrm{{{name}}}}}"),
        beside=[(Math("full G_n", "G_n"), full)],
    )
