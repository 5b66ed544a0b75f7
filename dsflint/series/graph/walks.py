"""Walks over the graph: what a node reaches, how much of each is needed, and in which order to compute."""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence

from dsflint.numbers.kinds import Kind
from dsflint.series.graph.nodes import Known, Node, Recurrence


def postorder(
    roots: Iterable[Node], successors: Callable[[Node], Iterable[Node]], most: float = math.inf
) -> list[Node]:
    """All that `roots` reach, each after its successors where no cycle prevents it. No recursion.

    The result is empty if they reach more than `most`.
    """
    seen: set[Node] = set()
    order: list[Node] = []
    stack: list[tuple[Node | None, Iterator[Node]]] = [(None, iter(roots))]
    while stack:
        node, rest = stack[-1]
        for child in rest:
            if child not in seen:
                seen.add(child)
                if len(seen) > most:
                    return []
                stack.append((child, iter(successors(child))))
                break
        else:
            stack.pop()
            if node is not None:
                order.append(node)
    return order


def operands(node: Node) -> list[Node]:
    """What a node reads, or will read once its equation is solved."""
    if isinstance(node, Recurrence) and node.rule is None:
        return [] if node.equation is None else [node.equation]
    return [x for x, _ in node.edges()]


def foreign(roots: Iterable[Node]) -> list[Kind]:
    """All that is not rational in the definitions of some series."""
    return [c for x in postorder(roots, operands) for c in (*x.foreign(), *x.assumed)]


def assumed(root: Node) -> list[Kind]:
    """The roots with parameters that were taken to be positive anywhere in the definition of a series."""
    if isinstance(root, Known):
        return list(root.assumed)

    def sources(x: Node) -> list[Node]:  # a rule may keep no more of a root than its first term
        return [*operands(x), *([x.equation] if isinstance(x, Recurrence) and x.equation else [])]

    return list(dict.fromkeys(c for x in postorder([root], sources) for c in x.assumed))


def unsettled(node: Node) -> list[Node]:
    """The operands below which something may still be unsolved."""
    return [x for x in operands(node) if not x.settled]


def unsolved(*roots: Node) -> list[Recurrence]:
    return [x for x in postorder(roots, unsettled) if isinstance(x, Recurrence) and x.rule is None]


def demands(
    goals: Mapping[Node, int], afresh: bool = False, within: Container[Node] | None = None
) -> dict[Node, int]:
    """The order below which each node is needed, for `goals`. The search stops at what is known,
    unless `afresh`, and at nodes not `within` a set. It ends, as every cycle has a positive delay."""
    need = dict(goals)
    queue = list(need)
    for node in queue:
        if within is not None and node not in within:
            continue
        if need[node] > (node.start if afresh else node.known):
            for x, n in node.needs(need[node]):
                if x not in need or n > need[x]:
                    need[x] = n
                    queue.append(x)
    return need


def components(nodes: Iterable[Node]) -> list[list[Node]]:
    """The strongly connected components among `nodes`, each after those it reads (Kosaraju)."""
    readers: dict[Node, list[Node]] = {node: [] for node in nodes}
    for node in readers:
        for x, _ in node.edges():
            if x in readers:
                readers[x].append(node)
    left = set(readers)
    found = []
    for node in reversed(postorder(readers, readers.__getitem__)):
        if node in left:
            found.append(postorder([node], lambda y: (x for x, _ in y.edges() if x in left)))
            left.difference_update(found[-1])
    return found


def schedule(nodes: Sequence[Node], need: Mapping[Node, int]) -> list[Node]:
    """An order in which, with r steps to go, each node can compute its order need − r."""
    inside = set(nodes)
    return postorder(
        nodes, lambda y: (x for x, delay in y.edges() if x in inside and need[x] == need[y] - delay)
    )
