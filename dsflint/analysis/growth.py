"""The growth of a series: as many terms as its law needs, and that law as a result."""

import math
import time
from collections.abc import Sequence
from typing import Any

from flint import fmpq

from dsflint.analysis import large_order
from dsflint.analysis.large_order import Found, Law, NoLaw
from dsflint.analysis.subject import Subject
from dsflint.numbers.balls import arb, bits_for, to_mpf
from dsflint.numbers.exact import counted, simplest
from dsflint.numbers.ordinary import ordinary
from dsflint.results.growth import FittedGrowth

MOST_DIGITS = 1000
MOST_CORRECTIONS = 50
MOST_TERMS = 20_000
#: An endless series that shows no law is given up after so many terms, or once they take so many seconds.
TERMS_IN_VAIN, SECONDS_IN_VAIN = 1500, 3


def laws_of(subject: Subject, count: int, digits: int) -> tuple[list[Law], int]:
    """The laws, and the number of terms that they came from."""
    if subject.length is not None:
        return large_order.find(subject.below(subject.length), count, digits), subject.length
    goal, best, used = bits_for(digits) + 10 * count, list[Law](), 0
    n = min(200, 60 + 8 * digits + 20 * count)
    while True:
        start = time.monotonic()
        terms = subject.below(n)
        slow = time.monotonic() - start > SECONDS_IN_VAIN
        try:
            laws = large_order.find(terms, count, digits)
        except NoLaw:
            if best:
                return best, used
            if n >= TERMS_IN_VAIN or slow:
                raise
            n *= 2
            continue
        # The digits grow in proportion to the terms, unless something is amiss that more terms will not mend.
        if best and laws[0].bits < min(best[0].bits * (n / used) ** 0.4, len(laws[0].orders) / 20):
            return (laws, n) if laws[0].bits > best[0].bits else (best, used)
        best, used = laws, n
        if best[0].bits >= (bits_for(digits) if slow else goal) or n >= MOST_TERMS:
            return best, used
        n = min(MOST_TERMS, int(n * min(4, max(1.5, 1.1 * goal / best[0].bits))))


def growth(subject: Subject, count: int, digits: int, if_short: Sequence[str] = ()) -> FittedGrowth:
    """`if_short` is advice for when the terms end before the digits are reached."""
    laws, used = laws_of(subject, count, digits)
    notes = [*subject.choice, *subject.reading]
    reached = math.floor(laws[0].bits * math.log10(2))
    if reached < digits:
        source = "these terms allow no more" if subject.length else f"the search ended at order {used - 1:,}"
        notes.append(f"The constant has {counted(reached, 'digit')}, not {digits:,}: {source}.")
        notes += if_short if subject.length else ()
        if laws[0].bits * large_order.TERMS_PER_BIT * 2 < len(laws[0].orders):
            notes.append(
                "That is few for so many terms: they are rounded, or the form is not the whole truth, or "
                "another singularity is nearly as close."
            )
    if len(laws[0].corrections) <= count:
        notes.append(f"No digit of c_{len(laws[0].corrections)} is known.")
    partner = _result(laws[1], "The growth from the opposite singularity", digits) if laws[1:] else None
    return _result(laws[0], f"The growth of a series, from orders 0 to {used - 1:,}", digits, notes, partner)


def _result(
    law: Law, title: str, digits: int, notes: Sequence[str] = (), partner: FittedGrowth | None = None
) -> FittedGrowth:
    found = {"factorials": law.factorials, "base": law.base, "power": law.power, "constant": law.constant}
    found |= {f"c_{k}": c for k, c in enumerate(law.corrections)}
    floor = arb(10) ** -(digits + 3)
    errors = {
        name: to_mpf(x.rad().max(abs(x) * floor)) for name, x in found.items() if not isinstance(x, fmpq)
    }
    return FittedGrowth(
        title=title,
        factorials=_number(law.factorials),
        base=_number(law.base),
        power=_number(law.power),
        corrections=list(map(_number, law.corrections)),
        constant=to_mpf(law.constant),
        error=errors["constant"],
        errors=errors,
        digits=digits,
        step=law.orders.step,
        residue=law.orders[-1] % law.orders.step,
        alternates=law.alternates,
        partner=partner,
        notes=notes,
    )


def _number(x: Found) -> Any:
    return ordinary(simplest(x)) if isinstance(x, fmpq) else to_mpf(x)
