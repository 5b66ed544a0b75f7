"""Coefficients are read by their order, whatever holds them."""

from fractions import Fraction
from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest
import sympy
from flint import fmpq
from numpy.polynomial import Chebyshev, Polynomial

from dsflint import InputError, Series, a, growth, guess, load, resum, scalar
from dsflint.analysis.subject import as_series

x, c = sympy.symbols("x c")


def test_the_index_of_a_pandas_series_is_the_order():
    table = scalar.series(100)
    column = pd.Series(list(table), index=range(1, 101))
    for given in column, column[::-1], table.to_pandas(), table.to_pandas().reset_index(), column.to_dict():
        assert as_series(given)[:] == [0, *table]
    assert growth(column).power == fmpq(23, 12)
    assert abs(growth(column.map(float)[:60]).power - 23 / 12) < 0.01


@pytest.mark.parametrize(
    ("given", "series"),
    [
        (np.poly1d([1, 2, 3]), 3 + 2 * a + a**2),
        (Polynomial([1, 2, 3]), 1 + 2 * a + 3 * a**2),
        (sympy.Poly([1, 2, 3], x), 3 + 2 * a + a**2),
        (np.array([1, 2, 3]), 1 + 2 * a + 3 * a**2),
        (sympy.Matrix([1, 2, 3]), 1 + 2 * a + 3 * a**2),
        ({2: 5, 1: 7}, 7 * a + 5 * a**2),
        (MappingProxyType({0: 5, 1: 7}), 5 + 7 * a),
        (pd.Series([5, 7], index=[1.0, 2.0]), 5 * a + 7 * a**2),
        ((1 / a + a / 2).to_pandas(), 1 / a + a / 2),
        (pd.DataFrame({"den": [2, 3], "n": [1, 2], "num": [1, 2]}), a / 2 + 2 * a**2 / 3),
    ],
)
def test_containers(given, series):
    assert Series(given)[-1:5] == series[-1:5]
    assert as_series(given)[-1:2] == series[-1:2]


def test_verbs_read_a_poly1d_from_its_constant_term():
    assert guess(np.poly1d([2**n for n in range(12)][::-1])).series[20] == 2**20
    reals = [0.5**n for n in range(12)]
    assert resum(np.poly1d(reals[::-1]), a="1/10").value == resum(reals, a="1/10").value


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (pd.Series([1, 2], index=[0, 2]), "goes from 0 to 2"),
        (pd.Series([1, 2], index=[1, 1]), "has 1 twice"),
        (pd.Series([1, 2], index=["p", "q"]), "read as the order"),
        (pd.Series([1, 2], index=[0.5, 1.5]), "read as the order"),
        (pd.Series([1, 2], index=pd.date_range("2020-01-01", periods=2)), "read as the order"),
        ({0: 1, 5: 2}, "goes from 0 to 5"),
        (pd.DataFrame([[1, 2], [3, 4]]), "has 0, 1; choose one"),
        (pd.DataFrame({"numerator": [1], "denominator": [0]}), "denominator of order 0 is 0"),
        (Chebyshev([1, 2, 3]), "not those of powers"),
        (Polynomial([1, 2, 3], domain=[0, 1]), "not those of powers"),
        (sympy.Poly(3 * c, x, c), "one variable"),
        (frozenset([1, 2]), "cannot make"),
    ],
)
def test_unclear_containers_are_refused(given, message):
    for read in Series, growth:
        with pytest.raises(InputError, match=message):
            read(given)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("n,numerator,denominator\n1,1,2\n2,2,3\n3,3,1\n", 1),
        ("n;Denom;Numer\n1;2;1\n2;3;2\n3;1;3\n", 1),
        ("n G_num G_den\n1 1 2\n2 2 3\n3 3 1\n", 1),
        ("numerator,denominator,n\n1,2,1\n2,3,2\n3,1,3\n", 1),
        ("numerator,n,denominator\n1,1,2\n2,2,3\n3,3,1\n", 1),
        ("numerator,denominator,order\n1,2,1\n2,3,2\n3,1,3\n", 1),
        ("n,num,den\n-,-,-\n1,1,2\n2,2,3\n3,3,1\n", 1),
        (",num,den\n0,1,2\n1,2,3\n2,3,1\n", 0),
        ("numerator,denominator\n1,2\n2,3\n3,1\n", 0),
    ],
)
def test_numerators_and_denominators_are_fractions(tmp_path, capsys, text, first):
    (tmp_path / "g.csv").write_text(text)
    load(tmp_path / "g.csv").save(tmp_path / "again.csv")
    for name in "g.csv", "again.csv":
        assert Series(load(tmp_path / name))[first:] == [Fraction(1, 2), Fraction(2, 3), 3]
    assert not capsys.readouterr().err


@pytest.mark.parametrize(("rows", "message"), [("1,1,2\n2,1,0", "row for 2"), ("1,1,\n2,1,", "is missing")])
def test_a_missing_or_zero_denominator_is_refused(tmp_path, rows, message):
    (tmp_path / "g.csv").write_text(f"n,numerator,denominator\n{rows}\n")
    with pytest.raises(InputError, match=message):
        load(tmp_path / "g.csv")


@pytest.mark.parametrize("heading", ["n,p,q\n", "n,re,im\n", ""])
def test_one_column_of_several_is_never_taken_in_silence(tmp_path, capsys, heading):
    (tmp_path / "g.csv").write_text(heading + "1,1,2\n2,2,3\n")
    r = load(tmp_path / "g.csv")
    assert r[r.columns[2]][2] == 3 and not capsys.readouterr().err
    assert Series(r)[2] == r[2] == 2
    assert capsys.readouterr().err.count(f"of several columns, {r.columns[1]} is taken") == 1
