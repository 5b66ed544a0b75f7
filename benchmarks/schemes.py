"""Minimal subtraction, beside the kinematic scheme."""

from functools import partial

from harness import compare, heading, seconds

from dsflint import scalar


def main() -> None:
    scalar.series(2000)  # compile the fast evaluator, if it is installed, before anything is timed
    theirs = seconds(partial(scalar.series, 20000))

    heading("The scalar theory in MS-bar")
    for job, n, digits in [
        ("100 loops, 30 digits", 100, 30),
        ("300 loops, 30 digits", 300, 30),
        ("25 loops, exact", 25, None),
    ]:
        compare(
            job, seconds(partial(scalar.series, n, scheme="MSbar", digits=digits)), "scalar 20000", theirs
        )


if __name__ == "__main__":
    main()
