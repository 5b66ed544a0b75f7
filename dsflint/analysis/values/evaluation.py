"""`value`: the unknowns of an equation at a point, with their errors and what must be said of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

import mpmath

from dsflint.analysis.subject import Subject
from dsflint.analysis.sums import summation
from dsflint.analysis.sums.choices import Side
from dsflint.analysis.transseries.linearised import Equations
from dsflint.analysis.values.forms import NotStepped
from dsflint.analysis.values.origin import Origin
from dsflint.analysis.values.rays import Branch, NoMedian, Ray, size
from dsflint.analysis.values.walk import Blocked, spelled
from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.language.reals import Given, read_complex
from dsflint.numbers import balls
from dsflint.numbers.balls import Ball, acb, arb, bits_for, read_digits, to_mpf, working
from dsflint.results.numerical import Quantity, Sweep, Value
from dsflint.results.own_letter import letter_of
from dsflint.results.solution import Solution
from dsflint.series import systems

Report: TypeAlias = Callable[[float], None]
#: The orders of a series that are summed where there are no steps to take.
SUMMED_ORDER = 60
#: Above this many digits, a quick run goes first, to meet any singularity.
SCOUTED, _SCOUT = 50, 20
_RUNS = 5


@dataclass(frozen=True)
class Asked:
    """The options of `value`."""

    digits: int
    side: Side | None = None
    sigma: Given | None = None

    @classmethod
    def read(cls, digits: object, side: object, sigma: object) -> "Asked":
        constant = None if sigma is None else read_complex(sigma, "sigma")
        return cls(
            read_digits(digits),
            summation.read_side(side),
            constant if constant and constant.rough() != 0 else None,
        )

    def where(self, x: Given) -> str:
        return (
            x.text
            + f", from {self.side}" * bool(self.side)
            + (f", with {self.sigma.text}" if self.sigma else "")
        )


def settled(
    compute: Callable[[int, Report], Sequence[Ball]], digits: int, what: str
) -> list[tuple[Ball, Ball]]:
    """Numbers and their errors, from runs with more and more bits, until the last two agree to `digits`.

    A number that is 0, or all but 0, never does. It is returned with the error that it has.
    """
    goal, earlier, found = bits_for(digits), list[Ball](), list[tuple[Ball, Ball]]()
    runs = [*[bits_for(_SCOUT)] * (digits > SCOUTED), *(goal + extra for extra in balls.EXTRA_BITS[:_RUNS])]
    with progress(f"{what} to {digits:,} digits") as report:
        for bits in runs:
            with working(2 * bits + 400):
                try:
                    later = compute(bits, lambda fraction: report((bool(found) + fraction) / 2))  # noqa: B023
                except Blocked as error:
                    if bits == runs[-1] or _is_met_again(error, compute, bits):
                        raise
                    continue
                errors = [
                    abs(x.mid() - y.mid()) + abs(x.mid()) * arb((1, -bits))
                    for x, y in zip(later, earlier, strict=False)
                ]
                found = list(zip((x.mid() for x in later), errors or map(abs, later), strict=True))
                if errors and all(error <= abs(x) * arb((1, -goal)) for x, error in found):
                    break
            earlier = list(later)
    return found


def _is_met_again(error: Blocked, compute: Callable[[int, Report], Sequence[Ball]], bits: int) -> bool:
    """Whether a run with fewer bits stops at the same place. A singularity made by errors would move."""
    try:
        compute(max(bits_for(10), bits - 64), lambda fraction: None)
    except Blocked as other:
        return bool(abs(other.position / error.position - 1) < 1e-10)
    return False


def stepped(origin: Origin, x: Given, asked: Asked) -> Value:
    """Each unknown, the main one first, under no title yet."""
    names, notes, ambiguity = origin.names, [], arb(0)
    if x.rough() == 0:
        return _result(names, _at_zero(origin, asked), asked, [], arb(0))
    ray, u = Ray(origin, x.ball), size(x.rough())

    def run(side: Side | None, bits: int, report: Report = lambda fraction: None) -> list[Ball]:
        branch = Branch(ray, bits, u, u, side, asked.sigma.ball if asked.sigma else None, report)
        with working(branch.bits):
            found = branch.at(abs(x.ball()).log())[: len(names)]
            return list(map(acb, found)) if side and ray.stokes else found

    def sides(bits: int, report: Report = lambda fraction: None) -> list[tuple[Ball, Ball]]:
        above = run("above", bits, report)
        is_mirrored = ray.is_real and not asked.sigma
        below = [] if is_mirrored else run("below", bits)
        below = below or [y.conjugate(exact=True) for y in above]
        return list(zip(above, below, strict=True))

    def mean(bits: int, report: Report = lambda fraction: None) -> list[Ball]:
        return [y.real if ray.is_real else (y + z) / 2 for y, z in sides(bits, report)]

    is_median = bool(ray.stokes and not asked.side)
    compute: Callable[..., list[Ball]] = partial(run, asked.side)
    compute = mean if is_median and origin.is_linear and not asked.sigma else compute
    try:
        found = settled(compute, asked.digits, "the value")
    except NoMedian:
        found = settled(mean, min(asked.digits, SCOUTED), "the value")
        gaps = [abs(y - z) / 2 for y, z in sides(bits_for(min(asked.digits, SCOUTED)))]
        found = [(y, (error + gap).mid()) for (y, error), gap in zip(found, gaps, strict=True)]
        notes.append(
            "Several actions point this way, and the median sum is then not found. This is the mean of "
            "the two lateral sums, with half their distance as its error. With side=above or side=below, "
            "every digit is known."
        )
        return _result(names, found, asked, notes, gaps[-1])
    if ray.stokes:
        ambiguity, said = _ambiguity(
            sides, min(ray.stokes * ray.exponent(u), bits_for(asked.digits)), found[-1][0], asked
        )
        kind = (
            "the median sum; side=above or side=below gives a lateral one" if is_median else "a lateral sum"
        )
        notes.append(f"The point is on a Stokes line, and this is {kind}. {said}")
    elif asked.side:
        notes.append(f"No action points this way, so side={asked.side} makes no difference.")
    return _result(names, found, asked, notes, ambiguity)


def _ambiguity(
    sides: Callable[[int], Sequence[tuple[Ball, Ball]]], small: float, value: Ball, asked: Asked
) -> tuple[Ball, str]:
    """Half the distance between the two sides, which is about `small` bits below 1; and a sentence on it."""
    try:
        above, below = sides(int(small) + 50)[-1]
    except Blocked as error:
        return arb.pos_inf(), f"For the lateral sums, {error}."
    gap = (abs(above - below) / 2).mid()
    if gap < abs(value) * arb((1, -min(int(small) + 30, bits_for(asked.digits)))):
        return arb(0), "No difference between the two sides was seen."
    return gap, f"The ambiguity, half the distance between the two sides, is {spelled(gap, 3)}."


def _at_zero(origin: Origin, asked: Asked) -> list[tuple[Ball, Ball]]:
    series = origin.series[: len(origin.names)]
    if any(any(systems.terms(h, min(0, systems.lowest_order(h)), 0)) for h in series):
        raise InputError(f"the solution has a pole at {origin.equations.variable} = 0")
    with working(bits_for(asked.digits) + 16):
        return [(y, y.rad()) for y in (arb(systems.terms(h, 0, 1)[0]) for h in series)]


def _result(
    names: Sequence[str],
    found: Sequence[tuple[Ball, Ball]],
    asked: Asked,
    notes: Sequence[str],
    ambiguity: Ball,
) -> Value:
    rows = [
        Quantity(name, name, to_mpf(x), to_mpf(error)) for name, (x, error) in zip(names, found, strict=True)
    ]
    gap = to_mpf(ambiguity) if ambiguity.is_finite() else mpmath.inf
    return Value.of(rows[::-1], asked.digits, notes, gap)


def resummed(
    subjects: Mapping[str, Subject], why: object, asked: Asked, order: int = SUMMED_ORDER
) -> Callable[[Given], Value]:
    """What `resum` makes of each series, the main one first. `why` says why no steps are taken."""
    if asked.sigma:
        raise InputError(f"sigma= needs a differential equation that can be stepped, and {why}")
    if any(subject.reach > summation.MOST_TERMS for subject in subjects.values()):
        raise InputError(f"{why}; and a sum misses the terms that enter after order {summation.MOST_TERMS}")
    digits = min(asked.digits, summation.MOST_DIGITS)
    prepared = {name: summation.prepare(subject, None, digits, order) for name, subject in subjects.items()}

    def work(x: Given) -> Value:
        sums = {
            name: summation.resum(h, "", x, None, asked.side, digits, remarks=said)
            for name, (h, said) in prepared.items()
        }
        rows = [Quantity(name, name, r.value, r.error) for name, r in sums.items()]
        main, (series, _) = next(iter(sums.values())), next(iter(prepared.values()))
        note = f"The series was summed through order {series.order}, as by resum, since {why}."
        with working(series.bits):
            gap = to_mpf(arb(series.estimate(main.method, x.ball(), None).ambiguity))
        found = Value.of(rows, digits, [note, *main._warnings()], gap)
        return replace(found, summed=True)

    return work


def evaluator(
    equations: Callable[[], Equations], subjects: Callable[[], Mapping[str, Subject]], asked: Asked
) -> Callable[[Given], Value]:
    """The value at any point: by steps where the equations allow them, and otherwise from the series."""
    try:
        origin = Origin(equations())
    except NotStepped as error:
        return resummed(subjects(), error, asked)

    def work(x: Given) -> Value:
        try:
            return stepped(origin, x, asked)
        except NotStepped as error:
            return resummed(subjects(), error, asked)(x)

    return work


def of_solution(result: object, a: object, asked: Asked) -> Value | Sweep:
    subject = Subject.of(result)
    solution = result if isinstance(result, Solution) else None
    main = solution._main if solution is not None else ""
    read = partial(summation.read_coupling, name=letter_of(result))

    def equations() -> Equations:
        if not hasattr(result, "_problem") and not hasattr(result, "equation"):
            raise NotStepped("it comes with no equation")
        try:
            return Equations.of(result, whole=True)
        except InputError:
            raise NotStepped(
                "steps need differential or algebraic equations, with rational coefficients and starts"
            ) from None

    def subjects() -> dict[str, Subject]:
        if solution is None:
            return {"the series": subject}
        names = sorted(solution, key=lambda name: name != main)
        return {name: replace(Subject.of(solution[name]), source=solution) for name in names}

    work, formulas = evaluator(equations, subjects, asked), solution._formulas if solution is not None else ()

    def at(x: Given) -> Value:
        title = f"The value at {asked.where(x)}"
        return replace(work(x), title=title, formulas=[(formula, "") for formula in formulas])

    return summation.at_each(a, f"The value of {main or 'the series'}", read, at)
