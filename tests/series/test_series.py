"""`Series` against python-flint's own series, and its promises to a user."""

import contextlib
import copy
import pickle
from fractions import Fraction

import flint
import pytest
import sympy
from flint import fmpq, fmpq_poly, fmpq_series, fmpz
from hypothesis import given
from hypothesis import strategies as st

from dsflint import InputError, PrecisionError, Series, SolveError, a

N = 24
fractions = st.builds(fmpq, st.integers(-9, 9), st.sampled_from([1, 1, 2, 3]))
lists = st.lists(fractions, max_size=12)
nonzero = fractions.filter(bool)


@contextlib.contextmanager
def cap(n):
    before, flint.ctx.cap = flint.ctx.cap, n
    try:
        yield
    finally:
        flint.ctx.cap = before


def agrees(operation, *operands, reference=None, n=N):
    """Ours, on polynomials and on truncated series, in bulk and a term at a time, against FLINT's."""
    with cap(n + 8):
        expected = (reference or operation)(*(fmpq_series(x, prec=n + 8) for x in operands))
        assert expected.prec >= n
        expected = [expected[k] for k in range(n)]
    assert operation(*map(Series, operands))[:n] == expected
    lazy = operation(*(Series(x, precision=n + 40) for x in operands))
    assert [lazy[k] for k in range(n)] == expected


@given(lists, lists, fractions)
def test_ring_operations(f, g, c):
    agrees(lambda x, y: x * y - c * x + y * y * x + 3, f, g)
    agrees(lambda x: x**5, f)


@given(lists, lists, nonzero, st.integers(0, 3))
def test_division(f, g, c, v):
    agrees(lambda x, y: x / y, [0] * v + f, [0] * v + [c, *g], reference=lambda x, y: x / y if any(f) else x)
    agrees(lambda y: y**-3, [c, *g], reference=lambda y: (1 / y) ** 3)


@given(lists)
def test_elementary_functions(f):
    agrees(lambda x: x.exp(), [0, *f])
    agrees(lambda x: x.log(), [1, *f])
    agrees(lambda x: x.sqrt(), [1, *f])
    agrees(lambda x: x.derivative(), f)
    agrees(lambda x: x.integral(), f)
    agrees(Series.theta, f, reference=lambda x: x.derivative() * fmpq_series([0, 1]))


@given(lists, fractions)
def test_rational_powers(f, r):
    agrees(lambda x: x**r, [1, *f], reference=lambda x: (x.log() * r).exp())


@given(lists, lists, nonzero)
def test_composition_and_reversion(f, g, c):
    agrees(lambda x, y: x(y), f, [0, c, *g])
    agrees(lambda x, y: x(y), f, [0, 0, c, *g])
    agrees(lambda x: x.reversion(), [0, c, *g])


@given(lists)
def test_borel_and_laplace(f):
    h = Series(f)
    assert h.borel()[:12] == [h[n] / fmpq(fmpz.fac_ui(n)) for n in range(12)]
    assert h.borel().laplace()[:12] == h[:12]


@given(lists, lists, st.integers(0, 3))
def test_pade_recovers_a_rational_function(f, g, spare):
    p, q = fmpq_poly(f[:4]), fmpq_poly([1, *g[:3]])
    top, bottom = (Series(p) / Series(q)).pade(3 + spare, 3 + spare)
    assert top * q == bottom * p and bottom[0] == 1


def test_pade_of_a_divergent_series_and_one_that_does_not_exist():
    h = (1 / (1 + a)).laplace()
    p, q = h.pade(20, 20)
    assert (h * Series(q) - Series(p)).valuation() == 41
    with pytest.raises(InputError, match=r"no \[1/1\]"):
        (1 + a**2).pade(1, 1)


