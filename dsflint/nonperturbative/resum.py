"""The series of a theory, resummed beside its exact value."""

from dsflint.analysis import summation
from dsflint.analysis.summation import Borel
from dsflint.errors import InputError
from dsflint.language.reals import Real
from dsflint.model.kernel import Kernel
from dsflint.nonperturbative import borel, value
from dsflint.numbers.balls import working
from dsflint.perturbative.gamma import normalised, to_gamma
from dsflint.results.numerical import Resummation


def of_theory(kernel: Kernel, n: int) -> Borel:
    with working(64):
        nearest = next(map(abs, borel.singularities(kernel)), None)
    return Borel(to_gamma(normalised(kernel), kernel)[: n + 1], nearest)


def resum(kernel: Kernel, n: int, a: Real, method: str | None, digits: int) -> Resummation:
    try:
        exact, notes = value.gamma(kernel, a, digits + 5), []
    except InputError as error:
        exact, notes = None, [f"There is no exact value: {error}."]
    title = f"{kernel.name}: γ at {a.text}, from {n} loops"
    return summation.resum(of_theory(kernel, n), title, a, method, digits, exact, notes)
