"""Plan the tasks of a run modulo many primes, hand them to an executor, and collect the integers."""

import concurrent.futures as futures
import contextlib
import hashlib
import io
import itertools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from flint import fmpq, fmpz

from dsflint.errors import InputError
from dsflint.numbers.exact import Exact, simplest
from dsflint.series.evaluators.many_primes import bound, reconstruct, residues
from dsflint.series.evaluators.many_primes.denominators import Denominators
from dsflint.series.evaluators.many_primes.interpreter import STEP, STOP
from dsflint.series.evaluators.many_primes.program import PLACE, SLOTS, Program, Table, assemble
from dsflint.series.evaluators.many_primes.residues import Share
from dsflint.series.evaluators.many_primes.transform import MOST_PRIMES, first_primes
from dsflint.series.evaluators.many_primes.vector import LANES
from dsflint.series.evaluators.on_flint import Report
from dsflint.series.evaluators.tape import Row, Tape
from dsflint.series.long_runs.checkpoint import Checkpoint
from dsflint.series.long_runs.machine import cores
from dsflint.series.long_runs.options import Options

_T = TypeVar("_T")
#: Seconds between looks at the progress bar.
PATIENCE = 0.2


@dataclass(frozen=True)
class Tier:
    """Terms that are reconstructed from the same first so many primes."""

    primes: int
    #: (row, first term, end).
    spans: tuple[tuple[int, int, int], ...]


