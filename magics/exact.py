"""Python expressions on a line, evaluated so that their arithmetic stays exact."""

import ast
import math
import operator
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from flint import fmpq

import dsflint
from dsflint.errors import InputError
from dsflint.language import functions
from dsflint.numbers.exact import as_rational, read_number

_SIGNS: dict[type, tuple[str, Callable[[object, object], object]]] = {
    ast.Add: ("+", operator.add),
    ast.Sub: ("-", operator.sub),
    ast.Mult: ("*", operator.mul),
    ast.Div: ("/", operator.truediv),
    ast.Pow: ("^", operator.pow),
}
#: Libraries whose sqrt, exp and the rest would round.
_ROUNDING = ("math", "cmath", "numpy", "mpmath", "scipy")


@dataclass(frozen=True)
class Irrational:
    """A number such as sqrt(2)/3, as text that a verb can evaluate to any precision."""

    text: str
    is_atom: bool = True


def evaluate(text: str, namespace: Mapping[str, object]) -> Any:
    """The value of the user's own expression, in the user's own session. `^` is a power.

    A rational comes back as an int or an fmpq, and any other formula in numbers as text.
    """
    source = text.replace("^", "**").replace("−", "-").strip()
    tree = ast.fix_missing_locations(_Exactly(source).visit(ast.parse(source, mode="eval")))
    known = {"dsflint": dsflint, "pi": math.pi, "π": math.pi}
    known |= {name: _Function(name) for name in functions.METHODS if name in functions.NAMES}
    helpers = {"__binary": _binary, "__negative": _negative, "__call": _call, "__number": read_number}
    return _handed_on(eval(compile(tree, "<%ds>", "eval"), {**known, **namespace, **helpers}))


def numbers_among(names: Iterable[str], namespace: Mapping[str, Any]) -> bool:
    """Whether any of the names is a variable that holds a number other than π."""
    return any(isinstance(_number(namespace.get(name)), fmpq) for name in names)


def _handed_on(x: Any) -> Any:
    if isinstance(x, list | tuple) and type(x) in (list, tuple):
        return type(x)(map(_handed_on, x))
    if isinstance(x, float) and isinstance(constant := _number(x), Irrational):
        return constant.text
    if isinstance(x, Irrational):
        return x.text
    return int(x.p) if type(x) is fmpq and x.q == 1 else x


@dataclass(frozen=True)
class _Function:
    """Stands for sqrt and its like where the user has imported none."""

    name: str

    def __call__(self, x: Any) -> Any:
        return getattr(x, self.name)()


class _Exactly(ast.NodeTransformer):
    def __init__(self, source: str) -> None:
        self.source = source

    def _helper(self, name: str, *args: ast.expr) -> ast.Call:
        return ast.Call(ast.Name(name, ast.Load()), list(args), [])

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        digits = ast.get_source_segment(self.source, node) if isinstance(node.value, float) else None
        return self._helper("__number", ast.Constant(digits)) if digits else node

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if type(node.op) not in _SIGNS:
            return node
        return self._helper("__binary", ast.Constant(_SIGNS[type(node.op)][0]), node.left, node.right)

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        self.generic_visit(node)
        return self._helper("__negative", node.operand) if isinstance(node.op, ast.USub) else node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        if len(node.args) != 1 or node.keywords or isinstance(node.args[0], ast.Starred):
            return node
        return self._helper("__call", node.func, node.args[0])


def _number(x: Any) -> fmpq | Irrational | None:
    """A plain number, exactly. A float counts as the decimal it prints as, or as π or e if it is theirs."""
    if isinstance(x, Irrational):
        return x
    mpmath = sys.modules.get("mpmath")
    if (isinstance(x, float) and x == math.pi) or (mpmath and x is mpmath.pi):
        return Irrational("pi")
    if (isinstance(x, float) and x == math.e) or (mpmath and x is mpmath.e):
        return Irrational("exp(1)")
    if isinstance(x, float):
        return read_number(repr(float(x)))
    if isinstance(x, complex):
        return Irrational(f"{x.real!r}+{x.imag!r}*i", False)
    if mpmath and isinstance(x, mpmath.mpf):
        from dsflint.numbers.inexact import as_fraction

        return as_fraction(x)
    return None if isinstance(x, bool) else as_rational(x)


def _text(x: fmpq | Irrational) -> str:
    if isinstance(x, Irrational):
        return x.text if x.is_atom else f"({x.text})"
    return str(x) if x.q == 1 and x >= 0 else f"({x})"


def _binary(sign: str, left: Any, right: Any) -> Any:
    apply = next(function for known, function in _SIGNS.values() if known == sign)
    x, y = _number(left), _number(right)
    if x is None or y is None:
        if isinstance(left, Irrational) or isinstance(right, Irrational):
            raise InputError("an irrational number can be combined only with other numbers")
        return apply(left, right)
    if isinstance(x, fmpq) and isinstance(y, fmpq):
        exact = functions.rational_power(x, y) if sign == "^" else apply(x, y)
        if exact is not None:
            return _handed_on(exact)
    return Irrational(f"{_text(x)}{sign}{_text(y)}", False)


def _negative(x: Any) -> Any:
    number = _number(x)
    return Irrational("-" + _text(number), False) if isinstance(number, Irrational) else _binary("*", -1, x)


def _name_of(function: Any) -> str | None:
    """The language's name for a function that would round."""
    if isinstance(function, _Function):
        return function.name
    modules = filter(None, map(sys.modules.get, _ROUNDING))
    names = (name for module in modules for name, f in vars(module).items() if f is function)
    return next(filter(None, map(functions.spelled, names)), None)


def _call(function: Any, x: Any) -> Any:
    """A function of one argument. One that would round a number gives its formula instead."""
    name, number = _name_of(function), _number(x)
    home = str(getattr(function, "__module__", None) or type(function).__module__).partition(".")[0]
    if number is not None and name:
        if (
            name == "sqrt"
            and isinstance(number, fmpq)
            and (root := functions.rational_power(number, fmpq(1, 2))) is not None
        ):
            return _handed_on(root)
        if name in (*functions.METHODS, *functions.RECIPROCALS):
            return Irrational(f"{name}({number.text if isinstance(number, Irrational) else number})")
    if isinstance(x, Irrational):
        raise InputError(f"{x.text} cannot be passed to a Python function without rounding it")
    found = function(_handed_on(x))
    is_rounded = isinstance(found, float) or (hasattr(found, "_mpf_") and not isinstance(function, type))
    if home in _ROUNDING and is_rounded and found % 1:
        raise InputError(f"a function of {home} gives a rounded float; write the number or its formula")
    return found
