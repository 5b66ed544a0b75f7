"""Coefficients with parameters, constants or balls, in the engine and on their way out."""

import json
import pickle
import random
import statistics
from fractions import Fraction
from pathlib import Path

import flint
import mpmath
import pytest
import sympy
from flint import fmpq, fmpz
from hypothesis import given
from hypothesis import strategies as st

import dsflint
from dsflint import InputError, Series, a, load, parameter, solve
from dsflint.numbers.approximate import approximate
from dsflint.numbers.symbols.symbolic import Symbolic, generator, zeta
from dsflint.series import Options, request, systems
from dsflint.series.graph import online
from dsflint.support.settings import borrowed

b, c = parameter("b"), parameter("c")
B, C = sympy.symbols("b c")
rationals = st.fractions(-9, 9, max_denominator=7)
expressions = st.recursive(
    st.sampled_from([(b, B), (c, C), (fmpq(2, 3), sympy.Rational(2, 3)), (zeta(3), sympy.zeta(3))]),
    lambda inner: st.builds(
        lambda f, x, y: (f(x[0], y[0]), f(x[1], y[1])),
        st.sampled_from(
            [lambda x, y: x + y, lambda x, y: x - y, lambda x, y: x * y, lambda x, y: x / (1 + y * y)]
        ),
        inner,
        inner,
    ),
    max_leaves=5,
)


@given(expressions)
def test_arithmetic_agrees_with_sympy(pair):
    ours, theirs = pair
    assert (sympy.sympify(str(ours), {"zeta": sympy.zeta}) - theirs).cancel() == 0
    if isinstance(ours, Symbolic):
        assert ours == theirs and Series([theirs])[0] == ours == pickle.loads(pickle.dumps(ours))
        assert hash(ours) == hash(ours + parameter("unused") - parameter("unused")) and ours != ours + 1


def test_a_rational_result_is_a_rational():
    assert type((c + 1) - c) is fmpz and type(c / (2 * c)) is fmpq and (c**2 - 1) / (c - 1) == c + 1
    assert zeta(4) == generator("pi") ** 4 / 90 and float(zeta(2)) == pytest.approx(float(mpmath.zeta(2)))
    with pytest.raises(InputError, match="not exact"):
        c * 0.5


EQUATIONS = [
    "g = b*a + c*g^2",
    "c g = a + b g (2a g' - g)",
    "g' = c + b*sin(g); g(0) = 0",
    "g = a*(1 + g)^c + b*a^2",
    "(θ + c) g = a + b a g^2",
    "g = a + b*g(a/2)*g + a*g(c*a)",
    "g = 1 + a*g^2/(c + b*a)",
    "g = b*a + g(c*a*g(a))",
    "g = reversion(c*a + b*a^2) + log(1 + c*a)",
    "g' = b*g^2; g(0) = c",
    "g = a*exp(Sum_{k>=1} c^k*g(a^k)/k) + b*a^3",
    "2g = a + c*g(a/10) + b*g^2",
]


@pytest.mark.parametrize("text", EQUATIONS)
def test_substituting_is_solving_with_the_number(text):
    r = solve(text, 7)
    assert "parameters are b, c" in repr(r) and "at a random point" in repr(r)
    draw = random.Random(text)
    for _ in range(3):
        x, y = (
            Fraction(draw.randint(-9, -1), draw.randint(1, 7)),
            Fraction(draw.randint(1, 9), draw.randint(1, 7)),
        )
        expected = solve(text, 7, b=x, c=y)["g"][:8]
        assert [k.subs(b=x, c=y) if isinstance(k, Symbolic) else k for k in r["g"][:8]] == expected
        assert r.subs(b=x, c=y)["g"][:8] == expected == r["g"].subs(b=x).subs({C: y})[:8]


@given(rationals, rationals)
def test_substituting_at_random_values(x, y):
    h = ((1 + b * a) ** c / (1 - c * a - a**2)).subs(b=x, c=y)
    assert h[:9] == ((1 + x * a) ** y / (1 - y * a - a**2))[:9]


def test_a_substituted_series_runs_as_numbers_do():
    h = solve("g = a + c*g^2", 5)["g"].subs(c=2)
    assert h[1500] == solve("g = a + 2*g^2", 1500)["g"][1500] and not systems.foreign(h)
    assert solve("g = a + c*g^2", 5).subs(c=b + 1)["g"][3] == 2 * (1 + b) ** 2


def test_a_vanishing_denominator_is_named():
    with pytest.raises(InputError, match=r"at c = -2 the denominator 2 \+ c vanishes"):
        solve("(θ + c) g = a + a g", 5).subs(c=-2)
    with pytest.raises(InputError, match="denominator c vanishes"):
        (1 / (c + a)).subs(c=0)
    with pytest.raises(InputError, match="unknown parameter 'd'"):
        (c * a).subs(d=1)


