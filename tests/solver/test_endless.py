"""Endless sums and products are cut only where their formula proves that no later term counts."""

import itertools
import math

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from dsflint import InputError, Series, solve
from dsflint.series import systems
from dsflint.solver.meanings import OnSeries
from dsflint.solver.typed import Typed


def terms(text, n):
    r = solve(text, n)
    assert "Confirmed modulo" in repr(r)
    return Series(r)[: n + 1]


def test_the_totient_comes_back_to_small_values():
    totients = [sum(math.gcd(j, k) == 1 for j in range(k)) for k in range(1, 2 * 24**2 + 1)]
    found = terms("A = Sum_{k>=1} x^phi(k)", 24)
    assert found == [totients.count(n) for n in range(25)] and (found[20], found[24]) == (5, 10)
    assert all(terms("A = Sum_{k>=1} x^phi(k)", n) == found[: n + 1] for n in (7, 12, 18, 23))


def test_terms_that_are_idle_at_first():
    assert terms("A = Product_{k>=1} (1+x^k)^binomial(k,12)", 14) == [1, *[0] * 11, 1, 13, 91]
    assert terms("A = Sum_{k>=0} x^(k^2)*x^(100-20k)", 9) == [1, 2, 0, 0, 2, 0, 0, 0, 0, 2]
    assert terms("A = Sum_{k>=0} x^(k*(k - 300)^2 + 1)", 2) == [0, 2, 0]


@pytest.mark.parametrize(
    "formula",
    [
        "Sum_{k=1..N} x^sigma(k)",
        "Sum_{k=1..N} x^(k*tau(k) + mu(k))",
        "Sum_{k=1..N} (2x)^(k!)/k",
        "Sum_{k=0..N} x^(3^k - 2^k)",
        "Sum_{k=1..N} x^binomial(2k, k)",
        "Sum_{k=0..N} x^floor(k^2/(k + 1))",
        "Sum_{k=0..N} x^(2k + (-1)^k)",
        "Sum_{k=0..N} binomial(3, k)",
        "Sum_{m=-N..N} Sum_{n=-N..N} x^(m^2 + m*n + n^2)",
        "Sum_{m=1..N} Sum_{n=m..N} x^n",
        "Sum_{n=0..N} Sum_{k=0..n} x^(k^2 + (n - k)^2)",
        "Sum_{n=0..N} Product_{k=1..n} (1 - (1 - x)^k)",
        "Sum_{n=0..N} Product_{k=1..n} x^(n - k)",
        "Sum_{n=0..N} x^(n^2)/Product_{k=1..n} (1 - x^k)",
        "Sum_{n=1..N} x^(Sum_{d|n} d)",
        "Sum_{n=1..N} x^n/(n + c + x)",
        "Sum_{n=1..N} x^n/(1 + (1 + A)^n)",
        "Sum_{n=1..N} x^(2n)/((1 + x)^n - 1)",
        "Sum_{n=1..N} (1 - cos(x^n))/x^n",
        "Sum_{n=1..N} ((1 - sqrt(1 - 4x))/(2x) - 1)^n",
        "Sum_{n=1..N} (1/(1 - x - x^n) - 1/(1 - x))",
        "Product_{n=1..N} (1 + x + x^n)/(1 + x)",
        "Product_{n=1..N} (n + x^n)/n",
        "Product_{n=1..N} (1 - x^n)^(-mu(n)/n)",
        "1 + x*Product_{n=1..N} A(x^n)",
    ],
)
def test_an_endless_sum_agrees_with_a_long_finite_one(formula):
    finite = formula.replace("N", "3" if "!" in formula else "8")
    assert terms("A = " + formula.replace("N", "oo"), 5) == terms("A = " + finite, 5)


@pytest.mark.parametrize(
    "formula",
    [
        "Sum_{k>=1} x^tau(k)",
        "Sum_{k>=1} x^(k*(10^6 - k))",
        "Sum_{k>=1} x^(2 + k*(1 + (-1)^k))",
        "Sum_{k>=1} x^(2 + k*mu(k)^2)",
        "Sum_{k>=1} (x^k + binomial(k, 500)*x)",
        "Product_{k>=1} (1 + x^k + x*floor(k/1000))",
        "Sum_{k>=1} Sum_{j=0..k} x^(2 + j*(k - j))",
        "Sum_{k>=1} x^k/((1 + x^k)^(1/2) - 1)",
    ],
)
def test_late_terms_that_count_are_refused(formula):
    with pytest.raises(InputError, match="do not start ever later, as far as its formula shows"):
        solve("A = " + formula, 5)


def grown(leaves, *forms):
    def joined(inner):
        return st.builds(str.format, st.sampled_from(forms), inner, inner)

    return st.recursive(st.sampled_from(leaves), joined, max_leaves=4)


NUMBERS = grown(
    ["k", "1", "3", "phi(k)", "sigma(k)", "tau(k)", "mu(k)", "(-1)^k", "(k - 7)^2",
     "binomial(k, 3)", "floor(3^k/2^k)"],
    "({} + {})", "({} - {})", "({}*{})", "floor({}/2)", "(Sum_{{d|k}} d*{})",
)  # fmt: skip
TERMS = st.one_of(
    NUMBERS.map("x^({})".format), NUMBERS.map("(x^k + {})".format), st.just("x"), st.just("x^k")
)
FORMS = [
    "{}*{}", "{} - {}", "{}/{}", "x^k/({} + {})", "({} - {})'", "1/(1 - x - x*{}) - 1/(1 - x - x*{})",
    "Sum_{{j=1..k}} x^(j*(k - j))*{}", "{}*Product_{{j=2..k}} (x^(j - 2) - x^k)", "(1 - cos(x^k))*{}",
    "compose(1/(1 - x), x^k)*{} - {}",
]  # fmt: skip


@settings(max_examples=120, deadline=None, derandomize=True)
@given(st.sampled_from(FORMS), TERMS, TERMS)
def test_no_term_starts_before_its_bound(form, one, other):
    text = "Sum_{k>=1} (" + form.format(one, other) + ")"
    meaning = OnSeries("x")
    try:
        tree = Typed("A = " + text, "x").equations["A"].sides[1]
        tail = meaning.tail(tree, {})
        stop = tail.stop(6)
    except InputError:
        return
    for k in itertools.chain(range(1, 5), range(stop, min(stop + 5, 14))):
        bound = 6 if k >= stop else tail.start(k, 6)
        try:
            term = meaning.value(tree.args[0], {"k": fmpq(k)})
            low = systems.lowest_order(term)
            early = systems.terms(term, low, min(bound, low + 40)) if bound is not None else []
        except InputError:
            continue
        assert not any(early), (text, k)
