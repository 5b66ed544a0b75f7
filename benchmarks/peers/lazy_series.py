"""Sage's lazy series. Usage: python lazy_series.py EQUATION N. Prints seconds and the last term mod 10⁹+7.

A term with the parameter s is taken at s = 3.
"""

import sys
import time

import sage.all__sagemath_combinat  # noqa: F401
from sage.rings.integer_ring import ZZ
from sage.rings.lazy_series_ring import LazyPowerSeriesRing
from sage.rings.rational_field import QQ


def scalar(g, a):
    t2 = g * (2 * a * g.derivative() - g)
    t3 = g * (2 * a * t2.derivative() - t2)
    t4 = g * (2 * a * t3.derivative() - t3)
    return a + 11 * t2 - 36 * t3 + 36 * t4


EQUATIONS = {
    "scalar": (ZZ, scalar),
    "quotient": (QQ, lambda g, a: a / (1 - g)),
    "exp": (QQ, lambda g, a: a * g.exp()),
    "symbolic": (QQ["s"], lambda g, a: a - g * (g + g.base_ring().gen() * a * g.derivative())),
}

if __name__ == "__main__":
    (ring, rule), n = EQUATIONS[sys.argv[1]], int(sys.argv[2])
    series = LazyPowerSeriesRing(ring, "a", sparse=False)
    LazyPowerSeriesRing(QQ, "x").gen().exp()[3]  # Sage's own imports are not timed
    start = time.perf_counter()
    g = series.undefined(valuation=1)
    g.define(rule(g, series.gen()))
    terms = [g[k] for k in range(n + 1)]
    seconds = time.perf_counter() - start
    last = terms[-1](3) if sys.argv[1] == "symbolic" else terms[-1]
    print(seconds, last.numerator() % (10**9 + 7))
