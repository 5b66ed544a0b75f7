"""Given coefficients, to and from the types of FLINT, sympy and Sage."""

from collections.abc import Iterable, Sized
from typing import Any

from flint import fmpq, fmpq_poly, fmpq_series, fmpz_poly, fmpz_series

from dsflint.errors import InputError
from dsflint.numbers.exact import as_rational, rational
from dsflint.series.graph import algebra
from dsflint.series.graph.generated import Generated
from dsflint.series.graph.nodes import Known, Node
from dsflint.series.long_runs import memory
from dsflint.series.long_runs.options import Options


def to_node(data: Any, precision: int | None) -> tuple[Node, str | None]:
    """The node for a user's data, and the name of its variable if it has one."""
    if hasattr(data, "_as_series"):  # one of our own results
        series = data._as_series()
        return series._node, series._variable
    if isinstance(data, fmpz_series | fmpq_series):
        return Known(data.coeffs(), 0, data.prec), None
    if isinstance(data, fmpz_poly | fmpq_poly):
        return Known(data.coeffs()), None
    if hasattr(data, "free_symbols"):
        return _from_sympy(data)
    if hasattr(data, "prec") and hasattr(data, "list") and hasattr(data, "variable"):  # a Sage power series
        exact = data.prec() == float("inf")
        terms = [rational(c, "a coefficient") for c in data.list()]
        return Known(terms, 0, None if exact else int(data.prec())), data.variable()
    if (number := as_rational(data)) is not None:
        return Known([number]), None
    if callable(data) and not isinstance(data, Iterable):
        return Generated(0, lambda start, stop: (_coefficient(data(n)) for n in range(start, stop))), None
    if isinstance(data, str | bytes | dict | set) or not isinstance(data, Iterable):
        raise InputError(f"cannot make a series from {type(data).__name__}; give a list of coefficients")
    if not isinstance(data, Sized):
        if precision is None:
            raise InputError("an iterator may have no end; give precision=, or a list")
        data = [c for _, c in zip(range(precision), data, strict=False)]
    return Known(list(map(_coefficient, data))), None


def _coefficient(c: object) -> fmpq:
    if isinstance(c, float) and not (c.is_integer() and abs(c) <= 2**53):
        raise InputError(f"{c} is not exact; write it as a Fraction")
    return rational(c, "a coefficient")


def _from_sympy(expression: Any) -> tuple[Node, str | None]:
    import sympy

    if len(expression.free_symbols) > 1:
        raise InputError(f"a series has one variable, not {sorted(map(str, expression.free_symbols))}")
    x = next(iter(expression.free_symbols), None)
    order = expression.getO()
    monomials = []
    for term in sympy.Add.make_args(sympy.expand(expression.removeO())):
        c, n = term.as_coeff_exponent(x) if x else (term, sympy.S.Zero)
        if not (c.is_Rational and n.is_Integer):
            raise InputError(f"{term} is not a rational times a whole power; expand with sympy.series first")
        monomials.append(algebra.constant(fmpq(c.p, c.q), int(n)))
    node = algebra.add(*monomials)
    if order is not None:
        if any(order.point) or not sympy.sympify(order.getn()).is_Integer:
            raise InputError(f"{order} is not the end of a power series about 0")
        node = algebra.add(node, Known([], 0, int(order.getn())))
    return node, x and x.name


def to_poly(x: Known) -> fmpq_poly:
    if x.low < 0:
        raise InputError("the series has negative powers, which FLINT's types cannot hold")
    memory.require_terms(x.low * bool(x.given), Options.of().memory)  # or FLINT would abort
    return fmpq_poly(list(x.given)).left_shift(x.low * bool(x.given))


def to_sympy(x: Known, variable: str) -> Any:
    import sympy

    a = sympy.Symbol(variable)
    terms = enumerate(x.given, start=x.low)
    body = [sympy.Rational(int(c.numerator), int(c.denominator)) * a**n for n, c in terms if c != 0]
    return sympy.Add(*body, *([] if x.precision is None else [sympy.O(a**x.precision, a)]))


def to_sage(x: Known, variable: str) -> Any:
    from sage.rings.power_series_ring import PowerSeriesRing
    from sage.rings.rational_field import QQ

    ring = PowerSeriesRing(QQ, variable)
    body = ring([QQ((int(c.numerator), int(c.denominator))) for c in x.given])
    if x.precision is not None:
        body = body.add_bigoh(x.precision - x.low)
    return body << x.low if x.low >= 0 else body.laurent_series() >> -x.low
