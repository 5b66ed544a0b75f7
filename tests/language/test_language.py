"""Equations as people write them: each is solved as its author meant, or refused with the remedy."""

import json
import math
import pickle
from pathlib import Path

import pytest
import sympy
from flint import fmpq
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from dsflint import InputError, Series, SolveError, Theory, scalar, solve
from dsflint.series.rules import implicit, rescale
from dsflint.solver.typed import Typed

PAPER = """
T2 = γ (2a d/da - 1) γ
T3 = γ (2a d/da - 1) T2
T4 = γ (2a d/da - 1) T3
6γ = -a + 11 T2 - 6 T3 + T4      (53)
"""
CATALAN, FACTORIALS, TREES = "1 1 2 5 14", "1 1 2 6 24", "0 1 1 2 4 9 20"
AIRY_LIKE = "0 0 1/2 0 0 1/20"


def terms(text, count, low=0, **options):
    """The first terms. The LaTeX in which the equations are shown must give the same."""
    r = solve(text, n := max(1, count + low - 1), **options)
    assert "Confirmed modulo" in repr(r)
    again = solve(r" \\ ".join(formula.latex for formula in r._formulas), n, var=r._variable)
    assert [h[low : low + count] for h in again.values()] == [h[low : low + count] for h in r.values()]
    return Series(r)[low : low + count]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # Operators
        (PAPER, "0 -1/6 11/216 -47/972"),
        ("2γ = -a + a^2 d/da γ^2/a", "0 -1/2 1/8 -1/8"),
        ("2γ = -a + γ(2θ - 1)γ", "0 -1/2 1/8 -1/8"),
        ("A = 1 + x*d/dx x*A; A(0) = 1", FACTORIALS),
        ("A = 1 + x (θ + 1) A", FACTORIALS),
        ("A = 1 + x (θ + 1)^2 A", "1 1 4 36"),
        ("A = 1 + x (x d/dx + 1)(x d/dx + 2) A/2", "1 1 3 18"),
        ("θ(θ+1) y = x (1 + y)", "0 1/2 1/12"),
        ("θ^2 y = x + x θ y", "0 1 1/4"),
        ("(θ/2 + 1) y = x + x y", "0 2/3 1/3"),
        ("A = 1 + x d/dx (1 + x) x A - x d/dx x^2 A", FACTORIALS),
        ("y = x + x^2 d/dx (y^2) y", "0 1 0 0 2"),
        ("θ'' = -sin(θ); θ'(0) = 1", "0 1 0 -1/6 0 1/60"),
        # Other systems
        ("y'[x] == x + y[x]^2", AIRY_LIKE),
        ("{D[y[x], x] == x + y[x]^2, y[0] == 0}", AIRY_LIKE),
        ("D[y[x], {x, 2}] == y[x] && y[0] == 1 && y'[0] == 0", "1 0 1/2"),
        ("A = x + x*A[x^2]", "0 1 0 1 0 0 0 1"),
        ("A[x] == Sqrt[1 + 4 x A[x]]", "1 2 2 0 -2"),
        ("A[x] == x Exp[Sum[A[x^k]/k, {k, 1, Infinity}]]", TREES),
        ("A[x] == E^(x A[x])", "1 1 3/2 8/3"),
        ("A = x*exp(sum(k=1, oo, subst(A, x, x^k)/k))", TREES),
        ("A = x*exp(add(A(x^k)/k, k=1..infinity))", TREES),
        ("A = serreverse(x - x^2)", "0 1 1 2 5"),
        ("A(x) = Series_Reversion(x - x*A(x))", "0 1 1 3 13"),
        ("A = 1 + intformal(A^2) + 0*deriv(A)", "1 1 1 1"),
        ("A(x) = exp(Integral 1 + x*A(x)^2 dx)", "1 1 1 4/3"),
        ("y(x) = 1 + Integral_{t=0..x} y(t) dt", "1 1 1/2 1/6"),
        ("y(x) = 1 + ∫_0^(x^2) dt y(t)", "1 0 1 0 0 0 1/3"),
        ("y = Integral dx/(1 - x)", "0 1 1/2 1/3"),
        ("d²y/dx² = -y; y'(0) = 1", "0 1 0 -1/6"),
        ("d^2 y/dx^2 = -y, y(0) = 1, y'(0) = 0", "1 0 -1/2"),
        ("diff(y(x),x,x) = y(x) with y(0) = y'(0) = 1", "1 1 1/2 1/6"),
        ("diff(y(x), x$2) = x; y'(0) = 0", "0 0 0 1/6"),
        ("dA(x)/dx = x + A(x)^2", AIRY_LIKE),
        ("A = 1 + x*d(x*A)/dx", FACTORIALS),
        ("Derivative[2][y][x] + y[x] == x; y'[0] == 0", "0 0 0 1/6"),
        ("diff(y(x), x, x) = 2, D(y)(0) = 1", "0 1 1"),
        ("(3) A(x) = 1 + x*A(x)^2.", CATALAN),
        ("y = x + y^2   (2.3)", "0 1 1 2"),
        ("y = ½ x + y^2", "0 1/2 1/4"),
        ("A(x) = x + Sum_{n>=1} d^(n-1)/dx^(n-1) x^(2n)/n!", "0 1 1 2 5"),
        ("y = Sum_{n=-oo..+oo} x^(n^2)", "1 2 0 0 2"),
        ("y = Sum_{k>=0} x^k 2^k/Gamma(k + 1)", "1 2 2 4/3"),
        ("1 = Sum_{n>=0} ((1+x)^n - A(x))^n", "1 1 1 8 89"),
        # What is left unsaid
        ("A(x) = 1 + x*A(x)^2.", CATALAN),
        ("C = 1 + zC^2", CATALAN),
        ("G = 1 - a/G", "1 -1 -1 -2"),
        ("G = sqrt(4 + 4x G)", "2 2 1"),
        ("g = 1 + a*g", "1 1 1"),
        ("y^3 = 8 + x", "2 1/12"),
        ("y^2 = 1 + x", "1 1/2"),
        ("g^2 = a^2 + a^3", "0 1 1/2"),
        ("a^2/g = 1 + a", "0 0 1 -1"),
        ("x = y - y^2", "0 1 1 2"),
        ("B = 1/(1 - x); A = 1 + x*B*A", "1 1 2 4"),
        ("A(x) = A(A(x)) - x^2 with A(0)=0, A'(0)=1", "0 1 1 -2 9"),
        ("A(A(x)) = x/(1 - 2x)", "0 1 1 1"),
        ("A' = (exp(A)-1)/A; A'(0) = 1", "0 1 1/4"),
        ("A' = (exp(A)-1)/A", "0 1 1/4"),
        ("g = a*g/(exp(g) - 1)", "0 1 -1/2"),
        # Functions, exponents, sums
        ("y' = -sin(x*y^2); y(0) = 1", "1 0 -1/2 0 7/24"),
        ("y = sec(x) + arctanh(x) - sin^2(x)", "1 1 -1/2 1/3"),
        ("y = LambertW(x)", "0 1 -1 3/2"),
        ("y = (1+x)^x", "1 0 1 -1/2 5/6"),
        ("A(x) = x*exp(Sum_{k>=1} A(x^k)/k)", TREES),
        ("P = Product_{k>0} 1/(1 - x^k)", "1 1 2 3 5 7 11"),
        ("P = exp(Sum_{n=1}^∞ x^n/n * Sum_{d|n} d)", "1 1 2 3 5 7 11"),
        ("y = Sum_{k=0..3} binomial(3, k) x^k/k!", "1 3 3/2 1/6 0"),
        ("y = Sum_{k>=0} x^((k - 50)^2)", "1 2 0 0 2"),
        ("y = Sum_{k>=0} binomial(k, 60) x^floor(k/30)", "0 0 " + str(math.comb(90, 61))),
        ("y = x + f(y, x), where f(u, v) = u*(u + v)", "0 1 2 6"),
        # The new coefficient, rescaled
        ("f(2x) = 2f + f^2; f'(0) = 1", "0 1 1/2 1/6"),
        ("g = a + g(a/2) + g^2", "0 2 16/3"),
        ("g = a + g^2 - borel(g)", "0 1/2 1/6"),
        ("u = x + v(x/2); v = x + u(x/3) + u*v", "0 8/5"),
        ("g = a + c*g^2; c = 2", "0 1 2 8"),
        ("g = a + c*g^2, where b = 1/2 and c = 4b", "0 1 2 8"),
    ],
)
def test_it_is_solved_as_meant(text, expected):
    assert terms(text, len(expected.split())) == list(map(fmpq, expected.split()))


