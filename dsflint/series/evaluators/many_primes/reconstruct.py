"""The second kind of task: the integers of one tier, from the shares of its groups.

The sum Σ y·(M/M_g) of `residues` is taken by transforms of its 16-bit digits modulo one prime. Each
cofactor M/M_g is cut into blocks as long as a y, and transformed once for the whole tier.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from dsflint.series.evaluators.many_primes.compiler.native import entry
from dsflint.series.evaluators.many_primes.compiler.vector import (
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
from dsflint.series.evaluators.many_primes.interpreter import STOP
from dsflint.series.evaluators.many_primes.program import Table
from dsflint.series.evaluators.many_primes.residues import Digits, Share
from dsflint.series.evaluators.many_primes.transform import (
    Doubles,
    aligned,
    backward,
    fill_roots,
    first_primes,
    forward,
    inverse_of,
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
    return combined(
        np.stack([share.digits for share in shares], axis=1),
        np.stack([_digits(x, pieces * width).reshape(pieces, width) for x in cofactors]),
        np.rint(sum((share.fractions for share in shares), np.zeros((blocks, LANES)))),
        _digits(whole, length),
        2**16,
        signal,
    )


def combined(
    digits: Digits, cofactors: Unsigned, wraps: Doubles, whole: Unsigned, base: int, signal: Table
) -> Unsigned:
    """Σ_g digits[block, g, :, lane]·cofactors[g] − wraps[block, lane]·whole, in as many digits as `whole`."""
    groups, pieces, width = cofactors.shape
    out = np.empty((len(digits) * LANES, len(whole)), np.uint16)
    spectra = np.empty((pieces, 2 * width, groups))
    workspace = aligned((2 * groups + pieces + 7) * width + 2 * groups)
    empties = np.array(~cofactors.any(axis=2), np.int64)
    _combine(
        digits,
        wraps,
        cofactors,
        empties,
        whole,
        first_primes(1)[0],
        float(base),
        spectra,
        workspace,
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
    empties: Table,
    whole: Unsigned,
    prime: float,
    base: float,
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
            least = 0  # the groups before this one have nothing in this piece
            while least < groups - 1 and empties[least, piece]:
                least += 1
            for first in range(least, groups, TERMS):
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
            carry = floor(x / splat(base))
            x = fma(carry, splat(-base), x)
            for i in range(LANES):
                out[block * LANES + i, k] = np.int32(lane(x, i))
