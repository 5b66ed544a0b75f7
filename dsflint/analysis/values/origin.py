"""The solution near x = 0: its series, how far they can be trusted, and the exponentials that they miss."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from dsflint.analysis.transseries.expansions import Basis, Expansion, start
from dsflint.analysis.transseries.linearised import Equations, Linearised
from dsflint.analysis.transseries.sectors import Sectors
from dsflint.analysis.values.forms import Circuit, NotStepped
from dsflint.analysis.values.taylor import Jet, Stepper
from dsflint.analysis.values.walk import polynomial
from dsflint.errors import InputError
from dsflint.language.meaning import Value
from dsflint.numbers import kinds
from dsflint.numbers.approximate import as_ball
from dsflint.numbers.balls import Ball, acb, arb, log2, working, zeros
from dsflint.series import Series, a, rescaled, systems

#: Functions of the unknowns whose integrals over log x are wanted too.
Integrands: TypeAlias = Callable[[Mapping[str, Value]], Sequence[Value]]
MOST_TERMS = 6000
_PLAIN = Basis((), (), {()})


def _exponentials(operator: Sequence[Series]) -> dict[fmpq, fmpq_poly]:
    """For each slope k of the Newton polygon of Σ c_j θʲ, the polynomial of the t in its exp(−t/xᵏ)."""
    orders, found = {j: v for j, c in enumerate(operator) if (v := start(c)) is not None}, {}
    corner = max(orders, key=lambda j: (-orders[j], j))
    while slopes := {j: fmpq(v - orders[corner], j - corner) for j, v in orders.items() if j > corner}:
        k = min(slopes.values())
        edge = [corner, *(j for j in slopes if slopes[j] == k)]
        found[k] = sum(
            (fmpq_poly([0, k]) ** (j - corner) * operator[j][orders[j]] for j in edge), fmpq_poly()
        )
        corner = edge[-1]
    return found


class Origin:
    """The unknowns are those of the equations, then the integrals, then the elementary functions."""

    def __init__(self, equations: Equations, integrands: Integrands = lambda values: ()) -> None:
        solved = {name: rescaled(h, fmpq(1), 1 / equations.unit) for name, h in equations.solved.items()}
        self.equations = equations if equations.unit == 1 else replace(equations, solved=solved, unit=fmpq(1))
        self.names, self.circuit = list(solved), (circuit := Circuit())
        unknowns = {name: circuit.unknown() for name in self.names}
        circuit.equations += [f - g for f, g in equations.sides(unknowns, circuit.x())]
        functions = circuit.unknowns[len(solved) :]
        integrals = [circuit.unknown() for _ in integrands(unknowns)]
        circuit.equations += [y.theta() - f for y, f in zip(integrals, integrands(unknowns), strict=True)]
        circuit.unknowns = [*unknowns.values(), *integrals, *functions]
        self.stepper = Stepper(circuit)
        plain = {name: _PLAIN.plain(h) for name, h in solved.items()}
        self._integrals = range(len(solved), len(solved) + len(integrals))
        #: The series of each unknown; for an integral, that of its integrand.
        self.series = [
            *solved.values(),
            *integrands(solved),
            *(f.logs(())[0] for f in self._functions(plain)),
        ]
        try:
            self.linearised = Linearised(equations)
        except InputError:
            raise NotStepped("the equations could not be linearised over the rationals") from None
        edges = [e for i, row in enumerate(self.linearised.operators) for e in _exponentials(row[i]).items()]
        if len({k for k, _ in edges}) > 1:
            raise NotStepped(f"the equations have exponentials in several powers of 1/{equations.variable}")
        #: The exponentials are exp(−t/x^rank), for each t in `actions`.
        self.rank = edges[0][0] if edges else fmpq(1)
        with working(400):
            self.actions = [t * acb(equations.unit) ** self.rank for _, f in edges for t, _ in zeros(f)]
        #: log₂ of the least |t|.
        self.nearest = min((log2(abs(t)) for t in self.actions), default=math.inf)

    def _functions(self, values: Mapping[str, Expansion]) -> list[Expansion]:
        """Each elementary function in the equations, from the values of their unknowns."""
        circuit, basis = self.circuit, values[self.names[0]].basis
        found = {y.gate(): values[name] for name, y in zip(self.names, circuit.unknowns, strict=False)}
        sources = {w.gate(): key for key, w in circuit.functions.items()}

        def value(i: int, derivatives: int = 0) -> Expansion:
            if derivatives:
                return value(i, derivatives - 1).theta()
            kind, of, parts = circuit.gates[i]
            if i in found:
                return found[i]
            if kind == "unknown":
                name, inner = sources[i]
                found[i] = value(inner).function(name) if isinstance(name, str) else value(inner) ** name
            elif kind == "power":
                found[i] = basis.plain(a ** of[0])
            elif kind == "sum":
                found[i] = sum((value(k, m) * c for (k, m, _), c in parts), basis.plain(Series()))
            else:
                found[i] = value(of[0]) * value(of[1]) if kind == "product" else value(of[0]) / value(of[1])
            return found[i]

        return [value(i) for i in sources]

    @cached_property
    def is_linear(self) -> bool:
        degrees: list[int] = []
        for gate in self.circuit.gates:
            inputs = [degrees[i] for i, _ in gate.inputs] or [int(gate.kind == "unknown")]
            weights = {"product": (1, 1), "quotient": (1, 2)}.get(gate.kind)
            degrees.append(weights[0] * inputs[0] + weights[1] * inputs[1] if weights else max(inputs))
        return all(degrees[i] <= 1 for i in self.stepper.rows)

    def reach(self, bits: float) -> tuple[int, float]:
        """A number of terms, and the log |x| up to which that many give `bits` bits."""
        rank = float(self.rank)
        n = 12 + int(bits * math.log(2) * rank if self.actions else bits / 2)
        if n > MOST_TERMS:
            raise InputError(f"this would start from {n:,} terms of the series; ask for fewer digits")
        bound = (self.nearest - (bits + math.lgamma(n / rank) / math.log(2)) * rank / n) / rank
        limits = [bound] if self.actions else []
        for h in self.series:
            sizes = [log2(abs(c)) for c in self._terms(h, n)]
            filled = [k for k, size in enumerate(sizes) if size > -math.inf]
            # Terms that are zero may only be a gap, which the steps will see across.
            last = [k for k in filled[1:] if 4 * k > 3 * n]
            limits += [(sizes[filled[0]] - sizes[k] - bits) / (k - filled[0]) for k in last] or [-bits / n]
        return n, min(limits) * math.log(2)

    def _terms(self, h: Series, n: int) -> list[Ball]:
        low = systems.lowest_order(h)
        return list(map(as_ball, systems.terms(h, low, low + n)))

    def summed(self, n: int, ray: Ball) -> Callable[[Ball], list[Jet]]:
        """The jets in u at x = ray·exp(u), from n terms of each series."""
        rows = []
        for j, (h, order) in enumerate(zip(self.series, self.stepper.orders, strict=True)):
            low, terms, log = systems.lowest_order(h), self._terms(h, n), arb(0)
            if j in self._integrals:
                log = terms[-low] if low <= 0 else log
                terms = [c / k if k else 0 * c for k, c in enumerate(terms, low)]
            derivatives = [polynomial(terms)]
            for m in range(1, order + 1):
                terms = [c * k / m for k, c in enumerate(terms, low)]
                derivatives.append(polynomial(terms))
            rows.append((low, derivatives, log))

        def jets(u: Ball) -> list[Jet]:
            x = (ray * u.exp()).mid()
            return [
                [(f(x) * x**low + (log * (u, 1)[m] if m < 2 else 0)).mid() for m, f in enumerate(derivatives)]
                for low, derivatives, log in rows
            ]

        return jets

    def instanton(self, t: Ball) -> Callable[[Ball, int], list[Jet]]:
        """The jets in log x of the sector with one instanton of action t, from x and a number of terms."""
        sectors = Sectors(self.linearised)
        kinds.require_rationals(sectors.actions, "sigma=")
        i = min(range(len(sectors.actions)), key=lambda i: abs(t - sectors.actions[i]).mid())
        sectors.solve([index := sectors.units()[i]])
        parts = {name: sectors.sector(index, name, 1) for name in self.names}
        action, power = fmpq(sectors.actions[i]), fmpq(parts[self.names[-1]].power)
        basis, values = Basis([action], [power], {(0,), (1,)}), {}
        for name, part in parts.items():
            f = Series(part.series, var="a") * a ** int((fmpq(part.power) - power).floor())
            values[name] = Expansion(
                basis, {((0,), 0): Series(self.equations.solved[name], var="a"), ((1,), 0): f}
            )
        rows = [[y] for y in (*values.values(), *self._functions(values))]
        for row, order in zip(rows, self.stepper.orders, strict=True):
            for m in range(1, order + 1):
                row.append(row[-1].theta() * fmpq(1, m))

        def jets(x: Ball, n: int) -> list[Jet]:
            front = (-action / x).exp() * (
                x**power.p if power.q == 1 else (x if x.real > 0 else acb(x)) ** power
            )

            def value(f: Series) -> Ball:
                return front * x ** systems.lowest_order(f) * polynomial(self._terms(f, n))(x)

            return [[sum(map(value, y.logs((1,))), arb(0)) for y in row] for row in rows]

        return jets
