"""One Taylor step of any system of differential and algebraic equations, by Pryce's structural method.

Each gate of the circuit has a lead, and stage k finds its term k + lead. That term is linear in the newest
terms of the unknowns, with a Jacobian that is the same at every stage. So a stage takes the newest terms as
0, solves for them from what is left of the equations, and corrects the gates. The stages are written out as
one Python loop, as they are all of the work.
"""

import functools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import mul
from typing import TypeAlias

import flint

from dsflint.analysis.values.arithmetic import Floating
from dsflint.analysis.values.forms import Circuit, NotStepped
from dsflint.numbers.balls import Ball, acb, arb

#: The first Taylor coefficients of a function.
Jet: TypeAlias = list[Ball]
#: Stands for x and the constants, among the numbers of the unknowns.
_KNOWN = -1
#: The stages between two looks at whether the terms have vanished.
_STAGES = 3


class Singular(NotStepped):
    """The equations do not determine the highest derivatives at this point."""


def _offsets(orders: Sequence[Mapping[int, int]]) -> list[int]:
    """How often to differentiate each equation, for each to hold the highest derivative of one unknown."""
    times, size = [0] * len(orders), len(orders)

    def match(i: int, owners: dict[int, int], seen: set[int]) -> bool:
        seen.add(i)
        for j, m in orders[i].items():
            is_highest = all(
                m + times[i] >= row[j] + c for row, c in zip(orders, times, strict=True) if j in row
            )
            if (
                j != _KNOWN
                and is_highest
                and (j not in owners or (owners[j] not in seen and match(owners[j], owners, seen)))
            ):
                owners[j] = i
                return True
        return False

    for _ in range(1 + size * sum(1 + max(row.values(), default=0) for row in orders)):
        owners: dict[int, int] = {}
        for i in range(size):
            if not match(i, owners, seen := set[int]()):
                times = [c + (k in seen) for k, c in enumerate(times)]
                break
        else:
            return times
    raise NotStepped("the equations do not determine every unknown")


def _rising(lead: int, m: int) -> str:
    """(n + 1)…(n + m) at n = k + lead, as source text."""
    return " * ".join(f"k{lead + j}" for j in range(1, m + 1)) or "1"


