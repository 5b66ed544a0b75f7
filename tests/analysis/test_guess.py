"""Equations guessed from terms."""

import math
import pickle

import pytest
import sympy
from flint import fmpq

from dsflint import InputError, Series, a, guess, scalar, solve, yukawa
from dsflint.analysis.guess import guessing

CATALAN = [math.comb(2 * n, n) // (n + 1) for n in range(120)]


def apery(n):
    return sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1))


@pytest.mark.parametrize(
    ("term", "count", "kind", "order"),
    [
        (lambda n: int(sympy.fibonacci(n)), 12, "rational", 0),
        (lambda n: CATALAN[n], 12, "algebraic", 0),
        (lambda n: 0 if n % 3 else CATALAN[n // 3], 40, "algebraic", 0),
        (math.factorial, 12, "linear differential", 1),
        (lambda n: fmpq(1, math.factorial(n - 50)) if n >= 50 else 0, 62, "linear differential", 1),
        (apery, 25, "linear differential", 3),
        (lambda n: fmpq(n ** max(0, n - 1) * (n > 0), math.factorial(n)), 20, "polynomial differential", 1),
        (lambda n: fmpq(int(sympy.bell(n)), math.factorial(n)), 25, "polynomial differential", 2),
    ],
)
def test_known_sequences_are_continued(term, count, kind, order):
    r = guess([term(n) for n in range(count)])
    assert r.ok and (r.kind, r.order) == (kind, order) and r.spare >= 5
    assert r.series[100] == term(100) or term(100) == 0 == r.series[100]
    assert solve(r.equation, 99)["g"][99] == term(99)
    assert repr(pickle.loads(pickle.dumps(r))) == repr(r)


def test_a_file_becomes_an_endless_series(tmp_path, ipython):
    yukawa.series(30).save(tmp_path / "b.txt")
    r = guess(str(tmp_path / "b.txt"))
    assert r.used + r.spare == 31 and f"fits {r.spare} terms" in " ".join(repr(r).split())
    assert r.series[300] == yukawa.series(300)[300] == Series(r)[300]
    assert ipython.run_cell_magic("ds", "40", r.equation)["g"][40] == r.series[40]


@pytest.mark.parametrize("loops", [30, 200])
def test_the_scalar_equation(loops):
    r = guess(scalar.series(loops))
    assert r.order == 3 and r.series[250] == scalar.series(250)[250]


def test_a_theory_gives_the_papers_equation():
    assert guess(scalar).series[:40] == scalar.series(40).gamma[:40]
    assert scalar.guess().equation.endswith("- γ^4 - 6*γ^3 - 11*γ^2 - 6*γ = a")


def test_the_series_keeps_its_variable():
    h = solve("y' = 1 + y^2", var="x")["y"]
    r = guess(h)
    assert r.equation == "g' - g^2 = 1" and r.series == h


def test_the_primes_have_no_equation():
    r = guess(list(sympy.primerange(300)))
    assert not r.ok and not r and r.equation is None and r.series is None
    assert ("algebraic", 0, 2, 18) in r.excluded and "ruled out" in repr(r)
    with pytest.raises(InputError, match="no equation"):
        Series(r)


@pytest.mark.parametrize("wrong", [12, 20, 38, 39])
@pytest.mark.parametrize("terms", [CATALAN[:40], [2**n for n in range(40)], [0, *yukawa.series(39)]])
def test_one_wrong_term(terms, wrong):
    r = guess([c + (n == wrong) for n, c in enumerate(terms)])
    assert not r.ok and f"at order {wrong} it gives" in " ".join(r.notes)


def test_a_wrong_term_beyond_the_search():
    terms = [2**n for n in range(600)]
    assert guess(terms).spare > 590 and not guess([*terms, 1]).ok


def test_zeros_confirm_nothing_until_the_series_has_plainly_ended():
    assert not guess([int(n & (n - 1) == 0) for n in range(60)]).ok
    assert guess([1, 2, 1, *[0] * 20]).series == (1 + a) ** 2


def test_a_relation_that_was_lifted_wrongly_is_not_kept(monkeypatch):
    right = guessing.Candidate.lift

    def wrong(self, terms):
        return {key: c + (key == self.support[-1]) for key, c in right(self, terms).items()}

    monkeypatch.setattr(guessing.Candidate, "lift", wrong)
    assert not guess(CATALAN[:20]).ok


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2, 3],), "at least 4 terms"),
        ((CATALAN[:9], 20), "only through order 8"),
        ((a.exp() / a,), "negative"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        guess(*arguments)


@pytest.mark.parametrize("ending", ["json", "csv", "tex"])
def test_a_saved_guess_holds_its_equation(ending, tmp_path):
    found = guess([1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796, 58786])
    found.save(tmp_path / f"r.{ending}")
    assert ("{g}^{2}" if ending == "tex" else found.lines[0].text) in (tmp_path / f"r.{ending}").read_text()


@pytest.mark.parametrize(
    ("term", "found"),
    [
        (lambda n: 0 if n % 2 else CATALAN[n // 2], True),
        (lambda n: 0 if n % 5 else math.factorial(n // 5), True),
        (lambda n: (1 / a.cos())[n], True),
        (lambda n: 0 if n % 2 else int(sympy.prime(n + 1)), False),
        (lambda n: int(math.isqrt(n) ** 2 == n), False),
    ],
)
def test_no_false_relation_of_a_sparse_series_reaches_the_solver(term, found, monkeypatch):
    tried, solved = [], guessing._solved
    monkeypatch.setattr(guessing, "_solved", lambda *given: tried.append(given) or solved(*given))
    r = guess([term(n) for n in range(50)])
    assert r.ok == found and len(tried) == found + (r.kind == "algebraic")  # and then its recurrence
    assert not found or r.series[70] == term(70)


def test_bell_numbers_by_their_exponential_generating_function():
    r = guess([int(sympy.bell(n)) for n in range(20)])
    assert r.exponential and r.recurrence is None and r.spare >= 5
    assert r.series[40] == solve(r.equation, 40)["g"][40] == int(sympy.bell(40))


@pytest.mark.parametrize(
    ("term", "count", "first_line"),
    [
        (lambda n: int(sympy.fibonacci(n)), 7, "g(n) = g(n - 1) + g(n - 2)"),
        (lambda n: CATALAN[n], 8, "(n + 1)*g(n) = 2*(2*n - 1)*g(n - 1)"),
        (lambda n: int(sympy.subfactorial(n)), 8, "g(n) = (n - 1)*g(n - 1) + (n - 1)*g(n - 2)"),
        (lambda n: 7 if n == 0 else 2**n, 20, "g(n) = 2*g(n - 1)"),
        (apery, 15, "n^3*g(n) = (2*n - 1)*(17*n^2 - 17*n + 5)*g(n - 1) - (n - 1)^3*g(n - 2)"),
    ],
)
def test_recurrences_from_few_terms(term, count, first_line):
    r = guess([term(n) for n in range(count)])
    assert sorted(r.recurrence.split("\n")[0]) == sorted(first_line)  # in any order of the factors
    assert Series(solve(r.recurrence, 60))[:61] == r.series[:61] == [term(n) for n in range(61)]
    assert ("weak evidence" in " ".join(repr(r).split())) == (r.spare < 5)


@pytest.mark.parametrize("terms", [[2, 3, 5, 7, 11, 13, 17, 19], [1, 1, 2, 3, 5, 7, 11, 15], [1, 0, 1, 0, 1]])
def test_few_terms_that_predict_too_little(terms):
    assert not guess(terms).ok