def test_a_solution_with_a_pole():
    assert terms("f = 1/x + x^2*f^2", 3, low=-1) == [1, 1, 2]
    assert terms("f = x^-1 + ...; f^2 = 1/x^2 + 2", 3, low=-1) == [1, 0, 1]
    assert "-1   1" in repr(solve("f = 1/x + x^2*f^2", 3))


def test_values_as_options():
    assert terms("g = a + c*g^2", 4, c=2) == [0, 1, 2, 8]
    with pytest.raises(InputError, match="unknown option 'b'"):
        solve("g = a + c*g^2", b=2)
    with pytest.raises(InputError, match="given twice"):
        solve("g = a + c*g^2; c = 1", c=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y'(x) = y(x-1); y(0) = 1", "shifted argument"),
        ("y' = y; y(1) = 1", "only at 0"),
        ("y = x + x^2 y^2'", "prime is on a number"),
        ("y^(4) + y = x; y'(0) = 1", r"d\^4y/dx\^4"),
        ("y = x + y^2 (2.3)", "equation's number"),
        ("y = 1 + x y^1/2", "where the exponent ends"),
        ("y = x + siny^2", r"write sin\(y\)"),
        ("y = x + x^2 dy^2/dx", "outside a derivative"),
        ("f(x) = x + f(x)^2 + f(x)^3 + ...", "dots"),
        ("y = x + C(x, y)", "binomial"),
        ("y = x + erf(y)", "unknown function 'erf'"),
        ("y = x + f(y)", "unknown function 'f'"),
        ("y = x + u(1 + y)", r"write u\*\(…\)"),
        ("y = x + sin y", "needs its argument in brackets"),
        ("y = x + y*z'", "is a function of x"),
        ("y = x + cy^2", r"write c\*y"),
        ("y = “x”", "quotation mark"),
        ("y = x + a*y^2", "var="),
        ("c*y = x", "could be the unknown"),
        ("y = x + y^2 (θ + 1)", "nothing to its right"),
        ("y = x*(d/dx x + x*y)", "how far"),
        ("A(x) = x + A^2(x^2)", "ambiguous"),
        ("y = Sum_{k>=1} x^k(1 + x)", "where the exponent ends"),
        ("y = x + x^2/2 + x^3/3 + ... + y^2", "dots"),
        ("y = x*y^2 + 1 for small x", "words"),
        ("y = Sum_{k>=1} x^k + k", "outside its sum"),
        ("y = Sum_{k>=1} x/k^2", "do not start ever later"),
        ("y = Product_{k>=1} (2 + x^k)", "do not start ever later"),
        ("y = Sum_{k=1..10^9} x^k", "symbols"),
        ("y = Sum_{i=1..9} Sum_{j=1..10^6} i", "symbols"),
        ("y = x*(10^6)!", "factorial"),
        ("y = ((θ + 1)^100)^100 x", "derivatives"),
        ("y = 1 + Integral_{t=1..x} y(t) dt", "from 0"),
        ("y = 1 + Integral_{t=0..x} (x - t)*y(t) dt", "in t alone"),
        ("y^2 = 2 + x", r"root c of -2 \+ c\^2"),
        ("y^2 = 4 + x", r"y\(0\) = -?2 or y\(0\) = -?2"),
        ("A(x - A(x)) = x^2 + x^3", r"A'\(0\) = [01] or A'\(0\) = [01]"),
        ("y = x + y^2 = x + y^3", "differ at order 2"),
        ("f(2x) = 2f + x", "no solution.*order 1"),
    ],
)
def test_a_refusal_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        solve(text, 6)


