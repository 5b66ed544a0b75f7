"""The series of sections 1 to 2.5, each by routes that are independent of one another."""

import math
import pickle
from fractions import Fraction

import pytest
import sympy
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from IPython.core.error import UsageError

import dsflint
from dsflint import InputError, PrecisionError, Theory, a, scalar, yukawa
from dsflint.series.graph.nodes import Product, Scaled
from dsflint.series.graph.walks import operands, postorder
from dsflint.the_paper import parametric

SCALAR_FORMS = [
    *({"form": form} for form in ("chain", "operator", "ode", "logs")),
    *({"form": "parametric", "k": k} for k in (1, 2, 3)),
]
YUKAWA_FORMS = [{"form": form} for form in ("conv", "operator", "parametric", "logs")]
small = st.fractions(-4, 4, max_denominator=3)


def rational(c):
    return sympy.Rational(int(c.numerator), int(c.denominator))


@pytest.mark.parametrize("options", SCALAR_FORMS, ids=str)
def test_scalar_forms(options, reference):
    r = scalar.series(60, **options)
    assert r[1:11] == reference["oeis"]["A051862_scalar"]
    assert str(r[30]) == reference["paper"]["scalar_G30"]
    assert r[1:] == scalar.series(60)[1:]
    assert r.gamma[:3] == [0, fmpq(-1, 6), fmpq(11, 216)]
    assert scalar.series(20, mod=101, **options)[1:] == [g % 101 for g in r[1:21]]
    assert scalar.series(1, **options)[1:] == [1]


@pytest.mark.parametrize("options", YUKAWA_FORMS, ids=str)
def test_yukawa_forms(options, reference):
    r = yukawa.series(60, **options)
    assert r[1:13] == reference["oeis"]["A000699_yukawa"]
    assert str(r[30]) == reference["paper"]["yukawa_G30"]
    assert r[1:] == yukawa.series(60)[1:]


@pytest.mark.parametrize("form", ["chain", "operator", "ode", "parametric"])
def test_table_1(form, reference):
    assert str(scalar.series(500, form=form)[500]) == reference["paper"]["scalar_G500"]


@pytest.mark.parametrize("form", ["operator", "parametric", "logs", "bphz"])
def test_other_exponents(form, reference):
    assert Theory("D*(D+2)", s=1).series(9, form=form)[1:] == reference["oeis"]["A177384_yukawa_kernel_s_1"]
    theory = Theory("D*(D+1)*(D+2)*(D+3)", s=-3)
    assert theory.series(5, form=form)[1:] == reference["computed"]["scalar_kernel_s_minus_3"]


@settings(max_examples=25)
@given(small.filter(bool), small.filter(bool), small, small.filter(bool))
def test_forms_agree_on_any_theory(k, c, b, s):
    theory = Theory(f"D*(D+({k}))*(({c})+({b})*D^2)", s=s)
    expected = theory.series(8)[1:]
    assert theory.series(8, form="logs")[1:] == expected
    assert theory.series(8, form="parametric", k=k)[1:] == expected
    rainbow, chain = theory.rainbow(3), theory.chain(3)
    assert [rainbow[1], rainbow[2], rainbow[3] + chain[3]] == expected[:3]
    assert chain[1:3] == expected[:2]


@pytest.mark.parametrize("k", [1, 2, 3])
def test_scalar_asymptotic(k, reference):
    big_a, big_b = (reference["computed"][f"{name}_k{k}"] for name in "AB")
    r = scalar.asymptotic(len(big_a), k=k)
    assert (r.A[1:], r.B[1:], r.k) == (big_a, big_b, k)
    assert scalar.asymptotic(len(big_b), k=k, mod=97).B[1:] == [b % 97 for b in big_b]


def test_yukawa_asymptotic():
    r = yukawa.asymptotic(40)
    assert r.A[1:] == [math.prod(range(1, 2 * n, 2)) for n in range(1, 41)]
    assert not any(r.B)


def test_asymptotic_is_the_same_on_both_evaluators():
    slow, fast = (scalar.asymptotic(150, k=2, evaluator=name) for name in ("flint", "fast"))
    assert (slow.A, slow.B) == (fast.A, fast.B)


@pytest.mark.parametrize("k", [1, 2, 3])
def test_asymptotic_takes_four_products_over_the_integers(k):
    solved = parametric.solve(parametric.Parametrisation.of(scalar._system.kernel, k))
    nodes = postorder([h._node for h in solved], operands)
    assert sum(isinstance(x, Product) for x in nodes) <= 4
    assert all(x.ratio == 1 for x in nodes if isinstance(x, Scaled))  # no larger numbers than A_n and B_n


