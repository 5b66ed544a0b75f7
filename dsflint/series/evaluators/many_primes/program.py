"""A tape as arrays, with a place in one workspace for everything that the kernel keeps.

Places and sizes are counted in vectors. The workspace holds the constants, the rows, the roots
of unity, a scratch block, and the transforms of the factors of products.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly, fmpz
from numpy.typing import NDArray

from dsflint.errors import InputError
from dsflint.numbers.exact import Exact
from dsflint.series.evaluators.many_primes.compiler.marks import inner
from dsflint.series.evaluators.many_primes.compiler.vector import TERMS
from dsflint.series.evaluators.tape import Row, Tape

Table = NDArray[np.int64]

#: Pairs of terms with an index below this are multiplied directly.
BASE = 16
#: Products longer than this outgrow the cache, so a level of many blocks sums TOGETHER of them in one pass.
CACHED = 2**13
TOGETHER = 4
#: The longest block. The primes have roots for 2²⁴ points, but `transform.forward` is exact only to 2²⁰.
MOST_BLOCK = 2**19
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
    #: One line for each size of block. See `interpreter._add_block`.
    levels: Table
    #: For each factor and level, where its transforms are kept.
    spectra: Table
    #: Constant c is signs[c] times the number with the 32-bit limbs limbs[ends[c]:ends[c + 1]].
    limbs: NDArray[np.uint32]
    ends: Table
    signs: Table
    #: The constants that are fractions. Their denominators are the last constants, in the same order.
    fractions: Table
    #: For each row, the place of the factors by which its sums are multiplied, or −1. Empty if none has any.
    scales: Table
    #: For each product and level, the place of its sums for the next blocks, past `layout[SLOTS]`.
    ahead: Table
    #: For each level, how many blocks are summed together.
    together: Table
    #: The vectors in the whole workspace.
    size: int


def block_sizes(steps: int) -> list[int]:
    """The cheapest sizes, in units of one term of a dot product, with at most `TERMS` terms in each."""

    def cheapest(size: int) -> tuple[float, list[int]]:
        transforms = 5.5 * math.log2(2 * size) + 12
        slow = 1.0 if size < 128 else 1.6  # the spectra of long blocks outgrow the cache
        blocks = -(-steps // size)
        options = [(transforms * blocks * size / steps + slow * blocks, [size])] if blocks <= TERMS else []
        for radix in 4, 8, 16:
            if 2 * radix * size < steps and radix * size <= MOST_BLOCK:
                cost, sizes = cheapest(radix * size)
                options.append((transforms + slow * 4 * (radix - 1) + cost, [size, *sizes]))
        return min(options, default=(math.inf, []))

    if steps > TERMS * MOST_BLOCK:
        raise InputError(f"products of over {TERMS * MOST_BLOCK:,} terms are beyond the fast evaluator")
    return cheapest(BASE)[1]


def assemble(tape: Tape, cleared: Mapping[int, Sequence[int]] | None = None) -> Program:
    """For each (row, r) in `cleared`, two rows are added: the products r[0]⋯r[i], and the row times those."""
    constants: list[int | Exact] = []

    def pooled(numbers: Sequence[int | Exact]) -> int:
        constants.extend(numbers)
        return len(constants) - len(numbers)

    scales = [pooled(_reciprocals(row)) if row.divisor else -1 for row in tape.rows]
    for x, ratios in (cleared or {}).items():
        one, count = (fmpz(1),), len(ratios)
        common = Row(count, (fmpz(ratios[0]),), ((len(tape.rows), -1, one),))
        tape = Tape((*tape.rows, common, Row(count, parts=((x, 0, one),))))
        scales += [pooled(ratios), -1]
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
    fractions = [c for c, number in enumerate(constants) if isinstance(number, fmpq)]
    whole = [*(int(c.numerator) for c in constants), *(int(constants[c].denominator) for c in fractions)]
    place = len(whole)
    for line in rows:
        line[PLACE], place = place, place + line[LENGTH]
    for r in range(len(rows) - 2 * len(cleared or ()), len(rows), 2):
        scales[r + 1] = rows[r][PLACE]

    lengths = [row.length for row in tape.rows if row.factors and row.length] or [1]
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

    slots, ahead = place, np.zeros((len(rows), len(levels)), np.int64)
    together = [TOGETHER if longest > CACHED and radix > 8 else 1 for _, radix, _ in levels]
    for r in (r for r, row in enumerate(tape.rows) if row.factors):
        for level, size in enumerate(sizes):
            ahead[r, level], place = place, place + (together[level] - 1) * 2 * size

    raw = [abs(c).to_bytes(-(-c.bit_length() // 32) * 4, "little") for c in whole]
    return Program(
        np.array([tape.steps, roots, half, scratch, slots], np.int64),
        np.array(rows, np.int64),
        np.array(parts, np.int64).reshape(-1, 4),
        np.array(levels, np.int64),
        places,
        np.frombuffer(b"".join(raw), "<u4").astype(np.uint32),
        np.cumsum([0, *(len(limbs) // 4 for limbs in raw)], dtype=np.int64),
        np.array([-1 if c < 0 else 1 for c in whole], np.int64),
        np.array(fractions, np.int64),
        np.array(scales if max(scales) >= 0 else [], np.int64),
        ahead,
        np.array(together, np.int64),
        place,
    )


def _reciprocals(row: Row) -> list[Exact]:
    divisor = fmpq_poly(list(row.divisor))
    return [1 / divisor(i) if i >= len(row.head) else fmpz(0) for i in range(row.length)]


@inner
def stride(size: int) -> int:
    """The room for one transform. The padding keeps them from competing for the same cache sets."""
    return 2 * size + 2
