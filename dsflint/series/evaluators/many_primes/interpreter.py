"""The compiled interpreter: one run gives every row of a program modulo eight primes."""

from dsflint.series.evaluators.many_primes.native import inner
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
    WEIGHT,
    Program,
    Table,
    stride,
)
from dsflint.series.evaluators.many_primes.transform import backward, fill_roots, forward, inverse_of
from dsflint.series.evaluators.many_primes.vector import (
    TERMS,
    Modulus,
    Pointer,
    Vector,
    accumulate,
    advance,
    empty,
    lane,
    lane_sum,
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

# The entries of `signal`, which the caller may read and write during a run.
STOP, STEP = range(2)


def notes_size(program: Program) -> int:
    """The length of `notes`: a list of pairs of places, then a count for each entry of `spectra`."""
    return 2 * TERMS + program.spectra.size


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
            i = rows[r, LENGTH] - left
            if i < rows[r, HEAD_LENGTH]:
                continue
            out = advance(work, rows[r, PLACE])
            if rows[r, LEFT] >= 0:
                if i % BASE == 0:
                    for level in range(len(program.levels)):
                        _add_block(program, work, notes, r, level, i, m)
                f, g = rows[rows[r, LEFT], PLACE], rows[rows[r, RIGHT], PLACE]
                value = reduce(load(out, i) + _near_ends(work, f, g, i, m), m)
                if folding:
                    c = product(value, load(fold, 1), m)
                    wraps = rint(lane_sum(c * m[1]))
                    value = reduce(lane_sum(times(c, load(fold, 2), ring)) - wraps * load(fold, 3), ring)
                store(out, i, value)
            elif rows[r, FIRST_PART] < rows[r, END_PART]:
                value = splat(0.0)
                for part in range(rows[r, FIRST_PART], rows[r, END_PART]):
                    j = i + parts[part, OFFSET]
                    if j >= 0:
                        term = load(work, rows[parts[part, SOURCE], PLACE] + j)
                        if parts[part, DEGREE] >= 0:
                            weights = advance(work, parts[part, WEIGHT])
                            weight = load(weights, parts[part, DEGREE])
                            for k in range(parts[part, DEGREE] - 1, -1, -1):
                                weight = times(weight, splat(float(j)), ring) + load(weights, k)
                            term = times(weight, term, ring)
                        value = value + term
                    if part % 16 == 15:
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


@inner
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


@inner
def _spectrum(program: Program, row: int, level: int, block: int) -> int:
    """Where the transform of a block is kept: the first blocks for good, later ones in a ring."""
    size, radix, ring = program.levels[level, SIZE], program.levels[level, RADIX], program.levels[level, RING]
    slot = block if block < radix else radix + block % ring
    return int(program.spectra[program.rows[row, SPECTRA], level] + slot * stride(size))


@inner
def _add_block(program: Program, work: Pointer, notes: Table, r: int, level: int, i: int, m: Modulus) -> None:
    """Add ahead, to the product in row r, what has become known at its term i.

    A level with blocks of `size` terms owns the pairs whose smaller index lies between `size` and
    `size·radix`. At the start of block n it sums f_p·g_q over those blocks with p + q = n.
    """
    rows = program.rows
    size, radix = program.levels[level, SIZE], program.levels[level, RADIX]
    if i & (size - 1) or i < 2 * size:
        return
    n, f, g = i // size, rows[r, LEFT], rows[r, RIGHT]
    roots, scratch = advance(work, program.layout[ROOTS]), advance(work, program.layout[SCRATCH])
    for row in f, g:
        latest = 2 * TERMS + rows[row, SPECTRA] * len(program.levels) + level
        if notes[latest] < n - 1:
            notes[latest] = n - 1
            terms = advance(work, rows[row, PLACE] + i - size)
            forward(advance(work, _spectrum(program, row, level, n - 1)), terms, size, roots, m)
    count = 0
    for p in range(1, min(radix, (n + 1) // 2)):
        for first, second in (f, g), (g, f):
            notes[count] = _spectrum(program, first, level, p)
            notes[count + 1] = _spectrum(program, second, level, n - p)
            count += 2
            if f == g:
                break
    middle = n % 2 == 0 and n // 2 < radix
    x, y = _spectrum(program, f, level, n // 2), _spectrum(program, g, level, n // 2)
    copies = splat(2.0 if f == g else 1.0)
    pairs = pointer(notes)
    for t in range(0, 2 * size, 2):
        one, two, at = empty(), empty(), advance(work, t)
        for k in range(count // 2):
            left, right = advance(at, pairs[2 * k]), advance(at, pairs[2 * k + 1])
            one = accumulate(one, load(left, 0), load(right, 0))
            two = accumulate(two, load(left, 1), load(right, 1))
        u, v = reduce(settle(one, m), m) * copies, reduce(settle(two, m), m) * copies
        if middle:
            u, v = u + times(load(at, x), load(at, y), m), v + times(load(at, x + 1), load(at, y + 1), m)
        store(scratch, t, u)
        store(scratch, t + 1, v)
    backward(scratch, 2 * size, advance(roots, program.layout[HALF]), m)
    scale, out = inverse_of(2 * size, m), advance(work, rows[r, PLACE] + i)
    for t in range(min(2 * size - 1, rows[r, LENGTH] - i)):
        store(out, t, load(out, t) + times(load(scratch, t), scale, m))
