"""`Theory`: a kernel or a system of equations, and one thin method for each verb."""

import json

from dsflint.display import render
from dsflint.display.lettering import respelled
from dsflint.display.page import Page
from dsflint.display.typeset import Printer, number, printable
from dsflint.language.functions import MAX_BITS
from dsflint.numbers.exact import Number
from dsflint.numbers.kinds import Coefficient, Kind
from dsflint.physics.model import system
from dsflint.physics.model.kernel import SCALAR, YUKAWA
from dsflint.physics.model.system import System
from dsflint.results.values import NO_VALUES, Assignment
from dsflint.support.expressions import Formulas
from dsflint.theory.hopf import HopfVerbs
from dsflint.theory.nonperturbative import NonperturbativeVerbs
from dsflint.theory.perturbative import PerturbativeVerbs

__all__ = ["Theory", "scalar", "wess_zumino", "yukawa"]


class Theory(PerturbativeVerbs, NonperturbativeVerbs, HopfVerbs):
    """The Dyson-Schwinger equation P(D) G = −a G^(1+s), for G = 1 − Σ and D = d/d log q².

    With s = −2 this is the paper's (20). P is any function with a simple zero at 0, of D or else of ρ, u
    or x. It is text, LaTeX, or an expression of sympy's or Sage's. Any other name in P or in s is a
    parameter. `Theory.from_equations` takes the general case.

    >>> Theory("D*(D+2)", s=1).series(5)[1:]  # OEIS A177384
    [1, -2, 10, -72, 644]
    >>> Theory("D*(D+2)", s="s").series(3)[1:]
    [1, -1 - s, 2 + 5*s + 3*s^2]
    """

    def __init__(self, kernel: Formulas, s: Number | Kind = -2) -> None:
        self._system = system.of_kernel(kernel, s)

    @classmethod
    def _of(cls, model: System) -> "Theory":
        made = object.__new__(cls)
        made._system = model
        return made

    @classmethod
    def from_equations(cls, text: Formulas, name: str = "", *, var: str | None = None) -> "Theory":
        """The theory of an equation G = 1 ± Σ aᵏ B(…) for each Green function, and a transform for each B.

        An argument of B is a product of powers of Green functions. B(f₁, …, f_m) vanishes at L = 0, and its
        derivative is (D₁ + … + D_m) B(D₁, …, D_m) f₁ ⋯ f_m, where D_i is d/dL on f_i alone.
        The equations are text, LaTeX, or a list of sympy's or Sage's. The coupling is a, or else α, g or λ.

        var: the name of the coupling, where the equations leave that open

        >>> text = "G = 1 - a B(1/G) - a^2 C(1/G^3); B(x) = 1/(x (x+2)); C(x) = 1/(x (x+1))"
        >>> Theory.from_equations(text).series(3).gamma[:4]
        [0, -1/2, -7/8, 13/8]
        """
        from dsflint.language import cas

        typed = cas.equations(text, "G = 1 - a B(1/G); B(x) = 1/x")
        return cls._of(System(typed, name or "", var=var).checked())

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names in the equations that stand for no particular number."""
        return self._system.parameters

    def subs(self, values: Assignment = NO_VALUES, /, **named: object) -> "Theory":
        """The theory with values for some of its parameters. A value may be a formula in others.

        >>> Theory("D*(D+c)").subs(c=2) == yukawa
        True
        """
        return self._of(self._system.substituted({**values, **named}))

    def __eq__(self, other: object) -> bool:
        return self._system == other._system if isinstance(other, Theory) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._system)

    def __repr__(self) -> str:
        model = self._system
        if model.quoted:
            return f'Theory("{model.quoted.text}", s={_literal(model.s)})'
        lines = [formula.text for formula in respelled(model.reading.formulas, self._letter)]
        if model.s is None:
            var = f', var="{model.var}"' * bool(model.var)
            made = f"Theory.from_equations({json.dumps('; '.join(lines), ensure_ascii=False)}{var})"
        else:
            made = f'Theory("{lines[0].removeprefix("P(D) = ")}", s={_literal(model.s)})'
        values = ", ".join(f"{name}={_literal(x)}" for name, x in model.values)
        return f"{made}.subs({values})" if values else made

    def _page(self) -> Page:
        """The equations as they were read, and what was found in them."""
        model = self._system
        notes = ["There is no invariant charge."] * (model.charge is None)
        notes += [f"Parameters: {', '.join(self.parameters)}."] * bool(self.parameters)
        return respelled(Page(model.name, model.described, notes=notes), self._letter)

    def _repr_pretty_(self, printer: Printer, cycle: bool) -> None:
        printer.text(render.as_text(self._page()) if self._system.s is None else printable(repr(self)))

    def _repr_html_(self) -> str:
        return render.as_html(self._page())

    def _repr_latex_(self) -> str:
        return f"$${self._latex_()}$$"

    def _latex_(self) -> str:
        model = self._system
        if kernel := model.quoted:
            return rf"{kernel.formula.latex}\,G = -a\,G^{{{number(1 + kernel.s).latex}}}"
        return r",\quad ".join(formula.latex for formula in respelled(model.formulas, self._letter))


def _literal(x: Coefficient) -> str:
    text = number(x, MAX_BITS).text
    return text if text.lstrip("-").isdigit() else repr(text)


yukawa = Theory._of(System.of(YUKAWA))
scalar = Theory._of(System.of(SCALAR))
#: The massless model of Bellon and Schaposnik, arXiv:0801.0727. Their γ is that of 1/G, so minus this one.
wess_zumino = Theory._of(
    System(
        "G = 1 - a B(1/G, 1/G)\nB(x, y) = Γ(1-x-y) Γ(1+x) Γ(1+y) / ((x+y) Γ(2+x+y) Γ(1-x) Γ(1-y))",
        "wess_zumino",
    )
)
