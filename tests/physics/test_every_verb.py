"""The manual's table of verbs against kinds of theory, and what one model opens for all of them."""

import re
from pathlib import Path

import mpmath
import pytest
from dsflint_magics import verbs
from flint import fmpq
from IPython.core.error import UsageError

import dsflint
from dsflint import InputError, Series, Theory, a, growth, scalar, solve, wess_zumino, yukawa
from dsflint.results.report import Report

typed = Theory.from_equations
TWO = typed("G = 1 - a B(1/G) - a^2 C(1/G^3); B(x) = 1/(x (x+1)); C(x) = 1/(x (x+2))")
COUPLED = typed("V = 1 + a B(V^3/G^3); G = 1 - a C(V^2/G^2); B(x) = 1/(x (x+1)); C(x) = 1/(x (x+2))")
SHARED_POLE = typed("G = 1 - a B(1/G) - a^2 C(1/G^3); B(x) = 1/(x (x+1)); C(x) = 1/(x (x+1) (x+3))")
KINDS = {
    "polynomial kernel": scalar,
    "rational kernel": Theory("D*(D+1)*(D+2)/(D+5)"),
    "other kernel": Theory("sin(D)"),
    "several primitives": TWO,
    "coupled": COUPLED,
    "several places": wess_zumino,
    "no charge": typed("G = 1 - a B(1/G) - a^2 B(1); B(x) = 1/(x (x+1))"),
}
OPTIONS = {
    "value": "a=1/20 digits=10",
    "propagator": "a=1/20 L=-1 digits=10",
    "resum": "8 a=1/20",
    "growth": "1 digits=6",
    "guess": "20",
    "plot": "borel 10",
    "transseries": "3 order=1",
    "stokes": "digits=6",
    "equations": "",
    "derive": "",
}


def manual():
    page = (Path(__file__).parents[2] / "docs/theories.md").read_text(encoding="utf-8")
    head, _, *rows = re.search(r"\| verb \| polynomial kernel.*?\n\n", page, re.DOTALL)[0].strip().split("\n")
    kinds = [cell.strip() for cell in head.split("|")[2:-1]]
    cells = ([cell.strip() for cell in row.split("|")[1:-1]] for row in rows)
    return {
        (verb, kind): mark
        for names, *marks in cells
        for verb in re.findall(r"`(\w+)`", names)
        for kind, mark in zip(kinds, marks, strict=True)
    }


def test_the_table_is_complete():
    assert {*manual()} == {(verb, kind) for verb in verbs.METHODS for kind in KINDS}


@pytest.mark.parametrize(("verb", "kind"), manual())
def test_a_cell(verb, kind, ipython):
    ipython.user_ns["t"], line = KINDS[kind], f"t {verb} {OPTIONS.get(verb, '3')}"
    if manual()[verb, kind] == "no":
        with pytest.raises(UsageError, match="needs"):
            ipython.run_line_magic("ds", line)
        return
    r = ipython.run_line_magic("ds", line)
    holds = manual()[verb, kind] != "can fail"
    assert r.ok == holds if isinstance(r, Report) or verb == "transseries" else repr(r)
    if verb in ("value", "propagator"):
        assert r.summed == (manual()[verb, kind] == "summed")
    if verb == "growth":
        assert r.derived == (manual()[verb, kind] == "derived")


FINITE = [
    scalar,
    yukawa,
    TWO,
    COUPLED,
    SHARED_POLE,
    Theory("D"),
    Theory("D*(D^2+1)^2/(3+D)", s="1/2"),
    Theory("D*(D+c)", s="s"),
    Theory("D*(D+2)", s=0),
    typed("G = 1 - a B(1/G); B(x) = 1/x + ζ(3) + c x"),
    typed("V = 1 + a B(V^3/G^3); G = 1 - a C(V^2/G^2); B(x) = 1/(x (x+1)); C(x) = 1/x"),
    typed("Z = 1 + 3 a^2 B(Z^3) - a^4 B(Z^5); B(x) = (1+x)/(x (x+2))"),
]


@pytest.mark.parametrize("theory", FINITE)
def test_the_equations_solve_to_the_same_series(theory):
    assert Series(solve(theory.equations().text, 14))[:15] == theory.series(14, form="logs").gamma[:15]


def test_the_equations_in_a_cell(ipython):
    solved = ipython.run_cell_magic("ds", "6", COUPLED.equations().text)
    assert solved["γ_V"][:7] == COUPLED.series(6).gammas["V"][:7]


