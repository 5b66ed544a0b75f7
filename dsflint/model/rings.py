"""The numbers in which a general equation is solved: exact, real, or modulo a prime.

The loops that use them are cubic in the order, so each works on FLINT's own types, unwrapped.
"""

import operator
from collections.abc import Iterable, Sequence
from typing import Any

import flint
from flint import fmpq, fmpz

from dsflint.model import constants, factored
from dsflint.numbers import general, kinds, symbolic
from dsflint.numbers.approximate import approximate
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.series import Series, residue, systems
from dsflint.support.settings import borrowed

#: An element of a ring, or a polynomial over it.
Element = Any
_flint: Any = flint


class Rows:
    """A matrix that grows by rows. Entries past the end of a row or of a vector are 0."""

    def __init__(self, zero: Element) -> None:
        self.zero = zero
        self.rows: list[list[Element]] = []

    def append(self, row: list[Element]) -> None:
        self.rows.append(row)

    def _dot(self, pairs: Iterable[tuple[Element, Element]]) -> Element:
        return sum((x * y for x, y in pairs if x and y), self.zero)

    def times(self, vector: Sequence[Element], count: int) -> list[Element]:
        """The first `count` entries of M·vector."""
        return [self._dot(zip(row, vector, strict=False)) for row in self.rows[:count]]

    def combination(self, weights: Sequence[Element], count: int) -> list[Element]:
        """The first `count` entries of weights·M."""
        pairs = list(zip(weights, self.rows, strict=False))
        return [self._dot((w, row[j]) for w, row in pairs if j < len(row)) for j in range(count)]


class _Tiles(Rows):
    """The same for balls, in square tiles. FLINT then runs the inner loops, and skips what is empty."""

    def __init__(self, zero: Element, size: int) -> None:
        super().__init__(zero)
        # A long sum lets FLINT drop its negligible terms, and a small tile wastes less at the diagonal.
        self.side = min(128, max(32, size // 6))
        self.tiles: list[list[Any]] = []

    def append(self, row: list[Element]) -> None:
        side, i = self.side, len(self.rows) % self.side
        self.rows.append(row)
        if i == 0:
            self.tiles.append([])
        band = self.tiles[-1]
        band += [_flint.arb_mat(side, side) for _ in range(len(band) * side, len(row), side)]
        for start, tile in zip(range(0, len(row), side), band, strict=False):
            for j, x in enumerate(row[start : start + side]):
                tile[i, j] = x

    def _pieces(self, vector: Sequence[Element], shape: tuple[int, int]) -> list[Any]:
        padded = [*vector, *[self.zero] * (-len(vector) % self.side)]
        return [_flint.arb_mat(*shape, padded[i : i + self.side]) for i in range(0, len(padded), self.side)]

    def times(self, vector: Sequence[Element], count: int) -> list[Element]:
        pieces, nothing = self._pieces(vector, (self.side, 1)), _flint.arb_mat(self.side, 1)
        bands = self.tiles[: -(-count // self.side)]
        return [x for band in bands for x in sum(map(operator.mul, band, pieces), nothing).entries()][:count]

    def combination(self, weights: Sequence[Element], count: int) -> list[Element]:
        pairs = list(zip(self._pieces(weights, (1, self.side)), self.tiles, strict=False))
        found: list[Element] = []
        for j in range(-(-count // self.side)):
            parts = (piece * band[j] for piece, band in pairs if j < len(band))
            found += sum(parts, _flint.arb_mat(1, self.side)).entries()
        return found[:count]


class Ring:
    """Exact coefficients. The constants of `model.constants` are symbols in it."""

    zero: Element = fmpz()

    def element(self, c: Coefficient) -> Element:
        return c

    def coefficient(self, x: Element) -> Coefficient:
        return x

    def terms(self, h: Series, n: int) -> list[Element]:
        return list(map(self.element, systems.terms(h, 0, n)))

    def exp(self, log: list[Element]) -> list[Element]:
        """The terms of exp of a series with no constant term."""
        slopes = [c * k for k, c in enumerate(self.aligned(log))][1:]
        found = [self.element(fmpq(1))]
        for m in range(1, len(log)):
            found.append(
                sum(map(operator.mul, slopes, reversed(found)), self.zero) * self.element(fmpq(1, m))
            )
        return found

    def aligned(self, elements: list[Element]) -> list[Element]:
        """The same, made quick to multiply with one another."""
        if not kinds.foreign(elements):
            return elements
        names, parts = symbolic.common_ring(elements)
        return [symbolic.from_polynomials(names, *part) for part in parts]

    def polynomial(self, terms: Sequence[Element]) -> Element:
        return general.polynomial(terms)

    def scaled(self, f: Element, c: Element) -> Element:
        return general.scaled(f, c)

    def convolve(self, f: Sequence[Element], g: Sequence[Element], n: int) -> list[Element]:
        product = general.mul_low(self.polynomial(f[:n]), self.polynomial(g[:n]), n)
        return [product[k] for k in range(n)]

    def rows(self, size: int) -> Rows:
        """An empty matrix, which will have about so many rows."""
        return Rows(self.zero)


class _OfFlint(Ring):
    def aligned(self, elements: list[Element]) -> list[Element]:
        return elements

    def scaled(self, f: Element, c: Element) -> Element:
        return f * c


class Reals(_OfFlint):
    """Balls. Use it while FLINT works to so many bits."""

    zero = _flint.arb()

    def __init__(self, bits: int, digits: int) -> None:
        self.bits, self.digits = bits, digits

    def element(self, c: Coefficient) -> Element:
        return constants.ball(c)

    def coefficient(self, x: Element) -> Coefficient:
        return approximate(x, self.bits, self.digits)

    def series(self, h: Series) -> Series:
        """The same with real coefficients."""

        def rounded(c: Coefficient) -> Coefficient:
            return c if in_field(c) in (fmpq(0), fmpq(1)) else approximate(self.element(c), self.bits)

        # `samples` tell the engine, before any term is computed, what kind the terms are.
        return factored.termwise(h, rounded, [approximate(_flint.arb(1), self.bits)])

    def polynomial(self, terms: Sequence[Element]) -> Element:
        return _flint.arb_poly(list(terms))

    def convolve(self, f: Sequence[Element], g: Sequence[Element], n: int) -> list[Element]:
        with borrowed("cap", n):
            found = (_flint.arb_series(list(f[:n]), prec=n) * _flint.arb_series(list(g[:n]), prec=n)).coeffs()
        return [*found, *[self.zero] * (n - len(found))]

    def rows(self, size: int) -> Rows:
        return _Tiles(self.zero, size)


class Residues(_OfFlint):
    """The integers modulo p, with each symbol at a random point."""

    def __init__(self, p: int) -> None:
        self.p, self.zero = p, _flint.nmod(0, p)

    def element(self, c: Coefficient) -> Element:
        return _flint.nmod(residue(fmpz(c) if isinstance(c, int) else c, self.p), self.p)

    def polynomial(self, terms: Sequence[Element]) -> Element:
        return _flint.nmod_poly(list(terms), self.p)


EXACT = Ring()
