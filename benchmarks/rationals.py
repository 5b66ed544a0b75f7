"""Series with fractions, every coefficient read, beside the faster of python-flint's series and PARI/GP."""

from collections.abc import Callable

import peers
from flint import fmpq_series
from harness import compare, heading, seconds

import dsflint
from dsflint import Series, a
from dsflint.series import Options, compute_all
from dsflint.support.settings import borrowed


def solved(text: str) -> Callable[[int], list]:
    return lambda n: dsflint.solve(text, n - 1)[text[0]][:n]


#: The job, its orders, and how dsflint, python-flint and PARI/GP do it.
JOBS = [
    (
        "(a.exp() - 1).exp()",
        2000,
        lambda n: (a.exp() - 1).exp()[:n],
        lambda x: (x.exp() - 1).exp(),
        "exp(exp(x) - 1)",
    ),
    ("y' = 1 + y^2", 2000, solved("y' = 1 + y^2"), lambda x: x.tan(), "tan(x)"),
    (
        "a/(a.exp() - 1)",
        2000,
        lambda n: (a / (a.exp() - 1))[:n],
        lambda x: x / (x.exp() - 1),
        "x/(exp(x) - 1)",
    ),
    (
        "(a - a**2 - a**3).reversion()",
        2000,
        lambda n: (a - a**2 - a**3).reversion()[:n],
        lambda x: (x - x**2 - x**3).reversion(),
        "serreverse(x - x^2 - x^3)",
    ),
    (
        "g = a*exp(g)",
        1000,
        solved("g = a*exp(g)"),
        lambda x: (x * (-x).exp()).reversion(),
        "serreverse(x*exp(-x))",
    ),
]


def on_flint(job: Callable[[fmpq_series], fmpq_series], n: int) -> list:
    with borrowed("cap", n + 1):
        result = job(fmpq_series([0, 1], prec=n + 1))
    return [result[k] for k in range(n)]


def long_product(evaluator: str) -> list:
    h: Series = (1 / (1 - a)) * (1 / (1 + a**2))
    compute_all([h], 300_000, Options.of(evaluator))
    return h[:300_000]


def main() -> None:
    dsflint.scalar.series(300, evaluator="fast")
    heading("Series with fractions")
    for name, n, ours, theirs, script in JOBS:
        terms, found = ours(n), []
        flint = seconds(lambda n=n, theirs=theirs, found=found: found.append(on_flint(theirs, n)), repeats=2)
        assert terms == found[0], "python-flint disagrees with dsflint"
        pari = peers.pari_series(script, n, terms[-2] + terms[-1], patience=flint)
        peer = ("python-flint", flint) if flint <= pari else ("PARI/GP", pari)
        compare(f"`{name}`, {n:,}", seconds(lambda n=n, ours=ours: ours(n)), *peer)
    auto, forced = (seconds(lambda how=how: long_product(how), repeats=2) for how in ("auto", "flint"))
    compare("`(1/(1-a)) * (1/(1+a**2))`, 300,000", auto, "`evaluator=flint`", forced)


if __name__ == "__main__":
    main()
