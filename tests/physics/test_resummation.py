"""Resummation, and the growth of G_n."""

import mpmath
import pytest
import sympy
from flint import fmpq
from mpmath import mpf

from dsflint import InputError, Series, Theory, a, resum, scalar, yukawa
from dsflint.analysis.growth import derived

EULER = (1 / (1 + a)).laplace()


def test_thirty_loops_at_g_30(reference):
    r = yukawa.resum(30, g=30)
    assert r.method == "conformal"
    assert abs(r.value - mpf(reference["paper"]["yukawa_gamma_at_g_30"])) < 1e-8
    assert list(yukawa.resum(30, g=30, method="pade").estimates) == ["pade"]


@pytest.mark.parametrize("theory", [scalar, yukawa])
@pytest.mark.parametrize("n", [4, 6, 11, 24])
def test_the_estimated_error_covers_the_true_one(theory, n):
    for coupling in ("0.1", 10, 10_000):
        for estimate in theory.resum(n, a=coupling, digits=12).estimates.values():
            assert estimate.true_error <= estimate.error


def test_the_estimate_is_not_idle():
    for estimate in scalar.resum(20, a="1/2").estimates.values():
        assert estimate.error < min(1e-2, 1e5 * estimate.true_error)


def test_a_hopeless_sum_is_flagged():
    assert "No digit is known from truncation:" in repr(scalar.resum(12, a=10))
    assert "No digit" not in repr(scalar.resum(12, a="0.1"))


def test_a_spurious_pole_on_the_path():
    r = scalar.resum(22, a=10, method="pade")
    assert "principal value" in repr(r)
    assert abs(r.value - r.exact) < r.error < 1e-3


def test_a_true_pole_gives_the_principal_value_and_its_ambiguity():
    r = resum(a * (1 / (1 - a)).laplace(), 12, a="1/2", method="pade")
    with mpmath.workdps(40):
        assert abs(r.value - mpmath.exp(-2) * mpmath.ei(2)) < 1e-30
        assert abs(r.error - mpmath.pi * mpmath.exp(-2)) < 1e-25
    r = Theory("D*(D+2)", s=1).resum(20, a="1/5")
    assert r.exact is None
    assert "no unique sum" in " ".join(repr(r).split())


@pytest.mark.parametrize("coupling", ["1e-20", "1", "1e20"])
def test_eulers_series(coupling):
    r = resum(EULER, 12, a=coupling, digits=40)
    assert r.exact is None
    with mpmath.workdps(80):
        x = 1 / mpf(coupling)
        assert abs(r.value - x * mpmath.exp(x) * mpmath.e1(x)) <= r.error < 1e-20


def test_a_users_series(ipython):
    ipython.user_ns["h"] = yukawa.series(30).gamma
    r = ipython.run_line_magic("ds", "yukawa resum 30 g=30 series=h")
    assert abs(r.value - yukawa.value(g=30).value) < r.error < 1e-4
    assert abs(resum(a.exp(), 30, a=1).value - mpmath.e) < 1e-15
    assert resum(1 + 3 * a, 10, a=2, method="truncation").value == 7
    assert resum(Series([0]), 10, a=2).value == 0
    even = resum(EULER(a**2), 24, a="1/2")
    assert abs(even.value - 4 * mpmath.exp(4) * mpmath.e1(4)) < even.error < 1e-3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: scalar.resum(3, a=1), "at least 4"),
        (lambda: scalar.resum(501, a=1), "at most 500"),
        (lambda: scalar.resum(a=1, method="conformel"), "did you mean 'conformal'"),
        (lambda: scalar.resum(a=1, digits=301), "at most 300"),
        (lambda: resum([1, 2, 3], a=1), "orders 0 to 4 at least"),
        (lambda: resum(EULER.truncate(10), 10, a=1), "only through order 9"),
        (lambda: resum(EULER / a, a=1), "negative powers"),
        (lambda: scalar.resum(g=-1), "not be negative"),
        (lambda: scalar.growth(digits=3001), "at most 3,000"),
        (lambda: scalar.growth(-1), "at least 0"),
        (lambda: Theory("D*(D+2)", -1).growth(), "stops at one loop"),
        (lambda: Theory("D").growth(), "stops at one loop"),
        (lambda: Theory("D*(D+1)^2").growth(), "repeated"),
        (lambda: Theory("D*(D+1)*(D+1.0001)").growth(), r"need about [\d,]+ loops"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(("theory", "key"), [(scalar, "scalar_growth"), (yukawa, "yukawa_growth")])
def test_growth_of_the_papers_theories(reference, theory, key):
    expected, r = reference["computed"][key], theory.growth(3, digits=150)
    assert (str(r.base), str(r.power)) == (str(expected["base"]), expected["power"])
    assert list(map(str, r.corrections)) == expected["corrections"]
    with mpmath.workdps(170):
        if theory == yukawa:
            assert abs(r.constant - 1 / (mpmath.e * mpmath.sqrt(mpmath.pi))) < r.error < 1e-151
        else:
            assert abs(r.constant - mpf(expected["constant"])) < 1e-48


def real(x):
    return mpf(int(fmpq(x).p)) / int(fmpq(x).q) if not isinstance(x, sympy.Expr) else mpf(sympy.N(x, 70))


@pytest.mark.parametrize(
    ("kernel", "s"),
    [
        ("D*(D+1)*(D+2)*(D+3)", -2),
        ("D*(D+2)", 1),
        ("D*(D+1)*(D+3/2)/7", "-5/3"),
        ("D*(D+1)*(D-3)^2", -3),
        ("D*(D^2+3*D+1)", -2),
        ("D*(D^3+5*D+1)", -2),
    ],
)
def test_the_form_predicts_a_coefficient(kernel, s):
    theory, n = Theory(kernel, s), 300
    r = theory.growth(12, digits=30)
    with mpmath.workdps(60):
        terms = [real(c) * mpmath.gamma(n + real(r.power) - k) for k, c in enumerate(r.corrections)]
        scale = r.constant * real(r.base) ** n / real(theory.series(n)[n])
        assert abs(scale * sum(terms) - 1) < abs(scale * terms[-1]) < 1e-10


def test_complex_actions_get_a_fitted_pair_of_laws():
    r = Theory("D*(D^2+D+1)").growth(0, digits=8)
    assert not r.derived and "tied" in repr(r) and abs(r.base - complex(1, 3**0.5)) < 1e-12
    assert abs(r.partner.base - complex(1, -(3**0.5))) < 1e-12


def test_an_irrational_base_is_exact():
    assert Theory("D*(D^2+3*D+1)").growth(0, digits=5).base == 3 + sympy.sqrt(5)


def test_a_wrong_form_gives_no_constant(monkeypatch):
    right = derived.form
    monkeypatch.setattr(derived, "form", lambda base, power, *x: right(base, power + fmpq(1, 1000), *x))
    r = Theory("D*(D^2+3*D+1)").growth(digits=10)
    assert not r.derived and "do not settle" in r.notes[0]
