"""Compute the coefficients that a request needs, by whichever evaluator suits each part of the graph."""

import contextlib
import math
import threading
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from dsflint.display.progress import progress, refuse_if_slow
from dsflint.errors import PrecisionError
from dsflint.numbers import kinds
from dsflint.numbers.exact import Exact
from dsflint.series.evaluators import closed, heavy, selection, tape
from dsflint.series.evaluators.confirm import confirm
from dsflint.series.evaluators.on_flint import Need, Report, missing, on_flint
from dsflint.series.graph.nodes import Known, Node, Product
from dsflint.series.graph.walks import components, demands, foreign
from dsflint.series.long_runs import memory
from dsflint.series.long_runs.options import Options

if TYPE_CHECKING:
    from dsflint.series.long_runs.checkpoint import Checkpoint

#: Held while nodes change. Nodes are shared between series, so there is one lock for all.
LOCK = threading.RLock()
#: From this many terms on, a job is sized up before it starts and confirmed when it ends.
LARGE = 200


def coefficient(x: Node, n: int) -> kinds.Coefficient:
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
        longest = max((need[x] - x.low for x in missing(need)), default=0)
        if options:
            heavy.size_views(goals, options.memory)
        if longest > heavy.FEW and heavy.is_heavy(need):
            # The fast evaluator holds a result twice. FLINT's products need ten times its size.
            copies = 2 if longest > LARGE and not foreign(wanted) else 10
            heavy.size_up(wanted, need, copies, (options or Options.of()).memory)
        if (options or longest > memory.FIRST_STAGE) and (others := foreign(wanted)):
            _in_stages(wanted, options, others)
        elif special or missing(need) or (options and options.confirms and unconfirmed(wanted, 1)):
            with progress("solving") as report:
                if special or longest > LARGE:
                    _Run(wanted, options or Options.of(), report).finish()
                else:
                    on_flint(wanted, report)
                # A verb's result is confirmed to its last term. Reading a series on and on is not held up.
                if (not options or options.confirms) and unconfirmed(wanted, 1 if options else LARGE):
                    confirm(wanted, options or Options.of(), report)


