"""Theories with several insertion places whose rational transforms factorise."""

import pytest
from flint import fmpq

import dsflint
from dsflint import InputError, Theory
from dsflint.physics.differential import linearisable
from dsflint.physics.model import separation
from dsflint.physics.model.terms import Rational
from dsflint.physics.perturbative import by_orders, finite, gammas
from dsflint.series import Options, a, systems

typed = Theory.from_equations
PLAIN = "G = 1 - a B(1/G, 1/G); B(x, y) = 1/((x+y) (1+x) (1+y))"
NESTED = "G = 1 - a B(1/G, 1/G, 1/G); B(x, y, z) = (2+x)/((x+y+z) (1+x) (3+x+y) (2+z))"
THEORIES = [
    PLAIN,
    NESTED,
    "G = 1 - a B(1/G, 1/G^2); B(x, y) = (1 + x*y + y^2)/((x+y) (1+x) (2+y) (3+x+y))",
    "G = 1 - a B(1/G, 1/G); B(x, y) = (1/(1+x^2) + 1/(2 + (x+y)^2))/(x+y)",
    "G = 1 - a B(1/G, 1/G); B(x, y) = (1+x)/(x+y)",
    "G = 1 - a B(1/G, 1); B(x, y) = 1/((x+y) (1+x+y))",
    "G = 1 - a C(1/G) - a^2 B(1/G, 1/G^2); B(x, y) = x/((x+y) (2+x) (1+y)); C(x) = 1/(x (1+x))",
    "V = 1 + a B(V^3, 1/G^3); G = 1 - a C(V^2/G, 1/G); B(x, y) = 1/((x+y) (1+x)); C(x, y) = 1/((x+y) (2+y))",
    "G = 1 - a B(1/G, G^s); B(x, y) = (1 + w*x*y)/((x+y) (w+x) (1+y))",
]


@pytest.mark.parametrize("text", THEORIES)
def test_the_finite_system_agrees_with_the_single_series(text):
    theory, n = typed(text), 7 if "^s" in text else 12
    system = theory._system
    assert system.is_finite
    rows, _ = by_orders.solve(system, n, None, False)
    found, written = theory.series(n), dsflint.solve(theory.equations().text, n, var="a")
    for r, green in enumerate(system.greens):
        assert found.gammas[green][: n + 1] == written[system.gamma_name(r).text][: n + 1] == rows[r]


@pytest.mark.parametrize("below", ["(1+x+2*y)", "(1+x*y)", "(1+x+y) (1+y+z)"])
def test_what_does_not_factorise_keeps_the_single_series(below):
    theory = typed(f"G = 1 - a B(1/G, 1/G, 1/G); B(x, y, z) = 1/((x+y+z) {below})")
    assert theory.series(3)[1] == -1
    with pytest.raises(InputError, match="factorise"):
        theory.equations()


def test_residues_and_checkpoints(tmp_path):
    theory = typed(PLAIN)
    exact = theory.series(220, checkpoint=tmp_path / "run")
    dsflint.clear_cache()
    assert theory.series(220, mod=101)[220] == exact[220] % 101
    assert theory.series(230, checkpoint=tmp_path / "run")[220] == exact[220]


def test_the_derived_law_is_that_of_the_terms():
    theory = typed(PLAIN)
    law, gamma = theory.growth(1), theory.series(201).gamma
    assert (law.derived, law.base, law.power) == (True, -3, fmpq(2, 3))
    assert abs(float(fmpq(gamma[201], gamma[200])) / -3 - 200 - 2 / 3) < 0.02
    assert list(linearisable(theory._system).solved) == ["w", "γ"]
    assert theory.transseries(2).actions == [fmpq(-1, 3)]


def test_a_wrong_factor_is_caught(monkeypatch):
    monkeypatch.setattr(separation, "_normal", lambda above, below: Rational(above, [*below, *[0] * 9, 1]))
    with pytest.raises(ArithmeticError):
        typed(PLAIN).series(3)


def test_a_wrong_late_term_is_caught():
    system = typed(NESTED)._system
    wrong = systems.known(0, systems.terms(finite.solve(system)[0] + a**30, 0, 31), 31, None)
    with pytest.raises(ArithmeticError):
        gammas.confirmed(system, [wrong], 30, Options.of())
