"""Given coefficients, to and from the types of FLINT, sympy, Sage and pandas."""

import math
from collections.abc import Iterable, Sized
from typing import Any

from flint import fmpq, fmpq_poly, fmpq_series, fmpz_poly, fmpz_series

from dsflint.display import frames
from dsflint.display.page import Table
from dsflint.errors import InputError
from dsflint.numbers import kinds, sage
from dsflint.numbers.exact import as_rational, whole
from dsflint.numbers.kinds import Kind
from dsflint.numbers.ordinary import ordinary
from dsflint.numbers.symbols.symbolic import Symbolic
from dsflint.series.containers import exact, listed
from dsflint.series.graph import algebra
from dsflint.series.graph.generated import Generated
from dsflint.series.graph.nodes import Known, Node
from dsflint.series.long_runs import memory
from dsflint.series.long_runs.options import Options
from dsflint.series.rules import helpers


def to_node(data: Any, precision: int | None, variable: str | None = None) -> tuple[Node, str | None]:
    """The node for a user's data, and the name of its variable if it has one."""
    if hasattr(data, "_as_series"):  # one of our own results
        series = data._as_series()
        return series._node, series._variable
    if isinstance(data, fmpz_series | fmpq_series):
        return Known(data.coeffs(), 0, data.prec), None
    if isinstance(data, fmpz_poly | fmpq_poly):
        return Known(data.coeffs()), None
    if (given := listed(data)) is not None:
        return Known(list(map(exact, given.terms)), given.low), None
    if hasattr(data, "free_symbols") or (sage.owns(data) and hasattr(data, "is_relational")):
        return _from_expression(data, variable)
    if sage.owns(data) and (found := _from_sage(data)):
        return found
    if (number := data if isinstance(data, Kind) else as_rational(data)) is not None:
        return Known([number]), None
    if callable(data) and not isinstance(data, Iterable):
        return Generated(0, lambda start, stop: (exact(data(n)) for n in range(start, stop))), None
    if isinstance(data, str | bytes | set | frozenset) or not isinstance(data, Iterable):
        raise InputError(f"cannot make a series from {type(data).__name__}; give a list of coefficients")
    if not isinstance(data, Sized):
        if precision is None:
            raise InputError("an iterator may have no end; give precision=, or a list")
        data = [c for _, c in zip(range(precision), data, strict=False)]
    return Known(list(map(exact, data))), None


def _from_expression(data: Any, variable: str | None) -> tuple[Node, str | None]:
    """A sum of powers is taken as it stands. Any other formula, or an equation, goes to the solver."""
    import sympy

    from dsflint.language import cas
    from dsflint.solver.verb import solve

    if data.is_relational() if sage.owns(data) else data.is_Relational:
        return to_node(solve(data, var=variable), None)
    expression = data._sympy_() if sage.owns(data) else data
    generators = expression.gens if expression.is_Poly else ()  # Poly(c, x) is no series in c
    expression = expression.as_expr()
    order = expression.getO()
    if order is not None and (any(order.point) or not sympy.sympify(order.getn()).is_Integer):
        raise InputError(f"{order} is not the end of a power series about 0")
    symbols = {x.name: x for x in (*expression.free_symbols, *generators) if x.is_Symbol}
    ends = [x.name for x in (generators if order is None else order.variables) if x.is_Symbol]
    named = [variable] * (variable in symbols) or ends or [x for x in "axz" if x in symbols] or [*symbols]
    if len(named) > 1:
        raise InputError(f"a series has one variable, not {sorted(map(str, named))}; say which with var=")
    x = symbols[str(named[0])] if named else sympy.Symbol("a")
    monomials: list[Node] = [] if order is None else [Known([], 0, int(order.getn()))]
    terms = sympy.Add.make_args(expression.removeO())
    multiplied = (sympy.expand(t) if t.as_coeff_exponent(x)[0].has(x) else t for t in terms)
    for c, n in (part.as_coeff_exponent(x) for t in multiplied for part in sympy.Add.make_args(t)):
        if c.has(x) or not n.is_Integer:
            name = next(name for name in ("h", "F", "F_") if name not in symbols)
            return to_node(solve(f"{name}({x}) = {cas.formula(data)}", var=x.name), None)
        if c.has(sympy.Float):
            raise InputError(f"{c} is not exact; write it as a Rational")
        monomials.append(algebra.constant(exact(c), int(n)))
    return algebra.add(*monomials), x.name if named else None


