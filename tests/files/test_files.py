"""Saving results, and loading tables as people save them."""

import errno
import os
from pathlib import Path

import pytest
from flint import fmpq, fmpz

from dsflint import InputError, PrecisionError, Series, load, scalar, solve
from dsflint.display.page import Page, Table
from dsflint.results.report import Claim, Report

SAMPLES = Path(__file__).parents[1] / "samples"
ENDINGS = [".json", ".csv", ".tex", ".txt"]


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("n", [1, 2, 1200])
def test_coefficients_survive(tmp_path, ending, n):
    r = scalar.series(n)
    r.save(tmp_path / f"g{ending}")
    back = load(tmp_path / f"g{ending}")
    assert list(back) == list(r) and back[n] == r[n] and len(back) == n
    assert Series(back)[: n + 1] == [0, *r]
    with pytest.raises(PrecisionError):
        Series(back)[n + 1]


@pytest.mark.parametrize("ending", ENDINGS)
def test_several_series_of_long_fractions_survive(tmp_path, ending):
    r = solve("g = a/(1 - 10^9000*g/7); T2 = -g^2; n = g/3", 17)
    r.save(tmp_path / f"g{ending}")
    back = load(tmp_path / f"g{ending}")
    assert len(str(r["g"][17])) > 140_000
    assert all(back[name][:18] == r[name][:18] for name in r)


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_tables_of_other_verbs_survive(tmp_path, ending):
    def again(r):
        r.save(tmp_path / f"r{ending}")
        return load(tmp_path / f"r{ending}")

    for n in 1, 9:
        r = scalar.asymptotic(n)
        assert (list(again(r).A), list(again(r)["B_n"])) == (list(r.A), list(r.B))
    assert again(scalar.logs(4))[3, 2] == fmpq(-11, 648)
    assert again(scalar.rainbow(4))[3] == 206
    if ending != ".txt":
        assert again(scalar.trees(4))["[[][[]]]"] == 7190


def test_json_loses_nothing(tmp_path):
    r = scalar.series(250)
    r.save(tmp_path / "one.json")
    back = load(tmp_path / "one.json")
    back.save(tmp_path / "two.json")
    assert (tmp_path / "one.json").read_bytes() == (tmp_path / "two.json").read_bytes()
    assert back.gamma[:251] == r.gamma[:251]


@pytest.mark.parametrize("ending", ENDINGS)
def test_files_of_version_1_open(reference, ending):
    assert load(SAMPLES / f"scalar-v1{ending}")[1:] == reference["oeis"]["A051862_scalar"]


def test_text_stays_text(tmp_path):
    typed = "=cmd() <b>&$x$_\\"
    report = Report(typed, [Claim("(1)", typed, True, (fmpq(1, 3),))])
    for ending in ".json", ".csv", ".tex":
        report.save(tmp_path / f"r{ending}")
    assert ",'=cmd()" in (tmp_path / "r.csv").read_text()
    assert r"\&\$x\$\_\textbackslash{}" in (tmp_path / "r.tex").read_text()
    assert "<b>&" not in report._repr_html_().replace("<p><b>", "") and "$x$" not in report._repr_html_()
    assert (
        load(tmp_path / "r.csv").rows == load(tmp_path / "r.json").rows == [["(1)", typed, fmpq(1, 3), "ok"]]
    )
    with pytest.raises(InputError, match="b-file"):
        report.save(tmp_path / "r.txt")


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file(tmp_path, failure):
    def row(i):
        if i == 5000:
            raise failure
        return [i, fmpz(i)]

    class Failing(Report):
        def _page(self):
            return Page("", table=Table(["n", "c"], 6000, row))

    (tmp_path / "g.csv").write_text("precious")
    with pytest.raises((InputError, KeyboardInterrupt), match=r"No space|^$"):
        Failing("", []).save(tmp_path / "g.csv")
    assert os.listdir(tmp_path) == ["g.csv"] and (tmp_path / "g.csv").read_text() == "precious"


