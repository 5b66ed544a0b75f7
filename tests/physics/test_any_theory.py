"""`value`, `propagator` and their plots, beyond polynomial kernels with one sum."""

import mpmath
import pytest
from mpmath import mpf

from dsflint import InputError, Theory, resum, scalar, wess_zumino, yukawa
from dsflint.language.reals import read_real
from dsflint.physics.nonperturbative import any_theory

typed = Theory.from_equations
TWO = typed("G = 1 - a B(1/G) - a^2 C(1/G^3); B(x) = 1/(x (x+1)); C(x) = 1/(x (x+2))")
COUPLED = typed("V = 1 + a B(V^3/G^3); G = 1 - a C(V^2/G^2); B(x) = 1/(x (x+1)); C(x) = 1/(x (x+2))")


@pytest.fixture(autouse=True)
def _digits():
    with mpmath.workdps(40):
        yield


def test_two_primitives_and_a_coupled_system():
    assert abs(TWO.value(a=1, digits=22).value - mpf("-0.9181137796472864595815")) < 1e-22
    assert abs(TWO.propagator(a=1, L=-1, digits=22).greens["G"] - mpf("1.689169206974008839506")) < 1e-21
    assert abs(COUPLED.value(a="1/10", digits=20).values["V"] - mpf("0.076267747806672207233")) < 1e-21
    r = COUPLED.propagator(a="1/10", L=-1, digits=20)
    g, v = mpf("1.0407246958290450741"), mpf("0.93382106243667460801")
    assert max(map(abs, (r.greens["G"] - g, r.greens["V"] - v, r.value - 1 + g))) < 1e-19
    assert abs(r.coupling - v**2 / g**3 / 10) < 1e-19
    with pytest.raises(InputError, match=r"beyond the Landau pole.* L = 0.5397"):
        TWO.propagator(a=1, L=1, digits=5)


@pytest.mark.parametrize(("a", "length"), [(10, "0.24"), (1, "-1e9"), ("1e-20", 3)])
def test_the_general_running_against_the_closed_form(a, length):
    exact = yukawa.propagator(a=a, L=length)
    found = any_theory.propagator(yukawa._system, read_real(a, "a"), read_real(length, "L"), 10)
    for name in ("value", "coupling", "pole"):
        assert abs(getattr(found, name) / getattr(exact, name) - 1) < 1e-10


def test_the_two_routes_agree_on_the_scalar_theory():
    plain = scalar.value(a=10, digits=15)
    assert abs(scalar.value(a=10, side="above", digits=15).value - plain.value) < 1e-15
    assert plain.values == {"G": plain.value}


def test_positive_s():
    theory = Theory("D*(D+2)", s=1)
    above, median = theory.value(a="1/8", side="above", digits=12), theory.value(a="1/8", digits=12)
    summed = resum(theory.series(60).gamma, 60, a="1/8", side="above", digits=12)
    assert abs(above.value - summed.value) < 3 * summed.error < median.ambiguity / 100
    assert 0 < abs(median.value - above.value.real) < 1000 * median.ambiguity**2
    r = theory.propagator(a="1/8", L="1e-9", digits=5)
    assert abs(r.value * 10**9 + median.value) < 1e-6
    assert r.pole is None and "not found" in repr(r)


def test_several_actions_on_the_axis_give_a_mean_with_its_error():
    r = Theory("D*(D+1)*(D+2)", s=1).value(a="1/8", digits=5)
    assert r.error >= r.ambiguity > 1e-9 and "mean" in r.notes[0]


@pytest.mark.parametrize("theory", [wess_zumino, typed("G = 1 - a B(1/G) - a^2 B(1); B(x) = 1/(x (x+1))")])
def test_a_theory_that_is_no_finite_system_is_summed(theory):
    r, gamma = theory.propagator(a="1/1000", L=-2), theory.value(a="1/1000")
    logs = theory.logs(8, digits=30)
    terms = [[mpf(str(logs[n, k])) / 1000**n for k in range(1, n + 1)] for n in range(1, 9)]
    assert r.summed and "summed" in gamma.notes[0] and r.error < 1e-16
    assert abs(r.value - sum(c * (-2) ** k for row in terms for k, c in enumerate(row, 1))) < 1e-16
    assert abs(gamma.value + sum(row[0] for row in terms)) < 1e-16


def test_a_summed_value_has_its_ambiguity():
    r, above = wess_zumino.value(a="1/20"), wess_zumino.value(a="1/20", side="above")
    assert r.error >= r.ambiguity == pytest.approx(abs(above.value.imag), rel=0.5)


def test_the_plots_show_the_values():
    pytest.importorskip("matplotlib")
    assert TWO.plot("gamma", a=1).axes[0].lines[0].get_xydata()[-1] == pytest.approx([1, -0.91811378])
    length, sigma = TWO.plot("propagator", a=1).axes[0].lines[0].get_xydata()[70]
    assert sigma == pytest.approx(float(TWO.propagator(a=1, L=length, digits=7).value))
    last = wess_zumino.plot("gamma", a="1/50").axes[0].lines[0].get_xydata()[-1, 1]
    assert last == pytest.approx(float(wess_zumino.value(a="1/50").value), rel=1e-4)
