"""Files with decimals, errors, formulas, printed series, and orders that do not count up by one."""

import math
import pickle

import pytest
from flint import fmpq

from dsflint import InputError, PrecisionError, Series, guess, load, resum, solve, wess_zumino, yukawa
from dsflint.analysis.subject import Subject


@pytest.fixture
def read(tmp_path):
    def loaded(text, **options):
        (tmp_path / "list.txt").write_text(text, encoding="utf-8")
        return load(tmp_path / "list.txt", **options)

    return loaded


def ball(table, n):
    x = Subject.of(table).through(n)[n]
    return float(x.mid()), float(x.rad())


@pytest.mark.parametrize(
    "layout", ["0.25\n{}\n", "0 0.25\n1 {}", "n;c\n0;0.25\n1;{}", "{{0.25, {}}}", "c(1) = {}"]
)
@pytest.mark.parametrize(
    ("text", "value", "error"),
    [
        ("-0.0186900", -0.01869, 5e-8),
        ("0.5D-03", 5e-4, 5e-5),
        ("0.12345+103", 1.2345e102, 5e97),
        ("1.5`20*^-3", 1.5e-3, 1.5e-23),
        ("1.5``4", 1.5, 1e-4),
        ("6.737(159)", 6.737, 0.159),
        ("-6.737(159)e-2", -0.06737, 0.00159),
        ("67.3(1.5)", 67.3, 1.5),
        ("6.737 ± 0.159", 6.737, 0.159),
        ("6.737+/-1e-2", 6.737, 0.01),
        ("1.000000000000000056e-01", 0.1, 0.1 / 2**52),
    ],
)
def test_a_decimal_is_a_ball(read, layout, text, value, error):
    assert ball(read(layout.format(text)), 1) == pytest.approx((value, error), rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("text", "options", "value", "error"),
    [
        ("n;c\n0;1\n1;0,0185", {}, 0.0185, 5e-5),
        ("3.14, 12.00", {}, 12, 0.005),
        ("12345.7, 123457, 1.23457e+06", {}, 123457, 0.5),
        ("1, 0.5, 0.333333333", {"digits": 9}, 0.5, 5e-10),
        ("1, 2.24E+16", {"digits": 3}, 2.24e16, 5e13),
        ("n,c,error\n0,1,0\n1,2.50,0.1", {}, 2.5, 0.105),
        ("n,c,error\n0,1,0\n1,250,1.5", {}, 250, 2),
        ("0.000e+00 1.500e+00\n1.000e+00 2.500e+00", {}, 2.5, 5e-4),
        ("1,1.5,2\n1.23456789,2.3456789,3.456789\n4.56789012,5.678901,6.789012", {}, 4.56789012, 5e-9),
        ("1 - 6.737(159) e + O(e^2)", {}, -6.737, 0.159),
    ],
)
def test_a_decimal_is_read_with_its_column(read, text, options, value, error):
    r = read(text, **options)
    assert ball(r, 1) == pytest.approx((value, error), rel=1e-3, abs=0)
    assert "real coefficients" in repr(r) and repr(pickle.loads(pickle.dumps(r))) == repr(r)


@pytest.mark.parametrize(
    "text",
    [
        "{0, 1, 0, -(21/8), 0}",
        "SeriesData[x, 0, {1, 0, -21/8}, 1, 5, 1]",
        "Out[2]= x - (21 x^3)/8 + O[x]^5",
        "My series\ng = a - 21/8*a^3\n + O(a^5)",
        "x - 21*x**3/8 + O(x**5)",
        "ε − 21ε³/8 + O(ε⁵)",
        "4 0\n3 -21/8\n2 0\n1 1",
    ],
)
def test_one_series_in_many_forms(read, text):
    h = Series(read(text))
    assert h[:5] == [0, 1, 0, fmpq(-21, 8), 0]
    with pytest.raises(PrecisionError):
        h[5]


@pytest.mark.parametrize("text", ["4 1 \n6 2 \n8 7 \n", "8,7\n6,2\n4,1"])
def test_orders_in_steps(read, text):
    r = read(text)
    assert Series(r)[:9] == [0, 0, 0, 0, 1, 0, 2, 0, 7] and "steps of 2" in repr(r)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n11\n2.24E+16\n3E+18", "line 3: .* spreadsheet"),
        ("n;c\n0;1,500\n1;2,250", "line 2: .* thousands"),
        ("n;c\n0;0.5\n1;2,25", "line 3: .* thousands"),
        ("0.5\n1.2.3", "line 2"),
        ("1\n2024-01-02", "line 2"),
        ("1\n1-Feb", "line 2"),
        ("n,c\n0,1\n1,c", "line 3"),
        ("n,c,error\n0,1.5,0.1\n1,2.5,?", "line 3"),
        ("n,c\n0.5,1\n1.5,2", "line 2: the first column"),
        ("2 1\n4 2\n6 7\n10 28", "line 4: the first column"),
        ("1 + x + x^5 + O(x^3)", "order 3 or more"),
        ("1 + x + ... + O(x^9)", "dots"),
        ("1 + x + O(x^999999999)", "most_rows"),
        ("SeriesData[x, 0, {1, 2}, 1, 5, 2]", "whole powers"),
        ("SeriesData[x, 1, {1, 2}, 0, 2, 1]", "about 0"),
    ],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_rounding_goes_into_the_answer(read):
    def euler(digits):
        return read("\n".join(f"{(-1) ** n * math.factorial(n) / 3:.{digits - 1}e}" for n in range(16)))

    rough, fine = (resum(euler(digits), a="1/10") for digits in (4, 14))
    assert fine.error < rough.error and abs(rough.value - 0.915633339397881 / 3) < rough.error
    assert "coefficients are rounded" in " ".join(repr(rough).split())
    with pytest.raises(InputError):
        guess(euler(14))


def test_our_own_csv_files_load(tmp_path):
    def again(r):
        r.save(tmp_path / "r.csv")
        return load(tmp_path / "r.csv")

    exact = wess_zumino.series(5)
    assert list(again(exact)) == list(exact)
    assert abs(again(wess_zumino.series(5, digits=20))[5] - float(exact[5])) < 1e-12
    solved = solve("g = c*a - g^2/3", 4)
    assert again(solved)["g"][:5] == solved["g"][:5]
    for couplings in [1, 2], [fmpq(1, 2), 3]:
        values = yukawa.value(a=couplings)
        assert abs(again(values)[couplings[1]] - values.value[1]) < 1e-25
