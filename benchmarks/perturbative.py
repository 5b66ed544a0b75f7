"""The routes to G_n side by side, and the other verbs of sections 1 to 3.1."""

from functools import partial

from harness import compare, heading, seconds

from dsflint import scalar, yukawa


def main() -> None:
    scalar.series(2000)  # compile the fast evaluator, if it is installed, before anything is timed

    heading("The paper's two speed-ups")
    bphz, logs = (seconds(partial(scalar.series, 30, form=form)) for form in ("bphz", "logs"))
    compare("scalar 30 form=logs, a double series", logs, "form=bphz, a triple series", bphz)
    logs = seconds(partial(scalar.series, 200, form="logs"))
    for form in ("parametric", "ode", "operator", "chain"):
        compare(f"scalar 200 form={form}", seconds(partial(scalar.series, 200, form=form)), "form=logs", logs)

    heading("The single-series routes at 500 loops")
    ode = seconds(partial(scalar.series, 500, form="ode"))
    compare("scalar 500 form=chain", seconds(partial(scalar.series, 500, form="chain")), "form=ode", ode)
    for k in (1, 2, 3):
        theirs = seconds(partial(scalar.series, 500, form="parametric", k=k))
        compare("scalar 500 form=ode", ode, f"form=parametric k={k}", theirs)

    heading("A_n and B_n")
    series = seconds(partial(scalar.series, 2000))
    for k in (1, 2, 3):
        ours = seconds(partial(scalar.asymptotic, 2000, k=k))
        compare(f"scalar asymptotic 2000 k={k}", ours, "scalar 2000", series)
    compare("yukawa asymptotic 2000", seconds(partial(yukawa.asymptotic, 2000)), "scalar 2000", series)

    heading("Identities, beside the series that they start from")
    for verb, n in ("duality", 30), ("duality", 100), ("check", 100):
        ours = seconds(partial(getattr(scalar, verb), n))
        compare(f"scalar {verb} {n}", ours, f"scalar logs {n}", seconds(partial(scalar.logs, n)))


if __name__ == "__main__":
    main()
