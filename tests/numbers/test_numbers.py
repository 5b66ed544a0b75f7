"""The numbers that results hand out, against Python's own int, Fraction and float."""

import copy
import math
import operator
import pickle
import sys
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, fmpq, fmpq_poly, fmpz
from hypothesis import given, settings
from hypothesis import strategies as st

import dsflint
from dsflint import InputError, Series, Theory, a, hopf, scalar, yukawa
from dsflint.numbers.exact import as_rational, simplest
from dsflint.numbers.ordinary import Ratio, Whole, ordinary

seeded = settings(max_examples=150, derandomize=True, deadline=None, database=None)
rationals = st.integers(-(10**25), 10**25) | st.integers(-3, 3) | st.fractions(-50, 50, max_denominator=9)
ARITHMETIC = [operator.add, operator.sub, operator.mul, operator.truediv, operator.floordiv, operator.mod]
ORDER = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


def ours(x):
    return ordinary(simplest(as_rational(x)))


def python(x):
    return Fraction(int(x.numerator), int(x.denominator))


@pytest.fixture(scope="module")
def r():
    return scalar.series(400)


@seeded
@given(rationals, rationals)
def test_arithmetic_is_closed_and_agrees_with_fractions(x, y):
    for left, right in (ours(x), ours(y)), (ours(x), y), (x, ours(y)), (ours(x), as_rational(y)):
        for operation in ORDER:
            assert operation(left, right) is operation(x, y)
        for operation in ARITHMETIC if y else ARITHMETIC[:3]:
            found = operation(left, right)
            assert type(found) in (Whole, Ratio) and python(found) == operation(Fraction(x), y)
    for operation in operator.neg, abs, round, math.floor, math.ceil, math.trunc, lambda z: z**3:
        assert type(operation(ours(x))) in (Whole, Ratio) and operation(ours(x)) == operation(x)
    assert hash(ours(x)) == hash(x) == hash(Fraction(ours(x)))
    assert not y or (divmod(ours(x), y) == divmod(x, y) and ours(y) ** -2 == Fraction(y) ** -2)


@seeded
@given(rationals, st.floats(-1e30, 1e30))
def test_floats_mix_as_they_do_with_python_numbers(x, y):
    for operation in ARITHMETIC[:3] + ORDER:
        assert operation(ours(x), y) == operation(x, y) and operation(y, ours(x)) == operation(y, x)


@seeded
@given(st.floats(allow_nan=False, allow_infinity=False).filter(bool), st.integers(-(10**30), 10**30))
def test_formats_are_pythons(x, n):
    for spec in ".3e", "e", ".0e", "+.2f", ",.1f", "g", ".3g", ".1G", "*^30.12g", "012.2E", "<9.0f":
        assert format(ours(Fraction(x)), spec) == format(x, spec)
    for spec in "", "d", ",", "_d", ">40", "+040d", "x", "#b", " ":
        assert format(ours(n), spec) == format(n, spec)


def test_the_ratio_test_and_its_neighbours(r):
    assert r[5] / r[4] == Fraction(1427156, 20241) and isinstance(r[4] / r[1], fmpz)
    assert r[5] * 0.5 == 713578.0 and r[5] > 1e3 and r[400] > 1e308 and r[400] < math.inf
    assert r.gamma[2] == Fraction(11, 216) and Fraction(r.gamma[3]) + 1 == 1 + Fraction(-376, 6**5)
    assert float(Fraction(r.gamma[2])) == 11 / 216 and f"{r.gamma[2]:.1%} {r.gamma[2]:>7}" == "5.1%  11/216"
    assert f"{r[400]:.3e}" == f"{Decimal(int(r[400])):.3e}" and r[2] == Decimal(11)
    assert mpmath.mpf(r[10]) == float(r[10]) and mpmath.mpf(r.gamma[2]) == 11 / 216
    assert sympy.sympify(r.gamma[2]) == sympy.Rational(11, 216) == r[2] / sympy.Integer(216)
    assert np.int64(3) * r[2] == r[2] * np.int64(3) == 33 and list(np.array([1.0, 2.0]) * r[2]) == [11, 22]
    assert (arb(2) * r[2]).contains(22) and r[2] * 1j == 11j and pow(r[2], -1, 7) == 2 and r[2] << 1 == 22
    with pytest.raises(OverflowError):
        r[2] ** 10**12
    with pytest.raises(ZeroDivisionError):
        r[2] / 0


def test_floats_meet_numbers_beyond_their_range(r):
    assert r[400] ** (1 / 400) == pytest.approx(math.exp(math.log(int(r[400])) / 400), rel=1e-12)
    assert (1 / r[400]) ** Fraction(1, 400) == pytest.approx(r[400] ** (-1 / 400), rel=1e-12)
    assert mpmath.almosteq(r[400] * 0.5 / r[400], 0.5) and 0 < 1.0 / r[400] < 1e-300


def test_a_growth_law_can_be_evaluated(r):
    g = scalar.growth()
    law = g.constant * g.base**300 * mpmath.gamma(300 + g.power)
    assert abs(r[300] / law - 1) < 0.02


