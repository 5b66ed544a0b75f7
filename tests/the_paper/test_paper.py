"""`%ds paper`, and the page that maps the paper to the product."""

import ast
import re
from dataclasses import replace
from pathlib import Path

import pytest

import dsflint
from dsflint.results.report import Report
from dsflint.theory import published

PAGE = (Path(__file__).parents[2] / "docs" / "paper.md").read_text(encoding="utf-8")
MAP = [line.split("|")[1:-1] for line in PAGE.splitlines() if line.startswith("|") and "`%ds " in line]
BLOCKS = re.findall(r"```ipython\n(.*?)```", PAGE, re.DOTALL)


def test_every_printed_number_is_recomputed(reference):
    report = published.paper()
    assert report.ok
    assert len(report) == len(published.ENTRIES)
    expected = {entry.expected for entry in published.ENTRIES}
    assert {reference["paper"][name] for name in ("scalar_G500", "scalar_G30", "yukawa_G30")} <= expected


def test_one_wrong_digit_in_the_middle_of_table_1_fails(monkeypatch):
    entry = next(entry for entry in published.ENTRIES if len(entry.expected) == 1675)
    wrong = f"{entry.expected[:800]}{(int(entry.expected[800]) + 1) % 10}{entry.expected[801:]}"
    monkeypatch.setattr(published, "ENTRIES", [entry, replace(entry, expected=wrong)])
    assert [claim.ok for claim in published.paper()] == [True, False]


def test_the_map_has_every_equation():
    numbers = [int(n) for row in MAP for n in re.findall(r"\((\d+)\)", row[0])]
    assert sorted(numbers) == list(range(1, 69))


@pytest.mark.parametrize("line", dict.fromkeys(row[2].strip(" `") for row in MAP))
def test_each_line_of_the_map_runs(ipython, line):
    result = ipython.run_line_magic("ds", line.removeprefix("%ds "))
    assert result.ok if isinstance(result, Report) else len(repr(result).splitlines()) > 2


@pytest.mark.parametrize("block", BLOCKS)
def test_each_example_runs(ipython, block):
    assert ipython.run_cell(block).success


def test_the_output_shown_is_real(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    (shown,) = re.findall(r"```text\n(.*?)\n```", PAGE, re.DOTALL)
    report = dsflint.scalar.check(30, gamma=dsflint.scalar.series(30).gamma + dsflint.a**17)
    assert shown in repr(report)


@pytest.mark.parametrize("place", dict.fromkeys(row[3].strip(" `") for row in MAP))
def test_each_place_in_the_source_exists(place):
    file, name = place.split(":")
    tree = ast.parse((Path(dsflint.__file__).parent / file).read_text(encoding="utf-8"))
    assert name in {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.ClassDef)}