@pytest.mark.parametrize(
    "theory", [TWO, COUPLED, SHARED_POLE, KINDS["rational kernel"], Theory("D*(D+1)*(D-1)")]
)
def test_a_derived_law_is_the_one_that_the_terms_show(theory):
    exact, fitted = theory.growth(2), growth(Series(theory.series(300)), 2, digits=12)
    assert exact.derived and not fitted.derived
    for ours, theirs in [(exact, fitted), *[(exact.partner, fitted.partner)] * bool(fitted.partner)]:
        assert (ours.base, ours.power, ours.corrections[:2]) == (
            theirs.base,
            theirs.power,
            theirs.corrections[:2],
        )
        assert abs(ours.constant - theirs.constant) < theirs.error < 1e-10


def test_the_growth_of_a_typed_equation():
    r = growth(solve("C (2θ - 1) C = C - x; C(0) = 0"), digits=50)
    assert r.derived and (r.base, r.power, r.corrections) == (2, fmpq(1, 2), yukawa.growth().corrections)
    with mpmath.workdps(60):
        assert abs(r.constant - 1 / (mpmath.e * mpmath.sqrt(mpmath.pi))) < 1e-50
    even = growth(solve("u^2 - 1 = a^2/2*((a*d/da)^2 u - 4/25*u); u(0) = 1"), 1)  # Painlevé I
    assert even.derived and (even.step, even.base, even.power) == (2, fmpq(1, 2), fmpq(-1, 2))
    assert abs(even.constant + mpmath.sqrt(1.2) / mpmath.pi**1.5) < 1e-12
    assert growth(solve("a^2 g' = exp(g) - 1 - a/2")).derived


def test_a_law_that_the_equation_does_not_give_is_fitted():
    assert not growth(solve("g = a + g^2")).derived and not Theory("D*(D+2)", 0).growth().derived
    quiet = Theory("D*(D+2)/(1+D)").growth()  # the Stokes constant of its action is 0
    assert not quiet.derived and quiet.factorials == 0 and "seems to vanish" in " ".join(repr(quiet).split())


@pytest.mark.parametrize("theory", [TWO, COUPLED, SHARED_POLE])
def test_a_trans_series_is_that_of_the_equations(theory):
    ours, theirs = theory.transseries(4), dsflint.transseries(solve(theory.equations().text), 4)
    assert ours.ok and len(ours.checks) > 1 and ours.actions == theirs.actions
    assert [(x.power, x.series[:4]) for x in ours] == [(x.power, x.series[:4]) for x in theirs]


def test_each_green_function_has_its_trans_series():
    assert (a * COUPLED.transseries(4)["V"][0].series)[:5] == COUPLED.series(4).gammas["V"][:5]


@pytest.mark.parametrize(
    "theory",
    [
        KINDS["rational kernel"],
        Theory("sin(pi*D)/pi", s="s"),
        Theory("D*exp(D)", s=-1),
        typed("G = 1 + 3 a^2 B(G^3); B(x) = Γ(1+x) Γ(1-x)/x + c"),
    ],
)
def test_rainbow_and_chain_are_shares_of_trees(theory):
    step = theory._system.terms[0].loops
    for n in range(1, 6):
        r = theory.trees(n)
        assert theory.rainbow(10)[n * step] == r["[" * n + "]" * n]
        assert theory.chain(10)[n * step] == r[f"[{'[]' * (n - 1)}]"]


def test_rainbow_and_chain_with_two_primitives_and_real_numbers():
    # At three loops: B[B[B[]]] = −2, B[B[]B[]] = −2, B[C[]] = 1/2 and C[B[]] = 3/4.
    assert TWO.rainbow(3)[3] == TWO.chain(3)[3] == fmpq(-3, 4)
    theory = Theory("D*Γ(2+D)/Γ(1-D)")
    with pytest.raises(InputError, match="digits="):
        theory.rainbow(4)
    assert abs(theory.rainbow(4, digits=20)[4] / theory.trees("[[[[]]]]", digits=20).total - 1) < 1e-14


@pytest.mark.parametrize(
    "theory", [KINDS["rational kernel"], Theory("sin(pi*D)/pi"), Theory("D*(D+c)", s=-3)]
)
def test_bphz_for_any_one_primitive(theory):
    assert theory.series(6, form="bphz")[:] == theory.series(6)[:]
    assert theory.bphz("[[][]]").renormalised == theory.trees(3).amplitude("[[][]]") and theory.hopf(4).ok
