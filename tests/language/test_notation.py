"""Notation from textbooks and the OEIS, the user's own symbols, and the objects of sympy."""

import pickle

import pytest
import sympy
from flint import fmpq
from sympy import Eq

from dsflint import InputError, Series, Theory, growth, parameter, solve, wess_zumino, yukawa
from dsflint.language import syntax, tokens

x, c, k, t = sympy.symbols("x c k t")
y = sympy.Function("y")


def series(text, n=6, **options):
    r = solve(text, n, **options)
    assert "Confirmed modulo" in repr(r)
    return Series(r)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("α ∂_α γ = α + γ^2", "θ g = a + g^2"),
        ("γ = α/2 - 1/2 γ (1 - 2α ∂_α) γ", "2g = a - g (1 - 2θ) g"),
        ("∂²_x y = -y; y'(0) = 1", "y = sin(x)"),
        ("∂_{x}^2 y = -y; y = 1 + O(x^2)", "y = cos(x)"),
        ("y' = y; y = 1 + x + ...", "y = exp(x)"),
        ("y = Sum_{n>=0} x^n*(Product_{j=0..n-1} (1/2+j))/n!", "y = 1/sqrt(1-x)"),
        ("F = 1 + qF^2", "F = 1 + x F^2"),
        ("T(z) = ze^T(z)", "T = x exp(T)"),
        ("γ = α + c γ^2", "y = x + c y^2"),
        ("γ = α_s C_F + γ^2", "y = C_F x + y^2"),
        ("y = x + 3/2 y^2", "y = x + 3y^2/2"),
        ("y'' - μ(1-y^2) y' + y = 0; y'(0) = 1", "y'' - μ*(1-y^2)*y' + y = 0; y'(0) = 1"),
        ("y = x + (E^2 - 1) y^2", "y = x + (E*E - 1) y^2"),
        ("y = Sum_{n>=0} C(2n, n) x^n", "y = 1/sqrt(1 - 4x)"),
        ("C(x) = Sum_{n>=0} C(2n,n) x^n/(n+1)", "C = 1 + x C^2"),
        ("O(x) = 1 + x*O(x)^2", "C = 1 + x C^2"),
        ("Γ(x) = 1 + x Γ(x)^2", "C = 1 + x C^2"),
        ("y = Γ(3+x)/Γ(x)", "y = x (x+1) (x+2)"),
        ("y = gamma(1+x) gamma(1-x)", "y = pi x/sin(pi x)"),
        ("y = x Γ(2+y) Γ(1-y)", "y = x (1+y) pi y/sin(pi y); y'(0) = 1"),
        ("y = Sum_{k=1..2} x^k Γ(k+x^2)/Γ(1+x^2)", "y = x + x^2 + x^4"),
        ("G.f.: x*C(x)^2 with C(x) = (1-sqrt(1-4x))/(2x) (see A000108).", "y = x (1+y)^2"),
        ("G.f.: C*B where C = 1+x*C^2 is the g.f. of A000108 and B = 1/C, the g.f. of A115140.", "y = 1"),
    ],
)
def test_it_means_what_it_should(text, plain):
    assert series(text)[:7] == series(plain)[:7]


def test_doubtful_readings_have_a_note():
    assert "For a product, write k*x" in repr(solve("y = sin(kx)")) and "write g*G" in repr(
        solve("G = 1 - gG^2")
    )
    assert "parameter is O" in repr(solve("y = x + O y^2")) and "The variable is a" in repr(solve("y' = λ y"))
    assert "2E+1 was read as one number" in repr(solve("y = (2E+1) x"))
    assert "with γ(0) = 0;" in repr(solve("γ' = (γ + γ^2 - x)/(2 x γ)"))
    assert "The variable is λ;" in repr(solve("y = α λ + y^2", var="lambda"))
    assert solve("D-finite with recurrence: (n+1)*a(n) = (4n-2)*a(n-1); a(0) = 1")["a"][4] == 14


def test_nested_derivatives_are_parsed_once(monkeypatch):
    calls, factor = [], syntax._Parser.factor
    monkeypatch.setattr(syntax._Parser, "factor", lambda self: calls.append(1) or factor(self))
    syntax.parse(tokens.scan("∂_x sin(" * 12 + "y" + ")" * 12))
    assert len(calls) == 2 * 12 + 1


def test_legendre_and_schroedinger():
    legendre = solve("(1-x^2) y'' - 2x y' + n(n+1) y = 0; y(0) = 3/8; y'(0) = 0")
    assert legendre.subs(n=4)["y"].to_sympy(9).removeO() == sympy.legendre(4, x)
    oscillator = solve("-y'' + x^2 y = 2E y; y(0) = 1; y'(0) = 0")
    assert oscillator.subs(E="1/2")["y"] == series("y = exp(-x^2/2)") and "parameter is E" in repr(oscillator)


