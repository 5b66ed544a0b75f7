"""The ring of balls, in which a theory is solved to a given number of digits."""

import operator
from collections.abc import Sequence

from flint import ctx, fmpq

from dsflint.expansion import constants, factored
from dsflint.numbers.approximate import approximate
from dsflint.numbers.balls import Ball, arb, arb_mat, arb_poly, arb_series
from dsflint.numbers.general import Polynomial
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.rings import Element, Ring, Rows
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


class Banded:
    """A triangular matrix of balls in tiles, for weighted sums of its rows in which few rows matter.

    A tile whose part in a sum is below the precision is let go. From then on it only adds to the radius:
    at most Σ |weight|·(the norm of that row of the tile).
    """

    SIDE = 32
    #: The precision of the bounds.
    ROUGH = 30

    def __init__(self) -> None:
        self.count = 0
        #: For each band of rows: the tiles that are kept, by their column, and the norms of all their rows.
        self.bands: list[tuple[dict[int, Ball], Ball]] = []

    def append(self, row: Sequence[Element]) -> None:
        side = self.SIDE
        band, i = divmod(self.count, side)
        if i == 0:
            self.bands.append(({c: arb_mat(side, side) for c in range(band + 1)}, arb_mat(side, band + 1)))
        tiles, norms = self.bands[band]
        for c, tile in tiles.items():
            piece = row[c * side : (c + 1) * side]
            for j, x in enumerate(piece):
                tile[i, j] = x
            line = arb_mat(1, len(piece), piece)
            with borrowed("prec", self.ROUGH):
                norms[i, c] = (line * line.transpose())[0, 0].abs_upper().sqrt()
        self.count += 1

    def combination(self, weights: Sequence[Element]) -> list[Element]:
        """weights·M, with one weight for each row."""
        side, found = self.SIDE, list[Element]()
        padded = [*weights, *[arb()] * side]
        cut = [padded[b * side : (b + 1) * side] for b in range(len(self.bands))]
        pieces = [arb_mat(1, side, w) for w in cut]
        sizes = (arb_mat(1, side, [x.abs_upper() for x in w]) for w in cut)
        with borrowed("prec", self.ROUGH):
            bounds = [(w * norms).entries() for w, (_, norms) in zip(sizes, self.bands, strict=True)]
        small, ones = arb(2) ** -ctx.prec, arb_mat(1, side, [1] * side)
        for c in range(len(self.bands)):
            total, dropped = arb_mat(1, side), arb()
            negligible = sum(row[c] for row in bounds[c:]) * small
            for b, (tiles, _) in enumerate(self.bands[c:], start=c):
                if c in tiles and b < len(self.bands) - 1 and 0 < bounds[b][c] < negligible:
                    del tiles[c]
                if c in tiles:
                    total += pieces[b] * tiles[c]
                else:
                    dropped += bounds[b][c]
            found += (total if dropped == 0 else total + ones * arb(0, dropped.abs_upper())).entries()
        return found[: self.count]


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
