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


def by_approximant(terms: list[int]):
    """The base from one second-order differential approximant in mpmath, with no error estimate."""
    degree = (len(terms) - 2) // 3
    places = [(k, j) for k in range(3) for j in range(k == 2, degree + 1)]
    with mpmath.workdps(2 * len(terms)):
        rows = range(len(terms) - len(places), len(terms))
        matrix = [[(n - j) ** k * terms[n - j] if j <= n else 0 for k, j in places] for n in rows]
        solved = list(mpmath.lu_solve(matrix, [-n * n * terms[n] for n in rows]))
        bases = mpmath.polyroots([1, *solved[-degree:]], maxsteps=500, extraprec=200)
        return min(bases, key=lambda base: abs(base - terms[-1] / terms[-2]))


def by_leroy(terms: list[float], singularity: int, b: int, strong: int):
    """One Borel-Leroy sum at a = 1 by mpmath, with no error estimate."""

    def mapped(w):
        t = -4 * singularity * w / (1 - w) ** 2
        return (1 - w) ** (2 * strong) * sum(c * t**n / mpmath.gamma(n + b + 1) for n, c in enumerate(terms))

    def integrand(u):
        root = mpmath.sqrt(1 - u / singularity)
        w = (root - 1) / (root + 1)
        return u**b * mpmath.exp(-u) * mpmath.polyval(polynomial, w) / (1 - w) ** (2 * strong)

    with mpmath.workdps(30):
        polynomial = mpmath.taylor(mapped, 0, len(terms) - 1)[::-1]
        return mpmath.quad(integrand, [0, 10, 40, 200])


def short_series() -> None:
    trees = [0, 1]
    for n in range(1, 50):
        weights = (sum(d * trees[d] for d in range(1, k + 1) if k % d == 0) for k in range(1, n + 1))
        trees.append(sum(w * trees[n - k] for k, w in enumerate(weights)) // n)
    assert abs(dsflint.growth(trees).base - by_approximant(trees)) < 1e-4
    ours, theirs = seconds(lambda: dsflint.growth(trees)), seconds(lambda: by_approximant(trees))
    compare("growth, 50 rooted trees, with errors", ours, "mpmath, one differential approximant", theirs)

    eta = [0, 0, 0.0185185, 0.0186900, -0.00832877, 0.0256565, -0.0812726]
    hints = {"singularity": -3, "leroy": 10, "strong": 3}
    assert abs(dsflint.resum(eta, a=1, **hints).value - by_leroy(eta, -3, 10, 3)) < 1e-14
    ours, theirs = (
        seconds(lambda: dsflint.resum(eta, a=1, **hints)),
        seconds(lambda: by_leroy(eta, -3, 10, 3)),
    )
    compare("resum, six loops by Borel-Leroy, with its error", ours, "mpmath taylor and quad", theirs)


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
    short_series()


if __name__ == "__main__":
    main()
