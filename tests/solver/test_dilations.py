"""Endless sums of c(k)·f(x^k), and products of such factors, against the same terms written out."""

import pytest
from flint import fmpz

import dsflint
from dsflint import InputError, solve
from dsflint.series.graph.dilation import Dilated
from dsflint.solver.endless import gathering, spread

POLYA = "A = x*exp(Sum_{k>=1} A(x^k)/k)"
PARTITIONS = "A = Product_{k>=1} 1/(1-x^k)"
GATHERED = [
    POLYA,
    PARTITIONS,
    "A = x*exp(Sum_{k>=1} (-1)^(k+1)*A(x^k)/k)",
    "A = 1 + x*exp(Sum_{k>=1} (A(x^k) - 1)/k)",
    "A = x + x*Sum_{k>=1} moebius(k)*log(1 + A((-x)^k) + A(x^(2*k))^2)/k",
    "A = x + Sum_{k>=1} x*A*A(2^k*x^k)",
    "A = x + x^2 + Sum_{k>=2} A(x^k)^2/x",
    "A = Sum_{k>=1} k^3*x^k/(1-x^k)",
    "A = Sum_{k>=1} x^(k+1)/(1-2^k*x^k)",
    "A = Sum_{k>=0} (-1)^k*(2*k+1)*x^(k*(k+1)/2)",
    "A = Sum_{k>=1} (1 - cos(x^k))/x^k",
    "A = Product_{k>=1} (1-x^k)^(-k)",
    "A = Product_{k>=1} (1+k*x^k)/(1-x^(2*k-1))^(1/2)",
    "A = Product_{k>=1} (1-x^k-2*x^(3*k))",
    "A = Product_{k>=1} (x^k-1)/(x^(2*k)-1)",
    "A = Product_{k>=1} 1/(1-t*x^k)",
    "A = Product_{k>=1} (1+t^k*x^k)^t",
    "A = x*Product_{k>=1} 1/(1-A(x^k))",
]


@pytest.mark.parametrize("text", GATHERED)
def test_gathered_terms_equal_those_written_out(text, monkeypatch):
    n = 9 if "t^k" in text else 25
    found = solve(text, n, var="x")
    assert "Confirmed modulo" in repr(found)
    monkeypatch.setattr(gathering.Gathering, "take", lambda *_: False)
    assert found["A"][: n + 1] == solve(text, n, var="x")["A"][: n + 1]


def test_a_long_product_and_its_small_residues():
    assert solve(PARTITIONS, 700)["A"][700] == fmpz(700).partitions_p()
    assert solve(PARTITIONS, 60, mod=5)["A"][4:60:5] == [0] * 12  # Ramanujan


def test_the_leading_term_of_a_dilation_may_fix_the_unknown():
    found = solve("x*A = x^2 + x^3 - Sum_{k>=2} A(x^k)/2", 12, var="x")
    assert "Confirmed modulo" in repr(found) and 3 * found["A"][1] == 2


@pytest.mark.parametrize("text", [POLYA, PARTITIONS])
@pytest.mark.parametrize(
    ("owner", "name", "change"),
    [
        (Dilated, "compute", lambda c, _, n: c + (n == 27)),
        (gathering, "Dilation", lambda x, *_: x._replace(weight=x.weight * (1 + (x.step == 23)))),
        (spread.Spread, "total", lambda f, _: f + f.ring.series([1], 27)),
    ],
)
def test_a_fault_is_caught(monkeypatch, text, owner, name, change):
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: change(right(*arguments), *arguments))
    with pytest.raises(ArithmeticError):
        solve(text, 30)
    dsflint.clear_cache()


@pytest.mark.parametrize(
    ("text", "n", "message"),
    [
        ("A = Sum_{k>=1} x^k/(1-x-x^k)", 50_000, "hours"),
        (PARTITIONS, 10**6, "symbols"),
        (POLYA, 10**9, "hours"),
    ],
)
def test_what_is_too_long_is_refused(text, n, message):
    with pytest.raises(InputError, match=message):
        solve(text, n)
