"""`System`, the one model of a theory. Every verb starts from it."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING

from flint import fmpq

from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.numbers import kinds
from dsflint.numbers.exact import simplest
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.rings import EXACT
from dsflint.numbers.symbols import symbolic
from dsflint.physics.model.kernel import Kernel, listed
from dsflint.physics.model.terms import Powers, Rational, Term, products_of
from dsflint.results.coefficients import gamma_name
from dsflint.results.normalisation import Normalisation
from dsflint.results.values import Assignment
from dsflint.support.stored import Stored

if TYPE_CHECKING:
    from dsflint.physics.model.reader import Reading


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
    #: The name of the coupling, if that was given apart from the text.
    var: str | None = None

    @classmethod
    def of(cls, model: "Kernel | System") -> "System":
        """The system of a polynomial kernel, which needs no reading. Old pickles hold either class."""
        if isinstance(model, System):
            return model
        made, transform = cls(model.text, s=model.s), Rational([fmpq(1)], model.coefficients[1:])
        term = Term(0, fmpq(-1), 1, transform, ((in_field(1 + model.s),),))
        vars(made).update(greens=("G",), terms=(term,), parameters=tuple(kinds.parameters(model.numbers)))
        vars(made).update(variable=model.variable)
        return made

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def reading(self) -> "Reading":
        from dsflint.physics.model import reader

        values = dict(self.values)
        return (
            reader.read(self.text, values, self.var)
            if self.s is None
            else reader.read_kernel(self.text, self.s, values)
        )

    def _key(self) -> object:
        return self.quoted or (self.reading.formulas, self.s, self.values, self.coupling)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, System) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    @cached_property
    def greens(self) -> tuple[str, ...]:
        return self.reading.greens

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        return self.reading.terms

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return self.reading.parameters

    @cached_property
    def variable(self) -> str:
        """What the user called D, in a kernel."""
        return "D" if self.s is None else self.reading.variable

    @property
    def coupling(self) -> str:
        """What the user called a."""
        return self.reading.variable if self.s is None else "a"

    @property
    def main(self) -> int:
        """The number of the Green function whose γ is "the" γ: G, or else the first."""
        return self.greens.index("G") if "G" in self.greens else 0

    @property
    def main_first(self) -> list[int]:
        """The numbers of the Green functions, with `main` first."""
        return sorted(range(len(self.greens)), key=lambda r: r != self.main)

    @property
    def name(self) -> str:
        if self.quoted:
            return self.quoted.name
        if self.s is None:
            name = self.label or "the theory"
        else:
            name = f"P = {self.reading.formulas[0].text.partition(' = ')[2]}, s = {self.s}"
        return f"{name} at {listed(dict(self.values))}" if self.values else name

    @property
    def short_name(self) -> str:
        """The name of the polynomial kernel that typed equations amount to, or else their own."""
        return (self.rational_kernel or self).name

    def substituted(self, given: Assignment) -> "System":
        """The theory with a user's values for some of its parameters."""
        from dsflint.physics.model.reader import read_constant

        read = {key: read_constant(x, f"the value of {key}") for key, x in given.items()}
        new = symbolic.read_values(read, self.parameters)
        if self.quoted:
            return System.of(self.quoted.substituted(new))
        values = {**new, **{name: simplest(kinds.substituted(x, new)) for name, x in self.values}}
        s = None if self.s is None else simplest(kinds.substituted(self.s, new))
        typed = replace(self, s=self.s and fmpq(1), values=()).parameters
        kept = tuple((name, values[name]) for name in sorted(values) if name in typed)
        return replace(self, s=s, values=kept).checked()

    def checked(self) -> "System":
        """Read the text now, so that a mistake shows at once. A polynomial kernel is spelled in factors."""
        return System.of(self.kernel) if self.kernel and self.s is not None else self

    def require_values(self, job: str) -> None:
        """Refuse `job` if a parameter is left."""
        kinds.require_numbers(map(symbolic.generator, self.parameters), job)

    @cached_property
    def charge(self) -> Powers | None:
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
    def numbers(self) -> list[Coefficient] | None:
        """Every coefficient of a finite system, or None if the theory is not one.

        It is one if it has an invariant charge, and each H is rational in one variable or is `Separable`.
        """
        found = list(self.charge or ())
        for term in self.terms:
            if not (factors := [h for product in products_of(term.transform) for h in product.values()]):
                return None
            found += [term.factor, *(c for h in factors for c in (*h.above, *h.below))]
            if len(term.places) > 1:  # the exponents of one place follow from the charge
                found += [u for place in term.places for u in place]
        if others := kinds.foreign(found):
            from dsflint.expansion import constants

            if constants.among(others):
                return None
        return None if self.charge is None else found

    @property
    def is_finite(self) -> bool:
        return self.numbers is not None

    @property
    def is_rational(self) -> bool:
        """Whether it is a finite system with only rational numbers in it."""
        return self.numbers is not None and not kinds.foreign(self.numbers)

    @cached_property
    def kernel(self) -> Kernel | None:
        """The theory as a polynomial kernel, if it is one."""
        if len(self.greens) > 1 or len(self.terms) != 1 or not self.is_finite:
            return None
        (term,) = self.terms
        if not isinstance(term.transform, Rational):
            return None
        first, *rest = term.transform.above
        if rest or term.loops > 1:
            return None
        p = (simplest(in_field(c) / (-term.factor * first)) for c in (0, *term.transform.below))
        return Kernel(tuple(p), simplest(term.places[0][0] - 1), self.variable)

    @property
    def quoted(self) -> Kernel | None:
        """The polynomial kernel, if the theory was given as that and not as equations."""
        return None if self.s is None else self.kernel

    @property
    def rational_kernel(self) -> Kernel | None:
        """The polynomial kernel, if there is one and it has only rational numbers in it."""
        return None if self.kernel is None or kinds.foreign(self.kernel.numbers) else self.kernel

    @property
    def inexact(self) -> list[str]:
        """The constants in the first loops, such as Euler's, that no exact coefficient can hold."""
        from dsflint.expansion import constants

        parts = ([t.factor, *sum(t.places, ()), *t.transform.taylor(3, EXACT).values()] for t in self.terms)
        return constants.among(c for part in parts for c in part)

    def advice(self, verb: str) -> str:
        """The end of a refusal that sends the user to `verb`."""
        needs_digits = verb in ("series", "logs") and bool(self.inexact)
        return f"for this theory use {verb}" + " with digits=30" * needs_digits

    def require_kernel(self, verb: str, instead: str, symbols: bool = False) -> Kernel:
        """The polynomial kernel that `verb` needs, which must be rational unless `symbols` are allowed."""
        if self.kernel is None:
            raise InputError(f"{verb} needs one kernel that is a polynomial in D; {self.advice(instead)}")
        if not symbols and (others := kinds.foreign(self.kernel.numbers)):
            kinds.require_numbers(others, verb)
            raise InputError(f"{verb} needs a kernel with rational coefficients; {self.advice(instead)}")
        return self.kernel

    @cached_property
    def normalisation(self) -> Normalisation:
        """What `series` shows: the G_n if there is a kernel, and otherwise the coefficients of γ."""
        if self.s is None and self.kernel is None:
            return Normalisation()
        (term,) = self.terms
        return Normalisation(simplest(-1 / (term.factor * term.transform.taylor(1, EXACT)[0,])))

    @property
    def formulas(self) -> list[Math]:
        """The equations as they were read."""
        if self.s is None:
            return list(self.reading.formulas)
        power = typeset.number(1 + self.s)
        equation = Math(f"P(D) G = -a G^({power.text})", rf"P(D)\,G = -a\,G^{{{power.latex}}}")
        return [equation, *self.reading.formulas]

    @property
    def described(self) -> list[tuple[Math, str]]:
        """The equations and their invariant charge, for the head of a result."""
        charge = self.charge_formula if self.s is None else None
        return [(formula, "") for formula in (*self.formulas, charge) if formula]

    def gamma_name(self, r: int) -> Math:
        return gamma_name(self.greens[r], self.greens)

    @property
    def charge_formula(self) -> Math | None:
        """Q and β."""
        if self.charge is None:
            return None
        powers = zip(map(typeset.symbol, self.greens), self.charge, strict=True)
        factors = [green.raised(typeset.number(s)) for green, s in powers if s != 0]
        beta = typeset.combination(
            ((s, self.gamma_name(r)) for r, s in enumerate(self.charge)), times=Math(" ", r"\,")
        )
        head = Math("invariant charge Q = ", r"\text{invariant charge } Q = ")
        return (
            head
            + (typeset.joined(factors, " ") if factors else "1")
            + Math(", β = ", r",\quad \beta = ")
            + beta
        )


def of_kernel(kernel: object, s: object) -> System:
    """The theory of a kernel, which is text, or an expression of sympy's or Sage's."""
    from dsflint.language import cas
    from dsflint.physics.model import reader

    kernel = cas.formula(kernel) if cas.owns(kernel) else kernel
    if not isinstance(kernel, str):
        raise InputError(f'a kernel is a function of D, as text such as "D*(D+2)", not {kernel!r}')
    return System(kernel, s=reader.read_constant(s, "s")).checked()