@pytest.mark.parametrize(
    "rule",
    [
        lambda g: a / (1 - g),
        lambda g: a * (1 - g) ** -1,
        lambda g: a * g.exp(),
        lambda g: a + a * (1 + g).log(),
        lambda g: a * (4 + g).sqrt(),
        lambda g: a * (1 + g) ** Fraction(-2, 3),
        lambda g: a + (g * g).integral(),
        lambda g: a + g * g.theta() / 3,
        lambda g: a + a**2 * g.derivative(),
        lambda g: a + a * g(g),
        lambda g: a + g(a**2),
        lambda g: a + a * (a / (1 - a))(g),
        lambda g: a + a * g.reversion(),
        lambda g: a + a * g.borel(),
        lambda g: a - a * g.laplace(),
        lambda g: a + g**3 / (a + g),
        lambda g: a + g**3 * a**-1,
        lambda g: a + g / 2 + g**2,
        lambda g: a - (g.exp() - 1) * 3,
        lambda g: a + a**2 * (g / a).sqrt(),
    ],
)
def test_each_operation_inside_a_definition(rule):
    g = Series.unknown("g")
    g.define(rule(g))
    solution = g.truncate(N + 4)
    assert solution[1] != 0
    assert rule(solution)[:N] == solution[:N]


def test_coupled_definitions_in_any_order():
    sine, cosine = Series.unknown("s"), Series.unknown("c", initial=[1])
    cosine.define(sine.derivative())
    assert "waits for the definition of s" in repr(cosine)
    with pytest.raises(SolveError, match="s has no definition"):
        cosine[3]
    sine.define(-cosine.derivative())
    with cap(N):
        assert sine.to_fmpq_poly(N) == fmpq_poly(fmpq_series([0, 1]).sin().coeffs())


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda g: g, "order 1 of g"),
        (lambda g: g**2 / a, "order 1 of g"),
        (lambda g: g + a, "no solution for g: at order 1"),
        (lambda g: 1 + a * g, "no solution for g: at order 0"),
    ],
)
def test_a_failed_definition_names_its_order_and_can_be_replaced(rule, message):
    g = Series.unknown("g")
    square = g * g
    with pytest.raises(SolveError, match=message):
        g.define(rule(g))
    g.define(a + square)
    assert g[:6] == [0, 1, 1, 2, 5, 14]
    with pytest.raises(InputError, match="already defined"):
        g.define(a)


def test_a_later_resonance_leaves_the_earlier_terms():
    g = Series.unknown("g")
    g.define_implicitly(g.theta() - 7 * g - a - g**2)
    assert g[1] == fmpq(-1, 6)
    with pytest.raises(SolveError, match="order 7 in g"):
        g[9]
    assert repr(g).endswith("O(a^7)")


@pytest.mark.parametrize("c", [2, Fraction(2), fmpz(2), fmpq(2), sympy.Integer(2), sympy.Rational(4, 2)])
def test_numbers_on_either_side(c):
    h = 1 + a
    assert (c + h, h + c, c - h, h - c) == (3 + a, 3 + a, 1 - a, a - 1)
    assert (c * h)[:2] == (h * c)[:2] == [2, 2]
    assert (c / h)[:3] == [2, -2, 2] and (h / c)[1] == fmpq(1, 2) and (h**c)[1] == 2


def test_sage_style_numbers():
    class Half:
        def numerator(self):
            return 1

        def denominator(self):
            return 2

    assert (Half() * a)[1] == fmpq(1, 2)


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (lambda: a * 0.5, "not exact"),
        (lambda: a / 0, "division by zero"),
        (lambda: a / Series([0], precision=3), "zero as far as it is known"),
        (lambda: (-1 + a).sqrt(), "not rational"),
        (lambda: a.sqrt(), "starts at order 1"),
        (lambda: (1 + a).exp(), "constant term 0"),
        (lambda: (2 + a).log(), "constant term 1"),
        (lambda: (1 / a).integral(), "logarithm"),
        (lambda: Series([1 / 3]), "not exact"),
        (lambda: Series([0, 1], var="x") + Series([0, 1], var="y"), "in x and the other in y"),
        (lambda: (1 / (1 - a))[10**400], "memory"),
        (lambda: (1 + a)[: 10**12], "memory"),
        (lambda: a.exp()(1 + a), "constant term 0"),
        (lambda: (a**2).reversion(), "term of order 1"),
        (lambda: (1 + a) ** 10**12, "limit"),
        (lambda: list(a.exp()), "no end"),
        (lambda: 1 in a.exp(), "no end"),
        (lambda: (1 / (1 - a - a**2))[10**9], "memory"),
        (lambda: Series("1+a"), "cannot make"),
    ],
)
def test_refusals(operation, message):
    with pytest.raises(InputError, match=message):
        operation()


