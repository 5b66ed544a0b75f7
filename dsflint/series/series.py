"""`Series`, the formal power series that a user holds."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, overload

from flint import fmpq

from dsflint.display import typeset
from dsflint.errors import InputError
from dsflint.numbers import kinds, polynomials
from dsflint.numbers.exact import Exact, Number, as_rational, rational, whole
from dsflint.numbers.kinds import Coefficient, Kind
from dsflint.numbers.symbols import symbolic
from dsflint.series import convert
from dsflint.series.elementary import Elementary
from dsflint.series.evaluators.dispatch import LOCK
from dsflint.series.first_terms import first_terms
from dsflint.series.graph import algebra
from dsflint.series.graph.nodes import Known, Node, Recurrence, Scaled
from dsflint.series.graph.walks import assumed, foreign, operands, postorder, unsolved
from dsflint.series.pade import pade
from dsflint.series.readable import DEFAULT_ORDERS, Readable
from dsflint.series.rules import helpers, implicit
from dsflint.series.rules.substitution import substitute
from dsflint.support.stored import Stored

SHOWN = 6  # orders on display


def _binary(
    operation: Callable[[Node, Node], Node], swap: bool = False
) -> Callable[["Series", object], "Series"]:
    def method(self: "Series", other: object) -> "Series":
        operand = self._operand(other)
        if operand is None:
            return NotImplemented  # type: ignore[no-any-return]
        x, y = (operand, self) if swap else (self, operand)
        if x._variable and y._variable and x._variable != y._variable:
            raise InputError(f"one series is in {x._variable} and the other in {y._variable}")
        return (x if x._variable else y)._like(operation(x._node, y._node), x, y)

    return method


class Series(Readable, Elementary, Stored):
    """A formal series with exact coefficients, computed when they are asked for. They may have parameters.

    `h[n]` is the coefficient of aⁿ, and `h[:n]` is a list. `Series(data)` is a polynomial, or with
    `precision=n` a series known below aⁿ. The data may be coefficients from order 0, a FLINT
    polynomial or series, an expression or equation of sympy's or Sage's, or
    a function that gives the coefficient of order n.
    Finitely many negative powers may arise by division.

    An equation is solved by declaring its unknown, then defining it. The Catalan numbers:

    >>> from dsflint import Series, a
    >>> c = Series.unknown("c", initial=[1])
    >>> c.define(1 + a * c**2)
    >>> c
    1 + a + 2*a^2 + 5*a^3 + 14*a^4 + 42*a^5 + O(a^6)
    >>> c[30] == ((1 - (1 - 4 * a).sqrt()) / (2 * a))[30]
    True
    """

    __slots__ = ()
    # These make sympy and NumPy leave a mixed operation to us.
    _op_priority = 100.0
    __array_ufunc__ = None
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, data: object = (), precision: int | None = None, var: str | None = None) -> None:
        var = None if var is None else str(var)  # it may be a symbol of sympy's or Sage's
        if isinstance(data, Series):
            self._node, self._variable = data._node, data._variable
        else:
            self._node, self._variable = convert.to_node(data, precision, var)
        if precision is not None:
            self._node = self.truncate(precision)._node
        self._variable = var or self._variable

    @classmethod
    def unknown(cls, name: str = "g", initial: Iterable[Number] = (0,), var: str | None = None) -> "Series":
        """A series to be defined by an equation. `initial` gives its first coefficients, from order 0."""
        head = [symbolic.coefficient(c, f"an initial coefficient of {name}") for c in initial]
        low = next((n for n, c in enumerate(head) if c != 0), len(head))
        return wrap(Recurrence(name, low, head[low:]), var)

    def define(self, value: "Series | Number") -> None:
        """Make this unknown equal to `value`, which may contain it and other unknowns."""
        self.define_implicitly(self - value)

    def define_implicitly(self, residual: "Series") -> None:
        """Make this unknown the series for which `residual` vanishes.

        A system is solved when the last of its unknowns is defined. If it has no solution, or
        many, `SolveError` names the unknown and the order, and this definition is not kept.

        >>> from dsflint import Series, a
        >>> w = Series.unknown("w")
        >>> w.define_implicitly(w * w.exp() - a)  # Lambert's W
        >>> w[:5]
        [0, 1, -1, 3/2, -8/3]
        """
        node = self._node
        if not isinstance(node, Recurrence) or node.prepare is not None:
            raise InputError("only a series from Series.unknown can be defined")
        with LOCK:
            if node.equation is not None or node.rule is not None:
                raise InputError(f"{node.name} is already defined")
            node.equation = Series(residual)._node
            try:
                if all(u.equation is not None for u in unsolved(node)):
                    implicit.settle(node)
            except BaseException:
                node.equation = node.equation if node.rule else None
                raise

    def __bool__(self) -> bool:
        """Whether the series differs from 0, in the sense of `==`. One that awaits a definition does."""
        return any(u.equation is None for u in unsolved(self._node)) or self != 0

    def truncate(self, n: int) -> "Series":
        """This series + O(aⁿ)."""
        precision, low = self.precision, self._node.low
        n = whole(n, "the precision", least=min(0, low))
        n = n if precision is None else min(n, precision)
        terms = (
            self._node.given[: max(0, n - low)]
            if isinstance(self._node, Known)
            else self._read(range(low, n))
        )
        return self._like(Known(terms, low, n, assumed(self._node)))

    def __eq__(self, other: object) -> bool:
        """Whether the two agree at every order that both know. Two endless series are compared as
        far as both have been computed, and at least 20 orders past any term that was written out."""
        operand = None if isinstance(other, float) else self._operand(other)
        if operand is None:
            return NotImplemented
        difference = self - operand
        if algebra.is_polynomial(difference._node):
            return algebra.is_zero(difference._node)
        end = difference._end()
        if difference.precision is None:
            nodes = postorder([difference._node], operands)
            written = max(x.low + len(x.given) if isinstance(x, Known) else x.low for x in nodes)
            written = max([written, *(delay for x in nodes for _, delay in x.edges())])
            end = max(end, min(self._end(), operand._end()), written + DEFAULT_ORDERS)
        return not any(difference._read(range(difference._node.low, end)))

    def subs(self, values: Mapping[Any, object] = {}, /, **named: object) -> "Series":
        """This series with values for some of its parameters. A value may have parameters too.

        >>> from dsflint import a
        >>> from dsflint import parameter
        >>> ((1 + a) ** parameter("r")).subs(r="1/2")[:4]
        [1, 1/2, -1/8, 1/16]
        """
        known = kinds.parameters([*foreign([self._node]), *assumed(self._node)])
        return wrap(substitute(self._node, symbolic.read_values({**values, **named}, known)), self._variable)

    # Arithmetic

    def _like(self, node: Node, *operands: "Series") -> "Series":
        """The result of an operation on `self` and `operands`.

        Truncated series are worked out at once, so that a later product knows where each really starts.
        """
        result = wrap(node, self._variable)
        truncated = any(
            isinstance(h._node, Known) and h._node.precision is not None for h in (self, *operands)
        )
        if not truncated or isinstance(node, Known) or unsolved(node):
            return result
        return wrap(result._known(None), self._variable)

    def _operand(self, other: object) -> "Series | None":
        if isinstance(other, float):
            raise InputError(f"{other} is not exact; write it as a Fraction")
        if isinstance(other, Series):
            return other
        number = other if isinstance(other, Kind) else as_rational(other)
        return None if number is None else wrap(algebra.constant(number))

    __add__ = __radd__ = _binary(algebra.add)
    __sub__, __rsub__ = _binary(algebra.subtract), _binary(algebra.subtract, swap=True)
    __mul__ = __rmul__ = _binary(algebra.product)
    __truediv__, __rtruediv__ = _binary(helpers.quotient), _binary(helpers.quotient, swap=True)

    def __neg__(self) -> "Series":
        return self._like(algebra.scale(self._node, -1))

    def __pos__(self) -> "Series":
        return self

    def __pow__(self, exponent: "Number | Series | Kind") -> "Series":
        exponent = Series(exponent) if isinstance(exponent, Kind) else exponent
        if isinstance(exponent, Series):
            node = exponent._node
            is_number = algebra.is_polynomial(node) and node.low == 0 and exponent._end() <= 1
            if not is_number or node.foreign():
                return (exponent * self.log()).exp()
            exponent = node.read(0)
        return self._like(helpers.power(self._node, _exponent(exponent)))

    def __rpow__(self, base: Number) -> "Series":
        return Series(rational(base, "the base of a power")) ** self

    def __xor__(self, other: object) -> "Series":
        raise InputError("in Python ^ is not a power; write ** instead, as in a**2")

    __rxor__ = __xor__

    def sqrt(self) -> "Series":
        """The square root whose leading coefficient is positive. That must be rational.

        With parameters, it is positive where they are small and positive. `subs` refuses a value at
        which it is not.
        """
        return self ** fmpq(1, 2)

    def derivative(self) -> "Series":
        """d/da."""
        return self._like(algebra.scale(algebra.theta(self._node), 1, -1))

    def theta(self) -> "Series":
        """a·d/da."""
        return self._like(algebra.theta(self._node))

    def integral(self) -> "Series":
        """The integral from 0."""
        return self._like(helpers.integral(self._node))

    def borel(self) -> "Series":
        """Σ h[n] aⁿ/n!.

        >>> from dsflint import a
        >>> (1 / (1 - a)).borel().truncate(30) == a.exp()
        True
        """
        return self._like(helpers.borel(self._node))

    def laplace(self) -> "Series":
        """Σ h[n] aⁿ·n!, the inverse of `borel`."""
        return self._like(helpers.laplace(self._node))

    def compose(self, inner: "Series") -> "Series":
        """h(inner), for an inner series with constant term 0. Calling h does the same."""
        inner = Series(inner)
        return inner._like(helpers.compose(self._node, inner._node), self)

    @overload
    def __call__(self, inner: "Series") -> "Series": ...
    @overload
    def __call__(self, inner: object) -> Any: ...
    def __call__(self, inner: Any) -> Any:
        """The value at a number of a polynomial or a truncated series. At a series, `compose`.

        >>> from dsflint import a
        >>> (1 + a**2)(3), a.exp().truncate(3)("1/2"), (1 / a)(0.25)
        (10, 13/8, 4.0)
        """
        if not polynomials.is_point(inner) and not isinstance(inner, Kind):
            return self.compose(inner)
        if isinstance(self._node, Known) or self.precision is not None:
            known = self._known(None)
        elif as_rational(inner) == 0:
            known = self._known(1)
        else:
            raise InputError("an endless series has no value as it stands; use h.truncate(n)(x), or resum it")
        return polynomials.value_at(inner, known.given, low=known.low * bool(known.given))

    def reversion(self) -> "Series":
        """The series y with h(y) = a.

        >>> from dsflint import a
        >>> (a * (-a).exp()).reversion().laplace()[:6]  # labelled rooted trees, n^(n-1)
        [0, 1, 2, 9, 64, 625]
        """
        return self._like(helpers.reversion(self._node))

    def pade(self, m: int, n: int) -> polynomials.Quotient:
        """The [m/n] Padé approximant (p, q): h − p/q = O(a^(m+n+1)), with q(0) = 1.

        Each of p and q can be called at a number, and so can the pair.

        >>> from dsflint import a
        >>> a.exp().pade(1, 1)
        (1/2*x + 1, (-1/2)*x + 1)
        >>> a.exp().pade(1, 1)(1)
        3
        """
        m, n = whole(m, "the degree m", least=0), whole(n, "the degree n", least=0)
        return pade(self.to_fmpq_poly(m + n + 1), m, n)

    # Display

    def __repr__(self) -> str:
        return typeset.printable(self._shown().text)

    def _latex_(self) -> str:
        return self._shown().latex

    def _shown(self) -> typeset.Math:
        text, latex = (terms := leading_terms(self)).text, terms.latex
        for root in map(typeset.number, assumed(self._node)):
            text, latex = f"{text}, for {root.text} > 0", rf"{latex},\quad {root.latex} > 0"
        return typeset.Math(text, latex)

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"


def _exponent(value: Number) -> fmpq:
    """A float counts as the decimal it prints as, unless that is the rounding of a simple fraction."""
    exponent = rational(value, "an exponent")
    if isinstance(value, float) and exponent.q > helpers.MAX_EXPONENT:
        p, q = Fraction(value).limit_denominator(1000).as_integer_ratio()
        raise InputError(
            f"the exponent {value} is a rounded float; write it exactly, as in h ** Fraction({p}, {q}) "
            f'or h ** "{p}/{q}"'
        )
    return exponent


def wrap(node: Node, variable: str | None = None) -> Series:
    series = object.__new__(Series)
    series._node, series._variable = node, variable
    return series


def rescaled(h: Series, scale: Coefficient, ratio: Coefficient) -> Series:
    """scale·h(ratio·a), with each fraction built only when it is read."""
    return wrap(Scaled(h._node, scale, ratio), h._variable)


def leading_terms(h: Series, count: int = SHOWN) -> typeset.Math:
    """The first terms that are not zero, and O(aⁿ)."""
    return first_terms(h._node, h._variable or "a", count, lambda: h.precision)


def _unpickle(terms: list[Exact], low: int, precision: int | None, variable: str | None) -> Series:
    """Named by the first release's pickles."""
    return wrap(Known(terms, low, precision), variable)


#: The variable.
a = Series([0, 1])
