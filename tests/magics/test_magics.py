"""The command language, in a real IPython shell and in a real process."""

import os
import pickle
import subprocess
import sys
import time
import weakref

import pytest
from dsflint_magics.shell import main
from flint import fmpq
from IPython.core.completer import provisionalcompleter
from IPython.core.error import UsageError

import dsflint
from dsflint.display import progress


def value(ipython, code):
    outcome = ipython.run_cell(code, store_history=True)
    outcome.raise_error()
    return outcome.result


def test_the_main_job(ipython, reference, capsys):
    value(ipython, "r = %ds scalar 500")
    r = value(ipython, "r")
    assert str(r[500]) == reference["paper"]["scalar_G500"] and r.gamma[2] == fmpq(11, 216)
    shown = capsys.readouterr().out
    assert "(53)" in shown and "(1,675 digits)" in shown and shown.count("\n") < 30


@pytest.mark.parametrize(
    "line",
    [
        "scalar 10",
        "series scalar 1e1",
        "10 scalar series form=operator",
        "scalar 1_0 --form chain  # a comment",
        "scalar n=10 form = 'chain';",
        "scalar ten",
        "scalar $ten",
        "scalar {ten}",
        "scalar 2 * five",
        "mine 20/2",
        '"D*(D+1)*(D+2)*(D+3)" 10 s=−2',
        "'D(D + 1)(D + 2)(D + 3)' --s -4/2",
    ],
)
def test_spellings(ipython, reference, line):
    ipython.user_ns.update(ten=10, five=5, mine=dsflint.scalar)
    assert list(value(ipython, f"r = %ds {line}\nr")) == reference["oeis"]["A051862_scalar"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("scalr 5", "'scalr'; did you mean 'scalar'"),
        ("scalar -3", "at least 1, not -3"),
        ("scalar 0", "at least 1, not 0"),
        ("scalar 2.5", "whole number.*2.5"),
        ("scalar abc", "'abc' is not a number"),
        ("scalar seris 5", "did you mean 'series'"),
        ("scalar 5 from=conv", "option 'from'; did you mean 'form'"),
        ("scalar 5 form=conv", "yukawa theory alone"),
        ("scalar 5 form=chian", "did you mean 'chain'"),
        ("scalar 5 6", "does not expect '6'"),
        ("scalar 5 n=6", "twice"),
        ("scalar 5 form=", "needs a value"),
        ("scalar 5 s=1", "quoted kernel"),
        ("5", "name a theory"),
        ('"D+1" 5', "simple zero"),
        ('"D 5', "not closed"),
        ("scalar 5 out=g.xyz", "ending"),
        ("scalar 10000000", r"needs about [\d.]+ TB of memory"),
        ("scalar 1e400", "memory"),
        ("scalar 1e400 mod=7", "memory"),
        ("scalar 5 workers=0", "workers"),
        ("scalar 5 executor=3", "executor"),
    ],
)
def test_a_mistake_gets_one_line(ipython, line, message):
    with pytest.raises(UsageError, match=message) as caught:
        ipython.run_line_magic("ds", line)
    assert "\n" not in str(caught.value)


def test_a_semicolon_hides_the_display(ipython, capsys):
    assert value(ipython, "%ds scalar 3;") is None and capsys.readouterr().out == ""


def test_local_variables(ipython):
    assert value(ipython, "def f(m):\n    r = %ds yukawa m\n    return r[m]\nf(4)") == 27


def test_the_cell_magic(ipython, tmp_path):
    r = value(ipython, f"%%ds 8 var=x out={tmp_path}/c.csv\ny = x/(1 - y)  # Catalan\n")
    assert r["y"][8] == dsflint.load(tmp_path / "c.csv")[8] == 429
    with pytest.raises(UsageError, match="line 1, column 5"):
        ipython.run_cell_magic("ds", "8", "y = )")


