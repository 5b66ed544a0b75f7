"""Any Dyson-Schwinger equation: against stored values, against sympy, and one route against the other."""

import json
import pickle
from pathlib import Path

import mpmath
import pytest
import sympy
from IPython.core.error import UsageError

import dsflint
from dsflint import InputError, Theory, a, scalar, wess_zumino
from dsflint.numbers.rings import EXACT
from dsflint.physics.perturbative import by_orders, double, single

KNOWN = json.loads((Path(__file__).parents[1] / "general.json").read_text())
typed = Theory.from_equations
COUPLED = typed(KNOWN["coupled"]["equations"])
NO_CHARGE = typed("G = 1 - a B(1/G) + a^2 C(G, 1/G); B(x) = 1/(x (x+2)); C(x, y) = (1+x)/((x+y) (1-y))")


def exactly(coefficients):
    return [sympy.expand(sympy.sympify(c)) for c in coefficients]


def agree(real, exact, digits):
    with mpmath.workdps(digits + 10):
        values = [mpmath.mpf(str(sympy.N(x, digits + 10))) for x in exactly(exact)]
        return all(abs(x - y) <= abs(y) / 10**digits for x, y in zip(real, values, strict=True))


@pytest.mark.parametrize("form", [None, "logs"])
def test_stored_values(form):
    assert exactly(wess_zumino.series(7, form=form).gamma[1:8]) == exactly(KNOWN["wess_zumino"])
    two = typed(KNOWN["two_primitives"]["equations"]).series(5, form=form)
    assert exactly(two) == exactly(KNOWN["two_primitives"]["G"])
    r = COUPLED.series(4, form=form)
    for name in "VG":
        assert exactly(r.gammas[name][1:5]) == exactly(KNOWN["coupled"][name])
    assert r.charge == {"V": 2, "G": -3}
    assert r.beta[:5] == (2 * r.gammas["V"] - 3 * r.gamma)[:5]


def test_real_coefficients():
    r = wess_zumino.series(100, digits=30)
    assert KNOWN["wess_zumino_order_100"] in repr(r)
    assert agree(r[:13], wess_zumino.series(12), 30)
    assert agree(COUPLED.series(70, digits=20), COUPLED.series(70), 20)
    assert agree(COUPLED.series(20, digits=20, form="logs"), COUPLED.series(20), 20)
    assert agree(scalar.series(9, digits=20), scalar.series(9), 20)
    assert agree(wess_zumino.logs(5, digits=20)[5][:], wess_zumino.logs(5)[5][:], 20)


@pytest.mark.parametrize(
    "transform",
    [
        "pi/sin(pi*x)",
        "cot(x) + cos(pi/3 + x) - cos(pi/3 - x) + 2*sin(pi/3)*sin(x)",
        "exp(c*x)*(1+x)^c/x",
        "1/(exp(x) - 1) + 1/x^2 - 1/sinh(x)^2",
        "1/log(1+x)",
        "(exp(2*x) - 1)/x^2",
        "exp(x*y)/((x+y)*(1 + x*y + x))",
        "(sin(x) + sin(y))/((x+y)^2*(2-x+y))",
        "(exp(x) - exp(y))/(x^2 - y^2)",
        "cos(x-2*y)/(x+y) + 1/((1-x)*(2-x-y))",
        "exp(x-z)/((x+y+z)*(1-x-y)*(1+y+z))",
    ],
)
def test_taylor_coefficients_against_sympy(transform):
    names = [name for name in "xyz" if name in transform.replace("exp", "")]
    theory = typed(f"G = 1 - a B({', '.join('G' * len(names))}); B({', '.join(names)}) = {transform}")
    table = theory._system.terms[0].transform.taylor(4, EXACT)
    t, point = sympy.Symbol("t"), dict(zip(names, (2, 3, 7), strict=False))
    h = sympy.sympify(transform).subs({x: k * t for x, k in point.items()}) * sum(point.values()) * t
    ours = sum(
        sympy.sympify(c) * sympy.prod((k * t) ** j for k, j in zip(point.values(), key, strict=True))
        for key, c in table.items()
    )
    assert sympy.expand(ours - h.series(t, 0, 4).removeO()) == 0


