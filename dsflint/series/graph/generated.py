"""Coefficients that come from outside the graph."""

from collections.abc import Callable, Iterable

from dsflint.numbers.exact import Exact, simplest
from dsflint.series.graph.nodes import Node


class Generated(Node):
    """A series whose orders from `start` to below `stop` are `source(start, stop)`, and perhaps some more."""

    def __init__(self, low: int, source: Callable[[int, int], Iterable[Exact]]) -> None:
        super().__init__(low)
        self.supply = source

    def extend(self, n: int) -> None:
        if n > self.known:
            for term in self.supply(self.known, n):
                self.terms.append(simplest(term))
