"""Options and displays in the user's own letter for the coupling."""

import pickle
import re

import pytest
from IPython.core.error import UsageError

import dsflint
from dsflint import InputError, Series, Theory, solve, yukawa

TEXT = "G = 1 - {0} B(1/G) - c {0}^2 C(1/G^3); B(x) = 1/(x (x+2)); C(x) = 1/(x (x+1))"
#: An a that is no article.
STRAY = re.compile(r"(?<![\w\\{.])a(?![\w}]| [A-Za-z]{2})|/da\b")
VERBS = {
    "series": [3], "logs": [2], "leading": [1], "equations": [], "rainbow": [2], "chain": [2], "duality": [2],
    "check": [3], "hopf": [2], "trees": [2], "growth": [1], "transseries": [2], "guess": [],
}  # fmt: skip


@pytest.mark.parametrize("letter", ["α", "g"])
@pytest.mark.parametrize("verb", VERBS)
def test_every_display_follows(verb, letter):
    theory = Theory.from_equations(TEXT.format(letter)).subs(c=1)
    r, ours = getattr(theory, verb)(*VERBS[verb]), Theory.from_equations(TEXT.format("a")).subs(c=1)
    shown = " ".join(repr(pickle.loads(pickle.dumps(r))).split())
    assert not STRAY.search(shown), shown
    assert shown.replace(letter, "a") == " ".join(repr(getattr(ours, verb)(*VERBS[verb])).split()).replace(
        letter, "a"
    )


def test_options_follow(tmp_path):
    theory = Theory.from_equations("G = 1 - α B(1/G); B(ρ) = 1/(ρ (ρ+2))")
    r = theory.value(α=1)
    assert (
        r.value == theory.value(alpha=1).value == dsflint.value(theory, α=1).value == yukawa.value(a=1).value
    )
    assert (
        "at α = 1" in repr(r)
        and r"\alpha" in r._repr_html_()
        and "at α = 2" in repr(theory.value(α=[1, 2])[1])
    )
    assert theory.plot("gamma", α=2).axes[0].get_xlabel() == "coupling $α$"
    with pytest.raises(InputError, match="as in α=10"):
        theory.value()
    with pytest.raises(InputError, match="not both"):
        theory.value(α=1, a=2)
    theory.series(12).save(tmp_path / "t.json")
    assert "2 Σ G_n (-α/4)^n" in repr(dsflint.load(tmp_path / "t.json"))
    assert repr(theory.series(3).gamma).startswith("-1/2*α")
    assert repr(solve(theory.equations().text)["γ"]) == repr(solve(theory.guess().equation)["γ"])


def test_a_coupling_called_g_is_not_the_g_of_the_paper():
    theory = Theory.from_equations("G = 1 - g B(1/G); B(x) = 1/(x (x+2))")
    assert theory.value(g=3).value == yukawa.value(a=3).value != yukawa.value(g=3).value


def test_a_formula_with_its_own_use_for_the_letter_stays_true():
    shown = repr(Theory.from_equations("G = 1 - α B(1/G); B(x) = 1/(x (x+2))").asymptotic(2))
    assert "a = 1/p + a'/(2 p)" in shown and "A(-α/(γ + 2)^2)" in shown
    shown = repr(Theory.from_equations("G = 1 - z B(1/G); B(x) = 1/(x (x+2))", "z").leading(1))
    assert shown.startswith("z:") and "H_k(a), a = z L" in shown and "coefficients of a^n" in shown


def test_values_for_parameters_keep_the_letter():
    r = Theory.from_equations(TEXT.format("λ")).series(2).subs(c=2)
    assert "λ^2" in repr(r) and "*t" not in repr(Theory("D*(D+t)").series(2).subs(t=2))


def test_lines(ipython):
    line, cell = ipython.run_line_magic, ipython.run_cell_magic
    cell("ds", "theory t var=λ", r"G = 1 - \lambda\alpha B(1/G) \\ B(u) = \frac{1}{u(u+2)}")
    assert float(line("ds", "t value λ=1 α=2")) == float(line("ds", "t value lambda=2 α=1"))
    cell("ds", "30 as h", "x^2 y' = x - y")
    assert "at x = 1/10" in repr(r := line("ds", "h resum x=1/10"))
    assert (
        r.value == line("ds", "h resum a=1/10").value == dsflint.resum(ipython.user_ns["h"], x="1/10").value
    )
    assert "at x = 1" in repr(line("ds", "h value x=1")) and "x^2*g'" in line("ds", "h guess").equation
    assert "at z = -1/10" in repr(line("ds", "[1,1,2,6,24,120] resum z=-1/10"))
    with pytest.raises(UsageError, match="unknown option 'z'"):
        line("ds", "h resum z=1")
    ipython.run_cell("import sympy; x = sympy.Symbol('x'); k, f = x*(x+2), 1/(1-x)")
    assert (
        line("ds", "k 4")[4] == line("ds", '"x*(x+2)" 4')[4] == 27
        and line("ds", "f guess").kind == "rational"
    )
    assert cell("ds", "2 lambda=3", r"y = x + \lambda y^2")["y"][2] == 3


def test_a_coupling_that_only_primes_point_to():
    assert Series(solve("2α γ γ' - γ^2 - 2γ = α"))[:6] == yukawa.series(5).gamma[:6]
    assert "The variable is α." in repr(solve("γ = α + α γ γ'"))
    shown = repr(solve("y' = λ y; y(0) = 1"))
    assert "the parameter is λ" in shown and "say var=λ" in shown
