"""Trans-series: known sectors, the checks and their failures, refusals, files."""

import pickle
import subprocess
import sys
from dataclasses import replace
from math import factorial

import mpmath
import pytest
from flint import fmpq

import dsflint
from dsflint import InputError, Series, Theory, a, scalar, solve, transseries, yukawa
from dsflint.analysis.transseries import sectors as solving
from dsflint.analysis.transseries.insertion import put_back
from dsflint.analysis.transseries.linearised import Equations
from dsflint.analysis.transseries.resurgence import Resurgence
from dsflint.physics.differential import linearisable

RICCATI = "a^2 g' = g - a - g^2"
#: y'' = (y² − z)·25/8 is Painlevé I; here y = √z·u and a = z^(−5/4).
PAINLEVE = "u^2 - 1 = a^2/2*((a*d/da)^2 u - 4/25*u); u(0) = 1"


def numbers(text):
    return [fmpq(x) for x in text.split()]


@pytest.fixture(scope="module")
def r():
    return scalar.transseries(8)


@pytest.mark.parametrize(
    ("index", "action", "power", "start"),
    [
        ((0, 0, 0), 0, "1", "-1/6 11/216"),
        ((1, 0, 0), -3, "-23/12", "1 97/144 -53917/124416"),
        ((0, 1, 0), -6, "1/6", "1 151/72"),
        ((0, 0, 1), -9, "-11/4", "1 227/144"),
        ((2, 0, 0), -6, "-29/6", "6 49/6"),
    ],
)
def test_scalar(r, index, action, power, start):
    x = r[index]
    assert (x.action, x.power, x.series[: len(start.split())]) == (action, fmpq(power), numbers(start))
    assert x.logs[0] is x.series and len(x.logs) == 1 + (index == (2, 0, 0))


def test_the_resonance(r):
    x = r[2, 0, 0]
    assert r.actions == [-3, -6, -9] and x.series[5] == 0 and x.free == [fmpq(1, 6)]
    assert x.logs[1] == x.logs[1][5] * a**5 * r[0, 1, 0].series and x.logs[1][5] != 0
    assert "set to 0" in repr(r) and "log(a)" in repr(r) and r"\log" in r._repr_html_()


def test_all_four_checks_are_made(r):
    assert r.ok and [claim.label for claim in r.checks] == ["equation", "growth", "sums", "growth"]
    assert "negative axis" in repr(r) and "digits at a = -1/8" in repr(r.checks)


def test_yukawa():
    r = yukawa.transseries(3, order=3)
    assert (r.actions, r[1].power, r[1].series[:3]) == ([-2], fmpq(-1, 2), numbers("1 5/8 -43/128"))
    constant = float(r.checks.claims[1].details[0].split()[-1])
    assert constant == pytest.approx(float(mpmath.sqrt(8 / mpmath.pi) / mpmath.e), rel=1e-9)
    assert r.ok and transseries(yukawa, 3)[2].series == r[2].series


def test_the_third_order_equation_has_the_same_sectors(r):
    text = """8a^3 γ (γ^2 γ''' + 4 γ γ' γ'' + γ'^3) + 4a^2 γ (2γ (γ-3) γ'' + (γ-6) γ'^2) \
        + 2a γ (2γ^2 + 6γ + 11) γ' - γ (γ+1) (γ+2) (γ+3) = a"""
    for x, y in zip(transseries(solve(text.replace("γ (", "γ*(")), 4), r, strict=True):
        assert (x.action, x.power, [f[:25] for f in x.logs]) == (y.action, y.power, [f[:25] for f in y.logs])


def test_euler():
    for subject in solve("a^2 g' + g = 1 - a*g"), dsflint.guess((1 / (1 + a)).laplace()):
        r = transseries(subject)
        assert (r.actions, r[1].power, r[1].series[:5], r.ok) == ([-1], -1, [1, 0, 0, 0, 0], True)
        assert r[2].series == 0 and "not listed are 0" in repr(r)


