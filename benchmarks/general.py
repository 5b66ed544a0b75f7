"""General Dyson-Schwinger equations, beside a plain PARI/GP script of the same recursion."""

import subprocess
from functools import partial
from pathlib import Path

import mpmath
from harness import compare, heading, seconds

from dsflint import Theory, scalar, wess_zumino

SCRIPT = Path(__file__).parent / "peers" / "wess_zumino.gp"
COUPLED = "V = 1 + a B(V^3/G^3); G = 1 - a C(V^2/G^2); B(x) = 1/(x (x+1)); C(x) = 1/(x (x+2))"
PLACES = "G = 1 - a B(1/G, 1/G); B(x, y) = 1/((x+y) (1+x) (1+y))"
THREE = "G = 1 - a B(1/G, 1/G, 1/G); B(x, y, z) = 1/((x+y+z) (1+x) (1+y) (1+z))"
SCALAR = "G = 1 - a B(1/G); B(x) = 1/(x (x+1) (x+2) (x+3))"


def pari(n: int, exact: bool = False) -> float:
    """The time for n loops. The last coefficient must agree with dsflint's to 40 digits."""
    zeta = "k -> v[k]" if exact else "zeta"
    script = f"""default(realprecision, 57); v = vector({n + 1}, k, varlower(Str("z", k)));
        t = getwalltime(); g = wess_zumino({n}, {zeta}); t = getwalltime() - t;
        default(realprecision, 150); g = substvec(g, v[2..#v], vector(#v - 1, k, zeta(k + 1)));
        printf("%.3f %.50e", t/1e3, g)"""
    command = ["gp", "-q", "-f", "-s", "2G", str(SCRIPT)]
    done = subprocess.run(command, input=script, capture_output=True, text=True, check=True)
    time, answer = done.stdout.split(maxsplit=1)
    with mpmath.workdps(60):
        ratio = mpmath.mpf(answer.replace(" ", "")) / wess_zumino.series(n, digits=50)[n]
        assert abs(ratio - 1) < 1e-40, "PARI/GP disagrees with dsflint"
    return float(time)


def main() -> None:
    scalar.series(2000)  # compile the fast evaluator, if it is installed, before anything is timed

    heading("Rational transforms, which are finite systems")
    theirs = seconds(partial(scalar.series, 2000))
    for job, theory in {
        "the scalar theory, typed as equations": Theory.from_equations(SCALAR),
        '"D*(D+2)/(1+D)"': Theory("D*(D+2)/(1+D)"),
        '"D*(D+1)*(D+3)/(5+D)" s=-3': Theory("D*(D+1)*(D+3)/(5+D)", s=-3),
        "a vertex and a propagator": Theory.from_equations(COUPLED),
        "two insertion places": Theory.from_equations(PLACES),
        "three insertion places": Theory.from_equations(THREE),
    }.items():
        compare(f"{job}, 2,000 loops", seconds(partial(theory.series, 2000)), "scalar 2000", theirs)

    heading("The Wess-Zumino model")
    compare(
        "200 loops, 50 digits", seconds(partial(wess_zumino.series, 200, digits=50)), "PARI/GP", pari(200)
    )
    ours = seconds(partial(wess_zumino.series, 1000, digits=50))
    compare("1,000 loops, 50 digits", ours, "PARI/GP at 400 loops", pari(400))
    compare("50 loops, exact", seconds(partial(wess_zumino.series, 50)), "PARI/GP", pari(50, exact=True))


if __name__ == "__main__":
    main()
