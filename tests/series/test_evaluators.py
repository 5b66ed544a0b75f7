"""Both evaluators, against each other and against a schoolbook product."""

import os
import random
import subprocess
import sys
from fractions import Fraction

import pytest
from flint import fmpz, fmpz_poly
from hypothesis import given, settings
from hypothesis import strategies as st

import dsflint
from dsflint import InputError, Series, a, scalar, yukawa
from dsflint.hopf import bphz
from dsflint.physics.perturbative import by_orders, double
from dsflint.series import Options, compute_all
from dsflint.series.evaluators import confirm, dispatch, selection, tape
from dsflint.series.graph import composition, nodes, online, walks

BOUNDARIES = [
    1,
    2,
    15,
    16,
    17,
    31,
    32,
    33,
    34,
    63,
    64,
    65,
    66,
    127,
    128,
    129,
    130,
    191,
    193,
    255,
    256,
    257,
    258,
]
small = st.integers(-4, 4)
numbers = small | st.integers(-(10**30), 10**30)
#: (c, p, q, i, j, k) adds c·a^k·u_i·(p a d/da + q)u_j to an unknown.
terms = st.tuples(numbers, small, small, st.integers(0, 1), st.integers(0, 1), st.sampled_from([0, 0, 1, 40]))
systems = st.tuples(*[st.tuples(st.lists(numbers, max_size=4), st.lists(terms, max_size=3))] * 2)


def schoolbook(system, n):
    u = [[0], [0]]
    for m in range(1, n + 1):
        new = []
        for given_part, products in system:
            total = given_part[m - 1] if m <= len(given_part) else 0
            for c, p, q, i, j, k in products:
                total += c * sum(u[i][m - k - t] * (p * t + q) * u[j][t] for t in range(1, m - k))
            new.append(fmpz(total))
        for row, term in zip(u, new, strict=True):
            row.append(term)
    return u


def lazily(system):
    u = [Series.unknown("u"), Series.unknown("v")]
    for h, (given_part, products) in zip(u, system, strict=True):
        h.define(
            a * Series(given_part)
            + sum(c * a**k * u[i] * (p * u[j].theta() + q * u[j]) for c, p, q, i, j, k in products)
        )
    return u


@settings(max_examples=60)
@given(systems, st.sampled_from(BOUNDARIES), st.sampled_from(BOUNDARIES), st.permutations(["flint", "fast"]))
def test_random_systems(system, first, second, evaluators):
    expected = schoolbook(system, max(first, second))
    for order in evaluators, evaluators[:1] * 2:
        u = lazily(system)
        for n, evaluator in zip((first, second), order, strict=True):  # the second continues the first
            compute_all(u, n + 1, Options.of(evaluator))
            assert [h[: n + 1] for h in u] == [row[: n + 1] for row in expected]


@pytest.mark.parametrize("n", [511, 512, 513, 514, 1023, 1025, 2047, 2049, 2050, 4097, 8200])
def test_long_products_across_every_level(n):
    # Fibonacci numbers squared, with signs, and a second product that runs far behind the first.
    def solved(evaluator):
        g = Series.unknown("g")
        f = 1 / (1 + a - a**2)
        g.define(a * f + a**300 * g * f.theta() - a * g * (1 / (1 + a)))
        compute_all([g], n, Options.of(evaluator))
        return g[:n]

    assert solved("fast") == solved("flint")


def test_total_cancellation():
    g = Series.unknown("g")
    g.define(a + 10**50 * (g * (g + a) - g * g - a * g))
    compute_all([g], 300, Options.of("fast"))
    assert g[:300] == [0, 1] + [0] * 298


@pytest.mark.parametrize("evaluator", ["flint", "fast"])
def test_published_coefficients(reference, evaluator):
    r = scalar.series(500, evaluator=evaluator)
    assert str(r[500]) == reference["paper"]["scalar_G500"] and len(str(r[500])) == 1675
    assert r[1:11] == reference["oeis"]["A051862_scalar"]
    assert str(yukawa.series(30, evaluator=evaluator)[30]) == reference["paper"]["yukawa_G30"]
    assert r.source._node.by_fast == (evaluator == "fast")


@pytest.mark.parametrize("n", [2000, 10000])
def test_thousands_of_loops(reference, n):
    digits, expected = str(scalar.series(n, evaluator="fast")[n]), reference["computed"][f"scalar_G{n}"]
    assert (len(digits), digits[:20], digits[-20:]) == (
        expected["digits"],
        expected["first"],
        expected["last"],
    )