def test_every_way_out_gives_ordinary_numbers(r, tmp_path):
    scalar.trees(3).save(tmp_path / "t.json")
    trees, x, t = scalar.trees(3), hopf.X(3), hopf.coproduct(hopf.X(2))
    found = [
        *(r[2], r[1:3][0], next(iter(r)), next(reversed(r)), r.slope, r.gamma[2], r.gamma[2].q),
        *(scalar.asymptotic(3).A[2], scalar.asymptotic(3).k, scalar.logs(2)[2, 1], a.exp().pade(1, 1)[0][1]),
        *(trees.total, trees["[[[]]]"], trees.weight("[[]]"), next(trees.items())[1], hopf.counit(x)),
        *(
            x["[[[]]]"],
            next(x.items())[1],
            t["[]", "[]"],
            next(t.items())[1],
            t.map(hopf.counit, hopf.counit),
        ),
        *(dsflint.load(tmp_path / "t.json")["[[[]]]"], pickle.loads(pickle.dumps(r[2])), copy.copy(r[2])),
    ]
    assert [i for i, x in enumerate(found) if type(x) not in (Whole, Ratio)] == []
    assert all(ordinary(x) is x for x in (1, 0.5, "1", None, r[2], sympy.pi))


def test_numbers_that_come_back_in_are_plain_again(r):
    h = Series([r[1], r.gamma[2], r.gamma[2] * 216]) * r[2] + r.gamma[1]
    kernel = Theory("D*(D+1)", s=r.gamma[1])._system.kernel
    assert {type(c) for c in (*h._node.given, kernel.s)} == {fmpz, fmpq}


def test_a_series_that_ends_has_a_value():
    p = 1 + 2 * a + a**2 / 3
    assert p(3) == 10 and p(Fraction(1, 2)) == p("1/2") == Fraction(25, 12) and type(p(3)) is Whole
    assert p(0.5) == 25 / 12 and p(3j) == -2 + 6j and p(mpmath.mpf(3)) == 10 and p(arb(3)).contains(10)
    assert list(p(np.array([0.0, 3.0]))) == [1, 10] and (1 / a + 1)(2) == 1.5 and Series()(2) == 0
    assert a.exp().truncate(200)(-30.0) == pytest.approx(math.exp(-30), rel=1e-15)
    assert p(a + 1)[:3] == [Fraction(10, 3), Fraction(8, 3), Fraction(1, 3)] and a.exp()(0) == 1
    with pytest.raises(InputError, match=r"truncate.*resum"):
        a.exp()(0.5)
    with pytest.raises(InputError, match="pole at 0"):
        (1 / a)(0)


def test_a_pade_approximant_has_a_value():
    p, q = approximant = a.exp().pade(1, 1)
    assert isinstance(p, fmpq_poly) and p == fmpq_poly([1, fmpq(1, 2)])
    assert approximant(1) == p(1) / q(1) == 3 and approximant(0.5) == p(0.5) / q(0.5) == 5 / 3
    assert p(Fraction(1, 3)) == Fraction(7, 6) and p(fmpq_poly([0, 2])) == fmpq_poly([1, 1])
    with pytest.raises(InputError, match="pole at 2"):
        approximant(2)


def test_truth_and_listing():
    assert not Series() and not a - a and not Series([0], precision=3) and not a.exp() * (-a).exp() - 1
    assert a and a**100 and a.exp() and Series.unknown()
    for listed in list, lambda h: h[:]:
        with pytest.raises(InputError, match=r"h\[-1:1\]"):
            listed(1 / a + 1)


def test_to_pandas(r, monkeypatch):
    frame = r.to_pandas()
    assert frame.index.name == "n" and frame.loc[400, "G_n"] == r[400] and len(frame) == 400 and repr(frame)
    assert scalar.asymptotic(4).to_pandas().loc[3, "B_n"] == scalar.asymptotic(4).B[3]
    assert list(scalar.logs(2).to_pandas()["k"]) == [1, 1, 2]
    assert dsflint.solve("g = a + g^2", 6).to_pandas()["g"][5] == 14
    assert (1 / a + a / 2).to_pandas().to_dict() == {-1: 1, 0: 0, 1: 0.5} and len(a.exp().to_pandas(7)) == 7
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="pip install pandas"):
        r.to_pandas()
    with pytest.raises(InputError, match="needs Sage"):
        r.to_sage()


def test_real_numbers_are_pickled_without_mpmaths_help():
    v = yukawa.value(a=1, digits=60)
    with mpmath.workdps(60):
        object.__setattr__(v, "chain", [mpmath.mpf(1) / 3, {"z": mpmath.mpc(1, 2) / 3}])
    for data in pickle.dumps(v), pickle.dumps(v.value):
        assert b"mpmath" not in data
    for again in pickle.loads(pickle.dumps(v)), copy.copy(v), copy.deepcopy(v):
        assert (again.value, again.chain) == (v.value, v.chain) and isinstance(again.value, mpmath.mpf)
    assert f"{v.value:.40g}" == mpmath.nstr(v.value, 40) and f"{v.value}" == str(v.value)
