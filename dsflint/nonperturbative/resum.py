"""The series of a theory, resummed beside its exact value."""

from dsflint.analysis import summation
from dsflint.analysis.borel import Borel
from dsflint.analysis.verbs import Side
from dsflint.errors import InputError
from dsflint.language.reals import Real
from dsflint.model.kernel import Kernel
from dsflint.nonperturbative import borel, value
from dsflint.numbers.balls import Ball, arb, bits_for, working
from dsflint.perturbative.gamma import normalised, to_gamma
from dsflint.results.resummation import Resummation


def of_theory(kernel: Kernel, n: int, digits: int) -> Borel:
    with working(bits_for(digits) + 64):
        known = borel.singularities(kernel)
    return Borel(to_gamma(normalised(kernel), kernel)[: n + 1], digits, known, borel.is_one_loop(kernel))


def exact_value(kernel: Kernel, a: Real, digits: int) -> Ball:
    if not (isinstance(a.rough(), arb) and a.rough() >= 0):
        raise InputError("the equation is solved only for a ≥ 0")
    return value.gamma(kernel, a, digits + 5)


def resum(kernel: Kernel, loops: object, method: str | None, side: Side | None, digits: int) -> summation.Job:
    n = summation.read_order(summation.ENDLESS_ORDER if loops is None else loops)
    series = of_theory(kernel, n, digits + 2)

    def work(x: Real) -> Resummation:
        try:
            exact, notes = exact_value(kernel, x, digits), []
        except InputError as error:
            exact, notes = None, [f"There is no exact value: {error}."]
        title = f"{kernel.name}: γ at {x.text}, from {n} loops"
        return summation.resum(series, title, x, method, side, digits, exact, notes)

    return f"{kernel.name}: γ from {n} loops", work
