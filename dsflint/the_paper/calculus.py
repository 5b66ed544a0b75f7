"""What lets one identity run on every kind of series: a little calculus, and a symbol that typesets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from flint import fmpq, fmpq_series, fmpz

from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.numbers.exact import as_rational
from dsflint.numbers.kinds import Kind

#: A `Series`, one of python-flint's series, a sympy expression or a `Formula`. They share no base class.
S: TypeAlias = Any

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def d(f: S, x: S) -> S:
    """df/dx. x may be a series in the underlying variable, or a sympy expression in an unknown
    function of that variable: the chain rule applies."""
    if hasattr(x, "free_symbols"):
        from sympy.core.function import AppliedUndef

        (t,) = {x} if x.is_Symbol else {unknown.args[0] for unknown in x.atoms(AppliedUndef)}
        return f.expand().diff(t) / x.diff(t)  # unexpanded, repeated derivatives swell exponentially
    if hasattr(f, "diff"):
        return f.diff(x)
    return f.derivative() / x.derivative()


def ratio(x: S, y: S) -> S:
    """x/y, also for two of FLINT's integers, whose own quotient must be whole."""
    return x / (fmpq(y) if isinstance(y, fmpz) else y)


def power(f: S, exponent: S) -> S:
    """f to a rational power. FLINT's series get all but whole powers wrong, without a word.

    >>> power(fmpq_series([1, 1], prec=3), fmpq(1, 2)).coeffs()
    [1, 1/2, -1/8]
    """
    if exponent in (0, 1):
        return f if exponent else 1
    if not isinstance(f, fmpq_series):
        return f**exponent
    if exponent.denominator != 1:
        return (exponent * f.log()).exp()
    return (f if exponent > 0 else 1 / f) ** abs(int(exponent.numerator))


def operate(coefficients: Sequence[S], operator: Callable[[S], S], f: S, shown: str = "") -> S:
    """P(operator) f, for P with these coefficients. It is typeset in full, or else as P(`shown`) f."""
    if shown and isinstance(f, Formula):
        return _atom(Math(f"P({shown})", rf"P\left({_operator_latex(shown)}\right)")) * f
    terms = [f]
    for _ in coefficients[1:]:
        terms.append(operator(terms[-1]))
    first, *rest = (c * term for c, term in zip(coefficients, terms, strict=True) if c != 0)
    return sum(rest, first)


def _operator_latex(text: str) -> str:
    return text.replace("γ", r"\gamma").replace("d/da", r"\frac{d}{da}")


def integral(weight: Callable[[S, S], S], f: S, x: S, start: S = 0) -> S:
    """∫ weight(x, y) f(y) dy from `start` to x, for f given at x and a weight made of powers."""
    if hasattr(f, "weighted_integral"):
        return f.weighted_integral(weight, start)
    import sympy

    # One integral for each power of y, so that equal sums of integrals look equal.
    y = sympy.Symbol("y", positive=True)
    terms = (term.as_independent(y, as_Add=False) for term in sympy.Add.make_args(weight(x, y).expand()))
    return sum(c * sympy.Integral(monomial * f.subs(x, y), (y, start, x)) for c, monomial in terms)


def let(name: str, value: S) -> S:
    """`value`. When an identity is typeset, it appears as `name`, defined on a line of its own."""
    return value.named(name) if isinstance(value, Formula) else value


def typeset_identity(identity: Callable[..., tuple[S, S]], *arguments: object) -> list[Math]:
    """An identity, then the definitions of its named parts. An argument that is a str names a symbol.

    >>> typeset_identity(lambda f, x: (d(f, x), 1 - 2 * f**2 / x), "f", "x")[0].text
    "f' = 1 - (2 f^2)/x"
    """
    symbols = (_atom(typeset.symbol(x)) if isinstance(x, str) else x for x in arguments)
    left, right = map(_formula, identity(*symbols))
    return [_equals(left, right), *dict.fromkeys(left.definitions + right.definitions)]


