"""Containers of coefficients. Iteration need not give them from order 0, so each kind is asked in its way."""

import itertools
import sys
from collections.abc import Iterable, Mapping, Sequence, Sized
from typing import Any, NamedTuple

from dsflint.errors import InputError
from dsflint.numbers.exact import whole
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.symbols.symbolic import coefficient
from dsflint.series.long_runs.memory import MOST_TERMS
from dsflint.support.headings import fraction_columns, order_column


class Listed(NamedTuple):
    """The coefficients from order `low` on, as the user gave them."""

    low: int
    terms: Sequence[object]
    #: Whether the container says that all later terms are 0.
    polynomial: bool = False


def listed(data: Any) -> Listed | None:
    """The coefficients in a list, an array, a mapping, or a type of pandas or NumPy. None for the rest."""
    if _is(data, "numpy", "poly1d"):
        return Listed(0, list(data.coeffs[::-1]), polynomial=True)
    if _is(data, "numpy.polynomial._polybase", "ABCPolyBase"):
        if not _is(data, "numpy.polynomial", "Polynomial") or tuple(data.mapparms()) != (0, 1):
            raise InputError(
                f"the coefficients of this {type(data).__name__} are not those of powers of its variable; "
                "give its .convert(kind=numpy.polynomial.Polynomial)"
            )
        return Listed(0, list(data.coef), polynomial=True)
    if _is(data, "xarray", "DataArray"):
        data = data.to_series()
    if _is(data, "pandas", "DataFrame"):
        return _from_columns(list(data.index), [(str(name), list(cells)) for name, cells in data.items()])
    if _is(data, "pandas", "Series") or (isinstance(data, Mapping) and not hasattr(data, "_as_series")):
        return _by_order(data.items())
    if isinstance(data, list | tuple | range) or (hasattr(data, "__array__") and isinstance(data, Sized)):
        return Listed(0, list(data))  # type: ignore[call-overload]
    return None


def _is(data: object, module: str, name: str) -> bool:
    """Whether `data` is of the class `name` of `module`, which is never imported to find out."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def _from_columns(index: list[object], columns: list[tuple[str, list[object]]]) -> Listed:
    """A table whose orders are in a column called n or order, or else in `index`."""
    names = [name for name, _ in columns]
    if (k := order_column(names)) is not None:
        del names[k]
        index = columns.pop(k)[1]
    if len(names) == 2 and (places := fraction_columns(names)):
        tops, bottoms = (list(map(exact, columns[k][1])) for k in places)
        if 0 in bottoms:
            raise InputError(f"the denominator of order {index[bottoms.index(0)]} is 0")
        return _by_order((n, in_field(p) / q) for n, p, q in zip(index, tops, bottoms, strict=True))
    if len(names) != 1:
        found = ", ".join(names[:6]) or "none"
        raise InputError(f"a series is one column of coefficients, and this table has {found}; choose one")
    return _by_order(zip(index, columns[0][1], strict=True))


def exact(c: object) -> Coefficient:
    """`c` as a coefficient. A float must be a whole number that cannot have been rounded."""
    if isinstance(c, float) and not (c.is_integer() and abs(c) <= 2**53):
        raise InputError(f"{c} is not exact; write it as a Fraction")
    return coefficient(c, "a coefficient")


def _by_order(items: Iterable[tuple[object, object]]) -> Listed:
    """`items` are orders with their coefficients, in any sequence."""
    name = "the index, which is read as the order,"
    pairs = sorted(((whole(n, name, -MOST_TERMS, MOST_TERMS), c) for n, c in items), key=lambda pair: pair[0])
    for (before, _), (n, _) in itertools.pairwise(pairs):
        if n == before:
            raise InputError(f"the index is read as the order, and has {n} twice")
        if n != before + 1:
            raise InputError(
                f"the index is read as the order, and goes from {before} to {n}; "
                "if the orders between are 0, fill them in"
            )
    return Listed(pairs[0][0] if pairs else 0, [c for _, c in pairs])
