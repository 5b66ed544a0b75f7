"""Coefficients that come from outside the graph."""

from collections.abc import Callable, Iterable, Sequence

from dsflint.numbers import kinds
from dsflint.numbers.exact import simplest
from dsflint.numbers.kinds import Coefficient, Kind
from dsflint.series.graph.nodes import SIGNATURE_TERMS, Node


class Generated(Node):
    """A series whose orders from `start` to below `stop` are `source(start, stop)`, and perhaps some more."""

    def __init__(
        self,
        low: int,
        source: Callable[[int, int], Iterable[Coefficient]],
        samples: Sequence[Coefficient] = (),
    ) -> None:
        super().__init__(low)
        #: `samples` name any parameters that the first terms may not show.
        self.supply, self.samples = source, samples

    def foreign(self) -> Sequence[Kind]:
        return kinds.foreign([*self.samples, *self.terms[:SIGNATURE_TERMS]])

    def extend(self, n: int) -> None:
        if n > self.known:
            for term in self.supply(self.known, n):
                self.terms.append(simplest(term))
