"""What it takes to solve equations that were not written with `Series.define`."""

import contextlib
from collections.abc import Callable, Iterable, Sequence

from flint import fmpz

from dsflint.errors import PrecisionError
from dsflint.numbers.kinds import Coefficient, Kind
from dsflint.series.evaluators.dispatch import coefficient
from dsflint.series.graph import algebra, walks
from dsflint.series.graph.dilation import Dilated, Dilation
from dsflint.series.graph.generated import Generated
from dsflint.series.graph.nodes import Known, Recurrence, Termwise, Undetermined
from dsflint.series.rules import implicit
from dsflint.series.series import Series, wrap


def declare(name: str, low: int, head: Sequence[Coefficient], variable: str | None) -> Series:
    """An unknown whose first coefficients, from order `low`, are `head`."""
    zeros = next((n for n, c in enumerate(head) if c != 0), len(head))
    return wrap(Recurrence(name, low + zeros, head[zeros:]), variable)


def define_together(definitions: Iterable[tuple[Series, Series]], assumed: Sequence[Kind] = ()) -> None:
    """Solve for the unknowns, each given with a series that must vanish. Their heads rest on `assumed`."""
    nodes = []
    for unknown, residual in definitions:
        assert isinstance(unknown._node, Recurrence)
        unknown._node.equation, unknown._node.assumed = residual._node, assumed
        nodes.append(unknown._node)
    implicit.settle(*nodes)


def terms(h: Series, start: int, stop: int) -> list[Coefficient]:
    """h[start:stop] as the engine holds it: plain FLINT numbers, and balls rather than mpf."""
    return h._read(range(start, stop))


def foreign(h: Series) -> list[Kind]:
    """All in the definition of h that is not rational."""
    return [*walks.foreign([h._node]), *assumed(h)]


def assumed(h: Series) -> list[Kind]:
    """The roots with parameters in the definition of h, which were taken to be positive."""
    return walks.assumed(h._node)


def divisor(h: Series) -> list[Coefficient]:
    """The coefficients of the polynomial in n by which the rule of the unknown h divides. Empty if none."""
    node = h._node
    return node.divisor.coeffs() if isinstance(node, Recurrence) and node.divisor else []


def variable(h: Series) -> str | None:
    """None if no name was chosen."""
    return h._variable


def polynomial_length(h: Series) -> int | None:
    """One more than the degree of a polynomial. None for any other series."""
    return h._end() if algebra.is_polynomial(h._node) else None


def lowest_order(h: Series) -> int:
    """An order below which h has no terms."""
    return h._node.low


def leading_coefficient(h: Series, orders: int = 8) -> Coefficient | None:
    """The first coefficient that is not 0, if it is known yet and comes within `orders` orders."""
    try:
        return next(filter(None, (coefficient(h._node, h._node.low + k) for k in range(orders))), None)
    except Undetermined:
        return None


def without_leading_zeros(h: Series, orders: int = 8) -> Series:
    """h, known to start after those of its first orders that are 0 by now."""
    n = h._node.low
    with contextlib.suppress(Undetermined, PrecisionError):
        while n < h._node.low + orders and coefficient(h._node, n) == 0:
            n += 1
    return from_order(h, n)


def terms_so_far(h: Series, orders: int) -> list[Coefficient]:
    """The coefficients from `lowest_order` on that are known by now, at most `orders` of them."""
    found = []
    with contextlib.suppress(Undetermined, PrecisionError):
        for k in range(orders):
            found.append(coefficient(h._node, h._node.low + k))
    return found


def from_order(h: Series, order: int) -> Series:
    """h, which is known to have no terms below that order. Then no work is spent on them."""
    return h if isinstance(h._node, Known) else wrap(algebra.tail(h._node, order), h._variable)


def dilated(h: Series, dilations: Sequence[Dilation]) -> Series:
    """Σ weight·h(ratio·a^step) over the `dilations`, for a series h with no terms below order 1."""
    return h if algebra.is_zero(h._node) else wrap(Dilated(h._node, dilations), h._variable)


def exactly(h: Series) -> Series:
    """h, with terms that are found exactly and then reduced if the job is modulo a prime."""
    return wrap(Termwise(h._node, lambda _: fmpz(1)), h._variable)


def known(low: int, terms: Sequence[Coefficient], precision: int | None, variable: str | None) -> Series:
    return wrap(Known(terms, low, precision), variable)


def generated(
    low: int,
    source: Callable[[int, int], Iterable[Coefficient]],
    variable: str | None = None,
    samples: Sequence[Coefficient] = (),
    assumed: Sequence[Kind] = (),
) -> Series:
    """The series whose orders from `start` to at least `stop` are `source(start, stop)`."""
    node = Generated(low, source, samples)
    node.assumed = assumed
    return wrap(node, variable)
