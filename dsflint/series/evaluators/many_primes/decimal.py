"""Many large integers in decimal, by the sum that also reconstructs them.

A number is Σ y_g·B^g, for chunks y_g of its bits. Each y_g goes to base 10⁴ by a table of powers, and
`reconstruct.combined` multiplies them by the B^g in that base.
"""

import collections
import concurrent.futures as futures
import functools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from dsflint.series.evaluators.many_primes.background import own_threads
from dsflint.series.evaluators.many_primes.compiler.native import entry
from dsflint.series.evaluators.many_primes.compiler.vector import (
    LANES,
    floor,
    fma,
    lane,
    line,
    load,
    pointer,
    splat,
)
from dsflint.series.evaluators.many_primes.interpreter import STOP
from dsflint.series.evaluators.many_primes.program import Table
from dsflint.series.evaluators.many_primes.reconstruct import Unsigned, combined
from dsflint.series.evaluators.many_primes.residues import Digits
from dsflint.series.evaluators.many_primes.transform import Doubles, aligned

BASE = 10**4
#: A chunk has LIMBS 32-bit limbs, and fits in WIDTH digits. LIMBS·2³²·BASE is below 2⁵³.
LIMBS, WIDTH = 208, 512
CHUNK = 32 * LIMBS
#: Numbers of other sizes are left to FLINT, which is as fast on them.
SIZES = range(CHUNK, 200 * CHUNK)
#: The chunks in a task, roughly.
TASK = 4000
#: The digits are compared with the number modulo this prime.
CHECK = 2**31 - 1


def warm_up() -> None:
    """Load the compiled code, or compile it, in this thread, where Ctrl-C can stop that."""
    _converted([fmpz(1) << CHUNK], np.zeros(2, np.int64))


def strings(numbers: Iterable[fmpz], threads: int) -> Iterator[str]:
    """str(x) for each x. This is fastest if neighbours are alike in size."""
    signal = np.zeros(2, np.int64)
    waiting: collections.deque[futures.Future[list[str]]] = collections.deque()
    with own_threads(threads, signal) as executor:
        for batch in _batches(numbers):
            waiting.append(executor.submit(_converted, batch, signal))
            if len(waiting) > threads:
                yield from waiting.popleft().result()
        while waiting:
            yield from waiting.popleft().result()


def _batches(numbers: Iterable[fmpz]) -> Iterator[list[fmpz]]:
    batch: list[fmpz] = []
    large = most = 0
    for x in numbers:
        batch.append(x)
        if x.bit_length() in SIZES:
            large, most = large + 1, max(most, x.bit_length())
        if large % LANES == 0 and max(len(batch), large * most // CHUNK) > TASK:
            yield batch
            batch, large, most = [], 0, 0
    yield batch


def _converted(numbers: Sequence[fmpz], signal: Table) -> list[str]:
    large = [x for x in numbers if x.bit_length() in SIZES]
    texts = iter(_positive(large, signal) if large else ())
    return ["-" * (x < 0) + next(texts) if x.bit_length() in SIZES else str(x) for x in numbers]


def _positive(numbers: Sequence[fmpz], signal: Table) -> list[str]:
    groups, blocks = -(-max(x.bit_length() for x in numbers) // CHUNK), -(-len(numbers) // LANES)
    limbs = np.zeros((blocks * LANES, groups, LIMBS), np.uint32)
    for i, x in enumerate(numbers):
        limbs[i] = np.frombuffer(abs(int(x)).to_bytes(groups * CHUNK // 8, "little"), "<u4").reshape(
            groups, LIMBS
        )
    chunks = np.empty((blocks, groups, WIDTH, LANES), np.int16)
    _convert_chunks(limbs, _limb_powers(), aligned(LIMBS), chunks)
    cofactors = np.zeros((groups, groups * WIDTH), np.uint16)
    for g in range(groups):
        cofactors[g, : len(_power(g * CHUNK))] = _power(g * CHUNK)
    nothing = np.zeros((blocks, LANES)), np.zeros(groups * WIDTH, np.uint16)
    digits = combined(chunks, cofactors.reshape(groups, groups, WIDTH), *nothing, BASE, signal)
    if signal[STOP]:
        raise futures.CancelledError
    texts, weights = [], _residues()[: digits.shape[1]]
    for x, own in zip(numbers, digits, strict=False):
        if int(own @ weights) % CHECK != abs(x) % CHECK:
            raise ArithmeticError(f"a number and its decimal digits differ modulo {CHECK}")
        texts.append(_letters().take(own[::-1]).tobytes().lstrip(b"0").decode())
    return texts


@functools.cache
def _power(exponent: int) -> Unsigned:
    """The digits of 2^exponent, least first."""
    text = str(fmpz(1) << exponent)
    letters = np.frombuffer(text.zfill(-(-len(text) // 4) * 4).encode(), np.uint8).reshape(-1, 4)
    return ((letters - ord("0")) @ [1000, 100, 10, 1])[::-1].astype(np.uint16)


@functools.cache
def _limb_powers() -> Doubles:
    """Line j·LIMBS + k holds the four digits of 2^(32k) from 4j on."""
    table = np.zeros((LIMBS, WIDTH))
    for i in range(LIMBS):
        table[i, : len(_power(32 * i))] = _power(32 * i)
    return table.reshape(LIMBS, -1, 4).swapaxes(0, 1).reshape(-1, 4)


@functools.cache
def _letters() -> NDArray[np.uint32]:
    return np.frombuffer(b"".join(b"%04d" % digit for digit in range(BASE)), np.uint32)


@functools.cache
def _residues() -> Table:
    """BASE^k modulo CHECK. The digits times these add up to less than 2⁶³."""
    table = np.ones(1, np.int64)
    while len(table) < SIZES.stop // CHUNK * WIDTH:
        table = np.concatenate([table, table * pow(BASE, len(table), CHECK) % CHECK])
    return table


@entry
def _convert_chunks(limbs: NDArray[np.uint32], powers: Doubles, room: Doubles, chunks: Digits) -> None:
    x, base = pointer(room), splat(float(BASE))
    for block in range(chunks.shape[0]):
        for g in range(chunks.shape[1]):
            for k in range(LIMBS):
                for i in range(LANES):
                    room[k * LANES + i] = limbs[block * LANES + i, g, k]
            carry = splat(0.0)
            for j in range(0, WIDTH, 4):
                one = two = three = four = splat(0.0)
                # Digit j of 2^(32k) is zero while 32k is below 13j.
                for k in range(13 * j // 32, LIMBS):
                    limb, digits = load(x, k), line(powers, j // 4 * LIMBS + k)
                    one, two = fma(limb, splat(digits[0]), one), fma(limb, splat(digits[1]), two)
                    three, four = fma(limb, splat(digits[2]), three), fma(limb, splat(digits[3]), four)
                for place, total in enumerate((one, two, three, four)):
                    before, carry = carry, floor((total + carry) / base)
                    digit, out = total + before - carry * base, pointer(chunks[block, g, j + place])
                    for i in range(LANES):
                        out[i] = np.int32(lane(digit, i))
