"""What lets one identity run on every kind of series: a derivative, and a symbol that typesets."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from dsflint import typeset
from dsflint.exact import as_rational
from dsflint.typeset import Math

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def d(f: Any, x: Any) -> Any:
    """df/dx. For series, x may be any series in the underlying variable: the chain rule applies."""
    if hasattr(f, "diff"):
        return f.diff(x)
    return f.derivative() / x.derivative()


def let(name: str, value: Any) -> Any:
    """`value`. When an identity is typeset, it appears as `name`, defined on a line of its own."""
    return value.named(name) if isinstance(value, Formula) else value


def typeset_identity(identity: Callable[..., tuple[Any, Any]], *arguments: object) -> list[Math]:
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

    def named(self, name: str) -> "Formula":
        symbol = _atom(typeset.symbol(name))
        return Formula(symbol.text, symbol.latex, definitions=(*self.definitions, _equals(symbol, self)))

    def diff(self, x: "Formula") -> "Formula":
        if self.binding == _ATOM and not self.negative:
            return Formula(self.text + "'", self.latex + "'", definitions=self.definitions)
        inner = self._within(_ATOM)
        latex = rf"\frac{{d}}{{d {x.latex}}} {inner.latex}"
        return Formula(f"d/d{x.text} {inner.text}", latex, _PRODUCT, definitions=self.definitions)

    def _signed(self) -> Math:
        if not self.negative:
            return Math(self.text, self.latex)
        size = (-self)._within(_PRODUCT)
        return Math("-" + size.text, "-" + size.latex)

    def _within(self, binding: int) -> Math:
        """This formula as an operand that must bind at least so tightly."""
        shown = self._signed()
        if binding == _SUM or (self.binding >= binding and not self.negative):
            return shown
        return Math(f"({shown.text})", rf"\left({shown.latex}\right)")

    def _join(self, other: "Formula", text: str, latex: str, binding: int, negative: bool) -> "Formula":
        return Formula(text, latex, binding, negative, self.definitions + other.definitions)

    def __abs__(self) -> "Formula":
        return -self if self.negative else self

    def __neg__(self) -> "Formula":
        return Formula(self.text, self.latex, self.binding, not self.negative, self.definitions)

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
        left, right = abs(self)._within(_PRODUCT), abs(factor)._within(_PRODUCT)
        text, latex = f"{left.text} {right.text}", rf"{left.latex}\,{right.latex}"
        return self._join(factor, text, latex, _PRODUCT, self.negative != factor.negative)

    def __truediv__(self, other: object) -> "Formula":
        below = _formula(other)
        text = f"{abs(self)._within(_POWER).text}/{abs(below)._within(_POWER).text}"
        latex = rf"\frac{{{self.latex}}}{{{below.latex}}}"
        return self._join(below, text, latex, _PRODUCT, self.negative != below.negative)

    def __pow__(self, other: object) -> "Formula":
        exponent = _formula(other)
        base = self._within(_ATOM)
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
    number = as_rational(value)
    assert isinstance(number, fmpq)
    size = typeset.number(abs(number))
    return Formula(size.text, size.latex, _ATOM if number.q == 1 else _PRODUCT, number < 0)


def _equals(left: Formula, right: Formula) -> Math:
    x, y = left._signed(), right._signed()
    return Math(f"{x.text} = {y.text}", f"{x.latex} = {y.latex}")