@pytest.mark.parametrize(("name", "message"), [("g.jsn", "did you mean '.json'"), ("no/g.csv", "no folder")])
def test_a_bad_name_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        scalar.series(2).save(tmp_path / name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("# A051862 (Schrödinger)\n\n5 1\n6\t-11 # note\n7   376\n\n".replace("\t", " "), 5),
        ("-1 1\n0 -11\n1 376", -1),
        ("1\n-11\n+376\n", 0),
        ("1, -11, 376", 0),
        ("1,\n-11,\n376\n", 0),
        ("1, -11,\n376\n", 0),
        ("1;-11;376;", 0),
        ("1 -11 376", 0),
        ("(* list *)\ng = {1, -11,\n 3\\\n76};", 0),
        ("[1, -11, 376]", 0),
        ("{{2, 1}, {3, -11},\n {4, 376}}", 2),
        ("Coefficients, to 3 loops;;\n;;\nn;G;\n1;1;\n2;-22/2;\n3;376.0;\n;;\n", 1),
        ('"n","G"\n"1","1"\n"2","-11"\n"3","376"\n', 1),
        ("n\tG n\n1\t1\n2\t-11\n3\t376\n", 1),
        ("G,n\n1,1\n-11,2\n376,3\n", 1),
        ("+ 1\n- 11\n376", 0),
        ("[1, 1; 2, -11;\n 3, 376]", 1),
        ("%1 = [4 1; 5 -11; 6 376]", 4),
        ("[1; -11; 376]", 0),
        ("v = [1, -11, 376]~", 0),
        ("a(1) = 1\na(2) = -11\na(3) = 376\n", 1),
        ("Results\nG_1 1\nG_2 -11\nG_3 376\n", 1),
        ("G_1,1\nG_2,-11\nG_3,376\n", 1),
        ("c[0] := 1; c[1] := -11;\nc[2] := 376;", 0),
        ("n=7: 1\nn=8: -11\nn=9: 376", 7),
        ("1 -> 1\n2 -> -11\n3 -> 376", 1),
        ("A051862 ,1,-11,376,\n", 0),
        ("A051862: 1, -11,\n376", 0),
        ("%I A051862\n%S A051862 1,-11,\n%T A051862 376\n%N A051862 Loops, 2 a time\n%O A051862 1,2\n", 1),
        (",0\n0,1\n1,-11\n2,376\n", 0),
        (",n,G\n0,1,1\n1,2,-11\n2,3,376\n", 1),
        ('n,G,remark\n1,1,one loop\n2,-11,\n3,376,"2 trees, both; checked"\n', 1),
        ("1,1\n2,-11,new; unchecked\n3,376\n", 1),
        ("n,source,G\n1,BK,1\n2,BK,-11\n3,n/a,376\n", 1),
        ("n,G,note\n1,1,\n2,-11,\n3,376,last\n", 1),
        ("Title,,\n,0,\n0,1,\n1,-11,\n2,376,\n", 0),
        ("remark,G,n\none,1,1\ntwo,-11,2\nthree,376,3\n", 1),
        ("My series\n1\n-11\n376\n", 0),
    ],
)
def test_lists_from_elsewhere(tmp_path, text, first, newline, encoding):
    (tmp_path / "list.txt").write_bytes(text.replace("\n", newline).encode(encoding))
    r = load(tmp_path / "list.txt")
    assert list(r) == [1, -11, 376] and r[first + 2] == Series(r)[first + 2] == 376
    assert load(tmp_path / "list.txt", first=10)[10] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 1\n2 11\n4 376\n", "line 3: the first column should count"),
        ("1\n11\n20,241\n", "line 3"),
        ("n;G\n1;1\n2;2,24E+16\n", "line 3: .* may be rounded"),
        ("1\n1.234\n", "line 2: .* may be rounded"),
        ("1O\n11\n", "line 1"),
        ("1, 11, 376, 20,241", "line 1: '20,241'"),
        ("1\n########\n2", "line 2"),
        ('1\n""\n2', "line 2"),
        ("NaN\n11\n", "line 1"),
        ("1\n#DIV/0!\n376\n", "line 2"),
        ("n,G\nabout 1,1\n2,11\n", "line 2"),
        ("n,G\n1,\n2,\n", "none of coefficients"),
        ("1 1\n2\n3 376\n", "line 2"),
        ("n,G\n1,1\n2,\n3,376\n", "line 3: a number is missing"),
        ("{1, 2,\n x}", "line 2"),
        ("{1, 2,\n 3", "line"),
        ("1\n1/0\n", "line 2"),
        ("1\n2\nthe end\n", "line 3"),
        ("1, 1,\n2, 5,\n3, 14\n", "line 1: two numbers a line"),
        ("1, 1,\n2, 5,\n", "line 1: two numbers a line"),
        ("1, 11\n376, 20241\n", "line 2: .* one wrapped list"),
        ("1 1\n2 5\n14\n", "line 3: .* one wrapped list"),
        ("[1, 11; 376, 20241]", "should count"),
        ("a(1) = 1\na(3) = 376", "line 2: the first column should count"),
        ("A_1 1\nB_2 11", "line 2: expected a term like 'A_1 1'"),
        ("a(1) = 1\n11\n376", "line 2"),
        ("a(1) = 1.5e9\na(2) = 2", "line 1: .* may be rounded"),
        ("one 1\ntwo 11\nthree 376", "line 1"),
        ("A051862 ,1,11,\nA000699 ,1,1,4,", "line 2: A000699 follows"),
        ("1,one\n2,eleven", "none of coefficients"),
        ("n,G,H\n1,1,2\n2,11,lost", "line 3"),
        ("n,G,remark\nabout 1,1,one\n2,11,two\n", "line 2"),
        (",0\n0,\n1,\n", "none of coefficients"),
        ("", "no numbers"),
        ('{"format": "dsflint", "version": 99}', "version 99"),
        ('{"format": "dsflint", "version": 1}', "damaged"),
        ('{"format": "dsflint",\n', "line 2"),
    ],
)
def test_an_unclear_file_names_its_line(tmp_path, text, message):
    (tmp_path / "list.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        load(tmp_path / "list.txt")


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        load(tmp_path / "none.csv")


def test_a_column_that_is_left_out_is_named(tmp_path):
    (tmp_path / "g.csv").write_text("n,G,remark\n1,1,first\n2,11,second\n")
    assert "Column 3 is text" in repr(load(tmp_path / "g.csv"))


def test_a_long_file_shows_progress_and_has_a_limit(tmp_path, monkeypatch):
    seen = []
    monkeypatch.setattr("dsflint.display.progress._Bar.update", lambda bar, fraction: seen.append(fraction))
    (tmp_path / "b.txt").write_text("".join(f"{n} {-n}\n" for n in range(5000)))
    assert load(tmp_path / "b.txt", most_rows=5000)[4999] == -4999
    assert len(seen) > 10 and seen == sorted(seen) and 0.9 < seen[-1] <= 1
    (tmp_path / "line.txt").write_text(",".join(map(str, range(5000))))
    for name in "b.txt", "line.txt":
        with pytest.raises(InputError, match="more than 4,000 rows"):
            load(tmp_path / name, most_rows=4000)
    monkeypatch.setattr("dsflint.files.formats._SURELY_FITS", 0)
    monkeypatch.setattr("dsflint.files.formats._COPIES", 10**12)
    with pytest.raises(InputError, match="GB of memory"):
        load(tmp_path / "b.txt")


@pytest.mark.parametrize(
    ("make", "fault"),
    [
        (lambda: scalar.series(300), ""),
        (lambda: scalar.series(400), "terms of over 1,000 digits"),
        (lambda: scalar.asymptotic(3), "3 columns in place of 2"),
        (lambda: solve("g = a + g^2/3", 4), "fractions"),
    ],
)
def test_a_txt_file_that_the_oeis_would_refuse_says_so(tmp_path, capsys, make, fault):
    make().save(tmp_path / "b.txt")
    assert capsys.readouterr().err.partition("would not take it: it has ")[2].strip() == fault
