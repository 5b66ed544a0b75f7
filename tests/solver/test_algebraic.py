"""Algebraic numbers as coefficients."""

import pickle

import pytest
import sympy
from flint import fmpq, fmpq_poly

import dsflint
from dsflint import InputError, a, solve
from dsflint.numbers import kinds
from dsflint.numbers.algebraic import surds
from dsflint.numbers.rings import residue

x = sympy.Symbol("x")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y^2 = 2 + x, y(0) = sqrt(2)", sympy.sqrt(2 + x)),
        ("y^2 = 2 + x, y(0) = -sqrt(2)", -sympy.sqrt(2 + x)),
        ("y = (2 + x)^(2/3)", (2 + x) ** sympy.Rational(2, 3)),
        ("y = sqrt(2) + sqrt(3)*x*y", sympy.sqrt(2) / (1 - sympy.sqrt(3) * x)),
        ("y = sqrt(2)*sqrt(2) + x*y", 2 / (1 - x)),
        ("y = Sum_{k>=1} (sqrt(2)*x)^k", 1 / (1 - sympy.sqrt(2) * x) - 1),
    ],
)
def test_against_sympy(text, expected):
    r = solve(text, 4)
    assert "Confirmed modulo" in repr(r)
    for n in range(5):
        exact = expected.diff(x, n).subs(x, 0) / sympy.factorial(n)
        assert abs(sympy.N(sympy.sympify(r["y"][n]), 40) - sympy.N(exact, 40)) < 1e-35


def test_the_conjugate_in_one_product_fails_confirmation(monkeypatch):
    right = surds.Algebraic.inverse
    monkeypatch.setattr(surds.Algebraic, "inverse", lambda self: -right(self))
    with pytest.raises((ArithmeticError, InputError), match=r"fails its own equation|no solution"):
        solve("y^2 = 2 + x, y(0) = sqrt(2)", 6)


def test_fields_mix():
    two, three, six = (kinds.real_root(fmpq(k), 2) for k in (2, 3, 6))
    assert two * three == six != -six and hash(two * three) == hash(six) and repr(two * three) == "sqrt(6)"
    p, _ = kinds.primes([two, three])
    assert residue(two, p) * residue(three, p) % p == residue(six, p) and residue(six, p) ** 2 % p == 6
    u, v, w = (root for root, _ in surds.roots(fmpq_poly([1, 5, 0, 1])))
    assert (u + v + w, u * v + v * w + w * u, u * v * w) == (0, 5, -1)
    assert complex(sympy.sympify(v)) == pytest.approx(complex(v)) and float(v * w) == pytest.approx(
        -1 / float(u)
    )


def test_files_and_pickles(tmp_path):
    r = solve("y^3 = 2 + x, y(0) = 2^(1/3)", 5)
    r.save(tmp_path / "r.json")
    assert dsflint.load(tmp_path / "r.json")["y"][:6] == pickle.loads(pickle.dumps(r))["y"][:6] == r["y"][:6]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve("y = c*sqrt(2 + x)"), "cannot be mixed"),
        (lambda: solve("y = pi*x + sqrt(2 + x)"), "cannot be mixed"),
        (lambda: solve("y^2 = 2 + x"), "initial value"),
        (lambda: solve("y = Sum_{k>=1} sqrt(k)*x^k", 20), "degree"),
        (lambda: dsflint.guess((2 + a).sqrt()), "rational"),
        (lambda: dsflint.transseries(solve("a^2 g' = sqrt(2) g - a")), "rational"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_an_algebraic_number_divides_by_a_float():
    assert solve("y^2 = 2 + x; y(0) = sqrt(2)")["y"][0] / 2.0 == pytest.approx(0.5**0.5)