def test_gamma_functions_are_expanded():
    h = series("y = Γ(4-2x)/(Γ(2-x)^2 Γ(3-x) Γ(1+x))")
    assert h[:3] == [3, fmpq(-1, 2), fmpq(-13, 4)] and h[3] == 6 * sympy.zeta(3) - sympy.Rational(45, 8)
    r = solve("y = Γ(x)", 1)
    assert r["y"][-1] == 1 and r["y"][0] == -sympy.EulerGamma and "Euler's constant" in repr(r)


@pytest.mark.parametrize(
    ("text", "known"),
    [
        ("g = x + g^2 + O(g^6)", "0 1 1 2 5 14"),
        ("g = x (1 + g + O(g^3))", "0 1 1 1"),
        ("g = x^2 + g^2 + O[g]^3", "0 0 1 0 1 0"),
        ("g' = 1 + g^2 + O(x^3)", "0 1 0 1/3"),
        ("x^2 g = x^3 + O(x^4) - O(x^4)", "0 1"),
        ("g = x + θ (1 + O(1))", "0"),
        ("g = 1 + x B g; B = 1 + x + O(x^2)", "1 1 2"),
    ],
)
def test_an_equation_with_a_remainder_is_known_only_so_far(text, known):
    r, terms = solve(text, 40), list(map(fmpq, known.split()))
    assert r["g"].precision == len(terms) and r["g"][:] == terms
    assert f"known only below order x^{len(terms)}" in " ".join(repr(r).split())
    assert pickle.loads(pickle.dumps(r))["g"].precision == len(terms)


def test_a_remainder_beyond_the_order_asked_for():
    assert series("g = x + g^2 + O(g^30)", 5).precision == 6
    r = solve("x^2 g' = g - x + O(x^40)", 60)
    assert r["g"].precision == 40 and not growth(r).derived


def test_a_remark_is_ignored_with_a_note():
    r = solve("G.f.: 1/(1-x*C(x)), where C(x) = (1-sqrt(1-4*x))/(2*x) is the g.f. of A000108.")
    assert r["A"][:5] == [1, 1, 2, 5, 14] and '"is the g.f. of A000108" was ignored' in repr(r)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("∂_x y y = 1; y(0) = 1", "how far the derivative reaches"),
        ("∂_xx y = y", "for a second one"),
        ("y = x + 1/2y^2", "where the denominator ends"),
        ("y = x + 1/2 pi y^2", "where the denominator ends"),
        ("y = x + x^3/2 y^2", "where the denominator ends"),
        ("y = x + (2E-1) y^2 + E x^2", "a number or hold the name E"),
        ("y = x + E y^2 + E^x", r"write exp"),
        ("y'' + V(x) y = 0", "unknown function 'V'"),
        ("y'' + V(x + 1) y = 0", "unknown function 'V'"),
        ("γ_1 = x + γ^2_1", "straight after its name"),
        ("y = Sum_{n>0} F_{n+1} x^n", "looks like a coefficient"),
        ("y = tan^-1(x)", "the name of the inverse"),
        ("y = 1 + 0.3509(2) x", "drop this error"),
        ("y = Sum_{n=0..2} x^n Γ(n+1/2)/Γ(1/2)", "as .Product"),
        ("Z(g) = Sum_{n=0..2} g^n Γ(n+a)/Γ(a)", "as .Product"),
        ("y = W(x)", "LambertW"),
        (Eq(y(x), sympy.Symbol("E") ** x), "rename it"),
        ("y = O(1)", "no order of y"),
        ("x y' = y + O(x); y'(0) = 1", "may spoil the solution"),
        ("y = Sum_{k=1..2} (x + (-1)^k*(1 + O(x)))", "outside the sum"),
        ("y = Γ(1/3 + x)", r"Γ\(1/3\) does not cancel"),
        ("y = Γ(1/x)", "negative powers"),
        ("G.f.: 1/(1-x*C(x)), where C(x) is the g.f. of A000108.", "words define nothing"),
        (y(x) == x, "came out as False"),
        (y(x) < x, "not an equation"),
        (Eq(y(x), x + sympy.Symbol("theta") * y(x) ** 2), "rename it"),
        (Eq(y(x), sympy.Symbol("e") ** x), "rename it"),
        (Eq(y(x), sympy.Symbol("u; y(0) = 1") * x), "rename it"),
        (Eq(y(x), sympy.Catalan * x), "Catalan cannot be held"),
        (Eq(y(x), sympy.erf(x)), "unknown function 'erf'"),
        (5, "must be text"),
    ],
)
def test_a_refusal_names_the_cause(given, message):
    with pytest.raises(InputError, match=message):
        solve(given, 4)


