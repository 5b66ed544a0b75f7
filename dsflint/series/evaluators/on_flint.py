"""The FLINT evaluator. Nodes in a cycle take turns, one order each; any other node goes in one step."""

from collections.abc import Callable, Mapping

from dsflint.series.graph.nodes import Node, Product, Recurrence
from dsflint.series.graph.walks import components, demands, schedule

#: For each node, the order below which its terms are wanted.
Need = Mapping[Node, int]
#: Called with the fraction of a job that is done.
Report = Callable[[float], None]


def missing(need: Need) -> list[Node]:
    return [x for x, n in need.items() if n > x.known]


def on_flint(goals: Need, report: Report = lambda _: None) -> None:
    need = demands(goals)
    for nodes in components(missing(need)):
        if len(nodes) > 1:
            # If the unknowns are ahead, as after a checkpoint, the rest can catch up in bulk.
            behind = max(need[x] - x.known for x in nodes if isinstance(x, Recurrence))
            if any(need[x] - x.known > behind + Product.BULK for x in nodes):
                on_flint({x: need[x] - behind for x in nodes})
        for x in nodes:
            x.aim_at(need[x])
        order = [(x.extend, need[x]) for x in schedule(nodes, need)]
        steps = max(need[x] - x.known for x in nodes) if len(nodes) > 1 else 1
        for left in reversed(range(steps)):
            for extend, n in order:
                extend(n - left)
            report((1 - left / steps) ** 2.5 * (steps > 1))
