"""A system handed to the engine: its start found, its orders computed, and the result confirmed."""

import contextlib
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from flint import fmpq

from dsflint.display.progress import refuse_if_slow
from dsflint.display.typeset import Math
from dsflint.errors import FalseEquality, InputError, PrecisionError, SolveError, TooLarge, origin
from dsflint.language import sequences
from dsflint.language.tree import Tree
from dsflint.numbers import kinds
from dsflint.numbers.exact import abridge
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import BadPrime
from dsflint.numbers.symbols import symbolic
from dsflint.results.solution import Problem, Solution
from dsflint.series import SPARE_PRIMES, Options, Series, request, systems
from dsflint.series.stretch import Stretch
from dsflint.solver import confirmation, indicial, start
from dsflint.solver.meanings import Head, OnSeries
from dsflint.solver.recurrences import LinearRecurrence
from dsflint.solver.start import Heads
from dsflint.solver.truncated import Truncation
from dsflint.solver.typed import Typed

#: How far past the order wanted an endless sum is taken, try by try.
MARGINS = (6, 24, 96)
#: An endless sum through order n takes at least this many seconds, times n.
SUM_SECONDS = 1e-4
#: A start is accepted if the engine gets this many orders past it.
PROBE = 3
#: The search for other starts is made for systems of at most this many unknowns.
FEW_UNKNOWNS = 8
#: The most initial values of one unknown that are shown.
MOST_SHOWN = 6
#: The orders that are looked at first, for the reach of an O(…) and for a constant solution.
FIRST_CUT = 16


