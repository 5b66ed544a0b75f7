"""Equations typed as on paper."""

import math
import pickle

import pytest
from flint import fmpq, fmpq_mat, fmpz
from hypothesis import given, settings
from hypothesis import strategies as st

from dsflint import InputError, Series, SolveError, Theory, scalar, solve, yukawa
from dsflint.series import Options
from dsflint.series.stretch import view
from dsflint.solver.solving import Solver
from dsflint.solver.typed import Typed

CHAIN = """
T2 = g*(2*a*g' - g)
T3 = g*(2*a*T2' - T2)   # (56)
T4 = g*(2*a*T3' - T3)
6*g = -a + 11*T2 - 6*T3 + T4
"""
THIRD_ORDER = (
    "8a^3 γ{γ^2 γ''' + 4γγ'γ'' + (γ')^3} + 4a²γ{2γ(γ−3)γ″ + (γ−6)(γ′)²}"
    " + 2aγ(2γ^2+6γ+11)γ' - γ(γ+1)(γ+2)(γ+3) = a"
)


@pytest.mark.parametrize(
    "text",
    [
        CHAIN,
        "\n".join(reversed(CHAIN.split("\n"))),
        THIRD_ORDER.replace("γ", " g ").replace("g '", "g'").replace("g ″", "g″").replace("g ′", "g′"),
    ],
)
def test_the_scalar_equation(text):
    assert solve(text, 70)["g"][:71] == scalar.series(70).gamma[:71]


def test_greek_names():
    r = solve(THIRD_ORDER, 30)
    assert r["γ"][:31] == r["gamma"][:31] == scalar.series(30).gamma[:31]
    with pytest.raises(KeyError, match="choose from T2"):
        solve(CHAIN)["t2"]


@pytest.mark.parametrize(
    "text",
    [
        "2*g = -a + a**2*diff(g**2/a, a)",
        "2g = -a + a^2 d/da (g^2/a)",
        "2g = −a + a^2 (g^2/a)'",
        "2 g(a) = -a + g(a) (2 a dg/da - g)",
        "g = -0.5a + g*theta(g) - g^2/2",
        "g(2θ(g) - g - 2) = a;",
    ],
)
def test_spellings_of_the_yukawa_equation(text):
    assert solve(text, 20)["g"][:21] == yukawa.series(20).gamma[:21]


