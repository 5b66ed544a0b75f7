"""Expressions and equations of sympy's and Sage's, written as text for the parser. Nothing is evaluated."""

import functools
import re
from collections.abc import Mapping
from typing import Any

from flint import fmpq, fmpz

from dsflint.errors import InputError
from dsflint.language.reading import THETA
from dsflint.language.tokens import NAME
from dsflint.numbers import sage


def owns(x: object) -> bool:
    return hasattr(x, "free_symbols") or sage.owns(x)


def formula(x: Any) -> str:
    """An expression, or the two sides of an equation with = between them.

    >>> import sympy
    >>> x, y = sympy.Symbol("x"), sympy.Function("y")
    >>> formula(sympy.Eq(y(x).diff(x, 2), sympy.gamma(1 + x) * y(x)))
    "y''(x) = y(x)*Γ(x + 1)"
    """
    if sage.owns(x):
        text, symbols = _of_sage(x), x.variables() if hasattr(x, "variables") else ()
    else:
        x = x.as_expr() if x.is_Poly else x
        text, symbols = _printer().doprint(x), x.free_symbols
    for name in map(str, symbols):
        is_base = name == "E" and re.search(r"\bE(\*\*|\^)[^\d]", text)
        if name == "e" or is_base or (name in THETA and not re.search(rf"[\w']\({name}\)", text)):
            raise InputError(f"the symbol {name} has a meaning of its own in an equation; rename it")
    return str(text)


def _of_sage(x: Any) -> str:
    """As Sage prints it, which the parser reads but for a few spellings."""
    text = repr(x)
    if x.base_ring().characteristic() or re.search(r"[<>!]=? |\n", text):
        raise InputError(f"{text[:60]} is not an equation or a formula in characteristic 0")
    for name in re.findall(r"\b(?:catalan|golden_ratio|khinchin|glaisher|mertens|twinprime|NaN)\b", text):
        raise InputError(f"the constant {name} cannot be held exactly")
    text = re.sub(r"D\[([0, ]+)\]\((\w+)\)", lambda match: match[2] + "'" * match[1].count("0"), text)
    return text.replace("Order(", "O(").replace("euler_gamma", "γ_E")


def equations(given: object, example: str = "g = x + g^2") -> str:
    """Text as it is; or an equation, an expression that vanishes, a dict of values, or a list of these."""
    if isinstance(given, str):
        return given
    if isinstance(given, Mapping) and all(map(owns, given)):
        sides = ((formula(key), formula(x) if owns(x) else str(x)) for key, x in given.items())
        return "\n".join(map(" = ".join, sides))
    if isinstance(given, list | tuple) and given:
        return "\n".join(equations(x, example) for x in given)
    if type(given).__name__ in ("bool", "BooleanTrue", "BooleanFalse"):
        raise InputError(
            f"an equation came out as {given} before it was passed; in sympy write Eq(left, right)"
        )
    if not owns(given):
        raise InputError(
            f"equations must be text, such as \"{example}\", or sympy's or Sage's, not {given!r:.60}"
        )
    text = formula(given)
    return text if "=" in text else f"{text} = 0"


@functools.cache
def _printer() -> Any:
    """sympy's own, but for what the parser spells otherwise."""
    import sympy

    def symbol(self: Any, x: Any) -> str:
        name = re.sub(r"[\\{}]", "", x.name)
        if not re.fullmatch(NAME, name):
            raise InputError(f"{x.name} cannot be the name of a symbol in an equation; rename it")
        return name

    def constant(self: Any, x: Any) -> str:
        raise InputError(f"the constant {x} cannot be held exactly")

    def relation(self: Any, x: Any) -> str:
        if not x.is_Equality:
            raise InputError(f"{x} is not an equation")
        return f"{self._print(x.lhs)} = {self._print(x.rhs)}"

    def derivative(self: Any, x: Any) -> str:
        f = x.expr
        if isinstance(f, sympy.core.function.AppliedUndef) and {*x.variables} == {*f.args} and not f.args[1:]:
            return f.name + "'" * len(x.variables) + f"({self._print(f.args[0])})"  # type: ignore[no-any-return]
        return f"diff({self.stringify([f, *x.variables], ', ')})"

    def substituted(self: Any, x: Any) -> str:
        inner, point = self._print(x.expr), self._print(x.point[0])
        head = re.fullmatch(rf"({NAME}'*)\({re.escape(self._print(x.variables[0]))}\)", inner)
        return (
            f"{head[1]}({point})"
            if head
            else f"subst({inner}, {self.stringify([*x.variables, *x.point], ', ')})"
        )

    methods = {
        **dict.fromkeys(["Symbol", "Dummy"], symbol),
        **dict.fromkeys(["Catalan", "GoldenRatio", "TribonacciConstant", "NaN", "ComplexInfinity"], constant),
        "Relational": relation,
        "Derivative": derivative,
        "Subs": substituted,
        "Integer": lambda self, x: str(fmpz(int(x))),  # sympy's own stop at 4,300 digits
        "Rational": lambda self, x: str(fmpq(int(x.p), int(x.q))),
        "Exp1": lambda self, x: "exp(1)",
        "EulerGamma": lambda self, x: "γ_E",
        "gamma": lambda self, x: f"Γ({self._print(x.args[0])})",
    }
    return type("Printer", (sympy.StrPrinter,), {f"_print_{name}": f for name, f in methods.items()})()
