"""check, duality and derive: they hold, and they fail when they are fed something wrong."""

import flint
import pytest
import sympy
from flint import fmpq, fmpq_poly, fmpq_series
from hypothesis import given, settings
from hypothesis import strategies as st
from IPython.core.error import UsageError

from dsflint import InputError, Series, Theory, a, load, scalar, yukawa
from dsflint.physics.perturbative import double
from dsflint.the_paper import check, derive, equations, flint_series, parametric
from dsflint.the_paper.calculus import d

small = st.fractions(-4, 4, max_denominator=3)


def failures(report):
    return {claim.label: claim.details[0] for claim in report if not claim.ok}


def test_check_covers_the_identities_of_both_theories():
    reports = scalar.check(40), yukawa.check(40)
    assert all(reports)
    numbers = {int(claim.label[1:].split(")")[0]) for report in reports for claim in report}
    assert numbers == {3, 5, 14, 18, 20, 33, 39, 44, 45, *range(48, 58), 60}
    assert {claim.details[0] for claim in reports[0]} == {"through a^40", "through x^40"}


@pytest.mark.parametrize(
    ("theory", "verb", "labels"),
    [
        (scalar, "check", {"(18)", "(20)", "(48)", "(51) k=2", "(51) k=3", "(52)", "(53)", "(60)"}),
        (yukawa, "check", {"(3)", "(5)", "(14)", "(20)", "(39)", "(60)"}),
        (scalar, "duality", {"Theorem 1", "(61), (62)", "(60)", "(59), (60)"}),
        (yukawa, "duality", {"Theorem 1", "(61), (62)", "(60)", "(59), (60)"}),
    ],
)
@pytest.mark.parametrize("order", [1, 2, 17])
def test_a_wrong_term_is_found_at_its_order(theory, verb, labels, order):
    run, wrong = getattr(theory, verb), theory.series(5).gamma + a**order
    for n in (order, 20):
        found = failures(run(n, gamma=wrong))
        assert set(found) == labels
        assert all(finding.startswith(f"at a^{order}:") for finding in found.values())
    assert order == 1 or run(order - 1, gamma=wrong).ok


def test_the_failing_term_is_given():
    found = failures(scalar.check(20, gamma=scalar.series(5).gamma + a**17 / 5))
    assert found["(53)"] == "at a^17: left - right = 6/5"


def test_the_magic_takes_an_expression(ipython):
    ipython.run_cell(
        "import dsflint\nr = %ds scalar 30\nc = %ds scalar check 30 gamma=r.gamma + dsflint.a**17"
    )
    assert "at a^17" in repr(ipython.user_ns["c"])
    assert ipython.run_line_magic("ds", "scalar check 30 gamma=r").ok


def test_gamma_as_a_list_an_expression_or_a_saved_table(tmp_path):
    x = sympy.Symbol("a")
    yukawa.series(2).save(tmp_path / "g.json")
    for h in [0, fmpq(-1, 2), fmpq(1, 8)], -x / 2 + x**2 / 8, load(tmp_path / "g.json"):
        assert yukawa.check(2, gamma=h).ok
        assert not scalar.check(2, gamma=h).ok


def test_series_that_are_not_the_solution():
    assert not scalar.duality(3, gamma=scalar.rainbow(3).gamma)
    assert scalar.duality(2, gamma=scalar.rainbow(3).gamma)
    for h in Series(), a**2:
        assert "at a^1" in failures(scalar.duality(4, gamma=h))["(61), (62)"]
        assert "at a^1" in failures(scalar.check(4, gamma=h))["(48)"]


@settings(max_examples=20)
@given(small.filter(bool), small.filter(bool), small, small)
def test_any_theory(k, c, b, s):
    theory = Theory(f"D*(D+({k}))*(({c})+({b})*D)", s=s)
    wrong = theory.series(7).gamma + a**6
    for run in theory.check, theory.duality:
        assert run(7).ok
        assert {finding[:7] for finding in failures(run(7, gamma=wrong)).values()} == {"at a^6:"}


def test_wrong_a_n_and_b_n_are_found(monkeypatch):
    def wrong(chosen):
        big_a, big_b = parametric.solve(chosen)
        return big_a + a**9, big_b + a**7 if chosen.kernel == scalar._system.kernel else big_b

    monkeypatch.setattr(parametric, "remembered", wrong)
    found = failures(scalar.check(9))
    assert [found[label][:6] for label in ("(44)", "(45)", "(48)")] == ["at x^8", "at x^7", "at a^9"]
    assert failures(yukawa.check(9))["(33)"].startswith("at x^9")


def test_a_wrong_high_power_of_the_logarithm_is_found(monkeypatch):
    right = double.green_functions

    def wrong(system, n, *rest):
        (green,) = right(system, n, *rest)
        return [[*green[:-1], green[-1] - fmpq_poly([0, 1]) ** n]]

    monkeypatch.setattr(double, "green_functions", wrong)
    found = failures(scalar.duality(9))
    assert set(found) == {"Theorem 1", "(61), (62)", "(59)", "(59), (60)"}
    assert found["(59), (60)"] == "at a^9: left - right = -L^9"


