"""A theory with parameters gives, at any values, what the theory with those numbers gives."""

import pickle
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from IPython.core.error import UsageError

import dsflint
from dsflint import InputError, Theory, a, parameter, yukawa
from dsflint.physics.perturbative import by_orders

FAMILY = Theory("D*(c + p*D + D^2)", s="2*t - 1")
numbers = st.fractions(-9, 9, max_denominator=5)


@pytest.fixture(scope="module")
def results():
    return {verb: getattr(FAMILY, verb)(5) for verb in ("series", "rainbow", "chain", "logs", "trees")}


@settings(max_examples=12)
@given(numbers.filter(bool), numbers, numbers)
def test_values_commute_with_solving(results, c, p, t):
    values = {"c": c, "p": p, "t": t}
    plain = Theory(f"D*(({c}) + ({p})*D + D^2)", s=2 * t - 1)
    assert FAMILY.subs(values) == FAMILY.subs(c=c).subs(p=p, t=t) == plain
    for verb in "series", "rainbow", "chain":
        found, expected = results[verb].subs(values), getattr(plain, verb)(5)
        assert found[:] == expected[:]
        assert found.gamma[:8] == expected.gamma[:8]
    assert [h[:] for h in results["logs"].subs(c=c).subs(p=p, t=t)] == [h[:] for h in plain.logs(5)]
    assert dict(results["trees"].subs(values).items()) == dict(plain.trees(5).items())


@pytest.mark.parametrize(("k", "value"), [(None, 1), ("c", 5)])
def test_the_parametric_solution(k, value):
    r = Theory("D*(D+1)*(D+c)*p", s=-3).asymptotic(4, k=k).subs(c=5, p=2)
    expected = Theory("D*(D+1)*(D+5)*2", s=-3).asymptotic(4, k=value)
    assert (r.k, r.A[:], r.B[:]) == (value, expected.A[:], expected.B[:])


def test_the_exponent(ipython):
    s = sympy.Symbol("s")
    r = ipython.run_line_magic("ds", '"D*(D+2)" 4 s=s')
    assert [sympy.factor(sympy.sympify(c)) for c in r[1:4]] == [1, -1 - s, (1 + s) * (2 + 3 * s)]
    assert "at a random point" in repr(r)
    assert Theory("D*(D+2)", s=s + 1) == Theory("D*(D+2)", s=parameter("s") + 1) == Theory("D*(D+2)", s="1+s")
    assert dsflint.trees(4, s="s").subs(s=-2).total == 5


def test_the_verbs_agree(results):
    assert results["trees"].total == results["series"][5] == FAMILY.series(5, form="logs")[5]
    assert results["trees"]["[[[[[]]]]]"] == results["rainbow"][5]
    assert results["trees"]["[[][][][]]"] == results["chain"][5]
    assert results["trees"].amplitude("[]") == dsflint.Series([0, 1 / parameter("c")], var="L")


@pytest.mark.parametrize("verb", ["duality", "check"])
def test_the_checks_can_fail(verb, results):
    wrong = results["series"].gamma + parameter("p") * a**5
    assert getattr(FAMILY, verb)(5).ok
    assert getattr(FAMILY, verb)(4, gamma=wrong).ok
    assert not getattr(FAMILY, verb)(5, gamma=wrong).ok


def test_a_wrong_double_series_is_not_confirmed(monkeypatch):
    right = by_orders.flattened

    def wrong(*arguments):
        (row,) = right(*arguments)
        return [[*row[:-1], row[-1] + parameter("p")]]

    monkeypatch.setattr(by_orders, "flattened", wrong)
    with pytest.raises(ArithmeticError):
        FAMILY.logs(3)


def test_storage(results, tmp_path):
    for x in FAMILY, *results.values():
        assert repr(pickle.loads(pickle.dumps(x))) == repr(x)
    assert eval(repr(FAMILY)) == FAMILY
    r = results["series"]
    r.save(tmp_path / "r.json")
    assert dsflint.load(tmp_path / "r.json").gamma[:6] == r.gamma[:6]
    assert pickle.loads(pickle.dumps(r)).subs(c=1, p=2, t=3)[:] == r.subs(c=1, p=2, t=3)[:]


def test_a_value_on_the_line(ipython):
    assert ipython.run_line_magic("ds", '"D*(D+c)" value a=1 c=2').value == yukawa.value(a=1).value
    assert ipython.run_line_magic("ds", '"D*(D+k)" 4 k=2').gamma[:5] == yukawa.series(4).gamma[:5]
    assert Theory("D*(D+c)").subs(c="2*b").subs(b=Fraction(1)) == yukawa


@pytest.mark.parametrize(
    "line",
    [
        *("value a=1", "propagator a=1 L=1", "resum a=1", "growth", "guess", "plot borel", "plot gamma"),
        *(
            "asymptotic s=c",
            "derive",
            "5 digits=9",
            "duality a=1",
            "transseries",
        ),
    ],
)
def test_a_verb_that_needs_numbers(ipython, line):
    with pytest.raises(UsageError, match="parameter c needs a value"):
        ipython.run_line_magic("ds", f'"D*(D+1)*(D+c)" {line}')


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: FAMILY.subs(c=0), "at c = 0 has no simple zero"),
        (lambda: FAMILY.series(2).subs(c=0), "at c = 0 the denominator"),
        (lambda: FAMILY.logs(2).subs(c=0), "at c = 0 the denominator c"),
        (lambda: Theory("D*(D+1/(c-1))").subs(c=1), "at c = 1 the denominator"),
        (lambda: FAMILY.subs(z=1), "unknown parameter 'z'"),
        (lambda: yukawa.series(2).subs(c=1), "no parameter c"),
        (lambda: Theory("x*(x+u)"), "u or x could be the variable"),
        (lambda: Theory("D*(D+a)"), "a is the coupling"),
        (lambda: Theory("D", s="D"), "s is a constant"),
        (lambda: Theory("D", s="sqrt(2)"), "must be rational in parameters"),
    ],
)
def test_refusals(job, message):
    with pytest.raises(InputError, match=message):
        job()


def test_a_parameter_with_the_name_of_an_option(ipython):
    for line in '"D*(D+g)" value g=3', '"D*(D+n)" n=3', '"D*(D+k)" asymptotic k=2':
        with pytest.raises(UsageError, match="could be the parameter or the option"):
            ipython.run_line_magic("ds", line)
    assert ipython.run_line_magic("ds", '"D*(D+k)" 4 k=2')[4] == yukawa.series(4)[4]
