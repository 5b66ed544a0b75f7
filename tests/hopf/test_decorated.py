"""Decorated trees: their algebra, and the verbs trees, bphz and hopf for any theory."""

import pickle
from xml.etree import ElementTree

import pytest
from flint import fmpq
from IPython.core.error import UsageError

from dsflint import InputError, Series, Theory, scalar, wess_zumino
from dsflint.hopf import Tree, antipode, b_minus, b_plus, befoot, bphz, convolve, coproduct, subalgebra
from dsflint.hopf.decorations import Decorations

typed = Theory.from_equations
RULES = "; B(x) = 1/(x (x+1)); C(x) = 1/(x (x+2))"
TWO = typed("G = 1 - a B(1/G) - a^2 C(1/G^3)" + RULES)
COUPLED = typed("V = 1 + a B(V^3/G^3); G = 1 - a C(V^2/G^2)" + RULES)
NO_CHARGE = typed("G = 1 - a B(1/G) - a^2 B(1); B(x) = 1/(x (x+1))")
LOPSIDED = typed("G = 1 - a B(1/G, G^2, G^(1/2)); B(x, y, z) = (1 + x - 3 z)/((x+y+z) (1 - 2 y))")
THEORIES = {
    "two": TWO,
    "coupled": COUPLED,
    "no charge": NO_CHARGE,
    "wess_zumino": wess_zumino,
    "lopsided": LOPSIDED,
    "parameters": typed(
        "G = 1 - a B(G^(1+s)) + c a^2 C(G^s, G^(1+s)); B(x) = 1/x + b; C(x, y) = (1+y)/(x+y)"
    ),
    "even": typed("G = 1 + a^2 B(G^2) - a^4 C(G^3)" + RULES),
    "one s": Theory("D*(D+2)", s="s"),
}
each_theory = pytest.mark.parametrize("theory", THEORIES.values(), ids=THEORIES)


def test_the_shares_of_two_primitives(ipython):
    ipython.user_ns["t"] = TWO
    r = ipython.run_line_magic("ds", "t trees 3")
    expected = {"B[B[B[]]]": -2, "B[B[]B[]]": -2, "B[C[]]": fmpq(1, 2), "C[B[]]": fmpq(3, 4)}
    assert {str(t): share for t, share in r.items()} == expected and r.total == fmpq(-11, 4)
    assert r.weight("C[B[]]") == 3 and "C[B[]]" in r and "D[]" not in r and "[[]]" not in r
    assert ipython.run_line_magic("ds", "t trees C[B[]]").total == fmpq(3, 4)
    assert ipython.run_line_magic("ds", "wess_zumino trees B[B[]|B[]]").total == -2


@each_theory
def test_trees_and_bphz_sum_to_the_series(theory):
    n = 4 if theory is LOPSIDED else 5
    expected = theory.series(n)
    assert [theory.trees(k).total for k in range(1, n + 1)] == expected[1:]
    found = theory.series(n, form="bphz")
    for green, gamma in expected.gammas.items():
        assert found.gammas[green][: n + 1] == gamma[: n + 1]
        assert theory.bphz(4, green=green).renormalised[1] == -gamma[4]


def test_each_green_function_has_its_trees():
    assert COUPLED.trees(4, green="V").total == fmpq(-14193, 16)
    assert COUPLED.trees("B[C[]]").total == COUPLED.trees(2, green="V")["B[C[]]"]


@each_theory
def test_bphz_tree_by_tree(theory):
    n = 3 if theory in (LOPSIDED, wess_zumino) else 4
    r, whole = theory.trees(n), theory.bphz(n)
    parts = {t: theory.bphz(t) for t in r}
    assert all(parts[t].renormalised == r.amplitude(t) and theory.trees(t).total == r[t] for t in r)
    for name in ("bare", "counterterm"):
        total = sum((getattr(parts[t], name) * r.weight(t) for t in r), Series())
        assert getattr(whole, name)[-4:1] == total[-4:1]


@each_theory
def test_the_count_is_that_of_the_list(theory):
    vertices = Decorations(theory._system)
    for n in range(1, 6):
        weights = vertices.weights(0, n)
        assert len(weights) == vertices.count(0, n) and all(weights.values())
        assert all(str(Tree(t)) == t for t in weights)


def test_two_places_are_counted_as_two_colours_of_edge():
    assert [len(wess_zumino.trees(n)) for n in range(1, 7)] == [1, 2, 7, 26, 107, 458]


def test_real_numbers():
    theory = typed("G = 1 - a B(1/G) - a^2 C(1/G, G^sqrt(2)); B(x) = Γ(1+x)/x; C(x, y) = exp(x)/(x+y)")
    expected = theory.series(4, digits=30)[4]
    found = theory.trees(4, digits=30).total, theory.series(4, form="bphz", digits=30)[4]
    assert all(abs(x / expected - 1) < 1e-14 for x in (*found, -theory.bphz(4, digits=30).renormalised[1]))
    assert [claim.ok for claim in theory.hopf(4)] == [True, False, True]
    for verb in (theory.trees, theory.bphz, lambda n: theory.series(n, form="bphz")):
        with pytest.raises(InputError, match="digits="):
            verb(4)


def test_parameters_take_values():
    theory, values = THEORIES["parameters"], {"s": -2, "b": 1, "c": 3}
    assert theory.trees(4).subs(values).total == theory.subs(values).series(4)[4]


