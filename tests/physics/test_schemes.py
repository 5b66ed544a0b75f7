"""Minimal subtraction and the sums of logarithms."""

from dataclasses import replace

import mpmath
import pytest
import sympy
from flint import fmpq

import dsflint
from dsflint import InputError, Series, Theory, a, scalar, wess_zumino, yukawa
from dsflint.numbers.symbols.symbolic import zeta
from dsflint.physics.schemes import counterterms, critical, log_sums, minimal

typed = Theory.from_equations
B = "B(x) = -Γ(1+x-ε) Γ(1-ε) Γ(ε-x) / (Γ(1-x) Γ(2+x-2ε))"
BUBBLE = typed(f"G = 1 - a B(1/G); {B}")
TOY = "B(x) = 1/((x-ε) (1+x-2ε))"
NO_CHARGE = f"G = 1 - a B(1/G) - a^2 C(1); C(x) = 1/(x-2ε); {TOY}"
KINDS = {
    "two primitives": f"G = 1 - a B(1/G) - a^2 C(1/G^3); C(x) = 1/((x-2ε) (x+2+ε)); {TOY}",
    "two places": "G = 1 - a B(1/G, G^2) - a B(1, G); B(x, y) = (1+ε+y)/((x+y-ε) (1-x))",
    "three places": "G = 1 - a B(1/G, 1/G, G^3 G^2); B(x, y, w) = (1+w)/((x+y+w-ε) (1-x+ε))",
    "no linear factors": "G = 1 - a B(1/G); B(x) = exp(x*epsilon)/((x-epsilon) (1+x+x^2+epsilon))",
    "coupled": f"V = 1 + a B(V^3/G^3); G = 1 - a C(V^2/G^2); C(x) = (1+ε)/((x-ε) (x+2)); {TOY}",
    "no one-loop β": f"V = 1 + a B(V^2 G); G = 1 - a C(V G^2); C(x) = 1/((x-ε) (1+2x)); {TOY}",
    "linear": f"G = 1 - a B(G); {B}",
    "parameters": "G = 1 - a B(G^(1+s)); B(x) = 1/((x-ε) (1+c x+ε))",
    "two loops first": "G = 1 - a^2 C(1/G^3) + a^3 E(1/G^5); C(x) = 1/((x-2ε) (x+2+ε)); E(x) = 1/(x-3ε)",
}


def test_known_values():
    r = scalar.series(5, scheme="MSbar")
    assert r.gamma[1:5] == [fmpq(-1, 6), fmpq(11, 216), fmpq(-193, 7776), fmpq(13855, 839808)]
    assert r[5] == fmpq(-196307, 15116544) - 11 * zeta(3) / 23328 and "MS-bar" in repr(r)
    r = BUBBLE.series(6, scheme="MSbar")
    assert r[6] == fmpq(39, 5) + 76 * zeta(3) / 5 - 24 * zeta(4) / 5
    assert (r.Z[0], r.Z[1][:3], r.Z[2][:3]) == (1, [0, -1, fmpq(1, 2)], [0, 0, fmpq(-1, 2)])
    assert r.shift[:4] == [2, fmpq(-3, 2), fmpq(29, 6), (zeta(3) - 94) / 3]
    plain = BUBBLE.series(6, scheme="MS")
    assert plain[:] == r[:] and plain.shift[1:6] == r.shift[1:6]
    assert sympy.sympify(plain.shift[0]) == 2 - sympy.EulerGamma


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_theory(kind):
    theory = typed(KINDS[kind])
    assert theory.check(6, scheme="MS").ok
    r, logs = theory.series(4, scheme="MS"), theory.logs(4, scheme="MS")
    for name, gamma in r.gammas.items():
        g, slope = (Series([0, *(-logs[name][n, k] for n in range(1, 5))]) + 1 - k for k in (0, 1))
        assert slope[:5] == (gamma * g + r.beta * g.theta())[:5]
    for scheme in "MOM", "MS":
        sums, logs = theory.leading(1, scheme=scheme), theory.logs(5, scheme=scheme)
        assert all(sums[name][1][4] == -logs[name][5, 4] for name in r.gammas)