def test_a_riccati_equation_with_a_closed_form():
    # g = a + 1/w makes it linear, and w is Σ (n+1)! (−a)ⁿ with an exponential.
    r = transseries(solve("a^2 g' = g - a + g^2"), order=3)
    w = Series(lambda n: (-1) ** n * factorial(n + 1))
    assert [r[k].power for k in (1, 2, 3)] == [2, 4, 6] and r.ok
    assert r[2].series == w and r[3].series == w**2


def test_painleve():
    r = transseries(solve(PAINLEVE), 6, order=3)
    assert r.actions == [-2, 2] and r.ok and len(r.checks) == 4
    assert r[0, 1].power == fmpq(1, 2) and r[0, 1].series[:3] == numbers("1 -1/16 9/512")
    assert r[1, 0].series == r[0, 1].series(-a) and (r[1, 1].action, r[1, 1].power) == (0, 1)
    assert r[0, 2].series[0] == fmpq(1, 6) and r[0, 3].series[0] == fmpq(1, 48)
    assert len(r[1, 2].logs) == 2 and r[1, 2].logs[1] / r[0, 1].series == r[1, 2].logs[1][0]


def test_a_system_agrees_with_its_one_equation():
    one = transseries(solve("a^2*(a^2 f')' + a^2 = f + f*(a^2 f' + a)"), order=3)
    two = transseries(solve("a^2 f' = g - a; a^2 g' = f + f*g"), order=3)
    assert one.ok and two.ok and one.actions == [-1, 1]
    assert [(x.power, x.series[:9]) for x in one] == [(x.power, x.series[:9]) for x in two["f"]]
    f, g = two["f"][0, 1], two["g"][0, 1]
    assert g.series == a**2 * f.series.derivative() + (1 + f.power * a) * f.series


@pytest.mark.parametrize(
    "text",
    [
        "a^2 g' = g/(1+g) - a",
        "a^2 g' = sqrt(4 + 4g) - 2 - 3a",
        "a^2 g' = g + g^2",
        "a^2 g' = exp(g) - 1 - a",
        "a^2 g' = log(1 + g) + sin(g)^2 - a*cosh(g)",
        "a^2 g' = g - 1/a + a^2 g^2",
        "a^2 g' = g - a*f; a^2 f' = 2f - 1 + g; f(0) = 1/2",
        "a^4 g''' + a^2 g'' + a^2 g' + a g' = a + a g^2",
    ],
)
def test_other_equations(text):
    assert transseries(solve(text), 5, order=3).ok


@pytest.mark.parametrize(
    ("kernel", "s", "actions"),
    [
        ("D*(D+1)*(D-1)", -2, "-1/2 1/2"),
        ("D*(D+2)*(D+3)", -2, "-6 -9"),
        ("D*(D+2)", 1, "4"),
        ("D*(D+1)*(D+2)/(D+5)", -2, "-1/5 -2/5"),
    ],
)
def test_other_theories(kernel, s, actions):
    theory = Theory(kernel, s)
    r = theory.transseries(4, order=3)
    assert r.actions == numbers(actions) and r.ok and len(r.checks) == 4
    assert (a * r[0].series)[:7] == theory.series(6).gamma[:7]


def test_a_far_resonance_is_worked_out_on_demand(monkeypatch):
    now = scalar.transseries(8, order=3)
    monkeypatch.setattr(solving, "NEAR", 4)
    for x, y in zip(scalar.transseries(2, order=3), now, strict=True):
        assert [f[:12] for f in x.logs[: len(y.logs)]] == [f[:12] for f in y.logs]
        assert not any(any(f[:12]) for f in x.logs[len(y.logs) :])


def test_no_sectors():
    for subject in solve("g = a + g^2"), solve("g' = 1 + g^2"), Theory("D*(D+2)", 0):
        r = transseries(subject)
        assert r.actions == [] and r.ok and "no exponential solutions" in repr(r)
        with pytest.raises(LookupError, match="no sectors"):
            r[1]


