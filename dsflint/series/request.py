"""One request of a verb: some series to some order, exactly or modulo a prime."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import fmpz

from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.numbers import kinds, rings
from dsflint.numbers.exact import Exact, abridge, whole
from dsflint.numbers.kinds import Coefficient
from dsflint.series import systems
from dsflint.series.evaluators import dispatch, one_prime, tape
from dsflint.series.evaluators.confirm import failure, holds
from dsflint.series.graph.nodes import Confirmation, Known, Node, Recurrence
from dsflint.series.graph.walks import demands, foreign, operands, postorder
from dsflint.series.long_runs import memory
from dsflint.series.long_runs.options import Options
from dsflint.series.readable import compute_all
from dsflint.series.rules import implicit
from dsflint.series.series import Series
from dsflint.series.stretch import Stretch, scaled, view

MAX_MODULUS_BITS = 1024


@dataclass(frozen=True)
class Job:
    stop: int
    #: What a result should say of how it was confirmed.
    notes: Sequence[str] = ()
    modulus: int | None = None
    #: With a modulus: the terms of each node, from its lowest order.
    residues: Mapping[Node, list[Exact]] | None = None
    #: Those of `notes` that do not speak of the confirmation.
    remarks: Sequence[str] = ()

    @property
    def modulo(self) -> str:
        """The end of a title."""
        return "" if self.modulus is None else f", modulo {abridge(self.modulus)}"

    def stretch(self, h: Series, start: int) -> Sequence[Coefficient]:
        """`terms`, where few of them may ever be read."""
        return Stretch(h._node, range(start, self.stop)) if self.residues is None else self.terms(h, start)

    def reduced(self, h: Series, p: int) -> Sequence[Coefficient]:
        """The orders of h from 0 modulo p, which is the job's own modulus if it has one."""
        return self.terms(h, 0) if self.modulus else Stretch(h._node, range(self.stop)).residues(p)

    def terms(self, h: Series, start: int) -> list[Exact]:
        if self.residues is None:
            return systems.terms(h, start, self.stop)
        low = min(h._node.low, self.stop)
        return [fmpz(0)] * (low - start) + self.residues[h._node][max(0, start - low) :]


def run(series: Sequence[Series], stop: int, options: Options, mod: int | None = None) -> Job:
    """Compute the orders below `stop` of all the series, in one run."""
    if mod is not None:
        return _modulo([h._node for h in series], stop, options, mod)
    compute_all(series, stop, options)
    sources = [x for h in series if not isinstance(x := h._node.source(), Known)]
    others = foreign(sources)
    least = 0 if others else dispatch.LARGE
    marks = [x.confirmed for x in sources if x.confirmed and x.confirmed.stop >= stop > least]
    worst = min(marks, key=lambda mark: (bool(mark.prime), not mark.caveat), default=None)
    notes = (
        [confirmation(worst, bool(others) and not kinds.primes(others))] if worst and options.confirms else []
    )
    remarks = []
    if options.evaluator == "fast" and stop > 8 and not any(x.by_fast for x in postorder(sources, operands)):
        remarks.append(
            "Computed on FLINT: the fast evaluator takes only sums, products and equations of rationals."
        )
    return Job(stop, notes + remarks, remarks=remarks)


def confirmation(outcome: Confirmation, at_a_point: bool = False) -> str:
    if outcome.prime is None:
        return f"Not confirmed: {outcome.caveat}."
    caveat = outcome.caveat and f"; {outcome.caveat}"
    where = " at a random point," * at_a_point
    return f"Confirmed{where} modulo {outcome.prime}, a prime not used to compute it{caveat}."


def _modulo(roots: Sequence[Node], stop: int, options: Options, mod: int) -> Job:
    p = whole(mod, "mod", least=2)
    if p.bit_length() > MAX_MODULUS_BITS or not fmpz(p).is_probable_prime():
        raise InputError(f"mod must be a prime of at most {MAX_MODULUS_BITS} bits, and {abridge(p)} is not")
    if options.checkpoint or options.executor:
        raise InputError("mod= runs in one piece, so it takes neither checkpoint= nor executor=")
    with dispatch.LOCK, progress("solving") as report:
        implicit.settle(*roots)
        kinds.require_rationals(foreign(roots), "mod=")
        views = {root: view(root) for root in roots}
        goals = {x: stop for x, _ in views.values() if stop > x.low}
        inside = set(filter(tape.fits, postorder(goals, lambda x: [y for y, _ in x.edges()] * tape.fits(x))))
        memory.require_terms(stop * max(1, len(inside)), options.memory)
        need = demands(goals, afresh=True, within=inside)
        dispatch.compute({x: n for x, n in need.items() if x not in inside}, options)
        for x, n in need.items():
            if isinstance(x, Recurrence) and x.divisor is not None:
                # Where the equation itself is at fault, let it say so, rather than blame the prime.
                dispatch.compute(
                    {x: min([k + 1 for k in implicit.resonances(x.divisor, x.start) if k < n] or [0])}
                )
        exact, rows = tape.flatten(inside, goals)
        reduced = exact.mapped(lambda c: rings.residue(c, p))
        wanted = [i for i, row in enumerate(reduced.rows) if rows[i] in goals or row.recurrence]
        found = (
            dict(zip(wanted, one_prime.solve(reduced, p, wanted, options, report), strict=True))
            if goals
            else {}
        )
        if options.confirms and not holds(reduced, p, found):
            raise failure(p)
        solved = {x: found[rows.index(x)] for x in goals}
    residues: dict[Node, list[Exact]] = {}
    for root, (x, scaling) in views.items():
        terms = solved.get(x, [])[: max(0, stop - x.low)]
        residues[root] = [*(map(fmpz, terms) if scaling is None else scaled(terms, x.low, scaling, p))]
    notes = ["Confirmed: every term satisfies the equations modulo that prime."] * (stop > dispatch.LARGE)
    return Job(stop, notes * options.confirms, p, residues)
