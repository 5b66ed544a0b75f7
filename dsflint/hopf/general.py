"""Trees for any theory with one primitive and one insertion place: G = 1 + c aᵏ B(G^(1+s)).

As in `feynman`, Σ is a character. Here Σ[B₊(F)] = −c ∫ H(D) Σ[F] dL, in any ring of coefficients.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from dsflint.display import typeset
from dsflint.display.progress import progress, refuse_if_slow
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.hopf import brackets, equation
from dsflint.hopf.tables import Shares, one_tree
from dsflint.model import constants
from dsflint.model.rings import EXACT, Element, Ring
from dsflint.model.system import Model, System, as_kernel, as_system
from dsflint.model.terms import read_values
from dsflint.numbers.exact import simplest
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.perturbative import general, sizing
from dsflint.perturbative.gamma import read_digits, rounded

#: About the seconds for one product of coefficients that are not rational.
_SECONDS = 2e-5


class _Rules:
    def __init__(self, system: System, nodes: int, ring: Ring) -> None:
        (term,) = system.terms
        table = term.transform.taylor(nodes, ring)
        self.h = [table.get((j,), ring.zero) * ring.element(-term.factor) for j in range(nodes)]
        self.ring = ring
        self.known: dict[str, Element] = {}

    def amplitude(self, tree: str) -> Element:
        if tree not in self.known:
            ring = self.ring
            f = math.prod(map(self.amplitude, brackets.children(tree)), start=ring.polynomial([fmpq(1)]))
            total = ring.polynomial([])
            for c in self.h[: len(f)]:
                total, f = total + ring.scaled(f, c), f.derivative()
            self.known[tree] = total.integral()
        return self.known[tree]


def _in_ring(system: System, job: sizing.Job, digits: int | None) -> list[Coefficient]:
    if digits is not None:
        general.require_values(system, "digits=")
        return sizing.to_digits(job, 1, digits, sizing.Shape(1, 1))[0]
    found = list(map(simplest, job(1, EXACT)[0]))
    constants.require_exact(found)
    return found


def _slope(model: Model) -> Coefficient | None:
    """P′(0), if `series` shows G_n for this theory."""
    if kernel := as_kernel(model):
        return kernel.slope
    return None if as_system(model).s is None else general.slope(as_system(model))


def _ratio(model: Model, n: int) -> Coefficient:
    """A share over the term in L of the weighted amplitude. γ is −dΣ/dL."""
    p = _slope(model)
    return fmpq(-1) if p is None else simplest(p * (-(in_field(p) ** 2)) ** (n - 1))


@dataclass(frozen=True, repr=False, eq=False)
class GeneralShares(Shares):
    """`r[tree]` is a tree's share of the coefficient that `series` shows, weight included."""

    _digits: int | None = None

    def subs(self, values: Mapping[Any, Any] = {}, /, **named: Any) -> Shares:
        """The table with values for some of its parameters."""
        model = self._kernel.substituted(read_values({**values, **named}, self._kernel.parameters))
        return shares(model, self._nodes if len(self) > 1 else next(iter(self._values)), self._digits)

    def _amplitude(self, tree: str) -> list[Coefficient]:
        system, n = as_system(self._kernel), len(tree) // 2
        _require_time(n, n)
        return _in_ring(
            system, lambda _, ring: [_Rules(system, n, ring).amplitude(tree).coeffs()], self._digits
        )

    def _sum(self) -> tuple[Math, Coefficient, int]:
        n = self._nodes * as_system(self._kernel).terms[0].loops
        name = Math("G", "G") if _slope(self._kernel) is not None else typeset.symbol("γ")
        return Math(f"{name.text}_{n}", f"{name.latex}_{{{n}}}"), _ratio(self._kernel, n), n

    def _formulas(self) -> list[tuple[Math, str]]:
        return [*((formula, "") for formula in as_system(self._kernel).formulas), *super()._formulas()]


def _require_time(nodes: int, trees: int) -> None:
    refuse_if_slow(
        f"trees with {nodes} nodes", math.log(_SECONDS * trees) + 3 * math.log(nodes), "ask for fewer"
    )


def shares(model: Model, request: object, digits: object) -> Shares:
    system, wanted = as_system(model), read_digits(digits)
    if len(system.greens) > 1 or len(system.terms) != 1 or len(system.terms[0].places) > 1:
        raise InputError("trees needs one primitive with one insertion place; for this theory use logs")
    (s,) = (simplest(u - 1) for u in system.terms[0].places[0])
    if constants.among([s]):
        constants.require_exact([s] * (wanted is None))
        (s,) = rounded([s], wanted and wanted + 20)
    tree = one_tree(request)
    n = len(tree) // 2 if tree else brackets.listable(request)
    _require_time(n, n if tree else brackets.counts(n)[-1])
    weights = {tree: equation.weight(tree, s)} if tree else equation.weights(n, s)
    ratio = _ratio(model, n)

    def job(_: int, ring: Ring) -> Sequence[Sequence[Element]]:
        rules, scale, found = _Rules(system, n, ring), ring.element(ratio), []
        with progress("shares") as report:
            for name, weight in weights.items():
                found.append(rules.amplitude(name)[1] * ring.element(weight) * scale)
                report(len(found) / len(weights))
        return [found]

    return GeneralShares(s, dict(zip(weights, _in_ring(system, job, wanted), strict=True)), model, wanted)