@pytest.mark.parametrize(
    ("kernel", "p"),
    [
        ("D*Γ(2+D)/Γ(1-D)", lambda x: mpmath.gamma(2 + x) / mpmath.gamma(1 - x)),
        (
            "Γ(1/3-2*D)/Γ(D-2)",
            lambda x: mpmath.gamma(1 / mpmath.mpf(3) - 2 * x) * (x - 1) * (x - 2) * mpmath.rgamma(1 + x),
        ),
        ("D*(Γ(1/2+D) + sqrt(2+D))*2^D", lambda x: (mpmath.gamma(0.5 + x) + mpmath.sqrt(2 + x)) * 2**x),
        ("1/(gamma(1+D)/D^2 - 1/D^2)", lambda x: x / (mpmath.gamma(1 + x) - 1)),
        ("D*tan(1+D)*cosh(e+D)", lambda x: mpmath.tan(1 + x) * mpmath.cosh(mpmath.e + x)),
    ],
)
def test_constants_against_mpmath(kernel, p):
    """With s = 0 the equation is P(γ) = −a, and `p` is P(x)/x."""
    theory = Theory(kernel, s=0)
    with pytest.raises(InputError, match=r"cannot be held exactly.*digits="):
        theory.series(5)
    with mpmath.workdps(60):
        x = mpmath.mpf(10) ** -5
        gamma = sum(c * x**n for n, c in enumerate(theory.series(12, digits=40).gamma[:13]))
        assert abs(gamma * p(gamma) / x + 1) < 1e-38


def test_constants_that_cancel():
    assert Theory("D*Γ(1+D)*Γ(1-D)").series(6)[:] == Theory("pi*D^2/sin(pi*D)").series(6)[:]
    assert Theory("D*Γ(1/2+D)*Γ(1/2-D)/Γ(1/2)^2").series(6)[:] == Theory("D/cos(pi*D)").series(6)[:]
    assert Theory("D*exp(EulerGamma*D)*Γ(1+D)").series(3)[3] == -(dsflint.parameter("π") ** 2) / 4


THEORIES = [
    wess_zumino,
    COUPLED,
    Theory("D*(D+2)/(1+D)"),
    Theory("sin(pi*D)/pi", s="s"),
    typed("G = 1 - a B(1/G); B(x) = 1/x + c0 + c1 x + c2 x^2"),
    typed("G = 1 + 3 a B(G^2, G^(-5/2)) - a^2 B(1/G, 1/G); B(x, y) = exp(x)/((x+y) (1-2y))"),
    typed(
        "V = 1 + a B(V^2, V/G, 1/G); G = 1 - a C(V^2/G); B(x,y,z) = (1+y)/((x+y+z) (1-x-z)); C(x) = cot(x)"
    ),
]


@pytest.mark.parametrize("theory", THEORIES)
def test_the_two_routes(theory):
    r = theory.series(7)
    assert r[:] == theory.series(7, form="logs")[:]
    assert [-theory.logs(7)[n, 1] for n in range(1, 8)] == r.gamma[1:8]
    assert theory.check(5).ok
    assert theory.duality(5, gamma=r.gamma + a**6).ok
    assert not theory.duality(6, gamma=r.gamma + a**6).ok
    if not theory.parameters:
        assert agree(theory.series(7, digits=25), r, 25)
    assert eval(repr(theory)) == pickle.loads(pickle.dumps(theory)) == theory


def test_two_unlike_places_over_several_tiles():
    assert agree(THEORIES[5].series(70, digits=15), THEORIES[5].series(70), 15)


def test_poles_that_cancel():
    divided = typed("G = 1 - a B(1/G, 1/G); B(x, y) = (pi x/sin(pi x) - Γ(1+y) Γ(1-y))/((x-y) (x+y)^2)")
    assert agree(divided.series(8, digits=20), divided.series(8), 20)
    late = typed("G = 1 - a B(1/G, 1/G); B(x, y) = 1/(x+y) + sin(y)^9/x")
    with pytest.raises(InputError, match="pole in x alone"):
        late.series(12, digits=20)


def test_no_invariant_charge():
    r = NO_CHARGE.series(6)
    assert (r.charge, r.beta) == (None, None)
    assert "no invariant charge" in repr(r)
    assert agree(NO_CHARGE.series(6, digits=20), r, 20)
    assert NO_CHARGE.check(6).ok
    assert not NO_CHARGE.check(6, gamma=r.gamma + a**6).ok
    with pytest.raises(InputError, match=r"needs an invariant charge.*use check"):
        NO_CHARGE.duality()


def test_a_fault_in_either_route_is_found(monkeypatch):
    right = double._Applied.order
    with monkeypatch.context() as patch:
        patch.setattr(double._Applied, "order", lambda self, n: right(self, n) * (1 + (n == 3)))
        assert not NO_CHARGE.check(5).ok
        assert not any(claim.ok for claim in wess_zumino.check(5))
    monkeypatch.setattr(single._TwoPlaces, "order", lambda self, n: 1)
    assert not wess_zumino.duality(5).ok
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        wess_zumino.series(5)


