"""Coefficients that went to sympy come back as they were."""

import pytest
import sympy
from flint import fmpq_poly

from dsflint import InputError, Series, Theory, parameter, scalar, wess_zumino
from dsflint.numbers.algebraic.surds import roots

c = parameter("c")


@pytest.mark.parametrize("polynomial", [[-1, -1, 1], [1, 1, 1], [-2, 0, 0, 1], [1, 0, 0, 0, 1], [1, 1, 0, 1]])
def test_an_algebraic_number_comes_back(polynomial):
    terms = [x**2 / 3 + x for x, _ in roots(fmpq_poly(polynomial))]
    assert Series(list(map(sympy.sympify, terms)))[: len(terms)] == terms


def test_constants_and_parameters_come_back():
    terms = [*scalar.series(5, scheme="MS").shift[:5], wess_zumino.series(6)[6] / (1 + c)]
    assert Series(list(map(sympy.sympify, terms)))[:6] == terms


def test_a_real_number_keeps_its_digits():
    h = wess_zumino.series(4, digits=25).gamma
    back = Series([h.to_sympy(5).coeff(sympy.Symbol("a"), 4)])
    assert repr(back.to_sympy()) == "140.7670895494464914336042"


@pytest.mark.parametrize(
    "text", ["log(2)", "sqrt(c)", "sqrt(pi)", "0.5", "2**(1/10**6)", "oo", "nan", "zeta(1/2)"]
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        Series([sympy.sympify(text)])


def test_a_theory_still_takes_no_radical():
    with pytest.raises(InputError, match="rational in parameters"):
        Theory("D", s=sympy.sqrt(2))
