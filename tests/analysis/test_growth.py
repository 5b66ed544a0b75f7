"""The growth of any series, from its coefficients alone."""

import math
import pickle
import random

import mpmath
import pytest
from flint import arb, fmpq
from mpmath import mpf

import dsflint
from dsflint import InputError, Series, a, growth, scalar, yukawa
from dsflint.analysis.growth import large_order
from dsflint.analysis.subject import as_series
from dsflint.numbers.balls import working

CATALAN = (1 - (1 - 4 * a).sqrt()) / (2 * a)


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(120):
        yield


def real(x):
    return x if isinstance(x, mpf | mpmath.mpc) else mpf(int(fmpq(x).p)) / int(fmpq(x).q)


def predicted(r, n):
    terms = (real(c) * mpmath.gamma(n + real(r.power) - k) for k, c in enumerate(r.corrections))
    size = r.constant * real(r.base) ** n * mpmath.factorial(n) ** (real(r.factorials) - 1) * sum(terms)
    return size * (-1) ** (n // r.step * r.alternates) + (predicted(r.partner, n) if r.partner else 0)


def test_catalan_numbers():
    r = growth(CATALAN, digits=60)
    assert (r.factorials, r.base, r.power) == (0, 4, fmpq(-1, 2))
    assert abs(r.constant - 1 / mpmath.sqrt(mpmath.pi)) < r.error < 1e-60
    assert "recognised, not derived" in " ".join(repr(r).split())
    assert repr(pickle.loads(pickle.dumps(r))) == repr(r)


@pytest.mark.parametrize(("theory", "n", "digits"), [(scalar, 60, 5), (scalar, 300, 28), (yukawa, 30, 2)])
def test_a_saved_table_agrees_with_the_theory(theory, n, digits, tmp_path):
    theory.series(n).save(tmp_path / "g.txt")
    r, exact = growth(str(tmp_path / "g.txt"), digits=50), theory.growth(digits=60)
    assert (r.factorials, r.base, r.power) == (exact.factorials, exact.base, exact.power)
    assert abs(r.constant - exact.constant) < r.error < 10.0**-digits * exact.constant
    for k, c in enumerate(r.corrections):
        assert abs(real(c) - real(exact.corrections[k])) <= r.errors.get(f"c_{k}", 0)
    assert "these terms allow no more" in " ".join(repr(r).split())


def test_an_endless_series_is_extended():
    r = growth(yukawa.series(3).gamma, digits=70)
    assert r.base == fmpq(-1, 1) / 2 and r.corrections == yukawa.growth().corrections
    assert abs(r.constant - 2 / (mpmath.e * mpmath.sqrt(mpmath.pi))) < r.error < 1e-70


@pytest.mark.parametrize(
    "h",
    [
        CATALAN(-a),
        CATALAN(a**2),
        a * CATALAN(-(a**2)),
        a**2 * CATALAN(-(a**3)).laplace(),
        a * CATALAN(-(a**3)),
        (1 - a - a**2) ** fmpq(-1, 3),
        a.exp(),
        CATALAN.laplace().laplace(),
        CATALAN + 3 * CATALAN(-a),
        (CATALAN + (1 + 4 * a) ** fmpq(-1, 3)).laplace(),
    ],
)
def test_the_law_predicts_terms_that_it_has_not_seen(h):
    r = growth(h.truncate(130))
    for n in range(300, 306):
        if n % r.step == r.residue:
            assert abs(predicted(r, n) / real(h[n]) - 1) < 1e-5
        else:
            assert h[n] == 0


def test_two_opposite_singularities():
    r = growth(CATALAN + (1 + 4 * a) ** fmpq(-1, 3), digits=12)
    assert (r.base, r.power, r.partner.base, r.partner.power) == (-4, fmpq(1, 3), 4, fmpq(-1, 2))
    assert abs(r.constant - 1 / mpmath.gamma(mpf(1) / 3)) < r.error < 1e-12
    assert r.partner.corrections[1] == fmpq(-3, 2)


def test_real_coefficients_limit_the_digits():
    errors = []
    for digits in (15, 40):
        with mpmath.workdps(digits + 10):
            terms = [3 * mpmath.pi**n * mpmath.gamma(n + mpmath.e) * (n + 2) / (n + 1) for n in range(80)]
        with mpmath.workdps(digits):
            r = growth([+c for c in terms], digits=60)
        assert abs(r.base - mpmath.pi) < r.errors["base"] and abs(r.power - mpmath.e) < r.errors["power"]
        assert abs(r.constant - 3) < r.error
        errors.append(r.error)
    assert 1e-40 < errors[1] < 1e-15 < errors[0] < 1e-2


def test_balls_as_coefficients():
    with working(200):
        terms = [arb(c) * arb(3).zeta() for c in CATALAN[:40]]
    (law,) = large_order.find(terms, 2, 20)
    with working(200):
        assert law.constant.contains(arb(3).zeta() / arb.pi().sqrt()) and law.bits > 66


@pytest.mark.parametrize("count", [40, 150])
@pytest.mark.parametrize(
    "factor",
    [lambda n: mpmath.log(n + 2), lambda n: 1 / mpmath.log(n + 2), lambda n: mpmath.exp(mpmath.sqrt(n) / 10)],
)
def test_series_that_have_no_such_law(factor, count):
    with pytest.raises(InputError, match="no law of growth"):
        growth([mpmath.factorial(n) * factor(n) for n in range(count)], 1)


@pytest.mark.parametrize("count", [15, 40])
@pytest.mark.parametrize(
    ("factor", "angle", "constant"),
    [
        (lambda n: mpmath.cos(n), 1, 0.5),
        (lambda n: 2 + mpmath.cos(n), 0, 2),
        (lambda n: 3 + (-1) ** n + mpmath.cos(n), 0, 3),
        (lambda n: mpmath.cos(mpf(n) / 50), "0.02", 0.5),
        (lambda n: 1 + mpf(random.Random(n).random()) / 10, 0, 1.05),
    ],
)
def test_beats_and_noise_get_no_false_digit(factor, angle, constant, count):
    try:
        r = growth([mpmath.factorial(n) * factor(n) for n in range(count)], 1)
    except InputError:
        assert count == 15 or constant == 1.05
    else:
        assert abs(real(r.base) - mpmath.expj(angle)) <= r.errors.get("base", 0)
        assert abs(real(r.power) - 1) <= r.errors.get("power", 0) and abs(r.constant - constant) < r.error


@pytest.mark.parametrize("count", [20, 100])
@pytest.mark.parametrize("size", ["1", "1e-4", "1e-12"])
@pytest.mark.parametrize(
    "rest", [lambda n: 1 / mpmath.sqrt(n), lambda n: mpmath.log(n) / n, lambda n: mpf("0.9") ** n]
)
def test_a_faint_stranger_gets_no_false_digit(rest, size, count):
    try:
        r = growth([mpmath.factorial(n) * (1 + mpf(size) * rest(n + 1)) for n in range(count)], 0)
    except InputError:
        assert size != "1e-12"
    else:
        assert abs(r.constant - 1) < r.error and abs(real(r.power) - 1) <= r.errors.get("power", 0)


def test_a_base_near_a_fraction_is_not_taken_for_it():
    base = 4 + fmpq(1, 10**25)
    assert growth([base**n * math.factorial(n) for n in range(30)]).base != 4


def test_every_kind_of_subject(tmp_path):
    table = yukawa.series(12)
    table.save(tmp_path / "g.csv")
    for subject in (table, dsflint.load(tmp_path / "g.csv"), tmp_path / "g.csv", [0, *table], Series(table)):
        assert as_series(subject)[:] == [0, *table] and as_series(subject).precision == 13
    assert dsflint.growth(scalar, 1).corrections == [1, fmpq(-97, 48)]


@pytest.mark.parametrize(
    ("subject", "message"),
    [
        ([1, 2, 6], "needs 10 terms"),
        ([*range(1, 20), *[0] * 20], "after order 18 are zero"),
        ([random.Random(n).choice([-1, 1]) * (n + 1) for n in range(30)], "signs do not settle"),
        ([1.0, math.inf] * 10, "order 1 is not a finite number"),
        (yukawa.series(20, mod=7), "residues modulo 7"),
        (5, "give a series"),
    ],
)
def test_refusals(subject, message):
    with pytest.raises(InputError, match=message):
        growth(subject)


@pytest.mark.parametrize("length", [18, 20, 34])
def test_a_term_of_a_lower_factorial_is_no_partner(length):
    derangements = [1]
    for n in range(1, length):
        derangements.append(n * derangements[-1] + (-1) ** n)
    r = dsflint.growth(derangements)
    assert (r.factorials, r.base, r.power) == (1, 1, 1) and abs(r.constant - 1 / mpmath.e) < r.error + 1e-15


@pytest.mark.parametrize("length", range(35, 85, 5))
def test_rounded_terms_limit_the_digits(length):
    r = dsflint.growth([(20 * 3**n + 2**n) // 2 ** (n + 1) for n in range(length)])
    assert abs(r.constant - 10) <= r.error < 0.01
