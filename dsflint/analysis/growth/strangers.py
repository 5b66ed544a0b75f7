"""Factors that no law here has, exp(c√n) and (log n)^q, found by least squares on log |c_n|.

A factor is there if its coefficient stays put when the fit gains a term or loses its last orders.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from dsflint.numbers.balls import Ball, arb, arb_mat, short

Shape: TypeAlias = Callable[[Ball], Ball]
#: The fits must agree on a coefficient to this fraction of it.
STEADY = 0.15
#: A smaller power of log n cannot be told from a correction that falls slowly.
LEAST_LOGARITHM = 0.4
#: The fewest and the most orders in a fit. A long series is sampled.
FEWEST_POINTS, MOST_POINTS = 11, 60
_PLAIN: list[Shape] = [lambda n: n, arb.log, lambda n: arb(1)]
_HALVES: list[Shape] = [arb.rsqrt, lambda n: 1 / n]


def least_squares(rows: Sequence[Sequence[Ball]], values: Sequence[Ball]) -> list[Ball]:
    """The x for which rows · x is nearest to `values`, or NaN. It loses twice as many bits as a solve."""
    matrix, right = arb_mat(rows).mid(), arb_mat([[x] for x in values]).mid()
    try:
        return list(
            (matrix.transpose() * matrix).solve(matrix.transpose() * right, algorithm="approx").entries()
        )
    except ZeroDivisionError:
        return [arb.nan()] * matrix.ncols()


_OR = "; a second singularity nearby, or a correction that falls slowly, can look the same"


def _steady(logs: dict[int, Ball], factor: Shape, corrections: Sequence[Shape]) -> Ball | None:
    """The coefficient of `factor` in the logarithms, if fits with and without the last correction agree."""
    orders, found = list(logs), []
    for used, count in [(orders, 0), (orders, 1), (orders[: -1 - len(orders) // 5], 1)]:
        shapes = [factor, *_PLAIN, *corrections[: len(corrections) - count]]
        if len(used) <= len(shapes):
            return None
        found.append(least_squares([[f(arb(n)) for f in shapes] for n in used], [logs[n] for n in used])[0])
    return found[1] if all(abs(x - found[1]) < STEADY * abs(found[1]) for x in found) else None


def named(terms: dict[int, Ball], roughly: bool = False) -> str | None:
    """What the terms hold besides baseⁿ · nᵖ, if that can be seen. They are by order, without factorials.

    To look `roughly` is to try fewer corrections too, which finds more in rough terms, and errs more often.
    """
    late = list(terms)[len(terms) // 4 :]
    if not all(terms[n] * terms[m] > 0 for n, m in zip(late, late[2:], strict=False)):
        return None
    late = [n for n in late[:: 1 + len(late) // MOST_POINTS] if n > 1]
    if len(late) < FEWEST_POINTS:
        return None
    logs = {n: abs(terms[n]).log() for n in late}
    for corrections in [_HALVES, _HALVES[:1]][: 1 + roughly]:
        if (c := _steady(logs, arb.sqrt, corrections)) is not None:
            return f"they fit a factor like exp(c√n), with c near {short(c, 2)}{_OR}"
    q = _steady(
        logs, lambda n: n.log().log(), [lambda n: 1 / n, lambda n: 1 / n / n.log(), lambda n: 1 / n**2]
    )
    if q is not None and abs(q) > LEAST_LOGARITHM:
        return f"they fit a logarithm, a factor like (log n)^q{_OR}"
    return None
