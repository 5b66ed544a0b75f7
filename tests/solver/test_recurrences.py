"""Typed recurrences, against the same recurrences run in Python."""

import math
import pickle

import pytest
from flint import fmpq

from dsflint import InputError, Series, solve
from dsflint.solver.recurrences import LinearRecurrence


@pytest.mark.parametrize(
    ("text", "start", "rule"),
    [
        ("a(n) = n*a(n-1) + 1; a(0) = 1", [1], lambda n, a: n * a[-1] + 1),
        ("F(k+2) = F(k+1) + F(k), F(0) = 0, F(1) = 1", [0, 1], lambda n, a: a[-1] + a[-2]),
        ("a_n = 2a_{n-2} + (-1)^n n; a_0 = a_1 = 1", [1, 1], lambda n, a: 2 * a[-2] + (-1) ** n * n),
        ("a[n] == (4n-2)/(n+1)*a[n-1] && a[0] == 1", [1], lambda n, a: math.comb(2 * n, n) // (n + 1)),
        ("a(n+1) = a(n) + 2^(n-1)/(n+1); a(0) = 0", [0], lambda n, a: a[-1] + fmpq(2) ** (n - 2) / n),
        ("a(n) = n(n-1)a(n-2) for n > 2, with a(1)=1, a(2)=3.", [0, 1, 3], lambda n, a: n * (n - 1) * a[-2]),
        ("(n-2)*a(n) = a(n-1); a(0) = 1; a(2) = 5", [1, -1, 5], lambda n, a: fmpq(a[-1]) / (n - 2)),
        ("a(n) = a(n-1) + a(n-2); a(-1) = 1; a(0) = 1", [1, 2], lambda n, a: a[-1] + a[-2]),
        ("a(n) = c*a(n-1); a(0) = 1; a(1) = 5; c = 2", [1, 5], lambda n, a: 2 * a[-1]),
    ],
)
def test_the_terms_are_the_generating_function(text, start, rule):
    terms = list(start)
    while len(terms) < 80:
        terms.append(rule(len(terms), terms))
    r = solve(text, 50)
    assert Series(r)[:80] == terms and "by running the recurrence" in " ".join(repr(r).split())
    assert Series(pickle.loads(pickle.dumps(r)))[:51] == terms[:51]


def test_parameters_residues_and_the_magic(ipython):
    text = "T(n) = 2x*T(n-1) - T(n-2); T(0) = 1; T(1) = x"
    assert solve(text, 4).subs(x=3)["T"][4] == solve(text, 4, x=3)["T"][4] == 577
    assert solve("a(n) = n*a(n-1); a(0) = 1", 300, mod=1009)["a"][300] == math.factorial(300) % 1009
    assert ipython.run_cell_magic("ds", "5", "a(n) = n*a(n-1) + 1\na(0) = 1")["a"][5] == 326


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a(n) = a(n-1)", "needs its initial values"),
        ("a(n) = a(n-1) + a(n-2); a(0) = 1", r"does not determine a\(1\)"),
        ("(n-300)*a(n) = a(n-1); a(0) = 1", r"does not determine a\(300\)"),
        ("a(n) = a(n-1) + 1/(n-30); a(0) = 1", r"does not determine a\(30\)"),
        ("a(n) = a(n-1) for n > 2; a(0) = 1", r"does not determine a\(1\)"),
        ("a(n) = a(n-1)^2 + 1; a(0) = 1", "must be linear"),
        ("a(n) = 1/a(n-1); a(0) = 1", "must be linear"),
        ("a(n) = 2^n*a(n-1); a(0) = 1", "must be linear"),
        ("a(n) = a(n-1) + a(n/2); a(0) = 1", "plus a whole number"),
        ("a(n) = a(n-1); a(0) = 1; a(0) = 2", "given twice"),
        ("a(n) = a(n-1); a(n) = 2a(n-1); a(0) = 1", "only one recurrence"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        solve(text)


@pytest.mark.parametrize("method", ["_operator", "_head"])
def test_a_wrong_translation_is_caught(monkeypatch, method):
    right = getattr(LinearRecurrence, method)
    spoil = {
        "_operator": lambda text: text.replace("*(x*d/dx)^1", "*(x*d/dx)^2"),
        "_head": lambda head: [c + 1 for c in head],
    }[method]
    monkeypatch.setattr(LinearRecurrence, method, lambda *given: spoil(right(*given)))
    with pytest.raises(ArithmeticError, match="does not obey"):
        solve("a(n) = n*a(n-1); a(0) = 1")


def test_a_recurrence_that_cannot_hold_at_one_index_says_so():
    assert "fails at n = 3" in repr(solve("(n-3)*a(n) = a(n-1); a(0) = 1; a(3) = 5", 6))
    assert "fails" not in repr(solve("(n-3)*a(n) = a(n-1); a(0) = 0; a(3) = 5", 6))
