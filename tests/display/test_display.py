"""What results look like, as text and as HTML."""

import json
import re

import mpmath
import pytest
from flint import fmpq

import dsflint
from dsflint import InputError, Series, Theory, a, growth, scalar, wess_zumino, yukawa
from dsflint.display import render, sentences
from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.results.numerical import decimal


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


@pytest.mark.parametrize(
    ("make", "law"),
    [
        (scalar.growth, "G_n ~ 0.014599259 · 12^n · Γ(n + 23/12) · (1 - 97/(48 n) + …)"),
        (yukawa.growth, "· (1 - 5/(4 n) + …) constant = 1/(e*sqrt(pi)) (a guess)"),
        (Theory("D*(D^2+3*D+1)").growth, "· (6 + 2*ρ)^n · Γ(n + 1/5 - 6/5*ρ)"),
        # The Catalan numbers, as in Flajolet and Sedgewick: 4^n/sqrt(π n³) (1 - 9/(8n) + …).
        (lambda: growth(dsflint.solve("g = 1 + a g^2")), "0.56418958 · 4^n · n^(-3/2) · (1 - 9/(8 n) + …)"),
        (lambda: growth((1 + a * a).sqrt()), "(-1)^floor(n/2) · n^(-3/2) · (1 + 3/(4 n) + …) (n = 0 mod 2)"),
        (
            lambda: growth((1 - a).sqrt() + (1 + a) ** fmpq(1, 3), 0, digits=10),
            "^(-4/3) - 0.28209479 · n",
        ),
        (lambda: growth((1 / (1 + a * a - a)).truncate(40)), "(0.50000000 + 0.86602540i)^n + c.c. in full"),
        (lambda: growth(scalar.series(14)), "(12.06 ± 0.43)^n · Γ(n + (1.7 ± 2.7))"),
    ],
)
def test_growth_leads_with_its_law(make, law):
    assert law in " ".join(repr(make()).split("\n\n")[1].split())


def test_a_rounded_number_is_not_filled_up_with_zeros():
    assert [decimal(mpmath.mpf(136), digits) for digits in (2, 3)] == ["1.4e+2", "136"]


@pytest.mark.parametrize(
    "code", ["h = %ds scalar 99\nh", "%ds scalar 99 as h", "import dsflint\nh = dsflint.scalar.series(99)\nh"]
)
def test_a_footer_has_the_name_of_the_result(ipython, capsys, code):
    h = ipython.run_cell(code).result
    assert "h[n] is whole; h.save" in capsys.readouterr().out and "h.save" in h._repr_html_()
    ipython.run_cell("renamed = h; h = 0")
    assert "renamed[n]" in repr(h) and "latest result" not in repr(h)
    ipython.run_cell("del renamed")
    assert "_[n]" in repr(h) and "latest result" in repr(h)


def test_the_numbers_of_a_table_are_in_one_font(tmp_path):
    for r in wess_zumino.series(5), Theory("D*(D^2+3*D+1)").growth(1), yukawa.transseries(3):
        cells = re.findall("<td[^>]*>(.*?)</td>", r._repr_html_())
        assert not [cell for cell in cells if re.match(r"-?\d", cell)]
    assert ">23/12<" in scalar.growth()._repr_html_()
    yukawa.resum(8, a=1).save(tmp_path / "r.tex")
    assert not re.search(r"raggedright -?\d", (tmp_path / "r.tex").read_text())
    assert dsflint.load(tmp_path / "r.tex").rows[0][2] == "1.3e-1"


def test_a_wide_table_is_written_in_parts(tmp_path):
    r, path = scalar.transseries(8), tmp_path / "r.tex"
    r.save(path)
    text = path.read_text()
    assert r"\gamma[1, 0, 0] = e^{3/a}\,a^{-23/12}" in text and text.count(r"\begin{longtable}") > 5
    assert all(line.count(" & ") <= 2 for line in text.split("\n"))
    assert Series(dsflint.load(path)["γ[0, 0, 2]"])[:8] == r[0, 0, 2].series[:8]
    path.write_text(text.replace(r"\raggedright $7$ &", r"\raggedright $8$ &", 1))
    with pytest.raises(InputError, match="first column"):
        dsflint.load(path)


def test_a_theory_is_typeset(ipython, capsys):
    t = ipython.run_cell("%%ds theory t\nG = 1 - a B(1/G) - a^2 B(1)\nB(x) = 1/(x (x+c))").result
    assert "B(x) = 1/(x*(x + c))" in capsys.readouterr().out
    shown = t._repr_html_()
    assert r"\frac{1}{G}" in shown and "no invariant charge" in shown and "Parameters: c" in shown
    assert r"\(\displaystyle P(D)" in scalar._repr_html_() and scalar._repr_latex_().startswith("$$")
