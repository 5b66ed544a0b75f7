"""γ(a) to many digits against mpmath.odefun, and a plot against its points one by one."""

from functools import partial

import mpmath
from harness import compare, heading, seconds

import dsflint
from dsflint.numbers import balls
from dsflint.physics.model.kernel import SCALAR
from dsflint.physics.nonperturbative.trajectory import Trajectory


def by_odefun(a: int, digits: int):
    """A job that integrates G·P(D)G = −a from dsflint's own start, to the point where dsflint stops.

    mpmath is given the start and the length of the path for nothing, and makes one run, with no
    estimate of its error. The job returns the running coupling that it reached, and γ.
    """
    with balls.working(balls.bits_for(digits) + 16):
        path = Trajectory(SCALAR, balls.arb(a), balls.arb(a))
        start = path.knots[0]
        length = sum(path._locate(balls.arb(a))[:2])
        coupling, end, *initial = map(balls.to_mpf, (start.a, length, *start.u))

    def job():
        with mpmath.workdps(digits):

            def slope(_, y):
                return [*y[1:], -coupling / y[0] - 6 * y[1] - 11 * y[2] - 6 * y[3]]

            y = mpmath.odefun(slope, 0, initial)(end)
            return coupling / y[0] ** 2, y[1] / y[0]

    return job


def two_by_odefun(theory, digits: int):
    """γ(1) of the two-primitive theory, from its series at a = 1/250, in log a. p is Dγ."""
    terms = theory.series(125).gamma[:126]
    with mpmath.workdps(digits):
        a = mpmath.mpf(1) / 250
        terms = [mpmath.mpf(int(c.numerator)) / int(c.denominator) * a**n for n, c in enumerate(terms)]
        gamma, slope = sum(terms), sum(n * c for n, c in enumerate(terms))

        def slopes(u, y):
            (gamma, p), a = y, mpmath.exp(u)
            dp = (gamma - 2) * a + (3 * gamma - 1) * a * a - 3 * p - 2 * gamma
            return [(gamma - p / gamma) / 2, (p - dp / gamma) / 2]

        return mpmath.odefun(slopes, mpmath.log(a), [gamma, gamma * (gamma - 2 * slope)])(0)[0]


def main() -> None:
    scalar = dsflint.scalar
    heading("Beyond perturbation theory")
    job, found = by_odefun(10, 50), []
    theirs = seconds(lambda: found.append(job()), repeats=1)
    reached, gamma = found[0]
    assert abs(reached - 10) < 1e-20
    assert abs(gamma - scalar.value(a=reached, digits=50).value) < 1e-48
    ours = seconds(lambda: scalar.value(a=10, digits=50))
    compare("scalar γ(10), 50 digits", ours, "mpmath.odefun, same start", theirs)

    two = dsflint.Theory.from_equations(
        "G = 1 - a B(1/G) - a^2 C(1/G^3); B(x) = 1/(x (x+1)); C(x) = 1/(x (x+2))"
    )
    theirs = seconds(lambda: found.append(two_by_odefun(two, 50)), repeats=1)
    assert abs(found[-1] - two.value(a=1, digits=50).value) < 1e-48
    ours = seconds(lambda: two.value(a=1, digits=50))
    compare("two primitives, γ(1), 50 digits", ours, "mpmath.odefun", theirs)

    for name, work in [("γ(10)", partial(scalar.value, a=10)), ("the Stokes constant", scalar.growth)]:
        many, fewer = (seconds(partial(work, digits=digits), repeats=1) for digits in (1000, 500))
        compare(f"{name}, 1,000 digits", many, "500 digits", fewer)

    scalar.plot("gamma")  # imports matplotlib
    points = seconds(lambda: [scalar.value(a=f"{12 * k}/200", digits=15) for k in range(1, 201)], repeats=1)
    compare("plot gamma, 200 points", seconds(lambda: scalar.plot("gamma")), "200 calls of value", points)


if __name__ == "__main__":
    main()