@dataclass
class Solver:
    system: Typed
    #: Whether the like terms of an endless sum may be gathered.
    gathers: bool = True
    heads: Heads = field(default_factory=dict)
    #: What the user should know of how the start was chosen.
    notes: list[str] = field(default_factory=list)
    _series: dict[str, Series] = field(default_factory=dict)
    _cut: int = 0

    def __post_init__(self) -> None:
        search, given = start.Search(self.system, self._accepts), self.system.given
        try:
            self.heads = self._with_zeros()
            others = []
            if len(given) <= FEW_UNKNOWNS and any(0 not in values for values in given.values()):
                others = search.others(self.heads)
        except InputError as error:
            if origin(error, TooLarge):
                raise
            outcome = search.find()
            if outcome.heads is None:
                search.refuse_if_cut_short(outcome, error)
                reason = start.explain(outcome, error, given)
                advice = isinstance(reason, SolveError) and (
                    indicial.advice(self.system) or self._at_infinity()
                )
                raise SolveError(f"{reason}. {advice}") if advice else reason from None
            self.heads, others = outcome.heads, outcome.remarks
        if others:
            listed = " or ".join(dict.fromkeys(others))
            self.notes.append(f"There may be another solution, with {listed}; add that as a line to get it.")

    def _at_infinity(self) -> str:
        """Advice for equations that divide by the variable."""
        x, lines = self.system.variable, self.system.equations.values()
        divides = any(
            t.kind == "inv" and t.args[0].name == x for line in lines for s in line.sides for t in s.walk()
        )
        return f"If the series is in powers of 1/{x}, say var=1/{x}." * divides

    def _with_zeros(self) -> Heads:
        """The given values, and 0 for each constant term that is not given."""
        given: dict[str, dict[int, Coefficient]] = {
            name: values if min(values, default=0) < 0 else {0: fmpq(0)} | values
            for name, values in self.system.given.items()
        }
        while True:
            heads = {}
            for name, values in given.items():
                low = min(values)
                end = next(n for n in range(low, low + len(values) + 1) if n not in values)
                heads[name] = Head(low, [values[n] for n in range(low, end)])
            series = self._defined(heads, max(head.end for head in heads.values()) + MARGINS[0])
            # A value such as g''(0) without g'(0): find the one that is missing, and start again.
            gaps = [(head.end, name) for name, head in heads.items() if len(head.terms) < len(given[name])]
            if not gaps:
                self._series = series
                return heads
            order, name = min(gaps)
            given[name][order] = systems.terms(series[name], order, order + 1)[0]

    def _defined(self, heads: Heads, cut: int) -> dict[str, Series]:
        meaning = OnSeries(
            self.system.variable, heads, max(cut, MARGINS[0]) - min(0, *(h.low for h in heads.values()))
        )
        meaning.gathers = self.gathers
        residuals = self.system.residuals(meaning)
        definitions = [(meaning.unknowns[name], residual) for name, residual in residuals]
        systems.define_together(definitions, self.system.assumed)
        return meaning.unknowns

    def _accepts(self, heads: Heads) -> list[Coefficient] | None:
        given = self.system.given
        if any(order >= heads[name].end for name in heads for order in given[name]):
            return None
        end = max(head.end for head in heads.values()) + PROBE
        try:
            series = self._defined(heads, end + MARGINS[0])
            return [c for name, h in series.items() for c in systems.terms(h, heads[name].low, end)]
        except InputError:
            return None

    def run(self, stop: int, options: Options, mod: int | None = None) -> tuple[Heads, request.Job]:
        """The orders below `stop` of every unknown."""
        if self.system.has_endless_sum:
            refuse_if_slow("an endless sum to this order", math.log(SUM_SECONDS) + math.log(stop))
        for extra in MARGINS:
            if not self._series or (self.system.has_endless_sum and self._cut < stop + extra - 2):
                self._series, self._cut = self._defined(self.heads, stop + extra), stop + extra
            try:
                job = request.run(list(self._series.values()), stop, options, mod)
            except PrecisionError:
                continue
            lows = {name: min(0, systems.lowest_order(h)) for name, h in self._series.items()}
            heads = {name: Head(low, job.stretch(self._series[name], low)) for name, low in lows.items()}
            return heads, job
        raise InputError("each order of the solution needs far higher orders of an endless sum")

    def known_orders(self, stop: int) -> dict[str, int]:
        """The first order of each unknown that an O(…) reaches, or else `stop`. Empty without an O(…)."""
        if (filled := self.system.with_remainders()) is None:
            return {}
        try:
            solvers, cut, ends = (self, Solver(filled)), 0, dict.fromkeys(self.heads, 0)
            while cut < stop and cut in ends.values():
                cut = min(stop, 2 * cut + FIRST_CUT)
                ours, theirs = (solver.run(cut, Options.of())[0] for solver in solvers)
                ends = {name: _first_difference(ours[name], theirs[name]) for name in ours}
        except SolveError as error:
            raise SolveError(f"what O(…) stands for may spoil the solution: {error}") from None
        for name in (name for name, end in ends.items() if end <= min(0, self.heads[name].low)):
            raise InputError(f"O(…) leaves no order of {name} known")
        return ends

    def series(self, name: str, head: Head) -> Series:
        """The whole series. With an endless sum, more orders take a longer cut and a new solution."""
        if not self.system.has_endless_sum:
            return self._series[name]

        def more(begin: int, stop: int) -> Iterable[Coefficient]:
            terms = head.terms if stop <= head.end else self._confirmed(max(stop, 3 * begin // 2))[name].terms
            return terms[begin - head.low :]

        samples = list(map(symbolic.generator, self.system.parameters))
        assumed = systems.assumed(self._series[name])
        return systems.generated(head.low, more, self.system.variable, samples, assumed)

    def _confirmed(self, stop: int) -> Heads:
        heads, _ = self.run(stop, Options.of())
        self.confirm(heads, None)
        return heads

    def confirm(self, heads: Heads, modulus: int | None) -> str:
        """Put a result back into the equations. Returns what to say of that; raises if it fails."""
        stop, exact, options = min(head.end for head in heads.values()), Truncation(0), Options.of()
        problem = None
        numbers = [c for h in self._series.values() for c in systems.foreign(h)]
        for attempt in range(1 if modulus else len(SPARE_PRIMES)):
            spare = kinds.primes([*numbers, *(root for *_, root in exact.roots)]) or SPARE_PRIMES
            p = modulus or spare[attempt]
            try:
                extra = confirmation.margin(
                    self.system,
                    lambda n: self.run(n, options)[0],
                    exact,
                    spare[attempt],
                )
                reduced = {
                    name: Head(low, terms.residues(p) if isinstance(terms, Stretch) else terms)
                    for name, (low, terms) in heads.items()
                }
                longer = self._continued(reduced, stop + extra, p) if extra else reduced
                confirmation.confirm(self.system, self.heads, longer, p, exact)
            except FalseEquality:
                raise
            except InputError as error:
                problem = str(error).split("\n")[0]
                if origin(error, BadPrime):
                    problem = f"{'the' if modulus else 'each spare'} prime divides a denominator"
                continue
            return confirmation.statement(self.system, p)
        return f"Not confirmed: {problem}."

    def _continued(self, heads: Heads, stop: int, p: int) -> Heads:
        """`heads` and some orders more. For a long result, their residues are far cheaper than they are."""
        further = None
        if stop > 200:
            with contextlib.suppress(InputError):
                further = self.run(stop, Options.of(), p)[0]
        further = further or self.run(stop, Options.of())[0]
        return {n: Head(h.low, [*h.terms, *further[n].terms[len(h.terms) :]]) for n, h in heads.items()}

    def reading(self) -> list[Math]:
        """The equations as they were understood, and then the values that the solution starts from."""
        system, values = self.system, []
        for name, head in self.heads.items():
            left, right = system.equations[name].sides[:2]
            if left == Tree("name", 0, name=name) and name not in right.names() and not system.given[name]:
                continue  # an abbreviation
            pole = next((n for n, c in enumerate(head.terms, start=head.low) if c != 0), 0)
            orders = [pole] if pole < 0 else range(min(head.end, MOST_SHOWN))
            values += [start.spelled(name, n, head.terms[n - head.low], system.variable) for n in orders]
        shown = Math(", ".join(v.text for v in values), r",\quad ".join(v.latex for v in values))
        return [*system.formulas(), *[shown] * bool(values)]


def _varies(read: Callable[[], Typed]) -> bool:
    """Whether equations can be read and solved, with a term in the variable among the first orders."""
    try:
        heads = Solver(read()).run(FIRST_CUT, Options.of())[0].values()
    except InputError:
        return False
    return any(c != 0 for head in heads for n, c in enumerate(head.terms, head.low) if n)


def _first_difference(one: Head, other: Head) -> int:
    terms = [dict(enumerate(head.terms, head.low)) for head in (one, other)]
    orders = range(min(one.low, other.low), one.end)
    return next((n for n in orders if terms[0].get(n, 0) != terms[1].get(n, 0)), one.end)


def solution(
    text: str, variable: str | None, values: Mapping[str, fmpq], n: int, options: Options, mod: int | None
) -> Solution:
    typed = sequences.read(text, values)
    recurrence = LinearRecurrence(typed) if typed else None
    system = recurrence.system(variable, values) if recurrence else Typed(text, variable, values)
    coupling = None if variable or recurrence else system.possible_variable()
    if coupling and not _varies(lambda: system) and _varies(lambda: Typed(text, coupling, values)):
        return solution(text, coupling, values, n, options, mod)
    solver = Solver(system, gathers=options.checkpoint is None)
    x, main = system.variable, system.main()
    ends = solver.known_orders(n + 1)
    stop = min([n + 1, *ends.values()])
    heads, job = solver.run(max([stop, *ends.values()]), options, mod)
    if ends:
        series = {name: systems.known(*heads[name], end, x) for name, end in ends.items()}
    elif mod is None:
        series = {name: solver.series(name, head) for name, head in heads.items()}
    else:
        series = {name: systems.known(*head, n + 1, x) for name, head in heads.items()}
    facts = [f"The variable is {x}"]
    if system.parameters:
        several = len(system.parameters) > 1
        facts.append(f"the parameter{'s are' if several else ' is'} {', '.join(system.parameters)}")
    facts += [f"{name} = {abridge(value)}" for name, value in system.values.items()]
    notes = ["; ".join(facts) + ".", *system.notes, *solver.notes]
    notes += [f"If {coupling} is the variable, say var={coupling}."] * bool(coupling)
    if ends:
        reach = f"{main} is known only below order {x}^{ends[main]}" if ends[main] <= n else "the series stop"
        notes.append(f"The equations end in O(…), so {reach}{' here' * (ends[main] > n)}.")
    elif mod is None and not any(heads[main].terms):
        advice = indicial.advice(system) or (
            "If there is another solution, give its first value that is not 0, "
            f"as in {main}(0) = 1 or {main}'(0) = 1."
        )
        notes.append(f"{main} is the zero series, to this order. {advice}")
    if "γ_E" in kinds.parameters(systems.foreign(series[main])):
        notes.append("γ_E is Euler's constant, kept as a symbol.")
    notes += job.remarks  # its confirmation speaks of the rules alone
    stated = recurrence or solver
    notes.append(stated.confirm(heads, job.modulus))
    orders = range(min(head.low for head in heads.values()), stop)
    title = f"{', '.join(series)} through order {x}^{stop - 1}{job.modulo}"
    equations = {name: (line.sides[0], line.sides[1]) for name, line in system.equations.items()}
    starts = {name: (head.low, list(head.terms)) for name, head in solver.heads.items()}
    exponential = system.prose.exponential and mod is None
    problem = None if ends else Problem(equations, starts)

    def afresh(more: Mapping[str, fmpq]) -> Solution:
        return solution(text, variable, {**values, **more}, n, options, mod)

    return Solution(series, main, x, orders, title, stated.reading(), notes, exponential, problem, afresh)
