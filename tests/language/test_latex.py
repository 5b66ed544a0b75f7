"""LaTeX as papers have it, and as we print it."""

import re
from pathlib import Path

import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from dsflint import InputError, Series, Theory, guess, parameter, scalar, solve, wess_zumino, yukawa

SOURCE = (Path(__file__).parents[1] / "samples/paper-equations.tex").read_text()


def pasted(label):
    return next(block for block in SOURCE.split("\n\n") if rf"\label{{{label}}}" in block)


def test_the_equations_for_gamma_paste_in():
    assert solve(pasted("conv"))["gamma"][:11] == yukawa.series(10).gamma[:11]
    for label in "3o", "T34":
        assert solve(pasted(label))["γ"][:11] == scalar.series(10).gamma[:11]
    first = pasted("T34").split(r"\\")[0] + r"\end{eqnarray}"
    nested = first + pasted("found3") + pasted("found4")
    with pytest.raises(InputError, match="the variable is a, not x"):  # the misprint in (56)
        solve(nested)
    assert solve(nested.replace("dx", "da"))["γ"][:11] == scalar.series(10).gamma[:11]
    assert Theory(pasted("YukD").split(r"\\")[0]) == yukawa


def test_the_parametric_equations_paste_in():
    r, table = solve(pasted("1o"), 11, var="1/p"), scalar.asymptotic(5)
    assert [r["α"][2 * n + 1] * (-6) ** n / 6 for n in range(1, 6)] == table.A[1:]
    assert [r["β"][2 * n] * (-6) ** n for n in range(1, 6)] == table.B[1:]
    assert "t stands for 1/p" in repr(r)
    assert solve(pasted("Yuka"), 5, var="1/p")["alpha"][:6] == [0, 1, 0, fmpq(-1, 2), 0, fmpq(3, 4)]
    with pytest.raises(InputError, match="say var=1/p"):
        solve(pasted("1o"))
    start = r"\widetilde G(0)=1, \widetilde G'(0)=1"
    assert solve(pasted("Yukb") + start)["G"] == solve(pasted("Yukif") + start, constant=1)["G"]
    assert solve(pasted("4o") + "G(0)=1, G'(0)=0")["G"][:5] == [1, 0, fmpq(-1, 4), 0, fmpq(-1, 240)]