def test_what_has_no_meaning_in_powers_of_a_reciprocal_is_refused():
    assert series("p y(p) = 1 + θ(y)/p", var="1/p") == series("y = t - t^2 θ y")
    assert series("p^2 y' = y; y(∞) = 1", var="1/p") == series("y = exp(-t)")
    with pytest.raises(InputError, match="no meaning for a series in 1/p"):
        solve("y = 1/p + integral(y^2)", var="1/p")


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ([Eq(y(x).diff(x, 2), -y(x)), {y(0): 0, y(x).diff(x).subs(x, 0): 1}], "y = sin(x)"),
        ((y(x).diff(x) - y(x), "y(0) = 1"), "y = exp(x)"),
        (Eq(sympy.Symbol("g"), x + c * sympy.Symbol("g") ** 2 / 3), "y = x + c y^2/3"),
        (Eq(y(x), x * sympy.exp(sympy.Sum(y(x**k) / k, (k, 1, sympy.oo)))), "A = x exp(Sum_{k>0} A(x^k)/k)"),
        (Eq(y(x), 1 + sympy.Integral(y(t) ** 2, (t, 0, x))), "y = 1/(1-x)"),
        (Eq(y(x), x + x * y(x**2).diff(x)), "y = x + 2x^2 y'(x^2)"),
        (Eq(y(x), x + sympy.Derivative(x**2 * y(x) ** 2, x)), "y = x + (x^2 y^2)'"),
        (Eq(y(x), sympy.zeta(3) * x + sympy.pi * y(x) ** 2 + sympy.O(x**4)), "y = ζ(3) x + π y^2 + O(x^4)"),
        (Eq(y(x), 10**5000 * x), "y = 10^5000 x"),
    ],
)
def test_equations_of_sympy(given, text):
    found, meant = series(given, var=x), series(text)
    assert found.precision == meant.precision and found.truncate(7)[:] == meant.truncate(7)[:]


def test_series_of_sympy():
    assert Series(sympy.exp(x) / x**5)[-5:-2] == [1, 1, fmpq(1, 2)]
    assert Series(Eq(y(x), 1 + x * y(x) ** 2))[9] == 4862
    assert Series(1 / (1 - t - c * t**2), var=t)[2] == 1 + parameter("c")
    assert list(Series((1 + x) ** 3)) == [1, 3, 3, 1] and list(Series(sympy.Poly(3 * c, t))) == [3 * c]
    with pytest.raises(InputError, match="say which with var="):
        Series(1 + c * t)
    with pytest.raises(InputError, match="not exact"):
        Series(0.1 * x)


def test_what_to_sympy_gives_comes_back():
    solved = ["g = t + c g^2 + pi g^3/(1 + c)", "g = 1/x + zeta(3) x^2 g^2", "g = Γ(1 + x)"]
    for h in wess_zumino.series(7).gamma, *(solve(text)["g"] for text in solved):
        there = h.to_sympy(6)
        assert Series(there) == h and Series(there).to_sympy() == there
        assert solve(Eq(sympy.Symbol("y"), there))["y"].to_sympy() == there


def test_a_kernel_in_any_variable():
    for kernel in "x*(x+2)", "ρ(ρ+2)", "u^2 + 2u", "p (p+2)", r"\rho\left(\rho+2\right)", t * (t + 2):
        assert Theory(kernel) == yukawa
    own = Theory("P(u) = u (u + x)")
    assert own.parameters == ("x",) and own.subs(x=2) == yukawa and "u*(u+3)" in repr(own.subs(x=3).series(2))
    assert repr(own) == 'Theory("P(u) = u*(u+x)", s=-2)' and pickle.loads(pickle.dumps(own)) == own
    assert (
        Theory("x Γ(1+x)/Γ(1-x)*exp(2γ_E x)").series(4).gamma
        == Theory("D Γ(1+D)/Γ(1-D)*exp(2γ_E D)").series(4).gamma
    )
    with pytest.raises(InputError, match="x is the variable"):
        Theory("x*(x+1)", s="x")


@pytest.mark.parametrize("coupling", ["α", "g", "λ", "alpha", "ħ", r"\lambda"])
def test_a_theory_with_any_coupling(coupling):
    theory = Theory.from_equations(f"G = 1 - {coupling} B(1/G); B(u) = 1/(u (u+2))")
    assert theory.series(5)[1:] == [1, 1, 4, 27, 248] and theory.parameters == ()


def test_two_names_that_could_be_the_coupling():
    text = r"G = 1 - \alpha \lambda B_+\left[\frac{1}{G}\right] \\ B(\rho) = \frac{1}{\rho(\rho+2)}"
    with pytest.raises(InputError, match="α or λ could be the coupling; say which with var="):
        Theory.from_equations(text)
    theory = pickle.loads(pickle.dumps(Theory.from_equations(text, var="λ")))
    assert theory.subs(α=2).series(2).gamma[:3] == [0, -1, fmpq(1, 2)] and 'var="λ"' in repr(theory)
    with pytest.raises(InputError, match="must be in the equations"):
        Theory.from_equations(text, var="g")


def test_a_green_function_may_show_its_arguments():
    text = r"G(\alpha, L) = 1 - \alpha B_+(G(\alpha, L)^{-1}) \\ B(\rho) = \frac{1}{\rho(\rho+2)}"
    assert Theory.from_equations(text).series(4)[4] == 27


def test_a_theory_of_sympy():
    green, g, operator = sympy.Symbol("G"), sympy.Symbol("g"), sympy.Function("B")
    equations = [Eq(green, 1 - g * operator(1 / green)), Eq(operator(x), 1 / x / (x + 2))]
    assert Theory.from_equations(equations).series(4)[4] == 27
