"""Compute the coefficients that a request needs, by whichever evaluator suits each part of the graph."""

import contextlib
import threading
from collections.abc import Sequence

from flint import fmpz

from dsflint.display.progress import progress
from dsflint.errors import PrecisionError
from dsflint.numbers.exact import Exact
from dsflint.series.evaluators import selection, tape
from dsflint.series.evaluators.confirm import confirm
from dsflint.series.evaluators.on_flint import Need, Report, missing, on_flint
from dsflint.series.graph.nodes import Known, Node, Product, components, demands
from dsflint.series.long_runs import memory
from dsflint.series.long_runs.checkpoint import Checkpoint
from dsflint.series.long_runs.options import Options

#: Held while nodes change. Nodes are shared between series, so there is one lock for all.
LOCK = threading.RLock()
#: From so many terms on, a job is sized up before it starts and confirmed when it ends.
LARGE = 200


def coefficient(x: Node, n: int) -> Exact:
    compute({x: n + 1})
    return x.read(n)


def compute(goals: Need, options: Options | None = None) -> None:
    """Make `x.read(k)` possible for all k < n, for each goal (x, n)."""
    with LOCK:
        wanted: dict[Node, int] = {}
        for x, n in goals.items():
            source = x.source()
            if isinstance(source, Known):
                source.needs(n)
            else:
                wanted[source] = max(n, wanted.get(source, n))
        need = demands(wanted)
        special = (
            bool(wanted)
            and options is not None
            and (options.checkpoint is not None or options.evaluator == "fast")
        )
        if special or missing(need) or (options and unconfirmed(wanted, 1)):
            with progress("solving") as report:
                if special or any(need[x] - x.low > LARGE for x in missing(need)):
                    _Run(wanted, options or Options.of(), report).finish()
                else:
                    on_flint(wanted, report)
                # A verb's result is confirmed to its last term. Reading a series on and on is not held up.
                if unconfirmed(wanted, 1 if options else LARGE):
                    confirm(wanted, options or Options.of(), report)


def unconfirmed(goals: Need, count: int) -> bool:
    """Whether a large goal has so many terms that have not been confirmed."""
    return any(n >= LARGE + x.low and n - (x.confirmed or (0, x.low))[1] >= count for x, n in goals.items())


class _Run:
    """A large job, or one with options: one strongly connected component at a time."""

    def __init__(self, goals: Need, options: Options, report: Report) -> None:
        self.goals, self.options, self.shown = goals, options, report
        self.checkpoint: Checkpoint | None = None

    def report(self, fraction: float) -> None:
        self.shown(fraction)
        if self.checkpoint:
            self.checkpoint.save()

    def finish(self) -> None:
        need = demands(self.goals)
        if (longest := max(n - x.low for x, n in need.items())) > LARGE:
            if longest > memory.MOST_TERMS:
                memory.require_terms(longest)
            on_flint({x: min(n, x.low + memory.PILOT) for x, n in need.items() if not isinstance(x, Known)})
            self._check_memory(need)
        if self.options.checkpoint is not None:
            self.checkpoint = Checkpoint(self.options.checkpoint, list(self.goals))
            need = demands(self.goals)
        parts = components(demands(self.goals, afresh=True))
        home = {x: nodes for nodes in parts for x in nodes}
        exported = {*self.goals, *(y for x in missing(need) for y, _ in x.edges() if home[y] is not home[x])}
        for nodes in parts:
            outputs = {x: need[x] for x in nodes if x in exported and not isinstance(x, Known)}
            wanted = {x: outputs[x] for x in missing(outputs)}
            if wanted and not self._on_fast(nodes, wanted):
                on_flint(wanted, self.report)
        if self.checkpoint:
            self.checkpoint.save(now=True)

    def _check_memory(self, need: Need) -> None:
        total = 0.0
        for nodes in components(missing(need)):
            sizes = {x: memory.size(x, need[x] - x.low) for x in nodes}
            if self._may_be_fast(nodes, need) and all(
                isinstance(c, fmpz) for x in nodes for c in x.terms[:99]
            ):
                # The outputs, their residues, and the kernel's workspace.
                outputs = max(1, sum(x in self.goals for x in nodes))
                total += 2 * outputs * max(sizes.values()) + 1000 * sum(need[x] - x.low for x in nodes)
            else:
                # Every node's terms, and the temporaries of the largest product.
                total += sum(size * x.copies(need[x] - x.low) for x, size in sizes.items())
                total += 8 * max((size for x, size in sizes.items() if isinstance(x, Product)), default=0)
        memory.require(total, self.options.memory)

    def _may_be_fast(self, nodes: Sequence[Node], need: Need) -> bool:
        if len(nodes) == 1 and not isinstance(nodes[0], Product):
            return False
        if not all(tape.fits(x) and getattr(x, "divisor", None) is None for x in nodes):
            return False
        return selection.prefers_fast(selection.flint_seconds(nodes, need), self.options)

    def _on_fast(self, nodes: Sequence[Node], outputs: Need) -> bool:
        """Compute `outputs` modulo many primes, if that is possible and pays."""
        need = demands(outputs)
        if not self._may_be_fast(nodes, need):
            return False
        program, rows = tape.flatten(nodes, outputs)
        if all(n - x.known < 16 for x, n in outputs.items()) and all(
            x in nodes or isinstance(x, Known) for x in rows
        ):
            # A run starts from order 0, so one who asks for a term at a time is given an eighth more.
            with contextlib.suppress(PrecisionError):
                program, rows = tape.flatten(nodes, {x: n + len(x.terms) // 8 for x, n in outputs.items()})
        driver = program.integral and selection.driver(self.options)
        if not driver:
            return False
        known = {rows.index(x): len(x.terms) for x in outputs}
        plan = driver.Plan(program, list(known), self.report)
        if self.options.evaluator == "auto" and plan.seconds > selection.flint_seconds(nodes, need):
            return False  # cancellation has made the bound far too large
        memory.require(plan.bytes, self.options.memory)

        def deliver(row: int, start: int, new: list[fmpz]) -> None:
            rows[row].by_fast = True
            rows[row].terms += new[len(rows[row].terms) - start :]

        driver.run(plan, known, deliver, self.options, self.checkpoint, self.report)
        return True