def _in_stages(goals: Need, options: Options | None, others: Sequence[kinds.Kind]) -> None:
    """A job whose coefficients are not rational. Their sizes may grow like any power of the order, so the
    job is sized up anew at each stage. A verb's result is confirmed however short it is."""
    if options and (options.checkpoint is not None or options.executor is not None):
        kinds.require_rationals(others, "checkpoint= or executor=")
    need, limit = demands(goals), (options or Options.of()).memory
    longest = max((n - x.low for x, n in need.items() if not isinstance(x, Known)), default=0)
    memory.require_terms(longest, limit)
    stage, cost = memory.FIRST_STAGE, memory.STAGE_COST
    with progress("solving") as report:
        while missing(need):
            begun, stage = time.monotonic(), min(stage, longest)
            done = (stage / longest) ** cost
            on_flint({x: n - longest + stage for x, n in goals.items()}, lambda _: report(done / 2))  # noqa: B023
            if stage < longest:
                memory.require(memory.on_flint(missing(need), need), limit)
                if (seconds := time.monotonic() - begun) > 1:
                    refuse_if_slow("this order", math.log(seconds / done), "ask for fewer, or give values")
            stage, need = stage + max(4, stage // 2), demands(goals)
        if options and options.confirms and goals:
            confirm(goals, options, report)


def unconfirmed(goals: Need, count: int) -> bool:
    """Whether a large goal has `count` or more terms on which no confirmation has been tried."""
    return any(
        n > max(x.low, LARGE + min(0, x.low - 1))
        and n - (x.confirmed.stop if x.confirmed else x.low) >= count
        for x, n in goals.items()
    )


class _Run:
    """A large job, or one with options: one strongly connected component at a time."""

    def __init__(self, goals: Need, options: Options, report: Report) -> None:
        self.goals, self.options, self.shown = goals, options, report
        self.checkpoint: Checkpoint | None = None
        #: The nodes for which the estimate of memory counted on the fast evaluator.
        self.counted_fast: set[Node] = set()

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
            from dsflint.series.long_runs.checkpoint import Checkpoint

            self.checkpoint = Checkpoint(self.options.checkpoint, list(self.goals))
            need = demands(self.goals)
        parts = components(demands(self.goals, afresh=True))
        home = {x: nodes for nodes in parts for x in nodes}
        exported = {*self.goals, *(y for x in missing(need) for y, _ in x.edges() if home[y] is not home[x])}
        for nodes in parts:
            outputs = {x: need[x] for x in nodes if x in exported and not isinstance(x, Known)}
            wanted = {x: outputs[x] for x in missing(outputs)}
            if wanted and not self._on_fast(nodes, wanted):
                self._on_flint(nodes, wanted)
        if self.checkpoint:
            self.checkpoint.save(now=True)

    def _check_memory(self, need: Need) -> None:
        total, on_fast = 0.0, {}
        for nodes in components(missing(need)):
            total += (larger := memory.on_flint(nodes, need))
            if self._saving(nodes, need) > 0:
                outputs = max(1, sum(x in self.goals for x in nodes))
                smaller = memory.on_fast(nodes, need, outputs, self.options.threads)
                on_fast[tuple(nodes)] = smaller - larger
        # What cannot fit either way is refused before anything is loaded.
        memory.require(total + sum(min(0, change) for change in on_fast.values()), self.options.memory)
        chosen = [nodes for nodes in on_fast if self._driver(nodes, need)]
        self.counted_fast = {x for nodes in chosen for x in nodes}
        memory.require(total + sum(on_fast[nodes] for nodes in chosen), self.options.memory)

    def _flint_seconds(self, nodes: Sequence[Node], need: Need) -> float:
        return selection.flint_seconds(nodes, need, at_once=closed.helper(nodes, need) is not None)

    def _saving(self, nodes: Sequence[Node], need: Need) -> float:
        """The seconds that the fast evaluator is likely to save on a component."""
        if (len(nodes) == 1 and not isinstance(nodes[0], Product)) or not all(map(tape.fits, nodes)):
            return 0
        if self.options.evaluator != "auto":
            return self.options.evaluator == "fast"
        return self._flint_seconds(nodes, need) - selection.fast_seconds(nodes, need)

    def _driver(self, nodes: Sequence[Node], need: Need) -> Any:
        saving = self._saving(nodes, need)
        return selection.driver(saving, self.options) if saving > 0 else None

    def _on_flint(self, nodes: Sequence[Node], outputs: Need) -> None:
        need = demands(outputs)
        if self.counted_fast.intersection(nodes):
            memory.require(memory.on_flint(missing(need), need), self.options.memory)
        if (y := closed.helper(nodes, need)) is not None:
            closed.extend(y, need[y])
        on_flint(outputs, self.report)

    def _on_fast(self, nodes: Sequence[Node], outputs: Need) -> bool:
        """Compute `outputs` modulo many primes, if that is possible and pays."""
        need = demands(outputs)
        if not (driver := self._driver(nodes, need)):
            return False
        program, rows = tape.flatten(nodes, outputs)
        if all(n - x.known < 16 for x, n in outputs.items()) and all(
            x in nodes or isinstance(x, Known) for x in rows
        ):
            # A run starts from order 0, so one who asks for a term at a time is given an eighth more.
            with contextlib.suppress(PrecisionError):
                program, rows = tape.flatten(nodes, {x: n + len(x.terms) // 8 for x, n in outputs.items()})
        if program.first_zero_divisor() is not None:
            return False  # the node itself will say what that means for the equation
        known = {rows.index(x): len(x.terms) for x in outputs}
        plan = driver.Plan(program, list(known), self.report)
        if self.options.evaluator == "auto" and plan.seconds > self._flint_seconds(nodes, need):
            return False  # cancellation has made the bound far too large
        if not plan.possible:
            return False
        memory.require(plan.bytes(self.options), self.options.memory)

        def deliver(row: int, start: int, new: list[Exact]) -> None:
            rows[row].by_fast = True
            rows[row].terms += new[len(rows[row].terms) - start :]

        driver.run(plan, known, deliver, self.options, self.checkpoint, self.report)
        return True