SINE = "y'' = -y; y'(0) = 1"
SAME = [
    (r"\gamma=\frac{\alpha}{2}-\frac12\gamma(1-2\alpha\partial_\alpha)\gamma", "2g = a - g (1 - 2θ) g"),
    (r"$y = x + \tfrac12 y^2$", "y = x + y^2/2"),
    (r"\[ y = x + {1\over2}y^2 + \left(y\over 3\right)^2 \]", "y = x + y^2/2 + y^2/9"),
    (r"y = x + 1/2\,y^2 % a comment, with = and \foo", "y = x + y^2/2"),
    (r"y = \frac{\pi x}{\sin\pi x} + \beta_0(1 + x)", "y = pi x/sin(pi x) + β_0*(1 + x)"),
    ("y^{(3)} + y = x; y'(0) = y^{''}(0) = 0", "y''' + y = x; y'(0) = y''(0) = 0"),
    ("{\\displaystyle y''=-y}\ny'(0)=1", SINE),
    (r"\boxed{\frac{{\mathrm{d}}^{2}w}{{\mathrm{d}z}^{2}} = -w} \eqno(3) \\ w'(0) = 1", SINE),
    (r"y = \tan^{-1}(x) + \sum_{n\in\mathbb{Z}} x^{n^2}", "y = atan(x) + 1 + 2 Sum_{n>0} x^(n^2)"),
    (r"a_n = n a_{n-1} \quad (n\ge 1), \quad a_0 = 1", "y = Sum_{n>=0} n! x^n"),
    (r"\begin{align} y &= x + y^2 - \\ &- x^2 \times \\ &\times 3 \end{align}", "y = x + y^2 - 3x^2"),
    (r"\begin{align} y' &= 1 + y^2 \\ &\quad - x \qquad y(0) = 1 \end{align}", "y' = 1 + y^2 - x; y(0) = 1"),
    (r"\begin{align} A &= xA + B \\ -x^2 &+ B \\ &- x = 0 \end{align}", "A = x A + x + x^2"),
    (r"y'' = -y, \qquad y|_{x=0} = 0, \left.\frac{dy}{dx}\right|_{x=0} = 1", SINE),
    (r"y = 12\,345 x", "y = 12345 x"),
    (r"y = x + xy^2x", "y = x + x^2 y^2"),
    (r"y = \sqrt{1+x}\,\sqrt[3]{1-x}\sqrt4", "y = 2 sqrt(1+x) (1-x)^(1/3)"),
    (r"y = \sin^2 x + \ln(1+x)\cos 2x + \mathrm{e}^{-x}", "y = sin(x)^2 + log(1+x) cos(2x) + exp(-x)"),
    (r"y(x) = 1 + x\log y(x) + \operatorname{W}(x)", "y = 1 + x log(y) + LambertW(x)"),
    (r"A(x) = x\exp\Bigl(\sum\limits^\infty_{k=1} \frac{A(x^k)}{k}\Bigr)", "A = x exp(Sum_{k>0} A(x^k)/k)"),
    (r"y = \prod_{k\ge1}\frac1{1-q^k}", "y = Product_{k>0} 1/(1-x^k)"),
    (r"y = \sum_{0<k\le 3}\binom{3}{k}x^k + {4\choose2}", "y = (1+x)^3 + 5"),
    (r"y = \sum_{n>0}\sum_{d\mid n} d\,x^{\lfloor n\rfloor}", "y = Sum_{n>0} sigma(n) x^n"),
    (r"y = 1+\int_0^x y(t)^2\,\mathrm{d}t", "y = 1/(1-x)"),
    (r"y = \int\frac{dx}{1-x}\cos x", "y = integral(cos(x)/(1-x))"),
    (r"y = \int_0^x {t\,dt\over 1-y(t)}", "y' = x/(1-y)"),
    (r"y = x + x\int \frac{dy}{dx}\, y\,dx", "y = x + x y^2/2"),
    (r"\frac{d^2y}{dx^2} + y = 0 \qquad y(0)=0 \qquad y'(0)=1", SINE),
    (r"\frac{\partial^2}{\partial x^2} y = -y,\quad y^\prime(0)=1", SINE),
    (r"\partial_x^2 y = -y \quad\text{with}\quad y'(0)=1", SINE),
    (r"d^2y/dx^2 = -y,\ y'(0)=1", SINE),
    (r"$\ddot\theta = -\theta$ with $\theta(0)=0$ and $\dot\theta(0)=1$", SINE),
    (r"y^{(4)} = y \\ y = x - \frac{x^3}{6} + O(x^4)", SINE),
    (r"\left\{\begin{array}{l} u' = v \\ v' = -u \\[2mm] v(0)=1\end{array}\right.", SINE),
    ("\\begin{align*} -u' &= -v & v(0) &= 1 \\\\\n -v' &= u \\tag{2} \\end{align*}", SINE),
    ("\\begin{align} y &= x \\nonumber\\\\\n &\\quad - x^2 \\\\ &= x(1-x) \\end{align}", "y = x - x^2"),
    (r"y &= x\left(1 + y \right. \\ &\quad \left. + y^2\right)", "y = x (1 + y + y^2)"),
    ("y = x +\n\\frac{y^2}{2}\n\\cdot 3", "y = x + 3y^2/2"),
    (r"\frac{d\gamma}{d\ln a} = a + \gamma^2", "θ g = a + g^2"),
    (r"\frac{d(xy)}{dx} = 1 + \frac{d^{2}}{dx^{2}}\left[x^3y\right]", "(x y)' = 1 + (x^3 y)''"),
    (r"y = x + \left. x y\right|_{x = x^2}", "y = x + x^2 y(x^2)"),
    (r"y = \zeta (3) x + \frac{\pi^2}{6} y^2 \qquad (12)", "y = zeta(3) x + zeta(2) y^2"),
    (r"y = x + \lambda y^2 + {\cal O}(y^4)", "y = x + λ y^2 + O(x^4)"),
    (r"\hat y = x + \bar y^2, \bar y = \hat y", "y = x + y^2"),
    ("T_{2} = x + {T_{2}}^{2}", "y = x + y^2"),
    (r"a_n = \frac{4n-2}{n+1}a_{n-1} \quad \text{for } n \geq 1, \quad a_0 = 1", "y = 1 + x y^2"),
]


@pytest.mark.parametrize(("latex", "plain"), SAME)
def test_it_means_what_plain_text_does(latex, plain):
    found, meant = Series(solve(latex, 6)), Series(solve(plain, 6))
    assert found.precision == meant.precision and found.truncate(7)[:] == meant.truncate(7)[:]


