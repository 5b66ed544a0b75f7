"""Real coefficients by towers of single series, against the route through the table of H."""

import pytest

from dsflint import Theory, wess_zumino
from dsflint.numbers.balls import arb, working
from dsflint.physics.model import mellin
from dsflint.physics.model.real_ring import Banded, Reals
from dsflint.physics.perturbative import by_orders, single, towers

typed = Theory.from_equations


@pytest.mark.parametrize(
    ("theory", "n"),
    [
        (wess_zumino, 110),
        (typed("G = 1 - a B(1/G, 1/G) - a C(1/G^2); B(x, y) = 1/(x+y); C(x) = Γ(1+x)/x"), 15),
        (typed("G = 1 - a^2 B(1/G^3); B(x) = Γ(1+2x)/x"), 100),
        (typed("G = 1 - a B(1/G, 1/G^2); B(x, y) = (exp(x)/(2+y) + Γ(1+x+y))/(x+y)"), 20),
        (typed("G = 1 - a B(1/G, 1/G, 1/G); B(x, y, z) = (pi+x)/((x+y+z) (3+x+y) (2+z))"), 10),
        (typed("V = 1 + a B(V^3, 1/G^3); G = 1 - a B(V^2/G, 1/G); B(x, y) = Γ(1+x)/(x+y)"), 15),
    ],
)
def test_towers_enclose_the_single_series(theory, n, monkeypatch):
    monkeypatch.setattr(Banded, "SIDE", 8)
    system = theory._system
    assert all(mellin.has_factors(term.transform) for term in system.terms)
    with working(60):
        found = towers.by_towers(system, n, Reals(60, 10))
    with working(200):
        ring = Reals(200, 50)
        expected = single.by_orders(system, n, ring, by_orders.tables(system, n, ring))
    for ours, theirs in zip(found, expected, strict=True):
        assert all(x.overlaps(y) and (x == 0) == (y == 0) for x, y in zip(ours, theirs, strict=True))
        assert ours[n].rel_accuracy_bits() > 20


def test_a_tile_that_was_let_go_still_counts_in_the_radius():
    rows = Banded()
    with working(50):
        for i in range(70):
            rows.append([arb(1)] * (i + 1))
        rows.combination([arb(2) ** -200] * 69 + [arb(1)])
        assert not rows.bands[0][0]
        assert all(x.contains(70 - j) for j, x in enumerate(rows.combination([arb(1)] * 70)))


def test_a_wrong_tower_is_caught(monkeypatch):
    right = Banded.combination
    monkeypatch.setattr(Banded, "combination", lambda *arguments: [2 * x for x in right(*arguments)])
    with pytest.raises(ArithmeticError):
        wess_zumino.series(9, digits=21)
