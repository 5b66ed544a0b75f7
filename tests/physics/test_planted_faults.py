"""A fault at any step from the text of a theory to its series must end in an error, not in "Confirmed"."""

from dataclasses import replace

import pytest
from flint import fmpq

import dsflint
from dsflint import Theory, scalar
from dsflint.expansion import constants, factored
from dsflint.language.meaning import Meaning
from dsflint.numbers.rings import Ring
from dsflint.physics.model import mellin, reader
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Rational
from dsflint.physics.perturbative import double, finite, residuals, single
from dsflint.results.normalisation import Normalisation
from dsflint.series.graph import algebra
from dsflint.series.rules import implicit
from dsflint.the_paper import equations

WZ = "G = 1 - a B(1/G, 1/G); B(x, y) = Γ(1-x-y) Γ(1+x) Γ(1+y) / ((x+y) Γ(2+x+y) Γ(1-x) Γ(1-y))"
COUPLED = "V = 1 + a B(V^3/G^3); G = 1 - a C(V^2/G^2); B(x) = 1/(x (x+1)); C(x) = 1/(x (x+2))"
NO_CHARGE = "G = 1 - a B(1/G) + a^2 C(G, 1/G); B(x) = 1/(x (x+2)); C(x, y) = (1+x)/((x+y) (1-y))"


def series(text, n=8, **options):
    return lambda: Theory.from_equations(text).series(n, **options)


def logs(text):
    return lambda: Theory.from_equations(text).logs(7)


def late_term(eliminated, equation, *_):
    """The rule that the elimination has made, wrong from order 150 on."""
    unknown, _ = eliminated
    unknown.rule = algebra.add(unknown.rule, algebra.constant(fmpq(1), 150))
    return eliminated


def spoiled(table, *_):
    last = max(table, key=sum)
    return table | {last: table[last] + fmpq(1, 7)}


#: Where the fault is, what it makes of the result and the arguments there, and the jobs that must notice.
FAULTS = [
    (
        Meaning,
        "raised",
        lambda x, *_: x * 2 if x != 1 else x,
        [series("G = 1 - a B(1/G); B(x) = 1/(x (x+2)^2)")],
    ),
    (reader._Argument, "power", lambda u, *_: tuple(2 * x for x in u), [series(COUPLED)]),
    (
        reader._RightSide,
        "right_side",
        lambda ts, *_: [replace(t, factor=-t.factor) for t in ts],
        [series(WZ)],
    ),
    (mellin, "Rational", lambda h, *_: Rational(h.above, [*h.below, fmpq(1)]), [series(COUPLED)]),
    (constants, "log_gamma", lambda c, _, k: c * 2 if k == 3 else c, [series(WZ), series(WZ, digits=20)]),
    (factored, "normal", lambda pair, *_: (-pair[0], pair[1]), [series(WZ)]),
    (mellin.Mellin, "_taylor", spoiled, [series(WZ), series(WZ, digits=20), logs(WZ), series(NO_CHARGE)]),
    (Rational, "taylor", spoiled, [logs(COUPLED), series(COUPLED, form="logs")]),
    (finite, "dual", lambda D, *_: lambda f: -D(f), [series(COUPLED), series(COUPLED, 300, mod=101)]),
    (equations, "step", lambda t, *_: -t, [lambda: scalar.series(5)]),
    (
        implicit,
        "_eliminate",
        late_term,
        [
            lambda: scalar.series(200),
            lambda: scalar.series(200, mod=10**9 + 7),
            lambda: scalar.asymptotic(200),
            series(COUPLED, 200),
        ],
    ),
    (single._TwoPlaces, "order", lambda x, _, n: x + (n == 7), [series(WZ)]),
    (double._Applied, "order", lambda f, _, n: f * (1 + (n == 5)), [logs(NO_CHARGE), series(NO_CHARGE)]),
    (Ring, "applied", lambda f, *_: f + 1, [logs(COUPLED), lambda: scalar.logs(3)]),
    (Normalisation, "table", lambda h, *_: -h, [lambda: scalar.series(5, form="logs")]),
]


@pytest.fixture(autouse=True)
def nothing_is_remembered():
    dsflint.clear_cache()
    yield
    dsflint.clear_cache()


@pytest.mark.parametrize(
    ("owner", "name", "change", "job"),
    [pytest.param(*fault, job, id=fault[1]) for *fault, jobs in FAULTS for job in jobs],
)
def test_a_fault_is_caught(monkeypatch, owner, name, change, job):
    right = getattr(owner, name)
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, lambda *arguments: change(right(*arguments), *arguments))
        with pytest.raises(ArithmeticError):
            job()
    dsflint.clear_cache()
    assert job()


@pytest.mark.parametrize("job", [series(WZ), series(WZ, digits=20), series(COUPLED), series(COUPLED, 300)])
def test_the_sign_of_beta(monkeypatch, job):
    right = System.charge.func
    monkeypatch.setattr(System, "charge", property(lambda self: tuple(-s for s in right(self))))
    with pytest.raises(ArithmeticError):
        job()


def test_a_fault_in_the_check_does_not_reach_the_solver(monkeypatch):
    monkeypatch.setattr(residuals, "_theta", lambda f: f)
    assert finite.solve(scalar._system)[0][:4] == [0, 1, 11, 376]
    with pytest.raises(ArithmeticError):
        scalar.series(3)
