"""A fault planted at any step from text to result is caught, or else shows in the displayed reading."""

import dataclasses

import pytest
from flint import fmpq

from dsflint import InputError, Series, a, solve
from dsflint.expansion import constants
from dsflint.language import functions, meaning, prose, reading, syntax, tokens
from dsflint.language.tree import Tree
from dsflint.numbers.symbols import symbolic
from dsflint.series import systems
from dsflint.solver import gammas, meanings, roles, solving, truncated, typed
from dsflint.solver.endless import ranges, tails

Meaning = meaning.Meaning
TREES = "A = x*exp(Sum_{k>=1} A(x^k)/k)"


def spoil(monkeypatch, owner, name, change):
    """Pass what a function returns through `change`."""
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args, **named: change(right(*args, **named)))


def shown(text):
    r = solve(text, 6)
    return [formula.text for formula in r._formulas], r._notes[0]


def doubled(tree):
    return Tree("*", 0, (Tree("number", 0, value=fmpq(2)), tree))


@pytest.mark.parametrize(
    ("owner", "name", "change"),
    [
        (prose, "read", lambda found: dataclasses.replace(found, clauses=found.clauses[:1])),
        (tokens, "scan", lambda found: (t for t in found if t.text != "3")),
        (syntax, "parse", lambda sides: [*sides[:-1], doubled(sides[-1])]),
        (roles, "assign", lambda found: dataclasses.replace(found, parameters=["b", "k"])),
        (reading, "_applied", doubled),
        (Meaning, "number", lambda x: x + 1),
        (typed.Typed, "_polynomial", lambda h: h + 1),
    ],
    ids=["cut", "scan", "parse", "assign", "read", "value", "initial value"],
)
def test_a_fault_before_the_tree_changes_the_reading(monkeypatch, owner, name, change):
    text = "θ y = b*x + 3 c*x*y; c = 5; y(0) = 1"
    right = shown(text)
    spoil(monkeypatch, owner, name, change)
    assert shown(text) != right


@pytest.mark.parametrize(
    ("owner", "name", "change", "text"),
    [
        (Meaning, "quotient", lambda x: 2 * x, "y = x + y^2/3"),
        (Meaning, "times", lambda x: -x, "y = x + 3*y^2"),
        (Meaning, "raised", lambda x: 2 * x, "y = x + y^2"),
        (Meaning, "combined", lambda x: 2 * x, "y = x + y^2"),
        (Meaning, "span", lambda ks: ks[1:], "y = Sum_{k=1..3} x^k"),
        (Meaning, "span", lambda ks: ks[1:], "y = Sum_{k>=1} x^k"),
        (Meaning, "span", lambda ks: ks[1:], "y = Sum_{d|6} x^d"),
        (Meaning, "_apply", lambda x: 2 * x, "(θ + 1) y = x + y^2"),
        (meaning, "rational_power", lambda x: x + 1, "y = 4^(1/2)*x + y^2"),
        (functions, "factorial", lambda n: n + 1, "y = Sum_{k>=0} x^k/k!"),
        (symbolic, "zeta", lambda z: 2 * z, "y = zeta(4)*x + y^2"),
        (meanings, "symbol", lambda c: c + 1, "y = c*x + y^2"),
        (constants, "log_gamma", lambda c: 2 * c, "y = Γ(1+x) Γ(1-x)"),
        (gammas, "of_series", lambda h: h * (1 + a), "y = x Γ(1+y)"),
        (meanings.OnSeries, "function", lambda h: 2 * h, "y = x + sin(x*y)"),
        (meanings.OnSeries, "compose", lambda h: 2 * h, "y = x + x*y(x^2)"),
        (
            meanings.OnSeries,
            "expansion",
            lambda found: ({2 * n: c for n, c in found[0].items()}, None),
            "y = Sum_{k>=1} x^k",
        ),
        (tails.Tail, "stop", lambda k: 4, TREES),
        (tails.Tail, "stop", lambda k: 1, "y = Sum_{k>=0} x^(k^2)*x^(100 - 20k)"),
        (tails.Tail, "stop", lambda k: 14, "y = Sum_{k>=1} x^phi(k)"),
        (tails.Tail, "start", lambda n: n + 1, "y = Product_{k>=1} 1/(1 - x^k)"),
        (ranges.Ranges, "least", lambda m: m if m is None else m + 9, "y = Sum_{k>=1} x^k"),
    ],
)
def test_a_fault_after_the_tree_is_caught(monkeypatch, owner, name, change, text):
    assert "Confirmed modulo" in repr(solve(text, 8))
    spoil(monkeypatch, owner, name, change)
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        solve(text, 8)


