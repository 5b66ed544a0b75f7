"""Sums of any series: their error bars, complex couplings, sides, and lists."""

import math
import pickle

import known_sums
import mpmath
import pytest
from flint import fmpq
from mpmath import mpc, mpf

from dsflint import InputError, Series, a, resum, scalar, yukawa

FACTORIALS = (1 / (1 - a)).laplace()
GOMPERTZ = 0.596347362323194


def said(r):
    return " ".join(repr(r).split())


def test_the_estimates_cover_a_family_of_known_sums():
    ratios = sorted(known_sums.ratios(40))
    assert len(ratios) > 25 and ratios[1] > 1 and ratios[0] > 0.1 and ratios[len(ratios) // 2] < 200


@pytest.mark.parametrize("n", [4, 8, 9, 14, 30])
def test_gaps_fake_no_accuracy(n):
    true = mpmath.quad(lambda u: mpmath.exp(-u) / (1 + (u / 2) ** 3), [0, 2, 8, mpmath.inf])
    for e in resum((1 / (1 + a**3)).laplace(), n, a="1/2").estimates.values():
        assert abs(e.value - true) < e.error + 1e-14


def test_a_long_gap_is_not_the_end():
    assert resum(1 / (1 - a**40), a="1/2").error == mpmath.inf


def test_a_list_is_not_padded_with_zeros():
    terms = [1, -1, 2, -6, 24, -120, 720]
    for subject in (terms, Series(terms), Series(terms, precision=7)):
        r = resum(subject, a=1)
        assert abs(r.value - GOMPERTZ) < r.error < 0.2 and "through order 6" in said(r)
    assert "read as the first 7 terms" in said(resum(Series(terms), a=1))
    r = resum(Series(terms), 7, a=1)
    assert r.value == 620 and "summed as a polynomial" in said(r)
    assert resum(1 + a**40, a=2).value == 1 + 2**40


@pytest.mark.parametrize(("side", "sign"), [("above", 1), ("below", -1)])
@pytest.mark.parametrize("coupling", ["0.05", "1", "30"])
def test_lateral_sums(coupling, side, sign):
    r, mirrored = resum(FACTORIALS, a=coupling, side=side), resum(FACTORIALS(-a), a="-" + coupling, side=side)
    with mpmath.workdps(40):
        x = 1 / mpf(coupling)
        true = (mpmath.ei(x) + sign * 1j * mpmath.pi) * mpmath.exp(-x) * x
        assert abs(r.value - true) < r.error < 1e-29
        assert abs(mirrored.value - true.conjugate()) < mirrored.error < 1e-29


@pytest.mark.parametrize("coupling", ["1+i", 2j, mpc(-1, -2), "1-1e-20*i", "-3"])
def test_complex_couplings(coupling):
    r = resum(FACTORIALS, a=coupling)
    with mpmath.workdps(40):
        x = -1 / mpmath.mpmathify(
            coupling.replace("*i", "j").replace("i", "1j") if isinstance(coupling, str) else coupling
        )
        assert abs(r.value - x * mpmath.exp(x) * mpmath.e1(x)) < r.error < 1e-29


@pytest.mark.parametrize(
    ("x", "side", "tilt"),
    [(0.25, "above", 0.3), (-0.25, "above", -0.3), (0.5j, None, 0), (0.25 - 0.01j, None, -0.3)],
)
def test_branch_cuts_against_quadrature(x, side, tilt):
    r = resum(((1 - a**2) ** fmpq(-1, 3) / (1 + a / 5)).laplace(), 40, a=x, side=side, digits=12)
    z = mpmath.expj(tilt)
    true = mpmath.quad(
        lambda u: z * mpmath.exp(-u * z) / mpmath.cbrt(1 - (x * u * z) ** 2) / (1 + x * u * z / 5),
        [0, 2, 4, 8, 16, 50],
    )
    assert abs(r.value - true) < r.error < 1e-3


def test_a_singularity_on_an_imaginary_path():
    h = (1 / (1 + a**2)).laplace()
    above, below, mean = (resum(h, a="i", side=side) for side in ("above", "below", None))
    assert abs(above.value - below.value - 1j * mpmath.pi / mpmath.e) < 1e-14
    assert abs(mean.value - (above.value + below.value) / 2) < 1e-14 and "side=above" in said(mean)


def test_the_two_sides_of_a_theory_differ_by_its_growth():
    r, law = yukawa.resum(60, a="-1/8", side="below", digits=15), yukawa.growth(3)
    # γ = 2 Σ G_n xⁿ with x = −a/4, and each Γ(n + p) (base·x)ⁿ has the imaginary part π exp(−z) zᵖ.
    z = 16
    terms = (float(c) * z ** (0.5 - k) for k, c in enumerate(law.corrections))
    assert r.value.imag == pytest.approx(2 * math.pi * law.constant * math.exp(-z) * sum(terms), rel=2e-3)


def test_lists_of_couplings(tmp_path):
    r = scalar.value(a=[1, "pi"], digits=12)
    assert r.value == [scalar.value(a=x, digits=12).value for x in (1, "pi")] and r[1].rainbow < 0
    assert yukawa.value(g="10, 30").value[1] == yukawa.value(g=30).value
    r = resum(FACTORIALS, a="[-1, 1, i]", digits=12)
    assert (
        len(r) == 3
        and abs(r.value[0] - GOMPERTZ) < r.error[0]
        and "For a = 1: The approximants put a singularity" in said(r)
    )
    assert said(pickle.loads(pickle.dumps(r))) == said(r)
    r.save(tmp_path / "r.csv")
    assert len((tmp_path / "r.csv").read_text().splitlines()) == 4


def test_real_coefficients_limit_the_digits():
    true = yukawa.value(a=1).value
    r = resum([float(c) for c in yukawa.series(40).gamma[:41]], a=1)
    assert 1e-14 < r.error < 1e-6 and abs(r.value - true) < r.error


def test_five_hundred_terms():
    r = yukawa.resum(500, a=200, method="pade", digits=12)
    assert abs(r.value - r.exact) < r.error < yukawa.resum(120, a=200, method="pade").error / 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"a": 1, "side": "abve"}, "did you mean 'above'"),
        ({"a": []}, "number of couplings"),
        ({"a": "1,000"}, "one number or a list"),
        ({"a": "1+x"}, "finite number"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        resum(FACTORIALS, **options)


def test_arcs_of_poles_do_not_spoil_a_lateral_sum():
    r = yukawa.resum(60, a=-4, side="above", digits=10)
    s = mpmath.sqrt(2 * mpc(-4, 1e-20))  # (1), continued
    true = mpmath.findroot(
        lambda x: s / mpmath.sqrt(4 * mpmath.pi) - mpmath.exp(((x + 2) / s) ** 2) * mpmath.erfc((x + 2) / s),
        r.value,
    )
    assert abs(r.value - true) < r.error < 1e-3
