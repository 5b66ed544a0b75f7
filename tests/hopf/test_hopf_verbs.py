"""Feynman rules, BPHZ, and the verbs trees, bphz and hopf."""

import csv
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
import sympy
from flint import fmpq, fmpq_poly
from IPython.core.error import UsageError

import dsflint
from dsflint import InputError, Series, Theory, scalar, yukawa
from dsflint.hopf import Element, Tree, X, antipode, b_minus, bphz, brackets, convolve, coproduct, cuts, proof
from dsflint.hopf.decorations import Decorations
from dsflint.theory.hopf import trees

THEORIES = [
    scalar,
    yukawa,
    Theory("D*(D+2)", s=1),
    Theory("D*(D+1/2)*(3-D)", s="1/3"),
    Theory("-2*D*(D^2+1)", s="-5/2"),
    Theory("D*(D+3)", s=0),
    Theory("3*D", s=-1),
]
each_theory = pytest.mark.parametrize("theory", THEORIES, ids=repr)


def test_shares_at_three_and_four_loops(reference):
    for theory, name in ((scalar, "scalar"), (yukawa, "yukawa")):
        assert {str(t): share for t, share in theory.trees(4).items()} == reference["computed"][
            f"{name}_trees_4"
        ]
        for n, (rainbow, chain) in enumerate(
            zip(reference["paper"][f"{name}_rainbow"], reference["paper"][f"{name}_chain"], strict=True),
            start=1,
        ):
            r = theory.trees(n)
            assert (r["[" * n + "]" * n], r[f"[{'[]' * (n - 1)}]"]) == (rainbow, chain)
    assert scalar.trees(4)["[[[]][]]"] == scalar.trees(4)[Tree([[], [[]]])] == 7190


def test_all_trees_to_12_loops(reference):
    assert [yukawa.trees(n).total for n in range(1, 13)] == reference["oeis"]["A000699_yukawa"]
    assert [scalar.trees(n).total for n in range(1, 13)] == scalar.series(12)[1:]


@each_theory
def test_shares_sum_to_the_series(theory):
    assert [theory.trees(n).total for n in range(1, 9)] == theory.series(8)[1:]
    assert all(theory.trees(t).total == share for t, share in theory.trees(6).items())


@each_theory
def test_amplitudes_solve_the_differential_equation(theory):
    r = theory.trees(6)
    for t in r:
        f, total = r.amplitude(t).to_fmpq_poly(), 0
        assert f[0] == 0
        for p in theory._system.kernel.coefficients:
            total, f = total + p * f, f.derivative()
        assert total == math.prod(r.amplitude(child).to_fmpq_poly() for child in b_minus(t).trees)


@each_theory
def test_bphz_against_the_differential_equation_tree_by_tree(theory):
    for n in range(1, 8):
        r = theory.trees(n)
        for t in r:
            assert theory.bphz(t).renormalised.to_fmpq_poly() == r.amplitude(t).to_fmpq_poly()


@each_theory
def test_bphz_of_x_is_the_weighted_sum_over_trees(theory):
    whole = theory.bphz(5, order=2)
    for name in ("bare", "counterterm", "renormalised"):
        parts = (w * getattr(theory.bphz(t, order=2), name) for t, w in X(5, theory._system.kernel.s).items())
        assert getattr(whole, name)[-5:3] == sum(parts, Series())[-5:3]
    assert whole.bare.precision == 3


def test_counterterms_are_phi_of_the_antipode():
    def phi(forest):
        epsilon = Series([0, 1])
        factors = (phi(b_minus(t)) / (-t.degree * epsilon * (2 - t.degree * epsilon)) for t in forest.trees)
        return math.prod(factors, start=Series([1]))

    for t in trees(5):
        r = yukawa.bphz(t, order=1)
        assert r.bare[-6:2] == phi(t)[-6:2]
        assert r.counterterm[-6:2] == sum(c * phi(f) for f, c in antipode(t).items())[-6:2]


