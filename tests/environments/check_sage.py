"""dsflint in a real Sage REPL, with the preparser on. Run by `make test-sage`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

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
assert r[3] + r[2] == 387 and -r[3] == -376 and 387 == r[3] + r[2] and r[5]/r[4] == 1427156/20241
assert QQ(r[3]) == 376 and RR(r.gamma[2]) == RR(11/216) and is_prime(r[2]) and not is_prime(r[3])
assert matrix(2, 2, r[1:5]).det() == 16105 and matrix(2, 2, r.gamma[1:5]).base_ring() is QQ
assert vector(ZZ, r[1:4]) == vector([1, 11, 376]) and GF(7)(r[3]) == 5 and gcd(r[3], 8) == 8 and r[2] > 21/2
assert r[2] * 0.5 == 5.5 and RDF(r[2]) == CC(r[2]) == CDF(r[2]) == 11 and 2^r[2] == 2048 and r[2]^-1 == 1/11
assert {376: 1}[r[3]] == 1 and binomial(r[2], 2) == 55 and f"{r[30]:.3e}" == f"{float(r[30]):.3e}"
R.<x> = PowerSeriesRing(QQ)
assert R(r.gamma[:5]) == r.gamma.to_sage(5).polynomial()(x) and R(r[2]) == 11 and (r[2] * x)[1] == 11
assert QQ["t"](r[1:3]).list() == [1, 11] and ZZ["t"](r[1:3])(r[2]) == 122 and r.to_sage()[3] == 376
v = dsflint.yukawa.value(a=1, digits=50)
import mpmath
assert abs(RealField(170)(v.value) - RealField(170)(mpmath.nstr(v.value, 60))) < 1e-49
assert abs(v.to_sage() - RealField(170)(v.value)) < 1e-49 and ComplexField(170)(v.value) == v.to_sage()
L.<x> = LaurentSeriesRing(QQ)
h = dsflint.Series(1/x^2 + 3 + O(x^3))
assert h[-2:3] == [1, 0, 3, 0, 0] and h.precision == 3 and h.to_sage() == 1/x^2 + 3 + O(x^3)
assert dsflint.Series(x^2 + O(x^4))[:4] == [0, 0, 1, 0] and dsflint.Series(O(x^4)).precision == 4
assert repr(dsflint.Series(QQ["t"]([0, 1, 1/2]))) == "t + 1/2*t^2" and dsflint.Series(ZZ["t"](3))[0] == 3
assert dsflint.Series(LaurentPolynomialRing(QQ, "w").gen()^-1)[-1] == 1
Z.<z> = LazyLaurentSeriesRing(QQ)
assert dsflint.Series(1/z/(1 - z - z^2))[-1:5] == [1, 1, 2, 3, 5, 8]
assert dsflint.Series(z.exp())[40] == 1/factorial(40)
assert dsflint.Series(1/z + 2).precision is None and dsflint.Series(1/z + 2)(1) == 3
assert not dsflint.Series(Z(0))
assert dsflint.Series(1/(1 - 2*QQ["t"].gen()))[9] == 512
assert dsflint.Series(1/(1 - LazyPowerSeriesRing(QQ, "y").gen()))[7] == 1 and dsflint.Series(L(0)) == 0
assert dsflint.Series(x^-3 + O(x^-1)).precision == -1 and dsflint.Series(5/2) == 5/2
assert (1 + a)(1/2) == 3/2 and (1 + a)(0.5) == 1.5 and a.exp().pade(1, 1)(1/2) == 5/3
assert (1 + a/3)(RealField(200)(1)) == RealField(200)(4/3) and a.exp().pade(1, 1)[0](1/2) == 5/4
assert dsflint.paper().ok
z, c, p = dsflint.wess_zumino.series(4)[4], dsflint.parameter("c"), dsflint.parameter("π")
h = dsflint.Series([1, z, c * p])
assert h.to_sage().base_ring() is QQ["c,pi,zeta3"] and str(h.to_sage()[1]) == "-16*zeta3 + 160"
assert z == h.to_sage()[1] and h.to_sage()[1] == z and z * h.to_sage()[1] == h.to_sage()[1]^2
assert all(dsflint.Series(g.to_sage(4)) == g for g in (h, h / a, h / (1 + c), 1 + p * a))
assert dsflint.solve("y = pi + x*y^2", 4).to_sage().base_ring() is QQ["pi"]
assert denominator(r.gamma[2]) == 216 and str(factor(r[3])) == "2^3 * 47"
"""
SYMBOLIC = """
from sage.all__sagemath_symbolics import *
%load_ext dsflint
import dsflint
from dsflint import Series
r, x = dsflint.scalar.series(6), SR.var("x")
n, q, z = r[3], r.gamma[2], dsflint.wess_zumino.series(4)[4]
c, p, h = dsflint.parameter("c"), dsflint.parameter("π"), dsflint.solve("y^2 = 2 + x; y(0) = sqrt(2)", 3)["y"]
same = lambda ours, theirs: str(ours) == str(theirs)
functions = log, sqrt, exp, sin, gamma, floor, ceil, arctan, sign, numerator, denominator, factor, N
assert all(same(f(q), f(11/216)) and same(f(n), f(376)) for f in functions)
assert binomial(n, 2) == 70500 and same(binomial(x, r[2]), binomial(x, 11)) and same(log(n, 2), log(376, 2))
assert q.denominator() == q.denominator == 216 and q.n(digits=40) == (11/216).n(digits=40)
assert n.digits() == [6, 7, 3] and same(n.sqrt(), sqrt(376)) and divisors(r[2]) == [1, 11]
assert factor(big := r[6]*r[6]*r[6] + r[1]).value() == big and not hasattr(n, "no_such_method")
Z = 160 - 16*zeta(3)
assert same(SR(z), Z) and same(SR(p/c), pi/SR.var("c")) and same(SR(h[1]), sqrt(2)/4)
assert all(same(f(z), f(Z)) for f in (log, sqrt, exp, gamma, floor, numerator)) and sin(p) == 0
for f in (lambda t: 2*t*x, lambda t: x - t, lambda t: t/x, lambda t: x/t, lambda t: x^t, lambda t: t^(1/2)):
    assert same(f(z), f(Z)) and same(f(h[0]), f(sqrt(2)))

assert 2*z == z*2 and type(2*z) is type(z/2) is type(z) and z == Z and z != Z + 1 and h[0] == sqrt(2) != h[1]
assert abs(z.n(digits=60) - Z.n(digits=70)) < 1e-56 and RR(z) == N(z) and AA(h[0]) > 7/5
assert same(factor(c^2 - 1), factor(SR.var("c")^2 - 1)) and same(denominator(1/c), "c")
for g in h, Series({-1: h[1], 0: p, 1: z/c}), dsflint.solve("y^3 = 2 + x; y(0) = 2^(1/3)", 3)["y"]:
    assert Series(g.to_sage(4))[-1:4] == g[-1:4]

assert Series([Z, pi^2/6, sqrt(8), SR(z._sage_()), SR(1/2)])[:5] == [z, p^2/6, 2*h[0], z, 1/2]
reals = dsflint.wess_zumino.series(4, digits=20).to_sage()
assert Series(reals).to_sage() == reals and Series(reals).to_sage().parent() is reals.parent()
import pytest
for bad in log(2), 0.5, SR(0.5), sin(x), GF(7)(3), sqrt(2)*pi:
    assert pytest.raises(dsflint.InputError, Series, [bad])

assert same(matrix(SR, [[z, q], [n, z]]).det().expand(), (Z^2 - 11*376/216).expand()) and z*1.5 == RR(Z)*1.5
real = dsflint.wess_zumino.series(4, digits=30)[4]
assert abs(SR(real) - Z).n(120) < 1e-27 and abs(log(real) - log(Z).n(120)) < 1e-14
y, B, (g, G, k, t) = function("y"), function("B"), SR.var("g G k t")
solved = lambda equations, **options: Series(dsflint.solve(equations, **options))
assert solved([diff(y(x), x, 2) == -y(x), y(0) == 0, diff(y(x), x)(x=0) == 1]) == Series(sin(x))
assert solved(y(x) == x + x*diff(y(x^2), x))[:5] == [0, 1, 2, 0, 8] and solved(QQ["u,x"]("u-x-u^2"))[4] == 5
assert solved(y(x) == 1 + integrate(y(t)^2, t, 0, x, hold=True)) == Series(1/(1 - x))
assert solved(g == t + Z*k*g^2, var=t)[2] == z*dsflint.parameter("k") and Series(y(x) == x*e^y(x))[3] == 3/2
assert Series(gamma(1 + x)*gamma(1 - x))[2] == p^2/6 and Series(sin(x).series(x, 6)).precision == 6
assert Series(lambert_w(x)/x)[:3] == [1, -1, 3/2] and list(Series(1 + x/2)) == [1, 1/2]
assert dsflint.Theory(x*(x + 2)) == dsflint.Theory(QQ["u"]([0, 2, 1])) == dsflint.yukawa
assert dsflint.Theory.from_equations([G == 1 - g*B(1/G), B(x) == 1/x/(x + 2)]).series(4)[4] == 27
for bad in x < 1, g == catalan*x, GF(7)["u,x"]("u-x-u^2"), g == x + SR.var("theta")*g^2:
    assert pytest.raises(dsflint.InputError, dsflint.solve, bad)

"""
END = """
%ds scalar 5
print("all", "done")
"""


@pytest.mark.parametrize("lines", [LINES, SYMBOLIC], ids=["rings", "symbolic"])
def test_the_sage_repl(lines, tmp_path):
    folder = Path(sys.executable).parent
    env = os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}", "DOT_SAGE": str(tmp_path)}
    command = [str(folder / "sage"), "--simple-prompt"]
    done = subprocess.run(
        command, input=lines + END, env=env, cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    shown = done.stdout + done.stderr
    assert "Error" not in shown and "1427156" in shown and "all done" in shown, shown