def test_notation():
    assert Tree("B[C[] B[] | ]") == Tree("B[B[]C[]]") != Tree("B[B[]|C[]]") != Tree("B[C[]|B[]]")
    assert b_plus("C[]", 1, "γ1[] C[]", name="B") == Tree("B[C[]||γ1[]C[]]")
    assert b_minus("B[C[]|C[]]") == Tree("C[]") ** 2 and Tree("B[|Box[]]").degree == 2
    assert befoot("C[]", "B[C[]|C[]]") == Tree("B[C[]]") + Tree("B[|C[]]")
    assert scalar.trees(3)["B[B[]B[]]"] == 170


def test_a_branch_forgets_its_place_and_a_trunk_does_not():
    t, c, d = Tree("B[C[]|D[]]"), Tree("C[]"), Tree("D[]")
    assert coproduct(t) == 1 @ t + t @ 1 + c @ Tree("B[|D[]]") + d @ Tree("B[C[]]") + (c * d) @ Tree("B[]")
    assert antipode(t) == -t + c * Tree("B[|D[]]") + d * Tree("B[C[]]") - c * d * Tree("B[]")


def test_the_axioms():
    for t in [*LOPSIDED.trees(3), *TWO.trees(4), Tree("B[C[|B[]]|B[C[]|C[]C[]]]")]:
        assert coproduct(t).map(coproduct, None) == coproduct(t).map(None, coproduct)
        assert convolve(antipode, None)(t) == convolve(None, antipode)(t) == 0


@each_theory
def test_the_solution_is_a_sub_hopf_algebra_if_there_is_a_charge(theory):
    report = theory.hopf(4)
    assert [claim.label for claim in report if not claim.ok] == ["sub-Hopf"] * (theory is NO_CHARGE)


def test_a_charge_is_not_necessary():
    theory = typed("G = 1 + a B(1) + a^2 C(G)" + RULES)
    assert theory._system.charge is None and theory.hopf(7).ok


def failures(change=None, rules=TWO):
    theory = Decorations(TWO._system)
    x = [{}, *({(t,): w for t, w in theory.weights(0, n).items()} for n in range(1, 5))]
    x[3] |= change or {}
    phi = bphz.Regularised(Decorations(rules._system), 4)
    return [claim.label for claim in subalgebra.conclude(subalgebra.Checks(theory, [x], phi)) if not claim.ok]


def test_each_check_can_fail():
    assert failures() == []
    assert failures({("C[B[]]",): 2}) == ["X", "sub-Hopf", "ΔX", "BPHZ"]
    other = typed("G = 1 - a B(1/G) - a^2 C(1/G^3); B(x) = 1/(x (x+1)); C(x) = 1/(x (x+3))")
    assert failures(rules=other) == ["BPHZ"]


def test_drawings():
    r = wess_zumino.trees("B[B[]|B[B[]]]")
    assert "B─B" in repr(r) and "└─2─B─B" in repr(r) and r"\textbar" in r._repr_latex_()
    html = Tree("Box[|C[]]")._repr_html_()
    svg = ElementTree.fromstring(html[html.index("<svg") : html.index("</svg>") + 6])
    assert sorted(e.text for e in svg if e.tag.endswith("text")) == ["2", "Box", "C"]
    assert antipode("γ[|C[]]")._latex_() == r"- \gamma[|C[]] + C[]\,\gamma[]"
    assert TWO.bphz("B[C[]]")._repr_html_().count("<svg") == 7


@pytest.mark.parametrize(
    "make",
    [
        lambda: COUPLED.trees(5, green="V"),
        lambda: NO_CHARGE.trees(5, digits=20),
        lambda: THEORIES["even"].trees(3),
        lambda: wess_zumino.bphz("B[|B[]]", digits=10),
        lambda: NO_CHARGE.hopf(3),
    ],
)
def test_results_display_pickle_and_save(make, monkeypatch, tmp_path):
    monkeypatch.setenv("COLUMNS", "80")
    r = make()
    assert max(map(len, repr(r).splitlines())) < 80 and r._repr_html_() and r._repr_latex_()
    assert repr(pickle.loads(pickle.dumps(r))) == repr(r)
    r.save(tmp_path / "r.csv")
    assert len((tmp_path / "r.csv").read_text().splitlines()) == 1 + r._whole_page().table.length


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("wess_zumino trees 12", "there are 5,251,806 trees with 12 loops"),
        ("t trees 1000", r"already about 10\^\d+ trees with 100 loops"),
        ("wess_zumino hopf 9", "44,947 trees"),
        ("wess_zumino bphz 200", "hours"),
        (f"wess_zumino trees {'B[' * 90}{']' * 90}", "hours"),
        ("t trees D[]", "a vertex D, and the vertices of this theory are B, C"),
        ("t bphz [[]]", "without a name"),
        ("t trees B[|C[]]", "B has 1 place"),
        ("t trees B[] green=G", "a tree of V"),
        ("t trees 3 green=W", "one of V, G"),
        ("trees B[]", "depends on a theory"),
    ],
)
def test_mistakes(ipython, line, message):
    ipython.user_ns["t"] = COUPLED
    with pytest.raises(UsageError, match=message):
        ipython.run_line_magic("ds", line)


def test_a_tree_that_is_not_in_the_table():
    with pytest.raises(InputError, match="weight 1 in X_2, and this table has the trees of X_3"):
        TWO.trees(3)["C[]"]
    with pytest.raises(InputError, match="a word such as B"):
        b_plus("[]", name="B C")
