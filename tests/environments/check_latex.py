"""Every kind of result through pdflatex. Run by `make test-latex`; the pages go to build/latex/."""

import re
import subprocess
from pathlib import Path

import pytest

import dsflint
from dsflint import Theory, a, hopf, scalar, wess_zumino, yukawa

ROOT = Path(__file__).parent.parent.parent
COUPLED = "V = 1 + a B(V^3/G^3); G = 1 - a C(V^2/G^2); B(x) = 1/(x (x+1)); C(x) = 1/(x (x+2))"
RESULTS = {
    "coefficients": lambda: scalar.series(60),
    "fractions": lambda: Theory("D*(D+1/2)", s="1/3").series(30),
    "residues": lambda: scalar.series(40, mod=101),
    "rainbow": lambda: scalar.rainbow(25),
    "asymptotic": lambda: scalar.asymptotic(30),
    "logs": lambda: scalar.logs(12),
    "check": lambda: scalar.check(12),
    "check-yukawa": lambda: yukawa.check(12),
    "check-failed": lambda: scalar.check(12, gamma=scalar.series(12).gamma + a**7),
    "duality": lambda: scalar.duality(6),
    "hopf": lambda: scalar.hopf(4),
    "paper": dsflint.paper,
    "weights": lambda: dsflint.trees(5),
    "shares": lambda: scalar.trees(6),
    "one-tree": lambda: scalar.trees("[" * 40 + "]" * 40),
    "bphz": lambda: scalar.bphz("[[][[]]]"),
    "value": lambda: scalar.value(a=1, digits=120),
    "propagator": lambda: yukawa.propagator(a=1, L=-1, digits=120),
    "resummation": lambda: yukawa.resum(20, a=1),
    "growth": lambda: yukawa.growth(digits=120),
    "solution": lambda: dsflint.solve("g = a + g^2/7; T2 = g^2; long_name = g^3; u = g^4; v = g^5", 40),
    "loaded": lambda: dsflint.load(ROOT / "tests/samples/scalar-v1.csv"),
    "parameters": lambda: Theory("D*(D+c)", s="s").series(7),
    "wide-fractions": lambda: dsflint.solve("f = 1 + x f^2/(1-c) + u x + b x + k x", 5),
    "constants": lambda: wess_zumino.series(14),
    "reals": lambda: wess_zumino.series(30, digits=120),
    "general-logs": lambda: wess_zumino.logs(7),
    "coupled": lambda: Theory.from_equations(COUPLED).series(20),
    "coupled-duality": lambda: Theory.from_equations(COUPLED).duality(4),
    "fitted-growth": lambda: dsflint.growth(scalar.series(200), digits=40),
    "guess": lambda: dsflint.guess(scalar.series(200)),
    "no-guess": lambda: dsflint.guess([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53]),
    "sweep": lambda: dsflint.resum((1 / (1 - a)).laplace(), a=["1/10", 1], side="above"),
    "transseries": lambda: scalar.transseries(8),
    "one-action": lambda: yukawa.transseries(30),
    "coupled-transseries": lambda: Theory.from_equations(COUPLED).transseries(4),
    "sector": lambda: scalar.transseries(6)[1, 0, 0],
    "stokes": lambda: scalar.stokes(digits=20),
    "equations": lambda: Theory.from_equations(COUPLED).equations(),
    "leading": lambda: scalar.leading(2),
    "minimal": lambda: yukawa.series(7, scheme="MSbar"),
    "minimal-logs": lambda: yukawa.logs(3, scheme="MS"),
    "minimal-check": lambda: yukawa.check(4, scheme="MS"),
    "value-sweep": lambda: yukawa.value(a=["1/10", 1, 10]),
    "coupled-value": lambda: Theory.from_equations(COUPLED).value(a="1/100", digits=15),
    "general-trees": lambda: Theory.from_equations(COUPLED).trees(3),
    "general-bphz": lambda: wess_zumino.bphz(2),
    "recurrence": lambda: dsflint.solve("(n+2) c(n+1) = (4n+2) c(n); c(0) = 1", 12),
    "derive": scalar.derive,
    "short-growth": lambda: dsflint.growth(scalar.series(14)),
    "paired-growth": lambda: wess_zumino.growth(digits=8),
    "complex-growth": lambda: dsflint.growth((1 / (1 - 2 * a + 5 * a**2).sqrt()).truncate(60)),
    "irrational-growth": lambda: Theory("D*(D^2+3*D+1)").growth(),
}


def complaints(name, body):
    """The errors of pdflatex, and the lines that stick out by more than a point."""
    folder = ROOT / "build/latex"
    folder.mkdir(parents=True, exist_ok=True)
    start = "\\documentclass{article}\\usepackage{amsmath,longtable}\\begin{document}\n"
    (folder / f"{name}.tex").write_text(f"{start}{body}\n\\end{{document}}\n")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", f"{name}.tex"]
    log = subprocess.run(command, cwd=folder, capture_output=True, timeout=120).stdout.decode("latin-1")
    return re.findall(r"(?m)^!.*|^Overfull \\hbox \((?![01]\.).*", log)


@pytest.mark.parametrize("name", RESULTS)
def test_a_saved_table_compiles_and_fits(name, tmp_path):
    r = RESULTS[name]()
    r.save(tmp_path / "table.tex")
    assert complaints(name, (tmp_path / "table.tex").read_text()) == []
    assert [c for c in complaints(f"{name}-shown", r._repr_latex_()) if c.startswith("!")] == []


def test_series_and_trees_compile():
    shown = [(a.exp() / a)._latex_(), hopf.X(4)._latex_(), hopf.coproduct(hopf.X(3))._latex_()]
    assert complaints("formulas", "\n\n".join(f"${latex}$" for latex in shown)) == []


@pytest.mark.parametrize("body", ["\\begin{tabular}{l} a \\\\ [[]] \\end{tabular}", "$" + "1" * 120 + "$"])
def test_a_fault_is_noticed(body):
    assert complaints("fault", body)