def test_what_needs_numbers_names_the_parameter(tmp_path):
    h = 1 / (1 - c * a)
    for job in (
        lambda: solve("g = a + c*g^2", 5, mod=7),
        lambda: solve("g = a + c*g^2", 5, checkpoint=tmp_path),
        lambda: h.pade(2, 2),
        lambda: h.truncate(3)(0.5),
        lambda: float(c),
        lambda: dsflint.growth(h),
        lambda: dsflint.guess(h),
        lambda: dsflint.resum(h, a=1),
    ):
        with pytest.raises(InputError, match="parameter c needs a value"):
            job()
    assert h.truncate(3)(2) == 1 + 2 * c + 4 * c**2 and (1 + a)(c) == 1 + c


def test_a_wrong_product_is_not_confirmed(monkeypatch):
    right = online.OnlineProduct.coefficient
    monkeypatch.setattr(online.OnlineProduct, "coefficient", lambda self, k: right(self, k) + (k == 25) * b)
    g = Series.unknown("g")
    g.define(a + c * g**2)
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        request.run([g], 30, Options.of())


def test_memory_is_estimated_from_the_growth_of_the_polynomials():
    with pytest.raises(InputError, match="of memory"):
        solve("g = a + b*g^2 + c*g^3 + p*g^4 + q*a*g'*g", 5000)


def test_display_is_bounded_and_files_are_whole(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    r = solve("g = a + c*g^2/(1 + b) + a*g", 24)
    assert max(map(len, repr(r).split("\n"))) < 80 and "terms)" in repr(r) and len(r._repr_html_()) < 30_000
    assert repr((1 - c * a) / (1 + a)).startswith("1 - (1 + c)*a + (1 + c)*a^2")
    assert (-c / (2 + 2 * b))._latex_() == r"-\frac{c}{2 + 2\,b}"
    r.save(tmp_path / "g.json")
    assert json.loads((tmp_path / "g.json").read_text())["version"] == 2
    assert load(tmp_path / "g.json")["g"][:25] == r["g"][:25] == pickle.loads(pickle.dumps(r))["g"][:25]
    assert (
        r["g"].to_sympy(3).removeO().coeff("a", 2).equals(1 + C / (1 + B))
        and r.to_pandas()["g"][2] == r["g"][2]
    )
    for ending in "csv", "tex":
        r.save(tmp_path / f"g.{ending}")
        assert "…" not in (tmp_path / f"g.{ending}").read_text()


def test_constants_and_company(tmp_path):
    r = solve("y = x + zeta(3) y^2 + Pi^2 x^2 - 6 ζ(2) x^2 + ħ x^3", 3)
    assert r["y"][2] == zeta(3) and "the parameter is ħ." in repr(r) and r"\hbar" in r._repr_html_()
    assert c * B + 1 == B * C + 1 == (B * c) + 1 and (c / B - C / B) == 0 and f"{c:>3}" == "  c"
    solve("g = a + c*g^2", 4).save(tmp_path / "g.json")
    assert load(tmp_path / "g.json").subs(c=2)[3] == 8
    assert statistics.mean((1 / (1 - 2 * a))[:3]) == Fraction(7, 3) and statistics.mean(a[1:2]) == 1
    with pytest.raises(InputError, match="both the variable and a parameter"):
        (parameter("a") * a).to_sympy()


def ball(expression, bits=200):
    with borrowed("prec", bits):
        return approximate(expression(), bits, 40)


def test_balls_as_coefficients():
    g = Series.unknown("g")
    g.define(a + ball(flint.arb.pi) * g**2)
    with mpmath.workdps(50):
        assert abs(g[30] / (solve("g = a + g^2", 30)["g"][30] * mpmath.pi**29) - 1) < 1e-45
        assert abs((g / a).sqrt().log()[1] - mpmath.pi / 2) < 1e-45
    assert isinstance(g[2], mpmath.mpf) and "3.1415926535897932385…*a^2" in repr(g)
    assert pickle.loads(pickle.dumps(g))[20] == g[20] and "±" in repr(g - Series([0, 0, ball(flint.arb.pi)]))


def test_growth_and_sums_from_constants_and_balls():
    for k in zeta(3), ball(lambda: flint.arb(3).zeta(), 2000):
        euler = (1 / (1 + k * a)).laplace()
        assert float(dsflint.growth(euler, digits=12).base) == pytest.approx(-float(zeta(3)), abs=1e-10)
        found = dsflint.resum(euler, 12, a="1/zeta(3)", digits=12)
        assert float(found) == pytest.approx(float(mpmath.e * mpmath.e1(1)), abs=1e-9)
        with pytest.raises(InputError, match="needs rational coefficients"):
            dsflint.guess(euler)


def test_the_sample_of_version_2():
    r = load(Path(__file__).parents[1] / "samples/kinds-v2.json")
    assert r[1] == (c + zeta(3)) / (1 - b) and r[2] == fmpq(1, 2)
    with mpmath.workdps(45):
        assert abs(r[3] - mpmath.pi) < 1e-44