@pytest.mark.parametrize("kind", ["coupled", "no linear factors", "linear"])
def test_real_numbers_are_the_exact_ones(kind):
    theory = typed(KINDS[kind])
    exact, real = theory.series(9, scheme="MS"), theory.series(9, scheme="MS", digits=25)
    for x, y in (exact[9], real[9]), (exact.Z[3][9], real.Z[3][9]):
        assert abs(sympy.N(sympy.sympify(x), 40) / sympy.Float(y, 40) - 1) < 1e-24


def test_many_loops_keep_their_digits():
    rough, fine = (BUBBLE.series(60, scheme="MSbar", digits=digits) for digits in (15, 60))
    for read in lambda r: r[60], lambda r: r.shift[59], lambda r: r.Z[12][60]:
        with mpmath.workdps(30):
            assert abs(read(rough) / read(fine) - 1) < 1e-15


def test_the_shift_turns_one_scheme_into_the_other():
    shift, ours, theirs = (
        yukawa.series(4, scheme="MSbar").shift,
        yukawa.logs(4, scheme="MSbar"),
        yukawa.logs(4),
    )
    moved = sum(a**n * (3 - shift) ** k * theirs[n, k] for n in range(1, 5) for k in range(1, n + 1))
    assert moved[1:5] == [sum(ours[n, k] * 3**k for k in range(n + 1)) for n in range(1, 5)]
    assert ours.to_pandas().shape[0] == 14


def test_a_regulated_theory_is_itself_at_no_epsilon():
    kernel = Theory("D*(D+1)")
    assert BUBBLE.parameters == () and BUBBLE.series(30)[:] == kernel.series(30)[:]
    assert BUBBLE.equations().text == kernel.equations().text
    assert BUBBLE.trees(3).total == kernel.trees(3).total
    wz = "Γ(1-x-y+ε) Γ(1+x-ε) Γ(1+y-ε) / ((x+y-ε) Γ(2+x+y-2ε) Γ(1-x) Γ(1-y))"
    assert typed(f"G = 1 - a B(1/G, 1/G); B(x, y) = {wz}").series(5)[:] == wess_zumino.series(5)[:]


def test_epsilon_with_the_pole_at_zero_is_a_parameter():
    theory = typed("G = 1 - a B(1/G); B(x) = 1/(x (x+ε))")
    assert theory.parameters == ("ε",) and theory.subs(ε=2).series(5)[:] == yukawa.series(5)[:]


def test_values_for_parameters():
    theory = typed(KINDS["parameters"])
    late, early = theory.series(4, scheme="MS").subs(s=2, c=3), theory.subs(s=2, c=3).series(4, scheme="MS")
    assert (late[:], late.shift[:4], late.Z[2][:5]) == (early[:], early.shift[:4], early.Z[2][:5])
    assert Theory("D*(D+2)", s="s").leading(1).subs(s=0).forms == Theory("D*(D+2)", s=0).leading(1).forms


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: Theory("D*(D+1)").series(scheme="MS"), "does not fix the scheme(.|\n)*Γ"),
        (lambda: wess_zumino.logs(scheme="MSbar"), "does not fix the scheme"),
        (lambda: scalar.series(scheme="msbar"), "MSbar"),
        (lambda: scalar.series(scheme="MS", mod=7), "scheme=MOM"),
        (lambda: scalar.plot("gamma", scheme="MS"), "scheme=MOM"),
        (lambda: scalar.logs(1000, scheme="MS"), "hours"),
        (lambda: typed(f"G = 1 - a^2 B(1/G); {B}"), "x = 2 ε"),
        (lambda: typed(f"G = 1 - a ε B(1/G); {B}"), "regulator"),
        (lambda: typed(NO_CHARGE).series(scheme="MS"), "invariant charge"),
        (lambda: typed(NO_CHARGE).leading(), "invariant charge"),
        (lambda: Theory("D*(D+z)").leading(), "another name"),
    ],
)
def test_refusals(job, message):
    with pytest.raises(InputError, match=message):
        job()


def test_a_wrong_gamma_is_caught(monkeypatch):
    wrong = BUBBLE.series(6, scheme="MS").gamma + a**6
    assert BUBBLE.check(5, scheme="MS", gamma=wrong).ok
    failed = [claim.label for claim in BUBBLE.check(6, scheme="MS", gamma=wrong) if not claim.ok]
    assert failed == ["counterterm of G", "running of G"]
    right = critical.gammas
    monkeypatch.setattr(critical, "gammas", lambda *args: [[*g[:3], g[3] + 1, *g[4:]] for g in right(*args)])
    for job in BUBBLE.series, BUBBLE.logs, BUBBLE.leading:
        with pytest.raises(ArithmeticError):
            job(4, scheme="MS")