class Plan:
    """How to get the `outputs` rows of a tape. Fractions are found as whole multiples of themselves."""

    def __init__(self, tape: Tape, outputs: Sequence[int], report: Report) -> None:
        ratios: dict[int, list[int]] = {}
        divisors: set[int] = set()
        if not tape.integral:
            found = Denominators(tape)
            divisors = found.primes
            ratios = _in_background(lambda signal: found.ratios(outputs, signal), lambda _: report(0))
        #: For each row of the program that is reconstructed: the tape's row, and its `Denominators.ratios`.
        self.outputs = {
            len(tape.rows) + 2 * k + 1 if ratios else row: (row, ratios.get(row))
            for k, row in enumerate(outputs)
        }
        self.program = program = assemble(tape, ratios)
        bits = _in_background(lambda signal: bound.bit_bounds(program, signal), lambda _: report(0))
        sizes = {
            # M must exceed 4|x|, so that rounding Σ c_p/p is safe.
            row: np.maximum.accumulate(bits[program.rows[row, PLACE] :][: tape.rows[source].length]) + 2
            for row, (source, _) in self.outputs.items()
        }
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
        self._task_bytes = 8 * LANES * int(program.layout[SLOTS]) + 20 * self.group * sum(
            map(len, sizes.values())
        )

    def bytes(self, options: Options) -> int:
        """The memory that a run takes in this process."""
        return self._bytes + self._task_bytes * min(options.threads, -(-len(self.primes) // self.group))

    def places(self, tier: Tier) -> Table:
        rows = self.program.rows
        return np.concatenate([rows[row, PLACE] + np.arange(start, end) for row, start, end in tier.spans])

    def digest(self) -> str:
        arrays = b"".join(array.tobytes() for array in self.program)
        return hashlib.sha256(arrays + repr((self.group, self.tiers)).encode()).hexdigest()[:16]


def run(
    plan: Plan,
    known: Mapping[int, int],
    deliver: Callable[[int, int, list[Exact]], None],
    options: Options,
    checkpoint: Checkpoint | None,
    report: Report,
) -> None:
    """Call deliver(row, first term, terms), in order, for all beyond the `known` terms of each output."""
    tiers = [
        tier for tier in plan.tiers if any(end > known[plan.outputs[row][0]] for row, _, end in tier.spans)
    ]
    groups = [range(i, min(i + plan.group, len(plan.primes))) for i in range(0, len(plan.primes), plan.group)]
    shares: dict[Tier, dict[int, Share]] = {tier: {} for tier in tiers}
    finished: dict[Tier, Any] = {}
    running: dict[futures.Future[Any], Tier | range] = {}
    signal, width = np.zeros(2, np.int64), residues.digits_for(plan.group)
    prefix = f"shares-{plan.digest()}-" if checkpoint else ""
    commons = {
        row: enumerate(itertools.accumulate(map(fmpz, ratios), operator.mul))
        for row, (_, ratios) in plan.outputs.items()
        if ratios
    }

    def hand_over(row: int, start: int, whole: list[fmpz]) -> None:
        terms: list[Exact] = list(whole)
        if row in commons:
            denominators = (common for i, common in commons[row] if i >= start)
            terms = [simplest(fmpq(c, common)) for c, common in zip(whole, denominators, strict=False)]
        deliver(plan.outputs[row][0], start, terms)

    total, done = len(groups) + len(tiers) / 3, 0.0

    def served(group: range) -> list[Tier]:
        return [tier for tier in shares if tier.primes > group.start]

    def keep(group: range, results: Sequence[Share]) -> None:
        for tier, share in zip(served(group), results, strict=True):
            shares[tier][group.start] = share

    def start(what: Tier | range, function: Callable[..., Any], *arguments: Any) -> None:
        try:
            running[executor.submit(_task, function, [*arguments, signal])] = what
        except Exception as error:  # each kind of executor has its own way to say that it was closed
            raise futures.BrokenExecutor(error) from error

    with _executor(options, signal, running) as (executor, window):
        while tiers:
            # Reconstruction goes first, as it frees residues.
            for tier in [tier for tier, have in shares.items() if len(have) * plan.group >= tier.primes]:
                parts = [share for _, share in sorted(shares.pop(tier).items())]
                start(tier, reconstruct.integers, plan.primes[: tier.primes], plan.group, parts)
                del parts
            while groups and len(running) < window:
                group = groups.pop(0)
                saved = checkpoint and _unpack(checkpoint.read(f"{prefix}{group.start}"), len(served(group)))
                if saved:
                    keep(group, saved)
                    done += 1
                    break
                wanted = [(tier.primes, plan.places(tier)) for tier in served(group)]
                start(group, residues.shares, plan.program, plan.primes, group, width, wanted)
            while tiers and tiers[0] in finished:
                _deliver(tiers[0], finished.pop(tiers.pop(0)), hand_over)
            busy = len(running) >= window or not groups
            for future in futures.wait(running, PATIENCE * busy, futures.FIRST_COMPLETED).done:
                what = running.pop(future)
                if isinstance(what, Tier):
                    finished[what] = future.result()
                    done += 1 / 3
                else:
                    keep(what, future.result())
                    done += 1
                    if checkpoint:
                        checkpoint.write(f"{prefix}{what.start}", _pack(future.result()))
            report(done / total)
    if checkpoint:
        checkpoint.save(now=True)
        checkpoint.discard(prefix)


def _deliver(tier: Tier, digits: Any, deliver: Callable[[int, int, list[fmpz]], None]) -> None:
    lines = iter(digits.astype("<u2", copy=False))
    for row, start, end in tier.spans:
        deliver(
            row,
            start,
            [fmpz(int.from_bytes(next(lines).data, "little", signed=True)) for _ in range(start, end)],
        )


def _task(function: Callable[..., _T], arguments: Sequence[Any]) -> _T:
    """Call a task. Arrays that came over a network may be read-only, or not aligned."""

    def writable(x: Any) -> Any:
        if isinstance(x, Program):
            return Program(*map(writable, x))
        return np.require(x, requirements=["C", "W", "A"]) if isinstance(x, np.ndarray) else x

    return function(*map(writable, arguments))


def _pack(shares: Sequence[Share]) -> bytes:
    """The shares as .npy arrays, last tier first, so that tiers finished since can be left unread."""
    stream = io.BytesIO()
    for share in reversed(shares):
        for array in share:
            np.save(stream, array, allow_pickle=False)
    return stream.getvalue()


def _unpack(data: bytes | None, count: int) -> list[Share] | None:
    stream = io.BytesIO(data or b"")
    try:
        return [Share(np.load(stream), np.load(stream)) for _ in range(count)][::-1]
    except EOFError:
        return None


@contextlib.contextmanager
def _executor(
    options: Options, signal: Table, running: Mapping[futures.Future[Any], object]
) -> Iterator[tuple[futures.Executor, int]]:
    """An executor and how many tasks to keep in it. On the way out, nothing of ours is left running."""
    executor, workers = options.executor, options.workers
    own = None
    if executor is None:
        workers = options.threads
        executor = own = futures.ThreadPoolExecutor(workers, "dsflint")
        window = 2 * workers
    elif hasattr(executor, "get_executor"):  # a Dask client
        window = workers or 2 * max(1, sum(executor.nthreads().values()))
        executor = executor.get_executor(pure=False)
    else:
        window = workers or 2 * getattr(executor, "_max_workers", cores())
    try:
        yield executor, window
    except (futures.BrokenExecutor, futures.CancelledError) as error:
        kept = "in the checkpoint" if options.checkpoint else "by checkpoint=, which this run did not have"
        cause = str(error).strip().partition("\n")[0] or "its tasks were cancelled"
        raise InputError(
            f"the executor was closed or broke ({cause}). Finished work is kept {kept}"
        ) from error
    finally:
        signal[STOP] = 1
        for future in running:
            future.cancel()
        if own is not None:
            own.shutdown(cancel_futures=True)


def _in_background(task: Callable[[Table], _T], report: Callable[[Table], None]) -> _T:
    """Run a compiled task in a thread, so that this one can take Ctrl-C."""
    signal = np.zeros(2, np.int64)
    with futures.ThreadPoolExecutor(1, "dsflint") as executor:
        try:
            future = executor.submit(task, signal)
            while not futures.wait([future], PATIENCE).done:
                report(signal)
            return future.result()
        finally:
            signal[STOP] = 1


def modulo(tape: Tape, p: int, rows: Sequence[int], report: Report) -> list[list[int]]:
    """Some rows of a tape of residues modulo a prime below 2⁴⁸."""
    program, wanted = assemble(tape), [(row, tape.rows[row].length) for row in rows]
    return _in_background(
        lambda signal: residues.modulo(program, p, wanted, signal),
        lambda signal: report(signal[STEP] / tape.steps),
    )


def warm_up() -> None:
    """Load the compiled code, or compile it, in this thread, where Ctrl-C can stop that."""
    program, signal = assemble(Tape((Row(1, (fmpz(1),)),))), np.zeros(2, np.int64)
    primes = first_primes(LANES)
    bound.bit_bounds(program, signal)
    tiers = [(LANES, program.rows[:, PLACE])]
    shares = residues.shares(program, primes, range(LANES), residues.digits_for(LANES), tiers, signal)
    reconstruct.integers(primes, LANES, shares, signal)
    Denominators(Tape((Row(1, (fmpq(1, 2),)),))).ratios([0], signal)