def test_the_paper_typed(ipython):
    ipython.run_cell("%%ds theory phi\nΣ = 1 - a B₊(1/Σ)\nB₊(x) = 1/(x (x+1) (x+2) (x+3))")
    r = ipython.run_line_magic("ds", "phi 30")
    assert r[:] == scalar.series(30)[:]
    assert r.gammas["Σ"][:31] == scalar.series(30).gamma[:31]
    assert ipython.user_ns["phi"].value(a=1).value == scalar.value(a=1).value


def test_a_rational_kernel_is_a_finite_system(monkeypatch):
    theory = Theory("D*(D+2)*(D+3)/(5+D)", s=-3)
    expected = theory.series(12, form="logs")[:]
    monkeypatch.setattr(by_orders, "gammas", None)
    assert theory.series(12)[:] == expected
    assert (
        theory.series(12, mod=101)[12]
        == expected[11].numerator * pow(int(expected[11].denominator), -1, 101) % 101
    )
    assert theory.series(3).gamma[12] == theory.series(12).gamma[12]


def test_trees():
    for theory, loops in (THEORIES[2], 5), (THEORIES[3], 5), (THEORIES[4], 5):
        assert theory.trees(5).total == theory.series(loops)[loops]
    two_loop = typed("G = 1 + 3 a^2 B(G^3); B(x) = exp(x)/x")
    assert two_loop.trees(4).total == two_loop.series(8)[8]
    assert agree([two_loop.trees(4, digits=20).total], [two_loop.series(8)[8]], 18)


def test_parameters():
    family = typed("V = 1 + c a B(V^k/G^3); G = 1 - a C(V^2/G^2); B(x) = Γ(x)/Γ(2+x); C(x) = 1/(x (x+p))")
    assert family.parameters == ("c", "k", "p")
    values = {"c": 1, "k": 3, "p": 2}
    for r in family.series(4).subs(values), family.subs(values).series(4):
        assert r.gammas["V"][:5] == COUPLED.series(4).gammas["V"][:5]
    assert family.logs(3).subs(values)["V"][3] == COUPLED.logs(3)["V"][3] != COUPLED.logs(3)[3]


def test_analysis():
    law = wess_zumino.growth(1, digits=10)
    assert (law.factorials, law.base) == (1, -3)
    r, x = wess_zumino.resum(20, a="1/200"), mpmath.mpf(1) / 200
    assert abs(r.value - sum(c * x**n for n, c in enumerate(wess_zumino.series(20, digits=20), 1))) < 1e-15
    assert THEORIES[2].guess().series[40] == THEORIES[2].series(40).gamma[40]
    assert "wess_zumino" in wess_zumino.plot("borel", 20).axes[0].get_title()