def test_a_result_outlives_a_failed_save(ipython, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(UsageError, match=r"No space left.*kept as _ds"):
        ipython.run_line_magic("ds", f"scalar 3 out={tmp_path}/g.json")
    assert ipython.user_ns["_ds"][3] == 376


@pytest.mark.parametrize("place", ["dsflint.series.request.compute_all", "os.fsync"])
def test_ctrl_c_gets_one_line_and_frees_its_work(ipython, tmp_path, monkeypatch, capsys, place):
    held = []

    def interrupted(*_):
        work = set()
        held.append(weakref.ref(work))
        raise KeyboardInterrupt

    monkeypatch.setattr(place, interrupted)
    outcome = ipython.run_cell(f"%ds scalar 3 out={tmp_path}/g.json")
    assert type(outcome.error_in_exec) is KeyboardInterrupt and held[0]() is None
    (shown,) = capsys.readouterr().out.strip().splitlines()
    assert shown.startswith("KeyboardInterrupt") and not list(tmp_path.iterdir())
    if place == "os.fsync":
        assert "kept as _ds" in shown and ipython.user_ns["_ds"][3] == 376


def test_help(ipython, capsys):
    value(ipython, "%ds help")
    value(ipython, "%ds help series")
    shown = capsys.readouterr().out
    assert "%ds [SUBJECT] [VERB]" in shown and "form=conv|chain|operator" in shown
    assert max(map(len, shown.split("\n"))) <= 80
    assert "Verbs:" in ipython.object_inspect("%ds")["docstring"]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("%ds sca", "scalar"),
        ("r = %ds yukawa ser", "series"),
        ("%ds scalar 5 fo", "form="),
        ("%ds scalar 5 form=op", "operator"),
        ("%%ds 5 va", "var="),
        ("%ds min", "mine"),
        ("%ds mine lea", "leading"),
        ("%ds mine 5 cou", "coupled="),
        ("%ds mine resum sch", "scheme="),
        ("%ds growth sol", "solved"),
        ("%ds solved l", None),
        ("%ds solved gr", "growth"),
        ("%ds solved growth wei", "weight="),
        ("%ds table resum cou", "coupled="),
        ("%ds solve va", "var="),
    ],
)
def test_completion(ipython, typed, offered):
    ipython.run_line_magic("reload_ext", "dsflint")
    mine, solved = dsflint.Theory("D*(D+coupled)"), dsflint.solve("g = a + weight*g^2", 3)
    ipython.user_ns.update(mine=mine, solved=solved, table=mine.series(2), minus=-1)
    with provisionalcompleter():
        found = list(ipython.Completer.completions(typed, len(typed)))
    assert [c.text for c in found if c.type == "param"] == [offered] * bool(offered)


def test_display_and_pickling_past_4300_digits():
    r = dsflint.scalar.series(1200)
    assert len(str(r[1200])) > 4300
    assert all(len(text) < 8000 for text in (repr(r), r._repr_html_(), r._repr_latex_(), repr(r.gamma)))
    again = pickle.loads(pickle.dumps(r))
    assert list(again) == list(r) and again.gamma[1200] == r.gamma[1200] and repr(again) == repr(r)
    for n in 0, 1201:
        with pytest.raises(IndexError, match="1 to 1200"):
            r[n]


def python(code, **env):
    return subprocess.run(
        [sys.executable, "-c", code], env=os.environ | env, capture_output=True, text=True, check=True
    )


def test_the_first_call_imports_nothing_heavy():
    code = """
import sys
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
shell.run_cell("%load_ext dsflint")
shell.run_cell("%ds scalar 500").raise_error()
ours = {"dsflint.files", "dsflint.language.syntax", "dsflint.physics.perturbative.by_orders"}
ours.add("dsflint.analysis.sums.borel")
print({"sympy", "numba", "matplotlib", "numpy", "mpmath", *ours} & set(sys.modules))
"""
    assert python(code).stdout.endswith("set()\n")


def test_an_ascii_terminal():
    code = "from dsflint_magics.shell import main; main(['scalar', '50']); main(['help', 'series'])"
    shown = python(code, PYTHONIOENCODING="ascii").stdout
    assert "6 gamma = -a" in shown and "?" not in shown


def test_the_shell_command(capsys, reference):
    assert main(["scalar", "500", "--full"]) == 0
    assert reference["paper"]["scalar_G500"] in capsys.readouterr().out
    assert main(["D*(D+2)", "4", "--s", "1"]) == main(["solve", "g=a+g^2", "6"]) == main([]) == 0
    shown = capsys.readouterr().out
    assert "-72" in shown and " 42\n" in shown and "--full" in shown
    assert main(["scalar", "2*3"]) == main(["scalr"]) == 2
    assert capsys.readouterr().err.count("\n") == 2


def test_a_bar_shows_only_for_a_slow_job(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress.progress("quick") as report:
        report(0.5)
    monkeypatch.setattr(progress, "DELAY", 0.01)
    with progress.progress("slow") as report, progress.progress("inner") as inner:
        time.sleep(0.02)
        report(0.5)
        inner(0.5)
    shown = capsys.readouterr().err
    assert "slow  50%" in shown and "quick" not in shown and "inner" not in shown and shown.endswith(" \r")
