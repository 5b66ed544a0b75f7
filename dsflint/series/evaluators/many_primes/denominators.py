"""A proved multiple of each term's denominator: the tape, run on the exponents of one prime at a time.

For a prime q, let d[i] bound the power of q in the denominators of a row's terms up to i. Then

    a sum        d[i] = max over its parts of d_x[j] − v(weight(j)), plus v(divisor(i))
    a product    d[i] = max of d_f[j] + d_g[i − j], where only the j at which d_f or d_g rises matter.

This finds n! for exp, (n!)² for a Bessel function and ∏ q^⌊n/(q−1)⌋ for the Bernoulli numbers. A factor
too large to split serves as a prime, which keeps the result a multiple.
"""

import functools
from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq_poly, fmpz, fmpz_poly

from dsflint.numbers.exact import Exact
from dsflint.series.evaluators.many_primes.compiler.native import entry
from dsflint.series.evaluators.many_primes.interpreter import STOP
from dsflint.series.evaluators.many_primes.program import Table
from dsflint.series.evaluators.tape import Tape

#: A number of more than one word is divided by this many primes, and the rest of it is left whole.
TRIAL = 3000
# The columns of `rows`, and of `parts`. A polynomial has its content's exponent at CONTENT in `gains`.
_PLACE, _LENGTH, _HEAD_LENGTH, _FIRST_PART, _END_PART, _LEFT, _RIGHT, _CONTENT = range(8)
_SOURCE, _OFFSET, _VALUES, _FACTOR = range(4)


class Denominators:
    """The factors of all that a tape divides by, and of the weights that may cancel them."""

    def __init__(self, tape: Tape) -> None:
        self.steps = tape.steps
        #: For each prime, pairs of a place in `gains` and what it adds to the exponent there.
        self._gains: dict[int, list[int]] = {}
        self._factors = functools.cache(_factors)
        self._size = 0
        #: The primes in the denominators.
        self.primes: set[int] = set()
        tables: dict[str, int] = {}
        rows: list[tuple[int, ...]] = []
        parts: list[tuple[int, ...]] = []
        for row in tape.rows:
            place, first = self._reserve(row.length), len(parts)
            for i, ratio in enumerate(_lcm_ratios(row.head)):
                self._add(place + i, ratio, 1)
            content, divisor = self._split(row.divisor or (fmpz(1),), 1)
            self._tabulate(divisor, place, range(len(row.head), row.length), 1)
            for x, offset, weight in row.parts:
                factor, rest = self._split(weight, -1)
                if (key := str(rest)) not in tables:
                    tables[key] = self._reserve(tape.steps)
                    self._tabulate(rest, tables[key], range(tape.steps), -1)
                parts.append((x, offset, tables[key], factor))
            left, right = row.factors or (-1, -1)
            rows.append((place, row.length, len(row.head), first, len(parts), left, right, content))
        self._rows, self._parts = np.array(rows, np.int64), np.array(parts, np.int64).reshape(-1, 4)

    def _reserve(self, count: int) -> int:
        self._size += count
        return self._size - count

    def _add(self, place: int, number: int, times: int) -> None:
        for q, exponent in self._factors(number):
            self._gains.setdefault(q, []).extend((place, times * exponent))
            if times > 0:
                self.primes.add(q)

    def _split(self, polynomial: Sequence[Exact], sign: int) -> tuple[int, fmpz_poly]:
        """The place of the exponents in a polynomial's content, and the rest of the polynomial."""
        whole, place = fmpq_poly(list(polynomial)), self._reserve(1)
        content = whole.numer().content()
        self._add(place, int(content), sign)
        self._add(place, int(whole.denom()), -sign)
        return place, whole.numer() // content

    def _tabulate(self, polynomial: fmpz_poly, place: int, indices: range, sign: int) -> None:
        for factor, times in polynomial.factor()[1]:
            if sign > 0 or factor.degree() == 1:  # to overlook a factor of a weight is safe
                for i in indices:
                    self._add(place + i, abs(int(factor(i))), sign * times)

    def ratios(self, outputs: Sequence[int], signal: Table) -> dict[int, list[int]]:
        """For each row, numbers r such that r[0]·r[1]⋯r[i] times term i is whole."""
        found = {row: [1] * self._rows[row, _LENGTH] for row in outputs}
        gains, powers, rises = np.zeros((3, self._size), np.int64)
        counts = np.zeros(len(self._rows), np.int64)
        for q in self.primes:
            own = np.array(self._gains[q], np.int64)
            _run(self._rows, self._parts, self.steps, own, gains, powers, rises, counts, signal)
            if signal[STOP]:
                break
            for row, ratios in found.items():
                place, before = self._rows[row, _PLACE], 0
                indices = rises[place : place + counts[row]]
                for i, power in zip(indices.tolist(), powers[place + indices].tolist(), strict=True):
                    ratios[i] *= q ** (power - before)
                    before = power
        return found


