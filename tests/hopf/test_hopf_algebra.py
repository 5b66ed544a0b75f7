"""Trees, forests and the Hopf operations."""

import pickle
import re
from collections import Counter
from fractions import Fraction
from xml.etree import ElementTree

import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from IPython.lib.pretty import pretty

from dsflint import InputError
from dsflint.hopf import (
    Element,
    Forest,
    Tensor,
    Tree,
    X,
    antipode,
    b_minus,
    b_plus,
    befoot,
    brackets,
    convolve,
    coproduct,
    counit,
    cuts,
    grading,
)


@st.composite
def nested(draw, most=6):
    """A tree as nested lists, with its children in any order."""
    made = [[]]
    for _ in range(draw(st.integers(0, most - 1))):
        made.append([])
        made[draw(st.integers(0, len(made) - 2))].append(made[-1])
    return made[0]


trees = nested().map(Tree)
forests = nested(7).map(Tree).map(b_minus)
numbers = st.fractions(-5, 5, max_denominator=4)
elements = st.dictionaries(nested(5).map(Tree).map(b_minus), numbers, max_size=3).map(Element)


@given(nested(12), st.randoms(use_true_random=False))
def test_children_may_come_in_any_order(tree, random):
    def shuffled(node):
        return random.sample([shuffled(child) for child in node], len(node))

    t, u = Tree(tree), Tree(str(shuffled(tree)))
    assert t == u and hash(t) == hash(u) and str(t) == str(u)
    assert Tree(str(t)) == t == pickle.loads(pickle.dumps(t))
    assert str(t) in brackets.level(t.degree)


def test_counts_are_a000081(reference):
    expected = reference["oeis"]["A000081_rooted_trees"]
    assert brackets.counts(12) == expected
    assert [len(brackets.level(n)) for n in range(1, 13)] == expected
    assert all(brackets.read(t) == (t,) and brackets.children(t) == f for t, f in brackets.level(9).items())


def test_subtractions_are_counted(reference):
    known = reference["earlier_papers"]
    assert sum(brackets.counts(12)) == known["trees_to_12_loops"]
    assert brackets.subtractions(12) == known["bphz_terms_to_12_loops"]
    assert brackets.subtractions(30) == int(known["bphz_terms_to_30_loops"])


@given(elements)
def test_coassociativity_and_counit(x):
    split = coproduct(x)
    assert split.map(coproduct, None) == split.map(None, coproduct)
    assert split.map(counit, None) == x == split.map(None, counit)


@given(elements, elements)
def test_the_structure_maps_respect_products(x, y):
    assert coproduct(x * y) == coproduct(x) * coproduct(y)
    assert antipode(x * y) == antipode(x) * antipode(y)
    assert counit(x * y) == counit(x) * counit(y)
    assert grading(x * y) == grading(x) * y + x * grading(y)


@given(elements | trees)
def test_antipode(x):
    assert convolve(antipode, None)(x) == counit(x) == convolve(None, antipode)(x)
    assert antipode(antipode(x)) == x


@given(forests)
def test_b_plus_is_a_cocycle(f):
    assert coproduct(b_plus(f)) == b_plus(f) @ 1 + coproduct(f).map(None, b_plus)
    assert grading(b_plus(f)) - b_plus(grading(f)) == b_plus(f)
    assert b_minus(b_plus(f)) == f and isinstance(b_plus(f), Tree)


@given(trees)
def test_convolution_is_associative_with_the_counit_for_its_unit(t):
    left, right = convolve(convolve(grading, antipode), b_plus), convolve(grading, convolve(antipode, b_plus))
    assert left(t) == right(t)
    assert convolve(counit, grading)(t) == t.degree * t


def test_convolution_takes_values_in_other_rings():
    x, y = sympy.symbols("x y")
    both = convolve(lambda f: x**f.degree, lambda f: y**f.degree)
    assert both(Tree("[[][]]") / 2) == (x**3 + x**2 * y + 2 * x * y**2 + y**3) / 2
    assert convolve(lambda f: 1, lambda f: 1)(Tree("[[][]]") / 2) == fmpq(5, 2)


