"""dsflint in a real Sage REPL, with the preparser on. Run by `make test-sage`."""

import os
import subprocess
import sys
from pathlib import Path

LINES = """
from sage.all__sagemath_modules import *
%load_ext dsflint
import dsflint
n, third = 30, 1/3
assert type(n) is Integer and type(third) is Rational
r = %ds scalar n
assert r[3] == 376 and list(r[1:4]) == [1, 11, 376] and dsflint.yukawa.series(4)[4] == 27
assert r"\\begin{array}" in latex(r) and r"\\frac{11}{216}" in latex(r.gamma)
g = r.gamma._sage_(10)
assert g.prec() == 10 and g[2] == 11/216 and g.parent() is PowerSeriesRing(QQ, "a")
assert dsflint.Series(g) == r.gamma and dsflint.Series(g).precision == 10
a = dsflint.a
assert str((third * a + 2 - a * third^2 + (1 + a)^third / 2 + 1/(1 - a))[1]) == "25/18"
assert isinstance(third - a, dsflint.Series) and isinstance(2 / (1 + a), dsflint.Series)
t = %ds "D*(D+1)" 5 s=third
assert list(t) == list(dsflint.Theory("D*(D+1)", s=1/3).series(5))
v = %ds yukawa value a=third digits=n
assert v.value == dsflint.yukawa.value(a=1/3, digits=30).value != dsflint.yukawa.value(a=0.5, digits=30).value
c = %ds scalar check 20 gamma=r.gamma + dsflint.a^17
assert not c.ok and dsflint.scalar.asymptotic(5, k=2).A[2] == 34 and dsflint.scalar.logs(3)[1, 1] != 0
assert dsflint.solve("g = a + g^2", 10)["g"][5] == 14 and dsflint.scalar.trees(3).total == 376
c = dsflint.Series.unknown("c", initial=[1]); c.define(1 + 2 * a * c^2 / 2)
assert c[30] == binomial(60, 30) / 31 and ZZ(r[3]).factor() == factor(376) and 376 == r[3] and 2 * r[3] == 752
assert QQ(r.gamma[2]) == r.gamma[2] == 11/216 and dsflint.scalar.growth().power == 23/12
assert loads(dumps(r))[3] == 376 and 1 == a.exp() * (-a).exp()
assert dsflint.paper().ok
%ds scalar 5
print("all", "done")
"""


def test_the_sage_repl(tmp_path):
    folder = Path(sys.executable).parent
    env = os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}", "DOT_SAGE": str(tmp_path)}
    command = [str(folder / "sage"), "--simple-prompt"]
    done = subprocess.run(
        command, input=LINES, env=env, cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    shown = done.stdout + done.stderr
    assert "Error" not in shown and "1427156" in shown and "all done" in shown, shown
