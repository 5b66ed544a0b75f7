"""Even roots of constants and of parameters take the principal value, or the value is refused."""

import math
import pickle

import pytest
from flint import fmpq

from dsflint import InputError, Series, a, load, parameter, solve

c, d, pi = parameter("c"), parameter("d"), parameter("pi")
CATALAN = "y = (1-c-sqrt((1-c)^2-4x))/2"


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("sqrt((4-pi)^2 + x)", 4 - math.pi),
        ("sqrt((pi-3)^2 + x)", math.pi - 3),
        ("((pi-4)^4 + x)^(3/4)", (4 - math.pi) ** 3),
        ("((pi-4)^2 + x)^(-1/2)", 1 / (4 - math.pi)),
        ("((pi-4)^3 + x)^(1/3)", math.pi - 4),
        ("sqrt(1/(zeta(3)-2)^2) + x*y", 1 / (2 - 1.2020569031595942)),
    ],
)
def test_the_root_of_a_constant_is_principal(formula, value):
    r = solve(f"y = {formula}", 4)
    assert float(r["y"][0]) == pytest.approx(value) and "Confirmed" in repr(r) and "assumes" not in repr(r)


def test_a_sign_beyond_double_precision():
    below = fmpq(314159265358979323846264338327950288, 10**35)
    assert ((below - pi) ** 2 + a).sqrt()[0] == pi - below


def test_a_root_is_right_for_small_parameters():
    r = solve(CATALAN, 5)
    assert r.subs(c=0)["y"][:4] == [0, 1, 1, 2] == pickle.loads(pickle.dumps(r)).subs(c=0)["y"][:4]
    assert r.subs(c=-3)["y"][:9] == solve(CATALAN, 5, c=-3)["y"][:9]
    assert solve(CATALAN, 5, c=2)["y"][:3] == [-1, 1, 1] == r.subs(c=2)["y"][:3]


def test_values_given_one_by_one_are_all_kept():
    assert solve("y = sqrt((b - c)^2 + x)", 3).subs(b=1).subs(c=4)["y"][:2] == [3, fmpq(1, 6)]


def test_the_assumption_is_shown_until_it_is_settled():
    r = solve(CATALAN, 5)
    assert "taken as 1 - c" in repr(r) and repr(r["y"]).endswith("for 1 - c > 0")
    assert "taken as" not in repr(r.subs(c=0)) and ">" not in repr(r["y"].subs(c=0))


@pytest.mark.parametrize(
    "derive",
    [
        Series,
        lambda r: (r["y"] ** 2).derivative().exp(),
        lambda r: r["y"].truncate(4) * (1 + a.truncate(3)),
        lambda r: r["y"].reversion(),
        lambda r: r["y"].borel(),
        lambda r: pickle.loads(pickle.dumps(r)),
        lambda r: pickle.loads(pickle.dumps(r["y"])) + 1,
    ],
)
def test_a_value_on_the_other_branch_is_refused(derive):
    with pytest.raises(InputError, match="taken as 1 - c, which is not positive at c = 2"):
        derive(solve(CATALAN, 5)).subs(c=2)


@pytest.mark.parametrize(
    "text",
    [
        "y = sqrt(c^2)/c + x",
        "y = x + (sqrt(c^2) - c)*y^2",
        "y = sqrt((c - x)^2)",
        "y' = y; y(0) = sqrt(c^2)",
        "y = x*sqrt(c^2 + y)",
        "y = sqrt(c^2 + x)*Sum_{k>=1} x^k",
    ],
)
def test_wherever_the_root_stands(text):
    r = solve(text, 4)
    assert r.subs(c=3)["y"][:5] == solve(text, 4, c=3)["y"][:5]
    assert r.subs(c=-3)["y"][:5] == solve(text, 4, c=-3)["y"][:5]
    for value in -3, 0:
        with pytest.raises(InputError, match="not positive"):
            r["y"].subs(c=value)


def test_an_assumption_follows_a_change_of_parameter():
    h = ((1 - c) ** 2 + a).sqrt().subs(c=d + 5)
    assert h.subs(d=-6)[0] == 2
    with pytest.raises(InputError, match="not positive at d = 0"):
        h.subs(d=0)


def test_an_odd_root_assumes_nothing():
    assert ((c**3 + a) ** "1/3").subs(c=-2)[0] == -2


def test_on_a_line_and_from_a_file(ipython, tmp_path):
    r = ipython.user_ns["r"] = solve(CATALAN, 30)
    r.save(tmp_path / "r.json")
    assert ipython.run_line_magic("ds", "r guess c=0").series[:4] == [0, 1, 1, 2]
    assert ipython.run_line_magic("ds", "r guess c=2").series[:4] == [-1, 1, 1, 2]
    assert load(tmp_path / "r.json").subs(c=0)[3] == 2
    with pytest.raises(InputError, match="not positive"):
        load(tmp_path / "r.json").subs(c=2)


@pytest.mark.parametrize("series", [Series, lambda t: t["y"], lambda t: Series(t.subs(c=d)).subs(d=c) ** 2])
def test_a_series_from_a_file_keeps_the_assumption(series, tmp_path):
    solve(CATALAN, 5).save(tmp_path / "r.json")
    h = series(load(tmp_path / "r.json"))
    assert h.subs(c=0)[2] == 1
    with pytest.raises(InputError, match="not positive at c = 2"):
        h.subs(c=2)
