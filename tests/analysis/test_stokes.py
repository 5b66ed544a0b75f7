"""Stokes constants, against equations whose coefficients are known, and closed forms for them."""

import pickle
import random

import mpmath
import pytest
import sympy
from flint import fmpq

import dsflint
from dsflint import InputError, Theory, growth, guess, scalar, solve, stokes, transseries, yukawa
from dsflint.analysis.growth import derived
from dsflint.analysis.stokes import closed_forms
from dsflint.numbers.balls import arb, bits_for, working

SHARED = Theory.from_equations("V = 1 + a B(V^3/G^3); G = 1 - a B(V^2/G^2); B(x) = 1/(x (x+1))")


def number(x):
    return mpmath.mpmathify(sympy.N(sympy.sympify(x), 60))


def test_the_papers_theories():
    r, law = scalar.stokes(digits=60), scalar.growth(digits=60)
    assert r.actions == [-3, -6, -9] and r.forms == [None] * 3 and law.form is None
    assert r.constants[2] is None and "-3 diverges" in r.reasons[2] and "Not found" in repr(r)
    with mpmath.workdps(80):
        assert abs(r.constants[0] - 6 * 3 ** (mpmath.mpf(23) / 12) * law.constant) < 1e-60 > r.errors[0]
    assert yukawa.growth().form == 1 / (sympy.E * sympy.sqrt(sympy.pi)) and "guess" in repr(yukawa.growth())


def test_a_typed_and_a_guessed_equation():
    solved = solve("C (2θ - 1) C = C - x", 30)
    for r in stokes(solved), stokes(guess(solved)):
        assert r.actions == [fmpq(1, 2)] and r.forms == [1 / (sympy.E * sympy.sqrt(2 * sympy.pi))]
    assert "guessed, and so" in repr(r)


def test_farther_constants_of_a_linear_equation():
    """By partial fractions, g is a sum of three of Euler's series."""
    r = stokes(solve("(a^2 d/da - 1)(a^2 d/da - 2)(a^2 d/da + 3) g = a"))
    assert r.actions == [1, 2, -3] and r.forms == [sympy.Rational(1, k) for k in (4, -5, -20)]


def test_a_farther_constant_behind_divergent_sectors():
    """The sum of Airy's series at 1/2 and at -1, whose constants are both 1/(2π)."""
    airy = "({1}) {0}' = a^2 {0}'' + 2 a {0}' + (5/36) {0}; {0}(0) = 1"
    text = f"g = u + v + a (g - u - v); {airy.format('u', '1/2')}; {airy.format('v', '-1')}"
    r = stokes(solve(text))
    assert r.actions == [fmpq(1, 2), -1] and r.forms == [1 / (2 * sympy.pi)] * 2


def test_a_farther_constant_is_the_jump_of_the_lateral_sums():
    theory = Theory("D*(D+1)*(D-2)")
    r, x = theory.stokes(digits=20), theory.transseries(12, order=1)[0, 1]
    assert r.actions == [1, -2]
    with mpmath.workdps(40):
        a, above = -mpmath.mpf(1) / 12, theory.resum(80, a="-1/12", side="above", method="pade").value
        sector = mpmath.exp(2 / a) * abs(a) ** number(x.power) * x.series.truncate(12)(a)
        assert abs(above.imag / (-mpmath.pi * r.constants[1] * sector) - 1) < 1e-4


@pytest.mark.parametrize("theory", [Theory("D*(D^2+D+1)"), Theory("D*(D^2-2)"), SHARED])
def test_the_constants_predict_a_coefficient(theory):
    r, sectors, n = theory.stokes(digits=20), theory.transseries(16, order=1), 201
    assert sectors.ok and sectors.actions == r.actions
    with mpmath.workdps(60):
        total = 0
        for x, K in zip(list(sectors)[1:], r.constants, strict=True):
            t, p = number(x.action), number(x.power)
            terms = (number(c) * mpmath.gamma(n - p - k) * t ** (k - n) for k, c in enumerate(x.series[:16]))
            total += K * (t if t.imag else abs(t)) ** p * sum(terms)
        assert abs(total / theory.series(n).gamma[n] - 1) < 1e-16


def test_a_shared_pole_has_two_derived_laws():
    r = SHARED.growth(1, digits=10)
    assert r.derived and r.base == r.partner.base == -5 and r.power - r.partner.power == sympy.sqrt(33) / 5


def test_an_irrational_law_of_a_typed_equation():
    r = growth(solve("((a^2 d/da)^2 - a^2 d/da - 1) g = a"), 1)
    assert r.derived and r.base == -(1 + sympy.sqrt(5)) / 2 and r.corrections == [1, 0]


def test_a_wrong_irrational_sector_fails_its_check(monkeypatch):
    right = derived.form
    monkeypatch.setattr(derived, "form", lambda base, power, *x: right(base, power + fmpq(1, 100), *x))
    assert not Theory("D*(D^2+1)").transseries(3, order=1).ok


def test_no_constant_is_made_up():
    r = stokes(solve("a^2 g' = g - a + a^2"))  # g = a
    assert r.constants == r.errors == r.forms == [None] and "may be 0" in r.reasons[0]
    assert stokes(solve("g = a + g^2")).actions == [] == transseries(solve("g = a + g^2")).actions


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stokes(dsflint.a.exp()), "comes from an equation"),
        (lambda: dsflint.wess_zumino.stokes(), "stokes needs a finite system"),
        (lambda: scalar.stokes(digits=3001), "at most 3,000"),
        (lambda: Theory("D*(D+1)^2").stokes(), "repeated"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("digits", [12, 16, 30, 100])
def test_random_numbers_have_no_form(digits):
    dice, bits = random.Random(digits), bits_for(digits)
    with working(bits + 20):
        for _ in range(120):
            x = arb((dice.getrandbits(bits), dice.randrange(-10, 10) - bits)) * arb(1, 2.0**-bits)
            assert closed_forms.find(x, [fmpq(3)], [fmpq(23, 12)]) is None


def test_a_form_must_fit_the_last_digits():
    with working(400):
        x = -(arb(fmpq(1, 3)).gamma() ** 2) * arb(3).root(4) / arb.pi()
        third = sympy.gamma(sympy.Rational(1, 3))
        assert closed_forms.find(x).expression() == -(third**2) * sympy.root(3, 4) / sympy.pi
        assert closed_forms.find(x + arb(2) ** -380) is None


def test_files_and_pickles(tmp_path):
    for r in Theory("D*(D^2+1)").stokes(), scalar.stokes(digits=5), yukawa.stokes():
        assert repr(pickle.loads(pickle.dumps(r))) == repr(r) and r._repr_html_() and r._repr_latex_()
        assert complex(r.to_pandas()["constant"].iloc[0]) == complex(r.constants[0])
        for ending in "json", "csv", "tex":
            r.save(tmp_path / f"r.{ending}")
    r = Theory("D*(D^2+1)").transseries(3)
    assert repr(pickle.loads(pickle.dumps(r))) == repr(r)
    for ending in "json", "csv", "tex":
        r.save(tmp_path / f"r.{ending}")
    loaded = dsflint.load(tmp_path / "r.json")
    assert loaded["γ[1, 0]"][:3] == r[1, 0].series[:3] and loaded.sectors["γ[1, 0]"] == ("1/2*i", fmpq(1, 4))


def test_few_digits_keep_a_farther_constant():
    solved = dsflint.solve("a^4 g'' + 2 a^3 g' + a^2 g' - 2 g = a")
    for digits in 1, 2:
        assert abs(3 * dsflint.stokes(solved, digits=digits).constants[1] - 1) < 0.1
