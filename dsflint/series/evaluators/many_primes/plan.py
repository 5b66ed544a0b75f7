"""How many primes each term needs, and how they are grouped into tasks."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsflint.errors import InputError
from dsflint.series.evaluators.many_primes import bound
from dsflint.series.evaluators.many_primes.background import in_background
from dsflint.series.evaluators.many_primes.compiler.vector import LANES
from dsflint.series.evaluators.many_primes.denominators import Denominators
from dsflint.series.evaluators.many_primes.program import PLACE, Program, Table, assemble
from dsflint.series.evaluators.many_primes.transform import MOST_PRIMES, first_primes
from dsflint.series.evaluators.on_flint import Report
from dsflint.series.evaluators.tape import Tape
from dsflint.series.long_runs.options import Options


@dataclass(frozen=True)
class Tier:
    """Terms that are reconstructed from the same leading part of the list of primes."""

    primes: int
    #: (row, first term, end).
    spans: tuple[tuple[int, int, int], ...]


class Plan:
    """How to get the `outputs` rows of a tape. Fractions are found as whole multiples of themselves.

    `assumed` is a guess at the bits in each term of the only output. A term is then proved once those
    before it have been found to obey the guess.
    """

    def __init__(
        self, tape: Tape, outputs: Sequence[int], report: Report, assumed: Table | None = None
    ) -> None:
        self.tape, self.assumed = tape, assumed
        ratios: dict[int, list[int]] = {}
        divisors: set[int] = set()
        if not tape.integral:
            found = Denominators(tape)
            divisors = found.primes
            ratios = in_background(lambda signal: found.ratios(outputs, signal), lambda _: report(0))
        #: For each row of the program that is reconstructed: the tape's row, and its `Denominators.ratios`.
        self.outputs = {
            len(tape.rows) + 2 * k + 1 if ratios else row: (row, ratios.get(row))
            for k, row in enumerate(outputs)
        }
        self.program = program = assemble(tape, ratios)
        guess = None if assumed is None else (outputs[0], assumed)
        bits = in_background(lambda signal: bound.bit_bounds(program, signal, guess), lambda _: report(0))
        self.bits = {
            row: bits[program.rows[row, PLACE] :][: tape.rows[source].length]
            for row, (source, _) in self.outputs.items()
        }
        # M must exceed 4|x|, so that rounding Σ c_p/p is safe.
        sizes = {row: np.maximum.accumulate(size) + 2 for row, size in self.bits.items()}
        most = max(int(size[-1]) for size in sizes.values())
        if most > 47 * MOST_PRIMES:
            raise InputError(f"terms of up to {most:,} bits are beyond the fast evaluator")
        primes = first_primes(-(-most // (47 * LANES)) * LANES)
        # Entry k is a lower bound on the bits in the product of the first k + 1 batches.
        room = np.cumsum(np.log2(primes) - 1e-6)[LANES - 1 :: LANES]
        self.primes = primes[: (int(np.searchsorted(room, most)) + 1) * LANES]
        count = len(self.primes)
        #: False if the tape divides by one of the primes.
        self.possible = all(q % int(p) for q in divisors if q >> 47 for p in self.primes)
        # A group's own work grows with its size, and the work to join groups with their number.
        self.group = 40 if count < 700 else 80 if count < 2200 else 168 if count < 9000 else 336
        self.tiers: list[Tier] = []
        ends = dict.fromkeys(sizes, 0)
        for used in (*range(self.group, count, self.group), count):
            starts = ends
            ends = {row: int(np.searchsorted(sizes[row], room[used // LANES - 1], "right")) for row in sizes}
            if ends != starts:
                self.tiers.append(Tier(used, tuple((row, starts[row], ends[row]) for row in sizes)))
        terms = sum(size[-1] * len(size) for size in sizes.values())
        self.seconds = (
            count / LANES * 1e-9 * (100 * sum(row.length for row in tape.rows) + 2 * len(program.limbs))
        )
        self._bytes = int(terms) // 8
        # A task holds a workspace, and each term's residues and digits.
        self._task_bytes = 8 * LANES * program.size + 20 * self.group * sum(map(len, sizes.values()))

    def bytes(self, options: Options) -> int:
        """The memory that a run takes in this process."""
        return self._bytes + self._task_bytes * min(options.threads, -(-len(self.primes) // self.group))

    def places(self, tier: Tier) -> Table:
        rows = self.program.rows
        return np.concatenate([rows[row, PLACE] + np.arange(start, end) for row, start, end in tier.spans])

    def digest(self) -> str:
        """The name of this plan's shares in a checkpoint. Released ones must keep theirs."""
        arrays = b"".join(
            np.asarray(array).tobytes() for array in self.program[: Program._fields.index("ahead")]
        )
        return hashlib.sha256(arrays + repr((self.group, self.tiers)).encode()).hexdigest()[:16]