@pytest.mark.parametrize("theory", [scalar, yukawa], ids=["scalar", "yukawa"])
def test_dimensional_regularisation_gives_the_same_amplitudes(theory):
    """The one-loop integrals in d − 2ε dimensions, from Γ functions. P is not used."""
    mp = mpmath.mp.clone()
    mp.dps = 200
    epsilon, log = mp.mpf(10) ** -25, mp.mpf(3) / 7
    half = (3 if theory is scalar else 2) - epsilon

    def bubble(alpha):
        return mp.fprod(mp.gamma(half - x) * mp.rgamma(x) for x in (alpha, 1, 2 * half - alpha - 1))

    def phi(forest):
        total = mp.one
        for t in forest.trees:
            alpha = 1 + (t.degree - 1) * epsilon
            total *= phi(b_minus(t)) * (
                bubble(alpha) if theory is scalar else -(bubble(alpha) + bubble(alpha - 1)) / 2
            )
        return total

    renormalised = convolve(
        lambda f: sum(int(c) * phi(g) for g, c in antipode(f).items()),
        lambda f: phi(f) * mp.exp(-epsilon * log * f.degree),
    )
    r = theory.trees(4)
    for t in r:
        exact = r.amplitude(t).to_fmpq_poly()(fmpq(3, 7))
        assert abs(renormalised(t) * int(exact.q) / int(exact.p) - 1) < 1e-20


def test_bphz_reaches_the_papers_30_loops(reference):
    for theory, name in ((scalar, "scalar"), (yukawa, "yukawa")):
        found = bphz.loop_series(theory._system, 30)[0][1:]
        assert found[-1] == int(reference["paper"][f"{name}_G30"])


@each_theory
def test_bphz_coefficients_for_any_theory(theory):
    assert bphz.loop_series(theory._system, 12)[0][1:] == theory.series(12)[1:]
    assert bphz.loop_series(theory._system, 1)[0][1:] == [1]


def test_sigma_by_order(reference):
    for n, expected in enumerate(reference["computed"]["scalar_sigma_by_order"], start=1):
        assert scalar.bphz(n).renormalised.to_sympy().removeO() == sympy.sympify(expected)


def test_a_missing_subtraction_leaves_a_pole():
    parts = bphz.Regularised(Decorations(scalar._system), 4).tree_parts("[[][]]")
    with pytest.raises(ArithmeticError, match="pole"):
        bphz.renormalised([parts[0] + parts[1], fmpq_poly(), *parts[2:]])


@each_theory
def test_the_proof_holds(theory):
    report = theory.hopf(6)
    assert report.ok and {"Prop. 1", "(65)", "(67)", "Prop. 2", "(68)"} <= {claim.label for claim in report}
    assert all(int(claim.details[0].split()[0]) >= 6 for claim in report)


def a_proof(change=0, phi=None):
    x = [Element(0), X(1), X(2), X(3), X(4) + change, X(5)]
    return proof.Proof(
        Decorations(scalar._system),
        x,
        phi or bphz.Regularised(Decorations(scalar._system), 5),
    )


def failures(steps):
    return [claim.label for claim in proof.conclude(steps) if not claim.ok]


def test_the_parts_are_the_convolution():
    x = X(2) * X(3) + X(4)
    for n in range(4):
        expected = convolve(antipode, lambda f, n=n: f.degree**n * f)(x)
        assert proof.s_star_y(proof.split_by_trunk(coproduct(x)._terms), n) == expected


def test_a_wrong_weight_fails():
    assert failures(a_proof()) == []
    wrong = a_proof(change=Tree("[[][[]]]"))  # 3, as for Connes and Moscovici
    assert failures(wrong) == ["(63)", "ΔX", "Prop. 1", "Prop. 1", "Prop. 2", "(60)"]
    assert "fails at k = 4" in repr(proof.conclude(wrong))


def test_a_wrong_character_fails():
    right = bphz.Regularised(Decorations(scalar._system), 5)
    assert "(65)" in failures(a_proof(phi=lambda forest: right(forest) * 2 ** forest.count("[[]]")))
    assert failures(a_proof(phi=bphz.Regularised(Decorations(yukawa._system), 5))) == ["(60)"]


def test_a_wrong_antipode_fails(monkeypatch):
    right = cuts.antipode
    monkeypatch.setattr(cuts, "antipode", lambda forest: {f: abs(c) for f, c in right(forest).items()})
    assert "(67)" in failures(a_proof())


def test_a_wrong_recursion_fails():
    steps = a_proof()
    steps.places = lambda j: 2 * j
    assert failures(steps) == ["Prop. 1", "Prop. 1", "Prop. 2", "(68)"]