@pytest.mark.parametrize("name", functions.OF_NUMBERS)
def test_a_fault_in_a_function_of_numbers_is_caught(monkeypatch, name):
    count, right = functions.OF_NUMBERS[name]
    text = f"y = Sum_{{k=1..6}} {name}({'k, 2' if count == 2 else 'k'}) x^k"
    assert "Confirmed modulo" in repr(solve(text, 8))
    monkeypatch.setitem(functions.OF_NUMBERS, name, (count, lambda *args: right(*args) + (args[0] == 5)))
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        solve(text, 8)


def test_a_solution_from_another_initial_value_is_caught(monkeypatch):
    declare = systems.declare
    monkeypatch.setattr(
        systems, "declare", lambda name, low, head, x: declare(name, low, [2 * c for c in head], x)
    )
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        solve("y' = y; y(0) = 1", 8)


def test_a_wrong_last_coefficient_is_caught(monkeypatch):
    def wrong(found):
        heads, job = found
        return {
            name: h._replace(terms=[c + (n == 40) for n, c in enumerate(h.terms)])
            for name, h in heads.items()
        }, job

    spoil(monkeypatch, solving.Solver, "run", wrong)
    for text in ("y = x + y^2", TREES, "y = Sum_{n>=1} (1 - cos(x^n))/x^n"):
        with pytest.raises(ArithmeticError, match="fails its own equation"):
            solve(text, 40)


def test_a_fault_in_the_arithmetic_of_the_check_does_not_reach_the_solver(monkeypatch):
    spoil(monkeypatch, truncated.Truncated, "__call__", lambda h: h._shifted(1))
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        solve(TREES, 8)


def test_what_an_operator_acts_on_is_the_unknown():
    c = symbolic.parameter("c")
    assert solve("(θ+1) y = c + c^2*x", 3)["y"][:3] == [c, c**2 / 2, 0]
    assert solve("d/dx y = c + c^2 x", 3)["y"][:3] == [0, c, c**2 / 2]
    assert Series(solve("y = θ(c*x^2)", 3))[:3] == [0, 0, 2 * c]
    for text in ("(θ+1) c y = c + c^2*x", "θ(x y) = c*x + c^2*x", "integral(y) = c*x + c^2*x^2"):
        with pytest.raises(InputError, match="either c or y could be the unknown"):
            solve(text, 3)


@pytest.mark.parametrize(
    "text",
    [
        "F = 1 + t*u*F + t*(F - subst(F,u,0))/u",
        "u*F = u + s*u^2*F + s*(F - subst(F,u,0))",
        "F = 1 + t*u*F + t*(F - subst(F,u,1))/(u - 1)",
    ],
)
def test_an_equation_in_two_variables_is_refused(text):
    with pytest.raises(InputError, match="F depends on two variables"):
        solve(text, 4)


def test_a_value_at_zero_beside_a_parameter_is_no_second_variable():
    c = symbolic.parameter("c")
    assert solve("A = 1 + c*x*A^2 + x*subst(A,x,0)", 2)["A"][:2] == [1, 1 + c]


def test_the_engines_remarks_are_kept_but_not_its_confirmation():
    shown = repr(solve("g = a + c*g^2", 10, evaluator="fast"))
    assert "Computed on FLINT" in shown and shown.count("Confirmed") == 1
