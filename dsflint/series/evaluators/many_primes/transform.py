"""The primes, and number-theoretic transforms modulo them, one prime to a lane.

The primes are k·2²⁴ + 1 with k < 2²⁴ and k ≡ 1 (mod 3). For these, 3^((p−1)/2) = −1 holds exactly
when p is prime (Proth), and 3^k then has order 2²⁴.
"""

import numpy as np
from numpy.typing import NDArray

from dsflint.series.evaluators.many_primes.compiler.marks import inner
from dsflint.series.evaluators.many_primes.compiler.native import entry
from dsflint.series.evaluators.many_primes.compiler.vector import (
    LANES,
    Modulus,
    Pointer,
    Vector,
    advance,
    lane,
    load,
    modulus,
    pointer,
    power,
    product,
    reduce,
    splat,
    store,
    times,
)

Doubles = NDArray[np.float64]
#: The number of primes available, all of which lie above 2⁴⁷.
MOST_PRIMES = 240_000


def aligned(slots: int) -> Doubles:
    """Room for `slots` vectors, each in a cache line of its own."""
    raw = np.empty((slots + 1) * LANES)
    start = -raw.ctypes.data // 8 % LANES
    return raw[start : start + slots * LANES]


def first_primes(count: int) -> Doubles:
    """The largest of our primes, in falling order."""
    primes = np.empty(count)
    _find_primes(primes, np.empty(LANES))
    return primes


@entry
def _find_primes(primes: Doubles, candidates: Doubles) -> None:
    found, k = 0, 2**24
    while found < len(primes):
        for i in range(LANES):
            k -= 3
            candidates[i] = k * 2**24 + 1
        p = load(pointer(candidates), 0)
        witness = power(splat(3.0), (p - splat(1.0)) * splat(0.5), modulus(p))
        for i in range(LANES):
            if lane(witness, i) == -1.0 and found < len(primes):
                primes[found] = candidates[i]
                found += 1


@inner
def fill_roots(roots: Pointer, half: int, m: Modulus) -> None:
    """The roots for transforms of up to 2·half points, in bit-reversed order, then their inverses."""
    root = power(splat(3.0), (m[0] - splat(1.0)) * splat(0.5 / half), m)
    inverse = power(root, splat(2.0 * half - 1.0), m)
    size = half // 2
    while size:
        store(roots, size, root)
        store(roots, half + size, inverse)
        root, inverse, size = product(root, root, m), product(inverse, inverse, m), size // 2
    for table in roots, advance(roots, half):
        store(table, 0, splat(1.0))
        size = 2
        while size < half:
            for j in range(1, size):
                store(table, size + j, product(load(table, j), load(table, size), m))
            size *= 2


@inner
def forward(out: Pointer, x: Pointer, half: int, roots: Pointer, m: Modulus) -> None:
    """out = the 2·half values of the polynomial x, which has `half` terms, a power of two from 8 up.

    Each of at most 20 layers takes a bound b to b + p/2 + b/16, which stays below 2⁵³.
    """
    quarter, w = half // 2, load(roots, 1)
    for j in range(quarter):  # two layers at once, as the upper half of the input is zero
        u, v = load(x, j), load(x, quarter + j)
        t = times(v, w, m)
        store(out, j, u + v)
        store(out, quarter + j, u - v)
        store(out, half + j, u + t)
        store(out, half + quarter + j, u - t)
    size, blocks = quarter, 4
    if size & 0x2AAAAAAA:  # an odd number of layers is left
        size //= 2
        for b in range(blocks):
            w, y = load(roots, b), advance(out, 2 * b * size)
            for j in range(size):
                u, t = load(y, j), times(load(y, size + j), w, m)
                store(y, j, u + t)
                store(y, size + j, u - t)
        blocks *= 2
    while size > 1:
        size //= 4
        for b in range(blocks):
            w, w0, w1 = load(roots, b), load(roots, 2 * b), load(roots, 2 * b + 1)
            y = advance(out, 4 * b * size)
            for j in range(size):
                y0, y1 = load(y, j), load(y, size + j)
                t2, t3 = times(load(y, 2 * size + j), w, m), times(load(y, 3 * size + j), w, m)
                u, v = times(y1 + t3, w0, m), times(y1 - t3, w1, m)
                z0, z1, z2, z3 = y0 + t2 + u, y0 + t2 - u, y0 - t2 + v, y0 - t2 - v
                if size == 1:
                    z0, z1, z2, z3 = reduce(z0, m), reduce(z1, m), reduce(z2, m), reduce(z3, m)
                store(y, j, z0)
                store(y, size + j, z1)
                store(y, 2 * size + j, z2)
                store(y, 3 * size + j, z3)
        blocks *= 4


@inner
def backward(x: Pointer, points: int, inverses: Pointer, m: Modulus) -> None:
    """Undo `forward` in place, up to a factor `points`. Values within ±2p stay so until the last layer."""
    size, blocks = 1, points // 4
    while blocks:
        for b in range(blocks):
            w, w0, w1 = load(inverses, b), load(inverses, 2 * b), load(inverses, 2 * b + 1)
            y = advance(x, 4 * b * size)
            for j in range(size):
                y0, y1, y2, y3 = load(y, j), load(y, size + j), load(y, 2 * size + j), load(y, 3 * size + j)
                u, v = times(y0 - y1, w0, m), times(y2 - y3, w1, m)
                store(y, j, reduce((y0 + y1) + (y2 + y3), m))
                store(y, size + j, u + v)
                store(y, 2 * size + j, times((y0 + y1) - (y2 + y3), w, m))
                store(y, 3 * size + j, times(u - v, w, m))
        size, blocks = 4 * size, blocks // 4
    if size < points:
        for j in range(size):
            u, v = load(x, j), load(x, size + j)
            store(x, j, u + v)
            store(x, size + j, u - v)


@inner
def inverse_of(points: int, m: Modulus) -> Vector:
    """1/points mod p, for a power of two."""
    return (splat(1.0) - m[0]) / splat(float(points))