class Stepper:
    def __init__(self, circuit: Circuit) -> None:
        self.rows = [form.gate() for form in circuit.equations]
        self.columns, self.gates = [form.gate() for form in circuit.unknowns], circuit.gates
        orders: list[dict[int, int]] = []
        for gate in self.gates:
            orders.append({} if gate.inputs else {gate.of[0] if gate.kind == "unknown" else _KNOWN: 0})
            for i, m in gate.inputs:
                orders[-1] |= {j: max(n + m, orders[-1].get(j, 0)) for j, n in orders[i].items()}
        pairs = list(zip(self.rows, _offsets([orders[i] for i in self.rows]), strict=True))
        highest = {
            j: max(orders[i][j] + c for i, c in pairs if j in orders[i]) for k in self.rows for j in orders[k]
        }
        #: The highest derivative of each unknown.
        self.orders = [highest[j] for j in range(len(self.columns))]
        used = self._read_by(self.rows, lambda i: [k for k, _ in self.gates[i].inputs])
        self.leads = {i: min(highest[j] - m for j, m in orders[i].items()) for i in used}
        #: The gates whose newest terms are in those of the equations.
        self.urgent = self._read_by(self.rows, self._tight)
        self._written: Callable[..., Callable[..., Iterator[int]]] = functools.cache(self._write)

    def _read_by(self, outputs: Sequence[int], inputs: Callable[[int], Sequence[int]]) -> list[int]:
        found = set(outputs)
        for i in reversed(range(len(self.gates))):
            found.update(inputs(i) if i in found else ())
        return sorted(found)

    def _tight(self, i: int) -> list[int]:
        return [k for k, m in self.gates[i].inputs if self.leads[k] - m == self.leads[i]]

    def expand(
        self, jets: Sequence[Jet], h: Ball, known: Ball, numbers: Floating, terms: range
    ) -> list[Jet] | None:
        """Each unknown at u + ht as a series in t, until its terms vanish; None if that is beyond `terms`.

        `jets` are those series through `self.orders`. Their last terms get one step of Newton's method, so
        any will do where the equations are linear in them. `known` is x, or else the circuit's constant.
        """
        weights = {i: [c * h**e for (_, _, e), c in self.gates[i].parts] for i in self.leads}
        heads = self._heads(jets, h, known, weights)
        inverse = self._inverse(heads, weights)
        left = [heads[i][-1] * math.factorial(self.leads[i]) for i in self.rows]
        changes = (sum(c * x for c, x in zip(row, left, strict=True)) for row in inverse)
        jets = [[*y[:-1], y[-1] - d / math.factorial(len(y) - 1)] for y, d in zip(jets, changes, strict=True)]
        heads = self._heads(jets, h, known, weights, self.rows)
        lists = {i: list(map(numbers.number, head)) for i, head in heads.items()}
        names: dict[str, object] = {"bits": numbers.bits, "zero": numbers.number(arb(0))}
        names |= {f"j{j}_{i}": numbers.factor(-c) for j, row in enumerate(inverse) for i, c in enumerate(row)}
        for i, series in lists.items():
            kind, of, _ = self.gates[i]
            names[f"v{i}"] = series
            if kind == "sum":
                names |= {f"c{i}_{j}": c for j, c in enumerate(numbers.weights(weights[i]))}
            elif kind == "power":
                names[f"c{i}"] = numbers.factor(arb(of[0]) * h)
            elif kind == "product":
                names[f"inner{i}"] = numbers.inner(lists[of[0]], lists[of[1]])
            elif kind == "quotient":
                names[f"inner{i}"] = numbers.inner(lists[of[1]], series)
                names[f"c{i}"] = numbers.factor(1 / heads[of[1]][0].mid())
        found, quiet = [lists[i] for i in self.columns], max(self.orders) + 2
        noises: list[Ball] = []
        for k in self._written(type(numbers), tuple(names))(*names.values()):
            if k >= terms.start:
                noises = noises or [numbers.noise(y) for y in found]
                if all(numbers.is_below(y[-quiet:], noise) for y, noise in zip(found, noises, strict=True)):
                    return found
            if k >= terms.stop:
                break
        return None

    def _heads(
        self,
        jets: Sequence[Jet],
        h: Ball,
        known: Ball,
        weights: Mapping[int, Jet],
        unwanted: Sequence[int] = (),
    ) -> dict[int, Jet]:
        """The terms of each gate through its lead. The `unwanted` gates are taken as 0."""
        found: dict[int, Jet] = {}
        for i, lead in self.leads.items():
            (kind, of, parts), span = self.gates[i], range(lead + 1)
            if kind == "unknown":
                y = list(jets[of[0]])
            elif kind == "constant" or i in unwanted:
                y = [arb(0) if i in unwanted else known, *[arb(0)] * lead]
            elif kind == "power":
                y = [known ** of[0] * (of[0] * h) ** n / math.factorial(n) for n in span]
            elif kind == "sum":
                pairs = list(zip(parts, weights[i], strict=True))
                y = [
                    sum(found[k][n + m] * (c * math.perm(n + m, m)) for ((k, m, _), _), c in pairs)
                    for n in span
                ]
            elif kind == "product":
                y = [sum(found[of[0]][j] * found[of[1]][n - j] for j in range(n + 1)) for n in span]
            else:
                y, f, g = [], found[of[0]], found[of[1]]
                for n in span:
                    y.append((f[n] - sum(map(mul, g[1:], y[::-1]))) / g[0].mid())
            found[i] = y
        return found

    def _inverse(self, heads: Mapping[int, Jet], weights: Mapping[int, Jet]) -> list[Jet]:
        """The inverse Jacobian of the equations, in the highest derivatives of the unknowns."""
        slopes: dict[int, Jet] = {}
        for i in self.urgent:
            (kind, of, _), inputs = self.gates[i], self.gates[i].inputs
            factors = weights[i]
            if kind == "product":
                factors = [heads[of[1]][0], heads[of[0]][0]]
            elif kind == "quotient":
                factors = [1 / heads[of[1]][0].mid(), -heads[i][0] / heads[of[1]][0].mid()]
            tight = [
                (slopes[k], c)
                for (k, m), c in zip(inputs, factors, strict=True)
                if self.leads[k] - m == self.leads[i]
            ]
            slopes[i] = [
                sum((row[j] * c for row, c in tight), arb(i == k)) for j, k in enumerate(self.columns)
            ]
        rows = [[c.mid() for c in slopes[i]] for i in self.rows]
        if len(rows) == 1:
            inverse = [[1 / rows[0][0]]]
        else:
            matrix = flint.acb_mat if any(isinstance(c, acb) for row in rows for c in row) else flint.arb_mat
            inverse = matrix(rows).inv(nonstop=True).tolist()
        if not all(c.is_finite() for row in inverse for c in row):
            raise Singular("the equations do not determine their highest derivatives")
        return [[c.mid() for c in row] for row in inverse]

    def _term(self, i: int, numbers: type[Floating]) -> str:
        """The newest term of a gate, as source text."""
        (kind, of, parts), lead = self.gates[i], self.leads[i]
        n = f"k{lead}"
        if kind == "sum":
            terms = (
                f"c{i}_{j}{f' * ({_rising(lead, m)})' * (m > 0)} * v{k}[k{lead + m}]"
                for j, ((k, m, _), _) in enumerate(parts)
            )
            total = " + ".join(terms)
            return total if numbers is Floating else numbers.over.format(total, f"c{i}_{len(parts)}")
        if kind == "power":
            return numbers.over.format(numbers.times.format(f"v{i}[{n} - 1]", f"c{i}"), n)
        if kind == "product":
            return numbers.rounded.format(f"s{i} + v{of[0]}[0] * v{of[1]}[{n}] + v{of[0]}[{n}] * v{of[1]}[0]")
        if kind == "quotient":
            rest = numbers.rounded.format(f"s{i} + v{of[1]}[{n}] * v{i}[0]")
            return numbers.times.format(f"v{of[0]}[{n}] - {rest}", f"c{i}")
        return "zero"

    def _write(self, numbers: type[Floating], names: Sequence[str]) -> Callable[..., Iterator[int]]:
        """The stages from k = 1 on, as a generator. Its text holds nothing but the numbers of gates."""

        def appended(i: int) -> list[str]:
            inner = [f"s{i} = inner{i}(k{self.leads[i]})"] * (f"inner{i}" in names)
            return [*inner, f"v{i}.append({self._term(i, numbers)})"]

        lines = [f"k{j} = k + {j}" for j in range(max(self.leads.values()) + 1)]
        lines += [line for i in self.urgent for line in appended(i)]
        left = [f"v{i}[-1]" + f" * ({_rising(0, self.leads[i])})" * (self.leads[i] > 0) for i in self.rows]
        changes = [
            " + ".join(numbers.times.format(x, f"j{j}_{i}") for i, x in enumerate(left))
            for j in range(len(left))
        ]
        terms = (numbers.over.format(x, _rising(0, d)) for x, d in zip(changes, self.orders, strict=True))
        lines.append(", ".join(f"v{i}[-1]" for i in self.columns) + " = " + ", ".join(terms))
        read = {k for i in self.leads for k, _ in self.gates[i].inputs}
        for i in self.leads:
            if i not in self.urgent:
                lines += appended(i)
            elif i in read and self.gates[i].inputs:
                lines.append(f"v{i}[-1] = {self._term(i, numbers)}")
        lines.append(f"if not k % {_STAGES}: yield k")
        space: dict[str, Callable[..., Iterator[int]]] = {}
        head = f"def stages({', '.join(names)}):\n for k in range(1, 1 << 60):"
        exec("\n  ".join([head, *lines]), space)
        return space["stages"]
