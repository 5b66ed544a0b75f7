"""Guessing against FriCAS (Debian's fricas), growth against mpmath, and a sum against mpmath's Padé."""

import math

import mpmath
from harness import compare, heading, seconds
from peers import fricas

import dsflint


def by_richardson(terms: list[int], digits: int):
    """The Stokes constant by one extrapolation in mpmath, told σ, the base and the power."""
    last, order = len(terms) - 1, len(terms) // 4
    with mpmath.workdps(5 * digits):
        x, total = last + mpmath.mpf(23) / 12, 0
        form = 12**last * mpmath.gamma(x)
        for j in range(order + 1):
            total += (-1) ** j * math.comb(order, j) * (last - j) ** order * (terms[last - j] / form)
            form /= 12 * (x - j - 1)
        return total / math.factorial(order)


def by_pade(gamma: list, a: int):
    """One Padé-Borel sum by mpmath, with no error estimate."""
    with mpmath.workdps(2 * len(gamma)):
        borel = [
            mpmath.mpf(int(c.numerator)) / int(c.denominator) / mpmath.factorial(n)
            for n, c in enumerate(gamma[1:])
        ]
        top, bottom = (f[::-1] for f in mpmath.pade(borel, (len(borel) - 1) // 2, len(borel) // 2))
    with mpmath.workdps(30):
        return a * mpmath.quad(
            lambda u: mpmath.exp(-u) * mpmath.polyval(top, a * u) / mpmath.polyval(bottom, a * u),
            [0, 1, 10, 100],
        )


def main() -> None:
    heading("Any series")
    terms = [0, *map(int, dsflint.scalar.series(1000))]
    assert dsflint.guess(terms[:201]).series[1000] == terms[1000]
    ours, theirs = seconds(lambda: dsflint.guess(terms[:201])), fricas.guess_ade(terms[:201])
    compare("guess, 200 scalar terms", ours, "FriCAS guessADE, told the shape", theirs)

    assert abs(dsflint.growth(terms, digits=100).constant - by_richardson(terms, 100)) < 1e-80
    ours, theirs = (
        seconds(lambda: dsflint.growth(terms, digits=100)),
        seconds(lambda: by_richardson(terms, 100)),
    )
    compare("growth, 1,000 terms, 100 digits", ours, "mpmath, told all but the constant", theirs)

    gamma = dsflint.yukawa.series(120).gamma[:121]
    assert abs(dsflint.resum(gamma, a=5, method="pade").value - by_pade(gamma, 5)) < 1e-15
    ours, theirs = (
        seconds(lambda: dsflint.resum(gamma, a=5, method="pade")),
        seconds(lambda: by_pade(gamma, 5)),
    )
    compare("resum, 120 terms, with its error", ours, "mpmath pade and quad, one sum", theirs)


if __name__ == "__main__":
    main()
