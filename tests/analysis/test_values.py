"""`value` of a solved equation, against functions that are known and against `resum`."""

import pickle
import random

import mpmath
import pytest
from mpmath import mpc, mpf

from dsflint import InputError, guess, resum, solve, value
from dsflint.analysis.values import evaluation
from dsflint.analysis.values.taylor import Stepper
from dsflint.analysis.values.walk import Blocked
from dsflint.numbers.balls import arb

CHORDS = "C (2θ - 1) C = C - x; C(0) = 0"
EULER = "x^2*y' + y = x"
LAMBERT = "w*exp(w) = x; w(0) = 0"


@pytest.fixture(autouse=True)
def _digits():
    with mpmath.workdps(50):
        yield


def airy(x):
    return (mpmath.airyai(x) / mpmath.airyai(0) + mpmath.airybi(x) / mpmath.airybi(0)) / 2


@pytest.mark.parametrize(
    ("text", "x", "exact"),
    [
        ("y'' = x*y; y(0) = 1; y'(0) = 0", -12, airy),
        ("x^2*y'' + x*y' + x^2*y = 0; y(0) = 1", 8 + 1j, lambda x: mpmath.besselj(0, x)),
        (LAMBERT, 1000, mpmath.lambertw),
        (LAMBERT, -2 + 0.5j, mpmath.lambertw),
        (EULER, 3, lambda x: mpmath.exp(1 / x) * mpmath.e1(1 / x)),
        (EULER, -1 - 0.25j, lambda x: mpmath.exp(1 / x) * mpmath.e1(1 / x)),
        (EULER, -1, lambda x: -mpmath.exp(1 / x) * mpmath.ei(-1 / x)),
        ("x^3*y' + 2*y = 2*x^2", 2, lambda x: mpmath.exp(x**-2) * mpmath.e1(x**-2)),
        ("y' = 1 + y^2; y(0) = 0", 1.5, mpmath.tan),
        ("g = 1 + x*g^2", -(2**80), lambda x: (1 - mpmath.sqrt(1 - 4 * x)) / (2 * x)),
        ("x*y = 1 + x^3*y", 0.5, lambda x: 1 / (x - x**3)),
        ("y = sqrt(x^2 + x^4)", -3, lambda x: x * mpmath.sqrt(1 + x * x)),
        ("y = log(exp(x))", 10j, lambda x: x),
        (
            "y = sin(x) + tanh(x)*atan(x) + asinh(x)*cosh(x) + lambertw(x)",
            2,
            lambda x: (
                mpmath.sin(x)
                + mpmath.tanh(x) * mpmath.atan(x)
                + mpmath.asinh(x) * mpmath.cosh(x)
                + mpmath.lambertw(x)
            ),
        ),
        ("y = asin(x) + atanh(x)*tan(x)", 0.75, lambda x: mpmath.asin(x) + mpmath.atanh(x) * mpmath.tan(x)),
    ],
)
def test_known_functions(text, x, exact):
    r, expected = value(solve(text), a=x, digits=20), exact(mpmath.mpmathify(x))
    assert not r.summed and abs(r.value - expected) <= r.error < abs(expected) * 1e-20


def test_median_and_lateral_sums():
    solved = solve(CHORDS)
    median, above = value(solved, a="1/10", digits=22), value(solved, a="1/10", side="above", digits=17)
    assert abs(median.value - mpf("0.1160124173170925815003")) < 1e-22 and "median" in median.notes[0]
    assert abs(above.value - mpc("0.11645763608606278", "0.00670289239587336")) < 1e-17
    assert abs(median.ambiguity - above.value.imag) < 1e-12
    assert abs(value(solved, a="1/10", sigma=1, digits=22).value - mpf("0.1288823457109272410490")) < 1e-22


def test_the_median_is_a_lateral_sum_shifted_by_the_stokes_constant():
    shifted = value(solve(CHORDS), a="1/10", side="below", sigma="i*pi/(exp(1)*sqrt(2*pi))", digits=12)
    assert abs(shifted.value - mpf("0.1160124173170925815003")) < 1e-13