def test_fractions_are_rescaled_to_the_papers_integers():
    r = solve(CHAIN, 300, evaluator="fast")
    twin = r["g"]._node.source()
    assert twin.by_fast and [abs(c) for c in twin.terms[:300]] == list(scalar.series(300))
    assert r["T4"][300] == solve(CHAIN, 300, evaluator="flint")["T4"][300]


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("y' = y; y(0) = 1", lambda n: fmpq(1, math.factorial(n))),
        ("y'' + y = 0; y'(0) = 1", lambda n: fmpq(n % 2 * (-1) ** (n // 2), math.factorial(n))),
        ("diff(y, x, 2) = y; y(0) = 3; y'(0) = 3", lambda n: fmpq(3, math.factorial(n))),
        ("z = y'; z' = -y; z(0) = 1", lambda n: fmpq(n % 2 * (-1) ** (n // 2), math.factorial(n))),
        ("y' = y^2; y(0) = 1/2", lambda n: fmpq(1, 2 ** (n + 1))),
        ("y = 1 + x y^2; y(0) = 1", lambda n: math.comb(2 * n, n) // (n + 1)),
        ("y = x/(1-y)", lambda n: n and math.comb(2 * n - 2, n - 1) // n),
        ("y = x exp(y)", lambda n: n and fmpq(n ** (n - 1), math.factorial(n))),
        ("log(1 + y) = x", lambda n: n and fmpq(1, math.factorial(n))),
        ("y^2 (1 - 4x) = 1; y(0) = -1", lambda n: -math.comb(2 * n, n)),
        ("y = x + y(x^2)", lambda n: int(n.bit_count() == 1)),
        ("x y' = 2y + x^3; y''(0) = 10", lambda n: {2: 5, 3: 1}.get(n, 0)),
        ("y(y(x)) = x/(1-2x); y'(0) = 1", lambda n: int(n > 0)),
        ("y + z = 2x + y z + x z; y - z = y^2 - x z", None),
    ],
)
def test_equations_with_known_solutions(text, term):
    r = solve(text, 40, var="x")
    if term is None:
        y, z, x = r["y"].truncate(41), r["z"].truncate(41), Series([0, 1])
        assert y + z == 2 * x + y * z + x * z and y - z == y**2 - x * z and y[1] == 1
    else:
        assert r["y"][:41] == [term(n) for n in range(41)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("g = g", "order 1 of g"),
        ("g'' = -g", "many solutions.*order 1 of g"),
        ("a*g' = 5*g + a^5", "no solution.*order 5 in g"),
        ("a*g' = 5*g + a", "many solutions.*order 5 of g"),
        ("g = 1 + a*g; g(0) = 0", "no solution for g: at order 0"),
        ("g = a + h; 2g = 2a + 2h", "order 1 of [gh]"),
        ("g = a + g^2; g'(0) = 2", "no solution for g: at order 1"),
    ],
)
def test_a_stall_names_the_unknown_and_the_order(text, message):
    with pytest.raises(SolveError, match=message):
        solve(text, 20)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("g = a +* g", "line 1, column 8"),
        ("\ng = (a + g^2", "line 2, column 13: expected '\\)'"),
        ("g + a", "expected '='"),
        ("g = a; g = 2a", "an equation too many"),
        ("# nothing", "no equation"),
        ("g = a + sine(g)", "unknown function 'sine'; did you mean 'sin"),
        ("g = a + g(g)", "ambiguous"),
        ("g = a + g(a*g)", "ambiguous"),
        ("g = a + g^2(a)", "ambiguous"),
        ("g = a + e g^2", "write exp"),
        ("g = a/2g", "denominator"),
        ("g = a/a(1+g)", "denominator"),
        ("g = diff(a*g, a) + diff(g, x)", "var="),
        ("g = a^g", "constant term 1"),
        ("g = a; h(0) = 1", "h is not an unknown"),
        ("g = a; g(1) = 1", "too many|only at 0"),
        ("g = __import__('os').getcwd()", "column 5: unexpected character '_'"),
        ("g = 9^9^9^9", "10,000"),
        ("g = ((2+g)^999)^999", "10,000"),
        ("g = 1e999999999", "exponent"),
        ("g = " + "(" * 5000 + "a" + ")" * 5000, "nested"),
        ("g = " + "-" * 5000 + "a", "nested"),
        ("g = a" + "*g" * 5000, "symbols"),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(InputError, match=message):
        solve(text, 5)


def test_compositions_as_the_oeis_writes_them():
    assert solve("A(x) = 1 + x*A(x*A(x)); A(0) = 1", 6, var="x")["A"][:7] == [1, 1, 1, 2, 5, 16, 59]
    assert solve("g(a) = a + g(g(a)^2)", 5)["g"][:6] == [0, 1, 1, 2, 6, 20]
    assert solve("g = a + g^2; h = g'(a^2) - 1", 4)["h"][:5] == [0, 0, 2, 0, 6]
    assert solve("y' = 1 + a*y'(a^2)", 4)["y"][:5] == [0, 1, fmpq(1, 2), 0, fmpq(1, 4)]
    assert "is a product here" in repr(solve("g = a + g(a + g)")) and "product" not in repr(
        solve("g = a + a g(1 + g)")
    )


entries = st.lists(st.integers(-3, 3), min_size=9, max_size=9)


@settings(max_examples=150)
@given(st.integers(2, 3), entries, entries)
def test_a_linear_system_is_solved_exactly_when_its_determinant_allows(size, slopes, constants):
    names, places = "uvw"[:size], range(size * size)
    text = "\n".join(
        " + ".join(
            f"({slopes[i * size + j]}) a {u}' + ({constants[i * size + j]}) {u}" for j, u in enumerate(names)
        )
        + f" = {i + 1} a/(1 - a)"
        for i in range(size)
    )
    matrices = [fmpq_mat(size, size, [slopes[k] * n + constants[k] for k in places]) for n in range(1, 9)]
    if not all(matrix.det() for matrix in matrices):
        with pytest.raises(SolveError):
            solve(text, 8)
        return
    r = solve(text, 8)
    for n, matrix in enumerate(matrices, start=1):
        assert [r[u][n] for u in names] == matrix.solve(fmpq_mat(size, 1, list(range(1, size + 1)))).entries()


def test_a_root_is_rescaled_too():
    r = solve("g = sqrt(1 - 4a) - 1", 250, evaluator="fast")
    assert r["g"][250] == -2 * math.comb(498, 249) // 250 and "FLINT" not in repr(r)


def test_the_caret_is_under_the_column():
    with pytest.raises(InputError) as caught:
        solve("h = a; g = a + ) 2")
    _, line, caret = str(caught.value).split("\n")
    assert line[caret.index("^")] == ")"


PIECES = [
    *"gha+-*/^()'=,;012 γ²{}.\n",
    "exp(",
    "log(",
    "sqrt(",
    "diff(",
    "theta(",
    "(0)",
    "g=",
    "1/2",
    "d/da",
    "borel(",
]
atoms = st.sampled_from(["g", "a", "h", "1", "2", "g'", "0", "a*g", "1/2"])
formulas = st.recursive(
    atoms,
    lambda inner: (
        st.builds("({}){}({})".format, inner, st.sampled_from(["+", "-", "*", "/", "^", ""]), inner)
        | st.builds(
            "{}({})".format,
            st.sampled_from(["exp", "log", "sqrt", "theta", "integral", "g", "reversion", "borel"]),
            inner,
        )
    ),
    max_leaves=6,
)


@settings(max_examples=400)
@given(
    st.text(max_size=20)
    | st.lists(st.sampled_from(PIECES), max_size=14).map("".join)
    | st.builds(
        "g = {}; h = a + a*({}){}".format, formulas, formulas, st.sampled_from(["", ";g(0)=1", ";g'(0)=1"])
    )
)
def test_random_text_gives_a_result_or_a_clean_error(text):
    try:
        r = solve(text, 6)
    except InputError as error:
        assert str(error)
    else:
        assert repr(r) and r._repr_html_() and all(len(h[:7]) == 7 for h in r.values())


def test_a_solution_pickles_and_stays_small_on_display():
    r = solve("g = a/(1 - 10^30 g/7)", 200)
    again = pickle.loads(pickle.dumps(r))
    assert again["g"][200] == r["g"][200] and r["g"][200].p > fmpz(10) ** 4300
    assert repr(again)[-900:] == repr(r)[-900:] and len(r._repr_html_()) < 10_000


def test_any_kernel(reference):
    assert Theory("D(D+1)(D+2)(D+3)", s=-3).series(5)[1:] == reference["computed"]["scalar_kernel_s_minus_3"]
    theory = Theory("D*(D+1/3)*(2-D)", s="-1/2")
    assert eval(repr(theory)) == theory
    by_hand = solve("u = g*(g - a*g'/2); v = g*(u - a*u'/2); 2/3*g + 5/3*u - v = -a", 40)["g"]
    assert theory.series(40).gamma[:41] == by_hand[:41]


@pytest.mark.parametrize(
    ("kernel", "message"),
    [
        ("D+1", r"P\(0\) = 1"),
        ("D^2", r"P'\(0\) = 0"),
        ("p*q", "could be the variable"),
        ("(D+1)/D", "has a pole"),
        ("D^999", "degree"),
    ],
)
def test_a_bad_kernel_is_refused(kernel, message):
    with pytest.raises(InputError, match=message):
        Theory(kernel)


@pytest.mark.parametrize("order", [10, 100, 150])
def test_a_wrong_term_behind_a_rescaled_unknown_is_caught(order):
    solver = Solver(Typed("2g = -a + g*(2a*g' - g)", None, {}))
    heads, _ = solver.run(151, Options.of())
    assert solver.confirm(heads, None).startswith("Confirmed")
    twin, scaling = view(heads["g"].terms.node)
    twin.terms[order - twin.low] += 1
    assert scaling is not None
    with pytest.raises(ArithmeticError):
        solver.confirm(heads, None)
