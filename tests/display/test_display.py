"""What results look like, as text and as HTML."""

import json
import re

import pytest

import dsflint
from dsflint import Theory, scalar, yukawa
from dsflint.display import render, sentences
from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math


def outside_formulas(r):
    return re.sub(r"\\\(.*?\\\)|<title>.*?</title>|<[^>]*>", "", r._repr_html_())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("through a^12.", ["a^{12}"]),
        ("G_n, X_3 and σ^1_m", ["G_{n}", "X_{3}", r"\sigma ^{1}_{m}"]),
        ("a^(-1/2) or (1 - x)^n or 10^-5", ["a^{-1/2}", "{}^{n}", "10^{-5}"]),
        ("log(q²/μ²) and γ", ["q^{2}", r"\mu ^{2}", r"\gamma "]),
        ('my_run, a_1.csv, r["B_n"], r.A_n, x_max, a^2^3, a_1_2, \\a^2, a^{\\x}', []),
    ],
)
def test_symbols_in_a_sentence(text, expected):
    pieces = sentences.pieces(text)
    assert [p.latex for p in pieces if isinstance(p, Math)] == expected
    assert "".join(getattr(p, "text", p) for p in pieces) == text


def test_no_raw_symbol_stands_in_a_notebook():
    for r in (
        scalar.check(12),
        scalar.trees(3),
        scalar.hopf(3),
        scalar.logs(2),
        yukawa.bphz(3),
        scalar.growth(),
    ):
        assert not re.findall(r"\w[_^]\w", outside_formulas(r))


def test_a_users_text_is_not_typeset(tmp_path):
    (tmp_path / "a^2 G_n").write_text("order,X_3 $y$\n1,1\n2,5\n")
    r = dsflint.load(tmp_path / "a^2 G_n")
    assert "\\(" not in r._repr_html_() and "a^2 G_n" in r._repr_html_() and "$y$" not in r._repr_html_()


def test_long_decimals_can_wrap():
    digits = "0." + "1234567890" * 12
    shown = render.as_html(Page("", [(Math(digits, digits), "")], Table.of(["x"], [[digits]])))
    assert shown.count("<wbr>") == 6 and f'anywhere;white-space:normal">{digits}<' in shown
    assert sentences.breaks(rf"\left({digits}\right)", 20) == [rf"\left({digits}\right)"]


def test_duality_gives_the_verdict_and_then_each_pair_under_its_claim(tmp_path):
    r = yukawa.duality(5)
    for shown in repr(r), r._repr_html_(), r._latex_():
        words = re.findall(r"All 5 hold|Theorem 1|\(61\)|(?<!\\)\bleft(?=[ }])|(?<!\\)\bright(?=[ }])", shown)
        assert words[:7] == ["All 5 hold", "Theorem 1", "left", "right", "(61)", "left", "right"]
    r.save(tmp_path / "r.json")
    saved = json.loads((tmp_path / "r.json").read_text())
    assert saved["notes"][0] == "All 5 hold." and len(saved["formulas"]) == 8


def test_bphz_shows_series_and_draws_trees(tmp_path):
    r = yukawa.bphz("[[]]")
    assert "φ([[]]) = 1/8*ε^-2 + 3/16*ε^-1 + 7/32 + O(ε)" in repr(r)
    assert r._repr_html_().count("<svg") == 7 and "<table" not in r._repr_html_()
    r.save(tmp_path / "r.csv")
    assert dsflint.load(tmp_path / "r.csv")["φ", -1] == r.bare[-1]


@pytest.mark.parametrize(
    ("kernel", "expected"),
    [
        ("D*(D+1)", "Σ G_n (-a)^n"),
        ("D*(D-1)", "-Σ G_n (-a)^n"),
        ("D*(D+1/2)", "1/2 Σ G_n (-4*a)^n"),
        ("D*(D+3/2)", "3/2 Σ G_n (-4*a/9)^n"),
    ],
)
def test_the_normalisation_has_no_factor_of_one(kernel, expected):
    assert f"γ = {expected}\n" in repr(Theory(kernel).series(2))


def test_a_full_table_is_not_padded_to_its_longest_number(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    r = scalar.series(100)
    lines = render.as_text(r._page(), full=True).split("\n")
    assert "  2  11" in lines and f"100  {r[100]}" in lines and max(len(x) for x in lines if "─" in x) < 80
    assert "2     11" in render.as_text(scalar.series(4)._page(), full=True)
