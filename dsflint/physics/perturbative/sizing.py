"""How large a general job will be, from short runs of the job itself; and the precision that it needs."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from dsflint.display.progress import refuse_if_slow
from dsflint.errors import InputError
from dsflint.numbers import kinds
from dsflint.numbers.rings import Element, Ring
from dsflint.numbers.symbols.symbolic import Symbolic, common_ring
from dsflint.physics.model.real_ring import Reals
from dsflint.series.long_runs import memory
from dsflint.support.settings import borrowed

#: Some lists of coefficients, through an order, in a ring.
Job: TypeAlias = Callable[[int, Ring], Sequence[Sequence[Element]]]

#: The short runs start at order _FIRST. They stop at _PART of the job's order, or when one takes _SECONDS.
_FIRST, _PART, _SECONDS = 8, 0.4, 0.15
#: A Python object for a ball, its entry in a matrix, and its key in a table.
_OVERHEAD = 200
#: A job in balls with fewer products times bits than this takes seconds, and needs no short runs.
_SMALL = 10**10
_MOST_ATTEMPTS = 5


@dataclass(frozen=True)
class Cost:
    """A job makes about n^products products, and holds about share·n^held numbers."""

    products: float
    held: int
    advice: str = "ask for fewer loops"
    limit: int | None = None
    share: float = 1


@dataclass(frozen=True)
class _Trial:
    order: int
    seconds: float
    bits: int
    symbols: int


def require_room(job: Job, n: int, ring: Ring, shape: Cost) -> None:
    """Refuse a job that would take over an hour, or not fit in memory."""
    if (
        isinstance(ring, Reals)
        and shape.limit is None
        and min(n, 10**9) ** shape.products * ring.bits < _SMALL
    ):
        return
    trials: list[_Trial] = []
    order = _FIRST
    while order <= _PART * n / (1 + isinstance(ring, Reals)) and (
        len(trials) < 2 or trials[-1].seconds < _SECONDS
    ):
        begun = time.process_time()
        last = [c for row in job(order, ring) for c in row[-max(3, len(row) // 4) :]]
        seconds = time.process_time() - begun
        bits = ring.bits if isinstance(ring, Reals) else max(c.height_bits() for c in last)
        symbols = len(common_ring([c for c in last if isinstance(c, Symbolic)])[0])
        trials.append(_Trial(order, max(seconds, 1e-4), max(64, bits), symbols))
        order += order // 2
    if len(trials) < 2:
        return
    early, late = trials[-2:]
    further, growth = math.log(n) - math.log(late.order), max(0.0, math.log(late.bits / early.bits))
    if late.symbols > early.symbols:  # ever more ζ values: monomials multiply like partitions, as exp(c√n)
        root = math.exp(min(100, math.log(n) / 2))
        growth *= (root - late.order**0.5) / (late.order**0.5 - early.order**0.5)
    else:
        growth *= further / math.log(late.order / early.order)
    size = math.log(late.bits / 8) + growth
    # Of the orders, only the last few have coefficients anywhere near the largest, if these grow so fast.
    held = shape.held - (late.symbols > early.symbols)
    space = held * math.log(n) + math.log(shape.share) + max(size, math.log(_OVERHEAD))
    what = f"{n:,} loops" if n < 10**9 else f"about 10^{math.log10(n):.0f} loops"
    seconds = math.log(late.seconds) + shape.products * further + growth
    refuse_if_slow(f"{what}, which need about {_bytes(space)},", seconds, shape.advice)
    memory.require(math.exp(space), shape.limit)


def _bytes(log_count: float) -> str:
    digits = log_count / math.log(10)
    return f"{10 ** (digits - 9):,.2g} GB" if digits < 11 else f"10^{digits:.0f} bytes"


def to_digits(job: Job, n: int, digits: int, shape: Cost) -> list[list[kinds.Coefficient]]:
    """The job in balls, at rising precision until each number has `digits` digits or seems to be 0."""
    goal = math.ceil((digits + 3) * math.log2(10))
    bits = goal + 16 + 3 * min(n, 10**9).bit_length()  # enough unless terms cancel
    for attempt in range(_MOST_ATTEMPTS):
        ring = Reals(bits, digits)
        with borrowed("prec", bits):
            require_room(job, n, ring, shape)
            rows = job(n, ring)
            short = [x for row in rows for x in row if x.rel_accuracy_bits() < goal]
            if not short or (attempt > 1 and all(x.contains(0) and x.rad() * 4**goal < 1 for x in short)):
                return [list(map(ring.coefficient, row)) for row in rows]
            # A ball that holds 0 tells only that it must shrink.
            bits += 16 + max(
                max(bits, _log2(x.rad()) + 2 * goal) if x.contains(0) else goal - x.rel_accuracy_bits()
                for x in short
            )
    raise InputError(f"the coefficients do not settle to {digits} digits")


def _log2(x: Element) -> int:
    return int(x.mid().man_exp()[1]) + 30 if x.is_finite() else 0