def test_precision_is_that_of_pari():
    f, g = Series([0, 0, 1, 2], precision=6), Series([0, 3, 1], precision=4)
    results = [f + g, f * g, f / g, g / f, f.derivative(), f.integral(), f.sqrt(), g.exp(), g**3]
    assert [h.precision for h in results] == [4, 6, 4, 2, 5, 7, 5, 4, 6]
    assert [h.precision for h in (g(a**2), g(f), g.reversion(), f - f, a.exp(), 1 + a)] == [
        8,
        6,
        4,
        6,
        None,
        None,
    ]
    with pytest.raises(PrecisionError, match=r"order 6 .* O\(a\^6\)"):
        (f * g)[6]
    with pytest.raises(PrecisionError):
        f[:7]
    assert list(g) == g[:] == [0, 3, 1, 0] and g.truncate(9).precision == 4


def test_precision_after_leading_terms_cancel():
    f = Series([1, 1, 2, 3], precision=4)
    assert repr((f - 1 - a) ** 3) == "8*a^6 + 36*a^7 + O(a^8)"
    assert (((f - 1).exp() - 1) ** 2).precision == 5 and (1 + a).truncate(10**12).precision == 10**12


def test_poles_and_shifted_polynomials():
    assert (a**-2 + a).integral() == a**2 / 2 - 1 / a
    assert Series([1] * 12)(1 + a) * a == (1 + a) ** 12 - 1


def test_equality_compares_what_both_know():
    assert Series([1, 1], precision=2) == a.exp()
    assert Series([1, 1, 1], precision=3) != a.exp()
    assert a.exp() * (-a).exp() == 1
    assert a.exp() + a**100 != a.exp() and 1 / (1 - a**30) != 1


def test_display():
    assert repr(1 - a / 2) == "1 - 1/2*a"
    assert repr(Series([0, 1], precision=3, var="x")) == "x + O(x^3)"
    assert repr((1 + a) / a**2) == "a^-2 + a^-1"
    assert repr(Series([1] * 50, precision=50)).endswith("a^5 + ... + O(a^50)")
    assert (-a).exp()._repr_latex_().startswith(r"$1 - a + \frac{1}{2} a^{2}")
    assert "(5,001 digits)" in repr(10**5000 * a)


def test_conversions_round_trip():
    h = a.exp().truncate(30)
    x = sympy.Symbol("a")
    assert sympy.sympify(h) == sympy.exp(x).series(x, 0, 30)
    assert sympy.sympify(a.exp()).getn() == 20
    for there in h.to_sympy(), h.to_fmpq_series():
        assert Series(there).precision == 30 and Series(there)[:] == h[:]
    assert Series(h.to_fmpq_poly())[:] == h[:]
    assert Series(1 / x + x)[-1] == 1
    assert Series(sympy.exp(x)) == a.exp()


def test_pickles_hold_what_was_computed():
    h = 1 / (1 - 10**100 * a)
    assert h[50] == 10**5000
    again = pickle.loads(pickle.dumps(h))
    assert again.precision == 51 and again[50] == h[50]
    assert pickle.loads(pickle.dumps(a)).precision is None
    assert copy.deepcopy(h)[60] == 10**6000


def test_long_chains_need_no_recursion():
    h = a.exp()
    for _ in range(1500):
        h = 1 + a * h * h
    assert h[:4] == [1, 1, 2, 5]