@pytest.mark.parametrize(
    ("subject", "message"),
    [
        (lambda: Theory("D*(D^5+D+3)"), "field of degree"),
        (lambda: Theory("D*(D+1)^2"), "-1/2 is repeated"),
        (lambda: Theory("D*(D+c)"), "trans-series"),
        (lambda: solve("a^3 g' = g - a"), r"exponentials in 1/a\^2"),
        (lambda: solve("g = a + a*g(a^2)"), "differential equations"),
        (lambda: solve("a^2 g' = g - a + c*g^2"), "value for c"),
        (lambda: a.exp(), "comes from an equation"),
    ],
)
def test_refusals(subject, message):
    with pytest.raises(InputError, match=message) as error:
        transseries(subject())
    assert "\n" not in str(error.value)


def test_mistakes(r):
    for n, order in (10**6, 1), (8, 100), (10**400, 10**400):
        with pytest.raises(InputError, match="hours"):
            scalar.transseries(n, order=order)
    for key, message in [(1, "for each action"), ((3, 0, 0), "order=3"), ((-1, 0, 0), "each"), ("h", "name")]:
        with pytest.raises(InputError, match=message):
            r[key]


@pytest.mark.parametrize(
    ("index", "spoil"),
    [
        ((1, 0, 0), lambda x: replace(x, logs=[x.series + a**7])),
        ((0, 1, 1), lambda x: replace(x, logs=[x.series + a**7])),
        ((2, 0, 0), lambda x: replace(x, logs=[x.series])),
        ((0, 0, 1), lambda x: replace(x, power=x.power + fmpq(1, 2))),
        ((0, 0, 2), lambda x: replace(x, action=x.action + 1)),
    ],
)
def test_putting_back_sees_a_wrong_sector(r, index, spoil):
    found = {x.index: spoil(x) if x.index == index else x for x in r}
    claim = put_back(linearisable(scalar._system), {"γ": found}, 8, 2)
    assert not claim.ok and str(list(index)) in claim.details[0]
    assert "FAILS" in repr(replace(r, checks=replace(r.checks, claims=[claim])))


@pytest.mark.parametrize(
    ("index", "failing"), [((1,), "predicts the growth of the series"), ((2,), "of [1]")]
)
def test_growth_sees_a_wrong_sector(index, failing):
    found = {x.index: x for x in transseries(solve(RICCATI))}
    found[index] = replace(found[index], logs=[found[index].series + a**2])
    check = Resurgence([(1,)], found.__getitem__)
    check.check()
    assert any(failing in claim.statement and not claim.ok for claim in check.claims)


def test_the_lateral_sums_see_a_wrong_constant(monkeypatch):
    right = Resurgence._constants
    monkeypatch.setattr(Resurgence, "_constants", lambda *x: {m: K * 1.0001 for m, K in right(*x).items()})
    r = transseries(solve(RICCATI))
    assert not r.ok and [claim.ok for claim in r.checks if claim.label == "sums"] == [False]


def test_files_and_pickles(r, tmp_path):
    for ending in "json", "csv", "tex":
        r.save(tmp_path / f"r.{ending}")
        assert dsflint.load(tmp_path / f"r.{ending}").rows[1][2] == fmpq(97, 144)
    loaded = dsflint.load(tmp_path / "r.json")
    assert loaded["γ[2, 0, 0] log(a)"][:8] == r[2, 0, 0].logs[1][:8] and "-29/6" in repr(loaded)
    again = pickle.loads(pickle.dumps(r))
    assert repr(again) == repr(r) and again[1, 1, 0].series[:8] == r[1, 1, 0].series[:8] and again.ok


def test_a_solution_that_has_ended_is_solved_again():
    expected = transseries(solve(RICCATI))[2].series[:40]
    for subject in pickle.loads(pickle.dumps(solve(RICCATI))), solve(RICCATI, mod=101):
        assert transseries(subject)[2].series[:40] == expected
    assert transseries(solve("a^2 g' = g - a + c*g^2", c=-1))[2].series[:40] == expected
    assert Equations.of(solve("x^2 y' = y - x")).variable == "x"


