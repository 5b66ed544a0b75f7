"""The ring of balls, in which a theory is solved to a given number of digits."""

import operator
from collections.abc import Sequence

from flint import fmpq

from dsflint.numbers.approximate import approximate
from dsflint.numbers.balls import Ball, arb, arb_mat, arb_poly, arb_series
from dsflint.numbers.general import Polynomial
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.rings import Element, Ring, Rows
from dsflint.physics.model import constants, factored
from dsflint.series import Series
from dsflint.support.settings import borrowed


class _Tiles(Rows):
    """A matrix of balls, held in square tiles. FLINT then runs the inner loops, and skips what is empty."""

    def __init__(self, zero: Element, size: int) -> None:
        super().__init__(zero)
        # A long sum lets FLINT drop its negligible terms, and a small tile wastes less at the diagonal.
        self.side = min(128, max(32, size // 6))
        self.tiles: list[list[Ball]] = []

    def append(self, row: list[Element]) -> None:
        side, i = self.side, len(self.rows) % self.side
        self.rows.append(row)
        if i == 0:
            self.tiles.append([])
        band = self.tiles[-1]
        band += [arb_mat(side, side) for _ in range(len(band) * side, len(row), side)]
        for start, tile in zip(range(0, len(row), side), band, strict=False):
            for j, x in enumerate(row[start : start + side]):
                tile[i, j] = x

    def _pieces(self, vector: Sequence[Element], shape: tuple[int, int]) -> list[Ball]:
        padded = [*vector, *[self.zero] * (-len(vector) % self.side)]
        return [arb_mat(*shape, padded[i : i + self.side]) for i in range(0, len(padded), self.side)]

    def times(self, vector: Sequence[Element], count: int) -> list[Element]:
        pieces, nothing = self._pieces(vector, (self.side, 1)), arb_mat(self.side, 1)
        bands = self.tiles[: -(-count // self.side)]
        return [x for band in bands for x in sum(map(operator.mul, band, pieces), nothing).entries()][:count]

    def combination(self, weights: Sequence[Element], count: int) -> list[Element]:
        pairs = list(zip(self._pieces(weights, (1, self.side)), self.tiles, strict=False))
        found: list[Element] = []
        for j in range(-(-count // self.side)):
            parts = (piece * band[j] for piece, band in pairs if j < len(band))
            found += sum(parts, arb_mat(1, self.side)).entries()
        return found[:count]


class Reals(Ring):
    """Balls that are to be shown to `digits` digits. Use it while FLINT's precision is `bits`."""

    zero = arb()

    def __init__(self, bits: int, digits: int) -> None:
        self.bits, self.digits = bits, digits

    def element(self, c: Coefficient) -> Element:
        return constants.ball(c)

    def coefficient(self, x: Element) -> Coefficient:
        return approximate(x, self.bits, self.digits)

    def series(self, h: Series) -> Series:
        """h with each coefficient rounded to a ball."""

        def rounded(c: Coefficient) -> Coefficient:
            return c if in_field(c) in (fmpq(0), fmpq(1)) else approximate(self.element(c), self.bits)

        # `samples` tell the engine, before any term is computed, what kind the terms are.
        return factored.termwise(h, rounded, [approximate(arb(1), self.bits)])

    def aligned(self, elements: list[Element]) -> list[Element]:
        return elements

    def polynomial(self, terms: Sequence[Element]) -> Polynomial:
        return arb_poly(list(terms))

    def convolve(self, f: Sequence[Element], g: Sequence[Element], n: int) -> list[Element]:
        with borrowed("cap", n):
            found = (arb_series(list(f[:n]), prec=n) * arb_series(list(g[:n]), prec=n)).coeffs()
        return [*found, *[self.zero] * (n - len(found))]

    def rows(self, size: int) -> Rows:
        return _Tiles(self.zero, size)
