"""The series that people have: short, rounded, slowly convergent, or with several singularities."""

import math
import pickle

import known_laws
import known_sums
import mpmath
import pytest
from flint import arb, fmpq, fmpz
from mpmath import mpf

from dsflint import InputError, a, growth, plot, resum, scalar, yukawa

#: The Ising exponent η in powers of ε, to six loops, and its value at ε = 1.
ETA, TRUE_ETA = [0, 0, 0.0185185, 0.0186900, -0.00832877, 0.0256565, -0.0812726], 0.0362978
#: Self-avoiding walks on the square lattice, A001411.
WALKS = [1, 4, 12, 36, 100, 284, 780, 2172, 5916, 16268, 44100, 120292, 324932, 881500, 2374444, 6416596]
WALKS += [17245332, 46466676, 124658732, 335116620]
FACTORIALS = (1 / (1 - a)).laplace()


def said(r):
    return " ".join(repr(r).split())


def oscillator(order):
    """The ground state energy of p²/2 + x²/2 + g·x⁴, by the recursion of Bender and Wu."""
    states, energy = [{0: fmpq(1)}], [fmpq(1, 2)]
    for n in range(1, order + 1):
        c = {}
        for j in range(2 * n, 0, -1):
            mixed = sum(energy[k] * states[n - k].get(j, 0) for k in range(1, n))
            c[j] = fmpq((j + 1) * (2 * j + 1) * c.get(j + 1, 0) - states[-1].get(j - 2, 0) + mixed) / (2 * j)
        states.append(c)
        energy.append(-c[1])
    return energy


def rooted_trees(count):
    t = [0, 1]
    for n in range(1, count):
        weights = (sum(d * t[d] for d in range(1, k + 1) if k % d == 0) for k in range(1, n + 1))
        t.append(sum(w * t[n - k] for k, w in enumerate(weights)) // n)
    return t


def test_the_ising_exponent():
    plain, told = resum(ETA, a=1), resum(ETA, a=1, singularity=-3)
    assert abs(plain.value - TRUE_ETA) < min(plain.error, 0.01)
    assert told.method == "leroy" and abs(told.value - TRUE_ETA) < min(told.error, 8e-4) and told.error < 2e-3
    r = resum(ETA, a=1, singularity=-3, leroy=10, strong=3)
    assert abs(r.value - 0.0353644) < 1e-7 and abs(r.value - TRUE_ETA) < r.error
    assert "singularity=-3 leroy=10 strong=3" in said(r)


@pytest.mark.parametrize(("x", "side"), [(1, None), ("1+2i", None), (-2, "above"), (-2, "below"), (-2, None)])
def test_a_leroy_transform_that_is_a_polynomial_in_w_is_summed_exactly(x, side):
    # With T = −1, (1 + √(1 + t))/2 is 1/(1 − w), so this B grows as √t.
    b = (1 + (1 + a).sqrt()) / 2
    r = resum(
        [b[n] * math.factorial(n + 2) for n in range(9)], a=x, side=side, singularity=-1, leroy=2, strong=0.5
    )
    with mpmath.workdps(35):
        z = mpmath.mpc(1, 2) if x == "1+2i" else x
        turn = mpmath.expj({"above": -0.5, "below": 0.5, None: 0.5 * (x == -2)}[side])
        true = mpmath.quad(
            lambda u: turn**3 * u**2 * mpmath.exp(-u * turn) * (1 + mpmath.sqrt(1 + z * u * turn)) / 2,
            [0, 1, 4, 16, 50, 120],
        )
        assert abs(r.value - (true.real if (x, side) == (-2, None) else true)) < 1e-27
        assert abs(r.ambiguity - (abs(true.imag) if x == -2 else 0)) < 1e-27


def test_the_power_at_strong_coupling_serves_a_long_series():
    energy = oscillator(40)
    r = resum(energy, a=1000, strong="1/3", digits=12)
    assert abs(r.value - 6.6942208505) < r.error < 0.03
    assert abs(resum(energy, a="1/10", strong="1/3", digits=15).value - 0.5591463271835) < 1e-13


def test_a_theory_takes_the_same_hints():
    r = yukawa.resum(12, a=10, strong="1/2", digits=10)
    assert all(e.true_error < e.error for e in r.estimates.values()) and "leroy" in r.estimates
    assert resum(yukawa, 12, a=0, method="leroy").value == 0


def test_the_ambiguity_is_shown_apart():
    mean, above = resum(FACTORIALS, a=1), resum(FACTORIALS, a=1, side="above")
    assert abs(mean.ambiguity - math.pi / math.e) < 1e-14 and abs(above.ambiguity - mean.ambiguity) < 1e-14
    assert above.error < 1e-29 and 0 < mean.error - mean.ambiguity < 1e-29
    assert "numerical ambiguity" in said(mean) and said(pickle.loads(pickle.dumps(mean))) == said(mean)
    assert resum(FACTORIALS, a=-1).ambiguity == 0 and "ambiguity" not in said(resum(FACTORIALS, a=-1))


@pytest.mark.parametrize("options", [{}, {"singularity": -1, "leroy": 1, "strong": -1}])
def test_an_error_in_one_term_goes_into_the_sum(options):
    terms = [arb((-1) ** n * math.factorial(n)) for n in range(14)]
    sharp = resum(terms, a="1/5", **options)
    terms[2] = arb(2.1, 0.1)
    r = resum(terms, a="1/5", **options)
    assert sharp.error < abs(r.value - sharp.value) < r.error < 0.3


@pytest.mark.parametrize("family", [known_sums.short, known_sums.rounded, known_sums.slow])
def test_the_errors_cover_each_family_of_sums(family):
    ratios = sorted(known_sums.ratios(5, family))
    assert len(ratios) > 2 and ratios[1] > 1 and ratios[len(ratios) // 2] < 300


def test_a_slow_tail_is_allowed_for():
    r = resum([fmpq(1, (n + 1) ** 2) + fmpq(-1, 2) ** n for n in range(25)], a=1, digits=10)
    assert abs(r.value - math.pi**2 / 6 - 2 / 3) < r.error < 0.2 and "long tail" in said(r)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"singularity": 0}, "cannot be at 0"),
        ({"singularity": "1+i"}, "real number"),
        ({"leroy": -1}, "out of range"),
        ({"strong": 1e9}, "out of range"),
        ({"strong": 1, "method": "pade"}, "no use for strong="),
    ],
)
def test_bad_hints(options, message):
    with pytest.raises(InputError, match=message):
        resum(ETA, a=1, **options)


