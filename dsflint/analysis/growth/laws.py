"""The growth of a series: the law that its equation gives, or else the one that its terms show."""

import math
import time
from collections.abc import Sequence

from flint import fmpq

from dsflint.analysis.growth import circle, derived, large_order
from dsflint.analysis.growth.large_order import Found, Law, NoLaw
from dsflint.analysis.growth.law_table import Growth
from dsflint.analysis.guess.guessed import Guess
from dsflint.analysis.stokes import closed_forms
from dsflint.analysis.subject import Coefficient, Subject
from dsflint.analysis.transseries.linearised import Equations, Linearised
from dsflint.errors import InputError
from dsflint.numbers.algebraic import surds
from dsflint.numbers.balls import arb, bits_for, read_digits, to_mpf
from dsflint.numbers.exact import counted, simplest, whole
from dsflint.numbers.ordinary import ordinary

#: The limits for a law that is derived, and for one that is fitted.
MOST_DIGITS, MOST_FITTED_DIGITS = 3000, 1000
MOST_CORRECTIONS, MOST_FITTED_CORRECTIONS = 1000, 50
MOST_TERMS = 20_000
#: An endless series that shows no law is given up after this many terms, or once they take this many seconds.
TERMS_IN_VAIN, SECONDS_IN_VAIN = 1500, 3


def read(n: object, digits: object, is_fitted: bool = False) -> tuple[int, int]:
    """The number of corrections and of digits that a user asked for."""
    most = MOST_FITTED_CORRECTIONS if is_fitted else MOST_CORRECTIONS
    count = whole(n, "the number of corrections", least=0, most=most)
    return count, read_digits(digits, MOST_FITTED_DIGITS if is_fitted else MOST_DIGITS)


def laws_of(subject: Subject, count: int, digits: int) -> tuple[list[Law], int, list[str]]:
    """The laws, the number of terms that they were fitted to, and why the equation was of no help."""
    try:
        system = Linearised(Equations.of(subject.source))
        system.characteristic(-1)
    except InputError:  # there is no differential equation, or it has other exponentials
        return *_fitted(subject, count, digits), []
    try:
        found = derived.laws(system, count, digits)
        return (found, 0, []) if found else (*_fitted(subject, count, digits), [])
    except derived.NotDerived as reason:
        try:
            return *_fitted(subject, count, digits), [f"The equation gives no law: {reason}."]
        except NoLaw:
            raise NoLaw(f"{reason}; nor do the terms themselves show a law of growth") from None


def _of_table(terms: Sequence[Coefficient], count: int, digits: int) -> list[Law]:
    """By extrapolation, which gives most digits where it works, or else by differential approximants."""
    try:
        return large_order.find(terms, count, digits)
    except NoLaw:
        if laws := circle.find(terms, count):
            return laws
        raise


def _fitted(subject: Subject, count: int, digits: int) -> tuple[list[Law], int]:
    read(count, digits, is_fitted=True)
    if subject.length is not None:
        return _of_table(subject.below(subject.length), count, digits), subject.length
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
                if laws := circle.find(terms, count):
                    return laws, n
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


def growth(subject: Subject, n: object, wanted: object, if_short: Sequence[str] = ()) -> Growth:
    """`if_short` is advice for when the terms end before the digits are reached."""
    count, digits = read(n, wanted)
    laws, used, why = laws_of(subject, count, digits)
    notes = [*subject.choice, *subject.reading, *why]
    if laws[0].derived:
        notes += ["The equation was guessed, and so is this law."] * isinstance(subject.source, Guess)
        return result(laws, "The growth of a series, from its equation", digits, notes)
    reached = max(0, math.floor(laws[0].bits * math.log10(2)))
    if reached < digits:
        source = "these terms allow no more" if subject.length else f"the search ended at order {used - 1:,}"
        notes.append(f"The constant has {counted(reached, 'digit')}, not {digits:,}: {source}.")
        notes += if_short if subject.length else ()
        if not laws[0].by_approximants and laws[0].bits * large_order.TERMS_PER_BIT * 2 < len(laws[0].orders):
            notes.append(
                "That is few for so many terms: they are rounded, or the form is not the whole truth, or "
                "another singularity is nearly as close."
            )
    if len(laws[0].corrections) <= count:
        notes.append(f"No digit of c_{len(laws[0].corrections)} is known.")
    return result(laws, f"The growth of a series, from orders 0 to {used - 1:,}", digits, notes)


def result(laws: Sequence[Law], title: str, digits: int, notes: Sequence[str] = ()) -> Growth:
    law, partner = (
        laws[0],
        result(laws[1:], "The growth from another singularity", digits) if laws[1:] else None,
    )
    found = {"factorials": law.factorials, "base": law.base, "power": law.power, "constant": law.constant}
    found |= {f"c_{k}": c for k, c in enumerate(law.corrections)}
    floor = arb(0) if law.derived else arb(10) ** -(digits + 3)
    errors = {
        name: to_mpf(x.rad().max(abs(x.mid()) * floor))
        for name, x in found.items()
        if not isinstance(x, fmpq)
    }
    base, power, *corrections = map(_number, law.exact or [law.base, law.power, *law.corrections])
    return Growth(
        title=title,
        factorials=_number(law.factorials),
        base=base,
        power=power,
        corrections=corrections,
        constant=_number(law.constant),
        error=errors["constant"],
        errors={"constant": errors["constant"]} if law.derived else errors,
        digits=digits,
        step=law.orders.step,
        residue=law.orders[-1] % law.orders.step,
        alternates=law.alternates,
        partner=partner,
        by_approximants=law.by_approximants,
        notes=notes,
        cells=list(map(simplest, law.exact)),
        guessed=None if law.by_approximants else closed_forms.find(law.constant, [law.base], [law.power]),
        symbol="h_n",
    )


def _number(x: Found) -> Found:
    if isinstance(x, surds.Algebraic):
        return x._sympy_()
    return ordinary(simplest(x)) if isinstance(x, fmpq) else to_mpf(x)
