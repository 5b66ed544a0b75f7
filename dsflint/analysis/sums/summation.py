"""The sum of a divergent series by each method, as a result."""

import contextlib
from collections.abc import Callable, Sequence, Sized
from dataclasses import replace
from typing import TypeAlias

import mpmath

from dsflint.analysis.growth import large_order
from dsflint.analysis.subject import Subject
from dsflint.analysis.sums import laplace
from dsflint.analysis.sums.borel import Borel, Sum
from dsflint.analysis.sums.choices import Hints, Side
from dsflint.analysis.sums.leroy import SHORT, Leroy
from dsflint.analysis.sums.resummation import Estimate, Resummation
from dsflint.display.progress import progress
from dsflint.errors import InputError, unknown_word
from dsflint.language.reals import Given, in_range, read_complex, read_real
from dsflint.numbers.balls import Ball, acb, arb, short, to_mpf, working
from dsflint.numbers.exact import abridge, whole
from dsflint.results.numerical import AtCoupling, Sweep

METHODS = ("truncation", "pade", "conformal", "leroy")
SIDES = ("above", "below")
FEWEST_TERMS, MOST_TERMS = 4, 500
#: The order that is used if none is given: of an endless series, and at most of a table.
ENDLESS_ORDER, TABLE_ORDER = 30, 120
MOST_DIGITS = 300
MOST_COUPLINGS = 10_000
#: The least and the most that leroy= and strong= may be.
RANGES = {"leroy": (-0.5, 100), "strong": (-20, 20)}
#: The methods that each hint bears on.
USERS = {"singularity": METHODS[1:], "strong": METHODS[2:], "leroy": METHODS[3:]}
#: A slow tail is added to an error this many times, but raises it by no more than `MOST_RAISED` times.
TAIL_CAUTION, MOST_RAISED = 2, 50
#: The title for a list of couplings, and the sum at one coupling.
Job: TypeAlias = tuple[str, Callable[[Given], Resummation]]


def read_order(n: object, most: int = MOST_TERMS) -> int:
    return whole(n, "the number of terms", least=FEWEST_TERMS, most=most)


def read_coupling(a: object, name: str = "a") -> Given:
    if a is None:
        raise InputError(f"give a coupling, as in {name}=10")
    return in_range(read_complex(a, name))


def read_side(side: object) -> Side | None:
    if side is not None and side not in SIDES:
        raise unknown_word("side", side, SIDES)
    return side  # type: ignore[return-value]


def at_each(
    given: object, title: str, read: Callable[[object], Given], work: Callable[[Given], AtCoupling]
) -> AtCoupling | Sweep:
    """`work` at a coupling, or a `Sweep` if several are given: in a list, or in text with commas."""
    if isinstance(given, str) and "," in given:
        text = given.strip()
        given = (text[1:-1] if text[0] + text[-1] in ("[]", "{}") else text).split(",")
        if any(len(x) == 3 and x.isdigit() and x[0] == "0" for x in given[1:]):
            raise InputError(f"{text} could be one number or a list; write a number without commas")
    elif not isinstance(given, list | tuple | range) and not getattr(given, "shape", ()):
        return work(read(given))
    assert isinstance(given, Sized)
    whole(len(given), "the number of couplings", most=MOST_COUPLINGS)
    couplings, results = list(map(read, given)), []  # type: ignore[call-overload]
    with progress(f"{len(couplings):,} couplings") as report:
        for x in couplings:
            results.append(work(x))
            report(len(results) / len(couplings))
    return Sweep(title, [x.text for x in couplings], results)


def prepare(
    subject: Subject, n: object, digits: int, endless: int = ENDLESS_ORDER
) -> tuple[Borel, list[str]]:
    """The terms to use, and notes on how they were read."""
    length, notes = subject.without_pole().length, [*subject.choice]
    if n is not None:
        order = read_order(n)
    elif length is None:
        reach = subject.reach
        order = endless if reach + FEWEST_TERMS <= endless else min(MOST_TERMS, 2 * reach)
        notes += [
            f"The equations may bring in terms up to order {abridge(reach)}; no error allows for them."
        ] * (reach > order)
    elif (
        subject.polynomial and length <= MOST_TERMS and sum(map(bool, subject.below(length))) <= FEWEST_TERMS
    ):
        order = max(endless, length)  # too few terms to be meant as the start of a series
    elif length <= FEWEST_TERMS:
        raise InputError(
            f"a sum needs the orders 0 to {FEWEST_TERMS} at least, and here they end at {length - 1}"
        )
    else:
        order = min(length - 1, TABLE_ORDER)
        notes += [f"{x} To sum it as it stands, give resum the order {length}." for x in subject.reading]
        notes += [
            f"The terms go on to order {length - 1:,}; give resum an order, up to {MOST_TERMS}, to use more."
        ] * (order < length - 1)
    terms = subject.through(order)
    last = max((k for k, c in enumerate(terms) if abs(c) > 0), default=0)
    if subject.polynomial:
        complete = order >= (length or 0)
    else:  # a long gap is not the end
        complete = 2 * last < order and not any(
            abs(c) > 0 for c in subject.below(subject.at_most(MOST_TERMS))[order:]
        )
    if complete:
        notes.append(f"The terms after order {last} are zero, so this was summed as a polynomial.")
        notes += [f"If it is the start of a longer series, give {last} as the order."] * (
            last >= FEWEST_TERMS
        )
    return Borel(terms, digits + 2, complete=complete), notes


