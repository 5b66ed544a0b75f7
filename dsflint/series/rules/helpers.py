"""Quotients, roots, exp, log and the rest. Each is the solution of a small equation of its own."""

import functools
import operator
from collections.abc import Callable, Sequence

from flint import fmpq, fmpq_series, fmpz

from dsflint.errors import InputError, PrecisionError, SolveError, TooLarge
from dsflint.numbers import kinds
from dsflint.numbers.exact import Exact, abridge, simplest
from dsflint.numbers.kinds import in_field
from dsflint.numbers.symbols.positive import Positive
from dsflint.series.evaluators.dispatch import LOCK, coefficient
from dsflint.series.graph import algebra, online
from dsflint.series.graph.algebra import constant, product, subtract, theta
from dsflint.series.graph.composition import Composition, OnlineComposition, Reversion
from dsflint.series.graph.nodes import ClosedForm, Known, Node, Recurrence, Scaled, Termwise, Undetermined
from dsflint.series.graph.walks import foreign, unsolved
from dsflint.series.rules import implicit

#: A lazy series cannot be proved zero. We look this far for its first term.
SEARCH = 1000
MAX_EXPONENT = 10**6
#: The most bits in the leading coefficient of a power.
MAX_POWER_BITS = 10**7
#: A power up to this one is not sized in advance.
SMALL_POWER = 8
#: A polynomial with at most this many terms is reverted by solving its equation.
FEW_POWERS = 12


def valuation(x: Node) -> int:
    if algebra.is_zero(x):
        raise InputError("the series is zero")
    try:
        for n in range(x.low, x.low + SEARCH):
            if coefficient(x, n) != 0:
                return n
    except PrecisionError:
        raise PrecisionError(f"the series is zero as far as it is known, below order {n}") from None
    raise InputError(f"the series is zero below order {x.low + SEARCH}, where the search for a term ends")


def _start(x: Node, role: str) -> tuple[int, Undetermined | None]:
    """x's valuation; or as a guess at it, the first order that waits on an unknown, and what it waits on."""
    n = x.low
    try:
        while n < x.low + SEARCH and coefficient(x, n) == 0:
            n += 1
    except Undetermined as waiting:
        return n, Undetermined(waiting.unknown, waiting.order)
    except PrecisionError:
        pass
    try:
        return valuation(x), None
    except InputError as error:
        raise type(error)(f"cannot {role}: {error}") from None


def _leading(x: Node, order: int, role: str) -> kinds.Coefficient:
    if (c := coefficient(x, order)) == 0:
        raise InputError(f"cannot {role}: the series does not start at order {order}")
    return c


def _require(x: Node, value: int, role: str) -> None:
    """x must be a power series with constant term `value`."""
    if any(coefficient(x, n) != 0 for n in range(x.low, 0)):
        raise InputError(f"{role} cannot have negative powers")
    if (c := coefficient(x, 0)) != value:
        raise InputError(f"{role} must have constant term {value} for an exact result, not {abridge(c)}")


def _helper(
    name: str,
    low: int,
    prepare: Callable[[], Sequence[Exact]],
    zero: Callable[[Node], Node],
    guess: Undetermined | None = None,
    closed: ClosedForm | None = None,
) -> Node:
    """The series y with zero(y) = 0 that starts at order `low` with the terms `prepare()`."""
    with LOCK:
        y = Recurrence(name, low)
        return _solved(y, prepare, zero(y), guess, closed)


def _solved(
    y: Recurrence,
    prepare: Callable[[], Sequence[Exact]],
    equation: Node,
    guess: Undetermined | None,
    closed: ClosedForm | None,
) -> Node:
    """The helper y, for which `equation` vanishes, with its rule if that can be found yet."""
    with LOCK:
        y.prepare, y.equation, y.guess, y.closed = prepare, equation, guess, closed
        if unsolved(y) == [y]:
            implicit.settle(y)
            return y
        try:
            implicit.solve_helper(y)
        except Undetermined:
            y.forget(0)  # it waits for the unknowns in its operand
            y.start = y.low
        return y


def quotient(f: Node, g: Node) -> Node:
    if algebra.is_zero(g):
        raise InputError("division by zero")
    if isinstance(g, Known) and g.precision is None and len(g.given) == 1:
        return algebra.scale(f, 1 / in_field(g.given[0]), -g.low)
    v, guess = _start(g, "divide")

    def prepare() -> list[Exact]:
        _leading(g, v, "divide")
        return []

    closed = ClosedForm(operator.truediv, [(f, f.low), (g, v)], f.low - v)
    return _helper(
        "a quotient", f.low - v, prepare, lambda q: subtract(product(q, algebra.tail(g, v)), f), guess, closed
    )


def power(x: Node, exponent: fmpq) -> Node:
    n = int(exponent.p)
    if isinstance(x, Known) and x.given and x.given[0] not in (1, -1):
        if abs(n) * in_field(x.given[0]).height_bits() > MAX_POWER_BITS:
            raise TooLarge(f"the power {abridge(exponent)} would have over {MAX_POWER_BITS:,} bits")
    elif exponent.height_bits() > 62:
        raise InputError(f"the exponent {abridge(exponent)} is too large")
    monomial = isinstance(x, Known) and x.precision is None and len(x.given) <= 1
    if max(abs(n) * (not monomial), int(exponent.q)) > MAX_EXPONENT:
        raise InputError(f"the exponent {abridge(exponent)} is beyond the limit of {MAX_EXPONENT:,}")
    if exponent.q != 1 and not algebra.is_zero(x):
        x = _root(x, int(exponent.q))
    if abs(n) > SMALL_POWER:
        _require_power(x, n)
    return algebra.power(x if n >= 0 else quotient(constant(1), x), abs(n))