@pytest.mark.parametrize("digits", [None, 20])
def test_results_display_pickle_and_save(digits, tmp_path):
    for theory in wess_zumino, COUPLED, Theory("sin(pi*D)"):
        for r in theory.series(5, digits=digits), theory.logs(3, digits=digits):
            assert repr(pickle.loads(pickle.dumps(r))) == repr(r)
            assert r._repr_latex_().count("{") == r._repr_latex_().count("}")
            for ending in "json", "tex", "csv":
                r.save(tmp_path / f"r.{ending}")
        r = theory.series(5, digits=digits)
        r.save(tmp_path / "r.json")
        loaded = dsflint.load(tmp_path / "r.json")
        assert loaded.gamma[:6] == r.gamma[:6]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("G = 1 - a B(G); B(x) = 1/(1+x)", "B has no pole at x = 0"),
        ("G = 1 - a B(G); B(x) = Γ(x)^2", "B has a double pole"),
        ("G = 1 - a B(G, G); B(x, y) = 1/(x (x+y))", "pole in x alone"),
        ("G = 1 - a B(G, G); B(x, y) = 1/(x+y) + 1/(x-y)", "pole at x - y = 0"),
        ("G = 1 - a B(G, G); B(x) = 1/x", "B has 1 argument, not 2"),
        ("G = 1 - a C(G); B(x) = 1/x", "operator C is never defined"),
        ("G = 1 - a B(1/V); B(x) = 1/x", "Green function V is never defined"),
        ("G = 1 - (1 + a) B(G); B(x) = 1/x", "no power of the coupling"),
        ("G = 1 - a B(G)^2; B(x) = 1/x", "one operator"),
        ("G = 1 - a G B(G); B(x) = 1/x", "only in the argument"),
        ("G = 1 - a B(2 G); B(x) = 1/x", "product of powers"),
        ("G = a B(G); B(x) = 1/x", "must be 1"),
        ("G = 1 - a B(G); B(x) = 1/x; B(x) = 2/x", "defined twice"),
        ("G = 1 - a B(G); B(x) = 1/x; C(x) = 1/x", "in no equation"),
        ("G = 1 - a B(G, G); B(x, y) = (1 + xy)/(x+y)", r"write x\*y"),
        ("G = 1 - a B(G); B(x) = a/x", "a is the coupling"),
        ("G = 1 - a B(G); B(x) = Γ(1+x^2)/x", "must be linear"),
        ("", "needs the equation"),
    ],
)
def test_bad_equations(text, message):
    with pytest.raises(InputError, match=message) as error:
        typed(text)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("derive", "use check"),
        ("trees 20", "trees with 20 loops"),
        ("5 form=ode", "needs a polynomial kernel"),
        ("5 mod=101", "rational functions"),
        ("guess", "rational coefficients"),
        ("500", "bytes, would take about .* hours.*digits="),
        ("1e6 digits=20", "hours"),
        ("300 digits=20 memory=0.001", "of memory"),
    ],
)
def test_refusals(ipython, line, message):
    with pytest.raises(UsageError, match=message):
        ipython.run_line_magic("ds", f"wess_zumino {line}")


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("B(x) = Γ^2(1+x) Gamma²(1-x)/x", "B(x) = (Γ(1+x) Γ(1-x))^2/x"),
        ("B(x) = Γ(1+2x)/Γ^2(1+x)/x", "B(x) = Γ(1+2x)/(x Γ(1+x) Γ(1+x))"),
        ("B(x) = 1/x + ζ^2(3)", "B(x) = 1/x + ζ(3) ζ(3)"),
        ("B(x) = exp(γ_E x) Γ(1+x)/x", "B(x) = exp(EulerGamma x) Γ(1+x)/x"),
        ("B(x) = c(1+x)/(x (x+k)); c = 1 + 2; k = 2c", "B(x) = (3+3x)/(x (x+6))"),
    ],
)
def test_other_spellings_of_a_transform(text, meant):
    ours, plain = (typed(f"G = 1 - a B(1/G); {transform}") for transform in (text, meant))
    assert not ours.parameters and ours.series(5).gamma[:6] == plain.series(5).gamma[:6]


def test_an_abbreviation_in_an_argument():
    assert typed("Q = G^-2; G = 1 - a B(G Q); B(x) = 1/(x (x+2))").series(4)[1:] == [1, 1, 4, 27]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("B(x) = Γ^-1(1+x)/x", "ambiguous"),
        ("B = 1/(x (1-x))", r"write B\(x\) = …"),
        ("B(x) = 1/x; x = 3", "variable of a transform"),
        ("B(x) = 1/x; c = 3", "c has no operator"),
        ("B(x) = c/x; c = d; d = c", "no place"),
        ("B(x) = c0/x; " + "; ".join(f"c{k} = c{k + 1} + c{k + 1}" for k in range(40)), "3,000 symbols"),
    ],
)
def test_lines_that_cannot_be_meant_as_they_stand(text, message):
    with pytest.raises(InputError, match=message):
        typed(f"G = 1 - a B(1/G); {text}")


def test_the_main_green_function_stays_so_in_a_file(tmp_path):
    r = COUPLED.series(8)
    for name in "r.json", "r.csv":
        r.save(tmp_path / name)
        assert dsflint.load(tmp_path / name)[1:4] == r[1:4] != r.gammas["V"][1:4]
        assert "the column γ_G" in repr(dsflint.resum(tmp_path / name, a="1/100"))


def test_real_coefficients_keep_their_digits_in_sympy():
    ours = wess_zumino.series(5, digits=40).gamma.to_sympy(5).coeff(sympy.Symbol("a"), 4)
    assert abs(ours - sympy.N(160 - 16 * sympy.zeta(3), 60)) < 1e-36


def test_a_theory_in_an_ordinary_cell_is_pointed_out(ipython, capsys):
    ipython.run_cell_magic("ds", "5", "G = 1 - a B(1/G)\nB(x) = 1/(x (1+x))")
    assert "%%ds theory" in capsys.readouterr().err
    ipython.run_cell_magic("ds", "5", "G = 1 - a B(1/G)\nB(x) = x (1+x)")
    assert "%%ds theory" not in capsys.readouterr().err