@dataclass(frozen=True)
class Formula:
    """An expression that remembers how it was written. Its sign is kept apart from its text."""

    text: str
    latex: str
    binding: int = _ATOM
    negative: bool = False
    definitions: tuple[Math, ...] = ()
    #: x, if this is 1/x, so that y·(1/x) can be written y/x.
    reciprocal: "Formula | None" = None

    def named(self, name: str) -> "Formula":
        symbol = _atom(typeset.symbol(name))
        return Formula(symbol.text, symbol.latex, definitions=(*self.definitions, _equals(symbol, self)))

    def diff(self, x: "Formula") -> "Formula":
        if self.binding == _ATOM and not self.negative:
            return Formula(self.text + "'", self.latex + "'", definitions=self.definitions)
        inner = self._within(_POWER if self.text.startswith("log") else _ATOM)
        latex = rf"\frac{{d}}{{d {x.latex}}} {inner.latex}"
        return Formula(f"d/d{x.text} {inner.text}", latex, _PRODUCT, definitions=self.definitions)

    def __call__(self, argument: "Formula") -> "Formula":
        inner = argument._signed()
        text, latex = f"{self.text}({inner.text})", rf"{self.latex}\left({inner.latex}\right)"
        return self._join(argument, text, latex, _POWER, False)

    def log(self) -> "Formula":
        return Formula("log", r"\log")(self)

    def weighted_integral(self, weight: Callable[[S, S], S], start: object) -> "Formula":
        low, inner = _formula(start), weight(Formula("x", "x"), Formula("y", "y")) * self
        text, latex = f"∫_{low.text}^x dy {inner.text}", rf"\int_{{{low.latex}}}^x dy\,{inner.latex}"
        return self._join(inner, text, latex, _PRODUCT, False)

    def _signed(self) -> Math:
        if not self.negative:
            return Math(self.text, self.latex)
        return "-" + (-self)._within(_PRODUCT)

    def _within(self, binding: int) -> Math:
        """This formula as an operand that must bind at least as tightly as `binding`."""
        shown = self._signed()
        if binding == _SUM or (self.binding >= binding and not self.negative):
            return shown
        return shown.bracketed()

    def _join(self, other: "Formula", text: str, latex: str, binding: int, negative: bool) -> "Formula":
        return Formula(text, latex, binding, negative, self.definitions + other.definitions)

    def __abs__(self) -> "Formula":
        return -self if self.negative else self

    def __neg__(self) -> "Formula":
        return replace(self, negative=not self.negative)

    def __add__(self, other: object) -> "Formula":
        term = _formula(other)
        if "0" in (self.text, term.text):
            return term if self.text == "0" else self
        sign = " - " if term.negative else " + "
        left, right = self._signed(), abs(term)._within(_PRODUCT if term.negative else _SUM)
        return self._join(term, left.text + sign + right.text, left.latex + sign + right.latex, _SUM, False)

    def __mul__(self, other: object) -> "Formula":
        factor = _formula(other)
        if self.text == "0":
            return self
        if self.text == "1":
            return -factor if self.negative else factor
        if factor.text == "1":
            return -self if factor.negative else self
        if factor.reciprocal is not None:
            return (-self if factor.negative else self) / factor.reciprocal
        left, right = abs(self)._within(_PRODUCT), abs(factor)._within(_PRODUCT)
        text, latex = f"{left.text} {right.text}", rf"{left.latex}\,{right.latex}"
        return self._join(factor, text, latex, _PRODUCT, self.negative != factor.negative)

    def __truediv__(self, other: object) -> "Formula":
        below = _formula(other)
        if below.text == "1":
            return self * below
        text = f"{abs(self)._within(_POWER).text}/{abs(below)._within(_POWER).text}"
        latex = rf"\frac{{{self.latex}}}{{{below.latex}}}"
        quotient = self._join(below, text, latex, _PRODUCT, self.negative != below.negative)
        return replace(quotient, reciprocal=abs(below)) if self.text == "1" else quotient

    def __pow__(self, other: object) -> "Formula":
        exponent = _formula(other)
        base = self._within(_ATOM)
        if exponent.text == "1" and exponent.negative:
            return 1 / self
        latex = f"{{{base.latex}}}^{{{exponent._signed().latex}}}"
        return self._join(exponent, f"{base.text}^{exponent._within(_ATOM).text}", latex, _POWER, False)

    def __sub__(self, other: object) -> "Formula":
        return self + -_formula(other)

    def __radd__(self, other: object) -> "Formula":
        return _formula(other) + self

    def __rsub__(self, other: object) -> "Formula":
        return _formula(other) - self

    def __rmul__(self, other: object) -> "Formula":
        return _formula(other) * self

    def __rtruediv__(self, other: object) -> "Formula":
        return _formula(other) / self


def _atom(shown: Math) -> Formula:
    return Formula(shown.text, shown.latex)


def _formula(value: object) -> Formula:
    if isinstance(value, Formula):
        return value
    if isinstance(value, Kind):
        negative, size = typeset.signed(value)
        is_factor = size.text.isidentifier() or (
            size.text[0] + size.text[-1] == "()" and "/(" not in size.text
        )
        return Formula(size.text, size.latex, _ATOM if is_factor else _PRODUCT, negative)
    number = as_rational(value)
    assert isinstance(number, fmpq)
    size = typeset.number(abs(number))
    return Formula(size.text, size.latex, _ATOM if number.q == 1 else _PRODUCT, number < 0)


def _equals(left: Formula, right: Formula) -> Math:
    return left._signed() + " = " + right._signed()