def test_logs_against_reference(reference):
    r, log = scalar.logs(3), sympy.Symbol("L")
    for n, text in enumerate(reference["computed"]["scalar_sigma_by_order"], start=1):
        assert sum(rational(r[n, k]) * log**k for k in range(n + 3)) == sympy.sympify(text)
    assert r[2][:3] == [0, fmpq(-11, 216), fmpq(1, 72)]
    assert len(list(r)) == 3
    with pytest.raises(PrecisionError, match="n = 4"):
        r[4, 1]
    with pytest.raises(InputError, match=r"r\[n, k\]"):
        r[1:2]


@pytest.mark.parametrize(("theory", "slope"), [(scalar, 6), (yukawa, 2)])
def test_leading_logs_sum_to_a_square_root(theory, slope):
    r = theory.logs(25)
    assert [r[n, n] for n in range(1, 26)] == (1 - (1 - 2 * a / slope).sqrt())[1:26]


def test_logs_saves_numbers(tmp_path):
    scalar.logs(2).save(tmp_path / "c.csv")
    assert (tmp_path / "c.csv").read_text().split() == ['n,k,"C(n,k)"', "1,1,1/6", "2,1,-11/216", "2,2,1/72"]


def test_rainbow_and_chain(reference):
    for name in ("rainbow", "chain"):
        assert getattr(scalar, name)(6)[1:] == reference["computed"][f"scalar_{name}"]
        assert getattr(yukawa, name)(4)[1:] == reference["paper"][f"yukawa_{name}"]
        assert "20241" in repr(getattr(scalar, name)(4))
    assert yukawa.rainbow(40).gamma[:41] == (1 - (1 + a).sqrt())[:41]  # (24)
    assert scalar.rainbow(40).gamma[:41] == ((3 - (5 + 4 * (1 + a).sqrt()).sqrt()) / 2)[:41]  # (25)
    assert yukawa.chain(40)[1:] == [math.factorial(n) for n in range(40)]


@pytest.mark.parametrize("s", [-2, -1, 0, 2, Fraction(-1, 2)])
def test_rainbow_and_chain_are_shares_of_trees(s):
    theory = Theory("D*(2*D+1)*(D-3)/5", s=s)
    trees = theory.trees(5)
    assert theory.rainbow(5)[5] == trees["[[[[[]]]]]"]
    assert theory.chain(5)[5] == trees["[[][][][]]"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("scalar asymptotic k=4", "factor D \\+ k .* use k=1 or 2 or 3"),
        ("scalar asymptotic k=0", "k ≠ 0"),
        ("scalar asymptotic k=one", "k must be a rational"),
        ("yukawa asymptotic k=1", "use k=2"),
        ('"D*(D^2+1)" asymptotic', "has none"),
        ('"D*(D+1)" asymptotic s=0', "does not run"),
        ("scalar asymptotic 0", "at least 1"),
        ("scalar 5 form=parametric k=4", "use k=1 or 2 or 3"),
        ("scalar 5 k=2", "needs form=parametric"),
        ("yukawa 5 form=ode", "scalar theory alone"),
        ("scalar 5 form=conv", "yukawa theory alone"),
        ("scalar 5 form=log", "did you mean 'logs'"),
        ("scalar 400 form=logs mod=10", "must be a prime"),
        ("scalar 5 form=logs checkpoint=x", "one piece"),
        ("scalar 1e5 form=parametric", "hours"),
        ("scalar logs 5000", "hours"),
        ("scalar logs 1e400", "hours"),
        ("scalar rainbow -1", "at least 1"),
        ("scalar chain 1/2", "whole number"),
    ],
)
def test_refusals(ipython, line, message):
    with pytest.raises(UsageError, match=message):
        ipython.run_line_magic("ds", line)


@pytest.mark.parametrize("verb", ["asymptotic", "logs", "rainbow", "chain", "duality", "check"])
def test_results_display_pickle_and_save(verb, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    r = getattr(scalar, verb)(40)
    assert max(map(len, repr(r).splitlines())) <= 80
    assert len(repr(r)) < 10_000
    assert r._repr_latex_().count("{") == r._repr_latex_().count("}")
    assert repr(pickle.loads(pickle.dumps(r))) == repr(r)
    r.save(tmp_path / "r.json")
    assert "scalar" in repr(dsflint.load(tmp_path / "r.json"))
