"""The user's own equations, beside our scalar series and Sage's lazy series."""

import peers
from harness import compare, heading, seconds

import dsflint

CELL = """
T2 = g*(2*a*g' - g)
T3 = g*(2*a*T2' - T2)
T4 = g*(2*a*T3' - T3)
6*g = -a + 11*T2 - 6*T3 + T4
"""
ENDLESS = [
    ("A = x*exp(Sum_{k>=1} A(x^k)/k)", 2000, "polya", "PARI/GP, divisor sums"),
    ("A = Product_{k>=1} 1/(1-x^k)", 3000, "euler", "PARI/GP, the plain product"),
]


def main() -> None:
    dsflint.scalar.series(300, evaluator="fast")
    heading("Your own equations")
    cell = seconds(lambda: repr(dsflint.solve(CELL, 2000)), repeats=7)
    scalar = seconds(lambda: repr(dsflint.scalar.series(2000)), repeats=7)
    compare("the scalar equation as a cell, 2,000", cell, "`%ds scalar 2000`", scalar)
    for name, text in peers.TEXT.items():
        for n in 200, 2000 if name == "quotient" else 1000:
            time = seconds(lambda text=text, n=n: dsflint.solve(text, n)["g"][: n + 1], repeats=5)
            compare(f"`{text}`, {n:,}", time, "Sage", peers.sage(name, n))
    for text, n, function, peer in ENDLESS:
        time = seconds(lambda text=text, n=n: repr(dsflint.solve(text, n)))
        theirs = peers.pari_endless(function, n, int(dsflint.solve(text, n)["A"][n]))
        compare(f"`{text}`, {n:,}", time, peer, theirs)
    theory = dsflint.Theory("D*(D+2)", s="s")
    time = seconds(lambda: list(theory.series(100)), repeats=5)
    compare("the Yukawa kernel with a symbolic s, 100", time, "Sage, over QQ[s]", peers.sage("symbolic", 100))


if __name__ == "__main__":
    main()
