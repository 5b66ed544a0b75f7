"""γ(a) and Σ(q²) at all couplings."""

import itertools
import pickle
import random
import threading
from fractions import Fraction

import flint
import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from IPython.core.error import UsageError
from mpmath import mpf

from dsflint import InputError, Theory, scalar, yukawa
from dsflint.analysis.values import arithmetic
from dsflint.analysis.values.taylor import Stepper
from dsflint.numbers import balls
from dsflint.numbers.balls import arb, to_mpf, working
from dsflint.physics.model.kernel import SCALAR, YUKAWA
from dsflint.physics.nonperturbative import solutions
from dsflint.physics.nonperturbative.trajectory import Trajectory
from dsflint.the_paper import duality_in_numbers, erfc

#: Yukawa theory with L reversed. It is integrated, and has the opposite γ.
MIRROR = Theory("D*(D-2)")


def agree(x, y, digits):
    with mpmath.workdps(digits + 20):
        return abs(mpf(x) - mpf(y)) <= abs(mpf(y)) / mpf(10) ** digits


def negative(x):
    return mpmath.fneg(x, exact=True)


def test_the_papers_digits(reference):
    printed = reference["paper"]["yukawa_gamma_at_g_30"]
    r = yukawa.value(g=30, digits=120)
    assert r.proved
    assert agree(r.value, printed, 120)
    assert printed[:122] in "".join(repr(r).split())


@pytest.mark.parametrize("a", ["1e-30", "1e-7", "0.3", "6.28", "6.29", "1000", "1e30"])
def test_yukawa_encloses_the_root_of_equation_1(a):
    r = yukawa.value(a=a, digits=40)
    with mpmath.workdps(250):

        def mismatch(gamma):
            p = (gamma + 2) / mpmath.sqrt(2 * mpf(a))
            return mpmath.exp(p * p) * mpmath.erfc(p) - mpmath.sqrt(mpf(a) / (2 * mpmath.pi))

        assert mismatch(r.value - r.error) > 0 > mismatch(r.value + r.error)
        assert r.error < abs(r.value) * mpf("1e-40")


@pytest.mark.parametrize(
    "coupling", [{"a": "2*pi"}, {"a": "2π"}, {"a": 2 * sympy.pi}, {"g": "2*(2*pi)^(3/2)"}]
)
def test_the_critical_point(coupling):
    assert agree(yukawa.value(**coupling, digits=100).value, -2, 100)


def test_scalar_values(reference):
    for coupling, expected in reference["computed"]["scalar_gamma"].items():
        r = scalar.value(**dict([coupling.split("=")]), digits=50)
        assert not r.proved
        assert agree(r.value, expected, 44)
    obstacle = reference["computed"]["scalar_gamma_is_minus_1_at_a"]
    assert agree(scalar.value(a=obstacle).value, -1, 27)


@pytest.mark.parametrize(("a", "digits"), [("1e-30", 60), ("0.01", 90), ("2*pi", 250), ("1e12", 40), (3, 1)])
def test_integration_against_erfc(a, digits):
    found, exact = MIRROR.value(a=a, digits=digits), yukawa.value(a=a, digits=digits + 30)
    assert agree(found.value, negative(exact.value), digits)
    assert abs(mpmath.fadd(found.value, exact.value, exact=True)) <= found.error


def test_integration_on_the_yukawa_kernel_itself(reference):
    with working(450):
        a = (30 / (4 * arb.pi())) ** 2
        found = to_mpf(Trajectory(YUKAWA, a).gamma(a))
    assert agree(found, reference["paper"]["yukawa_gamma_at_g_30"], 120)


@settings(max_examples=10)
@given(st.integers(-30, 12), st.integers(1, 99), st.integers(1, 40))
def test_every_scalar_digit_survives_asking_for_more(exponent, mantissa, digits):
    a = f"{mantissa}e{exponent}"
    assert agree(scalar.value(a=a, digits=digits).value, scalar.value(a=a, digits=digits + 20).value, digits)


