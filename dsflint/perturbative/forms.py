"""The `series` verb: G_n by the route that the user names."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from dsflint.display.typeset import Math
from dsflint.errors import InputError, unknown_word
from dsflint.model.kernel import Kernel
from dsflint.numbers import kinds
from dsflint.numbers.exact import Exact, Number, counted, whole
from dsflint.perturbative import gamma
from dsflint.results.coefficients import Coefficients
from dsflint.series import Options, Series, request


@dataclass(frozen=True)
class Route:
    """A way to G_1 … G_n that does not run on the series engine."""

    coefficients: Callable[[Kernel, int], Sequence[Exact]]
    note: str
    formulas: Callable[[Kernel], Sequence[tuple[Math, str]]] = lambda kernel: ()


def _by_logs() -> Route:
    from dsflint.perturbative import logs

    return Route(logs.loop_coefficients, "From the double series in a and L = log(q²/μ²).", logs.formulas)


def series(
    kernel: Kernel,
    n: int,
    form: str | None,
    mod: int | None,
    options: Options,
    k: Number | None = None,
    routes: Mapping[str, Callable[[], Route]] | None = None,
    digits: int | None = None,
) -> Coefficients:
    """G_1 … G_n by one form. `routes` names further forms, from the layers above this one."""
    n = whole(n, "the number of loops")
    if (digits := gamma.read_digits(digits, mod)) is not None:
        kinds.require_numbers(kernel.numbers, "digits=")
    form = gamma.default_form(kernel) if form is None else form
    routes = {"logs": _by_logs, **(routes or {})}
    if form not in (known := [*gamma.FORMS, "parametric", *routes]):
        raise unknown_word("form", form, known)
    if k is not None and form != "parametric":
        raise InputError("k= chooses among the parametric solutions, so it needs form=parametric")
    if form not in gamma.FORMS:
        kinds.require_rationals(kernel.numbers, f"form={form}")
    formulas: Sequence[tuple[Math, str]]
    if form in routes:
        if options.checkpoint is not None or options.executor is not None:
            raise InputError(f"form={form} runs in one piece, so it takes neither checkpoint= nor executor=")
        request.run([], 1, options, mod)  # a wrong modulus is refused before the work, not after it
        route = routes[form]()
        g = Series([0, *route.coefficients(kernel, n)], precision=n + 1)
        formulas, notes = route.formulas(kernel), [route.note]
    elif form == "parametric":
        from dsflint.perturbative import parametric

        chosen = parametric.Parametrisation.of(kernel, k)
        g = parametric.loop_series(chosen, n, options.afresh)
        formulas, notes = chosen.formulas(), [f"From the A_n of the verb asymptotic, with k = {chosen.k}."]
    else:
        g = gamma.solve_form(kernel, form) if options.afresh else gamma.normalised(kernel, form)
        formulas, notes = gamma.FORMS[form].formulas(kernel), []
    job = request.run([g], n + 1, options, mod)
    values = job.terms(g, 1)
    if form not in gamma.FORMS and mod is None:
        notes += request.confirm_against(values, gamma.normalised(kernel))
    return Coefficients(
        gamma.rounded(values, digits),
        title=f"{kernel.name}: the anomalous dimension to {counted(n, 'loop')}{job.modulo}",
        slope=kernel.slope,
        source=g if digits is None else None,
        formulas=formulas,
        notes=list(dict.fromkeys([*notes, *job.notes])),  # both may say that it is confirmed
        modulus=job.modulus,
        names=kernel.parameters,
    )
