"""A line's arithmetic, its subject and its name; and the shell command behind a pipe."""

import subprocess
import sys
import tomllib
from pathlib import Path

import mpmath
import pytest
from IPython.core.error import UsageError

import dsflint


def run(ipython, code):
    outcome = ipython.run_cell(code, store_history=True)
    outcome.raise_error()
    return outcome.result


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("x/3", "1/3"),
        ("{x/3}", "1/3"),
        ("$x/3", "1/3"),
        ("0.1*3*x", "3/10"),
        ("tenth/3", "1/30"),
        ("x*3**-1", "1/3"),
        ("xs[0]/xs[1]", "1/3"),
        ("sqrt(2)", "sqrt(2)"),
        ("(2*x)^(1/2)", "sqrt(2)"),
        ("math.sqrt(2)/3", "sqrt(2)/3"),
        ("mpmath.exp(-x)", "exp(-1)"),
        ("pi", "pi"),
        ("x*math.pi/e", "pi/exp(1)"),
        ("2pi", "2*pi"),
    ],
)
def test_arithmetic_on_a_line_is_exact(ipython, typed, meant):
    run(ipython, "from math import *\nimport math, mpmath\nx, tenth, xs = 1, 0.1, [1, 3]")
    found = run(ipython, f"%ds yukawa value a={typed} digits=40").value
    with mpmath.workdps(50):
        assert abs(found - dsflint.yukawa.value(a=meant, digits=45).value) < 1e-41


def test_what_is_expanded(ipython, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(ipython, "import math; g, m, x, words = 7, 3, 1, 'yukawa 4'")
    assert run(ipython, '%ds solve "g = a*{1+g}^2" 5')["g"][:6] == [0, 1, 2, 5, 14, 42]
    assert len(run(ipython, "%ds scalar {m^2}")) == 9 and run(ipython, "%ds $words")[4] == 27
    assert list(run(ipython, '%ds "D*(D+2)" 3 s=-x/3')) == list(dsflint.Theory("D*(D+2)", "-1/3").series(3))
    assert run(ipython, "%%ds 3 c=m/2\ng = a + c*g^2")["g"][2] == 1.5
    run(ipython, "%ds scalar 3 out=g{m}.json\n%ds scalar 3 out=$m.csv\n%ds scalar 3 out='{m}.tex'")
    assert {path.name for path in tmp_path.iterdir()} == {"g3.json", "3.csv", "{m}.tex"}
    with pytest.raises(UsageError, match="rounded float"):
        ipython.run_line_magic("ds", "yukawa value a=math.erf(x)")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("scalar order=5", "plain number"),
        ("scalar loops=5", "plain number"),
        ('solve "g = a + g^2" order=5', "plain number"),
        ("“D*(D+2)” 5", "curly quote"),
        ("x*(x+2) 5", "written in quotes"),
        ('"x*(x+u)" 5', "could be the variable"),
        ("scalar 5 as", "name for the result"),
        ("h", "name a verb"),
        ("h duality", "needs a theory"),
        ("h grwth", "did you mean 'growth'"),
        ("growth", "or a file's name"),
        ("missing.txt guess", "cannot read missing.txt"),
    ],
)
def test_a_message_names_the_cause(ipython, line, message):
    ipython.user_ns["h"] = dsflint.a.exp()
    with pytest.raises(UsageError, match=message):
        ipython.run_line_magic("ds", line)


def test_a_cell_can_be_named_and_its_footer_is_true(ipython):
    named = run(ipython, "%%ds 200 as sol\ng = a + g^2")
    assert ipython.user_ns["sol"] is named and 'sol["g"][n]' in repr(named) and "r." not in repr(named)
    unnamed = run(ipython, "%%ds 200\ng = a + g^2")
    assert '_["g"][n]' in repr(unnamed) and "as r" in repr(unnamed) and run(ipython, "_") is unnamed