def _from_sage(data: Any) -> tuple[Node, str] | None:
    """A polynomial, rational function, or power, Laurent or lazy series. None for a number."""
    ring = data.parent()
    if hasattr(data, "_coeff_stream") and "Dirichlet" not in type(ring).__name__ and ring.ngens() == 1:
        stream = data._coeff_stream
        if not hasattr(stream, "_initial_coefficients") or stream._constant:
            low = stream._approximate_order  # valuation() may never return

            def terms(start: int, stop: int) -> Iterable[fmpq]:
                return (exact(data[n]) for n in range(start, stop))

            return Known([]) if low == math.inf else Generated(int(low), terms), ring.variable_name()
        given = list(map(exact, stream._initial_coefficients))
        return Known(given, int(stream._approximate_order)), ring.variable_name()
    if hasattr(data, "exponents") and ring.ngens() == 1:
        orders = [whole(n, "a power of the variable", least=-memory.MOST_TERMS) for n in data.exponents()]
        monomials = map(algebra.constant, map(exact, data.coefficients()), orders)
        known = data.prec() if hasattr(data, "prec") else math.inf
        end = [] if known == math.inf else [Known([], 0, int(known))]
        return algebra.add(*monomials, *end), ring.variable_name()
    if "FractionField" in type(data).__name__ and (top := _from_sage(data.numerator())):
        return helpers.quotient(top[0], to_node(data.denominator(), None)[0]), top[1]
    if as_rational(data) is None and callable(data):
        raise InputError(f"cannot make a series from an element of {ring}; give a series in one variable")
    return None


def to_poly(x: Known) -> fmpq_poly:
    kinds.require_rationals(x.given, "a polynomial or series of FLINT's")
    if x.low < 0:
        raise InputError("the series has negative powers, which FLINT's types cannot hold")
    memory.require_terms(x.low * bool(x.given), Options.of().memory)  # or FLINT would abort
    return fmpq_poly(list(x.given)).left_shift(x.low * bool(x.given))


def to_sympy(x: Known, variable: str) -> Any:
    import sympy

    if variable in kinds.parameters(x.given):
        raise InputError(f"{variable} is both the variable and a parameter; rename one with var= or subs")
    a = sympy.Symbol(variable)
    terms = enumerate(x.given, start=x.low)
    body = [sympy.sympify(c if isinstance(c, kinds.Kind) else ordinary(c)) * a**n for n, c in terms if c != 0]
    return sympy.Add(*body, *([] if x.precision is None else [sympy.O(a**x.precision, a)]))


def to_sage(x: Known, variable: str) -> Any:
    sage.require()
    from sage.rings.power_series_ring import PowerSeriesRing
    from sage.rings.rational_field import QQ

    if others := kinds.foreign(x.given):
        widest = min(others, key=lambda c: (c.is_exact, isinstance(c, Symbolic)))  # its ring holds the rest
        terms = widest.in_sage(x.given)
        body = PowerSeriesRing(terms[0].parent(), variable)(terms)
    else:
        body = PowerSeriesRing(QQ, variable)([QQ((int(c.numerator), int(c.denominator))) for c in x.given])
    if x.precision is not None:
        body = body.add_bigoh(x.precision - x.low)
    return body << x.low if x.low >= 0 else body.laurent_series() >> -x.low


def to_pandas(x: Known) -> Any:
    orders = range(min(0, x.low), x.low + len(x.given) if x.precision is None else x.precision)
    memory.require_terms(len(orders), Options.of().memory)
    table = Table(["n", "c_n"], len(orders), lambda i: [orders[i], x.read(orders[i])])
    return frames.as_frame(table)["c_n"]