@pytest.mark.parametrize(
    ("kernel", "s"),
    [
        ("D*(D+1)*(D+2)*(D+3)", -2),
        ("D*(D+1)*(D+3/2)/7", "-5/3"),
        ("D*(2-D)", 1),
        ("D*(D+1)^6", -2),
        ("D*(D^2+1)", -2),
        ("D*(D^2-D+4)", -3),
        ("D*(D+2)", "-1/2"),
        ("D*(D+2)", 0),
        ("D*(D+2)", -1),
    ],
)
def test_any_kernel_against_pade_borel_and_its_own_approximations(kernel, s):
    theory = Theory(kernel, s)
    r = theory.resum(40, a="1/20", method="pade", digits=20)
    assert abs(r.value - r.exact) < 1e-9 * abs(r.exact)
    weak = theory.value(a="1e-4")
    for found, table in [(weak.rainbow, theory.rainbow(12)), (weak.chain, theory.chain(12))]:
        partial = table.gamma.to_fmpq_poly(13)(flint.fmpq(1, 10_000))
        with mpmath.workdps(50):
            assert agree(found, mpf(int(partial.p)) / int(partial.q), 22)


def test_rainbow_and_chain():
    y, s = yukawa.value(a=10), scalar.value(a=10)
    with mpmath.workdps(40):
        assert agree(y.rainbow, 1 - mpmath.sqrt(11), 30)  # (24)
        assert agree(s.rainbow, (3 - mpmath.sqrt(5 + 4 * mpmath.sqrt(11))) / 2, 30)  # (25)
        path = [0, 5, 50, mpmath.inf]
        assert agree(y.chain, -2 * mpmath.quad(lambda x: mpmath.exp(-x / 5) / (x + 2), path), 30)  # (26)
        chain = mpmath.quad(lambda x: mpmath.exp(-3 * x / 5) / ((x + 1) * (x + 2) * (x + 3)), path)
        assert agree(s.chain, -6 * chain, 30)  # (27)
    assert Theory("D*(D+1)^2", "-1/2").value(a=2, digits=5).rainbow is None


def radial_integral(kernel, a, log_x, weight):
    """∫ weight(r) dr/(1 − Σ(xr)) over 0 < r < 1."""
    with working(110):
        solution, total = erfc.method(kernel).solve(arb(1) / 100), arb(0)
        ends = [64, 48, 32, 16, 8, 4, 2, 1, 0.5, 0.125, 0]
        for far, near in itertools.pairwise(ends):
            for t, w in balls.gauss(20, 110):
                log_r = -far + (far - near) * t
                r, g = log_r.exp(), solution.log_g(arb(a), log_x + log_r).exp()
                total += w * (far - near) * r * weight(r) / g
        return to_mpf(total)


@pytest.mark.parametrize(
    ("theory", "weight"), [(yukawa, lambda r: r), (scalar, lambda r: (1 - r) ** 2 / 2)], ids=["14", "18"]
)
def test_the_solution_obeys_its_integral_equation(theory, weight):
    with mpmath.workdps(40):
        step = Fraction(1, 10**12)
        above, below = (theory.propagator(a=10, L=Fraction(1, 8) + h, digits=35).value for h in (step, -step))
        slope = (above - below) * 10**12 / 2
        assert agree(10 * radial_integral(theory._system.kernel, 10, 0.125, weight), slope, 18)
        assert not agree(10 * radial_integral(theory._system.kernel, 10.001, 0.125, weight), slope, 8)


def test_gamma_is_the_integral_19():
    with mpmath.workdps(30):
        integral = radial_integral(SCALAR, 100, 0, lambda r: (1 - r) ** 2)
        assert agree(-50 * integral, scalar.value(a=100).value, 15)


def test_scalar_sigma(reference):
    for length, sigma in reference["computed"]["scalar_sigma_at_a_10"].items():
        r = scalar.propagator(a=10, L=length.removeprefix("L="), digits=45)
        assert agree(r.value, sigma, 45)
        assert agree(r.coupling, 10 / (1 - float(sigma)) ** 2, 45)
        assert agree(r.pole, reference["computed"]["scalar_landau_pole_L_at_a_10"], 15)


