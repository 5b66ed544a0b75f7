"""The paper's equations for a polynomial kernel: the forms of `series`, and the heads of other results."""

from collections.abc import Callable
from dataclasses import dataclass

from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.errors import InputError, unknown_word
from dsflint.numbers import kinds
from dsflint.numbers.exact import Number, whole
from dsflint.physics.model.kernel import SCALAR, YUKAWA, Kernel
from dsflint.physics.model.system import System
from dsflint.physics.perturbative import gammas
from dsflint.physics.perturbative.gammas import Route
from dsflint.results.coefficients import Coefficients
from dsflint.results.normalisation import Normalisation
from dsflint.series import Options, Series, a
from dsflint.support import cache
from dsflint.the_paper import equations
from dsflint.the_paper.calculus import S, typeset_identity
from dsflint.the_paper.equations import Sides


@dataclass(frozen=True)
class Form:
    """An identity for γ(a), with its number, and the one theory that it belongs to if any."""

    label: str
    identity: Callable[[S, S, Kernel], Sides]
    only: Kernel | None = None


FORMS = {
    "conv": Form("(39)", lambda gamma, a, _: equations.conv(gamma, a), YUKAWA),
    "chain": Form("(53)", lambda gamma, a, _: equations.operator_chain(gamma, a), SCALAR),
    "ode": Form("(52)", lambda gamma, a, _: equations.third_order(gamma, a), SCALAR),
    "operator": Form("(60)", equations.operator_form),
}
_ALL = (*FORMS, "parametric", "logs", "bphz")


def default_form(kernel: Kernel) -> str:
    return {YUKAWA: "conv", SCALAR: "chain"}.get(kernel, "operator")


def solve_form(kernel: Kernel, name: str) -> Series:
    """Σ G_n xⁿ, lazily, from one form."""
    form, norm, g = FORMS[name], Normalisation(kernel.slope), Series.unknown("G")
    if form.only not in (None, kernel):
        raise InputError(
            f"form={name} is equation {form.label}, which holds for the {form.only.name} theory alone; "
            f"use form={default_form(kernel)}"
        )
    left, right = form.identity(norm.scale * g, norm.unit * a, kernel)
    g.define_implicitly(left - right)
    return g


_remembered = cache.remembered(solve_form)


def normalised(kernel: Kernel) -> Series:
    """Σ G_n xⁿ from the default form. It is kept, so that a later request continues from it."""
    return _remembered(kernel, default_form(kernel))


def momentum(system: System) -> list[tuple[Math, str]]:
    """(20), to head a double series, if the theory is a polynomial kernel with rational numbers."""
    kernel = system.rational_kernel
    return [(typeset_identity(equations.momentum, "Σ", "a", None, kernel)[0], "(20)")] if kernel else []


def series(
    system: System,
    n: object,
    form: str | None,
    k: Number | None,
    mod: int | None,
    digits: object,
    options: Options,
) -> Coefficients:
    """The table of a theory by the form that the user names, or by the quickest."""
    if k is not None and form != "parametric":
        if "k" not in system.parameters:
            system.require_kernel("k=", "series")
            raise InputError("k= chooses among the parametric solutions, so it needs form=parametric")
        system, k = system.substituted({"k": k}), None
    loops, wanted = whole(n, "the number of loops"), gammas.digits_for(system, digits, mod)
    if form not in (None, *_ALL):
        raise unknown_word("form", form, _ALL)
    route = _route(system, loops, form, k, mod, wanted, options)
    return gammas.table(system, loops, route, mod, wanted, options)


def _route(
    system: System,
    n: int,
    form: str | None,
    k: Number | None,
    mod: int | None,
    digits: int | None,
    options: Options,
) -> Route:
    # Real numbers come sooner from balls than from exact terms with π or ζ values in them.
    kernel = system.kernel if digits is None else system.rational_kernel
    if form == "bphz":
        from dsflint.hopf import bphz

        gammas.in_one_piece(form, options, mod)
        note = "From BPHZ subtraction, in a triple series in a, L and ε."
        return Route(bphz.loop_series(system, n, digits), (), [note])
    if kernel is None or form == "logs":
        if form not in (None, "operator", "logs"):
            raise InputError(f"form={form} needs a polynomial kernel; leave form= out")
        found = gammas.route(system, n, form, mod, digits, options)
        return Route(found.series, momentum(system), found.notes)
    if form == "parametric":
        from dsflint.the_paper import parametric

        kinds.require_rationals(kernel.numbers, "form=parametric")
        chosen = parametric.Parametrisation.of(kernel, k)
        note = f"From the A_n of the verb asymptotic, with k = {chosen.k}."
        return Route([parametric.loop_series(chosen, n, options.afresh)], chosen.formulas(), [note])
    form = form or default_form(kernel)
    first, *parts = typeset_identity(FORMS[form].identity, "γ", "a", kernel)
    g = (solve_form if options.afresh else _remembered)(kernel, form)
    return Route([g], [(first, FORMS[form].label), *((part, "") for part in parts)])


def rainbow(kernel: Kernel) -> tuple[Math, str]:
    """(23), typeset."""
    return typeset_identity(equations.rainbow, "γ", "a", kernel)[0], "(23)"


def chain(kernel: Kernel) -> tuple[Math, str]:
    """(26) or (27), typeset. The j insertions in a chain can be made in (m)_j/j! ways, with m = −1 − s."""
    shown, weight = typeset.polynomial([(1, -kernel.slope)], "x"), typeset.number(-kernel.slope)
    text = f"γ = {weight.text} ∫_0^∞ exp({shown.text}/a) x dx/P(x)"
    latex = rf"\gamma = {weight.latex}\int_0^\infty \exp({shown.latex}/a)\,\frac{{x\,dx}}{{P(x)}}"
    if kernel.s != -2:
        ways = typeset.number(-1 - kernel.s)
        text += f", with ({ways.text})_j for the j! that x^j gives"
        latex += rf",\quad j! \to \left({ways.latex}\right)_j"
    return Math(text, latex), "(26)" if kernel == YUKAWA else "(27)"
