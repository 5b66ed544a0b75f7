"""A proved bound on the size of each term: the tape, run on logarithms of absolute values."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from dsflint.series.evaluators.many_primes import program as at
from dsflint.series.evaluators.many_primes.compiler.marks import inner
from dsflint.series.evaluators.many_primes.compiler.native import entry
from dsflint.series.evaluators.many_primes.compiler.vector import from_bits, loose_sum
from dsflint.series.evaluators.many_primes.interpreter import STOP
from dsflint.series.evaluators.many_primes.program import Program, Table
from dsflint.series.evaluators.many_primes.transform import Doubles

#: Logarithms are whole multiples of 1/UNIT, rounded up.
UNIT = 2**20
#: The logarithm of zero. Twice this does not overflow.
NOTHING = -(2**60)


def bit_bounds(
    program: Program, signal: Table, assumed: tuple[int, Table] | None = None
) -> NDArray[np.int64]:
    """For each place of a row, a number of bits b with |term| ≤ 2^b.

    With `assumed`, a row and such bits for it, each bound rests on those assumed of the terms before.
    """
    sizes = np.full(len(program.signs), NOTHING, np.int64)
    small = np.zeros(len(program.signs))
    for c, (start, end) in enumerate(itertools.pairwise(program.ends.tolist())):
        if start < end:
            dropped = max(0, end - start - 2)
            top = int.from_bytes(program.limbs[start + dropped : end].astype("<u4").tobytes(), "little")
            sizes[c] = math.ceil((math.log2(top + (dropped > 0)) + 32 * dropped) * UNIT) + 1
            small[c] = math.inf if dropped else float(top) * program.signs[c]
    # A size is too large by under 4 units, so this bounds a denominator from below.
    sizes[program.fractions] -= sizes[len(sizes) - len(program.fractions) :] - 4
    small[program.fractions] = math.inf
    logs = np.full(program.layout[at.ROOTS], NOTHING, np.int64)
    logs[: len(sizes)] = sizes
    row, bits = assumed or (-1, np.zeros(0, np.int64))
    caps = bits * UNIT
    _run(program, logs, logs.copy(), small, row, caps, signal)
    logs[program.rows[row, at.PLACE] :][: len(caps)] = caps
    return np.asarray(np.maximum(0, -(-logs // UNIT)))


@inner
def _log_of_dot(f: Table, g: Table) -> int:
    """An upper bound on the logarithm of Σ f[j]·g[j]."""
    top = 2 * NOTHING
    for j in range(len(f)):
        top = max(top, f[j] + g[j])
    if top < NOTHING // 2:
        return NOTHING
    total = 0.0
    for j in range(len(f)):
        # Read as a double, these bits interpolate 2^x linearly between whole x, so from above.
        total = loose_sum(total, from_bits((max(f[j] + g[j] - top, -100 * UNIT) + 1023 * UNIT) << 32))
    return top + math.ceil(math.log2(total) * UNIT) + 1  # the 1 covers all rounding


@entry
def _run(
    program: Program, logs: Table, mirror: Table, small: Doubles, capped: int, caps: Table, signal: Table
) -> None:
    """`mirror` holds each row backwards, so that a convolution reads both ways forward.

    Row `capped` is held to `caps`, which receives what its bounds would have been.
    """
    rows, parts = program.rows, program.parts
    for r in range(len(rows)):
        for i in range(rows[r, at.HEAD_LENGTH]):
            size = logs[rows[r, at.HEAD] + i]
            logs[rows[r, at.PLACE] + i] = mirror[rows[r, at.PLACE] + rows[r, at.LENGTH] - 1 - i] = size
    for left in range(program.layout[at.STEPS], 0, -1):
        if signal[STOP]:
            return
        for r in range(len(rows)):
            i, size = rows[r, at.LENGTH] - left, NOTHING
            if i < rows[r, at.HEAD_LENGTH]:
                continue
            if rows[r, at.LEFT] >= 0:
                f = rows[rows[r, at.LEFT], at.PLACE]
                g = rows[rows[r, at.RIGHT], at.PLACE] + rows[rows[r, at.RIGHT], at.LENGTH]
                size = _log_of_dot(logs[f : f + i + 1], mirror[g - i - 1 : g])
            for part in range(rows[r, at.FIRST_PART], rows[r, at.END_PART]):
                j = i + parts[part, at.OFFSET]
                if j >= 0:
                    weight = _log_of_weight(logs, small, parts[part, at.WEIGHT], parts[part, at.DEGREE], j)
                    size = _log_of_sum(size, logs[rows[parts[part, at.SOURCE], at.PLACE] + j] + weight)
            if len(program.scales) and program.scales[r] >= 0 and size > NOTHING // 2:
                size += logs[program.scales[r] + i]
            if r == capped:
                size, caps[i] = min(size, caps[i]), size
            logs[rows[r, at.PLACE] + i] = mirror[rows[r, at.PLACE] + left - 1] = size


@inner
def _log_of_weight(logs: Table, small: Doubles, first: int, degree: int, j: int) -> int:
    """For a polynomial at j: from its value where doubles give that exactly, else term by term."""
    value, most, size = 0.0, 0.0, NOTHING if degree >= 0 else 0
    for k in range(degree, -1, -1):
        value, most = value * j + small[first + k], most * max(1, j) + abs(small[first + k])
    if degree >= 0 and most < 2.0**53:
        return math.ceil(math.log2(abs(value)) * UNIT) + 1 if value else NOTHING
    for k in range(degree + 1):
        size = _log_of_sum(size, logs[first + k] + k * (math.ceil(math.log2(max(1, j)) * UNIT) + 1))
    return size


@inner
def _log_of_sum(x: int, y: int) -> int:
    if min(x, y) < NOTHING // 2:
        return max(x, y, NOTHING) if max(x, y) > NOTHING // 2 else NOTHING
    return max(x, y) + math.ceil(math.log2(1.0 + 2.0 ** (-abs(x - y) / UNIT)) * UNIT) + 1
