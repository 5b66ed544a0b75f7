"""Compute the coefficients that a request needs, and no others."""

import threading
from collections.abc import Mapping

from dsflint.exact import Exact
from dsflint.progress import progress
from dsflint.series.graph import Known, Node, components, demands, schedule
from dsflint.series.options import Options

#: Held while nodes change. Nodes are shared between series, so there is one lock for all.
LOCK = threading.RLock()


def coefficient(x: Node, n: int) -> Exact:
    compute({x: n + 1})
    return x.read(n)


def compute(goals: Mapping[Node, int], options: Options | None = None) -> None:
    """Make `x.read(k)` possible for all k < n, for each goal (x, n)."""
    with LOCK:
        wanted: dict[Node, int] = {}
        for x, n in goals.items():
            source = x.source()
            if isinstance(source, Known):
                source.needs(n)
            elif n > source.known:
                wanted[source] = max(n, wanted.get(source, n))
        need = demands(wanted)
        for nodes in components(x for x, n in need.items() if n > x.known):
            for x in nodes:
                x.aim_at(need[x])
            if len(nodes) == 1:
                nodes[0].extend(need[nodes[0]])
                continue
            order = [(x.extend, need[x]) for x in schedule(nodes, need)]
            steps = max(need[x] - x.known for x in nodes)
            with progress("solving") as report:
                for left in reversed(range(steps)):
                    for extend, n in order:
                        extend(n - left)
                    report((1 - left / steps) ** 2.5)
