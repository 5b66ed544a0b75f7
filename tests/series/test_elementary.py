"""Functions of a series, against python-flint's own, and series given by a formula."""

import math
from fractions import Fraction

import pytest
from flint import fmpq, fmpq_series

from dsflint import InputError, Series, a
from dsflint.support.settings import borrowed

NAMES = ["sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "atan", "asinh", "atanh"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("terms", [[0, 2, fmpq(-1, 3), 5], [0, 0, 0, 1]])
def test_against_flint(name, terms):
    with borrowed("cap", 30):
        expected = getattr(fmpq_series(terms, prec=30), name)()
    assert getattr(Series(terms), name)()[:30] == [expected[n] for n in range(30)]
    assert getattr(Series(terms, precision=8), name)()[:8] == [expected[n] for n in range(8)]


@pytest.mark.parametrize("name", [*NAMES, "lambertw"])
def test_a_constant_term_is_refused(name):
    with pytest.raises(InputError, match=f"(?i)argument of {name} must have constant term 0"):
        getattr(1 + a, name)()


def test_inside_a_definition():
    y = Series.unknown("y")
    y.define_implicitly(y.sin() - a)
    assert y[:20] == a.asin()[:20]
    w = Series.unknown("w")
    w.define_implicitly(w.lambertw() - a)
    assert w[:12] == (a * a.exp())[:12]


def test_a_series_as_an_exponent():
    assert ((1 + a) ** a)[:5] == [1, 0, 1, fmpq(-1, 2), fmpq(5, 6)]
    assert ((2 + a) ** Series(2))[:3] == [4, 4, 1]
    with pytest.raises(InputError, match="constant term 1"):
        2**a


def test_coefficients_from_a_function():
    h = Series(lambda n: Fraction(1, math.factorial(n)))
    assert h.log()[:300] == a[:300] and Series(math.factorial, precision=4).precision == 4
    with pytest.raises(InputError, match=r"0\.5 is not exact"):
        Series(lambda n: 1 / (n + 1))[3]


def test_python_slips_say_what_to_type():
    with pytest.raises(InputError, match=r"write \*\*"):
        a ^ 2
    with pytest.raises(InputError, match=r"Fraction\(1, 3\)"):
        (1 + a) ** (1 / 3)
    assert ((1 + a) ** 0.5)[1] == fmpq(1, 2) and ((1 + a) ** "1/3")[1] == fmpq(1, 3)


def test_a_polynomial_too_long_for_memory_is_refused():
    with pytest.raises(InputError, match="memory"):
        (a**10**12).to_fmpq_poly()
