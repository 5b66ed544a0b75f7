"""The advice for a differential equation whose solutions start at a power that is not whole."""

import re

import pytest
from flint import fmpq

from dsflint import SolveError, parameter, solve


def said(text):
    return " ".join(repr(solve(text, 4)).split())


@pytest.mark.parametrize(
    ("square", "starts", "order"),
    [
        ("1/9", "x^(1/3) or x^(-1/3)", fmpq(1, 3)),
        ("1/4", "x^(1/2) or x^(-1/2)", fmpq(1, 2)),
        ("m^2", "x^(m)", parameter("m")),
    ],
)
def test_the_advice_leads_to_bessels_function(square, starts, order):
    note = said(f"x^2 y'' + x y' + (x^2-{square}) y = 0")
    assert starts in note and "y(0) = 1" not in note
    d, start = re.search(r"write u for y and (.*) for d/dx, and add (.*?)\.", note).groups()
    u = solve(f"x^2 {d}^2 u + x {d} u + (x^2-{square}) u = 0; {start}", 4)["u"]
    assert u[:3] in ([1, 0, -1 / (4 * (1 + order))], [1, 0, -1 / (4 * (1 - order))] * (square == "m^2"))


def test_a_first_value_that_cannot_work_gets_the_same_advice():
    with pytest.raises(SolveError, match=r"no solution for y.*x\^\(1/3\) or x\^\(-1/3\)"):
        solve("x^2 y'' + x y' + (x^2-1/9) y = 0; y(0) = 1")


def test_a_nonlinear_equation_needs_a_new_variable():
    note = said("x y' = 2y/3 + y^2")
    new, d, start = re.search(
        r"Substitute x = (.*), write (.*) for d/dx, and add (.*) as a line", note
    ).groups()
    assert solve(f"{new} {d} y = 2y/3 + y^2; {start}", 6)["y"][:7] == [0, 0, 1, 0, fmpq(3, 2), 0, fmpq(9, 4)]


def test_other_roots():
    assert "root ρ of -2 + ρ^2 that is not rational" in said("x^2 y'' + x y' + (x-2) y = 0")
    assert "Substitute" not in said("x y' = y/3 + x y + x^20")
    assert "x^(-1)" in said("x y' + y = x y")
    assert "y(0) = 1" in said("x^2 y'' + x y' + x^2 y = 0") and "y(0) = 1" in said("y = y^2 + x y")
