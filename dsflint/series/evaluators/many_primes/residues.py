"""The first kind of task: run a program modulo a group of primes, and begin the reconstruction.

Let M be the product of the primes that a term x needs, and c_p = x·(M/p)⁻¹ mod p. Then

    x = Σ_groups y·(M/M_g) − t·M,    y = Σ_{p in group} c_p·(M_g/p),    t = round(Σ c_p/p),

where M_g is the product of a group's primes. A group's `Share` of x is its y and its part of t.
Terms that need the same number of groups form a tier. They go eight at a time, one to a lane.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsflint.series.evaluators.many_primes.compiler.marks import inner
from dsflint.series.evaluators.many_primes.compiler.native import entry
from dsflint.series.evaluators.many_primes.compiler.vector import (
    BIAS,
    LANES,
    TERMS,
    Pointer,
    Vector,
    accumulate,
    advance,
    empty,
    fma,
    lane,
    load,
    modulus,
    pointer,
    power,
    product,
    reduce,
    rint,
    splat,
    store,
    times,
)
from dsflint.series.evaluators.many_primes.interpreter import STOP, interpret, notes_size
from dsflint.series.evaluators.many_primes.program import PLACE, Program, Table
from dsflint.series.evaluators.many_primes.transform import Doubles, aligned, first_primes

Digits = NDArray[np.int16]


class Share(NamedTuple):
    #: y in signed base 2¹⁶, indexed by block, digit and lane.
    digits: Digits
    #: Σ c_p/p, indexed by block and lane.
    fractions: Doubles


def digits_for(group: int) -> int:
    """The digits, rounded up to a power of two, that the y of a group of primes needs."""
    return 1 << (3 * group + 1).bit_length()


def shares(
    program: Program,
    primes: Doubles,
    group: range,
    width: int,
    tiers: Sequence[tuple[int, Table]],
    signal: Table,
) -> list[Share]:
    """The share of the primes in `group` for each tier: (its number of primes, the places of its terms)."""
    padded = [np.resize(places, -(-len(places) // LANES) * LANES) for _, places in tiers]
    ends = np.cumsum([0, *(len(places) // LANES for places in padded)], dtype=np.int64)
    digits = np.empty((ends[-1], width, LANES), np.int16)
    fractions = np.empty((ends[-1], LANES))
    own = primes[group.start : group.stop]
    _run_group(
        program,
        primes,
        group.start,
        _cofactors([int(p) for p in own]),
        np.array([count for count, _ in tiers], np.int64),
        ends,
        np.concatenate(padded),
        aligned(max(program.size, len(own) + 4)),
        aligned(ends[-1] * len(own)),
        np.empty(notes_size(program), np.int64),
        np.zeros(4 * LANES),
        signal,
        digits,
        fractions,
    )
    return [Share(digits[i:j].copy(), fractions[i:j]) for i, j in itertools.pairwise(ends)]


def modulo(program: Program, p: int, rows: Sequence[tuple[int, int]], signal: Table) -> list[list[int]]:
    """The first terms of some rows, given as (row, how many), modulo one prime below 2⁴⁸."""
    primes = first_primes(LANES)
    others = [math.prod(map(int, primes)) // int(q) for q in primes]
    inverses = [pow(other, -1, int(q)) for other, q in zip(others, primes, strict=True)]
    everything = others[0] * int(primes[0])
    fold = np.array([[p] * LANES, inverses, [x % p for x in others], [everything % p] * LANES], np.float64)
    fold[1] -= primes * np.rint(fold[1] / primes)
    fold[2:] -= p * np.rint(fold[2:] / p)
    work, nothing = aligned(program.size), np.zeros(0, np.int64)
    _run_group(
        *(program, primes, 0, np.zeros((0, LANES)), nothing, np.zeros(1, np.int64), nothing, work, work),
        *(np.empty(notes_size(program), np.int64), fold.ravel(), signal),
        *(np.zeros((0, 0, 0), np.int16), np.zeros((0, 0))),
    )
    starts = [(program.rows[row, PLACE], count) for row, count in rows]
    return [(work[::LANES][start : start + count].astype(np.int64) % p).tolist() for start, count in starts]


def _cofactors(primes: list[int]) -> Doubles:
    """Column i is M_g/primes[i], in limbs within ±2⁴⁷."""
    size, whole = len(primes), math.prod(primes)
    offset = int.from_bytes(b"\0\0\0\0\0\x80" * size, "little")
    raw = b"".join((whole // p + offset).to_bytes(6 * size, "little") for p in primes)
    limbs = np.frombuffer(raw, "<u2").reshape(size, size, 3)
    return np.ascontiguousarray(
        (limbs[..., 0] + 2.0**16 * limbs[..., 1] + 2.0**32 * limbs[..., 2] - 2.0**47).T
    )


@entry
def _run_group(
    program: Program,
    primes: Doubles,
    start: int,
    cofactors: Doubles,
    counts: Table,
    ends: Table,
    places: Table,
    workspace: Doubles,
    residues: Doubles,
    notes: Table,
    fold: Doubles,
    signal: Table,
    digits: Digits,
    fractions: Doubles,
) -> None:
    size, work = cofactors.shape[1], pointer(workspace)
    for batch in range(0, size, LANES):
        p = load(pointer(primes), (start + batch) // LANES)
        interpret(program, work, notes, p, pointer(fold), signal)
        if signal[STOP]:
            return
        m, others, done = modulus(p), splat(1.0), 0
        for tier in range(len(counts)):
            for q in primes[done : counts[tier]]:
                gap = splat(q) - p  # zero in q's own lane, where the factor must be 1
                others = times(others, gap + (splat(1.0) - rint(gap * gap / fma(gap, gap, splat(0.5)))), m)
            done = counts[tier]
            weight = power(reduce(others, m), p - splat(2.0), m)
            for column in range(ends[tier] * LANES, ends[tier + 1] * LANES):
                c = product(load(work, places[column]), weight, m)
                first = (column // LANES * size + batch) * LANES + column % LANES
                for i in range(LANES):
                    residues[first + i * LANES] = lane(c, i)
    for block in range(len(digits)):
        if signal[STOP]:
            return
        c = advance(pointer(residues), block * size)
        fraction = splat(0.0)
        for i in range(size):
            fraction = fma(load(c, i), splat(1.0 / primes[start + i]), fraction)
        store(pointer(fractions), block, fraction)
        _combine(c, cofactors, work)
        carry = splat(0.0)
        for k in range(digits.shape[1]):
            x = carry + load(work, k // 3) if k % 3 == 0 and k // 3 < size + 2 else carry
            carry = rint(fma(x, splat(2.0**-16), splat(2.0**-17)))  # the digit is in [−2¹⁵, 2¹⁵)
            x = fma(carry, splat(-(2.0**16)), x)
            for i in range(LANES):
                digits[block, k, i] = np.int32(lane(x, i))


@inner
def _combine(c: Pointer, cofactors: Doubles, limbs: Pointer) -> None:
    """limbs = Σ c[i]·(column i of cofactors), in base 2⁴⁸, with each limb within ±2⁵²."""
    size = len(cofactors)
    for j in range(size + 3):
        store(limbs, j, splat(0.0))
    for first in range(0, size, TERMS):
        for j in range(0, size, 2):
            one, two = empty(), empty()
            for i in range(first, min(size, first + TERMS)):
                one = accumulate(one, load(c, i), splat(cofactors[j, i]))
                two = accumulate(two, load(c, i), splat(cofactors[j + 1, i]))
            _deposit(advance(limbs, j), one)
            _deposit(advance(limbs, j + 1), two)


@inner
def _deposit(limbs: Pointer, total: tuple[Vector, Vector]) -> None:
    down, up = splat(2.0**-48), splat(-(2.0**48))
    carry = rint(total[1] * down)
    middle = fma(total[0] - splat(BIAS), down, carry)
    top = rint(middle * down)
    store(limbs, 0, load(limbs, 0) + fma(carry, up, total[1]))
    store(limbs, 1, load(limbs, 1) + fma(top, up, middle))
    store(limbs, 2, load(limbs, 2) + top)
