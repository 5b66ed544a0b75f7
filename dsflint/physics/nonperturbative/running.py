"""The running of any finite system, from its sum along the positive axis.

As a function of u = log A, for the running coupling A, a Green function obeys d log G_r/du = γ_r/β, and the
momentum dL/du = 1/β. Both integrals are stepped with the γ_r themselves.
"""

from collections.abc import Mapping, Sequence

from flint import fmpq

from dsflint.analysis.transseries.expansions import start
from dsflint.analysis.transseries.linearised import Equations
from dsflint.analysis.values.forms import NotStepped
from dsflint.analysis.values.origin import Origin
from dsflint.analysis.values.rays import Branch, Ray, size
from dsflint.errors import InputError
from dsflint.language.meaning import Value
from dsflint.numbers.balls import Ball, arb, log2, root, short, working
from dsflint.physics import differential
from dsflint.physics.model.system import System
from dsflint.physics.nonperturbative.trajectory import BeyondThePole

#: The steps toward strong coupling after which the search for a Landau pole is given up.
MOST_STEPS = 300
#: The L that is left beyond a coupling is taken to be below 2^SLACK/|β|.
SLACK = 8


class NoPole(InputError):
    """The coupling was not seen to become infinite."""


def equations_of(system: System) -> Equations:
    if not system.is_rational:
        raise NotStepped("the theory is no finite system with rational coefficients")
    return differential.linearisable(system)


class Flow:
    """The equations of a theory, with the integrals that give L and each log G_r."""

    def __init__(self, system: System) -> None:
        equations = equations_of(system)
        self.names = [system.gamma_name(r).text for r in range(len(system.greens))]
        self.charge = [fmpq(s) for s in system.charge or ()]
        self.runs = start(self.beta(equations.solved)) is not None

        def integrands(values: Mapping[str, Value]) -> list[Value]:
            inverse = self.beta(values) ** -1
            return [inverse, *(values[name] * inverse for name in self.names)]

        self.origin = Origin(equations, integrands) if self.runs else Origin(equations)
        self.ray = Ray(self.origin, lambda: arb(1))

    def beta(self, values: Mapping[str, Value]) -> Value:
        return sum(values[name] * s for name, s in zip(self.names, self.charge, strict=True))


class Running:
    """The solution to about `bits` bits, where the coupling at L = 0 is a."""

    def __init__(self, flow: Flow, a: Ball, bits: int) -> None:
        self.flow, self.bits = flow, bits
        self.branch = Branch(flow.ray, bits, float("-inf"), None if flow.runs else size(a))
        self.u = a.log().mid()
        self.beta, self.gammas, self.integrals = self.state(self.u)

    def state(self, u: Ball) -> tuple[Ball, list[Ball], Sequence[Ball]]:
        """β and each γ_r; and up to constants, L and each log G_r."""
        found, names = self.branch.at(u), self.flow.origin.names
        values = dict(zip(names, found, strict=False))
        return self.flow.beta(values).mid(), [values[name] for name in self.flow.names], found[len(names) :]

    def _outward(self, length: Ball | None) -> tuple[Ball, Ball, Ball]:
        """Two u between which |L| reaches `length`, and L at the second; with None, those at the pole."""
        u = self.u
        for _ in range(MOST_STEPS + int(max(0, -float(u)))):
            before, u = u, self.branch.further(u)
            beta, _, integrals = self.state(u)
            covered = (integrals[0] - self.integrals[0]).mid()
            if length is not None and abs(covered) >= length:
                return before, u, covered
            if u > 0 and SLACK - log2(beta) < log2(covered) - self.bits:
                if length is None:
                    return before, u, covered
                raise BeyondThePole("this momentum is at or beyond the Landau pole")
        raise NoPole(f"the steps were given up at a = {short(u.exp(), 3)}, where L = {short(covered)}")

    def pole(self) -> Ball:
        """The L at which the running coupling is infinite."""
        return self._outward(None)[2]

    def at(self, length: Ball) -> list[Ball]:
        """Each log G_r at L = `length`."""
        if not self.flow.runs or length == 0:
            return [gamma * length for gamma in self.gammas]
        sign = 1 if self.beta > 0 else -1

        def mismatch(u: Ball) -> tuple[Ball, Ball]:
            beta, _, integrals = self.state(u.mid())
            rounding = arb(0, (abs(integrals[0]) * arb((1, -self.bits - 8))).upper())
            return sign * (integrals[0] - self.integrals[0] - length).mid() + rounding, sign / beta

        if sign * length > 0:
            low, high, _ = self._outward(abs(length))
        else:
            low, high = self.u - 1, self.u
            while mismatch(low)[0] > 0:
                low, high = low - 1, low
        with working(self.branch.bits):
            u = root(mismatch, (low - 2.0**-20).mid(), high, ((low + high) / 2).mid())
        ends = self.state(u.mid() if u.is_finite() else high)[2]
        return [end - begin for end, begin in zip(ends[1:], self.integrals[1:], strict=False)][
            : len(self.gammas)
        ]