@pytest.mark.parametrize(("bits", "n"), [(2000, 20), (9000, 20), (30000, 24), (100_000, 8)])
def test_every_size_of_group(bits, n):
    c = -random.Random(bits).getrandbits(bits)
    g = Series.unknown("g")
    g.define(a + c * g * g)
    compute_all([g], n, Options.of("fast"))
    assert g[1:n] == [fmpz(c) ** k * fmpz.bin_uiui(2 * k, k) / (k + 1) for k in range(n - 1)]


def test_the_bound_holds_and_is_close():
    import numpy as np

    from dsflint.series.evaluators.many_primes import bound, program

    r = scalar.series(300, evaluator="flint")
    node = r.source._node
    flat, rows = tape.flatten(
        max(walks.components(walks.demands({node: 301}, afresh=True)), key=len), {node: 301}
    )
    assembled = program.assemble(flat)
    bits = bound.bit_bounds(assembled, np.zeros(2, np.int64))[
        assembled.rows[rows.index(node), program.PLACE] :
    ]
    assert all(abs(c) <= 2 ** int(b) for c, b in zip(r, bits, strict=False))
    assert bits[299] < 1.2 * r[300].bit_length()


def test_the_primes_are_prime():
    from dsflint.series.evaluators.many_primes.transform import MOST_PRIMES, first_primes

    primes = list(map(int, first_primes(MOST_PRIMES)))
    assert len(set(primes)) == MOST_PRIMES and 2**47 < min(primes) < max(primes) < 2**48
    assert all(fmpz(p).is_prime() for p in [*primes[::50], *confirm.SPARE_PRIMES])