def test_weights_need_no_theory():
    r = trees(4)
    assert dict(r.items()) == dict(X(4).items()) and r.total == 5 and len(r) == 4
    assert "[[[]][]]" in r and "[]" not in r
    assert trees("[[[]][]]").total == r.weight("[[][[]]]") == scalar.trees(4).weight("[[][[]]]") == 2
    assert trees(3, s="1/2")["[[][]]"] == fmpq(3, 8)


def test_the_table(ipython, monkeypatch, tmp_path):
    monkeypatch.setenv("COLUMNS", "80")
    r = ipython.run_line_magic("ds", f"scalar trees 4 out={tmp_path / 't.csv'}")
    rows = [line.split() for line in repr(r).splitlines() if line.startswith("●")]
    assert rows[0] == ["●─●─●─●", "[[[[]]]]", "1", "4711", "rainbow"]
    assert rows[-1] == ["●─●", "[[][][]]", "1", "3450", "chain"]
    assert "G_4 = 20241" in repr(r) and r._repr_html_().count("<svg") == 4
    assert list(csv.reader((tmp_path / "t.csv").read_text().splitlines()))[3] == ["[[][[]]]", "2", "7190", ""]
    assert ipython.run_line_magic("ds", 'yukawa trees "[[[]] []]"').total == 10
    assert "Σ([[]]) = -1/8*L + 1/8*L^2" in repr(ipython.run_line_magic("ds", "yukawa bphz [[]]"))
    assert ipython.run_line_magic("ds", '"D*(D+1)" s=-3 hopf 4').ok
    with pytest.raises(UsageError, match=r"column 1: this \[ is not closed"):
        ipython.run_line_magic("ds", 'scalar trees "[[]"')


@pytest.mark.parametrize(
    "make",
    [
        lambda: trees(12),
        lambda: scalar.trees(6),
        lambda: scalar.trees(9),
        lambda: scalar.trees(12),
        lambda: scalar.bphz(20),
        lambda: scalar.bphz("[[][[]]]"),
        lambda: THEORIES[3].hopf(4),
    ],
)
def test_results_display_pickle_and_save(make, monkeypatch, tmp_path):
    monkeypatch.setenv("COLUMNS", "80")
    r = make()
    assert max(map(len, repr(r).splitlines())) < 80
    assert len(r._repr_html_()) < 100_000 and len(r._repr_latex_()) < 100_000
    assert repr(pickle.loads(pickle.dumps(r))) == repr(r)
    r.save(tmp_path / "r.csv")
    assert len((tmp_path / "r.csv").read_text().splitlines()) == 1 + r._whole_page().table.length


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: scalar.trees(40), "11,703,780,079,612,453 rooted trees with 40 nodes"),
        (lambda: trees(18), "1,721,159 rooted trees"),
        (lambda: trees(10**9), r"about 10\^470,6"),
        (lambda: scalar.hopf(20), "12,826,228 rooted trees"),
        (lambda: scalar.hopf(1), "at least 2"),
        (lambda: scalar.trees("2.5"), "whole number"),
        (lambda: scalar.trees("(())"), "column 1"),
        (lambda: scalar.trees(X(3)), "written in brackets"),
        (lambda: scalar.trees(4)["[[]]"], "has the trees with 4 nodes"),
        (lambda: scalar.trees("[[][]]")["[[[]]]"], "alone"),
        (lambda: scalar.trees(4)[4], "written in brackets"),
        (lambda: scalar.bphz(500), "hours"),
        (lambda: scalar.bphz(3, order=-1), "order must be"),
        (lambda: bphz.loop_series(scalar._system, 10**9), "hours"),
        (lambda: Theory("D*(D+1e2000)").trees(17), "GB"),
        (lambda: Theory("D*(D+1e2000)").trees("[" * 100 + "]" * 100), "hours"),
    ],
)
def test_mistakes(mistake, message):
    brackets.level.cache_clear()
    with pytest.raises(InputError, match=message):
        mistake()
    assert brackets.level.cache_info().currsize <= 4  # nothing large was listed first


def test_two_threads_share_the_tables():
    dsflint.clear_cache()
    with ThreadPoolExecutor(2) as pool:
        totals = list(pool.map(lambda n: scalar.trees(n).total, [10, 10, 9, 8]))
    assert totals == [scalar.series(10)[n] for n in (10, 10, 9, 8)]