def test_sigma_with_an_elementary_function():
    def at(text):
        return value(solve(text), a="1/8", sigma=2, digits=4).value

    assert (
        abs(
            mpmath.expm1(at("a^2 g' = 1 - (1 + a)*exp(-g) + a*(exp(g) - 1)"))
            - at("a^2 y' = y - a + a*y*(1 + y)")
        )
        < 1e-7
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_seeded_family_against_resum(seed):
    rng = random.Random(seed)
    t, p, q = (rng.choice([-3, -2, -1, 1, 2, 3]) for _ in range(3))
    solved = solve(f"x^2*y' = ({t})*y + x + ({p})*y^2 + ({q})*x*y; y(0) = 0")
    x, side = rng.choice(["1/20", "-1/20", "(1+2i)/40"]), rng.choice(["above", "below"])
    ours, theirs = (
        value(solved, a=x, side=side, digits=15),
        resum(solved, 40, a=x, side=side, method="pade", digits=15),
    )
    assert abs(ours.value - theirs.value) < 3 * theirs.error < 1e-7


def test_systems_guesses_lists_and_zeros(ipython):
    ipython.user_ns["solved"] = solve("y' = z; z' = -y; z(0) = 1")
    r = ipython.run_line_magic("ds", "solved value a=pi digits=10")
    assert abs(r.values["z"] + 1) < 1e-10 and abs(r.values["y"]) <= r.errors["y"] < 1e-30
    assert "estimated error" in repr(r) and repr(pickle.loads(pickle.dumps(r))) == repr(r)
    catalan = value(guess([1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796]), a=[0, -2], digits=10)
    assert catalan.value == [1, pytest.approx(0.5, abs=1e-12)]


def test_a_composition_is_summed():
    r = value(solve("g = a + a*g(a^2)"), a="1/4", digits=10)
    assert r.summed and "resum" in r.notes[0]
    assert abs(r.value - sum(mpf(4) ** (1 - 2**k) for k in range(1, 8))) <= r.error < 1e-10


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("y' = x + x*y^2; y(0) = 0", {"a": 2}, "at x = 1.772453851"),
        (LAMBERT, {"a": -1}, "at x = -0.3678794412"),
        ("g = 1 - x^2*g", {"a": "2i"}, "at x = 1i"),
        ("x*y = 1 + x^3*y", {"a": 0}, "pole at x = 0"),
        ("θ y = x*y; y(0) = 1", {"a": 1e9}, "too long"),
        (CHORDS, {"a": "1/10", "digits": 5000}, "too long|fewer digits"),
        (LAMBERT, {"a": 1, "sigma": 1}, "there are none"),
        ("g = a + c*g^2", {"a": 1}, "c"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        value(solve(text), **{"digits": 5, **options})


def test_a_wrong_step_shows_in_the_error(monkeypatch):
    right = Stepper.expand

    def wrong(*arguments):
        return [[*y[:3], y[3] * (1 + 2.0**-20), *y[4:]] for y in right(*arguments) or ()]

    monkeypatch.setattr(Stepper, "expand", wrong)
    monkeypatch.setattr(evaluation, "_RUNS", 2)
    r = value(solve("g = 1 + x*g^2 + x^2*g'"), a=-2, digits=15)
    assert r.error > 1e-15 and "estimated error" in repr(r)


def test_a_singularity_that_moves_with_the_precision_is_not_believed():
    def compute(bits, report):
        if bits < 100:
            raise Blocked("a pole", arb(bits))
        return [arb(3)]

    assert evaluation.settled(compute, 10, "")[0][0] == 3


def test_a_sum_reaches_the_terms_that_enter_late():
    late = value(solve("y = exp(x) + x^70*y(x/2)"), a=1)
    assert abs(late.value - mpmath.e - mpmath.exp(mpf(1) / 2)) < 1e-20
    hump = resum(solve("y = exp(x) + Sum_{k>=70} x^k/2^(k-70)"), a=1)
    assert abs(hump.value - mpmath.e - 2) < hump.error
    with pytest.raises(InputError, match="after order 500"):
        value(solve("y = exp(x) + x^700*y(x/2)"), a=1)


def test_the_parts_of_a_complex_value_keep_their_digits():
    w = value(solve("w*exp(w) = a; w(0) = 0"), a="0.1+0.1i").value
    with mpmath.workdps(40):
        expected = mpmath.nstr(mpmath.lambertw(mpmath.mpc(1, 1) / 10).real, 20)
    assert f"{w.real:.20g}" == expected
