"""Equations, linearised about their series, and the actions that follow.

Euclid's algorithm on the rows makes the linear system triangular. Each operator Σ c_j(x) θʲ on its diagonal
turns exp(−t/x) into a multiple of Σ c_j(x) (t/x)ʲ, whose lowest order is a polynomial in t. Its roots are the
actions. They are all the exponentials if the Newton polygon of the c_j has no slopes but 0 and 1.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from dsflint.analysis.guess.guessed import Guess
from dsflint.analysis.transseries.expansions import NOT_DIFFERENTIAL, Basis, Expansion, start, unit
from dsflint.errors import InputError
from dsflint.language.functions import METHODS
from dsflint.language.meaning import Meaning, Value
from dsflint.language.tree import TextError
from dsflint.numbers import kinds
from dsflint.numbers.algebraic import surds
from dsflint.numbers.approximate import as_ball
from dsflint.numbers.balls import acb, working
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.results.solution import Solution
from dsflint.series import Series, a, systems
from dsflint.solver.meanings import Head, OnSeries
from dsflint.solver.verb import solve

#: The highest derivative in a linearised equation.
MOST_DERIVATIVES = 40
_ELEMENTARY = METHODS[: METHODS.index("borel")]


class _OnValues(Meaning):
    """Each name has a value, in any domain that has the arithmetic of an `Expansion`."""

    refusal = NOT_DIFFERENTIAL

    def __init__(self, values: Mapping[str, Value], variable: str) -> None:
        super().__init__()
        self.values, self.x, self.one = values, values[variable], values[variable] ** fmpq(0)

    def lift(self, number: fmpq) -> Value:
        return self.one * number

    def name(self, name: str) -> Value:
        if name not in self.values:
            raise InputError(f"a trans-series needs rational coefficients; solve with a value for {name}")
        return self.values[name]

    def compose(self, f: Value, g: Value) -> Value:
        """y(x) is only a spelling of y."""
        return f if g is self.x else super().compose(f, g)

    def function(self, name: str, x: Value) -> Value:
        if name in _ELEMENTARY:
            return x.function(name)
        if name not in ("derivative", "theta"):
            raise InputError(f"{NOT_DIFFERENTIAL}, and these have {name}")
        return super().function(name, x)


@dataclass(frozen=True)
class Equations:
    #: The two sides of each equation, from the values of the unknowns and of the variable.
    sides: Callable[[Mapping[str, Value], Value], Sequence[tuple[Value, Value]]]
    #: The power series of each unknown, in x. The main one is the last.
    solved: Mapping[str, Series]
    title: str
    variable: str = "a"
    #: The variable is unit·x. It is faster to work in an x in which the coefficients are whole.
    unit: fmpq = fmpq(1)  # noqa: RUF009
    #: The main unknown is `scale` times the series whose growth is wanted.
    scale: fmpq = fmpq(1)  # noqa: RUF009

    @property
    def main(self) -> str:
        return list(self.solved)[-1]

    @classmethod
    def of(cls, result: object, whole: bool = False) -> "Equations":
        """The equations behind a result of `solve` or `guess`: all, or those that its main unknown needs."""
        if isinstance(result, Equations):
            return result
        if isinstance(result, Guess):
            result._as_series()
            result = solve(str(result.equation), 1)
        if not isinstance(result, Solution):
            raise InputError(
                "a trans-series comes from an equation: give a theory, or a result of solve, %%ds or guess"
            )
        if (problem := result._problem) is None:
            raise InputError(
                "this result has not kept its equations; solve them again, with any values and without O(…)"
            )
        x, names = result._variable, [result._main]
        for name in names:
            read = (y for side in problem.equations[name] for y in side.names())
            names += [y for y in dict.fromkeys(read) if y in problem.equations and y not in names]
        names += [y for y in problem.equations if whole and y not in names]
        names.reverse()

        def trees(meaning: Meaning) -> list[tuple[Value, Value]]:
            try:
                return [(meaning.value(y), meaning.value(z)) for y, z in map(problem.equations.get, names)]  # type: ignore[misc]
            except TextError as error:
                raise InputError(error.reason) from None

        solved = {name: result[name] for name in names}
        found = cls(
            lambda values, variable: trees(_OnValues({**values, x: variable}, x)),
            solved,
            f"The trans-series of {result._main}",
            x,
        )
        found.residuals(Basis((), (), {()}), {})  # refuses what is not differential
        kinds.require_rationals([c for name in names for c in problem.starts[name][1]], "a trans-series")
        if any(h.precision is not None for h in solved.values()):  # from a pickle, or modulo a prime
            again = OnSeries(x, {name: Head(*problem.starts[name]) for name in names})
            solved.update(again.unknowns)
            systems.define_together(zip(solved.values(), (y - z for y, z in trees(again)), strict=True))
        return found

    def residuals(self, basis: Basis, small: Mapping[str, Expansion]) -> list[Expansion]:
        """What is left of each equation, with `small` added to the series of the unknowns."""
        values = {name: basis.plain(h) for name, h in self.solved.items()}
        values |= {name: values[name] + y for name, y in small.items()}
        return [left - right for left, right in self.sides(values, basis.plain(self.unit * a))]


class Linearised:
    """A triangular system: row i has the unknowns from the i-th on, so the last has the main one alone."""

    def __init__(self, equations: Equations) -> None:
        self.equations, self.names = equations, list(equations.solved)
        size = len(self.names)
        held = [c for h in equations.solved.values() for c in systems.foreign(h)]
        kinds.require_rationals([c for c in held if not c.parameters], "a trans-series")
        units = [unit(i, size) for i in range(size)]
        basis = Basis([fmpq()] * size, [fmpq()] * size, {(0,) * size, *units}, logarithmic=False)
        small = {
            name: Expansion(basis, {(m, 0): Series([1])}) for name, m in zip(self.names, units, strict=True)
        }
        rows = list(map(_pruned, equations.residuals(basis, small)))
        #: Each (i, k, operator) has taken that operator on row k from row i.
        self._steps: list[tuple[int, int, list[Series]]] = []
        self._pivots: list[int] = []
        for name, m in zip(self.names, units, strict=True):
            while True:
                live = [i for i, row in enumerate(rows) if i not in self._pivots and row.logs(m)]
                if not live:
                    raise InputError(f"linearised about their series, the equations do not determine {name}")
                k, *others = sorted(live, key=lambda i: (len(rows[i].logs(m)), len(rows[i].terms)))
                if len(lower := rows[k].logs(m)) > MOST_DERIVATIVES + 1:
                    raise InputError(f"a trans-series takes at most {MOST_DERIVATIVES} derivatives")
                if not others:
                    break
                for i in others:
                    upper = rows[i].logs(m)
                    operator = [*[Series()] * (len(upper) - len(lower)), upper[-1] / lower[-1]]
                    rows[i] = _pruned(rows[i] - rows[k].under(operator))
                    self._steps.append((i, k, operator))
            self._pivots.append(k)
        #: operators[i][k] is the list of c_j with which row i acts on unknown k.
        self.operators = [[rows[i].logs(m) for m in units] for i in self._pivots]

    def combined(self, residuals: Sequence[Expansion]) -> list[Expansion]:
        """The sources of the triangular system, from those of the equations as written."""
        rows = list(residuals)
        for i, k, operator in self._steps:
            rows[i] -= rows[k].under(operator)
        return [rows[i] for i in self._pivots]

    def characteristic(self, i: int) -> fmpq_poly:
        """The polynomial whose roots are the actions of row i, in x."""
        return _characteristic(self.operators[i][i], self.equations.variable)

    def actions(self, rows: Sequence[int] = ()) -> list[tuple[Coefficient, int]]:
        """Each action in x, and the row that it comes from, by size. A repeated one is listed repeatedly."""
        rows = rows or range(len(self.operators))
        found = [
            (in_field(t), i) for i in rows for t, k in surds.roots(self.characteristic(i)) for _ in range(k)
        ]

        def rank(t: Coefficient) -> tuple[float, ...]:
            with working(200):
                z = acb(as_ball(t * self.equations.unit))
                return float(abs(z).log()), float(z.real / abs(z)), -float(z.imag.sgn())

        return sorted(found, key=lambda entry: rank(entry[0]))


def _pruned(row: Expansion) -> Expansion:
    """The linear part of a row, without the coefficients that vanish."""
    starts = {key: start(f) for key, f in row.terms.items() if any(key[0])}
    kept = {key: systems.from_order(row.terms[key], v) for key, v in starts.items() if v is not None}
    return Expansion(row.basis, kept)


def _characteristic(operator: Sequence[Series], variable: str) -> fmpq_poly:
    """The polynomial of the edge of slope 1, which starts where the level edge ends."""
    orders = {j: v for j, c in enumerate(operator) if (v := start(c)) is not None}
    corner = first = max(orders, key=lambda j: (-orders[j], j))
    while corner < max(orders):
        slopes = {j: fmpq(v - orders[corner], j - corner) for j, v in orders.items() if j > corner}
        corner = max(slopes, key=lambda j: (-slopes[j], j))
        if (k := slopes[corner]) != 1:
            power = f"{variable}^{k}" if k.q == 1 else f"{variable}^({k})"
            raise InputError(
                f"this equation has exponentials in 1/{power}, and only those in 1/{variable} are found; "
                f"write it with {power} as the variable, if its series then has whole powers"
            )
    edge = range(first, corner + 1)
    terms = [operator[j][orders[first] + j - first] for j in edge]
    kinds.require_rationals(terms, "a trans-series")
    return fmpq_poly(terms)