def test_a_semicolon_before_a_comment_hides_the_display(ipython):
    assert run(ipython, "%ds scalar 5;  # quietly") is None and run(ipython, "%%ds 5;\ng = a + g^2") is None
    assert run(ipython, "%ds scalar 5  # loudly;") is not None


@pytest.mark.parametrize(
    "line",
    [
        "h growth",
        "growth h",
        "growth series=h",
        "r growth c=1",
        'r["g"].subs(c=1) growth',
        "h.truncate(60) growth",
        "catalan.csv growth",
        '"catalan.csv" growth',
        "table growth",
    ],
)
def test_any_series_is_a_subject(ipython, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    h = dsflint.solve("g = a + g^2", 60)
    h.save("catalan.csv")
    Path("h").write_text("a file does not hide the variable of its name")
    ipython.user_ns.update(h=h["g"], r=dsflint.solve("g = a + c*g^2"), table=dsflint.load("catalan.csv"))
    assert run(ipython, f"%ds {line} digits=10").base == 4


def test_a_plot_of_a_series(ipython):
    ipython.user_ns["h"] = (1 / (1 + dsflint.a)).laplace()
    for line in "h plot growth", "plot growth series=h", "plot borel h 20":
        assert run(ipython, f"%ds {line}").axes


def test_the_help_is_by_purpose_and_ends_its_sentences(ipython, capsys):
    from dsflint_magics import verbs

    run(ipython, "%ds help")
    shown = capsys.readouterr().out
    listed = [
        line.split()[0] for line in shown.partition("Verbs:")[2].splitlines() if line[:5].count(" ") == 4
    ]
    assert listed[:3] == ["series", "asymptotic", "duality"] and sorted(listed) == sorted(verbs.VERBS)
    assert "%%ds" in shown and not any(verbs.help_text("%ds", verb).endswith(":") for verb in verbs.VERBS)


@pytest.mark.parametrize(
    ("words", "status"), [(["scalar", "500"], 0), (["scalar", "check", "5", "gamma=wrong.json"], 1)]
)
def test_a_closed_pipe_loses_neither_the_file_nor_the_status(tmp_path, words, status):
    code = "import dsflint, sys; from dsflint_magics import arguments, shell; arguments.value = spoil"
    spoil = "from dsflint_magics.arguments import value; import dsflint\n"
    spoil += "spoil = lambda text, *rest: dsflint.a if text == 'wrong.json' else value(text, *rest)\n"
    command = [sys.executable, "-c", f"{spoil}{code}; sys.exit(shell.main())", *words, "--full", "out=f.json"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert not process.stderr.read() and process.wait() == status
    assert len(dsflint.load(tmp_path / "f.json")) > 5


def test_python_m_and_the_version():
    done = subprocess.run([sys.executable, "-m", "dsflint", "--version"], capture_output=True, text=True)
    assert done.stdout.split() == ["dsflint", dsflint.__version__]


def test_every_room_is_installed():
    root = Path(__file__).parents[2]
    listed = tomllib.loads((root / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    rooms = {".".join(path.parent.relative_to(root).parts) for path in root.glob("dsflint/**/__init__.py")}
    assert {*listed} == {*rooms, "dsflint_magics"}


def test_a_shell_takes_a_kernel_in_any_variable_and_help_names_the_equations(capsys):
    from dsflint_magics import shell

    for kernel in "ρ*(ρ+2)", r"x\left(x+2\right)":
        assert shell.main([kernel, "4"]) == 0 and "yukawa" in capsys.readouterr().out
    assert shell.main(["help", "solve"]) == 0 and "solve EQUATIONS [N]" in capsys.readouterr().out


def test_a_variable_may_name_a_file_for_gp_or_mathematica(ipython, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ipython.run_cell("import types; name, p = 'g', types.SimpleNamespace(m=4)")
    for ending in "gp", "m":
        ipython.run_line_magic("ds", f"scalar $p.m out=$name.{ending}")
        assert len(dsflint.load(tmp_path / f"g.{ending}")) == 4
