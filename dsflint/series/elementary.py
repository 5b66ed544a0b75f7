"""The methods of `Series` that are functions of one series."""

from typing import Self

from dsflint.series.graph.nodes import Node
from dsflint.series.rules import helpers, transcendental


class Elementary:
    """But for log, each of these needs the constant term 0, or its own would not be rational."""

    __slots__ = ()
    _node: Node

    def _like(self, node: Node) -> Self:
        raise NotImplementedError

    def exp(self) -> Self:
        """exp of a series with constant term 0."""
        return self._like(helpers.exp(self._node))

    def log(self) -> Self:
        """log of a series with constant term 1."""
        return self._like(helpers.log(self._node))

    def sin(self) -> Self:
        """The sine, for a series with constant term 0.

        >>> from dsflint import a
        >>> a.sin()[:6]
        [0, 1, 0, -1/6, 0, 1/120]
        """
        return self._like(transcendental.sine("sin", self._node, 1))

    def cos(self) -> Self:
        """The cosine, for a series with constant term 0."""
        return self._like(transcendental.cosine("cos", self._node, 1))

    def tan(self) -> Self:
        """The tangent, for a series with constant term 0.

        >>> from dsflint import a
        >>> a.tan()[:6]
        [0, 1, 0, 1/3, 0, 2/15]
        """
        return self._like(transcendental.tangent("tan", self._node, 1))

    def sinh(self) -> Self:
        """The hyperbolic sine, for a series with constant term 0."""
        return self._like(transcendental.sine("sinh", self._node, -1))

    def cosh(self) -> Self:
        """The hyperbolic cosine, for a series with constant term 0."""
        return self._like(transcendental.cosine("cosh", self._node, -1))

    def tanh(self) -> Self:
        """The hyperbolic tangent, for a series with constant term 0."""
        return self._like(transcendental.tangent("tanh", self._node, -1))

    def asin(self) -> Self:
        """The inverse of sin, for a series with constant term 0.

        >>> from dsflint import a
        >>> a.asin()[:6]
        [0, 1, 0, 1/6, 0, 3/40]
        """
        return self._like(transcendental.arcsine("asin", self._node, 1))

    def atan(self) -> Self:
        """The inverse of tan, for a series with constant term 0."""
        return self._like(transcendental.arctangent("atan", self._node, 1))

    def asinh(self) -> Self:
        """The inverse of sinh, for a series with constant term 0."""
        return self._like(transcendental.arcsine("asinh", self._node, -1))

    def atanh(self) -> Self:
        """The inverse of tanh, for a series with constant term 0."""
        return self._like(transcendental.arctangent("atanh", self._node, -1))

    def lambertw(self) -> Self:
        """Lambert's W, the w with w·exp(w) = h, for a series with constant term 0.

        >>> from dsflint import a
        >>> a.lambertw()[:5]
        [0, 1, -1, 3/2, -8/3]
        """
        return self._like(transcendental.lambertw(self._node))

    # Sage's and NumPy's names, by which sin(h) and its like find these methods there.
    arcsin, arctan, arcsinh, arctanh = asin, atan, asinh, atanh