def test_the_latex_of_sympy():
    x, y = sympy.Symbol("x"), sympy.Function("y")
    equation = sympy.Eq(
        y(x).diff(x), sympy.cos(y(x)) ** 2 / 3 + y(x) ** 2 + sympy.exp(x * y(x)) * sympy.sqrt(1 + x)
    )
    assert solve(sympy.latex(equation))["y"] == solve("y' = cos(y)^2/3 + y^2 + exp(x y) sqrt(1+x)")["y"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"y = x + \foo{y}", r"unknown macro \\foo"),
        (r"\begin{pmatrix} y = x \end{pmatrix}", "unknown environment pmatrix"),
        (r"y = x + \frac{d}{dx} y(x) \frac{d^2}{dx^2} y(x)", "how far the derivative reaches"),
        (r"y = \sum_{n>0} F_{2n} x^n", "looks like a coefficient"),
        (r"y = \left(\begin{array}{c} 4 \\ 2\end{array}\right) x", r"a binomial is \\binom"),
        (r"y = x + l y^2 + \ell y^3", "two symbols"),
        (r"y = \mathrm{i} x + y^2", "complex coefficients"),
        (r"A &= 1 + xB & B &= 1 + x A \\ &\quad + x^2", "which equation does this continue"),
        ("\\begin{equation} A = xB \\end{equation}\nso\n\\[ B = 1 + A \\]", "words"),
        ("Let $y = x + y^2$", "words"),
        (r"y = \frac{x}{(x;x)_2}", r"as a \\prod"),
        (r"y = x \pm y^2", "choose one sign"),
        (r"y \approx x", r"O\(…\)"),
        (r"y = \frac12 x^10", r"write \^\{"),
        (r"y = \frac12 x^-1", r"write \^\{"),
        (r"y = 2\frac12 x", "mixed number"),
        (r"y = x + 1/2\gamma y^2", "where the denominator ends"),
        (r"y = x + \sin x y", "where the argument ends"),
        (r"y = \sin x/2", "where the argument ends"),
        (r"\gamma = a + \gamma^{(1)}", "a derivative, a power or a label"),
        (r"T2 = x + \frac12", "write T_2"),
        (r"y = x + \frac{mass}{2} y^2", r"\\mathit\{mass\}"),
        (r"y = x + y^2 + \text{higher orders}", "words"),
        (r"G = x + \mathcal{G}^2", "two symbols"),
        (r"\phi = x + \varphi^2", "two symbols"),
        (r"y = \sum_{k>0} c_k x^k", "looks like a coefficient"),
        (r"\frac{d^2y}{dx} = 1", "write a derivative as"),
        (r"y = \frac{x}{2", "has no }"),
        (r"y = \frac{x}", "argument is missing"),
        (r"y = x \over 2", "has an = in it"),
        (r"y = \sqrt x^2^3", "a second"),
        (r"y = \sqrt" + "{" * 200, "nested"),
        ("y = \frac{x}{2}", "Python took this backslash"),
    ],
)
def test_a_refusal_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        solve(text, 4)


@given(st.lists(st.sampled_from(re.findall(r"\\[A-Za-z]+|\\.|\S", " ".join(x for x, _ in SAME))), max_size=9))
def test_any_scrap_is_solved_or_refused(scraps):
    try:
        assert solve(r"y = x + \, " + " ".join(scraps), 3)
    except InputError as error:
        assert str(error)


def test_an_error_points_into_the_source():
    with pytest.raises(InputError) as caught:
        solve("\\begin{equation}\n  y = \\frac{x}{2}\n  + \\frac{1}{2} f(y)\n\\end{equation}")
    place, line, caret = str(caught.value).split("\n")
    assert place.startswith("line 3, column 17: unknown function 'f'") and line[caret.index("^")] == "f"
    with pytest.raises(InputError, match="line 2, column 19: B has 1 argument"):
        Theory.from_equations("B(x) = \\frac1x\nG = 1 - \\alpha \\, B(G, G)")


atoms = st.sampled_from([1, -2, fmpq(3, 7), *map(parameter, ["c", "λ", "T_2", "γ_E", "pi", "mass"])])
coefficients = st.recursive(
    atoms,
    lambda inner: st.builds(
        lambda p, q, k: [p + q, p * q, p / (fmpq(99) + q * q)][k], inner, inner, st.integers(0, 2)
    ),
    max_leaves=3,
)


@given(
    st.lists(coefficients, min_size=1, max_size=4), st.integers(-2, 2), st.sampled_from(["a", "x", "α", "g"])
)
def test_a_printed_series_is_read_back(terms, low, variable):
    h = Series(terms, precision=len(terms), var=variable) * Series([0, 1]) ** low
    if "dots" not in h._latex_() and h.precision > 0:
        again = solve(f"y = {h._latex_()}", var=variable)["y"]
        assert again.precision == h.precision and again == h


COUPLED = "V = 1 + α B(V^3/G^3); G = 1 - α c C(V^2/G^2); B(ρ) = 1/(ρ (ρ+1)); C(u) = exp(2u) ζ(3)/(u (u+2))"


def test_printed_theories_and_equations_are_read_back():
    for theory in wess_zumino, Theory.from_equations(COUPLED):
        assert Theory.from_equations(theory._repr_latex_()) == theory
    kernel = Theory("-3/2*D*(D+c)^2*(2D^2+1)")
    assert Theory(kernel._system.kernel.formula.latex) == kernel
    gamma = scalar.series(200).gamma
    for result in scalar.equations(), guess(gamma, 200), scalar.series(3), scalar.series(3, form="operator"):
        shown = r" \\ ".join(
            formula.latex for formula, _ in result._page().formulas if "G_n" not in formula.text
        )
        assert Series(solve(shown))[:11] == gamma[:11]
