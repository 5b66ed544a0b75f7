"""The data that fix a theory whose kernel is not one polynomial, or that was typed as equations."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.model.kernel import MAX_BITS, Kernel, listed
from dsflint.numbers import kinds, sage
from dsflint.numbers.exact import simplest
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.pickles import Stored
from dsflint.series import Series

if TYPE_CHECKING:
    from dsflint.model.terms import Powers, Reading, Term


@dataclass(frozen=True, eq=False)
class System(Stored):
    """Equations G_r = 1 + Σ c aᵏ B(f₁, …, f_m), in which each f is a product of powers of the G_r.

    B(f₁, …) is 0 at L = 0, and has the derivative H(D₁, …) f₁ ⋯, where H = (x₁ + …) B(x₁, …).
    Only the text is stored, and it is read when it is first needed.
    """

    text: str
    label: str = ""
    #: If this is given, `text` is a kernel P(D), and the equation is P(D) G = −a G^(1+s).
    s: Coefficient | None = None
    values: tuple[tuple[str, Coefficient], ...] = ()

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def reading(self) -> "Reading":
        from dsflint.model import terms

        values = dict(self.values)
        return (
            terms.read(self.text, values) if self.s is None else terms.read_kernel(self.text, self.s, values)
        )

    def _key(self) -> object:
        return self.reading.formulas, self.s, self.values

    def __eq__(self, other: object) -> bool:
        return isinstance(other, System) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    @property
    def greens(self) -> tuple[str, ...]:
        return self.reading.greens

    @property
    def main(self) -> int:
        """The number of the Green function whose γ is "the" γ: G, or else the first."""
        return self.greens.index("G") if "G" in self.greens else 0

    @property
    def terms(self) -> tuple["Term", ...]:
        return self.reading.terms

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.reading.parameters

    @property
    def name(self) -> str:
        if self.s is None:
            name = self.label or "the theory"
        else:
            name = f"P = {self.reading.formulas[0].text.partition(' = ')[2]}, s = {self.s}"
        return f"{name} at {listed(dict(self.values))}" if self.values else name

    def substituted(self, given: Mapping[str, Coefficient]) -> "Model":
        values = {**given, **{name: simplest(kinds.substituted(x, given)) for name, x in self.values}}
        s = None if self.s is None else simplest(kinds.substituted(self.s, given))
        kept = tuple((name, values[name]) for name in sorted(values) if name in self.text)
        return replace(self, s=s, values=kept).simplest()

    def simplest(self) -> "Model":
        """It is read now. A kernel that is a polynomial becomes a `Kernel`."""
        kernel = self.kernel
        return kernel if kernel and self.s is not None else self

    @cached_property
    def charge(self) -> "Powers | None":
        """The s_r in the invariant charge Q = Π G_r^s_r. Each term's arguments multiply to G_r·Q^loops."""
        found = {
            tuple(
                in_field((sum(u[r] for u in term.places) - int(r == term.green)) / in_field(term.loops))
                for r in range(len(self.greens))
            )
            for term in self.terms
        }
        return None if len(found) > 1 else found.pop() if found else (in_field(0),) * len(self.greens)

    @cached_property
    def rational(self) -> tuple[list[Coefficient], list[Coefficient], Coefficient] | None:
        """N, M and s, if the theory is N(D) G = −a M(D) G^(1+s). M(0) is 1."""
        from dsflint.model import constants

        if len(self.greens) > 1 or len(self.terms) != 1:
            return None
        (term,) = self.terms
        if term.loops > 1 or term.transform.rational is None:
            return None
        above, below = term.transform.rational
        n = [simplest(c / (-term.factor * above[0])) for c in (in_field(0), *below)]
        m, s = [simplest(c / above[0]) for c in above], simplest(term.places[0][0] - 1)
        return None if constants.among([*n, *m, s]) else (n, m, s)

    @cached_property
    def kernel(self) -> Kernel | None:
        """The same theory as a polynomial kernel, if it is one."""
        if self.rational is None or len(self.rational[1]) > 1:
            return None
        return Kernel(tuple(self.rational[0]), self.rational[2])

    @property
    def formulas(self) -> list[Math]:
        """The equations as they were read."""
        if self.s is None:
            return list(self.reading.formulas)
        power = typeset.number(1 + self.s)
        equation = Math(f"P(D) G = -a G^({power.text})", rf"P(D)\,G = -a\,G^{{{power.latex}}}")
        return [equation, *self.reading.formulas]

    def gamma_name(self, r: int) -> Math:
        if len(self.greens) == 1:
            return Math("γ", r"\gamma")
        return Math(f"γ_{self.greens[r]}", rf"\gamma_{{{typeset.symbol(self.greens[r]).latex}}}")

    @property
    def charge_formula(self) -> Math | None:
        """Q and β."""
        if self.charge is None:
            return None
        factors, beta = [], Math("", "")
        for r, (green, s) in enumerate(zip(map(typeset.symbol, self.greens), self.charge, strict=True)):
            if s != 0:
                k, (negative, size), gamma = typeset.number(s), typeset.signed(s), self.gamma_name(r)
                text = k.text if k.text.isalnum() else f"({k.text})"
                factors.append(
                    green if s == 1 else Math(f"{green.text}^{text}", f"{green.latex}^{{{k.latex}}}")
                )
                sign = (" - " if negative else " + ") if beta.text else "-" * negative
                size = Math("", "") if size.text == "1" else Math(size.text + " ", size.latex + r"\,")
                beta = Math(
                    beta.text + sign + size.text + gamma.text, beta.latex + sign + size.latex + gamma.latex
                )
        text, latex = " ".join(f.text for f in factors), " ".join(f.latex for f in factors)
        return Math(
            f"invariant charge Q = {text or 1}, β = {beta.text or 0}",
            rf"\text{{invariant charge }} Q = {latex or 1},\quad \beta = {beta.latex or 0}",
        )


Model: TypeAlias = Kernel | System


def of_kernel(kernel: object, s: object) -> Model:
    """The theory of a kernel, which is text in D, or an expression of sympy's or a polynomial of Sage's."""
    from dsflint.model import terms

    if hasattr(kernel, "free_symbols") and "D" in map(str, kernel.free_symbols):
        kernel = str(kernel.as_expr())  # type: ignore[attr-defined]
    elif hasattr(kernel, "free_symbols") or sage.owns(kernel):  # a polynomial of theirs, in any one variable
        found = Series(kernel)
        kernel = typeset.polynomial(enumerate(found), "D", MAX_BITS).text if found.precision is None else ""
    if not isinstance(kernel, str):
        raise InputError(f'a kernel is a function of D, as text such as "D*(D+2)", not {kernel!r}')
    return System(kernel, s=terms.read_constant(s, "s")).simplest()


def as_system(model: Model) -> System:
    return model if isinstance(model, System) else System(model.formula.text, s=model.s)


def as_kernel(model: Model) -> Kernel | None:
    return model if isinstance(model, Kernel) else model.kernel


def as_numbers(model: Model) -> Kernel | None:
    """The polynomial kernel, if there is one and all in it is rational. Such a theory has every verb."""
    kernel = as_kernel(model)
    return None if kernel is None or kinds.foreign(kernel.numbers) else kernel