@pytest.mark.parametrize(
    ("terms", "sigma", "base", "power", "error"),
    [
        (WALKS[:15], 0, 2.6381585303, 43 / 32, 0.03),
        (WALKS, 0, 2.6381585303, 43 / 32, 0.01),
        (rooted_trees(50), 0, 2.9557652857, -1 / 2, 1e-6),
        ([0, *scalar.series(20)], 1, 12, 23 / 12, 0.1),
    ],
)
def test_few_terms_give_their_few_digits(terms, sigma, base, power, error):
    r = growth(terms)
    assert r.factorials == sigma and "by differential approximants" in said(r)
    assert abs(r.base - base) < r.errors["base"] < error and abs(r.power - power) < r.errors["power"]


@pytest.mark.parametrize(
    ("h", "count"),
    [
        ((1 - a + 2 * a**2) ** fmpq(-1, 2), 2),
        (((1 - a + 2 * a**2) ** fmpq(-1, 3) * a.exp()).laplace(), 2),
        (a * (1 + a**2 + 2 * a**4) ** fmpq(-1, 2), 2),
        ((1 - a) ** fmpq(-1, 2) + (1 + a**2) ** fmpq(-1, 3) / (3 - a), 3),
    ],
)
def test_the_laws_of_a_circle_add_up_to_unseen_terms(h, count):
    laws, real = [growth(h[:44], 1)], known_laws.real
    while laws[-1].partner:
        laws.append(laws[-1].partner)
    assert (
        len(laws) == count
        and laws[-2].base.imag > 0
        and abs(laws[-1].base.conjugate() - laws[-2].base) < 1e-14
    )
    assert said(pickle.loads(pickle.dumps(laws[0]))) == said(laws[0])
    for n in (301, 303, 305):
        parts = [
            r.constant
            * real(r.base) ** n
            * mpmath.gamma(n + real(r.power))
            * mpmath.factorial(n) ** (int(r.factorials) - 1)
            for r in laws
        ]
        assert abs(sum(parts) - real(h[n])) < sum(map(abs, parts)) / 100


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ([fmpz(n).partitions_p() for n in range(60)], r"exp\(c√n\), with c near 2\.[56]"),
        ((-(1 - a).log() / (1 - a))[:30], "a logarithm"),
    ],
)
def test_a_factor_of_another_form_is_named(terms, reason):
    with pytest.raises(InputError, match=reason):
        growth(terms)


def test_a_fractional_correction_widens_the_errors():
    r = growth(((1 - a) ** fmpq(-1, 2) * a.exp() + (1 - a) ** fmpq(-1, 5))[:30])
    assert (r.base, r.power, r.corrections) == (1, fmpq(1, 2), [1])
    assert 1e-4 < abs(r.constant - mpmath.e / mpf(math.pi) ** 0.5) < r.error


@pytest.mark.parametrize(
    "family", [known_laws.short, known_laws.fractional, known_laws.pairs, known_laws.rounded]
)
def test_the_errors_cover_each_family_of_laws(family):
    laws = [x for x in known_laws.outcomes(family, 3) if isinstance(x, dict)]
    assert len(laws) >= 2 and sum(not known_laws.is_covered(x) for x in laws) <= 1


def test_the_plot_rings_the_singularities():
    h = ((1 - a + 2 * a**2) ** fmpq(-1, 2))[:24]
    (rings,) = (x for x in plot(h, "singularities").axes[0].lines if x.get_label() == "recurring")
    assert min(abs(complex(*z) - complex(1, math.sqrt(7)) / 4) for z in rings.get_xydata()) < 1e-9
    assert "1.323i" in plot(h, "growth").axes[0].get_title()
    assert "over $n!$" in yukawa.plot("singularities", 20).axes[0].get_title()


@pytest.mark.parametrize(
    "terms, a, truth",
    [
        ([0, 1, 0, "-1/3", 0, "1/5", 0, "-1/7", 0, "1/9"], 1, math.pi / 4),
        ([0, 1, "-1/2", "1/3", "-1/4", "1/5"], 20, math.log(21)),
    ],
)
def test_a_leroy_sum_allows_for_a_singularity_that_it_had_to_guess(terms, a, truth):
    r = resum([fmpq(c) for c in terms], a=a, strong=0)
    assert abs(r.value - truth) < r.error


def test_terms_too_few_to_drop_one_give_leroy_no_digit():
    assert resum([0, 0, 0, 0, 0, 3], a="1/2", singularity=-1, method="leroy").error == mpmath.inf


def test_a_fit_that_has_no_rival_is_passed_over():
    r = growth([math.comb(2 * n, n) // (n + 1) + 3**n for n in range(20)])
    assert abs(r.base - 4) < 0.1
