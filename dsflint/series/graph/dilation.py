"""Σ c·f(r·aᵉ) over many e, as one node. Its order n is a sum over the divisors of n."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import fmpz, nmod_poly

from dsflint.numbers import kinds
from dsflint.numbers.kinds import Coefficient, Kind
from dsflint.numbers.rings import residue
from dsflint.series.graph import algebra
from dsflint.series.graph.nodes import ZERO, Node


class Dilation(NamedTuple):
    """It takes f(a) to weight·f(ratio·a^step)."""

    weight: Coefficient
    ratio: Coefficient
    step: int


class Dilated(Node):
    """The sum of the `dilations` of f, which starts at order 1 or later. Each step is at least 2."""

    description = "a sum of dilations"

    def __init__(self, f: Node, dilations: Sequence[Dilation]) -> None:
        self.f, self.dilations = f, dilations
        self._by_step: dict[int, list[Dilation]] = {}
        for x in dilations:
            alike = self._by_step.setdefault(x.step, [])
            if alike and alike[-1].ratio == x.ratio:
                x = x._replace(weight=x.weight + alike.pop().weight)
            alike.append(x)
        self._foreign = kinds.foreign([c for x in dilations for c in x[:2]])
        super().__init__(f.low * min(self._by_step))

    def edges(self) -> list[tuple[Node, int]]:
        return [(self.f, self.low - self.f.low)]

    def signature(self) -> Sequence[Coefficient]:
        return [c for x in self.dilations for c in (x.weight, x.ratio, fmpz(x.step))]

    def foreign(self) -> Sequence[Kind]:
        return self._foreign

    def compute(self, n: int) -> Coefficient:
        total = ZERO
        for step in _divisors(n):
            for weight, ratio, _ in self._by_step.get(step, ()):
                if c := self.f[n // step]:
                    total += c * (weight if ratio == 1 else weight * ratio ** (n // step))
        return total

    def expected(self, n: int, p: int, operands: Sequence[nmod_poly]) -> nmod_poly:
        terms, found = list(map(int, operands[0].coeffs())), [0] * n
        for weight, ratio, step in self.dilations:
            w, r = int(residue(weight, p)), 1 if ratio == 1 else int(residue(ratio, p))
            for m, c in zip(range(self.f.low, (n - 1) // step + 1), terms, strict=False):
                found[m * step] += c * w if r == 1 else c * w * pow(r, m, p)
        return nmod_poly(found[self.low :], p)

    def opened(self, leading: Coefficient) -> Node:
        """The same series, with what the `leading` coefficient of f gives set apart as a polynomial."""
        low = self.f.low
        first = (algebra.constant(leading * c * r**low, low * e) for c, r, e in self.dilations)
        return algebra.add(*first, Dilated(algebra.tail(self.f, low + 1), self.dilations))


def _divisors(n: int) -> Iterable[int]:
    found = [1]
    for prime, times in fmpz(n).factor():
        powers = [int(prime) ** i for i in range(times + 1)]
        found = [d * power for power in powers for d in found]
    return found