def _require_power(x: Node, n: int) -> None:
    """Refuse xⁿ if its leading coefficient would be too large, as far as that is known yet."""
    try:
        c = coefficient(x, x.low)
    except (Undetermined, PrecisionError):
        return
    if isinstance(c, kinds.Kind):
        c.require_power(n)
    elif (bits := abs(n) * (c.height_bits() - 1)) > online.MOST_BITS:
        raise TooLarge(f"the power {n} would start with a number of {bits:,} bits")


def _root(x: Node, k: int) -> Node:
    role = f"take the power 1/{k}"
    v, guess = _start(x, role)
    if v % k and guess:
        raise SolveError(guess.stall())
    if v % k:
        raise InputError(f"cannot {role} of a series that starts at order {v}")

    def prepare() -> list[Exact]:
        c = _leading(x, v, role)
        if (root := kinds.real_root(c, k)) is None:
            raise InputError(f"cannot {role}: that of the leading coefficient {abridge(c)} is not rational")
        y.assumed = [Positive.of(root)] if k % 2 == 0 and kinds.parameters([root]) else []
        return [simplest(root)]

    y = Recurrence("a root", v // k)
    is_monomial = isinstance(x, Known) and x.precision is None and len(x.given) == 1
    if is_monomial and (first := prepare()) and not y.assumed:  # a polynomial keeps no assumption
        return constant(first[0], v // k)
    closed = ClosedForm(lambda h: ((h / h[0]).log() / k).exp() * prepare()[0], [(x, v)], v // k)
    return _solved(y, prepare, subtract(algebra.power(y, k), x), guess, closed)


def exp(x: Node) -> Node:
    def prepare() -> list[Exact]:
        _require(x, 0, "the argument of exp")
        return [fmpz(1)]

    return _helper(
        "exp",
        0,
        prepare,
        lambda y: subtract(theta(y), product(y, theta(algebra.tail(x, 1)))),
        closed=ClosedForm(fmpq_series.exp, [(x, 0)]),
    )


def log(x: Node) -> Node:
    def prepare() -> list[Exact]:
        _require(x, 1, "the argument of log")
        return []

    return _helper(
        "log",
        1,
        prepare,
        lambda y: subtract(product(algebra.tail(x, 0), theta(y)), theta(x)),
        closed=ClosedForm(fmpq_series.log, [(x, 0)]),
    )


def integral(x: Node) -> Node:
    poles = {n: coefficient(x, n) for n in range(x.low, 0)}
    if poles.pop(-1, 0):
        raise InputError("the integral of a term of order -1 is a logarithm, not a series")
    regular = algebra.tail(x, 0)
    y = _helper(
        "an integral", regular.low + 1, list, lambda y: subtract(theta(y), algebra.scale(regular, 1, 1))
    )
    return algebra.add(y, *(constant(in_field(c) / (n + 1), n + 1) for n, c in poles.items()))


def _no_poles(x: Node, role: str) -> Node:
    if any(coefficient(x, n) != 0 for n in range(x.low, 0)):
        raise InputError(f"{role} cannot have negative powers")
    return algebra.tail(x, 0)


def borel(x: Node) -> Node:
    return Termwise(_no_poles(x, "a Borel transform"), lambda n: fmpq(1, fmpz(1).rising(n)))


def laplace(x: Node) -> Node:
    return Termwise(_no_poles(x, "a Laplace transform"), fmpz(1).rising)


def compose(f: Node, g: Node) -> Node:
    if isinstance(f, Known) and f.precision is None:
        shifted = isinstance(g, Known) and g.low <= 0 and len(f.given) <= algebra.MOST_DEGREE
        if shifted or len(f.given) <= algebra.FEW_TERMS:  # by Horner's rule, for any g
            total = functools.reduce(
                lambda x, c: algebra.add(product(x, g), constant(c)), f.given[::-1], constant(0)
            )
            return product(total, power(g, fmpq(f.low)))
    if isinstance(g, Known) and g.precision is None and len(g.given) == 1 and g.low == 1:
        return f if g.given[0] == 1 else Scaled(f, fmpq(1), in_field(g.given[0]))
    _require(g, 0, "the inner series of a composition")
    if algebra.is_zero(g):
        return constant(coefficient(_no_poles(f, "a series taken at 0"), 0))
    inner, outer = algebra.tail(g, 1), algebra.tail(f, 1)
    poles = [algebra.scale(power(inner, fmpq(n)), c) for n in range(f.low, 0) if (c := coefficient(f, n))]
    try:
        first = constant(coefficient(f, 0))
    except Undetermined:
        first = subtract(algebra.tail(f, 0), outer)
    kind = OnlineComposition if unsolved(f, g) else Composition
    return algebra.add(*poles, first, kind(outer, inner))


def reversion(f: Node) -> Node:
    def prepare() -> list[Exact]:
        _require(f, 0, "a series to be reverted")
        if coefficient(f, 1) == 0:
            raise InputError("a series to be reverted must have a term of order 1")
        return [simplest(1 / in_field(coefficient(f, 1)))]

    a = constant(1, 1)
    if unsolved(f) or foreign([f]):
        return _helper(
            "a reversion", 1, prepare, lambda y: subtract(OnlineComposition(algebra.tail(f, 1), y), a)
        )
    prepare()
    if isinstance(f, Known) and f.precision is None:
        monomials = [(n, c) for n, c in enumerate(f.given, start=f.low) if c != 0]

        def zero(y: Node) -> Node:
            return subtract(algebra.add(*(algebra.scale(algebra.power(y, n), c) for n, c in monomials)), a)

        if len(monomials) <= FEW_POWERS:
            return Reversion(quotient(a, f), _helper("a reversion", 1, prepare, zero))
    return Reversion(quotient(a, f))
