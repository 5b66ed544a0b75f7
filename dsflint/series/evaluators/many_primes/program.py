"""An integer tape as arrays, with a place in one workspace for everything that the kernel keeps.

Places and sizes are counted in vectors. The workspace holds the constants, the rows, the roots
of unity, a scratch block, and the transforms of the factors of products.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from dsflint.numbers.exact import Exact
from dsflint.series.evaluators.many_primes.vector import TERMS
from dsflint.series.evaluators.tape import Tape

Table = NDArray[np.int64]

#: Pairs of terms with an index below this are multiplied directly.
BASE = 16
# The columns of `rows`. SPECTRA is the row's line in `spectra`, if it is a factor.
PLACE, LENGTH, HEAD, HEAD_LENGTH, FIRST_PART, END_PART, LEFT, RIGHT, SPECTRA = range(9)
# The columns of `parts`. DEGREE is −1 for the weight 1.
SOURCE, OFFSET, WEIGHT, DEGREE = range(4)
# The columns of `levels`.
SIZE, RADIX, RING = range(3)
# The entries of `layout`.
STEPS, ROOTS, HALF, SCRATCH, SLOTS = range(5)


class Program(NamedTuple):
    layout: Table
    rows: Table
    parts: Table
    #: One line for each size of block. See `kernel._add_block`.
    levels: Table
    #: For each factor and level, where its transforms are kept.
    spectra: Table
    #: Constant c is signs[c] times the number with the 32-bit limbs limbs[ends[c]:ends[c + 1]].
    limbs: NDArray[np.uint32]
    ends: Table
    signs: Table


def block_sizes(steps: int) -> list[int]:
    """The cheapest sizes, in units of one term of a dot product, with at most `TERMS` terms in each."""

    def cheapest(size: int) -> tuple[float, list[int]]:
        transforms = 5.5 * math.log2(2 * size) + 12
        slow = 1.0 if size < 128 else 1.6  # the spectra of long blocks outgrow the cache
        blocks = -(-steps // size)
        options = [(transforms * blocks * size / steps + slow * blocks, [size])] if blocks <= TERMS else []
        for radix in 4, 8, 16:
            if 2 * radix * size < steps:
                cost, sizes = cheapest(radix * size)
                options.append((transforms + slow * 4 * (radix - 1) + cost, [size, *sizes]))
        return min(options)

    return cheapest(BASE)[1]


def assemble(tape: Tape) -> Program:
    constants: list[Exact] = []

    def pooled(numbers: Sequence[Exact]) -> int:
        constants.extend(numbers)
        return len(constants) - len(numbers)

    factors = list(dict.fromkeys(x for row in tape.rows for x in row.factors or ()))
    rows: list[list[int]] = []
    parts: list[tuple[int, int, int, int]] = []
    for i, row in enumerate(tape.rows):
        first = len(parts)
        for x, offset, weight in row.parts:
            parts.append((x, offset, pooled(weight), -1 if weight == (fmpz(1),) else len(weight) - 1))
        spectra = factors.index(i) if i in factors else -1
        head = pooled(row.head), len(row.head)
        rows.append([0, row.length, *head, first, len(parts), *(row.factors or (-1, -1)), spectra])
    place = len(constants)
    for line in rows:
        line[PLACE], place = place, place + line[LENGTH]

    lengths = [row.length for row in tape.rows if row.factors] or [1]
    longest, lag = max(lengths), max(lengths) - min(lengths)
    sizes = block_sizes(longest)
    levels = []
    for size, above in zip(sizes, [*sizes[1:], 0], strict=True):
        # A product reads the first and the latest `radix` blocks, and may run behind another by `lag`.
        radix = above // size or longest // size + 1
        levels.append((size, radix, radix + lag // size + 1 if above else 1))
    half = sizes[-1]
    roots, scratch, place = place, place + 2 * half, place + 4 * half
    places = np.zeros((len(factors), len(levels)), np.int64)
    for level, (size, radix, ring) in enumerate(levels):
        for factor in range(len(factors)):
            places[factor, level], place = place, place + (radix + ring) * stride(size)

    raw = [abs(int(c)).to_bytes(-(-c.numerator.bit_length() // 32) * 4, "little") for c in constants]
    return Program(
        np.array([tape.steps, roots, half, scratch, place], np.int64),
        np.array(rows, np.int64),
        np.array(parts, np.int64).reshape(-1, 4),
        np.array(levels, np.int64),
        places,
        np.frombuffer(b"".join(raw), "<u4").astype(np.uint32),
        np.cumsum([0, *(len(limbs) // 4 for limbs in raw)], dtype=np.int64),
        np.array([-1 if c < 0 else 1 for c in constants], np.int64),
    )


def stride(size: int) -> int:
    """The room for one transform. The padding keeps them from competing for the same cache sets."""
    return 2 * size + 2
