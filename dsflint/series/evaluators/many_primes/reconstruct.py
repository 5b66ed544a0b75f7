"""The second kind of task: the integers of one tier, from the shares of its groups.

The sum Σ y·(M/M_g) of `residues` is taken by transforms of its 16-bit digits modulo one prime. Each
cofactor M/M_g is cut into blocks as long as a y, and transformed once for the whole tier.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from dsflint.series.evaluators.many_primes.interpreter import STOP
from dsflint.series.evaluators.many_primes.native import entry
from dsflint.series.evaluators.many_primes.program import Table
from dsflint.series.evaluators.many_primes.residues import Digits, Share
from dsflint.series.evaluators.many_primes.transform import (
    Doubles,
    aligned,
    backward,
    fill_roots,
    forward,
    inverse_of,
)
from dsflint.series.evaluators.many_primes.vector import (
    LANES,
    TERMS,
    accumulate,
    advance,
    empty,
    floor,
    fma,
    lane,
    load,
    modulus,
    pointer,
    product,
    reduce,
    settle,
    splat,
    store,
)

Unsigned = NDArray[np.uint16]


def integers(primes: Doubles, group: int, shares: Sequence[Share], signal: Table) -> Unsigned:
    """One line for each term: its two's complement, least digit first. `primes` are the tier's own."""
    blocks, width, _ = shares[0].digits.shape
    products = [fmpz(math.prod(map(int, primes[i : i + group]))) for i in range(0, len(primes), group)]
    whole = math.prod(products, start=fmpz(1))
    cofactors = [whole // part for part in products]
    pieces = -(-max(x.bit_length() for x in cofactors) // (16 * width))
    length = whole.bit_length() // 16 + 1
    out = np.empty((blocks * LANES, length), np.uint16)
    _combine(
        np.stack([share.digits for share in shares], axis=1),
        np.rint(sum((share.fractions for share in shares), np.zeros((blocks, LANES)))),
        np.stack([_digits(x, pieces * width).reshape(pieces, width) for x in cofactors]),
        _digits(whole, length),
        primes[0],
        np.empty((pieces, 2 * width, len(shares))),
        aligned((2 * len(shares) + pieces + 7) * width + 2 * len(shares)),
        signal,
        out,
    )
    return out


def _digits(x: fmpz, count: int) -> Unsigned:
    return np.frombuffer(int(x).to_bytes(2 * count, "little"), "<u2").astype(np.uint16)


@entry
def _combine(
    digits: Digits,
    wraps: Doubles,
    cofactors: Unsigned,
    whole: Unsigned,
    prime: float,
    spectra: Doubles,
    workspace: Doubles,
    signal: Table,
    out: Unsigned,
) -> None:
    """Up to TERMS groups go into one inverse transform: 32·1024·2¹⁵·2¹⁶ is below p/2, so it is exact."""
    groups, pieces, width = cofactors.shape
    m, points, stride = modulus(splat(prime)), 2 * width, 2 * width + 2
    roots = pointer(workspace)
    given, scratch, total = advance(roots, points), advance(roots, 3 * width), advance(roots, 5 * width)
    own = advance(total, (pieces + 2) * width)
    fill_roots(roots, width, m)
    scale = inverse_of(points, m)
    for piece in range(pieces):
        for first in range(0, groups, LANES):
            for k in range(width):
                for i in range(LANES):
                    given[k * LANES + i] = cofactors[min(first + i, groups - 1), piece, k]
            forward(scratch, given, width, roots, m)
            for t in range(points):
                x = product(load(scratch, t), scale, m)
                for i in range(min(LANES, groups - first)):
                    spectra[piece, t, first + i] = lane(x, i)
    for block in range(len(digits)):
        if signal[STOP]:
            return
        for g in range(groups):
            for k in range(width):
                for i in range(LANES):
                    given[k * LANES + i] = digits[block, g, k, i]
            forward(advance(own, g * stride), given, width, roots, m)
        for k in range((pieces + 2) * width):
            store(total, k, splat(0.0))
        for piece in range(pieces):
            for first in range(0, groups, TERMS):
                for t in range(0, points, 2):
                    one, two = empty(), empty()
                    for g in range(first, min(groups, first + TERMS)):
                        one = accumulate(one, load(own, g * stride + t), splat(spectra[piece, t, g]))
                        two = accumulate(two, load(own, g * stride + t + 1), splat(spectra[piece, t + 1, g]))
                    store(scratch, t, reduce(settle(one, m), m))
                    store(scratch, t + 1, reduce(settle(two, m), m))
                backward(scratch, points, advance(roots, width), m)
                for t in range(points):
                    store(
                        total, piece * width + t, load(total, piece * width + t) + reduce(load(scratch, t), m)
                    )
        carry, turns = splat(0.0), load(pointer(wraps), block)
        for k in range(len(whole)):
            x = fma(turns, splat(-float(whole[k])), load(total, k)) + carry
            carry = floor(x * splat(2.0**-16))
            x = fma(carry, splat(-(2.0**16)), x)
            for i in range(LANES):
                out[block * LANES + i, k] = np.int32(lane(x, i))