def test_identities_in_l_say_where_they_stop(monkeypatch):
    monkeypatch.setattr(check, "MOST_DOUBLE", 5)
    report = yukawa.check(8)
    findings = {claim.label: claim.details[0] for claim in report}
    assert (findings["(20)"], findings["(39)"]) == ("through a^5", "through a^8")
    assert "stop at a^5" in repr(report)


def test_long_compositions_agree_with_flint(monkeypatch):
    monkeypatch.setattr(flint_series, "MOST_COMPOSED_BITS", 0)
    with flint_series.precision(30):
        f, g = fmpq_series([fmpq(n * n - 7, n + 1) for n in range(30)]), fmpq_series([0, 2, fmpq(-1, 3), 5])
        assert flint_series.compose(f, g).coeffs() == f(g).coeffs()


def test_the_users_cap_is_neither_used_nor_changed(monkeypatch):
    monkeypatch.setattr(flint.ctx, "cap", 3)
    assert not scalar.check(20, gamma=scalar.series(5).gamma + a**17)
    assert scalar.duality(12).ok
    assert flint.ctx.cap == 3
    monkeypatch.undo()


def test_duality_shows_both_sides_and_takes_a_coupling():
    report = yukawa.duality(5, g=30, digits=15)
    assert report.ok
    assert list(report)[-1].details == ("to 15 digits",)
    assert repr(report).count("= -1/2*a + (1/8 - 1/2*L)*a^2") == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("scalar check 5 gamma=1+dsflint.a", r"term of order a\^0"),
        ("scalar duality 5 gamma=1/dsflint.a", r"term of order a\^-1"),
        ("scalar check 5 gamma=dsflint.a.truncate(5)", r"ends in O\(a\^5\)"),
        ("scalar check 5 gamma='a'", "must be a series"),
        ("scalar duality 5 gamma=dsflint.a a=1", "cannot go with"),
        ("scalar check 1e6", "at most"),
        ("scalar duality 1e4", "hours"),
        ("scalar duality 0", "at least 1"),
    ],
)
def test_refusals(ipython, line, message):
    with pytest.raises(UsageError, match=message):
        ipython.run_line_magic("ds", line)


def test_derive():
    assert yukawa.derive().ok
    report = scalar.derive()
    assert report.ok
    findings = {claim.label: claim.details[0] for claim in report}
    assert {"(15)", "(16) → (18)", "(18) → (20)", "(20) → (41)", "(52) ⇔ (53)", "(53) ⇔ (60)"} < set(findings)
    assert "(k-1)(k-2)(k-3)" in findings["(50) → (52)"].text
    assert derive.values_of_k() == [1, 2, 3]


@pytest.mark.parametrize(("kernel", "s"), [("D*(D+1/2)*(D^2+1)", "-3/2"), ("D*(D+3)", 0), ("2*D", 1)])
def test_derive_for_other_theories(kernel, s):
    report = Theory(kernel, s).derive()
    assert report.ok
    assert "(20) → (60)" in [claim.label for claim in report]


def test_derive_refuses_a_high_degree():
    with pytest.raises(InputError, match="not 21"):
        Theory("D*(D+1)^20").derive()


def misprint(monkeypatch, name):
    """Make the right side of an identity 1% too large."""
    right = getattr(equations, name)
    monkeypatch.setattr(equations, name, lambda *args: (100 * right(*args)[0], 101 * right(*args)[1]))


def test_derive_finds_yukawa_misprints(monkeypatch):
    for name in ("average_4", "yukawa_integral", "yukawa_second_order", "yukawa_alpha", "coupling_form"):
        misprint(monkeypatch, name)
    misprint(monkeypatch, "operator_form")
    report = yukawa.derive()
    assert len(failures(report)) == len(report)


def test_derive_finds_scalar_misprints(monkeypatch):
    for name in ("average_6", "scalar_subtracted", "scalar_fourth_order", "third_order", "t4_as_step"):
        misprint(monkeypatch, name)
    expected = {"(15)", "(16) → (18)", "(20) → (41)", "(50) → (52)", "(52) ⇔ (53)", "(54) to (57)"}
    assert set(failures(scalar.derive())) == expected


def test_check_finds_a_misprint_in_the_explicit_terms(monkeypatch):
    right = equations.cubic
    monkeypatch.setattr(equations, "cubic", lambda gamma, a: right(gamma, a) + a * gamma**2 * d(gamma, a))
    assert set(failures(scalar.check(6))) == {"(54)", "(57)"}


def test_k_4_fails_at_third_order():
    chosen = parametric.Parametrisation(scalar._system.kernel, flint.fmpz(4))
    wrong, right = parametric.loop_series(chosen, 3), scalar.series(3)
    assert [wrong[n] == right[n] for n in (1, 2, 3)] == [True, True, False]
