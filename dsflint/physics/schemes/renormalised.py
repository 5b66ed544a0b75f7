"""The table of a theory's anomalous dimensions in minimal subtraction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from dsflint.display.page import Page
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.numbers.kinds import Coefficient
from dsflint.results.coefficients import Coefficients
from dsflint.results.own_letter import lettered
from dsflint.results.values import NO_VALUES, Assignment, Values
from dsflint.series import Series, a, leading_terms, systems

_SHOWN = 3
#: The poles of Z that a file holds. The higher ones follow from γ.
_SAVED_POLES = 10


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Renormalised(Coefficients):
    """`r[n]` is the coefficient of aⁿ in γ, in the scheme `r.scheme`.

    `r.Z[k]` is the series beside 1/εᵏ in the counterterm, and `r.counterterms["V"]` is that list for the
    Green function V. `r.shift` is the δ(a) in G(a, L) = G_MOM(a, L − δ), or None if there is none.
    """

    scheme: str
    #: The orders of δ from 0.
    shift_terms: Sequence[Coefficient] | None = None

    @property
    def shift(self) -> Series | None:
        terms = self.shift_terms
        return None if terms is None else systems.known(0, terms, len(terms), None)

    def _poles(self, count: int) -> dict[str, list[Series]]:
        """Z_0 to Z_count for each Green function, from θ Z_(k+1) = (γ + β θ) Z_k with θ = a d/da."""
        beta, found = self.beta, {}
        assert beta is not None
        for name, gamma in self.gammas.items():
            found[name] = poles = [a**0]
            for _ in range(count):
                slope = gamma * poles[-1] + beta * poles[-1].theta()
                poles.append((slope / a).integral().truncate(len(self) + 1))
        return found

    @property
    def counterterms(self) -> dict[str, list[Series]]:
        return self._poles(len(self))

    @property
    def Z(self) -> list[Series]:
        return self.counterterms[self.green]

    @lettered
    def subs(self, values: Assignment = NO_VALUES, /, **named: object) -> "Renormalised":
        """The table with values for some of its parameters."""
        found, given = super().subs(values, **named), Values({**values, **named}, self.names)
        assert isinstance(found, Renormalised)
        try:
            return replace(found, shift_terms=self.shift_terms and given(self.shift_terms))
        except InputError:  # δ has the one-loop γ in its denominators
            return replace(
                found, shift_terms=None, notes=["At these values there is no shift.", *found.notes]
            )

    def _whole_page(self) -> Page:
        """Beside γ, the first poles of each Z, and the shift in a column δ_(n-1)."""
        columns = []
        for name, poles in self._poles(min(len(self), _SAVED_POLES)).items():
            own = name * (len(self.greens) > 1)
            columns += [(Math(f"Z{own}_{k}", f"Z{own}_{{{k}}}"), h) for k, h in enumerate(poles) if k]
        beside = [(heading, systems.terms(h, 1, len(self) + 1)) for heading, h in columns]
        if self.shift_terms and len(self.shift_terms) >= len(self):
            beside.append((Math("δ_(n-1)", r"\delta_{n-1}"), list(self.shift_terms)))
        return replace(self, beside=[*self.beside, *beside])._page()

    def _starts(self) -> Iterator[Math]:
        yield from super()._starts()
        simple = leading_terms(self._poles(1)[self.green][1].truncate(min(len(self), _SHOWN) + 1))
        yield Math("Z = 1 + ", "Z = 1 + ") + simple.bracketed() + Math("/ε + …", r"/\epsilon + \cdots")
        if self.shift_terms and self.shift is not None:
            head = Math(
                "G(a, L) = G_MOM(a, L - δ), δ = ", r"G(a, L) = G_{\mathrm{MOM}}(a, L - \delta),\ \delta = "
            )
            yield head + leading_terms(self.shift.truncate(min(len(self.shift_terms), _SHOWN)))
