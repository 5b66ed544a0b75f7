"""The `derive` verb: the paper's computer algebra, done exactly in sympy on the same identities.

Most steps claim that one equation is another in disguise. We substitute, divide one residual by the
other, and ask for a quotient with no derivative and no integral left in it.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import sympy
from sympy import Derivative, Integral
from sympy.core.function import AppliedUndef

from dsflint.display.progress import progress
from dsflint.display.typeset import Math, latex_text
from dsflint.errors import InputError
from dsflint.numbers.exact import Exact
from dsflint.physics.model.kernel import SCALAR, YUKAWA, Kernel
from dsflint.physics.model.system import System
from dsflint.results.report import Claim, Report
from dsflint.the_paper import equations, forms, parametric
from dsflint.the_paper.calculus import S, integral, typeset_identity
from dsflint.the_paper.equations import Sides

#: The expressions have a term for each partition of the degree.
MOST_DEGREE = 12

a, x, y, z, mu2, c, r = sympy.symbols("a x y z μ2 c r", positive=True)
L, _K = sympy.Symbol("L", real=True), sympy.Symbol("k", positive=True)
_Identity = Callable[..., Sides]


def derive(kernel: Kernel) -> Report:
    """Every symbolic step that applies to the kernel.

    >>> derive(YUKAWA).ok
    True
    """
    degree = len(kernel.coefficients) - 1
    if degree > MOST_DEGREE:
        raise InputError(f"derive takes kernels to degree {MOST_DEGREE}, not {degree}; check takes any")
    steps = {YUKAWA: _yukawa, SCALAR: _scalar}.get(kernel, _any_kernel)
    claims = []
    with progress("deriving") as report:
        for claim in steps(kernel):
            claims.append(claim)
            report(len(claims) / 12)
    notes = [
        "A factor is the ratio of the two equations, each written as left - right.",
        "g is 1 - Σ, and c is the constant in G = c z g, as in (28) and (40).",
    ]
    return Report(f"{kernel.name}: the algebra, done exactly", claims, notes=notes)


def _yukawa(kernel: Kernel) -> Iterator[Claim]:
    yield _average("(11)", equations.average_4, 4)
    yield _radial()
    yield from _to_differential(
        kernel, ("(12)", "(14)"), equations.yukawa_subtracted, equations.yukawa_integral
    )
    g = sympy.Function("G")(z)  # (28), with z = (q²/μ²)²
    start = _momentum(kernel, 1 - g / (z * sympy.sqrt(2 / a)), lambda f: 2 * z * f.diff(z))
    shown = _shown(equations.yukawa_second_order, "G", "z")
    yield _multiple("(20) → (29)", shown, equations.yukawa_second_order(g, z), start)
    first = _residual(equations.yukawa_first_integral(g, z, c, sympy.log)).diff(z) * g / g.diff(z), 0
    shown = _shown(lambda g, z, c: equations.yukawa_first_integral(g, z, c, type(g).log), "G", "z", "c")
    yield _multiple("(29) ⇔ (30)", shown, equations.yukawa_second_order(g, z), first, "G/G' d/dz, then ")
    yield from _to_parametric(kernel)
    closed = equations.yukawa_closed_form(x, sympy.sqrt(sympy.pi), sympy.exp, sympy.erfc)
    shown = Math("α = √π exp(p^2) erfc(p)", r"\alpha = \sqrt\pi\,\exp(p^2)\,\mathrm{erfc}(p)")
    yield _zero("(36) → (33)", shown, _residual(equations.yukawa_alpha(closed, x)))
    gamma = sympy.Function("γ")(a)
    alpha, p = sympy.sqrt(a / 2), (gamma + 2) / sympy.sqrt(2 * a)  # (35)
    conv, shown = equations.conv(gamma, a), _shown(equations.conv, "γ", "a")
    start = _residual(equations.yukawa_alpha(alpha, p)) * p * p.diff(a), 0
    yield _multiple("(33) → (39)", shown, conv, start, "times p dp/da, then ")
    yield _to_printed("(39) ⇔ (60)", kernel, conv)
    yield _to_coupling(kernel)


def _scalar(kernel: Kernel) -> Iterator[Claim]:
    yield _average("(15)", equations.average_6, 6)
    yield from _to_differential(
        kernel, ("(16)", "(18)"), equations.scalar_subtracted, equations.scalar_integral
    )
    g = sympy.Function("G")(y)  # (40), with y = q²/μ²
    start = _momentum(kernel, 1 - g / (y * sympy.sqrt(6 / a)), lambda f: y * f.diff(y))
    shown = _shown(equations.scalar_fourth_order, "G", "y")
    yield _multiple("(20) → (41)", shown, equations.scalar_fourth_order(g, y), start)
    yield from _to_parametric(kernel)
    yield _three_values_of_k()
    gamma = sympy.Function("γ")(a)
    chain, shown = equations.operator_chain(gamma, a), _shown(equations.operator_chain, "γ", "a")
    rearranged = equations.rearranged(gamma, a)
    yield _multiple("(52) ⇔ (53)", shown, rearranged, equations.third_order(gamma, a))
    shown = Math("T_{j+1} = γ (2 a d/da - 1) T_j", r"T_{j+1} = \gamma\left(2a\frac{d}{da} - 1\right) T_j")
    parts = (equations.t2_as_step, equations.t3_in_full, equations.t4_as_step)
    yield _zero("(54) to (57)", shown, *(_residual(part(gamma, a)) for part in parts))
    yield _to_printed("(53) ⇔ (60)", kernel, chain)
    yield _to_coupling(kernel)


def _any_kernel(kernel: Kernel) -> Iterator[Claim]:
    yield from _to_parametric(kernel)
    yield _to_coupling(kernel)
    if kernel.s != 0:
        solved = equations.operator_form(sympy.Function("γ")(a), a, _exact(kernel))
        yield _to_printed("operator ⇔ (60)", kernel, solved)


def _average(label: str, identity: _Identity, dimension: int) -> Claim:
    """The mean over θ with weight sin^(d−2) θ, as residues in w = exp(iθ), for l = r·q with r < 1."""
    w = sympy.Symbol("w")
    measure = ((w - 1 / w) / (2 * sympy.I)) ** (dimension - 2) / w

    def residue(f: sympy.Expr, pole: sympy.Expr, order: int) -> sympy.Expr:
        return sympy.cancel(f * (w - pole) ** order).diff(w, order - 1).subs(w, pole) / sympy.factorial(
            order - 1
        )

    f = measure / (x * (1 + r * w) * (1 + r / w))
    mean = (residue(f, 0, dimension - 1) + residue(f, -r, 1)) / residue(measure, 0, dimension - 1)
    shown = _shown(lambda mean, q, ell, least: identity(mean, q**2, ell**2, least), "M", "q", "l", "N")
    where = Math(
        f"{shown.text}; M = ⟨1/(q+l)^2⟩, N = min(q^2, l^2)",
        rf"{shown.latex};\ M = \left\langle\frac{{1}}{{(q+l)^2}}\right\rangle,\ N = \min(q^2, l^2)",
    )
    small = r**2 * x  # the mean is symmetric in q and l
    return _zero(label, where, *(_residual(identity(mean, *ql, small)) for ql in [(x, small), (small, x)]))


def _radial() -> Claim:
    """(9) with (10) and (11) is (12) up to its subtraction, so the two have the same derivative."""
    sigma, unknown = sympy.Function("Σ")(x), sympy.Symbol("mean")

    def weight(least: sympy.Expr) -> sympy.Expr:  # d⁴l = π² y dy, with y = l²
        (mean,) = sympy.solve(_residual(equations.average_4(unknown, x, y, least)), unknown)
        return equations.yukawa_loop(mean, x, y) / x

    # The part with y > x runs from x up to a cutoff c.
    below, above = (
        integral(lambda *_, n=n: weight(n), 1 / (1 - sigma), x, start) for n, start in [(y, 0), (x, c)]
    )
    difference = a * (below - above) - equations.yukawa_subtracted(sigma, a, x, mu2)[1]
    shown = Math(
        "Σ = a/2 ∫_μ²^x dy/(y - y Σ) + F(μ²) - F(x)",
        r"\Sigma = \frac{a}{2}\int_{\mu^2}^x \frac{dy}{y - y\Sigma} + F(\mu^2) - F(x)",
    )
    return _zero("(9) → (12)", shown, difference.diff(x))


def _to_differential(
    kernel: Kernel, labels: tuple[str, str], subtracted: _Identity, differentiated: _Identity
) -> Iterator[Claim]:
    sigma = sympy.Function("Σ")(x)
    middle = differentiated(sigma, a, x)
    start = _residual(subtracted(sigma, a, x, mu2)).diff(x)
    yield _multiple(
        " → ".join(labels), _shown(differentiated, "Σ", "a", "x"), middle, (start, 0), "d/dx, then "
    )
    times = len(kernel.coefficients) - 2
    end = _momentum(kernel, sigma, lambda f: x * f.diff(x))
    how = "d/dx, then " if times == 1 else f"d/dx {times} times, then "
    yield _multiple(
        f"{labels[1]} → (20)",
        forms.momentum(System.of(kernel))[0][0],
        end,
        (_residual(middle).diff(x, times), 0),
        how,
    )


def _to_parametric(kernel: Kernel) -> Iterator[Claim]:
    """From the definitions (32) and (42), the equation for α is an identity and that for β is (20)."""
    exact, g, p = _exact(kernel), sympy.Function("g", positive=True)(L), sympy.Function("p")(L)
    for k in parametric.choices(kernel):
        chosen, root = parametric.Parametrisation(kernel, k), _rational(k)
        variable = sympy.exp(root * L)
        big_g = c * variable * g
        # p stays a bare function until the end, so that dp/dL cancels by itself.
        alpha, beta = variable / big_g, -big_g * p.diff(L) / variable.diff(L)
        slope = sympy.expand(big_g.diff(L) / variable.diff(L))
        in_g = {p.diff(L, j): slope.diff(L, j) for j in range(len(kernel.coefficients))}
        first = [_residual(equations.alpha_equation(alpha, beta, p)).xreplace(in_g)]
        if kernel == YUKAWA:  # (33) is (44) with β = 1/2
            f, half = sympy.Function("α")(x), sympy.Rational(1, 2)
            first.append(equations.yukawa_alpha(f, x)[1] - equations.alpha_equation(f, half, x)[1])
            last, coupling = beta - half, 2 / c**2
        else:
            last = _residual(chosen.identities(alpha, beta, p, root, exact)[1])
            coupling = root * exact.slope * c**exact.s
        shown, label = chosen.formulas()[-2]
        label = f"(20) → {label}" + (f" k={k}" if label == "(50)" else "")
        start = equations.momentum(1 - g, coupling, lambda f: f.diff(L), exact)
        identity = _zero(label, shown, *first)
        yield _multiple(label, shown, (last.expand().xreplace(in_g), 0), start) if identity.ok else identity


def _excess() -> sympy.Expr:
    """What (50) has beyond (52), for any k. At q² = μ², α = √(a/6k) and p α = 1 + γ/k; (49) gives β."""
    k, unknown, gamma = _K, sympy.Symbol("β"), sympy.Function("γ")(a)
    alpha = sympy.sqrt(a / (6 * k))
    p = (1 + gamma / k) / alpha
    linear = _residual(equations.alpha_equation(alpha, unknown, p))
    beta = sympy.cancel(-linear.subs(unknown, 0) * p) / (linear.diff(unknown) * p)
    got = _normal(_residual(equations.scalar_beta(alpha, beta, p, k)))
    wanted, highest = _normal(_residual(equations.third_order(gamma, a))), sympy.Symbol("γ'''")
    factor = sympy.cancel(wanted.diff(highest) / got.diff(highest))
    return sympy.factor(got * factor - wanted)


def values_of_k() -> list[int]:
    """The k for which (50) is (52).

    >>> values_of_k()
    [1, 2, 3]
    """
    factors = sympy.Mul.make_args(sympy.numer(_excess()))
    return sorted(k for factor in factors if factor.free_symbols == {_K} for k in sympy.roots(factor, _K))


def _three_values_of_k() -> Claim:
    label, statement = "(50) → (52)", _shown(equations.third_order, "γ", "a")
    cubic, excess = (_K - 1) * (_K - 2) * (_K - 3), _excess()
    if excess == 0 or sympy.rem(sympy.numer(excess), cubic, _K) != 0:
        return _failed(label, statement)
    rest = _math(sympy.factor(excess / cubic))
    finding = Math(
        f"(50) is (52) + (k-1)(k-2)(k-3) R, R = {rest.text}",
        rf"(50) = (52) + (k-1)(k-2)(k-3)\,R,\quad R = {rest.latex}",
    )
    return Claim(label, statement, True, (finding,))


def _to_coupling(kernel: Kernel) -> Claim:
    """(20) is (60) at the running coupling a·g^s, if γ there is d log g/dL, as Theorem 1 says."""
    exact = _exact(kernel)
    g = sympy.Function("g", positive=True)(L) if kernel.s != 0 else sympy.exp(sympy.Symbol("γ") * L)
    end = equations.operator_form(g.diff(L) / g, a * g**exact.s, exact)
    shown = Math("γ(a g^s) = g'/g, for g = 1 - Σ", r"\gamma(a g^s) = g'/g,\quad g = 1 - \Sigma")
    return _multiple("(20) → (60)", shown, end, equations.momentum(1 - g, a, lambda f: f.diff(L), exact))


def _to_printed(label: str, kernel: Kernel, start: Sides) -> Claim:
    end = equations.coupling_form(sympy.Function("γ")(a), a, _exact(kernel))
    return _multiple(label, _shown(equations.coupling_form, "γ", "a", kernel), end, start)


def _momentum(kernel: Kernel, sigma: S, operator: equations.Map) -> Sides:
    return equations.momentum(sigma, a, operator, _exact(kernel))


def _rational(number: Exact) -> sympy.Expr:
    return sympy.Rational(int(number.numerator), int(number.denominator))


def _exact(kernel: Kernel) -> Kernel:
    """The kernel in sympy's numbers. sympy would turn FLINT's into floats."""
    return replace(kernel, coefficients=tuple(map(_rational, kernel.coefficients)), s=_rational(kernel.s))


def _residual(sides: Sides) -> sympy.Expr:
    return sides[0] - sides[1]


def _normal(expression: sympy.Expr) -> sympy.Expr:
    """In lowest terms, with a symbol for each integral, each unknown function and each derivative."""
    names = {f: sympy.Symbol(f"∫{f}") for f in expression.atoms(Integral)}
    names |= {f: sympy.Symbol(f.name, **f.func.default_assumptions) for f in expression.atoms(AppliedUndef)}
    for f in expression.atoms(Derivative):
        names[f] = sympy.Symbol(f.expr.name + "'" * f.derivative_count)
    expression = expression.xreplace(names)
    if any(f.base.is_Add and f.exp.is_negative for f in expression.atoms(sympy.Pow)):
        return sympy.cancel(sympy.together(expression))
    return sympy.expand(expression)


def _shown(identity: _Identity, *arguments: object) -> Math:
    return typeset_identity(identity, *arguments)[0]


def _math(expression: sympy.Expr) -> Math:
    latex = sympy.latex(expression).replace("γ", r"\gamma ").replace("Σ", r"\Sigma ")
    return Math(str(expression).replace("**", "^").replace("*", " "), latex)


def _failed(label: str, statement: Math) -> Claim:
    return Claim(label, statement, False, ("does not follow",))


def _zero(label: str, statement: Math, *residuals: sympy.Expr) -> Claim:
    if any(_normal(residual) != 0 for residual in residuals):
        return _failed(label, statement)
    return Claim(label, statement, True, ("left - right = 0",))


def _multiple(label: str, statement: Math, end: Sides, start: Sides, how: str = "") -> Claim:
    """`end` is `start` times a factor, which their terms in the highest derivative determine."""
    top, bottom = _normal(_residual(end)), _normal(_residual(start))
    highest = max(bottom.free_symbols, key=lambda f: (f.name.count("'"), f.name), default=None)
    factor = sympy.S.Zero if highest is None else sympy.factor(top.diff(highest) / bottom.diff(highest))
    plain = not any(f.name.endswith("'") or "∫" in f.name for f in factor.free_symbols)
    if factor == 0 or not plain or _normal(top - factor * bottom) != 0:
        return _failed(label, statement)
    shown = _math(factor)
    return Claim(
        label,
        statement,
        True,
        (Math(f"{how}factor {shown.text}", rf"\text{{{latex_text(how)}factor }} {shown.latex}"),),
    )
