"""The compiled interpreter: one run gives every row of a program modulo eight primes."""

from dsflint.series.evaluators.many_primes.compiler.marks import inline, inner
from dsflint.series.evaluators.many_primes.compiler.vector import (
    TERMS,
    Modulus,
    Pointer,
    Vector,
    accumulate,
    advance,
    empty,
    lane,
    lane_sum,
    line,
    load,
    modulus,
    pointer,
    power,
    product,
    reduce,
    rint,
    settle,
    splat,
    store,
    times,
)
from dsflint.series.evaluators.many_primes.program import (
    BASE,
    DEGREE,
    END_PART,
    FIRST_PART,
    HALF,
    HEAD,
    HEAD_LENGTH,
    LEFT,
    LENGTH,
    OFFSET,
    PLACE,
    RADIX,
    RIGHT,
    RING,
    ROOTS,
    SCRATCH,
    SIZE,
    SOURCE,
    SPECTRA,
    STEPS,
    TOGETHER,
    WEIGHT,
    Program,
    Table,
    stride,
)
from dsflint.series.evaluators.many_primes.transform import backward, fill_roots, forward, inverse_of

# The entries of `signal`, which the caller may read and write during a run.
STOP, STEP = range(2)


# `notes` holds a list for each block that is being summed, then a count for each entry of `spectra`.
# A list is its length, the place of a block to square or −1, and pairs of places to multiply.
_COUNT, _SQUARE, _PAIRS = range(3)
_LIST = _PAIRS + 2 * TERMS
_LATEST = TOGETHER * _LIST


def notes_size(program: Program) -> int:
    return _LATEST + program.spectra.size


@inner
def interpret(
    program: Program, work: Pointer, notes: Table, primes: Vector, fold: Pointer, signal: Table
) -> None:
    """Fill the rows in `work`, modulo `primes`.

    If fold[0] is not zero, every lane holds the rows modulo that one number instead, and the primes
    serve only for products. With M their product, fold[1:4] are (M/p)⁻¹ mod p, then M/p and M modulo it.
    """
    rows, parts = program.rows, program.parts
    m = modulus(primes)
    folding = lane(load(fold, 0), 0) != 0.0
    ring = modulus(load(fold, 0)) if folding else m
    fill_roots(advance(work, program.layout[ROOTS]), program.layout[HALF], m)
    _start(program, work, ring)
    for i in range(len(notes)):
        notes[i] = 0
    for left in range(program.layout[STEPS], 0, -1):
        if left % 1024 == 0:
            signal[STEP] = program.layout[STEPS] - left
            if signal[STOP]:
                return
        for r in range(len(rows)):
            row = line(rows, r)
            i = row[LENGTH] - left
            if i < row[HEAD_LENGTH]:
                continue
            out = advance(work, row[PLACE])
            if row[LEFT] >= 0:
                if i % BASE == 0:
                    for level in range(len(program.levels)):
                        size = program.levels[level, SIZE]
                        if i & (size - 1) or i < 2 * size:
                            break
                        _add_block(program, work, notes, r, level, i, m)
                f, g = line(rows, row[LEFT])[PLACE], line(rows, row[RIGHT])[PLACE]
                value = reduce(load(out, i) + _near_ends(work, f, g, i, m), m)
                if folding:
                    c = product(value, load(fold, 1), m)
                    wraps = rint(lane_sum(c * m[1]))
                    value = reduce(lane_sum(times(c, load(fold, 2), ring)) - wraps * load(fold, 3), ring)
                store(out, i, value)
            elif row[FIRST_PART] < row[END_PART]:
                value = splat(0.0)
                for k in range(row[FIRST_PART], row[END_PART]):
                    part = line(parts, k)
                    j = i + part[OFFSET]
                    if j >= 0:
                        term = load(work, line(rows, part[SOURCE])[PLACE] + j)
                        if part[DEGREE] >= 0:
                            weights = advance(work, part[WEIGHT])
                            weight = load(weights, part[DEGREE])
                            for d in range(part[DEGREE] - 1, -1, -1):
                                weight = times(weight, splat(float(j)), ring) + load(weights, d)
                            term = times(weight, term, ring)
                        value = value + term
                    if k & 15 == 15:
                        value = reduce(value, ring)
                if len(program.scales) and program.scales[r] >= 0:
                    value = times(value, load(work, program.scales[r] + i), ring)
                store(out, i, reduce(value, ring))