def test_the_borel_plane_shows_the_actions():
    def rings(figure):
        lines = figure.axes[0].get_lines()
        return [sorted(line.get_xdata()) for line in lines if "actions" in line.get_label()]

    assert rings(yukawa.plot("borel", 20)) == [[-2], [-8, -6, -4]]
    rational = dsflint.Theory("D*(D+2)/(1+D)")
    assert rings(rational.plot("borel", 20))[0] == rational.transseries(2, order=1).actions != []
    assert rings(dsflint.plot(solve(RICCATI), "borel", 20)) == [[1], [2, 3, 4]]


def test_the_magics(ipython):
    ipython.run_cell_magic("ds", "10 as r", RICCATI)
    assert ipython.run_line_magic("ds", "r transseries 8").actions == [1]
    assert ipython.run_line_magic("ds", "yukawa transseries 4 order=3")[3].power == fmpq(-7, 2)


def test_the_verb_is_light_to_import():
    script = (
        "import sys, dsflint; assert not {'mpmath', 'dsflint.analysis.transseries.sectors'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_unknowns_that_the_main_one_does_not_need():
    for text in "x^2 f' = f - x; x^2 g' = 2g + x + f^2", "x^2 f' = 2f - x + f^2; x^2 g' = g + x + f^2":
        r = transseries(solve(text), 4)
        assert r.ok and r.actions == [1, 2] and r["g"].ok
    r = transseries(solve("x^2 y' = y - x; F = y^2"), 4)
    assert r["F"][1].series[:4] == (2 * r[0].series * r[1].series)[:4]
    r = transseries(solve("x^2 y' = y - x; F = integral(y)"), 4)
    assert r.actions == [1] and "Left out" in repr(r)


def test_after_values_for_the_parameters():
    ours = transseries(solve("x^2 y' = y - x + c y^2").subs(c="-3/2"), 4)
    assert ours[2].series[:4] == transseries(solve("x^2 y' = y - x - 3/2*y^2"), 4)[2].series[:4] != [0] * 4


def test_a_sum_says_what_it_leaves_out(tmp_path):
    euler = solve("x^2 y' + y = x")
    r = transseries(euler)
    assert dsflint.resum(r, a=1).value == dsflint.resum(euler, a=1).value
    assert "without the factor x" in repr(dsflint.resum(r[0], a=1))
    assert "its logarithms" in repr(dsflint.resum(scalar.transseries(8)[2, 0, 0], 8, a=1))
    assert "G_n" in repr(dsflint.resum(yukawa.series(10), a=-1))
    assert any("actions" in line.get_label() for line in dsflint.plot(r, "borel", 20).axes[0].get_lines())
    r.save(tmp_path / "r.json")
    assert "the result that was saved" in repr(dsflint.load(tmp_path / "r.json"))


def test_it_is_not_converted_as_if_it_were_one_series():
    with pytest.raises(InputError, match="not one series"):
        yukawa.transseries(3).to_sage()


def test_an_unknown_written_with_its_argument():
    ours, plain = (transseries(solve(text), 4) for text in ("x^2 y'(x) = y(x) - x", "x^2 y' = y - x"))
    assert ours.ok and (ours.actions, ours[1].series[:4]) == (plain.actions, plain[1].series[:4])


def test_without_sectors_the_series_is_still_checked():
    r = transseries(solve("g = a + g^2"))
    assert [claim.label for claim in r.checks] == ["equation"] and "Checked" in repr(r)
    assert not replace(r, checks=replace(r.checks, claims=[])).ok
    wrong = {"g": {(): replace(r[0], logs=[r[0].series + a**7])}}
    assert not put_back(Equations.of(solve("g = a + g^2")), wrong, 8, 0).ok


def test_a_high_order_is_refused_with_its_size():
    with pytest.raises(InputError, match=r"301 sectors would take about .* hours"):
        yukawa.transseries(order=300)


def test_one_term_of_a_sector_that_ends_passes_its_check():
    assert dsflint.transseries(dsflint.solve("x^2 y' = y - x"), 1).ok
