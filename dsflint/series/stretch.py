"""Some orders of a series that has been computed, which become fractions only when they are read."""

from collections.abc import Sequence
from typing import Any

from flint import fmpz

from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import residue
from dsflint.series.graph.nodes import Node, Recurrence, Scaled

#: This many terms at the start, and the last one, are always reduced from what a user would read.
AS_READ = 64


def view(root: Node) -> tuple[Node, Scaled | None]:
    """The integer twin behind an unknown, and its scaling; or else the node itself."""
    if isinstance(root, Recurrence) and (scaling := root.scaling):
        return scaling.x, scaling
    return root, None


def scaled(terms: Sequence[int | fmpz], low: int, scaling: Scaled, p: int) -> list[fmpz]:
    """The residues of an unknown from order `low`, given those of its integer twin."""
    ratio, factor = int(residue(scaling.ratio, p)), int(residue(scaling.factor(low), p))
    found = []
    for c in terms:
        found.append(fmpz(int(c) * factor % p))
        factor = factor * ratio % p
    return found


class Stretch(Sequence[Coefficient]):
    """Reducing a long fraction to lowest terms costs more than computing it, and its residue needs none."""

    def __init__(self, node: Node, orders: range) -> None:
        self.node, self.orders = node, orders

    def __len__(self) -> int:
        return len(self.orders)

    def __getitem__(self, i: Any) -> Any:
        if isinstance(i, slice):
            return list(map(self.node.read, self.orders[i]))
        return self.node.read(self.orders[i])

    def residues(self, p: int) -> list[fmpz]:
        twin, scaling = view(self.node)
        middle = self.orders[AS_READ:-1]
        if scaling is None or not middle or middle.start < self.node.start:
            return [residue(c, p) for c in self[:]]
        between = scaled([residue(twin.read(n), p) for n in middle], middle.start, scaling, p)
        return [*(residue(c, p) for c in self[:AS_READ]), *between, residue(self[-1], p)]
