"""The circular and hyperbolic functions, their inverses, and Lambert's W, of a series with constant term 0.

With θ = a d/da, each is the solution y of one small equation, or is rational in such a solution.
"""

from collections.abc import Callable

from flint import fmpq

from dsflint.numbers.exact import Exact
from dsflint.series.graph.algebra import add, constant, product, scale, subtract, tail, theta
from dsflint.series.graph.nodes import Node
from dsflint.series.rules import helpers
from dsflint.series.rules.helpers import exp, power, quotient


def _defined(name: str, x: Node, zero: Callable[[Node, Node], Node]) -> Node:
    """The y without a constant term for which zero(y, x) vanishes."""

    def prepare() -> list[Exact]:
        helpers._require(x, 0, f"the argument of {name}")
        return []

    return helpers._helper(name, max(1, x.low), prepare, lambda y: zero(y, tail(x, 1)))


def _one_plus_square(x: Node, sign: int) -> Node:
    return add(constant(1), scale(product(x, x), sign))


def tangent(name: str, x: Node, sign: int, half: bool = False) -> Node:
    """θy = (1 ± y²) θx: tan for sign 1, and tanh for −1. With `half`, of x/2."""
    slope = fmpq(1, 1 + half)
    return _defined(
        name, x, lambda y, x: subtract(theta(y), product(_one_plus_square(y, sign), scale(theta(x), slope)))
    )


def sine(name: str, x: Node, sign: int) -> Node:
    """2t/(1 ± t²), with t the tangent of the half angle."""
    t = tangent(name, x, sign, half=True)
    return quotient(scale(t, 2), _one_plus_square(t, sign))


def cosine(name: str, x: Node, sign: int) -> Node:
    """2/(1 ± t²) − 1."""
    t = tangent(name, x, sign, half=True)
    return subtract(quotient(constant(2), _one_plus_square(t, sign)), constant(1))


def arctangent(name: str, x: Node, sign: int) -> Node:
    """(1 ± x²) θy = θx."""
    return _defined(name, x, lambda y, x: subtract(product(_one_plus_square(x, sign), theta(y)), theta(x)))


def arcsine(name: str, x: Node, sign: int) -> Node:
    """√(1 ∓ x²) θy = θx."""

    def zero(y: Node, x: Node) -> Node:
        return subtract(product(power(_one_plus_square(x, -sign), fmpq(1, 2)), theta(y)), theta(x))

    return _defined(name, x, zero)


def lambertw(x: Node) -> Node:
    """y = x exp(−y)."""
    return _defined("LambertW", x, lambda y, x: subtract(y, product(x, exp(scale(y, -1)))))