def test_the_kernel_on_a_generic_cpu(reference, tmp_path):
    code = "import dsflint; print(dsflint.scalar.series(500, evaluator='fast')[500])"
    env = os.environ | {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == reference["paper"]["scalar_G500"]
    assert done.stderr.count("compiling") == 1


@given(st.lists(numbers, max_size=40), st.lists(numbers, max_size=40), st.integers(-1, 90))
def test_a_product_in_short_calls(f, g, n):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(online, "MOST_BITS", 300)
        assert online.multiply(fmpz_poly(f), fmpz_poly(g), n) == (fmpz_poly(f) * fmpz_poly(g)).truncate(
            max(0, n)
        )


def test_more_terms_continue_from_those_known(monkeypatch):
    dsflint.clear_cache()
    scalar.series(100)
    computed = []
    original = online.OnlineProduct.coefficient
    monkeypatch.setattr(
        online.OnlineProduct, "coefficient", lambda self, k: computed.append(k) or original(self, k)
    )
    scalar.series(110)
    assert len(computed) == 30 and min(computed) > 90
    dsflint.clear_cache()
    scalar.series(110)
    assert len(computed) > 300


def test_the_switch_in_the_environment(monkeypatch):
    monkeypatch.setenv("DSFLINT_EVALUATOR", "fast")
    assert scalar.series(40).source._node.by_fast
    assert "Computed on FLINT" in repr(dsflint.solve("g = a + g(a^2)", 20))
    monkeypatch.setenv("DSFLINT_EVALUATOR", "fats")
    with pytest.raises(InputError, match="did you mean 'fast'"):
        scalar.series(40)


def test_without_the_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.setitem(sys.modules, "dsflint.series.evaluators.many_primes.driver", None)
    for name, value in {"_driver": None, "_mentioned": False, "COLD_START": 0, "LONG": 0}.items():
        monkeypatch.setattr(selection, name, value)
    dsflint.clear_cache()
    assert scalar.series(250)[2] == 11 and yukawa.series(250)[3] == 4
    assert capsys.readouterr().err.count("[fast]") == 1
    with pytest.raises(InputError, match=r"pip install.*\[fast\]"):
        scalar.series(20, evaluator="fast")


@pytest.mark.parametrize("evaluator", ["flint", "fast"])
def test_large_results_are_confirmed(evaluator):
    assert "Confirmed modulo" in repr(scalar.series(300, evaluator=evaluator))
    assert "Confirmed modulo" in repr(dsflint.solve("g = a/(1 - g/3)", 300, evaluator=evaluator))
    assert "Confirmed modulo" in repr(dsflint.solve("g = a*exp(g)", 210, evaluator=evaluator))
    assert "Confirmed" not in repr(scalar.series(30, evaluator=evaluator))


def test_every_request_is_confirmed_to_its_last_term():
    dsflint.clear_cache()
    scalar.series(10).gamma[260]
    for r in (
        scalar.series(250),
        scalar.series(270),
        scalar.series(200, form="parametric"),
        scalar.rainbow(200),
        scalar.chain(200),
    ):
        assert repr(r).count("Confirmed modulo") == 1
    assert "Confirmed" not in repr(scalar.series(30))


BEYOND_A_TAPE = [
    ("g = a + g(a^2)", composition.OnlineComposition),
    ("g = a + a*g(a + a^2)", composition.OnlineComposition),
    ("2*g = a + g(a + a^2)", composition.OnlineComposition),
    ("f = a + a*f; g = compose(f, a^2 + f*a^3)", composition.OnlineComposition),
    ("g = a + a*compose(log(1 + a), a/(1 - a))", composition.Composition),
    ("g = reversion(a - a^2/3)", composition.Reversion),
    ("g = reversion(a*exp(a))", composition.Reversion),
    ("g = a + a*borel(g)", nodes.Termwise),
    ("g = a + laplace(a*g)", nodes.Termwise),
    ("g = a + a*g(2a)", nodes.Termwise),
]


@pytest.mark.parametrize(("text", "kind"), BEYOND_A_TAPE)
def test_compositions_and_transforms_are_confirmed(text, kind, monkeypatch):
    monkeypatch.setattr(dispatch, "LARGE", 30)
    assert "Confirmed modulo" in repr(dsflint.solve(text, 40))

    def spoiled(self, n, extend=kind.extend):
        before = self.known
        extend(self, n)
        if before <= 38 < self.known:
            self.terms[38 - self.low] += 1

    monkeypatch.setattr(kind, "extend", spoiled)
    dsflint.clear_cache()
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        dsflint.solve(text, 40)


@pytest.mark.parametrize(("n", "k"), [(1, 1), (12, 0), (12, 1), (12, 12), (7, 3)])
@pytest.mark.parametrize("theory", [scalar, dsflint.Theory("D*(D+1/2)*(D+3)", s=Fraction(-5, 2))])
def test_the_double_series_is_confirmed(theory, n, k, monkeypatch):
    monkeypatch.setattr(by_orders, "LARGE", 10)
    assert "Confirmed modulo" in repr(theory.logs(12))
    right = double.green_functions

    def wrong(*arguments):
        (green,) = right(*arguments)
        green[n][k] += 1
        return [green]

    monkeypatch.setattr(double, "green_functions", wrong)
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        theory.logs(12)


def test_confirmation_catches_another_method(monkeypatch):
    r = scalar.series(200)
    monkeypatch.setattr(bphz, "loop_series", lambda *_: [dsflint.Series(r)])
    assert "Confirmed modulo" in repr(scalar.series(200, form="bphz"))
    monkeypatch.setattr(bphz, "loop_series", lambda *_: [dsflint.Series(r) + dsflint.a**200])
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        scalar.series(200, form="bphz")


def test_confirmation_catches_a_wrong_product(monkeypatch):
    original = online.OnlineProduct.coefficient
    monkeypatch.setattr(online.OnlineProduct, "coefficient", lambda self, k: original(self, k) + (k == 290))
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        scalar.series(300, evaluator="flint")


def test_confirmation_catches_too_few_primes(monkeypatch):
    from dsflint.series.evaluators.many_primes import bound

    original = bound.bit_bounds
    monkeypatch.setattr(bound, "bit_bounds", lambda *arguments: original(*arguments) // 2)
    with pytest.raises(ArithmeticError, match="fails its own equation"):
        scalar.series(300, evaluator="fast")


@pytest.mark.parametrize("evaluator", ["flint", "fast"])
@pytest.mark.parametrize("p", [2, 3, 7, 10**9 + 7, 2**48 - 59, 2**61 - 1, 2**127 - 1])
def test_modulo_a_prime(evaluator, p):
    r = scalar.series(600, mod=p, evaluator=evaluator)
    assert list(r) == [c % p for c in scalar.series(600)]


@pytest.mark.parametrize(
    "text", ["g = a/2 + g^2/3", "g = a*exp(g)", "g = a^3/(1 - g)", "g = a + g(a^2)", "g = a^99"]
)
def test_own_equations_modulo_a_prime(text):
    exact, reduced = dsflint.solve(text, 70)["g"], dsflint.solve(text, 70, mod=101)["g"]
    assert reduced[:] == [c.numerator * pow(int(c.denominator), -1, 101) % 101 for c in exact[:71]]


@pytest.mark.parametrize(
    ("text", "p", "message"),
    [
        ("g = a + g^2", 15, "prime"),
        ("a*g' = 2g + a^3", 101, "many solutions"),
        ("g = a + g^2", 1, "at least 2"),
        ("g = a + g^2/3", 3, "divides by"),
        ("g = a*exp(g)", 7, "divides by"),
    ],
)
def test_a_bad_modulus_is_refused(text, p, message):
    with pytest.raises(InputError, match=message):
        dsflint.solve(text, 30, mod=p)
