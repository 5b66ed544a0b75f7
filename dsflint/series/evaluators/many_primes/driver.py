"""Hand the tasks of a run modulo many primes to an executor, and collect the terms."""

import concurrent.futures as futures
import contextlib
import io
import itertools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
from flint import fmpq, fmpz

from dsflint.errors import InputError
from dsflint.numbers.exact import Exact, simplest
from dsflint.series.evaluators.many_primes import bound, reconstruct, residues
from dsflint.series.evaluators.many_primes.background import PATIENCE, in_background, own_threads
from dsflint.series.evaluators.many_primes.compiler.vector import LANES
from dsflint.series.evaluators.many_primes.denominators import Denominators
from dsflint.series.evaluators.many_primes.interpreter import STEP, STOP
from dsflint.series.evaluators.many_primes.plan import Plan, Tier
from dsflint.series.evaluators.many_primes.program import PLACE, Program, Table, assemble
from dsflint.series.evaluators.many_primes.residues import Share
from dsflint.series.evaluators.many_primes.transform import first_primes
from dsflint.series.evaluators.on_flint import Report
from dsflint.series.evaluators.tape import Row, Tape
from dsflint.series.long_runs.checkpoint import Checkpoint
from dsflint.series.long_runs.machine import cores
from dsflint.series.long_runs.options import Options

__all__ = ["Plan", "modulo", "run", "warm_up"]

_T = TypeVar("_T")
#: Called with a row, the index of a term, and the terms from there on.
Deliver: TypeAlias = Callable[[int, int, list[Exact]], None]
#: A job with this many primes and steps first computes PILOT terms, to measure the cancellation.
LARGE = 1000, 2048
PILOT = 384
#: We count on this part of that gain, less this many bits.
TRUST, SPARE_BITS = 0.92, 32


class _Outgrown(Exception):
    """A term is larger than its plan assumed."""


def run(
    plan: Plan,
    known: Mapping[int, int],
    deliver: Deliver,
    options: Options,
    checkpoint: Checkpoint | None,
    report: Report,
) -> None:
    """Deliver, in order, all beyond the `known` terms of each output."""
    # A guess must be checked on every term, and a resumed run does not see them all.
    tighter = None if checkpoint or max(known.values()) > PILOT else _tightened(plan, report)
    if tighter:
        with contextlib.suppress(_Outgrown):
            return _run(tighter, dict.fromkeys(known, 0), deliver, options, None, report)
    return _run(plan, known, deliver, options, checkpoint, report)


def _tightened(plan: Plan, report: Report) -> Plan | None:
    """A plan with fewer primes, if the bound, which ignores signs, draws away from the first terms."""
    tape, (row, loose) = plan.tape, next(iter(plan.bits.items()))
    if len(plan.primes) < LARGE[0] or len(loose) < LARGE[1] or len(plan.bits) > 1 or not tape.integral:
        return None
    lengths = [max(0, x.length - len(loose) + PILOT) for x in tape.rows]
    short = Tape(
        tuple(replace(x, length=n, head=x.head[:n]) for x, n in zip(tape.rows, lengths, strict=True))
    )
    terms: list[Exact] = []
    pilot = Plan(short, [row], lambda _: None)
    _run(
        pilot,
        {row: 0},
        lambda _, __, new: terms.extend(new),
        Options("fast", 1, None, None, None),
        None,
        lambda _: report(0),
    )
    slack = loose[:PILOT] - [c.numerator.bit_length() for c in terms]
    # The least over a stretch, as terms may vanish or oscillate.
    early, late = (int(slack[end - PILOT // 8 : end].min()) for end in (PILOT // 2, PILOT))
    slope = min((late - early) / (PILOT // 2), late / PILOT)
    gain = (TRUST * slope * np.arange(len(loose)) - SPARE_BITS).clip(0).astype(np.int64)
    gain[: max(PILOT, len(tape.rows[row].head))] = 0
    return Plan(tape, [row], report, (loose + 1 - gain).clip(0)) if gain[-1] > loose[-1] / 100 else None


def _run(
    plan: Plan,
    known: Mapping[int, int],
    deliver: Deliver,
    options: Options,
    checkpoint: Checkpoint | None,
    report: Report,
) -> None:
    tiers = [
        tier for tier in plan.tiers if any(end > known[plan.outputs[row][0]] for row, _, end in tier.spans)
    ]
    groups = [range(i, min(i + plan.group, len(plan.primes))) for i in range(0, len(plan.primes), plan.group)]
    shares: dict[Tier, dict[int, Share]] = {tier: {} for tier in tiers}
    finished: dict[Tier, object] = {}
    running: dict[futures.Future[Any], Tier | range] = {}
    signal, width = np.zeros(2, np.int64), residues.digits_for(plan.group)
    prefix = f"shares-{plan.digest()}-" if checkpoint else ""
    commons = {
        row: enumerate(itertools.accumulate(map(fmpz, ratios), operator.mul))
        for row, (_, ratios) in plan.outputs.items()
        if ratios
    }

    def hand_over(row: int, start: int, whole: list[fmpz]) -> None:
        if plan.assumed is not None and any(
            map(operator.gt, map(fmpz.bit_length, whole), plan.assumed[start:])
        ):
            raise _Outgrown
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

    def start(what: Tier | range, function: Callable[..., object], *arguments: object) -> None:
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
    own = contextlib.ExitStack()
    if executor is None:
        workers = options.threads
        executor = own.enter_context(own_threads(workers, signal))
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
        own.close()


def modulo(tape: Tape, p: int, rows: Sequence[int], report: Report) -> list[list[int]]:
    """Some rows of a tape of residues modulo a prime below 2⁴⁸."""
    program, wanted = assemble(tape), [(row, tape.rows[row].length) for row in rows]
    return in_background(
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
