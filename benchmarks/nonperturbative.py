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

    for name, work in [("γ(10)", partial(scalar.value, a=10)), ("the Stokes constant", scalar.growth)]:
        many, fewer = (seconds(partial(work, digits=digits), repeats=1) for digits in (1000, 500))
        compare(f"{name}, 1,000 digits", many, "500 digits", fewer)

    scalar.plot("gamma")  # imports matplotlib
    points = seconds(lambda: [scalar.value(a=f"{12 * k}/200", digits=15) for k in range(1, 201)], repeats=1)
    compare("plot gamma, 200 points", seconds(lambda: scalar.plot("gamma")), "200 calls of value", points)


if __name__ == "__main__":
    main()
