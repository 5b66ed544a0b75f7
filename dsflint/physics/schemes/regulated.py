"""A theory in d − 2ε dimensions, to be renormalised in MS or in MS-bar."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from flint import fmpq

from dsflint.display.typeset import Math
from dsflint.errors import InputError, unknown_word
from dsflint.expansion import constants
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import EXACT
from dsflint.physics.model import regulator
from dsflint.physics.model.kernel import SCALAR, YUKAWA, Kernel
from dsflint.physics.model.mellin import Mellin
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Powers, Taylor, Term
from dsflint.support import cache

_SPELLED = {"MS": "MS", "MSbar": "MS-bar"}
_EQUATION = "G = 1 - a B(1/G)"
_BUBBLE = "-Γ(1+x-ε) Γ(1-ε) Γ(ε-x) / (Γ(1-x) Γ(2+x-2ε))"
#: The one-loop integrals of the paper's theories, in 4 − 2ε and in 6 − 2ε dimensions.
_TRANSFORMS = {
    YUKAWA: "-Γ(2+x-ε) Γ(1-ε) Γ(ε-x) / (Γ(1-x) Γ(3+x-2ε))",
    SCALAR: "Γ(2+x-ε) Γ(2-ε) Γ(ε-1-x) / (Γ(1-x) Γ(4+x-2ε))",
}


@dataclass(frozen=True)
class Regulated:
    """The equations G_r = Z_r + Σ c aᵏ B(…), in which B has no subtraction and Z_r − 1 has only poles."""

    system: System
    #: MS or MSbar.
    scheme: str

    @property
    def scheme_name(self) -> str:
        return _SPELLED[self.scheme]

    @cached_property
    def terms(self) -> Sequence[tuple[Term, Mellin]]:
        """Each term, and its transform in x₁, … and z = −kε."""
        found = self.system.reading.regulated
        return [
            (term, regulator.barred(found[i]) if self.scheme == "MSbar" else found[i])
            for i, term in enumerate(self.system.terms)
        ]

    def require_charge(self) -> Powers:
        if self.system.charge is None:
            raise InputError(
                f"γ in {self.scheme_name} needs an invariant charge, and these equations have none; use logs"
            )
        return self.system.charge

    @property
    def first_loops(self) -> int:
        return min((term.loops for term in self.system.terms), default=1)

    def tables(self, n: int) -> list[Taylor]:
        """The exact terms of each H below degree n, held against its formula."""
        return _tables(self, n)

    def first_order(self, r: int, degree: int = 0) -> Coefficient:
        """Σ c ∂_zᵈ H at the origin, over the terms of G_r with the fewest loops. For d = 0, γ_r starts so."""
        return sum(
            (
                term.factor * table.get((*[0] * len(term.places), degree), 0)
                for (term, _), table in zip(self.terms, self.tables(2), strict=True)
                if (term.green, term.loops) == (r, self.first_loops)
            ),
            fmpq(),
        )

    @cached_property
    def has_fixed_point(self) -> bool:
        """Whether β starts at the fewest loops that any term has."""
        return bool(sum(s * self.first_order(r) for r, s in enumerate(self.system.charge or ())) != 0)

    @cached_property
    def plainest(self) -> "Regulated":
        """The theory in the one of MS and MS-bar in which γ_E cancels, if any. Both have the same γ."""
        both = [replace(self, scheme=scheme) for scheme in _SPELLED]
        return min(both, key=lambda x: len(constants.among(c for t in x.tables(2) for c in t.values())))

    @property
    def formulas(self) -> list[tuple[Math, str]]:
        """The equations as they were read, and what the scheme does with them."""
        text, latex = ("", "")
        if self.scheme == "MSbar":
            text, latex = (
                ", and a transform of k loops gains exp(k γ_E ε)",
                r",\quad a \to a\,e^{\gamma_E\epsilon}",
            )
        name = r"\mathrm{MS}" if self.scheme == "MS" else r"\overline{\mathrm{MS}}"
        rule = Math(
            f"{self.scheme_name}: Z = 1 + poles in ε replaces the 1{text}",
            rf"{name}:\quad 1 \to Z = 1 + \text{{poles in }}\epsilon{latex}",
        )
        return [*self.system.described, (rule, "")]


@cache.remembered
def _tables(theory: Regulated, n: int) -> list[Taylor]:
    return [transform.taylor(n, EXACT) for _, transform in theory.terms]


@cache.remembered
def _typed(kernel: Kernel) -> System:
    return System(f"{_EQUATION}\nB(x) = {_TRANSFORMS[kernel]}", kernel.name)


def of(system: System, scheme: object) -> Regulated:
    """A theory in the scheme that a user names, which is not MOM."""
    if not isinstance(scheme, str) or scheme not in _SPELLED:
        raise unknown_word("scheme", str(scheme), ["MOM", *_SPELLED])
    if system.quoted in _TRANSFORMS:
        system = _typed(system.quoted)
    elif system.s is not None or len(system.reading.regulated) < len(system.terms):
        what = "a kernel" if system.s is not None else "a transform without the regulator ε"
        raise InputError(
            f"{what} does not fix the scheme: {scheme} needs each transform in d - 2ε dimensions, with its "
            "pole at x = kε for k loops, as in\n"
            f"    %%ds theory bubble\n    {_EQUATION}\n    B(x) = {_BUBBLE}"
        )
    return Regulated(system, scheme)