@pytest.mark.parametrize(
    ("a", "length"),
    [(10, "-3"), (10, "0.249"), ("1e-30", "1"), ("1e-9", "9e8"), (1, "-1e40"), ("1e20", "-1e-30")],
)
def test_the_integrated_propagator_against_37_and_38(a, length):
    exact = yukawa.propagator(a=a, L=length, digits=40)
    found = MIRROR.propagator(a=a, L=f"-({length})", digits=20)
    assert agree(found.value, exact.value, 20)
    assert agree(found.coupling, exact.coupling, 20)
    assert agree(found.pole, negative(exact.pole), 20)


def test_propagators_in_closed_form():
    r = Theory("3*D", s=2).propagator(a=6, q2="exp(2)")  # G = (1 + 4L)^(−1/2)
    assert all(map(agree, (r.value, r.coupling, r.pole), (2 / 3, 2 / 3, -0.25), [15] * 3))
    r = Theory("D*(D+2)", s=0).propagator(a="3/4", q2=16)  # γ = −1/2
    assert agree(r.value, 0.75, 30)
    assert r.pole is None
    assert scalar.propagator(a=10, q2=1, digits=5).value == 0


@pytest.mark.parametrize(
    ("theory", "length", "position"),
    [
        (scalar, 1, "0.96522115477"),
        (scalar, "0.965221154773675312768522011590", "0.96522115477"),
        (yukawa, 0.25, "0.2490627"),
        (MIRROR, -1, "-0.2490627"),
    ],
)
def test_beyond_the_landau_pole(theory, length, position):
    with pytest.raises(InputError, match=f"beyond the Landau pole.* L = {position}"):
        theory.propagator(a=10, L=length, digits=10)


def test_the_duality_claim_holds_and_can_fail(monkeypatch):
    for theory in (yukawa, scalar, Theory("D*(2-D)", 1), Theory("D*(D+2)", 0)):
        assert duality_in_numbers.claim(theory._system.kernel, a="1/2", digits=15).details == (
            "to 15 digits",
        )
    right = erfc.Yukawa.gamma
    monkeypatch.setattr(erfc.Yukawa, "gamma", lambda self, a: right(self, a) * (1 + arb("1e-20")))
    assert not duality_in_numbers.claim(YUKAWA, g=30).ok


def test_a_wrong_step_is_caught_by_the_second_run(monkeypatch):
    right = Stepper.expand

    def wrong(*arguments):
        return [[*y[:5], y[5] + (y[5] >> 30), *y[6:]] for y in right(*arguments) or ()]

    monkeypatch.setattr(Stepper, "expand", wrong)
    monkeypatch.setattr(balls, "EXTRA_BITS", (16, 48, 112))
    with pytest.raises(InputError, match="does not settle"):
        scalar.value(a=10, digits=20)


@pytest.mark.parametrize("fall", [0, 1, 2, 3])
def test_the_rounded_product_at_any_rate_of_fall(fall):
    rng, bits = random.Random(fall), 900
    terms = [[rng.randrange(-(2**bits), 2**bits) >> fall * k for k in range(300)] for _ in range(2)]
    terms[0][96:100] = terms[1][96:100] = [0] * 4
    exact = flint.fmpz_poly(terms[0]) * flint.fmpz_poly(terms[1])
    f, g = [], []
    product = arithmetic.RoundedProduct(f, g, bits)
    for k in range(300):
        f.append(terms[0][k])
        g.append(terms[1][k])
        assert abs(product.coefficient(k) - exact[k]) < 2 ** (bits + 1)


def test_zero_coupling():
    for theory in (scalar, yukawa):
        r = theory.value(a=0)
        assert r.value == r.rainbow == r.chain == theory.value(g="0.0").value == 0
        assert theory.propagator(a=0, L=5).value == theory.resum(a=0).value == 0


