"""The sectors of the scalar theory, with their checks, against its own perturbative series."""

from harness import compare, heading, seconds

import dsflint


def main() -> None:
    scalar = dsflint.scalar
    heading("Trans-series")
    scalar.transseries(300, order=1)  # loads the fast evaluator
    series = seconds(lambda: scalar.series(2000))
    for name, work in [
        ("scalar, each one-instanton sector to 1,000 terms", lambda: scalar.transseries(1000, order=1)),
        ("scalar, all sectors through order 3 to 50 terms", lambda: scalar.transseries(50, order=3)),
    ]:
        compare(name, seconds(work), "scalar series, 2,000 loops", series)
    name, peer = "scalar stokes, 1,000 digits", "scalar growth, 1,000 digits"
    compare(
        name, seconds(lambda: scalar.stokes(digits=1000)), peer, seconds(lambda: scalar.growth(digits=1000))
    )


if __name__ == "__main__":
    main()
