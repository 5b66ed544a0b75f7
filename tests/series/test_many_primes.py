"""The fast evaluator's savings: fewer primes, blocks summed together, and decimal digits."""

import random
import threading

import pytest
from flint import fmpz

import dsflint
from dsflint import Series, a, scalar
from dsflint.series import Options, compute_all
from dsflint.series.evaluators import selection
from dsflint.series.evaluators.many_primes import decimal, driver, program


@pytest.fixture
def plans(monkeypatch):
    """The plans that are run, with small jobs taken for large ones."""
    seen, original = [], driver._run
    monkeypatch.setattr(driver, "_run", lambda plan, *rest: seen.append(plan) or original(plan, *rest))
    monkeypatch.setattr(driver, "LARGE", (0, 400))
    return seen


def test_cancellation_saves_primes(plans, reference):
    r = scalar.series(2000, evaluator="fast")
    assert str(r[2000])[-20:] == reference["computed"]["scalar_G2000"]["last"]
    (bits,) = plans[-1].bits.values()
    assert all(c.bit_length() <= b for c, b in zip(r, bits, strict=True))
    assert len(plans) == 2 and bits[-1] < 1.03 * r[2000].bit_length()


def test_a_term_that_starts_late(plans):
    def solved(evaluator):  # the first terms cancel, and say nothing of those from order 500 on
        g = Series.unknown("g")
        g.define(a + 2 * a * g - a**2 * g + 3**20 * a**500 * g * g)
        compute_all([g], 1500, Options.of(evaluator))
        return g[:1500]

    assert solved("fast") == solved("flint") and any(plan.assumed is not None for plan in plans)


def test_a_guess_that_is_too_bold_is_caught(plans, monkeypatch):
    monkeypatch.setattr(driver, "TRUST", 3)
    r = scalar.series(700, evaluator="fast")
    assert [plan.assumed is not None for plan in plans] == [False, True, False]
    assert list(r) == list(scalar.series(700, evaluator="flint"))


@pytest.mark.parametrize("n", [300, 1100, 1281, 2500, 4100])
def test_blocks_that_are_summed_together(n, monkeypatch):
    monkeypatch.setattr(program, "CACHED", 0)
    text, p = "g = a + 3*g^2 - a^70*g*h; h = a + g*(a*h' + g)", 10**9 + 7
    found = dsflint.solve(text, n, mod=p, evaluator="fast")["g"]
    assert found[:] == dsflint.solve(text, n, mod=p, evaluator="flint")["g"][:]


def test_decimal_digits():
    rng, chunk = random.Random(1), decimal.CHUNK
    numbers = [fmpz(rng.choice([1, -1]) * rng.getrandbits(rng.randrange(40 * chunk))) for _ in range(40)]
    numbers += [(fmpz(1) << k * chunk) + d for k in (1, 2, 33, 199, 200) for d in (-1, 0)]
    numbers += [fmpz(10) ** k + d for k in (0, 2048, 4096, 70_001) for d in (-1, 0)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(decimal, "TASK", 100)
        assert list(decimal.strings(numbers, 2)) == list(map(str, numbers))


def test_wrong_decimal_digits_are_caught(monkeypatch):
    spoiled = decimal._limb_powers().copy()
    spoiled[0, 0] += 1
    monkeypatch.setattr(decimal, "_limb_powers", lambda: spoiled)
    threads = threading.active_count()
    with pytest.raises(ArithmeticError, match="decimal digits differ"):
        list(decimal.strings([fmpz(3) ** 9000], 2))
    assert threading.active_count() == threads


def test_only_a_long_table_is_handed_to_the_fast_extra(monkeypatch):
    calls, original = [], decimal.strings
    monkeypatch.setattr(decimal, "strings", lambda *x: calls.append(x) or original(*x))
    numbers = [fmpz(7) ** (3000 + k) for k in range(3000)]
    assert list(selection.in_decimal(numbers[:50])) == list(map(str, numbers[:50])) and not calls
    monkeypatch.setattr(selection, "FIRST_START", 0.02)
    assert list(selection.in_decimal(numbers)) == list(map(str, numbers)) and len(calls) == 1
