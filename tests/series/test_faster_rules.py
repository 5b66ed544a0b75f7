"""Fractions on the fast evaluator, FLINT's own routines, reversion, composition, and deep expressions."""

import math
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq, fmpq_poly, fmpz
from hypothesis import given, settings
from hypothesis import strategies as st

import dsflint
from dsflint import InputError, Series, a
from dsflint.series import Options, compute_all, request
from dsflint.series.evaluators import closed, dispatch, selection, tape
from dsflint.series.graph import composition, nodes, walks
from dsflint.series.long_runs import checkpoint
from dsflint.series.series import wrap

SAMPLES = Path(__file__).parents[1] / "samples"
fractions = st.fractions(-9, 9, max_denominator=12) | st.just(Fraction(3**50, 2**89 - 1))


def computed(h, n, evaluator):
    compute_all([h], n, Options.of(evaluator))
    return h[:n]


@settings(max_examples=20)
@given(st.lists(fractions, min_size=5, max_size=5), st.integers(0, 5), st.integers(1, 3), st.integers(2, 70))
def test_random_differential_equations(c, shift, order, n):
    def solved():
        g = Series.unknown("g")
        left = g
        for k in range(order):  # divisors with linear factors, and with n² + 1
            left = (k + 1) * left.theta() + shift * left if k else left.theta().theta() + left
        data = (c[4] * a).exp()
        g.define_implicitly(left - c[0] * a * data - c[1] * g * g - a * g * (c[2] * g.theta() + c[3]))
        return g

    assert computed(solved(), n, "fast") == computed(solved(), n, "flint")


def test_known_numbers_on_the_fast_evaluator():
    bell, bernoulli = (a.exp() - 1).exp(), a / (a.exp() - 1)
    assert computed(bell, 300, "fast") == [fmpq(fmpz.bell_number(n), math.factorial(n)) for n in range(300)]
    assert computed(bernoulli, 300, "fast") == [fmpq.bernoulli(n) / math.factorial(n) for n in range(300)]
    trees = dsflint.solve("g = a*exp(g)", 300, evaluator="fast")["g"]
    for n in 300, 420:  # the second continues the first
        assert computed(trees, n, "fast")[1:] == [fmpq(k ** (k - 1), math.factorial(k)) for k in range(1, n)]
    assert bell._node.by_fast and bernoulli._node.by_fast and trees._node.by_fast


def test_the_multiple_of_the_denominators_is_close():
    from dsflint.series.evaluators.many_primes.denominators import Denominators

    y = dsflint.solve("y' = 1 + y^2", 3)["y"]._node
    flat, rows = tape.flatten(list(filter(tape.fits, walks.demands({y: 101}, afresh=True))), {y: 101})
    (ratios,) = Denominators(flat).ratios([rows.index(y)], np.zeros(2, np.int64)).values()
    assert math.prod(ratios) == math.factorial(100)


def test_confirmation_catches_too_small_a_denominator(monkeypatch):
    from dsflint.series.evaluators.many_primes.denominators import Denominators

    selection.driver(0, Options.of("fast"))
    original = Denominators.ratios
    monkeypatch.setattr(
        Denominators, "ratios", lambda *x: {row: [*r[:-9], *[1] * 9] for row, r in original(*x).items()}
    )
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        dsflint.solve("g = a*exp(g)", 230, evaluator="fast")


def test_an_equation_that_divides_by_one_of_the_primes():
    from dsflint.series.evaluators.many_primes.transform import first_primes

    p = int(first_primes(8)[3])
    y = dsflint.solve(f"y' = 1 + y^2/{p}", 12, evaluator="fast")["y"]
    assert y[5] == fmpq(2, 15 * p**2) and not y._node.by_fast


def test_a_divisor_that_vanishes_is_still_explained():
    with pytest.raises(InputError, match="order 250"):
        dsflint.solve("a*g' = 250*g + a + g^2", 300, evaluator="fast")


@pytest.mark.parametrize("p", [1009, 2**48 - 59])
def test_a_differential_equation_modulo_a_prime(p):
    reduced = dsflint.solve("g = a*exp(g)", 900, mod=p, evaluator="fast")["g"]
    assert reduced[1:] == [pow(n, n - 1, p) * pow(math.factorial(n), -1, p) % p for n in range(1, 901)]


@pytest.mark.parametrize(
    "make",
    [
        lambda e: (e - 1).exp(),
        lambda e: ((e + 1) / 2).log(),
        lambda e: (e / a**2) / (e - 1),
        lambda e: (e + 1 / (1 - a) - 2) / (e - 1 - a),
        lambda e: (-8 * a**3 * (2 - e)) ** Fraction(1, 3),
        lambda e: (e.truncate(240) + a * e) / (3 + e),
    ],
)
def test_flints_own_routines(make, monkeypatch):
    calls, original = [], closed.extend
    monkeypatch.setattr(closed, "extend", lambda *x: calls.append(x) or original(*x))
    monkeypatch.setattr(dispatch, "LARGE", 70)
    monkeypatch.setenv("DSFLINT_EVALUATOR", "flint")
    at_once = computed(make(a.exp()), 140, "flint")
    assert calls
    monkeypatch.setattr(closed, "MOST_BITS", 0)
    calls.clear()
    assert computed(make(a.exp()), 140, "flint") == at_once and not calls


