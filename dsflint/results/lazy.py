"""A pickle holds only the computed terms of a series, so a result computes all that it shows."""

from collections.abc import Iterable

from dsflint.series import Series, compute_all


def known_below(series: Iterable[Series], stop: int) -> int:
    """Compute the orders below `stop` of each of `series`. Returns `stop`, or the order where one ends."""
    series = list(series)
    stop = min([stop, *(end for h in series if (end := h.precision) is not None)])
    compute_all(series, stop)
    return stop