def test_the_display_shows_the_reading(monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    shown = repr(solve("T = γ (2a d/da - 1) γ\n2γ = -a + a^2 d/da γ^2/a + 0 T", 4))
    assert "T = γ*((2*a*d/da - 1) (γ))" in shown and "2*γ = -a + a^2*(γ^2/a)' + 0*T" in shown
    assert "γ(0) = 0\n" in shown and "The variable is a." in shown and "γ(0) = -2" in shown
    assert "G(0) = 1\n" in repr(solve("G = 1 - a/G")) and "zero series" in repr(solve("y' = y"))
    assert "y(0) = -1" in repr(solve("y^2 = 1 + x")) and "zC was read as z*C" in repr(solve("C = 1 + zC^2"))
    assert "acts on the bracket after it alone" in repr(solve("y = x + x^2 d/dx (y^2) y"))
    assert "was read as a factor" in repr(solve("(3) y = x + y^2"))
    assert "is a product here" in repr(solve("y' = y(x - 1); y(0) = 1"))


def test_an_endless_sum_can_be_asked_for_more(reference):
    r = solve("A(x) = x*exp(Sum_{k>=1} A(x^k)/k)", 3)
    assert r["A"][1:13] == reference["oeis"]["A000081_rooted_trees"] and r["A"][30] == 354426847597
    assert pickle.loads(pickle.dumps(r))["A"][12] == 4766
    assert solve("y = (Sum_{k>=1} x^k)/x^9", 3)["y"][-8:4] == [1] * 12


OEIS = json.loads((Path(__file__).parents[1] / "oeis.json").read_text(encoding="utf-8"))["entries"]


@pytest.mark.parametrize("entry", OEIS, ids=lambda entry: entry["id"])
def test_entries_of_the_oeis(entry):
    if "refused" in entry:
        with pytest.raises(InputError, match=entry["refused"]):
            solve(entry["text"], 6)
        return
    first, step = entry["first"], entry.get("step", 1)
    orders = range(first, first + step * len(entry["terms"]), step)
    found = terms(entry["text"], orders[-1] + 1 - first, first)[::step]
    scale = math.factorial if "e.g.f" in entry["text"].lower() else lambda n: 1
    assert [c * scale(n) for n, c in zip(orders, found, strict=True)] == entry["terms"]


@pytest.mark.parametrize("n", [5, 201])
@pytest.mark.parametrize("mod", [None, 1000003])
def test_a_fault_in_elimination_or_rescaling_is_not_confirmed(monkeypatch, n, mod):
    text, twins, eliminate = "2g = -a + g*(2a g' - g)", rescale._twins, implicit._eliminate
    with monkeypatch.context() as patch:
        patch.setattr(rescale, "_twins", lambda nodes, scales, growth: twins(nodes, scales, 3 * growth))
        with pytest.raises(ArithmeticError, match="fails its own equation"):
            solve(text, n, mod=mod)

    def wrong(equation, *others):
        u, order = eliminate(equation, *others)
        u.rule = implicit.algebra.add(u.rule, implicit.algebra.constant(1, n))
        return u, order

    monkeypatch.setattr(implicit, "_eliminate", wrong)
    for last_only in text, "g = a + g^2; h = g''", "y' = 1 + sin(x y)":
        with pytest.raises(ArithmeticError, match="fails its own equation"):
            solve(last_only, n, mod=mod)


def test_kernels_from_elsewhere():
    x = sympy.Symbol("x")
    assert Theory(x * (x + 1) * (x + 2) * (x + 3)) == Theory(sympy.Poly(sympy.rf(x, 4))) == scalar


# A random formula is a pair: its value, built in Python, and how to print it in a style.

X, Y = Series([0, 1], var="x"), Series([0, 1, 2, -1], var="x")
STYLES = {
    "paper": {"y": "y", "d": "(d/dx ({}))", "θ": "((x d/dx) ({}))", "∫": "(∫ {} dx)", "*": "({}) ({})",
              "at": "compose(y, x*({}))", "sum": "(Σ_{{k=1}}^{{2}} k ({}))", "f": "{f}(x ({}))"},
    "oeis": {"y": "y(x)", "d": "({})'", "θ": "(x*d/dx ({}))", "∫": "(Integral ({}) dx)", "*": "({})*({})",
             "at": "compose(y(x), x*({}))", "sum": "(Sum_{{k=1..2}} k*({}))", "f": "{f}(x*({}))"},
    "mathematica": {"y": "y[x]", "d": "D[{}, x]", "θ": "(x D[{}, x])", "∫": "Integrate[{}, x]",
                    "*": "({}) ({})", "f": "{F}[x ({})]",
                    "at": "compose[y, x ({})]", "sum": "Sum[k ({}), {{k, 1, 2}}]"},
    "pari": {"y": "y", "d": "deriv({})", "θ": "(x*deriv({}))", "∫": "intformal({})", "*": "({})*({})",
             "at": "subst(y, x, x*({}))", "sum": "sum(k=1, 2, k*({}))", "f": "{f}(x*({}))"},
}  # fmt: skip
UNARY = {"d": Series.derivative, "θ": Series.theta, "∫": Series.integral, "sum": lambda h: 3 * h}
UNARY["at"] = lambda h: Y(X * h)


def unary(kind, inner):
    value, text = inner
    if kind in UNARY:
        return UNARY[kind](value), lambda style: style[kind].format(text(style))
    if kind in ("-", "²"):
        return (
            -value if kind == "-" else value**2,
            lambda s: f"-({text(s)})" if kind == "-" else f"({text(s)})²",
        )
    return getattr(X * value, kind)(), lambda style: style["f"].format(text(style), f=kind, F=kind.title())


def binary(sign, left, right):
    (f, one), (g, other) = left, right
    value = {"+": f + g, "-": f - g, "*": f * g, "/": f / (1 + X * g)}[sign]
    forms = {"+": "{} + {}", "-": "{} - ({})", "/": "({})/(1 + x*({}))"}
    return value, lambda style: (forms | style)[sign].format(one(style), other(style))


formulas = st.recursive(
    st.sampled_from(
        [
            (X, lambda _: "x"),
            (Y, lambda style: style["y"]),
            (X**0 * fmpq(3, 2), lambda _: "3/2"),
            (X**3, lambda _: "x^3"),
        ]
    ),
    lambda inner: (
        st.builds(unary, st.sampled_from([*UNARY, "-", "²", "exp", "sin", "cosh", "tan"]), inner)
        | st.builds(binary, st.sampled_from("+-*/"), inner, inner)
    ),
    max_leaves=6,
)


@settings(max_examples=120)
@given(formulas, st.sampled_from(list(STYLES)))
def test_random_formulas_are_read_back(formula, style):
    value, text = formula
    typed = f"y = x + 2x^2 - x^3\nh = {text(STYLES[style])}"
    assume(text(STYLES["oeis"]).count("Sum") < 2)  # or they might nest, with one index
    assert solve(typed, 6)["h"][:7] == value[:7]
    shown = Typed(typed).formulas()
    assert solve("\n".join(line.text for line in shown), 6)["h"][:7] == value[:7]
    assert solve(r" \\ ".join(line.latex for line in shown), 6)["h"][:7] == value[:7]


def test_a_stall_is_still_a_solve_error():
    with pytest.raises(SolveError, match="order 2 of A"):
        solve("A(A(x)) = x*A'(x) with A(0)=0, A'(0)=1")


@pytest.mark.parametrize("term", ["G^2(1+a)", "G^2(1+a)^3", "G^2(1+G)", "G²(2 - G)^2/3", "a G^2(G + a)'"])
def test_an_unknown_may_be_called_as_a_function_is(term):
    text = f"G + {term} - a = 0"
    for name in "Γ", "ζ":
        assert solve(text.replace("G", name), 8)[name][:9] == solve(text, 8)["G"][:9]