def test_ways_to_write_a_number():
    expected = yukawa.value(a="1/8").value
    for a in (0.125, Fraction(1, 8), mpf(0.125), sympy.Rational(1, 8), "125e-3", "2^-3", "sqrt(1/64)"):
        assert agree(yukawa.value(a=a).value, expected, 30)
    assert agree(yukawa.value(a=0.1).value, yukawa.value(a="1/10").value, 30)
    assert agree(yukawa.value(a=mpmath.pi).value, yukawa.value(a="pi").value, 30)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("scalar value a=-1", "not be negative"),
        ("scalar value g=-pi", "not be negative"),
        ("scalar value a=1+2j", "finite real"),
        ("scalar value a=z", "finite real"),
        ("scalar value a=nan", "finite real"),
        ("scalar value a=inf", "finite real"),
        ("scalar value a=infinite", "finite real"),
        ("scalar value a=sqrt(-1)", "finite real"),
        ("scalar value a=9^9^9^9", "finite real|out of range"),
        ("scalar value a=pi-pi", "cannot be told from 0"),
        ("scalar value a=1e101", "out of range"),
        ("scalar value a=1 g=1", "not both"),
        ("scalar value", "give a coupling"),
        ('"D*(D+3)" value g=1', "needs a dimension"),
        ("scalar value a=1 digits=5001", "at most 5,000"),
        ("scalar value a=1 digits=0", "at least 1"),
        ('"D*(D+2)" s=1 value a=1 digits=5', "branch point .* at a = 0.667147862"),
        ("scalar value a=1 sigma=1", "there are none"),
        ("wess_zumino value a=1 sigma=1", "no finite system"),
        ("scalar value a=1 side=left", "above"),
        ('"D*(D+2)" s=0 value a=2', "no real root"),
        ('"D*(D^2-D+4)" s=-1/4 value a=100 digits=5', "falls to zero"),
        ('"D*(D^2-1.99*D+1)" value a=1', "too unstable"),
        ('"D*(D+1)*(D+1e12)" value a=1e12', "too long"),
        ("scalar propagator a=1", "L= or as q2="),
        ("scalar propagator a=1 L=1 q2=1", "L= or as q2="),
        ("scalar propagator a=1 q2=0", "must be positive"),
    ],
)
def test_mistakes_get_one_clear_line(ipython, line, message):
    ipython.user_ns.update(z=1j, infinite=mpmath.inf)
    with pytest.raises(UsageError, match=message) as caught:
        ipython.run_line_magic("ds", line)
    assert "\n" not in str(caught.value)


def test_results_ignore_global_precision_and_survive_pickling_and_saving(tmp_path):
    expected = scalar.value(a=3, digits=40)
    with mpmath.workdps(3), flint.ctx.workprec(10):
        r = scalar.value(a=3, digits=40)
        assert repr(r) == repr(expected)
    assert pickle.loads(pickle.dumps(r)).value == expected.value
    for result in (r, yukawa.propagator(g=30, L=-1), yukawa.growth(digits=100), yukawa.resum(8, a=1)):
        assert max(map(len, repr(result).splitlines())) <= 80
        assert "<table" in result._repr_html_()
        result.save(tmp_path / "r.csv")
        assert len((tmp_path / "r.csv").read_text().splitlines()) >= 4


def test_threads_and_interrupts_leave_the_precision_alone(monkeypatch):
    found = {}

    def work(digits):
        found[digits] = scalar.value(a=2, digits=digits).value

    threads = [threading.Thread(target=work, args=(digits,)) for digits in (5, 60, 10, 40)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert all(agree(found[digits], found[60], digits) for digits in (5, 10, 40))

    def interrupt(*_):
        raise KeyboardInterrupt

    before = flint.ctx.prec
    monkeypatch.setattr(Stepper, "expand", interrupt)
    with pytest.raises(KeyboardInterrupt):
        scalar.value(a=2)
    assert flint.ctx.prec == before


@pytest.mark.parametrize("theory", [scalar, yukawa, Theory("D*(D+2)", s=0)])
def test_the_numerical_duality_sees_the_solution_of_another_equation(theory, monkeypatch):
    right, other = (
        solutions.Method.solve,
        Theory("D*(D+2+1/1000)*(1+D/9)", s=theory._system.kernel.s)._system.kernel,
    )
    assert theory.duality(2, a="1/2", digits=15).ok
    monkeypatch.setattr(solutions.Method, "solve", lambda _, *rest: right(erfc.method(other), *rest))
    row = theory.duality(2, a="1/2", digits=15).claims[-1]
    assert not row.ok and "solves (20) to only" in row.details[0]
