"""An equation for a series, guessed from its first terms and confirmed on the rest.

A relation is written as text, and the solver reads that text. It is kept only if the solution has every term
that was given, so the confirmation shares nothing with the search.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from flint import fmpq, fmpz, fmpz_mpoly_ctx

from dsflint.analysis.guess.guessed import Guess
from dsflint.analysis.guess.relations import (
    KINDS,
    Ansatz,
    Candidate,
    Monomial,
    RelationSearch,
    shapes,
    simple_shapes,
)
from dsflint.analysis.guess.shifts import recurrence
from dsflint.analysis.subject import Subject, as_series, loaded
from dsflint.display import typeset
from dsflint.display.progress import progress
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.language.syntax import MAX_DEPTH
from dsflint.numbers import kinds
from dsflint.numbers.exact import Exact, abridge, counted, factorial, whole
from dsflint.results.base import Result
from dsflint.series import Series, systems
from dsflint.solver.verb import solve

#: A relation must hold in this many rows that played no part in finding it.
SPARE = 5
#: If a table of at most FEW_TERMS has no such relation, this many rows will do, if they hold PREDICTED_BITS.
FEW_SPARE, FEW_TERMS, PREDICTED_BITS = 2, 24, 7
#: The last rounds for the exponential generating function, and for the recurrence of an algebraic series.
EXPONENTIAL_BUDGET, LINEAR_BUDGET = 50, 20
#: The unknown coefficients of each round of the search.
BUDGETS = (2, 4, 7, 12, 20, 32, 50, 80, 128, 200, 320)
#: Those of a simpler kind get this many times more, so that it is found in preference.
FAVOUR = dict(zip(KINDS, (3, 3, 2, 1), strict=True))
#: The terms of an endless series, beyond those of the search, on which an equation is confirmed.
FURTHER = 100
#: A table that a smaller equation fits at all but this many terms is taken to have misprints.
MISPRINTS = 2
#: A series that starts at this order or later is divided by its leading power.
LATE_START = MAX_DEPTH // 2


@dataclass(frozen=True)
class Equation:
    lines: list[Math]
    solution: Series
    #: The terms that went into it, and the rest.
    used: int
    spare: int
    kind: str
    order: int
    #: For each monomial in plain derivatives, its factor by powers of a.
    polynomial: Mapping[Monomial, Mapping[int, fmpz]]


def _polynomial(
    relation: Mapping[tuple[int, Monomial], fmpz], shape: Ansatz
) -> dict[Monomial, dict[int, fmpz]]:
    """The relation in plain derivatives: for each monomial, the highest first, its factor by powers of a."""
    ring: Any = fmpz_mpoly_ctx.get([*(f"f{j}" for j in range(shape.order + 1)), "a"])
    *f, a = ring.gens()
    if shape.euler:  # (a·d/da)ᵏ = Σ S(k, j) aʲ (d/da)ʲ, with Stirling's numbers
        f = [sum(fmpz.stirling_s2(k, j) * a**j * f[j] for j in range(k + 1)) for k in range(len(f))]
    terms = sum(c * a**i * math.prod(f[j] for j in m) for (i, m), c in relation.items()).to_dict()  # type: ignore[union-attr]
    lowest, common = min(key[-1] for key in terms), math.gcd(*map(int, terms.values()))
    found: dict[Monomial, dict[int, fmpz]] = {}
    for (*exponents, i), c in sorted(terms.items(), key=lambda item: item[0][-1]):
        monomial = tuple(j for j, e in enumerate(exponents) for _ in range(e))
        found.setdefault(monomial, {})[int(i - lowest)] = c // common
    order = sorted(found, key=lambda m: (m[::-1], len(m)), reverse=True)
    sign = 1 if next(iter(found[order[0]].values())) > 0 else -1
    return {m: {i: sign * c for i, c in found[m].items()} for m in order}


def _bracketed(factor: Mapping[int, fmpz]) -> Math:
    x = typeset.polynomial(factor.items(), "a", typeset.WHOLE)
    return x if len(factor) == 1 else x.bracketed()


def _written(polynomial: dict[Monomial, dict[int, fmpz]], name: Math) -> Math:
    """The equation, with what does not hold the unknown on the right."""
    right = {i: -c for i, c in polynomial.get((), {}).items()}
    if max(polynomial) == (0,):
        top, bottom = (typeset.polynomial(x.items(), "a", typeset.WHOLE) for x in (right, polynomial[0,]))
        if bottom.text != "1":
            top = Math(
                f"{_bracketed(right).text if right else 0}/({bottom.text})",
                rf"\frac{{{top.latex}}}{{{bottom.latex}}}",
            )
        return name + " = " + top
    terms = []
    for monomial, factor in polynomial.items():
        if not monomial:
            continue
        sign = 1 if next(iter(factor.values())) > 0 else -1
        parts = [_bracketed({i: sign * c for i, c in factor.items()})]
        for j in sorted(set(monomial)):
            x, times = _derivative(name, j), monomial.count(j)
            parts.append(x if times == 1 else Math(f"{x.text}^{times}", f"{{{x.latex}}}^{{{times}}}"))
        terms.append((sign < 0, typeset.joined((x for x in parts if x.text != "1"), "*", r"\,")))
    return typeset.signed_sum(terms) + " = " + typeset.polynomial(right.items(), "a", typeset.WHOLE)


def _derivative(name: Math, order: int) -> Math:
    return Math(name.text + "'" * order, name.latex + ("'" * order if order < 4 else f"^{{({order})}}"))


def _solved(candidate: Candidate, terms: Sequence[Exact], name: Math) -> Equation | str:
    """The equation with as few initial values as determine its solution, or why there is none."""
    relation = candidate.lift(terms)
    if relation is None:
        return ""
    polynomial = _polynomial(relation, candidate.shape)
    lines, problem = [_written(polynomial, name)], ""
    for k, c in enumerate(terms[: MAX_DEPTH + 1]):
        if k or c:
            x, value = _derivative(name, k), typeset.number(fmpq(c) * math.factorial(k), typeset.WHOLE)
            lines.append(x + "(0) = " + value)
        try:
            solution = solve("\n".join(line.text for line in lines), min(len(terms), 2 * MAX_DEPTH))[
                name.text
            ]
        except InputError as error:
            problem = str(error).split("\n")[0]
        else:
            used = max(k + 1, candidate.rows + candidate.shape.lag)
            order = max(max(m, default=0) for _, m in candidate.support)
            return Equation(lines, solution, used, len(terms) - used, candidate.shape.kind, order, polynomial)
    return f"The terms fit {lines[0].text[:300]}, which cannot be solved: {problem}."


def _rounds(h: Series, length: int | None, trial: "Trial") -> Iterator[tuple[Candidate, list[Exact]]]:
    """Candidates from small to large, each with the terms to confirm it on."""
    family, free, spare, search = trial.family, trial.free, trial.spare, None
    with progress("guessing") as report:
        for before, budget in zip((0, *BUDGETS), BUDGETS, strict=False):
            if budget > trial.budget or (length is not None and before + spare > length):
                return
            if length is None or search is None:
                terms = h[: length or min(3 * budget, BUDGETS[-1]) + FURTHER]
                search = RelationSearch(terms[: BUDGETS[-1] + FURTHER])
            # Zeros cost a relation nothing, so they are no test of it, unless the series has plainly ended.
            ended, found = not any(terms[len(terms) // 4 :]), []
            for i, shape in enumerate(family):
                rows = min(min(FAVOUR[shape.kind] * budget, BUDGETS[-1]) + spare, search.length - shape.lag)
                unknowns = rows - spare + 1
                if unknowns < len(shape.monomials) or unknowns <= free.get(shape, 0):
                    continue
                free[shape], candidate = search.first(shape, unknowns, rows)
                if candidate and (candidate.tested >= spare or (ended and not shape.order)):
                    found.append(candidate)
                report(
                    (before**2 + (budget**2 - before**2) * i / len(family))
                    / min(length or typeset.WHOLE, BUDGETS[-1]) ** 2
                )
            # A relation that a divides is a false one, with its faults pushed beyond the last row.
            found = [x for x in found if min(i for i, _ in x.support) == 0]
            found.sort(key=lambda x: (KINDS.index(x.shape.kind), x.rows, len(x.support)))
            yield from ((x, terms) for x in found)


@dataclass
class Trial:
    """One search among `family`, and what it has learned if it fails."""

    family: Sequence[Ansatz]
    #: The most unknown coefficients, before any favour.
    budget: int = BUDGETS[-1]
    spare: int = SPARE
    #: For each shape, the number of columns that hold no relation.
    free: dict[Ansatz, int] = field(default_factory=dict)
    unsolved: str = ""
    misprint: str = ""

    def run(self, h: Series, length: int | None, name: str) -> Equation | None:
        """The first equation whose solution has the `length` terms of h."""
        tried = set()
        for candidate, terms in _rounds(h, length, self):
            if (key := (candidate.shape.euler, *candidate.support, candidate.rows)) in tried:
                continue
            tried.add(key)
            if self.spare < SPARE and not _is_convincing(candidate.rows + candidate.shape.lag, terms):
                continue
            found = _solved(candidate, terms, typeset.symbol(name))
            if isinstance(found, str):
                self.unsolved = self.unsolved or found
                continue
            if found.spare < self.spare or (found.spare < SPARE and not _is_convincing(found.used, terms)):
                continue
            wrong = _differences(found.solution, terms)
            if not wrong:
                return found
            if length is not None and len(wrong) <= MISPRINTS and found.spare >= SPARE + len(wrong):
                said = "; ".join(
                    f"at order {n} it gives {abridge(found.solution[n])}, not {abridge(terms[n])}"
                    for n in wrong
                )
                equation = "; ".join(line.text for line in found.lines)
                count = counted(len(wrong), "term")
                self.misprint = f"Is there a misprint? {equation} fits all but {count}: {said}."
                break
        return None


def _is_convincing(used: int, terms: Sequence[Exact]) -> bool:
    """Whether the terms after the first `used` hold enough bits that chance would hardly give them."""
    bits = [fmpq(c).height_bits() for c in terms[used:] if c]
    return sum(bits) >= PREDICTED_BITS


def guess(
    h: Series, length: int | None, name: str = "g", of: str = "a series", notes: Sequence[str] = ()
) -> Guess:
    """From the first `length` terms of h, or as many as it takes if that is None."""
    kinds.require_rationals(systems.foreign(h), "a guess")
    if length is not None and length < FEW_SPARE + 2:
        raise InputError(f"a guess needs at least {FEW_SPARE + 2} terms, and here are {length}")
    main = Trial(shapes())
    trials = [(main, False), (Trial(shapes(), EXPONENTIAL_BUDGET), True)]
    if length is not None and length <= FEW_TERMS:
        trials += [(Trial(simple_shapes(), spare=FEW_SPARE), exponential) for exponential in (False, True)]
    egf = systems.generated(0, lambda i, j: (fmpq(c) / factorial(n) for n, c in enumerate(h[i:j], i)))
    inner = "v" if name == "u" else "u"
    for trial, exponential in trials:
        if found := trial.run(*((egf, length, inner) if exponential else (h, length, name))):
            known = _described(found, name, inner if exponential else None, of, notes)
            return replace(known, series=Series(known.series, var=systems.variable(h)))
        if main.misprint:
            break
    looked = min(length or typeset.WHOLE, BUDGETS[-1] + SPARE)
    return Guess(
        title=f"No equation was found for {of}, from orders 0 to {(length or looked) - 1:,}",
        excluded=_excluded(main.free),
        notes=[*notes, *filter(None, [main.misprint or main.unsolved])],
    )


def _described(found: Equation, name: str, egf: str | None, of: str, notes: Sequence[str]) -> Guess:
    """`found` is the equation of the series `name`, or of its exponential generating function `egf`."""
    lines, series, symbol = found.lines, found.solution, typeset.symbol(name)
    if egf:
        lines = [symbol + Math(f" = laplace({egf})", rf" = \operatorname{{laplace}}({egf})"), *lines]
        series = series.laplace()
        notes = [
            f"{egf} is the exponential generating function: its term n is that of {name} over n!.",
            *notes,
        ]
    if found.spare < SPARE:
        notes = [f"So few spare terms are weak evidence; {SPARE} are usual.", *notes]
    linear: Equation | None = found
    if found.kind == "algebraic":  # every algebraic series obeys a linear equation, which may be large
        trial = Trial([x for x in shapes() if x.degree == 1 and x.euler], LINEAR_BUDGET)
        linear = trial.run(found.solution, None, name)
    is_linear = linear and all(len(m) < 2 for m in linear.polynomial)
    return Guess(
        title=f"An equation for {of}, guessed from orders 0 to {found.used - 1}",
        lines=lines,
        series=series,
        kind=found.kind,
        order=found.order,
        used=found.used,
        spare=found.spare,
        notes=notes,
        exponential=bool(egf),
        recurrence_lines=recurrence(linear.polynomial, series, symbol, bool(egf))
        if linear and is_linear
        else [],
    )


def _differences(solution: Series, terms: Sequence[Exact]) -> list[int]:
    """The orders at which they differ. It stops early if those are many."""
    wrong: list[int] = []
    for start, stop in ((0, BUDGETS[-1] + FURTHER), (BUDGETS[-1] + FURTHER, len(terms))):
        if len(wrong) <= MISPRINTS:
            stop = min(stop, len(terms))
            try:
                wrong += [n for n, c in enumerate(solution[start:stop], start) if c != terms[n]]
            except InputError:  # a later coefficient is left free, or has no value
                return list(range(len(terms)))
    return wrong


def _excluded(free: Mapping[Ansatz, int]) -> list[tuple[str, int, int, int]]:
    """For each kind, order and degree, the degree in a up to which there is no equation."""
    rows = [
        (x.kind, x.order, x.degree, columns // len(x.monomials) - 1)
        for x, columns in free.items()
        if x.euler and x.weight == x.order * x.degree and columns >= len(x.monomials)
    ]
    return sorted(rows, key=lambda row: (KINDS.index(row[0]), row[1:]))


def of_subject(x: object, n: object, name: str = "g", of: str = "a series") -> Guess:
    """From the orders 0 to n of whatever stands for a series."""
    x = loaded(x)
    h = as_series(x)
    subject = Subject.of(x if isinstance(x, Result) else h).without_pole()
    length = subject.length if n is None else len(subject.through(whole(n, "the order")))
    notes = [*subject.choice, *(subject.reading if n is None else [])]
    first = subject.below(length or LATE_START)
    if any(first[:LATE_START]) or (length and not any(first)):
        return guess(h, length, name, of, notes)
    # No initial value can be written so far out, so the leading power is taken off.
    start = next(k for k, c in enumerate(first) if c) if length else h.valuation()
    power = Series([0, 1]) ** start
    found = guess(h / power, length and length - start, "u", f"u = {name}/a^{start}", notes)
    if found.series is None:
        return found
    line = Math(f"{name} = a^{start}*u", f"{typeset.symbol(name).latex} = a^{{{start}}} u")
    return replace(found, lines=[line, *found.lines], series=found.series * power, recurrence_lines=())