def test_a_wrong_shift_is_caught(monkeypatch):
    right = minimal._with_shift
    monkeypatch.setattr(minimal, "_with_shift", lambda *args: [right(*args)[0], [fmpq(2), fmpq(1)]])
    assert [claim.label for claim in BUBBLE.check(2, scheme="MSbar") if not claim.ok] == ["shift"]


def test_a_nonlocal_pole_is_caught(monkeypatch):
    theory, right = typed(NO_CHARGE), counterterms._Triple._weight
    assert theory.check(5, scheme="MS").ok
    monkeypatch.setattr(counterterms._Triple, "_weight", lambda *args: right(*args) * (1 + sum(args[3])))
    assert not theory.check(5, scheme="MS").ok
    with pytest.raises(ArithmeticError, match="pole"):
        theory.logs(3, scheme="MS")


def test_large_orders():
    law, r = BUBBLE.growth(1, scheme="MSbar", digits=6), BUBBLE.series(40, scheme="MSbar", digits=20)
    assert (law.factorials, law.power) == (0, fmpq(-3, 2)) and abs(r[40] / r[39] / law.base - 1) < 0.07
    total = BUBBLE.resum(20, a="1/20", scheme="MSbar", digits=15)
    assert abs(total.value - mpmath.fsum(r[n] / 20**n for n in range(1, 41))) < 1e-11 and total.exact is None
    pytest.importorskip("matplotlib")
    assert "MS-bar" in scalar.plot("resum", 8, g=30, scheme="MSbar").axes[0].get_title()


@pytest.mark.parametrize("kind", ["coupled", "no one-loop β"])
def test_closed_forms_are_the_series(kind):
    r, z = typed(KINDS[kind]).leading(2)["V"], sympy.Symbol("z")
    total = sum(sympy.Rational(str(c)) / 100**n for n, c in enumerate(r[2][:30]))
    assert abs(sympy.N(r.forms[2].subs(z, sympy.Rational(1, 100)), 50) - total) < 1e-30


def test_yukawa_logarithms(tmp_path):
    r, z = yukawa.leading(1), sympy.Symbol("z")
    assert r.forms == [sympy.sqrt(1 - z), -sympy.log(1 - z) / (8 * sympy.sqrt(1 - z))]
    assert r[0][:60] == (1 - a).sqrt()[:60] and r[0].precision is None
    assert replace(r, title="t")._repr_html_() and r._repr_latex_() and r.to_pandas().iloc[1, 1] == fmpq(1, 8)
    r.save(tmp_path / "sums.json")
    assert dsflint.load(tmp_path / "sums.json").columns


def test_a_wrong_closed_form_is_caught(monkeypatch):
    right = log_sums._integrated
    monkeypatch.setattr(log_sums, "_integrated", lambda source, rate: 2 * right(source, rate))
    with pytest.raises(ArithmeticError, match="diagonals"):
        yukawa.leading(1)


def test_a_file_holds_the_counterterm_and_the_shift(tmp_path):
    r = dsflint.scalar.series(4, scheme="MSbar")
    r.save(tmp_path / "r.json")
    loaded = dsflint.load(tmp_path / "r.json")
    assert loaded.gamma[:5] == r.gamma[:5] and loaded["Z_2"][:5] == r.Z[2][:5]
    assert loaded["δ_(n-1)"][1:5] == r.shift[:4]


def test_a_value_at_which_only_the_shift_is_singular():
    text = "G = 1 - k a B(1/G) - a^2 C(1/G^3); B(x) = 1/((x-ε)(1+x)); C(x) = (1+ε)/(x-2ε)"
    r = dsflint.Theory.from_equations(text).series(4, scheme="MS").subs(k=0)
    assert r.shift is None and r[2] == -1


def test_names_and_values_of_parameters():
    theory = dsflint.Theory.from_equations("G = 1 - a B(1/G); B(x) = u/(x (x+1))")
    assert "uu = 1 - 2*u*z" in repr(theory.leading(1))
    assert theory.bphz(2).subs(u=2).bare == theory.subs(u=2).bphz(2).bare