@given(nested(3).map(Tree), trees, elements, elements)
def test_befooting_is_the_one_branch_part_of_the_coproduct(t, u, x, y):
    cut = coproduct(u).map(lambda pruned: int(pruned == t), None)
    assert befoot(t, u) == cut - int(t == u)
    assert befoot(t, x * y) == befoot(t, x) * y + x * befoot(t, y)
    assert befoot(2 * t + Tree("[]"), u) == 2 * befoot(t, u) + befoot("[]", u)


@given(forests)
def test_the_bound_on_terms_is_one(f):
    assert len(coproduct(f)) <= cuts.ways(f._trees, False)
    assert len(antipode(f)) <= cuts.ways(f._trees, True)


def test_coproduct_and_antipode_against_kauri():
    kauri = pytest.importorskip("kauri")

    def spelled(node):
        return f"[{''.join(map(spelled, node[:-1]))}]" if node else ""

    def ours(forest):
        return Forest("".join(spelled(t.list_repr) for t in forest))

    seen = Counter()
    for n in range(1, 8):
        for theirs in kauri.trees_of_order(n):
            t = ours([theirs])
            seen[t] += 1
            assert coproduct(t) == sum(c * ours(f) @ ours(g) for c, f, g in kauri.bck.coproduct(theirs))
            assert antipode(t) == sum(c * ours(f) for c, f in kauri.bck.antipode(theirs))
    assert len(seen) == seen.total() == 85


def test_the_x_k_of_the_paper():
    x1, x2, x3, x4, x5, x6 = map(X, range(1, 7))
    assert x1 == b_plus(1) and x2 == b_plus(x1)
    assert x3 == b_plus(x2) + b_plus(x1 * x1)
    assert x4 == b_plus(x3) + 2 * b_plus(x1 * x2) + b_plus(x1**3)
    assert x6 == b_plus(
        x5 + 2 * x1 * x4 + 2 * x2 * x3 + 3 * x1**2 * x3 + 3 * x1 * x2**2 + 4 * x1**3 * x2 + x1**5
    )
    assert befoot(x2, x6) == 7 * x4


def test_proposition_1_is_false_as_printed():
    assert befoot(X(3), X(7)) == 2 * 7 * X(4) != 7 * X(4)
    assert befoot(X(4), X(7)) == 7 * 5 * X(3)


def test_weights_count_plane_trees():
    assert [sum(w for _, w in X(n).items()) for n in range(1, 10)] == [1, 1, 2, 5, 14, 42, 132, 429, 1430]
    assert [sum(w for _, w in X(n, s=-3).items()) for n in range(1, 7)] == [1, 2, 7, 30, 143, 728]
    assert X(4, s=0) == -Tree("[[[[]]]]") and X(2, s=-1) == 0


def test_elements_as_containers_and_numbers():
    x = Fraction(1, 2) * Tree("[[]]") - Forest("[] []") + 3
    assert list(x.items()) == [(Forest(), 3), (Tree("[[]]"), fmpq(1, 2)), (Forest("[][]"), -1)]
    assert "[[]]" in x and "[]" not in x and x["[]"] == 0 and x["1"] == x[""] == 3
    assert x - x == 0 and not x - x and 1 - x == -(x - 1) and x**0 == 1 and x != "x"
    assert {Element(3), Element(0), Forest(), Forest("[]")} == {3, 0, 1, Tree("[]")}
    assert Forest("[[]] []").trees == (Tree("[]"), Tree("[[]]"))
    assert sorted([Tree("[[][]]"), Tree("[]"), Tree("[[[]]]")]) == [Tree("[]"), *X(3)]
    assert sympy.Rational(1, 2) * x == x / 2 == fmpq(1, 2) * x
    t = coproduct("[[][]]")
    assert t["[]", "[[]]"] == 2 and sum(c * f @ g for (f, g), c in t.items()) == t == pickle.loads(
        pickle.dumps(t)
    )
    assert t - t == Tensor() == 0 and 1 @ x == Forest() @ x and (t + 1)["1", "1"] == 1