@given(fractions.filter(bool), st.lists(fractions, max_size=5))
def test_reverting_a_polynomial(slope, rest):
    f = Series([0, slope, *rest])
    y = f.reversion()
    assert y._node.solution is not None
    assert f.to_fmpq_poly()(y.to_fmpq_poly(15)).truncate(15) == fmpq_poly([0, 1])


@settings(max_examples=30)
@given(st.integers(1, 14), st.integers(1, 3), st.booleans(), st.sampled_from([1, 3]), st.randoms())
def test_online_composition(f_low, g_low, strict, denominator, random):
    n, g_low = 90, 1 if strict else g_low
    f, g = (
        fmpq_poly([0] * low + [1] + [random.randint(-3, 3) for _ in range(n)], denominator)
        for low in (f_low, g_low)
    )
    expected = fmpq_poly()
    for c in reversed(f.coeffs()):
        expected = expected.mul_low(g, n) + c
    expected -= f(g.truncate(2)) * strict
    h = wrap(composition.OnlineComposition(Series(f)._node, Series(g)._node, strict))
    assert [*h[:20], *(h[k] for k in range(20, n))] == [expected[k] for k in range(n)]


def test_a_long_product_is_not_sized_up_for_the_fast_evaluator(monkeypatch):
    driver = selection.driver(0, Options.of("fast"))
    monkeypatch.setattr(driver, "Plan", None)
    assert (Series([1] * 50_000) * Series([1, -1] * 25_000))[49_998] == 1


def test_searches_for_unknowns_stop_at_what_is_solved():
    h = Series([1])
    for k in range(30, 0, -1):
        h = 1 / (1 - k * a * h)
    assert len(walks.postorder([(1 + a * h * h)._node], walks.unsettled)) < 5
    assert h[:8] == [math.prod(range(1, 2 * n, 2)) for n in range(8)]


RELEASED = {
    "exp": "g = a*exp(g)",
    "log": "g = a + log(1 + a*g)/2",
    "reversion": "g = reversion(a - a^2 - a^3)",
    "inverse": "g = a + a*g*reversion(a*exp(a))",
    "quotient": "g = a/(1 - g/3)",
    "bernoulli": "g = a^2/(exp(a) - 1)",
    "ode": "g'' = a + g^2/2; g'(0) = 1",
    "composition": "g = a + g(g(a))^2",
    "endless": "g = a*exp(Sum_{k>=1} g(a^k)/k)",
}


@pytest.mark.parametrize("evaluator", ["flint", "fast"])
@pytest.mark.parametrize("name", RELEASED)
def test_released_checkpoints_resume(name, evaluator, tmp_path, monkeypatch):
    folder = shutil.copytree(SAMPLES / "checkpoints-v1" / name, tmp_path / name)
    pieces, decode = [], checkpoint._decode
    monkeypatch.setattr(checkpoint, "_decode", lambda data: pieces.append(data) or decode(data))
    resumed = dsflint.solve(RELEASED[name], 40, checkpoint=folder, evaluator=evaluator)["g"][:41]
    assert len(pieces) == len(list((SAMPLES / "checkpoints-v1" / name).glob("*.piece")))
    assert resumed == dsflint.solve(RELEASED[name], 40)["g"][:41]


def test_a_released_run_that_was_cut_short_keeps_its_primes(tmp_path, monkeypatch):
    from dsflint.series.evaluators.many_primes import residues

    selection.driver(0, Options.of("fast"))
    folder, groups = shutil.copytree(SAMPLES / "checkpoints-v1/unfinished", tmp_path / "c"), []
    monkeypatch.setattr(
        residues, "shares", lambda *x, run=residues.shares: groups.append(x[2].start) or run(*x)
    )
    g = dsflint.solve("g = a + 3^230*g^2", 8, evaluator="fast", checkpoint=folder)["g"]
    assert g[8] == 429 * 3 ** (230 * 7) and groups == [40]


class Multiples(nodes.Node):
    def __init__(self, c):
        super().__init__(1)
        self.c = c

    def compute(self, n):
        return fmpq(self.c * n, 7)


class Doubled(nodes.Node):
    def __init__(self, x):
        super().__init__(x.low)
        self.x = x

    def edges(self):
        return [(self.x, 0)]

    def compute(self, n):
        return 2 * self.x[n]


def test_other_kinds_of_node(tmp_path, monkeypatch):
    def run(c, **options):
        h = 1 / (1 - wrap(Doubled(Multiples(c))))
        return request.run([h], 220, Options.of("fast", **options)).notes

    assert "are taken as computed" in run(1, checkpoint=tmp_path)[0]
    with pytest.raises(InputError, match="another equation"):
        run(2, checkpoint=tmp_path)
    monkeypatch.setattr(Doubled, "expected", lambda self, n, p, read: 2 * read[0])
    assert run(1)[0].endswith("to compute it.")
    monkeypatch.setattr(Doubled, "expected", lambda self, n, p, read: 3 * read[0])
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        run(1)