@inner
def _start(program: Program, work: Pointer, m: Modulus) -> None:
    """Reduce the constants, and set each row to its head followed by zeros."""
    powers = advance(work, program.layout[SCRATCH])
    radix = splat(1.0)
    for k in range(TERMS):
        store(powers, k, radix)
        radix = product(splat(2.0**32), radix, m)
    for c in range(len(program.signs)):
        value, start, end = splat(0.0), program.ends[c], program.ends[c + 1]
        for first in range(start + (end - start - 1) // TERMS * TERMS, start - 1, -TERMS):
            total = empty()
            for k in range(min(TERMS, end - first)):
                total = accumulate(total, splat(float(program.limbs[first + k])), load(powers, k))
            value = reduce(times(value, radix, m) + settle(total, m), m)
        store(work, c, value * splat(float(program.signs[c])))
    _divide(program.fractions, work, advance(work, len(program.signs) - len(program.fractions)), m)
    rows = program.rows
    for r in range(len(rows)):
        for i in range(rows[r, HEAD_LENGTH]):
            store(work, rows[r, PLACE] + i, load(work, rows[r, HEAD] + i))
        if rows[r, FIRST_PART] == rows[r, END_PART]:
            for i in range(rows[r, HEAD_LENGTH], rows[r, LENGTH]):
                store(work, rows[r, PLACE] + i, splat(0.0))


@inner
def _divide(places: Table, work: Pointer, denominators: Pointer, m: Modulus) -> None:
    """Divide the number at each place by its denominator, with one inversion for all (Montgomery)."""
    running = splat(1.0)
    for k in range(len(places)):
        store(work, places[k], times(running, load(work, places[k]), m))
        running = times(running, load(denominators, k), m)
    running = power(reduce(running, m), m[0] - splat(2.0), m)
    for k in range(len(places) - 1, -1, -1):
        store(work, places[k], product(load(work, places[k]), running, m))
        running = product(running, load(denominators, k), m)


@inline
def _near_ends(work: Pointer, f: int, g: int, i: int, m: Modulus) -> Vector:
    """Σ f[j]·g[i−j] over the pairs with an index below BASE. The newest terms come last."""
    one, two = empty(), empty()
    if i < 2 * BASE:
        for j in range(i + 1):
            one = accumulate(one, load(work, f + j), load(work, g + i - j))
        return settle(one, m)
    if f == g:
        for j in range(BASE - 1, 0, -2):
            one = accumulate(one, load(work, f + j), load(work, f + i - j))
            two = accumulate(two, load(work, f + j - 1), load(work, f + i - j + 1))
    else:
        for j in range(BASE - 1, -1, -1):
            one = accumulate(one, load(work, f + j), load(work, g + i - j))
            two = accumulate(two, load(work, g + j), load(work, f + i - j))
    both = one[0] + (two[0] - empty()[0]), one[1] + two[1]
    return settle((both[0] + (both[0] - empty()[0]), both[1] + both[1]) if f == g else both, m)


@inline
def _spectrum(program: Program, row: int, level: int, block: int) -> int:
    """Where the transform of a block is kept: the first blocks for good, later ones in a ring."""
    size, radix, ring = program.levels[level, SIZE], program.levels[level, RADIX], program.levels[level, RING]
    slot = block if block < radix else radix + block % ring
    return int(program.spectra[program.rows[row, SPECTRA], level] + slot * stride(size))


@inner
def _add_block(program: Program, work: Pointer, notes: Table, r: int, level: int, i: int, m: Modulus) -> None:
    """Add ahead, to the product in row r, what has become known at its term i.

    A level with blocks of `size` terms owns the pairs whose smaller index lies between `size` and
    `size·radix`. At the start of block n it sums f_p·g_q over those blocks with p + q = n. Reading them
    costs more than multiplying them, so it also begins the sums of the next few blocks.
    """
    rows = program.rows
    size, radix, together = program.levels[level, SIZE], program.levels[level, RADIX], program.together[level]
    n, f, g = i // size, rows[r, LEFT], rows[r, RIGHT]
    roots, scratch = advance(work, program.layout[ROOTS]), advance(work, program.layout[SCRATCH])
    for row in f, g:
        latest = _LATEST + rows[row, SPECTRA] * len(program.levels) + level
        if notes[latest] < n - 1:
            notes[latest] = n - 1
            terms = advance(work, rows[row, PLACE] + i - size)
            forward(advance(work, _spectrum(program, row, level, n - 1)), terms, size, roots, m)
    begun = n % together if n >= together else 0  # how many blocks ago this sum was begun
    sums = 1 if n % together else min(together, (rows[r, LENGTH] - 1) // size - n + 1)
    for k in range(sums):
        pairs = notes[k * _LIST :]
        pairs[_COUNT], pairs[_SQUARE] = 0, -1
        for p in range(k + 1, min(begun + 1 if begun else radix, radix, (n + k) // 2 + 1)):
            q = n + k - p
            if p == q and f == g:
                pairs[_SQUARE] = _spectrum(program, f, level, p)
                break
            for first, second in (f, g), (g, f):
                pairs[_PAIRS + 2 * pairs[_COUNT]] = _spectrum(program, first, level, p)
                pairs[_PAIRS + 2 * pairs[_COUNT] + 1] = _spectrum(program, second, level, q)
                pairs[_COUNT] += 1
                if f == g or p == q:
                    break
    ahead, half = advance(work, program.ahead[r, level]), inverse_of(2, m)
    for t in range(0, 2 * size, 2):
        at = advance(work, t)
        for k in range(sums):
            listed, one, two = pointer(notes[k * _LIST :]), empty(), empty()
            for pair in range(listed[_COUNT]):
                left, right = (
                    advance(at, listed[_PAIRS + 2 * pair]),
                    advance(at, listed[_PAIRS + 2 * pair + 1]),
                )
                one = accumulate(one, load(left, 0), load(right, 0))
                two = accumulate(two, load(left, 1), load(right, 1))
            u, v = settle(one, m), settle(two, m)
            if listed[_SQUARE] >= 0:  # the sum for a square is doubled below
                x, y = load(at, listed[_SQUARE]), load(at, listed[_SQUARE] + 1)
                u, v = u + times(times(x, x, m), half, m), v + times(times(y, y, m), half, m)
            if begun:
                earlier = advance(ahead, (begun - 1) * 2 * size + t)
                u, v = u + load(earlier, 0), v + load(earlier, 1)
            target = advance(ahead, (k - 1) * 2 * size + t) if k else advance(scratch, t)
            store(target, 0, reduce(u, m))
            store(target, 1, reduce(v, m))
    backward(scratch, 2 * size, advance(roots, program.layout[HALF]), m)
    scale, out = inverse_of(size if f == g else 2 * size, m), advance(work, rows[r, PLACE] + i)
    for t in range(min(2 * size - 1, rows[r, LENGTH] - i)):
        store(out, t, load(out, t) + times(load(scratch, t), scale, m))