@pytest.mark.parametrize(
    ("text", "column", "reason"),
    [
        ("[[][]", 1, "not closed"),
        ("[[] [[]", 5, "not closed"),
        ("[[]]]", 5, "closes nothing"),
        ("[[]x]", 4, "'x' is not a bracket"),
        ("[()]", 2, "'(' is not a bracket"),
        ("[[]] []", 6, "second tree"),
        ("", 1, "no tree"),
        ("[" * 5000 + "]" * 5000, 101, "limit is 100 nodes"),
    ],
    ids=range(8),
)
def test_a_malformed_tree_is_pointed_at(text, column, reason):
    with pytest.raises(InputError, match=f"column {column}: .*{re.escape(reason)}") as caught:
        Tree(text)
    _, shown, caret = str(caught.value).split("\n")
    assert shown[caret.index("^") :][:1] == text[column - 1 : column]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Tree(3), "written in brackets"),
        (lambda: Tree(X(3)), "written in brackets"),
        (lambda: X(0), "at least 1"),
        (lambda: X(40), "11,703,780,079,612,453 rooted trees"),
        (lambda: X(500), r"about 10\^231 rooted trees"),
        (lambda: X(17, s="1e9000"), "GB"),
        (lambda: 0.5 * X(3), "not exact"),
        (lambda: X(2) + coproduct("[]"), "cannot combine"),
        (lambda: coproduct("[]").map(antipode), "has 2 factors"),
        (lambda: coproduct("[]")["[]"], "has 2 factors"),
        (lambda: b_minus("[] []"), "2 roots"),
        (lambda: befoot("[] []", X(3)), "2 roots"),
        (lambda: convolve(X(2), antipode), "two functions"),
        (lambda: antipode("[" * 40 + "]" * 40), "549,755,813,888 terms"),
        (lambda: coproduct(b_plus("".join("[" * n + "]" * n for n in range(1, 13)))), "6,227,020,801 terms"),
        (lambda: X(11) * X(11), "3,392,964 terms"),
        (lambda: Tree("[[]]") ** 51, "102 nodes"),
        (lambda: b_plus("[]" * 100), "101 nodes"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()


def test_the_largest_trees_stay_within_the_recursion_limit():
    ladder, star = Tree("[" * 100 + "]" * 100), b_plus("[]" * 99)
    assert len(coproduct(ladder)) == len(coproduct(star)) == 101 and len(antipode(star)) == 100
    assert befoot("[]", ladder) == b_minus(ladder)
    assert pretty(ladder).count("●") == ladder._repr_html_().count("<circle") == 100


def test_text():
    assert pretty(Tree("[[][[][]]]")) == "●─●─●\n│ └─●\n└─●"
    assert pretty(antipode("[[][]]")) == "- ●─● + 2 ● ●─● - ● ● ●\n  └─●"
    assert pretty({Tree("[[][]]"): X(3)}) == "{[[][]]: [[[]]] + [[][]]}"
    assert repr(2 * coproduct("[]") / 3 - 1) == "- 1 ⊗ 1 + 2/3 ⊗ [] + 2/3 [] ⊗ 1"
    assert repr(Element(0)) == "0"


@given(nested(12).map(Tree))
def test_the_svg_is_the_tree(t):
    svg = ElementTree.fromstring(t._repr_html_()).find(".//{*}svg")
    dots = [(c.get("cx"), c.get("cy")) for c in svg.findall("{*}circle")]
    edges = re.findall(r"M(\d+) (\d+)L(\d+) (\d+)", svg.find("{*}path").get("d"))

    def below(dot):
        return [below(edge[2:]) for edge in edges if edge[:2] == dot]

    assert len(set(dots)) == t.degree and Tree(below(min(dots, key=lambda dot: int(dot[1])))) == t
    assert svg.get("fill") == svg.find("{*}path").get("stroke") == "currentColor"


@pytest.mark.parametrize(
    "large", [lambda: X(12), lambda: coproduct(X(8)), lambda: (1 + Tree("[]")) ** 100, lambda: 7**9000 * X(9)]
)
def test_display_is_bounded(large):
    x = large()
    assert len(x._repr_html_()) < 100_000 and len(repr(x)) < 4000 and len(pretty(x)) < 10_000
    assert "more terms" in repr(x)