def _factors(number: int) -> list[tuple[int, int]]:
    if number < 2:
        return []
    found = fmpz(number).factor(trial_limit=TRIAL) if number >> 62 else fmpz(number).factor()
    return [(int(q), int(exponent)) for q, exponent in found]


def _lcm_ratios(terms: Sequence[Exact]) -> Iterator[int]:
    """What each term adds to the common denominator of those before it."""
    common = fmpz(1)
    for c in terms:
        ratio = c.denominator // common.gcd(c.denominator)
        common *= ratio
        yield int(ratio)


@entry
def _run(
    rows: Table,
    parts: Table,
    steps: int,
    own: Table,
    gains: Table,
    powers: Table,
    rises: Table,
    counts: Table,
    signal: Table,
) -> None:
    """Fill `powers` with d. Row r rises at counts[r] indices, with 0 among them, listed in `rises`."""
    for k in range(0, len(own), 2):
        gains[own[k]] += own[k + 1]
    for k in range(len(powers)):
        powers[k] = 0
    for r in range(len(rows)):
        place, power, counts[r] = rows[r, _PLACE], 0, 0
        for i in range(rows[r, _HEAD_LENGTH]):
            power += gains[place + i]
            powers[place + i] = power
            if i == 0 or gains[place + i]:
                rises[place + counts[r]] = i
                counts[r] += 1
    for left in range(steps, 0, -1):
        if signal[STOP]:
            return
        for r in range(len(rows)):
            place, i = rows[r, _PLACE], rows[r, _LENGTH] - left
            if i < rows[r, _HEAD_LENGTH]:
                continue
            if rows[r, _LEFT] >= 0:
                for x, y in (rows[r, _LEFT], rows[r, _RIGHT]), (rows[r, _RIGHT], rows[r, _LEFT]):
                    f, g = rows[x, _PLACE], rows[y, _PLACE]
                    if i == 0 or powers[f + i] > powers[f + i - 1]:
                        for k in range(counts[y]):
                            j = rises[g + k]
                            if j > i or j >= left:
                                break
                            powers[place + i + j] = max(powers[place + i + j], powers[f + i] + powers[g + j])
            power, divided = powers[place + i], gains[place + i] + gains[rows[r, _CONTENT]]
            for part in range(rows[r, _FIRST_PART], rows[r, _END_PART]):
                j = i + parts[part, _OFFSET]
                if j >= 0:
                    weight = gains[parts[part, _VALUES] + j] + gains[parts[part, _FACTOR]]
                    power = max(power, powers[rows[parts[part, _SOURCE], _PLACE] + j] + weight + divided)
            if i == 0 or power > powers[place + i - 1]:
                rises[place + counts[r]] = i
                counts[r] += 1
            else:
                power = powers[place + i - 1]
            powers[place + i] = power
    for k in range(0, len(own), 2):
        gains[own[k]] = 0
