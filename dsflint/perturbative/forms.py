"""The `series` verb: G_n by the route that the user names."""

from dsflint.errors import unknown_word
from dsflint.exact import whole
from dsflint.kernel import Kernel
from dsflint.perturbative import gamma
from dsflint.results.coefficients import Coefficients
from dsflint.series import Options, jobs


def series(kernel: Kernel, n: int, form: str | None, mod: int | None, options: Options) -> Coefficients:
    n = whole(n, "the number of loops")
    form = gamma.default_form(kernel) if form is None else form
    if form not in gamma.FORMS:
        raise unknown_word("form", form, gamma.FORMS)
    g = gamma.solve_form(kernel, form) if options.afresh else gamma.normalised(kernel, form)
    job = jobs.run([g], n + 1, options, mod)
    return Coefficients(
        job.terms(g, 1),
        title=f"{kernel.name}: the anomalous dimension to {n:,} loop{'s' * (n > 1)}{job.modulo}",
        slope=kernel.slope,
        source=g,
        formulas=gamma.FORMS[form].formulas(kernel),
        notes=job.notes,
        modulus=job.modulus,
    )