def hinted(series: Borel, hints: Hints, method: str | None) -> tuple[Borel, Leroy | None]:
    """The series with the singularity that was given, and its Borel–Leroy sums if anything asks for them."""
    given = {name: read_real(x, name) for name, x in hints._asdict().items() if x is not None}
    if not given and method != "leroy":
        return series, None
    for name, (least, most) in RANGES.items():
        if name in given and not least <= given[name].rough() <= most:
            raise InputError(f"{given[name].text} is out of range: it runs from {least} to {most}")
    for name in given:
        if method in METHODS and method not in USERS[name]:
            raise InputError(f"method={method} has no use for {name}=; it is for {' and '.join(USERS[name])}")
    with working(series.bits):
        b, strong = (given[name].ball() if name in given else None for name in RANGES)
        if "singularity" in given and in_range(given["singularity"]).rough() == 0:
            raise InputError("the singularity cannot be at 0: it is the T in c_n ~ n!/T^n")
        known = [given["singularity"].ball().mid()] if "singularity" in given else _nearest(series)
        series = Borel(series.terms, series.digits, known, series.complete, strong)
        return series, Leroy(series, series.cut, b, strong, guessed="singularity" not in given)


def _nearest(series: Borel) -> Sequence[Ball]:
    """T from the growth of the terms, which places it better than the poles of an approximant do."""
    if not series.known:
        with contextlib.suppress(large_order.NoLaw):
            law = large_order.find(series.terms, 0, series.digits)[0]
            if law.factorials == 1 and law.orders.step == 1:
                return [(1 / arb(law.base)).mid()]
    return series.known


def of_subject(
    subject: Subject, n: object, method: str | None, side: Side | None, digits: int, hints: Hints
) -> Job:
    series, notes = prepare(subject, n, digits)
    series, leroy = hinted(series, hints, method)

    def work(x: Given) -> Resummation:
        title = f"The sum of a series at {x.text}, through order {series.order}"
        return resum(series, title, x, method, side, digits, remarks=notes, leroy=leroy)

    return f"The sum of a series, through order {series.order}", work


def resum(
    series: Borel,
    title: str,
    a: Given,
    method: str | None,
    side: Side | None,
    digits: int,
    exact: Ball | None = None,
    remarks: Sequence[str] = (),
    leroy: Leroy | None = None,
) -> Resummation:
    if method is not None and method not in METHODS:
        raise unknown_word("method", method, METHODS)
    method = "leroy" if leroy and leroy.b is not None else method
    names = (method,) if method else METHODS if leroy else METHODS[:-1]
    estimates, sums, notes = {}, dict[str, Sum](), [*remarks]
    with working(series.bits), progress("resumming") as report:
        x = a.ball()
        tail = series.slow_tail(x)
        if tail is not None:
            notes.append(
                "The last terms keep their sign and change slowly, so the errors allow for a long tail."
            )
        for i, name in enumerate(names):
            report(i / len(names))
            if name == "leroy" and leroy and x != 0 and not series.complete:
                found, parameters = leroy.estimate(x, read_side(side))
                notes.append(f"leroy is the Borel–Leroy sum with {parameters}.")
                if leroy.guessed and series.order <= SHORT:  # so it must agree with a sum that needs no T
                    free = sums.get("pade") or series.estimate("pade", x, read_side(side))
                    found = replace(found, error=found.error + abs(found.value - free.value).upper())
            else:
                found = series.estimate(name, x, read_side(side))
            if tail is not None and found.error.is_finite():
                most = found.error * MOST_RAISED if name != "truncation" else arb.pos_inf()
                found = replace(found, error=found.error + (TAIL_CAUTION * tail).min(most))
            sums[name] = found
            value = to_mpf(acb(found.value) if side or not isinstance(x, arb) else found.value.real)
            bound = found.error + abs(found.value) / arb(10) ** digits
            missed = None if exact is None else to_mpf(abs(found.value.mid() - exact.mid()).max(exact.rad()))
            error = to_mpf(bound) if bound.is_finite() else mpmath.inf
            estimates[name] = Estimate(value, error, missed, to_mpf(found.ambiguity))
        notes += _on_the_path(series, x, side, sums, digits)
    return Resummation(
        title=title + (f", from {side}" if side else ""),
        estimates=estimates,
        method=min(estimates, key=lambda name: estimates[name].error),
        exact=None if exact is None else to_mpf(exact),
        digits=digits,
        notes=notes,
        side=side,
    )


def _on_the_path(series: Borel, a: Ball, side: Side | None, sums: dict[str, Sum], digits: int) -> list[str]:
    if a == 0 or series.complete or list(sums) == ["truncation"]:
        return []
    ambiguous = [name for name, x in sums.items() if x.ambiguity * arb(10) ** digits > abs(x.value)]
    between = laplace.on_the_path(series.singularities, a)
    if between and side:
        return [f"The path passes {side} a singularity, near |t| = {short(abs(between[0].t), 3)}."]
    if side:
        return [f"No singularity was seen on the path, so side={side} should make no difference."]
    mean = "the principal value, and its error includes half the distance between the two sides"
    if between and ambiguous:
        return [
            f"The approximants put a singularity on the path, near |t| = {short(abs(between[0].t), 3)}. "
            f"The sum is {mean}. Give side=above or side=below for one of them."
        ]
    return [f"{', '.join(ambiguous)}: stray poles lie by the path. The sum is {mean}."] * bool(ambiguous)
